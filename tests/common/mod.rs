//! A scratch home in which the real program runs.
#![allow(dead_code, reason = "each test file uses a part")]

pub mod terminal;

use std::path::PathBuf;
use std::process::{Command, Output};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_waveloom");
/// So many iterations that a run lasts until it is stopped.
pub const ENDLESS: &str = "--algorithm tabu --iterations 1000000000000";

/// Waits for a condition, never for a time. The limit only keeps a failure from hanging.
#[track_caller]
pub fn wait_for<T>(what: impl Fn() -> String, mut found: impl FnMut() -> Option<T>) -> T {
    let started = Instant::now();
    loop {
        if let Some(found) = found() {
            return found;
        }
        assert!(started.elapsed() < Duration::from_secs(120), "gave up waiting for {}", what());
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub struct Home(TempDir);

impl Home {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> &Self {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), text).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn read_json(&self, name: &str) -> Value {
        serde_json::from_slice(&std::fs::read(self.path(name)).unwrap()).unwrap()
    }

    pub fn configure(&self, text: &str) -> &Self {
        self.write(".config/waveloom/config.toml", text)
    }

    pub fn command(&self, words: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(words.split_whitespace()).current_dir(self.path("")).env_clear().env("HOME", self.path(""));
        command
    }

    /// Standard output and standard error of a command that must end with `status`.
    #[track_caller]
    pub fn run(&self, status: i32, words: &str) -> (String, String) {
        let Output { status: ended, stdout, stderr } = self.command(words).output().unwrap();
        let (stdout, stderr) = (String::from_utf8(stdout).unwrap(), String::from_utf8(stderr).unwrap());
        assert_eq!(ended.code(), Some(status), "waveloom {words}\n{stdout}{stderr}");
        (stdout, stderr)
    }

    #[track_caller]
    pub fn json(&self, words: &str) -> Value {
        serde_json::from_str(&self.run(0, &format!("{words} --json")).0).unwrap()
    }

    /// Asks SQLite itself, as the program's own commands would also move the queue on.
    pub fn query<T: rusqlite::types::FromSql>(&self, sql: &str) -> Option<T> {
        let flags = rusqlite::OpenFlags::SQLITE_OPEN_READ_WRITE;
        let db = rusqlite::Connection::open_with_flags(self.path(".local/share/waveloom/catalogue.db"), flags).ok()?;
        db.query_row(sql, [], |row| row.get(0)).ok()
    }

    pub fn status(&self, run: u32) -> Option<String> {
        self.query(&format!("SELECT status FROM runs WHERE id = {run}"))
    }

    #[track_caller]
    pub fn wait_until(&self, run: u32, status: &str) {
        wait_for(
            || format!("run {run} to be {status}, not {:?}", self.status(run)),
            || self.status(run).filter(|now| now == status),
        );
    }

    #[track_caller]
    pub fn wait_for_checkpoint(&self, run: u32) {
        wait_for(
            || format!("a plan of run {run}"),
            || self.query::<i64>(&format!("SELECT cost FROM plans WHERE id = {run}")),
        );
    }
}

/// A failed test must not leave endless runs behind.
impl Drop for Home {
    fn drop(&mut self) {
        self.query::<i64>("UPDATE runs SET status = 'stopped' WHERE status = 'queued' RETURNING id");
        self.query::<i64>("UPDATE runs SET stop = 1 RETURNING id");
    }
}
