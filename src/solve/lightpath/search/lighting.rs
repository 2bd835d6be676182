//! Gives floating lightpaths a route and a wavelength, if need be by pushing others off theirs.
//!
//! A lightpath costs more to push the more often its node pair has been pushed, so a chain of evictions does not go in
//! circles, and ends at those that can easily lie elsewhere.

use super::bits::below;
use super::map::{Exit, FAR};
use super::pathfinder::{Pathfinder, Query, any_shortest};
use super::state::State;
use crate::solve::Rng;

/// The price of pushing a lightpath off its wavelength, and what each earlier time adds.
const FIRST_EVICTION: u64 = 32;
const REPEATED_EVICTION: u64 = 8;
/// The price of a link, against evictions.
const LINK: u64 = 4;

#[derive(Clone, Default)]
pub struct Lighter {
    floating: Vec<usize>,
    pub pathfinder: Pathfinder,
    route: Vec<usize>,
}

/// What it costs to take a wavelength of an arc, coming from `before`; `None` if it cannot be had.
fn toll(state: &State, before: Option<usize>, arc: usize, wavelength: usize, evict: bool) -> Option<u64> {
    match state.optics.holder(arc, wavelength) {
        None => state.optics.is_free(&[arc], wavelength).then_some(0),
        Some(holder) if !evict || state.is_tied(holder) => None,
        Some(holder) if before.is_some_and(|before| state.optics.holder(before, wavelength) == Some(holder)) => Some(0),
        Some(holder) => {
            Some(FIRST_EVICTION + REPEATED_EVICTION * u64::from(state.trunks[state.lightpaths[holder].trunk].evictions))
        }
    }
}

fn route_toll(state: &State, arcs: &[usize], wavelength: usize, evict: bool) -> Option<u64> {
    let befores = [None].into_iter().chain(arcs.iter().copied().map(Some));
    befores.zip(arcs).map(|(before, &arc)| toll(state, before, arc, wavelength, evict)).sum()
}

/// The wavelength on which a given route is cheapest to clear.
pub fn cheapest_wavelength(state: &State, arcs: &[usize], rng: &mut Rng) -> Option<usize> {
    state.optics.first_fit(arcs).or_else(|| {
        let priced = state.optics.allowed().filter_map(|wavelength| {
            Some((route_toll(state, arcs, wavelength, true)?, below(1 << 16, rng), wavelength))
        });
        priced.min().map(|(.., wavelength)| wavelength)
    })
}

impl Lighter {
    /// Queues a lightpath to be laid. It will try the arcs that it holds first.
    pub fn float(&mut self, state: &mut State, lightpath: usize) {
        state.lift(lightpath);
        self.floating.push(lightpath);
    }

    /// Lays what floats, making room at most `evictions` times. If it fails, the caller must roll back.
    pub fn lay_all(&mut self, state: &mut State, evictions: u32, rng: &mut Rng) -> bool {
        let mut evictions_left = evictions;
        while !self.floating.is_empty() {
            let lightpath = self.floating.swap_remove(below(self.floating.len(), rng));
            if !self.lay(state, lightpath, &mut evictions_left, rng) {
                self.floating.clear();
                return false;
            }
        }
        true
    }

    /// Lays what floats, making room at most `evictions` times, and closes the rest.
    pub fn lay_or_close(&mut self, state: &mut State, evictions: u32, rng: &mut Rng) {
        let mut evictions_left = evictions;
        while !self.floating.is_empty() {
            let lightpath = self.floating.swap_remove(below(self.floating.len(), rng));
            if state.open.contains(lightpath) && !self.lay(state, lightpath, &mut evictions_left, rng) {
                state.close(lightpath);
            }
        }
    }

