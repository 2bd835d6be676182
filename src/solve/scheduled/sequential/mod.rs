//! The sequential algorithm of Doumith and Gagnaire, "Traffic Grooming in Multi-Layer WDM Networks: Meta-Heuristics
//! versus Sequential Algorithms", section V-B.

mod weights;

use std::collections::HashSet;
use std::ops::Range;

use super::bound::mean_link_peak;
use super::builder::PlanBuilder;
use super::graph::{Graph, Hop, Query};
use super::instance::{Instance, accepts};
use super::track::TrackIx;
use crate::domain::{Model, Problem};
use crate::routing::Path;
use crate::solve::{Algorithm, Monitor, OwnFigure, Param, Params, Solved, Status};
use weights::RequestWeights;

const END_WEIGHT: Param =
    Param::real("end_weight", 2.0, (0.0, 1e6), "The weight of the b and e edges, which begin and end a lightpath.");
const CONGESTION: Param = Param::whole(
    "congestion",
    0,
    (0, 1_000_000),
    "The first limit on congestion. 0 is the links' mean peak load on shortest routes.",
);

pub const ALGORITHM: Algorithm = Algorithm {
    name: "sequential",
    models: &[Model::Scheduled],
    summary: "Routes and grooms requests as they arrive, under a rising congestion limit (Doumith, Gagnaire).",
    params: &[END_WEIGHT, CONGESTION],
    extras: &[],
    uses: &[],
    accepts,
    solve,
};

struct Sequential<'a> {
    builder: PlanBuilder<'a>,
    graph: Graph,
    /// Per node, the tracks that start there.
    leaving: Vec<Vec<TrackIx>>,
    end_weight: f64,
}

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    monitor.begin_construction(problem.requests());
    let instance = Instance::new(problem);
    let mut builder = PlanBuilder::new(&instance);
    // Per demand: its requests that are not routed yet, and its shortest route.
    let (mut waiting, mut first): (Vec<(Range<usize>, Path)>, _) = (Vec::new(), 0);
    for (sought, demand) in problem.demands().iter().enumerate().take_while(|_| !monitor.expired()) {
        monitor.report(|| Status::finding_paths(sought, problem.demands().len()));
        let requests = first..first + demand.count as usize;
        first = requests.end;
        match instance.router.routes(demand, demand.max_hops, 1) {
            Ok(mut routes) => waiting.push((requests, routes.swap_remove(0))),
            Err(reason) => builder.left_out[requests].fill(Some(reason)),
        }
    }
    waiting.sort_by_key(|(requests, _)| instance.demand(requests.start).life.map(|life| life.start));

    let leaving = vec![Vec::new(); instance.nodes()];
    let mut sequential = Sequential { builder, graph: Graph::default(), leaving, end_weight: params.real(&END_WEIGHT) };
    let first_limit = match params.whole(&CONGESTION) {
        0 => mean_link_peak(
            problem,
            waiting.iter().map(|(requests, route)| (instance.demand(requests.start), &route.nodes[..])),
        )
        .max(1),
        given => given,
    };
    for congestion in first_limit as u32.. {
        monitor.describe([
            OwnFigure::new("first_limit", "first congestion limit", first_limit),
            OwnFigure::new("last_limit", "last congestion limit", u64::from(congestion)),
        ]);
        waiting.retain_mut(|(requests, _)| {
            while requests.start < requests.end && !monitor.expired() && sequential.place(requests.start, congestion) {
                requests.start += 1;
                sequential.builder.report(monitor);
            }
            requests.start < requests.end
        });
        // If the limit was not reached, raising it lets nothing more in.
        if waiting.is_empty() || sequential.builder.ports.congestion() < congestion || monitor.expired() {
            break;
        }
        monitor.checkpoint(|| sequential.builder.plan());
    }
    let mut builder = sequential.builder;
    for (requests, route) in waiting.into_iter().take_while(|_| !monitor.expired()) {
        let reason = builder.ports.blocked(requests.start, &route);
        builder.left_out[requests].fill(Some(reason));
    }
    Ok(builder.finish(monitor))
}

impl Sequential<'_> {
    fn place(&mut self, request: usize, congestion: u32) -> bool {
        let (builder, instance) = (&self.builder, self.builder.instance);
        let mut lightest = |leaving| {
            let weights = RequestWeights { builder, leaving, request, congestion, end: self.end_weight };
            self.graph.chain(instance, Query::of(instance.demand(request)), &weights).map(<[Hop]>::to_vec)
        };
        let Some(chain) = lightest(&self.leaving) else { return false };
        // Two hops on one arc might each count on its last wavelength.
        let is_sound = |chain: &Vec<Hop>| {
            let paths = chain.iter().map(|hop| hop.track.map_or(&hop.path, |track| builder.path(track)));
            let mut taken = HashSet::new();
            paths.flat_map(|path| instance.arcs.along(path)).all(|arc| taken.insert(arc))
        };
        let Some(chain) = Some(chain).filter(is_sound).or_else(|| lightest(&[]).filter(is_sound)) else { return false };
        for Hop { track, path } in chain {
            let track = track.unwrap_or_else(|| self.open(&path));
            self.join(request, track);
        }
        true
    }

    fn open(&mut self, path: &Path) -> TrackIx {
        let track = self.builder.open(path);
        self.leaving[path.source().index()].push(track);
        track
    }

    /// Rides a track while it has room, and a new one on the same route while it has none.
    fn join(&mut self, request: usize, track: TrackIx) {
        let instance = self.builder.instance;
        let (rider, mut overflow) = (&instance.requests[request], None);
        let loads = rider.life.spans().iter().flat_map(|&span| self.builder.tracks[track as usize].loads(span));
        for (part, load) in loads.collect::<Vec<_>>() {
            let carrier = match load + rider.rate <= instance.capacity {
                true => track,
                false => *overflow.get_or_insert_with(|| self.open(&self.builder.path(track).clone())),
            };
            self.builder.ride(request, carrier, part);
        }
    }
}
