//! The two methods of Yoon and Ishii, "An Efficient Heuristic for Traffic Grooming and Light-Path Routing in WDM Ring
//! Networks with Hop-Count Constraint".

mod exact;
mod grooming;
mod program;
mod routing;
#[cfg(test)]
mod tests;
mod topology;

use std::collections::{BTreeSet, HashMap};

use crate::domain::{Continuity, Cost, InputResult, Model, Plan, Problem, refuse};
use crate::routing::Path;
use crate::solve::bundle;
use crate::solve::{Algorithm, Allowance, Monitor, OwnFigure, Param, Params, Partial, Solved, Status};
use grooming::Grooming;
use topology::Ring;

const PORTS: Param = Param::flag("ports", false, "Whether to go on to the fewest ports on the fewest wavelengths.");

pub const HEURISTIC: Algorithm = Algorithm {
    name: "ring",
    models: &[Model::Wavelengths],
    summary: "On a ring: dissolves the least used lightpaths, then balances the two directions (Yoon, Ishii).",
    params: &[],
    extras: &[],
    uses: &[Allowance::Iterations],
    accepts: |problem, _| accepts(problem),
    solve,
};

pub const EXACT: Algorithm = Algorithm {
    name: "ring-mip",
    models: &[Model::Wavelengths],
    summary: "On a small ring: the exact integer program (Yoon, Ishii).",
    params: &[PORTS],
    extras: &[],
    uses: &[Allowance::Iterations, Allowance::Seed],
    accepts: exact::accepts,
    solve: exact::solve,
};

/// The most lightpaths times nodes. Up to this, a run that is stopped can still assign its wavelengths in time.
const MAX_SIZE: u64 = 2_000_000;

/// Without grooming or regeneration there are at most so many lightpaths, since at most one of a pair's is half empty.
fn most_lightpaths(problem: &Problem) -> u64 {
    let wavelengths = problem.demand_set().total_rate().bps().div_ceil(problem.rules().capacity.bps());
    bundle::pairs(problem, true).len() as u64 + 2 * wavelengths
}

fn accepts(problem: &Problem) -> InputResult<()> {
    let nodes = Ring::new(problem)?.len() as u64;
    if problem.rules().continuity == Continuity::Request && problem.demands().iter().any(|demand| demand.allows_hops(2))
    {
        refuse!(
            "the ring methods let a request change wavelength between hops; set continuity=lightpath, or choose another algorithm"
        );
    }
    if most_lightpaths(problem) * nodes > MAX_SIZE {
        refuse!("there is too much traffic on this ring for the ring methods; choose another algorithm");
    }
    Ok(())
}

fn solve(problem: &Problem, _: &Params, monitor: &Monitor) -> Solved {
    let plan = heuristic(&Ring::of_accepted(problem)?, monitor);
    publish(&plan, monitor);
    Ok(plan)
}

/// The paper's heuristic. Its figures are left with the monitor.
fn heuristic(ring: &Ring, monitor: &Monitor) -> Plan {
    let mut grooming = Grooming::new(ring);
    let ungroomed = grooming.lightpaths.len();
    let examined = grooming.dissolve(monitor);
    let plan = routing::light(ring, grooming, examined, monitor);
    let partial = partial(&plan, wavelengths(&plan), ring);
    monitor.mark(Status { iteration: examined, ..Status::building("routing", partial) });
    monitor.describe([
        busiest_link(ring, &plan),
        OwnFigure::new("ungroomed_lightpaths", "lightpaths at first", ungroomed),
        OwnFigure::new("examined", "lightpaths examined", examined),
    ]);
    plan
}

/// The progress of the heuristic, which carries all that it can from its start.
fn partial(plan: &Plan, wavelengths: u64, ring: &Ring) -> Partial {
    let requests = ring.problem.requests();
    Partial { cost: Cost::whole(wavelengths), placed: requests - plan.unserved_requests(), requests }
}

fn wavelengths(plan: &Plan) -> u64 {
    plan.pipes.iter().map(|pipe| pipe.wavelength).collect::<BTreeSet<_>>().len() as u64
}

/// The paper calls the load of the busiest link its wavelengths, so that is shown beside ours.
fn busiest_link(ring: &Ring, plan: &Plan) -> OwnFigure {
    let mut loads: HashMap<usize, u64> = HashMap::new();
    for pipe in &plan.pipes {
        let path = Path::of(pipe, ring.problem.network());
        ring.arcs.along(&path).for_each(|arc| *loads.entry(arc).or_default() += 1);
    }
    OwnFigure::new("busiest_link", "busiest link", loads.into_values().max().unwrap_or(0))
}

fn publish(plan: &Plan, monitor: &Monitor) {
    if plan.is_complete() {
        monitor.improved(Cost::whole(wavelengths(plan)));
    }
    monitor.keep(plan.clone());
}
