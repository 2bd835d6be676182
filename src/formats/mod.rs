//! One reader or writer per file format.

pub mod command;
pub mod config;
mod csv;
pub mod export;
mod file;
#[cfg(test)]
mod fuzz;
mod graph;
mod input;
pub mod installed;
mod intake;
pub mod job_file;
mod limits;
mod names;
mod options;
pub mod plan_file;
pub mod records;
pub mod report;
pub mod rules_file;
mod sheet;
mod sndlib;
mod tree;
mod warnings;
mod workbook;

pub use export::{
    check_extension, check_spares, check_writable, write_atomically, write_demands, write_links, write_nodes,
};
pub use file::read_text;
pub use input::{Document, read_demands, read_network};
pub use options::{Choice, DateOrder, DecimalMark, Encoding, InputOptions};
pub use warnings::Warnings;
