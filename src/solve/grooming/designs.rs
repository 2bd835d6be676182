//! The obvious plans, as the stops of each request: direct, opaque, and with one hub or a few.
//!
//! Small moves do not find hubs from a flat start, so the search starts from the best of these too.

use std::cmp::Reverse;
use std::collections::HashMap;

use smallvec::{SmallVec, smallvec};
use typed_index_collections::{TiVec, ti_vec};

use super::instance::{Instance, Service, Trip};
use super::map::{Distance, FAR};
use super::mixes::MixPrices;
use super::state::State;
use crate::domain::{DemandIx, NodeIx};

/// The numbers of hubs that are tried: the busiest nodes, and those nearest to all traffic.
const BUSIEST_HUBS: usize = 3;
const CENTRAL_HUBS: [usize; 11] = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32, 48];
/// The busiest nodes are also tried as the only hub, each for one in so many services.
const SITE_WORK: usize = 40_000;
/// The hubs that a node may be joined to.
const HOMES: usize = 3;
/// What is left of a pair's traffic after its full lightpaths goes direct too, if it fills this share of one.
const DIRECT_SHARE: f64 = 0.6;

/// The nodes of a chain, its ends included.
pub type Stops = SmallVec<[NodeIx; 4]>;

/// Some requests of a service, and where they stop.
pub struct Ride {
    pub service: DemandIx,
    pub count: u32,
    pub stops: Stops,
}

impl Ride {
    /// Those of a state, unless they would not bring it back: backups, pins, one wavelength a chain and a base rule that out.
    pub fn all_of(state: &State) -> Option<Vec<Self>> {
        let instance = state.instance;
        let is_bound = |service: &Service| service.is_protected() || service.trip.is_pinned;
        if instance.strict || instance.problem.base().is_some() || instance.services.iter().any(is_bound) {
            return None;
        }
        let flows = state.traffic.flows_of.iter().flatten().map(|&flow| &state[flow]);
        Some(flows.map(|flow| Self { service: flow.service, count: flow.count, stops: state.stops(flow) }).collect())
    }

    pub fn volume(&self, instance: &Instance) -> u64 {
        u64::from(self.count) * instance.services[self.service].trip.rate
    }

    pub fn inner_stops(&self) -> &[NodeIx] {
        &self.stops[1..self.stops.len() - 1]
    }
}

/// The bits per second between node pairs, in no order.
#[derive(Default)]
pub struct Loads(HashMap<usize, ((NodeIx, NodeIx), i64)>);

impl Loads {
    pub fn add(&mut self, instance: &Instance, stops: &[NodeIx], volume: i64) {
        for hop in stops.windows(2) {
            self.0.entry(instance.place(hop[0], hop[1])).or_insert(((hop[0], hop[1]), 0)).1 += volume;
        }
    }

    pub fn between(&self, instance: &Instance, (from, to): (NodeIx, NodeIx)) -> i64 {
        self.0.get(&instance.place(from, to)).map_or(0, |&(_, load)| load)
    }

    pub fn iter(&self) -> impl Iterator<Item = ((NodeIx, NodeIx), i64)> {
        self.0.values().copied()
    }
}

/// A trip's stops by way of some nodes, if that keeps its hop limit, its stretch and the reach.
pub fn sound_stops(instance: &Instance, trip: &Trip, inner: &[NodeIx]) -> Option<Stops> {
    let mut stops: Stops = smallvec![trip.from];
    stops.extend(inner.iter().copied().filter(|&node| node != trip.from && node != trip.to));
    stops.push(trip.to);
    stops.dedup();
    let hops = || stops.windows(2).map(|hop| (hop[0], hop[1]));
    let distance = || hops().fold(0, |sum: Distance, (from, to)| sum.saturating_add(instance.map.distance(from, to)));
    let is_sound = stops.len() - 1 <= trip.max_hops
        && (!trip.is_limited() || distance() <= trip.longest)
        && hops().all(|(from, to)| instance.equipment.joins(&instance.map, trip.rate, from, to));
    is_sound.then_some(stops)
}

#[derive(Clone)]
pub enum Design {
    Direct,
    /// A stop at every grooming node of the shortest route.
    Opaque,
    Hubs(Hubs),
}

#[derive(Clone)]
pub struct Hubs {
    hubs: Vec<NodeIx>,
    /// Per node, the places of its nearest hubs. It takes a farther one only where the nearest will not do.
    nearest: TiVec<NodeIx, SmallVec<[usize; HOMES]>>,
    /// Whether a request may cross between two hubs. If not, it takes the more important of the two.
    are_meshed: bool,
    /// Whether a pair with much traffic has lightpaths of its own.
    allow_bypass: bool,
}

impl Design {
    pub fn all(instance: &Instance) -> Vec<Self> {
        let mut designs = vec![Self::Direct];
        if !instance.can_groom {
            return designs;
        }
        let mut traffic: TiVec<NodeIx, u64> = ti_vec![0; instance.map.node_count()];
        for service in &instance.services {
            [service.trip.from, service.trip.to].into_iter().for_each(|node| traffic[node] += service.volume());
        }
        let mut busiest: Vec<NodeIx> = instance.grooming_nodes().collect();
        busiest.sort_by_key(|&node| Reverse(traffic[node]));
        let central = central_nodes(instance, &traffic);
        let alone = busiest.chunks(1).take((SITE_WORK / instance.services.len().max(1)).max(1));
        let sets = alone.chain((2..=BUSIEST_HUBS).filter_map(|count| busiest.get(..count)));
        for hubs in sets.chain(CENTRAL_HUBS.iter().filter_map(|&count| central.get(..count))) {
            let nearest = |node| {
                let mut places: Vec<usize> = (0..hubs.len()).collect();
                places.sort_by_key(|&place| instance.map.distance(node, hubs[place]));
                places.into_iter().take(HOMES).collect()
            };
            let star = Hubs {
                hubs: hubs.to_vec(),
                nearest: instance.map.nodes().map(nearest).collect(),
                are_meshed: false,
                allow_bypass: true,
            };
            let other = if hubs.len() == 1 {
                Hubs { allow_bypass: false, ..star.clone() }
            } else {
                Hubs { are_meshed: true, ..star.clone() }
            };
            designs.extend([star, other].map(Self::Hubs));
        }
        designs.push(Self::Opaque);
        designs
    }

