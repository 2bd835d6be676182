//! The one plan shape of all models: pipes, and flows that ride them.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::{
    Decibels, Delay, DemandIx, Device, EquipmentList, Interval, Length, LinkIx, ModeIx, Network, NodeIx, Risk, Role,
    Stock, text,
};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(transparent)]
pub struct PipeId(pub u64);

impl fmt::Display for PipeId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A lightpath, a waveband or a fibre.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Pipe {
    pub id: PipeId,
    pub from: NodeIx,
    pub links: Vec<LinkIx>,
    /// Assigned in `ports` and `wavelengths`, counting from 0.
    pub wavelength: Option<u32>,
    /// Its layer, from 1; above that only in `layers`.
    pub layer: u32,
    /// The chain of pipes, one layer up, that carries this one.
    pub within: Vec<PipeId>,
    /// When it is lit, in `scheduled`.
    pub lit: Option<Interval>,
    /// Its mode, in `equipment`.
    pub mode: Option<ModeIx>,
    /// The nodes that cut it into segments, in the order of its route.
    pub regenerators: Vec<NodeIx>,
    /// The first slot of each segment.
    pub slots: Vec<u32>,
}

impl Pipe {
    /// A pipe of layer 1, with none of any model's own fields.
    pub fn new(id: PipeId, from: NodeIx, links: Vec<LinkIx>) -> Self {
        let (within, regenerators, slots) = Default::default();
        Self { id, from, links, wavelength: None, layer: 1, within, lit: None, mode: None, regenerators, slots }
    }

    /// The node at which its links end.
    pub fn to(&self, network: &Network) -> NodeIx {
        self.links.iter().fold(self.from, |at, &link| network[link].across(at).unwrap_or(at))
    }
}

/// Some requests of one demand on a chain of pipes, listed from source to target.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Flow {
    pub demand: DemandIx,
    pub count: u32,
    pub pipes: Vec<PipeId>,
    /// The second chain of a protected demand.
    pub backup: Vec<PipeId>,
    /// The part of its demand's life that it covers, if not all.
    pub during: Option<Interval>,
}

impl Flow {
    pub fn new(demand: DemandIx, count: u32, pipes: Vec<PipeId>) -> Self {
        Self { demand, count, pipes, backup: Vec::new(), during: None }
    }
}

/// Why requests were left out.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Reason {
    /// No fibre joins the end points.
    NoPath,
    /// Every route needs a pipe beyond the reach, or more hops than allowed.
    Reach,
    /// Every chain that keeps the reach and the hop limit is too long.
    Stretch,
    /// No chain keeps the reach and the hop limit, and stops only at grooming nodes.
    GroomingNodes,
    /// On the routes that were tried, these links have no wavelength left.
    Full(Vec<LinkIx>),
    /// These links have wavelengths left, but not the same ones.
    Fragmented(Vec<LinkIx>),
    /// Every route takes one of these links, which no mode of the request's rate can cross.
    TooLong(Vec<LinkIx>),
    /// On the routes that were tried, these links have no run of free slots that is wide enough.
    NoSlots(Vec<LinkIx>),
    /// Every route takes one of these links, or all of them without a regenerator. There the best mode of the request's
    /// rate misses its OSNR and the margin by so much.
    TooNoisy { links: Vec<LinkIx>, mode: String, short_db: Decibels },
    /// No chain keeps the demand's `max_ms`. The shortest is so long.
    Delay(Length),
    /// No two chains avoid sharing these risks. There are none if no single one is to blame.
    Unprotectable(Vec<Risk>),
    /// The run ended before their turn.
    Stopped,
    /// A cause that only one algorithm knows, in words.
    Other(String),
}

