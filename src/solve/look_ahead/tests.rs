use std::sync::Arc;

use proptest::prelude::*;

use super::brute_force::{Offer, Request, Triangle};
use super::{chain_of_cohorts, is_complete, look_ahead};
use crate::analysis::{Horizon, Outlook, Terms};
use crate::audit::Audited;
use crate::domain::{Cost, DemandRow, DemandSet, MaxMoves, Model, Percent, Problem, Rate};
use crate::solve::grooming::{self, Cohorts, Preference};
use crate::solve::{Monitor, Params, Progress, find};
use crate::testing::{any_problem, any_protection, any_route_rules, built_on, monitor, problem, seeded, solved};

const TRIANGLE: &str = "N0-N1:10 N1-N2:10 N2-N0:10";

fn horizon(first: Arc<Problem>, later: impl IntoIterator<Item = Vec<DemandRow>>, max_moves: MaxMoves) -> Horizon {
    let later: Vec<_> = later.into_iter().map(|rows| DemandSet::from_rows(rows).unwrap().into()).collect();
    Horizon::new(first, &later, Terms { max_moves, discount: Percent::TEN, price_fall: Percent::ZERO }).unwrap()
}

/// Each forecast is rows of id, source, target, rate and count, with spaces between.
fn on_triangle(forecasts: &[&str], rules: &str, max_moves: u32) -> Horizon {
    let of =
        |rows: &&str| problem(TRIANGLE, &format!("id,source,target,rate,count\n{}", rows.replace(' ', "\n")), rules);
    horizon(
        of(&forecasts[0]),
        forecasts[1..].iter().map(|rows| of(rows).demand_set().rows().to_vec()),
        MaxMoves(Some(max_moves)),
    )
}

fn plan(horizon: &Horizon, earlier: Option<Outlook>, monitor: &Monitor) -> Option<(Outlook, Progress)> {
    let search = find(horizon.periods()[0].rules().model, None).unwrap();
    let params = Params::resolve(search.name, search.params, []).unwrap();
    match look_ahead(horizon, &params, earlier, monitor, &mut |_| {}) {
        Ok(outlook) => Some((outlook, monitor.collect(true).0)),
        Err(failure) if failure.0.contains("move") && !failure.0.contains("bug in the solver") => None,
        Err(failure) => panic!("{failure}"),
    }
}

fn objective(horizon: &Horizon, plans: &[Audited]) -> Cost {
    horizon.discounted(&horizon.spend(plans))
}

fn any_request(periods: usize) -> impl Strategy<Value = Request> {
    let life = (0..periods, prop_oneof![3 => Just(periods), 1 => 1..=periods])
        .prop_map(|(start, end)| start..end.max(start + 1));
    (0..3usize, prop::sample::select(vec![30, 40, 60, 100]), life).prop_map(|(pair, gbps, life)| Request {
        pair,
        gbps,
        life,
    })
}

/// A problem of either model and two later forecasts, in which demands come, go, grow, shrink and change their rate.
fn any_horizon() -> impl Strategy<Value = Horizon> {
    let plain = any_route_rules(prop_oneof![any_problem(Model::Ports), any_problem(Model::Equipment)]).boxed();
    let problems = prop_oneof![2 => plain.clone(), 1 => plain.prop_flat_map(|problem| any_protection(problem, 8))];
    let changes = prop::collection::vec(prop::collection::vec((0..5u32, prop::bool::weighted(0.1)), 16), 3)
        .prop_filter("an empty forecast", |changes| changes.iter().all(|rows| rows[0].0 > 0));
    let moves = prop::sample::select(vec![Some(0), Some(0), Some(2), None]);
    (problems, changes, moves, any::<bool>()).prop_map(|(problem, changes, moves, is_installed)| {
        let changed = |(row, &(count, is_slower)): (&DemandRow, &(u32, bool))| {
            let rate = if is_slower { Rate::from_bps(row.rate.bps() / 2) } else { row.rate };
            (count > 0).then(|| DemandRow { count, rate, ..row.clone() })
        };
        let mut forecasts = changes
            .iter()
            .map(|changes| problem.demand_set().rows().iter().zip(changes).filter_map(changed).collect::<Vec<_>>());
        let demands = DemandSet::from_rows(forecasts.next().unwrap()).unwrap();
        let first =
            Arc::new(Problem::new(problem.network().clone().into(), demands.into(), problem.rules().clone()).unwrap());
        let built =
            is_installed.then(|| built_on(&first, &solved(&problem, "search", ""), MaxMoves(moves)).ok()).flatten();
        horizon(built.unwrap_or(first), forecasts, MaxMoves(moves))
    })
}

