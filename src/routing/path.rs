//! A loop-free walk over links.

use crate::domain::{Length, LinkIx, Network, NodeIx, Rules};

/// `links[i]` joins `nodes[i]` to `nodes[i + 1]`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Path {
    pub nodes: Vec<NodeIx>,
    pub links: Vec<LinkIx>,
}

impl Path {
    pub fn source(&self) -> NodeIx {
        self.nodes[0]
    }

    pub fn target(&self) -> NodeIx {
        self.nodes[self.links.len()]
    }

    pub fn length(&self, network: &Network) -> Length {
        self.links.iter().map(|&link| network[link].length()).sum()
    }

    /// The fewest pipes within reach that cover the path; `None` if a single link is too long.
    pub fn fewest_hops(&self, network: &Network, rules: &Rules) -> Option<usize> {
        let (mut hops, mut run) = (1, Length::ZERO);
        for length in self.links.iter().map(|&link| network[link].length()) {
            if !rules.within_reach(length) {
                return None;
            }
            (hops, run) = if rules.within_reach(run + length) { (hops, run + length) } else { (hops + 1, length) };
        }
        Some(hops)
    }
}
