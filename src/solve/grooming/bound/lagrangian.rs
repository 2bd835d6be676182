//! A bound on price by Lagrangian relaxation of the lightpaths' capacities.
//!
//! Room between two nodes is given a value per bit per second, at most what it costs to build. Each pair then decides alone:
//! it buys whole lightpaths, fills them with its own traffic and sells the rest, and pays for any other traffic on its
//! cheapest chain of two hops or more. The pairs' total is a bound under any values. One value for all gives a bound at
//! once; the subgradient method then fits them to the reach, the stretch and the grooming nodes.

use std::collections::HashMap;

use super::nodes;
use super::pairs::{self, PairTraffic};
use crate::domain::{Flow, MaxMoves, NodeIx, PipeId, Problem};
use crate::routing::Path;
use crate::solve::grooming::equipment::Equipment;
use crate::solve::grooming::map::Map;
use crate::solve::grooming::mixes::{Mix, cheapest_mixes};

/// A pair with more traffic than so many mixes hold buys its capacity by the bit.
const MOST_MIXES: usize = 200;
const GOLDEN_SECTION_STEPS: usize = 48;

/// What a pair may buy. Amounts are in bits per second, and prices in millionths.
#[derive(Clone, Copy)]
struct Purchase {
    price: f64,
    /// With what is spare on installed lightpaths.
    room: f64,
    /// What the pair's own traffic can take of it.
    direct: f64,
}

pub struct Pair {
    pub from: NodeIx,
    pub to: NodeIx,
    pub traffic: PairTraffic,
    purchases: Vec<Purchase>,
    /// The price of its dearest lightpath.
    dearest: f64,
}

/// A pair's best choice: what it costs, the room that it sells, and the traffic that takes a chain.
#[derive(Clone, Copy)]
pub struct Choice {
    cost: f64,
    pub sold: f64,
    pub chained: f64,
}

/// An installed lightpath with anchored riders.
struct Anchored {
    pair: usize,
    lightpath: Mix,
    requests: u64,
}

pub struct Relaxation<'a> {
    pub problem: &'a Problem,
    pub map: &'a Map,
    pub equipment: &'a Equipment,
    pub pairs: Vec<Pair>,
    /// Per node, the room for shared backups that it must buy out and in. The other end of that room pays as much again.
    pub reserves: Vec<[f64; 2]>,
    flows: Vec<Flow>,
    anchored: HashMap<PipeId, Anchored>,
    /// The price of those, in a fixed order of summing.
    installed: f64,
}

impl Pair {
    /// `value` is that of its room, and `chain` the cost of its cheapest chain, per bit per second.
    fn choose(&self, value: f64, chain: f64) -> Choice {
        let (volume, single_hop) = (self.traffic.volume as f64, self.traffic.single_hop as f64);
        let least = if chain.is_finite() { single_hop } else { volume };
        let mut best = Choice { cost: f64::INFINITY, sold: 0.0, chained: 0.0 };
        for purchase in self.purchases.iter().filter(|purchase| purchase.direct >= least) {
            let direct = if chain >= value { purchase.direct } else { least };
            let (sold, chained) = (purchase.room - direct, volume - direct);
            let cost = purchase.price - value * sold + if chained > 0.0 { chain * chained } else { 0.0 };
            if cost < best.cost {
                best = Choice { cost, sold, chained };
            }
        }
        // A pair that no plan can serve adds nothing.
        Choice { cost: if best.cost.is_finite() { best.cost } else { 0.0 }, ..best }
    }
}

