//! A set of links, ducts and nodes that fail together.

use std::collections::BTreeSet;

use crate::domain::{Disjoint, InputResult, LinkIx, Network, NodeIx, Risk, RiskIx, Risks, did_you_mean, refuse};

#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub enum RiskKind {
    Link,
    /// Any risk group
    Duct,
    Node,
}

impl RiskKind {
    pub const ALL: [Self; 3] = [Self::Link, Self::Duct, Self::Node];

    pub fn of(risk: &Risk) -> Self {
        match risk {
            Risk::Link(_) => Self::Link,
            Risk::Group(_) => Self::Duct,
            Risk::Node(_) => Self::Node,
        }
    }

    pub fn name(self) -> &'static str {
        ["link", "duct", "node"][self as usize]
    }

    pub fn plural(self) -> &'static str {
        ["links", "ducts", "nodes"][self as usize]
    }
}

/// All that can fail, whatever a plan's rules protect against. A problem's own risks have the same numbers.
pub fn all_risks(network: &Network) -> Risks {
    Risks::new(network, Disjoint::Node)
}

/// A link's id, or a duct's or a node's name.
pub(super) fn name_of<'a>(risk: &'a Risk, network: &'a Network) -> &'a str {
    match risk {
        Risk::Link(link) => &network[*link].id,
        Risk::Group(name) => name,
        Risk::Node(node) => &network[*node].name,
    }
}

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Outage {
    /// What has failed, as numbered by [`all_risks`], with its kind and name.
    pub failed: Vec<(RiskIx, RiskKind, String)>,
    /// The links that are down: by themselves, with a duct, or with a node at their end.
    pub links: BTreeSet<LinkIx>,
    pub nodes: Vec<NodeIx>,
}

impl Outage {
    pub fn of(network: &Network, failed: impl IntoIterator<Item = RiskIx>) -> Self {
        let (risks, mut outage) = (all_risks(network), Self::default());
        for risk in BTreeSet::from_iter(failed) {
            outage.failed.push((risk, RiskKind::of(&risks[risk]), name_of(&risks[risk], network).into()));
            outage.links.extend(risks.links_of(risk));
            if let Risk::Node(node) = risks[risk] {
                outage.nodes.push(node);
            }
        }
        outage
    }

    /// A name that several kinds have needs its kind before it, as in `node:3`. Commas part names too, unless one has them.
    pub fn named(network: &Network, names: &[String]) -> InputResult<Self> {
        let risks = all_risks(network);
        let (name, kind) = (|risk| name_of(&risks[risk], network), |risk| RiskKind::of(&risks[risk]).name());
        let in_full = |risk: RiskIx| format!("{}:{}", kind(risk), name(risk));
        let find = |wanted: &str| {
            let bare: Vec<RiskIx> = risks.indices().filter(|&risk| name(risk) == wanted).collect();
            match (risks.indices().find(|&risk| in_full(risk) == wanted), &bare[..]) {
                (Some(risk), _) | (None, &[risk]) => Ok(risk),
                (None, []) => {
                    let hint = did_you_mean(wanted, risks.indices().map(name));
                    refuse!("there is no link, duct or node \"{wanted}\"; {hint}")
                }
                (None, several) => {
                    let choices: Vec<String> = several.iter().map(|&risk| in_full(risk)).collect();
                    refuse!("\"{wanted}\" names more than one thing; write {}", choices.join(" or "))
                }
            }
        };
        let mut failed = Vec::new();
        for word in names {
            match find(word) {
                Err(_) if word.contains(',') => {
                    failed.extend(word.split(',').map(|part| find(part.trim())).collect::<InputResult<Vec<_>>>()?)
                }
                found => failed.push(found?),
            }
        }
        Ok(Self::of(network, failed))
    }

    pub fn risks(&self) -> impl Iterator<Item = RiskIx> {
        self.failed.iter().map(|&(risk, ..)| risk)
    }

    pub fn names(&self) -> Vec<&str> {
        self.failed.iter().map(|(.., name)| name.as_str()).collect()
    }

    /// Whether it cuts a route. A failed node cuts those that only pass through it too.
    pub fn cuts(&self, links: &[LinkIx]) -> bool {
        links.iter().any(|link| self.links.contains(link))
    }
}
