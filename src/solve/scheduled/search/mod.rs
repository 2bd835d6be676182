//! Our own search: ruin and recreate, annealed on a smooth stand-in for the cost.

mod annealer;
mod insert;
mod lanes;
mod pressure;
mod rebuild;
mod relaxation;
mod reroute;
mod ruin;
mod solution;
mod state;
mod tariff;
#[cfg(test)]
mod tests;

use super::instance::{Instance, accepts};
use crate::domain::{Model, Problem};
use crate::solve::{Algorithm, Monitor, Params, Solved, search};
use annealer::Annealer;

pub const ALGORITHM: Algorithm = Algorithm {
    name: "search",
    models: &[Model::Scheduled],
    summary: "Chooses routes and grooming together, and improves them for as long as it is given.",
    params: &[],
    extras: &[],
    accepts,
    solve,
};

fn solve(problem: &Problem, _: &Params, monitor: &Monitor) -> Solved {
    let instance = Instance::new(problem);
    Ok(search::run(Annealer::construct(&instance, monitor), monitor, |_| relaxation::tighten(&instance, monitor)))
}
