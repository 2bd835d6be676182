//! The first plan, the choice of moves, and what cooling changes.

use std::cmp::Reverse;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::base::BaseTracks;
use super::insert::{Inserter, Insertion};
use super::rebuild::Rebuilder;
use super::replay::Move;
use super::reroute::reroute;
use super::ruin::Seed;
use super::solution::Solution;
use super::state::State;
use crate::domain::{Plan, Reason};
use crate::solve::anneal::{Acceptance, POLISH, Score, Search, geometric};
use crate::solve::scheduled::axis::Span;
use crate::solve::scheduled::instance::Instance;
use crate::solve::scheduled::ports::pools;
use crate::solve::{Monitor, Rng, Status};

/// Each pair is a value at the start of a round and at its end. The temperature and the price of a change of chain are in
/// lightpaths' prices; a sharper soft maximum is closer to the cost, and gives less direction.
const TEMPERATURE: (f64, f64) = (0.14, 0.008);
const CHANGE_PRICE: (f64, f64) = (0.001, 0.01);
const SHARPNESS: (f64, f64) = (1.0, 2.2);
/// Usage costs guide the search and are no part of the cost, so late in a round they fade.
const USAGE_LEVEL: (f64, f64) = (2.0, 0.25);
/// Moves on parts of lives change the energy by less, and so need less heat.
const REARRANGED_HEAT: f64 = 0.4;
/// Moves on whole lives gain the most at first. After so many per request, this share of the moves is on parts.
const WHOLE_STEPS: usize = 5;
const PARTIAL: f64 = 0.85;
/// The sharpness for the first plan, which cannot know yet where the peaks will be.
const FIRST_SHARPNESS: f64 = 0.6;
/// The price of a change of chain once the cost is settled, in lightpaths' prices.
const POLISH_CHANGE_PRICE: f64 = 0.1;
/// Prices change in so many stages, since each change touches every slot of every pool.
const STAGES: f64 = 20.0;
/// The shares of the moves that reroute a track, and that start from a request that is not carried.
const REROUTES: f64 = 0.2;
const RETRIES: f64 = 0.1;
/// The chance that a seed in an idle slot is taken.
const IDLE: f64 = 0.1;
/// While requests wait, the price of a full arc grows by this factor per batch, up to so many lightpaths.
const SCARCITY_FACTOR: f64 = 1.01;
const MOST_ARC_PRICE: f64 = 3.0;
/// The price of moving an installed request, in lightpaths' prices. It changes by a factor per batch, upwards while more than
/// a share of the moves is spent, so that they go to those who gain the most.
const MOVE_PRICE: (f64, f64) = (0.0005, 0.5);
const MOVE_PRICE_FACTOR: f64 = 1.02;
const MOVES_SPENT: f64 = 0.9;
/// The energy of a wavelength of traffic that is left out, in lightpaths' prices. Serving comes first.
const UNSERVED_PRICE: f64 = 1e3;
/// Saving so many hops takes about as long as one step.
const HOPS_PER_STEP: u64 = 16;
/// Steps of polishing for each change of chain or move that might be undone.
const POLISH_EFFORT: u64 = 30;

#[derive(Clone)]
pub struct Annealer<'a> {
    state: State<'a>,
    rebuilder: Rebuilder,
    /// Per request, why no move can carry it.
    unroutable: Vec<Option<Reason>>,
    /// The requests that moves start from.
    movable: Vec<usize>,
    /// Those of them that are not carried.
    waiting: Vec<usize>,
    /// The state's energy at the last cooling.
    energy: f64,
    steps: usize,
}

