//! The commands that scripts rely on.

mod common;

use common::Home;
use serde_json::{Value, json};

const SOLVE: &str = "solve --network net/links.csv --demands net/demands.csv --rules rules.toml";

fn home() -> Home {
    let home = Home::new();
    home.write("net/links.csv", "id,a,b,km\nL1,A,B,10\nL2,B,C,10\n")
        .write("net/demands.csv", "id,source,target,rate,count\nab,A,B,10,3\nbc,B,C,10,3\nac,A,C,10,3\n")
        .write("rules.toml", "model = \"ports\"\nmax_hops = 2\n");
    home
}

fn names(list: &Value) -> Vec<&str> {
    list.as_array().unwrap().iter().map(|entry| entry["name"].as_str().unwrap()).collect()
}

#[test]
fn a_plan_file_holds_all_it_needs_and_is_verified_anywhere() {
    let home = home();
    let run = home.json(&format!("{SOLVE} --algorithm tabu --iterations 50 --out plan.json"));
    assert_eq!((&run["cost"], &run["lower_bound"], &run["status"]), (&json!(4), &json!(4), &json!("done")));
    let plan = home.read_json("plan.json");
    for key in ["network", "demands", "rules", "algorithm", "parameters", "seed", "program_version", "trace"] {
        assert!(!plan[key].is_null(), "{key}");
    }
    assert_eq!(serde_json::from_str::<Value>(&home.run(0, "export 1").0).unwrap(), plan);

    let elsewhere = Home::new();
    assert!(elsewhere.write("plan.json", &plan.to_string()).run(0, "verify plan.json").0.starts_with("Valid"));
    assert!(!elsewhere.path(".local").exists());
}

#[test]
fn solve_names_the_rule_that_limits_a_long_detour() {
    let home = home();
    home.write("net/links.csv", "a,b,km,wavelengths\nA,B,500,\nB,C,500,\nA,C,100,1\n");
    home.write("net/demands.csv", "source,target,rate,count\nA,C,100,2\n");
    let (_, said) = home.run(0, &format!("{SOLVE} --iterations 20"));
    assert!(said.contains("warning: set max_stretch") && said.contains("travels 1,000 km"), "{said}");
    let totals = &home.json("show 1")["totals"];
    assert_eq!([&totals["mean_stretch"], &totals["worst_stretch"]], [&json!(5.5), &json!(10)]);
}

#[test]
fn verify_lists_each_broken_rule() {
    let home = home();
    let plan = json!({"format": "waveloom-plan", "version": 1, "cost": 4, "lower_bound": null,
        "pipes": [{"id": 1, "from": "A", "links": ["L1"], "wavelength": 0}, {"id": 2, "from": "A", "links": ["L1", "L2"], "wavelength": 0}],
        "flows": [{"demand": "ab", "count": 3, "pipes": [1]}, {"demand": "ac", "count": 3, "pipes": [2]}]});
    home.write("plan.json", &plan.to_string());
    assert!(home.run(2, "verify plan.json").1.contains("--network"));
    let (listed, _) = home.run(1, &SOLVE.replace("solve", "verify plan.json"));
    assert_eq!(
        listed,
        "Invalid: 2 violations.\ncoverage: demand bc has 3 requests, and the plan has 0\nclash: pipes 1 and 2 share wavelength 0 on link L1\n"
    );
    for (text, cause) in [
        ("{\"format\": \"waveloom-plan\", \"version\": 99}", "upgrade"),
        ("{\n\"format\"", "line 2"),
        ("{}", "waveloom-plan"),
    ] {
        assert!(home.write("odd.json", text).run(2, "verify odd.json").1.contains(cause), "{text}");
    }
}

