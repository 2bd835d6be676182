//! Our own search: ruin and recreate over all layers and routes at once, under simulated annealing.

mod anneal;
mod chain;
mod instance;
mod level;
mod prove;
mod recreate;
mod relaxation;
mod ruin;
mod state;
#[cfg(test)]
mod tests;

use super::greedy;
use super::routes::Routes;
use super::stack::Stack;
use crate::domain::{Model, Problem};
use crate::solve::{Algorithm, Monitor, Param, Params, Solved, search};
use anneal::Annealer;
use instance::Instance;

const PATHS: Param =
    Param::whole("paths", 12, (1, 100), "Shortest routes among which a demand that is not pinned chooses.");

pub const ALGORITHM: Algorithm = Algorithm {
    name: "search",
    models: &[Model::Layers],
    summary: "Ours: regrooms and reroutes all layers together, until the time is up or the bound is reached.",
    params: &[PATHS],
    extras: &[],
    accepts: |_, _| Ok(()),
    solve,
};

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    let mut routes = Routes::new(problem, usize::MAX, monitor)?;
    let first = Stack::new(&routes).completed(|stage| greedy::groom(stage, 0.0, monitor));
    if first.unserved.is_empty() {
        monitor.improved(first.cost());
    }
    if monitor.finished(0) {
        return Ok(first.plan());
    }
    monitor.keep(first.plan());
    let Stack { layers, unserved, .. } = first;
    let ways = instance::widen(&mut routes, &unserved, params.whole(&PATHS) as usize, monitor);
    let instance = Instance::new(&routes, ways);
    let start = Annealer::new(&instance, &layers, unserved, monitor);
    Ok(search::run(start, monitor, |best| prove::raise_bound(&routes, best, monitor)))
}
