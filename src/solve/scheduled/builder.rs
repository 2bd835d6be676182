//! A plan that grows by one request at a time.

use super::axis::Span;
use super::draft::{Draft, Leg};
use super::instance::Instance;
use super::ports::Ports;
use super::routes::Routes;
use super::track::{Track, TrackIx};
use crate::domain::{Plan, Reason};
use crate::routing::Path;
use crate::solve::{Monitor, Partial, Status};

pub struct PlanBuilder<'a> {
    pub instance: &'a Instance<'a>,
    pub routes: Routes,
    pub ports: Ports<'a>,
    pub tracks: Vec<Track>,
    /// Per request, why it is not carried.
    pub left_out: Vec<Option<Reason>>,
    legs: Vec<Leg>,
    placed: u64,
}

impl<'a> PlanBuilder<'a> {
    pub fn new(instance: &'a Instance<'a>) -> Self {
        Self {
            instance,
            routes: Routes::default(),
            ports: Ports::new(instance),
            tracks: Vec::new(),
            left_out: vec![Some(Reason::Stopped); instance.requests.len()],
            legs: Vec::new(),
            placed: 0,
        }
    }

    pub fn open(&mut self, path: &Path) -> TrackIx {
        self.tracks.push(Track::new(self.routes.add(self.instance, path)));
        self.tracks.len() as TrackIx - 1
    }

    pub fn path(&self, track: TrackIx) -> &Path {
        &self.routes[self.tracks[track as usize].route].path
    }

    /// Puts a request on a track for a part of its life.
    pub fn ride(&mut self, request: usize, track: TrackIx, span: Span) {
        self.legs.push(Leg { request, track, span });
        self.placed += u64::from(self.left_out[request].take().is_some());
        let track = &mut self.tracks[track as usize];
        track.loaded_with(0, span).for_each(|dark| self.ports.add(&self.routes[track.route], dark, 1));
        track.add(span, self.instance.requests[request].rate as i64);
    }

    pub fn ride_for_life(&mut self, request: usize, track: TrackIx) {
        self.instance.requests[request].life.spans().iter().for_each(|&span| self.ride(request, track, span));
    }

    fn status(&self) -> Status {
        let partial = Partial { cost: self.ports.cost(), placed: self.placed, requests: self.left_out.len() as u64 };
        Status::building("placing", partial).detail("congestion", self.ports.congestion())
    }

    pub fn report(&self, monitor: &Monitor) {
        monitor.advance(self.placed, self.left_out.len() as u64, || self.status());
    }

    pub fn plan(&self) -> Plan {
        let paths = self.tracks.iter().map(|track| &self.routes[track.route].path).collect();
        Draft { instance: self.instance, paths, legs: self.legs.clone() }.plan(&self.left_out)
    }

    pub fn finish(self, monitor: &Monitor) -> Plan {
        monitor.mark(self.status());
        if self.placed == self.left_out.len() as u64 {
            monitor.improved(self.ports.cost());
        }
        self.plan()
    }
}