proptest! {
    #![proptest_config(seeded(100))]

    #[test]
    fn tiny_chains_meet_the_optimum_and_the_bound_keeps_below_it(
        (max_moves, periods, requests) in prop::sample::select(vec![(0, 3), (1, 2)])
            .prop_flat_map(|(moves, periods)| (Just(moves), Just(periods), prop::collection::vec(any_request(periods), 3))),
        is_priced in any::<bool>(),
    ) {
        let (port, slow, fast) = [(100, 0, 1.0), (100, 0, 10.0), (200, 1, 16.0)].map(|(gbps, kind, price)| Offer { gbps, kind, price }).into();
        let (rules, offers, transit_price) = match is_priced {
            true => ("model=equipment transponders=S:10/s:100:4,F:16/f:200:6 transit_price=0.05", [slow, slow, fast], 0.05),
            false => ("", [port; 3], 0.0),
        };
        let row = |(id, it): (usize, &Request)| format!("d{id},N{},N{},{},1 ", (it.pair + 1) % 3, (it.pair + 2) % 3, it.gbps);
        let rows = |period| requests.iter().enumerate().filter(|(_, it)| it.life.contains(&period)).map(row).collect();
        let forecasts: Vec<String> = (0..periods).map(rows).collect();
        prop_assume!(forecasts.iter().all(|rows| !rows.is_empty()));
        let horizon = on_triangle(&Vec::from_iter(forecasts.iter().map(String::as_str)), &format!("duplex=true {rules}"), max_moves);
        let weights = (0..periods).map(|period| horizon.weight(period)).collect();
        let optimum = Triangle { requests: &requests, offers, weights, transit_price, max_moves: max_moves as usize }.optimum();
        let (outlook, progress) = plan(&horizon, None, &monitor(6000, 1)).unwrap();
        let found = objective(&horizon, &outlook.plans).as_f64();
        prop_assert!(is_complete(&outlook.plans) && (found - optimum).abs() < 1e-5, "{found} against {optimum}");
        prop_assert!(progress.bound.unwrap().as_f64() <= optimum + 1e-6);
    }

    #[test]
    fn any_chain_passes_the_audit_and_is_no_dearer_than_year_by_year(horizon in any_horizon()) {
        let Some((outlook, progress)) = plan(&horizon, None, &monitor(1500, 1)) else { return Ok(()) };
        let found = is_complete(&outlook.plans).then(|| objective(&horizon, &outlook.plans));
        prop_assert_eq!(progress.best, found);
        prop_assert!(found.is_none() || progress.bound <= found, "bound {:?} against {found:?}", progress.bound);
        if horizon.periods()[0].base().is_none() && found.is_some() {
            prop_assert!(outlook.afresh[0].is_some_and(|afresh| afresh <= outlook.plans[0].cost()));
        }
        prop_assert!(outlook.year_by_year.is_none_or(|spend| found.is_some_and(|found| found <= horizon.discounted(&spend))));
    }

    /// From nothing, and from a chain that it has made.
    #[test]
    fn a_complete_search_of_cohorts_keeps_the_moves_and_knows_its_objective(horizon in any_horizon()) {
        let Ok(mut cohorts) = Cohorts::new(&horizon) else { return Ok(()) };
        for steps in [600, 1] {
            let monitor = monitor(steps, 1);
            let merged = grooming::search_cohorts(&cohorts, Preference::Routes, &monitor);
            let Some(claimed) = monitor.collect(true).0.best else { return Ok(()) };
            let Ok(plans) = chain_of_cohorts(&horizon, &cohorts, &merged) else { panic!("the plan makes no chain") };
            let found = objective(&horizon, &plans);
            prop_assert!((found.as_f64() - claimed.as_f64()).abs() < 1e-2, "{found} against {claimed}");
            cohorts = cohorts.starting_from(plans.iter().map(Audited::plan));
        }
    }
}

