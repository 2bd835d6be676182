//! Screen 3: plans, and the tables of the selected one.

mod draw;
mod series;
mod tree;
mod view;
mod what_if;

use ratatui::Frame;
use ratatui::layout::Rect;

use crate::analysis::WhatIf;
use crate::console::action::Motion;
use crate::console::listing::Listing;
use crate::console::screens::{DrawContext, Screen, wrapped_step};
use crate::console::widgets::grid::Grid;
use crate::console::widgets::pages::{Page, Pages, PagesStyle, Target};
use crate::report;
use crate::store::RunId;
pub use draw::draw;
use draw::draw_list;
use series::SERIES_PAGE;
use view::LoadedPlan;
pub use view::PlanView;

#[derive(Default)]
pub struct PlansScreen {
    pub list: Grid,
    loaded: Option<LoadedPlan>,
    /// What has been made to fail, with its summary.
    what_if: Option<(WhatIf, String)>,
    pub pages: Pages,
    pub in_pages: bool,
    /// A plan that is to open on its series, once it is loaded.
    opens_on_series: Option<RunId>,
}

impl PlansScreen {
    pub fn update_listing(&mut self, listing: &Listing) {
        self.list.set_rows(tree::rows(listing));
    }

    pub fn show(&mut self, view: PlanView) {
        let is_same = self.loaded.as_ref().is_some_and(|loaded| loaded.id == view.loaded.id);
        let (failed, page) = (if is_same { self.failed() } else { Vec::new() }, self.pages.current());
        self.pages.replace(view.pages);
        if !is_same {
            self.pages.rewind();
            // Unserved requests matter more than whatever page was open.
            if !view.loaded.plan.plan().is_complete() {
                self.pages.turn_to(0);
            }
        }
        if self.opens_on_series.take() == Some(view.loaded.id) {
            self.pages.turn_to_named(SERIES_PAGE);
        }
        self.loaded = Some(view.loaded);
        self.set_failed(failed);
        if self.what_if.is_some() {
            self.pages.turn_to(page.min(self.pages.count() - 1));
        }
    }

    pub fn open_on_series(&mut self, id: RunId) {
        self.opens_on_series = Some(id);
    }

    /// The selected plan, once it is loaded.
    fn current(&self) -> Option<&LoadedPlan> {
        self.loaded.as_ref().filter(|loaded| Some(loaded.id) == self.list.selected_run())
    }

    pub fn toggle_map(&mut self) {
        if let Some(loaded) = &self.loaded {
            self.pages.toggle_map(&loaded.map);
            self.in_pages = true;
        }
    }
}

impl Screen for PlansScreen {
    fn grid(&mut self) -> Option<&mut Grid> {
        if self.in_pages { self.pages.grid() } else { Some(&mut self.list) }
    }

    fn go(&mut self, motion: Motion) {
        if self.in_pages { self.pages.go(motion) } else { self.list.go(motion) }
    }

    fn panes(&self) -> Vec<String> {
        ["Plans".into()].into_iter().chain(self.pages.names()).collect()
    }

    fn focus(&mut self, pane: usize) {
        self.in_pages = pane > 0;
        self.pages.turn_to(pane.saturating_sub(1));
    }

    fn draw_focused(&self, context: DrawContext, frame: &mut Frame, area: Rect) {
        match self.current().filter(|_| self.in_pages) {
            Some(LoadedPlan { plan, .. }) => {
                let highlight = &self.footprint(plan);
                let view = PagesStyle { focused: true, log_time: false, highlight, empty: "None." };
                self.pages.draw(&view, context.theme, frame, area);
            }
            None => draw_list(self, context, frame, area),
        }
    }

    /// The list comes between the last page and the first.
    fn cycle(&mut self, step: isize) {
        let place =
            wrapped_step(if self.in_pages { self.pages.current() + 1 } else { 0 }, step, self.pages.count() + 1);
        self.focus(place);
    }

    fn open(&mut self) {
        if self.in_pages && self.open_what_if() {
            return;
        }
        if let (true, Some(Target::Part { plan, part }), Some(loaded)) =
            (self.in_pages, self.pages.target(), &self.loaded)
        {
            let base = loaded.base.as_ref().filter(|_| plan > 0);
            let (title, table) = report::details(base.unwrap_or(&loaded.plan), part);
            self.pages.enter(Page::of_plan(plan, &(title + if plan > 0 { " in the base" } else { "" }), table));
        }
        self.in_pages = self.list.selected().is_some();
    }

    fn step_back(&mut self) -> bool {
        self.pages.leave()
    }

    fn close(&mut self) -> bool {
        std::mem::take(&mut self.in_pages)
    }
}