impl<'a> Annealer<'a> {
    /// Puts the installed requests where they are, and each other one on its cheapest chain, the largest first.
    pub fn construct(instance: &'a Instance<'a>, base: &'a BaseTracks, monitor: &Monitor) -> Self {
        let count = instance.requests.len();
        let (mut state, mut inserter) =
            (State::new(instance, base, FIRST_SHARPNESS, USAGE_LEVEL.0), Inserter::new(pools(instance)));
        let (mut unroutable, mut movable) = (vec![Some(Reason::Stopped); count], Vec::new());
        let (kept, mut queue): (Vec<usize>, Vec<usize>) =
            (0..count).partition(|&request| base.rides_of(request).is_some());
        for request in kept {
            if state.restore(request, instance.axis.all()) {
                unroutable[request] = None;
            }
            state.commit();
            if !base.is_fixed(request) && !monitor.expired() {
                state.pairs.prepare_corridor(request);
                movable.push(request);
            }
        }
        let mut rng = monitor.rng();
        queue.sort_by_key(|&request| Reverse(instance.requests[request].rate));
        for request in queue.into_iter().take_while(|_| !monitor.expired()) {
            state.pairs.prepare_corridor(request);
            let insertion =
                Insertion { request, part: instance.requests[request].life, barred: None, budget: f64::INFINITY };
            let placed =
                inserter.in_corridor(&mut state, insertion, &mut rng) || inserter.anywhere(&mut state, insertion, None);
            state.commit();
            let demand = instance.demand(request);
            unroutable[request] = if placed { None } else { instance.router.routes(demand, demand.max_hops, 1).err() };
            movable.extend(unroutable[request].is_none().then_some(request));
            monitor.report(|| Status::placing(movable.len() as u64, count as u64));
        }
        // Some installed requests may have no corridor yet, so no move may start.
        if monitor.expired() {
            movable.clear();
        }
        let (energy, rebuilder) = (state.energy(), Rebuilder::new(inserter));
        let mut annealer = Self { state, rebuilder, unroutable, movable, waiting: Vec::new(), energy, steps: 0 };
        annealer.list_waiting();
        annealer
    }

    fn list_waiting(&mut self) {
        self.waiting.clear();
        self.waiting.extend(self.movable.iter().filter(|&&request| self.state.rides[request].is_empty()));
    }

    /// A request and a slot for a move to start from, more often in the busy slots.
    fn seed(&self, among: &[usize], rng: &mut Rng) -> Option<Seed> {
        let State { instance, prices, .. } = &self.state;
        loop {
            let &request = among.choose(rng)?;
            let span = instance.requests[request].life.spans().choose(rng)?;
            let slot = rng.random_range(span.start..span.end);
            if self.rebuilder.is_polishing
                || rng.random::<f64>() < IDLE + prices.weight(Span { start: slot, end: slot + 1 }) / prices.heaviest
            {
                return Some(Seed { request, slot });
            }
        }
    }

    fn price_moves(&mut self, round: usize) {
        let State { base, moved, prices, move_price, .. } = &mut self.state;
        let is_scarce = moved.total as f64 > MOVES_SPENT * base.spare_moves as f64;
        let price = *move_price * if is_scarce { MOVE_PRICE_FACTOR } else { MOVE_PRICE_FACTOR.recip() };
        let (least, most) = (MOVE_PRICE.0 * prices.typical(), MOVE_PRICE.1 * prices.typical());
        *move_price = if round == POLISH { most } else { price.clamp(least, most) };
    }

    /// Makes full arcs dear while requests wait, so that others make way, and lets the other arcs become cheap again.
    fn price_scarcity(&mut self) {
        let State { instance, soft_cost, prices, .. } = &mut self.state;
        for arc in (0..instance.arcs.count()).filter(|&arc| instance.arcs.wavelengths(arc) < u32::MAX) {
            let is_scarce = !self.waiting.is_empty() && soft_cost.ports[arc].peak() == instance.arcs.wavelengths(arc);
            let price = soft_cost.price(arc) * if is_scarce { SCARCITY_FACTOR } else { SCARCITY_FACTOR.recip() };
            soft_cost.set_price(arc, price.clamp(prices.link, MOST_ARC_PRICE * prices.typical()));
        }
    }
}

