//! What the search knows of a problem and never changes: the routes that each demand may take, and the scales.

use crate::domain::{Length, Reason, Unserved};
use crate::routing::{Metric, Router};
use crate::solve::layers::base;
use crate::solve::layers::routes::Routes;
use crate::solve::layers::spans::Stretch;
use crate::solve::no_effect::routes_are_fixed;
use crate::solve::{Monitor, Status};

/// About how many routes can be listed in half a second. Large demand sets get fewer each.
const ROUTES_IN_ALL: usize = 40_000;
/// Demands that the first plan could not fit in get so many times more.
const WIDER_IF_BLOCKED: usize = 4;

/// The most routes of a demand, which are bits of a word.
const MOST_ROUTES: usize = u128::BITS as usize;

pub struct Instance<'a> {
    pub routes: &'a Routes<'a>,
    /// Per demand, its routes, shortest first. One without any cannot be served.
    pub candidates: Vec<Vec<Stretch>>,
    /// Per span, its length.
    pub metres: Vec<i64>,
    /// The energy of a request that is left out, which is more than that of the pipes it could need.
    pub penalty: f64,
    pub most_links: usize,
}

/// The routes in use, and up to `paths` of the shortest that each demand's pin allows.
pub fn candidate_routes(
    routes: &mut Routes,
    unserved: &[Unserved],
    paths: usize,
    monitor: &Monitor,
) -> Vec<Vec<Stretch>> {
    let problem = routes.problem;
    let mut candidates = vec![Vec::new(); problem.demands().len()];
    routes.riders.iter().for_each(|rider| candidates[rider.owner].push(rider.route));
    for (demand, path) in base::live_routes(problem) {
        let route = routes.spans.add(&path).filter(|route| !candidates[demand].contains(route));
        candidates[demand].extend(route);
    }
    let most = if routes_are_fixed(problem) { 1 } else { paths.min(ROUTES_IN_ALL.div_ceil(candidates.len().max(1))) };
    let mut wanted = vec![most; candidates.len()];
    for left in unserved {
        wanted[left.demand.index()] = if matches!(left.reason, Reason::Full(_)) { most * WIDER_IF_BLOCKED } else { 0 };
    }
    let router = Router::new(problem, Metric::Links);
    for ((demand, candidates), wanted) in problem.demands().iter().zip(&mut candidates).zip(wanted) {
        if wanted > 1 && !monitor.expired() {
            monitor.report(|| Status::new("routing", 0));
            for path in router.routes(demand, demand.max_hops, wanted).unwrap_or_default() {
                let route = routes.spans.add(&path).filter(|route| !candidates.contains(route));
                candidates.extend(route);
            }
        }
        candidates.sort_by_key(|route| route.links());
        candidates.truncate(MOST_ROUTES);
    }
    candidates
}

impl<'a> Instance<'a> {
    pub fn new(routes: &'a Routes<'a>, candidates: Vec<Vec<Stretch>>) -> Self {
        let (network, layers) = (routes.problem.network(), &routes.problem.rules().layers);
        let length =
            |span| routes.spans.start_and_links(span).1.iter().map(|&link| network[link].length()).sum::<Length>();
        let metres = (0..routes.spans.count()).map(|span| (length(span).millimetres() / 1000) as i64).collect();
        let most_links = candidates.iter().flatten().map(|route| route.links()).max().unwrap_or(0);
        let one_link: f64 = layers.iter().map(|layer| layer.price(1).as_f64()).sum();
        Self { routes, candidates, metres, penalty: 1.0 + 3.0 * one_link * most_links as f64, most_links }
    }

    /// The routes and the hop limit of a demand or, above the lowest layer, of a span's pipes.
    pub fn choices(&self, level: usize, owner: u32) -> (&[Stretch], usize) {
        match level {
            0 => {
                let limit = self.routes.problem.demands()[owner as usize].max_hops;
                (&self.candidates[owner as usize], limit.map_or(usize::MAX, |hops| hops as usize))
            }
            _ => (std::slice::from_ref(self.routes.spans.stretch(owner as usize)), usize::MAX),
        }
    }
}
