//! Draws a grid. Only the rows on screen are ever formatted.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::columns::{BAR, ColumnInView, Fit};
use super::{Grid, Viewport};
use crate::audit::Figure;
use crate::console::theme::Theme;
use crate::console::widgets::draw_hint;
use crate::domain::text::{grouped, harmless};
use crate::formats::clip;
use crate::store::RunId;

/// The cursor and the mark.
const GUTTER: usize = 2;

/// How a grid is drawn in its place.
pub struct GridStyle<'a> {
    pub focused: bool,
    pub marks: &'a [RunId],
    /// What to say when there are no rows.
    pub empty: &'a str,
}

impl Grid {
    /// Whether any of it is cut off at this width.
    pub fn is_cut(&self, width: u16) -> bool {
        self.fit(usize::from(width).saturating_sub(GUTTER)).is_cut
    }

    fn cell(&self, text: &str, figure: Option<&Figure>, ColumnInView { index, width }: ColumnInView) -> String {
        let column = &self.rows.columns[index];
        let bar = (width > column.width + BAR).then(|| {
            let share = figure.and_then(Figure::number).map_or(0.0, |change| change.abs() / self.rows.largest_change);
            format!(" {:<BAR$}", "▇".repeat((share * BAR as f64).ceil() as usize))
        });
        let width = if bar.is_some() { width - BAR - 1 } else { width };
        let text = clip(&harmless(text), width).into_owned();
        let padding = " ".repeat(width.saturating_sub(text.width()));
        (if column.numeric { padding + &text } else { text + &padding }) + &bar.unwrap_or_default()
    }

    fn fold_sign(&self, row: usize) -> &'static str {
        match self.rows.group_of.get(row) {
            None => "",
            Some(Some(_)) if self.filter.is_empty() => "│",
            _ if self.rows.members(row).next().is_none() => " ",
            _ if self.unfolded.contains(&self.rows.table.rows[row][0]) => "▾",
            _ => "▸",
        }
    }

    fn heading_line(&self, fit: &Fit, indent: usize) -> String {
        let heading = |&column: &ColumnInView| {
            let arrow = match (self.sort == Some(column.index), self.reversed) {
                (false, _) => "",
                (true, true) => "▼",
                (true, false) => "▲",
            };
            let text = format!("{}{arrow}", self.rows.table.columns[column.index].heading);
            self.cell(&text, None, column) + &" ".repeat(fit.gap)
        };
        " ".repeat(indent) + &String::from_iter(fit.columns.iter().map(heading))
    }

    /// The line of the row at this place among those shown.
    fn row_line(&self, place: usize, fit: &Fit, style: &GridStyle, theme: &Theme) -> Line<'static> {
        let (row, has_cursor) = (self.shown[place] as usize, place == self.cursor);
        let has_mark = |row: usize| self.run_at(row).is_some_and(|id| style.marks.contains(&id));
        let is_marked = has_mark(row) || self.rows.members(row).any(has_mark) || self.marked_rows.contains(&row);
        let cursor = if has_cursor && !self.plain { '>' } else { ' ' };
        let gutter = format!("{cursor}{}{}", if is_marked { '*' } else { ' ' }, self.fold_sign(row));
        let cells = fit.columns.iter().map(|&column| {
            let figure = &self.rows.table.rows[row][column.index];
            let text = self.rows.columns[column.index].decimals.spell(figure);
            (self.cell(&text, Some(figure), column) + &" ".repeat(fit.gap), change_style(figure, theme))
        });
        let cells = [(gutter, theme.accent)].into_iter().chain(cells);
        match has_cursor && style.focused {
            true => Line::from_iter(cells.map(|(text, _)| text)).style(theme.selected),
            false => Line::from_iter(cells.map(|(text, style)| Span::styled(text, style))),
        }
    }

    /// The filter, the cursor's position, and the columns that are out of view on either side.
    fn notes(&self, fit: &Fit, page: usize) -> String {
        let (count, hidden) = (self.shown.len(), self.rows.columns.len() - self.skipped - fit.columns.len());
        let notes = [
            (!self.filter.is_empty()).then(|| format!("/{}", clip(&harmless(&self.filter), 20))),
            (count > page || !self.filter.is_empty())
                .then(|| format!("{} of {}", grouped((self.cursor + 1).min(count)), grouped(count))),
            (self.skipped > 0).then(|| format!("‹ {}", self.skipped)),
            (hidden > 0).then(|| format!("{hidden} more ›")),
        ];
        notes.into_iter().flatten().map(|note| format!(" {note} ")).collect()
    }

    /// Its notes go in the border below `area`.
    pub fn draw(&self, style: &GridStyle, theme: &Theme, frame: &mut Frame, area: Rect) {
        if self.rows.searchable.is_empty() || area.height < 2 {
            return draw_hint(style.empty, frame, area);
        }
        let indent = GUTTER + usize::from(!self.rows.group_of.is_empty());
        let (fit, page) = (self.fit(usize::from(area.width).saturating_sub(indent)), usize::from(area.height - 1));
        let top = self.viewport.get().top.clamp((self.cursor + 1).saturating_sub(page), self.cursor);
        let top = top.min(self.shown.len().saturating_sub(page));
        self.viewport.set(Viewport { top, rows: page, is_cut: fit.is_cut });

        frame.render_widget(Line::styled(self.heading_line(&fit, indent), theme.heading), Rect { height: 1, ..area });
        for (line, place) in area.rows().skip(1).zip(top..self.shown.len()) {
            frame.render_widget(self.row_line(place, &fit, style, theme), line);
        }
        if !self.plain {
            let notes = Span::styled(self.notes(&fit, page), theme.border_text());
            frame.render_widget(Line::from(notes).right_aligned(), Rect { y: area.bottom(), height: 1, ..area });
        }
    }
}

/// Less is better in nearly every figure, and the sign is there for the rest.
fn change_style(figure: &Figure, theme: &Theme) -> Style {
    match (figure, figure.number()) {
        (Figure::Missing, _) | (Figure::Change { .. }, Some(0.0)) => theme.faint,
        (Figure::Change { falls: true, .. }, _) => theme.good,
        (Figure::Change { falls: false, .. }, _) => theme.warning,
        _ => Style::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::console::widgets::grid::Rows;
    use crate::report::Table;

    #[test]
    fn bars_share_one_scale() {
        let mut table = Table::new(["a", "b"]);
        table.push([10.0, 4.0].map(|by| Figure::Change { falls: false, by: Figure::Mean(by).into() }));
        let grid = Grid::new(Rows::new(table));
        let bar = |index| {
            grid.cell("", Some(&grid.rows.table.rows[0][index]), ColumnInView { index, width: 20 }).matches('▇').count()
        };
        assert_eq!([0, 1].map(bar), [5, 2]);
    }
}