impl Search for Annealer<'_> {
    type Solution = Solution;
    type Move = Move;

    const BATCH: u64 = 8;

    fn cool(&mut self, round: usize, progress: f64) -> f64 {
        let (stage, lightpath) = ((progress * STAGES).round() / STAGES, self.state.prices.typical());
        self.state.soft_cost.sharpen(geometric(SHARPNESS.0, SHARPNESS.1, stage));
        self.state.set_usage_level(geometric(USAGE_LEVEL.0, USAGE_LEVEL.1, stage.powi(3)));
        self.state.change_price = lightpath * geometric(CHANGE_PRICE.0, CHANGE_PRICE.1, stage);
        self.price_scarcity();
        self.price_moves(round);
        self.energy = self.state.energy();
        let rearranges = self.state.instance.problem.rules().rearrange;
        self.rebuilder.ruin.partial =
            if rearranges && self.steps >= WHOLE_STEPS * self.movable.len() { PARTIAL } else { 0.0 };
        self.rebuilder.is_polishing = round == POLISH;
        if round == POLISH {
            self.state.change_price = POLISH_CHANGE_PRICE * lightpath;
        }
        let heat = if rearranges { REARRANGED_HEAT } else { 1.0 };
        heat * lightpath * geometric(TEMPERATURE.0, TEMPERATURE.1, progress)
    }

    fn step(&mut self, acceptance: Acceptance, rng: &mut Rng) {
        self.steps += 1;
        self.state.changed.clear();
        let is_retry = !self.waiting.is_empty() && rng.random_bool(RETRIES);
        let Some(seed) = self.seed(if is_retry { &self.waiting } else { &self.movable }, rng) else { return };
        let (state, allowance) = (&mut self.state, acceptance.allowance(rng));
        match state.chain_at(seed.request, seed.slot).choose(rng) {
            Some(&track)
                if !self.rebuilder.is_polishing
                    && rng.random_bool(REROUTES)
                    && state.pairs.can_add_routes()
                    && !state.base.has(track) =>
            {
                reroute(state, &mut self.rebuilder.inserter.graph, track, allowance);
            }
            Some(_) => self.rebuilder.rebuild(state, seed, allowance, rng),
            None if is_retry => {
                self.rebuilder.rebuild(state, seed, allowance, rng);
                self.waiting.retain(|&request| request != seed.request);
                self.waiting
                    .extend(self.rebuilder.ruin.requests.iter().filter(|&&request| state.rides[request].is_empty()));
            }
            None => {}
        }
    }

    fn step_and_record(&mut self, acceptance: Acceptance, rng: &mut Rng, kept: &mut Move) -> bool {
        // No two threads may give out the same tags.
        self.state.next_tag = rng.random();
        let before = self.state.energy();
        self.step(acceptance, rng);
        let rise = self.state.energy() - before;
        kept.record(&self.state, rise)
    }

    fn replay(&mut self, kept: &Move, allowance: f64) {
        let unserved = self.state.totals.unserved;
        kept.replay(&mut self.state, allowance);
        if unserved > 0 {
            self.list_waiting();
        }
    }

    fn energy(&self) -> f64 {
        self.energy + UNSERVED_PRICE * self.state.prices.typical() * self.state.prices.share(self.state.totals.unserved)
    }

    fn score(&self) -> Option<Score> {
        let State { totals, soft_cost, millimetres, moved, .. } = &self.state;
        let ties = match moved.by_request.is_empty() {
            true => [totals.chain_changes, totals.hops, *millimetres],
            false => [moved.total, totals.chain_changes, totals.hops],
        };
        Some(Score { unserved: totals.unserved, cost: soft_cost.ports.cost(), ties })
    }

    fn steps_per_save(&self) -> u64 {
        self.state.totals.hops / HOPS_PER_STEP
    }

    /// Time is kept for polishing wherever chains may change or move, even if none has yet.
    fn steps_to_polish(&self) -> u64 {
        let State { instance, base, totals, moved, .. } = &self.state;
        u64::from(instance.problem.rules().rearrange || base.spare_moves > 0)
            + POLISH_EFFORT * (totals.chain_changes + moved.total)
    }

    fn save(&self, into: &mut Solution) {
        into.save(&self.state);
    }

    fn load(&mut self, from: &Solution) {
        from.load(&mut self.state);
        self.list_waiting();
    }

    fn plan(&self, solution: &Solution) -> Plan {
        solution.plan(self.state.instance, self.state.base, &self.unroutable)
    }
}
