//! Lower bounds that hold for every plan that the rules allow.

mod chains;
mod cuts;
mod flow;
mod lagrangian;
mod nodes;
mod pairs;
mod subgradient;
#[cfg(test)]
mod tests;
mod transit;

use std::collections::BTreeSet;
use std::time::Instant;

use super::equipment::{Equipment, Price};
use super::instance::{Instance, Objective};
use super::map::Map;
use crate::domain::{Cost, MaxMoves, Problem};
use lagrangian::Relaxation;

const SHARE_OF_TIME: f64 = 0.04;
/// About the most elementary steps of the subgradient method. With too few rounds for that, it is not begun.
const MOST_WORK: usize = 2_000_000_000;
const ROUNDS: std::ops::Range<usize> = 200..3_000;

/// A bound that takes no time to speak of.
pub fn instant(problem: &Problem) -> Cost {
    let equipment = Equipment::of(problem);
    match Objective::of(problem) {
        Objective::Wavelengths => Cost::whole(cuts::fewest_wavelengths(problem).max(anchored_wavelengths(problem))),
        Objective::Ports | Objective::Price => {
            let map = Map::new(problem, |link| equipment.crosses(link));
            let by_pairs = relaxations(problem, &map, &equipment).map(|relaxation| relaxation.uniform().0);
            rounded(
                by_pairs.fold(nodes::least_price(problem, &equipment.bare_offers()), f64::max)
                    - paid(problem, &map, &equipment),
                equipment.price_step(problem),
            )
        }
    }
}

/// Raises the monitor's bound in a share of the time, for a problem that has a complete plan of cost `best`.
pub fn raise(instance: &Instance, best: Cost) {
    match instance.objective {
        Objective::Wavelengths => flow::raise(instance, best),
        Objective::Price => refine(instance, best),
        Objective::Ports => {
            // Where any two nodes can be joined alike, one value for all room is about the best.
            let rules = instance.problem.rules();
            if rules.reach().is_some()
                || rules.max_stretch.is_limited()
                || !rules.grooming_nodes.is_empty()
                || instance.has_backups
                || instance.problem.base().is_some()
            {
                refine(instance, best);
            }
            transit::raise(instance, best);
        }
    }
}

fn refine(instance: &Instance, best: Cost) {
    let (monitor, nodes) = (instance.monitor, instance.map.node_count());
    let (paid, step) =
        (paid(instance.problem, &instance.map, &instance.equipment), instance.equipment.price_step(instance.problem));
    let rounds = (MOST_WORK / nodes.pow(3)).min(ROUNDS.end);
    for relaxation in
        relaxations(instance.problem, &instance.map, &instance.equipment).take_while(|_| rounds >= ROUNDS.start)
    {
        let (began, time, mut round) = (Instant::now(), monitor.remaining().map(|left| left.mul_f64(SHARE_OF_TIME)), 0);
        subgradient::refine(&relaxation, best.millionths() as f64 + paid, |bound| {
            monitor.raise_bound(rounded(bound - paid, step));
            round += 1;
            round < rounds && !monitor.finished(0) && time.is_none_or(|time| began.elapsed() < time)
        });
    }
}

/// That of a plan from scratch and, if moves are limited, one that knows what must stay.
fn relaxations<'a>(
    problem: &'a Problem,
    map: &'a Map,
    equipment: &'a Equipment,
) -> impl Iterator<Item = Relaxation<'a>> {
    let on_base = problem.base().filter(|base| base.max_moves != MaxMoves::ALL).map(|_| pairs::anchored_flows(problem));
    on_base.into_iter().chain([Vec::new()]).map(|flows| Relaxation::new(problem, map, equipment, flows))
}

/// The most of a plan's price that its base may have paid for.
fn paid(problem: &Problem, map: &Map, equipment: &Equipment) -> f64 {
    let owned = equipment.owned(problem, map).into_iter().zip(equipment.item_prices.iter().cycle());
    match Objective::of(problem) {
        Objective::Ports | Objective::Wavelengths => 0.0,
        Objective::Price => owned.map(|(count, &price)| f64::from(count) * price as f64).sum::<f64>() * (1.0 + 1e-9),
    }
}

/// The least that a plan can cost at or above a price that has been summed in floats. Its transit may be rounded down.
fn rounded(price: f64, step: Price) -> Cost {
    Cost::from_millionths(step) * ((price * (1.0 - 1e-9) - 0.5) / step as f64).ceil() as u64
}

/// The wavelengths of a base on which some lightpath has more riders than may move.
fn anchored_wavelengths(problem: &Problem) -> u64 {
    let Some(base) = problem.base() else { return 0 };
    let riders = pairs::riders(problem, &pairs::anchored_flows(problem));
    let anchored = base
        .kept
        .pipes
        .iter()
        .filter(|pipe| riders.get(&pipe.id).is_some_and(|&(requests, _)| requests > base.max_moves.limit()));
    anchored.map(|pipe| pipe.wavelength).collect::<BTreeSet<_>>().len() as u64
}
