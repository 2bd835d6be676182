//! Routing and spectrum assignment for lightpaths that have no slots, if need be by evicting others from theirs.
//!
//! A lightpath costs more to evict the more often its node pair has been evicted, so an ejection chain does not go in
//! circles, and ends at those that can easily lie elsewhere.

use super::equipment::Layout;
use super::ids::{ArcIx, LightpathIx};
use super::map::{Distance, Exit, FAR, Map, Route};
use super::pathfinder::{Measure, Pathfinder, Query};
use super::random::below;
use super::risks::RiskSet;
use super::sets::SparseSet;
use super::state::{Lightpath, State};
use crate::domain::NodeIx;
use crate::solve::Rng;

/// The cost of a link, of evicting a lightpath, and of each earlier eviction of its pair. They trade detours, which use
/// up spectrum, against longer ejection chains.
const LINK: u64 = 4;
const FIRST_EVICTION: u64 = 32;
const REPEATED_EVICTION: u64 = 8;
/// Of many slots, so many are searched for a route to clear.
const SLOTS_TRIED: usize = 24;
/// Evictions between looks at the clock.
const EVICTIONS_UNTIMED: u32 = 16;

#[derive(Clone, Default)]
pub struct Assigner {
    /// Lightpaths without slots, each with the wavelength that it must take, if any.
    pending: Vec<(LightpathIx, Option<u32>)>,
    pub pathfinder: Pathfinder,
    avoided: Avoided,
}

/// What the segment at hand must keep off: the risks of its riders' other chains, and its lightpath's other segments.
#[derive(Clone, Default)]
struct Avoided {
    risks: RiskSet,
    nodes: SparseSet<NodeIx>,
}

impl Avoided {
    fn allows(&self, map: &Map, exit: Exit) -> bool {
        !self.nodes.contains(exit.to) && !map.runs(&[exit.arc], &self.risks)
    }
}

/// The slots that a segment may take.
#[derive(Clone, Copy)]
struct Wanted {
    width: u32,
    only: Option<u32>,
}

/// What it costs to clear some slots of an arc, coming from `before`; `None` if they cannot be had.
fn eviction_cost(state: &State, before: Option<ArcIx>, arc: ArcIx, first: u32, width: u32) -> Option<u64> {
    let (spectrum, mut cost, mut last) = (&state.spectrum, 0, None);
    for slot in first..first + width {
        let holder = spectrum.holder(arc, slot);
        match holder {
            None if !spectrum.is_free(&[arc], slot, 1) => return None,
            Some(holder) if state.is_tied(holder) => return None,
            Some(evicted) if holder != last && before.is_none_or(|before| spectrum.holder(before, slot) != holder) => {
                let evictions = state.topology.trunks[state[evicted].trunk].evictions;
                cost += FIRST_EVICTION + REPEATED_EVICTION * u64::from(evictions);
            }
            _ => {}
        }
        last = holder;
    }
    Some(cost)
}

/// Some of the slots that are wanted, from a random start, which spreads the ties.
fn slots_to_try<'a>(
    state: &'a State,
    wanted: Wanted,
    most: usize,
    rng: &mut Rng,
) -> impl Iterator<Item = u32> + use<'a> {
    let allowed = move || state.spectrum.allowed().filter(move |&slot| wanted.only.is_none_or(|only| slot == only));
    let (count, first) = (allowed().count(), below(allowed().count(), rng));
    allowed().skip(first).chain(allowed().take(first)).step_by(count.div_ceil(most).max(1))
}

/// The slot from which a route is cheapest to clear, and that cost.
fn cheapest_slot(state: &State, arcs: &[ArcIx], wanted: Wanted, rng: &mut Rng) -> Option<(u32, u64)> {
    let cost = |slot| {
        let befores = [None].into_iter().chain(arcs.iter().copied().map(Some));
        let costs = befores.zip(arcs).map(|(before, &arc)| eviction_cost(state, before, arc, slot, wanted.width));
        Some((slot, costs.sum::<Option<u64>>()?))
    };
    let most = if wanted.width == 1 { usize::MAX } else { SLOTS_TRIED };
    slots_to_try(state, wanted, most, rng).filter_map(cost).min_by_key(|&(_, cost)| cost)
}

/// The wavelength that is free along a route, or else cheapest to clear.
pub fn cheapest_wavelength(state: &State, arcs: &[ArcIx], rng: &mut Rng) -> Option<u32> {
    let to_clear = || cheapest_slot(state, arcs, Wanted { width: 1, only: None }, rng).map(|(slot, _)| slot);
    state.spectrum.first_fit(arcs, 1).or_else(to_clear)
}

/// Puts a segment on another route between its ends.
fn reroute(state: &State, layout: &mut Layout, segment: usize, route: Route) {
    let old = layout.range(segment);
    layout.route.drain(old.clone());
    layout.route.insert_from_slice(old.start, &route);
    layout.segments[segment..]
        .iter_mut()
        .for_each(|later| later.end = later.end + route.len() as u32 - old.len() as u32);
    layout.distance = state.instance.map.length(&layout.route);
}

