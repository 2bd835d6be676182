//! What a run says of its algorithm: its own figures, its curve, and the settings that it has no use for.

mod common;

use common::Home;

#[test]
fn own_figures_and_the_curve_reach_solve_show_the_plan_file_and_another_catalogue() {
    let home = Home::new();
    let solved = home.json("solve --demands nsf/oc-light --algorithm greedy --out plan.json");
    let figures = &solved["algorithm_figures"];
    assert_eq!((&figures["p_max"], &figures["placed"]), (&5.into(), &solved["totals"]["requests"]));
    assert!(home.run(0, "rerun 1").0.contains("P_max") && home.run(0, "show 1").0.contains("P_max"));
    home.run(0, "--db other.db import plan.json");
    for show in ["show 1", "show plan.json", "--db other.db show 1"] {
        assert_eq!(&home.json(show)["algorithm_figures"], figures, "{show}");
    }

    home.run(0, "export 1 --out stored.json");
    let (file, stored) = (home.read_json("plan.json"), home.read_json("stored.json"));
    assert_eq!((&file["version"], &file["trace"]), (&1.into(), &stored["trace"]));
    let (last, curve) = file["trace"].as_array().unwrap().split_last().unwrap();
    let curve: Vec<_> = curve.iter().filter(|point| point["partial"].is_object()).collect();
    assert!(curve.len() > 40 && curve.iter().all(|point| point["best"].is_null() && point["current"].is_null()));
    assert_eq!((&last["best"], &curve[curve.len() - 1]["partial"]["cost"]), (&file["cost"], &file["cost"]));
}

#[test]
fn a_resumed_run_that_keeps_its_checkpoint_says_so() {
    let home = Home::new();
    home.run(0, "solve --demands nsf/oc-light --algorithm greedy");
    assert_eq!(home.query("UPDATE runs SET status = 'stopped' RETURNING id"), Some(1));
    let resumed = home.json("resume 1 --algorithm direct --time 600");
    assert_eq!(resumed["algorithm_figures"], serde_json::json!({ "origin": "the earlier run" }));
}

#[test]
fn what_cannot_act_is_warned_of_unless_it_is_the_configs() {
    let home = Home::new();
    let greedy = "solve --demands nsf/2027 --algorithm greedy --set wavelengths=0";
    let said = home.run(0, &format!("{greedy} --iterations 5 --seed 2 --threads 2 --param beta=3 --param order=dl+")).1;
    let subjects: Vec<_> =
        said.lines().filter_map(|line| line.split_once(" has no effect on greedy")).map(|it| it.0).collect();
    let expected = ["the parameter beta", "--iterations", "--seed", "--threads"];
    assert_eq!(subjects, expected.map(|subject| format!("warning: {subject}")));
    assert!(home.run(0, &format!("{greedy} --base 1 --max-moves 9")).1.contains("--max-moves has no effect"));
    home.configure("[runs]\nthreads = 2\nseed = 7");
    assert!(!home.run(0, &format!("{greedy} --base 1")).1.contains("no effect"));
    assert!(!home.run(0, "rerun 1 --algorithm search --iterations 5").1.contains("no effect"));
}

#[test]
fn a_studys_table_says_whose_plan_each_row_has() {
    let sweep = "sweep --demands nsf/oc-light --algorithm greedy,tabu,colgen --iterations 0";
    let table = Home::new().json(sweep);
    let origins: Vec<_> = table["cells"].as_array().unwrap().iter().map(|cell| cell["origin"].as_str()).collect();
    assert_eq!(origins, [None, Some("greedy"), Some("first columns, not the LP")]);
}
