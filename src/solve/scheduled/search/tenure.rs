//! Keeps count of the installed requests that have left home, and holds the pipes of the others lit.

use super::installed::Installed;
use super::state::State;
use crate::solve::scheduled::axis::{Life, Span};

/// A bit of a track's load that keeps it lit, and takes no room.
const HELD: u64 = 1 << 62;

pub fn traffic(load: u64) -> u64 {
    load & !HELD
}

#[derive(Clone, Default)]
pub struct Tenure {
    /// Per request; empty without a base.
    pub moves: Vec<u64>,
    pub total: u64,
    /// Per installed track.
    holds: Vec<[Span; 2]>,
}

impl Tenure {
    pub fn of_nothing(installed: &Installed) -> Self {
        let moves = installed.moves_of_nothing();
        Self { total: moves.iter().sum(), moves, holds: vec![Default::default(); installed.pipes.len()] }
    }
}

impl State<'_> {
    /// Follows a change in a request's rides.
    pub fn count_moves(&mut self, request: usize) {
        let Some(home) = self.installed.home(request) else { return };
        let now = home.moves(&self.rides[request]);
        let before = std::mem::replace(&mut self.tenure.moves[request], now);
        self.tenure.total = self.tenure.total + now - before;
        if (before == 0) != (now == 0) {
            home.rides.iter().flat_map(|ride| &ride.chain).for_each(|&track| self.hold(track as usize));
        }
    }

    fn hold(&mut self, track: usize) {
        let now = self.installed.pipes[track].hold(&self.tenure.moves, self.instance.axis.all().end);
        let before = std::mem::replace(&mut self.tenure.holds[track], now);
        if before == now {
            return;
        }
        let track = &mut self.tracks[track];
        for (spans, change, bare) in [(before, -1, HELD), (now, 1, 0)] {
            for span in spans.into_iter().filter(|span| !span.is_empty()) {
                let route = &self.lanes.routes[track.route];
                track.loaded_with(bare, span).for_each(|part| self.pressure.add(route, part, change));
                track.add(span, HELD as i64 * i64::from(change));
            }
        }
    }

    /// Puts a request that is lifted within a window back on its installed chains, if they have room.
    pub fn send_home(&mut self, request: usize, window: Span) -> bool {
        let Some(home) = self.installed.home(request) else { return false };
        let rides = home.rides.iter().map(|ride| (ride.span.meet(window), &ride.chain));
        let is_home = rides
            .filter(|(span, _)| !span.is_empty())
            .all(|(span, chain)| self.has_room(request, span, chain) && self.place(request, Life::of(span), chain));
        if !is_home {
            self.lift(request, window);
        }
        is_home
    }

    /// Whether a move on these requests keeps to the limit, drops no installed one, and holds no pipe on a full link.
    pub fn respects_base(&self, requests: &[usize]) -> bool {
        let is_sound = |&request: &usize| {
            self.installed.home(request).is_none_or(|home| {
                let mut tracks = home.rides.iter().flat_map(|ride| &ride.chain);
                !self.rides[request].is_empty()
                    && !tracks.any(|&track| self.pressure.ports.overflows(self.route(track)))
            })
        };
        self.tenure.total <= self.installed.spare_moves && requests.iter().all(is_sound)
    }
}
