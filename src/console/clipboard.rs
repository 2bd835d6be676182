//! Copies text to the user's clipboard, wherever that is, and says no more than is known of how that went.

use std::io::{self, Write};
use std::process::{Command, Stdio};

use crossterm::clipboard::CopyToClipboard;
use crossterm::execute;
use tokio::sync::mpsc::UnboundedSender;

use super::event::Event;

/// The terminal is asked by OSC 52, which it never answers. tmux drops that request unless its `set-clipboard` is `on`,
/// and so it is handed the text too. The report holds the text, to be selected by hand if all else fails.
pub fn copy(text: String, events: UnboundedSender<Event>) -> io::Result<()> {
    execute!(io::stdout(), CopyToClipboard::to_clipboard_from(&text))?;
    std::thread::spawn(move || {
        let in_tmux = std::env::var_os("TMUX").is_some_and(|socket| !socket.is_empty());
        let term = std::env::var("TERM").unwrap_or_default();
        // -w passes it on to the terminal's clipboard, from tmux 3.2.
        let report = if in_tmux
            && [&["-w", "-"][..], &["-"]].iter().any(|options| load_buffer(options, &text).unwrap_or(false))
        {
            "Copied to tmux's paste buffer"
        } else if in_tmux || term.starts_with("tmux") || term.starts_with("screen") {
            "tmux or screen may have dropped the copy; select it here"
        } else {
            "Sent to the terminal's clipboard"
        };
        events.send(Event::Copied(format!("{report}: {text}"))).ok();
    });
    Ok(())
}

fn load_buffer(options: &[&str], text: &str) -> io::Result<bool> {
    let mut command = Command::new("tmux");
    command.arg("load-buffer").args(options).stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null());
    let mut tmux = command.spawn()?;
    let is_written = tmux.stdin.take().is_some_and(|mut input| input.write_all(text.as_bytes()).is_ok());
    Ok(tmux.wait()?.success() && is_written)
}
