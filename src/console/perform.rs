//! What each action does.

use std::collections::BTreeSet;

use super::action::{Action, Operation, Tab};
use super::forms::{Form, Purpose};
use super::marked;
use super::message::{Effect, Request, StudyRequest};
use super::overlay::Overlay;
use super::palette::{Destination, Palette};
use super::screens::contents::Row;
use super::state::State;
use crate::domain::Swap;
use crate::domain::text::{counted, some_of};
use crate::store::{Edit, Entry, Kind, Run, RunId};

pub fn act(state: &mut State, action: Action) -> Option<Effect> {
    match action {
        Action::Show(Tab::Compare) if has_new_marks(state) => compare(state),
        Action::Show(tab) => {
            if let Some(id) = state.selected_run().map(|run| run.id).filter(|_| tab == Tab::Plans) {
                state.plans.list.select_run(id);
            }
            if let Some(name) =
                state.selected_study().map(|study| study.name.clone()).filter(|_| state.tab == Tab::Runs)
            {
                state.studies.select(&name);
            }
            (state.tab, state.came_from) = (tab, Vec::new());
        }
        Action::Move(motion) => state.screen().go(motion),
        Action::NextPane => state.screen().cycle(1),
        Action::PreviousPane => state.screen().cycle(-1),
        Action::Zoom => state.zoomed = !state.zoomed,
        Action::Open if state.tab == Tab::Catalogue && state.catalogue.in_pages => edit_row(state, false)?,
        Action::Open if state.selected_run().is_some_and(|run| run.plan.is_none() && run.error.is_some()) => {
            return act(state, Action::Log);
        }
        Action::Open => open(state),
        Action::Back => back(state),
        Action::Filter => state.overlay = Some(Overlay::Filter(state.screen().grid()?.filter().into())),
        Action::Sort => state.screen().grid()?.sort_by_next(),
        Action::Reverse => state.screen().grid()?.reverse(),
        Action::Mark if state.tab == Tab::Catalogue => mark_forecast(state),
        Action::Mark => marked::toggle(state),
        Action::Unmark => {
            state.marks.clear();
            state.plans.set_failed(Vec::new());
            state.catalogue.unmark(&state.listing);
        }
        Action::Compare => compare(state),
        Action::Reference => state.compare.next_reference(),
        Action::Differences => state.compare.only_differences = !state.compare.only_differences,
        Action::NextView if state.tab == Tab::Compare => state.compare.pages.next_view(),
        Action::NextView => state.plans.pages.next_view(),
        Action::OnMap => state.plans.toggle_map(),
        Action::Fail => {
            let next = state.plans.toggle_failure()?;
            state.show_status(next);
        }
        Action::Repair => return state.plans.repair().map_err(|lack| state.show_error(lack)).ok().map(Effect::Send),
        Action::Build => open_form(state, Purpose::Build(to_build_on(state)?)),
        Action::Series if state.tab == Tab::Catalogue => open_form(state, Purpose::Series(None)),
        Action::Series => open_form(state, Purpose::Series(Some(to_build_on(state)?))),
        Action::Adopt => open_form(state, Purpose::Adopt),
        Action::Reserve => open_form(state, Purpose::Reserve),
        Action::LogTime => state.log_time = !state.log_time,
        Action::NewRun => open_form(state, Purpose::Run),
        Action::Rerun => return marked::repeat(state),
        Action::RerunChanged if state.selected_run()?.look_ahead.is_some() => {
            open_form(state, Purpose::Series(Some(state.selected_run()?.clone().into())))
        }
        Action::RerunChanged => open_form(state, Purpose::Rerun(state.selected_run()?.clone().into())),
        Action::Study => open_form(state, Purpose::Study),
        Action::Figure(step) => state.studies.next_figure(step),
        Action::Axis => state.studies.next_axis(),
        Action::Resume => return on_study(state, StudyRequest::Resume).map(Effect::Send),
        Action::Continue => return marked::resume(state),
        Action::Stop if state.tab == Tab::Studies => return on_study(state, StudyRequest::Stop).map(Effect::Send),
        Action::Export if is_for_study(state) => {
            open_form(state, Purpose::ExportStudy(state.selected_study()?.name.clone(), state.studies.shows_runs()))
        }
        Action::Delete if is_for_study(state) => {
            let study = state.selected_study()?;
            let runs = counted(study.tally.total(), "run");
            let question =
                format!("Delete study {}, with its {runs} and their plans? This cannot be undone.", study.name);
            state.overlay = Some(Overlay::confirm(question, on_study(state, StudyRequest::Delete)?));
        }
        Action::Stop => return marked::stop(state),
        Action::NewNetwork => open_form(state, Purpose::NewNetwork),
        Action::AddRow => edit_row(state, true)?,
        Action::Operate(operation) => match selected_entry(state)? {
            entry if entry.kind != Kind::Demands && operation != Operation::Copy => {
                state.show_error("That is for demand sets. Tab goes to them.")
            }
            entry => open_form(state, Purpose::Operate(entry.into(), operation)),
        },
        Action::Note if state.tab == Tab::Catalogue => open_form(state, Purpose::Note(selected_entry(state)?.into())),
        Action::Note => {
            let runs =
                marked::chosen(state, |_| true)?.into_iter().filter_map(|id| state.listing.run(id).cloned()).collect();
            open_form(state, Purpose::NoteRuns(runs));
        }
        Action::Verify => {
            let plans = with_plans(state)?;
            return Some(Effect::Send(Request::Verify(plans)));
        }
        Action::Check => {
            state.show_status("Checking the database, every revision and every plan…");
            return Some(Effect::Send(Request::Check));
        }
        Action::Backup => open_form(state, Purpose::Backup),
        Action::Undo => return Some(Effect::Send(Request::Undo(selected_entry(state)?))),
        Action::Race => open_form(state, Purpose::Race),
        Action::Log => return Some(Effect::Send(Request::Log(state.selected_run()?.id))),
        Action::CopyCommand => {
            let runs = marked::chosen(state, |_| true)?.into_iter().filter_map(|id| state.listing.run(id));
            return Some(Effect::Copy(Vec::from_iter(runs.map(|run| state.for_forms().command_of(run))).join("; ")));
        }
        Action::Export if state.tab == Tab::Catalogue => {
            open_form(state, Purpose::ExportEntry(selected_entry(state)?.into()))
        }
        Action::Export if state.tab == Tab::Compare => {
            let plans = Some(state.compare.plans.clone()).filter(|plans| !plans.is_empty())?;
            open_form(state, Purpose::Export(plans))
        }
        Action::Export => {
            let plans = with_plans(state)?;
            open_form(state, Purpose::Export(plans));
        }
        Action::Import => open_form(state, Purpose::Import),
        Action::Generate => open_form(state, Purpose::Generate),
        Action::Rename if state.tab == Tab::Catalogue => {
            open_form(state, Purpose::Rename(selected_entry(state)?.into()))
        }
        Action::Rename => open_form(state, Purpose::NameRun(state.selected_run()?.clone().into())),
        Action::Delete if state.tab == Tab::Catalogue => return delete_from_catalogue(state),
        Action::Delete => marked::delete(state),
        Action::Palette => state.overlay = Some(Overlay::Palette(Palette::open(state).into())),
        Action::Help => state.overlay = Some(Overlay::help(&state.keymap, state.tab)),
        Action::Repaint => return Some(Effect::Repaint),
        Action::Suspend => return Some(Effect::Suspend),
        Action::Quit => return Some(Effect::Quit),
    }
    None
}

