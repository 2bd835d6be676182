//! The fibre map as the search walks it.

use std::sync::OnceLock;

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};

use crate::domain::{LinkIx, NodeIx, Problem};
use crate::routing::{Arcs, Path};

pub const FAR: u64 = u64::MAX / 4;

/// A way out of a node.
#[derive(Debug, Clone, Copy)]
pub struct Exit {
    pub arc: usize,
    pub to: usize,
    /// In millimetres.
    pub length: u64,
}

/// How far each node is from one target, by either measure; [`FAR`] if it cannot get there.
pub struct Distances {
    pub links: Vec<u64>,
    pub length: Vec<u64>,
}

/// Leaves out the links that are beyond the reach.
pub struct Map {
    pub arcs: Arcs,
    pub exits: Vec<Vec<Exit>>,
    /// In millimetres.
    pub reach: u64,
    /// Per arc: its link's ends, and its length.
    spans: Vec<([usize; 2], u64)>,
    graph: UnGraph<(), u64>,
    distances: Vec<OnceLock<Distances>>,
}

impl Map {
    pub fn new(problem: &Problem) -> Self {
        let (network, arcs) = (problem.network(), Arcs::new(problem));
        let reach = problem.rules().reach().map_or(FAR - 1, |reach| reach.millimetres());
        let mut graph = UnGraph::default();
        let nodes: Vec<NodeIndex> = network.nodes().iter().map(|_| graph.add_node(())).collect();
        let mut exits = vec![Vec::new(); nodes.len()];
        for (index, link) in
            network.link_indices().zip(network.links()).filter(|(_, link)| link.length().millimetres() <= reach)
        {
            let length = link.length().millimetres();
            graph.add_edge(nodes[link.a.index()], nodes[link.b.index()], length);
            for (from, to) in [(link.a, link.b), (link.b, link.a)] {
                exits[from.index()].push(Exit { arc: arcs.leaving(from, index), to: to.index(), length });
            }
        }
        let span = |arc| {
            let link = &network[arcs.link(arc)];
            ([link.a.index(), link.b.index()], link.length().millimetres())
        };
        let (spans, distances) =
            ((0..arcs.count()).map(span).collect(), nodes.iter().map(|_| OnceLock::new()).collect());
        Self { arcs, exits, reach, spans, graph, distances }
    }

    pub fn nodes(&self) -> usize {
        self.exits.len()
    }

    pub fn distances_to(&self, target: usize) -> &Distances {
        self.distances[target].get_or_init(|| {
            let by = |weight: fn(u64) -> u64| {
                let found = dijkstra(&self.graph, NodeIndex::new(target), None, |edge| weight(*edge.weight()));
                self.graph.node_indices().map(|node| found.get(&node).copied().unwrap_or(FAR)).collect()
            };
            Distances { links: by(|_| 1), length: by(|length| length) }
        })
    }

    /// Whether one lightpath can join the two.
    pub fn spans(&self, from: usize, to: usize) -> bool {
        from != to && self.distances_to(to).length[from] <= self.reach
    }

    pub fn length(&self, arcs: &[usize]) -> u64 {
        arcs.iter().map(|&arc| self.spans[arc].1).sum()
    }

    pub fn across(&self, arc: usize, from: usize) -> usize {
        let ([a, b], _) = self.spans[arc];
        a + b - from
    }

    pub fn link(&self, arc: usize) -> LinkIx {
        self.arcs.link(arc)
    }

    pub fn path(&self, from: usize, arcs: &[usize]) -> Path {
        let onward = arcs.iter().scan(from, |at, &arc| {
            *at = self.across(arc, *at);
            Some(*at)
        });
        Path {
            nodes: [from].into_iter().chain(onward).map(NodeIx::new).collect(),
            links: arcs.iter().map(|&arc| self.link(arc)).collect(),
        }
    }
}
