//! Screen 2: runs as they go, with their costs over time.

use std::collections::BTreeMap;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::style::Style;
use ratatui::text::{Line, Text};

use super::run_list::{ListRow, RunList, cheaper_plan_offer};
use super::{DrawContext, Screen, wrapped_step};
use crate::audit::Measure;
use crate::console::listing::Listing;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::grid::{Grid, GridStyle};
use crate::console::widgets::{name_value_lines, panel, title, wrap};
use crate::domain::text::{counted, duration, grouped};
use crate::report::Label;
use crate::runs::KnownPlan;
use crate::solve::Point;
use crate::store::studies::Study;
use crate::store::{Run, RunId, RunStatus};

/// More curves could not be told apart, and each is read again whenever one of them moves.
const MOST_CHARTED: usize = 8;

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
    pub list: RunList,
    pub traces: BTreeMap<RunId, Vec<Point>>,
}

impl RunsScreen {
    /// The marked runs and the selected ones.
    fn wanted(&self, marks: &[RunId]) -> Vec<RunId> {
        let mut wanted = [marks, self.list.selected_runs()].concat();
        wanted.sort_unstable();
        wanted.dedup();
        wanted
    }

    /// The marked runs and the selected ones. Of too many: that under the cursor, the running, and the cheapest. Others that
    /// are queued have nothing to draw.
    pub fn charted(&self, marks: &[RunId], listing: &Listing) -> Vec<RunId> {
        let (mut charted, cursor) = (self.wanted(marks), self.list.grid.selected_run());
        charted.retain(|&id| Some(id) == cursor || listing.run(id).is_some_and(|run| run.status != RunStatus::Queued));
        charted.sort_by_cached_key(|&id| {
            let rank =
                |run: &Run| (run.status != RunStatus::Running, run.cost().is_none() || run.is_incomplete(), run.cost());
            (Some(id) != cursor, listing.run(id).map(rank))
        });
        charted.truncate(MOST_CHARTED);
        charted.sort_unstable();
        charted
    }

    pub fn selected_study<'a>(&self, listing: &'a Listing) -> Option<&'a Study> {
        if let ListRow::Study(id, _) = self.list.selected()? { listing.study(*id) } else { None }
    }
}

impl Screen for RunsScreen {
    fn grid(&mut self) -> Option<&mut Grid> {
        Some(&mut self.list.grid)
    }

    fn panes(&self) -> Vec<String> {
        PANES.iter().map(|pane| format!("{pane:?}")).collect()
    }

    fn focus(&mut self, pane: usize) {
        self.focus = PANES[pane];
    }

    fn draw_focused(&self, context: DrawContext, frame: &mut Frame, area: Rect) {
        match self.focus {
            Focus::Chart if self.list.selected().is_some() => draw_chart(self, context, frame, area),
            Focus::Details if self.list.selected().is_some() => draw_details(self, context, frame, area),
            _ => draw_list(self, context, frame, area),
        }
    }

    fn cycle(&mut self, step: isize) {
        self.focus(wrapped_step(
            self.focus as usize,
            step,
            if self.list.selected().is_some() { PANES.len() } else { 1 },
        ));
    }

    fn open(&mut self) {
        self.list.grid.toggle_group();
    }

