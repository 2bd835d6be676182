//! The greedy heuristic of Jaumard, Vanderbeck and Vignac, "Efficient Heuristics for GRWA", section IV.

pub(super) mod grooming;
pub(super) mod instance;
pub(super) mod placer;
pub(super) mod settle;

use crate::domain::{Cost, Model, Problem};
use crate::solve::{Algorithm, Monitor, Param, Params, Solved, Status};
use grooming::Grooming;
use instance::{Aggregation, Instance, Order};
use placer::{NoTabu, Placer};

pub(super) const AGGREGATION: Param = Param::choice::<Aggregation>(
    "aggregation",
    "How a node pair's requests are tied together first: all of them, only whole wavelengths, or none.",
);
pub(super) const PATHS: Param = Param::whole("paths", 5, (1, 100), "P_max: shortest paths tried per node pair.");
pub(super) const ORDER: Param = Param::choice::<Order>(
    "order",
    "The order of placing, by path length l (+ rising, - falling) and falling bandwidth d.",
);
pub(super) const BETA: Param =
    Param::real("beta", 8.0, (0.001, 1e6), "The penalty, in ports, for overloading one link by a whole wavelength.");

pub const ALGORITHM: Algorithm = Algorithm {
    name: "greedy",
    models: &[Model::Ports],
    summary: "Places each request where it adds the fewest ports (Jaumard, Vanderbeck, Vignac).",
    params: &[AGGREGATION, PATHS, ORDER, BETA],
    protects: false,
    accepts: instance::accepts,
    solve,
};

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    let (instance, loads) = Instance::new(problem, params, monitor);
    let mut grooming = Grooming::new(&instance, loads.into());
    construct(&mut grooming, params.real(&BETA), monitor);
    settle::settle(&mut grooming, monitor);
    Ok(grooming.plan())
}

/// Places the loads in their order. The result may be overloaded.
pub(super) fn construct(grooming: &mut Grooming, beta: f64, monitor: &Monitor) {
    let (mut placer, mut placed, total) = (Placer::default(), 0, grooming.instance.problem.requests());
    let status = |grooming: &Grooming, placed| Status::placing(placed, total).current(Cost::whole(grooming.ports()));
    for load in (0..grooming.loads.len()).take_while(|_| !monitor.expired()) {
        if let Some(offer) = placer.best(grooming, load, beta, &NoTabu) {
            grooming.accept(load, offer);
            placed += grooming.loads[load].bundle.requests();
        }
        // The cost of a part of the traffic is not for the cost chart.
        monitor.report(|| Status::placing(placed, total).detail("ports so far", grooming.ports()));
    }
    monitor.announce(status(grooming, placed));
}
