//! The `scheduled` model.

use super::Algorithm;
use crate::domain::{Cost, Problem};

pub const ALGORITHMS: &[Algorithm] = &[];

pub fn instant_bound(_: &Problem) -> Option<Cost> {
    None
}
