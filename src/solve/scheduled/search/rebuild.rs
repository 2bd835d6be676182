//! The main move: takes some requests out, and puts each back on its cheapest chain.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use smallvec::SmallVec;

use super::insert::{Inserter, Insertion};
use super::ruin::{Ruin, Seed};
use super::state::State;
use crate::solve::Rng;

/// How often the seed may not return to the track it left. Without that, most moves would change nothing.
const BARRED: f64 = 0.6;
/// Large requests go first, each counted as up to this much larger; sometimes the order is random.
const NOISE: f64 = 1.2;
const SHUFFLED: f64 = 0.3;
/// Prices are estimates, so a chain may seem this part of a lightpath too dear and still be tried.
const PRICE_TOLERANCE: f64 = 0.02;
/// A move takes one of these as the chance that each installed request goes back to where it was installed.
const RESTORE_CHANCES: [f64; 4] = [0.0, 0.0, 0.5, 0.9];
/// Searching the whole network takes time with the square of the nodes. Its chance is the first over that, up to the second.
const FULL_SEARCH_SCALE: f64 = 4.0;
const MOST_FULL_SEARCHES: f64 = 0.25;

#[derive(Clone)]
pub struct Rebuilder {
    pub inserter: Inserter,
    pub ruin: Ruin,
    /// Whether the cost must not rise, and the aim is fewer changes of chain.
    pub is_polishing: bool,
    /// Each request with its rank, and the least energy that it can add.
    queue: Vec<(usize, f64, f64)>,
}

impl Rebuilder {
    pub fn new(inserter: Inserter) -> Self {
        Self { inserter, ruin: Ruin::default(), is_polishing: false, queue: Vec::new() }
    }

    /// Keeps the move if more traffic is carried, or as much and the energy rises by `allowance` at most.
    pub fn rebuild(&mut self, state: &mut State, seed: Seed, allowance: f64, rng: &mut Rng) {
        let (limit, unserved, cost) = (state.energy() + allowance, state.totals.unserved, state.soft_cost.ports.cost());
        if self.is_polishing {
            self.ruin.join(state, seed, rng)
        } else {
            self.ruin.choose(state, seed, rng)
        }
        self.ruin.requests.iter().for_each(|&request| state.remove(request, self.ruin.window));
        self.sort_queue(state, rng);
        if state.moved.total > 0 {
            self.restore_some(state, rng);
        }
        let barred = self.ruin.track.filter(|_| !self.is_polishing && rng.random_bool(BARRED));
        let everywhere =
            rng.random_bool((FULL_SEARCH_SCALE / state.instance.nodes().pow(2) as f64).min(MOST_FULL_SEARCHES));
        // No request would stop on its way for the sake of one that comes later, unless it is made to.
        let hub = state.pairs.corridor(seed.request).choose(rng).copied().filter(|_| everywhere && rng.random());
        let is_waiting = self.ruin.track.is_none();
        let mut ahead: f64 = self.queue.iter().map(|&(.., least)| least).sum();
        for &(request, _, least) in &self.queue {
            ahead -= least;
            let budget = limit + PRICE_TOLERANCE * state.prices.typical() - state.energy() - ahead;
            let insertion = Insertion {
                request,
                part: state.instance.requests[request].life.within(self.ruin.window),
                barred: barred.filter(|_| request == seed.request),
                budget: if is_waiting { f64::INFINITY } else { budget },
            };
            let placed = !everywhere && self.inserter.in_corridor(state, insertion, rng)
                || (everywhere || is_waiting) && self.inserter.anywhere(state, insertion, hub);
            if !placed && !is_waiting {
                return state.undo();
            }
        }
        // The energy is only a stand-in, so the rare move that looks everywhere also goes by the cost itself.
        let is_cheap = state.energy() <= limit || everywhere && state.soft_cost.ports.cost() < cost;
        let is_cheap = is_cheap && !(self.is_polishing && state.soft_cost.ports.cost() > cost);
        let is_better = state.totals.unserved < unserved || state.totals.unserved == unserved && is_cheap;
        if is_better && state.respects_base(&self.ruin.requests) { state.commit() } else { state.undo() }
    }

    /// Puts some requests back on their chains of the base, and out of the queue. All try while too many have moved.
    fn restore_some(&mut self, state: &mut State, rng: &mut Rng) {
        let chance = RESTORE_CHANCES[rng.random_range(0..RESTORE_CHANCES.len())];
        let first = rng.random_range(0..self.queue.len());
        let requests: SmallVec<[usize; 16]> = self.queue.iter().map(|&(request, ..)| request).collect();
        for &request in requests[first..].iter().chain(&requests[..first]) {
            let goes = state.moved.total > state.base.spare_moves || rng.random_bool(chance);
            if goes && state.restore(request, self.ruin.window) {
                self.queue.retain(|&(other, ..)| other != request);
            }
        }
    }

    fn sort_queue(&mut self, state: &State, rng: &mut Rng) {
        let (instance, prices) = (state.instance, &state.prices);
        self.queue.clear();
        for &request in &self.ruin.requests {
            let (rider, demand) = (&instance.requests[request], instance.demand(request));
            let weight = rider.life.within(self.ruin.window).spans().iter().map(|&span| prices.weight(span)).sum();
            let (share, links) = (prices.share(rider.rate), state.pairs.links(demand.source, demand.target));
            let least = prices.least_usage(share, weight) * prices.lightpath(links.into());
            self.queue.push((request, share * (1.0 + NOISE * rng.random::<f64>()), least));
        }
        match rng.random_bool(SHUFFLED) {
            true => self.queue.shuffle(rng),
            false => self.queue.sort_unstable_by(|a, b| b.1.total_cmp(&a.1)),
        }
    }
}
