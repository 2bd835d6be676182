//! Studies, through the real program.

mod common;

use common::{ENDLESS, Home, wait_for};
use serde_json::{Value, json};

const QUICK: &str = "sweep --name s --demands metro/services --algorithm greedy,direct";

fn column(rows: &Value, pointer: &str) -> Vec<Value> {
    rows.as_array().unwrap().iter().map(|row| row.pointer(pointer).unwrap().clone()).collect()
}

#[test]
fn a_sweep_gives_what_the_same_solves_give_and_runs_nothing_twice() {
    let home = Home::new();
    let study = home.json(&format!("{QUICK} --set max_hops=1..2 --seed 1,2"));
    assert_eq!((&study["total"], &study["counts"]["done"]), (&json!(8), &json!(8)));
    assert_eq!(column(&study["cells"], "/settings/max_hops"), [1, 1, 2, 2]);
    let alone = home.json("solve --demands metro/services --algorithm greedy --set max_hops=2");
    let cell = &study["cells"][2];
    assert_eq!((&cell["best"], &cell["lightpaths"]), (&alone["cost"], &alone["totals"]["lightpaths"]));

    let (table, said) = home.run(0, &format!("{QUICK} --set max_hops=1..3 --seed 1,2 --figure mean_hops"));
    assert!(said.contains("queued 4 of its 12 runs"), "{said}");
    assert!(
        table.starts_with(" #  max_hops  algorithm  Best  Median  Spread") && table.contains("Mean hops"),
        "{table}"
    );
    assert_eq!(home.json("list runs").as_array().unwrap().len(), 13);
    assert_eq!(home.json("list studies")[0]["counts"]["done"], 12);
    assert_eq!(home.json("study show s --runs")["runs"].as_array().unwrap().len(), 12);
    assert!(home.run(2, "study show s --figure mean_hop").1.contains("did you mean \"mean_hops\""));

    let base = &cell["id"];
    home.run(0, &format!("sweep --demands metro/services --base {base} --max-moves 0,all --iterations 5"));
    assert!(home.run(0, "study delete s").1.contains(&format!("kept #{base},")));
    assert_eq!(home.json("list runs").as_array().unwrap().len(), 4);
}

#[test]
fn an_incomplete_plan_has_no_figures_and_is_not_run_again() {
    let home = Home::new();
    let sweep = "sweep --demands nsf/2027 --algorithm direct --set wavelengths=1,96 --json";
    let study: Value = serde_json::from_str(&home.run(1, sweep).0).unwrap();
    assert_eq!(study["name"], "nsf/2027-wavelengths");
    assert_eq!(column(&study["cells"], "/counts/incomplete"), [1, 0]);
    assert!(study["cells"][0]["best"].is_null() && study["cells"][0]["lightpaths"].is_null());
    assert!(home.run(1, sweep).1.contains("queued 0 of"));
}

#[test]
fn a_stopped_study_resumes_and_ctrl_c_stops_it_again() {
    let home = Home::new();
    home.configure("[runs]\nworkers = 1");
    let sweep = format!("sweep --name s --demands nsf/2027 {ENDLESS} --seed 1..3");
    assert_eq!(home.run(0, &format!("{sweep} --detach")).0, "s\n");
    home.wait_for_checkpoint(1);
    assert!(home.run(2, "study delete s").1.contains("stop it first"));
    home.run(0, "study stop s");
    home.wait_until(1, "stopped");
    let cell = &home.json("study show s")["cells"][0];
    assert!(cell["counts"]["stopped"] == 3 && cell["best"].is_null());

    let mut waiting = home.command("study resume s").stdout(std::process::Stdio::null()).spawn().unwrap();
    home.wait_for_checkpoint(4);
    rustix::process::kill_process(rustix::process::Pid::from_child(&waiting), rustix::process::Signal::INT).unwrap();
    assert_eq!(wait_for(|| "the end of the wait".into(), || waiting.try_wait().unwrap()).code(), Some(1));
    // The first run keeps its plan, and the two that never started have made way.
    assert_eq!(column(&home.json("list runs"), "/id"), [1, 4, 5, 6]);
}

#[test]
fn a_study_file_finds_its_inputs_beside_it_and_csv_keeps_their_names_text() {
    let home = Home::new();
    home.write("work/links.csv", "a,b\nA,B\nB,C");
    home.write("work/=1+1.csv", "source,target,rate\nA,C,10").write("work/b.csv", "source,target,rate\nA,B,200");
    let study = "network = 'links.csv'\ndemands = ['=1+1.csv', 'b.csv']\nalgorithm = 'tabu'\nfigures = ['bandwidth']";
    home.write("work/mine.toml", study);
    assert!(home.run(2, "sweep work/mine.toml --out work/b.csv").1.contains("would be lost"));
    assert!(home.run(0, "sweep work/mine.toml --algorithm direct --out t.csv").0.contains("Bandwidth"));
    let csv = std::fs::read_to_string(home.path("t.csv")).unwrap();
    let starts: Vec<String> =
        csv.lines().map(|line| line.split(',').skip(1).take(4).collect::<Vec<_>>().join(",")).collect();
    assert_eq!(starts, ["demands,Best,Median,Spread", "'=1+1,2,2,", "b,4,4,"]);
    assert_eq!(home.run(0, "study show mine --format csv").0, csv);
}

#[test]
fn a_bundled_study_starts_by_name_and_options_cut_it_down() {
    let home = Home::new();
    let (table, said) = home.run(0, "sweep ring-table --network ring:4 --set max_hops=2 --algorithm direct,ring");
    assert!(said.starts_with("Study ring-table: queued 6 of") && table.contains("Busiest link"), "{said}{table}");
    assert!(home.run(2, "sweep ring-tabel").1.contains("did you mean \"ring-table\""));
    assert!(home.run(0, "study bundled ring-table").0.contains("recipe = \"ring\""));
}

#[test]
fn a_single_run_does_not_wait_for_a_whole_study() {
    let home = Home::new();
    home.configure("[runs]\nworkers = 1");
    home.run(0, &format!("sweep --demands nsf/2027 {ENDLESS} --seed 1..3 --detach"));
    home.run(0, "solve --demands nsf/2027 --algorithm direct --detach");
    home.run(0, "stop 1");
    home.wait_until(4, "done");
    assert_eq!(home.status(3).unwrap(), "queued");
}

#[test]
fn spelling_out_a_recipes_default_repeats_no_run() {
    let home = Home::new();
    let sweep = "sweep --name s --network metro --recipe scheduled --algorithm direct";
    let described = home.run(0, "recipes").0;
    let usual =
        described.split_once("\nscheduled\n").unwrap().1.split_once("  demands=").unwrap().1.split(' ').next().unwrap();
    home.run(0, sweep);
    assert!(home.run(0, &format!("{sweep} --recipe-param demands={usual},7")).1.contains("queued 1 of its 2 runs"));
}

#[test]
fn a_study_file_has_the_limits_of_other_settings_and_is_offered_no_encoding() {
    let home = Home::new();
    home.write("deep.toml", &format!("seed = {}{}", "[".repeat(70), "]".repeat(70)));
    assert!(home.run(2, "sweep deep.toml").1.contains("64 levels"));
    std::fs::write(home.path("mixed.toml"), b"note = 'K\xc3\xb6ln K\xf6ln'").unwrap();
    let said = home.run(2, "sweep mixed.toml").1;
    assert!(said.contains("UTF-8") && !said.contains("--encoding"), "{said}");
}
