//! The paper's basic MIRCs: one lightpath, or two in a row that through traffic shares with local traffic.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use smallvec::{SmallVec, smallvec};

use super::traffic::{Residual, Traffic};
use crate::domain::{NodeIx, Problem, Reason};
use crate::routing::{Arcs, Metric, Path, Router};
use crate::solve::lightpath::PORTS_PER_LIGHTPATH;
use crate::solve::{Monitor, Status};

/// A path, and where it is cut into lightpaths.
pub struct Route {
    pub path: usize,
    /// Places in the path's nodes, from the first to the last.
    stops: SmallVec<[usize; 3]>,
}

impl Route {
    /// Each lightpath's places in the path's links.
    pub fn legs(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.stops.windows(2).map(|stops| stops[0]..stops[1])
    }
}

/// The groups that may ride a route.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Riders {
    pub through: Vec<usize>,
    /// Per lightpath, those that ride it alone; none if there is only one lightpath.
    pub local: Vec<Vec<usize>>,
    /// Whether the reach forbids a single lightpath.
    pub regenerated: bool,
}

/// Routes with the same riders are worth the same, and so are priced together.
pub struct Shape {
    pub riders: Riders,
    /// Shortest first.
    pub routes: Vec<usize>,
}

/// Room for a group on one lightpath of a route, or on all of them.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ride {
    pub group: usize,
    pub leg: Option<usize>,
    pub volume: u64,
}

pub type Rides = SmallVec<[Ride; 3]>;

/// A MIRC, the paper's minimal independent routing configuration.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pattern {
    pub route: usize,
    pub rides: Rides,
}

impl Pattern {
    /// Removes its traffic, if all of it is still there: if it is proper.
    pub fn take(&self, left: &mut Residual) -> bool {
        let proper = self.rides.iter().all(|ride| left.fill(ride.group, ride.volume) == ride.volume);
        self.rides.iter().filter(|_| proper).for_each(|ride| left.take(ride.group, ride.volume));
        proper
    }
}

/// An IRC, or independent routing configuration: patterns with no arc in common, which fit on one wavelength.
pub type Configuration = Vec<Pattern>;

pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub traffic: &'a Traffic,
    pub arcs: Arcs,
    pub capacity: u64,
    pub paths: Vec<Path>,
    /// Per pair, its places in `paths`.
    pub paths_of: Vec<Result<Range<usize>, Reason>>,
    pub routes: Vec<Route>,
    pub shapes: Vec<Shape>,
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem, traffic: &'a Traffic, most_paths: usize, monitor: &Monitor) -> Self {
        let (network, rules, router) = (problem.network(), problem.rules(), Router::new(problem, Metric::Links));
        let sample = |group: usize| &problem[traffic.pairs[traffic.groups[group].pair][0]];
        let ends = |a: NodeIx, b: NodeIx| if rules.duplex { (a.min(b), a.max(b)) } else { (a, b) };
        let mut between: BTreeMap<_, Vec<usize>> = BTreeMap::new();
        for group in 0..traffic.groups.len() {
            between.entry(ends(sample(group).source, sample(group).target)).or_default().push(group);
        }
        let riding = |nodes: &[NodeIx], hops: usize| -> Vec<usize> {
            let keeps = |pin: &Vec<NodeIx>| pin == nodes || pin.iter().rev().eq(nodes);
            let may =
                |&group: &usize| sample(group).allows_hops(hops) && sample(group).route.as_ref().is_none_or(keeps);
            between.get(&ends(nodes[0], nodes[nodes.len() - 1])).into_iter().flatten().copied().filter(may).collect()
        };

        let (mut paths, mut paths_of, mut routes, mut seen) = (Vec::new(), Vec::new(), Vec::new(), BTreeSet::new());
        let mut shapes: BTreeMap<Riders, Vec<usize>> = BTreeMap::new();
        for demand in traffic.pairs.iter().map(|pair| &problem[pair[0]]) {
            monitor.report(|| Status::finding_paths(paths_of.len(), traffic.pairs.len()));
            let first = paths.len();
            let found = if monitor.expired() {
                Err(Reason::Stopped)
            } else {
                router.routes(demand, demand.max_hops, most_paths)
            };
            paths_of.push(found.map(|found| paths.extend(found)).map(|()| first..paths.len()));
            for (index, path) in paths.iter().enumerate().skip(first).filter(|&(_, path)| seen.insert(path.clone())) {
                let regenerated = !rules.within_reach(path.length(network));
                for stops in cuts(problem, path) {
                    let legs = stops.windows(2).filter(|_| stops.len() > 2);
                    let local: Vec<_> = legs.map(|leg| riding(&path.nodes[leg[0]..=leg[1]], 1)).collect();
                    let through = riding(&path.nodes, stops.len() - 1);
                    let minimal = stops.len() == 2 || regenerated || local.iter().any(|riders| !riders.is_empty());
                    if minimal && !through.is_empty() {
                        shapes.entry(Riders { through, local, regenerated }).or_default().push(routes.len());
                        routes.push(Route { path: index, stops });
                    }
                }
            }
        }
        shapes.values_mut().for_each(|own| own.sort_by_key(|&route| paths[routes[route].path].links.len()));
        let shapes = shapes.into_iter().map(|(riders, routes)| Shape { riders, routes }).collect();
        let (arcs, capacity) = (Arcs::new(problem), rules.capacity.bps());
        Self { problem, traffic, arcs, capacity, paths, paths_of, routes, shapes }
    }

    pub fn path(&self, route: usize) -> &Path {
        &self.paths[self.routes[route].path]
    }

    pub fn along(&self, route: usize) -> impl Iterator<Item = usize> + Clone {
        self.arcs.along(self.path(route))
    }

    pub fn ports<'p>(&self, patterns: impl IntoIterator<Item = &'p Pattern>) -> u64 {
        patterns.into_iter().map(|pattern| PORTS_PER_LIGHTPATH * self.routes[pattern.route].legs().len() as u64).sum()
    }

    /// The configuration can take only a wavelength below this.
    pub fn ceiling(&self, configuration: &Configuration) -> u32 {
        let arcs = configuration.iter().flat_map(|pattern| self.along(pattern.route));
        arcs.map(|arc| self.arcs.wavelengths(arc)).min().unwrap_or(u32::MAX)
    }
}

/// The ways to cover a path with one or two lightpaths within reach, or else one way with as few as possible.
fn cuts(problem: &Problem, path: &Path) -> Vec<SmallVec<[usize; 3]>> {
    let (rules, end) = (problem.rules(), path.links.len());
    let lengths = || path.links.iter().map(|&link| problem.network()[link].length());
    let fits = |&stop: &usize| {
        rules.within_reach(lengths().take(stop).sum()) && rules.within_reach(lengths().skip(stop).sum())
    };
    let mut cuts: Vec<_> = (1..end).filter(fits).map(|stop| smallvec![0, stop, end]).collect();
    cuts.extend(Some(path.stops(problem.network(), rules).into()).filter(|fewest: &SmallVec<_>| fewest.len() != 3));
    cuts
}
