//! A table with a cursor, a filter and a sort order. Only the rows on screen are ever formatted while drawing.

use std::cell::Cell;
use std::collections::HashMap;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::draw_hint;
pub use super::rows::Rows;
use crate::audit::Figure;
use crate::console::action::Motion;
use crate::console::theme::Theme;
use crate::domain::text::{grouped, harmless};
use crate::formats::clip;
use crate::store::RunId;

/// The cursor and the mark.
const GUTTER: usize = 2;
/// Text columns are squeezed to this before any column is left out.
const NARROWEST: usize = 14;
const BAR: usize = 5;

/// How a grid is drawn in its place.
pub struct GridStyle<'a> {
    pub focused: bool,
    pub marks: &'a [RunId],
    /// What to say when there are no rows.
    pub empty: &'a str,
}

#[derive(Default)]
pub struct Grid {
    rows: Rows,
    /// The rows that pass the filter, in order.
    shown: Vec<u32>,
    cursor: usize,
    filter: String,
    sort: Option<usize>,
    reversed: bool,
    /// How many columns after the first are scrolled out of view.
    skipped: usize,
    /// The keys of the heading rows whose members are in view.
    unfolded: Vec<Figure>,
    /// From this column on, columns are left out before any text is cut short.
    pub spare_from: Option<usize>,
    /// Whether changes get a bar beside them.
    pub bars: bool,
    /// Whether it is only for reading, with no cursor and no notes.
    pub plain: bool,
    /// Whether the first column is squeezed less, as the others mean nothing without it.
    pub whole_first: bool,
    /// Rows to mark, by their places in the table as it was given.
    pub marked_rows: Vec<usize>,
    /// Found out while drawing: the first row in view, the rows in view, and whether columns lie further right.
    viewport: Cell<(usize, usize, bool)>,
}

impl Grid {
    pub fn new(rows: Rows) -> Self {
        let mut grid = Self::default();
        grid.set_rows(rows);
        grid
    }

    /// Keeps the order, the filter and, going by the first column, the selected row.
    pub fn set_rows(&mut self, rows: Rows) {
        let key = self.selected_key().cloned();
        if rows.table.columns != self.rows.table.columns {
            (self.sort, self.reversed, self.skipped) = (None, false, 0);
        }
        self.rows = rows;
        self.arrange(key.and_then(|key| self.find(&key)));
    }

    /// Takes over another grid's order, filter and selection.
    pub fn inherit(&mut self, mut old: Self) {
        old.set_rows(std::mem::take(&mut self.rows));
        *self = old;
    }

    fn find(&self, key: &Figure) -> Option<usize> {
        self.rows.table.rows.iter().position(|row| row[0] == *key)
    }

    fn arrange(&mut self, keep: Option<usize>) {
        let (rows, filter) = (&self.rows, self.filter.to_lowercase());
        let words: Vec<&str> = filter.split_whitespace().collect();
        self.shown = self
            .sort
            .map_or_else(|| (0..rows.searchable.len() as u32).collect(), |column| rows.columns[column].order.clone());
        self.shown.retain(|&row| words.iter().all(|word| rows.searchable[row as usize].contains(word)));
        if self.reversed {
            self.shown.reverse();
        }
        if words.is_empty() && !rows.under.is_empty() {
            self.fold(keep);
        }
        let kept = keep.and_then(|keep| self.shown.iter().position(|&row| row as usize == keep));
        self.cursor = kept.unwrap_or(self.cursor).min(self.shown.len().saturating_sub(1));
    }

    /// Leaves rows only below headings that are unfolded, as that of the row to keep then is. A filter sees all rows.
    fn fold(&mut self, keep: Option<usize>) {
        let Rows { table, under, .. } = &self.rows;
        let kept = keep.and_then(|row| under[row]).map(|heading| &table.rows[heading][0]);
        self.unfolded.extend(kept.filter(|key| !self.unfolded.contains(key)).cloned());
        let mut members: HashMap<Option<usize>, Vec<u32>> = HashMap::new();
        self.shown.drain(..).for_each(|row| members.entry(under[row as usize]).or_default().push(row));
        for row in members.remove(&None).unwrap_or_default() {
            self.shown.push(row);
            let own =
                members.remove(&Some(row as usize)).filter(|_| self.unfolded.contains(&table.rows[row as usize][0]));
            self.shown.extend(own.unwrap_or_default());
        }
    }

