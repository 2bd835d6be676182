//! The real program in a pseudo-terminal, seen through a terminal emulator.

use std::fs::File;
use std::io::{Read, Write};
use std::os::unix::process::CommandExt;
use std::process::{Child, Command, ExitStatus};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use rustix::termios::{LocalModes, Winsize, tcgetattr, tcsetwinsize};

use super::wait_for;

pub struct Terminal {
    /// Dropping it hangs up, as a lost SSH connection does.
    master: Option<File>,
    emulator: vt100::Parser,
    pub child: Child,
}

impl Terminal {
    pub fn open(mut command: Command) -> Self {
        let master = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
        rustix::fs::fcntl_setfl(&master, OFlags::NONBLOCK).unwrap();
        tcsetwinsize(&master, Winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 }).unwrap();
        let name = ptsname(&master, Vec::new()).unwrap();
        let slave = || rustix::fs::open(&name, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        command.stdin(slave()).stdout(slave()).stderr(slave()).env("TERM", "xterm-256color").env("LANG", "C.UTF-8");
        let control =
            || rustix::process::setsid().and_then(|_| rustix::process::ioctl_tiocsctty(rustix::stdio::stdin()));
        // SAFETY: both are plain system calls, which are allowed between fork and exec.
        let child = unsafe { command.pre_exec(move || Ok(control()?)) }.spawn().unwrap();
        Self { master: Some(master.into()), emulator: vt100::Parser::default(), child }
    }

    fn catch_up(&mut self) {
        let mut bytes = [0; 4096];
        while let Some(Ok(count @ 1..)) = self.master.as_ref().map(|mut master| master.read(&mut bytes)) {
            self.emulator.process(&bytes[..count]);
        }
    }

    pub fn screen(&mut self) -> String {
        self.catch_up();
        self.emulator.screen().contents()
    }

    pub fn type_in(&mut self, keys: &str) -> &mut Self {
        self.master.as_ref().unwrap().write_all(keys.as_bytes()).unwrap();
        self
    }

    /// Waits for a line that holds all the words.
    #[track_caller]
    pub fn expect(&mut self, words: &[&str]) -> &mut Self {
        let last = std::cell::RefCell::new(String::new());
        let seen = || {
            last.replace(self.screen());
            last.borrow().lines().any(|line| words.iter().all(|word| line.contains(word))).then_some(())
        };
        wait_for(|| format!("{words:?} on\n{}", last.borrow()), seen);
        self
    }

    pub fn hang_up(&mut self) -> &mut Self {
        self.master = None;
        self
    }

    pub fn signal(&mut self, signal: rustix::process::Signal) -> &mut Self {
        rustix::process::kill_process(rustix::process::Pid::from_child(&self.child), signal).unwrap();
        self
    }

    #[track_caller]
    pub fn exit_status(&mut self) -> ExitStatus {
        wait_for(
            || "the program to end".into(),
            || {
                self.catch_up();
                self.child.try_wait().unwrap()
            },
        )
    }

    /// Whether a shell would find the terminal as it left it.
    pub fn is_restored(&mut self) -> bool {
        self.catch_up();
        let modes = tcgetattr(self.master.as_ref().unwrap()).unwrap().local_modes;
        let screen = self.emulator.screen();
        modes.contains(LocalModes::ECHO | LocalModes::ICANON) && !screen.alternate_screen() && !screen.hide_cursor()
    }
}

impl Drop for Terminal {
    fn drop(&mut self) {
        self.child.kill().and_then(|()| self.child.wait()).ok();
    }
}
