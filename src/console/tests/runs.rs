//! The Runs screen: finding runs, acting on several, rerunning, and the chart.

use super::{Console, Effect, Event, key, update};
use crate::domain::Cost;
use crate::solve::{Partial, Point};
use crate::store::{Edit, Kind, RunId, RunStatus};

impl Console {
    fn line_of(&self, text: &str, width: u16) -> String {
        let screen = self.screen_at(width, 45);
        screen.lines().find(|line| line.contains(text)).unwrap_or_else(|| panic!("no {text:?} in\n{screen}")).into()
    }

    fn statuses(&self) -> Vec<&'static str> {
        self.catalog.runs().unwrap().iter().map(|run| run.status.name()).collect()
    }

    fn double_the_demands(&mut self) -> &mut Self {
        let entry = self.catalog.entry(Kind::Demands, "nsf/2027").unwrap();
        self.catalog.edit(&entry, &Edit::Scale(2.0), "nsf/2027").unwrap();
        self.press("ctrl-l")
    }
}

#[test]
fn r_reruns_an_outdated_run_on_the_latest_input() {
    let mut console = Console::new();
    console.add_run("greedy", &[], RunStatus::Done).double_the_demands();
    console
        .press("2")
        .shows("nsf/2027@1")
        .shows("done, outdated")
        .shows("Changed since")
        .press("r")
        .shows("latest input: nsf/2027@2");
    assert_eq!(console.catalog.run(RunId(2)).unwrap().demands.number, 2);
    console.press("1 u 2");
    assert!(
        !console.line_of("done", 80).contains("outdated") && console.line_of("nsf/2027@2", 80).contains("outdated")
    );
}

#[test]
fn a_rerun_with_changes_chooses_its_input_and_its_command_names_the_revision() {
    let mut console = Console::new();
    console.add_run("greedy", &[], RunStatus::Done).double_the_demands();
    let command = |console: &mut Console| match &update::update(&mut console.state, Event::Key(key("ctrl-y")))[..] {
        [Effect::Copy(command)] => command.clone(),
        other => panic!("{other:?}"),
    };
    assert!(command(console.press("2 R")).contains("--demands nsf/2027 "));
    assert!(command(console.press("up up left")).contains("--demands nsf/2027@1 "));
    console.press("enter G R up up").paste("2029").press("enter");
    assert_eq!(
        [2, 3].map(|run| console.catalog.run(RunId(run)).unwrap().demands.to_string()),
        ["nsf/2027", "nsf/2029"]
    );
}

#[test]
fn a_rerun_on_an_edited_list_keeps_the_price_that_it_had_changed() {
    let mut console = Console::new();
    console.press("G n");
    console.go_to_field(".price");
    console.paste("77").press("enter").shows("equipment=");
    assert!(console.line_of("equipment=illustrative", 200).contains(".price=77"));
    let entry = console.catalog.entry(Kind::Equipment, "illustrative").unwrap();
    let mut row = console.catalog.equipment(entry.revision.id).unwrap().rows().last().unwrap().clone();
    row.price = Some(Cost::whole(99));
    let swap = crate::domain::Swap { old: Some(row.mode.clone()), new: Some(row) };
    console.catalog.edit(&entry, &Edit::Mode(swap), "illustrative").unwrap();
    let run = console.press("ctrl-l r").catalog.run(RunId(2)).unwrap();
    let types = run.settings.rules.transponders.0;
    assert_eq!([types[0].price, types[types.len() - 1].price], [77, 99].map(Cost::whole));
    assert_eq!(run.equipment.unwrap().number, 2);
}

#[test]
fn a_row_shows_what_sets_its_run_apart_and_the_filter_finds_all_of_it() {
    let mut console = Console::new();
    console.add_run("greedy", &[("max_hops", "3")], RunStatus::Done).add_run("greedy", &[], RunStatus::Done);
    console.press("2 G").shows("max_hops=3").press("b down down 5 0 enter").shows("on #1, 50 moves");
    console
        .press("G m")
        .paste("third hop")
        .press("down")
        .paste("for the board")
        .press("enter")
        .shows("third hop: max_hops=3");
    console
        .press("k m")
        .paste("third hop")
        .press("enter")
        .shows("#1 is named")
        .press("ctrl-u 7 enter")
        .shows("number of a run");
    console.state.now = console.state.listing.runs[0].created + 3 * 3600;
    let row = console.press("esc").line_of("third hop: ", 160);
    assert!(["3h", "planner", "for the board"].iter().all(|part| row.contains(part)), "{row}");
    for (filter, run) in [("BOARD", 1), ("third", 1), ("50 moves", 3), ("max_hops=3 planner", 1)] {
        console.press("/").paste(filter).press("enter").shows("1 of 1");
        assert_eq!(console.state.selected_run().unwrap().id, RunId(run));
        console.press("esc");
    }
}

