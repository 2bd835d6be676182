//! Completes a chain with a purchase: a new lightpath, or a faster mode for one that is lit.
//!
//! Chains with room lead some way from the source, and some way to the target. Of the purchases that bridge the gap
//! between them, the one that costs least for each bit of waiting traffic that it can carry is made. Where two
//! full lightpaths lead through a hub, neither helps alone, so a purchase for each is weighed too.

use smallvec::SmallVec;

use super::assign::Assigner;
use super::chains::ChainFinder;
use super::equipment::{Layout, Mode, Price};
use super::ids::{LightpathIx, ModeIx};
use super::instance::Trip;
use super::lines::Line;
use super::map::{Distance, Exit, Route};
use super::modes::{in_mode, line_in_mode};
use super::pathfinder::{Measure, Query};
use super::random::{below, chance, noise};
use super::recreate::Policy;
use super::sets::nodes_in;
use super::state::{Chain, Lightpath, State};
use crate::domain::{DemandIx, NodeIx};
use crate::solve::Rng;

/// The stops on either side that a purchase may join, and the gaps between two inner ones that are tried.
const FRONT: usize = 12;
const INNER_GAPS: usize = 8;
/// With several kinds of lightpath: the nodes that are tried as the middle of two hops that are both full.
const FULL_MIDDLES: usize = 8;
/// The lightpaths of a node pair that are tried for a faster mode.
const UPGRADES: usize = 3;
/// Against a pair's own unplaced traffic: how much that of others counts, which may find another way, and its own that
/// could leave a longer chain.
const THROUGH: f64 = 0.85;
const RECALLED: f64 = 0.6;
/// With one mode: the chance that only a direct lightpath is weighed, per lightpath's worth that its pair would put on
/// it, and at most.
const DIRECT_PER_SHARE: f64 = 3.0;
const MOST_DIRECT: f64 = 0.9;
/// In typical lightpaths. Even what is owned, or sells all its room, should go where it carries most.
const LEAST_NET_PRICE: f64 = 0.02;
/// The most that chance adds to the cost of a gap, and of a mode.
const GAP_NOISE: f64 = 0.5;
const MODE_NOISE: f64 = 0.1;
/// Where spectrum is short the cheapest gap may be the one that has none, so chance adds more.
const SHORT_GAP_NOISE: f64 = 2.0;

#[derive(Clone, Copy)]
struct Purchase {
    ends: (NodeIx, NodeIx),
    longest: Distance,
    mode: ModeIx,
    upgraded: Option<LightpathIx>,
    /// In millionths for each bit per second that it would carry.
    cost: f64,
}

/// A chain that lacks a purchase or two.
#[derive(Clone, Copy)]
struct Candidate {
    /// The stops on either side, as places among the finder's.
    gap: (usize, usize),
    first: Purchase,
    second: Option<Purchase>,
    /// That of the purchases and of riding, with noise.
    cost: f64,
}

/// The route of a new lightpath across a gap.
#[derive(Clone, Copy)]
enum Way<'a> {
    /// That of the fewest regenerators.
    Usual,
    Detour(&'a Route),
    Blocked,
}

/// The search for one trip's purchase.
pub struct Bridge<'a, 'b> {
    pub state: &'a mut State<'b>,
    pub finder: &'a mut ChainFinder,
    pub assigner: &'a mut Assigner,
    pub trip: Trip,
    pub service: DemandIx,
    /// Other services that a purchase may help.
    pub waiting: &'a [DemandIx],
    pub policy: Policy,
}

impl Bridge<'_, '_> {
    /// The chain, and its first purchase. What it has bought is left to be assigned.
    pub fn build(mut self, rng: &mut Rng) -> Option<(Chain, LightpathIx)> {
        let Candidate { gap, first, second, .. } = self.best(rng).filter(|it| it.cost <= self.policy.dearest)?;
        let (mut chain, bought) = (self.finder.chain_to(self.finder.stops[gap.0]), self.buy(first, rng)?);
        chain.push(bought);
        if let Some(second) = second {
            let longest = self.trip.longest.checked_sub(self.state[bought].layout.distance)?;
            chain.push(self.buy(Purchase { longest, ..second }, rng)?);
        }
        chain.extend(self.finder.back_from(self.finder.stops[gap.1]));
        Some((chain, bought))
    }

