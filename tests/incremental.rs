//! Building on plans, from the command line and by keyboard.

mod common;

use common::Home;
use common::terminal::Terminal;
use serde_json::{Value, json};

const QUICK: &str = "--iterations 2000";

fn total(comparison: &Value, key: &str) -> Value {
    comparison["totals"].as_array().unwrap().iter().find(|line| line["key"] == key).unwrap()["values"][1].clone()
}

fn with_installed() -> Home {
    let home = Home::new();
    home.write("lit.csv", "id,route,wavelength\n7,Centre>Harbour,3\n9,Harbour>Docks,3\n").write(
        "live.csv",
        "id,source,target,rate,count,lightpaths\nfar,Centre,Docks,10,2,7>9\nnear,Harbour,Centre,10,1,7\n",
    );
    home
}

#[test]
fn a_plan_built_on_a_file_keeps_its_pipes_and_is_verified_anywhere() {
    let (home, elsewhere) = (Home::new(), Home::new());
    home.run(0, &format!("solve --demands nsf/2027 {QUICK} --out first.json"));
    home.run(0, "generate gravity --network nsf --seed 27 --param total=5T --out next.csv");
    assert_eq!(home.json(&format!("solve --demands next.csv --base first.json {QUICK} --out next.json"))["base"], 1);
    assert_eq!(
        [1, 1].map(|_| home.json("solve --demands nsf/2027 --base first.json --iterations 1")["base"].clone()),
        [1, 1]
    );
    let comparison = home.json("compare 1 2");
    assert_eq!((total(&comparison, "requests_to_move"), total(&comparison, "pipes_to_retire")), (json!(0), json!(0)));

    let mut plan = home.read_json("next.json");
    assert_eq!(elsewhere.write("next.json", &plan.to_string()).json("verify next.json")["valid"], true);
    let run = elsewhere.json(&format!("solve --demands nsf/2029 --base next.json --max-moves all {QUICK}"));
    assert_eq!((&run["id"], &run["base"], &run["max_moves"]), (&json!(2), &json!(1), &json!("all")));
    plan["base"]["pipes"][0]["wavelength"] = json!(95);
    assert!(elsewhere.write("next.json", &plan.to_string()).run(1, "verify next.json").0.contains("base: pipe"));
}

#[test]
fn a_plan_files_work_counts_from_its_own_base_and_not_from_that_of_its_twin() {
    let home = Home::new();
    for words in ["nsf/2027", "nsf/2028 --base 1", "nsf/2028 --base 2 --out same.json"] {
        home.run(0, &format!("solve --demands {words} {QUICK}"));
    }
    let [stored, file] = ["3", "same.json"].map(|plan| home.run(0, &format!("export {plan} --table work-order")).0);
    assert_eq!((stored.lines().count(), &stored), (1, &file));
}

#[test]
fn what_is_installed_is_audited_and_built_on() {
    let home = with_installed();
    home.write("guarded.csv", "source,target,rate,lightpaths,Protection\nCentre,Harbour,10,7,1+1\n");
    assert!(home.run(2, "adopt lit.csv guarded.csv --network metro").1.contains("in a column backup"));
    assert_eq!(home.json("adopt lit.csv live.csv --network metro")["cost"], 4);
    home.write("next.csv", "id,source,target,rate,count\nfar,Centre,Docks,10,9\nnear,Harbour,Centre,10,1\n");
    assert_eq!(home.json(&format!("solve --demands next.csv --base 1 {QUICK} --out plan.json"))["cost"], 4);
    assert_eq!(
        home.read_json("plan.json")["pipes"][1],
        json!({"id": 9, "from": "Harbour", "links": ["L2"], "wavelength": 3})
    );

    home.run(0, "reserve metro L2 0-3");
    assert!(home.run(2, "solve --demands next.csv --base plan.json").1.contains("reserved on link L2"));
    let (_, refusal) = home.run(2, "solve --demands next.csv --base 1");
    assert!(refusal.contains("2 live requests must move") && refusal.contains("reserved on link L2"), "{refusal}");
    assert_eq!(home.json(&format!("solve --demands next.csv --base 1 --max-moves 2 {QUICK}"))["totals"]["moved"], 2);

    home.write("ring.csv", include_str!("../data/metro/links.csv"));
    assert!(home.run(0, "import ring.csv --name metro").1.contains("metro@2 had reserved wavelengths"));

    for (file, text, cause) in [
        (
            "live.csv",
            "source,target,rate,lightpaths\nCentre,Docks,10,7>8",
            "live.csv, line 2: there is no lightpath \"8\"",
        ),
        (
            "live.csv",
            "source,target,rate,count,lightpaths\nCentre,Harbour,10,11,7",
            "pipe 7 carries 110G, and holds 100G",
        ),
        ("lit.csv", "id,route,wavelength\n7,Centre>Docks,3", "lit.csv, line 2: the route takes Centre>Docks"),
    ] {
        assert!(
            with_installed().write(file, text).run(2, "adopt lit.csv live.csv --network metro").1.contains(cause),
            "{text}"
        );
    }
}

