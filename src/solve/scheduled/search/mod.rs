//! Our own search: ruin and recreate, annealed on a smooth stand-in for the cost.

mod annealer;
mod base;
#[cfg(test)]
mod base_tests;
mod insert;
mod moves;
mod pairs;
mod prices;
mod rebuild;
mod relaxation;
mod replay;
mod reroute;
mod ruin;
mod soft_cost;
mod solution;
mod state;
#[cfg(test)]
mod tests;

use super::instance::{Instance, accepts};
use crate::domain::{Model, Problem};
use crate::solve::{Algorithm, Allowance, Extra, Monitor, Params, Solved, anneal};
use annealer::Annealer;
use base::BaseTracks;

pub const ALGORITHM: Algorithm = Algorithm {
    name: "search",
    models: &[Model::Scheduled],
    summary: "Chooses routes and grooming together, and improves them for as long as it is given.",
    params: &[],
    extras: &[Extra::Base],
    uses: Allowance::ALL,
    accepts,
    solve,
};

fn solve(problem: &Problem, _: &Params, monitor: &Monitor) -> Solved {
    let instance = Instance::new(problem);
    let base = BaseTracks::new(&instance);
    Ok(anneal::run(Annealer::construct(&instance, &base, monitor), monitor, |_| {
        relaxation::tighten(&instance, monitor)
    }))
}