#[test]
fn it_buys_the_faster_type_at_once_where_next_year_needs_it() {
    let rules = "model=equipment duplex=true max_hops=1 transponders=S:10/s:100:4,F:16/f:400:6";
    let horizon = on_triangle(&["d,N0,N1,100,1", "d,N0,N1,100,4"], rules, 0);
    let (outlook, _) = plan(&horizon, None, &monitor(3000, 1)).unwrap();
    assert_eq!(horizon.spend(&outlook.plans), [32, 0].map(Cost::whole));
    assert_eq!(outlook.year_by_year.unwrap(), [20, 32].map(Cost::whole));
    assert_eq!(outlook.afresh, [20, 32].map(|cost| Some(Cost::whole(cost))));
}

#[test]
fn it_leaves_room_for_a_rate_that_grows_where_year_by_year_would_have_to_move() {
    let horizon = on_triangle(&["d,N0,N1,40,1 e,N0,N1,40,1", "d,N0,N1,70,1 e,N0,N1,70,1"], "", 0);
    let (outlook, _) = plan(&horizon, None, &monitor(1000, 1)).unwrap();
    assert_eq!((horizon.spend(&outlook.plans), outlook.year_by_year), ([4, 0].map(Cost::whole).to_vec(), None));
}

#[test]
fn a_demand_whose_ends_change_needs_a_move() {
    let forecasts = ["d,N0,N1,40,1", "d,N0,N2,40,1"];
    let refused = monitor(100_000, 1);
    assert!(plan(&on_triangle(&forecasts, "", 0), None, &refused).is_none());
    assert!(refused.iteration() < 100, "it is refused before any search");
    assert!(plan(&on_triangle(&forecasts, "", 1), None, &monitor(500, 1)).is_some());
}

#[test]
fn a_stopped_run_goes_on_from_its_chain() {
    let forecasts = ["a,N0,N1,10,4 b,N1,N2,10,4 c,N0,N2,10,3", "a,N0,N1,10,10 b,N1,N2,10,10 c,N0,N2,10,10"];
    let horizon = on_triangle(&forecasts, "duplex=true", 0);
    let (first, _) = plan(&horizon, None, &monitor(3000, 1)).unwrap();
    let (best, stopped) = (objective(&horizon, &first.plans), monitor(3000, 1));
    stopped.stop();
    let (kept, progress) = plan(&horizon, Some(first), &stopped).unwrap();
    assert_eq!((objective(&horizon, &kept.plans), progress.best), (best, Some(best)));
    let cohorts = Cohorts::new(&horizon).unwrap();
    let start = cohorts.starting_from(kept.plans.iter().map(Audited::plan)).start.unwrap();
    assert_eq!(start.flows.iter().map(|flow| flow.count).sum::<u32>(), 30);
}

#[test]
fn the_search_of_cohorts_counts_ports_that_the_base_has_freed() {
    let mut horizon = on_triangle(&["d,N0,N1,100,1", "d,N0,N1,100,3"], "max_hops=1", 0);
    horizon.count_ports_of(&solved(&problem(TRIANGLE, "source,target,rate,count\nN0,N1,100,2", ""), "direct", ""));
    let monitor = monitor(100, 1);
    grooming::search_cohorts(&Cohorts::new(&horizon).unwrap(), Preference::Routes, &monitor);
    assert!((monitor.collect(true).0.best.unwrap().as_f64() - 2.0 / 1.1).abs() < 1e-5);
}