impl Reason {
    pub fn explain(&self, network: &Network) -> String {
        let ids = |links: &[LinkIx]| text::some_of(&links.iter().map(|&link| &network[link].id).collect::<Vec<_>>(), 6);
        match self {
            Self::NoPath => "no path joins the end points; add a link".into(),
            Self::Reach => "no route keeps within reach_km in the hops allowed; raise reach_km or max_hops".into(),
            Self::Stretch => "every chain within the reach is too long; raise max_stretch or detour_km".into(),
            Self::GroomingNodes => {
                "no chain over the grooming nodes keeps the reach in the hops allowed; add to grooming_nodes, or raise the reach or max_hops".into()
            }
            Self::Full(links) => format!("links full: {}; add wavelengths there", ids(links)),
            Self::Fragmented(links) => format!("no one wavelength is free along {}; add wavelengths there", ids(links)),
            Self::TooLong(links) => {
                let spell = |&link: &LinkIx| format!("the {} km link {}", text::grouped(network[link].length()), network[link].id);
                let links = text::some_of(&links.iter().map(spell).collect::<Vec<_>>(), 3);
                format!("no mode crosses {links} at this rate; add a mode of longer reach, or a node along the link")
            }
            Self::NoSlots(links) => format!("too few slots are free along {}; add slots there, or a narrower mode", ids(links)),
            Self::TooNoisy { links, mode, short_db } => format!(
                "every route is too noisy at this rate: along {}, the best mode, {mode}, misses by {short_db} dB; \
                 lower margin_db or span_km, or add a sturdier mode, or a site to regenerate at",
                ids(links)
            ),
            Self::Delay(shortest) => format!(
                "no chain keeps max_ms: the shortest is {} km long, and takes {} ms; raise max_ms",
                text::grouped(shortest),
                Delay::of(*shortest)
            ),
            Self::Unprotectable(risks) if risks.is_empty() => {
                "no two chains that share no risk keep max_hops, the reach and max_ms; raise those, or add a link".into()
            }
            Self::Unprotectable(risks) => {
                let risks = text::some_of(&risks.iter().map(|risk| risk.spell(network)).collect::<Vec<_>>(), 6);
                format!("a backup cannot avoid {risks}; add a link that goes round")
            }
            Self::Stopped => "the run ended before their turn; allow more time or iterations".into(),
            Self::Other(cause) => cause.clone(),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Unserved {
    pub demand: DemandIx,
    pub count: u32,
    pub reason: Reason,
}

/// A solver's or a file's claim. Only the audit says whether it keeps the rules.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Plan {
    pub pipes: Vec<Pipe>,
    pub flows: Vec<Flow>,
    pub unserved: Vec<Unserved>,
    /// What its base owns and it leaves idle, in `equipment`.
    pub spare: Stock,
}

impl Plan {
    /// Adds a plain pipe of layer 1 under the next id, and lends it for the model's own fields.
    pub fn add_pipe(&mut self, from: NodeIx, links: Vec<LinkIx>) -> &mut Pipe {
        let id = PipeId(self.pipes.last().map_or(1, |last| last.id.0 + 1));
        let index = self.pipes.len();
        self.pipes.push(Pipe::new(id, from, links));
        &mut self.pipes[index]
    }

    pub fn add_lightpath(&mut self, from: NodeIx, links: Vec<LinkIx>, wavelength: u32) -> PipeId {
        let pipe = self.add_pipe(from, links);
        pipe.wavelength = Some(wavelength);
        pipe.id
    }

    /// Adds a lightpath of the `equipment` model, with the first slot of each of its segments.
    pub fn add_in_mode(
        &mut self,
        from: NodeIx,
        links: Vec<LinkIx>,
        mode: ModeIx,
        regenerators: Vec<NodeIx>,
        slots: Vec<u32>,
    ) -> PipeId {
        let pipe = self.add_pipe(from, links);
        (pipe.mode, pipe.regenerators, pipe.slots) = (Some(mode), regenerators, slots);
        pipe.id
    }

    /// The transponders and regenerators that its lightpaths take.
    pub fn equipment(&self, network: &Network, list: &EquipmentList) -> Stock {
        let mut stock = Stock::default();
        for (pipe, mode) in self.pipes.iter().filter_map(|pipe| Some((pipe, pipe.mode?))) {
            let to = pipe.to(network);
            let regenerators = pipe.regenerators.iter().map(|&site| (site, Role::Regenerator));
            for (node, role) in [pipe.from, to].map(|end| (end, Role::Transponder)).into_iter().chain(regenerators) {
                stock.add(Device::new(&network[node].name, &list[list.type_of(mode)].name, role), 1);
            }
        }
        stock
    }

    /// What it has in use or spare.
    pub fn owned(&self, network: &Network, list: &EquipmentList) -> Stock {
        let mut owned = self.equipment(network, list);
        self.spare.iter().for_each(|(device, count)| owned.add(device.clone(), count));
        owned
    }

    /// Orders flows and unserved requests by demand, and merges those that differ only in count.
    pub fn tidy(&mut self) {
        fn key(flow: &Flow) -> (DemandIx, Option<Interval>, &[PipeId], &[PipeId]) {
            (flow.demand, flow.during, &flow.pipes, &flow.backup)
        }
        self.flows.sort_by(|a, b| key(a).cmp(&key(b)));
        self.flows.dedup_by(|next, kept| {
            let same = key(next) == key(kept);
            kept.count += if same { next.count } else { 0 };
            same
        });
        self.unserved.sort_by_key(|left| left.demand);
        self.unserved.dedup_by(|next, kept| {
            let same = (next.demand, &next.reason) == (kept.demand, &kept.reason);
            kept.count += if same { next.count } else { 0 };
            same
        });
    }

    pub fn is_complete(&self) -> bool {
        self.unserved.is_empty()
    }

    pub fn unserved_requests(&self) -> u64 {
        self.unserved.iter().map(|left| u64::from(left.count)).sum()
    }
}
