//! What every screen has: the zoom, the palette, the header and the upkeep of the catalogue.

use super::Console;
use crate::console::action::Tab;
use crate::store::{Catalog, RunId, RunStatus};

#[test]
fn every_pane_of_every_screen_zooms_to_the_whole_screen() {
    let mut console = Console::with_two_plans();
    console.add_study().press("3 G space k space c");
    for (key, tab) in ["1", "2", "3", "4", "5"].into_iter().zip(Tab::ALL) {
        let panes = console.press(key).press("z").state.screen_of(tab).panes();
        assert!(panes.len() >= 3, "{panes:?}");
        for (place, pane) in panes.iter().enumerate() {
            console.state.screen().focus(place);
            let screen = console.press("ctrl-l").screen_at(160, 45);
            let lines: Vec<&str> = screen.lines().collect();
            let is_alone = lines[1].starts_with('┌')
                && lines[41..44].iter().any(|line| line.starts_with('└'))
                && screen.matches("\n┌").count() == 1;
            assert!(is_alone && lines[1].matches('┐').count() == 1 && lines[0].contains("zoomed"), "{pane}\n{screen}");
            // The panes that follow the lists are those of the first list's entry.
            if tab == Tab::Catalogue {
                console.state.screen().focus(2);
                console.press("ctrl-l");
            }
        }
    }
    console.press("2").shows("over time").press("3 z : p o r t s enter enter").shows("zoomed");
    console.press("esc").shows("zoomed").press("esc").shows("┌ Plans");
    assert!(console.state.plans.in_pages);
}

#[test]
fn the_palette_finds_panes_entries_studies_and_named_runs() {
    let mut console = Console::with_two_plans();
    console.catalog.label_runs(&[RunId(1)], Some("Quick one"), None).unwrap();
    console.add_study().press("2 :").paste("quick").press("enter").shows("┌ #1 Quick one");
    console.press(":").paste("fail").shows("A pane of Plans").press("enter").shows("[3 Plans]").shows("[Failures");
    assert_eq!(console.state.selected_run().unwrap().id, RunId(1));
    console.press(":").paste("COST239/2028").press("enter").shows("[1 Catalogue]").shows("> cost239/2028");
    console.press(":").paste("the study:").press("enter").shows("[5 Studies]").shows("[Cells]");
}

#[test]
fn the_header_keeps_its_counts_at_80_columns() {
    let mut console = Console::new();
    console.press("A enter").state.listing.runs[0].status = RunStatus::Running;
    let header = |width| console.screen_at(width, 24).lines().next().unwrap().to_owned();
    for width in [60, 80, 160] {
        assert!(
            header(width).contains("[2 Runs]") && header(width).ends_with("1 running · 4 queued · 5 marked"),
            "{}",
            header(width)
        );
    }
}

#[test]
fn plans_are_verified_and_the_catalogue_is_checked_and_backed_up() {
    let mut console = Console::with_two_plans();
    console.add_run("greedy", &[("wavelengths", "1")], RunStatus::Done);
    console
        .press("2 g space j space :")
        .paste("verify")
        .press("enter")
        .shows("#2 tabu is valid")
        .shows("#3 greedy is incomplete");
    console.press("enter :").paste("check").press("enter").shows("Sound: checked the database");
    console.press("enter :").paste("backup").press("enter").paste("copy.db").press("enter").shows("Wrote");
    assert_eq!(Catalog::check(&console.folder.path().join("copy.db")).unwrap().plans, 3);
    console.press(":").paste("backup").press("enter").paste("copy.db").press("enter").shows("replaces");

    let db = rusqlite::Connection::open(console.catalog.path()).unwrap();
    db.execute("UPDATE plans SET cost = cost - 2000000 WHERE id = 2", []).unwrap();
    console.press("esc :").paste("verify").press("enter").shows("#2 tabu is invalid");
    console.press("enter :").paste("check").press("enter").shows("1 fault").shows("run #2: ");
}

#[test]
fn deleting_a_network_a_node_or_a_link_names_the_demands_that_it_orphans() {
    let mut console = Console::new();
    console.press("tab g d").shows("will belong to no").shows("nsf/2027, nsf/2028").press("n");
    console.press("enter tab d").shows("Remove node Seattle").shows("13 demands of nsf/2028").press("n");
    console.press("enter").paste("Tacoma").press("enter").shows("without a node").press("enter u");
    console.press("esc :").paste("nsf/2027").press("enter enter enter");
    console.go_to_field("route");
    console.paste("Seattle>Palo Alto").press("enter").shows("Stored");
    console
        .press("esc tab g enter :")
        .paste("links")
        .press("enter d")
        .shows("of their pinned")
        .shows("demand of nsf/2027.");
}
