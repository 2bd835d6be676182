//! Typing in forms, and the forms that export.

use super::Console;
use crate::store::{Kind, RunId, RunStatus};

#[test]
fn choices_filter_as_one_types_in_any_case() {
    let mut console = Console::new();
    console.press("n down 2 0 2").shows("\"202\" matches nsf/2027, nsf/2028").press("right").shows("‹ nsf/2028 ›");
    console.press("x enter").shows("Nothing matches \"202x\"").press("backspace 9").shows("‹ nsf/2029 ›");
    console.press("down up").paste("COST239/2028").press("enter");
    let run = console.catalog.run(RunId(1)).unwrap();
    assert_eq!((&*run.network.name, &*run.demands.name), ("cost239", "cost239/2028"));
}

#[test]
fn choosing_a_network_narrows_its_demand_sets() {
    let mut console = Console::new();
    console.press("n").paste("cost").press("down");
    let own = console.state.listing.demands.iter().filter(|set| set.network.as_deref() == Some("cost239")).count();
    for _ in 0..=own {
        console.shows("‹ cost239/").press("right");
    }
    console.paste("nsf/2028").shows("Made for the network nsf").shows("--network cost239 --demands nsf/2028");

    // A copy has no sets of its own, and so keeps the one that was chosen.
    console.press("esc tab g C enter tab tab g j n").paste("nsf c").press("enter");
    let run = console.catalog.run(RunId(1)).unwrap();
    assert_eq!((&*run.network.name, &*run.demands.name), ("nsf copy", "nsf/2028"));
}

#[test]
fn node_fields_complete_and_match_in_any_case() {
    let mut console = Console::new();
    console
        .press("+")
        .paste("sa")
        .shows("Tab takes the first: San Diego, Salt Lake City")
        .press("tab")
        .paste("HOUSTON")
        .press("down");
    console.go_to_field("route");
    console.paste("san diego>hou").press("enter").shows("San Diego>Houston").press("enter").shows("Stored");
    let demands =
        console.catalog.demands(console.catalog.entry(Kind::Demands, "nsf/2027").unwrap().revision.id).unwrap();
    let added = demands.rows().last().unwrap();
    assert_eq!((&*added.source, &*added.target, added.route.len()), ("San Diego", "Houston", 2));
}

#[test]
fn e_offers_the_report_first_and_then_every_other_export() {
    let mut console = Console::new();
    console.add_run("greedy", &[], RunStatus::Done).press("2 e").shows("‹ html ›").press("enter");
    console
        .press("e j enter e x enter e")
        .paste("csv")
        .press("down")
        .paste("ports.csv")
        .press("down")
        .paste("ports")
        .press("enter")
        .shows("ports.csv.");
    console.press("e down").paste("waves.csv").press("down").paste("lightpaths as").press("enter").shows("Wrote");
    let start = |file: &str| std::fs::read(console.folder.path().join(file)).unwrap()[..2].to_vec();
    assert_eq!(["plan-1.html", "plan-1.json", "plan-1.xlsx"].map(start), [b"<!", b"{\n", b"PK"]);
    let read = |file: &str| std::fs::read_to_string(console.folder.path().join(file)).unwrap();
    assert!(read("ports.csv").lines().count() == 15 && read("waves.csv").contains("route"));
    console.press("e down").paste("plan.pdf").press("enter").shows("are not written");
    console.press("esc 1 e down right enter").shows("beside it");
}

#[test]
fn an_equipment_plan_is_exported_for_gnpy_to_a_folder() {
    let rules = [("model", "equipment"), ("wavelengths", "0"), ("transponders", "T:10:16/m:100:4::12:31.6")];
    let mut console = Console::new();
    console.add_run("direct", &rules, RunStatus::Done).press("2 e g enter").shows("Wrote");
    assert!(console.folder.path().join("plan-1-gnpy/topology.json").is_file());
    console.press("e g enter").shows("is there");
}

#[test]
fn a_race_leaves_out_the_lists_of_the_last_study() {
    let mut console = Console::new();
    console.add_study().press("A enter").shows("5 queued · 5 marked");
}
