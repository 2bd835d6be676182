//! Series of forecasts, and studies: grids of runs.
//!
//! A study's runs are ordinary ones, and all that is known of its progress is in their rows.

mod axes;
mod distinctions;
mod expand;
mod figures;
pub mod file;
mod grid;
mod launch;
pub mod list;
mod queue;
mod results;
mod rules;
pub mod series;
mod sheet;
#[cfg(test)]
mod tests;

pub use axes::{Axis, Place};
pub use distinctions::{Distinction, Distinctions, distinctions};
pub use expand::Sweep;
pub use grid::{Grid, Key};
pub use launch::launch;
pub use queue::{Missing, Queued, delete, enqueue, stop};
pub use results::{Results, RunTotals};
pub use rules::{equipment_figures, set_rule};
pub use sheet::{Sheet, check_csv, studies_table};