    /// Folds the group that the cursor is in, and says whether that was unfolded.
    pub fn fold_group(&mut self) -> bool {
        let Some(row) = self.selected() else { return false };
        let (heading, before) = (self.rows.under.get(row).copied().flatten().unwrap_or(row), self.unfolded.len());
        self.unfolded.retain(|key| *key != self.rows.table.rows[heading][0]);
        let was_unfolded = self.unfolded.len() < before;
        self.arrange(Some(if was_unfolded { heading } else { row }));
        was_unfolded
    }

    /// Folds or unfolds the heading row under the cursor.
    pub fn toggle_group(&mut self) {
        let Some(row) = self.selected().filter(|&row| self.rows.members(row).next().is_some()) else { return };
        if !self.fold_group() {
            self.unfolded.push(self.rows.table.rows[row][0].clone());
            self.filter.clear();
            self.arrange(Some(row));
        }
    }

    /// The selected row's place in the table as it was given.
    pub fn selected(&self) -> Option<usize> {
        self.shown.get(self.cursor).map(|&row| row as usize)
    }

    /// The places of the rows that pass the filter.
    pub fn shown(&self) -> impl Iterator<Item = usize> {
        self.shown.iter().map(|&row| row as usize)
    }

    pub fn selected_key(&self) -> Option<&Figure> {
        self.selected().map(|row| &self.rows.table.rows[row][0])
    }

    /// Lifts the filter if it hides the row.
    pub fn select(&mut self, row: usize) {
        if !self.shown.contains(&(row as u32)) {
            self.filter.clear();
        }
        self.arrange(Some(row));
    }

    /// Puts the cursor on a row, unless the filter hides it.
    pub fn move_to(&mut self, row: usize) {
        self.arrange(Some(row));
    }

    pub fn select_key(&mut self, key: &Figure) {
        self.find(key).into_iter().for_each(|row| self.select(row));
    }

    fn run_at(&self, row: usize) -> Option<RunId> {
        if let Figure::Id(id) = self.rows.table.rows[row][0] { id.try_into().ok().map(RunId) } else { None }
    }

    /// For tables whose first column is a run's number.
    pub fn selected_run(&self) -> Option<RunId> {
        self.run_at(self.selected()?)
    }

    pub fn select_run(&mut self, id: RunId) {
        self.select_key(&Figure::Id(id.0.into()));
    }

    /// The lines that would show it whole.
    pub fn height(&self) -> u16 {
        let rows = if self.filter.is_empty() { self.shown.len() } else { self.rows.searchable.len() };
        rows.min(1000) as u16 + 1
    }

    /// The selected row's figure in a column, and the width of that column's widest.
    pub fn selected_cell(&self, column: usize) -> Option<(&Figure, usize)> {
        Some((&self.rows.table.rows[self.selected()?][column], self.rows.columns[column].width))
    }

    /// Whether any of it is cut off at this width.
    pub fn is_cut(&self, width: u16) -> bool {
        self.fit(usize::from(width).saturating_sub(GUTTER)).2
    }

    pub fn filter(&self) -> &str {
        &self.filter
    }

    pub fn set_filter(&mut self, filter: &str) {
        self.filter = filter.to_owned();
        self.arrange(self.selected());
    }

    /// Numbers start with the largest, and text with A. After the last column comes the original order.
    pub fn sort_by_next(&mut self) {
        self.sort = Some(self.sort.map_or(0, |column| column + 1)).filter(|&column| column < self.rows.columns.len());
        (self.reversed, self.cursor) = (self.sort.is_some_and(|column| self.rows.columns[column].numeric), 0);
        self.arrange(None);
    }

