//! The last steps, which keep only what makes the best plan no worse: shorter routes, and fewer wavelengths or slots.

use super::equipment::Price;
use super::goal::Goal;
use super::instance::Objective;
use super::random::{any_of, chance};
use super::recreate::{Policy, Recreator};
use super::state::{Mark, State};
use super::{Preference, rationing};
use crate::solve::Rng;
use crate::solve::anneal::Score;

/// Failures to empty one more wavelength after which that is given up.
const PATIENCE: u32 = 3;
/// The ejection chain that may follow, per lightpath and at most.
const EVICTIONS_PER_LIGHTPATH: usize = 4;
const MOST_EVICTIONS: usize = 1000;
/// The share of the later steps that shorten a lightpath. The rest move riders.
const SHORTENING: f64 = 0.1;

pub fn score(state: &State, preference: Preference) -> Score {
    let (instance, totals) = (state.instance, &state.traffic.totals);
    let (wavelengths, travelled) = (state.spectrum.distinct.into(), instance.map.narrowed(totals.travelled));
    let [first, second] = match (instance.objective, preference) {
        (Objective::Wavelengths, _) => [state.bill.hardware, travelled],
        (_, Preference::Routes) => [travelled, wavelengths],
        (_, Preference::Wavelengths) => [wavelengths, travelled],
    };
    // On a base, the hardware to buy and the disturbance come before all else.
    let ties = match (instance.problem.base(), instance.objective) {
        _ if instance.cohorts.is_some() => [totals.moves + totals.later_moves, first, second],
        (None, _) => [first, second, 0],
        (Some(_), Objective::Price) => [totals.moves, state.bill.hardware, first],
        (Some(_), Objective::Ports | Objective::Wavelengths) => [state.bill.to_buy, totals.moves, first],
    };
    Score { unserved: totals.unplaced + instance.hopeless, cost: state.cost(), ties }
}

#[derive(Clone, Default)]
pub struct Polisher {
    has_shortened_all: bool,
    failures: u32,
}

impl Polisher {
    /// Shortens every lightpath, tries for fewer wavelengths, and then moves riders to shorter chains.
    pub fn step(&mut self, state: &mut State, recreator: &mut Recreator, preference: Preference, rng: &mut Rng) {
        let (instance, before, assigner) = (state.instance, score(state, preference), &mut recreator.server.assigner);
        if instance.objective == Objective::Wavelengths || preference == Preference::Wavelengths {
            state.spectrum.ban_unused();
        }
        if !std::mem::replace(&mut self.has_shortened_all, true) {
            let mut lightpaths = state.topology.open.members().to_vec();
            lightpaths.sort_by_key(|&index| state[index].layout.wavelength());
            for index in lightpaths.into_iter().take_while(|_| !instance.monitor.expired()) {
                let before = score(state, preference);
                assigner.shorten(state, index);
                keep_if(state, score(state, preference) <= before);
            }
        } else if instance.objective == Objective::Ports && self.failures < PATIENCE {
            rationing::ban_one(state, assigner, rng);
            let evictions = (EVICTIONS_PER_LIGHTPATH * state.topology.open.len()).min(MOST_EVICTIONS) as u32;
            let is_better = assigner.assign_all(state, evictions, rng) && score(state, preference) < before;
            self.failures += u32::from(!is_better);
            keep_if(state, is_better);
            state.spectrum.banned.fill(0);
        } else if let Some(lightpath) = any_of(state.topology.open.members(), rng).filter(|_| chance(SHORTENING, rng)) {
            assigner.shorten(state, lightpath);
            keep_if(state, score(state, preference) <= before);
        } else {
            let budget = if instance.is_counted() { state.price() } else { Price::MAX };
            recreator.server.finder.rivals = usize::MAX;
            recreator.ruin_and_recreate(state, Policy { resale: 0.0, ..Goal::limit(instance, budget).policy }, rng);
            let is_no_worse = |state: &State| score(state, preference) <= before;
            let is_kept =
                is_no_worse(state) && recreator.server.assigner.assign_touched(state, 1, rng) && is_no_worse(state);
            keep_if(state, is_kept);
        }
    }
}

fn keep_if(state: &mut State, is_kept: bool) {
    if !is_kept || state.traffic.totals.moves > state.instance.base.spare_moves {
        state.roll_back(Mark::LAST_COMMIT);
    }
    state.commit();
}
