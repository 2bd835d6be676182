//! The candidate pipes: every stretch of a route that is within reach. All layers choose from the same ones.

use std::collections::HashMap;

use crate::domain::{Length, LinkIx, NodeIx, Problem};
use crate::routing::{Arcs, Path};

/// The most entries of the routes' tables, which keeps them to a few hundred megabytes.
const MAX_ENTRIES: usize = 12_000_000;
const NONE: u32 = u32::MAX;

/// A run of links that pipes can take, by its number. Under `duplex`, it and its reverse are one.
pub type Span = usize;

/// The part of a route between two of its nodes, which count from 0.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Stretch {
    route: u32,
    start: u32,
    end: u32,
}

impl Stretch {
    pub fn links(self) -> usize {
        (self.end - self.start) as usize
    }
}

struct Route {
    path: Path,
    arcs: Vec<usize>,
    /// Per first node, a row of `stride` spans by their number of links.
    table: Vec<u32>,
    stride: usize,
}

pub struct Spans<'a> {
    problem: &'a Problem,
    pub arcs: Arcs,
    /// The most links in a span.
    longest: usize,
    routes: Vec<Route>,
    route_along: HashMap<Path, u32>,
    /// Per span, where it was first seen.
    stretches: Vec<Stretch>,
    /// A trie of walks, whose roots are the nodes: a walk and one more link give the next.
    walks: HashMap<(u32, LinkIx), u32>,
    span_of_walk: Vec<u32>,
    entries: usize,
}

impl<'a> Spans<'a> {
    pub fn new(problem: &'a Problem, longest: usize) -> Self {
        Self {
            problem,
            arcs: Arcs::new(problem),
            longest,
            routes: Vec::new(),
            route_along: HashMap::new(),
            stretches: Vec::new(),
            walks: HashMap::new(),
            span_of_walk: vec![NONE; problem.network().nodes().len()],
            entries: 0,
        }
    }

    /// Adds a route and its spans, unless the tables are full.
    pub fn add(&mut self, path: &Path) -> Option<Stretch> {
        let links = path.links.len();
        let whole = |route| Stretch { route, start: 0, end: links as u32 };
        if let Some(&route) = self.route_along.get(path) {
            return Some(whole(route));
        }
        let (route, stride) = (self.routes.len() as u32, links.min(self.longest));
        self.entries = Some(self.entries + links * stride).filter(|&entries| entries <= MAX_ENTRIES)?;
        let mut table = vec![NONE; links * stride];
        for start in 0..links {
            let (mut walk, mut length) = (path.nodes[start].index() as u32, Length::ZERO);
            for end in start + 1..=links.min(start + stride) {
                length = length + self.problem.network()[path.links[end - 1]].length();
                if !self.problem.rules().within_reach(length) {
                    break;
                }
                walk = self.extend(walk, path.links[end - 1]);
                if self.span_of_walk[walk as usize] == NONE {
                    self.span_of_walk[walk as usize] = self.stretches.len() as u32;
                    self.stretches.push(Stretch { route, start: start as u32, end: end as u32 });
                }
                table[start * stride + end - start - 1] = self.span_of_walk[walk as usize];
            }
        }
        if self.problem.rules().duplex {
            self.mirror(path, &table, stride);
        }
        self.route_along.insert(path.clone(), route);
        self.routes.push(Route { path: path.clone(), arcs: self.arcs.along(path).collect(), table, stride });
        Some(whole(route))
    }

    /// One more span along a stretch, which no route leads to.
    pub fn add_duplicate(&mut self, stretch: Stretch) -> Span {
        self.stretches.push(stretch);
        self.stretches.len() - 1
    }

    /// Makes the walks back along a route lead to the same spans.
    fn mirror(&mut self, path: &Path, table: &[u32], stride: usize) {
        for end in 1..=path.links.len() {
            let mut walk = path.nodes[end].index() as u32;
            let spans =
                (end.saturating_sub(stride)..end).rev().map(|start| (start, table[start * stride + end - start - 1]));
            for (start, span) in spans.take_while(|&(_, span)| span != NONE) {
                walk = self.extend(walk, path.links[start]);
                self.span_of_walk[walk as usize] = span;
            }
        }
    }

    fn extend(&mut self, walk: u32, link: LinkIx) -> u32 {
        *self.walks.entry((walk, link)).or_insert_with(|| {
            self.span_of_walk.push(NONE);
            self.span_of_walk.len() as u32 - 1
        })
    }

    pub fn count(&self) -> usize {
        self.stretches.len()
    }

    pub fn stretch(&self, span: Span) -> &Stretch {
        &self.stretches[span]
    }

    pub fn links(&self, span: Span) -> usize {
        self.stretches[span].links()
    }

    pub fn arcs(&self, stretch: Stretch) -> &[usize] {
        &self.routes[stretch.route as usize].arcs[stretch.start as usize..stretch.end as usize]
    }

    pub fn arcs_of(&self, span: Span) -> &[usize] {
        self.arcs(self.stretches[span])
    }

    /// The first node and the links of a span.
    pub fn start_and_links(&self, span: Span) -> (NodeIx, &[LinkIx]) {
        let Stretch { route, start, end } = self.stretches[span];
        let path = &self.routes[route as usize].path;
        (path.nodes[start as usize], &path.links[start as usize..end as usize])
    }

    /// The spans that leave the stretch's node number `from`, each with the number of its far end, nearest first.
    pub fn leaving(&self, stretch: Stretch, from: usize) -> impl Iterator<Item = (usize, Span)> + Clone + '_ {
        let route = &self.routes[stretch.route as usize];
        let first = (stretch.start as usize + from) * route.stride;
        let row = &route.table[first..first + route.stride.min(stretch.links() - from)];
        (from + 1..).zip(row.iter().take_while(|&&span| span != NONE).map(|&span| span as Span))
    }

    pub fn between(&self, stretch: Stretch, from: usize, to: usize) -> Option<Span> {
        let route = &self.routes[stretch.route as usize];
        let entry = (stretch.start as usize + from) * route.stride + to - from - 1;
        (to - from <= route.stride).then(|| route.table[entry]).filter(|&span| span != NONE).map(|span| span as Span)
    }

    /// Every span of a stretch, with the numbers of its ends.
    pub fn within(&self, stretch: Stretch) -> impl Iterator<Item = (usize, usize, Span)> + Clone + '_ {
        (0..stretch.links()).flat_map(move |from| self.leaving(stretch, from).map(move |(to, span)| (from, to, span)))
    }

    /// The end and the span of the longest step from `from` that does not pass `to`.
    pub fn farthest(&self, stretch: Stretch, from: usize, to: usize) -> (usize, Span) {
        self.leaving(stretch, from).take(to - from).last().expect("every link of a route is within reach")
    }

    pub fn fewest_hops(&self, stretch: Stretch, mut from: usize, to: usize) -> usize {
        let mut hops = 0;
        while from < to {
            (from, hops) = (self.farthest(stretch, from, to).0, hops + 1);
        }
        hops
    }
}
