//! The greedy pricing of section VIII.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::patterns::{Configuration, Instance, Pattern, Ride, Riders, Rides};
use super::traffic::{LIGHTPATH_PRICE, Residual};
use crate::solve::Monitor;

pub const EPSILON: f64 = 1e-6;
/// The ports by which each link of a detour sets a pattern back in the greedy order.
const DETOUR_PENALTY: f64 = 0.1;

/// What traffic is worth, in ports.
#[derive(Clone, Copy)]
pub enum Prices<'a> {
    /// The master's ν, per class and per wavelength of traffic.
    Duals(&'a [f64]),
    /// What it costs on a lightpath of its own. All traffic is then carried, with a gain or without.
    Direct,
}

/// The best traffic for a shape.
#[derive(Clone)]
struct Loading {
    /// Its worth less its ports.
    gain: f64,
    rides: Rides,
}

/// Builds one configuration after another, each from the traffic that those before it left.
pub struct Pricer<'a> {
    instance: &'a Instance<'a>,
    prices: Prices<'a>,
    pub left: Residual<'a>,
    /// Per shape, and when it was made.
    loadings: Vec<(Option<Loading>, u64)>,
    /// Per pair, when its traffic last changed.
    changed: Vec<u64>,
    clock: u64,
}

impl<'a> Pricer<'a> {
    pub fn new(instance: &'a Instance<'a>, prices: Prices<'a>, left: Residual<'a>) -> Self {
        let (loadings, changed) = (vec![(None, 0); instance.shapes.len()], vec![1; left.volumes.len()]);
        Self { instance, prices, left, loadings, changed, clock: 1 }
    }

    pub fn worth(&self, group: usize, volume: u64) -> f64 {
        let (traffic, capacity) = (self.instance.traffic, self.instance.capacity);
        let worth: f64 = match self.prices {
            Prices::Duals(duals) => traffic.cover(group, volume).map(|(class, part)| duals[class] * part as f64).sum(),
            Prices::Direct => self.left.direct_price(traffic.groups[group].pair, capacity) * volume as f64,
        };
        worth / capacity as f64
    }

    /// Fills `room`, dearest traffic first, and with what is worth nothing too: that makes the column maximal.
    /// Returns the volume and its worth.
    fn fill_room(&self, groups: &[usize], leg: Option<usize>, room: u64, rides: &mut Rides) -> (u64, f64) {
        let mut groups = SmallVec::<[usize; 4]>::from_slice(groups);
        groups.sort_by_cached_key(|&group| {
            let volume = self.left.fill(group, room).max(1);
            Reverse(ordered(self.worth(group, volume) * room as f64 / volume as f64))
        });
        let (mut used, mut worth) = (0, 0.0);
        for group in groups {
            let volume = self.left.fill(group, room - used);
            if volume > 0 {
                rides.push(Ride { group, leg, volume });
                (used, worth) = (used + volume, worth + self.worth(group, volume));
            }
        }
        (used, worth)
    }

    /// The pattern in which through traffic gets at most `limit`, if it is minimal: constraints (13) and (14).
    fn share(&self, riders: &Riders, limit: u64) -> Option<Loading> {
        let mut rides = Rides::new();
        let (through, mut worth) = self.fill_room(&riders.through, None, limit, &mut rides);
        for (leg, local) in riders.local.iter().enumerate().filter(|_| through > 0) {
            worth += self.fill_room(local, Some(leg), self.instance.capacity - through, &mut rides).1;
        }
        let shared = riders.local.is_empty() || riders.regenerated || rides.last()?.leg.is_some();
        (through > 0 && shared)
            .then(|| Loading { gain: worth - LIGHTPATH_PRICE * riders.local.len().max(1) as f64, rides })
    }