    fn lay(&mut self, state: &mut State, index: usize, evictions_left: &mut u32, rng: &mut Rng) -> bool {
        let map = &state.instance.map;
        let only = state.is_tied(index).then_some(state.lightpaths[index].wavelength);
        let lightpath = &mut state.lightpaths[index];
        let keeps_route = lightpath.routed_flows > 0;
        if lightpath.arcs.is_empty() {
            any_shortest(map, lightpath.from, lightpath.to, &mut lightpath.arcs, rng);
        }
        let arcs = &state.lightpaths[index].arcs;
        let at_hand = match only {
            _ if map.length(arcs) > map.reach => None,
            Some(wavelength) => state.optics.is_free(arcs, wavelength).then_some(wavelength),
            None => state.optics.first_fit(arcs),
        };
        let evict = *evictions_left > 0;
        let found = match (at_hand, only) {
            (Some(wavelength), _) => Some(wavelength),
            (None, Some(wavelength)) if keeps_route => route_toll(state, arcs, wavelength, evict).map(|_| wavelength),
            (None, None) if keeps_route => evict.then(|| cheapest_wavelength(state, arcs, rng)).flatten(),
            (None, _) => self.reroute(state, index, only, evict, rng),
        };
        let Some(wavelength) = found else { return false };
        let was_floating = self.floating.len();
        for step in 0..state.lightpaths[index].arcs.len() {
            if let Some(holder) = state.optics.holder(state.lightpaths[index].arcs[step], wavelength) {
                let trunk = state.lightpaths[holder].trunk;
                state.trunks[trunk].evictions = state.trunks[trunk].evictions.saturating_add(1);
                self.float(state, holder);
            }
        }
        if self.floating.len() > was_floating {
            // A long chain of evictions must not outlast the run.
            let is_late = evictions_left.is_multiple_of(16) && state.instance.monitor.expired();
            *evictions_left = if is_late { 0 } else { *evictions_left - 1 };
        }
        state.lay(index, wavelength);
        true
    }

    /// Gives the lightpath the cheapest route on any wavelength, and returns that wavelength.
    fn reroute(
        &mut self,
        state: &mut State,
        index: usize,
        only: Option<usize>,
        evict: bool,
        rng: &mut Rng,
    ) -> Option<usize> {
        let (map, lightpath) = (&state.instance.map, &state.lightpaths[index]);
        let mut query =
            Query { from: lightpath.from, to: lightpath.to, reach: map.reach, per_link: LINK, to_beat: FAR };
        let (mut best, least) = (None, map.distances_to(query.to).links[query.from].saturating_mul(LINK));
        let mut consider = |wavelength: usize| {
            let price = |before, exit: Exit| toll(state, before, exit.arc, wavelength, evict);
            if query.to_beat > least
                && let Some(price) = self.pathfinder.cheapest(map, &query, price, &mut self.route)
            {
                (query.to_beat, best) = (price, Some(wavelength));
            }
        };
        if let Some(wavelength) = only {
            consider(wavelength);
        } else {
            // A random start spreads the ties.
            let first = below(state.optics.allowed().count(), rng);
            state.optics.allowed().skip(first).chain(state.optics.allowed().take(first)).for_each(consider);
        }
        if best.is_some() {
            std::mem::swap(&mut state.lightpaths[index].arcs, &mut self.route);
        }
        best
    }

    /// Moves a lightpath to its shortest free route in kilometres.
    pub fn shorten(&mut self, state: &mut State, index: usize) {
        let (map, lightpath) = (&state.instance.map, &state.lightpaths[index]);
        let (from, to, own, length) = (lightpath.from, lightpath.to, lightpath.wavelength, map.length(&lightpath.arcs));
        if state.is_installed(index) || lightpath.routed_flows > 0 || length == map.distances_to(to).length[from] {
            return;
        }
        state.lift(index);
        let (mut query, mut best) = (Query { from, to, reach: length, per_link: 0, to_beat: length }, None);
        for wavelength in state.optics.allowed().filter(|&wavelength| wavelength == own || !state.is_tied(index)) {
            let price = |_, exit: Exit| toll(state, None, exit.arc, wavelength, false).map(|_| exit.length);
            if let Some(length) = self.pathfinder.cheapest(map, &query, price, &mut self.route) {
                (query.to_beat, query.reach, best) = (length, length.saturating_sub(1), Some(wavelength));
            }
        }
        if best.is_some() {
            std::mem::swap(&mut state.lightpaths[index].arcs, &mut self.route);
        }
        state.lay(index, best.unwrap_or(own));
    }
}
