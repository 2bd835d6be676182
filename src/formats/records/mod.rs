//! Networks, demand sets and plans as JSON, by name. Plan files and the catalogue share these forms.

mod base;
mod unserved;

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::ops::Deref;

use serde::{Deserialize, Deserializer, Serialize, de};

use crate::audit::{Broken, Violations};
use crate::domain::{
    Decibels, DemandRow, DemandSet, Flow, InputResult, Interval, Length, LinkIx, Located, NamedLink, Network, Node,
    Pipe, PipeId, Plan, Problem, Reserved, RiskGroups, Rules, Stock, refuse,
};

pub use base::BaseRecord;
pub use unserved::UnservedRecord;

/// An item of which a file may hold only so many.
trait Limited {
    fn check_count(count: usize) -> InputResult<()>;
}

impl Limited for Node {
    fn check_count(count: usize) -> InputResult<()> {
        Network::check_size(count, 0)
    }
}

impl Limited for LinkRecord {
    fn check_count(count: usize) -> InputResult<()> {
        Network::check_size(0, count)
    }
}

impl Limited for DemandRow {
    fn check_count(count: usize) -> InputResult<()> {
        DemandSet::check_size(count)
    }
}

/// Reads a list, but no further than its limit.
fn limited<'de, D, T, L>(deserializer: D) -> Result<L, D::Error>
where
    D: Deserializer<'de>,
    T: Limited + Deserialize<'de>,
    L: From<Vec<T>> + Deref<Target = [T]>,
{
    struct Items<T>(PhantomData<T>);
    impl<'de, T: Limited + Deserialize<'de>> de::Visitor<'de> for Items<T> {
        type Value = Vec<T>;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("a list")
        }

        fn visit_seq<A: de::SeqAccess<'de>>(self, mut items: A) -> Result<Vec<T>, A::Error> {
            let mut list = Vec::new();
            while let Some(item) = items.next_element()? {
                list.push(item);
                T::check_count(list.len()).map_err(de::Error::custom)?;
            }
            Ok(list)
        }
    }
    deserializer.deserialize_seq(Items(PhantomData)).map(L::from)
}

#[derive(Debug, Serialize, Deserialize)]
pub struct NetworkRecord {
    #[serde(deserialize_with = "limited")]
    nodes: Vec<Node>,
    #[serde(deserialize_with = "limited")]
    links: Vec<LinkRecord>,
}

#[derive(Debug, Serialize, Deserialize)]
struct LinkRecord {
    id: String,
    a: String,
    b: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    km: Option<Length>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wavelengths: Option<u32>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    slots: Option<u32>,
    #[serde(default, skip_serializing_if = "Reserved::is_empty")]
    reserved: Reserved,
    #[serde(default, skip_serializing_if = "RiskGroups::is_empty")]
    risks: RiskGroups,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    loss_db_km: Option<Decibels>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    span_km: Option<Length>,
}

impl NetworkRecord {
    pub fn of(network: &Network) -> Self {
        let record = |NamedLink { id, ends: [a, b], km, wavelengths, slots, reserved, risks, loss_db_km, span_km }| {
            LinkRecord { id, a, b, km, wavelengths, slots, reserved, risks, loss_db_km, span_km }
        };
        Self { nodes: network.nodes().to_vec(), links: network.named_links().into_iter().map(record).collect() }
    }

    pub fn resolve(self) -> InputResult<Network> {
        let link = |LinkRecord { id, a, b, km, wavelengths, slots, reserved, risks, loss_db_km, span_km }| NamedLink {
            id,
            ends: [a, b],
            km,
            wavelengths,
            slots,
            reserved,
            risks,
            loss_db_km,
            span_km,
        };
        Network::from_parts(self.nodes, self.links.into_iter().map(link).collect())
    }
}

#[derive(Debug, Serialize, Deserialize)]
#[serde(transparent)]
pub struct DemandsRecord<'a>(#[serde(deserialize_with = "limited")] Cow<'a, [DemandRow]>);

impl<'a> DemandsRecord<'a> {
    pub fn of(demands: &'a DemandSet) -> Self {
        Self(demands.rows().into())
    }

    pub fn resolve(self) -> InputResult<DemandSet> {
        let mut demands = DemandSet::default();
        for (number, row) in (1..).zip(self.0.into_owned()) {
            demands.add(row).at(format_args!("demand {number}"))?;
        }
        Ok(demands)
    }
}

#[derive(Debug, Serialize, Deserialize)]
pub struct PlanRecord {
    pub pipes: Vec<PipeRecord>,
    pub flows: Vec<FlowRecord>,
    #[serde(default)]
    pub unserved: Vec<UnservedRecord>,
    #[serde(default, skip_serializing_if = "Stock::is_empty")]
    pub spare: Stock,
    /// The base that it cannot be judged without, if that is not stored apart from it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub base: Option<BaseRecord>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct PipeRecord {
    id: PipeId,
    from: String,
    links: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    wavelength: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    mode: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    regenerators: Option<Vec<String>>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    slots: Vec<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    layer: Option<u32>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    within: Vec<PipeId>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    start: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    end: Option<i64>,
}

#[derive(Debug, Serialize, Deserialize)]
pub struct FlowRecord {
    demand: String,
    count: i64,
    pipes: Vec<PipeId>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    backup: Vec<PipeId>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    start: Option<i64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    end: Option<i64>,
}

