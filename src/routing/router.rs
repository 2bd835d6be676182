//! Shortest paths on a map with parallel links.
//!
//! petgraph's searches return nodes, which do not name a parallel link, so it supplies the distances that guide
//! our own.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, VecDeque};
use std::sync::OnceLock;

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};
use petgraph::unionfind::UnionFind;
use petgraph::visit::EdgeRef;

use super::{Path, Reach};
use crate::domain::{Demand, Length, Link, LinkIx, NodeIx, Problem, Reason};

/// What makes a path short. The other measure breaks ties.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Metric {
    Links,
    Kilometres,
}

impl Metric {
    /// Both measures in one number. The shifts exceed what the longest path can add up to in the lesser one.
    fn weight(self, length: Length) -> u64 {
        match self {
            Self::Links => (1 << 48) + length.millimetres(),
            Self::Kilometres => (length.millimetres() << 11) + 1,
        }
    }
}

const UNREACHED: u64 = u64::MAX;

/// Finds routes for one problem. Links beyond the reach are of no use to any pipe, and are left out.
pub struct Router<'a> {
    pub(super) problem: &'a Problem,
    metric: Metric,
    graph: UnGraph<(), LinkIx>,
    /// The connected components of the map, whatever the reach.
    components: UnionFind<usize>,
    /// Per target, each node's distance to it.
    distances: Vec<OnceLock<Vec<u64>>>,
    /// Per target, each node's shortest fibre route to it, whatever the reach.
    lengths: Vec<OnceLock<Vec<Option<Length>>>>,
    pub(super) reaches: OnceLock<Vec<Reach>>,
}

impl<'a> Router<'a> {
    pub fn new(problem: &'a Problem, metric: Metric) -> Self {
        let network = problem.network();
        let mut graph = UnGraph::default();
        let nodes: Vec<NodeIndex> = network.nodes().iter().map(|_| graph.add_node(())).collect();
        let mut components = UnionFind::new(nodes.len());
        for (index, link) in network.link_indices().zip(network.links()) {
            components.union(link.a.index(), link.b.index());
            if problem.rules().within_reach(link.length()) {
                graph.add_edge(nodes[link.a.index()], nodes[link.b.index()], index);
            }
        }
        let (distances, lengths) = (vec![OnceLock::new(); nodes.len()], vec![OnceLock::new(); nodes.len()]);
        Self { problem, metric, graph, components, distances, lengths, reaches: OnceLock::new() }
    }

    fn weight(&self, link: LinkIx) -> u64 {
        self.metric.weight(self.problem.network()[link].length())
    }

