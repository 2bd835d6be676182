//! Routes over the fibre map, at prices that the caller sets.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::bits::below;
use super::map::{Exit, FAR, Map};
use crate::solve::Rng;

#[derive(Clone, Copy, Default)]
struct Label {
    /// The search that wrote it, so that nothing need be cleared.
    search: u64,
    price: u64,
    length: u64,
    previous: usize,
    arc: usize,
}

/// One search for a route.
pub struct Query {
    pub from: usize,
    pub to: usize,
    /// The longest route, in millimetres.
    pub reach: u64,
    /// What any link costs at least.
    pub per_link: u64,
    /// Only a cheaper route is of interest.
    pub to_beat: u64,
}

/// Keeps its buffers between searches.
#[derive(Clone, Default)]
pub struct Pathfinder {
    labels: Vec<Label>,
    frontier: BinaryHeap<Reverse<(u64, usize)>>,
    search: u64,
}

impl Pathfinder {
    /// A* search. `surcharge(arc before, exit)` prices a step beyond `per_link`, or forbids it.
    /// If it finds a route, it puts it in `arcs` and returns its price.
    pub fn cheapest(
        &mut self,
        map: &Map,
        query: &Query,
        mut surcharge: impl FnMut(Option<usize>, Exit) -> Option<u64>,
        arcs: &mut Vec<usize>,
    ) -> Option<u64> {
        let ahead = map.distances_to(query.to);
        self.search += 1;
        self.labels.resize(map.nodes(), Label::default());
        self.labels[query.from] = Label { search: self.search, ..Label::default() };
        self.frontier.clear();
        self.frontier.push(Reverse((0, query.from)));
        while let Some(Reverse((estimate, node))) = self.frontier.pop() {
            let here = self.labels[node];
            if node == query.to {
                arcs.clear();
                let back = std::iter::successors(Some(node), |&node| Some(self.labels[node].previous));
                arcs.extend(back.take_while(|&node| node != query.from).map(|node| self.labels[node].arc));
                arcs.reverse();
                return Some(here.price);
            }
            if estimate > here.price + ahead.links[node].saturating_mul(query.per_link).min(FAR) {
                continue;
            }
            for &exit in &map.exits[node] {
                let Some(extra) = surcharge((node != query.from).then_some(here.arc), exit) else { continue };
                let (price, length, known) =
                    (here.price + query.per_link + extra, here.length + exit.length, self.labels[exit.to]);
                let estimate = price + ahead.links[exit.to].saturating_mul(query.per_link).min(FAR);
                if estimate < query.to_beat
                    && length + ahead.length[exit.to] <= query.reach
                    && (known.search != self.search || price < known.price)
                {
                    self.labels[exit.to] = Label { search: self.search, price, length, previous: node, arc: exit.arc };
                    self.frontier.push(Reverse((estimate, exit.to)));
                }
            }
        }
        None
    }
}

/// One of the routes with the fewest links, at random. The two nodes must be joined.
pub fn any_shortest(map: &Map, from: usize, to: usize, arcs: &mut Vec<usize>, rng: &mut Rng) {
    let (links, mut at) = (&map.distances_to(to).links, from);
    arcs.clear();
    loop {
        let mut nearer = map.exits[at].iter().filter(|exit| links[exit.to] < links[at]);
        let Some(exit) = nearer
            .clone()
            .count()
            .checked_sub(1)
            .and_then(|others| nearer.nth(if others > 0 { below(others + 1, rng) } else { 0 }))
        else {
            return;
        };
        arcs.push(exit.arc);
        at = exit.to;
    }
}
