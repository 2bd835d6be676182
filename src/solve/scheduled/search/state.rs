//! The working state: who rides which track when, with a log by which a move is taken back.

use std::ops::Range;

use smallvec::SmallVec;

use super::installed::Installed;
use super::lanes::Lanes;
use super::pressure::Pressure;
use super::tariff::Tariff;
use super::tenure::{Tenure, traffic};

use crate::solve::scheduled::axis::{Life, Span};
use crate::solve::scheduled::instance::Instance;
use crate::solve::scheduled::routes::{Route, RouteIx};
use crate::solve::scheduled::track::{Track, TrackIx};

pub type Chain = SmallVec<[TrackIx; 6]>;

/// Names a track in all threads, each of which numbers them in its own way.
pub type Tag = u64;

/// A part of a request's life on one chain.
#[derive(Debug, Clone, PartialEq)]
pub struct Ride {
    pub span: Span,
    pub chain: Chain,
}

/// Sums over all requests.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tally {
    /// Bits per second.
    pub unserved: u64,
    pub chain_changes: u64,
    pub hops: u64,
    pub fares: f64,
}

impl Tally {
    fn of_nothing(instance: &Instance) -> Self {
        Self { unserved: instance.requests.iter().map(|request| request.rate).sum(), ..Self::default() }
    }
}

#[derive(Clone, Copy)]
struct Boarding {
    track: TrackIx,
    span: Span,
    rate: i64,
}

#[derive(Clone)]
pub struct State<'a> {
    pub instance: &'a Instance<'a>,
    pub installed: &'a Installed,
    pub tenure: Tenure,
    pub pressure: Pressure<'a>,
    pub lanes: Lanes<'a>,
    pub tariff: Tariff,
    pub tracks: Vec<Track>,
    pub tags: Vec<Tag>,
    pub next_tag: Tag,
    /// The requests whose rides have changed since this was last cleared.
    pub changed: Vec<usize>,
    /// When they changed, if that was in one move.
    pub window: Span,
    /// Per track, a request for each ride on it. A move changes this only once it is kept.
    pub riders: Vec<SmallVec<[u32; 8]>>,
    /// Per request, in the order of its life; none while it is not carried.
    pub rides: Vec<Vec<Ride>>,
    pub tally: Tally,
    /// The length of all tracks in use.
    pub millimetres: u64,
    /// The energy of one change of chain.
    pub change_price: f64,
    /// The energy of moving an installed request off one flow.
    pub move_price: f64,
    spare_tracks: Vec<TrackIx>,
    /// What the move under way has done, and what it found.
    boardings: Vec<Boarding>,
    maybe_empty: Vec<TrackIx>,
    /// Each request with its part of `former_rides`.
    former: Vec<(usize, Range<usize>)>,
    former_rides: Vec<Ride>,
    former_tally: Tally,
}

impl<'a> State<'a> {
    pub fn new(instance: &'a Instance<'a>, installed: &'a Installed, sharpness: f64, fare_level: f64) -> Self {
        let tally = Tally::of_nothing(instance);
        let mut state = Self {
            instance,
            installed,
            tenure: Tenure::default(),
            move_price: 0.0,
            pressure: Pressure::new(instance, sharpness),
            lanes: Lanes::new(instance),
            tariff: Tariff::new(instance, fare_level),
            tracks: Vec::new(),
            tags: Vec::new(),
            next_tag: installed.pipes.len() as Tag,
            changed: Vec::new(),
            window: instance.axis.all(),
            riders: Vec::new(),
            rides: vec![Vec::new(); instance.requests.len()],
            tally,
            spare_tracks: Vec::new(),
            boardings: Vec::new(),
            maybe_empty: Vec::new(),
            former_rides: Vec::new(),
            millimetres: 0,
            change_price: 0.0,
            former: Vec::new(),
            former_tally: tally,
        };
        state.clear();
        state
    }

    /// Carries nothing any more, and keeps the routes that it has learnt. The installed tracks are open.
    pub fn clear(&mut self) {
        for track in self.tracks.drain(..) {
            let lit = track.loads(self.instance.axis.all()).filter(|&(_, load)| load > 0);
            lit.for_each(|(span, _)| self.pressure.add(&self.lanes.routes[track.route], span, -1));
        }
        self.lanes.clear_tracks();
        self.riders.clear();
        self.tags.clear();
        self.spare_tracks.clear();
        self.rides.iter_mut().for_each(Vec::clear);
        (self.tally, self.millimetres) = (Tally::of_nothing(self.instance), 0);
        self.tenure = Tenure::of_nothing(self.installed);
        for (pipe, tag) in self.installed.pipes.iter().zip(0..) {
            let route = self.lanes.learn(&pipe.path);
            self.open_as(route, tag);
        }
        self.commit();
    }

