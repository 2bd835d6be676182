//! Takes over the terminal, and gives it back however the console ends.

use std::io::{self, BufWriter, IsTerminal, Stdout};
use std::sync::atomic::{AtomicBool, Ordering};

use anyhow::Result;
use crossterm::event::{DisableBracketedPaste, EnableBracketedPaste, Event as Input, KeyEventKind};
use crossterm::terminal::{EnterAlternateScreen, LeaveAlternateScreen, disable_raw_mode, enable_raw_mode};
use crossterm::{cursor, execute};
use ratatui::backend::CrosstermBackend;
use ratatui::{Frame, Terminal};
use rustix::event::{PollFd, PollFlags, poll};
use tokio::sync::mpsc::UnboundedSender;

use super::event::Event;
use crate::domain::refuse;

static TAKEN: AtomicBool = AtomicBool::new(false);

/// Never dropped, since ratatui's own clean-up prints, and so panics, once the terminal is gone.
pub struct Tty(std::mem::ManuallyDrop<Terminal<CrosstermBackend<BufWriter<Stdout>>>>);

fn take() -> io::Result<()> {
    TAKEN.store(true, Ordering::SeqCst);
    enable_raw_mode()?;
    execute!(io::stdout(), EnterAlternateScreen, EnableBracketedPaste)
}

/// Shared by exit, panic and signals. It acts once, and ignores errors.
pub fn restore() {
    if TAKEN.swap(false, Ordering::SeqCst) {
        execute!(io::stdout(), DisableBracketedPaste, LeaveAlternateScreen, cursor::Show).ok();
        disable_raw_mode().ok();
    }
}

impl Tty {
    pub fn enter() -> Result<Self> {
        if !io::stdin().is_terminal() || !io::stdout().is_terminal() {
            refuse!(
                "the console needs a terminal; over SSH use ssh -t, and in scripts use the commands that --help lists"
            );
        }
        let report = std::panic::take_hook();
        std::panic::set_hook(Box::new(move |panic| {
            restore();
            report(panic);
        }));
        take()?;
        // Lets a test see that a panic gives the terminal back.
        assert!(!cfg!(debug_assertions) || std::env::var_os("WAVELOOM_TEST_PANIC").is_none(), "a panic was asked for");
        let backend = CrosstermBackend::new(BufWriter::with_capacity(1 << 16, io::stdout()));
        Ok(Self(std::mem::ManuallyDrop::new(Terminal::new(backend)?)))
    }

    pub fn draw(&mut self, draw: impl FnOnce(&mut Frame)) -> io::Result<()> {
        self.0.draw(draw).map(drop)
    }

    /// `Terminal::clear` would ask for the cursor's position, and race the reader for the answer.
    pub fn repaint(&mut self) -> io::Result<()> {
        let size = self.0.size()?;
        self.0.resize(size.into())
    }

    /// Returns when the shell brings the console back.
    pub fn suspend(&mut self) -> io::Result<()> {
        restore();
        // The whole job stops, as it would on Ctrl-Z outside raw mode, so that a wrapper such as `make` stops too.
        rustix::process::kill_current_process_group(rustix::process::Signal::STOP)?;
        take().and_then(|()| self.repaint())
    }
}

/// Whether a shell could bring a suspended console back. One with job control gives each job a process group of its
/// own, while under `ssh -t`, or as the command of a tmux window, the console is in that of the session's leader.
pub fn has_job_control() -> bool {
    rustix::process::getsid(None).is_ok_and(|session| session != rustix::process::getpgrp())
}

/// Neither thread is ever waited for: crossterm's reader spins for good once the terminal is gone.
pub fn forward_input(events: UnboundedSender<Event>) {
    let watcher = events.clone();
    // A terminal that is not the controlling one goes without a SIGHUP.
    std::thread::spawn(move || {
        while poll(&mut [PollFd::new(&io::stdin(), PollFlags::empty())], None) == Err(rustix::io::Errno::INTR) {}
        watcher.send(Event::TerminalGone).ok();
    });
    std::thread::spawn(move || {
        loop {
            let event = match crossterm::event::read() {
                Ok(Input::Key(key)) if key.kind != KeyEventKind::Release => Event::Key(key),
                Ok(Input::Paste(text)) => Event::Paste(text),
                Ok(Input::Resize(..)) => Event::Resized,
                Ok(_) => continue,
                Err(_) => return drop(events.send(Event::TerminalGone)),
            };
            events.send(event).ok();
        }
    });
}