    pub fn reverse(&mut self) {
        (self.reversed, self.cursor) = (!self.reversed, 0);
        self.arrange(None);
    }

    pub fn go(&mut self, motion: Motion) {
        let (_, page, more_columns) = self.viewport.get();
        match motion {
            Motion::Up => self.cursor = self.cursor.saturating_sub(1),
            Motion::Down => self.cursor += 1,
            Motion::PageUp => self.cursor = self.cursor.saturating_sub(page),
            Motion::PageDown => self.cursor += page,
            Motion::Top => self.cursor = 0,
            Motion::Bottom => self.cursor = usize::MAX,
            Motion::Left => self.skipped = self.skipped.saturating_sub(1),
            Motion::Right => self.skipped += usize::from(more_columns && self.skipped + 2 < self.rows.columns.len()),
        }
        self.cursor = self.cursor.min(self.shown.len().saturating_sub(1));
    }

    /// The columns in view with their widths, the gap between them, and whether anything is cut off.
    fn fit(&self, room: usize) -> (Vec<(usize, usize)>, usize, bool) {
        let columns = &self.rows.columns;
        let natural = |index: usize| (index, columns[index].width + usize::from(self.sort == Some(index)));
        let mut widths: Vec<(usize, usize)> =
            (0..columns.len()).filter(|&index| index == 0 || index > self.skipped).map(natural).collect();
        let total =
            |widths: &[(usize, usize)], gap: usize| widths.iter().map(|(_, width)| width + gap).sum::<usize>() - gap;
        let barred = widths.iter().filter(|(index, _)| self.bars && columns[*index].has_changes).count();
        if total(&widths, 2) + barred * (BAR + 1) <= room {
            widths
                .iter_mut()
                .filter(|(index, _)| self.bars && columns[*index].has_changes)
                .for_each(|(_, width)| *width += BAR + 1);
        }
        let is_cut = total(&widths, 1) > room;
        // One long note or name must not drive out all the spare columns.
        let fair = |&(index, width): &(usize, usize)| match self.spare_from {
            Some(_) if !columns[index].numeric => (index, width.min(room * 2 / 5)),
            _ => (index, width),
        };
        let fits = |widths: &[(usize, usize)]| total(&Vec::from_iter(widths.iter().map(fair)), 2) <= room;
        let (all, is_spare) = (widths.len(), |index: usize| self.spare_from.is_some_and(|first| index >= first));
        while !fits(&widths) && widths.len() > 2 && widths.pop_if(|(index, _)| is_spare(*index)).is_some() {}
        let gap = if fits(&widths) { 2 } else { 1 };
        let is_cut = is_cut || widths.len() < all || total(&widths, gap) > room;
        while let Some(excess) = total(&widths, gap).checked_sub(room).filter(|&excess| excess > 0) {
            let can_drop = widths.len() > 1;
            let least = |index: usize| if index == 0 && self.whole_first { room / 3 } else { NARROWEST };
            let squeezable =
                widths.iter_mut().filter(|(index, width)| !columns[*index].numeric && *width > least(*index));
            match squeezable.max_by_key(|(_, width)| *width) {
                Some((index, width)) => *width -= excess.div_ceil(2).min(*width - least(*index)),
                None if can_drop => drop(widths.pop()),
                None => break,
            }
        }
        // A column that was left out may have made room for squeezed text.
        let mut left = room.saturating_sub(total(&widths, gap));
        for (index, width) in widths.iter_mut().rev() {
            let more = natural(*index).1.saturating_sub(*width).min(left);
            (*width, left) = (*width + more, left - more);
        }
        (widths, gap, is_cut)
    }

    fn cell(&self, text: &str, figure: Option<&Figure>, (index, width): (usize, usize)) -> String {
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
        match self.rows.under.get(row) {
            None => "",
            Some(Some(_)) if self.filter.is_empty() => "│",
            _ if self.rows.members(row).next().is_none() => " ",
            _ if self.unfolded.contains(&self.rows.table.rows[row][0]) => "▾",
            _ => "▸",
        }
    }

