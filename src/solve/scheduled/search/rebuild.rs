//! The main move: takes some requests out, and puts each back on its cheapest chain.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};
use smallvec::SmallVec;

use super::insert::{Inserter, Order};
use super::ruin::{Ruin, Seed};
use super::state::State;
use crate::solve::Rng;

/// How often the seed may not return to the track it left. Without that, most moves would change nothing.
const BARRED: f64 = 0.6;
/// Large requests go first, each counted as up to this much larger; sometimes the order is random.
const NOISE: f64 = 1.2;
const SHUFFLED: f64 = 0.3;
/// Prices are estimates, so a chain may seem this part of a lightpath too dear and still be tried.
const DOUBT: f64 = 0.02;
/// A move takes one of these as the chance that each installed request goes back to where it was installed.
const HOMING: [f64; 4] = [0.0, 0.0, 0.5, 0.9];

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
        let (limit, unserved, cost) = (state.energy() + allowance, state.tally.unserved, state.pressure.ports.cost());
        if self.is_polishing {
            self.ruin.join(state, seed, rng)
        } else {
            self.ruin.choose(state, seed, rng)
        }
        self.ruin.requests.iter().for_each(|&request| state.lift(request, self.ruin.window));
        self.line_up(state, rng);
        if state.tenure.total > 0 {
            self.send_some_home(state, rng);
        }
        let barred = self.ruin.track.filter(|_| !self.is_polishing && rng.random_bool(BARRED));
        // Looking everywhere takes time with the square of the nodes.
        let everywhere = rng.random_bool((4.0 / state.instance.nodes().pow(2) as f64).min(0.25));
        // No request would stop on its way for the sake of one that comes later, unless it is made to.
        let hub = state.lanes.corridor(seed.request).choose(rng).copied().filter(|_| everywhere && rng.random());
        let is_waiting = self.ruin.track.is_none();
        let mut ahead: f64 = self.queue.iter().map(|&(.., least)| least).sum();
        for &(request, _, least) in &self.queue {
            ahead -= least;
            let budget = limit + DOUBT * state.tariff.typical() - state.energy() - ahead;
            let order = Order {
                request,
                part: state.instance.requests[request].life.within(self.ruin.window),
                barred: barred.filter(|_| request == seed.request),
                budget: if is_waiting { f64::INFINITY } else { budget },
            };
            let placed = !everywhere && self.inserter.in_corridor(state, order, rng)
                || (everywhere || is_waiting) && self.inserter.anywhere(state, order, hub);
            if !placed && !is_waiting {
                return state.undo();
            }
        }
        // The energy is only a stand-in, so the rare move that looks everywhere also goes by the cost itself.
        let is_cheap = state.energy() <= limit || everywhere && state.pressure.ports.cost() < cost;
        let is_cheap = is_cheap && !(self.is_polishing && state.pressure.ports.cost() > cost);
        let is_better = state.tally.unserved < unserved || state.tally.unserved == unserved && is_cheap;
        if is_better && state.respects_base(&self.ruin.requests) { state.commit() } else { state.undo() }
    }

    /// Takes those that go home out of the queue. They all try while too many are away.
    fn send_some_home(&mut self, state: &mut State, rng: &mut Rng) {
        let chance = HOMING[rng.random_range(0..HOMING.len())];
        let first = rng.random_range(0..self.queue.len());
        let requests: SmallVec<[usize; 16]> = self.queue.iter().map(|&(request, ..)| request).collect();
        for &request in requests[first..].iter().chain(&requests[..first]) {
            let goes = state.tenure.total > state.installed.spare_moves || rng.random_bool(chance);
            if goes && state.send_home(request, self.ruin.window) {
                self.queue.retain(|&(other, ..)| other != request);
            }
        }
    }

    fn line_up(&mut self, state: &State, rng: &mut Rng) {
        let (instance, tariff) = (state.instance, &state.tariff);
        self.queue.clear();
        for &request in &self.ruin.requests {
            let (rider, demand) = (&instance.requests[request], instance.demand(request));
            let weight = rider.life.within(self.ruin.window).spans().iter().map(|&span| tariff.weight(span)).sum();
            let (share, links) = (tariff.share(rider.rate), state.lanes.links(demand.source, demand.target));
            let least = tariff.least_fare(share, weight) * tariff.lightpath(links.into());
            self.queue.push((request, share * (1.0 + NOISE * rng.random::<f64>()), least));
        }
        match rng.random_bool(SHUFFLED) {
            true => self.queue.shuffle(rng),
            false => self.queue.sort_unstable_by(|a, b| b.1.total_cmp(&a.1)),
        }
    }
}
