//! Tables and charts that share one panel, and are chosen by the names in its border.

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};

use super::chart::Chart;
use super::grid::{Grid, Look, Rows};
use super::{draw_hint, panel};
use crate::audit::Table;
use crate::console::theme::Theme;

pub enum Body {
    Table(Grid),
    Chart(Chart),
}

pub struct Page {
    name: String,
    body: Body,
}

impl Page {
    pub fn table(name: &str, table: Table) -> Self {
        Self { name: name.into(), body: Body::Table(Grid::new(Rows::new(table))) }
    }

    pub fn chart(name: &str, chart: Chart) -> Self {
        Self { name: name.into(), body: Body::Chart(chart) }
    }

    pub fn with_bars(mut self) -> Self {
        if let Body::Table(grid) = &mut self.body {
            grid.bars = true;
        }
        self
    }
}

#[derive(Default)]
pub struct Pages {
    pages: Vec<Page>,
    pub current: usize,
}

impl Pages {
    /// Pages of the same name keep their place, order and filter.
    pub fn replace(&mut self, mut pages: Vec<Page>) {
        let current = self.pages.get(self.current).and_then(|old| pages.iter().position(|new| new.name == old.name));
        for old in std::mem::take(&mut self.pages) {
            if let (Some(Page { body: Body::Table(new), .. }), Body::Table(old)) =
                (pages.iter_mut().find(|new| new.name == old.name), old.body)
            {
                new.inherit(old);
            }
        }
        (self.pages, self.current) = (pages, current.unwrap_or(0));
    }

    pub fn count(&self) -> usize {
        self.pages.len()
    }

    pub fn grid(&mut self) -> Option<&mut Grid> {
        match &mut self.pages.get_mut(self.current)?.body {
            Body::Table(grid) => Some(grid),
            Body::Chart(_) => None,
        }
    }

    pub fn draw(&self, focused: bool, log_time: bool, theme: &Theme, frame: &mut Frame, area: Rect) {
        let names = self.pages.iter().enumerate().map(|(index, page)| match index == self.current {
            true => {
                Span::styled(format!("[{}]", page.name), if focused { theme.accent } else { theme.plain_heading() })
            }
            false => Span::styled(format!(" {} ", page.name), theme.plain_heading().not_bold()),
        });
        let inside = panel(Line::from_iter(names), focused, theme, frame, area);
        match self.pages.get(self.current).map(|page| &page.body) {
            Some(Body::Table(grid)) => grid.draw(&Look { focused, marks: &[], empty: "None." }, theme, frame, inside),
            Some(Body::Chart(chart)) => chart.draw(log_time, theme, frame, inside),
            None => draw_hint("Loading…", frame, inside),
        }
    }
}