#[test]
fn a_series_shows_each_period_beside_its_cost_from_scratch() {
    let home = Home::new();
    for words in ["nsf/2028 nsf/2029", "--growth 20 --periods 2"] {
        let periods = home.json(&format!("series --demands nsf/2027 {words} {QUICK}"));
        let figure = |period: usize, name: &str| periods[period][name].as_i64().unwrap();
        assert_eq!(periods.as_array().unwrap().len(), 3);
        for period in [1, 2] {
            assert_eq!(
                figure(period, "cost"),
                figure(period - 1, "cost") + figure(period, "buy") - figure(period, "freed")
            );
            assert_eq!(
                (figure(period, "extra"), figure(period, "moved")),
                (figure(period, "cost") - figure(period, "afresh"), 0)
            );
        }
    }
    assert!(home.run(2, "solve --demands nsf/2027 --max-moves 3").1.contains("--base"));
    assert!(
        home.run(2, "solve --demands nsf/2028 --base 1 --algorithm direct")
            .1
            .contains("direct cannot build on a plan; use search")
    );
    for change in ["duplex=false", "capacity=400"] {
        assert!(
            home.run(2, &format!("solve --demands nsf/2028 --base 1 --set {change}"))
                .1
                .contains("installed pipes cannot change")
        );
    }
}

#[test]
fn a_comparison_comes_in_every_format_and_names_stay_text() {
    let home = Home::new();
    home.write("links.csv", "a,b\n=A|1,B\nB,C\n")
        .write("demands.csv", "source,target,rate\n=A|1,B,1\nB,C,1\n=A|1,C,1\n");
    home.run(0, "solve --network links.csv --demands demands.csv --algorithm direct");
    home.run(0, "rerun 1 --algorithm search");
    let print = |options| home.run(0, &format!("compare 1 2 {options}")).0;
    assert!(print("").contains("Work order from #1 direct to #2 search") && print("").contains("Unserved"));
    assert!(!print("--differences").contains("Unserved"));
    assert!(print("--format markdown").contains("| =A\\|1 | 2 |"));
    assert!(print("--format csv").contains(",Node,'=A|1\n") && !print("--format csv").contains(",=A"));
    assert_eq!(total(&home.json("compare 1 2"), "ports_freed"), 2);
    assert!(print("").contains("off =A|1>C (wave ") && print("--format csv").contains("off pipes "));
    assert!(print("").contains("onto =A|1>B>C (waves "));
    assert!(print("--by-site").contains("Site  Do"));
    for (file, format) in [("out.md", "markdown"), ("out.csv", "csv"), ("out.json", "json"), ("out.txt", "table")] {
        assert_eq!(home.run(0, &format!("compare 1 2 --out {file}")).0, "");
        assert_eq!(home.read(file), home.run(0, &format!("compare 1 2 --format {format}")).0);
    }
    print("--out out.html");
    assert_eq!(home.read("out.html"), home.run(0, "export 1 2 --format html").0);
    assert!(home.run(2, "compare 1 2 --differences --out out.xlsx").1.contains("cannot change this format"));
}

#[test]
fn the_whole_thing_by_keyboard() {
    let home = with_installed();
    let mut terminal = Terminal::open(home.command(""));
    terminal.expect(&["nsf/2027", "400"]).type_in("I").expect(&["Import what is installed"]);
    terminal.type_in("lit.csv\tlive.csv\tm\r").expect(&["Stored plan #1"]);

    // Iterations in place of a time, so that no plan depends on the clock.
    terminal.type_in("1gn").expect(&["New run"]).type_in("\t\t\t\t\t\x15\t2000\r").expect(&["2", "nsf/2027", "done"]);
    terminal
        .type_in(" b")
        .expect(&["Build on #2"])
        .expect(&["demands", "nsf/2028"])
        .type_in("\t\t50\r")
        .expect(&["3", "on #2", "done"]);
    terminal
        .type_in(" B")
        .expect(&["Series on #3"])
        .type_in("nsf/2029\r")
        .expect(&["5", "on #3", "done"])
        .expect(&["4", "nsf/2029", "done"]);

    terminal
        .type_in("\r")
        .expect(&["5", "└ nsf/2029"])
        // The panes load after the list.
        .expect(&["[Ports]", "Work", "Series"])
        .type_in("\t\t\t\t\t")
        .expect(&["[Work]"])
        .expect(&["buy", "duplex ports"]);
    terminal.type_in("\t").expect(&["Cost", "Afresh", "Buy", "Moved"]).expect(&["3", "nsf/2028"]);
    terminal.type_in("\t").expect(&["Demand", "Hops", "Stretch"]);
    terminal.type_in("\t").expect(&["Failure", "Lost Gb/s", "Saved Gb/s"]);

    let bought = total(&home.json("compare 2 3"), "ports_to_buy").to_string();
    terminal
        .type_in("c")
        .expect(&["#2 nsf/2027", "#3 nsf/2028"])
        .expect(&["Ports to buy", &bought])
        .expect(&["Requests to move"]);
    terminal.type_in("\t\t\t\t/worst\r").expect(&["Worst link failure"]).type_in("c").expect(&["[Ports]"]);
    terminal
        .type_in("d")
        .expect(&["Only differences"])
        .type_in("\t\t\t")
        .expect(&["[Work order]"])
        .expect(&["buy", "duplex ports"]);
    terminal.type_in("b").expect(&["free", "duplex ports"]);
    assert!(terminal.type_in("q").exit_status().success());
}
