//! Leads from one part of a plan to the next: from a node to its pipes, a pipe to its riders, a demand to its hops.

use super::{Audited, Figure, Table};
use crate::domain::{DemandIx, LinkIx, NodeIx, PipeId};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Node(NodeIx),
    Link(LinkIx),
    /// By its place in the plan.
    Pipe(usize),
    Demand(DemandIx),
}

/// Where a part lies on the map.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Footprint {
    /// Where it starts, ends or changes pipes.
    pub nodes: Vec<NodeIx>,
    pub links: Vec<LinkIx>,
}

/// A table, with the part that each row stands for.
pub struct Details {
    pub title: String,
    pub table: Table,
    pub parts: Vec<Part>,
}

impl Audited {
    fn chain(&self, ids: &[PipeId]) -> impl Iterator<Item = usize> {
        ids.iter().filter_map(|&id| self.survey.place(id))
    }

    /// The nodes of each pipe, from end to end.
    pub fn routes(&self) -> impl Iterator<Item = &[NodeIx]> {
        self.survey.traces.iter().map(|trace| trace.nodes.as_slice())
    }

    pub fn footprint(&self, part: Part) -> Footprint {
        let pipes: Vec<usize> = match part {
            Part::Node(node) => return Footprint { nodes: vec![node], links: Vec::new() },
            Part::Link(link) => return Footprint { nodes: Vec::new(), links: vec![link] },
            Part::Pipe(place) => vec![place],
            Part::Demand(demand) => {
                let flows = self.plan.flows.iter().filter(|flow| flow.demand == demand);
                flows.flat_map(|flow| self.chain(&flow.pipes).chain(self.chain(&flow.backup))).collect()
            }
        };
        Footprint {
            nodes: pipes
                .iter()
                .map(|&place| &self.survey.traces[place])
                .flat_map(|trace| [trace.first(), trace.last()])
                .collect(),
            links: pipes.iter().flat_map(|&place| &self.plan.pipes[place].links).copied().collect(),
        }
    }

    pub fn details(&self, part: Part) -> Details {
        let (network, all) = (self.problem.network(), 0..self.plan.pipes.len());
        let pipes = |title: String, places: Vec<usize>| Details {
            title,
            table: self.table_of_pipes(places.iter().copied()),
            parts: places.into_iter().map(Part::Pipe).collect(),
        };
        match part {
            Part::Node(node) => {
                let ends_here = |&place: &usize| {
                    [self.survey.traces[place].first(), self.survey.traces[place].last()].contains(&node)
                };
                pipes(format!("Pipes at {}", network[node].name), all.filter(ends_here).collect())
            }
            Part::Link(link) => pipes(
                format!("Pipes on {}", network[link].id),
                all.filter(|&place| self.plan.pipes[place].links.contains(&link)).collect(),
            ),
            Part::Pipe(place) if self.plan.pipes[place].layer > 1 => {
                let id = self.plan.pipes[place].id;
                pipes(
                    format!("Pipes in {id}"),
                    all.filter(|&place| self.plan.pipes[place].within.contains(&id)).collect(),
                )
            }
            Part::Pipe(place) => self.riders(self.plan.pipes[place].id),
            Part::Demand(demand) => self.hops(demand),
        }
    }

    fn riders(&self, id: PipeId) -> Details {
        let (network, mut parts) = (self.problem.network(), Vec::new());
        let mut table = Table::new(["Source", "Target", "Rate", "Count", "Hop", "Demand"]);
        for flow in &self.plan.flows {
            for (chain, role) in [(&flow.pipes, ""), (&flow.backup, ", backup")] {
                let (Some(hop), demand) = (chain.iter().position(|&other| other == id), &self.problem[flow.demand])
                else {
                    continue;
                };
                let ends = [demand.source, demand.target].map(|node| Figure::text(&network[node].name));
                let hop = Figure::Text(format!("{} of {}{role}", hop + 1, chain.len()));
                table.push(ends.into_iter().chain([
                    Figure::text(demand.rate),
                    Figure::Count(flow.count.into()),
                    hop,
                    Figure::text(&demand.id),
                ]));
                parts.push(Part::Demand(flow.demand));
            }
        }
        Details { title: format!("Riders of {id}"), table, parts }
    }

    fn hops(&self, demand: DemandIx) -> Details {
        let (mut heads, mut places) = (Vec::new(), Vec::new());
        for flow in self.plan.flows.iter().filter(|flow| flow.demand == demand) {
            for (chain, role) in [(&flow.pipes, ""), (&flow.backup, ", backup")] {
                heads.extend((1..=chain.len()).map(|hop| {
                    [Figure::Text(format!("{hop} of {}{role}", chain.len())), Figure::Count(flow.count.into())]
                }));
                places.extend(self.chain(chain));
            }
        }
        let pipes = self.table_of_pipes(places.iter().copied());
        let mut table = Table::new(["Hop".into(), "Count".into()].into_iter().chain(pipes.columns));
        heads.into_iter().zip(pipes.rows).for_each(|(head, row)| table.push(head.into_iter().chain(row)));
        Details {
            title: format!("Hops of {}", self.problem[demand].id),
            table,
            parts: places.into_iter().map(Part::Pipe).collect(),
        }
    }

    /// Per link, the wavelengths taken in its busier direction.
    pub fn link_loads(&self) -> Vec<u64> {
        let mut loads = vec![0; self.problem.network().links().len()];
        self.wavelengths_taken()
            .into_iter()
            .for_each(|((link, _), taken)| loads[link.index()] = taken.max(loads[link.index()]));
        loads
    }

    /// Each lit wavelength: its link, the node that the light comes from unless it goes both ways, and the pipe's place and fill.
    pub fn channels(&self) -> impl Iterator<Item = (LinkIx, Option<NodeIx>, u32, usize, f64)> {
        let lit = self
            .survey
            .sound(&self.plan)
            .enumerate()
            .filter_map(|(place, (pipe, trace))| Some((place, pipe.wavelength?, trace)));
        lit.flat_map(|(place, wavelength, trace)| {
            trace
                .fibres
                .iter()
                .map(move |&(link, tail)| (link, tail, wavelength, place, trace.peak_load as f64 / trace.room as f64))
        })
    }
}
