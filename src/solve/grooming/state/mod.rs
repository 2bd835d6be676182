//! The working plan. Every change goes through a few operations that keep a journal, so any of it can be taken back.

mod bill;
mod congestion;
mod pricing;
#[cfg(debug_assertions)]
mod recount;
mod spectrum;
mod timeline;
mod topology;
mod traffic;

use std::ops::Index;

pub use topology::{Claim, Lightpath};
pub use traffic::{Chain, Chains, Flow};

use super::designs::Stops;
use super::equipment::Layout;
use super::ids::{FlowIx, LightpathIx, SplitIx};
use super::instance::{Instance, Trip};
use super::map::Distance;
use super::sets::SparseSet;
use crate::domain::{DemandIx, NodeIx};
use bill::Bill;
use congestion::Congestion;
use spectrum::Spectrum;
use timeline::Timeline;
use topology::Topology;
use traffic::Traffic;

#[derive(Clone)]
enum Change {
    Carried {
        service: DemandIx,
        count: i64,
        chains: Chains,
    },
    Split(SplitIx, i64),
    Opened(LightpathIx),
    Closed(LightpathIx),
    Assigned(LightpathIx),
    Released(LightpathIx),
    /// Its former layout is the last of `old_layouts`.
    Altered(LightpathIx),
}

/// A point in the journal to roll back to.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Mark(usize);

impl Mark {
    pub const LAST_COMMIT: Self = Self(0);
}

/// What has been ruined since the last commit, and so is worth a look.
#[derive(Clone, Default)]
pub struct Touched {
    /// The services that have lost a flow.
    pub services: SparseSet<DemandIx>,
    /// The lightpaths that are new or have gained room, and their ends.
    pub lightpaths: SparseSet<LightpathIx>,
    pub nodes: SparseSet<NodeIx>,
    /// A node pair, by its place, that is not to get back the lightpath that it has lost.
    pub tabu: Option<usize>,
}

#[derive(Clone)]
pub struct State<'a> {
    pub instance: &'a Instance<'a>,
    pub topology: Topology<'a>,
    pub traffic: Traffic<'a>,
    pub spectrum: Spectrum<'a>,
    pub bill: Bill,
    /// It sets the price where several periods are planned together.
    timeline: Option<Timeline>,
    pub congestion: Congestion,
    pub touched: Touched,
    journal: Vec<Change>,
    old_layouts: Vec<Layout>,
}

impl Index<LightpathIx> for State<'_> {
    type Output = Lightpath;

    fn index(&self, lightpath: LightpathIx) -> &Lightpath {
        &self.topology.lightpaths[lightpath]
    }
}

impl Index<FlowIx> for State<'_> {
    type Output = Flow;

    fn index(&self, flow: FlowIx) -> &Flow {
        &self.traffic.flows[flow]
    }
}

