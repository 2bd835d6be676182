//! The traffic of the layers paper.

use super::Recipe;

pub const RECIPES: &[Recipe] = &[];
