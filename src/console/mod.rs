//! The full-screen console: a state, `update(state, event)` and `draw(state)`. All disk work is the backend's.

mod action;
mod backend;
mod clipboard;
mod draw;
mod event;
mod files;
mod forms;
mod keymap;
mod listing;
mod marked;
mod message;
mod overlay;
mod palette;
mod perform;
mod requests;
mod screens;
mod state;
mod terminal;
#[cfg(test)]
mod tests;
mod theme;
mod update;
mod widgets;

use std::process::ExitCode;
use std::time::Duration;

use anyhow::Result;
use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM, SIGTSTP};
use tokio::signal::unix::{SignalKind, signal};
use tokio::sync::mpsc;

use crate::config::Config;
use crate::runs::Pool;
use crate::store::Catalog;
use backend::Backend;
use event::Event;
use message::Effect;
use state::State;
use terminal::Tty;
use theme::Theme;

/// How long a write that is under way may hold up the exit.
const LAST_WRITE: Duration = Duration::from_secs(2);

pub fn run(catalog: Catalog, config: Config) -> Result<ExitCode> {
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let status = runtime.block_on(event_loop(catalog, config));
    terminal::restore();
    runtime.shutdown_timeout(LAST_WRITE);
    status
}

fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}

fn suspend(tty: &mut Tty, state: &mut State) -> std::io::Result<()> {
    if terminal::has_job_control() {
        return tty.suspend();
    }
    state.show_error("No shell here could bring the console back, so it stays. q quits, and runs carry on.");
    Ok(())
}

async fn event_loop(catalog: Catalog, config: Config) -> Result<ExitCode> {
    let listen = |number| signal(SignalKind::from_raw(number));
    let (mut hang_up, mut terminate, mut interrupt, mut pause) =
        (listen(SIGHUP)?, listen(SIGTERM)?, listen(SIGINT)?, listen(SIGTSTP)?);
    let killed_by = |number: i32| Ok(ExitCode::from(128 + number as u8));
    let mut state = State::new(Theme::from_environment(&config), catalog.path(), config.clone())?;
    let mut tty = Tty::enter()?;
    let (sender, mut events) = mpsc::unbounded_channel();
    let (requests, inbox) = std::sync::mpsc::channel();
    let mut backend = Backend::new(catalog, config.clone(), Pool::of(&config));

    // The first frame shows the catalogue, and a first key finds it there.
    state.now = now();
    for event in backend.poll() {
        update::update(&mut state, event);
    }
    requests.send(message::Request::Watch(state.watch.clone())).ok();
    terminal::forward_input(sender.clone());
    let replies = sender.clone();
    let mut backend = tokio::task::spawn_blocking(move || backend.serve(&inbox, &replies));
    loop {
        if tty.draw(|frame| draw::draw(&state, frame)).is_err() {
            return killed_by(SIGHUP);
        }
        let mut next = tokio::select! {
            event = events.recv() => event,
            _ = hang_up.recv() => return killed_by(SIGHUP),
            _ = terminate.recv() => return killed_by(SIGTERM),
            _ = interrupt.recv() => return killed_by(SIGINT),
            _ = pause.recv() => suspend(&mut tty, &mut state).map(|()| None)?,
            crash = &mut backend => return crash.map(|()| ExitCode::FAILURE).map_err(Into::into),
        };
        state.now = now();
        // Whatever has piled up is handled before the next frame.
        while let Some(event) = next {
            if matches!(event, Event::TerminalGone) {
                return killed_by(SIGHUP);
            }
            for effect in update::update(&mut state, event) {
                match effect {
                    Effect::Send(request) => drop(requests.send(request)),
                    Effect::Copy(text) => clipboard::copy(text, sender.clone())?,
                    Effect::Repaint => tty.repaint()?,
                    Effect::Suspend => suspend(&mut tty, &mut state)?,
                    Effect::Quit => return Ok(ExitCode::SUCCESS),
                }
            }
            next = events.try_recv().ok();
        }
    }
}
