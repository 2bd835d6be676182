//! Reading and comparing plans.

use super::Console;
use crate::store::RunStatus;

#[test]
fn any_number_of_plans_is_compared_under_heads_that_say_what_differs() {
    let mut console = Console::new();
    for hops in ["1", "2", "3", "4", "5", "6"] {
        console.add_run("greedy", &[("max_hops", hops)], RunStatus::Done).press("3 g space");
    }
    console.press("c").shows("#1 max_hops=1").shows("more ›");
    assert!(!console.screen_at(80, 24).contains("#6 max_hops=6"));
    for _ in 0..10 {
        console.press("l").screen_at(80, 24);
    }
    assert_eq!(console.screen_at(80, 24).matches("#6 max_hops=6").count(), 2, "in the totals and in the page");
    console.press("tab tab tab").shows("To plan").press("j enter").shows("[To #3]").shows("ports");
}

#[test]
fn a_work_order_is_read_by_site_and_its_steps_lead_on() {
    let mut console = Console::with_two_plans();
    console.press("3 G space g space c tab tab tab / m o v e enter").shows("Where: off ").shows(" (wave");
    console.press("enter").shows("[Hops of ").shows(" in #2]").press("esc esc v").shows("[Work order by site]");
    console.shows("> Ann Arbor").press("enter").shows("[Lightpaths at Ann Arbor in #");
}

#[test]
fn an_incomplete_plan_has_its_unserved_requests_beside_its_cost() {
    let mut console = Console::new();
    console.add_run("greedy", &[], RunStatus::Done).add_run("greedy", &[("wavelengths", "1")], RunStatus::Done);
    let plan = console.catalog.runs().unwrap()[1].plan.unwrap();
    console.press("3 g").shows(&format!("Ports {}  Unserved {}", plan.cost, plan.unserved));
    let cost = format!("{} ({} unserved)", plan.cost, plan.unserved);
    let screen = console.shows(&cost).press("space j space c").screen_at(80, 24);
    let line = screen.lines().find(|line| line.contains(&cost)).unwrap();
    assert!(line.ends_with('–'), "no saving is shown: {line}");
}

#[test]
fn a_note_on_unlike_networks_leads_to_the_links_that_differ() {
    let mut console = Console::new();
    console.add_run("greedy", &[], RunStatus::Done).catalog.reserve("nsf", "L3", "0-3".parse().unwrap()).unwrap();
    console.add_run("greedy", &[], RunStatus::Done).press("3 G space g space c");
    console.shows("differ in 1 link: see Inputs").press("backtab").shows("link L3").shows("reserved 0-3");
}

#[test]
fn another_plans_tables_open_at_their_top() {
    let mut console = Console::with_two_plans();
    console.press("3 g enter G").shows("14 of 14").press("esc j enter").shows("> Seattle");
}

#[test]
fn the_map_stands_in_for_a_table_and_follows_its_cursor() {
    let mut console = Console::with_two_plans();
    let first = console.press("3 enter tab M").shows("Route: ").shows("●").screen_at(80, 24);
    assert_ne!(console.press("G").shows("●").screen_at(80, 24), first);
    console.press("esc").shows("Riders");
}
