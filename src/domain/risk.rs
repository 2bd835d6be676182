//! What can fail, one at a time: a link, a group of links such as a duct, or a node.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Index;
use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::network::index_type;
use super::text::check_savable;
use super::{Disjoint, InputError, InputResult, LinkIx, Network, NodeIx, refuse};

const MAX_GROUPS_PER_LINK: usize = 1_000;
const LONGEST_NAME: usize = 200;

index_type!(RiskIx);

/// The risk groups that a link is in, by their names in order. They are written with spaces between.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub struct RiskGroups(Vec<String>);

impl RiskGroups {
    fn parts_names(letter: char) -> bool {
        letter.is_whitespace() || matches!(letter, ',' | ';')
    }

    /// Any text as one name, with `_` in place of whatever would part it.
    pub fn as_one_name(text: &str) -> String {
        text.split(Self::parts_names).filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
    }

    pub fn names(&self) -> &[String] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn union(&self, other: &Self) -> Self {
        Self(BTreeSet::from_iter(self.0.iter().chain(&other.0)).into_iter().cloned().collect())
    }

    pub(super) fn check(&self) -> InputResult<()> {
        if self.0.len() > MAX_GROUPS_PER_LINK {
            refuse!("a link is in at most 1,000 risk groups; merge those that hold the same links");
        }
        Ok(())
    }
}

impl TryFrom<Vec<String>> for RiskGroups {
    type Error = InputError;

    fn try_from(mut names: Vec<String>) -> InputResult<Self> {
        for name in &names {
            if name.is_empty() || name.contains(Self::parts_names) || name.chars().nth(LONGEST_NAME).is_some() {
                refuse!(
                    "a risk's name has 1 to {LONGEST_NAME} characters, and no space, comma or semicolon; rename it"
                );
            }
            check_savable(name)?;
        }
        names.sort_unstable();
        names.dedup();
        let groups = Self(names);
        groups.check().map(|()| groups)
    }
}

impl FromStr for RiskGroups {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        text.split(Self::parts_names).filter(|name| !name.is_empty()).map(str::to_owned).collect::<Vec<_>>().try_into()
    }
}

impl fmt::Display for RiskGroups {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.0.join(" "))
    }
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Risk {
    Link(LinkIx),
    Group(String),
    Node(NodeIx),
}

impl Risk {
    /// `link L3`, `duct2` or `node Berlin`.
    pub fn spell(&self, network: &Network) -> String {
        match self {
            Self::Link(link) => format!("link {}", network[*link].id),
            Self::Group(name) => name.clone(),
            Self::Node(node) => format!("node {}", network[*node].name),
        }
    }
}

/// A network's risks, numbered: its links in their order, then its groups by name, then any nodes in their order.
#[derive(Debug, Clone)]
pub struct Risks {
    /// Each risk, and the links that it takes down.
    all: Vec<(Risk, Vec<LinkIx>)>,
    of_link: Vec<Vec<RiskIx>>,
    /// The number of links and groups. Any further risk is a node.
    first_node: usize,
}

impl Risks {
    /// Nodes are risks only with [`Disjoint::Node`].
    pub fn new(network: &Network, disjoint: Disjoint) -> Self {
        let mut groups: BTreeMap<&String, Vec<LinkIx>> = BTreeMap::new();
        let mut at_node = vec![Vec::new(); network.nodes().len()];
        for link in network.link_indices() {
            network[link].risks.names().iter().for_each(|name| groups.entry(name).or_default().push(link));
            [network[link].a, network[link].b].iter().for_each(|end| at_node[end.index()].push(link));
        }
        let mut all: Vec<_> = network.link_indices().map(|link| (Risk::Link(link), vec![link])).collect();
        all.extend(groups.into_iter().map(|(name, links)| (Risk::Group(name.clone()), links)));
        let (mut of_link, first_node) = (vec![Vec::new(); network.links().len()], all.len());
        for (place, (_, links)) in all.iter().enumerate() {
            links.iter().for_each(|link| of_link[link.index()].push(RiskIx::new(place)));
        }
        if disjoint == Disjoint::Node {
            all.extend(network.node_indices().map(Risk::Node).zip(at_node));
        }
        Self { all, of_link, first_node }
    }

    pub fn count(&self) -> usize {
        self.all.len()
    }

    pub fn indices(&self) -> impl ExactSizeIterator<Item = RiskIx> + Clone + use<> {
        (0..self.count()).map(RiskIx::new)
    }

    /// The link's own risk, and then its groups.
    pub fn of_link(&self, link: LinkIx) -> &[RiskIx] {
        &self.of_link[link.index()]
    }

    pub fn of_node(&self, node: NodeIx) -> Option<RiskIx> {
        (self.first_node < self.count()).then(|| RiskIx::new(self.first_node + node.index()))
    }

    pub fn has_groups(&self) -> bool {
        self.first_node > self.of_link.len()
    }

    /// The links that fail with it. Those of a node are the ones that end there.
    pub fn links_of(&self, risk: RiskIx) -> &[LinkIx] {
        &self.all[risk.index()].1
    }

    /// The risks of a route over these links and nodes, in order and each once. Its first and last node are none of
    /// them, even where it passes them on the way.
    pub fn of_route(&self, links: &[LinkIx], nodes: &[NodeIx]) -> Vec<RiskIx> {
        let between = nodes.iter().filter(|&node| Some(node) != nodes.first() && Some(node) != nodes.last());
        let mut risks: Vec<RiskIx> = links.iter().flat_map(|&link| self.of_link(link)).copied().collect();
        risks.extend(between.filter_map(|&node| self.of_node(node)));
        risks.sort_unstable();
        risks.dedup();
        risks
    }
}

impl Index<RiskIx> for Risks {
    type Output = Risk;

    fn index(&self, risk: RiskIx) -> &Risk {
        &self.all[risk.index()].0
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    #[test]
    fn a_route_has_the_risks_of_its_links_and_of_the_nodes_between_its_ends() {
        let network = network("A-B@east@duct B-C@duct A-C");
        let spelt = |disjoint| {
            let risks = Risks::new(&network, disjoint);
            let route = risks.of_route(&[0, 1].map(LinkIx::new), &[0, 1, 2].map(NodeIx::new));
            assert_eq!(risks.links_of(route[2]), [0, 1].map(LinkIx::new));
            route.iter().map(|&risk| risks[risk].spell(&network)).collect::<Vec<_>>().join(", ")
        };
        assert_eq!(spelt(Disjoint::Link), "link L1, link L2, duct, east");
        assert_eq!(spelt(Disjoint::Node), "link L1, link L2, duct, east, node B");
    }

    #[test]
    fn names_are_sorted_and_parted() {
        assert_eq!(" b,a;c  a".parse::<RiskGroups>().unwrap().to_string(), "a b c");
        assert!(RiskGroups::try_from(vec!["a b".to_owned()]).is_err());
        assert_eq!(RiskGroups::as_one_name(" North bridge, 2"), "North_bridge_2");
    }
}
