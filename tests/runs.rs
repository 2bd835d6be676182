//! The queue, workers and signals, with real processes.

mod common;

use common::terminal::Terminal;
use common::{ENDLESS, Home};

#[test]
fn the_queue_keeps_to_its_workers_and_moves_on_by_itself() {
    let home = Home::new();
    home.configure("runs.workers = 1");
    assert_eq!(home.run(0, &format!("solve --demands nsf/2027 {ENDLESS} --detach")).0, "1\n");
    assert_eq!(home.json("solve --demands nsf/2028 --algorithm greedy --out second.json --detach")["status"], "queued");
    home.run(0, "rerun 2 --detach");
    home.wait_for_checkpoint(1);
    assert_eq!(home.status(2).unwrap(), "queued");

    home.run(0, "stop 3 1");
    home.wait_until(2, "done");
    let runs = home.json("list runs");
    assert_eq!([0, 1, 2].map(|run| runs[run]["status"].as_str().unwrap()), ["stopped", "done", "stopped"]);
    assert_eq!((home.json("verify 1")["cost"].clone(), runs[2]["cost"].is_null()), (runs[0]["cost"].clone(), true));
    assert_eq!(home.read_json("second.json")["cost"], runs[1]["cost"]);
}

#[test]
fn a_terminal_gets_a_progress_bar_and_ctrl_c_keeps_the_best_plan() {
    let home = Home::new();
    let mut terminal = Terminal::open(home.command(&format!("solve --demands nsf/2027 {ENDLESS} --out plan.json")));
    terminal.expect(&["#1 tabu", "best 1", "bound 100", "gap"]).type_in("\x03").expect(&["Plan #1 tabu", "stopped"]);
    assert!(terminal.exit_status().success());
    assert_eq!(home.json("verify plan.json")["valid"], true);
}

#[test]
fn a_killed_run_is_interrupted_and_keeps_its_checkpoint() {
    let home = Home::new();
    let mut solver = home.command(&format!("solve --demands nsf/2027 {ENDLESS}")).spawn().unwrap();
    home.wait_for_checkpoint(1);
    assert_eq!(home.json("list runs")[0]["status"], "running");
    solver.kill().and_then(|()| solver.wait()).unwrap();
    assert_eq!(home.json("list runs")[0]["status"], "interrupted");
    assert_eq!(home.json("verify 1")["valid"], true);
}

#[test]
fn processes_that_start_together_share_a_new_catalogue() {
    let home = Home::new();
    let solve = |_| {
        home.command("solve --demands nsf/2027 --algorithm greedy --detach").stdout(std::process::Stdio::null()).spawn()
    };
    for solver in (0..8).map(solve).collect::<Vec<_>>() {
        assert!(solver.unwrap().wait().unwrap().success());
    }
    (1..=8).for_each(|run| home.wait_until(run, "done"));
    assert_eq!(home.query("SELECT count(*) FROM entries WHERE name = 'nsf'"), Some(1));
}