fn link_ids(network: &Network, links: &[LinkIx]) -> Vec<String> {
    links.iter().map(|&link| network[link].id.clone()).collect()
}

fn links_named(network: &Network, ids: &[String]) -> InputResult<Vec<LinkIx>> {
    ids.iter().map(|id| network.find_link(id).map_or_else(|| refuse!("link {id} is not in the network"), Ok)).collect()
}

fn natural(value: i64, what: &str) -> InputResult<u32> {
    value.try_into().or_else(|_| refuse!("{what} {value} is out of range"))
}

impl PipeRecord {
    fn of(problem: &Problem, pipe: &Pipe) -> Self {
        Self {
            id: pipe.id,
            from: problem.network()[pipe.from].name.clone(),
            links: link_ids(problem.network(), &pipe.links),
            wavelength: pipe.wavelength.map(i64::from),
            mode: pipe.mode.map(|mode| problem.rules().transponders[mode].name.clone()),
            regenerators: pipe
                .mode
                .map(|_| pipe.regenerators.iter().map(|&it| problem.network()[it].name.clone()).collect()),
            slots: pipe.slots.iter().copied().map(i64::from).collect(),
            layer: problem.rules().model.has_layers().then_some(pipe.layer),
            within: pipe.within.clone(),
            start: pipe.lit.map(|lit| lit.start),
            end: pipe.lit.map(|lit| lit.end),
        }
    }

    fn resolve(&self, network: &Network, rules: &Rules) -> InputResult<Pipe> {
        Ok(Pipe {
            id: self.id,
            links: links_named(network, &self.links)?,
            from: network.node(&self.from)?,
            wavelength: self.wavelength.map(|wavelength| natural(wavelength, "wavelength")).transpose()?,
            mode: self.mode.as_ref().map(|name| rules.transponders.mode(name)).transpose()?,
            regenerators: self
                .regenerators
                .iter()
                .flatten()
                .map(|name| network.node(name))
                .collect::<InputResult<_>>()?,
            slots: self.slots.iter().map(|&slot| natural(slot, "slot")).collect::<InputResult<_>>()?,
            layer: self.layer.unwrap_or(1),
            within: self.within.clone(),
            lit: Interval::from_ends(self.start, self.end)?,
        })
    }
}

impl FlowRecord {
    fn of(problem: &Problem, flow: &Flow) -> Self {
        Self {
            demand: problem[flow.demand].id.clone(),
            count: flow.count.into(),
            pipes: flow.pipes.clone(),
            backup: flow.backup.clone(),
            start: flow.during.map(|during| during.start),
            end: flow.during.map(|during| during.end),
        }
    }

    fn resolve(&self, problem: &Problem) -> InputResult<Flow> {
        let Some(demand) = problem.find_demand(&self.demand) else { refuse!("the demand is unknown") };
        // A missing end is that of the demand's life.
        let life = problem[demand].life.filter(|_| self.start.or(self.end).is_some());
        let during = Interval::from_ends(self.start.or(life.map(|it| it.start)), self.end.or(life.map(|it| it.end)))?;
        Ok(Flow {
            demand,
            count: natural(self.count, "count")?,
            pipes: self.pipes.clone(),
            backup: self.backup.clone(),
            during,
        })
    }
}

impl PlanRecord {
    pub fn of(problem: &Problem, plan: &Plan) -> Self {
        Self {
            pipes: plan.pipes.iter().map(|pipe| PipeRecord::of(problem, pipe)).collect(),
            flows: plan.flows.iter().map(|flow| FlowRecord::of(problem, flow)).collect(),
            unserved: plan.unserved.iter().map(|left| UnservedRecord::of(problem, left)).collect(),
            spare: plan.spare.clone(),
            base: None,
        }
    }

    /// The record of a plan that is stored without its base. What is owned, and which chains are exempt from
    /// `max_stretch`, still depend on that.
    pub fn standing_alone(problem: &Problem, plan: &Plan) -> Self {
        let needs_base = problem.rules().model.assigns_slots() || problem.rules().max_stretch.is_limited();
        Self { base: BaseRecord::of(problem).filter(|_| needs_base), ..Self::of(problem, plan) }
    }

    /// The plan on a problem's indices. A name that the problem lacks breaks a rule, and is no fault of the file.
    pub fn resolve(&self, problem: &Problem) -> Result<Plan, Violations> {
        fn sound<T>(all: impl Iterator<Item = InputResult<T>>, found: &mut Violations) -> Vec<T> {
            all.filter_map(|item| item.map_err(|fault| found.add(Broken::Form, fault.0)).ok()).collect()
        }
        let mut found = Violations::default();
        let pipes = self
            .pipes
            .iter()
            .map(|pipe| pipe.resolve(problem.network(), problem.rules()).at(format_args!("pipe {}", pipe.id)));
        let flows = self.flows.iter().map(|flow| flow.resolve(problem).at(format_args!("a flow of {}", flow.demand)));
        let unserved =
            self.unserved.iter().map(|left| left.resolve(problem).at(format_args!("unserved {}", left.demand)));
        let plan = Plan {
            pipes: sound(pipes, &mut found),
            flows: sound(flows, &mut found),
            unserved: sound(unserved, &mut found),
            spare: self.spare.clone(),
        };
        found.into_result().map(|()| plan)
    }
}
