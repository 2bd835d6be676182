//! The working state of greedy and tabu: which loads ride which wavelength of which arc.
//!
//! Lightpaths are not stored. Two channels that meet at a node form a bypass exactly when they have the same riders,
//! so adding a load cuts lightpaths, removing one joins them, and taking a load out and putting it back restores the
//! state exactly. Ports and overload are updated from the channels that a load touches.

use std::collections::HashMap;
use std::sync::Arc;

use smallvec::SmallVec;

use super::instance::{Instance, Load, Span};
use super::placer::Insertion;
use crate::domain::{PipeId, Plan, Rate, Reason};
use crate::routing::blocked;
use crate::solve::lightpath::PORTS_PER_LIGHTPATH;

/// One wavelength of one arc.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Channel {
    pub arc: usize,
    pub wavelength: u32,
}

/// One end of a channel. It holds a port if the channel is lit and no bypass continues it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct End {
    pub channel: Channel,
    pub side: usize,
}

/// A stretch of a load's route that needs no regeneration: on one wavelength, and within reach.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Leg {
    load: u32,
    number: u32,
}

impl Leg {
    pub fn load(self) -> usize {
        self.load as usize
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Step {
    pub wavelength: u32,
    pub leg: u32,
}

/// The paper's optical path: a route, with a step for each of its links.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Placement {
    pub route: usize,
    pub steps: SmallVec<[Step; 6]>,
}

/// What rides a channel.
#[derive(Debug, Clone, Default)]
pub struct Occupancy {
    /// Bits per second.
    pub load: u64,
    /// Sorted.
    pub legs: Vec<Leg>,
    /// At each side, the arc into which the light goes on.
    bypass: [Option<u32>; 2],
}

impl Occupancy {
    pub fn is_dark(&self) -> bool {
        self.legs.is_empty()
    }

    pub fn bypasses(&self, side: usize) -> bool {
        self.bypass[side].is_some()
    }
}

static DARK: Occupancy = Occupancy { load: 0, legs: Vec::new(), bypass: [None; 2] };

/// Enough to rebuild a state.
#[derive(Clone)]
pub struct Snapshot {
    loads: Arc<Vec<Load>>,
    placements: Vec<Option<Placement>>,
    timed_out: bool,
}

#[derive(Clone)]
pub struct Grooming<'a> {
    pub instance: &'a Instance<'a>,
    pub loads: Arc<Vec<Load>>,
    /// Set when time ran out before every load was tried.
    pub timed_out: bool,
    placements: Vec<Option<Placement>>,
    /// Per arc and wavelength.
    channels: Vec<Vec<Occupancy>>,
    lit: u64,
    bypasses: u64,
    overload: u128,
    unplaced: u64,
}

impl<'a> Grooming<'a> {
    pub fn new(instance: &'a Instance<'a>, loads: Arc<Vec<Load>>) -> Self {
        Self {
            instance,
            timed_out: false,
            placements: vec![None; loads.len()],
            channels: vec![Vec::new(); instance.arcs.count()],
            lit: 0,
            bypasses: 0,
            overload: 0,
            unplaced: loads.iter().map(|load| load.bundle.load).sum(),
            loads,
        }
    }

    pub fn snapshot(&self) -> Snapshot {
        Snapshot { loads: self.loads.clone(), placements: self.placements.clone(), timed_out: self.timed_out }
    }

    pub fn restore(instance: &'a Instance<'a>, snapshot: &Snapshot) -> Self {
        let mut grooming = Self { timed_out: snapshot.timed_out, ..Self::new(instance, snapshot.loads.clone()) };
        for (load, placement) in snapshot.placements.iter().enumerate() {
            if let Some(placement) = placement {
                grooming.put(load, placement.clone());
            }
        }
        grooming
    }

    pub fn ports(&self) -> u64 {
        PORTS_PER_LIGHTPATH * (self.lit - self.bypasses)
    }

    /// Bits per second beyond the capacity, summed over channels.
    pub fn overload(&self) -> u128 {
        self.overload
    }

    pub fn overload_rate(&self) -> Rate {
        Rate::from_bps(self.overload.try_into().unwrap_or(u64::MAX))
    }

    /// The requests that have a place, without those of the base.
    pub fn placed_requests(&self) -> u64 {
        let placed = self.loads.iter().zip(&self.placements).filter(|(_, placement)| placement.is_some());
        placed.map(|(load, _)| load.bundle.requests()).sum()
    }

    /// Bits per second that ride nowhere.
    pub fn unplaced(&self) -> u64 {
        self.unplaced
    }

