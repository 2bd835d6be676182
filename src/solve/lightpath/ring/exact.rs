//! Solves the exact program, with the heuristic's plan as its first incumbent.

use std::collections::BTreeSet;

use good_lp::Expression;

use super::program::Program;
use super::topology::Ring;
use super::{PORTS, busiest_link, heuristic, most_lightpaths, publish, wavelengths};
use crate::domain::{Cost, InputResult, Plan, Problem, Reason, refuse};
use crate::solve::lp::{End, Event, Mip};
use crate::solve::{Failure, Monitor, OwnFigure, Params, Solved, Status};

/// About the most coefficients that can be handed to the solver without a noticeable pause.
const MAX_SIZE: u64 = 400_000;
/// The margin by which a bound is lowered before it is rounded up: more than the solver's own tolerance.
const TOLERANCE: f64 = 1e-4;

pub fn accepts(problem: &Problem, _: &Params) -> InputResult<()> {
    super::accepts(problem)?;
    let nodes = problem.network().nodes().len() as u64;
    let layers = |limit: Option<u32>| limit.map(u64::from).filter(|&limit| limit < nodes - 1).unwrap_or(1);
    let flows: u64 = problem.demands().iter().map(|demand| layers(demand.max_hops)).sum();
    let rates = problem.demands().iter().map(|demand| demand.rate).collect::<BTreeSet<_>>().len() as u64;
    if (flows + most_lightpaths(problem) * (rates + nodes / 2)).saturating_mul(nodes * nodes) > MAX_SIZE {
        refuse!("the exact program for this ring is too large to solve; choose the algorithm ring");
    }
    Ok(())
}

#[derive(Clone, Copy, PartialEq)]
enum Goal {
    Wavelengths,
    Ports,
}

/// Whether a plan carries all that has a route.
fn serves_all(plan: &Plan) -> bool {
    plan.unserved.iter().all(|left| left.reason == Reason::Reach)
}

const UNPROVEN: &str = "not proven";

/// The best plan so far.
struct Incumbent {
    plan: Plan,
    /// The algorithm whose plan it is.
    origin: &'static str,
    heuristic_wavelengths: u64,
}

impl Incumbent {
    fn describe(&self, ring: &Ring, result: &str, monitor: &Monitor) {
        monitor.describe([
            OwnFigure::origin(self.origin),
            OwnFigure::new("result", "result", result),
            busiest_link(ring, &self.plan),
            OwnFigure::new("start_wavelengths", "wavelengths at first", self.heuristic_wavelengths),
        ]);
    }

    fn publish(&self, ring: &Ring, monitor: &Monitor) {
        self.describe(ring, UNPROVEN, monitor);
        publish(&self.plan, monitor);
    }
}

pub fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    let ring = Ring::of_accepted(problem)?;
    let plan = heuristic(&ring, monitor);
    let mut best = Incumbent { heuristic_wavelengths: wavelengths(&plan), plan, origin: "ring" };
    best.publish(&ring, monitor);
    let least = monitor.bound().filter(|_| best.plan.unserved.iter().all(|left| left.reason != Reason::Reach));
    let least = least.map_or(1, |bound| bound.as_f64() as u64);
    let most = match serves_all(&best.plan) {
        true => wavelengths(&best.plan).saturating_sub(1),
        false => (0..ring.arcs.count())
            .map(|arc| ring.arcs.wavelengths(arc).into())
            .fold(0, u64::max)
            .min(most_lightpaths(problem)),
    };
    let mut proven = most < least || improve(&ring, Goal::Wavelengths, least..=most, &mut best, monitor)?;
    if params.flag(&PORTS) && proven && serves_all(&best.plan) && !best.plan.pipes.is_empty() {
        proven = improve(&ring, Goal::Ports, 0..=wavelengths(&best.plan), &mut best, monitor)?;
    }
    let verdict = match (proven, serves_all(&best.plan)) {
        (true, true) => "optimal".to_owned(),
        (true, false) => format!("no plan serves all on up to {most} wavelengths"),
        (false, _) => UNPROVEN.to_owned(),
    };
    monitor.announce(Status::new("branching", monitor.iteration()));
    best.describe(&ring, &verdict, monitor);
    Ok(best.plan)
}

/// Looks for a better plan than `best` on so many wavelengths, and returns whether the search was exhaustive.
fn improve(
    ring: &Ring,
    goal: Goal,
    range: std::ops::RangeInclusive<u64>,
    best: &mut Incumbent,
    monitor: &Monitor,
) -> Result<bool, Failure> {
    if monitor.expired() {
        return Ok(false);
    }
    let (mut mip, beyond) = (Mip::default(), range.end() + 1);
    let program = Program::new(ring, *range.end() as u32, &mut mip);
    let (objective, phase, cut) = match goal {
        Goal::Wavelengths => {
            let used: Expression = program.used.iter().sum();
            (used.clone(), "branching", used.geq(*range.start() as f64))
        }
        Goal::Ports => {
            (program.lightpaths(), "fewer ports", program.lightpaths().leq(best.plan.pipes.len() as f64 - 1.0))
        }
    };
    mip.objective = objective;
    mip.constraints.push(cut);
    // A plan that the program leaves out has more wavelengths than any in it.
    let raise = |bound: u64| {
        if goal == Goal::Wavelengths {
            monitor.raise_bound(Cost::whole(bound.min(beyond)));
        }
    };
    let rank = |plan: &Plan| (!serves_all(plan), wavelengths(plan), plan.pipes.len());
    let mut exact = true;
    let end = mip.solve(monitor, 1.0, |event| match event {
        Event::Incumbent(values) => {
            let plan = program.plan(values);
            exact = plan.is_some();
            if let Some(plan) = plan.filter(|plan| rank(plan) < rank(&best.plan)) {
                (best.plan, best.origin) = (plan, "ring-mip");
                best.publish(ring, monitor);
            }
        }
        Event::Bound { bound, nodes } => {
            raise((bound - TOLERANCE).ceil() as u64);
            monitor.report(|| Status::new(phase, nodes).detail("lightpaths", best.plan.pipes.len()));
        }
    })?;
    if end == End::Infeasible {
        raise(beyond);
    }
    Ok(exact && end != End::Limit)
}