impl Assigner {
    /// Releases a lightpath, and queues it to be assigned. It will try the route that it has first.
    pub fn queue(&mut self, state: &mut State, lightpath: LightpathIx, wavelength: Option<u32>) {
        if !state[lightpath].is_assigned {
            self.pending.retain(|&(other, _)| other != lightpath);
        }
        state.release(lightpath);
        self.pending.push((lightpath, wavelength));
    }

    /// Lights a lightpath: an idle one of the base if that will do, or else a new one, which is queued.
    pub fn light(&mut self, state: &mut State, from: NodeIx, to: NodeIx, layout: Layout) -> LightpathIx {
        let is_like = |_: &State, it: &Lightpath| it.layout.mode == layout.mode && it.takes(from, &layout.route);
        state.reopen_any((from, to), is_like).unwrap_or_else(|| {
            let new = state.open(from, to, layout);
            self.queue(state, new, None);
            new
        })
    }

    /// Empties the queue, as is due when its lightpaths are rolled back.
    pub fn forget(&mut self) {
        self.pending.clear();
    }

    /// Assigns the queue, making room at most `evictions` times. If that fails, the caller must roll back.
    pub fn assign_all(&mut self, state: &mut State, mut evictions: u32, rng: &mut Rng) -> bool {
        while !self.pending.is_empty() {
            let next = self.pending.swap_remove(below(self.pending.len(), rng));
            if !self.assign(state, next, &mut evictions, rng) {
                self.forget();
                return false;
            }
        }
        true
    }

    /// The same for all that a step has left without slots.
    pub fn assign_touched(&mut self, state: &mut State, evictions: u32, rng: &mut Rng) -> bool {
        let bare = state
            .touched
            .lightpaths
            .members()
            .iter()
            .filter(|&&index| state.is_open(index) && !state[index].is_assigned);
        self.pending.extend(bare.map(|&index| (index, None)));
        self.assign_all(state, evictions, rng)
    }

    /// Assigns the queue, making room at most `evictions` times, and closes the lightpaths that find none.
    pub fn assign_or_close(&mut self, state: &mut State, mut evictions: u32, rng: &mut Rng) {
        while !self.pending.is_empty() {
            let next @ (lightpath, _) = self.pending.swap_remove(below(self.pending.len(), rng));
            if state.is_open(lightpath) && !self.assign(state, next, &mut evictions, rng) {
                state.close(lightpath);
            }
        }
    }

    fn assign(
        &mut self,
        state: &mut State,
        (index, only): (LightpathIx, Option<u32>),
        evictions: &mut u32,
        rng: &mut Rng,
    ) -> bool {
        let mut layout = state[index].layout.clone();
        let wanted = Wanted { width: state.width(&layout), only };
        for segment in 0..layout.segments.len() {
            let arcs = &layout.route[layout.range(segment)];
            let at_hand = match only {
                Some(slot) => state.spectrum.is_free(arcs, slot, wanted.width).then_some(slot),
                None => state.spectrum.first_fit(arcs, wanted.width),
            };
            let elsewhere = || self.find_room(state, index, (&mut layout, segment), wanted, *evictions > 0, rng);
            let Some(slot) = at_hand.or_else(elsewhere) else {
                state.congestion.blame(&layout.route[layout.range(segment)]);
                return false;
            };
            layout.segments[segment].slot = slot;
            if at_hand.is_none() && self.evict(state, &layout.route[layout.range(segment)], slot, wanted.width) {
                // A long ejection chain must not outlast the run.
                let is_late = evictions.is_multiple_of(EVICTIONS_UNTIMED) && state.instance.monitor.expired();
                *evictions = if is_late { 0 } else { *evictions - 1 };
            }
        }
        state.alter(index, layout);
        state.assign(index);
        true
    }

    /// Returns whether any lightpath had to make way.
    fn evict(&mut self, state: &mut State, arcs: &[ArcIx], first: u32, width: u32) -> bool {
        let queued = self.pending.len();
        for (&arc, slot) in arcs.iter().flat_map(|arc| (first..first + width).map(move |slot| (arc, slot))) {
            if let Some(holder) = state.spectrum.holder(arc, slot) {
                let trunk = state[holder].trunk;
                let evictions = &mut state.topology.trunks[trunk].evictions;
                *evictions = evictions.saturating_add(1);
                self.queue(state, holder, None);
            }
        }
        self.pending.len() > queued
    }