/// Does or shows what was chosen in the palette.
pub fn go_to(state: &mut State, destination: Destination) -> Option<Effect> {
    let tab = match destination {
        Destination::Action(action) => return act(state, action),
        Destination::Pane(tab, name) => {
            state.jump(tab);
            let pane = state.screen().panes().iter().position(|pane| *pane == name)?;
            state.screen().focus(pane);
            tab
        }
        Destination::Entry(entry) => {
            state.catalogue.select(&entry);
            Tab::Catalogue
        }
        Destination::Run(id) => {
            state.show_run(id);
            Tab::Runs
        }
        Destination::Study(name) => {
            state.studies.select(&name);
            Tab::Studies
        }
    };
    state.jump(tab);
    None
}

/// Whether an action is meant for a study as a whole, and not for marked runs.
fn is_for_study(state: &State) -> bool {
    state.tab == Tab::Studies || state.selected_study().is_some() && state.marks.is_empty()
}

fn selected_entry(state: &State) -> Option<Entry> {
    state.catalogue.selected(&state.listing).filter(|_| state.tab == Tab::Catalogue).cloned()
}

fn on_study(state: &State, request: fn(String) -> StudyRequest) -> Option<Request> {
    state.selected_study().map(|study| Request::Study(request(study.name.clone())))
}

