//! Finds the chain on which a request adds the least energy.

use rand::RngExt;
use smallvec::SmallVec;

use super::lanes::MAX_STOPS;
use super::state::{Chain, State};
use super::tenure::traffic;
use crate::domain::NodeIx;
use crate::routing::Path;
use crate::solve::Rng;
use crate::solve::scheduled::axis::{Life, Span};
use crate::solve::scheduled::graph::{Graph, Trip, Weights};
use crate::solve::scheduled::routes::{Route, RouteIx};
use crate::solve::scheduled::track::TrackIx;

/// The most tracks of one lane that are looked at.
const MAX_TRACKS: usize = 256;

/// A request to be carried for a part of its life.
#[derive(Clone, Copy)]
pub struct Order {
    pub request: usize,
    pub part: Life,
    /// A track that it may not ride.
    pub barred: Option<TrackIx>,
    /// It is of no use to look for a chain that adds more energy.
    pub budget: f64,
}

#[derive(Clone, Copy)]
enum Hop {
    Lit(TrackIx),
    New(RouteIx),
}

/// The best way to a stop of the corridor.
#[derive(Clone, Copy)]
struct Way {
    energy: f64,
    from: usize,
    hop: Hop,
}

const NO_WAY: Way = Way { energy: f64::INFINITY, from: 0, hop: Hop::New(0) };

/// The prices for one request in a part of its life.
struct Quote<'a> {
    state: &'a State<'a>,
    trip: Trip<'a>,
    barred: Option<TrackIx>,
    spans: &'a [Span],
    /// The most that others may load a track with.
    room: u64,
    share: f64,
    weight: f64,
}

impl<'a> Quote<'a> {
    fn new(state: &'a State<'a>, order: &'a Order) -> Self {
        let (rate, spans) = (state.instance.requests[order.request].rate, order.part.spans());
        let weight = spans.iter().map(|&span| state.tariff.weight(span)).sum();
        let trip = Trip::of(state.instance.demand(order.request));
        Self {
            state,
            trip,
            barred: order.barred,
            spans,
            room: state.instance.capacity - rate,
            share: state.tariff.share(rate),
            weight,
        }
    }

    fn fare(&self, beside: f64) -> f64 {
        self.state.tariff.fare(self.share, self.weight, beside)
    }

    /// The energy of riding a track, if it has room and that is below `limit`.
    fn riding(&self, track: TrackIx, limit: f64) -> Option<f64> {
        if Some(track) == self.barred {
            return None;
        }
        let State { tariff, pressure, lanes, tracks, .. } = self.state;
        let (track, mut beside, mut dark) = (&tracks[track as usize], 0.0, SmallVec::<[Span; 16]>::new());
        for &span in self.spans {
            for (part, load) in track.loads(span) {
                match load {
                    0 => dark.push(part),
                    _ if traffic(load) > self.room => return None,
                    _ => beside += tariff.share(traffic(load)) * tariff.weight(part),
                }
            }
        }
        let route = &lanes.routes[track.route];
        let mut energy = self.fare(beside) * tariff.lightpath(route.arcs().len());
        if !dark.is_empty() {
            for &pool in route.pools.iter().rev() {
                if energy >= limit {
                    return None;
                }
                energy += pressure.rise(pool, &dark);
            }
        }
        (energy < limit).then_some(energy)
    }
}

impl Weights for Quote<'_> {
    fn end(&self, pool: usize) -> f64 {
        self.state.pressure.rise(pool, self.spans) + self.fare(0.0) * self.state.tariff.end
    }

    fn arc(&self, arc: usize) -> Option<f64> {
        Some(self.state.pressure.rise(arc, self.spans) + self.fare(0.0) * self.state.tariff.link)
            .filter(|weight| weight.is_finite())
    }

    fn leaving(&self, node: NodeIx) -> impl Iterator<Item = (TrackIx, &Path, f64)> {
        let State { instance, lanes, tracks, .. } = self.state;
        let leaving = instance
            .problem
            .network()
            .node_indices()
            .flat_map(move |to| lanes.lane(node, to).tracks.iter().rev().take(MAX_TRACKS));
        leaving.map(|&track| (track, &lanes.routes[tracks[track as usize].route].path, 0.0))
    }

    fn track(&self, track: TrackIx) -> Option<f64> {
        self.riding(track, f64::INFINITY)
    }
}

/// Buffers that serve one insertion after another.
#[derive(Clone, Default)]
pub struct Inserter {
    pub graph: Graph,
    /// Per pool, its rise under a new lightpath, and the insertion for which that was worked out.
    rises: Vec<(u64, f64)>,
    insertion: u64,
    /// By the hops so far, where those are limited, and by stop.
    ways: Vec<[Way; MAX_STOPS]>,
}

impl Inserter {
    pub fn new(pools: usize) -> Self {
        Self { rises: vec![(0, 0.0); pools], ..Self::default() }
    }

