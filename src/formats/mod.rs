//! The readers of input, the plan file, and the writing of files.

mod clip;
mod csv;
mod demand_builder;
mod distances;
mod equipment;
mod fibre_pairs;
mod file;
#[cfg(test)]
mod fuzz;
mod gnpy_equipment;
mod graph;
mod input;
pub mod installed;
mod limits;
mod names;
mod network_builder;
mod network_checks;
mod options;
pub mod output;
pub mod plan_file;
mod positions;
mod preview;
pub mod records;
pub mod rules_file;
mod sheet;
mod sndlib;
mod statements;
mod tree;
mod unused;
mod warnings;
mod workbook;

pub use clip::clip;
pub use fibre_pairs::are_all_mirrored;
pub use file::read_text;
pub use input::{Document, read_demands, read_demands_in, read_equipment, read_network};
pub use names::clean;
pub use options::{Choice, DateOrder, DecimalMark, Encoding, InputOptions, LengthUnit, Mirrored, Wanted};
pub use output::{check_spares, check_writable, write_atomically};
pub use preview::{PreviewColumn, TablePreview};
pub use sheet::{Column, TableKind};
pub use sheet::{NO_LENGTH, inert, starts_remark};
pub use statements::{Columns, IGNORE, Kinds};
pub use warnings::Warnings;
use warnings::{listed, quoted};
