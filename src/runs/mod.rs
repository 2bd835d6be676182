//! A run is a process: the queue, the workers, and the watch over a solver.

mod cheaper;
mod fallback;
mod heartbeat;
mod latest;
mod lease;
mod look_ahead;
mod queue;
mod repair;
mod resume;
pub mod slurm;
mod solver_run;
mod sources;
mod spec;
mod supervise;
mod watch;

pub use cheaper::KnownPlan;
pub use latest::changed_inputs;
pub use lease::{delete, log, mark_interrupted};
pub use look_ahead::LaterPeriods;
pub use queue::Pool;
pub use repair::repair;
pub use resume::{Resumption, resume};
pub use solver_run::SolverRun;
pub use sources::{BasePlan, Sources};
pub use spec::{BaseSource, CheckedSpec, RunSpec};
pub use supervise::{Ended, Job};
