//! Divides the budget into rounds, and says how far a round has come.

use std::time::{Duration, Instant};

use crate::solve::Monitor;

/// The plan for one round.
pub struct Stage {
    /// Of what is left of the budget.
    pub share: f64,
    /// How far the cooling has come at its start.
    pub from: f64,
}

const fn hot(share: f64) -> Stage {
    Stage { share, from: 0.0 }
}

/// Cooling gains the most at its end. Several threads get there in the time in which they do one thread's work, and then
/// warm the best plan up again, which also ends cheaper than one long round does.
pub fn stages(threads: usize) -> &'static [Stage] {
    const ALONE: [Stage; 3] = [hot(0.005), hot(0.04), hot(1.0)];
    const TOGETHER: [Stage; 4] = [hot(0.0025), hot(0.02), hot(0.56), Stage { share: 1.0, from: 0.5 }];
    if threads > 1 { &TOGETHER } else { &ALONE }
}

/// The number of the round that polishes.
pub const POLISH: usize = usize::MAX;
/// The share of the last round that is kept for it.
pub const KEPT_TO_POLISH: f64 = 0.04;

/// Where iterations are limited they alone set the pace, so that the clock cannot change the plan.
pub enum Round {
    Counted { from: u64, length: u64 },
    Timed { from: Instant, length: Duration },
}

impl Round {
    pub fn begin(share: f64, iterations: u64, monitor: &Monitor) -> Self {
        match monitor.budget().iterations {
            Some(most) => Self::Counted {
                from: iterations,
                length: (most.saturating_sub(iterations) as f64 * share).ceil() as u64,
            },
            None => {
                Self::Timed { from: Instant::now(), length: monitor.remaining().unwrap_or_default().mul_f64(share) }
            }
        }
    }

    /// From 0 towards 1, and `None` once the round is over.
    pub fn progress(&self, iterations: u64) -> Option<f64> {
        let progress = match *self {
            Self::Counted { from, length } => (iterations - from) as f64 / length as f64,
            Self::Timed { from, length } => from.elapsed().div_duration_f64(length),
        };
        (progress < 1.0).then_some(progress)
    }

    /// At most `batch`.
    pub fn steps_left(&self, iterations: u64, batch: u64) -> u64 {
        match *self {
            Self::Counted { from, length } => batch.min(length - (iterations - from)),
            Self::Timed { .. } => batch,
        }
    }
}
