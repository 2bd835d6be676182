//! Studies: grids of runs. A study's runs are ordinary ones, and all that is known of its progress is in their rows.

mod axes;
mod expand;
mod figures;
pub mod file;
mod grid;
mod list;
mod results;
mod rules;
mod store;
mod tables;
#[cfg(test)]
mod tests;

pub use axes::{Axis, Place};
pub use expand::Sweep;
pub use grid::{Grid, Key};
pub use results::{Results, SUMMARY, Totals};
pub use rules::set_rule;
pub use store::{Missing, Queued, delete, enqueue, stop};
pub use tables::{check_csv, studies_table, write_csv};
