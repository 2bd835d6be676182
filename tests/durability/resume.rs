//! `resume`.

use serde_json::Value;

use crate::common::{ENDLESS, Home, wait_for};
use crate::{CATALOGUE, QUICK, kill_worker, list};

/// Solves to the end, and then passes the plan off as a checkpoint, so that its cost does not hang on the clock.
fn cut_short(home: &Home, words: &str) -> Value {
    let run = home.json(&format!("solve {words}"));
    home.query::<i64>(&format!("UPDATE runs SET status = 'interrupted' WHERE id = {} RETURNING id", run["id"]))
        .unwrap();
    run
}

#[track_caller]
fn resume(home: &Home, earlier: &Value, options: &str, how: &str) -> Value {
    let (printed, said) = home.run(0, &format!("resume {} {options} --json", earlier["id"]));
    let run: Value = serde_json::from_str(&printed).unwrap();
    assert!(said.contains(how), "{said}");
    assert!(run["status"] == "done" && run["cost"].as_f64() <= earlier["cost"].as_f64(), "{earlier}\n{run}");
    assert_eq!((&run["base"], &run["max_moves"]), (&earlier["base"], &earlier["max_moves"]));
    run
}

#[test]
fn a_dead_workers_run_goes_on_and_writes_the_file_that_it_owed() {
    let home = Home::new();
    home.run(0, &format!("solve --demands nsf/2027 {ENDLESS} --out plan.json --detach"));
    home.wait_for_checkpoint(1);
    assert!(home.run(2, "resume 1").1.contains("has not ended") && kill_worker(&home, 1));
    let dead =
        wait_for(|| "its death".into(), || list(&home, "runs").pop().filter(|run| run["status"] == "interrupted"));
    assert!(dead["error"].as_str().unwrap().contains("waveloom resume 1"));
    assert!(home.run(2, &format!("resume 1 --out {CATALOGUE}")).1.contains("would be lost"));

    for words in ["show 1", "export 1 --out report.html"] {
        assert!(home.run(0, words).1.contains("only a checkpoint, as its run is interrupted"));
    }

    let run = resume(&home, &dead, "--iterations 20", "goes on from its checkpoint");
    assert_eq!(home.json("verify plan.json")["cost"], run["cost"]);
    assert_eq!(list(&home, "runs")[0], dead);
    assert!(home.run(2, "resume 2").1.contains("is done"));
}

#[test]
fn the_search_of_every_model_starts_from_the_checkpoint() {
    let home = Home::new();
    home.run(0, "generate scheduled --network metro --param demands=60 --name day");
    for demands in ["nsf/2027", "metro/ring", "cost239/waves", "day"] {
        let earlier = cut_short(&home, &format!("--demands {demands} --iterations 2000"));
        let run = resume(&home, &earlier, "--iterations 1 --out plan.json", "goes on from its checkpoint");
        // One step from scratch would not get this far. The lightpath search's state is no plan, and is tested below.
        let own = format!("SELECT live ->> '$.status.current' FROM runs WHERE id = {}", run["id"]);
        if run["model"] == "layers" || run["model"] == "scheduled" {
            assert!(home.query::<f64>(&own).unwrap() <= earlier["cost"].as_f64().unwrap(), "{demands}");
        }
        // The checkpoint was where it began, and is no base of the plan.
        assert!(
            home.read_json("plan.json")["base"].is_null()
                && run["lower_bound"].as_f64() >= earlier["lower_bound"].as_f64()
        );
    }
    home.run(0, "check");

    // It can take over from another algorithm, and does so on that one's pipes.
    let earlier = cut_short(&home, "--demands nsf/2027 --algorithm direct");
    let run = resume(&home, &earlier, "--algorithm search --iterations 40", "goes on");
    assert!(run["cost"].as_f64() < earlier["cost"].as_f64());
    let [old, new] = [&earlier, &run]
        .map(|run| serde_json::from_str::<Value>(&home.run(0, &format!("export {}", run["id"])).0).unwrap());
    let (old, new) = (old["pipes"].as_array().unwrap(), new["pipes"].as_array().unwrap());
    assert!(new.iter().filter(|pipe| old.contains(pipe)).count() > new.len() / 2);
}

#[test]
fn a_base_and_its_limit_on_moves_still_hold() {
    let home = Home::new();
    home.run(0, "solve --demands nsf/2027 --algorithm greedy");
    for (moves, how) in [("0", "starts again"), ("5", "starts again"), ("all", "goes on from its checkpoint")] {
        let earlier = cut_short(&home, &format!("--demands nsf/2028 --base 1 --max-moves {moves} --iterations 500"));
        for iterations in [1, 1500] {
            let run = resume(&home, &earlier, &format!("--iterations {iterations}"), how);
            assert!(run["totals"]["moved"].as_u64().unwrap() <= moves.parse().unwrap_or(u64::MAX));
        }
    }
    home.run(0, "check");
}

#[test]
fn what_cannot_start_from_a_plan_says_so_and_keeps_the_better_one() {
    let home = Home::new();
    let earlier = cut_short(&home, "--demands nsf/2027 --iterations 300");
    assert_eq!(
        resume(&home, &earlier, "--algorithm direct", "direct cannot start from a plan")["cost"],
        earlier["cost"]
    );

    home.configure("runs.workers = 1").run(0, &format!("solve --demands nsf/2027 {ENDLESS} --detach"));
    home.run(0, &format!("{QUICK} --detach"));
    home.run(0, "stop 4 3");
    assert!(home.run(0, "resume 4 --detach").1.contains("has no checkpoint"));
    home.wait_until(5, "done");
}

#[test]
fn it_gets_what_the_run_had_left() {
    let home = Home::new();
    let earlier = cut_short(&home, "--demands nsf/2027 --iterations 200");
    for (spent, left) in [(50, 150), (199, 20)] {
        home.query::<i64>(&format!(
            "UPDATE runs SET live = json_set(live, '$.status.iteration', {spent}) WHERE id = 1 RETURNING id"
        ));
        resume(&home, &earlier, "--out plan.json", "goes on");
        assert_eq!(home.read_json("plan.json")["iterations"], left);
    }
}
