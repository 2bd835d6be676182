//! Signal quality, from the command line.

mod common;

use common::Home;

const RULES: &str = r#"
model = "equipment"
duplex = true

[line]
span_km = 100

[[transponders]]
name = "T400"
price = 20
regenerator_price = 32
modes = [{ name = "400G", rate = 400, slots = 7, osnr_db = 19, gbaud = 63.1 }]
"#;
const INPUT: &str = "--network links.csv --demands demands.csv --rules rules.toml --iterations 50";

/// Two links that have 24 dB together, and 26 to 28 dB each.
fn with_a_line() -> Home {
    let home = Home::new();
    home.write("rules.toml", RULES)
        .write("links.csv", "id,a,b,km,loss_db_km\nL1,A,B,200,\nL2,B,C,200,0.24\n")
        .write("demands.csv", "source,target,rate\nA,C,400\n");
    home
}

#[test]
fn a_plan_shows_its_margins_and_more_margin_has_a_price() {
    let home = with_a_line();
    home.run(0, &format!("solve {INPUT}"));
    let shown = home.json("show 1 --all");
    let segment = &shown["segments"][0];
    assert_eq!(shown["totals"]["least_margin_db"], segment["margin_db"]);
    assert!((segment["gsnr_db"].as_f64().unwrap() - 19.0 - segment["margin_db"].as_f64().unwrap()).abs() < 1e-9);
    let [first, second] = [0, 1].map(|link| shown["noise"][link]["share"].as_f64().unwrap());
    assert!(first < second && (first + second - 1.0).abs() < 1e-9, "{first} {second}");

    let (table, _) = home.run(0, &format!("sweep {INPUT} --set margin_db=2,6 --format csv"));
    let costs: Vec<&str> = table.lines().map(|line| line.split(',').nth(2).unwrap()).collect();
    assert!(table.starts_with("#,margin_db,Best") && costs[1..] == ["40", "72"], "{table}");

    let (_, told) = home.run(1, &format!("solve {INPUT} --set line.margin_db=9"));
    assert!(told.contains("L2") && told.contains("400G, misses by"), "{told}");
}

#[test]
fn gnpy_gets_a_folder_of_three_files_or_none() {
    let home = with_a_line();
    home.run(0, &format!("solve {INPUT}"));
    assert!(home.run(2, "export 1 --format gnpy").1.contains("name a folder"));
    assert!(home.run(2, "export 1 --format gnpy --out rules.toml").1.contains("cannot make this folder"));
    for _ in 0..2 {
        assert!(home.run(0, "export 1 --format gnpy --out judge").1.contains("equipment.json, services.json"));
    }
    assert_eq!(home.read_json("judge/services.json")["path-request"][0]["request-id"], "1.1");
    let read = home.json("import judge/topology.json judge/services.json judge/equipment.json --name back");
    assert_eq!((&read["links"], &read["total_rate"]), (&2.into(), &400.into()));

    home.run(0, &format!("solve {INPUT} --set transponders=T:1/plain:400:7"));
    assert!(home.run(2, "export 2 --format gnpy --out other").1.contains("no OSNR for GNPy to judge them by: plain"));
    assert!(!home.path("other").exists());
}