    /// The links at `node`, each with its far end.
    pub fn neighbours(&self, node: NodeIx) -> impl Iterator<Item = (LinkIx, NodeIx)> + '_ {
        self.graph.edges(NodeIndex::new(node.index())).map(|edge| (*edge.weight(), NodeIx::new(edge.target().index())))
    }

    /// The fewest links from `source` to each node (breadth-first search); 0 where no route leads.
    pub fn links_from(&self, source: NodeIx) -> Vec<u16> {
        let (mut links, mut frontier) = (vec![0; self.graph.node_count()], VecDeque::from([source]));
        while let Some(node) = frontier.pop_front() {
            for (_, next) in self.neighbours(node) {
                if next != source && links[next.index()] == 0 {
                    links[next.index()] = links[node.index()] + 1;
                    frontier.push_back(next);
                }
            }
        }
        links
    }

    fn distances_to(&self, target: NodeIx) -> &[u64] {
        self.distances[target.index()].get_or_init(|| {
            let found = dijkstra(&self.graph, NodeIndex::new(target.index()), None, |edge| self.weight(*edge.weight()));
            self.graph.node_indices().map(|node| found.get(&node).copied().unwrap_or(UNREACHED)).collect()
        })
    }

    /// The shortest path whose every step `open(from, link, to)` allows (A* search).
    pub fn shortest(
        &self,
        source: NodeIx,
        target: NodeIx,
        open: impl Fn(NodeIx, LinkIx, NodeIx) -> bool,
    ) -> Option<Path> {
        let to_target = self.distances_to(target);
        let mut best = vec![UNREACHED; to_target.len()];
        let mut came_by = vec![None; to_target.len()];
        let mut frontier = BinaryHeap::from([Reverse((to_target[source.index()], source))]);
        best[source.index()] = 0;
        while let Some(Reverse((estimate, node))) = frontier.pop().filter(|entry| entry.0.0 != UNREACHED) {
            if node == target {
                return Some(trace_back(target, &came_by));
            }
            let so_far = best[node.index()];
            if estimate > so_far + to_target[node.index()] {
                continue;
            }
            for (link, next) in self.neighbours(node) {
                let distance = so_far + self.weight(link);
                if distance < best[next.index()] && open(node, link, next) {
                    (best[next.index()], came_by[next.index()]) = (distance, Some((node, link)));
                    frontier.push(Reverse((distance + to_target[next.index()], next)));
                }
            }
        }
        None
    }

    /// Up to `most` loop-free paths, shortest first (Yen's algorithm).
    pub fn k_shortest(
        &self,
        source: NodeIx,
        target: NodeIx,
        most: usize,
        open: impl Fn(NodeIx, LinkIx, NodeIx) -> bool,
    ) -> Vec<Path> {
        let mut found: Vec<Path> = self.shortest(source, target, &open).into_iter().collect();
        let mut candidates = BTreeSet::new();
        while let Some(last) = found.last().filter(|_| found.len() < most) {
            for fork in 0..last.links.len() {
                let (root_nodes, root_links) = (&last.nodes[..fork], &last.links[..fork]);
                let with_root = found.iter().filter(|path| path.links.starts_with(root_links));
                let tried: Vec<LinkIx> = with_root.map(|path| path.links[fork]).collect();
                let untried =
                    |from, link, to| !tried.contains(&link) && !root_nodes.contains(&to) && open(from, link, to);
                if let Some(spur) = self.shortest(last.nodes[fork], target, untried) {
                    let path =
                        Path { nodes: [root_nodes, &spur.nodes].concat(), links: [root_links, &spur.links].concat() };
                    candidates.insert((path.links.iter().map(|&link| self.weight(link)).sum::<u64>(), path));
                }
            }
            let Some((_, next)) = candidates.pop_first() else { break };
            found.push(next);
        }
        found
    }

    pub(super) fn are_joined(&self, a: NodeIx, b: NodeIx) -> bool {
        self.components.equiv(a.index(), b.index())
    }

    /// The longest working chain that `max_stretch` and its `max_ms` allow a demand.
    pub fn longest_chain(&self, demand: &Demand) -> Option<Length> {
        self.longest_by_stretch(demand).into_iter().chain(demand.longest()).min()
    }

    fn longest_by_stretch(&self, demand: &Demand) -> Option<Length> {
        let (network, rules) = (self.problem.network(), self.problem.rules());
        if !rules.max_stretch.is_limited() || demand.route.is_some() {
            return None;
        }
        let lengths = self.lengths[demand.target.index()].get_or_init(|| {
            let ends = |link: &Link| (link.a.index() as u32, link.b.index() as u32, link.length());
            let mut all_links = UnGraph::<(), Length>::from_edges(network.links().iter().map(ends));
            (all_links.node_count()..network.nodes().len()).for_each(|_| _ = all_links.add_node(()));
            let found = dijkstra(&all_links, NodeIndex::new(demand.target.index()), None, |edge| *edge.weight());
            all_links.node_indices().map(|node| found.get(&node).copied()).collect()
        });
        rules.longest_chain(lengths[demand.source.index()]?)
    }

    /// Up to `most` shortest routes that keep a demand's pin and stretch, and can be covered by `max_hops` pipes within
    /// reach. There is at least one unless no plan can serve the demand in so few hops. With more than one hop, it is
    /// for callers that can groom at every node.
    pub fn routes(&self, demand: &Demand, max_hops: Option<u32>, most: usize) -> Result<Vec<Path>, Reason> {
        let limits = self.limits(demand, max_hops);
        let mut paths = self.k_shortest(demand.source, demand.target, most, |from, _, to| keeps_pin(demand, from, to));
        paths.retain(|path| self.cut(path, limits).is_some());
        if paths.is_empty() {
            let hops = self.fewest_hops(limits).ok_or_else(|| self.why_no_chain(limits))?;
            let links: Vec<LinkIx> = hops.into_iter().flat_map(|hop| hop.links).collect();
            paths.push(Path::along(demand.source, &links, self.problem.network()));
        }
        Ok(paths)
    }

    /// The shortest route that keeps a demand's pin, over steps that `open(from, link)` allows.
    pub fn detour(&self, demand: &Demand, open: impl Fn(NodeIx, LinkIx) -> bool) -> Option<Path> {
        self.shortest(demand.source, demand.target, |from, link, to| keeps_pin(demand, from, to) && open(from, link))
    }
}

