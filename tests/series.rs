//! Series of forecasts, with and without looking ahead, and starting from a cheaper plan.

mod common;

use calamine::{Reader, Xlsx, open_workbook};
use common::Home;
use serde_json::{Value, json};

const SERIES: &str = "series --network line.csv --rules rules.toml --demands thin.csv,full.csv --iterations 500";

/// Thin traffic needs two lightpaths. Once each pair fills one, a request that rides both of those costs a fourth.
fn line() -> Home {
    let home = Home::new();
    home.write("line.csv", "id,a,b,km\nL1,A,B,80\nL2,B,C,80\n")
        .write("rules.toml", "model = 'ports'\nduplex = true\nwavelengths = 4\n");
    for (name, count) in [("thin.csv", 1), ("full.csv", 10)] {
        let rows = ["ab,A,B", "bc,B,C", "ac,A,C"].map(|pair| format!("{pair},10,{count}\n"));
        home.write(name, &format!("id,source,target,rate,count\n{}", rows.concat()));
    }
    home
}

fn column(rows: &Value, key: &str) -> Value {
    rows.as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn looking_ahead_buys_early_what_saves_later() {
    let home = line();
    let periods = home.json(&format!("{SERIES} --look-ahead"));
    let figures = ["id", "spend", "spend_so_far", "year_by_year", "afresh", "moved"].map(|key| column(&periods, key));
    assert_eq!(json!(figures), json!([[2, 3], [6, 0], [6, 6], [4, 8], [4, 6], [null, 0]]));
    let total = &periods[1]["look_ahead"];
    assert_eq!(json!([total["cost"], total["year_by_year"], total["afresh"]]), json!([6, 7.636, 5.818]));
    assert!(total["lower_bound"].as_f64().unwrap() <= 6.0);
    assert_eq!(column(&periods[0]["purchases"], "count"), json!([2, 2, 2]));

    let runs = home.json("list runs");
    assert_eq!(json!([runs[0]["cost"], runs[0]["look_ahead"]["plans"]]), json!([6, [2, 3]]));
    assert_eq!(column(&runs, "base"), json!([null, null, 2]));
    assert_eq!(column(&home.json("list plans"), "algorithm"), json!(["look-ahead", "look-ahead"]));
    assert_eq!(home.json("show 1"), periods);
    home.run(0, "check");

    assert_eq!(column(&home.json(SERIES), "spend"), json!([4, 4]));
    // If later money counts for little, it pays to wait.
    assert_eq!(
        column(&home.json(&format!("{SERIES} --look-ahead --discount 50 --price-fall 50")), "spend"),
        json!([4, 4])
    );
}

#[test]
fn prices_fall_and_what_is_installed_is_not_bought_again() {
    let home = line();
    home.write("prices.csv", "type,mode,rate,slots,reach_km,price\nT,100G,100,4,none,10\n");
    let options = "--network line.csv --rules rules.toml --equipment prices.csv --iterations 200";
    for (name, count) in [("one.csv", 1), ("two.csv", 2), ("three.csv", 3)] {
        home.write(name, &format!("id,source,target,rate,count\nab,A,B,100,{count}\n"));
    }
    home.run(0, &format!("solve {options} --demands one.csv"));
    let series = format!("series {options} --demands two.csv three.csv --base 1 --look-ahead --price-fall 45");
    let periods = home.json(&series);
    assert_eq!(json!([column(&periods, "id"), column(&periods, "spend")]), json!([[1, 3, 4], [20, 20, 11]]));
    assert_eq!(json!([periods[0]["look_ahead"], periods[2]["look_ahead"]["cost"]]), json!([null, 30]));
    home.run(0, "export 4 --out last.json");
    assert_eq!(home.json("verify last.json")["cost"], 11);
}

#[test]
fn the_report_and_the_workbook_have_the_series() {
    let home = line();
    let (printed, _) = home.run(0, &format!("{SERIES} --look-ahead --set wavelengths=2"));
    for file in ["plan.html", "plan.xlsx"] {
        home.run(0, &format!("export 3 --out {file}"));
    }
    let report = std::fs::read_to_string(home.path("plan.html")).unwrap();
    for text in ["Discounted by 10% a period: 6", "Runs out in", "duplex ports", "So far"] {
        assert!(printed.contains(text) && report.contains(text), "{text}\n{printed}");
    }
    let book: Xlsx<_> = open_workbook(home.path("plan.xlsx")).unwrap();
    let sheets = book.sheet_names().join(" ").to_lowercase();
    assert!(["series", "spend", "discounted", "purchases", "link"].iter().all(|it| sheets.contains(it)), "{sheets}");
    assert!(home.run(0, "export 2 --table link-fill").0.contains("L1,A–B,thin,"));
}

#[test]
fn a_run_that_is_stopped_keeps_its_chain_and_can_go_on() {
    let home = Home::new();
    let endless = "--look-ahead --iterations 1000000000000 --detach";
    assert_eq!(home.run(0, &format!("series --demands nsf/2027..2028 {endless}")).0, "1\n");
    common::wait_for(|| "a checkpoint".into(), || home.query::<i64>("SELECT cost FROM look_aheads"));
    assert!(home.run(2, "solve --demands nsf/2029 --base 1 --detach").1.contains("each gets its plan when it ends"));
    home.run(0, "stop 1");
    home.wait_until(1, "stopped");
    let stopped = home.json("show 1");
    assert_eq!(column(&stopped, "id"), json!([2, 3]));

    // It has its own copy of the chain, as after an interruption.
    home.query::<i64>("DELETE FROM runs WHERE id > 1 RETURNING id");
    let (printed, said) = home.run(0, "resume 1 --iterations 5 --json");
    let resumed: Value = serde_json::from_str(&printed).unwrap();
    assert!(said.contains("goes on from its checkpoint"), "{said}");
    assert_eq!(column(&resumed, "id"), json!([5, 6]));
    assert!(resumed[1]["look_ahead"]["cost"].as_f64() <= stopped[1]["look_ahead"]["cost"].as_f64());
    home.run(0, "check");
}

#[test]
fn what_cannot_act_is_refused_and_stores_nothing() {
    let home = line();
    for (options, cause) in [
        ("--look-ahead --algorithm greedy", "greedy cannot look ahead"),
        ("--look-ahead --set model=wavelengths", "the wavelengths model cannot look ahead"),
        ("--look-ahead --discount -5", "is negative"),
        ("--look-ahead --price-fall 100", "too high"),
        ("--discount 5", "--look-ahead"),
        ("--price-fall 5", "--look-ahead"),
        ("--look-ahead --out plan.json", "leave out --out"),
        ("--start-from 1", "leave out --start-from"),
        ("--growth 5 --periods 2", "name either"),
    ] {
        let (_, said) = home.run(2, &format!("{SERIES} {options}"));
        assert!(said.contains(cause), "{options}: {said}");
    }
    assert!(home.run(2, "series --demands nsf/2027").1.contains("name either"));
    assert_eq!(home.json("list runs"), json!([]));

    home.run(0, &format!("{SERIES} --look-ahead"));
    for words in ["verify 1", "export 1", "solve --demands full.csv --base 1"] {
        assert!(home.run(2, words).1.contains("name one of its plans, #2, #3"), "{words}");
    }
    assert!(home.run(2, "rerun 3").1.contains("rerun the run that looked ahead"));
    assert_eq!(column(&home.json("rerun 1 --max-moves all"), "spend"), json!([4, 2]));
}

#[test]
fn an_incomplete_series_says_why() {
    let home = line();
    for options in ["", "--look-ahead"] {
        let (printed, said) = home.run(1, &format!("{SERIES} --set wavelengths=1 {options}"));
        assert!(printed.contains("unserved)"), "{printed}");
        assert!(said.contains("of full: the plan is incomplete") && said.contains("add wavelengths"), "{said}");
    }
}

#[test]
fn a_name_with_a_comma_is_still_one_forecast() {
    let home = line();
    std::fs::rename(home.path("thin.csv"), home.path("thin,low.csv")).unwrap();
    let periods = home.json(&format!("{} full.csv", SERIES.replace("thin.csv,full.csv", "thin,low.csv")));
    assert_eq!(column(&periods, "demands"), json!(["thin,low", "full"]));
}

#[test]
fn a_cheaper_plan_whose_moves_fit_is_offered_as_a_start() {
    let home = line();
    home.run(0, "solve --network line.csv --rules rules.toml --demands thin.csv --iterations 500");
    let build = |options: &str| home.run(0, &format!("solve --demands full.csv --base 1 {options}")).1;
    build("--max-moves all --iterations 2000");
    // This one moves nothing, whatever it may.
    assert!(!build("--algorithm greedy").contains("--start-from"));
    let said = build("--algorithm greedy --max-moves 3");
    assert!(said.contains("plan #2 costs 6 with 1 move; `waveloom rerun 4 --start-from 2`"), "{said}");

    let run = home.json("rerun 4 --start-from 2");
    assert_eq!(json!([run["cost"], run["max_moves"], run["totals"]["moved"]]), json!([6, 3, 1]));
    let stands = "plan #2 stands unless it is beaten";
    assert!(home.run(0, "rerun 4 --start-from 2").1.contains(stands));
    assert!(!home.run(0, "rerun 2 --start-from 2").1.contains(stands));
    assert!(home.run(2, "rerun 1 --start-from 1 --algorithm direct").1.contains("cannot start from a plan"));
    assert!(home.run(2, "rerun 3 --start-from 2").1.contains("raise --max-moves"));
    assert!(home.run(2, "rerun 4 --start-from 1").1.contains("another network, demands, rules or base"));
}

#[test]
fn the_bound_that_a_start_claims_is_not_taken_over() {
    let home = line();
    let solve = "solve --network line.csv --rules rules.toml --demands thin.csv";
    home.run(0, &format!("{solve} --algorithm direct --out direct.json"));
    let mut plan = home.read_json("direct.json");
    plan["lower_bound"] = plan["cost"].clone();
    home.write("direct.json", &plan.to_string());
    home.run(0, "--db other.db import direct.json");
    let run = home.json(&format!("--db other.db {solve} --start-from 1 --iterations 500"));
    assert_eq!(json!([plan["cost"], run["cost"], run["lower_bound"]]), json!([6, 4, 4]));
}

#[test]
fn a_name_stands_for_a_run_wherever_its_number_does() {
    let home = line();
    home.run(0, "solve --network line.csv --rules rules.toml --demands thin.csv --iterations 50");
    home.run(0, "label 1 --name first");
    home.run(0, "label first --note approved");
    assert_eq!(home.json("rerun first --start-from first")["resumes"], 1);
    for words in ["stop first", "resume first"] {
        assert!(home.run(2, words).1.contains("#1"), "{words}");
    }
    assert!(home.run(2, "rerun second").1.contains("not the number or the name of a run"));
}

#[test]
fn a_rerun_can_take_the_latest_revision_of_a_later_forecast() {
    let home = line();
    home.run(0, "import line.csv --name line");
    let import = |file: &str, name: &str| home.run(0, &format!("import {file} --network line --name {name}"));
    import("thin.csv", "now");
    import("full.csv", "next");
    home.run(0, "series --rules rules.toml --demands now,next --look-ahead --iterations 500");
    import("thin.csv", "next");
    assert!(home.run(0, "rerun 1").1.contains("add --latest to take next@2"));
    assert_eq!(column(&home.json("rerun 1 --latest"), "demands"), json!(["now", "next@2"]));
}
