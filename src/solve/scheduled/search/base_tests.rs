use std::sync::Arc;

use proptest::prelude::*;

use super::tests::day;
use crate::audit::Audited;
use crate::domain::{DemandSet, MaxMoves, Model, Problem};
use crate::solve::scheduled::tests::daily;
use crate::testing::{any_change, any_problem, built_on, monitor, problem, seeded, solve_with, solved};

fn searched(problem: &Arc<Problem>, iterations: u64) -> Audited {
    solve_with(problem, "search", "", &monitor(iterations, 1)).0
}

#[test]
fn more_moves_cost_less_and_all_match_a_fresh_plan() {
    let (next, mut earlier) = (day(300, &[]), DemandSet::default());
    next.demand_set().rows()[..200].iter().for_each(|row| earlier.add(row.clone()).map(drop).unwrap());
    let earlier = Problem::new(next.network().clone().into(), earlier.into(), next.rules().clone()).unwrap();
    let base = searched(&earlier.into(), 5000);
    let [none, some, all] =
        [Some(0), Some(20), None].map(|most| searched(&built_on(&next, &base, MaxMoves(most)).unwrap(), 30_000).cost());
    let fresh = searched(&next, 30_000).cost();
    let costs = format!("{none} {some} {all} {fresh}");
    assert!(none > some && some >= all && all.as_f64() <= 1.02 * fresh.as_f64(), "{costs}");
}

#[test]
fn a_pipe_stays_lit_between_its_riders_and_takes_a_new_one_whole() {
    let on = |rows: &str| problem("A-B", &format!("id,source,target,rate,start,end\n{rows}"), "model=scheduled");
    let base = solved(&on("a,A,B,10,0,3\nb,A,B,10,2,8\nc,A,B,10,7,9"), "search", "");
    assert_eq!(base.plan().pipes.len(), 1);
    for rows in ["a,A,B,10,0,3\nc,A,B,10,7,9", "a,A,B,10,0,3\nc,A,B,10,7,9\nd,A,B,100,4,6"] {
        let plan = solved(&built_on(&on(rows), &base, MaxMoves::NONE).unwrap(), "search", "");
        assert_eq!(plan.plan().pipes, base.plan().pipes);
    }
}

proptest! {
    #![proptest_config(seeded(300))]
    #[test]
    fn a_repeating_day_keeps_to_its_moves(
        problem in any_problem(Model::Scheduled),
        change in any_change(),
        shift in 0..6i64,
        most in prop::sample::select(vec![Some(0), Some(2), Some(6), None]),
    ) {
        let base = searched(&daily(&problem, shift), 200);
        if let Ok(built) = built_on(&daily(&change.apply(&problem), shift), &base, MaxMoves(most)) {
            let unplaced: u64 = built.demand_indices().map(|demand| u64::from(built.unplaced(demand))).sum();
            prop_assert!(searched(&built, 300).plan().unserved_requests() <= unplaced);
        }
    }
}