    /// The position, the filter and hidden columns go in the border below `area`.
    pub fn draw(&self, look: &GridStyle, theme: &Theme, frame: &mut Frame, area: Rect) {
        if self.rows.searchable.is_empty() || area.height < 2 {
            return draw_hint(look.empty, frame, area);
        }
        let indent = GUTTER + usize::from(!self.rows.under.is_empty());
        let (widths, gap, is_cut) = self.fit(usize::from(area.width).saturating_sub(indent));
        let page = usize::from(area.height - 1);
        let top = self.viewport.get().0.clamp((self.cursor + 1).saturating_sub(page), self.cursor);
        let top = top.min(self.shown.len().saturating_sub(page));
        self.viewport.set((top, page, is_cut));
        let spaced = |text: String| text + &" ".repeat(gap);

        let heading = |&(index, width): &(usize, usize)| {
            let arrow = if self.sort != Some(index) {
                ""
            } else if self.reversed {
                "▼"
            } else {
                "▲"
            };
            spaced(self.cell(&format!("{}{arrow}", self.rows.table.columns[index].heading), None, (index, width)))
        };
        let header = " ".repeat(indent) + &widths.iter().map(heading).collect::<String>();
        frame.render_widget(Line::styled(header, theme.heading), Rect { height: 1, ..area });
        for (line, (place, &row)) in area.rows().skip(1).zip(self.shown.iter().enumerate().skip(top)) {
            let has_mark = |row: usize| self.run_at(row).is_some_and(|id| look.marks.contains(&id));
            let is_marked = has_mark(row as usize) || self.rows.members(row as usize).any(has_mark);
            let is_marked = is_marked || self.marked_rows.contains(&(row as usize));
            let is_lit = place == self.cursor && look.focused;
            let gutter = format!(
                "{}{}",
                if place == self.cursor && !self.plain { '>' } else { ' ' },
                if is_marked { '*' } else { ' ' }
            ) + self.fold_sign(row as usize);
            let cells = widths.iter().map(|&(index, width)| {
                let figure = &self.rows.table.rows[row as usize][index];
                Span::styled(
                    spaced(self.cell(&figure.to_string(), Some(figure), (index, width))),
                    if is_lit { Style::new() } else { change_style(figure, theme) },
                )
            });
            let spans =
                [Span::styled(gutter, if is_lit { Style::new() } else { theme.accent })].into_iter().chain(cells);
            frame.render_widget(Line::from_iter(spans).style(if is_lit { theme.selected } else { Style::new() }), line);
        }
        if self.plain {
            return;
        }
        let hidden = self.rows.columns.len() - self.skipped - widths.len();
        let notes = [
            (!self.filter.is_empty()).then(|| format!("/{}", clip(&harmless(&self.filter), 20))),
            (self.shown.len() > page || !self.filter.is_empty()).then(|| {
                format!("{} of {}", grouped((self.cursor + 1).min(self.shown.len())), grouped(self.shown.len()))
            }),
            (self.skipped > 0).then(|| format!("‹ {}", self.skipped)),
            (hidden > 0).then(|| format!("{hidden} more ›")),
        ];
        let notes: String = notes.into_iter().flatten().map(|note| format!(" {note} ")).collect();
        frame.render_widget(
            Line::from(Span::styled(notes, theme.plain_heading().not_bold())).right_aligned(),
            Rect { y: area.bottom(), height: 1, ..area },
        );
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
    use crate::report::Table;

    #[test]
    fn bars_share_one_scale() {
        let mut table = Table::new(["a", "b"]);
        table.push([10.0, 4.0].map(|by| Figure::Change { falls: false, by: Figure::Mean(by).into() }));
        let grid = Grid::new(Rows::new(table));
        let bar = |index| grid.cell("", Some(&grid.rows.table.rows[0][index]), (index, 20)).matches('▇').count();
        assert_eq!([0, 1].map(bar), [5, 2]);
    }
}
