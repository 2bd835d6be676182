//! What the greedy algorithms of every model report while they build, and what they say at the end.

use std::sync::Arc;

use proptest::prelude::*;

use super::{Params, Partial, Point, find};
use crate::audit::{self, Audited};
use crate::domain::{Cost, Model, Problem};
use crate::generate;
use crate::testing::{any_problem, monitor, network, own_figure, problem, rules_of, seeded, solve_with};

const RING: &str = "A-B B-C C-D D-E E-F F-G G-H H-A";

const GREEDY: [(Model, &str); 10] = [
    (Model::Ports, "greedy"),
    (Model::Ports, "direct"),
    (Model::Wavelengths, "direct"),
    (Model::Wavelengths, "ring"),
    (Model::Layers, "greedy"),
    (Model::Scheduled, "iterative-greedy"),
    (Model::Scheduled, "greedy1"),
    (Model::Scheduled, "greedy2"),
    (Model::Scheduled, "sequential"),
    (Model::Scheduled, "opaque"),
];

fn generated(model: Model) -> Arc<Problem> {
    let (recipe, rules) = match model {
        Model::Ports | Model::Equipment => ("oc-light", "capacity=OC-192"),
        Model::Wavelengths => ("ring", "model=wavelengths duplex=true"),
        Model::Layers => ("waves", "model=layers layers=band:8:100:20,fibre:4:100:50"),
        Model::Scheduled => ("scheduled", "model=scheduled"),
    };
    let size = (model == Model::Scheduled).then(|| ("demands".to_owned(), "60".to_owned()));
    let (demands, _) = generate::find(recipe).unwrap().generate(&network(RING), size, 1).unwrap();
    Problem::new(network(RING).into(), demands.into(), rules_of(rules).unwrap()).unwrap().into()
}

/// The plan and the trace, unless the algorithm refuses the problem.
fn traced(problem: &Arc<Problem>, name: &str) -> Option<(Audited, Vec<Point>)> {
    let (algorithm, monitor) = (find(problem.rules().model, Some(name)).unwrap(), monitor(200, 1));
    algorithm.check(problem, &Params::default()).ok()?;
    let plan = algorithm.run(problem, &Params::default(), &monitor).unwrap();
    Some((audit::verify(problem.clone(), plan).unwrap(), monitor.collect(true).1))
}

#[test]
fn every_greedy_algorithm_leaves_a_curve_that_is_no_plan() {
    for (model, name) in GREEDY.into_iter().chain([(Model::Ports, "tabu")]) {
        let problem = generated(model);
        let (_, trace) = traced(&problem, name).unwrap();
        let mut curve: Vec<Partial> = trace.iter().filter_map(|point| point.partial).collect();
        curve.dedup();
        assert!(trace.iter().all(|point| point.partial.is_none() || point.best.is_none()), "{name}");
        assert_eq!(curve.last().unwrap().placed, problem.requests(), "{name}");
        if name == "ring" {
            assert!(curve.len() > 3 && curve[0].cost > curve[curve.len() - 1].cost, "{curve:?}");
        } else {
            assert_eq!((trace[0].phase.as_str(), curve[0].cost, curve[0].placed), ("finding paths", Cost::ZERO, 0));
            assert!(curve.len() > 10 && curve.is_sorted_by_key(|partial| partial.placed), "{name}: {curve:?}");
        }
    }
}

#[test]
fn the_figures_are_not_those_of_a_rejected_attempt() {
    // There is only one path, so the attempt with more of them serves no more.
    let problem = problem("A-B B-C", "source,target,rate,count\nA,C,10,7\nA,B,10,6", "wavelengths=1");
    let (plan, progress) = solve_with(&problem, "greedy", "beta=1000000", &monitor(1, 1));
    assert_eq!((plan.plan().unserved_requests(), progress.best), (3, None));
    assert_eq!(["p_max", "placed", "overload_gbps"].map(|key| own_figure(&progress, key)), ["5", "10", "30"]);
}

#[test]
fn the_fixed_route_bound_is_that_of_the_routes_taken() {
    let problem =
        problem("A-B A-C C-B", "source,target,rate,count,start,end\nA,B,100,2,0,1", "model=scheduled wavelengths=1");
    let (plan, progress) = solve_with(&problem, "greedy1", "", &monitor(10, 1));
    assert_eq!(own_figure(&progress, "fixed_route_bound"), plan.cost().to_string());
}

proptest! {
    #![proptest_config(seeded(300))]
    #[test]
    fn a_curve_ends_on_the_plan_that_is_returned(
        (name, problem) in prop::sample::select(&GREEDY[..]).prop_flat_map(|(model, name)| (Just(name), any_problem(model))),
    ) {
        let Some((plan, trace)) = traced(&problem, name) else { return Ok(()) };
        let last = trace.last().unwrap();
        match last.partial {
            Some(Partial { cost, placed, requests }) => {
                prop_assert_eq!(requests - placed, plan.plan().unserved_requests());
                // A scheduled cost has the client ports of all requests from the start.
                prop_assert!(cost == plan.cost() || problem.rules().model == Model::Scheduled);
            }
            None => prop_assert_eq!(last.best, Some(plan.cost())),
        }
    }
}