fn purchases(offers: &[Mix], traffic: &PairTraffic, spare: Option<u64>) -> Vec<Purchase> {
    let (volume, room) = (traffic.volume as f64, spare.unwrap_or(0) as f64);
    let purchase =
        |price: f64, capacity: f64| Purchase { price, room: room + capacity, direct: volume.min(room + capacity) };
    // From a larger mix a lightpath can go at no loss, as room is worth at most its price.
    let enough = traffic.volume + offers.iter().map(|offer| offer.capacity).max().unwrap_or(1);
    let mixes: Vec<Mix> = cheapest_mixes(offers).take_while(|mix| mix.capacity <= enough).take(MOST_MIXES).collect();
    if mixes.len() == MOST_MIXES {
        let amounts = [0.0, traffic.single_hop as f64 - room, volume - room].map(|amount| amount.max(0.0));
        return amounts.map(|amount| purchase(amount * Mix::least_price_per_bit(offers), amount)).to_vec();
    }
    if traffic.on_one == traffic.volume || spare.is_some() {
        return mixes.iter().map(|mix| purchase(mix.price as f64, mix.capacity as f64)).collect();
    }
    // Both chains of a request go direct only if there are two lightpaths.
    let one = |offer: &Mix| Purchase {
        direct: offer.capacity.min(traffic.on_one) as f64,
        ..purchase(offer.price as f64, offer.capacity as f64)
    };
    let two = 2 * offers.iter().map(|offer| offer.price).min().unwrap_or(0);
    let larger =
        cheapest_mixes(offers).take_while(|mix| mix.capacity <= 2 * enough - traffic.volume).take(2 * MOST_MIXES);
    let several =
        larger.map(|mix| purchase(if mix.capacity > 0 { mix.price.max(two) } else { 0 } as f64, mix.capacity as f64));
    offers.iter().map(one).chain(several).collect()
}

impl<'a> Relaxation<'a> {
    /// `flows` are those that stay where they are, but for the moves that are allowed.
    pub fn new(problem: &'a Problem, map: &'a Map, equipment: &'a Equipment, flows: Vec<Flow>) -> Self {
        let mut free: Vec<u32> = problem.demands().iter().map(|demand| demand.count).collect();
        flows.iter().for_each(|flow| free[flow.demand.index()] -= flow.count);
        let (mut traffic, riders) =
            (pairs::traffic(problem, |demand| free[demand.index()]), pairs::riders(problem, &flows));
        let (mut spare, mut lightpaths) = (HashMap::new(), Vec::new());
        for pipe in problem.base().iter().flat_map(|base| &base.kept.pipes) {
            let Some(&(requests, load)) = riders.get(&pipe.id) else { continue };
            let (path, layout) = (Path::of(pipe, problem.network()), equipment.layout_of(problem, map, pipe));
            let ends = pairs::ends(problem, path.source(), path.target());
            let lightpath = Mix { capacity: equipment.modes[layout.mode].capacity, price: equipment.price(&layout) };
            *spare.entry(ends).or_insert(0) += lightpath.capacity - load;
            traffic.entry(ends).or_default();
            lightpaths.push((pipe.id, ends, lightpath, requests));
        }
        let pair = |((from, to), traffic): ((NodeIx, NodeIx), PairTraffic)| {
            let offers = equipment.least_offers(map, from, to);
            let dearest = offers.iter().map(|offer| offer.price).max().unwrap_or(0) as f64;
            Pair {
                from,
                to,
                purchases: purchases(&offers, &traffic, spare.get(&(from, to)).copied()),
                traffic,
                dearest,
            }
        };
        let pairs: Vec<Pair> = traffic.into_iter().map(pair).collect();
        let installed = lightpaths.iter().map(|(_, _, lightpath, _)| lightpath.price as f64).sum();
        let anchor = |(id, ends, lightpath, requests)| {
            (id, Anchored { pair: pairs.partition_point(|it| (it.from, it.to) < ends), lightpath, requests })
        };
        let anchored = lightpaths.into_iter().map(anchor).collect();
        let reserves = nodes::reserves(problem, |demand| free[demand.index()]);
        let reserves = reserves.into_iter().map(|sides| sides.map(|reserve| reserve as f64 / 2.0)).collect();
        Self { problem, map, equipment, pairs, reserves, flows, anchored, installed }
    }

