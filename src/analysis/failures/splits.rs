//! Failures that leave no fibre between two nodes.

use std::collections::BTreeSet;

use petgraph::unionfind::UnionFind;

use crate::domain::{LinkIx, Network, NodeIx, Risk, RiskIx, Risks};

/// Which nodes are still joined while some links are down.
pub struct Components {
    labels: Vec<usize>,
    /// The links of a spanning forest, in order. No other can part any nodes.
    forest: Vec<LinkIx>,
}

impl Components {
    pub fn without(network: &Network, is_down: impl Fn(&LinkIx) -> bool) -> Self {
        let mut sets = UnionFind::new(network.nodes().len());
        let standing = network.link_indices().filter(|link| !is_down(link));
        let forest = standing.filter(|&link| sets.union(network[link].a.index(), network[link].b.index())).collect();
        Self { labels: sets.into_labeling(), forest }
    }

    pub fn joins(&self, [a, b]: [NodeIx; 2]) -> bool {
        self.labels[a.index()] == self.labels[b.index()]
    }
}

/// Each risk that alone parts some of these pairs of nodes. A node parts no pair that it is in.
pub fn parted_by(network: &Network, risks: &Risks, pairs: &[[NodeIx; 2]]) -> BTreeSet<RiskIx> {
    let whole = Components::without(network, |_| false);
    let parted = |risk: RiskIx| {
        let down = risks.links_of(risk);
        down.iter().find(|link| whole.forest.binary_search(link).is_ok())?;
        let left = Components::without(network, |link| down.contains(link));
        let node = if let Risk::Node(node) = risks[risk] { Some(node) } else { None };
        // A failed node is itself a component.
        (left.forest.len() + usize::from(node.is_some()) < whole.forest.len()).then_some(())?;
        let is_parted =
            |pair: [NodeIx; 2]| !left.joins(pair) && whole.joins(pair) && node.is_none_or(|node| !pair.contains(&node));
        pairs.iter().copied().any(is_parted).then_some(risk)
    };
    risks.indices().filter_map(parted).collect()
}
