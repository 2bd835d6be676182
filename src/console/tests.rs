//! Tests of the console as a whole, by its keys and its screens.

mod equipment;
mod forms;
mod frame;
mod harness;
mod import;
mod priced_plans;
mod protection;
mod reading_plans;
mod runs;
mod series;
mod studies;
mod what_if;

use proptest::prelude::*;

use super::event::Event;
use super::message::Effect;
use super::{action, update};
use crate::solve::Settings;
use crate::store::{Filing, Import, Kind, Naming, RunId, RunStatus};
use crate::testing::{network, seeded};
use harness::{Console, key};

#[test]
fn each_screen_at_both_sizes() {
    let mut console = Console::with_two_plans();
    for (name, keys) in [
        ("catalogue", ""),
        ("run_form", "n"),
        ("runs", "esc 2 g space j space"),
        ("plans", "enter s s"),
        ("riders", "enter enter"),
        ("map", "tab tab tab"),
        ("waves", "tab l"),
        ("compare", "c"),
        ("matrix", "1 enter tab j l l"),
        ("network", "esc tab enter"),
        ("equipment_list", "esc tab enter"),
    ] {
        console.press(keys);
        for (width, height) in [(80, 24), (160, 45)] {
            insta::assert_snapshot!(format!("{name}_{width}x{height}"), console.screen_at(width, height));
        }
    }
}

#[test]
fn an_empty_screen_says_which_key_fills_it() {
    Console::new().press("2").shows("Press n").press("3").shows("Press n").press("4").shows("with Space, then press c");
}

#[test]
fn the_form_follows_the_chosen_demands_and_algorithm() {
    let mut console = Console::new();
    console.press("j j j n").shows("grwa-paper").shows("OC-192").press("down down down down g enter").shows("queued");
    let Settings { algorithm, parameters, rules, .. } = console.catalog.run(RunId(1)).unwrap().settings;
    assert_eq!((algorithm.as_str(), parameters.spelt().count(), rules.duplex), ("greedy", 4, false));
    console.press("n").shows("greedy");
}

#[test]
fn a_fault_is_shown_at_its_field_and_nothing_typed_is_lost() {
    let mut console = Console::new();
    console.press("n down down down down down x up enter").shows(">!time").shows("\"x\" is not valid");
    console
        .press("esc i")
        .paste("nowhere.csv")
        .press("enter")
        .shows("names no file")
        .press("esc")
        .shows("files               nowhere.csv");
    assert!(console.catalog.runs().unwrap().is_empty());
}

#[test]
fn entries_are_imported_generated_renamed_and_deleted() {
    let mut console = Console::with_two_plans();
    let file = console.folder.path().join("my demands.csv");
    std::fs::write(&file, "source,target,rate\nSeattle,Houston,25").unwrap();
    let typed = format!("{}/my", console.folder.path().display());
    console
        .press("i")
        .paste(&typed)
        .press("tab")
        .shows("Holds 1 request, 25 Gb/s")
        .press("tab tab tab 1 0 G tab n enter")
        .shows("Holds 3 requests, 30 Gb/s")
        .press("enter")
        .shows("my demands: 3 requests, 30 Gb/s");
    console.press("a tab u enter").shows("Stored demand set nsf/uniform");
    console
        .press("m")
        .paste("spare")
        .press("enter")
        .shows("> spare")
        .press("d")
        .shows("No plan depends on it")
        .press("y")
        .shows("Deleted");
    console.press("g d").shows("copy: #1, #2.").press("n").shows("> nsf/2027");
    assert!(console.catalog.find_entry(Kind::Demands, "spare").unwrap().is_none());
}

#[test]
fn a_comparison_is_exported_as_a_report() {
    let mut console = Console::with_two_plans();
    console.press("3 G space g space c e").shows("Export the comparison").press("enter").shows("Wrote");
    assert!(std::fs::read_to_string(console.folder.path().join("comparison.html")).unwrap().contains("From #1"));
    console.press("e enter").shows("is there").press("down down right enter").shows("Wrote");
}

