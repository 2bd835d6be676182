//! Which columns to round off: section IX.

use rand::seq::IndexedRandom;

use super::patterns::{Configuration, Instance};
use super::pricing::EPSILON;
use crate::solve::{Rng, choice};

choice!(
    /// The paper's six ways to select a column.
    Selection {
        Closest = "closest",
        Farthest = "farthest",
        Usage = "usage",
        Demand = "demand",
        Efficiency = "efficiency",
        Random = "random",
    }
);

/// Three of the strategies choose among so many columns of the largest γ.
const SHORTLIST: usize = 5;

/// The traffic that a configuration carries, and the capacity that this takes, summed over links.
fn volumes(instance: &Instance, configuration: &Configuration) -> (f64, f64) {
    let (mut carried, mut used) = (0.0, 0.0);
    for pattern in configuration {
        for ride in &pattern.rides {
            let legs = instance.routes[pattern.route].legs().enumerate();
            let ridden = legs.filter(|&(leg, _)| ride.leg.is_none_or(|only| only == leg));
            carried += ride.volume as f64;
            used += ride.volume as f64 * ridden.map(|(_, links)| links.len()).sum::<usize>() as f64;
        }
    }
    (carried, used)
}

impl Selection {
    /// The columns to fix, each with its number of wavelengths: all whose γ is whole, or else the one selected.
    /// `chosen` has the largest γ first.
    pub fn round<'c>(
        self,
        instance: &Instance,
        chosen: &'c [(Configuration, f64)],
        rng: &mut Rng,
    ) -> Vec<(&'c Configuration, u64)> {
        let to_positive = |value: f64| (value - value.round().max(1.0)).abs();
        let mut columns: Vec<_> = chosen.iter().filter(|column| to_positive(column.1) < EPSILON).collect();
        if columns.is_empty() {
            let best = |among: usize, merit: &dyn Fn(f64, (f64, f64)) -> f64| {
                let merit =
                    |(configuration, value): &(Configuration, f64)| merit(*value, volumes(instance, configuration));
                chosen.iter().take(among).min_by(|a, b| merit(b).total_cmp(&merit(a)))
            };
            columns.extend(match self {
                Self::Closest => best(chosen.len(), &|value, _| -to_positive(value)),
                Self::Farthest => best(chosen.len(), &|value, _| (value - value.round()).abs()),
                // Every wavelength has the same capacity available.
                Self::Usage => best(SHORTLIST, &|_, (_, used)| used),
                Self::Demand => best(SHORTLIST, &|_, (carried, _)| carried),
                Self::Efficiency => best(SHORTLIST, &|_, (carried, used)| carried / used),
                Self::Random => chosen.choose(rng),
            });
        }
        columns.into_iter().map(|(configuration, value)| (configuration, ((value + EPSILON) as u64).max(1))).collect()
    }
}
