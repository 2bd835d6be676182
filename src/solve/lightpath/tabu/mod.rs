//! The multiphase tabu search of Jaumard, Vanderbeck and Vignac, "Efficient Heuristics for GRWA", section V.

mod memory;
mod phases;
mod port_move;
mod search;
#[cfg(test)]
mod tests;

use super::greedy::instance;
use super::greedy::{self, AGGREGATION, BETA, ORDER, PATHS};
use crate::domain::{Model, Problem};
use crate::solve::no_effect::if_links_never_fill;
use crate::solve::{Algorithm, Allowance, Extra, Monitor, Param, Params, Solved};
use port_move::{Rerouting, Selection};
use search::Search;

const MANY: u64 = 1_000_000_000;

const SELECT: Param = Param::choice::<Selection>(
    "select",
    "The port to remove has the highest share of transit, by requests or by traffic.",
)
.no_effect(if_nothing_is_in_transit);
const REROUTE: Param = Param::choice::<Rerouting>(
    "reroute",
    "A port move reroutes all the port's requests, or the fewest that make a bypass.",
)
.no_effect(if_nothing_is_in_transit);
const NEIGHBOURS: Param = Param::whole("neighbours", 8, (1, 1000), "Moves of each kind weighed per iteration.");
const TABU_PORTS: Param = Param::whole("tabu_ports", 10, (0, 1000), "TABU1: removed ports that may not come back.");
const TABU_TUNNELS: Param = Param::whole("tabu_tunnels", 10, (0, 1000), "TABU2: moved tunnels that may not move back.")
    .no_effect(instance::if_no_tunnels);
const TABU_REQUESTS: Param =
    Param::whole("tabu_requests", 20, (0, 1000), "TABU3: moved requests that may not move back.");
const ITER_PORTS: Param = Param::whole("iter_ports", 400, (1, MANY), "ITER1: the longest port phase.");
const ITER_TUNNELS: Param =
    Param::whole("iter_tunnels", 20, (1, MANY), "ITER2: the longest tunnel phase.").no_effect(instance::if_no_tunnels);
const ITER_RECOVERY: Param =
    Param::whole("iter_recovery", 50, (1, MANY), "ITER3: the longest recovery phase.").no_effect(if_links_never_fill);
// Above `iter_stall`, or a search that recovery cannot mend would never get to move its tunnels.
const ITER_INFEASIBLE: Param =
    Param::whole("iter_infeasible", 150, (1, MANY), "Overloaded iterations in a phase before recovery takes over.")
        .no_effect(if_recovery_never_takes_over);
const ITER_STALL: Param =
    Param::whole("iter_stall", 100, (1, MANY), "ITERobj: iterations without fewer ports that end a phase.")
        .no_effect(if_no_phase_stalls);

pub const ALGORITHM: Algorithm = Algorithm {
    name: "tabu",
    models: &[Model::Ports],
    summary: "Improves greedy's plan by removing ports and rerouting (Jaumard, Vanderbeck, Vignac).",
    params: &[
        AGGREGATION,
        PATHS,
        ORDER,
        BETA,
        SELECT,
        REROUTE,
        NEIGHBOURS,
        TABU_PORTS,
        TABU_TUNNELS,
        TABU_REQUESTS,
        ITER_PORTS,
        ITER_TUNNELS,
        ITER_RECOVERY,
        ITER_INFEASIBLE,
        ITER_STALL,
    ],
    extras: &[Extra::Base, Extra::Reserved, Extra::Stretch],
    uses: &[Allowance::Iterations, Allowance::Seed],
    accepts: instance::accepts,
    solve,
};

fn if_nothing_is_in_transit(problem: &Problem, _: &Params) -> Option<&'static str> {
    problem.demands().iter().all(|demand| !demand.allows_hops(2)).then_some("no request may take a second hop")
}

fn if_phases_end_within(iterations: u64, params: &Params) -> Option<&'static str> {
    let longest = params.whole(&ITER_PORTS).max(params.whole(&ITER_TUNNELS));
    (longest <= iterations).then_some("iter_ports and iter_tunnels end each phase first")
}

fn if_recovery_never_takes_over(problem: &Problem, params: &Params) -> Option<&'static str> {
    if_links_never_fill(problem, params).or(if_phases_end_within(params.whole(&ITER_INFEASIBLE), params))
}

fn if_no_phase_stalls(_: &Problem, params: &Params) -> Option<&'static str> {
    if_phases_end_within(params.whole(&ITER_STALL), params)
}

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    let start = greedy::construct(problem, params, monitor);
    Ok(phases::run(Search::new(&start, params, monitor), params, monitor))
}
