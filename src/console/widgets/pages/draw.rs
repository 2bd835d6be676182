//! Draws the current page, the names of the others in its border, and the lines below it.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span, Text};
use unicode_width::UnicodeWidthStr;

use super::{Body, Page, Pages};
use crate::analysis::Footprint;
use crate::audit::Figure;
use crate::console::theme::Theme;
use crate::console::widgets::grid::GridStyle;
use crate::console::widgets::risk_map::RiskMap;
use crate::console::widgets::{draw_hint, panel, wrap};
use crate::domain::text::harmless;
use crate::formats::clip;

/// The most lines below a page, for its legend and for its selected row.
const FOOT_LINES: usize = 3;

/// How pages are drawn in their place.
pub struct PagesStyle<'a> {
    pub focused: bool,
    pub log_time: bool,
    /// What a map highlights.
    pub highlight: &'a Footprint,
    /// What an empty table says.
    pub empty: &'a str,
}

impl Page {
    /// The selected row's first and long cells, in as many lines as any row's would take, so that the page keeps its size.
    fn spelt_out(&self, width: u16) -> Vec<String> {
        let Body::Table(grid, _) = &self.body else { return Vec::new() };
        let key = grid.selected_cell(0).map(|(key, widest)| (key.to_string(), widest));
        let cell = |(column, heading): &(usize, String)| {
            let (figure, widest) = grid.selected_cell(*column)?;
            let text = if *figure == Figure::Missing { String::new() } else { format!("{heading}: {figure}") };
            Some((text, heading.width() + widest + 4))
        };
        let (mut cells, widths): (Vec<_>, Vec<_>) =
            key.into_iter().chain(self.long_columns.iter().filter_map(cell)).unzip();
        cells.retain(|cell| !cell.is_empty());
        let height = widths.iter().sum::<usize>().div_ceil(usize::from(width).max(1)).min(FOOT_LINES);
        let text = cells.join("  ");
        let mut lines = wrap(&text, width);
        if lines.len() > height {
            // Words are broken before any is lost.
            lines = wrap(&clip(&text, height * usize::from(width)).replace(' ', "\u{a0}"), width);
            lines.iter_mut().for_each(|line| *line = line.replace('\u{a0}', " "));
        }
        lines.resize(height, String::new());
        lines
    }
}

impl Pages {
    /// The names of the pages or, after Enter, the way here. Those in front give way until the current one fits.
    fn title(&self, focused: bool, theme: &Theme, width: u16) -> Line<'static> {
        let (names, current, joint): (Vec<&Page>, _, _) = match self.drilled.len() {
            0 => (self.pages.iter().collect(), self.current, ""),
            depth => (self.pages.get(self.current).into_iter().chain(&self.drilled).collect(), depth, "›"),
        };
        // The next name is shown too, so that it is plain where Tab goes.
        let needed = |first: usize| -> usize {
            names.iter().take(current + 2).skip(first).map(|page| page.title().width() + 2 + joint.width()).sum()
        };
        let first = (0..current).find(|&first| needed(first) + 4 <= width.into()).unwrap_or(current);
        let plain = theme.border_text();
        let name = |(index, page): (usize, &&Page)| match index == current {
            true => {
                Span::styled(format!("[{}]", page.title()), if focused { theme.accent } else { theme.plain_heading() })
            }
            false => Span::styled(format!(" {} {joint}", page.title()), plain),
        };
        let mut title = Line::from_iter(
            (first > 0)
                .then(|| Span::styled("‹", plain))
                .into_iter()
                .chain(names.iter().enumerate().skip(first).map(name)),
        );
        if title.width() + 2 > width.into() {
            while title.width() + 3 > width.into() && title.spans.len() > current - first + 2 {
                title.spans.pop();
            }
            title.spans.push(Span::styled("›", plain));
        }
        title
    }

    /// The lines below the page: what its table cuts off of the selected row, and its legend if there is room.
    fn foot(&self, focused: bool, theme: &Theme, area: Rect) -> Vec<Line<'static>> {
        let Some(page) = self.page().filter(|_| area.height >= 9) else { return Vec::new() };
        let (width, on_map) = (area.width.saturating_sub(2), self.over_table.is_some());
        if let Body::Risks(map) = &page.body {
            return Vec::from_iter(focused.then(|| Line::styled(harmless(map.caption()).into_owned(), theme.heading)));
        }
        let is_cut = matches!(&page.body, Body::Table(grid, _) if grid.is_cut(width));
        let row = if on_map || is_cut && focused && !page.long_columns.is_empty() {
            page.spelt_out(width)
        } else {
            Vec::new()
        };
        let legend = page.legend.as_ref().filter(|_| !on_map && (row.is_empty() || area.height >= 24));
        let legend = legend.into_iter().flat_map(|legend| wrap(legend, width).into_iter().take(FOOT_LINES));
        row.into_iter().map(|line| Line::styled(line, theme.heading)).chain(legend.map(Line::from)).collect()
    }

    pub fn draw(&self, view: &PagesStyle, theme: &Theme, frame: &mut Frame, area: Rect) {
        let foot = self.foot(view.focused, theme, area);
        let [area, below] = Layout::vertical([Constraint::Fill(1), Constraint::Length(foot.len() as u16)]).areas(area);
        frame.render_widget(Text::from(foot), below.inner(Margin::new(1, 0)));
        let inside = panel(self.title(view.focused, theme, area.width), view.focused, theme, frame, area);
        if let Some(page) = self.page().filter(|_| view.focused) {
            let view_name = |page: &Page| if page.view.is_empty() { "all" } else { page.view };
            let next = page.others.front().map(|next| format!("v {}", view_name(next)));
            let hints = [page.hint.to_owned()].into_iter().chain(next).filter(|hint| !hint.is_empty());
            let hint: String = hints.map(|hint| format!(" {hint} ")).collect();
            let border = Rect { y: inside.bottom(), height: 1, ..inside }.intersection(area);
            frame.render_widget(Span::styled(hint, theme.border_text()), border);
        }
        if let Some(map) = &self.over_table {
            return map.draw(view.highlight, theme, frame, inside);
        }
        match self.page().map(|page| &page.body) {
            Some(Body::Table(grid, _)) => {
                grid.draw(&GridStyle { focused: view.focused, marks: &[], empty: view.empty }, theme, frame, inside)
            }
            Some(Body::Chart(chart)) => chart.draw(view.log_time, theme, frame, inside),
            Some(Body::Map(map) | Body::Risks(RiskMap { map, .. })) => map.draw(view.highlight, theme, frame, inside),
            Some(Body::Heatmap(heatmap)) => heatmap.draw(view.focused, theme, frame, inside),
            Some(Body::Spectrum(chart)) => chart.draw(view.focused, theme, frame, inside),
            None => draw_hint("Loading…", frame, inside),
        }
    }
}