    fn best(&mut self, rng: &mut Rng) -> Option<Candidate> {
        let (instance, traffic) = (self.state.instance, &self.state.traffic);
        let service = &instance.services[self.service];
        // The more a pair has waiting, the less need there is to look beyond a lightpath of its own.
        let share = traffic.indirect[service.pair] as f64 / instance.unit.1 as f64;
        let is_plain = service.known_chains[0].len() < 2 && instance.equipment.modes.len() == 1;
        // A shared backup pays no transit, so a lightpath of its own saves it nothing.
        let only_direct = self.policy.only_direct && !self.trip.is_shared();
        let is_direct = only_direct || is_plain && chance((DIRECT_PER_SHARE * share).min(MOST_DIRECT), rng);
        let [sources, targets] = self.finder.fronts(self.state, &self.trip, if is_direct { 1 } else { FRONT }, rng);
        let from_ends = targets.clone().map(|target| (sources.start, target));
        let from_ends = from_ends.chain(sources.clone().skip(1).map(|source| (source, targets.start)));
        let best = from_ends.fold(None, |best, gap| self.across(gap, best, rng).or(best));
        let inner = (sources.len() - 1) * (targets.len() - 1) * usize::from(self.trip.max_hops > 2);
        let (first, tried) = (below(inner, rng), if best.is_some() { inner.min(INNER_GAPS) } else { inner });
        let numbers = (0..tried).map(|step| (first + step * (inner / tried)) % inner);
        let gaps = numbers
            .map(|it| (sources.start + 1 + it % (sources.len() - 1), targets.start + 1 + it / (sources.len() - 1)));
        let best = gaps.fold(best, |best, gap| self.across(gap, best, rng).or(best));
        if is_direct || instance.is_counted() || self.trip.max_hops < 2 {
            return best;
        }
        let whole = (sources.start, targets.start);
        self.full_middles(rng).into_iter().fold(best, |best, middle| self.through(whole, middle, best, rng).or(best))
    }

    /// Some grooming nodes that are joined to both ends of the trip, but only by lightpaths without room.
    fn full_middles(&self, rng: &mut Rng) -> SmallVec<[NodeIx; FULL_MIDDLES]> {
        let (topology, Trip { from, to, rate, .. }) = (&self.state.topology, self.trip);
        let is_full = |&middle: &NodeIx| {
            let with_room = topology.with_room(rate);
            self.state.instance.grooms_at(middle) && !with_room.has(from, middle) && !with_room.has(middle, to)
        };
        let middles = || nodes_in(topology.joined.between(from, to)).filter(is_full);
        let first = below(middles().count().saturating_sub(FULL_MIDDLES) + 1, rng);
        middles().skip(first).take(FULL_MIDDLES).collect()
    }

    fn noise(&self, rng: &mut Rng) -> f64 {
        noise(if self.policy.spectrum_is_short { SHORT_GAP_NOISE } else { GAP_NOISE }, rng)
    }

    /// The cheapest purchases to a middle node and on from it, if they beat `best`.
    fn through(
        &mut self,
        gap: (usize, usize),
        middle: NodeIx,
        best: Option<Candidate>,
        rng: &mut Rng,
    ) -> Option<Candidate> {
        let (instance, Trip { from, to, longest, .. }, noise) = (self.state.instance, self.trip, self.noise(rng));
        let transit = instance.transit_per_bit(&self.trip);
        let most = best.map_or(f64::INFINITY, |best| best.cost) / noise - transit;
        let left = |from, to| longest.checked_sub(instance.map.distance(from, to));
        let first = self.between((from, middle), left(middle, to)?, most, rng)?;
        let second = self.between((middle, to), left(from, middle)?, most - first.cost, rng)?;
        Some(Candidate { gap, first, second: Some(second), cost: (first.cost + second.cost + transit) * noise })
    }

    /// The cheapest purchase between two stops, with the cost of riding to it and on from it, if that beats `best`.
    fn across(&mut self, gap: (usize, usize), best: Option<Candidate>, rng: &mut Rng) -> Option<Candidate> {
        let (before, after) = (self.finder.stops[gap.0], self.finder.stops[gap.1]);
        let meet = || {
            self.finder
                .nodes_back_from(before)
                .any(|node| self.finder.nodes_back_from(after).any(|other| node == other))
        };
        let clash = before.wavelength.zip(after.wavelength).is_some_and(|(one, other)| one != other);
        if before.hops + 1 + after.hops > self.trip.max_hops || clash || meet() {
            return None;
        }
        let longest = self.trip.longest.checked_sub(before.distance + after.distance)?;
        let transit = self.state.instance.transit_per_bit(&self.trip) * (before.hops + after.hops) as f64;
        let (riding, noise) = (self.policy.resale * (before.value + after.value) + transit, self.noise(rng));
        let most = best.map_or(f64::INFINITY, |best| best.cost) / noise - riding;
        let first = self.between((before.node, after.node), longest, most, rng)?;
        Some(Candidate { gap, first, second: None, cost: (first.cost + riding) * noise })
    }

