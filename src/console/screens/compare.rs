//! Screen 4: plans in columns.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::Text;

use super::work::work_page;
use super::{DrawContext, Screen, wrapped_step};
use crate::analysis::{Comparison, Footprint, WorkOrder};
use crate::audit::{Audited, Measure};
use crate::console::action::Motion;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::grid::{Grid, GridStyle, Rows};
use crate::console::widgets::pages::{Body, Page, Pages, PagesStyle, Target};
use crate::console::widgets::{draw_hint, panel, title, wrap};
use crate::report::{self, LabelledPlan, Reader, Section, table};
use crate::store::{Run, RunId};

/// How many totals a small terminal shows above the pages.
const HEADLINES_SHOWN: u16 = 5;
/// The totals that come next after the cost, where the plans have them.
const HEADLINES: [Measure; 5] =
    [Measure::CostWithOwned, Measure::Gap, Measure::PortsToBuy, Measure::RequestsToMove, Measure::WorstLinkFailure];
/// The totals that come next after the cost of plans in money.
const PRICED_HEADLINES: [Measure; 6] = {
    use Measure::*;
    [CostWithOwned, Gap, CostToBuy, TransponderCost, RegeneratorCost, CostPerGbps]
};
const WORK_ORDER: &str = "Work order";
/// The most lines of notes above the totals, and the width to which their own page wraps them.
const NOTE_LINES: usize = 3;
const NOTE_WIDTH: u16 = 74;

/// What the screen keeps of the comparison that its pages belong to.
#[derive(Default)]
struct LoadedComparison {
    ids: Vec<RunId>,
    plans: Vec<Audited>,
    /// The work from the first plan to each of the others.
    orders: Vec<Option<WorkOrder>>,
    notes: String,
}

/// A comparison made ready to show.
pub struct CompareView {
    loaded: LoadedComparison,
    totals: [Rows; 2],
    pages: Vec<Page>,
}

impl CompareView {
    pub fn of(plans: Vec<(&Run, LabelledPlan)>, only_differences: bool) -> Self {
        let mut comparison = Comparison::of(&plans.iter().map(|(_, plan)| plan.compared()).collect::<Vec<_>>());
        let traces: Vec<_> = plans.iter().map(|(run, plan)| (*run, plan.solution.trace.as_slice())).collect();
        let headlines: &[Measure] = if comparison.counts_slots { &PRICED_HEADLINES } else { &HEADLINES };
        let totals = report::totals_side_by_side(&comparison, headlines);
        let totals = [totals.clone(), totals.without(&[report::CHANGE])].map(Rows::new);
        if only_differences {
            comparison.keep_differences();
        }
        let page = |name, section: Section| {
            Page::table(name, section.table(&comparison, Reader::Person)).with_whole_first_column()
        };
        let mut settings = Section::Settings.table(&comparison, Reader::Person);
        settings.columns[0].heading = "Setting that differs".into();
        let work = match &comparison.work_orders[..] {
            [Some(order)] => work_page(WORK_ORDER, order, [0, 1].map(|place| (place, plans[place].1.plan()))),
            orders => {
                let targets = (1..).zip(orders).map(|(plan, order)| order.as_ref().map(|_| Target::Work(plan)));
                Page::with_targets(WORK_ORDER, report::work_summary(&comparison), targets.collect())
            }
        };
        let mut notes = report::comparison_notes(&comparison, Reader::Person);
        notes.extend(only_differences.then(|| "Only differences are shown.".into()));
        let has_inputs = comparison.inputs.kinds().iter().any(|(_, lines)| !lines.is_empty());
        let pages = [
            comparison.weighs_protection.then(|| page("Protection", Section::Protection)),
            comparison.counts_slots.then(|| page("Cost", Section::Costs).with_bars()),
            Some(page("Ports", Section::Nodes).with_bars()),
            Some(page("Port kinds", Section::Kinds).with_bars()),
            Some(page(if comparison.counts_slots { "Slots" } else { "Waves" }, Section::Links).with_bars()),
            Some(work),
            Some(page("Totals", Section::Totals)),
            Some(Page::new("Chart", Body::Chart(Chart::of_costs(&traces)))),
            Some(Page::table("Settings", settings)),
            has_inputs.then(|| page("Inputs", Section::Inputs)),
            (wrap(&notes.join(" "), NOTE_WIDTH).len() > NOTE_LINES).then(|| {
                let lines = notes.iter().flat_map(|note| wrap(note, NOTE_WIDTH));
                Page::table("Notes", table! { for line in lines; "Before you compare" => line, })
            }),
        ];
        let pages = pages.into_iter().flatten().collect();
        let (ids, plans) = plans.into_iter().map(|(run, plan)| (run.id, plan.solution.plan)).unzip();
        let loaded = LoadedComparison { ids, plans, orders: comparison.work_orders, notes: notes.join(" ") };
        Self { loaded, totals, pages }
    }
}

#[derive(Default)]
pub struct CompareScreen {
    /// The first is the reference.
    pub plans: Vec<RunId>,
    pub only_differences: bool,
    loaded: LoadedComparison,
    /// The totals with their changes and, for where those do not fit, without.
    totals: [Grid; 2],
    /// Whether the next comparison opens on its work order.
    opens_on_work: bool,
    pub pages: Pages,
}

