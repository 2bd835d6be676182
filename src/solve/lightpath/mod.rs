//! The `ports` and `wavelengths` models.

pub mod colgen;
pub mod direct;
pub mod greedy;
pub mod ring;
mod search;
pub mod tabu;

pub use search::preference;

use super::Algorithm;

pub const ALGORITHMS: &[Algorithm] = &[
    search::PORTS,
    search::WAVELENGTHS,
    tabu::ALGORITHM,
    greedy::ALGORITHM,
    colgen::ALGORITHM,
    direct::ALGORITHM,
    ring::HEURISTIC,
    ring::EXACT,
];

/// A lightpath has a port at each end. Their sum is the cost of the `ports` model.
pub const PORTS_PER_LIGHTPATH: u64 = 2;
