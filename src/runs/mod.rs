//! A run is a process: the queue, the workers, and the watch over a solver.

mod lease;
mod queue;
mod supervise;

pub use lease::delete;
pub use queue::{Order, Pool};
pub use supervise::{Ended, Job};
