//! What leaves the program as files.

mod entries;
mod file;
mod grid;
mod html;
mod plans;
mod target;
#[cfg(test)]
mod tests;
mod workbook;

pub use entries::{Entries, write_demands, write_links, write_nodes};
pub use file::{check_spares, check_writable, write_atomically};
pub use plans::{Exhibit, Plans};
pub use target::{Content, Existing, Exported, Format, Target, check_extension};
