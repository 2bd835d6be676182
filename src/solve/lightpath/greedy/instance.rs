//! The paper's preprocessing (section III): aggregation, candidate paths and the sort orders.

use std::collections::HashMap;

use super::{AGGREGATION, ORDER};
use crate::domain::{
    Demand, DemandIx, InputResult, Length, LinkIx, NodeIx, Pipe, PipeId, Problem, Reason, refuse, text,
};
use crate::routing::{Arcs, Metric, Path, Router};
use crate::solve::bundle::{self, Bundle};
use crate::solve::choice;
use crate::solve::{Monitor, Params, Status};

/// The most requests that are placed one by one; each takes some two hundred bytes.
const MAX_SINGLE_REQUESTS: u64 = 2_000_000;

choice!(Aggregation { Maximal = "maximal", Partial = "partial", None = "none" });

choice!(Order { LongFirst = "l-d", ShortFirst = "l+d", LargeThenShort = "dl+", LargeThenLong = "dl-" });

/// One link of a candidate route.
#[derive(Debug, Clone, Copy)]
pub struct Span {
    pub arc: usize,
    /// The end of the link by which the route enters: 0 for `a`, 1 for `b`.
    pub entry: usize,
    pub length: Length,
}

impl Span {
    pub fn exit(self) -> usize {
        1 - self.entry
    }
}

#[derive(Debug)]
pub struct Route {
    pub path: Path,
    pub spans: Vec<Span>,
}

/// What the demands of one node pair, pin and hop limit share.
#[derive(Debug)]
pub struct Pair {
    pub routes: Result<Vec<Route>, Reason>,
    pub max_hops: u32,
}

/// What the paper calls a request once aggregation is done.
#[derive(Debug, Clone)]
pub struct Load {
    pub pair: usize,
    pub bundle: Bundle,
    /// Whether it fills a wavelength, and so is never groomed with others: the paper's tunnel.
    pub tunnel: bool,
    /// Set if this load stands for all that rides a lightpath of the base. Its limit of one hop keeps that uncut.
    pub base_wavelength: Option<u32>,
}

pub struct Instance<'a> {
    pub problem: &'a Problem,
    pub arcs: Arcs,
    pub capacity: u64,
    pub pairs: Vec<Pair>,
    pub order: Order,
}

pub fn accepts(problem: &Problem, params: &Params) -> InputResult<()> {
    if params.choice::<Aggregation>(&AGGREGATION) != Aggregation::Maximal && problem.requests() > MAX_SINGLE_REQUESTS {
        let most = text::grouped(MAX_SINGLE_REQUESTS);
        refuse!("at most {most} requests can be placed one by one; set the parameter aggregation=maximal");
    }
    Ok(())
}

pub fn if_nothing_to_aggregate(problem: &Problem, _: &Params) -> Option<&'static str> {
    let is_alone = |demands: &Vec<DemandIx>| matches!(demands[..], [demand] if problem[demand].count == 1);
    bundle::pairs(problem, true).iter().all(is_alone).then_some("no node pair has two requests")
}

pub fn if_no_tunnels(problem: &Problem, params: &Params) -> Option<&'static str> {
    let has_tunnel = |demands: &Vec<DemandIx>| {
        let is_full = fills_a_wavelength(problem, demands);
        match params.choice(&AGGREGATION) {
            Aggregation::None => demands.iter().any(|&demand| is_full(&Bundle::single(problem, demand))),
            Aggregation::Maximal | Aggregation::Partial => bundle::pack(problem, demands).iter().any(is_full),
        }
    };
    (!bundle::pairs(problem, true).iter().any(has_tunnel)).then_some("no load fills a wavelength to make a tunnel")
}

/// The test for a tunnel among a pair's demands. Where rates do not divide the capacity, full means that no request
/// would fit beside it.
fn fills_a_wavelength(problem: &Problem, demands: &[DemandIx]) -> impl Fn(&Bundle) -> bool + use<> {
    let smallest = demands.iter().map(|&demand| problem[demand].rate.bps()).min().unwrap_or(0);
    let capacity = problem.rules().capacity.bps();
    move |bundle| bundle.load + smallest > capacity
}

/// The lightpaths of the base that stay, each with its wavelength and its load.
fn base_lightpaths(problem: &Problem) -> Vec<(Path, u32, u64)> {
    let Some(base) = problem.base() else { return Vec::new() };
    let mut loads: HashMap<PipeId, u64> = HashMap::new();
    for flow in &base.kept.flows {
        let load = problem[flow.demand].rate.bps() * u64::from(flow.count);
        flow.pipes.iter().for_each(|&id| *loads.entry(id).or_default() += load);
    }
    let lightpath = |pipe: &Pipe| (Path::of(pipe, problem.network()), pipe.wavelength.unwrap_or(0), loads[&pipe.id]);
    base.kept.pipes.iter().map(lightpath).collect()
}