pub(super) fn keeps_pin(demand: &Demand, from: NodeIx, to: NodeIx) -> bool {
    demand.route.as_ref().is_none_or(|route| route.windows(2).any(|step| step == [from, to]))
}

fn trace_back(target: NodeIx, came_by: &[Option<(NodeIx, LinkIx)>]) -> Path {
    let (mut nodes, mut links, mut at) = (vec![target], Vec::new(), target);
    while let Some((previous, link)) = came_by[at.index()] {
        nodes.push(previous);
        links.push(link);
        at = previous;
    }
    nodes.reverse();
    links.reverse();
    Path { nodes, links }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::problem;

    fn routes(links: &str, demand: &str, rules: &str, most: usize) -> Result<Vec<String>, Reason> {
        let problem = problem(links, &format!("source,target,rate,route\n{demand}"), rules);
        let demand = &problem.demands()[0];
        let paths = Router::new(&problem, Metric::Links).routes(demand, demand.max_hops, most)?;
        let ids = |path: &Path| path.links.iter().map(|&link| problem.network()[link].id.as_str()).collect();
        Ok(paths.iter().map(ids).collect())
    }

    #[test]
    fn lists_every_loop_free_path_in_order_parallel_links_too() {
        let found = routes("A-B:1 A-B:2 B-C:1 A-C:9 C-D:1", "A,C,1,", "", 9);
        assert_eq!(found.unwrap(), ["L4", "L1L3", "L2L3"]);
    }

    #[test]
    fn a_pin_leaves_only_the_choice_of_parallel_links() {
        assert_eq!(routes("A-B:1 A-B:2 B-C:1 A-C:9", "A,C,1,A>B>C", "", 9).unwrap(), ["L1L3", "L2L3"]);
    }

    #[test]
    fn finds_the_long_way_that_reach_allows() {
        let found = routes("A-B:60 B-C:60 A-D:10 D-E:10 E-C:10", "A,C,1,", "reach_km=100 max_hops=1", 1);
        assert_eq!(found.unwrap(), ["L3L4L5"]);
    }

    #[test]
    fn keeps_to_the_stretch_and_says_when_that_is_the_cause() {
        let links = "A-C:30 A-B:10 B-C:10";
        assert_eq!(routes(links, "A,C,1,", "max_stretch=1.2", 1).unwrap(), ["L2L3"]);
        assert_eq!(routes(links, "A,C,1,", "max_stretch=1.2 detour_km=6", 9).unwrap(), ["L1", "L2L3"]);
        assert_eq!(routes(links, "A,C,1,A>C", "max_stretch=1", 9).unwrap(), ["L1"]);
        assert_eq!(routes("A-C:30 A-B:20 B-C:20", "A,C,1,", "max_stretch=1.2 reach_km=25", 1), Err(Reason::Stretch));
    }

    #[test]
    fn tells_a_missing_path_from_a_short_reach() {
        assert_eq!(routes("A-B:1 C-D:1", "A,C,1,", "reach_km=5", 3), Err(Reason::NoPath));
        assert_eq!(routes("A-B:1 B-C:9", "A,C,1,", "reach_km=5", 3), Err(Reason::Reach));
    }
}
