//! The routing phase, which comes before grooming: the pinned route or else the shortest, and a detour once it is full.

use super::base::BaseSpans;
use super::spans::{Spans, Stretch};
use super::stage::Rider;
use crate::domain::{Demand, DemandIx, LinkIx, Problem, Reason, Unserved};
use crate::routing::{Arcs, Metric, Path, Router};
use crate::solve::{Failure, Monitor, Status};

pub struct Routes<'a> {
    pub problem: &'a Problem,
    pub spans: Spans<'a>,
    /// Requests by demand and route. The links have room for them all if no pipe is wasted.
    pub riders: Vec<Rider>,
    pub unserved: Vec<Unserved>,
    pub base: BaseSpans<'a>,
}

pub fn too_many() -> Failure {
    Failure("the routes are too many and too long to list their pipes; plan the network in parts".into())
}

/// Per arc, the most pipes of a layer that fit in whole pipes of the top one. Layer 0 is the wavelengths.
pub fn pipe_limits(problem: &Problem, arcs: &Arcs, layer: usize) -> Vec<u64> {
    let rules = problem.rules();
    let top = rules.width(rules.layers.len());
    let limit = |arc| problem.wavelengths(arcs.link(arc)).map_or(u64::from(u32::MAX), |limit| u64::from(limit) / top);
    (0..arcs.count()).map(|arc| limit(arc) * (top / rules.width(layer))).collect()
}

/// Names the links among `tried` that `is_full`.
pub fn full_links(arcs: &Arcs, tried: impl Iterator<Item = usize>, is_full: impl Fn(usize) -> bool) -> Reason {
    let mut links: Vec<LinkIx> = tried.filter(|&arc| is_full(arc)).map(|arc| arcs.link(arc)).collect();
    links.sort_unstable();
    links.dedup();
    Reason::Full(links)
}

impl<'a> Routes<'a> {
    /// `longest` is the most links that a pipe may have.
    pub fn new(problem: &'a Problem, longest: usize, monitor: &Monitor) -> Result<Self, Failure> {
        let (riders, unserved, base) = Default::default();
        let mut routes = Self { problem, spans: Spans::new(problem, longest), riders, unserved, base };
        let routers = [Metric::Links, Metric::Kilometres].map(|metric| Router::new(problem, metric));
        let mut free = pipe_limits(problem, &routes.spans.arcs, 0);
        let mut order: Vec<DemandIx> = problem.demand_indices().collect();
        // Those with the least choice go first.
        order.sort_by_key(|&demand| (problem[demand].route.is_none(), problem[demand].max_hops.unwrap_or(u32::MAX)));
        for (done, &demand) in order.iter().enumerate() {
            monitor.report(|| Status::finding_paths(done, order.len()));
            let mut left = problem[demand].count;
            while left > 0 {
                match routes.open_path(&routers, &problem[demand], &free, longest, monitor) {
                    Ok(path) => left -= routes.take(demand, left, &path, &mut free)?,
                    Err(reason) => routes.unserved.push(Unserved { demand, count: std::mem::take(&mut left), reason }),
                }
            }
        }
        Ok(routes)
    }

    fn open_path(
        &self,
        routers: &[Router; 2],
        demand: &Demand,
        free: &[u64],
        longest: usize,
        monitor: &Monitor,
    ) -> Result<Path, Reason> {
        if monitor.expired() {
            return Err(Reason::Stopped);
        }
        let (arcs, network, rules) = (&self.spans.arcs, self.problem.network(), self.problem.rules());
        let keeps_hops = |path: &Path| {
            let hops = path.fewest_hops(network, rules);
            hops.is_some_and(|hops| demand.allows_hops(hops.max(path.links.len().div_ceil(longest))))
        };
        let shortest = routers[0].routes(demand, demand.max_hops, 1)?.swap_remove(0);
        if !keeps_hops(&shortest) {
            return Err(Reason::Other("its route has more links than it may take hops; raise max_hops".into()));
        }
        if arcs.along(&shortest).all(|arc| free[arc] > 0) {
            return Ok(shortest);
        }
        let detour = |router: &Router| router.detour(demand, |from, link| free[arcs.leaving(from, link)] > 0);
        let found = routers.iter().filter_map(detour).find(keeps_hops);
        found.ok_or_else(|| full_links(arcs, arcs.along(&shortest), |arc| free[arc] == 0))
    }

    /// Sends as many of `wanted` requests along the path as it has wavelengths for.
    fn take(&mut self, demand: DemandIx, wanted: u32, path: &Path, free: &mut [u64]) -> Result<u32, Failure> {
        let route: Stretch = self.spans.add(path).ok_or_else(too_many)?;
        let arcs = self.spans.arcs(route);
        let count = arcs.iter().fold(u64::from(wanted), |count, &arc| count.min(free[arc]));
        arcs.iter().for_each(|&arc| free[arc] -= count);
        let hops = self.problem[demand].max_hops.map_or(route.links(), |limit| route.links().min(limit as usize));
        self.riders.push(Rider { owner: demand.index(), route, count: count as u32, hops });
        Ok(count as u32)
    }
}
