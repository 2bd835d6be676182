//! How events change the state.

use crossterm::event::{Event as Input, KeyCode, KeyEvent, KeyModifiers};
use tui_input::backend::crossterm::EventHandler;

use super::action::{Action, Tab};
use super::event::Event;
use super::forms::{Form, Outcome};
use super::listing::Listing;
use super::message::{Effect, Reply, Request};
use super::overlay::Overlay;
use super::perform::{act, go_to};
use super::state::State;
use crate::domain::text::{counted, grouped};
use crate::store::Kind;

/// The most characters of a paste that are typed.
const LONGEST_PASTE: usize = 4096;

pub fn update(state: &mut State, event: Event) -> Vec<Effect> {
    let (mut effects, tab) = (Vec::new(), state.tab);
    match event {
        Event::Key(key) => effects.extend(press(state, key)),
        Event::Paste(text) => paste(state, &text),
        Event::Resized | Event::TerminalGone => {}
        Event::Listing(listing) => update_listing(state, listing),
        Event::Contents(view) => state.catalogue.show(*view),
        Event::Files(hints) => {
            if let Some(Overlay::Form(form)) = &mut state.overlay {
                form.hints = hints;
            }
        }
        Event::Traces(traces) => state.runs.traces = traces,
        Event::Plan(view) => {
            state.plans.show(*view);
            if let Some(Overlay::Palette(mut palette)) = state.overlay.take_if(|it| matches!(it, Overlay::Palette(_))) {
                palette.fill(state);
                state.overlay = Some(Overlay::Palette(palette));
            }
        }
        Event::Copied(report) => state.show_status(report),
        Event::Comparison(view) => state.compare.show(*view),
        Event::Study(view) => state.studies.show(*view),
        Event::Reply(reply) => on_reply(state, reply),
        Event::LoadFailed(error) => state.show_error(error),
    }
    state.zoomed &= state.tab == tab;
    if state.tab == Tab::Runs {
        state.runs.list.refresh(&state.listing, state.now);
    }
    let wanted = state.wanted();
    if wanted != state.watch {
        state.watch = wanted.clone();
        effects.push(Effect::Send(Request::Watch(wanted)));
    }
    effects
}

fn press(state: &mut State, key: KeyEvent) -> Option<Effect> {
    state.status_line = None;
    let action = state.keymap.action(state.tab, key);
    let works_anywhere = key.modifiers.contains(KeyModifiers::CONTROL)
        && matches!(action, Some(Action::Quit | Action::Suspend | Action::Repaint));
    match state.overlay.take_if(|_| !works_anywhere) {
        Some(overlay) => press_in(state, overlay, key),
        None => act(state, action?),
    }
}

fn update_listing(state: &mut State, listing: Listing) {
    state.marks.retain(|&id| listing.run(id).is_some());
    state.compare.plans.retain(|&id| listing.run(id).is_some());
    state.catalogue.update_listing(&listing);
    state.runs.list.invalidate();
    state.plans.update_listing(&listing);
    state.studies.update_listing(&listing);
    state.listing = listing;
}

/// A form waits for its reply, so that an error loses nothing that was typed.
fn on_reply(state: &mut State, reply: Result<Reply, String>) {
    let waiting = state.overlay.take_if(|overlay| matches!(overlay, Overlay::Form(form) if form.is_waiting()));
    match (reply, waiting) {
        (Err(error), Some(Overlay::Form(mut form))) => {
            form.refuse(error);
            state.overlay = Some(Overlay::Form(form));
        }
        (Err(error), _) => state.show_error(error),
        (Ok(Reply::Status(text)), _) => state.show_status(text),
        (Ok(Reply::Notice(title, lines)), _) => {
            state.status_line = None;
            match state.overlay {
                None => state.overlay = Some(Overlay::notice(title, lines)),
                // What is being typed meanwhile is not thrown away.
                Some(_) => state.show_status(lines.join(" ")),
            }
        }
        (Ok(Reply::Question(question, request)), _) => {
            state.overlay = state.overlay.take().or(Some(Overlay::confirm(question, *request)))
        }
        (Ok(Reply::StartedSeveral(runs, note)), _) => {
            state.show_run(runs[0]);
            state.marks = runs;
            note.into_iter().for_each(|note| state.show_status(note));
        }
        (Ok(Reply::Queued(queued, warnings)), _) => {
            let (name, all) = (&queued.study.name, counted(queued.study.tally.total(), "run"));
            state.jump(Tab::Studies);
            state.studies.select(name);
            state.show_status(format!(
                "Queued {} of the {all} of {name}. {}",
                grouped(queued.runs.len()),
                warnings.join(". ")
            ));
        }
        (Ok(Reply::Started(id, note)), _) => {
            state.show_run(id);
            note.into_iter().for_each(|note| state.show_status(note));
        }
        (Ok(Reply::Repairing(plans, notes)), _) => {
            state.compare.show_work(plans);
            state.jump(Tab::Compare);
            let notes: String = notes.iter().map(|note| format!(" Note: {note}.")).collect();
            state.show_status(format!("Planning the repair as {}.{notes}", plans[1]));
        }
        (Ok(Reply::Adopted(id, warnings)), _) => {
            state.jump(Tab::Plans);
            state.plans.list.select_run(id);
            state.show_status(format!("Stored plan {id}. Press b to build on it. {}", warnings.join(". ")));
        }
        (Ok(Reply::Stored { entries, warnings }), _) => {
            state.jump(Tab::Catalogue);
            // Each list's cursor goes to its first new entry, and the demands get the focus, as a run starts from them.
            let (demands, others): (Vec<_>, Vec<_>) = entries.iter().partition(|entry| entry.kind == Kind::Demands);
            others.into_iter().chain(demands.first().copied()).for_each(|entry| state.catalogue.select(entry));
            let stored =
                entries.iter().map(|entry| format!("Stored {} {}: {}.", entry.kind, entry.revision, entry.size));
            match warnings.is_empty() || state.overlay.is_some() {
                true => state.show_status(stored.chain(warnings).collect::<Vec<_>>().join(" ")),
                false => {
                    state.overlay =
                        Some(Overlay::notice("Stored", stored.chain(warnings.iter().map(|it| format!("Note: {it}")))))
                }
            }
        }
    }
}

