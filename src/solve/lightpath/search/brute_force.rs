//! The true optimum of a tiny problem, by trying everything. For tests.

use crate::domain::{Continuity, Demand, Model, NodeIx, Problem};
use crate::routing::{Arcs, Metric, Path, Router};

struct Lit {
    path: Path,
    wavelength: u32,
    load: u64,
}

struct Trial<'a> {
    problem: &'a Problem,
    arcs: Arcs,
    /// Every path within reach, per first node.
    paths: Vec<Vec<Path>>,
    requests: Vec<&'a Demand>,
    lit: Vec<Lit>,
    best: Option<u64>,
}

/// `None` if no plan is complete.
pub fn optimum(problem: &Problem) -> Option<u64> {
    let (network, router) = (problem.network(), Router::new(problem, Metric::Links));
    let from = |source: NodeIx| {
        let all = network
            .node_indices()
            .filter(|&target| target != source)
            .flat_map(|target| router.k_shortest(source, target, 99, |_, _, _| true));
        all.filter(|path| problem.rules().within_reach(path.length(network))).collect()
    };
    let requests = problem.demands().iter().flat_map(|demand| (0..demand.count).map(move |_| demand)).collect();
    let mut trial = Trial {
        problem,
        arcs: Arcs::new(problem),
        paths: network.node_indices().map(from).collect(),
        requests,
        lit: Vec::new(),
        best: None,
    };
    trial.start(0);
    trial.best
}

impl Trial<'_> {
    fn cost(&self) -> u64 {
        let mut wavelengths: Vec<u32> = self.lit.iter().map(|lit| lit.wavelength).collect();
        if self.problem.rules().model == Model::Ports {
            return 2 * wavelengths.len() as u64;
        }
        wavelengths.sort_unstable();
        wavelengths.dedup();
        wavelengths.len() as u64
    }

    fn start(&mut self, request: usize) {
        match self.requests.get(request) {
            Some(demand) => self.go_on(request, &[demand.source], &[demand.source], None),
            None => self.best = Some(self.cost()),
        }
    }

    /// `stops` are where the request has changed lightpaths, and `walk` is every node that it has passed.
    fn go_on(&mut self, request: usize, stops: &[NodeIx], walk: &[NodeIx], wavelength: Option<u32>) {
        let (demand, at) = (self.requests[request], stops[stops.len() - 1]);
        if self.best.is_some_and(|best| self.cost() >= best)
            || demand.route.as_ref().is_some_and(|pin| !pin.starts_with(walk))
        {
            return;
        }
        if at == demand.target {
            return self.start(request + 1);
        }
        if !demand.allows_hops(stops.len()) {
            return;
        }
        for lit in 0..self.lit.len() {
            self.ride(request, lit, stops, walk, wavelength);
        }
        // A wavelength above the next unused one could be swapped for it.
        let unused = self.lit.iter().map(|lit| lit.wavelength + 1).max().unwrap_or(0);
        for (path, new) in
            self.paths[at.index()].clone().iter().flat_map(|path| (0..=unused).map(move |new| (path, new)))
        {
            let clashes = |lit: &Lit| {
                lit.wavelength == new
                    && self.arcs.along(path).any(|arc| self.arcs.along(&lit.path).any(|other| arc == other))
            };
            if self.arcs.along(path).all(|arc| new < self.arcs.wavelengths(arc)) && !self.lit.iter().any(clashes) {
                self.lit.push(Lit { path: path.clone(), wavelength: new, load: 0 });
                self.ride(request, self.lit.len() - 1, stops, walk, wavelength);
                self.lit.pop();
            }
        }
    }

    fn ride(&mut self, request: usize, index: usize, stops: &[NodeIx], walk: &[NodeIx], wavelength: Option<u32>) {
        let (rules, rate, lit) = (self.problem.rules(), self.requests[request].rate.bps(), &self.lit[index]);
        let (mut nodes, own) = (lit.path.nodes.clone(), lit.wavelength);
        if rules.duplex && nodes.last() == stops.last() {
            nodes.reverse();
        }
        let (end, keeps_wavelength) = (
            nodes[nodes.len() - 1],
            rules.continuity == Continuity::Lightpath || wavelength.is_none_or(|it| it == own),
        );
        if nodes.first() == stops.last()
            && !stops.contains(&end)
            && keeps_wavelength
            && lit.load + rate <= rules.capacity.bps()
        {
            self.lit[index].load += rate;
            self.go_on(request, &[stops, &[end]].concat(), &[walk, &nodes[1..]].concat(), Some(own));
            self.lit[index].load -= rate;
        }
    }
}
