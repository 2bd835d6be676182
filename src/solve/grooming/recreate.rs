//! The recreate half of a step: serves what is unplaced, as far as its policy allows.

use super::equipment::Price;
use super::modes;
use super::random::{below, chance, noise};
use super::serve::{Order, Server};
use super::state::State;
use crate::domain::DemandIx;
use crate::solve::Rng;

/// Besides those that a step has just unplaced, so many services get another try, out of at most so many looked at.
const RETRIED: usize = 24;
const LOOKED_AT: usize = 8 * RETRIED;
/// The most purchases before anyone changes lightpaths, and the most that may fail afterwards.
const FIRST_PURCHASES: usize = 8;
const FAILED_PURCHASES: u32 = 3;
/// The most that chance adds to a pair's claim to a first purchase, and to a service's turn.
const CLAIM_NOISE: f64 = 0.8;
const TURN_NOISE: f64 = 1.0;
/// The share of steps in which weights count in those claims, and in which all ride before any later purchase.
const WEIGHTED_CLAIMS: f64 = 0.3;
const RIDES_FIRST: f64 = 0.3;
/// Where purchases have a limit on their cost, a first one may cost at most this share more than room is worth.
const FIRST_PREMIUM: f64 = 0.5;
/// Later purchases are so many times as often made along a drawn route as first ones.
const LATER_ALONG_ROUTES: f64 = 2.0;
/// Over several periods: the share of steps in which requests first keep to what is lit in their time anyway, and the share
/// of those that then light something new rather than anything sooner.
const NO_SOONER: f64 = 0.95;
const STILL_NO_SOONER: f64 = 0.5;
/// The share of them in which a direct lightpath is lit sooner all the same, as a second hop takes room for good.
const DIRECT_ANYWAY: f64 = 0.7;
/// How much less a service's turn counts for each period by which it arrives later, as it then has more to choose from.
const LATENESS: f64 = 0.5;

/// What a step may buy, and how.
#[derive(Debug, Clone, Copy)]
pub struct Policy {
    /// The most that the plan's price may become.
    pub budget: Price,
    /// The most that a purchase may cost, in millionths for each bit per second that it would carry.
    pub dearest: f64,
    /// Whether it must join the ends of the service that it is made for.
    pub only_direct: bool,
    /// The share of its cost at which room that is left over counts.
    pub resale: f64,
    pub evictions: u32,
    /// The share of purchases that are made along a drawn route.
    pub along_routes: f64,
    /// Whether it is spectrum, and not hardware, that must be saved.
    pub spectrum_is_short: bool,
    /// Whether purchases get their slots only once the step is known to be worth keeping, as most steps are not.
    pub assigns_later: bool,
}

impl Policy {
    pub const UNLIMITED: Self = Self {
        budget: Price::MAX,
        dearest: f64::INFINITY,
        only_direct: false,
        resale: 0.0,
        evictions: 0,
        along_routes: 0.0,
        spectrum_is_short: false,
        assigns_later: false,
    };
    /// Under strict continuity even riding may retune a lightpath.
    pub const RIDING: Self = Self { budget: 0, evictions: 1, ..Self::UNLIMITED };

    fn may_buy(&self, state: &State) -> bool {
        self.budget > state.price()
    }
}

#[derive(Clone, Default)]
pub struct Recreator {
    pub server: Server,
    queue: Vec<DemandIx>,
    turns: Vec<(f32, DemandIx)>,
}

impl Recreator {
    /// Direct lightpaths are filled first; then the pairs with most unplaced get purchases; the rest ride what has room, and
    /// get purchases for what is left.
    pub fn recreate(&mut self, state: &mut State, policy: Policy, rng: &mut Rng) {
        let buys_no_sooner = state.instance.cohorts.is_some() && chance(NO_SOONER, rng);
        self.server.finder.buys_no_sooner = buys_no_sooner;
        self.enqueue(state, policy, rng);
        self.queue.iter().for_each(|&service| self.server.ride_direct(state, service));
        if buys_no_sooner && chance(DIRECT_ANYWAY, rng) {
            self.server.finder.buys_no_sooner = false;
            self.queue.iter().for_each(|&service| self.server.ride_direct(state, service));
        }
        self.buy_for_largest(state, policy, rng);
        self.enqueue(state, policy, rng);
        self.draw_turns(state, rng);
        if policy.may_buy(state) && chance(RIDES_FIRST, rng) {
            self.turns.iter().for_each(|&(_, service)| self.server.ride(state, service, rng));
        }
        if buys_no_sooner {
            self.server.finder.buys_no_sooner = true;
            self.turns.iter().for_each(|&(_, service)| self.server.ride(state, service, rng));
            self.server.finder.buys_no_sooner = chance(STILL_NO_SOONER, rng);
        }
        let queued = state.touched.services.len();
        self.serve_in_turn(state, policy, rng);
        // Purchases recall more than they may have room for.
        for place in queued..state.touched.services.len() {
            self.server.ride(state, state.touched.services.members()[place], rng);
        }
        self.server.finder.buys_no_sooner = false;
        // Within a budget, a faster mode for its room alone would be bought at the expense of what is unplaced.
        modes::refit_touched(state, if policy.budget < Price::MAX { 0.0 } else { policy.resale });
    }

