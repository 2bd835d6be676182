//! Tightens the lower bound. Each layer is relaxed to a problem of its own, in which the requests themselves ride
//! pipes as wide as that layer's, and the layers' bounds add up.

use super::relaxation;
use crate::domain::{Cost, Layer};
use crate::solve::Monitor;
use crate::solve::anneal::Score;
use crate::solve::layers::bound::{self, Scale};
use crate::solve::layers::ilp::program::{Form, Program};
use crate::solve::layers::routes::Routes;
use crate::solve::layers::stage::{Rider, Stage};
use crate::solve::lp::{Event, Mip};
use crate::solve::no_effect::routes_are_fixed;

/// The most of the time that is left which the linear programs may take, and then the integer one.
const SHARE: f64 = 0.1;
/// Branching is tried only where it has a chance of closing the gap.
const BRANCH_BELOW_GAP: f64 = 0.04;
/// A linear program of n variables takes about (n / this)² seconds.
const VARIABLES_IN_A_SECOND: f64 = 8_000.0;
const MOST_VARIABLES: f64 = 200_000.0;

pub fn raise_bound(routes: &Routes, best: Score, monitor: &Monitor) {
    if best.unserved > 0 {
        return;
    }
    let (problem, rules) = (routes.problem, routes.problem.rules());
    let (counted, is_fixed) = (bound::by_counting(problem), routes_are_fixed(problem) && routes.unserved.is_empty());
    let share = SHARE / rules.layers.len() as f64;
    // Where iterations are limited, the clock must not change the result.
    let seconds = monitor
        .remaining()
        .filter(|_| monitor.budget().iterations.is_none())
        .map_or(1.0, |left| left.as_secs_f64() * share);
    let most_variables = (VARIABLES_IN_A_SECOND * seconds.sqrt()).min(MOST_VARIABLES) as usize;

    let mut costs: Vec<Cost> = counted.iter().map(|least| least.cost).collect();
    let mut tighten = |level: usize, integer: bool| {
        let layer = Layer { size: rules.width(level + 1) as u32, ..rules.layers[level].clone() };
        let mip = match is_fixed {
            true => on_fixed_routes(routes, level, &layer, integer, most_variables),
            false => relaxation::over_all_routes(problem, &layer, &counted[level], most_variables),
        };
        let watch = |event: Event| {
            if let Event::Bound { bound, .. } = event {
                costs[level] = costs[level].max(Scale::of(&layer).at_least(bound));
                monitor.raise_bound(costs.iter().copied().sum());
            }
        };
        // A solver that gives up leaves the bound as it was, and the search can go on.
        if let Some(mip) = mip {
            mip.solve(monitor, share, watch).ok();
        }
    };
    (0..rules.layers.len()).for_each(|level| tighten(level, false));
    let gap = monitor.bound().and_then(|bound| best.cost.gap(bound));
    if is_fixed && gap.is_some_and(|gap| gap > 0.0 && gap < BRANCH_BELOW_GAP) {
        (0..rules.layers.len()).for_each(|level| tighten(level, true));
    }
}

fn on_fixed_routes(routes: &Routes, level: usize, layer: &Layer, integer: bool, most_variables: usize) -> Option<Mip> {
    // Hop limits bind only the lowest layer.
    let rider = |rider: &Rider| Rider { hops: if level == 0 { rider.hops } else { rider.route.links() }, ..*rider };
    let riders = routes.riders.iter().map(rider).collect();
    let stage = Stage { layer, ..Stage::new(routes.problem, &routes.spans, level, riders) };
    let form = Form { integer, cuts: true, most_steps: most_variables, ..Form::exact(&stage) };
    Program::new(&stage, &form, &stage.link_by_link()).map(|(_, mip)| mip)
}
