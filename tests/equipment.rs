//! The `equipment` model, from the command line.

mod common;

use common::Home;
use serde_json::{Value, json};

const RULES: &str = r#"
model = "equipment"
duplex = true
slot_price = 0.05

[[transponders]]
name = "T100"
price = 10
watts = 50
modes = [{ name = "100G", rate = 100, slots = 4, reach_km = 2000 }]

[[transponders]]
name = "T400"
price = 20
regenerator_price = 32
watts = 80
modes = [{ name = "400G", rate = 400, slots = 7, reach_km = 500 }]
"#;
const ADOPT: &str = "adopt lit.csv live.csv --network line --rules rules.toml";

/// A line of four nodes with 400G from A to C, regenerated at B, and 100G from C to D.
fn with_installed() -> Home {
    let home = Home::new();
    home.write("rules.toml", RULES)
        .write("links.csv", "id,a,b,km\nL1,A,B,400\nL2,B,C,400\nL3,C,D,100\n")
        .write("lit.csv", "id,route,mode,regenerators,slots,thz\n5,A>B>C,400G,B,0>7,\n6,C>D,100G,,,193.1\n")
        .write("live.csv", "id,source,target,rate,count,lightpaths\nac,A,C,100,3,5\nad,A,D,100,1,5>6\n");
    home.run(0, "import links.csv --name line");
    home
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn what_is_installed_is_read_by_slots_or_centres_and_shown_with_its_prices() {
    let home = with_installed();
    assert_eq!(home.json(ADOPT)["cost"], 92.9);
    let shown = home.json("show 1 --all");
    assert_eq!(column(&shown["segments"], "first_slot"), json!([0, 7, 140]));
    assert_eq!(column(&shown["segments"], "thz"), json!([191.36875, 191.45625, 193.1]));
    assert_eq!(column(&shown["types"], "cost"), json!([20, 40, 32]));
    assert_eq!(column(&shown["nodes"], "watts"), json!([80, 160, 130, 50]));
    assert!(home.run(0, "export 1 --format csv").0.starts_with("Node,Type,Role,In use,Buy,Price,Cost,Watts"));
    assert!(home.run(0, "export 1 --format html").0.contains("Lightpath 6, C to D, 100G at 193.1 THz, slots 140-143"));
    home.run(0, "export 1 --out plan.xlsx");
    assert!(home.run(2, "export 1 --lightpaths").1.contains("differ in width"));
}

#[test]
fn lightpaths_in_modes_are_read_however_their_table_was_saved() {
    let home = with_installed();
    for text in [
        "id, route, mode, regenerators, slots\n5, A>B>C, 400G, B, 0>7\n6, C>D, 100G, , 140\n",
        "\"id\",\"route\",\"mode\",\"regenerators\",\"slots\"\n\"5\",\"A>B>C\",\"400G\",\"B\",\"0>7\"\n\"6\",\"C>D\",\"100G\",\"\",\"140\"\n",
        "Lit in March\nid;route;mode;rate;regenerators;slots\n5;A>B>C;400G;400;B;0>7\n6;C>D;100G;100;;140\n",
    ] {
        home.write("lit.csv", text);
        assert_eq!(home.json(ADOPT)["cost"], 92.9, "{text}");
    }
}

#[test]
fn a_lightpath_that_cannot_be_as_listed_is_refused() {
    let home = with_installed();
    for (row, cause) in [
        ("5,A>B>C,40G,B,0>7,", "did you mean \"400G\""),
        ("5,A>B>C,400G,B,,", "neither slots nor thz"),
        ("5,A>B>C,400G,B,,193.1>193.1", "not the centre of 7 slots"),
        ("5,A>B>C,400G,B,0>7,191.36875>191.36875", "disagree"),
        ("5,A>B>C,400G,B,0,", "1 first slots for 2 segments"),
        ("5,A>B>C,400G,,0,", "mode 400G reaches 500 km"),
    ] {
        home.write("lit.csv", &format!("id,route,mode,regenerators,slots,thz\n{row}\n6,C>D,100G,,0,\n"));
        let (_, refusal) = home.run(2, ADOPT);
        assert!(refusal.contains(cause), "{refusal}");
    }
    assert!(home.run(2, "adopt lit.csv live.csv --network line").1.contains("choose rules of the equipment model"));
}

#[test]
fn reserved_frequencies_are_stored_as_slots_and_kept_dark() {
    let home = with_installed();
    home.run(0, "reserve line L3 193.2-193.3,C20,0");
    assert!(home.run(0, "export --network line").0.contains("0 s52-55 s150-157"));
    home.run(0, ADOPT);
    home.run(0, "reserve line L3 193.12-193.3");
    assert!(home.run(2, ADOPT).1.contains("slots 140-143 on link L3, where some are reserved"));
    assert!(home.run(2, "reserve line L3 193.1").1.contains("THz as 193.1-193.3"));
}

const QUICK: &str = "--iterations 200";

#[test]
fn a_plan_file_brings_its_spares_and_what_it_had_paid_for_to_another_catalogue() {
    let (home, elsewhere) = (with_installed(), Home::new());
    home.run(0, ADOPT);
    home.write("less.csv", "id,source,target,rate,count\nac,A,C,100,3\n");
    assert_eq!(home.json(&format!("solve --demands less.csv --base 1 {QUICK} --out less.json"))["cost"], 0.7);
    let file = home.read_json("less.json");
    assert_eq!(file["spare"][1], json!({"node": "D", "type": "T100", "role": "transponder", "count": 1}));

    elsewhere.write("less.json", &file.to_string());
    elsewhere.write("more.csv", "id,source,target,rate,count\nac,A,C,100,3\ncd,C,D,10,4\n");
    for id in [2, 3] {
        let run = elsewhere.json(&format!("solve --demands more.csv --base less.json {QUICK}"));
        assert_eq!([&run["id"], &run["base"], &run["cost"]], [&json!(id), &json!(1), &json!(0.9)]);
    }
    assert_eq!(elsewhere.json("verify 1")["cost"], 0.7);
    assert!(elsewhere.run(0, "export 2 --table work-order").0.contains("reuse,1,spare T100 transponder,D"));
}

#[test]
fn a_series_pays_only_for_what_it_adds_and_sets_all_it_owns_against_a_plan_afresh() {
    let home = with_installed();
    for (name, count) in [("one.csv", 1), ("two.csv", 2)] {
        home.write(name, &format!("id,source,target,rate,count\nab,A,B,100,{count}\n"));
    }
    let periods = home.json(&format!("series --network line --rules rules.toml --demands one.csv two.csv {QUICK}"));
    let figures = ["cost", "cost_with_owned", "afresh", "extra"].map(|key| column(&periods, key));
    assert_eq!(figures, [json!([20.2, 20.4]), json!([20.2, 40.4]), json!([20.2, 40.35]), json!([0, 0.05])]);
}

#[test]
fn a_100g_network_gets_400g_in_one_command() {
    let home = with_installed();
    home.write("now.csv", "id,source,target,rate,count\nab,A,B,100,2\n");
    home.write("next.csv", "id,source,target,rate,count\nab,A,B,100,6\n");
    home.run(0, &format!("solve --network line --demands now.csv {QUICK}"));
    let totals = &home.json(&format!("solve --demands next.csv --base 1 --rules rules.toml {QUICK}"))["totals"];
    assert_eq!([&totals["transponder_cost"], &totals["lightpaths"], &totals["moved"]], [40, 3, 0]);
    let order = &home.json("compare 1 2")["work_orders"][0];
    assert_eq!(
        (column(&order["ports"], "kind"), &order["retire"]),
        (json!(["T400 transponder", "T400 transponder"]), &json!([]))
    );
    assert!(home.run(0, "export 2 --format html").0.contains("tune 2 devices"));
}

#[test]
fn the_library_has_the_bill_the_cost_split_and_the_segments() {
    let home = with_installed();
    home.run(0, ADOPT);
    home.run(0, "export 1 --out plan.json");
    let plan = waveloom::Plan::read(home.path("plan.json")).unwrap();
    let (split, pipe) = (plan.cost_split().unwrap(), plan.pipes().remove(0));
    assert_eq!([split.transponders, split.regenerators, split.spectrum, split.transit], [60.0, 32.0, 0.9, 0.0]);
    let last = &pipe.segments[1];
    assert_eq!(
        (pipe.mode.as_deref(), last.nodes.join(">"), last.centre_thz(), last.width_ghz()),
        (Some("400G"), "B>C".into(), 191.45625, 87.5)
    );
    let line = plan.bill().remove(1);
    assert_eq!(
        (&line.node[..], line.role, line.to_buy, line.cost, line.watts),
        ("B", waveloom::Role::Regenerator, 1, 32.0, Some(160.0))
    );
    assert_eq!(plan.ports().iter().map(|ports| ports.total).collect::<Vec<_>>(), [1, 0, 2, 1]);
}
