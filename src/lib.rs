//! Waveloom plans traffic grooming in WDM optical networks.
//!
//! The program is its commands and its console; see the README.

// Each module uses only those above it.
mod domain;

mod routing;

mod audit;

mod solve;

mod generate;

mod formats;

mod catalog;

mod runs;

mod console;

mod cli;

#[cfg(test)]
mod testing;

#[doc(hidden)]
pub use cli::main;
