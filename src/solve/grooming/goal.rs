//! What the steps minimise at each phase of the search, and what they may buy.
//!
//! Energies count in typical lightpaths, and amounts of traffic in what one of those holds.

use super::equipment::Price;
use super::instance::Instance;
use super::recreate::Policy;
use super::state::State;
use crate::solve::anneal::geometric;

/// Where spectrum is short: the weights of load and of each slot on each link, against unplaced traffic.
const SHORT_LOAD: f64 = 0.05;
const SHORT_SLOT: f64 = 0.01;
/// With one kind of lightpath: the weight of load. More prefers fewer hops to serving what is unplaced.
const COUNTED_LOAD: f64 = 0.4;
/// With several: the weight of the price under a limit, and the share of its cost at which spare room counts then.
const LIMITED_PRICE: f64 = 0.85;
const LIMITED_RESALE: f64 = 0.35;
const LIMITED_DEAREST: f64 = 20.0;
/// Over several periods: the weight of earliness under a limit, with one kind of lightpath and with several.
const COUNTED_EARLINESS: f64 = 0.35;
const LIMITED_EARLINESS: f64 = 0.7;
/// While the price is annealed: the penalty on unplaced traffic, and the share of its cost at which spare room counts,
/// at the start and at the end. That share lets a fast mode come in before there is traffic to fill it.
const FIRST_PENALTY: f64 = 5.0;
const LAST_PENALTY: f64 = 20.0;
const FIRST_RESALE: f64 = 0.8;
const LAST_RESALE: f64 = 0.1;
/// That traffic may never come, so after every other restart spare room counts by this factor less.
const RESTARTED_RESALE: f64 = 0.5;
/// A penalty that no purchase outweighs.
const PROHIBITIVE: f64 = 1e6;
/// The weight of a move, where moves are limited: one is worth keeping for where it saves a lightpath.
const MOVE: f64 = 0.03;
/// The same between periods, where a move only puts a purchase off.
const LATER_MOVE: f64 = 0.002;
/// The share of purchases that are made along a drawn route: as a rule; with several kinds of lightpath whose slots
/// cost nothing, so that the usual route is cheapest; and where one kind is short of spectrum.
const ALONG_ROUTES: f64 = 0.05;
const SELDOM_ALONG_ROUTES: f64 = 0.01;
const SHORT_ALONG_ROUTES: f64 = 0.7;

#[derive(Debug, Clone, Copy)]
pub struct Goal {
    pub policy: Policy,
    /// The weights of unplaced traffic, of the price, of buying early, of load and of slots.
    pub penalty: f64,
    price: f64,
    pub earliness: f64,
    load: f64,
    slots: f64,
}

impl Goal {
    fn usual(instance: &Instance) -> Self {
        let is_usual_best = !instance.is_counted() && instance.equipment.slot_price == 0;
        let along_routes = if is_usual_best { SELDOM_ALONG_ROUTES } else { ALONG_ROUTES };
        // Under strict continuity a chain is sound only once its lightpaths have their wavelength.
        let policy = Policy { assigns_later: !instance.strict, evictions: 1, along_routes, ..Policy::UNLIMITED };
        Self { policy, penalty: 1.0, price: 0.0, earliness: 0.0, load: 0.0, slots: 0.0 }
    }

    /// To serve everything in the spectrum that there is.
    pub fn fit(instance: &Instance) -> Self {
        let usual = Self::usual(instance);
        let along_routes = if instance.is_counted() { SHORT_ALONG_ROUTES } else { ALONG_ROUTES };
        let policy = Policy { spectrum_is_short: true, assigns_later: false, along_routes, ..usual.policy };
        Self { policy, load: SHORT_LOAD, slots: SHORT_SLOT / f64::from(instance.equipment.narrowest()), ..usual }
    }

    /// To lower the price, at some point of an annealing from 0 to 1. Beyond that, everything must be served.
    pub fn anneal(instance: &Instance, progress: f64) -> Self {
        let penalty = if progress < 1.0 { geometric(FIRST_PENALTY, LAST_PENALTY, progress) } else { PROHIBITIVE };
        let resale = FIRST_RESALE + (LAST_RESALE - FIRST_RESALE) * progress.min(1.0);
        let usual = Self::usual(instance);
        Self {
            policy: Policy { resale, dearest: penalty * instance.price_per_bit(), ..usual.policy },
            penalty,
            price: 1.0,
            earliness: 1.0,
            ..usual
        }
    }

    /// To serve everything within a budget.
    pub fn limit(instance: &Instance, budget: Price) -> Self {
        let usual = Self::usual(instance);
        let policy = Policy { budget, ..usual.policy };
        match instance.is_counted() {
            true => Self { policy, load: COUNTED_LOAD, earliness: COUNTED_EARLINESS, ..usual },
            false => {
                let policy =
                    Policy { resale: LIMITED_RESALE, dearest: LIMITED_DEAREST * instance.price_per_bit(), ..policy };
                Self { policy, price: LIMITED_PRICE, earliness: LIMITED_EARLINESS, ..usual }
            }
        }
    }

    /// The same, for a search that has begun anew so often.
    pub fn after(mut self, restarts: usize) -> Self {
        self.policy.resale *= if restarts.is_multiple_of(2) { 1.0 } else { RESTARTED_RESALE };
        self
    }

    pub fn energy(&self, state: &State) -> f64 {
        let (instance, totals) = (state.instance, &state.traffic.totals);
        let price =
            if self.price > 0.0 { self.price * state.net_price(self.policy.resale) } else { state.congestion.total };
        let per_move = if instance.base.spare_moves < u64::MAX { MOVE } else { 0.0 };
        (price + self.earliness * state.earliness() as f64) / instance.unit.0 as f64
            + (self.penalty * state.traffic.weighted_need + self.load * totals.load as f64) / instance.unit.1 as f64
            + self.slots * state.bill.slots as f64
            + per_move * totals.moves as f64
            + LATER_MOVE * totals.later_moves as f64
    }
}
