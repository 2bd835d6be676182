//! The rides of every layer, built from the bottom up, and the plan that they stand for.

use std::collections::BTreeMap;
use std::slice::from_ref;

use super::assignment;
use super::routes::{Routes, full_links, pipe_limits};
use super::spans::{Span, Spans, Stretch};
use super::stage::{Ride, Rider, Stage};
use crate::domain::{Cost, DemandIx, Plan, Problem, Unserved};

/// The spans that have pipes, and how many each has.
pub fn pipes_of(rides: &[Ride], size: u32) -> BTreeMap<Span, u32> {
    let mut loads = BTreeMap::<Span, u32>::new();
    for ride in rides {
        ride.chain.iter().for_each(|&span| *loads.entry(span).or_default() += ride.count);
    }
    loads.values_mut().for_each(|load| *load = load.div_ceil(size));
    loads
}

#[derive(Clone)]
pub struct Stack<'a> {
    problem: &'a Problem,
    spans: &'a Spans<'a>,
    routes: &'a Routes<'a>,
    /// Lowest layer first. The rides name their owners.
    pub layers: Vec<Vec<Ride>>,
    pub unserved: Vec<Unserved>,
}

impl<'a> Stack<'a> {
    pub fn new(routes: &'a Routes<'a>) -> Self {
        let Routes { problem, spans, unserved, .. } = routes;
        Self { problem, spans, routes, layers: Vec::new(), unserved: unserved.clone() }
    }

    fn pipes(&self, level: usize) -> BTreeMap<Span, u32> {
        pipes_of(&self.layers[level], self.problem.rules().layers[level].size)
    }

    /// The problem of the lowest layer that is still to be groomed.
    pub fn next_stage(&self) -> Option<Stage<'a>> {
        let level = Some(self.layers.len()).filter(|&level| level < self.problem.rules().layers.len())?;
        let as_rider = |(span, count)| {
            let route = *self.spans.stretch(span);
            Rider { owner: span, route, count, hops: route.links() }
        };
        let riders = match level {
            0 => self.routes.riders.clone(),
            _ => self.pipes(level - 1).into_iter().map(as_rider).collect(),
        };
        Some(Stage::new(self.problem, self.spans, level, riders))
    }

    /// Adds the solution of the next stage. Only requests with a hop limit can have crowded others out.
    pub fn push(&mut self, stage: &Stage, mut rides: Vec<Ride>) {
        let mut left: Vec<u32> = stage.riders.iter().map(|rider| rider.count).collect();
        for ride in &mut rides {
            left[ride.rider] -= ride.count;
            ride.rider = stage.riders[ride.rider].owner;
        }
        self.layers.push(rides);
        let blocked = stage.riders.iter().zip(left).filter(|&(_, count)| count > 0);
        self.leave_out(blocked.map(|(rider, count)| (DemandIx::new(rider.owner), count, from_ref(&rider.route))));
    }

    /// Lists requests as unserved, and blames the links of their routes that have the least room in the last layer.
    pub fn leave_out<'w>(&mut self, blocked: impl IntoIterator<Item = (DemandIx, u32, &'w [Stretch])>) {
        let mut free = pipe_limits(self.problem, &self.spans.arcs, self.layers.len());
        for (span, pipes) in self.pipes(self.layers.len() - 1) {
            self.spans.arcs_of(span).iter().for_each(|&arc| free[arc] -= u64::from(pipes));
        }
        for (demand, count, routes) in blocked {
            let arcs = routes.iter().flat_map(|&route| self.spans.arcs(route)).copied();
            let fewest = arcs.clone().map(|arc| free[arc]).min();
            let reason = full_links(&self.spans.arcs, arcs, |arc| Some(free[arc]) == fewest);
            self.unserved.push(Unserved { demand, count, reason });
        }
    }

    /// Grooms all the layers that are left.
    pub fn completed(mut self, mut groom: impl FnMut(&Stage) -> Vec<Ride>) -> Self {
        while let Some(stage) = self.next_stage() {
            self.push(&stage, groom(&stage));
        }
        self
    }

    pub fn unserved_requests(&self) -> u64 {
        self.unserved.iter().map(|left| u64::from(left.count)).sum()
    }

    /// The requests left out, and the cost. Lower is better.
    pub fn rank(&self) -> (u64, Cost) {
        (self.unserved_requests(), self.cost())
    }

    /// The cost of the layers so far.
    pub fn cost(&self) -> Cost {
        let layers = self.problem.rules().layers.iter().take(self.layers.len()).enumerate();
        let prices = layers.flat_map(|(level, layer)| {
            self.pipes(level).into_iter().map(|(span, pipes)| layer.price(self.spans.links(span)) * pipes.into())
        });
        prices.sum()
    }

    pub fn plan(&self) -> Plan {
        Plan { unserved: self.unserved.clone(), ..assignment::plan(self.routes, &self.layers) }
    }
}
