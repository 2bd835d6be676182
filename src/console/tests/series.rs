//! Series of forecasts, and starting from a cheaper plan.

use super::Console;
use crate::analysis::Outlook;
use crate::audit::Audited;
use crate::domain::{Cost, MaxMoves};
use crate::runs::{BaseSource, RunSpec};
use crate::store::{Chain, Kind, RunId, RunStatus};
use crate::testing::solved;

/// Marks these demand sets, in this order.
fn mark(console: &mut Console, names: &[&str]) {
    for name in names {
        console.state.catalogue.select(&console.catalog.entry(Kind::Demands, name).unwrap());
        console.press("space");
    }
}

/// Ends a queued run that looks ahead with a chain by `greedy`, so that the screens do not hang on a search.
fn end_with_a_chain(console: &mut Console, id: RunId) {
    let (catalog, run) = (&console.catalog, console.catalog.run(id).unwrap());
    let look_ahead = run.look_ahead.as_ref().unwrap();
    let horizon = catalog.horizon(&run, look_ahead).unwrap();
    let mut plans: Vec<Audited> = vec![solved(&horizon.periods()[0], "greedy", "")];
    for period in 1..horizon.periods().len() {
        plans.push(solved(&horizon.after(period, &plans[period - 1]).unwrap().into(), "greedy", ""));
    }
    let year_by_year = Some(horizon.spend(&plans).into_iter().map(|cost| cost + Cost::whole(10)).collect());
    let afresh = [130, 170, 210].map(|cost| Some(Cost::whole(cost))).into();
    let chain =
        Chain { bound: Some(Cost::whole(150)), ..Chain::new(&horizon, Outlook { plans, year_by_year, afresh }) };
    catalog.store_periods(&run, look_ahead, &chain).unwrap();
    catalog.advance(id, RunStatus::Queued, RunStatus::Done, None).unwrap();
    console.settle(Vec::new());
}

#[test]
fn marked_forecasts_are_planned_together_and_shown_as_a_series() {
    let mut console = Console::new();
    let snapshot = |name: &str, console: &Console| {
        insta::with_settings!({snapshot_path => "../snapshots"}, {
            insta::assert_snapshot!(name, console.screen_at(80, 24));
        });
    };
    mark(&mut console, &["nsf/2027", "nsf/2029", "nsf/2028", "nsf/2029", "nsf/2029"]);
    console.shows("B plans a series of nsf/2027, nsf/2028, nsf/2029.").press("B down right down 1 2");
    snapshot("form", &console);
    console
        .press("enter")
        .shows("nsf/2027 +2")
        .shows("3 periods ahead at 12%")
        .press("enter")
        .shows("#1 has no plan yet");
    let command = console.state.for_forms().command_of(&console.catalog.run(RunId(1)).unwrap());
    assert!(command.starts_with("waveloom series --look-ahead --network nsf --demands nsf/2027,nsf/2028,nsf/2029"));

    end_with_a_chain(&mut console, RunId(1));
    console.press("G enter");
    for view in ["periods", "purchases", "spend", "chart", "links"] {
        snapshot(view, &console);
        console.press("v");
    }
    for (width, height) in [(80, 24), (160, 45)] {
        let screen = console.screen_at(width, height);
        let mut after_gap = screen.split("Gap").skip(1).map(str::trim_start);
        assert!(after_gap.all(|rest| rest.starts_with('–')), "a period has a gap of its own in\n{screen}");
    }
    console.press("2 G c");
    assert_eq!(console.state.compare.plans, [2, 3, 4].map(RunId));
    console.press("2 G R").shows("Rerun #1 look-ahead").press("down down 5 enter").shows("3 periods ahead at 5%");
}

#[test]
fn without_looking_ahead_each_period_is_a_run_and_one_forecast_grows() {
    let mut console = Console::new();
    mark(&mut console, &["nsf/2027"]);
    console.press("B").shows("growth %").press("enter");
    let runs = console.catalog.runs().unwrap();
    assert_eq!((runs.len(), runs.iter().filter(|run| run.base.is_some()).count()), (7, 3));
    console.press("1 U tab space").shows("Demand sets can be marked");
    assert!(console.state.catalogue.marked(&console.state.listing).is_empty());
}

#[test]
fn a_forecast_outlives_its_entry_while_a_run_looks_ahead_to_it() {
    let mut console = Console::new();
    mark(&mut console, &["nsf/2027", "nsf/2028", "nsf/2029"]);
    console.press("B down right enter 1 d").shows("their copy: #1").press("y");
    end_with_a_chain(&mut console, RunId(1));
    assert_eq!(console.catalog.run(RunId(4)).unwrap().demands.name, "nsf/2029");
}

#[test]
fn a_cheaper_plan_on_the_same_base_is_offered() {
    let mut console = Console::new();
    console.add_run("greedy", &[], RunStatus::Done);
    let catalog = &console.catalog;
    for (algorithm, moves) in [("search", 0), ("greedy", 5)] {
        let spec = RunSpec {
            demands: catalog.stored_demands(catalog.entry(Kind::Demands, "nsf/2029").unwrap()).unwrap(),
            base: Some((BaseSource::Stored(RunId(1)), MaxMoves(Some(moves)))),
            ..RunSpec::like(catalog, &catalog.run(RunId(1)).unwrap()).unwrap()
        };
        let spec = spec.check(catalog).unwrap();
        let id = spec.enqueue(catalog).unwrap();
        catalog.store_plan(id, &solved(spec.problem.as_ref().unwrap(), algorithm, ""), None).unwrap();
        catalog.advance(id, RunStatus::Queued, RunStatus::Done, None).unwrap();
    }
    console.settle(Vec::new());
    console.press("2 g").shows("On this base, #2 costs").press("enter").shows("On this base, #2 costs");
    console.press("2 R").shows("the base, though #2 costs");
    console.press("down right enter g down u").shows("under a limit on moves");
    let started: Vec<_> = console.catalog.runs().unwrap()[3..].iter().map(|run| run.resumes).collect();
    assert_eq!(started, [Some(RunId(2)); 2]);
}