    /// The cheapest purchase between two nodes on a route that the trip may take, if it costs less than `most`.
    fn between(&mut self, ends: (NodeIx, NodeIx), longest: Distance, most: f64, rng: &mut Rng) -> Option<Purchase> {
        let (map, is_cheap) = (&self.state.instance.map, |purchase: &Purchase| purchase.cost < most);
        let purchase = self.cheapest(ends, longest, Way::Usual, rng).filter(is_cheap)?;
        // A backup may have to go a long way round. That is looked for only now, as it costs no less than the usual way.
        let may_be_blocked = purchase.upgraded.is_none() && self.finder.avoids_anything();
        if !may_be_blocked || !self.finder.avoids_route(self.state, &map.shortest(ends.0, ends.1)) {
            return Some(purchase);
        }
        let query = Query::new(ends.0, ends.1, longest, Measure::Distance);
        let step = |_, exit: Exit| (!self.finder.avoids_route(self.state, &[exit.arc])).then_some(0);
        let detour = self.assigner.pathfinder.cheapest(map, &query, step);
        let way = detour.as_ref().map_or(Way::Blocked, |(route, _)| Way::Detour(route));
        self.cheapest(ends, longest, way, rng).filter(is_cheap)
    }

    /// The purchase between two nodes that costs least for each bit, counting what room is left as partly sold.
    fn cheapest(&self, ends: (NodeIx, NodeIx), longest: Distance, way: Way, rng: &mut Rng) -> Option<Purchase> {
        let (state, instance, equipment) = (&*self.state, self.state.instance, &self.state.instance.equipment);
        let (spare, mut traffic, mut best) = (self.policy.budget.saturating_sub(state.price()), None, None::<Purchase>);
        let value = if self.policy.resale > 0.0 {
            self.policy.resale * state.topology.room_value_between(ends.0, ends.1)
        } else {
            0.0
        };
        let is_joined = || instance.map.distance(ends.0, ends.1) <= longest;
        let per_slot =
            state.congestion.along(|| if is_joined() { instance.map.shortest(ends.0, ends.1) } else { Route::new() });
        let mut offer = |mode, upgraded, (added, room): (u64, u64), price: f64| {
            let (own, through) = *traffic.get_or_insert_with(|| self.traffic(ends));
            let carried = own.min(room as f64) + THROUGH * through.min((room as f64 - own).max(0.0));
            let cost = value
                + (price - value * added as f64).max(LEAST_NET_PRICE * instance.unit.0 as f64) / carried
                    * noise(MODE_NOISE, rng);
            if best.is_none_or(|best| cost < best.cost) {
                best = Some(Purchase { ends, longest, mode, upgraded, cost });
            }
        };
        let trunk = if equipment.modes.len() > 1 { state.topology.between(ends.0, ends.1) } else { &[] };
        let may_change = |&index: &LightpathIx| !instance.base.has(index) && !self.finder.avoids(&state[index]);
        let upgradable: SmallVec<[_; UPGRADES]> =
            trunk.iter().rev().take(UPGRADES).copied().filter(may_change).collect();
        let may_be_new = state.touched.tabu != Some(instance.place(ends.0, ends.1));
        let able = equipment.modes.iter_enumerated().filter(|(_, it)| it.capacity >= self.trip.rate);
        for (mode, &Mode { capacity, slots, .. }) in able {
            // A mode without a line has none on any route.
            let Some(usual) = equipment.line(&instance.map, mode, ends.0, ends.1) else { continue };
            let added = |line: Option<Line>, replaced: Option<&Lightpath>| {
                let added =
                    state.added_by(ends, (mode, line.filter(|it| it.distance <= longest)?, self.trip.life), replaced);
                (added.price.max(0) as Price <= spare).then(|| added.total().max(0) as f64)
            };
            let line = match way {
                Way::Usual => Some(usual),
                Way::Detour(route) => equipment.line_along(&instance.map, mode, route),
                Way::Blocked => None,
            };
            if let Some(price) = added(line.filter(|_| may_be_new), None) {
                offer(mode, None, (capacity, capacity), price + per_slot * f64::from(slots));
            }
            for (&index, lightpath) in upgradable.iter().map(|index| (index, &state[*index])) {
                let is_faster = capacity >= lightpath.load + self.trip.rate.max(lightpath.room + 1);
                let line = || if lightpath.routed_flows == 0 { Some(usual) } else { line_in_mode(state, index, mode) };
                if let Some(price) = is_faster.then(|| added(line(), Some(lightpath))).flatten() {
                    let room = capacity - lightpath.load;
                    let wider = f64::from(slots) - f64::from(state.width(&lightpath.layout));
                    offer(mode, Some(index), (room - lightpath.room, room), price + per_slot * wider);
                }
            }
        }
        best
    }

