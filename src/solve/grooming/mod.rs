//! Our own search for the models whose pipes are lightpaths: `ports`, `wavelengths` and `equipment`.
//!
//! It starts from the best of several obvious plans. Each step ruins a corner of the plan and recreates it, and may leave
//! requests unplaced at a penalty that grows the longer they stay so. The plan is held to a lower price, or to fewer
//! wavelengths, than the last complete one; once nothing is unplaced, that limit is lowered again. With several kinds of
//! lightpath, the price is annealed first, and thin traffic is then rerouted by its loads alone.

mod along;
mod assign;
mod base;
mod bound;
mod bridge;
#[cfg(test)]
mod brute_force;
mod budget;
mod chains;
mod cheapest;
mod cohorts;
mod designs;
mod equipment;
#[cfg(test)]
mod equipment_tests;
mod goal;
mod hubs;
mod ids;
mod instance;
mod lines;
mod map;
mod mixes;
mod modes;
mod pathfinder;
mod periods;
mod polish;
#[cfg(test)]
mod protection_tests;
mod random;
mod rationing;
mod recreate;
mod reroute;
mod risks;
mod ruin;
mod rwa;
mod search;
mod serve;
mod sets;
mod solution;
mod starts;
mod state;
mod step;
#[cfg(test)]
mod tests;
mod timing;
mod trials;
mod weights;

pub use bound::instant as instant_bound;
pub use cohorts::Cohorts;
pub use instance::Baseline;

use super::anneal::{self, Score};
use super::{Extra, Monitor, choice};
use crate::domain::{Cost, Plan, Problem};
use instance::{Instance, Objective};
use rwa::Rwa;
use search::Groomer;

choice!(
    /// What decides among plans of equal cost.
    Preference { Routes = "routes", Wavelengths = "wavelengths" }
);

/// What [`search`] honours.
pub const EXTRAS: &[Extra] = &[
    Extra::Backups,
    Extra::DiverseBackups,
    Extra::SharedBackups,
    Extra::Base,
    Extra::Reserved,
    Extra::Stretch,
    Extra::Delay,
    Extra::GroomingNodes,
];

pub fn search(problem: &Problem, preference: Preference, monitor: &Monitor) -> Plan {
    let instance = Instance::new(problem, monitor);
    let prove = |best: Score| {
        if best.unserved == 0 {
            bound::raise(&instance, best.cost);
        }
    };
    match (instance.objective == Objective::Wavelengths).then(|| rwa::Given::of(&instance)).flatten() {
        Some(given) => anneal::run(Rwa::construct(&instance, &given), monitor, prove),
        None => anneal::run(Groomer::construct(&instance, preference), monitor, prove),
    }
}

/// A plan of cohorts, whose cost is what its periods buy by their weights. It proves no bound.
pub fn search_cohorts(cohorts: &Cohorts, preference: Preference, monitor: &Monitor) -> Plan {
    anneal::run(Groomer::construct(&Instance::of_cohorts(cohorts, monitor), preference), monitor, |_| {})
}

/// Raises the monitor's bound for a problem whose best plans cost about so much.
pub fn prove(problem: &Problem, about: Cost, monitor: &Monitor) {
    bound::raise(&Instance::new(problem, monitor), about);
}

pub fn baseline(problem: &Problem, baseline: Baseline, monitor: &Monitor) -> Plan {
    let (instance, mut solution) =
        (Instance::for_baseline(problem, Some(baseline), monitor), solution::Solution::default());
    solution.save(&starts::on_known_chains(&instance, &mut monitor.rng()));
    solution.plan(&instance, monitor.expired())
}
