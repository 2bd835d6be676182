//! Failing parts of a plan.

use super::Console;
use crate::store::{RunId, RunStatus};
use crate::testing::solved;

const TO_MAP: &str = "3 g enter tab tab tab";

#[test]
fn services_and_a_what_if_at_both_sizes() {
    let mut console = Console::with_two_plans();
    for (name, keys) in [
        ("services", "3 g enter tab tab tab tab tab j j"),
        ("failures", "tab v f j f"),
        ("outcomes", "enter G"),
        ("outcome_on_map", "M"),
    ] {
        console.press(keys);
        for (width, height) in [(80, 24), (160, 45)] {
            insta::with_settings!({snapshot_path => "../snapshots"}, {
                insta::assert_snapshot!(format!("{name}_{width}x{height}"), console.screen_at(width, height));
            });
        }
    }
}

#[test]
fn the_arrows_walk_the_map_and_fail_what_they_are_on() {
    let mut console = Console::with_two_plans();
    console.press(TO_MAP).shows("The arrows choose").press("v v").shows("[Map nodes]");
    console.press("g left left left left left up up up").shows("node Seattle: alone");
    console.press("f").shows("without Seattle").shows("X down").press("enter").shows("its end has failed");
    console.press("U").shows("[Failures]").press("p").shows("Nothing has failed");
}

#[test]
fn a_failed_node_leads_to_the_lightpaths_that_pass_through_it_too() {
    let mut console = Console::with_two_plans();
    console.press(TO_MAP).press("tab tab tab /").paste("node Boulder").press("enter enter");
    console.shows("[Lightpaths cut by Boulder]").press("/").paste(">Boulder>").press("enter").shows("Boulder>");
    assert!(console.state.screen().grid().unwrap().shown().count() > 0);
}

#[test]
fn a_failure_belongs_to_its_plan_and_its_repair_is_compared_with_that() {
    let mut console = Console::with_two_plans();
    console
        .press("3 g f")
        .shows("Select a link")
        .shows("[Failures]")
        .press(":")
        .paste("links")
        .press("enter f")
        .shows("without L1");
    console.press("p").shows("Waiting for the first plan of #3 on #2");
    let repair = console.catalog.run(RunId(3)).unwrap();
    assert_eq!((repair.network.name.as_str(), repair.settings.algorithm.as_str()), ("nsf without L1", "search"));
    console.press("esc").shows("without L1").press("esc j");
    assert!(!console.screen_at(80, 24).contains("without L1"));
}

#[test]
fn the_palette_takes_fail_for_the_pane_and_fails_nothing() {
    let mut console = Console::with_two_plans();
    for way_in in ["2", "3", "3 enter"] {
        console.press(way_in).press(":").paste("fail").press("enter").shows("[Failures]");
        assert!(!console.screen_at(80, 24).contains("without"));
        console.press("esc");
    }
    console.press(":").paste("what-if").press("enter").shows("Select a link");
}

#[test]
fn a_repair_leads_with_its_work_and_the_next_comparison_with_its_first_page() {
    let mut console = Console::with_two_plans();
    console.press("3 g enter tab tab f p");
    let problem = console.catalog.problem(&console.catalog.run(RunId(3)).unwrap()).unwrap();
    console.catalog.store_plan(RunId(3), &solved(&problem, "greedy", ""), None).unwrap();
    console.catalog.advance(RunId(3), RunStatus::Queued, RunStatus::Done, None).unwrap();
    console.settle(Vec::new());
    let screen = console.shows("[Work order]").screen_at(80, 24);
    let mut totals = screen.lines().skip_while(|line| !line.contains('±')).skip(1).map(str::trim_start);
    assert!(["Ports to buy", "Requests to move"].iter().all(|it| totals.next().unwrap().starts_with(it)), "{screen}");

    console.press("2 G space k space c").shows("[Ports]").press("tab 2 4").shows("[Port kinds]");
}
