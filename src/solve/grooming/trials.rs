//! The limits on price that a search over several periods tries in turn.
//!
//! A limit leaves out what buying early adds, which the steps weigh instead. So a lightpath less may cost more than it saves,
//! if others must then be lit sooner, and the cheapest plan may lie at a limit above the lowest that can be met.

use super::cheapest::Cheapest;
use super::state::State;
use super::weights::WEIGH_EVERY;
use crate::domain::Cost;

/// A limit, against the price of the cheapest plan so far.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Limit {
    Lower,
    Same,
    Higher,
}

const TURNS: [Limit; 6] = [Limit::Lower, Limit::Same, Limit::Lower, Limit::Same, Limit::Lower, Limit::Higher];
/// The steps per lightpath without a gain that end a trial, of a lower limit and of another, and their growth from trial
/// to trial.
const LOWER_PATIENCE: f64 = 800.0;
const OTHER_PATIENCE: f64 = 300.0;
const PATIENCE_GROWTH: f64 = 1.15;
/// The pressure rises while plans are complete and falls while they are not, within these bounds.
const PRESSURE_RISE: f64 = 1.1;
const PRESSURE_FALL: f64 = 0.99;
const LEAST_PRESSURE: f64 = 0.5;
const MOST_PRESSURE: f64 = 3.0;

#[derive(Clone)]
pub struct Trials {
    pub cheapest: Cheapest,
    ended: usize,
    /// The factor on the patience.
    growth: f64,
    /// The least cost in the present trial, and the step at which it last fell or the trial began.
    least: Option<Cost>,
    since: u64,
    /// The factor on the weight of earliness.
    pub pressure: f64,
    /// Whether a plan has been complete since the pressure last changed.
    was_complete: bool,
}

impl Trials {
    pub const NONE: Self = Self {
        cheapest: Cheapest::NONE,
        ended: 0,
        growth: 1.0,
        least: None,
        since: 0,
        pressure: 1.0,
        was_complete: false,
    };

    /// The same, for a search that goes on from another's plan at this step of its own.
    pub fn taken_over(&self, step: u64) -> Self {
        Self { since: step, ..self.clone() }
    }

    fn limit(&self) -> Limit {
        TURNS[self.ended % TURNS.len()]
    }

    /// Returns the limit to set, if one is due. The state is then the cheapest plan so far.
    pub fn review(&mut self, state: &mut State, step: u64) -> Option<Limit> {
        self.adjust_pressure(state, step);
        if state.is_complete() && self.least.is_none_or(|least| state.cost() < least) {
            (self.least, self.since) = (Some(state.cost()), step);
            if self.cheapest.offer(state) && self.limit() == Limit::Lower {
                self.least = None;
                return Some(Limit::Lower);
            }
        }
        let patience = if self.limit() == Limit::Lower { LOWER_PATIENCE } else { OTHER_PATIENCE };
        let patience = patience * self.growth * (1 + state.topology.open.len()) as f64;
        if (step - self.since) as f64 <= patience || !self.cheapest.load(state) {
            return None;
        }
        (self.ended, self.least, self.since) = (self.ended + 1, None, step);
        self.growth *= PATIENCE_GROWTH;
        Some(self.limit())
    }

    fn adjust_pressure(&mut self, state: &State, step: u64) {
        self.was_complete |= state.is_complete();
        if step.is_multiple_of(WEIGH_EVERY) {
            let factor = if std::mem::take(&mut self.was_complete) { PRESSURE_RISE } else { PRESSURE_FALL };
            self.pressure = (self.pressure * factor).clamp(LEAST_PRESSURE, MOST_PRESSURE);
        }
    }
}