#[test]
fn a_run_that_ended_early_is_continued() {
    let mut console = Console::with_two_plans();
    console.press("2 g u").shows("is done");
    console.press("n enter x u").shows("Run #3 has no checkpoint");
    assert_eq!(console.catalog.run(RunId(4)).unwrap().status, RunStatus::Queued);
}

#[test]
fn tables_sort_and_filter_and_the_palette_acts() {
    let mut console = Console::with_two_plans();
    console.press("3 enter s").shows("> Ann Arbor").press("S").shows("> Washington");
    console.press("/ s e a t enter").shows("> Seattle").shows("1 of 1").press("esc").shows("Houston");
    console.press(": e x p enter").shows("Export plan").press("enter").shows("Wrote");
    assert!(console.folder.path().join("plan-1.html").exists());
}

#[test]
fn a_network_is_made_edited_taken_back_and_exported() {
    let mut console = Console::new();
    console.press("N").paste("lab").press("tab tab 4 enter").shows("lab: 4 nodes, 4 links");
    console.press("enter +").paste("Hub").press("enter").shows("lab@2: 5 nodes");
    console
        .press("tab tab +")
        .paste("Hub")
        .press("tab")
        .paste("N9")
        .shows("no node \"N9\"")
        .press("backspace 1 enter")
        .shows("5 nodes, 5 links");
    console
        .press("G enter")
        .shows("Link of lab")
        .press("tab tab 7 enter")
        .shows("> L5")
        .press("backtab g d")
        .shows("node N1 and its links");
    console
        .press("y")
        .shows("4 nodes, 2 links")
        .press("u")
        .shows("5 nodes, 5 links")
        .press("u u")
        .shows("5 nodes, 4 links")
        .press("u u")
        .shows("nothing to undo");
    console
        .press("t")
        .paste("For trials.")
        .press("enter esc")
        .shows("For trials.")
        .press("C enter")
        .shows("> lab copy")
        .press("e enter")
        .shows("Wrote");

    let files = ["entry.csv", "entry.nodes.csv"].map(|name| console.folder.path().join(name)).into();
    let again = console
        .catalog
        .import(&Import { files, name: Some("lab".into()), network: None, each: false, reading: Default::default() })
        .unwrap();
    assert_eq!(again.network.unwrap().revision.number, 9, "the export reads back as it was, so no revision is added");
}

#[test]
fn demands_are_edited_scaled_merged_and_sifted() {
    let mut console = Console::new();
    console
        .press("enter enter tab tab tab 9 enter")
        .shows("408 requests")
        .press("u")
        .shows("400 requests")
        .press("esc * 2 enter")
        .shows("800 requests");
    console
        .press("M enter")
        .shows("1,320 requests")
        .press("K")
        .paste("Seattle")
        .press("tab tab tab")
        .paste("west")
        .press("enter")
        .shows("> west");
    let west = console.catalog.demands(console.catalog.entry(Kind::Demands, "west").unwrap().revision.id).unwrap();
    assert!(west.rows().len() == 13 && west.rows().iter().all(|row| row.source == "Seattle"));
}

#[test]
fn enter_leads_from_a_node_to_pipes_riders_and_hops_and_esc_leads_back() {
    let mut console = Console::with_two_plans();
    console
        .press("2 enter enter")
        .shows("[Lightpaths at Seattle]")
        .press("enter")
        .shows("[Riders of")
        .press("enter")
        .shows("[Hops of")
        .shows("1 of ");
    console
        .press("esc esc")
        .shows("[Lightpaths at Seattle]")
        .press("esc")
        .shows("[Ports]")
        .press("esc")
        .shows("[2 Runs]");
}

