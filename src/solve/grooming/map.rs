//! The fibre map as the search walks it, with the shortest routes to each node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::OnceLock;

use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::ids::ArcIx;
use super::random::below;
use super::risks::RiskSet;
use crate::domain::{Demand, Length, LinkIx, NodeIx, Problem, RiskIx};
use crate::routing::{Arcs, Path};
use crate::solve::Rng;

/// Millimetres in the high bits and links in the low ones, so that a map without lengths has shortest routes too.
pub type Distance = u64;
const LINK_BITS: u32 = 11;
/// Beyond any route, and small enough to add a few.
pub const FAR: Distance = u64::MAX / 8;

pub const UNLIMITED: Distance = FAR - 1;

/// The greatest distance that keeps a limit on length.
pub fn within(limit: Option<Length>) -> Distance {
    limit.map_or(UNLIMITED, |limit| (limit.millimetres().saturating_add(1).saturating_mul(1 << LINK_BITS)).min(FAR) - 1)
}

/// The length of a distance.
pub fn length(distance: Distance) -> Length {
    Length::from_millimetres(distance >> LINK_BITS)
}

/// A lightpath's arcs, from its start.
pub type Route = SmallVec<[ArcIx; 10]>;

/// A way out of a node.
#[derive(Debug, Clone, Copy)]
pub struct Exit {
    pub arc: ArcIx,
    pub to: NodeIx,
    pub distance: Distance,
}

/// How one node gets to a target.
#[derive(Clone, Copy)]
pub struct Approach {
    /// [`FAR`] if it cannot.
    pub distance: Distance,
    /// The first arc of the shortest route, and how many it has.
    pub next: ArcIx,
    pub links: u16,
    /// On any route.
    pub fewest_links: u16,
}

struct Arc {
    link: LinkIx,
    ends: [NodeIx; 2],
    distance: Distance,
    reverse: ArcIx,
    /// Those of its link and of its ends, if any demand is protected.
    risks: SmallVec<[RiskIx; 4]>,
}

pub struct Map {
    pub arcs: Arcs,
    /// Without the links that no lightpath can cross.
    pub exits: TiVec<NodeIx, Vec<Exit>>,
    by_arc: TiVec<ArcIx, Arc>,
    has_lengths: bool,
    trees: TiVec<NodeIx, OnceLock<TiVec<NodeIx, Approach>>>,
}

impl Map {
    pub fn new(problem: &Problem, is_usable: impl Fn(LinkIx) -> bool) -> Self {
        let (network, arcs) = (problem.network(), Arcs::new(problem));
        let (mut exits, mut by_arc) = (ti_vec![Vec::new(); network.nodes().len()], TiVec::new());
        let risks = problem.demands().iter().any(Demand::is_protected).then(|| problem.risks());
        for (index, link) in network.link_indices().zip(network.links()) {
            let distance = (link.length().millimetres() << LINK_BITS) + 1;
            for (from, to) in [(link.a, link.b), (link.b, link.a)] {
                let [arc, reverse] = [from, to].map(|node| ArcIx::new(arcs.leaving(node, index)));
                if arc == by_arc.next_key() {
                    let ends = [link.a, link.b];
                    let at_ends = ends.iter().filter_map(|&end| risks?.of_node(end));
                    let risks = risks.iter().flat_map(|risks| risks.of_link(index)).copied().chain(at_ends).collect();
                    by_arc.push(Arc { link: index, ends, distance, reverse, risks });
                }
                if is_usable(index) {
                    exits[from].push(Exit { arc, to, distance });
                }
            }
        }
        let has_lengths = network.links().iter().any(|link| link.length() > Length::ZERO);
        Self { arcs, trees: ti_vec![OnceLock::new(); exits.len()], exits, by_arc, has_lengths }
    }

    pub fn node_count(&self) -> usize {
        self.exits.len()
    }

    pub fn nodes(&self) -> impl Iterator<Item = NodeIx> + Clone + use<> {
        (0..self.node_count()).map(NodeIx::new)
    }

    pub fn all_arcs(&self) -> impl Iterator<Item = ArcIx> + Clone + use<> {
        (0..self.by_arc.len()).map(ArcIx::new)
    }

    /// How each node gets to `target`.
    pub fn towards(&self, target: NodeIx) -> &TiVec<NodeIx, Approach> {
        self.trees[target].get_or_init(|| self.grow_tree(target))
    }