    /// Gives a segment the route that is cheapest in links and evictions, and returns its slot there.
    fn find_room(
        &mut self,
        state: &State,
        index: LightpathIx,
        (layout, segment): (&mut Layout, usize),
        wanted: Wanted,
        may_evict: bool,
        rng: &mut Rng,
    ) -> Option<u32> {
        let (map, arcs) = (&state.instance.map, &layout.route[layout.range(segment)]);
        let in_place = may_evict.then(|| cheapest_slot(state, arcs, wanted, rng)).flatten();
        let Some(mut query) = self.leeway(state, index, layout, segment, Measure::PerLink(LINK)) else {
            return in_place.map(|(slot, _)| slot);
        };
        query.to_beat = in_place.map_or(FAR, |(_, cost)| cost + LINK * arcs.len() as u64);
        let mut best = self.free_route(state, &mut query, wanted);
        let least = query.measure.least(map.towards(query.to)[query.from]) + FIRST_EVICTION;
        for slot in slots_to_try(state, wanted, SLOTS_TRIED, rng).take_while(|_| may_evict) {
            let cost = |before, exit: Exit| {
                let is_open = self.avoided.allows(map, exit);
                is_open.then(|| eviction_cost(state, before, exit.arc, slot, wanted.width)).flatten()
            };
            if query.to_beat > least
                && let Some((route, cost)) = self.pathfinder.cheapest(map, &query, cost)
            {
                (query.to_beat, best) = (cost, Some((route, slot)));
            }
        }
        let Some((route, slot)) = best else { return in_place.map(|(slot, _)| slot) };
        reroute(state, layout, segment, route);
        Some(slot)
    }

    /// The cheapest route on which the wanted slots are free, if it beats the query, which then has that to beat.
    fn free_route(&mut self, state: &State, query: &mut Query, wanted: Wanted) -> Option<(Route, u32)> {
        let (map, mut best) = (&state.instance.map, None);
        for word in state.spectrum.words() {
            let first = word as u32 * u64::BITS;
            let bit = |slot: u32| slot.checked_sub(first).and_then(|bit| 1u64.checked_shl(bit)).unwrap_or(0);
            let starts = wanted.only.map_or(u64::MAX, bit);
            let step = |_, exit: Exit| {
                let is_open = self.avoided.allows(map, exit);
                (if is_open { starts & state.spectrum.free_starts(&[exit.arc], word, wanted.width) } else { 0 }, 0)
            };
            if let Some((route, cost, starts)) = self.pathfinder.cheapest_of_any(map, query, step) {
                (query.to_beat, best) = (cost, Some((route, first + starts.trailing_zeros())));
            }
        }
        best
    }

    /// The search for another route of a segment that keeps the reach and its riders' limits on length, and their two chains
    /// apart. `None` if a rider pins the route, or has a shared backup booked against its risks.
    fn leeway<'a>(
        &mut self,
        state: &State<'a>,
        index: LightpathIx,
        layout: &Layout,
        segment: usize,
        measure: Measure,
    ) -> Option<Query<'a>> {
        let (instance, lightpath, map) = (state.instance, &state[index], &state.instance.map);
        self.avoided.risks = RiskSet::default();
        let mut longest: Distance = FAR;
        for flow in lightpath.flows.iter().filter(|_| lightpath.routed_flows > 0).map(|&flow| &state[flow]) {
            let ([working, backup], service) = (flow.chains.both(), &instance.services[flow.service]);
            let (own, other, trip) = match working.contains(&index) {
                true if service.trip.is_pinned || service.shares() => return None,
                true => (working, backup, service.trip),
                false => (backup, working, service.backup_trip(1)),
            };
            longest = longest.min(trip.longest.saturating_sub(state.length(own) - lightpath.layout.distance));
            self.avoided.risks.add_all(&state.topology.risks(&trip, other));
        }
        let (range, mut ends) = (layout.range(segment), [lightpath.from; 2]);
        self.avoided.nodes.clear();
        for (place, node) in map.walk(lightpath.from, &layout.route).enumerate() {
            match place {
                _ if place == range.start => ends[0] = node,
                _ if place == range.end => ends[1] = node,
                _ if !range.contains(&place) => self.avoided.nodes.insert(node),
                _ => {}
            }
        }
        let others = layout.distance - map.length(&layout.route[range]);
        let mode = &instance.equipment.modes[layout.mode];
        let query = Query::new(ends[0], ends[1], longest.saturating_sub(others).min(mode.longest), measure);
        Some(Query { reach: mode.reach.most_noise.and(Some(&mode.reach)), ..query })
    }

    /// Moves each segment of a lightpath to its shortest free route, or else to the lowest slots of its own.
    pub fn shorten(&mut self, state: &mut State, index: LightpathIx) {
        if state.instance.base.has(index) {
            return;
        }
        let mut layout = state[index].layout.clone();
        let wanted = Wanted { width: state.width(&layout), only: state.is_tied(index).then(|| layout.wavelength()) };
        state.release(index);
        for segment in 0..layout.segments.len() {
            let arcs = &layout.route[layout.range(segment)];
            let to_beat = state.instance.map.length(arcs);
            let lowest = state.spectrum.first_fit(arcs, wanted.width).filter(|_| wanted.only.is_none());
            let query = self.leeway(state, index, &layout, segment, Measure::Distance);
            let query = query.filter(|query| state.instance.map.distance(query.from, query.to) < to_beat);
            match query.and_then(|query| self.free_route(state, &mut Query { to_beat, ..query }, wanted)) {
                Some((route, slot)) => {
                    reroute(state, &mut layout, segment, route);
                    layout.segments[segment].slot = slot;
                }
                None => layout.segments[segment].slot = lowest.unwrap_or(layout.segments[segment].slot),
            }
        }
        state.alter(index, layout);
        state.assign(index);
    }
}