#[test]
fn a_study_folds_into_one_row() {
    let mut console = Console::new();
    console.add_study().press("2").shows("▸1-6").shows("6 done").shows("A study of 6 runs");
    assert!(!console.screen_at(80, 24).contains("max_hops=2"));
    console.press("enter").shows("▾1-6").shows("max_hops=2").press("j esc").shows("> ▸1-6");
    console.press("/").paste("direct max_hops=2").press("enter").shows("1 of 1").press("esc").shows("▾1-6");
    assert_eq!(console.state.selected_run().unwrap().id, RunId(4));
    console.press("esc space").shows("6 marked").press("space d").shows("Delete study").press("n 5").shows("[Cells]");
}

#[test]
fn actions_apply_to_the_marked_runs() {
    let mut console = Console::with_two_plans();
    console.press("2 g space j space r").shows("Rerun 2 runs (#1, #2)?").press("y").shows("2 queued · 2 marked");
    console.press("n enter x");
    assert_eq!(console.statuses(), ["done", "done", "stopped", "stopped", "queued"]);
    console.press("x");
    assert_eq!(console.statuses()[4], "stopped", "with no marked run left to stop, the cursor counts");
    console.press("t").paste("too slow").press("enter");
    assert_eq!([3, 4, 5].map(|run| console.catalog.run(RunId(run)).unwrap().note), ["too slow", "too slow", ""]);
    console.press("u").shows("Go on with 2 runs (#3, #4)?").press("n d").shows("Delete 2 runs (#3, #4)").press("y");
    assert_eq!(console.statuses(), ["done", "done", "stopped"]);
    console.press("G space k space e").shows("comparison of #1, #2");
}

#[test]
fn an_incomplete_plan_never_leads_the_list_the_legend_or_a_study() {
    let mut console = Console::new();
    for (algorithm, rules) in [("direct", &[][..]), ("greedy", &[("wavelengths", "1")]), ("greedy", &[])] {
        console.add_run(algorithm, rules, RunStatus::Done);
    }
    let [direct, short, greedy] = [1, 2, 3].map(|run| console.catalog.run(RunId(run)).unwrap().plan.unwrap());
    assert!(short.cost < greedy.cost && greedy.cost < direct.cost);
    let beside = format!("{} ({} unserved)", short.cost, short.unserved);
    console.press("2 g space j space j space s s s s s s S").shows("Best▲");
    assert_eq!(console.state.selected_run().unwrap().id, RunId(3));
    assert!(console.line_of("incomplete", 80).contains(&beside));
    let screen = console.screen_at(80, 24);
    let places = [format!("─ #3 greedy {}", greedy.cost), "─ #1 direct".into(), format!("─ #2 greedy {beside}")]
        .map(|it| screen.find(&it));
    assert!(places[0].is_some() && places.is_sorted(), "{screen}");

    console.press("U R");
    console.go_to_field("wavelengths");
    console.paste("1,40").press("enter").finish().shows(&beside).press("tab").shows("[Runs]").shows(&beside);
}

/// A trace of 50 steps in 5 ms, and then of `later` costs a second apart.
fn construction(later: &[u64]) -> Vec<Point> {
    let point = |seconds, phase: &str, partial, best| Point {
        seconds,
        iteration: 0,
        phase: phase.into(),
        current: None,
        best,
        bound: None,
        partial,
    };
    let partial =
        |step: u64| Some(Partial { cost: Cost::whole(step * (100 - step) / 8), placed: step * 8, requests: 400 });
    let placing = (0..=50).map(|step| point(0.012 + step as f64 * 6e-5, "placing", partial(step), None));
    let later = (0..)
        .zip(later)
        .map(|(place, &cost)| point(0.015 + f64::from(place), "improving", None, Some(Cost::whole(cost))));
    [point(0.01, "finding paths", partial(0), None)].into_iter().chain(placing).chain(later).collect()
}

#[test]
fn a_construction_is_charted_as_it_goes_but_does_not_flatten_a_search() {
    let mut console = Console::new();
    console.add_run("greedy", &[], RunStatus::Done).press("2").state.runs.traces =
        [(RunId(1), construction(&[312]))].into();
    insta::with_settings!({snapshot_path => "../snapshots"}, {
        insta::assert_snapshot!("construction_80x24", console.screen_at(80, 24));
    });
    console.state.runs.traces = [(RunId(1), construction(&[312, 280, 250]))].into();
    let screen = console.screen_at(80, 24);
    assert!(
        screen.contains("312 ┤") && !screen.contains("│  0 ┤") && !screen.contains("┤ requests placed"),
        "{screen}"
    );
}

#[test]
fn a_setting_that_cannot_act_is_noted_when_its_run_starts() {
    let mut console = Console::new();
    console.add_run("greedy", &[], RunStatus::Done).press("2 R").go_to_field("seed").press("7 enter");
    console.shows("--seed has no effect on greedy");
}
