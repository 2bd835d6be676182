//! Tables, charts and maps that share one panel, and are chosen by the names in its border.

mod draw;
mod page;

use std::sync::Arc;

use crate::analysis::Part;
use crate::console::action::Motion;
use crate::console::widgets::grid::Grid;
use crate::console::widgets::map::Map;
pub use draw::PagesStyle;
pub use page::{Body, Page, Target};

#[derive(Default)]
pub struct Pages {
    pages: Vec<Page>,
    current: usize,
    /// The pages that Enter has led to from the current one.
    drilled: Vec<Page>,
    /// What was selected when a page without parts was turned to, so that a map can still show it.
    last_selected: Option<Part>,
    /// A map that stands in for the table, whose cursor still moves.
    over_table: Option<Arc<Map>>,
}

impl Pages {
    /// Pages of the same name keep their place, view, order and filter. The first page gives way to the new first.
    pub fn replace(&mut self, mut pages: Vec<Page>) {
        let current = self.pages.get(self.current).filter(|_| self.current > 0);
        let current = current.and_then(|old| pages.iter().position(|new| new.name == old.name));
        for old in std::mem::take(&mut self.pages) {
            let Some(same) = pages.iter_mut().find(|new| new.name == old.name) else { continue };
            let turns = same.others.iter().position(|other| other.view == old.view).map_or(0, |place| place + 1);
            (0..turns).for_each(|_| same.next_view());
            if let (Body::Table(new, _), Body::Table(old, _)) = (&mut same.body, old.body) {
                new.inherit(*old);
            }
        }
        *self = Self { pages, current: current.unwrap_or(0), ..Self::default() };
    }

    /// Puts each table's cursor on its first row.
    pub fn rewind(&mut self) {
        for page in &mut self.pages {
            if let Body::Table(grid, _) = &mut page.body {
                grid.go(Motion::Top);
            }
        }
    }

    /// Marks the rows that stand for such parts, and no others.
    pub fn mark(&mut self, is_marked: impl Fn(Part) -> bool) {
        self.pages.iter_mut().for_each(|page| page.mark(&is_marked));
    }

    /// Inserts, replaces or, given none, removes the page of this name, whose place is right after another.
    pub fn put(&mut self, name: &str, page: Option<Page>, after: &str) {
        let Some(place) = self.pages.iter().position(|page| page.name == after).map(|place| place + 1) else { return };
        let had = usize::from(self.pages.get(place).is_some_and(|old| old.name == name));
        let has = usize::from(page.is_some());
        self.pages.splice(place..place + had, page);
        if self.current == place && had == 1 {
            (self.drilled, self.over_table) = Default::default();
        }
        if self.current >= place {
            self.current = self.current + has - had;
        }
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
        self.drilled.clear();
        self.over_table = None;
    }

    /// Says whether there is a page of that name.
    pub fn turn_to_named(&mut self, name: &str) -> bool {
        self.pages.iter().position(|page| page.name == name).map(|page| self.turn_to(page)).is_some()
    }

    pub fn page(&self) -> Option<&Page> {
        self.drilled.last().or(self.pages.get(self.current))
    }

    fn page_mut(&mut self) -> Option<&mut Page> {
        self.drilled.last_mut().or(self.pages.get_mut(self.current))
    }

    fn body_mut(&mut self) -> Option<&mut Body> {
        self.page_mut().map(|page| &mut page.body)
    }

    pub fn next_view(&mut self) {
        self.page_mut().into_iter().for_each(Page::next_view);
    }

    pub fn target(&self) -> Option<Target> {
        self.page()?.target()
    }

    /// The selected part of the screen's own plan or network.
    pub fn selected(&self) -> Option<Part> {
        if let Target::Part { plan: 0, part } = self.target()? { Some(part) } else { None }
    }

    pub fn selected_row(&self) -> Option<usize> {
        if let Body::Table(grid, _) = &self.page()?.body { grid.selected() } else { None }
    }

    /// The selected part, or else the one that was selected on the page before, which a map still shows.
    pub fn highlighted(&self) -> Option<Part> {
        self.selected().or(self.last_selected)
    }

    pub fn shows_map(&self) -> bool {
        self.over_table.is_some() || self.is_on_map_page()
    }

    pub fn is_on_map_page(&self) -> bool {
        matches!(self.page(), Some(Page { body: Body::Map(_) | Body::Risks(_), .. }))
    }

    /// Shows the map in place of a table whose rows stand for something, or the table again.
    pub fn toggle_map(&mut self, map: &Arc<Map>) {
        let has_targets =
            matches!(self.page(), Some(Page { body: Body::Table(_, targets), .. }) if !targets.is_empty());
        self.over_table = (self.over_table.is_none() && has_targets).then(|| map.clone());
    }

    pub fn enter(&mut self, page: Page) {
        self.drilled.push(page);
        self.over_table = None;
    }

    /// Says whether there was a step to go back.
    pub fn leave(&mut self) -> bool {
        self.over_table.take().is_some() || self.drilled.pop().is_some()
    }

    pub fn grid(&mut self) -> Option<&mut Grid> {
        if let Body::Table(grid, _) = self.body_mut()? { Some(grid) } else { None }
    }

    pub fn go(&mut self, motion: Motion) {
        match self.body_mut() {
            Some(Body::Table(grid, _)) => grid.go(motion),
            Some(Body::Risks(map)) => map.go(motion),
            Some(Body::Heatmap(heatmap)) => heatmap.go(motion),
            Some(Body::Spectrum(chart)) => chart.go(motion),
            _ => {}
        }
    }
}
