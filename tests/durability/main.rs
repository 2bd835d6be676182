//! Nothing is lost: to kills, to other users and processes, to a full disk or a bad file, or to a new version.
#![cfg(target_os = "linux")]

#[path = "../common/mod.rs"]
mod common;
mod disks;
mod fixtures;
mod kills;
mod resume;
mod sharing;
mod upkeep;

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use common::{Home, PROGRAM};
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

const CATALOGUE: &str = ".local/share/waveloom/catalogue.db";
const QUICK: &str = "solve --demands metro/services --algorithm greedy";
/// Numbers that no account needs to have.
const GROUP: u32 = 61_000;
const USERS: [u32; 2] = [61_001, 61_002];

/// Standard output and standard error of a command that must end with `status`.
#[track_caller]
fn ends_with(status: i32, command: &mut Command) -> (String, String) {
    let Output { status: ended, stdout, stderr } = command.output().unwrap();
    let [stdout, stderr] = [stdout, stderr].map(|text| String::from_utf8(text).unwrap());
    assert_eq!(ended.code(), Some(status), "{command:?}\n{stdout}{stderr}");
    (stdout, stderr)
}

fn list(home: &Home, what: &str) -> Vec<Value> {
    serde_json::from_value(home.json(&format!("list {what}"))).unwrap()
}

fn set_mode(path: &Path, mode: u32) {
    fs::set_permissions(path, fs::Permissions::from_mode(mode)).unwrap();
}

/// Every file of a folder, with its contents.
fn contents(folder: &Path) -> Vec<(PathBuf, Vec<u8>)> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()).filter(|path| path.is_file());
    let mut files: Vec<_> = paths.map(|path| (path.clone(), fs::read(path).unwrap())).collect();
    files.sort();
    files
}

/// The process that was started on this home's catalogue with these words first.
fn background(home: &Home, words: &str) -> Option<Pid> {
    let catalogue = home.path(CATALOGUE).canonicalize().ok()?;
    let mark = format!("\0{}\0{}\0", catalogue.display(), words.replace(' ', "\0"));
    fs::read_dir("/proc").unwrap().flatten().find_map(|process| {
        let pid = Pid::from_raw(process.file_name().to_str()?.parse().ok()?)?;
        fs::read_to_string(process.path().join("cmdline")).ok()?.contains(&mark).then_some(pid)
    })
}

/// Says whether the run still had a worker.
fn kill_worker(home: &Home, run: u32) -> bool {
    background(home, &format!("worker {run}")).is_some_and(|worker| kill_process(worker, Signal::KILL).is_ok())
}

fn is_root() -> bool {
    rustix::process::geteuid().is_root()
}

/// A command that permissions apply to: as `uid` where the tests may choose, and always under the tightest umask.
fn as_user(home: &Home, uid: u32, words: &str) -> Command {
    // The build folder may be closed to others.
    let program = home.path("waveloom");
    if !program.exists() {
        set_mode(&home.path(""), 0o755);
        if fs::hard_link(PROGRAM, &program).is_err() {
            // A file that this process had open for writing could not be run while a fork of it lives.
            ends_with(0, Command::new("cp").arg(PROGRAM).arg(&program));
        }
    }
    let mut command = Command::new(program);
    command.args(words.split_whitespace()).current_dir(home.path("")).env_clear().env("HOME", home.path(""));
    if is_root() {
        command.uid(uid).gid(GROUP);
    }
    // SAFETY: umask is a plain system call, which is allowed between fork and exec.
    unsafe {
        command.pre_exec(|| {
            rustix::process::umask(0o077.into());
            Ok(())
        })
    };
    command
}