    /// Puts a request on the best chain in its corridor, if there is one.
    pub fn in_corridor(&mut self, state: &mut State, order: Order, rng: &mut Rng) -> bool {
        state.pressure.settle();
        let hops = self.along(&Quote::new(state, &order), state.lanes.corridor(order.request), order.budget, rng);
        let open = |hop: &Hop| match *hop {
            Hop::Lit(track) => track,
            Hop::New(route) => state.open(route),
        };
        let chain: Chain = hops.iter().rev().map(open).collect();
        !chain.is_empty() && state.place(order.request, order.part, &chain)
    }

    /// Puts a request on the best chain of all, if there is one. This is far slower.
    pub fn anywhere(&mut self, state: &mut State, order: Order, hub: Option<NodeIx>) -> bool {
        state.pressure.settle();
        let quote = Quote::new(state, &order);
        let Some(hops) = self.graph.chain(state.instance, Trip { hub, ..quote.trip }, &quote) else { return false };
        let mut chain = Chain::new();
        for hop in hops {
            chain.push(hop.track.unwrap_or_else(|| {
                let route = state.lanes.learn(&hop.path);
                state.open(route)
            }));
        }
        state.place(order.request, order.part, &chain)
    }

    /// The best chain that takes some of the stops in order, from its last hop back; empty if there is none.
    fn along(&mut self, quote: &Quote, stops: &[NodeIx], budget: f64, rng: &mut Rng) -> SmallVec<[Hop; MAX_STOPS]> {
        let (State { lanes, tariff, .. }, last) = (quote.state, stops.len() - 1);
        let limit = quote.trip.max_hops.map(|hops| hops as usize).filter(|&hops| hops < last);
        let (layers, climb) = limit.map_or((1, 0), |hops| (hops + 1, 1));
        self.insertion += 1;
        self.ways.clear();
        self.ways.resize(layers, [NO_WAY; MAX_STOPS]);
        self.ways[0][0].energy = 0.0;
        let least_fare = tariff.least_fare(quote.share, quote.weight);
        let least = |from: usize, to: usize| match from == to {
            true => 0.0,
            false => least_fare * tariff.lightpath(lanes.links(stops[from], stops[to]).into()),
        };
        let (mut best, mut best_layer) = (budget, 0);
        for from in 0..last {
            let so_far =
                self.ways[..layers - climb].iter().fold(f64::INFINITY, |least, ways| least.min(ways[from].energy));
            if so_far + least(from, last) >= best {
                continue;
            }
            // The target comes first, since a whole chain cuts the others short.
            for to in (from + 1..=last).rev() {
                let to_beat = if limit.is_some() { f64::INFINITY } else { self.ways[0][to].energy };
                let worth = to_beat.min(best - least(to, last)) - so_far;
                if worth <= least(from, to) {
                    continue;
                }
                let Some((energy, hop)) = self.best_hop(quote, (stops[from], stops[to]), worth, rng) else { continue };
                for layer in climb..layers {
                    let energy = self.ways[layer - climb][from].energy + energy;
                    if energy < self.ways[layer][to].energy {
                        self.ways[layer][to] = Way { energy, from, hop };
                    }
                    if to == last && energy < best {
                        (best, best_layer) = (energy, layer);
                    }
                }
            }
        }
        let (mut hops, mut stop) = (SmallVec::new(), last);
        while stop > 0 && best < budget {
            let way = self.ways[best_layer - climb * hops.len()][stop];
            hops.push(way.hop);
            stop = way.from;
        }
        hops
    }

    /// The best track or new lightpath between two nodes, if its energy is below `limit`.
    fn best_hop(
        &mut self,
        quote: &Quote,
        (from, to): (NodeIx, NodeIx),
        mut limit: f64,
        rng: &mut Rng,
    ) -> Option<(f64, Hop)> {
        let (State { lanes, tracks, .. }, mut best) = (quote.state, None);
        let lane = lanes.lane(from, to);
        let first =
            if lane.tracks.len() > MAX_TRACKS { rng.random_range(0..=lane.tracks.len() - MAX_TRACKS) } else { 0 };
        for &track in lane.tracks[first..].iter().take(MAX_TRACKS) {
            if let Some(energy) = quote.riding(track, limit)
                && quote.trip.allows(&lanes.routes[tracks[track as usize].route].path.nodes)
            {
                (limit, best) = (energy, Some(Hop::Lit(track)));
            }
        }
        for &index in &lane.routes {
            let route = &lanes.routes[index];
            let Some(energy) = self.lighting(quote, route, limit) else { continue };
            if quote.trip.allows(&route.path.nodes) {
                (limit, best) = (energy, Some(Hop::New(index)));
            }
        }
        best.map(|hop| (limit, hop))
    }

    /// The energy of a new lightpath, if that is below `limit`.
    fn lighting(&mut self, quote: &Quote, route: &Route, limit: f64) -> Option<f64> {
        let fare = quote.fare(0.0) * quote.state.tariff.lightpath(route.arcs().len());
        route.pools.iter().rev().try_fold(fare, |energy, &pool| {
            let (insertion, rise) = &mut self.rises[pool];
            if std::mem::replace(insertion, self.insertion) != self.insertion {
                *rise = quote.state.pressure.rise(pool, quote.spans);
            }
            Some(energy + *rise).filter(|&energy| energy < limit)
        })
    }
}
