//! The heuristics that groom two demands at a time, from Doumith and Gagnaire, "Traffic Grooming in Multi-Layer WDM
//! Networks: Meta-Heuristics versus Sequential Algorithms", section V-A.

mod pairs;
mod pieces;
#[cfg(test)]
mod tests;

use rand::seq::IndexedRandom;

use super::bound::FixedRouteBound;
use super::instance::{self, Instance};
use crate::domain::{Cost, InputResult, Model, NodeIx, Plan, Problem, Reason, refuse};
use crate::routing::Path;
use crate::solve::no_effect::if_routes_are_fixed;
use crate::solve::{Algorithm, Allowance, Failure, Monitor, OwnFigure, Param, Params, Partial, Solved, Status};
use pairs::Pairs;
use pieces::{Pair, Pieces};

/// The pairs that are tried between two reports of progress.
const PAIRS_PER_REPORT: u64 = 64;

const L1: Param = Param::whole(
    "l1",
    100,
    (1, 1_000_000_000),
    "L1: the failures in a row after which step 1 goes on to the next CPL.",
)
.no_effect(|_, params| (params.whole(&N1) == 0).then_some("n1=0 leaves out step 1"));
const L2: Param = Param::whole("l2", 1000, (0, 1_000_000_000), "L2: the failures in a row that end step 2.");
const N1: Param = Param::whole("n1", 1, (0, 1_000_000), "N1: how often step 1 is run.");
const SAMPLE: Param = Param::whole(
    "sample",
    20,
    (1, 10_000),
    "Random pairs of one CPL, of which the one with the most ends and time in common is tried.",
)
.no_effect(|_, params| (params.whole(&N1) + params.whole(&L2) == 0).then_some("n1=0 and l2=0 leave no pair to try"));
const PATHS: Param =
    Param::whole("paths", 1, (1, 100), "Each request takes one of so many shortest routes, at random.")
        .no_effect(if_routes_are_fixed);

pub const ITERATIVE_GREEDY: Algorithm = Algorithm {
    name: "iterative-greedy",
    models: &[Model::Scheduled],
    summary: "Grooms pairs of demands, from the longest common path down (Doumith, Gagnaire).",
    params: &[L1, L2, N1, SAMPLE, PATHS],
    extras: &[],
    uses: &[Allowance::Iterations, Allowance::Seed],
    accepts,
    solve: |problem, params, monitor| {
        solve(problem, params, params.whole(&SAMPLE), monitor, |run| iterate(run, params))
    },
};

pub const GREEDY1: Algorithm = Algorithm {
    name: "greedy1",
    summary: "Of all pairs that lower the cost, grooms one with the longest common path (Doumith, Gagnaire).",
    params: &[PATHS],
    solve: |problem, params, monitor| {
        solve(problem, params, 1, monitor, |run| run.groom("grooming", u64::MAX, Pairs::draw_longest))
    },
    ..ITERATIVE_GREEDY
};

pub const GREEDY2: Algorithm = Algorithm {
    name: "greedy2",
    summary: "Grooms any pair that lowers the cost, in random order (Doumith, Gagnaire).",
    solve: |problem, params, monitor| {
        solve(problem, params, 1, monitor, |run| run.groom("grooming", u64::MAX, Pairs::draw_any))
    },
    ..GREEDY1
};

fn accepts(problem: &Problem, params: &Params) -> InputResult<()> {
    if !problem.rules().rearrange {
        refuse!("grooming in pairs moves live requests to other lightpaths; set rearrange=true, or choose sequential");
    }
    instance::accepts(problem, params)
}

fn iterate(run: &mut Run, params: &Params) -> Result<(), Failure> {
    for round in (1..=params.whole(&N1)).take_while(|_| !run.monitor.expired()) {
        for length in (1..=run.pairs.longest()).rev() {
            let phase = format!("step 1 ({round}), CPL {length}");
            run.groom(&phase, params.whole(&L1), |pairs, pieces| pairs.draw(pieces, length))?;
        }
    }
    run.groom("step 2", params.whole(&L2), Pairs::draw_longest)
}

struct Run<'a> {
    monitor: &'a Monitor,
    pieces: Pieces<'a>,
    pairs: Pairs,
    /// The requests that have a route and no wavelengths on it yet.
    waiting: Vec<(usize, Path)>,
    /// Per request, the nodes of the route that it was placed on.
    routes: Vec<Vec<NodeIx>>,
    placed: u64,
    bound: FixedRouteBound,
    /// The cost before any pair was groomed, if all requests had a place then.
    ungroomed: Option<Cost>,
    /// The pairs that have been tried, and those that were groomed.
    tried: u64,
    groomed: u64,
}

fn solve(
    problem: &Problem,
    params: &Params,
    sample: u64,
    monitor: &Monitor,
    strategy: impl Fn(&mut Run) -> Result<(), Failure>,
) -> Solved {
    monitor.begin_construction(problem.requests());
    let instance = Instance::new(problem);
    let mut run = Run::new(&instance, params.whole(&PATHS) as usize, sample, monitor);
    // Grooming frees wavelengths, which may let in requests that found none.
    while run.admit() {
        monitor.announce(run.status("listing pairs"));
        run.pairs.update(&run.pieces, monitor)?;
        strategy(&mut run)?;
    }
    monitor.announce(run.status("done"));
    Ok(run.plan())
}

