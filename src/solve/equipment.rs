//! The `equipment` model.

use super::grooming::{self, Baseline, Preference};
use super::{Algorithm, Allowance, Extra};
use crate::domain::Model;

pub const ALGORITHMS: &[Algorithm] = &[SEARCH, DIRECT, OPAQUE];

const SEARCH: Algorithm = Algorithm {
    name: "search",
    models: &[Model::Equipment],
    summary: "Our own search: it chooses grooming, modes, routes, regenerators and slots together.",
    params: &[],
    extras: grooming::EXTRAS,
    uses: Allowance::ALL,
    accepts: |_, _| Ok(()),
    solve: |problem, _, monitor| Ok(grooming::search(problem, Preference::Routes, monitor)),
};

const DIRECT: Algorithm = Algorithm {
    name: "direct",
    summary: "No grooming: each node pair gets the cheapest mix of modes for its traffic.",
    extras: &[Extra::Reserved, Extra::Stretch, Extra::Delay, Extra::GroomingNodes],
    uses: &[Allowance::Seed],
    solve: |problem, _, monitor| Ok(grooming::baseline(problem, Baseline::Direct, monitor)),
    ..SEARCH
};

const OPAQUE: Algorithm = Algorithm {
    name: "opaque",
    summary: "Grooming at every node: each link gets the cheapest mix of modes for its traffic.",
    solve: |problem, _, monitor| Ok(grooming::baseline(problem, Baseline::Opaque, monitor)),
    ..DIRECT
};
