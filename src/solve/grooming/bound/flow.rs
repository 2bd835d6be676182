//! A bound on wavelengths from the multicommodity flow of least congestion.
//!
//! Under any lengths of the arcs, the busiest arc carries at least the traffic times its shortest distances, over the sum
//! of the lengths. So the bound is valid however well the lengths are chosen. They come from Bertsekas's exponential method
//! of multipliers, whose inner problem is solved as a traffic assignment, by gradient projection on each pair's paths.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BinaryHeap};
use std::time::Instant;

use typed_index_collections::{TiVec, ti_vec};

use crate::domain::{Cost, NodeIx};
use crate::solve::grooming::ids::ArcIx;
use crate::solve::grooming::instance::Instance;
use crate::solve::grooming::map::{Map, Route};

const SHARE_OF_TIME: f64 = 0.15;
/// The most passes over the traffic, and the most node pairs that they may look at in all.
const MOST_PASSES: usize = 1_000;
const MOST_WORK: usize = 5_000_000;
/// An arc's length grows e-fold for each such share of the congestion that it gains. Less is more exact, and less stable.
const SOFTNESS: f64 = 0.03;
/// The passes between updates of the multipliers, and the least that one may become, against the largest.
const PASSES_PER_UPDATE: usize = 2;
const LEAST_MULTIPLIER: f64 = 1e-7;

struct Commodity {
    to: NodeIx,
    /// Its nodes, if it is pinned.
    pin: Option<Vec<NodeIx>>,
    /// In wavelengths.
    volume: f64,
    paths: Vec<(Route, f64)>,
}

/// By source.
fn commodities(instance: &Instance) -> BTreeMap<NodeIx, Vec<Commodity>> {
    // Where nobody can change lightpaths, a pair's last one is not shared with any other.
    let is_transparent = instance.services.iter().all(|service| service.trip.max_hops == 1);
    let (capacity, mut commodities) = (instance.unit.1, BTreeMap::<_, Vec<_>>::new());
    for services in &instance.pairs {
        let (first, mut volumes) = (instance.services[services[0]].trip, BTreeMap::new());
        for demand in services.iter().map(|&index| &instance.problem[index]) {
            let pinned = demand.route.clone().map(|pin| (demand.source, demand.target, Some(pin)));
            let unpinned = (first.from, first.to, None);
            for key in [pinned.unwrap_or(unpinned.clone())].into_iter().chain(demand.is_protected().then_some(unpinned))
            {
                *volumes.entry(key).or_insert(0) += demand.volume();
            }
        }
        let is_whole = volumes.len() == 1 && is_transparent;
        for ((from, to, pin), volume) in volumes {
            let volume = if is_whole { volume.div_ceil(capacity) as f64 } else { volume as f64 / capacity as f64 };
            commodities.entry(from).or_default().push(Commodity { to, pin, volume, paths: Vec::new() });
        }
    }
    commodities
}

struct Assignment<'a> {
    map: &'a Map,
    loads: TiVec<ArcIx, f64>,
    lengths: TiVec<ArcIx, f64>,
    /// The growth of an arc's length with its load, as an exponent.
    steepness: f64,
    /// Per node: its distance from the source at hand, and the arc that leads to it.
    tree: TiVec<NodeIx, (f64, ArcIx)>,
}

