use std::sync::Arc;

use proptest::prelude::*;

use super::ALGORITHMS;
use super::axis::Axis;
use crate::domain::{Cost, DAY, DemandRow, DemandSet, Model, Problem, Reason, TimeKind};
use crate::solve::Params;
use crate::testing::{any_problem, monitor, own_figure, problem, seeded, solve_with, solved};

/// The same problem at other times.
pub fn retimed(problem: &Problem, times: TimeKind, life: impl Fn(i64, i64) -> (i64, i64)) -> Arc<Problem> {
    let mut demands = DemandSet::default();
    for row in problem.demand_set().rows() {
        let (start, end) = life(row.start.unwrap(), row.end.unwrap());
        demands.add(DemandRow { start: Some(start), end: Some(end), times, ..row.clone() }).unwrap();
    }
    Problem::new(problem.network().clone().into(), demands.into(), problem.rules().clone()).unwrap().into()
}

/// Wraps the times around a day of six slots, so that many demands last beyond midnight.
pub fn daily(problem: &Problem, shift: i64) -> Arc<Problem> {
    let slot = DAY / 6;
    retimed(problem, TimeKind::Clock, |start, end| {
        ((start + shift) % 6 * slot, ((start + shift) % 6 + end - start) * slot)
    })
}

fn accepted(problem: &Problem) -> impl Iterator<Item = &'static str> {
    ALGORITHMS.iter().filter(|algorithm| algorithm.check(problem, &Params::default()).is_ok()).map(|it| it.name)
}

proptest! {
    #![proptest_config(seeded(150))]
    #[test]
    fn every_plan_of_a_repeating_day_passes_the_audit(problem in any_problem(Model::Scheduled), shift in 0..6i64) {
        let problem = daily(&problem, shift);
        let unlimited = problem.network().link_indices().all(|link| problem.wavelengths(link).is_none());
        for name in accepted(&problem) {
            let plan = solved(&problem, name, "");
            let is_full = |reason: &Reason| matches!(reason, Reason::Full(_) | Reason::Stopped);
            prop_assert!(!unlimited || !plan.plan().unserved.iter().any(|left| is_full(&left.reason)), "{}", name);
        }
    }

    #[test]
    fn the_length_of_the_axis_does_not_matter(problem in any_problem(Model::Scheduled)) {
        let stretch = |instant: i64| (instant - 6) << 60;
        let vast = retimed(&problem, TimeKind::Slot, |start, end| (stretch(start), stretch(end)));
        for name in accepted(&problem) {
            prop_assert_eq!(solved(&vast, name, "").cost(), solved(&problem, name, "").cost(), "{}", name);
        }
    }
}

#[test]
fn a_slot_begins_only_where_a_start_follows_an_end() {
    let rows = "source,target,rate,start,end\nA,B,1,0,50\nA,B,1,10,60\nA,B,1,20,90\nA,B,1,60,70";
    assert_eq!(Axis::new(&problem("A-B", rows, "model=scheduled")).slots(), 2);
}

const CROSSING: &str = "source,target,rate,route,start,end\nA,C,40,A>B>C,0,2\nA,B,40,A>B,1,3\nB,C,40,B>C,1,3";

#[test]
fn the_baselines_groom_nowhere_and_everywhere() {
    let problem = problem("A-B B-C", CROSSING, "model=scheduled");
    let [direct, opaque] = ["direct", "opaque"].map(|name| solved(&problem, name, ""));
    assert_eq!((direct.plan().pipes.len(), direct.cost()), (3, Cost::whole(5 * 6 + 6 * 6 + 2 * 4)));
    assert_eq!((opaque.plan().pipes.len(), opaque.cost()), (2, Cost::whole(5 * 6 + 6 * 4 + 2 * 2)));
}

#[test]
fn the_fixed_route_bound_is_a_lower_bound_only_under_pins() {
    let bounds = |demands: &str| {
        let (_, progress) = solve_with(&problem("A-B B-C", demands, "model=scheduled"), "direct", "", &monitor(1, 1));
        (own_figure(&progress, "fixed_route_bound"), progress.bound.unwrap().to_string())
    };
    let apart = "source,target,rate,route,start,end\nA,C,40,A>B>C,0,1\nC,A,40,C>B>A,1,2";
    assert_eq!(bounds(apart), ("52".into(), "52".into()));
    assert_eq!(bounds(&apart.replace("A>B>C", "").replace("C>B>A", "")), ("52".into(), "48".into()));
}
