//! What leaves the program as files.

mod entries;
mod gnpy;
mod grid;
mod html;
mod plans;
mod price_list;
mod target;
#[cfg(test)]
mod tests;
mod workbook;

pub use entries::Entries;
#[cfg(test)]
pub use entries::{write_demands, write_links, write_nodes};
pub use grid::Grid;
pub use plans::Plans;
#[cfg(test)]
pub use price_list::price_grid;
pub use target::{Content, Existing, Exported, Format, Target, check_extension};