#[test]
fn what_does_not_fit_is_stored_as_incomplete_with_its_reasons() {
    let home = home();
    home.write("net/links.csv", "id,a,b,km\nL1,A,B,10\nL2,B,C,900\nL3,D,E,1\n");
    home.write("net/demands.csv", "id,source,target,rate,count\nbig,A,B,100,2\nfar,B,C,1,1\napart,A,D,1,1\n");
    for algorithm in ["direct", "greedy", "tabu"] {
        let words = format!(
            "{SOLVE} --set wavelengths=1 --set reach_km=500 --algorithm {algorithm} --iterations 300 --out plan.json"
        );
        assert!(home.run(1, &words).1.contains("3 requests unserved; demand big: links full: L1"));
        let plan = home.read_json("plan.json");
        assert_eq!(
            [0, 1, 2].map(|left| plan["unserved"][left]["cause"].as_str().unwrap()),
            ["full", "reach", "no-path"]
        );
        assert!(plan["lower_bound"].is_null());
    }
    assert_eq!(home.json("list plans")[2]["complete"], false);
    assert!(home.run(1, "verify 3").0.starts_with("Incomplete"));
}

#[test]
fn bad_input_exits_2_says_why_and_stores_nothing() {
    let home = home();
    let before = [home.json("list networks"), home.json("list demands")];
    home.write("bad.csv", "source,target,rate\nA,B,10\nA,C,ten\n")
        .write("guarded.csv", "source,target,rate,protected\nA,B,1,yes\n");
    for (words, cause) in [
        ("import net/links.csv bad.csv".into(), "bad.csv, line 3: rate: \"ten\" is not a rate"),
        ("import net/links.csv missing.csv".into(), "missing.csv: cannot read it"),
        (SOLVE.replace("net/demands.csv", "bad.csv"), "bad.csv, line 3"),
        (SOLVE.replace("net/demands.csv", "guarded.csv") + " --algorithm greedy", "cannot give protected demand"),
        (format!("{SOLVE} --set kappa=2"), "cannot honour kappa"),
        ("solve --demands nsf/2027 --set model=scheduled".into(), "the preset modern, as --rules names no other"),
        (format!("{SOLVE} --algorithm gready"), "did you mean \"greedy\"?"),
        (format!("{SOLVE} --algorithm tabu --param paths=many"), "paths: \"many\" is not a whole number"),
        (format!("{SOLVE} --time NaN"), "more than 0 seconds"),
        (format!("{SOLVE} --out nowhere/plan.json"), "cannot write it"),
        ("solve --demands nsf/2072".into(), "did you mean \"nsf/2027\"?"),
        ("solve --demands nsf/2027 --network eon".into(), "the network has no node \"Seattle\""),
        ("generate uniform --network net/links.csv --param min=9".into(), "min = 9 is above max"),
        (format!("{SOLVE} --out net/../net/demands.csv"), "would be lost"),
        ("export 1 --out .local/share/waveloom/catalogue.db".into(), "would be lost"),
        ("rerun 7".into(), "there is no run #7"),
    ] {
        let (stdout, stderr) = home.run(2, &words);
        assert!(stdout.is_empty() && stderr.contains(cause), "{words}: {stderr}");
    }
    assert_eq!([home.json("list networks"), home.json("list demands")], before);
    assert_eq!(home.json("list runs"), json!([]));
}

#[test]
fn an_import_reports_what_it_read_and_can_be_solved_by_name() {
    let home = home();
    let read = home.json("import net/demands.csv net/links.csv --name line --unit 2.5G --client-rate 10G");
    let expected = json!({"network": "line", "demand_set": "line", "nodes": 3, "links": 2, "demands": 3, "requests": 27, "total_rate": 270, "warnings": []});
    assert_eq!(read, expected);
    assert_eq!(names(&home.json("list networks")).last(), Some(&"line"));
    assert_eq!(home.json("solve --network line --demands line --rules modern --algorithm direct")["cost"], 6);
}

#[test]
fn generated_demands_go_to_the_catalogue_and_to_a_file_alike() {
    let home = home();
    let made = home.json("generate oc-fine --network cost239 --seed 4 --out made.csv");
    let read = home.json("import made.csv --network cost239");
    assert_eq!((&made["demand_set"], &made["total_rate"]), (&json!("cost239/oc-fine"), &read["total_rate"]));
}

