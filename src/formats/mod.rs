//! One reader or writer per file format.

pub mod command;
pub mod config;
mod csv;
pub mod export;
mod file;
mod input;
pub mod installed;
pub mod job_file;
pub mod plan_file;
pub mod records;
pub mod report;
pub mod rules_file;
mod sheet;
mod sndlib;

pub use export::{check_spares, check_writable, write_atomically, write_demands, write_links, write_nodes};
pub use file::read_text;
pub use input::{Document, Volumes, Warnings, read_demands, read_network};
