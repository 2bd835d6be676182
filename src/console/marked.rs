//! The actions that apply to the marked runs or, failing those, to the row under the cursor.

use super::action::Tab;
use super::message::{Effect, Request};
use super::overlay::Overlay;
use super::state::State;
use crate::domain::text::{counted, some_of};
use crate::runs::KnownPlan;
use crate::store::{Run, RunId, RunStatus};

/// `#3`, or `3 runs (#1, #2, #5)`.
pub fn spell_runs(runs: &[RunId]) -> String {
    let names = some_of(&Vec::from_iter(runs.iter().map(RunId::to_string)), 8);
    if runs.len() == 1 { names } else { format!("{} ({names})", counted(runs.len(), "run")) }
}

/// The run under the cursor, or the runs of the study there.
fn selected(state: &State) -> Vec<RunId> {
    match state.tab {
        Tab::Runs => state.runs.list.selected_runs().iter().rev().copied().collect(),
        _ => state.selected_run().map(|run| run.id).into_iter().collect(),
    }
}

/// The marked runs that an action suits, oldest first. Inside a plan the marks are out of sight, and do not count.
pub fn marked(state: &State, suits: fn(&Run) -> bool) -> Vec<RunId> {
    let are_in_sight = state.tab == Tab::Runs || state.tab == Tab::Plans && !state.plans.in_pages;
    let mut marked = state.marks.clone();
    marked.retain(|&id| are_in_sight && state.listing.run(id).is_some_and(suits));
    marked.sort_unstable();
    marked
}

/// The runs that an action applies to: the marked ones that it suits, or else such selected ones. Failing both it is the
/// run under the cursor, so that the action can say why not.
pub fn chosen(state: &State, suits: fn(&Run) -> bool) -> Option<Vec<RunId>> {
    let mut selected = selected(state);
    selected.retain(|&id| state.listing.run(id).is_some_and(suits));
    let cursor = state.selected_run().map(|run| run.id).into_iter().collect();
    [marked(state, suits), selected, cursor].into_iter().find(|runs| !runs.is_empty())
}

/// Marks the selected runs, or unmarks them if any is marked.
pub fn toggle(state: &mut State) {
    let (selected, before) = (selected(state), state.marks.len());
    state.marks.retain(|id| !selected.contains(id));
    if state.marks.len() == before {
        state.marks.extend(selected);
    }
}

/// Asks first, unless the runs are the one under the cursor: marks are easily left over from a comparison.
fn start(state: &mut State, verb: &str, suits: fn(&Run) -> bool, request: fn(Vec<RunId>) -> Request) -> Option<Effect> {
    let runs = chosen(state, suits)?;
    if state.selected_run().is_some_and(|run| runs == [run.id]) {
        return Some(Effect::Send(request(runs)));
    }
    let question = format!("{verb} {}?{}", spell_runs(&runs), hint_on_marks(state, &runs));
    state.overlay = Some(Overlay::confirm(question, request(runs)));
    None
}

fn hint_on_marks(state: &State, runs: &[RunId]) -> &'static str {
    let is_the_cursors = state.selected_run().is_some_and(|run| runs == [run.id]);
    match !is_the_cursors && runs.iter().all(|id| state.marks.contains(id)) {
        true => " This goes by the marks, which U clears.",
        false => "",
    }
}

pub fn repeat(state: &mut State) -> Option<Effect> {
    start(state, "Rerun", |_| true, Request::Repeat)
}

pub fn resume(state: &mut State) -> Option<Effect> {
    let cheaper = state.selected_run().and_then(|run| Some((run, KnownPlan::cheaper_than(run, &state.listing.runs)?)));
    let has_ended_early = |run: &Run| !run.status.is_active() && run.status != RunStatus::Done;
    if let Some((run, known)) = cheaper.filter(|_| marked(state, has_ended_early).is_empty()) {
        let (network, demands, max_moves, equipment) = Default::default();
        let (run, settings, start_from) = (run.id, run.settings.clone(), Some(known.id));
        return Some(Effect::Send(Request::Rerun {
            run,
            network,
            demands,
            settings,
            max_moves,
            equipment,
            start_from,
        }));
    }
    start(state, "Go on with", has_ended_early, Request::Resume)
}

pub fn stop(state: &State) -> Option<Effect> {
    Some(Effect::Send(Request::Stop(chosen(state, |run| run.status.is_active())?)))
}

pub fn delete(state: &mut State) {
    let Some(runs) = chosen(state, |_| true) else { return };
    let (all, is_chosen) = (&state.listing.runs, |id: RunId| runs.binary_search(&id).is_ok());
    if let Some(run) = all.iter().find(|run| is_chosen(run.id) && run.status.is_active()) {
        return state.show_error(format!("Run {} has not ended; stop it first.", run.id));
    }
    let built_on =
        |run: &Run| Some((run.id, run.base?.plan)).filter(|&(child, base)| is_chosen(base) && !is_chosen(child));
    if let Some((child, base)) = all.iter().find_map(built_on) {
        return state.show_error(format!("Run {child} is built on {base}; delete that first."));
    }
    let what = match state.listing.run(runs[0]).filter(|_| runs.len() == 1) {
        Some(run) if run.look_ahead.is_some() => format!("run {}, but not the plans of its periods", run.label()),
        Some(run) => format!("run {} on {}, and its plan", run.label(), run.demands),
        None => format!("{}, and their plans", spell_runs(&runs)),
    };
    let question = format!("Delete {what}? This cannot be undone.{}", hint_on_marks(state, &runs));
    state.overlay = Some(Overlay::confirm(question, Request::DeleteRuns(runs)));
}
