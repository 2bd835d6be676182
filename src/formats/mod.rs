//! One reader or writer per file format.

pub mod command;
pub mod config;
mod csv;
mod file;
mod input;
pub mod installed;
pub mod plan_file;
pub mod records;
pub mod report;
pub mod rules_file;
mod sheet;
mod sndlib;

pub use self::csv::{write_demands, write_links, write_nodes};
pub use file::{check_spares, check_writable, read_text, write_atomically};
pub use input::{Document, Volumes, Warnings, read_demands, read_network};
