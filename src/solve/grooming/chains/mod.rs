//! Finds chains over the lightpaths that are lit and have room.

mod cheapest;

use std::cmp::Reverse;
use std::ops::Range;

use crate::domain::NodeIx;
use crate::solve::Rng;
use crate::solve::grooming::ids::{ArcIx, LightpathIx};
use crate::solve::grooming::instance::Trip;
use crate::solve::grooming::map::Distance;
use crate::solve::grooming::random::below;
use crate::solve::grooming::risks::RiskSet;
use crate::solve::grooming::sets::{Direction, SparseSet, nodes_in};
use crate::solve::grooming::state::{Chain, Claim, Lightpath, State};

/// Of very many parallel lightpaths, only the latest are looked at.
const MOST_PARALLEL: usize = 64;
/// The hops that one search may try, which bounds the time of a step on a large network.
const MOST_TRIES: u32 = 96;

/// A node that a part of a chain has got to, from one of its trip's ends.
#[derive(Clone, Copy)]
pub struct Stop {
    pub node: NodeIx,
    pub hops: usize,
    pub distance: Distance,
    /// That of the room taken so far, per bit per second.
    pub value: f64,
    /// The wavelength that a tied lightpath on the way insists on.
    pub wavelength: Option<u32>,
    /// The lightpath that led here, and the stop before it.
    by: Option<(LightpathIx, usize)>,
}

impl Stop {
    fn at(node: NodeIx) -> Self {
        Self { node, hops: 0, distance: 0, value: 0.0, wavelength: None, by: None }
    }
}

/// How far a search for a chain has got.
struct Descent {
    /// Whether a lightpath of the best chain must be retuned under strict continuity, and its last stop.
    best: Option<(bool, Stop)>,
    rivals: usize,
    tries: u32,
}

#[derive(Clone, Default)]
pub struct ChainFinder {
    pub stops: Vec<Stop>,
    /// Among chains of equally many hops, the shortest of so many more than one is taken.
    pub rivals: usize,
    /// Over several periods: whether a chain may have a lightpath lit for longer only where that costs nothing.
    pub buys_no_sooner: bool,
    reached: SparseSet<NodeIx>,
    /// For one hop and each further one, the grooming nodes from which so many at most lead to the target, as bit sets.
    within: Vec<u64>,
    /// The nodes that are yet to be tried from each stop of the chain at hand.
    onward: Vec<NodeIx>,
    avoided: RiskSet,
    buffers: cheapest::Buffers,
}

impl ChainFinder {
    /// Keeps the chains that are found from now on off the risks of a trip's other chain, which may be empty.
    pub fn avoid(&mut self, state: &State, trip: &Trip, chain: &[LightpathIx]) {
        self.avoided = state.topology.risks(trip, chain);
    }

    pub fn avoids_route(&self, state: &State, arcs: &[ArcIx]) -> bool {
        state.instance.map.runs(arcs, &self.avoided)
    }

    pub fn avoids(&self, lightpath: &Lightpath) -> bool {
        self.avoided.meets(&lightpath.risks)
    }

    pub fn avoids_anything(&self) -> bool {
        !self.avoided.is_unused()
    }

