//! The traffic of the ring paper.

use super::Recipe;

pub const RECIPES: &[Recipe] = &[];