fn edit_row(state: &mut State, blank: bool) -> Option<()> {
    let purpose = Purpose::Row(selected_entry(state)?.into(), state.catalogue.row(&state.listing, blank)?.into());
    open_form(state, purpose);
    Some(())
}

fn open_form(state: &mut State, purpose: Purpose) {
    match Form::new(purpose, &state.for_forms()) {
        Ok(form) => state.overlay = Some(Overlay::Form(form.into())),
        Err(lack) => state.show_error(lack),
    }
}

fn no_plan(run: &Run) -> String {
    format!("{} has no plan{}.", run.id, if run.status.is_active() { " yet" } else { "" })
}

/// The selected run or, if it has looked ahead, that of its last period.
fn selected_plan(state: &State) -> Option<&Run> {
    let run = state.selected_run()?;
    run.look_ahead.as_ref().and_then(|it| state.listing.run(*it.plans.last()?)).or(Some(run))
}

/// The selected plan's run, unless it looks ahead and its periods have no runs yet.
fn to_build_on(state: &State) -> Option<Box<Run>> {
    selected_plan(state).filter(|run| run.look_ahead.is_none()).map(|run| run.clone().into())
}

fn mark_forecast(state: &mut State) {
    match selected_entry(state).filter(|entry| entry.kind == Kind::Demands) {
        None => state.show_error("Demand sets can be marked, to be planned as a series. Tab goes to them."),
        Some(set) => {
            state.catalogue.toggle_mark(&set, &state.listing);
            let names = Vec::from_iter(state.catalogue.marked(&state.listing).into_iter().map(Entry::name));
            if !names.is_empty() {
                state.show_status(format!("B plans a series of {}.", some_of(&names, 6)));
            }
        }
    }
}

/// The selected plan, or an error on the status line.
fn with_plan(state: &mut State) -> Option<RunId> {
    let run = selected_plan(state)?;
    if run.plan.is_some() {
        return Some(run.id);
    }
    state.show_error(no_plan(run));
    None
}

/// The chosen runs that have a plan, or an error on the status line.
fn with_plans(state: &mut State) -> Option<Vec<RunId>> {
    let runs = marked::chosen(state, |run| run.plan.is_some())?;
    if state.listing.run(runs[0])?.plan.is_some() { Some(runs) } else { with_plan(state).map(|id| vec![id]) }
}

fn open(state: &mut State) {
    if state.tab == Tab::Plans || state.selected_run().is_none() {
        state.screen().open();
    } else if let Some(id) = with_plan(state) {
        if state.selected_run().is_some_and(|run| run.id != id) {
            state.plans.open_on_series(id);
        }
        state.jump(Tab::Plans);
        state.plans.list.select_run(id);
        state.plans.in_pages = true;
    }
}

