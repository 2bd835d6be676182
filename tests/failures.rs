//! What-ifs, repairs and downtime, from the command line and in a terminal.

mod common;

use common::Home;
use common::terminal::Terminal;
use serde_json::{Value, json};

const LINKS: &str = "id,a,b,km,risks\nL1,A,B,100,river\nL2,A,C,120,river\nL3,B,C,50,\nL4,A,D,200,\nL5,D,C,200,\n";
/// The river takes both working routes. The backup of `bank` has room for `shop`, but none for `bulk`.
const DEMANDS: &str = "id,source,target,rate,protected,route
bank,A,C,10,yes,A>C
shop,A,C,20,,A>C
bulk,A,B,100,,A>B
";

fn with_plan() -> Home {
    let home = Home::new();
    home.write("ring.csv", LINKS).write("city.csv", DEMANDS);
    home.run(0, "solve --network ring.csv --demands city.csv --iterations 300 --out plan.json");
    home
}

fn find<'a>(rows: &'a Value, key: &str, name: &str) -> &'a Value {
    rows.as_array().unwrap().iter().find(|row| row[key] == name).unwrap_or_else(|| panic!("no {name} in {rows}"))
}

#[test]
fn a_what_if_lists_each_service_with_its_new_route_and_delay() {
    let home = with_plan();
    let what_if = home.json("what-if 1 --fail river");
    assert_eq!(what_if["links_down"], json!(["L1", "L2"]));
    assert_eq!(["lost", "restorable", "saved"].map(|fate| what_if["totals"][fate]["gbps"].clone()), [100, 20, 10]);
    let shop = find(&what_if["services"], "demand", "shop");
    assert_eq!([&shop["fate"], &shop["route"], &shop["ms"]], [&json!("restorable"), &json!("A>D>C"), &json!(1.96)]);
    assert_eq!(home.json("what-if plan.json --fail L1 --fail L2")["services"], what_if["services"]);
    assert!(home.run(0, "what-if 1 --fail river").0.starts_with("100 Gb/s lost, 20 restorable, 10 saved"));
    assert!(home.run(2, "what-if 1 --fail rivers").1.contains("did you mean \"river\""));

    let ducts = json!([{ "failure": "river", "kind": "duct", "lost_gbps": 120, "saved_gbps": 10 }]);
    assert_eq!(home.json("what-if 1 --kind duct")["failures"], ducts);
    assert!(home.run(0, "what-if 1").0.contains("No failure splits the network"));
}

#[test]
fn a_repair_moves_only_what_must_move_and_says_what_it_gives_up() {
    let home = with_plan();
    let (printed, warnings) = home.run(0, "what-if plan.json --fail river --repair --out repair.json --json");
    let what_if: Value = serde_json::from_str(&printed).unwrap();
    let repair = &what_if["repair"];
    assert_eq!([&repair["base"], &repair["max_moves"]], [1, 3]);
    assert_eq!(repair["network"], "ring without river");
    assert_eq!(what_if["comparison"]["inputs"]["links"].as_array().unwrap().len(), 2);
    assert!(warnings.contains("3 demands without a pin") && warnings.contains("1 demand without a backup"));
    home.run(0, "verify repair.json");

    // The demands of a failed node cannot be repaired.
    let (printed, warnings) = home.run(1, "what-if 1 --fail B --repair");
    assert!(printed.contains("(1 unserved)") && warnings.contains("demand bulk"), "{printed}{warnings}");
}

#[test]
fn downtime_follows_the_settings_and_protection_is_priced_against_it() {
    let home = with_plan();
    let minutes = |demand| find(&home.json("show 1 --all")["services"], "demand", demand)["downtime_minutes"].as_f64();
    assert!((minutes("bulk").unwrap() - 0.124 * 12.0 * 60.0).abs() < 0.1 && minutes("bank") < Some(0.1));
    home.configure("[availability]\nrepair_hours = 6");
    assert!((minutes("bulk").unwrap() - 0.124 * 6.0 * 60.0).abs() < 0.1);

    home.write("bare.csv", &DEMANDS.replace("yes", ""));
    home.run(0, "solve --network ring.csv --demands bare.csv --iterations 300");
    let totals = &home.json("compare 2 1")["totals"];
    let figure = |key, plan: usize| find(totals, "key", key)["values"][plan].as_f64().unwrap();
    assert_eq!([figure("ports", 0), figure("ports", 1), figure("extra_cost", 1)], [4.0, 6.0, 0.5]);
    let saved = figure("mean_downtime_minutes", 0) - figure("mean_downtime_minutes", 1);
    assert!(saved > 0.0 && (figure("cost_per_minute_saved", 1) * saved - 2.0).abs() < 1e-9);
    let printed = home.run(0, "compare 2 1").0;
    assert!(
        ["Price of protection", "#2 unprotected", "#1 8% dedicated", "6 h to mend"]
            .iter()
            .all(|it| printed.contains(it))
    );

    home.configure("[availability]\nrepair_hours = -1");
    assert!(home.run(2, "show 1").1.contains("from 0 to 10,000"));
}

#[test]
fn show_has_each_table_under_the_name_of_its_export_too() {
    let shown = with_plan().json("show 1 --all");
    for (name, released) in [("ports", "nodes"), ("waves", "links"), ("unserved", "unserved_demands")] {
        assert!(shown[name].is_array() && shown[name] == shown[released], "{name}");
    }
}

#[test]
fn a_duct_is_cut_and_its_repair_planned_by_keyboard() {
    let home = with_plan();
    let mut terminal = Terminal::open(home.command(""));
    terminal
        .expect(&["[1 Catalogue]"])
        .type_in("3")
        .expect(&["[Ports]"])
        .type_in("\r\t\t\t\t\t\t")
        .expect(&["[Failures]"]);
    terminal.type_in("vv").expect(&["[Failures ducts]"]).expect(&["river", "duct", "120", "10"]);
    terminal.type_in("f").expect(&[">*river"]).expect(&["100 Gb/s lost, 20 restorable, 10 saved"]);
    terminal.type_in("\r").expect(&["[What if]"]).expect(&["bulk", "lost"]).expect(&[
        "shop",
        "restorable",
        "1.96",
        "A>D>C",
    ]);
    terminal.type_in("jM").expect(&["new", "former", "X down"]).expect(&["shop", "New route: A>D>C"]);

    terminal.type_in("p").expect(&["[4 Compare]"]);
    home.wait_until(2, "done");
    terminal.expect(&["#1 ring", "#2 without river"]).expect(&["Requests to move", "3"]).expect(&["[Work order]"]);
    let links = home.json("show 2 --all")["links"].as_array().unwrap().len();
    assert_eq!((links, &home.json("verify 2")["valid"]), (3, &json!(true)));
    assert!(terminal.type_in("q").exit_status().success());
}

#[test]
fn commas_part_what_fails_and_the_tables_of_show_have_titles() {
    let home = with_plan();
    assert_eq!(home.json("what-if 1 --fail L1,node:D"), home.json("what-if 1 --fail L1 D"));
    assert!(home.run(2, "what-if 1 --fail L1,L9").1.contains("no link, duct or node \"L9\""));
    let shown = home.run(0, "show 1 --all").0;
    assert!(["Ports", "Services", "Links", "Failures"].iter().all(|title| shown.contains(&format!("\n\n{title}\n"))));
}
