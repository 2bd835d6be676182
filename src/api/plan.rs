//! An audited plan, and its parts by name.

use std::fmt;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use super::{Demands, Error, Network, Rules};
use crate::audit::Measure;
use crate::domain::{self, Cost, Frequency, Node, NodeIx, PipeId, gigahertz};
use crate::formats::plan_file::{self, Input, Solution};
use crate::formats::write_atomically;

/// Pipes and flows that have passed the audit, with the input that they were made for. Clones share their data.
#[derive(Clone)]
pub struct Plan(pub(super) Arc<Solution>);

/// The ports of one node.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct NodePorts {
    /// The node's name.
    pub node: String,
    /// Of all kinds.
    pub total: u64,
    /// The model's kinds, such as `duplex`, `in`, `band mux out`, `e3` or `T400 transponder`, with
    /// counts that add up to the total.
    pub kinds: Vec<(String, u64)>,
}

/// A lightpath, a waveband or a fibre.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pipe {
    /// What flows and other pipes know it by.
    pub id: u64,
    /// The names of the nodes on its route, from end to end.
    pub nodes: Vec<String>,
    /// The ids of the links between them.
    pub links: Vec<String>,
    /// From 0, in the models `ports` and `wavelengths`.
    pub wavelength: Option<u32>,
    /// From 1; above that only in the model `layers`.
    pub layer: u32,
    /// The chain of pipes, one layer up, that carries it.
    pub within: Vec<u64>,
    /// When it is lit, in the model `scheduled`. Times are slots or seconds, as in a plan file.
    pub lit: Option<Range<i64>>,
    /// The name of its mode, in the model `equipment`.
    pub mode: Option<String>,
    /// Its parts between regenerators, in the model `equipment`.
    pub segments: Vec<Segment>,
}

/// The part of a lightpath from one transponder or regenerator to the next.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Segment {
    /// The names of its nodes, from end to end.
    pub nodes: Vec<String>,
    /// The slots of 12.5 GHz that it takes on each of its links. Slot 0 begins at 191.325 THz.
    pub slots: Range<u32>,
}

impl Segment {
    /// Its centre frequency.
    pub fn centre_thz(&self) -> f64 {
        Frequency::centre_of(&self.slots).as_thz()
    }

    /// Its width.
    pub fn width_ghz(&self) -> f64 {
        gigahertz(self.slots.len() as u32)
    }
}

/// The signal quality of a segment, with the band fully loaded.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Signal {
    /// The id of its pipe.
    pub pipe: u64,
    /// Its place among the pipe's [`segments`](Pipe::segments), from 0.
    pub segment: usize,
    /// The generalised signal-to-noise ratio, in 0.1 nm.
    pub gsnr_db: f64,
    /// How far that is above the OSNR that its mode needs.
    pub margin_db: f64,
}

/// What a piece of equipment does at its node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Role {
    /// It ends a lightpath.
    Transponder,
    /// It joins two segments of a lightpath.
    Regenerator,
}

/// The transponders, or the regenerators, of one type at one node.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct BillLine {
    /// The node's name.
    pub node: String,
    /// The type's name.
    pub kind: String,
    /// What they do there.
    pub role: Role,
    /// How many the lightpaths need.
    pub in_use: u64,
    /// How many of those the base lacks.
    pub to_buy: u64,
    /// How many the base has beyond those.
    pub spare: u64,
    /// The price of those to buy.
    pub cost: f64,
    /// The power of those in use, if their type gives it.
    pub watts: Option<f64>,
}

/// What the cost of a plan of the model `equipment` is made of.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CostSplit {
    /// The price of the transponders that are still to buy.
    pub transponders: f64,
    /// The price of the regenerators that are still to buy.
    pub regenerators: f64,
    /// The price of the slots that are taken.
    pub spectrum: f64,
    /// The price of the traffic that changes pipes.
    pub transit: f64,
}

/// Some requests of one demand on a chain of pipes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flow {
    /// The demand's id. One above the capacity has two parts, `ID/full` and `ID/rest`.
    pub demand: String,
    /// How many requests.
    pub count: u32,
    /// From source to target.
    pub pipes: Vec<u64>,
    /// The second chain, if the demand is protected.
    pub backup: Vec<u64>,
    /// When the requests ride this chain, in the model `scheduled`.
    pub during: Option<Range<i64>>,
}

/// Requests of one demand that a plan leaves out.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Unserved {
    /// The demand's id.
    pub demand: String,
    /// How many requests.
    pub count: u32,
    /// Why, and what to do about it, in words.
    pub reason: String,
}

fn numbers(chain: &[PipeId]) -> Vec<u64> {
    chain.iter().map(|id| id.0).collect()
}

impl Plan {
    /// Reads a plan file, and audits it against the network, demands and rules that it holds.
    ///
    /// A plan that breaks a rule, or claims a cost that is not its own, gives
    /// [`ErrorKind::InvalidPlan`](crate::ErrorKind::InvalidPlan).
    pub fn read(file: impl AsRef<Path>) -> Result<Self, Error> {
        Self::judge(file.as_ref(), None)
    }

    /// Like [`read`](Self::read), but audits the plan against this input, whatever the file holds.
    ///
    /// The file's lower bound is kept only if the input is the same, as it need not hold for another.
    pub fn verify(file: impl AsRef<Path>, network: &Network, demands: &Demands, rules: &Rules) -> Result<Self, Error> {
        let (network, demands) = (Some(network.inner.clone()), Some(demands.inner.clone()));
        Self::judge(file.as_ref(), Some(Input { network, demands, rules: Some(rules.0.clone()) }))
    }