impl<'a> Run<'a> {
    /// Gives each request its route.
    fn new(instance: &'a Instance<'a>, paths: usize, sample: u64, monitor: &'a Monitor) -> Self {
        let (mut pieces, mut rng, mut waiting) = (Pieces::new(instance), monitor.rng(), Vec::new());
        let routes = vec![Vec::new(); instance.requests.len()];
        for request in (0..routes.len()).take_while(|_| !monitor.expired()) {
            monitor.report(|| Status::finding_paths(request, routes.len()));
            let demand = instance.demand(request);
            let found = instance.router.routes(demand, demand.max_hops, paths);
            match found.and_then(|paths| paths.choose(&mut rng).cloned().ok_or(Reason::NoPath)) {
                Ok(path) => waiting.push((request, path)),
                Err(reason) => pieces.left_out[request] = Some(reason),
            }
        }
        let (pairs, bound) = (Pairs::new(instance.arcs.count(), sample, rng), FixedRouteBound::new(instance, &routes));
        Self { monitor, pieces, pairs, waiting, routes, placed: 0, bound, ungroomed: None, tried: 0, groomed: 0 }
    }

    /// Places the waiting requests that find wavelengths, without grooming, and says whether there were any.
    fn admit(&mut self) -> bool {
        let (before, instance) = (self.placed, self.pieces.instance);
        let mut waiting = std::mem::take(&mut self.waiting);
        waiting.retain(|&(request, ref route)| {
            if !self.monitor.expired() {
                match self.pieces.ports.free_path(request, route, instance.demand(request).max_hops) {
                    Ok(path) => self.place(request, path),
                    Err(reason) => self.pieces.left_out[request] = Some(reason),
                }
            }
            self.pieces.left_out[request].is_some()
        });
        self.waiting = waiting;
        if self.placed > before {
            self.bound = FixedRouteBound::new(instance, &self.routes);
            self.ungroomed = (self.is_complete() && self.groomed == 0).then(|| self.pieces.ports.cost());
        }
        self.publish();
        self.placed > before
    }

    fn place(&mut self, request: usize, path: Path) {
        self.pieces.place(request, &path);
        self.routes[request] = path.nodes;
        self.placed += 1;
        let status = || Status { iteration: self.tried, ..Status::building("placing", self.partial()) };
        self.monitor.advance(self.placed, self.routes.len() as u64, status);
    }

    fn is_complete(&self) -> bool {
        self.placed == self.routes.len() as u64
    }

    fn partial(&self) -> Partial {
        Partial { cost: self.pieces.ports.cost(), placed: self.placed, requests: self.routes.len() as u64 }
    }

    fn publish(&self) {
        if self.is_complete() {
            self.monitor.improved(self.pieces.ports.cost());
        }
        self.monitor.checkpoint(|| self.plan());
    }

    /// The plan as it stands, whose figures go to the monitor.
    fn plan(&self) -> Plan {
        let figures = [
            OwnFigure::new("pairs_tried", "pairs tried", self.tried),
            OwnFigure::new("pairs_groomed", "pairs groomed", self.groomed),
            self.bound.figure(),
        ];
        let ungroomed = self.ungroomed.map(|cost| OwnFigure::new("ungroomed_cost", "cost ungroomed", cost));
        self.monitor.describe(figures.into_iter().chain(ungroomed));
        self.pieces.plan()
    }

    fn status(&self, phase: &str) -> Status {
        let ports = &self.pieces.ports;
        let status = match self.is_complete() {
            true => Status::new(phase, self.tried).current(ports.cost()),
            false => Status { iteration: self.tried, done: None, ..Status::building(phase, self.partial()) },
        };
        status.detail("pairs groomed", self.groomed).detail("congestion", ports.congestion())
    }

    /// Grooms the drawn pairs that lower the cost, until the T_list is full or holds them all.
    fn groom(
        &mut self,
        phase: &str,
        t_list: u64,
        draw: impl Fn(&mut Pairs, &Pieces) -> Option<Pair>,
    ) -> Result<(), Failure> {
        let mut failures = 0;
        self.pairs.clear_t_list();
        while failures < t_list && !self.monitor.finished(self.tried) {
            let Some(pair) = draw(&mut self.pairs, &self.pieces) else { break };
            self.tried += 1;
            failures += 1;
            if self.pieces.is_successful(pair) {
                self.pieces.groom(pair);
                self.pairs.update(&self.pieces, self.monitor)?;
                self.pairs.clear_t_list();
                (failures, self.groomed) = (0, self.groomed + 1);
                self.publish();
            }
            if self.tried.is_multiple_of(PAIRS_PER_REPORT) {
                self.monitor.report(|| self.status(phase));
            }
        }
        Ok(())
    }
}