impl CompareScreen {
    pub fn show(&mut self, view: CompareView) {
        self.pages.replace(view.pages);
        for (grid, rows) in self.totals.iter_mut().zip(view.totals) {
            grid.set_rows(rows);
            grid.go(Motion::Top);
            (grid.plain, grid.whole_first) = (true, true);
        }
        if std::mem::take(&mut self.opens_on_work) {
            self.pages.turn_to_named(WORK_ORDER);
        }
        if view.loaded.ids != self.loaded.ids {
            self.pages.rewind();
        }
        self.loaded = view.loaded;
    }

    /// Compares these plans, from the first page on.
    pub fn start(&mut self, plans: Vec<RunId>) {
        (self.plans, self.opens_on_work) = (plans, false);
        self.pages.turn_to(0);
    }

    pub fn show_work(&mut self, plans: [RunId; 2]) {
        (self.plans, self.opens_on_work) = (plans.into(), true);
    }

    fn is_loaded(&self) -> bool {
        self.plans.len() > 1 && self.plans == self.loaded.ids
    }

    pub fn next_reference(&mut self) {
        if !self.plans.is_empty() {
            self.plans.rotate_left(1);
        }
    }
}

impl Screen for CompareScreen {
    fn grid(&mut self) -> Option<&mut Grid> {
        self.pages.grid()
    }

    fn panes(&self) -> Vec<String> {
        self.pages.names()
    }

    fn focus(&mut self, pane: usize) {
        self.pages.turn_to(pane);
    }

    fn draw_focused(&self, context: DrawContext, frame: &mut Frame, area: Rect) {
        if !self.is_loaded() {
            return draw(self, context, frame, area);
        }
        let (log_time, highlight) = (context.log_time, &Footprint::default());
        self.pages.draw(
            &PagesStyle { focused: true, log_time, highlight, empty: "No differences." },
            context.theme,
            frame,
            area,
        );
    }

    /// The totals scroll sideways with the page.
    fn go(&mut self, motion: Motion) {
        self.pages.go(motion);
        if matches!(motion, Motion::Left | Motion::Right) {
            self.totals[1].go(motion);
        }
    }

    fn cycle(&mut self, step: isize) {
        self.pages.turn_to(wrapped_step(self.pages.current(), step, self.pages.count()));
    }

    fn open(&mut self) {
        let LoadedComparison { ids, plans, orders, .. } = &self.loaded;
        match self.pages.target() {
            Some(Target::Part { plan, part }) => {
                let (title, table) = report::details(&plans[plan], part);
                self.pages.enter(Page::of_plan(plan, &format!("{title} in {}", ids[plan]), table));
            }
            Some(Target::Work(plan)) => {
                let (name, both) = (format!("To {}", ids[plan]), [0, plan].map(|place| (place, &plans[place])));
                orders[plan - 1].iter().for_each(|order| self.pages.enter(work_page(&name, order, both)));
            }
            _ => {}
        }
    }

    fn step_back(&mut self) -> bool {
        self.pages.leave()
    }
}

/// What to say in place of a comparison that is not there yet.
fn hint(screen: &CompareScreen, context: DrawContext) -> String {
    let planless = screen.plans.iter().filter_map(|&id| context.listing.run(id)).find(|run| run.plan.is_none());
    match planless {
        _ if screen.plans.len() < 2 => "Mark two or more runs or plans with Space, then press c.".into(),
        Some(run) if run.status.is_active() => format!("Waiting for the first plan of {}…", run.label()),
        Some(run) => format!("{} has no plan: {}.", run.label(), run.error.clone().unwrap_or_else(|| run.state())),
        None => "Loading…".into(),
    }
}

pub fn draw(screen: &CompareScreen, context: DrawContext, frame: &mut Frame, area: Rect) {
    let theme = context.theme;
    if !screen.is_loaded() {
        let inside = panel(title("Compare", true, theme), true, theme, frame, area);
        return draw_hint(&hint(screen, context), frame, inside);
    }
    let mut notes =
        if screen.loaded.notes.is_empty() { Vec::new() } else { wrap(&screen.loaded.notes, area.width - 2) };
    if notes.len() > NOTE_LINES && area.width > NOTE_WIDTH + 1 {
        notes.truncate(NOTE_LINES - 1);
        notes.push("… The page Notes has the rest.".into());
    }
    let grid = &screen.totals[usize::from(screen.totals[0].is_cut(area.width - 2))];
    let rows = if area.height >= 40 { grid.height().min(area.height / 3) } else { HEADLINES_SHOWN + 1 };
    let heights = [notes.len().min(NOTE_LINES) as u16, rows].map(Constraint::Length);
    let [above, totals, below] = Layout::vertical([heights[0], heights[1], Constraint::Fill(1)]).areas(area);
    frame.render_widget(Text::from_iter(notes).style(theme.warning), above.inner(Margin::new(1, 0)));
    let style = GridStyle { focused: false, marks: &[], empty: "" };
    grid.draw(&style, theme, frame, totals.inner(Margin::new(1, 0)));
    screen.draw_focused(context, frame, below);
}
