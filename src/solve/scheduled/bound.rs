//! Counting bounds.

use std::collections::{BTreeMap, HashMap};

use super::instance::Instance;
use crate::domain::{Cost, Demand, DemandRow, DemandSet, Model, NodeIx, Problem, Rate, Rules};
use crate::routing::{Metric, Router};
use crate::solve::OwnFigure;
use crate::solve::grooming;
use crate::solve::lightpath::PORTS_PER_LIGHTPATH;

/// A dual feasible function: it weighs requests such that those of one lightpath never weigh more than a whole.
#[derive(Clone, Copy)]
enum Scale {
    /// One for each request.
    Count,
    Rate,
    /// Rounds down to k-ths, since only k requests of over 1/(k+1) fit together (Fekete and Schepers, "New classes
    /// of fast lower bounds for bin packing problems").
    Parts(u64),
}

const PACKING: &[Scale] = &[Scale::Rate, Scale::Parts(1), Scale::Parts(2), Scale::Parts(3)];

impl Scale {
    /// A request's weight, and the whole.
    fn weigh(self, rate: u64, capacity: u64) -> (u64, u64) {
        match self {
            Self::Count => (1, 1),
            Self::Rate => (rate, capacity),
            Self::Parts(k) => {
                let parts = (k + 1) * rate / capacity;
                (parts * if ((k + 1) * rate).is_multiple_of(capacity) { k } else { k + 1 }, k * (k + 1))
            }
        }
    }
}

/// The wholes that a pool needs at its peak, and when that is.
pub struct Peak<Pool> {
    pub pool: Pool,
    pub wholes: u64,
    pub instant: i64,
}

/// The peak of each pool, on the scale that gives the most. A use is a demand that takes so many places in a pool.
fn peaks<'a, Pool: Ord + Copy>(
    problem: &Problem,
    scales: &[Scale],
    uses: impl Iterator<Item = (Pool, &'a Demand, u64)>,
) -> Vec<Peak<Pool>> {
    let (times, capacity) = (problem.demand_set().times(), problem.rules().capacity.bps());
    let mut events = Vec::new();
    for (pool, demand, places) in uses {
        let requests = i64::from(demand.count) * places as i64;
        for part in demand.life.into_iter().flat_map(|life| times.fold(life)) {
            events.extend([(pool, part.start, requests, demand.rate), (pool, part.end, -requests, demand.rate)]);
        }
    }
    events.sort_unstable();
    let peak = |events: &[(Pool, i64, i64, Rate)], scale: Scale| {
        let (mut level, mut peak) = (0, (0, 0));
        for &(_, instant, requests, rate) in events {
            level += i128::from(requests) * i128::from(scale.weigh(rate.bps(), capacity).0);
            peak = peak.max((level, instant));
        }
        Peak {
            pool: events[0].0,
            wholes: (peak.0 as u128).div_ceil(scale.weigh(0, capacity).1.into()) as u64,
            instant: peak.1,
        }
    };
    events
        .chunk_by(|a, b| a.0 == b.0)
        .filter_map(|events| scales.iter().map(|&scale| peak(events, scale)).max_by_key(|peak| peak.wholes))
        .collect()
}

fn total<Pool>(peaks: Vec<Peak<Pool>>) -> u64 {
    peaks.into_iter().map(|peak| peak.wholes).sum()
}

/// The peaks at the sources and at the targets.
fn at_ends(problem: &Problem, scales: &[Scale]) -> [Vec<Peak<NodeIx>>; 2] {
    let ends: [fn(&Demand) -> NodeIx; 2] = [|demand| demand.source, |demand| demand.target];
    ends.map(|end| peaks(problem, scales, problem.demands().iter().map(|demand| (end(demand), demand, 1))))
}

/// The lightpaths that must start, and that must end, at each node.
pub fn lightpaths_at_nodes(problem: &Problem) -> [Vec<Peak<NodeIx>>; 2] {
    at_ends(problem, PACKING)
}

pub fn busiest_instant(problem: &Problem) -> Option<i64> {
    peaks(problem, &[Scale::Rate], problem.demands().iter().map(|demand| ((), demand, 1)))
        .first()
        .map(|peak| peak.instant)
}

/// The peaks between neighbours. Parallel links count as one, since a route does not choose among them.
fn on_routes<'a>(
    problem: &Problem,
    scales: &[Scale],
    routes: impl Iterator<Item = (&'a Demand, &'a [NodeIx])>,
) -> Vec<Peak<(NodeIx, NodeIx)>> {
    let steps = routes.flat_map(|(demand, nodes)| nodes.windows(2).map(move |step| ((step[0], step[1]), demand, 1)));
    peaks(problem, scales, steps)
}

