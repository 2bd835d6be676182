//! What other programs can call. It is promised for good, so no inner type shows in it.

mod error;
mod input;
mod plan;
mod solver;

pub use error::{Error, ErrorKind};
pub use input::{Demands, Network, ReadOptions, Rules};
pub use plan::{BillLine, CostSplit, Flow, NodePorts, Pipe, Plan, Role, Segment, Signal, Unserved};
pub use solver::{MaxMoves, Solver};