    /// The bound under given costs per bit per second: `costs(pair)` are the value of its room, and the cost of its
    /// cheapest chain. `least` is the least value of any room. The reserves are left to the caller.
    pub fn bound(&self, costs: impl Fn(usize) -> (f64, f64), least: f64, mut note: impl FnMut(usize, Choice)) -> f64 {
        let transit = |flow: &Flow| {
            self.equipment.transit_per_bit()
                * self.problem[flow.demand].rate.bps() as f64
                * pairs::paid_chains(self.problem, flow)
                    .iter()
                    .map(|chain| chain.len().saturating_sub(1))
                    .sum::<usize>() as f64
        };
        let mut total =
            self.installed + self.flows.iter().map(|flow| transit(flow) * f64::from(flow.count)).sum::<f64>();
        for (place, pair) in self.pairs.iter().enumerate() {
            let (value, chain) = costs(place);
            let choice = pair.choose(value, chain);
            total += choice.cost;
            note(place, choice);
        }
        // A move frees room on each lightpath of its chains and helps to retire it, and then needs some room elsewhere.
        let gain = |flow: &Flow| {
            let rate = self.problem[flow.demand].rate.bps() as f64;
            let freed = flow.pipes.iter().chain(&flow.backup).map(|id| {
                let Anchored { pair: place, lightpath, requests } = self.anchored[id];
                let ((value, chain), pair) = (costs(place), &self.pairs[place]);
                let room = match pair.traffic {
                    PairTraffic { volume: 0, .. } => value * rate,
                    PairTraffic { single_hop: 0, .. } if chain.is_finite() => value.max(chain) * rate,
                    _ => pair.dearest + value * rate,
                };
                room + (lightpath.price as f64 - value * lightpath.capacity as f64).max(0.0) / requests as f64
            });
            (freed.sum::<f64>() + transit(flow) - least * rate, u64::from(flow.count))
        };
        let mut moves = self.problem.base().map_or(MaxMoves::NONE, |base| base.max_moves).limit();
        let mut gains: Vec<(f64, u64)> = self.flows.iter().filter(|_| moves > 0).map(gain).collect();
        gains.sort_by(|a, b| b.0.total_cmp(&a.0));
        for (gain, count) in gains {
            total -= gain.max(0.0) * count.min(moves) as f64;
            moves -= count.min(moves);
        }
        total
    }

    /// The best bound under one value for all room, and that value. It is concave in the value, so golden-section search
    /// finds it.
    pub fn uniform(&self) -> (f64, f64) {
        let hops: Vec<f64> = self
            .pairs
            .iter()
            .map(|pair| self.equipment.least_hops(self.map, pair.from, pair.to).max(2) as f64)
            .collect();
        let can_groom = self.map.nodes().any(|node| self.problem.grooms_at(node));
        let reserve: f64 = self.reserves.iter().flatten().sum();
        let at = |value: f64| {
            let chain = |hops: f64| {
                if can_groom { hops * value + (hops - 1.0) * self.equipment.transit_per_bit() } else { f64::INFINITY }
            };
            (self.bound(|pair| (value, chain(hops[pair])), value, |_, _| {}) + value * reserve, value)
        };
        let most = Some(Mix::least_price_per_bit(&self.equipment.bare_offers()))
            .filter(|most| most.is_finite())
            .unwrap_or(0.0);
        let (mut low, mut high, ratio) = (0.0, most, (5f64.sqrt() - 1.0) / 2.0);
        let (mut lower, mut upper) = (at(high - ratio * high), at(ratio * high));
        for _ in 0..GOLDEN_SECTION_STEPS {
            if lower.0 < upper.0 {
                low = lower.1;
                (lower, upper) = (upper, at(low + ratio * (high - low)));
            } else {
                high = upper.1;
                (upper, lower) = (lower, at(high - ratio * (high - low)));
            }
        }
        [upper, at(0.0), at(most)].into_iter().fold(lower, |best, other| if other.0 > best.0 { other } else { best })
    }
}
