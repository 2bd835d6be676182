//! The `layers` model, after Huiban, Pérennes and Syska, "Traffic Grooming in WDM Networks with Multi-Layer Switches".

mod bound;
#[cfg(test)]
mod brute;
mod greedy;
mod ilp;
mod installed;
mod opaque;
mod routes;
mod search;
mod seating;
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
