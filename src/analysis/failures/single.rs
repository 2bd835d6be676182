//! What each single failure would cost.

use std::collections::BTreeSet;

use super::outage::name_of;
use super::splits::parted_by;
use super::{RiskKind, Service, Switchover, all_risks, peak_traffic, services};
use crate::audit::{Audited, TracedChain};
use crate::domain::{Rate, Risk, RiskIx, Risks};

/// Why one failure is enough to take down a service whose two ends survive it, protected or not.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum SinglePoint {
    /// It leaves no fibre between the ends of a demand.
    SplitsNetwork,
    /// A protected service's working chain and backup both depend on it.
    CutsBothChains,
}

/// The failure of one link, duct or node. In `scheduled`, the traffic is that of the worst moment.
#[derive(Debug, Clone)]
pub struct Failure {
    /// As numbered by [`all_risks`].
    pub risk: RiskIx,
    pub kind: RiskKind,
    /// A link's has its ends too, unless its id tells them.
    pub name: String,
    /// The name for programs, in which a link's always has its ends.
    pub full_name: String,
    pub lost: Rate,
    /// Traffic whose backup takes over.
    pub saved: Rate,
    pub single_point: Option<SinglePoint>,
}

/// The risks that a chain depends on, its own ends among them.
fn depends_on(risks: &Risks, chain: &TracedChain) -> BTreeSet<RiskIx> {
    let nodes = chain.nodes.iter().filter_map(|&node| risks.of_node(node));
    chain.links.iter().flat_map(|&link| risks.of_link(link)).copied().chain(nodes).collect()
}

/// The failure of every link, duct and node, worst first.
pub fn failures(plan: &Audited) -> Vec<Failure> {
    let (problem, network) = (plan.problem(), plan.problem().network());
    let (risks, services) = (all_risks(network), services(plan));
    // Per risk, the services that it hits, each with its backup if that survives.
    let mut hits: Vec<Vec<(&Service, Option<&TracedChain>)>> = vec![Vec::new(); risks.count()];
    for service in &services {
        let of_backup = service.backup.as_ref().map(|backup| depends_on(&risks, backup)).unwrap_or_default();
        for risk in depends_on(&risks, &service.working) {
            hits[risk.index()].push((service, service.backup.as_ref().filter(|_| !of_backup.contains(&risk))));
        }
    }
    let pairs: Vec<_> = problem.demands().iter().map(|demand| [demand.source, demand.target]).collect();
    let splitting = parted_by(network, &risks, &pairs);
    let failure = |(risk, hits): (RiskIx, Vec<(&Service, Option<&TracedChain>)>)| {
        let mut switchover = Switchover::default();
        let switch = |&(service, backup): &(&Service, Option<&TracedChain>)| {
            backup.map_or(0, |backup| switchover.switch(plan, service, backup))
        };
        let saved: Vec<u32> = hits.iter().map(switch).collect();
        let flows = || hits.iter().map(|(service, _)| service.flow).zip(saved.iter().copied());
        let cuts_both = hits.iter().any(|(Service { demand, .. }, backup)| {
            let is_end = [demand.source, demand.target].map(Risk::Node).contains(&risks[risk]);
            demand.is_protected() && backup.is_none() && !is_end
        });
        let splits = splitting.contains(&risk).then_some(SinglePoint::SplitsNetwork);
        let (name, full_name) = match &risks[risk] {
            Risk::Link(link) => (network.spell_link(*link), network.spell_link_in_full(*link)),
            other => (name_of(other, network).into(), name_of(other, network).into()),
        };
        Failure {
            risk,
            kind: RiskKind::of(&risks[risk]),
            name,
            full_name,
            lost: peak_traffic(plan, flows().map(|(flow, saved)| (flow, flow.count - saved))),
            saved: peak_traffic(plan, flows()),
            single_point: splits.or(cuts_both.then_some(SinglePoint::CutsBothChains)),
        }
    };
    let mut failures: Vec<Failure> = risks.indices().zip(hits).map(failure).collect();
    failures.sort_by_key(|failure| std::cmp::Reverse((failure.lost, failure.saved)));
    failures
}