impl<'a> State<'a> {
    /// With no lightpath open, and everything unplaced.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let mut state = Self {
            instance,
            topology: Topology::new(instance),
            traffic: Traffic::new(instance),
            spectrum: Spectrum::new(&instance.map.arcs),
            bill: Bill::new(instance),
            timeline: instance.cohorts.map(|cohorts| Timeline::new(instance, cohorts)),
            congestion: Congestion::new(instance.map.arcs.count()),
            touched: Touched::default(),
            journal: Vec::new(),
            old_layouts: Vec::new(),
        };
        for installed in &instance.base.lightpaths {
            installed.layout.segments.iter().for_each(|segment| state.spectrum.provide(segment.slot));
            state.topology.create(installed.from, installed.to, installed.layout.clone());
        }
        state
    }

    pub fn is_complete(&self) -> bool {
        self.traffic.totals.unplaced == 0
    }

    pub fn is_open(&self, lightpath: LightpathIx) -> bool {
        self.topology.open.contains(lightpath)
    }

    pub fn length(&self, chain: &[LightpathIx]) -> Distance {
        chain.iter().fold(0, |length, &hop| self[hop].layout.distance.saturating_add(length))
    }

    /// The nodes at which a flow's working chain starts, changes lightpaths and ends.
    pub fn stops(&self, flow: &Flow) -> Stops {
        let from = self.instance.services[flow.service].trip.from;
        let onward = flow.chains.both()[0].iter().scan(from, |at, &hop| {
            *at = if self[hop].from == *at { self[hop].to } else { self[hop].from };
            Some(*at)
        });
        [from].into_iter().chain(onward).collect()
    }

    pub fn width(&self, layout: &Layout) -> u32 {
        self.instance.equipment.modes[layout.mode].slots
    }

    /// Whether it must keep its slots: it is installed, or has riders that must go on from it on the same wavelength.
    pub fn is_tied(&self, lightpath: LightpathIx) -> bool {
        self.instance.base.has(lightpath) || self.instance.strict && self[lightpath].through_flows > 0
    }

    /// A new lightpath, which has no slots until it is assigned.
    pub fn open(&mut self, from: NodeIx, to: NodeIx, layout: Layout) -> LightpathIx {
        let index = self.topology.create(from, to, layout);
        self.set_open(index, true);
        self.journal.push(Change::Opened(index));
        self.touch(index);
        index
    }

    /// Lights an installed lightpath again, unless another has taken its slots. Returns whether it is lit now.
    pub fn reopen(&mut self, index: LightpathIx) -> bool {
        let layout = &self[index].layout;
        if !self.is_open(index)
            && layout.parts().all(|(arcs, slot)| self.spectrum.is_free(arcs, slot, self.width(layout)))
        {
            self.set_open(index, true);
            self.journal.push(Change::Opened(index));
            self.assign(index);
            self.touch(index);
        }
        self.is_open(index)
    }

    /// Lights an idle installed lightpath that suits, as that serves as well as a new one and needs no work.
    pub fn reopen_any(
        &mut self,
        (from, to): (NodeIx, NodeIx),
        suits: impl Fn(&Self, &Lightpath) -> bool,
    ) -> Option<LightpathIx> {
        let instance = self.instance;
        let mut installed = instance.base.between(instance.place(from, to)).iter().copied();
        installed.find(|&index| !self.is_open(index) && suits(self, &self[index]) && self.reopen(index))
    }

    /// Closes a lightpath, and leaves its riders unplaced.
    pub fn close(&mut self, index: LightpathIx) {
        while let Some(&flow) = self[index].flows.last() {
            self.unplace(flow, self[flow].count);
        }
        self.close_if_empty(index);
    }

    pub fn close_if_empty(&mut self, index: LightpathIx) {
        if self[index].flows.is_empty() && self.is_open(index) {
            self.release(index);
            self.set_open(index, false);
            self.journal.push(Change::Closed(index));
        }
    }

    pub fn close_all(&mut self) {
        while let Some(&lightpath) = self.topology.open.members().last() {
            self.close(lightpath);
        }
    }

    /// Takes the slots of a lightpath's layout, which must be free.
    pub fn assign(&mut self, index: LightpathIx) {
        self.set_assigned(index, true);
        self.journal.push(Change::Assigned(index));
    }

    /// Frees a lightpath's slots. Its riders stay.
    pub fn release(&mut self, index: LightpathIx) {
        if self[index].is_assigned {
            self.set_assigned(index, false);
            self.journal.push(Change::Released(index));
        }
    }

    /// Releases a lightpath, and gives it a layout whose mode holds its load. Under a working chain whose backup is
    /// shared it must keep its route, whose risks that backup is booked against.
    pub fn alter(&mut self, index: LightpathIx, layout: Layout) {
        self.release(index);
        let old = self.set_layout(index, layout);
        self.old_layouts.push(old);
        self.journal.push(Change::Altered(index));
        self.touched.lightpaths.insert(index);
    }

    /// That of the backups of a service's unplaced requests.
    pub fn backup_trip(&self, service: DemandIx) -> Trip {
        self.instance.services[service].backup_trip(self.traffic.unplaced[service])
    }

    /// How many of a service's unplaced requests some chains have room for.
    pub fn room_for(&self, service: DemandIx, chains: &Chains) -> u32 {
        let (it, [working, backup]) = (&self.instance.services[service], chains.both());
        let called_by = it.shares().then(|| self.topology.risks(&it.trip, working));
        let during = Claim::During(it.trip.life);
        let (rooms, claim) =
            (working.iter().map(|&hop| self[hop].room_for(during)), called_by.as_ref().map_or(during, Claim::CalledBy));
        let room = rooms.chain(backup.iter().map(|&hop| self[hop].room_for(claim))).min().unwrap_or(0);
        (room / it.trip.rate).min(self.traffic.unplaced[service].into()) as u32
    }

    pub fn place(&mut self, service: DemandIx, count: u32, chains: Chains) {
        if count > 0 {
            self.carry(service, count.into(), &chains);
            self.journal.push(Change::Carried { service, count: count.into(), chains });
        }
    }

    /// Lets so many unplaced requests move by a split, or with a negative count keep one chain again.
    pub fn split(&mut self, split: SplitIx, count: i64) {
        if count != 0 {
            self.traffic.split(split, count);
            self.journal.push(Change::Split(split, count));
            let it = &self.instance.splits[split];
            it.parts.into_iter().chain([it.whole]).for_each(|service| self.touched.services.insert(service));
        }
    }

    /// Takes requests off a flow, and closes the lightpaths that they leave empty.
    pub fn unplace(&mut self, flow: FlowIx, count: u32) {
        let (service, chains, count) = (self[flow].service, self[flow].chains.clone(), -i64::from(count));
        self.carry(service, count, &chains);
        self.touched.services.insert(service);
        self.journal.push(Change::Carried { service, count, chains: chains.clone() });
        for &lightpath in chains.all() {
            self.touch(lightpath);
            self.close_if_empty(lightpath);
        }
    }

    /// Moves a flow to other chains, which may share lightpaths with its own.
    pub fn shift(&mut self, flow: FlowIx, chains: Chains) {
        let (service, count, old) = (self[flow].service, self[flow].count, self[flow].chains.clone());
        self.carry(service, -i64::from(count), &old);
        self.journal.push(Change::Carried { service, count: -i64::from(count), chains: old.clone() });
        self.place(service, count, chains);
        old.all().iter().for_each(|&lightpath| self.close_if_empty(lightpath));
    }

    /// The requests of a flow that may be taken off it, given the moves that are left.
    pub fn movable(&self, flow: FlowIx) -> u32 {
        let Flow { service, count, in_base, .. } = self[flow];
        let live = count.min(in_base);
        let may_move = live == 0
            || self.traffic.totals.moves + u64::from(live) <= self.instance.base.spare_moves
                && self.instance.services[service].hopeless.is_none();
        if may_move { count } else { count - live }
    }

    pub fn unplace_movable(&mut self, flow: FlowIx) {
        match self.movable(flow) {
            0 => {}
            count => self.unplace(flow, count),
        }
    }

    /// Whether there are moves enough left to empty a lightpath.
    pub fn can_close(&self, index: LightpathIx) -> bool {
        let mut flows = self[index].flows.iter().copied();
        let live =
            || self[index].flows.iter().map(|&flow| u64::from(self[flow].count.min(self[flow].in_base))).sum::<u64>();
        !self.instance.base.has(index)
            || flows.all(|flow| self.movable(flow) == self[flow].count)
                && self.traffic.totals.moves + live() <= self.instance.base.spare_moves
    }

    pub fn mark(&self) -> Mark {
        Mark(self.journal.len())
    }

    pub fn roll_back(&mut self, Mark(mark): Mark) {
        while let Some(change) = (self.journal.len() > mark).then(|| self.journal.pop()).flatten() {
            match change {
                Change::Carried { service, count, chains } => self.carry(service, -count, &chains),
                Change::Split(split, count) => self.traffic.split(split, -count),
                Change::Opened(index) => {
                    self.set_open(index, false);
                    self.topology.vacate(index);
                }
                Change::Closed(index) => self.set_open(index, true),
                Change::Assigned(index) => self.set_assigned(index, false),
                Change::Released(index) => self.set_assigned(index, true),
                Change::Altered(index) => _ = self.old_layouts.pop().map(|layout| self.set_layout(index, layout)),
            }
        }
    }

    /// Only now can the places of closed lightpaths be used again.
    pub fn commit(&mut self) {
        for change in self.journal.drain(..) {
            if let Change::Closed(index) = change {
                self.topology.vacate(index);
            }
        }
        self.old_layouts.clear();
        self.touched.services.clear();
        self.touched.lightpaths.clear();
        self.touched.nodes.clear();
        self.touched.tabu = None;
    }

    fn touch(&mut self, index: LightpathIx) {
        let Lightpath { from, to, .. } = self[index];
        self.touched.lightpaths.insert(index);
        self.touched.nodes.insert(from);
        self.touched.nodes.insert(to);
    }

    fn carry(&mut self, service: DemandIx, count: i64, chains: &Chains) {
        self.traffic.carry(&mut self.topology, service, count, chains);
        let Some(timeline) = &mut self.timeline else { return };
        timeline.enter_transit(service, count * chains.paid_changes(&self.instance.services[service]) as i64);
        for &hop in chains.all() {
            let Lightpath { from, to, ref layout, ref mut usage, .. } = self.topology.lightpaths[hop];
            if usage.lit != usage.billed {
                timeline.enter(self.instance, (from, to), (layout, usage.billed), -1);
                timeline.enter(self.instance, (from, to), (layout, usage.lit), 1);
                usage.billed = usage.lit;
            }
        }
    }

    fn set_open(&mut self, index: LightpathIx, open: bool) {
        if open {
            self.topology.insert(index)
        } else {
            self.topology.remove(index)
        }
        self.enter(index, if open { 1 } else { -1 });
    }

    /// Enters a lightpath's layout in the bill, or with `change` -1 takes it out.
    fn enter(&mut self, index: LightpathIx, change: i32) {
        let Lightpath { from, to, ref layout, ref usage, .. } = self.topology.lightpaths[index];
        if let Some(timeline) = &mut self.timeline {
            timeline.enter(self.instance, (from, to), (layout, usage.billed), change);
        }
        self.bill.enter(self.instance, (from, to), layout, change);
        self.congestion.enter(&layout.route, change * self.width(layout) as i32);
    }

    fn set_assigned(&mut self, index: LightpathIx, assigned: bool) {
        let width = self.width(&self[index].layout);
        let lightpath = &mut self.topology.lightpaths[index];
        lightpath.is_assigned = assigned;
        for (arcs, slot) in lightpath.layout.parts() {
            if assigned {
                self.spectrum.take(arcs, slot, width, index)
            } else {
                self.spectrum.release(arcs, slot, width)
            }
        }
    }

    fn set_layout(&mut self, index: LightpathIx, layout: Layout) -> Layout {
        self.enter(index, -1);
        let old = std::mem::replace(&mut self.topology.lightpaths[index].layout, layout);
        self.enter(index, 1);
        let lightpath = &mut self.topology.lightpaths[index];
        if self.instance.has_backups && lightpath.layout.route != old.route {
            lightpath.risks = self.instance.map.risks(&lightpath.layout.route);
        }
        let longer = i128::from(lightpath.layout.distance) - i128::from(old.distance);
        let travelled = &mut self.traffic.totals.travelled;
        *travelled = travelled.wrapping_add_signed(longer * i128::from(lightpath.requests));
        let room = self.instance.equipment.modes[lightpath.layout.mode].capacity - lightpath.load;
        self.topology.set_room(index, room);
        old
    }
}
