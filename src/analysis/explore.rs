//! Leads from one part of a plan to the next: from a node to its pipes, a pipe to its riders, a demand to its hops.

use super::{Outage, Outcome};
use crate::audit::{Audited, TracedPipe};
use crate::domain::{DemandIx, Flow, LinkIx, NodeIx, Pipe, PipeId, RiskIx};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Node(NodeIx),
    Link(LinkIx),
    /// One by its index in the plan's list.
    Pipe(usize),
    Demand(DemandIx),
    /// One by its index in the plan's list.
    Flow(usize),
    /// The failure of a link, a duct or a node, as numbered by [`all_risks`](super::all_risks).
    Risk(RiskIx),
}

/// Where a part lies on the map.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Footprint {
    /// Where it starts, ends or changes pipes.
    pub nodes: Vec<NodeIx>,
    pub links: Vec<LinkIx>,
    /// The links of its backup, and those that it took before a failure.
    pub backup: Vec<LinkIx>,
    pub former: Vec<LinkIx>,
    /// What has failed around it.
    pub outage: Outage,
}

/// One pipe of a flow's working chain or backup.
pub struct Hop<'a> {
    pub flow: &'a Flow,
    pub is_backup: bool,
    /// Its number from 1, and the hops of its chain.
    pub number: (usize, usize),
    /// The pipe's place in the plan.
    pub pipe: usize,
}

/// The hops of those flows that are `wanted`.
pub fn hops(plan: &Audited, wanted: impl Fn(&Flow) -> bool) -> Vec<Hop<'_>> {
    let mut hops = Vec::new();
    for flow in plan.plan().flows.iter().filter(|flow| wanted(flow)) {
        for (chain, is_backup) in [(&flow.pipes, false), (&flow.backup, true)] {
            let pipes = plan.follow(flow.demand, chain).into_iter().flat_map(|followed| followed.pipes);
            hops.extend(pipes.zip(1..).map(|(pipe, hop)| Hop { flow, is_backup, number: (hop, chain.len()), pipe }));
        }
    }
    hops
}

/// The places of the pipes that end or are regenerated at a node, cross a link, ride a pipe, carry a demand or
/// are cut by a failure.
pub fn pipes_of(plan: &Audited, part: Part) -> Vec<usize> {
    let all = (0..).zip(plan.pipes());
    let such = |holds: &dyn Fn(&Pipe, &TracedPipe) -> bool| {
        all.filter_map(|(place, it)| holds(it.0, it.1).then_some(place)).collect()
    };
    match part {
        Part::Node(node) => {
            such(&|pipe, traced| [traced.first(), traced.last()].contains(&node) || pipe.regenerators.contains(&node))
        }
        Part::Link(link) => such(&|pipe, _| pipe.links.contains(&link)),
        Part::Pipe(carrier) => such(&|pipe, _| pipe.within.contains(&plan.plan().pipes[carrier].id)),
        Part::Demand(demand) => hops(plan, |flow| flow.demand == demand).iter().map(|hop| hop.pipe).collect(),
        Part::Flow(place) => hops(plan, |flow| *flow == plan.plan().flows[place]).iter().map(|hop| hop.pipe).collect(),
        Part::Risk(risk) => {
            let outage = Outage::of(plan.problem().network(), [risk]);
            such(&|pipe, _| outage.cuts(&pipe.links))
        }
    }
}

impl Footprint {
    pub fn of(plan: &Audited, part: Part) -> Self {
        let pipes = match part {
            Part::Node(node) => return Self { nodes: vec![node], ..Self::default() },
            Part::Link(link) => return Self { links: vec![link], ..Self::default() },
            Part::Risk(risk) => {
                let Outage { links, nodes, .. } = Outage::of(plan.problem().network(), [risk]);
                return Self {
                    links: links.into_iter().filter(|_| nodes.is_empty()).collect(),
                    nodes,
                    ..Self::default()
                };
            }
            Part::Flow(place) => {
                let flow = &plan.plan().flows[place];
                let backup = Self::of_chain(plan, flow, &flow.backup).links;
                return Self { backup, ..Self::of_chain(plan, flow, &flow.pipes) };
            }
            Part::Pipe(place) => vec![place],
            Part::Demand(_) => pipes_of(plan, part),
        };
        Self {
            nodes: pipes.iter().flat_map(|&place| [plan.traced(place).first(), plan.traced(place).last()]).collect(),
            links: pipes.iter().flat_map(|&place| &plan.plan().pipes[place].links).copied().collect(),
            ..Self::default()
        }
    }

    /// The new route of requests that a failure hits, and their old one.
    pub fn of_outcome(plan: &Audited, outcome: &Outcome) -> Self {
        let flow = &plan.plan().flows[outcome.flow];
        Self { former: Self::of_chain(plan, flow, &flow.pipes).links, ..Self::of_chain(plan, flow, &outcome.chain) }
    }

    fn of_chain(plan: &Audited, flow: &Flow, chain: &[PipeId]) -> Self {
        let demand = &plan.problem()[flow.demand];
        let (mut nodes, links) = plan.follow(flow.demand, chain).map(|it| (it.transits, it.links)).unwrap_or_default();
        nodes.extend([demand.source, demand.target]);
        Self { nodes, links, ..Self::default() }
    }
}