    /// The energy of what is carried.
    pub fn energy(&mut self) -> f64 {
        let upheaval = self.change_price * self.tally.chain_changes as f64 + self.move_price * self.tenure.total as f64;
        self.pressure.settle() + self.tally.fares + upheaval
    }

    /// Between moves.
    pub fn set_fare_level(&mut self, level: f64) {
        self.tally.fares *= level / std::mem::replace(&mut self.tariff.level, level);
        self.former_tally = self.tally;
    }

    pub fn route(&self, track: TrackIx) -> &Route {
        &self.lanes.routes[self.tracks[track as usize].route]
    }

    /// Empty if the request is not carried then.
    pub fn chain_at(&self, request: usize, slot: u32) -> &[TrackIx] {
        self.rides[request].iter().find(|ride| ride.span.contains(slot)).map_or(&[], |ride| &ride.chain)
    }

    pub fn new_tag(&mut self) -> Tag {
        self.next_tag = self.next_tag.wrapping_add(1);
        self.next_tag
    }

    pub fn open(&mut self, route: RouteIx) -> TrackIx {
        let tag = self.new_tag();
        self.open_as(route, tag)
    }

    pub fn open_as(&mut self, route: RouteIx, tag: Tag) -> TrackIx {
        let track = self.spare_tracks.pop().unwrap_or_else(|| {
            self.tracks.push(Track::new(route));
            self.riders.push(SmallVec::new());
            self.tags.push(tag);
            self.tracks.len() as TrackIx - 1
        });
        (self.tracks[track as usize].route, self.tags[track as usize]) = (route, tag);
        self.lanes.of_route(route).tracks.push(track);
        self.millimetres += self.route(track).length.millimetres();
        self.maybe_empty.push(track);
        track
    }

    fn close_if_empty(&mut self, track: TrackIx) {
        if self.riders[track as usize].is_empty() && !self.installed.has(track) {
            let tracks = &mut self.lanes.of_route(self.tracks[track as usize].route).tracks;
            if let Some(place) = tracks.iter().rposition(|&other| other == track) {
                tracks.swap_remove(place);
                self.spare_tracks.push(track);
                self.millimetres -= self.route(track).length.millimetres();
            }
        }
    }

    fn load(&mut self, Boarding { track, span, rate }: Boarding) {
        let track = &mut self.tracks[track as usize];
        let (route, size) = (&self.lanes.routes[track.route], rate.unsigned_abs());
        let mut beside = 0.0;
        for (part, load) in track.loads(span) {
            match if rate < 0 { load - size } else { load } {
                0 => self.pressure.add(route, part, rate.signum() as i32),
                others => beside += self.tariff.share(traffic(others)) * self.tariff.weight(part),
            }
        }
        let fare = self.tariff.fare(self.tariff.share(size), self.tariff.weight(span), beside);
        self.tally.fares += fare * self.tariff.lightpath(route.arcs().len()) * rate.signum() as f64;
        track.add(span, rate);
    }

    fn board(&mut self, chain: &[TrackIx], span: Span, rate: i64) {
        for boarding in chain.iter().map(|&track| Boarding { track, span, rate }) {
            self.load(boarding);
            self.boardings.push(boarding);
        }
    }

    /// Changes a request's rides, and keeps the log and the tally.
    fn edit(&mut self, request: usize, change: impl FnOnce(&mut Vec<Ride>)) {
        let (rides, rate) = (&mut self.rides[request], self.instance.requests[request].rate);
        if self.former.iter().all(|(other, _)| *other != request) {
            self.former.push((request, self.former_rides.len()..self.former_rides.len() + rides.len()));
            self.former_rides.extend_from_slice(rides);
        }
        let figures = |rides: &[Ride]| {
            let changes = rides.windows(2).filter(|pair| pair[0].chain != pair[1].chain).count();
            [
                if rides.is_empty() { rate } else { 0 },
                changes as u64,
                rides.iter().map(|ride| ride.chain.len() as u64).sum(),
            ]
        };
        let before = figures(rides);
        change(rides);
        let Tally { unserved, chain_changes, hops, .. } = &mut self.tally;
        for ((sum, before), after) in [unserved, chain_changes, hops].into_iter().zip(before).zip(figures(rides)) {
            *sum = *sum + after - before;
        }
        self.count_moves(request);
    }