    /// Dijkstra's algorithm for the distances, and breadth-first search for the fewest links.
    fn grow_tree(&self, target: NodeIx) -> TiVec<NodeIx, Approach> {
        let unreached = Approach { distance: FAR, next: ArcIx::new(0), links: 0, fewest_links: u16::MAX };
        let mut tree: TiVec<NodeIx, _> = ti_vec![unreached; self.node_count()];
        tree[target] = Approach { distance: 0, fewest_links: 0, ..unreached };
        let mut frontier = BinaryHeap::from([Reverse((0, target))]);
        while let Some(Reverse((distance, node))) = frontier.pop() {
            let here = tree[node];
            for exit in self.exits[node].iter().filter(|_| distance == here.distance) {
                let (distance, there) = (distance + exit.distance, &mut tree[exit.to]);
                if distance < there.distance {
                    *there = Approach { distance, next: self.reverse(exit.arc), links: here.links + 1, ..*there };
                    frontier.push(Reverse((distance, exit.to)));
                }
            }
        }
        let (mut order, mut place) = (vec![target], 0);
        while let Some(&node) = order.get(place) {
            for exit in &self.exits[node] {
                if tree[exit.to].fewest_links == u16::MAX {
                    tree[exit.to].fewest_links = tree[node].fewest_links + 1;
                    order.push(exit.to);
                }
            }
            place += 1;
        }
        tree
    }

    pub fn distance(&self, from: NodeIx, to: NodeIx) -> Distance {
        self.towards(to)[from].distance
    }

    pub fn length(&self, route: &[ArcIx]) -> Distance {
        route.iter().map(|&arc| self.by_arc[arc].distance).sum()
    }

    /// A sum of distances in a unit that is likely to fit: millimetres or, on a map without lengths, links.
    pub fn narrowed(&self, distance: u128) -> u64 {
        (distance >> if self.has_lengths { LINK_BITS } else { 0 }).try_into().unwrap_or(u64::MAX)
    }

    pub fn across(&self, arc: ArcIx, from: NodeIx) -> NodeIx {
        let [a, b] = self.by_arc[arc].ends;
        if from == a { b } else { a }
    }

    pub fn link(&self, arc: ArcIx) -> LinkIx {
        self.by_arc[arc].link
    }

    pub fn risks(&self, route: &[ArcIx]) -> RiskSet {
        let mut risks = RiskSet::default();
        route.iter().flat_map(|&arc| &self.by_arc[arc].risks).for_each(|&risk| risks.insert(risk));
        risks
    }

    /// Whether a route runs any of some risks.
    pub fn runs(&self, route: &[ArcIx], risks: &RiskSet) -> bool {
        !risks.is_unused() && route.iter().flat_map(|&arc| &self.by_arc[arc].risks).any(|&risk| risks.contains(risk))
    }

    pub fn reverse(&self, arc: ArcIx) -> ArcIx {
        self.by_arc[arc].reverse
    }

    /// The nodes of a route, its ends included.
    pub fn walk<'a>(&'a self, from: NodeIx, route: &'a [ArcIx]) -> impl Iterator<Item = NodeIx> + Clone + 'a {
        let onward = route.iter().scan(from, |at, &arc| {
            *at = self.across(arc, *at);
            Some(*at)
        });
        [from].into_iter().chain(onward)
    }

    pub fn route_of(&self, path: &Path) -> Route {
        self.arcs.along(path).map(ArcIx::new).collect()
    }

    /// The two nodes must be joined.
    pub fn shortest(&self, from: NodeIx, to: NodeIx) -> Route {
        let tree = self.towards(to);
        self.follow(from, to, |node| tree[node].next)
    }

    /// One of the routes with the fewest links, at random. The two nodes must be joined.
    pub fn any_of_fewest_links(&self, from: NodeIx, to: NodeIx, rng: &mut Rng) -> Route {
        let tree = self.towards(to);
        self.follow(from, to, |node| {
            let mut nearer =
                self.exits[node].iter().filter(|exit| tree[exit.to].fewest_links < tree[node].fewest_links);
            nearer.nth(below(nearer.clone().count(), rng)).map_or(tree[node].next, |exit| exit.arc)
        })
    }

    pub fn follow(&self, mut from: NodeIx, to: NodeIx, mut next: impl FnMut(NodeIx) -> ArcIx) -> Route {
        let mut route = Route::new();
        while from != to {
            let arc = next(from);
            route.push(arc);
            from = self.across(arc, from);
        }
        route
    }
}
