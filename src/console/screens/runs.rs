//! Screen 2: runs as they go, with their costs over time.

use std::collections::BTreeMap;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Text};

use super::{Pane, Shared, wrapped_step};
use crate::audit::{Figure, Measure};
use crate::console::message::Listing;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::grid::{Grid, GridStyle, Rows};
use crate::console::widgets::{name_value_lines, panel, progress_bar, title, wrap};
use crate::domain::text::{counted, duration, grouped};
use crate::formats::clip;
use crate::report::{Label, table};
use crate::solve::Point;
use crate::store::{Run, RunId, RunStatus};

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Focus {
    #[default]
    List,
    Chart,
    Details,
}

const PANES: [Focus; 3] = [Focus::List, Focus::Chart, Focus::Details];

#[derive(Default)]
pub struct RunsScreen {
    focus: Focus,
    pub list: Grid,
    pub traces: BTreeMap<RunId, Vec<Point>>,
}

impl RunsScreen {
    /// The marked runs, and the selected one.
    pub fn charted(&self, marks: &[RunId]) -> Vec<RunId> {
        let selected = self.list.selected_run().filter(|id| !marks.contains(id));
        marks.iter().copied().chain(selected).collect()
    }

    pub fn update_listing(&mut self, listing: &Listing) {
        self.list.set_rows(Rows::new(table! { for run in &listing.runs;
            "#" => run.id,
            "Demands" => run.demands.to_string(),
            "Algorithm" => match run.base {
                Some(base) => format!("{} on {}", run.settings.algorithm, base.plan),
                None => run.settings.algorithm.clone(),
            },
            "State" => live_state(run),
            "Best" => run.cost(),
            "Bound" => run.gap_bound(),
            "Gap" => Figure::gap(run.cost(), run.gap_bound()),
            "Time" => (run.status != RunStatus::Queued).then_some(Figure::Seconds(run.progress.seconds)),
        }));
    }
}

impl Pane for RunsScreen {
    fn grid(&mut self) -> Option<&mut Grid> {
        Some(&mut self.list)
    }

    fn panes(&self) -> Vec<String> {
        let count = if self.list.selected().is_some() { PANES.len() } else { 1 };
        PANES[..count].iter().map(|pane| format!("{pane:?}")).collect()
    }

    fn focus(&mut self, pane: usize) {
        self.focus = PANES[pane];
    }

    fn draw_focused(&self, shared: Shared, frame: &mut Frame, area: Rect) {
        match self.focus {
            Focus::Chart if self.list.selected().is_some() => draw_chart(self, shared, frame, area),
            Focus::Details if self.list.selected().is_some() => draw_details(self, shared, frame, area),
            _ => draw_list(self, shared, frame, area),
        }
    }

    fn cycle(&mut self, step: isize) {
        self.focus(wrapped_step(self.focus as usize, step, self.panes().len()));
    }

    fn close(&mut self) -> bool {
        std::mem::take(&mut self.focus) != Focus::List
    }
}

/// A run's state, of a fixed width while it runs, so that the columns keep still.
fn live_state(run: &Run) -> String {
    if run.status != RunStatus::Running || run.stop_requested {
        return run.state();
    }
    let phase = Some(run.progress.status.phase.as_str()).filter(|phase| !phase.is_empty()).unwrap_or("starting");
    format!("{:<11} {}", clip(phase, 11), progress_bar(Run::share_done(&run.settings, &run.progress), 8))
}

fn figures(run: &Run) -> Vec<(String, String)> {
    let (progress, status) = (&run.progress, &run.progress.status);
    let is_running = run.status == RunStatus::Running;
    let mut pairs =
        vec![("state", if is_running && !status.phase.is_empty() { status.phase.clone() } else { run.state() })];
    if status.iteration > 0 {
        pairs.push(("iteration", grouped(status.iteration)));
        pairs.push(("per second", grouped((status.iteration as f64 / progress.seconds.max(1e-3)).round())));
    }
    pairs.extend(status.current.filter(|_| is_running).map(|current| ("current", grouped(current))));
    pairs.extend(run.cost().map(|best| ("best", grouped(best))));
    pairs.extend(status.details.iter().map(|(name, value)| (name.as_str(), value.clone())));
    pairs.extend(progress.last_gain.map(|at| match is_running {
        true => ("last gain", format!("{} ago", duration(progress.seconds - at))),
        false => ("last gain", format!("at {}", duration(at))),
    }));
    pairs.extend([
        ("network", run.network.to_string()),
        ("model", run.settings.rules.model.to_string()),
        ("owner", run.owner.clone()),
    ]);
    pairs.into_iter().map(|(name, value)| (name.to_owned(), value)).collect()
}

pub fn draw(screen: &RunsScreen, shared: Shared, frame: &mut Frame, area: Rect) {
    if screen.list.selected().is_none() {
        return draw_list(screen, shared, frame, area);
    }
    let height = (screen.list.height() + 2).clamp(6, (area.height * 2 / 5).max(6));
    let [top, below] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
    let [left, right] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length((area.width / 4).clamp(28, 44))]).areas(below);
    draw_list(screen, shared, frame, top);
    draw_chart(screen, shared, frame, left);
    draw_details(screen, shared, frame, right);
}

fn draw_list(screen: &RunsScreen, Shared { theme, marks, .. }: Shared, frame: &mut Frame, area: Rect) {
    let focused = screen.focus == Focus::List;
    let inside = panel(title("Runs", focused, theme), focused, theme, frame, area);
    screen.list.draw(&GridStyle { focused, marks, empty: "No runs yet. Press n to start one." }, theme, frame, inside);
}

fn draw_chart(screen: &RunsScreen, shared: Shared, frame: &mut Frame, area: Rect) {
    let (theme, focused) = (shared.theme, screen.focus == Focus::Chart);
    let with_trace = |id| Some((shared.listing.run(id)?, screen.traces.get(&id)?.as_slice()));
    let charted: Vec<_> = screen.charted(shared.marks).into_iter().filter_map(with_trace).collect();
    let cost = charted.last().map(|(run, _)| Label::of(&Measure::cost_of(run.settings.rules.model)).heading);
    let heading =
        format!("{} over {}time", cost.as_deref().unwrap_or("Cost"), if shared.log_time { "log " } else { "" });
    let inside = panel(title(&heading, focused, theme), focused, theme, frame, area);
    Chart::of_costs(&charted).draw(shared.log_time, theme, frame, inside);
}

fn draw_details(screen: &RunsScreen, shared: Shared, frame: &mut Frame, area: Rect) {
    let (theme, focused) = (shared.theme, screen.focus == Focus::Details);
    let Some(run) = screen.list.selected_run().and_then(|id| shared.listing.run(id)) else { return };
    let inside = panel(title(&run.label(), focused, theme), focused, theme, frame, area).inner(Margin::new(1, 0));
    let incomplete = run.plan.filter(|_| run.is_incomplete());
    let unserved = incomplete.map(|plan| format!("{} unserved; Enter shows why.", counted(plan.unserved, "request")));
    let errors = run.error.iter().chain(&unserved).flat_map(|error| wrap(error, inside.width));
    let lines = errors.map(|line| Line::styled(line, theme.bad)).chain(name_value_lines(&figures(run), inside.width));
    frame.render_widget(Text::from_iter(lines), inside);
}
