//! The paper's Lightpath Routing, and the assignment of wavelengths that it leaves out.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::grooming::{Grooming, Group};
use super::partial;
use super::topology::{Ring, Span};
use crate::domain::{Flow, Plan, Unserved};
use crate::routing::Spectrum;
use crate::routing::blocked;
use crate::solve::{Monitor, Status};

/// The places at which the ring is cut open for the assignment are at most so many.
const MAX_CUTS: usize = 16;

#[derive(Clone, Copy)]
struct Route {
    lightpath: usize,
    span: Span,
    /// Whether it may go the other way round too.
    free: bool,
}

/// Each lightpath that found a wavelength, with its way round.
struct Assignment {
    lit: BTreeMap<usize, (Span, u32)>,
    spectrum: Spectrum,
}

pub fn light(ring: &Ring, grooming: Grooming, examined: u64, monitor: &Monitor) -> Plan {
    let Grooming { lightpaths, groups, mut plan, .. } = grooming;
    let mut routes = Vec::new();
    for (index, lightpath) in lightpaths.iter().enumerate().filter(|(_, lightpath)| lightpath.load > 0) {
        let free = !lightpath.pinned && ring.within_reach(lightpath.span.flipped());
        let span = Span { clockwise: lightpath.span.clockwise || free, ..lightpath.span };
        routes.push(Route { lightpath: index, span, free });
    }
    let busiest = balance(ring, &mut routes, monitor);
    monitor.mark(Status { iteration: examined, ..Status::building("routing", partial(&plan, busiest.into(), ring)) });
    let Assignment { lit, spectrum } = assign(ring, routes, monitor);

    let mut ids = BTreeMap::new();
    for Group { demand, count, chain } in groups.into_iter().filter(|group| group.count > 0) {
        if let Some(&dark) = chain.iter().find(|lightpath| !lit.contains_key(lightpath)) {
            let span = lightpaths[dark].span;
            let ways = [span, span.flipped()].map(|way| ring.path(way));
            let tried = ways.iter().take(if lightpaths[dark].pinned { 1 } else { 2 });
            let reason = blocked(tried, &ring.arcs, |arc| spectrum.is_full(arc));
            plan.unserved.push(Unserved { demand, count, reason });
            continue;
        }
        let mut pipe = |lightpath: usize| {
            *ids.entry(lightpath).or_insert_with(|| {
                let (span, wavelength) = lit[&lightpath];
                let path = ring.path(span);
                plan.add_lightpath(path.source(), path.links, wavelength)
            })
        };
        let pipes = chain.into_iter().map(&mut pipe).collect();
        plan.flows.push(Flow::new(demand, count, pipes));
    }
    plan
}

/// Turns a lightpath round if ⌊(δ⁺ - δ⁻) / 2⌋ is at least 1, until none is left to turn. Returns the busiest link's load.
fn balance(ring: &Ring, routes: &mut [Route], monitor: &Monitor) -> u32 {
    let mut loads = vec![0u32; ring.arcs.count()];
    routes.iter().flat_map(|route| ring.along(route.span)).for_each(|arc| loads[arc] += 1);
    loop {
        let mut turned = false;
        for route in routes.iter_mut().filter(|route| route.free) {
            let peak = |span| ring.along(span).map(|arc| loads[arc]).max().unwrap_or(0);
            if peak(route.span) >= peak(route.span.flipped()) + 2 {
                ring.along(route.span).for_each(|arc| loads[arc] -= 1);
                route.span = route.span.flipped();
                ring.along(route.span).for_each(|arc| loads[arc] += 1);
                turned = true;
            }
        }
        if !turned || monitor.expired() {
            return loads.into_iter().max().unwrap_or(0);
        }
    }
}

/// The best of several first fits: longest first, and clockwise from a cut, which is optimal if nothing crosses it.
fn assign(ring: &Ring, mut routes: Vec<Route>, monitor: &Monitor) -> Assignment {
    let rank = |assignment: &Assignment| (Reverse(assignment.lit.len()), assignment.spectrum.span());
    // Where links have limits of their own, the lowest wavelengths are scarce.
    let ceiling = |span| ring.along(span).map(|arc| ring.arcs.wavelengths(arc)).min();
    routes.sort_by_cached_key(|route| (ceiling(route.span), Reverse(ring.length(route.span))));
    let mut best = first_fit(ring, &routes);
    for cut in (0..ring.len()).step_by(ring.len().div_ceil(MAX_CUTS)).take_while(|_| !monitor.expired()) {
        routes.sort_by_key(|&Route { span, .. }| {
            let start = (if span.clockwise { span.from } else { span.to } + ring.len() - cut) % ring.len();
            (start + ring.length(span) <= ring.len(), start)
        });
        best = std::cmp::min_by_key(best, first_fit(ring, &routes), rank);
    }
    best
}

/// A lightpath that finds no wavelength tries the other way round.
fn first_fit(ring: &Ring, routes: &[Route]) -> Assignment {
    let (mut lit, mut spectrum) = (BTreeMap::new(), Spectrum::new(&ring.arcs));
    for route in routes {
        let mut ways = [route.span].into_iter().chain(route.free.then(|| route.span.flipped()));
        if let Some((span, wavelength)) = ways.find_map(|way| Some((way, spectrum.first_fit(ring.along(way))?))) {
            spectrum.take(ring.along(span), wavelength);
            lit.insert(route.lightpath, (span, wavelength));
        }
    }
    Assignment { lit, spectrum }
}