    /// Puts the queue in the order of its needs, with noise.
    fn draw_turns(&mut self, state: &State, rng: &mut Rng) {
        let turn = |&index: &DemandIx| {
            let service = &state.instance.services[index];
            let need =
                service.need * state.traffic.weights[index] / (1.0 + LATENESS * service.trip.life.first() as f64);
            ((need * noise(TURN_NOISE, rng)) as f32, index)
        };
        self.turns.clear();
        self.turns.extend(self.queue.iter().map(turn));
        self.turns.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
    }

    fn enqueue(&mut self, state: &State, policy: Policy, rng: &mut Rng) {
        let (waiting, touched) = (state.traffic.waiting.members(), &state.touched);
        let older = waiting.iter().cycle().skip(below(waiting.len(), rng)).take(waiting.len().min(LOOKED_AT));
        // Where nothing has changed at either end, another try would fail again.
        let may_buy = policy.may_buy(state) && policy.dearest.is_infinite();
        let has_hope = |&&index: &&DemandIx| {
            let trip = &state.instance.services[index].trip;
            !touched.services.contains(index)
                && (may_buy || touched.nodes.contains(trip.from) || touched.nodes.contains(trip.to))
        };
        let services = touched.services.members().iter().chain(older.filter(has_hope).take(RETRIED));
        self.queue.clear();
        self.queue.extend(services.filter(|&&service| state.traffic.unplaced[service] > 0));
        if state.instance.cohorts.is_some() {
            self.queue.sort_unstable_by_key(|&service| state.instance.services[service].trip.life.first());
        }
    }

    fn buy_for_largest(&mut self, state: &mut State, mut policy: Policy, rng: &mut Rng) {
        let (instance, heeds_weights, is_choosy) =
            (state.instance, chance(WEIGHTED_CLAIMS, rng), policy.dearest.is_finite());
        for _ in 0..if policy.spectrum_is_short { below(2, rng) } else { FIRST_PURCHASES } {
            let traffic = &state.traffic;
            let claim = |&index: &DemandIx| {
                let service = &instance.services[index];
                let own = f64::from(traffic.unplaced[index]) * service.trip.rate as f64;
                let urgency = if heeds_weights { (traffic.weights[index] - 1.0) * own } else { 0.0 };
                (
                    (traffic.unplaced_of[service.pair].min(instance.unit.1) as f64 + urgency) * noise(CLAIM_NOISE, rng),
                    index,
                )
            };
            let may_buy = policy.may_buy(state);
            let claims =
                self.queue.iter().take_while(|_| may_buy).filter(|&&service| traffic.unplaced[service] > 0).map(claim);
            let Some((_, index)) = claims.max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
            let service = &instance.services[index];
            if is_choosy {
                let value = state.topology.room_value_between(service.trip.from, service.trip.to);
                let dearest =
                    (policy.resale + noise(FIRST_PREMIUM, rng) - 1.0) * value + instance.equipment.transit_per_bit();
                policy = Policy { dearest, only_direct: true, along_routes: 0.0, ..policy };
            }
            let is_bought = self.server.buy_for(state, &Order { service: index, waiting: &self.queue, policy }, rng);
            if !is_bought && is_choosy {
                return;
            }
            // A purchase that was made for many is ridden before the next one is weighed.
            if is_bought
                && state.traffic.indirect[service.pair] > 0
                && policy.may_buy(state)
                && !policy.spectrum_is_short
            {
                self.queue.iter().for_each(|&service| self.server.ride(state, service, rng));
            }
        }
    }

    fn serve_in_turn(&mut self, state: &mut State, policy: Policy, rng: &mut Rng) {
        let along_routes = (LATER_ALONG_ROUTES * policy.along_routes).min(1.0);
        let mut failures = 0;
        for &(_, service) in &self.turns {
            self.server.ride(state, service, rng);
            while state.traffic.unplaced[service] > 0 && policy.may_buy(state) && failures < FAILED_PURCHASES {
                let (unplaced, dearest) =
                    (state.traffic.unplaced[service], policy.dearest * state.traffic.weights[service]);
                let policy = Policy { evictions: 0, along_routes, dearest, ..policy };
                self.server.buy_for(state, &Order { service, waiting: &self.queue, policy }, rng);
                if state.traffic.unplaced[service] >= unplaced {
                    failures += 1;
                    break;
                }
                self.server.ride(state, service, rng);
                if policy.spectrum_is_short {
                    break;
                }
            }
        }
    }
}
