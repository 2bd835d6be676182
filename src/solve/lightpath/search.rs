//! `search` for the `ports` and `wavelengths` models.

use crate::domain::{Model, Problem};
use crate::solve::grooming::{self, Preference};
use crate::solve::{Algorithm, Allowance, Monitor, Param, Params, Solved};

const PREFER: Param = Param::choice::<Preference>(
    "prefer",
    "What decides among plans of equally many ports: short routes, or few wavelengths.",
);

pub const PORTS: Algorithm = Algorithm {
    name: "search",
    models: &[Model::Ports],
    summary: "Our own search: a plan at once, then steady gains towards a proven bound.",
    params: &[PREFER],
    extras: grooming::EXTRAS,
    uses: Allowance::ALL,
    accepts: |_, _| Ok(()),
    solve,
};

pub const WAVELENGTHS: Algorithm = Algorithm { models: &[Model::Wavelengths], params: &[], ..PORTS };

/// That of an algorithm with this parameter, or else the default.
pub fn preference(params: &Params) -> Preference {
    params.choice(&PREFER)
}

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    Ok(grooming::search(problem, preference(params), monitor))
}
