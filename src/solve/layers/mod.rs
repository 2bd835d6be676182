//! The `layers` model, after Huiban, Pérennes and Syska, "Traffic Grooming in WDM Networks with Multi-Layer Switches".

mod assignment;
mod base;
mod bound;
#[cfg(test)]
mod brute_force;
mod full_first;
mod greedy;
mod ilp;
mod opaque;
mod routes;
mod search;
mod spans;
mod stack;
mod stage;
#[cfg(test)]
mod tests;

use super::Algorithm;
use crate::domain::{Cost, Problem};

pub const ALGORITHMS: &[Algorithm] = &[search::ALGORITHM, ilp::ALGORITHM, greedy::ALGORITHM, opaque::ALGORITHM];

pub fn instant_bound(problem: &Problem) -> Option<Cost> {
    Some(bound::by_counting(problem).into_iter().map(|least| least.cost).sum())
}
