//! The virtual topology: the lightpaths, and the node pairs that they join.

use typed_index_collections::TiVec;

use crate::domain::NodeIx;
use crate::solve::grooming::equipment::Layout;
use crate::solve::grooming::ids::{ArcIx, FlowIx, LightpathIx, TrunkIx};
use crate::solve::grooming::instance::{Instance, MOST_SIZES, Trip};
use crate::solve::grooming::periods::{Periods, Usage};
use crate::solve::grooming::risks::{RiskSet, Standby};
use crate::solve::grooming::sets::{Adjacency, SparseSet};

#[derive(Clone)]
pub struct Lightpath {
    pub from: NodeIx,
    pub to: NodeIx,
    /// Its slots mean something only while it is assigned.
    pub layout: Layout,
    pub is_assigned: bool,
    /// Those of its route, its ends included.
    pub risks: RiskSet,
    pub standby: Standby,
    pub usage: Usage,
    /// Bits per second: what is free, what it carries or reserves, and what of that rides no other lightpath of its chain.
    pub room: u64,
    pub load: u64,
    pub direct: u64,
    pub requests: u64,
    pub flows: Vec<FlowIx>,
    /// The flows that go on to another lightpath.
    pub through_flows: u32,
    /// The flows that mind which links it takes.
    pub routed_flows: u32,
    pub trunk: TrunkIx,
    place_in_trunk: usize,
    /// The room by which it is listed: that in the last period.
    listed_room: u64,
}

/// When a rider needs its room.
#[derive(Clone, Copy)]
pub enum Claim<'a> {
    During(Periods),
    /// As a shared backup, when one of these risks fails.
    CalledBy(&'a RiskSet),
}

impl Lightpath {
    /// The part of its load that a rider could share.
    pub fn unclaimed(&self, claim: Claim) -> u64 {
        match claim {
            Claim::During(life) => self.usage.unclaimed(life),
            Claim::CalledBy(risks) => self.standby.unclaimed(risks),
        }
    }

    pub fn room_for(&self, claim: Claim) -> u64 {
        self.room + self.unclaimed(claim)
    }

    /// Whether it takes a route that starts at one of its ends.
    pub fn takes(&self, from: NodeIx, route: &[ArcIx]) -> bool {
        if self.from == from { *self.layout.route == *route } else { self.layout.route.iter().eq(route.iter().rev()) }
    }
}

/// The lightpaths of one node pair.
#[derive(Clone, Default)]
pub struct Trunk {
    lightpaths: Vec<LightpathIx>,
    /// Per size of request, those that have room for one.
    with_room: [u32; MOST_SIZES],
    /// How often they have been pushed off their slots lately.
    pub evictions: u32,
    /// What room between its ends costs at least, per bit per second.
    pub value: f64,
}

#[derive(Clone)]
pub struct Topology<'a> {
    instance: &'a Instance<'a>,
    pub lightpaths: TiVec<LightpathIx, Lightpath>,
    /// The lightpaths that are part of the plan.
    pub open: SparseSet<LightpathIx>,
    pub trunks: TiVec<TrunkIx, Trunk>,
    /// The node pairs with a lightpath.
    pub joined: Adjacency,
    /// Per size of request, the node pairs with a lightpath that has room for one.
    with_room: Vec<Adjacency>,
    /// The value of all the room.
    pub room_value: f64,
    trunk_at: Vec<TrunkIx>,
    vacant: Vec<LightpathIx>,
}

const NO_TRUNK: TrunkIx = TrunkIx::new(u32::MAX as usize);