    /// The bits per second that a lightpath could take: of its own pair, and of the waiting ones on their way.
    fn traffic(&self, (from, to): (NodeIx, NodeIx)) -> (f64, f64) {
        let (instance, traffic) = (self.state.instance, &self.state.traffic);
        let pair = instance.pair(from, to);
        let can_ride = |trip: &Trip, from: NodeIx, to: NodeIx| {
            let (boards, alights, distance) = (trip.from != from, trip.to != to, |a, b| instance.map.distance(a, b));
            if 1 + usize::from(boards) + usize::from(alights) > trip.max_hops {
                return false;
            }
            let with_room = self.state.topology.with_room(trip.rate);
            (!boards || with_room.has(trip.from, from) && instance.grooms_at(from))
                && (!alights || with_room.has(to, trip.to) && instance.grooms_at(to))
                && (!trip.is_limited()
                    || distance(trip.from, from) + distance(from, to) + distance(to, trip.to) <= trip.longest)
        };
        let others = self.waiting.iter().copied().filter(|&index| {
            let trip = &instance.services[index].trip;
            traffic.unplaced[index] > 0
                && index != self.service
                && (can_ride(trip, from, to) || instance.duplex && can_ride(trip, to, from))
        });
        let through = others.chain([self.service]).filter(|&index| Some(instance.services[index].pair) != pair);
        let through: u64 =
            through.map(|index| u64::from(traffic.unplaced[index]) * instance.services[index].trip.rate).sum();
        let (unplaced, indirect) = pair.map_or((0, 0), |pair| (traffic.unplaced_of[pair], traffic.indirect[pair]));
        (unplaced as f64 + RECALLED * (indirect - unplaced) as f64, through as f64)
    }

    fn buy(&mut self, Purchase { ends, longest, mode, upgraded, .. }: Purchase, rng: &mut Rng) -> Option<LightpathIx> {
        let index = match upgraded {
            Some(index) => {
                let layout = in_mode(self.state, index, mode)
                    .filter(|layout| allows(self.state, self.finder, layout, longest))?;
                self.state.alter(index, layout);
                index
            }
            None => {
                let suits = |state: &State, it: &Lightpath| {
                    it.room >= self.trip.rate && allows(state, self.finder, &it.layout, longest)
                };
                if let Some(installed) = self.state.reopen_any(ends, suits) {
                    return Some(installed);
                }
                let layout = self.layout(mode, ends, longest, rng)?;
                self.state.open(ends.0, ends.1, layout)
            }
        };
        self.assigner.queue(self.state, index, None);
        Some(index)
    }

    /// On the shortest route that is allowed or, where spectrum is short or has a price, on one of the fewest links.
    fn layout(
        &mut self,
        mode: ModeIx,
        (from, to): (NodeIx, NodeIx),
        longest: Distance,
        rng: &mut Rng,
    ) -> Option<Layout> {
        let (map, equipment) = (&self.state.instance.map, &self.state.instance.equipment);
        let usual = equipment.layout(map, mode, from, to)?;
        let is_short = self.policy.spectrum_is_short;
        let few_links = (is_short || equipment.slot_price > 0)
            .then(|| equipment.along(map, mode, map.any_of_fewest_links(from, to, rng)));
        let few_links = few_links.flatten().filter(|layout| match is_short {
            true => layout.segments.len() <= usual.segments.len(),
            false => equipment.price(layout) < equipment.price(&usual),
        });
        if let Some(layout) =
            few_links.into_iter().chain([usual]).find(|layout| allows(self.state, self.finder, layout, longest))
        {
            return Some(layout);
        }
        let it = &equipment.modes[mode];
        let query = match it.regenerator {
            Some(_) => Query::new(from, to, longest, Measure::Distance),
            None => {
                Query { reach: Some(&it.reach), ..Query::new(from, to, longest.min(it.longest), Measure::Distance) }
            }
        };
        let is_open = |arc| it.reach.crosses(map.link(arc)) && !self.finder.avoids_route(self.state, &[arc]);
        let (route, _) = self.assigner.pathfinder.cheapest(map, &query, |_, exit| is_open(exit.arc).then_some(0))?;
        equipment.along(map, mode, route)
    }
}

/// Whether the trip at hand may ride a lightpath that is laid out so.
fn allows(state: &State, finder: &ChainFinder, layout: &Layout, longest: Distance) -> bool {
    layout.distance <= longest && !finder.avoids_route(state, &layout.route)
}
