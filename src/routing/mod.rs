//! Routes over the fibre map, and the wavelengths they take.

mod arcs;
mod chains;
mod disjoint;
mod path;
mod reach;
mod reasons;
mod router;
mod spectrum;

pub use arcs::{Arcs, blocked};
pub use chains::Hops;
pub use path::Path;
pub use reach::{Impairment, Reach};
pub use router::{Metric, Router};
pub use spectrum::Spectrum;