/// The path as a route of the demand, if it is one.
fn serving(path: &Path, demand: &Demand, problem: &Problem) -> Option<Path> {
    let path = match (path.source(), path.target()) {
        ends if ends == (demand.source, demand.target) => path.clone(),
        ends if ends == (demand.target, demand.source) && problem.rules().duplex => path.reversed(),
        _ => return None,
    };
    demand.route.as_ref().is_none_or(|pin| *pin == path.nodes).then_some(path)
}

impl<'a> Instance<'a> {
    /// The instance, and its loads in the order of placing.
    pub fn new(problem: &'a Problem, params: &Params, paths: usize, monitor: &Monitor) -> (Self, Vec<Load>) {
        let (arcs, capacity) = (Arcs::new(problem), problem.rules().capacity.bps());
        let mut instance = Self { problem, arcs, capacity, pairs: Vec::new(), order: params.choice(&ORDER) };
        let router = Router::new(problem, Metric::Links);
        let aggregation = params.choice(&AGGREGATION);
        let (mut loads, lit) = (Vec::new(), base_lightpaths(problem));
        let pairs = bundle::pairs(problem, true);
        for (pair, demands) in pairs.iter().enumerate() {
            monitor.report(|| Status::finding_paths(pair, pairs.len()));
            let first = &problem[demands[0]];
            let paths =
                if monitor.expired() { Err(Reason::Stopped) } else { router.routes(first, first.max_hops, paths) };
            let longest = router.longest_chain(first);
            let is_short = |path: &Path| longest.is_none_or(|longest| path.length(problem.network()) <= longest);
            let paths = paths.map(|mut paths| {
                let in_base = lit.iter().filter_map(|(path, ..)| serving(path, first, problem));
                paths.extend(in_base.filter(|path| !paths.contains(path) && is_short(path)).collect::<Vec<_>>());
                paths
            });
            let routes = paths.map(|paths| paths.into_iter().map(|path| instance.route(path)).collect());
            instance.pairs.push(Pair { routes, max_hops: first.max_hops.unwrap_or(u32::MAX) });
            let is_full = fills_a_wavelength(problem, demands);
            let load = |bundle: Bundle| Load { pair, tunnel: is_full(&bundle), bundle, base_wavelength: None };
            for packed in bundle::pack(problem, demands).into_iter().map(load) {
                match aggregation {
                    Aggregation::Maximal => loads.push(packed),
                    Aggregation::Partial if packed.tunnel => loads.push(packed),
                    Aggregation::Partial | Aggregation::None => {
                        for &(demand, count) in &packed.bundle.parts {
                            loads.extend((0..count).map(|_| load(Bundle::single(problem, demand))));
                        }
                    }
                }
            }
        }
        loads.sort_by_key(|load| instance.rank(load));
        let base_loads = lit.into_iter().map(|(path, wavelength, load)| {
            instance.pairs.push(Pair { routes: Ok(vec![instance.route(path)]), max_hops: 1 });
            let (pair, bundle) = (instance.pairs.len() - 1, Bundle { load, ..Bundle::default() });
            Load { pair, bundle, tunnel: false, base_wavelength: Some(wavelength) }
        });
        let loads = base_loads.chain(loads).collect();
        (instance, loads)
    }

    fn route(&self, path: Path) -> Route {
        let span = |(&node, &link): (&NodeIx, &LinkIx)| {
            let fibre = &self.problem.network()[link];
            Span { arc: self.arcs.leaving(node, link), entry: usize::from(fibre.a != node), length: fibre.length() }
        };
        Route { spans: path.nodes.iter().zip(&path.links).map(span).collect(), path }
    }

    /// A load's candidate routes; none if no plan can serve it.
    pub fn routes(&self, load: &Load) -> &[Route] {
        self.pairs[load.pair].routes.as_deref().unwrap_or_default()
    }

    /// A load's key in the chosen order, with tunnels first.
    pub fn rank(&self, load: &Load) -> (bool, i64, i64) {
        let length = self.routes(load).first().map_or(0, |route| route.spans.len() as i64);
        let size = if load.tunnel { 0 } else { load.bundle.load as i64 };
        let (major, minor) = match self.order {
            Order::ShortFirst => (length, -size),
            Order::LongFirst => (-length, -size),
            Order::LargeThenShort => (-size, length),
            Order::LargeThenLong => (-size, -length),
        };
        (!load.tunnel, major, minor)
    }

    /// The node at one end of an arc's link.
    pub fn end(&self, arc: usize, side: usize) -> NodeIx {
        let link = &self.problem.network()[self.arcs.link(arc)];
        [link.a, link.b][side]
    }
}
