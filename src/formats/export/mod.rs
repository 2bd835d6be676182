//! What leaves the program as files.

mod entries;
mod file;

pub use entries::{write_demands, write_links, write_nodes};
pub use file::{check_spares, check_writable, write_atomically};
