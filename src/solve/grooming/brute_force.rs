//! The true optimum of a tiny problem, by trying everything. For tests.

use std::collections::BTreeSet;

use crate::domain::{
    Continuity, Cost, Demand, Length, LinkIx, Mode, ModeIx, Model, NodeIx, Problem, Protection, Rate, RiskIx, TypeIx,
};
use crate::routing::{Arcs, Metric, Path, Router};
use crate::solve::lightpath::PORTS_PER_LIGHTPATH;

struct Lit {
    path: Path,
    wavelength: u32,
    /// Bits per second: what is left by all but the shared backups, and those of them that each risk calls on.
    room: u64,
    called: Vec<u64>,
    price: Cost,
}

/// A request's working chain or its backup, as far as it has been chosen.
#[derive(Clone)]
struct Chain {
    request: usize,
    /// For a backup, the risks of the working chain.
    avoid: Option<Vec<RiskIx>>,
    /// Where it has changed lightpaths, and every node and link that it has passed.
    stops: Vec<NodeIx>,
    walk: Path,
    wavelength: Option<u32>,
}

struct Trial<'a> {
    problem: &'a Problem,
    arcs: Arcs,
    /// Every path within reach, per first node.
    paths: Vec<Vec<Path>>,
    /// Each with the longest working chain that it may take.
    requests: Vec<(&'a Demand, Option<Length>)>,
    lit: Vec<Lit>,
    transit: u128,
    best: Option<Cost>,
}

/// `None` if no plan is complete. In `equipment`, slots must not be limited.
pub fn optimum(problem: &Problem) -> Option<Cost> {
    let (network, router) = (problem.network(), Router::new(problem, Metric::Links));
    let from = |source: NodeIx| {
        let targets = network.node_indices().filter(|&target| target != source);
        let all = targets.flat_map(|target| router.k_shortest(source, target, 99, |_, _, _| true));
        all.filter(|path| problem.rules().within_reach(path.length(network))).collect()
    };
    let requests =
        problem.demands().iter().flat_map(|demand| vec![(demand, router.longest_chain(demand)); demand.count as usize]);
    let (arcs, paths) = (Arcs::new(problem), network.node_indices().map(from).collect());
    let mut trial =
        Trial { problem, arcs, paths, requests: requests.collect(), lit: Vec::new(), transit: 0, best: None };
    trial.start(0, None);
    trial.best
}