pub fn client_cost(problem: &Problem) -> Cost {
    problem.rules().kappa * at_ends(problem, &[Scale::Count]).map(total).iter().sum()
}

/// The cost of so many lightpaths at the peaks of the nodes and of the arcs.
fn cost(problem: &Problem, [emitters, receivers]: [u64; 2], on_arcs: u64) -> Cost {
    client_cost(problem) + (Cost::whole(1) + problem.rules().kappa) * (emitters + receivers) + Cost::whole(2 * on_arcs)
}

/// A bound that holds for every plan. Where all routes are pinned, it is at least the paper's.
pub fn instant_bound(problem: &Problem) -> Option<Cost> {
    let (router, mut distances) = (Router::new(problem, Metric::Links), HashMap::new());
    let mut links = |demand: &Demand| match &demand.route {
        Some(route) => route.len() as u64 - 1,
        None => distances.entry(demand.source).or_insert_with(|| router.links_from(demand.source))
            [demand.target.index()]
        .into(),
    };
    let travelled = total(peaks(problem, PACKING, problem.demands().iter().map(|demand| ((), demand, links(demand)))));
    let pinned = on_routes(
        problem,
        PACKING,
        problem.demands().iter().filter_map(|demand| Some((demand, demand.route.as_deref()?))),
    );
    Some(with_wavelengths(problem, travelled.max(total(pinned))))
}

/// The bound, given that the peaks of the arcs add up to at least so many.
pub fn with_wavelengths(problem: &Problem, on_arcs: u64) -> Cost {
    let at_once = lightpaths_at_busiest(problem).unwrap_or(0);
    let ends = lightpaths_at_nodes(problem).map(|peaks| total(peaks).max(at_once));
    cost(problem, ends, on_arcs.max(ends[0]).max(ends[1]))
}

/// The traffic of one instant is a problem of the `ports` model, and has that model's bound.
fn lightpaths_at_busiest(problem: &Problem) -> Option<u64> {
    let busiest = busiest_instant(problem)?;
    let (set, mut alive) = (problem.demand_set(), DemandSet::default());
    for row in set.rows() {
        if set.times().holds(row.life()?, busiest) {
            alive.add(DemandRow { start: None, end: None, ..row.clone() }).ok()?;
        }
    }
    let Rules { capacity, max_hops, .. } = *problem.rules();
    let rules = Rules { model: Model::Ports, capacity, max_hops, ..Rules::default() };
    let instant = Problem::new(problem.network().clone().into(), alive.into(), rules).ok()?;
    Some(grooming::instant_bound(&instant).as_f64() as u64 / PORTS_PER_LIGHTPATH)
}

/// The mean of the peak loads, in wavelengths, of the links on these routes, each weighted by itself.
pub fn mean_link_peak<'a>(problem: &Problem, routes: impl Iterator<Item = (&'a Demand, &'a [NodeIx])>) -> u64 {
    let peaks = on_routes(problem, &[Scale::Rate], routes);
    peaks.iter().map(|peak| peak.wholes.pow(2)).sum::<u64>() / total(peaks).max(1)
}

/// The bound of Doumith and Gagnaire, section VI-A: every link and every end node is packed without a gap.
/// It holds only for plans that keep to its routes.
#[derive(Debug, Clone, Copy)]
pub struct FixedRouteBound(pub Cost);

impl FixedRouteBound {
    /// `routes` holds the nodes of each request's route, if it has one.
    pub fn new(instance: &Instance, routes: &[Vec<NodeIx>]) -> Self {
        let mut counts: BTreeMap<_, u32> = BTreeMap::new();
        for (request, route) in instance.requests.iter().zip(routes) {
            *counts.entry((request.demand, &route[..])).or_default() += 1;
        }
        let problem = instance.problem;
        let shares: Vec<_> = counts
            .into_iter()
            .map(|((demand, route), count)| (Demand { count, ..problem[demand].clone() }, route))
            .collect();
        let on_arcs = on_routes(problem, &[Scale::Rate], shares.iter().map(|(demand, route)| (demand, *route)));
        Self(cost(problem, at_ends(problem, &[Scale::Rate]).map(total), total(on_arcs)))
    }

    pub fn figure(self) -> OwnFigure {
        OwnFigure::new("fixed_route_bound", "fixed-route bound", self.0)
    }
}
