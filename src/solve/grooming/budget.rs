//! The limit on price: each complete plan lowers it, and loses what no longer fits. Over several periods, [`Trials`] say when.

use super::equipment::Price;
use super::goal::Goal;
use super::instance::{Instance, Objective};
use super::random::below;
use super::state::State;
use super::trials::{Limit, Trials};
use super::{modes, ruin};
use crate::domain::{Cost, NodeIx};
use crate::solve::Rng;

/// Far from the bound, this share of the gap goes at once. If that does not work out in so many steps, half comes back.
const STRIDE_SHARE: u64 = 64;
const STRIDE_PATIENCE: u64 = 1024;
/// Where prices differ, the least gain that is sought, in typical lightpaths.
const LEAST_GAIN: f64 = 0.6;
/// A higher limit has room for so many more typical lightpaths: one, however its price is rounded.
const RAISE: f64 = 1.25;
/// Draws of something to take away before that is given up.
const DRAWS: usize = 100;

#[derive(Clone)]
pub struct Budget {
    pub price: Price,
    /// The typical lightpaths that were last taken away at once, and the step at which that was.
    stride: u64,
    since: u64,
    trials: Trials,
}

impl Budget {
    pub const NONE: Self = Self { price: Price::MAX, stride: u64::MAX, since: 0, trials: Trials::NONE };

    /// Sets the limit anew, if that is due. Returns whether it has taken something from the plan.
    pub fn review(&mut self, state: &mut State, step: u64, rng: &mut Rng) -> bool {
        let due = match state.instance.cohorts {
            Some(_) => self.trials.review(state, step),
            None => state.is_complete().then_some(Limit::Lower),
        };
        match due {
            Some(Limit::Lower) => self.lower(state, step, rng),
            Some(Limit::Same) => (self.price, self.stride) = (state.price(), 1),
            Some(Limit::Higher) => {
                (self.price, self.stride) = (state.price() + (RAISE * state.instance.unit.0 as f64) as Price, 1)
            }
            None => self.relax_if_due(state, step),
        }
        due == Some(Limit::Lower)
    }

    pub fn goal(&self, instance: &Instance) -> Goal {
        let mut goal = Goal::limit(instance, self.price);
        goal.earliness *= self.trials.pressure;
        goal
    }

    /// How far a search has come; less is further.
    pub fn standing(&self) -> Price {
        self.trials.cheapest.cost().map_or(self.price, Cost::millionths)
    }

    /// Takes away from a complete plan until it is below its price.
    fn lower(&mut self, state: &mut State, step: u64, rng: &mut Rng) {
        let (instance, price) = (state.instance, state.price());
        let bound =
            instance.monitor.bound().filter(|_| instance.objective != Objective::Wavelengths && instance.is_counted());
        let gap =
            bound.map_or(0, |bound| state.cost().millionths().saturating_sub(bound.millionths()) / instance.unit.0);
        (self.stride, self.since) = ((gap / STRIDE_SHARE).clamp(1, self.stride), step);
        let gain = if instance.is_counted() {
            self.stride * instance.unit.0
        } else {
            (LEAST_GAIN * instance.unit.0 as f64) as Price
        };
        self.price = self.price.min(price.saturating_sub(gain));
        // What is unplaced will pay for its transit again.
        let transit = state.transit_price();
        for _ in 0..DRAWS.max(self.stride as usize) {
            if state.equipment_price() + transit <= self.price {
                return;
            } else if instance.equipment.modes.len() > 1 && below(2, rng) == 0 {
                ruin::overflow(state, NodeIx::new(below(instance.map.node_count(), rng)), rng);
            } else if !ruin::weak_lightpath(state, rng) {
                break;
            }
            modes::refit_touched(state, 0.0);
        }
        self.price = self.price.max(state.price());
    }

    /// The same, for a search that goes on from another's plan at this step of its own.
    pub fn taken_over(&self, step: u64) -> Self {
        Self { since: step, trials: self.trials.taken_over(step), ..*self }
    }

    fn relax_if_due(&mut self, state: &State, step: u64) {
        if (2..u64::MAX).contains(&self.stride) && step > self.since + STRIDE_PATIENCE {
            self.price += self.stride.div_ceil(2) * state.instance.unit.0;
            (self.stride, self.since) = (self.stride / 2, step);
        }
    }
}