    fn close(&mut self) -> bool {
        std::mem::take(&mut self.focus) != Focus::List || self.list.grid.fold_group()
    }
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
    pairs.extend(status.current.filter(|_| is_running).map(|current| ("current", grouped(run.shown(current)))));
    pairs.extend(run.cost().filter(|_| !run.is_incomplete()).map(|best| ("best", grouped(best))));
    pairs.extend((run.status != RunStatus::Queued).then(|| ("time", duration(progress.seconds))));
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

pub fn draw(screen: &RunsScreen, context: DrawContext, frame: &mut Frame, area: Rect) {
    if screen.list.selected().is_none() {
        return draw_list(screen, context, frame, area);
    }
    let height = (screen.list.grid.height() + 2).clamp(6, (area.height * 2 / 5).max(6));
    let [top, below] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
    let [left, right] =
        Layout::horizontal([Constraint::Fill(1), Constraint::Length((area.width / 4).clamp(28, 44))]).areas(below);
    draw_list(screen, context, frame, top);
    draw_chart(screen, context, frame, left);
    draw_details(screen, context, frame, right);
}

fn draw_list(screen: &RunsScreen, DrawContext { theme, marks, .. }: DrawContext, frame: &mut Frame, area: Rect) {
    let focused = screen.focus == Focus::List;
    let inside = panel(title("Runs", focused, theme), focused, theme, frame, area);
    screen.list.grid.draw(
        &GridStyle { focused, marks, empty: "No runs yet. Press n to start one." },
        theme,
        frame,
        inside,
    );
}

fn draw_chart(screen: &RunsScreen, context: DrawContext, frame: &mut Frame, area: Rect) {
    let (theme, focused) = (context.theme, screen.focus == Focus::Chart);
    let with_trace = |id| Some((context.listing.run(id)?, screen.traces.get(&id)?.as_slice()));
    let charted: Vec<_> = screen.charted(context.marks, context.listing).into_iter().filter_map(with_trace).collect();
    let cost = charted.last().map(|(run, _)| match run.look_ahead {
        Some(_) => "Discounted spend".into(),
        None => Label::of(&Measure::cost_of(run.settings.rules.model)).heading,
    });
    let mut heading =
        format!("{} over {}time", cost.as_deref().unwrap_or("Cost"), if context.log_time { "log " } else { "" });
    let wanted = screen.wanted(context.marks).len();
    if wanted > MOST_CHARTED && charted.len() == MOST_CHARTED {
        heading += &format!(", for {MOST_CHARTED} of {} runs", grouped(wanted));
    }
    let inside = panel(title(&heading, focused, theme), focused, theme, frame, area);
    Chart::of_costs(&charted).draw(context.log_time, theme, frame, inside);
}

fn draw_details(screen: &RunsScreen, DrawContext { theme, listing, .. }: DrawContext, frame: &mut Frame, area: Rect) {
    let (run, study) = (screen.list.grid.selected_run().and_then(|id| listing.run(id)), screen.selected_study(listing));
    let heading = run.map(Run::label).or(study.map(|study| study.name.clone())).unwrap_or_default();
    let focused = screen.focus == Focus::Details;
    let inside = panel(title(&heading, focused, theme), focused, theme, frame, area).inner(Margin::new(1, 0));
    let paragraph = |text: &str, style: Style| {
        let lines = if text.is_empty() { Vec::new() } else { wrap(text, inside.width) };
        lines.into_iter().map(move |line| Line::styled(line, style))
    };
    let mut lines = Vec::new();
    if let Some(study) = study {
        let runs = counted(screen.list.selected_runs().len(), "run");
        let about = format!("A study of {runs}: {}. Enter folds and unfolds it, and 5 shows its table.", study.tally);
        lines.extend([&about, &study.note].into_iter().flat_map(|text| paragraph(text, Style::new())));
    }
    if let Some(run) = run {
        let incomplete = run.result().filter(|_| run.is_incomplete());
        let unserved =
            incomplete.map(|plan| format!("{} unserved; Enter shows why.", counted(plan.unserved, "request")));
        lines.extend(run.error.iter().chain(&unserved).flat_map(|error| paragraph(error, theme.bad)));
        let changed: Vec<&str> = run.inputs().filter_map(|had| Some(listing.successor(had)?.name())).collect();
        if !changed.is_empty() {
            lines.extend(paragraph(
                &format!("Changed since: {}. r reruns on the latest.", changed.join(", ")),
                theme.warning,
            ));
        }
        if let Some(known) = KnownPlan::cheaper_than(run, &listing.runs) {
            lines.extend(paragraph(&cheaper_plan_offer(&known), theme.warning));
        }
        let settings = listing.distinctions.get(&run.id).map(|distinction| distinction.spell(run)).unwrap_or_default();
        // With the focus they are whole, and otherwise leave room for the figures.
        let most = if focused { usize::MAX } else { 2 };
        lines.extend([&settings, &run.note].into_iter().flat_map(|text| paragraph(text, Style::new()).take(most)));
        // Names and values that stand far apart are hard to pair.
        lines.extend(name_value_lines(&figures(run), inside.width.min(44)));
    }
    frame.render_widget(Text::from(lines), inside);
}
