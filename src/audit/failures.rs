//! What each single failure would cost.

use std::collections::BTreeSet;

use super::timeline::{ALWAYS, Timeline};
use super::{Audited, Details, Figure, Part, Table};
use crate::domain::{Flow, PipeId, Rate};

/// The failure of one link or node. In `scheduled`, the traffic is that of the worst moment.
pub struct Failure {
    pub part: Part,
    pub kind: &'static str,
    pub name: String,
    pub lost: Rate,
    /// Traffic whose backup takes over.
    pub saved: Rate,
}

impl Audited {
    /// The links, and after them the nodes, that a chain depends on.
    fn depends_on(&self, flow: &Flow, chain: &[PipeId]) -> BTreeSet<usize> {
        let (demand, links) = (&self.problem[flow.demand], self.problem.network().links().len());
        let journey = self.survey.follow((&self.problem, &self.plan), chain, (demand.source, demand.target), 1);
        let parts = journey.iter().flat_map(|it| {
            it.links.iter().map(|link| link.index()).chain(it.nodes.iter().map(move |node| links + node.index()))
        });
        parts.collect()
    }

    /// Worst first.
    pub fn failures(&self) -> Vec<Failure> {
        let (network, times) = (self.problem.network(), self.problem.demand_set().times());
        let links = network
            .links()
            .iter()
            .map(|link| ("link", format!("{} {}–{}", link.id, network[link.a].name, network[link.b].name)));
        let parts = network.link_indices().map(Part::Link).chain(network.node_indices().map(Part::Node));
        let parts: Vec<_> =
            parts.zip(links.chain(network.nodes().iter().map(|node| ("node", node.name.clone())))).collect();
        let mut traffic = vec![[Timeline::default(), Timeline::default()]; parts.len()];
        for flow in &self.plan.flows {
            let (demand, backup) = (&self.problem[flow.demand], self.depends_on(flow, &flow.backup));
            for part in self.depends_on(flow, &flow.pipes) {
                let is_saved = !backup.is_empty() && !backup.contains(&part);
                for during in times.fold(flow.during.or(demand.life).unwrap_or(ALWAYS)) {
                    traffic[part][usize::from(is_saved)]
                        .add(during, u128::from(demand.rate.bps()) * u128::from(flow.count));
                }
            }
        }
        let failure = |((part, (kind, name)), timelines): ((_, (_, _)), [Timeline; 2])| {
            let [lost, saved] = timelines.map(|timeline| Rate::from_bps(timeline.peak() as u64));
            Failure { part, kind, name, lost, saved }
        };
        let mut failures: Vec<Failure> = parts.into_iter().zip(traffic).map(failure).collect();
        failures.sort_by_key(|failure| std::cmp::Reverse((failure.lost, failure.saved)));
        failures
    }

    pub fn failure_table(&self) -> Details {
        let mut parts = Vec::new();
        let mut table = Table::new(["Failure", "Kind", "Lost Gb/s", "Saved Gb/s"]);
        for Failure { part, kind, name, lost, saved } in self.failures() {
            parts.push(part);
            table.push([Figure::Text(name), Figure::text(kind), Figure::Rate(lost), Figure::Rate(saved)]);
        }
        Details { title: "Failures".into(), table, parts }
    }
}