impl Trial<'_> {
    fn cost(&self) -> Cost {
        match self.problem.rules().model {
            Model::Wavelengths => {
                Cost::whole(self.lit.iter().map(|lit| lit.wavelength).collect::<BTreeSet<_>>().len() as u64)
            }
            _ => self.lit.iter().map(|lit| lit.price).sum::<Cost>() + self.problem.rules().transit_cost(self.transit),
        }
    }

    /// The lightpaths that could be lit on a path.
    fn options(&self, path: &Path) -> Vec<Lit> {
        let (network, rules) = (self.problem.network(), self.problem.rules());
        let lit = |wavelength, rate: Rate, price| Lit {
            path: path.clone(),
            wavelength,
            room: rate.bps(),
            called: vec![0; self.problem.risks().count()],
            price,
        };
        if rules.model == Model::Equipment {
            let in_mode = |(index, kind, mode): (ModeIx, TypeIx, &Mode)| {
                let reaches = |links: &[LinkIx]| {
                    let noise: f64 = links.iter().map(|&link| self.problem.noise(link, index)).sum();
                    mode.reaches(links.iter().map(|&link| network[link].length()).sum())
                        && self.problem.noise_limit(index).is_none_or(|limit| noise <= limit)
                };
                let (kind, mut start) = (&rules.transponders[kind], 0);
                let mut price = kind.price * 2 + rules.slot_price * (u64::from(mode.slots) * path.links.len() as u64);
                for last in 0..path.links.len() {
                    if !reaches(&path.links[start..=last]) {
                        (price, start) =
                            (price + kind.regenerator_price.filter(|_| reaches(&path.links[last..=last]))?, last);
                    }
                }
                Some(lit(0, mode.rate, price))
            };
            return rules.transponders.modes().filter_map(in_mode).collect();
        }
        let arcs: Vec<usize> = self.arcs.along(path).collect();
        let is_free = |&wavelength: &u32| {
            let clashes =
                |lit: &Lit| lit.wavelength == wavelength && self.arcs.along(&lit.path).any(|arc| arcs.contains(&arc));
            arcs.iter().all(|&arc| wavelength < self.arcs.wavelengths(arc)) && !self.lit.iter().any(clashes)
        };
        // A wavelength above the next unused one could be swapped for it.
        let unused = self.lit.iter().map(|lit| lit.wavelength + 1).max().unwrap_or(0);
        (0..=unused)
            .filter(is_free)
            .map(|wavelength| lit(wavelength, rules.capacity, Cost::whole(PORTS_PER_LIGHTPATH)))
            .collect()
    }

    fn start(&mut self, request: usize, avoid: Option<Vec<RiskIx>>) {
        let Some((demand, _)) = self.requests.get(request) else { return self.best = Some(self.cost()) };
        let walk = Path { nodes: vec![demand.source], links: Vec::new() };
        self.go_on(&Chain { request, avoid, stops: vec![demand.source], walk, wavelength: None });
    }

    fn go_on(&mut self, chain: &Chain) {
        let ((demand, longest), at) = (self.requests[chain.request], chain.walk.target());
        let (Path { nodes, links }, length) = (&chain.walk, chain.walk.length(self.problem.network()));
        let risks = || self.problem.risks().of_route(links, &[&nodes[..], &[demand.target]].concat());
        let is_sound = match &chain.avoid {
            Some(avoid) => {
                !risks().iter().any(|risk| avoid.contains(risk))
                    && demand.longest().is_none_or(|longest| length <= longest)
            }
            None => {
                demand.route.as_ref().is_none_or(|pin| pin.starts_with(nodes))
                    && longest.is_none_or(|longest| length <= longest)
            }
        };
        if !is_sound || self.best.is_some_and(|best| self.cost() >= best) {
            return;
        }
        if at == demand.target && demand.is_protected() && chain.avoid.is_none() {
            return self.start(chain.request, Some(risks()));
        } else if at == demand.target {
            return self.start(chain.request + 1, None);
        } else if !demand.allows_hops(chain.stops.len()) || at != demand.source && !self.problem.grooms_at(at) {
            return;
        }
        (0..self.lit.len()).for_each(|lit| self.ride(chain, lit));
        for new in self.paths[at.index()].iter().flat_map(|path| self.options(path)).collect::<Vec<_>>() {
            self.lit.push(new);
            self.ride(chain, self.lit.len() - 1);
            self.lit.pop();
        }
    }

    fn ride(&mut self, chain: &Chain, index: usize) {
        let (rules, rate, lit) = (self.problem.rules(), self.requests[chain.request].0.rate.bps(), &self.lit[index]);
        let at = chain.walk.target();
        let path = if rules.duplex && lit.path.target() == at { lit.path.reversed() } else { lit.path.clone() };
        let is_tuned =
            rules.continuity == Continuity::Lightpath || chain.wavelength.is_none_or(|it| it == lit.wavelength);
        if path.source() != at || chain.stops.contains(&path.target()) || !is_tuned {
            return;
        }
        let mut longer = Chain { wavelength: Some(lit.wavelength), ..chain.clone() };
        longer.stops.push(path.target());
        longer.walk.nodes.extend(&path.nodes[1..]);
        longer.walk.links.extend(path.links);
        let before = (lit.room, lit.called.clone(), self.transit);
        let (lit, is_shared) = (&mut self.lit[index], self.requests[chain.request].0.protection == Protection::Shared);
        let mut firm = 0;
        match chain.avoid.as_ref().filter(|_| is_shared) {
            Some(risks) => risks.iter().for_each(|risk| lit.called[risk.index()] += rate),
            None => firm = rate,
        }
        if lit.called.iter().all(|&called| called + firm <= lit.room) {
            lit.room -= firm;
            self.transit += if chain.stops.len() > 1 { firm.into() } else { 0 };
            self.go_on(&longer);
        }
        (self.lit[index].room, self.lit[index].called, self.transit) = before;
    }
}
