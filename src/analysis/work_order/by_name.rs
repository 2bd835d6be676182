//! A plan by names, so that plans on different input can be set against each other.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;

use crate::audit::Audited;
use crate::domain::{Frequency, Interval, PipeId, Protection, Rate};

/// A pipe, by names.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct NamedPipe {
    pub id: PipeId,
    pub layer: u32,
    pub nodes: Vec<String>,
    pub links: Vec<String>,
    pub wavelength: Option<u32>,
    pub within: Vec<PipeId>,
    pub lit: Option<(i64, i64)>,
    #[serde(flatten)]
    pub tuning: Option<Tuning>,
}

/// How a lightpath of the `equipment` model is set.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Tuning {
    #[serde(rename = "type")]
    pub kind: String,
    pub mode: String,
    pub rate: Rate,
    /// In slots.
    pub width: u32,
    pub regenerators: Vec<String>,
    /// Of each segment, its first slot and its centre.
    pub slots: Vec<u32>,
    pub thz: Vec<Frequency>,
}

/// Where and when requests ride.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Ride {
    pub pipes: Vec<PipeId>,
    pub backup: Vec<PipeId>,
    /// Whether the backup shares its capacity.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub shared: bool,
    pub during: Option<(i64, i64)>,
}

#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Service {
    pub source: String,
    pub target: String,
    pub rate: Rate,
}

/// A plan by names, with everything two-way spelt from the end whose name comes first.
#[derive(Debug, Clone, PartialEq)]
pub struct PlanByName {
    pub pipes: Vec<NamedPipe>,
    pub demands: BTreeMap<String, (Service, BTreeMap<Ride, u64>)>,
    /// The unserved requests of each demand.
    pub unserved: HashMap<String, u64>,
}

fn flipped<T: Clone>(items: &[T], flip: bool) -> Vec<T> {
    if flip { items.iter().rev().cloned().collect() } else { items.to_vec() }
}

impl PlanByName {
    pub fn of(audited: &Audited) -> Self {
        let (network, duplex) = (audited.problem().network(), audited.problem().rules().duplex);
        let ends = |during: Option<Interval>| during.map(|during| (during.start, during.end));
        let pipes = audited.pipes().map(|(pipe, traced)| {
            let flip = duplex && network[traced.first()].name > network[traced.last()].name;
            let list = &audited.problem().rules().transponders;
            let tuning = pipe.mode.map(|mode| Tuning {
                kind: list[list.type_of(mode)].name.clone(),
                mode: list[mode].name.clone(),
                rate: list[mode].rate,
                width: list[mode].slots,
                regenerators: flipped(&pipe.regenerators, flip)
                    .into_iter()
                    .map(|node| network[node].name.clone())
                    .collect(),
                slots: flipped(&pipe.slots, flip),
                thz: flipped(&traced.segments, flip)
                    .iter()
                    .map(|segment| Frequency::centre_of(&segment.slots))
                    .collect(),
            });
            NamedPipe {
                id: pipe.id,
                layer: pipe.layer,
                nodes: flipped(&traced.nodes, flip).into_iter().map(|node| network[node].name.clone()).collect(),
                links: flipped(&pipe.links, flip).into_iter().map(|link| network[link].id.clone()).collect(),
                wavelength: pipe.wavelength,
                within: flipped(&pipe.within, flip),
                lit: ends(pipe.lit),
                tuning,
            }
        });
        let mut demands = BTreeMap::new();
        for flow in &audited.plan().flows {
            let demand = &audited.problem()[flow.demand];
            let (source, target) = (network[demand.source].name.clone(), network[demand.target].name.clone());
            let flip = duplex && source > target;
            let (source, target) = if flip { (target, source) } else { (source, target) };
            let (_, rides) = demands
                .entry(demand.id.clone())
                .or_insert((Service { source, target, rate: demand.rate }, BTreeMap::new()));
            let ride = Ride {
                pipes: flipped(&flow.pipes, flip),
                backup: flipped(&flow.backup, flip),
                shared: demand.protection == Protection::Shared,
                during: ends(flow.during.or(demand.life)),
            };
            *rides.entry(ride).or_default() += u64::from(flow.count);
        }
        let mut unserved = HashMap::new();
        for left in &audited.plan().unserved {
            *unserved.entry(audited.problem()[left.demand].id.clone()).or_default() += u64::from(left.count);
        }
        Self { pipes: pipes.collect(), demands, unserved }
    }
}

impl NamedPipe {
    pub fn place(&self) -> (u32, &[String], &[String], Option<u32>, Option<&Tuning>) {
        (self.layer, &self.nodes, &self.links, self.wavelength, self.tuning.as_ref())
    }
}