/// Handles a key for an overlay that has been taken off the state, and puts it back unless it closes.
fn press_in(state: &mut State, mut overlay: Overlay, key: KeyEvent) -> Option<Effect> {
    let mut effect = None;
    match (&mut overlay, key.code) {
        (Overlay::Filter(_), KeyCode::Esc) => {
            state.screen().grid()?.set_filter("");
            return None;
        }
        (Overlay::Form(form), KeyCode::Esc) => {
            if !form.go_back() {
                return None;
            }
        }
        (_, KeyCode::Esc) => return None,
        (Overlay::Form(form), _) => match form.press(key, &state.for_forms()) {
            Outcome::Stay => {}
            Outcome::Submit(request) => {
                remember(state, form);
                effect = Some(Effect::Send(*request));
            }
            Outcome::Copy(command) => effect = Some(Effect::Copy(command)),
        },
        (Overlay::Notice { request, .. }, KeyCode::Char('y' | 'Y') | KeyCode::Enter) => {
            return request.take().map(|request| Effect::Send(*request));
        }
        (Overlay::Notice { request: Some(_), .. }, KeyCode::Char('n' | 'N' | 'q')) => return None,
        (Overlay::Notice { request: Some(_), .. }, _) => {}
        (Overlay::Notice { request: None, .. }, _) => {
            return act(state, state.keymap.action(state.tab, key).filter(|&it| it != Action::Quit)?);
        }
        (Overlay::Help(grid), _) => match state.keymap.action(state.tab, key) {
            Some(Action::Move(motion)) => grid.go(motion),
            _ => return None,
        },
        (Overlay::Palette(palette), KeyCode::Enter) => return go_to(state, palette.chosen()?),
        (Overlay::Palette(palette), _) => palette.press(key),
        (Overlay::Filter(_), KeyCode::Enter | KeyCode::Up | KeyCode::Down) => return None,
        (Overlay::Filter(input), _) => {
            input.handle_event(&Input::Key(key));
            state.screen().grid()?.set_filter(input.value());
        }
    }
    state.overlay = Some(overlay);
    effect
}

/// Pasted text is typed into whatever takes text, and is never taken for keys.
fn paste(state: &mut State, text: &str) {
    for letter in text.trim().chars().take(LONGEST_PASTE).map(|letter| if letter.is_control() { ' ' } else { letter }) {
        let takes_text = |overlay: &mut Overlay| match overlay {
            Overlay::Form(form) => form.takes_paste(),
            Overlay::Palette(..) | Overlay::Filter(_) => true,
            Overlay::Notice { .. } | Overlay::Help(_) => false,
        };
        if let Some(overlay) = state.overlay.take_if(takes_text) {
            press_in(state, overlay, KeyCode::Char(letter).into());
        }
    }
}

/// The next form starts where this one ended.
fn remember(state: &mut State, form: &Form) {
    if let Some(list) = form.chosen_equipment(&state.listing) {
        state.last_choices.equipment = Some(list.into());
    }
    let Some((demands, values)) = form.run_choices() else { return };
    state.last_choices.run = values;
    let chosen = state.listing.demands.iter().filter(|entry| entry.name() == demands);
    chosen.for_each(|entry| state.catalogue.select(entry));
}
