//! Waveloom plans traffic grooming in WDM optical networks.
//!
//! The program is its commands and its console; see the README. The library solves in your own process, with the same
//! algorithms and the same audit, and needs no catalogue or config. Read a [`Network`] and its [`Demands`], choose
//! [`Rules`], and have a [`Solver`] make a [`Plan`]:
//!
//! ```
//! use waveloom::{Demands, MaxMoves, Network, Plan, Rules, Solver};
//!
//! let network = Network::read(["data/metro/nodes.csv", "data/metro/links.csv"])?;
//! let demands = Demands::read(["data/metro/services.csv"], &network)?;
//! let rules = Rules::preset("modern")?.set("wavelengths", 40)?;
//!
//! let solver = Solver::new().iterations(500).seed(7);
//! let plan = solver.solve(&network, &demands, &rules)?;
//! assert!(plan.is_complete());
//! println!("{} ports; no plan needs fewer than {:?}", plan.cost(), plan.lower_bound());
//! for ports in plan.ports() {
//!     println!("{}: {}", ports.node, ports.total);
//! }
//!
//! // A plan file is audited again as it is read, and a later plan can build on it.
//! # let folder = tempfile::tempdir()?;
//! # let file = folder.path().join("plan.json");
//! plan.write(&file)?;
//! let installed = Plan::read(&file)?;
//! let next = solver.base(&installed, MaxMoves::AtMost(0)).solve(&network, &demands, &rules)?;
//! assert_eq!(next.pipes(), plan.pipes());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![warn(missing_docs)]

// Each module uses only those above it.
mod domain;

mod routing;

mod audit;

mod analysis;

mod solve;

mod generate;

mod formats;

mod config;

mod report;

mod store;

mod runs;

mod studies;

mod api;

mod console;

mod cli;

#[cfg(test)]
mod testing;

pub use api::{
    BillLine, CostSplit, Demands, Error, ErrorKind, Flow, MaxMoves, Network, NodePorts, Pipe, Plan, ReadOptions, Role,
    Rules, Segment, Signal, Solver, Unserved,
};
#[doc(hidden)]
pub use cli::main;
