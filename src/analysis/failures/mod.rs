//! What failures do to a plan: each alone, any set of them, and over a year.

mod downtime;
mod outage;
mod repair;
mod restoration;
mod single;
mod splits;
#[cfg(test)]
mod tests;
mod what_if;

use std::collections::HashMap;

pub use downtime::{Cuts, downtime_totals, downtimes};
pub use outage::{Outage, RiskKind, all_risks};
pub use repair::Damaged;
pub use single::{Failure, SinglePoint, failures};
pub use what_if::{Fate, Loss, Outcome, WhatIf};

use crate::audit::{Audited, Timeline, TracedChain};
use crate::domain::{Demand, Flow, Protection, Rate};

/// A flow, with where its chains lead.
pub struct Service<'a> {
    /// The flow's place in the plan.
    pub place: usize,
    pub flow: &'a Flow,
    pub demand: &'a Demand,
    pub working: TracedChain,
    pub backup: Option<TracedChain>,
}

/// Every flow of the plan, in order.
pub fn services(plan: &Audited) -> Vec<Service<'_>> {
    let flows = plan.plan().flows.iter().enumerate();
    let traced = flows.filter_map(|(place, flow)| {
        let (demand, working) = (&plan.problem()[flow.demand], plan.follow(flow.demand, &flow.pipes)?);
        let backup = demand.is_protected().then(|| plan.follow(flow.demand, &flow.backup)).flatten();
        Some(Service { place, flow, demand, working, backup })
    });
    traced.collect()
}

/// The traffic of so many requests of each flow. In `scheduled`, it is that of the worst moment.
fn peak_traffic<'a>(plan: &Audited, requests: impl Iterator<Item = (&'a Flow, u32)>) -> Rate {
    let (problem, mut timeline) = (plan.problem(), Timeline::default());
    for (flow, count) in requests {
        let demand = &problem[flow.demand];
        timeline.occupy(problem, flow.during.or(demand.life), demand.rate.bps() * u64::from(count));
    }
    Rate::from_bps(timeline.peak() as u64)
}

/// The shared backups that one failure has called on: their bits per second, by the place of each pipe.
#[derive(Default)]
struct Switchover(HashMap<usize, u64>);

impl Switchover {
    /// Puts a service on its backup, and says how many of its requests find room. Shared backups take what a pipe's
    /// other riders leave, in their turn.
    fn switch(&mut self, plan: &Audited, service: &Service, backup: &TracedChain) -> u32 {
        if service.demand.protection != Protection::Shared {
            return service.flow.count;
        }
        let bps = service.demand.rate.bps();
        let left = |&pipe: &usize| plan.traced(pipe).room - plan.traced(pipe).firm_load() - self.load_on(pipe);
        let count = backup.pipes.iter().map(left).fold(service.flow.count.into(), |count: u64, it| count.min(it / bps));
        backup.pipes.iter().for_each(|&pipe| *self.0.entry(pipe).or_default() += count * bps);
        count as u32
    }

    fn load_on(&self, pipe: usize) -> u64 {
        self.0.get(&pipe).copied().unwrap_or(0)
    }
}
