//! Screen 4: two to four plans in columns.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::Text;

use super::{Pane, stepped};
use crate::audit::Comparison;
use crate::catalog::{Run, RunId};
use crate::console::state::State;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::grid::{Grid, Look, Rows};
use crate::console::widgets::pages::{Page, Pages};
use crate::console::widgets::{draw_hint, panel, title, wrap};
use crate::formats::plan_file::Dossier;

pub const MOST_PLANS: usize = 4;
/// The totals that stay in view on a small terminal.
const HEADLINES: usize = 5;

/// A comparison made ready to show.
pub struct CompareView {
    plans: Vec<RunId>,
    notes: String,
    totals: Rows,
    pages: Vec<Page>,
}

impl CompareView {
    pub fn of(plans: &[(&Run, Dossier)]) -> Self {
        let comparison = Comparison::of(
            &plans.iter().map(|(run, dossier)| dossier.contender(run.label(), run.origin())).collect::<Vec<_>>(),
        );
        let traces: Vec<_> = plans.iter().map(|(run, dossier)| (*run, dossier.trace.as_slice())).collect();
        let pages = vec![
            Page::table("Ports per node", comparison.table("Node", &comparison.nodes)).with_bars(),
            Page::table("Waves per link", comparison.table("Link", &comparison.links)).with_bars(),
            Page::table("All totals", comparison.table("Figure", &comparison.totals)),
            Page::chart("Chart", Chart::of_costs(&traces)),
            Page::table("Settings", comparison.table("Setting that differs", &comparison.settings)),
        ];
        let totals = Rows::new(comparison.table("", &comparison.totals));
        Self { plans: plans.iter().map(|(run, _)| run.id).collect(), notes: comparison.notes.join(" "), totals, pages }
    }
}

#[derive(Default)]
pub struct CompareScreen {
    /// The first is the reference.
    pub plans: Vec<RunId>,
    loaded: Vec<RunId>,
    notes: String,
    totals: Grid,
    pages: Pages,
}

impl CompareScreen {
    pub fn show(&mut self, view: CompareView) {
        (self.loaded, self.notes, self.totals) = (view.plans, view.notes, Grid::new(view.totals));
        self.totals.plain = true;
        self.pages.replace(view.pages);
    }

    pub fn next_reference(&mut self) {
        if !self.plans.is_empty() {
            self.plans.rotate_left(1);
        }
    }
}

impl Pane for CompareScreen {
    fn grid(&mut self) -> Option<&mut Grid> {
        self.pages.grid()
    }

    fn cycle(&mut self, step: isize) {
        self.pages.current = stepped(self.pages.current, step, self.pages.count());
    }
}

pub fn draw(state: &State, frame: &mut Frame, area: Rect) {
    let (screen, theme) = (&state.compare, &state.theme);
    if screen.plans.len() < 2 || screen.plans != screen.loaded {
        let hint = if screen.plans.len() < 2 {
            "Mark two to four runs or plans with Space, then press c."
        } else {
            "Loading…"
        };
        let inside = panel(title("Compare", true, theme), true, theme, frame, area);
        return draw_hint(hint, frame, inside);
    }
    let notes = if screen.notes.is_empty() { Vec::new() } else { wrap(&screen.notes, area.width - 2) };
    let rows = if area.height >= 40 { screen.totals.height().min(area.height / 3) } else { HEADLINES as u16 + 1 };
    let heights = [Constraint::Length(notes.len().min(3) as u16), Constraint::Length(rows), Constraint::Fill(1)];
    let [above, totals, below] = Layout::vertical(heights).areas(area);
    frame.render_widget(Text::from_iter(notes).style(theme.warning), above.inner(Margin::new(1, 0)));
    screen.totals.draw(&Look { focused: false, marks: &[], empty: "" }, theme, frame, totals.inner(Margin::new(1, 0)));
    screen.pages.draw(true, state.log_time, theme, frame, below);
}