    fn best_loading(&self, riders: &Riders) -> Option<Loading> {
        let capacity = self.instance.capacity;
        let whole = self.share(riders, capacity);
        if riders.local.is_empty() || riders.through.iter().all(|&group| self.left.fill(group, capacity) == 0) {
            return whole;
        }
        let wanted = self.fill_room(&riders.through, None, capacity, &mut Rides::new()).0;
        // The best share for through traffic is all that it wants, or what some leg's own traffic leaves.
        let (mut limits, mut apart) = (SmallVec::<[u64; 4]>::new(), 0.0);
        for local in &riders.local {
            let (volume, worth) = self.fill_room(local, None, capacity, &mut Rides::new());
            limits
                .extend(Some(capacity - volume).filter(|limit| (1..wanted).contains(limit) && !limits.contains(limit)));
            apart += f64::max(worth - LIGHTPATH_PRICE, 0.0);
        }
        let loadings = limits.into_iter().filter_map(|limit| self.share(riders, limit)).chain(whole);
        // Lightpaths that gain as much apart are two patterns, not one.
        let best = loadings.max_by_key(|loading| ordered(loading.gain));
        best.filter(|loading| riders.regenerated || loading.gain > apart + EPSILON)
    }

    /// The gain of the shape's loading, made anew if its riders' traffic has changed.
    fn gain(&mut self, shape: usize) -> Option<f64> {
        let riders = &self.instance.shapes[shape].riders;
        let mut groups = riders.through.iter().chain(riders.local.iter().flatten());
        if groups.any(|&group| self.changed[self.instance.traffic.groups[group].pair] > self.loadings[shape].1) {
            self.loadings[shape] = (self.best_loading(riders), self.clock);
        }
        let gain = self.loadings[shape].0.as_ref()?.gain;
        (matches!(self.prices, Prices::Direct) || gain > -EPSILON).then_some(gain)
    }

    /// Removes a pattern's traffic, if it is proper.
    fn take(&mut self, pattern: &Pattern) {
        self.clock += 1;
        for ride in &pattern.rides {
            self.changed[self.instance.traffic.groups[ride.group].pair] = self.clock;
        }
        pattern.take(&mut self.left);
    }

    /// Adds patterns by falling gain, on the arcs that are `free`.
    pub fn configuration(&mut self, mut free: Vec<bool>, monitor: &Monitor) -> Configuration {
        let instance = self.instance;
        // Of equal gains, detours come last, and long routes, which are the hardest to fit, come first.
        let entry = |shape: usize, rank: usize, gain: f64| {
            let links = |rank: usize| instance.path(instance.shapes[shape].routes[rank]).links.len();
            (ordered(gain - DETOUR_PENALTY * (links(rank) - links(0)) as f64), links(0), Reverse(shape), rank)
        };
        let shapes = (0..instance.shapes.len()).take_while(|shape| shape % 256 > 0 || !monitor.expired());
        let mut queue: BinaryHeap<_> = shapes.filter_map(|shape| Some(entry(shape, 0, self.gain(shape)?))).collect();
        let mut configuration = Vec::new();
        while let Some(top @ (.., Reverse(shape), rank)) = queue.pop() {
            let routes = &instance.shapes[shape].routes;
            let open = (rank..routes.len()).find(|&rank| instance.along(routes[rank]).all(|arc| free[arc]));
            let Some((rank, gain)) = open.and_then(|rank| Some((rank, self.gain(shape)?))) else { continue };
            let now = entry(shape, rank, gain);
            queue.push(now);
            if let Some(loading) = self.loadings[shape].0.as_ref().filter(|_| now == top) {
                let pattern = Pattern { route: routes[rank], rides: loading.rides.clone() };
                instance.along(pattern.route).for_each(|arc| free[arc] = false);
                self.take(&pattern);
                configuration.push(pattern);
                if monitor.expired() {
                    break;
                }
            }
        }
        configuration
    }
}

/// Makes prices comparable, and equal where they differ only by rounding.
fn ordered(ports: f64) -> i64 {
    (ports / EPSILON).round() as i64
}
