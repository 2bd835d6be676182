//! The screens, each with its own state and drawing.

pub mod catalogue;
pub mod compare;
pub mod contents;
pub mod plans;
pub mod run_list;
pub mod runs;
pub mod studies;
mod work;

use ratatui::Frame;
use ratatui::layout::Rect;

use super::action::Motion;
use super::listing::Listing;
use super::theme::Theme;
use super::widgets::grid::Grid;
use crate::store::RunId;

/// What any screen may read while it is drawn.
#[derive(Clone, Copy)]
pub struct DrawContext<'a> {
    pub theme: &'a Theme,
    pub listing: &'a Listing,
    pub marks: &'a [RunId],
    pub log_time: bool,
}

/// From this width, a map stands beside the tables.
const WIDE: u16 = 130;
/// From this height, a list keeps its size while the pages below it have the focus.
const TALL: u16 = 36;

/// What the keys that work everywhere need of a screen.
pub trait Screen {
    /// The table that has the focus.
    fn grid(&mut self) -> Option<&mut Grid>;

    fn go(&mut self, motion: Motion) {
        self.grid().into_iter().for_each(|grid| grid.go(motion));
    }

    /// The names of the panes that can have the focus.
    fn panes(&self) -> Vec<String>;

    /// Gives the focus to one of [`Self::panes`].
    fn focus(&mut self, pane: usize);

    /// Draws the pane that has the focus, and no other. A zoom gives it the whole screen.
    fn draw_focused(&self, context: DrawContext, frame: &mut Frame, area: Rect);

    /// Moves the focus on or back by one pane.
    fn cycle(&mut self, step: isize);

    /// Goes into what is selected.
    fn open(&mut self) {}

    /// Takes back the last Enter within a pane, and says whether there was one.
    fn step_back(&mut self) -> bool {
        false
    }

    /// Gives the focus back to the screen's list, and says whether it was elsewhere.
    fn close(&mut self) -> bool {
        false
    }
}

/// The place that is `step` on from another, among `count` in a ring.
fn wrapped_step(place: usize, step: isize, count: usize) -> usize {
    (place as isize + step).rem_euclid(count.max(1) as isize) as usize
}
