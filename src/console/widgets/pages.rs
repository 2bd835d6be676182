//! Tables, charts and maps that share one panel, and are chosen by the names in its border.

use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::Rect;
use ratatui::text::{Line, Span};
use unicode_width::UnicodeWidthStr;

use super::chart::Chart;
use super::grid::{Grid, GridStyle, Rows};
use super::heatmap::Heatmap;
use super::map::Map;
use super::spectrum::SpectrumChart;
use super::{draw_hint, panel};
use crate::analysis::{Footprint, Part};
use crate::console::action::Motion;
use crate::console::theme::Theme;
use crate::domain::text::harmless;
use crate::report::Table;

pub enum Body {
    /// With the part that each row stands for, if they do.
    Table(Box<Grid>, Vec<Part>),
    Chart(Chart),
    Map(Arc<Map>),
    Heatmap(Heatmap),
    Spectrum(SpectrumChart),
}

pub struct Page {
    pub name: String,
    body: Body,
}

impl Page {
    pub fn new(name: &str, body: Body) -> Self {
        Self { name: name.into(), body }
    }

    pub fn table(name: &str, mut table: Table) -> Self {
        let parts = std::mem::take(&mut table.parts);
        Self::new(name, Body::Table(Grid::new(Rows::new(table)).into(), parts))
    }

    pub fn with_bars(mut self) -> Self {
        if let Body::Table(grid, _) = &mut self.body {
            grid.bars = true;
        }
        self
    }

    fn selected(&self) -> Option<Part> {
        match &self.body {
            Body::Table(grid, parts) => parts.get(grid.selected()?).copied(),
            Body::Heatmap(heatmap) => heatmap.selected(),
            Body::Spectrum(chart) => chart.selected(),
            Body::Chart(_) | Body::Map(_) => None,
        }
    }
}

/// How pages are drawn in their place.
pub struct View<'a> {
    pub focused: bool,
    pub log_time: bool,
    /// What a map highlights.
    pub highlight: &'a Footprint,
    /// What an empty table says.
    pub empty: &'a str,
}

#[derive(Default)]
pub struct Pages {
    pages: Vec<Page>,
    current: usize,
    /// The pages that Enter has led to from the current one.
    trail: Vec<Page>,
    /// What was selected when a page without parts was turned to, so that a map can still show it.
    last_selected: Option<Part>,
}

impl Pages {
    /// Pages of the same name keep their place, order and filter.
    pub fn replace(&mut self, mut pages: Vec<Page>) {
        let current = self.pages.get(self.current).and_then(|old| pages.iter().position(|new| new.name == old.name));
        for old in std::mem::take(&mut self.pages) {
            let same = pages.iter_mut().find(|new| new.name == old.name);
            if let (Some(Page { body: Body::Table(new, _), .. }), Body::Table(old, _)) = (same, old.body) {
                new.inherit(*old);
            }
        }
        *self = Self { pages, current: current.unwrap_or(0), ..Self::default() };
    }

    pub fn count(&self) -> usize {
        self.pages.len()
    }

    pub fn names(&self) -> Vec<String> {
        self.pages.iter().map(|page| page.name.clone()).collect()
    }

    pub fn current(&self) -> usize {
        self.current
    }

    pub fn turn_to(&mut self, page: usize) {
        (self.last_selected, self.current) = (self.highlighted(), page);
        self.trail.clear();
    }

    pub fn page(&self) -> Option<&Page> {
        self.trail.last().or(self.pages.get(self.current))
    }

    fn body_mut(&mut self) -> Option<&mut Body> {
        self.trail.last_mut().or(self.pages.get_mut(self.current)).map(|page| &mut page.body)
    }

    pub fn selected(&self) -> Option<Part> {
        self.page()?.selected()
    }

    pub fn selected_row(&self) -> Option<usize> {
        if let Body::Table(grid, _) = &self.page()?.body { grid.selected() } else { None }
    }

    /// A part that was chosen by going into it stays lit on the map that comes next.
    pub fn highlighted(&self) -> Option<Part> {
        self.selected().or(self.last_selected)
    }

    pub fn shows_map(&self) -> bool {
        matches!(self.page(), Some(Page { body: Body::Map(_), .. }))
    }

    pub fn enter(&mut self, (title, table): (String, Table)) {
        self.trail.push(Page::table(&title, table));
    }

    /// Says whether there was a step to go back.
    pub fn leave(&mut self) -> bool {
        self.trail.pop().is_some()
    }

    pub fn grid(&mut self) -> Option<&mut Grid> {
        if let Body::Table(grid, _) = self.body_mut()? { Some(grid) } else { None }
    }

    pub fn go(&mut self, motion: Motion) {
        match self.body_mut() {
            Some(Body::Table(grid, _)) => grid.go(motion),
            Some(Body::Heatmap(heatmap)) => heatmap.go(motion),
            Some(Body::Spectrum(chart)) => chart.go(motion),
            _ => {}
        }
    }

    /// The names of the pages or, after Enter, the way here. Those in front give way until the current one fits.
    fn title(&self, focused: bool, theme: &Theme, width: u16) -> Line<'static> {
        let (names, current, joint): (Vec<&Page>, _, _) = match self.trail.len() {
            0 => (self.pages.iter().collect(), self.current, ""),
            depth => (self.pages.get(self.current).into_iter().chain(&self.trail).collect(), depth, "›"),
        };
        let needed = |first: usize| {
            names.iter().take(current + 2).skip(first).map(|page| page.name.width() + 2 + joint.width()).sum::<usize>()
        };
        let first = (0..current).find(|&first| needed(first) + 4 <= width.into()).unwrap_or(current);
        let plain = theme.plain_heading().not_bold();
        let name = |(index, page): (usize, &&Page)| match index == current {
            true => Span::styled(
                format!("[{}]", harmless(&page.name)),
                if focused { theme.accent } else { theme.plain_heading() },
            ),
            false => Span::styled(format!(" {} {joint}", harmless(&page.name)), plain),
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

    pub fn draw(&self, view: &View, theme: &Theme, frame: &mut Frame, area: Rect) {
        let inside = panel(self.title(view.focused, theme, area.width), view.focused, theme, frame, area);
        match self.page().map(|page| &page.body) {
            Some(Body::Table(grid, _)) => {
                grid.draw(&GridStyle { focused: view.focused, marks: &[], empty: view.empty }, theme, frame, inside)
            }
            Some(Body::Chart(chart)) => chart.draw(view.log_time, theme, frame, inside),
            Some(Body::Map(map)) => map.draw(view.highlight, theme, frame, inside),
            Some(Body::Heatmap(heatmap)) => heatmap.draw(view.focused, theme, frame, inside),
            Some(Body::Spectrum(chart)) => chart.draw(view.focused, theme, frame, inside),
            None => draw_hint("Loading…", frame, inside),
        }
    }
}
