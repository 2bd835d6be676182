//! What audited plans say: comparisons, work orders, failures, and what of a base still stands.

mod base;
mod compare;
mod detour;
mod explore;
mod failures;
mod horizon;
mod inputs;
mod load;
mod protection;
pub mod series;
mod spectrum;
mod stacking;
pub mod work_order;

pub use base::build_on;
pub use compare::{ComparedPlan, Comparison, Line, Note};
pub use detour::unlimited_detour;
pub use explore::{Footprint, Hop, Part, hops, pipes_of};
pub use failures::{
    Cuts, Damaged, Failure, Fate, Loss, Outage, Outcome, RiskKind, Service, SinglePoint, WhatIf, all_risks,
    downtime_totals, downtimes, failures, services,
};
pub use horizon::{Horizon, MOST_PERIODS, NodePorts, Outlook, Terms, ports_of};
pub use load::{LoadAt, bandwidth, load_over_time};
pub use protection::protected_shares;
pub use spectrum::{Block, FibreSpectrum, spectrum};
pub use stacking::lightpaths_as_demands;
pub use work_order::WorkOrder;
