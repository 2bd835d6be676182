//! The paper's two-layer problem: riders with fixed routes, to be groomed into the pipes of one layer.

use super::routes::pipe_limits;
use super::spans::{Span, Spans, Stretch};
use super::stack::pipes_of;
use crate::domain::{Cost, Layer, Problem};
use crate::solve::{OwnFigure, OwnValue};

/// Like requests or, above layer 1, like pipes of the layer below.
#[derive(Debug, Clone, Copy)]
pub struct Rider {
    /// A demand's index, or the span of the pipes.
    pub owner: usize,
    pub route: Stretch,
    pub count: u32,
    /// The most pipes in its chain, and never more than its links.
    pub hops: usize,
}

impl Rider {
    pub fn is_limited(&self) -> bool {
        self.hops < self.route.links()
    }
}

/// Part of a rider on one chain. Each span gets as many pipes as its load needs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Ride {
    /// A place among a stage's riders or, once the ride is in a stack, that rider's owner.
    pub rider: usize,
    pub count: u32,
    pub chain: Vec<Span>,
}

#[derive(Clone)]
pub struct Stage<'a> {
    pub spans: &'a Spans<'a>,
    /// The layer's index, from 0.
    pub level: usize,
    pub layer: &'a Layer,
    pub riders: Vec<Rider>,
    /// Per arc, the pipes that it can take and still leave the layers above a solution.
    pub limits: Vec<u64>,
}

impl<'a> Stage<'a> {
    pub fn new(problem: &'a Problem, spans: &'a Spans<'a>, level: usize, riders: Vec<Rider>) -> Self {
        let limits = pipe_limits(problem, &spans.arcs, level + 1);
        Self { spans, level, layer: &problem.rules().layers[level], riders, limits }
    }

    pub fn size(&self) -> u64 {
        self.layer.size.into()
    }

    pub fn price(&self, span: Span) -> Cost {
        self.layer.price(self.spans.links(span))
    }

    /// An algorithm's figure for this layer, whose number ends its key.
    pub fn figure(&self, key: &str, name: &str, value: impl Into<OwnValue>) -> OwnFigure {
        OwnFigure::new(&format!("{key}_{}", self.level + 1), &format!("{name}, {}", self.layer.name), value)
    }

    /// The cost of the pipes that some rides need.
    pub fn cost(&self, rides: &[Ride]) -> Cost {
        pipes_of(rides, self.layer.size).into_iter().map(|(span, pipes)| self.price(span) * pipes.into()).sum()
    }

    /// Per span, the riders whose routes contain it.
    pub fn potential(&self) -> Vec<u64> {
        let mut traffic = vec![0; self.spans.count()];
        for rider in &self.riders {
            self.spans.within(rider.route).for_each(|(.., span)| traffic[span] += u64::from(rider.count));
        }
        traffic
    }

    /// Per arc, the riders that cross it.
    pub fn crossing(&self) -> Vec<u64> {
        let mut traffic = vec![0; self.limits.len()];
        for rider in &self.riders {
            self.spans.arcs(rider.route).iter().for_each(|&arc| traffic[arc] += u64::from(rider.count));
        }
        traffic
    }

    /// Pipes of one link, after as few long ones as the hop limit forces.
    pub fn link_by_link_chain(&self, rider: &Rider) -> Vec<Span> {
        let (mut chain, mut at, links) = (Vec::new(), 0, rider.route.links());
        while at < links {
            let enough = (links + 1 + chain.len()).saturating_sub(rider.hops).max(at + 1);
            let (next, span) = self.spans.farthest(rider.route, at, enough.min(links));
            chain.push(span);
            at = next;
        }
        chain
    }

    /// Puts each rider on its link-by-link chain, as far as the links allow. Without hop limits they allow all.
    pub fn link_by_link(&self) -> Vec<Ride> {
        let (mut free, mut loads, size) = (self.limits.clone(), vec![0u64; self.spans.count()], self.size());
        let mut rides = Vec::new();
        for (index, rider) in self.riders.iter().enumerate() {
            let chain = self.link_by_link_chain(rider);
            let room = |&span: &Span| {
                let new_pipes = self.spans.arcs_of(span).iter().map(|&arc| free[arc]).min().unwrap_or(0);
                loads[span].next_multiple_of(size) - loads[span] + new_pipes * size
            };
            let count = chain.iter().map(room).fold(u64::from(rider.count), u64::min);
            for &span in &chain {
                let new_pipes = (loads[span] + count).div_ceil(size) - loads[span].div_ceil(size);
                self.spans.arcs_of(span).iter().for_each(|&arc| free[arc] -= new_pipes);
                loads[span] += count;
            }
            rides.extend((count > 0).then_some(Ride { rider: index, count: count as u32, chain }));
        }
        rides
    }
}