impl<'a> Topology<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let nodes = instance.map.node_count();
        Self {
            instance,
            lightpaths: TiVec::new(),
            open: SparseSet::default(),
            trunks: TiVec::new(),
            joined: Adjacency::new(nodes, instance.duplex),
            with_room: vec![Adjacency::new(nodes, instance.duplex); instance.sizes.len()],
            room_value: 0.0,
            trunk_at: vec![NO_TRUNK; nodes * nodes],
            vacant: Vec::new(),
        }
    }

    pub fn between(&self, from: NodeIx, to: NodeIx) -> &[LightpathIx] {
        self.trunks.get(self.trunk_at[self.instance.place(from, to)]).map_or(&[], |trunk| &trunk.lightpaths)
    }

    pub fn room_value_between(&self, from: NodeIx, to: NodeIx) -> f64 {
        self.trunks
            .get(self.trunk_at[self.instance.place(from, to)])
            .map_or_else(|| self.instance.room_value(from, to), |trunk| trunk.value)
    }

    /// The node pairs that have room for a request of `rate` in the last period, and perhaps some that have a little less.
    pub fn with_room(&self, rate: u64) -> &Adjacency {
        self.instance.sizes.iter().rposition(|&size| size <= rate).map_or(&self.joined, |size| &self.with_room[size])
    }

    /// The node pairs that may have room for a trip.
    pub fn open_to(&self, trip: &Trip) -> &Adjacency {
        if trip.is_shared() || !trip.life.covers(self.instance.last_period) {
            &self.joined
        } else {
            self.with_room(trip.rate)
        }
    }

    /// Those that a trip's chain runs. Its own ends are none of them.
    pub fn risks(&self, trip: &Trip, chain: &[LightpathIx]) -> RiskSet {
        let mut risks = RiskSet::default();
        chain.iter().for_each(|&hop| risks.add_all(&self.lightpaths[hop].risks));
        if !risks.is_unused() {
            let ends = [trip.from, trip.to].into_iter().filter_map(|end| self.instance.problem.risks().of_node(end));
            ends.for_each(|end| risks.remove(end));
        }
        risks
    }

    /// Makes an empty lightpath that is not yet open.
    pub(super) fn create(&mut self, from: NodeIx, to: NodeIx, layout: Layout) -> LightpathIx {
        let trunk = &mut self.trunk_at[self.instance.place(from, to)];
        if *trunk == NO_TRUNK {
            *trunk =
                self.trunks.push_and_get_key(Trunk { value: self.instance.room_value(from, to), ..Trunk::default() });
        }
        let lightpath = Lightpath {
            from,
            to,
            room: self.instance.equipment.modes[layout.mode].capacity,
            risks: if self.instance.has_backups { self.instance.map.risks(&layout.route) } else { RiskSet::default() },
            standby: Standby::default(),
            usage: Usage::default(),
            layout,
            is_assigned: false,
            load: 0,
            direct: 0,
            requests: 0,
            flows: Vec::new(),
            through_flows: 0,
            routed_flows: 0,
            trunk: *trunk,
            place_in_trunk: 0,
            listed_room: 0,
        };
        let Some(index) = self.vacant.pop() else { return self.lightpaths.push_and_get_key(lightpath) };
        let old = &mut self.lightpaths[index];
        *old = Lightpath {
            flows: std::mem::take(&mut old.flows),
            standby: std::mem::take(&mut old.standby),
            usage: std::mem::take(&mut old.usage),
            ..lightpath
        };
        index
    }

    /// Lets a closed lightpath's place be used again.
    pub(super) fn vacate(&mut self, index: LightpathIx) {
        self.vacant.extend((!self.instance.base.has(index)).then_some(index));
    }

    pub(super) fn insert(&mut self, index: LightpathIx) {
        let lightpath = &mut self.lightpaths[index];
        let members = &mut self.trunks[lightpath.trunk].lightpaths;
        lightpath.place_in_trunk = members.len();
        members.push(index);
        self.joined.set(lightpath.from, lightpath.to, true);
        self.open.insert(index);
        self.note_room(index, 0, Some(self.lightpaths[index].room));
    }

    pub(super) fn remove(&mut self, index: LightpathIx) {
        let Lightpath { from, to, trunk, place_in_trunk, room, .. } = self.lightpaths[index];
        let members = &mut self.trunks[trunk].lightpaths;
        members.swap_remove(place_in_trunk);
        if let Some(&moved) = members.get(place_in_trunk) {
            self.lightpaths[moved].place_in_trunk = place_in_trunk;
        }
        self.joined.set(from, to, !members.is_empty());
        self.open.remove(index);
        self.note_room(index, room, None);
    }

    pub(super) fn set_room(&mut self, index: LightpathIx, room: u64) {
        let before = std::mem::replace(&mut self.lightpaths[index].room, room);
        self.note_room(index, before, Some(room));
    }

    /// A lightpath that is closed has no room `after`.
    fn note_room(&mut self, index: LightpathIx, before: u64, after: Option<u64>) {
        let lightpath = &mut self.lightpaths[index];
        self.room_value += self.trunks[lightpath.trunk].value * (after.unwrap_or(0) as f64 - before as f64);
        let after = after.map_or(0, |room| room + lightpath.usage.unclaimed(self.instance.last_period));
        let before = std::mem::replace(&mut lightpath.listed_room, after);
        let (less, more) = (before.min(after), before.max(after));
        for (place, _) in self.instance.sizes.iter().enumerate().filter(|&(_, &size)| less < size && size <= more) {
            let lightpath = &self.lightpaths[index];
            let count = &mut self.trunks[lightpath.trunk].with_room[place];
            *count = if after > before { *count + 1 } else { *count - 1 };
            self.with_room[place].set(lightpath.from, lightpath.to, *count > 0);
        }
    }
}
