//! What an algorithm says of its plan, as a table and as JSON.

use serde_json::{Value, json};

use super::{Table, table};
use crate::formats::plan_file::Solution;

pub fn own_figures_table(solution: &Solution) -> Table {
    table! { for figure in &solution.figures;
        "Algorithm's figure" => &figure.name,
        "Value" => figure.value.to_string(),
    }
}

/// An object with each figure under its key.
pub fn own_figures_json(solution: &Solution) -> Value {
    solution.figures.iter().map(|figure| (figure.key.clone(), json!(figure.value))).collect()
}
