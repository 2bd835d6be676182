//! What must hold for every algorithm that builds on a plan.

use std::sync::Arc;

use proptest::prelude::*;

use super::{Extra, algorithms_of};
use crate::audit::{Audited, Broken, verify};
use crate::domain::{Cost, DemandRow, DemandSet, MaxMoves, Model, Pipe, Problem, Protection};
use crate::testing::{
    any_change, any_problem, any_route_rules, built_on, monitor, problem, seeded, solve_with, solved, solved_somehow,
};

fn moved(plan: &Audited) -> String {
    crate::audit::Measure::Moved.find_in(&plan.totals(None)).unwrap().to_string()
}

fn with_backups(problem: &Problem, bits: u16) -> Arc<Problem> {
    let mut demands = DemandSet::default();
    for (bit, row) in problem.demand_set().rows().iter().enumerate() {
        demands.add(DemandRow { protection: Protection::dedicated_if(bits >> bit & 1 == 1), ..row.clone() }).unwrap();
    }
    Arc::new(Problem::new(problem.network().clone().into(), demands.into(), problem.rules().clone()).unwrap())
}

proptest! {
    #![proptest_config(seeded(400))]
    /// `solve_with` has the audit check the pipes' ids and the limit on moves.
    #[test]
    fn every_plan_on_a_base_passes_the_audit(
        problem in prop::sample::select(Model::ALL).prop_flat_map(any_problem),
        change in any_change(),
        max_moves in prop::sample::select(vec![Some(0), Some(1), Some(3), Some(8), None]),
        backups in prop_oneof![3 => Just(0), 1 => any::<u16>()],
    ) {
        let model = problem.rules().model;
        let backups = if algorithms_of(model).any(|it| it.extras.contains(&Extra::Backups)) { backups } else { 0 };
        let problem = with_backups(&problem, backups);
        let base = solved_somehow(&problem);
        let changed = change.apply(&problem);
        let Ok(built) = built_on(&changed, &base, MaxMoves(max_moves)) else {
            prop_assert!(built_on(&changed, &base, MaxMoves::ALL).is_ok());
            return Ok(());
        };
        for algorithm in algorithms_of(model).filter(|it| it.extras.contains(&Extra::Base) && (backups == 0 || it.extras.contains(&Extra::Backups))) {
            let stopped = monitor(300, 1);
            stopped.stop();
            for monitor in [monitor(300, 1), stopped] {
                let (plan, _) = solve_with(&built, algorithm.name, "", &monitor);
                let unplaced: u64 = built.demand_indices().map(|demand| u64::from(built.unplaced(demand))).sum();
                prop_assert!(max_moves != Some(0) || plan.plan().unserved_requests() <= unplaced);
            }
        }
    }

    /// The base was made without these rules, so that some of its chains break them.
    #[test]
    fn new_rules_on_routes_hold_on_a_base(
        (before, ruled) in any_problem(Model::Ports).prop_flat_map(|problem| (Just(problem.clone()), any_route_rules(Just(problem)))),
        change in any_change(),
        max_moves in prop::sample::select(vec![Some(0), Some(2), Some(8), None]),
    ) {
        if let Ok(built) = built_on(&change.apply(&ruled), &solved_somehow(&before), MaxMoves(max_moves)) {
            let able = algorithms_of(Model::Ports).filter(|algorithm| algorithm.check(&built, &Default::default()).is_ok());
            let found: Vec<_> = able.map(|algorithm| solve_with(&built, algorithm.name, "", &monitor(300, 1))).collect();
            let bound = found.iter().filter_map(|(_, progress)| progress.bound).max();
            prop_assert!(found.iter().all(|(plan, _)| !plan.plan().is_complete() || Some(plan.cost()) >= bound));
        }
    }

    #[test]
    fn reserved_wavelengths_are_honoured_or_refused(
        problem in prop::sample::select(Model::ALL).prop_flat_map(any_problem),
        change in any_change(),
        choice in any::<prop::sample::Index>(),
    ) {
        let (problem, algorithms): (_, Vec<_>) = (change.apply(&problem), algorithms_of(problem.rules().model).collect());
        let algorithm = choice.get(&algorithms);
        if problem.network().has_reservations() && algorithm.check(&problem, &Default::default()).is_ok() {
            let (plan, _) = solve_with(&problem, algorithm.name, "", &monitor(40, 1));
            let takes_reserved = |pipe: &Pipe| {
                pipe.wavelength.is_some_and(|wave| pipe.links.iter().any(|&link| problem.network()[link].reserved.contains(wave)))
            };
            prop_assert!(!plan.plan().pipes.iter().any(takes_reserved));
        }
    }
}

const DEMANDS: &str = "id,source,target,rate,count\nab,A,B,10,2\nbc,B,C,10,2\nac,A,C,10,2";

#[test]
fn new_requests_take_spare_capacity_and_departed_ones_free_their_pipes() {
    let base = solved(&problem("A-B B-C C-D", &format!("{DEMANDS}\ncd,C,D,10,1"), ""), "direct", "");
    let next = problem("A-B B-C C-D", &DEMANDS.replace("10,2", "10,9"), "");
    for algorithm in ["search", "greedy", "tabu"] {
        let plan = solved(&built_on(&next, &base, MaxMoves::NONE).unwrap(), algorithm, "");
        assert!(
            plan.cost() == Cost::whole(6) && plan.plan().pipes.iter().all(|pipe| base.plan().pipes.contains(pipe)),
            "{algorithm}"
        );
    }
}

#[test]
fn moves_are_spent_only_where_they_save_ports_and_the_audit_counts_them() {
    let problem = problem("A-B B-C", DEMANDS, "");
    let base = solved(&problem, "direct", "");
    let [tight, loose] = [1, 2].map(|most| built_on(&problem, &base, MaxMoves(Some(most))).unwrap());
    let [with_one, with_two] = [&tight, &loose].map(|problem| solved(problem, "search", ""));
    assert_eq!([&with_one, &with_two].map(|plan| format!("{} {}", plan.cost(), moved(plan))), ["6 0", "4 2"]);

    let broken = |problem, plan| verify(problem, plan).unwrap_err().iter().map(|(rule, _)| rule).collect::<Vec<_>>();
    let mut altered = with_one.plan().clone();
    altered.pipes[0].wavelength = Some(9);
    assert_eq!([broken(tight, with_two.plan().clone()), broken(loose, altered)], [[Broken::Moves], [Broken::Base]]);
}

#[test]
fn a_removed_link_says_how_many_must_move_and_which() {
    let base = solved(&problem("A-B B-C A-C", DEMANDS, ""), "direct", "");
    let cut = problem("A-B B-C", DEMANDS, "");
    let refusal = built_on(&cut, &base, MaxMoves(Some(1))).unwrap_err().0;
    assert!(
        refusal.starts_with("2 live requests must move") && refusal.contains("2 of ac (link L3 is not in the network)"),
        "{refusal}"
    );
    assert_eq!(moved(&solved(&built_on(&cut, &base, MaxMoves(Some(2))).unwrap(), "search", "")), "2");
}
