//! Equipment lists, from a planner's files to the runs that are priced by them.

mod common;

use common::Home;
use serde_json::{Value, json};

const SOLVE: &str = "solve --network links.csv --demands forecast.csv --iterations 20";

fn home() -> Home {
    let home = Home::new();
    home.write("links.csv", "a,b,km\nA,B,300\nB,C,400")
        .write("forecast.csv", "source,target,rate,count\nA,B,100,4")
        .write("prices.csv", include_str!("files/prices.csv"));
    home
}

fn list_and_cost(run: &Value) -> Value {
    json!([run["equipment"], run["equipment_revision"], run["cost"]])
}

#[test]
fn a_run_keeps_its_revision_through_a_new_price_and_a_rerun() {
    let home = home();
    let first = home.json(&format!("{SOLVE} --equipment prices.csv"));
    assert_eq!(list_and_cost(&first), json!(["prices", 1, 42001]));
    home.write("prices.csv", &include_str!("files/prices.csv").replace("21000.5", "20000")).run(0, "import prices.csv");
    assert_eq!(list_and_cost(&home.json("rerun 1")), json!(["prices", 1, 42001]));
    assert_eq!(list_and_cost(&home.json("rerun 1 --equipment prices")), json!(["prices", 2, 40000]));
    assert_eq!(list_and_cost(&home.json("rerun 1 --set Core.price=100")), json!(["prices", 1, 200]));
    assert_eq!(list_and_cost(&home.json("rerun 1 --set transponders=T:1/m:400:4")), json!([null, null, 2]));
    home.run(0, "backup copy.db");
    assert_eq!(home.json("--db copy.db list equipment"), home.json("list equipment"));
    home.run(0, "check");
    home.query::<i64>("UPDATE revisions SET body = replace(body, '\"slots\":4', '\"slots\":0') RETURNING id");
    assert!(home.run(1, "check").0.contains("equipment list prices@1"));
}

#[test]
fn an_export_imports_again_unchanged() {
    let home = home();
    home.write("gnpy.json", include_str!("files/gnpy-equipment.json"));
    for (file, name) in [("prices.csv", "prices"), ("gnpy.json", "gnpy")] {
        home.run(0, &format!("import {file}"));
        for out in ["out.csv", "out.xlsx"] {
            home.run(0, &format!("export --equipment {name} --out {out}"));
            let stored = home.run(0, &format!("import {out} --name {name}")).0;
            assert!(stored.contains(&format!("Stored equipment list {name}: 2 types")), "{stored}");
        }
    }
}

#[test]
fn a_list_from_gnpy_is_refused_until_its_prices_and_reaches_are_added() {
    let home = home();
    let warnings = home.write("gnpy.json", include_str!("files/gnpy-equipment.json")).run(0, "import gnpy.json").1;
    let refusal = home.run(2, &format!("{SOLVE} --equipment gnpy")).1;
    assert!([warnings, refusal].iter().all(|said| said.contains("lacks the price of \"metro\"")));
    let filled = home.run(0, "export --equipment gnpy").0.replace(",,,\n", ",7,,\n").replace(",,,,7", ",500,,,7");
    home.write("filled.csv", &filled).run(0, "import filled.csv --name gnpy");
    assert_eq!(list_and_cost(&home.json(&format!("{SOLVE} --equipment gnpy"))), json!(["gnpy", 2, 14]));
}

#[test]
fn a_list_brings_its_model_and_drops_no_rule() {
    let home = home();
    home.run(0, &format!("{SOLVE} --rules modern --set wavelengths=40"));
    home.run(0, "solve --demands forecast.csv --base 1 --equipment prices.csv --iterations 20 --out plan.json");
    let rules = &home.read_json("plan.json")["rules"];
    assert_eq!(json!([rules["model"], rules["slots"], rules["max_hops"]]), json!(["equipment", 160, 2]));
    assert!(
        home.run(2, &format!("{SOLVE} --rules modern-400g --equipment prices")).1.contains("cannot honour reach_km")
    );
    assert!(home.run(2, &format!("{SOLVE} --equipment price")).1.contains("did you mean \"prices\""));
    assert!(home.run(2, &format!("{SOLVE} --equipment links.csv")).1.contains("holds no equipment list"));
}

#[test]
fn a_sweep_varies_lists_prices_and_reaches() {
    let home = home();
    let sweep = SOLVE.replace("solve", "sweep");
    let cells = |name: &str, options: &str| {
        let table = home.run(0, &format!("{sweep} --name {name} {options} --format csv")).0;
        let columns = |line: &str| {
            let swept = table.lines().next().unwrap().split(',').skip(1).position(|it| it == "Best").unwrap();
            line.split(',').skip(1).take(swept + 1).collect::<Vec<_>>().join(" ")
        };
        table.lines().map(columns).collect::<Vec<_>>()
    };
    assert_eq!(
        cells("figures", "--equipment prices.csv --set Core.price=100,200 --set 400G.reach_km=299,300"),
        ["400G.reach_km Core.price Best", "299 100 400", "299 200 800", "300 100 200", "300 200 400"]
    );
    assert_eq!(
        cells("lists", "--equipment prices,illustrative"),
        ["equipment Best", "prices 42001", "illustrative 440"]
    );
    assert_eq!(cells("slots", "--equipment prices --set slot_price=0,1"), ["slot_price Best", "0 42001", "1 42007"]);
    assert!(home.run(2, &format!("{sweep} --equipment prices --set Cor.price=1")).1.contains("did you mean \"Core\""));
}

#[test]
fn the_bundled_prices_are_called_illustrative_wherever_they_show() {
    let home = Home::new();
    for words in [
        "solve --demands cost239/2027 --iterations 5 --out plan.json",
        "rerun 1 --algorithm direct",
        "show plan.json",
        "compare 1 2",
        "export 1 --out plan.xlsx",
        "export 1 --format html",
        "list plans",
    ] {
        let (out, warnings) = home.run(0, words);
        assert!(out.contains("illustrative") || warnings.contains("illustrative"), "{words}");
    }
}
