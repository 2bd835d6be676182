use std::sync::Arc;

use proptest::prelude::*;

use super::tests::day;
use crate::audit::{Audited, verify};
use crate::domain::{DemandSet, Flow, Interval, MaxMoves, Model, Problem};
use crate::solve::scheduled::tests::daily;
use crate::testing::{any_change, any_problem, built_on, monitor, problem, seeded, solve_with, solved};

fn searched(problem: &Arc<Problem>, iterations: u64) -> Audited {
    solve_with(problem, "search", "", &monitor(iterations, 1)).0
}

#[test]
fn more_moves_cost_less_and_all_match_a_fresh_plan() {
    let (next, mut earlier) = (day(300, ""), DemandSet::default());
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

#[test]
fn flows_that_follow_each_other_on_one_chain_stay_apart_when_demand_grows() {
    let on = |count| {
        problem("A-B", &format!("id,source,target,rate,count,start,end\nd,A,B,60,{count},0,3"), "model=scheduled")
    };
    let mut plan = solved(&on(2), "direct", "").plan().clone();
    let parts =
        |flow: &Flow| [0, 1, 2].map(|start| Flow { during: Some(Interval { start, end: start + 1 }), ..flow.clone() });
    plan.flows = plan.flows.iter().flat_map(parts).collect();
    let base = verify(on(2), plan).unwrap();
    assert!(searched(&built_on(&on(3), &base, MaxMoves::NONE).unwrap(), 100).plan().is_complete());
}

#[test]
fn a_link_that_has_shrunk_loses_only_the_pipes_of_its_busy_hours() {
    let on = |links| {
        problem(
            links,
            "id,source,target,rate,start,end\na,A,B,100,0,2\nb,A,B,100,1,3\nc,A,B,100,5,6\nd,A,B,100,8,9",
            "model=scheduled",
        )
    };
    let built = built_on(&on("A-B:1:1"), &solved(&on("A-B"), "direct", ""), MaxMoves::ALL).unwrap();
    assert_eq!(built.base().unwrap().kept.pipes.len(), 3);
}

#[test]
fn a_request_that_passes_midnight_moves_whole_unless_it_may_be_rearranged() {
    // Ends, rate, and whether it lasts overnight, or for an hour of the morning or the evening.
    const DEMANDS: &str = "AB35o AB45m BC30m AB20m BC55m AB35m AC55o AB20e AB60o AC45o AC45o AC55o AB45m \
        AC35o AB45o BC45o AC30o AC20e AC60e AC55m AC35o BC55m BC45o AB45m AC35o AC20e BC30o \
        AC35m BC45o AB60e AC60m AB55o AB30o AC45o AC55e BC35m AC45o AC55o AC45o AB35m";
    let row = |(id, it): (usize, &str)| {
        let hours = match &it[4..] {
            "o" => "22:00,02:00",
            "m" => "01:00,02:00",
            _ => "22:00,23:00",
        };
        format!("d{id},{},{},{},{hours}\n", &it[..1], &it[1..2], &it[2..4])
    };
    let on = |count| {
        let rows: String = DEMANDS.split(' ').take(count).enumerate().map(row).collect();
        problem("A-B:10 B-C:10", &format!("id,source,target,rate,start,end\n{rows}"), "model=scheduled rearrange=false")
    };
    let built = built_on(&on(40), &solved(&on(30), "direct", ""), MaxMoves(Some(10))).unwrap();
    for seed in 1..4 {
        assert!(solve_with(&built, "search", "", &monitor(8000, seed)).0.plan().is_complete());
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
