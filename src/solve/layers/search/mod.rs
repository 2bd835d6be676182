//! Our own search: ruin and recreate over all layers and routes at once, under simulated annealing.

mod annealer;
mod base;
#[cfg(test)]
mod base_tests;
mod bound;
mod chain;
mod instance;
mod level;
mod recreate;
mod relaxation;
mod replay;
mod ruin;
mod state;
#[cfg(test)]
mod tests;

use super::base::BaseSpans;
use super::greedy;
use super::routes::Routes;
use super::stack::Stack;
use crate::domain::{Base, MaxMoves, Model, Problem};
use crate::solve::anneal::Search;
use crate::solve::no_effect::if_routes_are_fixed;
use crate::solve::{Algorithm, Allowance, Extra, Monitor, Param, Params, Solved, anneal};
use annealer::Annealer;
use instance::Instance;

const PATHS: Param =
    Param::whole("paths", 12, (1, 100), "Shortest routes among which a demand that is not pinned chooses.")
        .no_effect(if_routes_are_fixed);

pub const ALGORITHM: Algorithm = Algorithm {
    name: "search",
    models: &[Model::Layers],
    summary: "Ours: regrooms and reroutes all layers together, until the time is up or the bound is reached.",
    params: &[PATHS],
    extras: &[Extra::Base],
    uses: Allowance::ALL,
    accepts: |_, _| Ok(()),
    solve,
};

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    let mut routes = Routes::new(problem, usize::MAX, monitor)?;
    if let Some(base) = problem.base() {
        return build_on(base, routes, params, monitor);
    }
    let first = first_plan(&routes, monitor);
    if first.unserved.is_empty() {
        monitor.improved(first.cost());
    }
    if monitor.finished(0) {
        return Ok(first.plan());
    }
    monitor.keep(first.plan());
    let Stack { layers, unserved, .. } = first;
    let candidates = instance::candidate_routes(&mut routes, &unserved, params.whole(&PATHS) as usize, monitor);
    let instance = Instance::new(&routes, candidates);
    let start = Annealer::new(&instance, &layers, unserved, monitor);
    Ok(anneal::run(start, monitor, |best| bound::raise_bound(&routes, best, monitor)))
}

fn first_plan<'a>(routes: &'a Routes<'a>, monitor: &Monitor) -> Stack<'a> {
    Stack::new(routes).completed(|stage| greedy::groom(stage, monitor))
}

fn build_on<'a>(base: &'a Base, mut routes: Routes<'a>, params: &Params, monitor: &Monitor) -> Solved {
    let blocked = routes.unserved.clone();
    let candidates = instance::candidate_routes(&mut routes, &blocked, params.whole(&PATHS) as usize, monitor);
    routes.base = BaseSpans::new(routes.problem, base, &mut routes.spans)?;
    let instance = Instance::new(&routes, candidates);
    let mut start = Annealer::on_base(&instance, base, monitor);
    monitor.keep(start.current_plan());
    if base.max_moves == MaxMoves::ALL && !monitor.expired() {
        // Only a complete plan is sure to drop no live request.
        let afresh = Some(first_plan(&routes, monitor)).filter(|stack| stack.unserved.is_empty());
        let afresh = afresh.map(|stack| Annealer::new(&instance, &stack.layers, Vec::new(), monitor));
        start = afresh.filter(|afresh| afresh.score() < start.score()).unwrap_or(start);
    }
    Ok(anneal::run(start, monitor, |best| bound::raise_bound(&routes, best, monitor)))
}