    /// Bits per second that no route can serve.
    pub fn unroutable(&self) -> u64 {
        self.loads.iter().filter(|load| self.instance.routes(load).is_empty()).map(|load| load.bundle.load).sum()
    }

    pub fn can_move(&self, load: usize) -> bool {
        self.loads[load].base_wavelength.is_none()
    }

    /// The loads on a channel that may move.
    pub fn movable_on(&self, channel: Channel) -> impl Iterator<Item = usize> {
        self.at(channel).legs.iter().map(|leg| leg.load()).filter(|&load| self.can_move(load))
    }

    pub fn placement(&self, load: usize) -> Option<&Placement> {
        self.placements[load].as_ref()
    }

    pub fn at(&self, channel: Channel) -> &Occupancy {
        self.channels[channel.arc].get(channel.wavelength as usize).unwrap_or(&DARK)
    }

    fn at_mut(&mut self, channel: Channel) -> &mut Occupancy {
        let (arc, wavelength) = (&mut self.channels[channel.arc], channel.wavelength as usize);
        if arc.len() <= wavelength {
            arc.resize(wavelength + 1, Occupancy::default());
        }
        &mut arc[wavelength]
    }

    /// From this wavelength up, the arc has always been dark, and nothing is reserved.
    pub fn untouched_from(&self, arc: usize) -> u32 {
        (self.channels[arc].len() as u32).max(self.instance.arcs.unreserved_from(arc))
    }

    pub fn lit_channels(&self) -> impl Iterator<Item = (Channel, &Occupancy)> {
        let arcs = self.channels.iter().enumerate();
        let all = arcs.flat_map(|(arc, channels)| {
            (0..).zip(channels).map(move |(wavelength, it)| (Channel { arc, wavelength }, it))
        });
        all.filter(|(_, occupancy)| !occupancy.is_dark())
    }

    pub fn most_overloaded(&self) -> Option<Channel> {
        let fullest = self.lit_channels().max_by_key(|(_, occupancy)| occupancy.load)?;
        (fullest.1.load > self.instance.capacity).then_some(fullest.0)
    }