    fn judge(file: &Path, input: Option<Input>) -> Result<Self, Error> {
        let claim = plan_file::read(file).map_err(Error::input)?;
        let input = input.unwrap_or_else(|| claim.input.clone());
        let verdict = claim.judge_by(input).map_err(Error::input)?;
        Ok(Self(verdict.map_err(|broken| Error::invalid(file.display(), &broken))?.into()))
    }

    /// Writes the plan file, whole or not at all. The commands take it wherever they take a plan.
    pub fn write(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        write_atomically(file.as_ref(), |out| plan_file::write(&self.0, out)).map_err(Error::input)
    }

    /// What the model minimises: ports, wavelengths, or a price.
    pub fn cost(&self) -> f64 {
        self.0.plan.cost().as_f64()
    }

    /// No complete plan that the rules allow costs less. An incomplete plan has none.
    pub fn lower_bound(&self) -> Option<f64> {
        self.0.plan.applicable(self.0.bound).map(Cost::as_f64)
    }

    /// How far the cost is above the lower bound, as a fraction of the bound.
    pub fn gap(&self) -> Option<f64> {
        self.0.plan.cost().gap(self.0.plan.applicable(self.0.bound)?)
    }

    /// Whether every request is carried. If not, [`unserved`](Self::unserved) has the rest.
    pub fn is_complete(&self) -> bool {
        self.0.plan.plan().is_complete()
    }

    /// The bill of materials: every node, in the network's order.
    pub fn ports(&self) -> Vec<NodePorts> {
        let (bill, problem) = (self.0.plan.bill(), self.0.plan.problem());
        let empty = |node: &Node| NodePorts { node: node.name.clone(), total: 0, kinds: Vec::new() };
        let mut nodes: Vec<NodePorts> = problem.network().nodes().iter().map(empty).collect();
        for line in bill.iter().filter(|line| line.item.is_port()) {
            let ports = &mut nodes[line.node.index()];
            ports.total += line.count;
            ports.kinds.push((line.item.name(problem.rules()), line.count));
        }
        nodes
    }

    /// The priced bill of materials, by node and type. It is empty but in the model `equipment`.
    pub fn bill(&self) -> Vec<BillLine> {
        let lines = self.0.plan.priced_bill().into_iter().map(|line| BillLine {
            role: match line.device.role {
                domain::Role::Transponder => Role::Transponder,
                domain::Role::Regenerator => Role::Regenerator,
            },
            in_use: line.in_use,
            to_buy: line.to_buy(),
            spare: line.spare(),
            cost: line.cost().as_f64(),
            watts: line.watts.and(line.power()),
            node: line.device.node,
            kind: line.device.kind,
        });
        lines.collect()
    }

    /// The signal of each segment whose mode gives an OSNR, in the order of the pipes.
    pub fn signals(&self) -> Vec<Signal> {
        let segments =
            self.0.plan.pipes().flat_map(|(pipe, traced)| traced.segments.iter().enumerate().map(|it| (pipe.id.0, it)));
        let signals = segments.filter_map(|(pipe, (segment, own))| {
            own.quality.map(|it| Signal { pipe, segment, gsnr_db: it.gsnr_db, margin_db: it.margin_db })
        });
        signals.collect()
    }

    /// The parts of the cost, in the model `equipment`.
    pub fn cost_split(&self) -> Option<CostSplit> {
        let totals = self.0.plan.totals(None);
        let part = |measure: Measure| measure.find_in(&totals)?.number();
        Some(CostSplit {
            transponders: part(Measure::TransponderCost)?,
            regenerators: part(Measure::RegeneratorCost)?,
            spectrum: part(Measure::SpectrumCost)?,
            transit: part(Measure::TransitCost)?,
        })
    }

    /// The pipes of every layer.
    pub fn pipes(&self) -> Vec<Pipe> {
        let (plan, network) = (&self.0.plan, self.0.plan.problem().network());
        let names = |nodes: &[NodeIx]| nodes.iter().map(|&node| network[node].name.clone()).collect();
        let pipes = plan.pipes().map(|(pipe, traced)| Pipe {
            id: pipe.id.0,
            nodes: names(&traced.nodes),
            links: pipe.links.iter().map(|&link| network[link].id.clone()).collect(),
            wavelength: pipe.wavelength,
            layer: pipe.layer,
            within: numbers(&pipe.within),
            lit: pipe.lit.map(|lit| lit.start..lit.end),
            mode: pipe.mode.map(|mode| plan.problem().rules().transponders[mode].name.clone()),
            segments: Vec::from_iter(traced.segments.iter().map(|segment| Segment {
                nodes: names(&traced.nodes[segment.links.start..=segment.links.end]),
                slots: segment.slots.clone(),
            })),
        });
        pipes.collect()
    }

    /// How each request that is served travels.
    pub fn flows(&self) -> Vec<Flow> {
        let problem = self.0.plan.problem();
        let flows = self.0.plan.plan().flows.iter().map(|flow| Flow {
            demand: problem[flow.demand].id.clone(),
            count: flow.count,
            pipes: numbers(&flow.pipes),
            backup: numbers(&flow.backup),
            during: flow.during.or(problem[flow.demand].life).map(|during| during.start..during.end),
        });
        flows.collect()
    }

    /// The requests that did not fit.
    pub fn unserved(&self) -> Vec<Unserved> {
        let problem = self.0.plan.problem();
        let unserved = self.0.plan.plan().unserved.iter().map(|left| Unserved {
            demand: problem[left.demand].id.clone(),
            count: left.count,
            reason: left.reason.explain(problem.network()),
        });
        unserved.collect()
    }
}

impl fmt::Debug for Plan {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Plan")
            .field("cost", &self.cost())
            .field("complete", &self.is_complete())
            .finish_non_exhaustive()
    }
}
