//! A lower bound on the objective of every chain.
//!
//! To buy a thing in one period costs as much as to rent it in that and each later one, at the fall in its discounted
//! price from each to the next. A period owns at least what some plan of its own needs, so the bounds of the periods at
//! those rents add up. They ignore that requests must stay where they are.

use super::stage::Stages;
use crate::analysis::{Horizon, build_on};
use crate::domain::{Cost, Installed, MaxMoves, Problem, Role, Rules};
use crate::solve::{Monitor, grooming};

/// The budget that the proofs are told of, as a share of the run's. Like those of any search, they take a small part of it.
const SHARE: f64 = 0.5;
/// A proof aims so many times as high as the instant bound, where it knows no plan.
const AIM: f64 = 1.15;

pub fn instant(horizon: &Horizon) -> Cost {
    total(horizon, |_, problem| grooming::instant_bound(problem))
}

/// `afresh` are the periods' costs from scratch, as far as they are known.
pub fn raise(horizon: &Horizon, afresh: &[Option<Cost>], stages: &mut Stages) {
    let bound = total(horizon, |period, problem| {
        let prove = |monitor: &Monitor| {
            let instant = grooming::instant_bound(problem);
            let known = afresh[period].filter(|_| !problem.rules().model.assigns_slots());
            if !monitor.expired() && known.is_none_or(|cost| cost > instant) {
                grooming::prove(
                    problem,
                    known.unwrap_or(Cost::from_millionths((instant.millionths() as f64 * AIM) as u64)),
                    monitor,
                );
            }
            monitor.bound().unwrap_or_default().max(instant)
        };
        stages.run(SHARE / afresh.len() as f64, "bounding", prove, |_| {})
    });
    stages.monitor.raise_bound(bound);
}

/// The objective's bound from that of each period's problem.
fn total(horizon: &Horizon, mut bound: impl FnMut(usize, &Problem) -> Cost) -> Cost {
    let periods = horizon.periods();
    let bounds = (0..periods.len())
        .map(|period| alone(horizon, period).map_or(0, |problem| bound(period, &problem).millionths()));
    if periods[0].rules().model.assigns_slots() {
        // Each period's transit is rounded to a millionth, here and in a plan, and so is the objective.
        return Cost::from_millionths(bounds.sum::<u64>().saturating_sub(periods.len() as u64 + 1));
    }
    let installed = Cost::whole(horizon.installed_ports().iter().flatten().sum()).millionths();
    let bought = bounds
        .scan(installed, |owned, needed| Some(needed.saturating_sub(std::mem::replace(owned, needed.max(*owned)))));
    horizon.discounted(&bought.map(Cost::from_millionths).collect::<Vec<_>>())
}

/// A period by itself. In `equipment` it pays rents, and none for what is installed.
fn alone(horizon: &Horizon, period: usize) -> Option<Problem> {
    let (own, base) = (&horizon.periods()[period], horizon.periods()[0].base());
    let mut rules = at_rents(horizon, period);
    if base.is_some() {
        // A request that stays on its chain of the base may exceed the stretch.
        (rules.max_stretch, rules.detour_km) = Default::default();
    }
    let problem = Problem::new(own.network().clone().into(), own.demand_set().clone().into(), rules).ok()?;
    match base.filter(|_| own.rules().model.assigns_slots()) {
        Some(base) => {
            build_on(problem, Installed { owned: base.installed.owned.clone(), ..Installed::default() }, MaxMoves::ALL)
                .ok()
        }
        None => Some(problem),
    }
}

fn at_rents(horizon: &Horizon, period: usize) -> Rules {
    let mut rules = horizon.periods()[period].rules().clone();
    let worth = |price: Cost, period| price.millionths() as f64 * horizon.discount(period);
    let rounded_down = |millionths: f64| Cost::from_millionths(millionths as u64);
    let next = horizon.periods().get(period + 1).map(|next| &next.rules().transponders.0);
    for (place, kind) in rules.transponders.0.iter_mut().enumerate() {
        let rent = |price: Cost, role: Role| {
            let later = next.and_then(|next| next[place].price_as(role)).map_or(0.0, |later| worth(later, period + 1));
            rounded_down(worth(price, period) - later)
        };
        kind.price = rent(kind.price, Role::Transponder);
        kind.regenerator_price = kind.regenerator_price.map(|price| rent(price, Role::Regenerator));
    }
    // These are paid anew in each period.
    [rules.slot_price, rules.transit_price] =
        [rules.slot_price, rules.transit_price].map(|price| rounded_down(worth(price, period)));
    rules
}
