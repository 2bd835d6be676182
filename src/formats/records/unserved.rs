//! Requests that a plan leaves out, each with its reason in words and as data.

use serde::{Deserialize, Serialize};

use super::{link_ids, links_named, natural};
use crate::domain::{Decibels, InputResult, Length, Problem, Reason, Risk, Unserved, refuse};

#[derive(Debug, Default, Serialize, Deserialize)]
pub struct UnservedRecord {
    pub(super) demand: String,
    count: i64,
    /// The reason in words, for people.
    reason: String,
    /// The reason as a code, for programs.
    #[serde(default)]
    cause: Cause,
    /// The links, risk groups and nodes that are to blame.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    links: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    risks: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    nodes: Vec<String>,
    /// The length of the shortest chain, which is too slow.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    km: Option<Length>,
    /// The best mode, and by how much it misses.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    mode: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    short_db: Option<Decibels>,
}

#[derive(Debug, Default, Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Cause {
    NoPath,
    Reach,
    Stretch,
    GroomingNodes,
    Full,
    Fragmented,
    TooLong,
    NoSlots,
    TooNoisy,
    Delay,
    Unprotectable,
    Stopped,
    #[default]
    #[serde(other)]
    Other,
}

impl UnservedRecord {
    pub fn of(problem: &Problem, left: &Unserved) -> Self {
        let network = problem.network();
        let because = |cause, links| Self {
            demand: problem[left.demand].id.clone(),
            count: left.count.into(),
            reason: left.reason.explain(network),
            cause,
            links: link_ids(network, links),
            ..Self::default()
        };
        match &left.reason {
            Reason::NoPath => because(Cause::NoPath, &[]),
            Reason::Reach => because(Cause::Reach, &[]),
            Reason::Stretch => because(Cause::Stretch, &[]),
            Reason::GroomingNodes => because(Cause::GroomingNodes, &[]),
            Reason::Full(links) => because(Cause::Full, links),
            Reason::Fragmented(links) => because(Cause::Fragmented, links),
            Reason::TooLong(links) => because(Cause::TooLong, links),
            Reason::NoSlots(links) => because(Cause::NoSlots, links),
            Reason::TooNoisy { links, mode, short_db } => {
                Self { mode: Some(mode.clone()), short_db: Some(*short_db), ..because(Cause::TooNoisy, links) }
            }
            Reason::Delay(shortest) => Self { km: Some(*shortest), ..because(Cause::Delay, &[]) },
            Reason::Unprotectable(risks) => {
                let mut record = because(Cause::Unprotectable, &[]);
                for risk in risks {
                    match risk {
                        Risk::Link(link) => record.links.push(network[*link].id.clone()),
                        Risk::Group(name) => record.risks.push(name.clone()),
                        Risk::Node(node) => record.nodes.push(network[*node].name.clone()),
                    }
                }
                record
            }
            Reason::Stopped => because(Cause::Stopped, &[]),
            Reason::Other(_) => because(Cause::Other, &[]),
        }
    }

    pub(super) fn resolve(&self, problem: &Problem) -> InputResult<Unserved> {
        let Some(demand) = problem.find_demand(&self.demand) else { refuse!("the demand is unknown") };
        let links = links_named(problem.network(), &self.links)?;
        let in_words = || Reason::Other(self.reason.clone());
        let reason = match self.cause {
            Cause::NoPath => Reason::NoPath,
            Cause::Reach => Reason::Reach,
            Cause::Stretch => Reason::Stretch,
            Cause::GroomingNodes => Reason::GroomingNodes,
            Cause::Full => Reason::Full(links),
            Cause::Fragmented => Reason::Fragmented(links),
            Cause::TooLong => Reason::TooLong(links),
            Cause::NoSlots => Reason::NoSlots(links),
            Cause::TooNoisy => match self.mode.clone().zip(self.short_db) {
                Some((mode, short_db)) => Reason::TooNoisy { links, mode, short_db },
                None => in_words(),
            },
            Cause::Delay => self.km.map_or_else(in_words, Reason::Delay),
            Cause::Unprotectable => {
                let others = links.into_iter().map(Risk::Link).chain(self.risks.iter().cloned().map(Risk::Group));
                let nodes = self.nodes.iter().map(|name| problem.network().node(name).map(Risk::Node));
                Reason::Unprotectable(others.map(Ok).chain(nodes).collect::<InputResult<_>>()?)
            }
            Cause::Stopped => Reason::Stopped,
            Cause::Other => in_words(),
        };
        Ok(Unserved { demand, count: natural(self.count, "count")?, reason })
    }
}