#[test]
fn a_rerun_repeats_the_plan_unless_something_is_changed() {
    let home = home();
    home.run(
        0,
        "solve --demands nsf/2027 --algorithm tabu --param reroute=bypass --iterations 200 --seed 5 --out first.json",
    );
    home.run(0, "rerun 1 --out again.json");
    home.run(0, "rerun 1 --set max_hops=1 --param paths=2 --out changed.json");
    let [first, again, changed] = ["first.json", "again.json", "changed.json"].map(|file| home.read_json(file));
    assert_eq!((&first["pipes"], &first["flows"]), (&again["pipes"], &again["flows"]));
    assert_eq!((&changed["parameters"]["reroute"], &changed["seed"]), (&json!("bypass"), &json!(5)));

    let comparison = home.json("compare 1 changed.json");
    let more_ports = changed["cost"].as_i64().unwrap() - first["cost"].as_i64().unwrap();
    assert!(more_ports > 0 && comparison["totals"][0]["changes"][1] == more_ports);
    assert_eq!(
        comparison["nodes"].as_array().unwrap().iter().map(|node| node["changes"][1].as_i64().unwrap()).sum::<i64>(),
        more_ports
    );
    assert!(names(&comparison["settings"]).contains(&"max_hops"));
}

#[test]
fn the_catalogue_is_where_the_option_the_variable_or_the_config_says() {
    let home = home();
    home.configure("catalogue.path = '~/configured.db'").run(0, "list runs");
    assert!(home.command("list runs").env("WAVELOOM_DB", "variable.db").output().unwrap().status.success());
    home.run(0, "--db option.db list runs");
    assert!(["configured.db", "variable.db", "option.db"].iter().all(|name| home.path(name).exists()));
}

#[test]
fn completions_and_man_pages_show_the_users_commands_only() {
    let home = Home::new();
    home.configure("broken");
    let script = home.run(0, "completions bash").0;
    assert!(script.contains("--max-moves") && script.contains("sweep") && !script.contains("watch-queue"));
    home.run(0, "man man1");
    assert!(std::fs::read_to_string(home.path("man1/waveloom-solve.1")).unwrap().contains("Wall time"));
    assert!(home.path("man1/waveloom.1").exists() && !home.path("man1/waveloom-worker.1").exists());
}

#[test]
fn a_file_is_not_written_under_the_extension_of_another_format() {
    let home = Home::new();
    home.write("mine.csv", "kept");
    assert!(home.run(2, "solve --demands nsf/2027 --out mine.csv").1.contains("name it .json"));
    assert!(home.run(2, "sweep --demands nsf/2027 --out table.xlsx").1.contains("name it .csv"));
    assert_eq!(std::fs::read_to_string(home.path("mine.csv")).unwrap(), "kept");
    home.run(0, "solve --demands nsf/2027 --algorithm direct --out plan.2027");
}

#[test]
fn a_full_matrix_under_duplex_rules_gets_a_warning() {
    let home = Home::new();
    home.write("links.csv", "a,b\nA,B\nB,C").write("full.csv", "Gb/s,A,B,C\nA,-,1,1\nB,1,-,1\nC,1,1,-");
    let solve = "solve --network links.csv --demands full.csv --algorithm direct";
    let (printed, said) = home.run(0, solve);
    assert!(printed.contains("duplex=true") && said.contains("set duplex=false"), "{printed}{said}");
    assert_eq!(home.run(0, &format!("{solve} --set duplex=false")).1, "");
    assert!(!home.run(0, "solve --demands nsf/2027 --algorithm direct").1.contains("both directions"));
}

#[test]
fn a_column_that_is_missing_is_named() {
    let home = Home::new();
    home.write("lit.csv", "route,wavelength\nSeattle>Palo Alto,0").write("live.csv", "a,b,rate,lightpaths\nA,B,1,1");
    assert!(home.run(2, "adopt lit.csv live.csv --network nsf").1.contains("has no column id"));
}

#[test]
fn a_bound_is_not_shown_for_rules_that_it_was_not_proven_for() {
    let home = Home::new();
    home.write("loose.toml", "model = 'ports'\nduplex = true")
        .run(0, "solve --demands nsf/2027 --algorithm direct --out p.json");
    assert_eq!(
        ["modern", "loose.toml"].map(|rules| home
            .run(0, &format!("verify p.json --rules {rules}"))
            .0
            .lines()
            .any(|line| line.starts_with("Gap") && line.ends_with('%'))),
        [true, false]
    );
}