    pub fn claim(&self, trip: &Trip) -> Claim<'_> {
        if trip.is_shared() { Claim::CalledBy(&self.avoided) } else { Claim::During(trip.life) }
    }

    /// If a trip can ride a lightpath and leave so much room: how much of its volume fits into the reserve.
    #[inline]
    pub fn fit(&self, state: &State, trip: &Trip, lightpath: &Lightpath, left: u64) -> Option<u64> {
        if self.avoids(lightpath) {
            return None;
        }
        let can_share = trip.is_shared() || state.instance.has_departures;
        let unclaimed = if can_share { lightpath.unclaimed(self.claim(trip)) } else { 0 };
        // Only departures leave hardware to spare.
        let is_free = || {
            let (ends, layout) = ((lightpath.from, lightpath.to), &lightpath.layout);
            let added = || state.added_by(ends, (layout.mode, layout.line(), trip.life), Some(lightpath));
            lightpath.usage.lit.covers(trip.life) || state.instance.has_departures && added().total() <= 0
        };
        let has_room = unclaimed + lightpath.room >= trip.rate + left || trip.is_shared() && unclaimed >= trip.rate;
        (has_room && (!self.buys_no_sooner || is_free())).then_some(unclaimed.min(trip.shared))
    }

    /// The stop that the tightest lightpath between a stop and a node leads to.
    fn hop(&self, state: &State, trip: &Trip, place: usize, node: NodeIx, direction: Direction) -> Option<Stop> {
        let (stop, strict) = (self.stops[place], state.instance.strict);
        let (from, to) = direction.ends(stop.node, node);
        let trunk = state.topology.between(from, to);
        let ahead =
            if trip.is_limited() { state.instance.map.distance(node, direction.ends(trip.from, trip.to).1) } else { 0 };
        let longest = trip.longest.checked_sub(stop.distance + ahead)?;
        // A protected request takes its own lightpath only together with another chain, so room is kept for it.
        let own = state.instance.has_backups && trip.rate > 0 && (from, to) != (trip.from, trip.to);
        let kept =
            own.then(|| state.instance.pair(from, to)).flatten().map_or(0, |pair| state.traffic.unplaced_of[pair]);
        let usable = trunk.iter().rev().take(MOST_PARALLEL).filter_map(|&index| {
            let lightpath = &state[index];
            let is_sound = lightpath.layout.distance <= longest
                && stop.wavelength.is_none_or(|it| it == lightpath.layout.wavelength() || !state.is_tied(index));
            self.fit(state, trip, lightpath, kept).filter(|_| is_sound).map(|in_reserve| (index, in_reserve))
        });
        let previous = stop.wavelength.or(stop.by.filter(|_| strict).map(|(hop, _)| state[hop].layout.wavelength()));
        let (index, in_reserve) = usable.min_by_key(|&(index, in_reserve)| {
            // A lightpath that is lit early is kept for the riders that need that.
            let (lightpath, is_retuned) =
                (&state[index], previous.is_some_and(|it| it != state[index].layout.wavelength()));
            (is_retuned, Reverse(in_reserve), lightpath.usage.lit.first().abs_diff(trip.life.first()), lightpath.room)
        })?;
        let taken = if in_reserve > 0 { 1.0 - in_reserve as f64 / trip.shared as f64 } else { 1.0 };
        let layout = &state[index].layout;
        let wavelength = stop.wavelength.or((strict && state.is_tied(index)).then(|| layout.wavelength()));
        Some(Stop {
            node,
            hops: stop.hops + 1,
            distance: stop.distance + layout.distance,
            value: stop.value + taken * state.room_value(index),
            wavelength,
            by: Some((index, place)),
        })
    }

    /// The lightpaths that led to a stop, the last one first.
    pub fn back_from(&self, stop: Stop) -> impl Iterator<Item = LightpathIx> {
        std::iter::successors(stop.by, |&(_, before)| self.stops[before].by).map(|(lightpath, _)| lightpath)
    }

    /// The same, from the first one.
    pub fn chain_to(&self, stop: Stop) -> Chain {
        let mut chain: Chain = self.back_from(stop).collect();
        chain.reverse();
        chain
    }

    /// The nodes of the chain that led to a stop, the last one first.
    pub fn nodes_back_from(&self, stop: Stop) -> impl Iterator<Item = NodeIx> {
        std::iter::successors(Some(stop), |stop| stop.by.map(|(_, before)| self.stops[before])).map(|stop| stop.node)
    }

    fn begin(&mut self, node: NodeIx) {
        self.stops.clear();
        self.stops.push(Stop::at(node));
    }

    pub fn direct(&mut self, state: &State, trip: &Trip) -> Option<Chain> {
        if !state.topology.open_to(trip).has(trip.from, trip.to) {
            return None;
        }
        self.begin(trip.from);
        self.hop(state, trip, 0, trip.to, Direction::Out).map(|stop| self.back_from(stop).collect())
    }

    /// A chain of the fewest hops. Breadth-first search on bit sets says how far each node is from the target, and
    /// depth-first search then checks the lightpaths on the way.
    pub fn find(&mut self, state: &State, trip: &Trip, rng: &mut Rng) -> Option<Chain> {
        self.direct(state, trip).or_else(|| self.indirect(state, trip, rng))
    }

    /// The same, of two hops or more.
    pub fn indirect(&mut self, state: &State, trip: &Trip, rng: &mut Rng) -> Option<Chain> {
        let (with_room, grooms) = (state.topology.open_to(trip), &state.instance.grooms);
        let (words, mut descent) = (grooms.len(), Descent { best: None, rivals: self.rivals, tries: MOST_TRIES });
        self.begin(trip.from);
        self.within.clear();
        self.within.extend(with_room.row(trip.to, Direction::In).zip(grooms).map(|(nodes, grooms)| nodes & grooms));
        for hops in 2..=trip.max_hops {
            self.descend(state, trip, (0, hops), &mut descent, rng);
            if descent.best.is_some() || descent.tries == 0 || hops == trip.max_hops {
                break;
            }
            let (last, next) = (self.within.len() - words, self.within.len());
            self.within.extend_from_within(last..);
            let (known, wider) = self.within.split_at_mut(next);
            let is_new =
                |word: usize| known[last + word] & !last.checked_sub(words).map_or(0, |before| known[before + word]);
            for node in nodes_in((0..words).map(is_new)).filter(|&node| node != trip.from && node != trip.to) {
                let row = with_room.row(node, Direction::In).zip(grooms);
                wider.iter_mut().zip(row).for_each(|(wider, (nodes, grooms))| *wider |= nodes & grooms);
            }
            if (0..words).all(|word| is_new(word) == 0) {
                break;
            }
        }
        descent.best.map(|(_, last)| self.chain_to(last))
    }

    /// Tries the ways from a stop to the target in so many hops, from a random one on.
    fn descend(
        &mut self,
        state: &State,
        trip: &Trip,
        (place, hops): (usize, usize),
        descent: &mut Descent,
        rng: &mut Rng,
    ) {
        if hops == 1 {
            let Some(last) = self.hop(state, trip, place, trip.to, Direction::Out) else { return };
            let mut wavelengths = self.back_from(last).map(|lightpath| state[lightpath].layout.wavelength());
            let must_retune = state.instance.strict
                && wavelengths.next().is_some_and(|first| wavelengths.any(|other| other != first));
            if descent.best.is_none_or(|(retunes, best)| (must_retune, last.distance) < (retunes, best.distance)) {
                descent.best = Some((must_retune, last));
            }
            match descent.rivals.checked_sub(usize::from(!must_retune)) {
                Some(left) => descent.rivals = left,
                None => descent.tries = 0,
            }
            return;
        }
        let (stop, words) = (self.stops[place], state.instance.grooms.len());
        let row = state.topology.open_to(trip).row(stop.node, Direction::Out);
        let first = self.onward.len();
        self.onward.extend(nodes_in(row.zip(&self.within[(hops - 2) * words..]).map(|(nodes, within)| nodes & within)));
        while self.onward.len() > first && descent.tries > 0 {
            let node = self.onward.swap_remove(first + below(self.onward.len() - first, rng));
            if node != trip.to && self.nodes_back_from(stop).all(|passed| passed != node) {
                descent.tries -= 1;
                if let Some(next) = self.hop(state, trip, place, node, Direction::Out) {
                    self.stops.push(next);
                    self.descend(state, trip, (self.stops.len() - 1, hops - 1), descent, rng);
                }
            }
        }
        self.onward.truncate(first);
    }

    /// Adds the stops that one more hop leads to from those of a level, up to `most` stops in all.
    fn spread(
        &mut self,
        state: &State,
        trip: &Trip,
        level: Range<usize>,
        direction: Direction,
        most: usize,
        rng: &mut Rng,
    ) -> Range<usize> {
        let first = self.stops.len();
        for place in level {
            let row = state.topology.open_to(trip).row(self.stops[place].node, direction).zip(&state.instance.grooms);
            let row = row.map(|(nodes, grooms)| nodes & grooms);
            // Where not all of them fit, those that do are a random run.
            let count = row.clone().map(u64::count_ones).sum::<u32>() as usize;
            let skipped = if self.stops.len() + count > most { below(count, rng) } else { 0 };
            for node in nodes_in(row.clone()).skip(skipped).chain(nodes_in(row).take(skipped)) {
                if self.stops.len() >= most {
                    break;
                }
                let is_new = node != trip.from && node != trip.to && !self.reached.contains(node);
                if let Some(stop) = is_new.then(|| self.hop(state, trip, place, node, direction)).flatten() {
                    self.reached.insert(node);
                    self.stops.push(stop);
                }
            }
        }
        first..self.stops.len()
    }

    /// Fills [`stops`](Self::stops) with up to `most` places that chains with a hop to spare lead to from the source, and
    /// as many from which they lead to the target. The ends themselves come first in either range.
    pub fn fronts(&mut self, state: &State, trip: &Trip, most: usize, rng: &mut Rng) -> [Range<usize>; 2] {
        self.stops.clear();
        [(trip.from, Direction::Out), (trip.to, Direction::In)].map(|(end, direction)| {
            let first = self.stops.len();
            self.stops.push(Stop::at(end));
            self.reached.clear();
            let mut level = first..first + 1;
            while !level.is_empty() && self.stops[level.start].hops + 1 < trip.max_hops {
                level = self.spread(state, trip, level, direction, first + most, rng);
            }
            first..self.stops.len()
        })
    }
}