    pub fn has_one_hub(&self) -> bool {
        matches!(self, Self::Hubs(hubs) if hubs.hubs.len() == 1)
    }

    /// The rides of the unplaced requests. Services with a backup or a pin, and those that it cannot serve, are left out.
    pub fn rides(&self, instance: &Instance) -> Vec<Ride> {
        let mut rides = Vec::new();
        let capacity = instance.unit.1;
        for services in &instance.pairs {
            let plain = services.iter().map(|&index| {
                (index, &instance.services[index], instance.services[index].count - instance.base.requests_of(index))
            });
            let plain = plain.filter(|(_, it, _)| !it.is_protected() && !it.trip.is_pinned && it.hopeless.is_none());
            let volume: u64 = plain.clone().map(|(_, service, count)| service.trip.rate * u64::from(count)).sum();
            let mut bypass = match self {
                Self::Hubs(Hubs { allow_bypass: true, .. }) => {
                    (volume as f64 / capacity as f64 + 1.0 - DIRECT_SHARE) as u64 * capacity
                }
                _ => 0,
            };
            for (index, service, count) in plain {
                let direct = Self::Direct.stops(instance, &service.trip);
                let bypassing = direct.as_ref().map_or(0, |_| (bypass / service.trip.rate).min(count.into()) as u32);
                bypass -= u64::from(bypassing) * service.trip.rate;
                let groomed = self.stops(instance, &service.trip).or(direct.clone());
                for (count, stops) in [(bypassing, direct), (count - bypassing, groomed)] {
                    rides.extend(stops.filter(|_| count > 0).map(|stops| Ride { service: index, count, stops }));
                }
            }
        }
        rides
    }

    fn stops(&self, instance: &Instance, trip: &Trip) -> Option<Stops> {
        let via = |inner: &[NodeIx]| sound_stops(instance, trip, inner);
        match self {
            Self::Direct => via(&[]),
            Self::Opaque => {
                let route = instance.map.shortest(trip.from, trip.to);
                via(&instance.map.walk(trip.from, &route).filter(|&node| instance.grooms_at(node)).collect::<Stops>())
            }
            Self::Hubs(Hubs { hubs, nearest, are_meshed, .. }) => {
                let (first, last) = (nearest[trip.from][0], nearest[trip.to][0]);
                let homes =
                    nearest[trip.from].iter().flat_map(|&one| nearest[trip.to].iter().map(move |&other| [one, other]));
                let across = || homes.clone().find_map(|places| via(&places.map(|it| hubs[it])));
                let detour =
                    |&&hub: &&NodeIx| instance.map.distance(trip.from, hub) + instance.map.distance(trip.to, hub);
                (are_meshed.then(|| via(&[hubs[first], hubs[last]])).flatten())
                    .or_else(|| are_meshed.then(across).flatten())
                    .or_else(|| via(&[hubs[first.min(last)]]))
                    .or_else(|| via(&[hubs[first.max(last)]]))
                    .or_else(|| via(&[*hubs.iter().min_by_key(detour)?]))
            }
        }
    }

    /// The volume that it leaves out, and its price, without a look at packing or spectrum.
    pub fn estimate(&self, instance: &Instance, prices: &mut MixPrices) -> (u64, u128) {
        let (mut left_out, mut loads, mut transit) =
            (instance.services.iter().map(|it| it.volume()).sum::<u64>(), Loads::default(), 0);
        for ride in self.rides(instance) {
            left_out -= ride.volume(instance);
            loads.add(instance, &ride.stops, ride.volume(instance) as i64);
            transit += u128::from(ride.volume(instance)) * ride.inner_stops().len() as u128;
        }
        let lightpaths: u128 = loads.iter().map(|(ends, load)| prices.of(instance, ends, load as u64)).sum();
        (left_out, lightpaths + u128::from(instance.problem.rules().transit_cost(transit).millionths()))
    }
}

/// Grooming nodes in the order in which the greedy algorithm for the k-median problem picks them.
fn central_nodes(instance: &Instance, traffic: &TiVec<NodeIx, u64>) -> Vec<NodeIx> {
    let (mut chosen, mut nearest): (Vec<NodeIx>, TiVec<NodeIx, Distance>) = (Vec::new(), ti_vec![FAR; traffic.len()]);
    while chosen.len() < CENTRAL_HUBS[CENTRAL_HUBS.len() - 1].min(traffic.len().div_ceil(3))
        && !instance.monitor.expired()
    {
        let haul = |hub: NodeIx| {
            let nodes = instance.map.towards(hub).iter().zip(&nearest).zip(traffic);
            nodes.map(|((way, &nearest), &traffic)| way.distance.min(nearest) as f64 * traffic as f64).sum::<f64>()
        };
        let candidates =
            instance.grooming_nodes().filter(|node| !chosen.contains(node)).take_while(|_| !instance.monitor.expired());
        let Some((_, hub)) = candidates.map(|hub| (haul(hub), hub)).min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        nearest
            .iter_mut()
            .zip(instance.map.towards(hub))
            .for_each(|(nearest, way)| *nearest = way.distance.min(*nearest));
        chosen.push(hub);
    }
    chosen
}
