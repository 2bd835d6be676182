//! Weights on the services that stay unplaced, as in guided local search, so that the search turns to what is hard to fit.

use super::sets::SparseSet;
use super::state::State;
use crate::domain::DemandIx;

/// The steps between two updates.
pub const WEIGH_EVERY: u64 = 256;
/// A weight this near to 1 no longer decays.
const NEGLIGIBLE: f64 = 1.01;
/// Every so many updates, a quarter of the evictions is forgotten.
const FORGET_EVERY: u64 = 16;

/// What the weight of an unplaced service gains at each update, and the share that all weights lose.
#[derive(Clone, Copy)]
pub struct Pace {
    gain: f64,
    decay: f64,
}

impl Pace {
    /// While the price is annealed.
    pub const ANNEAL: Self = Self { gain: 0.05, decay: 0.004 };
    /// With one kind of lightpath, or where spectrum is short.
    pub const COUNTED: Self = Self { gain: 0.35, decay: 0.004 };
    /// The same over several periods, where old weights would outweigh every gain in timing.
    pub const COHORTS: Self = Self { decay: 0.02, ..Self::COUNTED };

    /// With several kinds, under a limit on price. A larger plan gets fewer updates for each lightpath, so they are larger.
    pub fn priced(lightpaths: usize) -> Self {
        const GAIN_PER_LIGHTPATH: f64 = 0.0045;
        const GAINS: (f64, f64) = (0.25, 0.8);
        Self { gain: (GAIN_PER_LIGHTPATH * lightpaths as f64).clamp(GAINS.0, GAINS.1), decay: 0.0015 }
    }
}

#[derive(Clone, Default)]
pub struct Weights {
    /// The services whose weight is above 1.
    weighted: SparseSet<DemandIx>,
    updates: u64,
}

impl Weights {
    pub fn update(&mut self, state: &mut State, Pace { gain, decay }: Pace) {
        let traffic = &mut state.traffic;
        for place in (0..self.weighted.len()).rev() {
            let service = self.weighted.members()[place];
            traffic.weights[service] = 1.0 + (traffic.weights[service] - 1.0) * (1.0 - decay);
            if traffic.weights[service] < NEGLIGIBLE {
                self.weighted.remove(service);
            }
        }
        for &service in traffic.waiting.members() {
            self.weighted.insert(service);
            traffic.weights[service] += gain;
        }
        traffic.reweigh();
        self.updates += 1;
        if self.updates.is_multiple_of(FORGET_EVERY) {
            state.topology.trunks.iter_mut().for_each(|trunk| trunk.evictions -= trunk.evictions.div_ceil(4));
        }
        if !state.instance.is_counted() {
            state.congestion.update(state.instance.unit.0 as f64 / f64::from(state.instance.equipment.narrowest()));
        }
    }

    pub fn clear(&mut self, state: &mut State) {
        self.weighted.members().iter().for_each(|&service| state.traffic.weights[service] = 1.0);
        self.weighted.clear();
        state.traffic.reweigh();
    }
}
