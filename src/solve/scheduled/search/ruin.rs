//! Chooses requests that might be packed better together, and the time for which they are taken out.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::state::State;
use crate::solve::Rng;
use crate::solve::scheduled::axis::Span;
use crate::solve::scheduled::track::TrackIx;

/// The most requests of a move. Larger moves escape more, and are accepted less.
const MOST_REQUESTS: usize = 16;
/// The tracks that are drawn to find them.
const DRAWS: usize = 12;
/// The requests that are drawn to find those in a waiting one's way.
const BLOCKER_DRAWS: usize = 64;
/// A window reaches at least this part of the axis to each side, or else a fine axis is cut into splinters.
const FINEST: u32 = 50;
/// How often a window is two of the seed's rides.
const JOINED: f64 = 0.2;

/// Where a move starts: a request, in one slot of its life.
#[derive(Clone, Copy)]
pub struct Seed {
    pub request: usize,
    pub slot: u32,
}

#[derive(Clone, Default)]
pub struct Ruin {
    /// All are alive in the seed's slot.
    pub requests: Vec<usize>,
    pub window: Span,
    /// A track that the seed rides.
    pub track: Option<TrackIx>,
    /// How often only a part of the requests' lives is taken out.
    pub partial: f64,
    size: usize,
}

impl Ruin {
    /// Takes the seed, the riders of one of its tracks, and those of other tracks that leave its source or reach its
    /// target.
    pub fn choose(&mut self, state: &State, seed: Seed, rng: &mut Rng) {
        self.requests.clear();
        self.requests.push(seed.request);
        self.size = rng.random_range(2..=MOST_REQUESTS);
        self.track = state.chain_at(seed.request, seed.slot).choose(rng).copied();
        self.window = state.instance.axis.all();
        match self.track {
            Some(track) => {
                self.add_riders(state, track, seed.slot, rng);
                if rng.random_bool(self.partial) {
                    self.narrow(state, track, seed, rng);
                }
            }
            None => self.add_blockers(state, seed, rng),
        }
        let stops = state.pairs.corridor(seed.request);
        let last = stops.len() - 1;
        for _ in 0..DRAWS {
            let (from, to) = match rng.random_range(0..4) {
                _ if self.requests.len() >= self.size => break,
                0 => (0, rng.random_range(1..=last)),
                1 => (rng.random_range(0..last), last),
                _ => (0, last),
            };
            if let Some(&track) = state.pairs.between(stops[from], stops[to]).tracks.choose(rng) {
                self.add_riders(state, track, seed.slot, rng);
            }
        }
    }

    /// Takes the seed alone, for some of its rides in a row, or for all if it may not be rearranged: a life that
    /// passes midnight has two.
    pub fn join(&mut self, state: &State, seed: Seed, rng: &mut Rng) {
        self.requests.clear();
        self.requests.push(seed.request);
        self.track = state.chain_at(seed.request, seed.slot).first().copied();
        let all = state.instance.axis.all();
        let rides = &state.rides[seed.request];
        let [a, b] = [(); 2].map(|()| rides.choose(rng).map_or(all, |ride| ride.span));
        let joined = Span { start: a.start.min(b.start), end: a.end.max(b.end) };
        self.window = if state.instance.problem.rules().rearrange { joined } else { all };
    }

    /// Narrows the window to a short time between two changes in the track's load, or to two of the seed's rides, which
    /// may then become one.
    fn narrow(&mut self, state: &State, track: TrackIx, seed: Seed, rng: &mut Rng) {
        let rides = state.rides[seed.request].windows(2).filter(|rides| rides[0].span.end == rides[1].span.start);
        let mut joined = rides.map(|rides| Span { start: rides[0].span.start, end: rides[1].span.end });
        if rng.random_bool(JOINED)
            && let Some(span) = joined.find(|span| span.contains(seed.slot))
        {
            self.window = span;
            return;
        }
        let margin = self.window.end / FINEST;
        let near = Span { start: seed.slot.saturating_sub(margin), end: seed.slot + 1 + margin };
        let steps = state.tracks[track as usize].loads(self.window).map(|(step, _)| step);
        let touched = steps.filter(|step| !step.overlap(near).is_empty());
        self.window = touched.reduce(|first, last| Span { end: last.end, ..first }).unwrap_or(self.window);
    }

    fn add(&mut self, state: &State, request: usize) {
        if !state.base.is_fixed(request) && self.requests.len() < MOST_REQUESTS && !self.requests.contains(&request) {
            self.requests.push(request);
        }
    }

    fn add_riders(&mut self, state: &State, track: TrackIx, slot: u32, rng: &mut Rng) {
        let riders = &state.riders[track as usize];
        let (later, earlier) = riders.split_at(rng.random_range(0..=riders.len()));
        let riders = earlier.iter().chain(later).map(|&rider| rider as usize);
        riders
            .filter(|&rider| state.chain_at(rider, slot).contains(&track))
            .take(MOST_REQUESTS)
            .for_each(|rider| self.add(state, rider));
    }

    /// Adds requests that are on the full links of a waiting one's routes.
    fn add_blockers(&mut self, state: &State, seed: Seed, rng: &mut Rng) {
        let (demand, routes) = (state.instance.demand(seed.request), &state.pairs.routes);
        let wanted = &state.pairs.between(demand.source, demand.target).routes;
        let is_in_the_way = |&arc: &usize| {
            let is_wanted = wanted.is_empty() || wanted.iter().any(|&route| routes[route].arcs().contains(&arc));
            is_wanted && !state.soft_cost.ports.has_room_for(seed.request, arc)
        };
        for _ in 0..BLOCKER_DRAWS {
            let other = rng.random_range(0..state.rides.len());
            let mut arcs = state.chain_at(other, seed.slot).iter().flat_map(|&track| state.route(track).arcs());
            if 2 * self.requests.len() <= self.size && arcs.any(is_in_the_way) {
                self.add(state, other);
            }
        }
    }
}
