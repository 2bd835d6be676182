//! Finds the chain that takes least of the room that is left. A backup must go round much that a search by hops cannot
//! foresee, and a shared one is worth more hops wherever it fits into a reserve.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use typed_index_collections::TiVec;

use super::ChainFinder;
use crate::domain::NodeIx;
use crate::solve::Rng;
use crate::solve::grooming::instance::Trip;
use crate::solve::grooming::map::Distance;
use crate::solve::grooming::random::noise;
use crate::solve::grooming::sets::{Direction, nodes_in};
use crate::solve::grooming::state::{Chain, State};

/// The most that chance adds to the cost of a hop.
const HOP_NOISE: f64 = 0.3;
/// In the price of typical room: what a hop costs even where its room is worth nothing, which keeps chains short.
const LEAST_HOP_COST: f64 = 0.05;
/// After so many hops have been tried, the cheapest chain so far is taken, or else any. That bounds the time on a large network.
const MOST_TRIES: u32 = 400;

#[derive(Clone, Default)]
pub struct Buffers {
    /// The bits of a cost, which sort as it does, and a stop's place.
    frontier: BinaryHeap<Reverse<(u64, usize)>>,
    /// Per node that has been reached, the hops and the distance of the last stop that was settled there.
    settled: TiVec<NodeIx, (usize, Distance)>,
}

impl ChainFinder {
    /// Dijkstra's algorithm. A dearer stop at a node is kept only if it has more hops or length to spare.
    pub fn cheapest(&mut self, state: &State, trip: &Trip, rng: &mut Rng) -> Option<Chain> {
        let (instance, open) = (state.instance, state.topology.open_to(trip));
        let per_hop = instance.transit_per_bit(trip) + LEAST_HOP_COST * instance.price_per_bit();
        self.begin(trip.from);
        self.reached.clear();
        self.buffers.settled.resize(instance.map.node_count(), (0, 0));
        self.buffers.frontier.clear();
        self.buffers.frontier.push(Reverse((0, 0)));
        let mut tries = MOST_TRIES;
        while let Some(Reverse((cost, place))) = self.buffers.frontier.pop() {
            let stop = self.stops[place];
            if stop.node == trip.to {
                return Some(self.chain_to(stop));
            } else if tries == 0 || self.is_beaten(trip, stop.node, (stop.hops, stop.distance)) {
                continue;
            }
            self.reached.insert(stop.node);
            self.buffers.settled[stop.node] = (stop.hops, stop.distance);
            let inner = |((onward, grooms), last): ((u64, &u64), u64)| match trip.max_hops - stop.hops {
                1 => 0,
                2 => onward & grooms & last,
                _ => onward & grooms,
            };
            let inner = open
                .row(stop.node, Direction::Out)
                .zip(&instance.grooms)
                .zip(open.row(trip.to, Direction::In))
                .map(inner);
            for node in
                nodes_in(inner).filter(|&node| node != trip.to).chain(open.has(stop.node, trip.to).then_some(trip.to))
            {
                if !self.is_beaten(trip, node, (stop.hops + 1, stop.distance))
                    && self.nodes_back_from(stop).all(|passed| passed != node)
                {
                    tries = tries.saturating_sub(1);
                    let Some(next) = self.hop(state, trip, place, node, Direction::Out) else { continue };
                    let cost = f64::from_bits(cost) + (next.value - stop.value + per_hop) * noise(HOP_NOISE, rng);
                    self.buffers.frontier.push(Reverse((cost.to_bits(), self.stops.len())));
                    self.stops.push(next);
                }
            }
        }
        if tries == 0 { self.find(state, trip, rng) } else { None }
    }

    fn is_beaten(&self, trip: &Trip, node: NodeIx, (hops, distance): (usize, Distance)) -> bool {
        let (known_hops, known_distance) = self.buffers.settled[node];
        let has_hop_limit = trip.max_hops + 1 < self.buffers.settled.len();
        self.reached.contains(node)
            && (!has_hop_limit || known_hops <= hops)
            && (!trip.is_limited() || known_distance <= distance)
    }
}
