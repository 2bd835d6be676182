//! The cheapest complete plan that a search has seen, to go back to.

use std::sync::Arc;

use super::solution::Solution;
use super::state::State;
use crate::domain::Cost;

/// Clones share the plan, so threads hand it over without a copy.
#[derive(Clone)]
pub struct Cheapest(Option<Arc<(Cost, Solution)>>);

impl Cheapest {
    pub const NONE: Self = Self(None);

    pub fn cost(&self) -> Option<Cost> {
        self.0.as_ref().map(|kept| kept.0)
    }

    /// Keeps a state if it is complete and cheaper, and returns whether it is.
    pub fn offer(&mut self, state: &State) -> bool {
        let is_cheaper = state.is_complete() && self.cost().is_none_or(|least| state.cost() < least);
        if is_cheaper {
            let (cost, solution) = Arc::make_mut(self.0.get_or_insert_default());
            *cost = state.cost();
            solution.save(state);
        }
        is_cheaper
    }

    /// Returns whether there is a plan to load.
    pub fn load(&self, state: &mut State) -> bool {
        self.0.as_ref().map(|kept| kept.1.load(state)).is_some()
    }
}
