//! A run is a process: the queue, the workers, and the watch over a solver.

mod launch;
mod lease;
mod order;
mod queue;
mod rescue;
mod resume;
pub mod series;
pub mod slurm;
mod sources;
pub mod study;
mod supervise;
mod watch;

pub use launch::launch;
pub use lease::{delete, log};
pub use order::{Checked, Foundation, Order};
pub use queue::Pool;
pub use resume::{Resumption, resume};
pub use sources::{Base, Sources};
pub use supervise::{Ended, Job};
pub use watch::Attempt;