impl Assignment<'_> {
    /// Dijkstra's algorithm. Floats that are not negative are ordered as their bits are.
    fn grow_tree(&mut self, source: NodeIx) {
        self.tree.fill((f64::INFINITY, ArcIx::new(0)));
        self.tree[source].0 = 0.0;
        let mut frontier = BinaryHeap::from([Reverse((0, source))]);
        while let Some(Reverse((bits, node))) = frontier.pop() {
            let distance = self.tree[node].0;
            for exit in self.map.exits[node].iter().filter(|_| distance.to_bits() == bits) {
                let distance = distance + self.lengths[exit.arc];
                if distance < self.tree[exit.to].0 {
                    self.tree[exit.to] = (distance, exit.arc);
                    frontier.push(Reverse((distance.to_bits(), exit.to)));
                }
            }
        }
    }

    /// Its arcs, in any order.
    fn shortest(&self, source: NodeIx, commodity: &Commodity) -> Route {
        let Some(pin) = &commodity.pin else { return self.map.follow(commodity.to, source, |node| self.tree[node].1) };
        let step = |step: &[NodeIx]| {
            let parallel = self.map.exits[step[0]].iter().filter(|exit| exit.to == step[1]).map(|exit| exit.arc);
            parallel.min_by(|&a, &b| self.lengths[a].total_cmp(&self.lengths[b]))
        };
        pin.windows(2).filter_map(step).collect()
    }

    fn length<'r>(&self, arcs: impl IntoIterator<Item = &'r ArcIx>) -> f64 {
        arcs.into_iter().map(|&arc| self.lengths[arc]).sum()
    }

    fn add<'r>(&mut self, arcs: impl IntoIterator<Item = &'r ArcIx>, volume: f64) {
        let factor = (self.steepness * volume).exp();
        for &arc in arcs {
            self.loads[arc] += volume;
            self.lengths[arc] *= factor;
        }
    }

    /// Moves flow from each of a commodity's paths to the shortest, until the two are equally long.
    fn balance(&mut self, commodity: &mut Commodity, shortest: Route) {
        let mut gained = if commodity.paths.is_empty() { commodity.volume } else { 0.0 };
        self.add(&shortest, gained);
        for (path, flow) in &mut commodity.paths {
            let (left, joined) =
                (path.iter().filter(|arc| !shortest.contains(arc)), shortest.iter().filter(|arc| !path.contains(arc)));
            let moved = match *path == shortest {
                true => *flow,
                false => ((self.length(left.clone()) / self.length(joined.clone())).ln() / (2.0 * self.steepness))
                    .max(0.0)
                    .min(*flow),
            };
            self.add(left, -moved);
            self.add(joined, moved);
            (*flow, gained) = (*flow - moved, gained + moved);
        }
        commodity.paths.push((shortest, gained));
        commodity.paths.retain(|&(_, flow)| flow > 0.0);
    }

    fn congestion(&self) -> f64 {
        self.loads.iter().copied().fold(0.0, f64::max)
    }

    /// Takes the lengths as the new multipliers, and weighs them by the loads once more.
    fn update_multipliers(&mut self) {
        let congestion = self.congestion();
        self.steepness = 1.0 / (SOFTNESS * congestion);
        self.lengths
            .iter_mut()
            .zip(&self.loads)
            .for_each(|(length, load)| *length *= (self.steepness * (load - congestion)).exp());
        let longest = self.lengths.iter().copied().fold(0.0, f64::max);
        self.lengths.iter_mut().for_each(|length| *length = (*length / longest).max(LEAST_MULTIPLIER));
    }
}

/// Raises the monitor's bound for a problem that has a complete plan.
pub fn raise(instance: &Instance, best: Cost) {
    let (map, monitor, mut commodities) = (&instance.map, instance.monitor, commodities(instance));
    let (began, time) = (Instant::now(), monitor.remaining().map(|left| left.mul_f64(SHARE_OF_TIME)));
    let is_late = || monitor.expired() || time.is_some_and(|time| began.elapsed() >= time);
    let (arcs, tree) = (map.arcs.count(), ti_vec![(0.0, ArcIx::new(0)); map.node_count()]);
    let mut flow = Assignment { map, loads: ti_vec![0.0; arcs], lengths: ti_vec![1.0; arcs], steepness: 0.0, tree };
    for pass in 0..MOST_PASSES.min(MOST_WORK / instance.pairs.len().max(1)) {
        for (&source, commodities) in commodities.iter_mut().take_while(|_| !is_late()) {
            flow.grow_tree(source);
            commodities.iter_mut().for_each(|commodity| flow.balance(commodity, flow.shortest(source, commodity)));
        }
        if !pass.is_multiple_of(PASSES_PER_UPDATE) {
            continue;
        }
        let mut carried = 0.0;
        for (&source, commodities) in commodities.iter().take_while(|_| !is_late()) {
            flow.grow_tree(source);
            carried += commodities.iter().map(|it| it.volume * flow.length(&flow.shortest(source, it))).sum::<f64>();
        }
        monitor.raise_bound(Cost::whole((carried / flow.lengths.iter().sum::<f64>() * (1.0 - 1e-9)).ceil() as u64));
        let known = monitor.bound().unwrap_or_default();
        if known >= best || known.as_f64() >= flow.congestion() - 1e-6 || is_late() {
            return;
        }
        flow.update_multipliers();
    }
}
