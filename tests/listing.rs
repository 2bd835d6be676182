//! Finding runs again from the command line: names, notes, lists, and reruns on changed input.

mod common;

use common::Home;

const SOLVE: &str = "solve --demands nsf/2027 --algorithm direct";

#[test]
fn a_run_gets_a_name_that_stands_for_its_plan_and_a_note() {
    let home = Home::new();
    home.run(0, SOLVE);
    home.run(0, "rerun 1 --set max_hops=3 --seed 4");
    home.run(0, "label 2 --name wide --note =board");
    let listed = &home.json("list runs")[1];
    assert_eq!((&listed["name"], &listed["note"]), (&"wide".into(), &"=board".into()));
    assert!(home.run(0, "list runs").0.contains("max_hops=3 seed=4"));
    assert_eq!(home.json("show wide"), home.json("show 2"));
    assert!(home.run(0, "compare 1 wide").0.contains("#2 wide"));
    assert!(home.run(2, "label 1 --name wide --note lost").1.contains("#2 is named"));
    assert_eq!(home.json("list runs")[0]["note"], "");
    home.run(2, "label 9 --note none");
    home.run(2, "label 1");
    home.run(0, "label 2 --name=");
    home.run(2, "show wide");
}

#[test]
fn lists_come_in_every_format() {
    let home = Home::new();
    home.run(1, &format!("{SOLVE} --set wavelengths=1"));
    home.run(0, "label 1 --note =1+1");
    let run = &home.json("list runs")[0];
    let (cost, unserved) = (&run["cost"], &run["unserved"]);
    assert!(home.run(0, "list plans --format markdown").0.contains(&format!("{cost} ({unserved} unserved)")));
    let csv = home.run(0, "list runs --format csv").0;
    assert!(
        csv.contains(",Cost,Unserved,") && csv.contains(&format!(",{cost},{unserved},")) && csv.contains("'=1+1"),
        "{csv}"
    );
    assert_eq!(home.run(0, "list networks --format json").0, home.run(0, "list networks --json").0);
}

#[test]
fn a_rerun_warns_of_changed_input_and_can_take_the_latest() {
    let home = Home::new();
    home.run(0, SOLVE);
    home.run(0, "reserve nsf L1 0");
    assert!(home.run(0, "rerun 1").1.contains("add --latest to take nsf@2"));
    assert_eq!(home.json("rerun 1 --latest")["network_revision"], 2);
    let runs = home.json("list runs");
    assert_eq!([0, 1, 2].map(|run| runs[run]["outdated"] == true), [true, true, false]);
}
