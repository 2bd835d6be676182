//! `backup` and `check`.

use std::fs;

use serde_json::Value;

use crate::common::{ENDLESS, Home};
use crate::{CATALOGUE, QUICK};

#[test]
fn a_backup_made_while_runs_are_going_is_whole() {
    let home = Home::new();
    home.configure("runs.checkpoint_seconds = 0.01").run(0, QUICK);
    home.run(0, &format!("solve --demands nsf/2027 {ENDLESS} --detach --out plan.json"));
    home.wait_for_checkpoint(2);
    std::thread::scope(|threads| {
        threads.spawn(|| (0..8).for_each(|_| drop(home.run(0, QUICK))));
        (0..4).for_each(|copy| drop(home.run(0, &format!("backup {copy}.db"))));
        home.run(0, "check");
    });
    assert_eq!(home.json("list runs")[1]["status"], "running");
    for copy in 0..4 {
        assert!(home.json(&format!("--db {copy}.db check"))["plans"].as_u64() >= Some(2));
        assert_eq!(home.json(&format!("--db {copy}.db list runs"))[1]["status"], "interrupted");
    }
    home.run(0, "--db 0.db resume 2 --iterations 5");
    assert!(!home.path("plan.json").exists(), "a copy wrote its original's file");
}

#[test]
fn a_backup_replaces_nothing_and_neither_command_makes_a_catalogue() {
    let home = Home::new();
    for words in ["check", "backup copy.db"] {
        assert!(home.run(2, words).1.contains("there is no catalogue") && !home.path(".local").exists());
    }
    home.write("notes.txt", "mine").write("old.db-wal", "a log").run(0, QUICK);
    for taken in ["notes.txt", CATALOGUE, &format!("{CATALOGUE}-wal"), "old.db", "."] {
        assert!(home.run(2, &format!("backup {taken}")).1.contains("replaces nothing"));
    }
    assert!(home.run(2, "backup nowhere/copy.db").1.contains("choose another place"));
    assert_eq!(fs::read_to_string(home.path("notes.txt")).unwrap(), "mine");
}

#[test]
fn check_finds_each_kind_of_fault_and_names_its_place() {
    let home = Home::new();
    home.run(0, QUICK);
    assert!(home.run(0, "check").0.starts_with("Sound"));
    let of = |name: &str| format!("WHERE entry = (SELECT id FROM entries WHERE name = '{name}')");
    let harms = [
        ("UPDATE plans SET cost = cost - 2000000".into(), "run #1", "claims cost"),
        ("UPDATE plans SET bound = cost + 1000000".into(), "run #1", "lower bound"),
        ("UPDATE plans SET unserved = 1".into(), "run #1", "listed with 1 unserved"),
        ("UPDATE plans SET body = json_remove(body, '$.flows[0]')".into(), "run #1", "fails the audit"),
        ("UPDATE plans SET body = substr(body, 1, 99)".into(), "run #1", "cannot be read"),
        ("DELETE FROM plans".into(), "run #1", "its plan is gone"),
        ("UPDATE runs SET settings = '{}'".into(), "run #1", "cannot be read"),
        (format!("UPDATE revisions SET body = '[' {}", of("eon")), "network eon@1", "cannot be read"),
        (
            format!("UPDATE revisions SET body = json_remove(body, '$[0]') {}", of("nsf/2028")),
            "demand set nsf/2028@1",
            "but holds",
        ),
        ("PRAGMA foreign_keys = 0; DELETE FROM entries WHERE name = 'nsf/2029'".into(), "database", "is gone"),
        (
            "PRAGMA writable_schema = 1; UPDATE sqlite_schema SET sql = replace(sql, '(status, id)', '(owner, id)')"
                .into(),
            "database",
            "runs_by_status",
        ),
    ];
    for (place, (harm, subject, detail)) in harms.into_iter().enumerate() {
        let copy = format!("{place}.db");
        home.run(0, &format!("backup {copy}"));
        rusqlite::Connection::open(home.path(&copy)).unwrap().execute_batch(&harm).unwrap();
        let found: Value = serde_json::from_str(&home.run(1, &format!("--db {copy} check --json")).0).unwrap();
        let fault = &found["faults"][0];
        assert!(found["sound"] == false && fault["subject"] == subject, "{harm}: {found}");
        assert!(fault["detail"].as_str().unwrap().contains(detail), "{harm}: {found}");
    }
    assert!(home.run(1, "--db 0.db check").0.contains("1 fault;"));
}

#[test]
fn a_run_that_cannot_be_read_hides_no_other() {
    let home = Home::new();
    (0..2).for_each(|_| drop(home.run(0, QUICK)));
    home.query::<i64>("UPDATE runs SET settings = '{}' WHERE id = 1 RETURNING id").unwrap();
    let (listed, said) = home.run(0, "list plans");
    assert!(listed.lines().count() == 2 && said.contains("run #1 cannot be read"), "{listed}{said}");
}
