//! Processes that die without warning.

use std::collections::BTreeMap;
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::{Duration, Instant};

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::Value;

use crate::common::{ENDLESS, Home, wait_for};
use crate::{QUICK, background, kill_worker, list};

const KILLS: u32 = 200;
const ROWS: u64 = 1000;
const SOLVE: &str = "solve --demands metro/services --algorithm tabu --time 0.15";

/// What the command printed, or `None` if it was killed first.
fn kill_after(home: &Home, words: &str, delay: Duration) -> Option<String> {
    let mut process = home.command(words).stdout(Stdio::piped()).spawn().unwrap();
    std::thread::sleep(delay);
    process.kill().unwrap();
    let output = process.wait_with_output().unwrap();
    assert!(output.status.success() || output.status.signal() == Some(9), "{words}: {}", output.status);
    output.status.success().then(|| String::from_utf8(output.stdout).unwrap())
}

fn timed(home: &Home, words: &str) -> Duration {
    let started = Instant::now();
    home.run(0, words);
    started.elapsed()
}

fn finished_plans(home: &Home) -> BTreeMap<u64, String> {
    let sql = "SELECT json_group_object(id, json_array(cost, body) || '') FROM runs JOIN plans USING (id) WHERE status = 'done'";
    serde_json::from_str(&home.query::<String>(sql).unwrap()).unwrap()
}

#[test]
fn two_hundred_kills_at_random_moments_lose_nothing() {
    let (home, mut rng) = (Home::new(), Xoshiro256PlusPlus::seed_from_u64(7));
    let rows: String = (0..ROWS).map(|row| format!("d{row},A,C,10\n")).collect();
    home.configure("runs.checkpoint_seconds = 0.01\nruns.workers = 2").write("links.csv", "a,b,km\nA,B,1\nB,C,1\n");
    home.write("demands.csv", &format!("id,source,target,rate\n{rows}")).run(0, QUICK);
    let import = |round: u32| format!("import links.csv demands.csv --name import-{round}");
    let lives = [timed(&home, &import(0)), timed(&home, SOLVE), timed(&home, SOLVE)];

    let (mut kills, mut imported, mut finished) = (0, Vec::new(), BTreeMap::new());
    for round in 1.. {
        // The moments span a whole life, and some processes get to its end.
        let kind = round as usize % lives.len();
        let delay = lives[kind].mul_f64(rng.random_range(0.0..1.2));
        let was_killed = match kind {
            0 => kill_after(&home, &import(round), delay).map(|_| imported.push(format!("import-{round}"))).is_none(),
            1 => kill_after(&home, &format!("{SOLVE} --json"), delay)
                .map(|printed| serde_json::from_str::<Value>(&printed).unwrap()["id"].as_u64().unwrap())
                .inspect(|run| assert!(finished_plans(&home).contains_key(run)))
                .is_none(),
            _ => {
                let run = home.run(0, &format!("{SOLVE} --detach")).0.trim().parse().unwrap();
                std::thread::sleep(delay);
                kill_worker(&home, run)
            }
        };
        let now = finished_plans(&home);
        assert!(finished.iter().all(|(run, plan)| now.get(run) == Some(plan)), "round {round} lost a plan");
        (finished, kills) = (now, kills + u32::from(was_killed));
        if kills == KILLS {
            break;
        }
    }

    let has_ended = |run: &Value| run["status"] == "done" || run["status"] == "interrupted";
    let runs =
        wait_for(|| "every run to end".into(), || Some(list(&home, "runs")).filter(|all| all.iter().all(has_ended)));
    assert!(runs.iter().any(|run| run["status"] == "interrupted" && run["cost"].is_number()));
    let found = home.json("check");
    assert_eq!(found["plans"], runs.iter().filter(|run| run["cost"].is_number()).count());
    // An import is there whole or not at all.
    let [networks, demands] = ["networks", "demands"].map(|kind| {
        let mut entries = list(&home, kind);
        entries.retain(|entry| entry["name"].as_str().unwrap().starts_with("import-"));
        entries
    });
    assert!(networks.iter().map(|it| &it["name"]).eq(demands.iter().map(|it| &it["name"])));
    assert!(demands.iter().all(|entry| entry["requests"] == ROWS));
    assert!(imported.iter().all(|name| demands.iter().any(|entry| entry["name"] == **name)));
}

#[test]
fn a_catalogue_whose_maker_is_killed_is_made_by_the_next_command() {
    let (whole, mut rng) = (Home::new(), Xoshiro256PlusPlus::seed_from_u64(8));
    let life = timed(&whole, "list runs");
    for _ in 0..5 {
        let home = Home::new();
        kill_after(&home, "list runs", life.mul_f64(rng.random_range(0.0..1.0)));
        assert_eq!(list(&home, "demands").len(), list(&whole, "demands").len());
    }
}

#[test]
fn the_queue_moves_on_past_dead_workers_with_nobody_there() {
    let home = Home::new();
    home.configure("runs.workers = 1");
    for words in [format!("solve --demands nsf/2027 {ENDLESS}"), "rerun 1".into(), QUICK.into()] {
        home.run(0, &format!("{words} --detach"));
    }
    home.run(0, "solve --demands nsf/2028 --algorithm greedy --base 1 --detach");
    for run in [1, 2] {
        home.wait_for_checkpoint(run);
        assert!(background(&home, "watch-queue").is_some() && kill_worker(&home, run));
        home.wait_until(run, "interrupted");
    }
    [3, 4].into_iter().for_each(|run| home.wait_until(run, "done"));
    wait_for(|| "the watch to end".into(), || background(&home, "watch-queue").is_none().then_some(()));
    assert_eq!(home.json("check")["plans"], 4);
}
