//! The greedy heuristic of Jaumard, Vanderbeck and Vignac, "Efficient Heuristics for GRWA", section IV.

pub(super) mod grooming;
pub(super) mod instance;
pub(super) mod placer;
pub(super) mod repair;
#[cfg(test)]
mod tests;

use crate::domain::{Cost, Model, Problem, Rate};
use crate::solve::no_effect::{if_links_never_fill, if_routes_are_fixed};
use crate::solve::{Algorithm, Extra, Monitor, OwnFigure, Param, Params, Partial, Solved, Status};
use grooming::{Grooming, Placement, Snapshot, Step};
use instance::{Aggregation, Instance, Order};
use placer::{NoTabu, Placer};

pub(super) const AGGREGATION: Param = Param::choice::<Aggregation>(
    "aggregation",
    "How a node pair's requests are tied together first: all of them, only whole wavelengths, or none.",
)
.no_effect(instance::if_nothing_to_aggregate);
pub(super) const PATHS: Param = Param::whole(
    "paths",
    0,
    (0, 100),
    "P_max: shortest paths tried per node pair. 0 starts at 5, and doubles while that serves more.",
)
.no_effect(if_routes_are_fixed);
pub(super) const ORDER: Param = Param::choice::<Order>(
    "order",
    "The order of placing, by path length l (+ rising, - falling) and falling bandwidth d.",
);
pub(super) const BETA: Param =
    Param::real("beta", 8.0, (0.001, 1e6), "The penalty, in ports, for overloading one link by a whole wavelength.")
        .no_effect(if_links_never_fill);

pub const ALGORITHM: Algorithm = Algorithm {
    name: "greedy",
    models: &[Model::Ports],
    summary: "Places each request where it adds the fewest ports (Jaumard, Vanderbeck, Vignac).",
    params: &[AGGREGATION, PATHS, ORDER, BETA],
    extras: &[Extra::Base, Extra::Reserved, Extra::Stretch],
    uses: &[],
    accepts: instance::accepts,
    solve,
};

/// The paper leaves P_max to be fitted to the network. These are tried in turn.
const AUTOMATIC_PATHS: [usize; 5] = [5, 10, 20, 40, 80];

pub(super) struct Construction<'a> {
    pub instance: Instance<'a>,
    /// The state as the paper leaves it, perhaps overloaded.
    pub placed: Snapshot,
    pub repaired: Snapshot,
    /// Bits per second that have a route and found no room.
    blocked: u64,
    /// P_max.
    paths: usize,
    /// The ports and the overload of `placed`, if it is overloaded.
    overloaded: Option<(u64, Rate)>,
    /// The ports and requests of `repaired`.
    pub outcome: Partial,
}

impl Construction<'_> {
    pub fn p_max(&self) -> OwnFigure {
        OwnFigure::new("p_max", "P_max", self.paths)
    }

    fn figures(&self) -> Vec<OwnFigure> {
        let mut figures = vec![self.p_max(), OwnFigure::new("placed", "requests placed", self.outcome.placed)];
        if let Some((ports, overload)) = self.overloaded {
            figures.push(OwnFigure::new("ports_before_repair", "ports before repair", ports));
            figures.push(OwnFigure::new("overload_gbps", "its overload, Gb/s", overload.as_gbps()));
        }
        figures
    }

    fn status(&self) -> Status {
        status(if self.overloaded.is_some() { "repairing" } else { "placing" }, self.outcome, self.paths)
    }
}

fn status(phase: &str, partial: Partial, paths: usize) -> Status {
    Status::building(phase, partial).detail("P_max", paths)
}

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    let construction = construct(problem, params, monitor);
    monitor.describe(construction.figures());
    Ok(Grooming::restore(&construction.instance, &construction.repaired).plan())
}

pub(super) fn construct<'a>(problem: &'a Problem, params: &Params, monitor: &Monitor) -> Construction<'a> {
    let (first, wider): (usize, &[usize]) = match params.whole(&PATHS) {
        0 => (AUTOMATIC_PATHS[0], &AUTOMATIC_PATHS[1..]),
        paths => (paths as usize, &[]),
    };
    let mut best = place_all(problem, params, first, monitor);
    for &paths in wider {
        if best.blocked == 0 || monitor.expired() {
            break;
        }
        let attempt = place_all(problem, params, paths, monitor);
        if attempt.blocked >= best.blocked || monitor.expired() {
            // The trace ends on the attempt that stands.
            monitor.mark(best.status());
            break;
        }
        best = attempt;
    }
    best
}

fn place_all<'a>(problem: &'a Problem, params: &Params, paths: usize, monitor: &Monitor) -> Construction<'a> {
    let requests = problem.demand_indices().map(|demand| u64::from(problem.unplaced(demand))).sum();
    monitor.begin_construction(requests);
    let (instance, loads) = Instance::new(problem, params, paths, monitor);
    let mut grooming = Grooming::new(&instance, loads.into());
    let (mut placer, beta, mut placed) = (Placer::default(), params.real(&BETA), 0);
    let partial = |grooming: &Grooming, placed| Partial { cost: Cost::whole(grooming.ports()), placed, requests };
    let loads = grooming.loads.len();
    for load in 0..loads {
        if let Some(wavelength) = grooming.loads[load].base_wavelength {
            let steps =
                instance.routes(&grooming.loads[load])[0].spans.iter().map(|_| Step { wavelength, leg: 0 }).collect();
            grooming.put(load, Placement { route: 0, steps });
        } else if !monitor.expired()
            && let Some(insertion) = placer.best(&grooming, load, beta, &NoTabu)
        {
            grooming.insert(load, insertion);
            placed += grooming.loads[load].bundle.requests();
        }
        monitor.advance(load as u64 + 1, loads as u64, || status("placing", partial(&grooming, placed), paths));
    }
    let overloaded = (grooming.overload() > 0).then(|| (grooming.ports(), grooming.overload_rate()));
    if overloaded.is_some() {
        monitor.mark(status("repairing", partial(&grooming, placed), paths));
    }
    let placed = grooming.snapshot();
    repair::repair(&mut grooming, monitor);
    let (repaired, blocked) = (grooming.snapshot(), grooming.unplaced() - grooming.unroutable());
    let outcome = partial(&grooming, grooming.placed_requests());
    let construction = Construction { instance, placed, repaired, blocked, paths, overloaded, outcome };
    monitor.mark(construction.status());
    construction
}
