//! The demands as the master sees them, and what is left of them.
//!
//! The paper exchanges room for a large request for room for smaller ones. That loses nothing only if each rate
//! divides the one above it, so a node pair's rates are split into ladders in which they do.

use std::cmp::Reverse;
use std::ops::Range;

use crate::domain::{DemandIx, Problem};
use crate::solve::lightpath::bundle;

/// The paper's (s, d, t) demand.
pub struct Rung {
    /// Bits per second, as are all volumes here.
    pub rate: u64,
    pub demands: Vec<DemandIx>,
}

pub struct Ladder {
    pub pair: usize,
    /// By falling rate.
    pub rungs: Range<usize>,
}

pub struct Traffic {
    /// Demands with the same ends, pin and hop limit.
    pub pairs: Vec<Vec<DemandIx>>,
    pub ladders: Vec<Ladder>,
    pub rungs: Vec<Rung>,
}

impl Traffic {
    pub fn new(problem: &Problem) -> Self {
        let mut traffic = Self { pairs: bundle::pairs(problem, true), ladders: Vec::new(), rungs: Vec::new() };
        for (pair, demands) in traffic.pairs.iter_mut().enumerate() {
            demands.sort_by_key(|&demand| Reverse(problem[demand].rate));
            let mut ladders: Vec<Vec<Rung>> = Vec::new();
            for alike in demands.chunk_by(|&a, &b| problem[a].rate == problem[b].rate) {
                let rung = Rung { rate: problem[alike[0]].rate.bps(), demands: alike.to_vec() };
                match ladders.iter_mut().find(|rungs| rungs[rungs.len() - 1].rate.is_multiple_of(rung.rate)) {
                    Some(rungs) => rungs.push(rung),
                    None => ladders.push(vec![rung]),
                }
            }
            for rungs in ladders {
                let first = traffic.rungs.len();
                traffic.rungs.extend(rungs);
                traffic.ladders.push(Ladder { pair, rungs: first..traffic.rungs.len() });
            }
        }
        traffic
    }

    pub fn rungs_of(&self, ladder: usize) -> impl Iterator<Item = (usize, u64)> {
        self.ladders[ladder].rungs.clone().map(|rung| (rung, self.rungs[rung].rate))
    }

    /// What room for `volume` counts for in each rung's constraint (3): all of it that is in slots of that rate or more.
    pub fn cover(&self, ladder: usize, volume: u64) -> impl Iterator<Item = (usize, u64)> {
        self.rungs_of(ladder).map(move |(rung, rate)| (rung, volume - volume % rate))
    }
}

/// The requests that are still to be carried.
#[derive(Clone)]
pub struct Residual<'a> {
    pub traffic: &'a Traffic,
    /// Per rung.
    pub requests: Vec<u64>,
    /// Per pair.
    pub volumes: Vec<u64>,
    /// Per pair, a factor on its price, which rises each time that it is left out.
    pub urgency: Vec<f64>,
}

impl<'a> Residual<'a> {
    /// All the requests of the pairs that are `wanted`.
    pub fn new(problem: &Problem, traffic: &'a Traffic, wanted: impl Fn(usize) -> bool) -> Self {
        let (mut requests, mut volumes) = (vec![0; traffic.rungs.len()], vec![0; traffic.pairs.len()]);
        for ladder in traffic.ladders.iter().filter(|ladder| wanted(ladder.pair)) {
            for rung in ladder.rungs.clone() {
                requests[rung] = traffic.rungs[rung].demands.iter().map(|&d| u64::from(problem[d].count)).sum();
                volumes[ladder.pair] += requests[rung] * traffic.rungs[rung].rate;
            }
        }
        Self { traffic, requests, urgency: vec![1.0; volumes.len()], volumes }
    }

    pub fn volume(&self) -> u64 {
        self.volumes.iter().sum()
    }

    /// The ports that a wavelength's worth of a pair's traffic costs on lightpaths of its own, times its urgency.
    pub fn direct_price(&self, pair: usize, capacity: u64) -> f64 {
        2.0 * self.urgency[pair] * capacity as f64 / self.volumes[pair].clamp(1, capacity) as f64
    }

    /// The requests per rung that fill `room` best: largest first.
    pub fn choose(&self, ladder: usize, mut room: u64) -> impl Iterator<Item = (usize, u64)> {
        self.traffic.rungs_of(ladder).map(move |(rung, rate)| {
            let all = self.requests[rung];
            let count = if all * rate <= room { all } else { room / rate };
            room -= count * rate;
            (rung, count)
        })
    }

    /// How much of `room` the ladder can fill.
    pub fn fill(&self, ladder: usize, room: u64) -> u64 {
        self.choose(ladder, room).map(|(rung, count)| count * self.traffic.rungs[rung].rate).sum()
    }

    /// Removes the requests that [`choose`](Self::choose) gives.
    pub fn take(&mut self, ladder: usize, mut room: u64) {
        for (rung, rate) in self.traffic.rungs_of(ladder) {
            let count = self.requests[rung].min(room / rate);
            self.requests[rung] -= count;
            self.volumes[self.traffic.ladders[ladder].pair] -= count * rate;
            room -= count * rate;
        }
    }
}