fn back(state: &mut State) {
    if let Some(grid) = state.screen().grid().filter(|grid| !grid.filter().is_empty()) {
        return grid.set_filter("");
    }
    if state.screen().step_back() || std::mem::take(&mut state.zoomed) {
        return;
    }
    if !state.screen().close() || state.tab == Tab::Plans && !state.plans.in_pages {
        state.tab = state.came_from.pop().unwrap_or(state.tab);
    }
}

/// Whether several runs are marked, and they are not the ones that are being compared.
fn has_new_marks(state: &State) -> bool {
    state.marks.len() > 1 && BTreeSet::from_iter(&state.marks) != BTreeSet::from_iter(&state.compare.plans)
}

fn compare(state: &mut State) {
    let mut chosen = state.marks.clone();
    if chosen.is_empty() && state.tab == Tab::Runs && state.selected_study().is_some() {
        chosen = marked::chosen(state, |run| run.plan.is_some()).unwrap_or_default();
    }
    if chosen.is_empty() && state.tab == Tab::Studies {
        chosen.extend(state.selected_run().and_then(|run| state.studies.reference(run.id, &state.listing)));
    }
    if let [only] = chosen[..] {
        chosen.extend(state.selected_run().map(|run| run.id).filter(|&id| id != only));
    }
    if chosen.is_empty() {
        chosen.extend(state.selected_run().filter(|run| run.look_ahead.is_some()).map(|run| run.id));
    }
    // A run that has looked ahead stands for the plans of its periods.
    let periods =
        |id: RunId| Some(state.listing.run(id)?.look_ahead.as_ref()?.plans.clone()).filter(|it| !it.is_empty());
    let chosen: BTreeSet<RunId> = chosen.into_iter().flat_map(|id| periods(id).unwrap_or(vec![id])).collect();
    let planless = chosen.iter().filter_map(|&id| state.listing.run(id)).find(|run| run.plan.is_none());
    match (chosen.len(), planless) {
        (0 | 1, _) => state.show_error("Mark two or more runs or plans with Space first."),
        (_, Some(run)) => state.show_error(no_plan(run)),
        (_, None) => {
            // The oldest is the natural reference.
            state.compare.start(chosen.into_iter().collect());
            state.jump(Tab::Compare);
        }
    }
}

fn delete_from_catalogue(state: &mut State) -> Option<Effect> {
    let entry = &selected_entry(state)?;
    if state.catalogue.in_pages {
        fn removal<T>(name: String) -> Swap<T> {
            Swap { old: Some(name), new: None }
        }
        let (what, edit) = match state.catalogue.row(&state.listing, false)? {
            Row::Node(Some(node)) => (format!("node {} and its links", node.name), Edit::Node(removal(node.name))),
            Row::Link(Some(link)) => (format!("link {}", link.id), Edit::Link(removal(link.id))),
            Row::Mode(Some(row)) => (format!("mode {}", row.mode), Edit::Mode(removal(row.mode))),
            Row::Demand(Some(row)) => (format!("demand {}", row.id), Edit::Demand(removal(row.id))),
            _ => return None,
        };
        return Some(Effect::Send(Request::AskToRemove(entry.clone(), edit, what)));
    }
    let dependants: Vec<String> =
        state.listing.runs.iter().rev().filter(|run| run.uses(entry)).map(|run| run.id.to_string()).collect();
    let consequence = match dependants.is_empty() {
        true => "No plan depends on it. This cannot be undone.".into(),
        false => format!("These plans were made from it, and keep their copy: {}.", some_of(&dependants, 12)),
    };
    let sets = state
        .listing
        .demands
        .iter()
        .filter(|set| entry.kind == Kind::Network && set.network.as_deref() == Some(entry.name()));
    let orphans = match &Vec::from_iter(sets.map(Entry::name))[..] {
        [] => String::new(),
        sets => format!("These demand sets stay, and will belong to no network: {}. ", some_of(sets, 8)),
    };
    let question = format!("Delete {} {}? {orphans}{consequence}", entry.kind, entry.name());
    state.overlay = Some(Overlay::confirm(question, Request::Delete(entry.clone())));
    None
}