    /// Takes a request off its tracks within a window.
    pub fn lift(&mut self, request: usize, window: Span) {
        self.window = window;
        let rate = self.instance.requests[request].rate as i64;
        for place in 0..self.rides[request].len() {
            let Ride { span, chain } = self.rides[request][place].clone();
            if !span.meet(window).is_empty() {
                self.board(&chain, span.meet(window), -rate);
            }
        }
        self.edit(request, |rides| {
            for place in (0..rides.len()).rev() {
                let inside = rides[place].span.meet(window);
                if !inside.is_empty() {
                    let Ride { span, chain } = rides.remove(place);
                    span.around(inside)
                        .zip(place..)
                        .for_each(|(span, place)| rides.insert(place, Ride { span, chain: chain.clone() }));
                }
            }
        });
    }

    pub fn has_room(&self, request: usize, span: Span, chain: &[TrackIx]) -> bool {
        let room = self.instance.capacity - self.instance.requests[request].rate;
        chain.iter().all(|&track| self.tracks[track as usize].loads(span).all(|(_, load)| traffic(load) <= room))
    }

    /// Puts a request on a chain for a part of its life, unless two of the hops need the same last wavelength.
    pub fn place(&mut self, request: usize, part: Life, chain: &[TrackIx]) -> bool {
        let (rider, mark) = (&self.instance.requests[request], self.boardings.len());
        part.spans().iter().for_each(|&span| self.board(chain, span, rider.rate as i64));
        if chain.iter().any(|&track| self.pressure.ports.overflows(self.route(track))) {
            self.unboard(mark);
            return false;
        }
        self.edit(request, |rides| {
            rides.extend(part.spans().iter().map(|&span| Ride { span, chain: chain.into() }));
            rides.sort_unstable_by_key(|ride| ride.span.start.wrapping_sub(rider.life.spans()[0].start));
            rides.dedup_by(|next, ride| {
                let goes_on = ride.span.end == next.span.start && ride.chain == next.chain;
                ride.span.end = if goes_on { next.span.end } else { ride.span.end };
                goes_on
            });
        });
        true
    }

    fn unboard(&mut self, mark: usize) {
        while self.boardings.len() > mark
            && let Some(boarding) = self.boardings.pop()
        {
            self.load(Boarding { rate: -boarding.rate, ..boarding });
        }
    }

    /// Takes back the move under way.
    pub fn undo(&mut self) {
        self.unboard(0);
        while let Some((request, rides)) = self.former.pop() {
            self.rides[request].clear();
            self.rides[request].extend_from_slice(&self.former_rides[rides]);
            self.count_moves(request);
        }
        self.tally = self.former_tally;
        self.commit();
    }

    /// Keeps the move under way.
    pub fn commit(&mut self) {
        for (request, former) in self.former.drain(..) {
            self.changed.extend((self.former_rides[former.clone()] != self.rides[request]).then_some(request));
            for &track in self.former_rides[former].iter().flat_map(|ride| &ride.chain) {
                let riders = &mut self.riders[track as usize];
                if let Some(place) = riders.iter().position(|&rider| rider as usize == request) {
                    riders.swap_remove(place);
                }
                self.maybe_empty.push(track);
            }
            let tracks = self.rides[request].iter().flat_map(|ride| &ride.chain);
            tracks.for_each(|&track| self.riders[track as usize].push(request as u32));
        }
        while let Some(track) = self.maybe_empty.pop() {
            self.close_if_empty(track);
        }
        self.boardings.clear();
        self.former_rides.clear();
        self.former_tally = self.tally;
    }

    /// Lights or darkens a track on its route, whatever rides it.
    pub fn switch(&mut self, track: TrackIx, lit: &[Span], change: i32) {
        let route = &self.lanes.routes[self.tracks[track as usize].route];
        lit.iter().for_each(|&span| self.pressure.add(route, span, change));
        self.millimetres = self.millimetres.wrapping_add_signed(route.length.millimetres() as i64 * i64::from(change));
    }
}
