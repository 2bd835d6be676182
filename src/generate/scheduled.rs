//! The traffic of the scheduled paper.

use super::Recipe;

pub const RECIPES: &[Recipe] = &[];
