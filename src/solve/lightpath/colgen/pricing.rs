//! The greedy pricing of section VIII.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;

use super::patterns::{Configuration, Instance, Pattern, Ride, Riders, Rides};
use super::traffic::Residual;
use crate::solve::Monitor;

pub const EPSILON: f64 = 1e-6;
/// The ports by which each link of a detour sets a pattern back in the greedy order.
const TOLL: f64 = 0.1;

/// What traffic is worth, in ports.
#[derive(Clone, Copy)]
pub enum Prices<'a> {
    /// The master's ν, per rung and per wavelength of traffic.
    Duals(&'a [f64]),
    /// What it costs on a lightpath of its own. All traffic is then carried, with a gain or without.
    Direct,
}

/// The best traffic for a shape.
#[derive(Clone)]
struct Offer {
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
    offers: Vec<(Option<Offer>, u64)>,
    /// Per pair, when its traffic last changed.
    changed: Vec<u64>,
    clock: u64,
}

impl<'a> Pricer<'a> {
    pub fn new(instance: &'a Instance<'a>, prices: Prices<'a>, left: Residual<'a>) -> Self {
        let (offers, changed) = (vec![(None, 0); instance.shapes.len()], vec![1; left.volumes.len()]);
        Self { instance, prices, left, offers, changed, clock: 1 }
    }

    pub fn worth(&self, ladder: usize, volume: u64) -> f64 {
        let (traffic, capacity) = (self.instance.traffic, self.instance.capacity);
        let worth: f64 = match self.prices {
            Prices::Duals(duals) => traffic.cover(ladder, volume).map(|(rung, part)| duals[rung] * part as f64).sum(),
            Prices::Direct => self.left.direct_price(traffic.ladders[ladder].pair, capacity) * volume as f64,
        };
        worth / capacity as f64
    }

    /// Fills `room`, dearest traffic first, and with what is worth nothing too: that makes the column maximal.
    /// Returns the volume and its worth.
    fn board(&self, ladders: &[usize], leg: Option<usize>, room: u64, rides: &mut Rides) -> (u64, f64) {
        let mut ladders = SmallVec::<[usize; 4]>::from_slice(ladders);
        ladders.sort_by_cached_key(|&ladder| {
            let volume = self.left.fill(ladder, room).max(1);
            Reverse(ordered(self.worth(ladder, volume) * room as f64 / volume as f64))
        });
        let (mut used, mut worth) = (0, 0.0);
        for ladder in ladders {
            let volume = self.left.fill(ladder, room - used);
            if volume > 0 {
                rides.push(Ride { ladder, leg, volume });
                (used, worth) = (used + volume, worth + self.worth(ladder, volume));
            }
        }
        (used, worth)
    }

    /// The pattern in which through traffic gets at most `limit`, if it is minimal: constraints (13) and (14).
    fn share(&self, riders: &Riders, limit: u64) -> Option<Offer> {
        let mut rides = Rides::new();
        let (through, mut worth) = self.board(&riders.through, None, limit, &mut rides);
        for (leg, local) in riders.local.iter().enumerate().filter(|_| through > 0) {
            worth += self.board(local, Some(leg), self.instance.capacity - through, &mut rides).1;
        }
        let shared = riders.local.is_empty() || riders.regenerated || rides.last()?.leg.is_some();
        (through > 0 && shared).then(|| Offer { gain: worth - 2.0 * riders.local.len().max(1) as f64, rides })
    }

    fn best_offer(&self, riders: &Riders) -> Option<Offer> {
        let capacity = self.instance.capacity;
        let whole = self.share(riders, capacity);
        if riders.local.is_empty() || riders.through.iter().all(|&ladder| self.left.fill(ladder, capacity) == 0) {
            return whole;
        }
        let wanted = self.board(&riders.through, None, capacity, &mut Rides::new()).0;
        // The best share for through traffic is all that it wants, or what some leg's own traffic leaves.
        let (mut limits, mut apart) = (SmallVec::<[u64; 4]>::new(), 0.0);
        for local in &riders.local {
            let (volume, worth) = self.board(local, None, capacity, &mut Rides::new());
            limits
                .extend(Some(capacity - volume).filter(|limit| (1..wanted).contains(limit) && !limits.contains(limit)));
            apart += f64::max(worth - 2.0, 0.0);
        }
        let offers = limits.into_iter().filter_map(|limit| self.share(riders, limit)).chain(whole);
        // Lightpaths that gain as much apart are two patterns, not one.
        let best = offers.max_by_key(|offer| ordered(offer.gain));
        best.filter(|offer| riders.regenerated || offer.gain > apart + EPSILON)
    }

    /// The gain of the shape's offer, made anew if its riders' traffic has changed.
    fn gain(&mut self, shape: usize) -> Option<f64> {
        let riders = &self.instance.shapes[shape].riders;
        let mut ladders = riders.through.iter().chain(riders.local.iter().flatten());
        if ladders.any(|&ladder| self.changed[self.instance.traffic.ladders[ladder].pair] > self.offers[shape].1) {
            self.offers[shape] = (self.best_offer(riders), self.clock);
        }
        let gain = self.offers[shape].0.as_ref()?.gain;
        (matches!(self.prices, Prices::Direct) || gain > -EPSILON).then_some(gain)
    }

    /// Removes a pattern's traffic, if it is proper.
    pub fn take(&mut self, pattern: &Pattern) -> bool {
        self.clock += 1;
        for ride in &pattern.rides {
            self.changed[self.instance.traffic.ladders[ride.ladder].pair] = self.clock;
        }
        pattern.take(&mut self.left)
    }

    /// Adds patterns by falling gain, on the arcs that are `free`.
    pub fn configuration(&mut self, mut free: Vec<bool>, monitor: &Monitor) -> Configuration {
        let instance = self.instance;
        // Of equal gains, detours come last, and long routes, which are the hardest to fit, come first.
        let entry = |shape: usize, rank: usize, gain: f64| {
            let links = |rank: usize| instance.path(instance.shapes[shape].routes[rank]).links.len();
            (ordered(gain - TOLL * (links(rank) - links(0)) as f64), links(0), Reverse(shape), rank)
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
            if let Some(offer) = self.offers[shape].0.as_ref().filter(|_| now == top) {
                let pattern = Pattern { route: routes[rank], rides: offer.rides.clone() };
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