    fn spans(&self, load: usize, placement: &Placement) -> &'a [Span] {
        &self.instance.routes(&self.loads[load])[placement.route].spans
    }

    /// The channels of a placed load, from its first node to its last.
    fn channels_of(&self, load: usize) -> impl Iterator<Item = (Channel, Span)> {
        let steps = self.placement(load).into_iter().flat_map(move |it| self.spans(load, it).iter().zip(&it.steps));
        steps.map(|(&span, step)| (Channel { arc: span.arc, wavelength: step.wavelength }, span))
    }

    pub fn hops(&self, load: usize) -> u32 {
        self.channels_of(load).filter(|&(channel, span)| !self.at(channel).bypasses(span.exit())).count() as u32
    }

    /// Where a load that rides `end`'s channel is on the other side of that node, and whether on the same leg.
    pub fn beyond(&self, load: usize, end: End) -> Option<(End, bool)> {
        let placement = self.placement(load)?;
        let spans = self.spans(load, placement);
        let here = spans.iter().position(|span| span.arc == end.channel.arc)?;
        let onward = end.side == spans[here].exit();
        let there = if onward { here + 1 } else { here.checked_sub(1)? };
        let (span, step) = (spans.get(there)?, placement.steps[there]);
        let side = if onward { span.entry } else { span.exit() };
        Some((
            End { channel: Channel { arc: span.arc, wavelength: step.wavelength }, side },
            step.leg == placement.steps[here].leg,
        ))
    }

    /// The other half of the bypass at `end`.
    pub fn partner(&self, end: End) -> Option<End> {
        let arc = self.at(end.channel).bypass[end.side]? as usize;
        let side = usize::from(self.instance.end(arc, 0) != self.instance.end(end.channel.arc, end.side));
        Some(End { channel: Channel { arc, ..end.channel }, side })
    }

    fn cut(&mut self, end: End) {
        if let Some(other) = self.partner(end) {
            self.at_mut(end.channel).bypass[end.side] = None;
            self.at_mut(other.channel).bypass[other.side] = None;
            self.bypasses -= 1;
        }
    }

    fn join_if_alike(&mut self, end: End) {
        let here = self.at(end.channel);
        if !here.bypasses(end.side)
            && let Some((other, true)) = here.legs.first().and_then(|leg| self.beyond(leg.load(), end))
            && self.at(other.channel).legs == here.legs
        {
            self.at_mut(end.channel).bypass[end.side] = Some(other.channel.arc as u32);
            self.at_mut(other.channel).bypass[other.side] = Some(end.channel.arc as u32);
            self.bypasses += 1;
        }
    }

    /// Adds a load to its channels or takes it off them, and mends the bypasses around.
    fn update_channels(&mut self, load: usize, placement: &Placement, adding: bool) {
        let (size, capacity) = (self.loads[load].bundle.load, self.instance.capacity);
        let channels = self.spans(load, placement).iter().zip(&placement.steps);
        let channels = channels.map(|(span, step)| (Channel { arc: span.arc, wavelength: step.wavelength }, step.leg));
        for (channel, number) in channels.clone() {
            (0..2).for_each(|side| self.cut(End { channel, side }));
            let leg = Leg { load: load as u32, number };
            let occupancy = self.at_mut(channel);
            let before = (!occupancy.is_dark(), occupancy.load.saturating_sub(capacity));
            let place = occupancy.legs.partition_point(|&other| other < leg);
            if adding {
                occupancy.legs.insert(place, leg);
                occupancy.load += size;
            } else {
                occupancy.legs.remove(place);
                occupancy.load -= size;
            }
            let after = (!occupancy.is_dark(), occupancy.load.saturating_sub(capacity));
            self.lit = self.lit + u64::from(after.0) - u64::from(before.0);
            self.overload = self.overload + u128::from(after.1) - u128::from(before.1);
        }
        for (channel, _) in channels {
            (0..2).for_each(|side| self.join_if_alike(End { channel, side }));
        }
    }

    pub fn put(&mut self, load: usize, placement: Placement) {
        debug_assert!(self.placements[load].is_none());
        self.placements[load] = Some(placement.clone());
        self.unplaced -= self.loads[load].bundle.load;
        self.update_channels(load, &placement, true);
    }

    pub fn insert(&mut self, load: usize, insertion: Insertion) {
        let foreseen = (self.ports() + insertion.ports, self.overload + insertion.overload);
        self.put(load, insertion.placement);
        debug_assert_eq!(((self.ports(), self.overload), self.hops(load)), (foreseen, insertion.hops));
    }

    pub fn remove(&mut self, load: usize) -> Option<Placement> {
        let placement = self.placements[load].take()?;
        self.unplaced += self.loads[load].bundle.load;
        self.update_channels(load, &placement, false);
        Some(placement)
    }

    /// Changes the list of loads. Placed ones must stay as and where they are, and the total must not change.
    pub fn repack(&mut self, change: impl FnOnce(&mut Vec<Load>)) {
        change(Arc::make_mut(&mut self.loads));
        self.placements.resize(self.loads.len(), None);
    }

    /// The plan of a state that is not overloaded.
    pub fn plan(&self) -> Plan {
        let mut plan = Plan::default();
        let mut lightpaths: HashMap<Channel, PipeId> = HashMap::new();
        for (index, load) in self.loads.iter().enumerate() {
            let Some(placement) = self.placement(index) else {
                load.bundle.leave_out(&self.why_unserved(load), &mut plan);
                continue;
            };
            let path = &self.instance.routes(load)[placement.route].path;
            let channels: Vec<(Channel, Span)> = self.channels_of(index).collect();
            let (mut chain, mut start) = (Vec::new(), 0);
            for hop in channels.split_inclusive(|&(channel, span)| !self.at(channel).bypasses(span.exit())) {
                // A duplex lightpath is met from either end.
                let key = std::cmp::min_by_key(hop[0].0, hop[hop.len() - 1].0, |channel| channel.arc);
                let light =
                    || plan.add_lightpath(path.nodes[start], path.links[start..][..hop.len()].to_vec(), key.wavelength);
                chain.push(*lightpaths.entry(key).or_insert_with(light));
                start += hop.len();
            }
            load.bundle.ride(self.instance.problem, path.source(), &chain, &mut plan);
        }
        if let Some(base) = self.instance.problem.base() {
            base.adopt(&mut plan, self.instance.problem.rules().duplex);
            plan.flows.extend_from_slice(&base.kept.flows);
        }
        plan
    }

    fn why_unserved(&self, load: &Load) -> Reason {
        let arcs = &self.instance.arcs;
        let is_full = |arc: usize| {
            self.channels[arc].iter().filter(|channel| !channel.is_dark()).count() >= arcs.usable(arc) as usize
        };
        match &self.instance.pairs[load.pair].routes {
            Err(reason) => reason.clone(),
            Ok(_) if self.timed_out => Reason::Stopped,
            Ok(routes) => blocked(routes.iter().map(|route| &route.path), arcs, is_full),
        }
    }
}
