//! Screen 4: two to four plans in columns.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::Text;

use super::{Pane, Shared, wrapped_step};
use crate::analysis::{Comparison, Footprint};
use crate::audit::Measure;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::grid::{Grid, GridStyle, Rows};
use crate::console::widgets::pages::{Body, Page, Pages, View};
use crate::console::widgets::{draw_hint, panel, title, wrap};
use crate::report::{self, LabelledPlan};
use crate::store::{Run, RunId};

pub const MOST_PLANS: usize = 4;
/// The totals that come next after the cost, where the plans have them, and how many a small terminal shows.
const HEADLINES_SHOWN: u16 = 4;
const HEADLINES: [Measure; 5] =
    [Measure::CostWithOwned, Measure::Gap, Measure::PortsToBuy, Measure::RequestsToMove, Measure::WorstLinkFailure];

/// A comparison made ready to show.
pub struct CompareView {
    plans: Vec<RunId>,
    notes: String,
    totals: Rows,
    pages: Vec<Page>,
}

impl CompareView {
    pub fn of(plans: &[(&Run, LabelledPlan)], only_differences: bool) -> Self {
        let mut comparison = Comparison::of(&plans.iter().map(|(_, plan)| plan.compared()).collect::<Vec<_>>());
        let traces: Vec<_> = plans.iter().map(|(run, plan)| (*run, plan.solution.trace.as_slice())).collect();
        let later: Vec<String> = plans[1..].iter().map(|(run, _)| run.id.to_string()).collect();
        let mut headlines = comparison.totals.clone();
        headlines[1..].sort_by_key(|line| HEADLINES.iter().position(|it| *it == line.name).unwrap_or(HEADLINES.len()));
        let totals = Rows::new(report::totals_side_by_side(&comparison.plans, &headlines));
        if only_differences {
            comparison.keep_differences();
        }
        let [all_totals, nodes, kinds, links, mut settings] = report::sections(&comparison, false).map(|it| it.1);
        settings.columns[0].heading = "Setting that differs".into();
        let pages = vec![
            Page::table("Ports", nodes).with_bars(),
            Page::table("Port kinds", kinds).with_bars(),
            Page::table(if comparison.counts_slots { "Slots" } else { "Waves" }, links).with_bars(),
            Page::table("Work order", report::works_table(&later, &comparison.work_orders)),
            Page::table("Totals", all_totals),
            Page::new("Chart", Body::Chart(Chart::of_costs(&traces))),
            Page::table("Settings", settings),
        ];
        comparison.notes.extend(only_differences.then(|| "Only differences are shown.".into()));
        Self { plans: plans.iter().map(|(run, _)| run.id).collect(), notes: comparison.notes.join(" "), totals, pages }
    }
}

#[derive(Default)]
pub struct CompareScreen {
    /// The first is the reference.
    pub plans: Vec<RunId>,
    pub only_differences: bool,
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

    fn panes(&self) -> Vec<String> {
        self.pages.names()
    }

    fn focus(&mut self, pane: usize) {
        self.pages.turn_to(pane);
    }

    fn draw_focused(&self, shared: Shared, frame: &mut Frame, area: Rect) {
        if self.plans.len() < 2 || self.plans != self.loaded {
            return draw(self, shared, frame, area);
        }
        let (log_time, highlight) = (shared.log_time, &Footprint::default());
        self.pages.draw(
            &View { focused: true, log_time, highlight, empty: "No differences." },
            shared.theme,
            frame,
            area,
        );
    }

    fn cycle(&mut self, step: isize) {
        self.pages.turn_to(wrapped_step(self.pages.current(), step, self.pages.count()));
    }
}

pub fn draw(screen: &CompareScreen, shared: Shared, frame: &mut Frame, area: Rect) {
    let theme = shared.theme;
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
    let rows = if area.height >= 40 { screen.totals.height().min(area.height / 3) } else { HEADLINES_SHOWN + 2 };
    let heights = [Constraint::Length(notes.len().min(3) as u16), Constraint::Length(rows), Constraint::Fill(1)];
    let [above, totals, below] = Layout::vertical(heights).areas(area);
    frame.render_widget(Text::from_iter(notes).style(theme.warning), above.inner(Margin::new(1, 0)));
    let style = GridStyle { focused: false, marks: &[], empty: "" };
    screen.totals.draw(&style, theme, frame, totals.inner(Margin::new(1, 0)));
    screen.draw_focused(shared, frame, below);
}