#[test]
fn a_race_queues_and_marks_every_algorithm_that_takes_the_input() {
    let mut console = Console::new();
    console.press("A").shows("Race all").press("enter").shows("5 queued · 5 marked");
    let algorithms: Vec<String> =
        console.catalog.runs().unwrap().into_iter().map(|run| run.settings.algorithm).collect();
    assert_eq!(algorithms, ["search", "tabu", "greedy", "colgen", "direct"]);
}

#[test]
fn the_form_shows_its_command_and_copies_it() {
    let mut console = Console::new();
    console.press("n down down down down t").shows("waveloom solve --network nsf");
    let expected = "waveloom solve --network nsf --demands nsf/2027 --db c.db --rules modern --algorithm tabu";
    assert_eq!(update::update(&mut console.state, Event::Key(key("ctrl-y"))), [Effect::Copy(expected.into())]);
}

#[test]
fn a_copied_command_names_the_revision_that_its_run_had() {
    let mut console = Console::new();
    console.press("n enter");
    console.catalog.reserve("nsf", "L1", "0".parse().unwrap()).unwrap();
    console.press("n enter");
    let first = console.catalog.run(RunId(1)).unwrap();
    assert!(
        console.state.for_forms().command_of(&first).contains("--network nsf@1 --demands nsf/2027 "),
        "{}",
        console.state.for_forms().command_of(&first)
    );
}

#[test]
fn a_failed_run_shows_its_reason_and_its_log() {
    let mut console = Console::new();
    console
        .press("n enter")
        .catalog
        .advance(RunId(1), RunStatus::Queued, RunStatus::Failed, Some("out of luck"))
        .unwrap();
    let logs = console.folder.path().join("catalogue.db-runs");
    std::fs::create_dir(&logs).and_then(|()| std::fs::write(logs.join("1.log"), "last words")).unwrap();
    console
        .press("j")
        .shows("out of luck")
        .press("enter")
        .shows("Run #1 search (failed): out of luck")
        .shows("last words");
}

#[test]
fn an_incomplete_plan_opens_on_what_is_unserved() {
    let mut console = Console::new();
    console
        .add_run("greedy", &[("wavelengths", "1")], RunStatus::Done)
        .press("2")
        .shows("incomplete")
        .press("enter")
        .shows("[Unserved]");
    assert!(console.screen_at(160, 45).contains("links full"));
}

#[test]
fn a_plan_with_a_long_detour_names_the_rule_to_set() {
    Console::with_two_plans().press("3").shows("Note: set max_stretch");
}

#[test]
fn a_running_run_without_a_process_shows_as_interrupted() {
    Console::new()
        .add_run("greedy", &[], RunStatus::Running)
        .press("2")
        .shows("interrupted")
        .shows("its process ended");
}

#[test]
fn names_cannot_steer_the_screen_and_ascii_mode_is_ascii() {
    let mut console = Console::with_two_plans();
    let filing = Filing { naming: Naming::Chosen("odd".into()), note: "\x1b[2J".into(), preset: None };
    console.catalog.store_network(&filing, &network("東京-\x1b]0;x\x07")).unwrap();
    assert!(!console.press("tab G enter tab").shows("東 京").screen_at(80, 24).contains(['\x1b', '\x07']));
    console.state.theme.ascii = true;
    for keys in ["esc g", "2 space j space", "3 tab tab tab tab", "tab", "c", "?", "esc n"] {
        let screen = console.press(keys).screen_at(80, 24);
        assert!(screen.is_ascii() && !screen.replace("? help", "").contains("??"), "{screen}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn no_keys_at_no_size_panic(steps in prop::collection::vec((any::<prop::sample::Index>(), 0..170u16, 0..50u16), 150)) {
        let bound = action::BINDINGS.iter().flat_map(|binding| binding.keys).copied();
        let words: Vec<&str> = bound.chain(["enter", "enter", "esc", "tab", "down", "space", "backspace", "y", "0", "東"]).collect();
        let mut console = Console::with_two_plans();
        console.add_study();
        for (word, width, height) in steps {
            console.press(word.get::<&str>(&words)).screen_at(width, height);
        }
    }
}
