//! The baseline without grooming: one hop for every request, and lightpaths shared only within a node pair.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::PORTS_PER_LIGHTPATH;
use crate::domain::{Cost, Demand, Model, Plan, Problem, Reason};
use crate::routing::blocked;
use crate::routing::{Arcs, Metric, Path, Router, Spectrum};
use crate::solve::bundle::{self, Bundle};
use crate::solve::no_effect::if_routes_are_fixed;
use crate::solve::{Algorithm, Extra, Monitor, Param, Params, Partial, Solved, Status};

const PATHS: Param = Param::whole("paths", 3, (1, 100), "Shortest routes tried before a detour is sought.")
    .no_effect(if_routes_are_fixed);

pub const ALGORITHM: Algorithm = Algorithm {
    name: "direct",
    models: Model::LIGHTPATH,
    summary: "No grooming: each node pair gets lightpaths of its own.",
    params: &[PATHS],
    extras: &[Extra::Reserved, Extra::Stretch, Extra::GroomingNodes],
    uses: &[],
    accepts: |_, _| Ok(()),
    solve,
};

struct Lighting<'a> {
    problem: &'a Problem,
    arcs: Arcs,
    spectrum: Spectrum,
    by_km: Router<'a>,
}

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    let (router, requests) = (Router::new(problem, Metric::Links), problem.requests());
    monitor.begin_construction(requests);
    let routes_of = |demand: &Demand| match monitor.expired() {
        true => Err(Reason::Stopped),
        false => router.routes(demand, Some(1), params.whole(&PATHS) as usize),
    };
    let (unrouted, mut pairs) = (bundle::pairs(problem, false), Vec::new());
    for pair in &unrouted {
        monitor.report(|| Status::finding_paths(pairs.len(), unrouted.len()));
        pairs.push((routes_of(&problem[pair[0]]), pair));
    }
    // Long routes are the hardest to fit.
    pairs.sort_by_key(|(routes, _)| Reverse(routes.as_ref().map_or(0, |routes| routes[0].links.len())));

    let arcs = Arcs::new(problem);
    let mut lighting =
        Lighting { problem, spectrum: Spectrum::new(&arcs), arcs, by_km: Router::new(problem, Metric::Kilometres) };
    let (mut plan, mut wavelengths, mut placed, mut tried) = (Plan::default(), BTreeSet::new(), 0, 0);
    for (mut routes, pair) in pairs {
        for bundle in bundle::pack(problem, pair) {
            let found = routes
                .as_ref()
                .map_err(Clone::clone)
                .and_then(|routes| lighting.find(&problem[pair[0]], routes, monitor));
            match found {
                Ok((path, wavelength)) => {
                    lighting.light(path, wavelength, &bundle, &mut plan);
                    wavelengths.insert(wavelength);
                    placed += bundle.requests();
                }
                Err(reason) => {
                    bundle.leave_out(&reason, &mut plan);
                    routes = Err(reason);
                }
            }
            tried += bundle.requests();
            let cost = Cost::whole(match problem.rules().model == Model::Ports {
                true => PORTS_PER_LIGHTPATH * plan.pipes.len() as u64,
                false => wavelengths.len() as u64,
            });
            monitor.advance(tried, requests, || Status::building("placing", Partial { cost, placed, requests }));
        }
    }
    Ok(plan)
}

impl Lighting<'_> {
    /// The lowest wavelength that any of the routes has free, or else a detour.
    fn find(&self, demand: &Demand, routes: &[Path], monitor: &Monitor) -> Result<(Path, u32), Reason> {
        if monitor.expired() {
            return Err(Reason::Stopped);
        }
        let fits = routes.iter().filter_map(|path| Some((path, self.spectrum.first_fit(self.arcs.along(path))?)));
        if let Some((path, wavelength)) = fits.min_by_key(|&(_, wavelength)| wavelength) {
            return Ok((path.clone(), wavelength));
        }
        let detour = |wavelength| {
            let path = self
                .by_km
                .detour(demand, |from, link| self.spectrum.is_free(self.arcs.leaving(from, link), wavelength))?;
            let length = path.length(self.problem.network());
            let is_short = self.by_km.longest_chain(demand).is_none_or(|longest| length <= longest);
            (is_short && self.problem.rules().within_reach(length)).then_some((path, wavelength))
        };
        let is_full = |arc| self.spectrum.is_full(arc);
        let detours = (0..=self.spectrum.span()).filter_map(detour);
        detours.min_by_key(|(path, _)| path.links.len()).ok_or_else(|| blocked(routes.iter(), &self.arcs, is_full))
    }

    fn light(&mut self, path: Path, wavelength: u32, bundle: &Bundle, plan: &mut Plan) {
        self.spectrum.take(self.arcs.along(&path), wavelength);
        let from = path.source();
        let lightpath = plan.add_lightpath(from, path.links, wavelength);
        bundle.ride(self.problem, from, &[lightpath], plan);
    }
}
