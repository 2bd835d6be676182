//! The baseline without bypasses: in every layer, each pipe has one link.

use super::routes::Routes;
use super::stack::Stack;
use crate::domain::{Model, Problem};
use crate::solve::{Algorithm, Monitor, Params, Solved, Status};

pub const ALGORITHM: Algorithm = Algorithm {
    name: "opaque",
    models: &[Model::Layers],
    summary: "No bypass: every pipe has one link, and every node switches single wavelengths.",
    params: &[],
    extras: &[],
    uses: &[],
    accepts: |_, _| Ok(()),
    solve,
};

fn solve(problem: &Problem, _: &Params, monitor: &Monitor) -> Solved {
    let routes = Routes::new(problem, 1, monitor)?;
    let plan = Stack::new(&routes).completed(|stage| stage.link_by_link()).plan();
    monitor.announce(Status::placing(problem.requests() - plan.unserved_requests(), problem.requests()));
    Ok(plan)
}
