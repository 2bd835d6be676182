//! One thread of a search.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::exchange::{Epoch, Exchange};
use super::relay::{Bookmark, Relay};
use super::schedule::{KEPT_TO_POLISH, POLISH, Round, Stage, stages};
use super::{Acceptance, Score, Search};
use crate::solve::{Monitor, Rng, Status};

/// How often in a round the threads all go on from the best working state among them.
const EPOCHS: f64 = 400.0;
/// They do so no more often than every so many saves' worth of steps.
const SAVES_PER_EPOCH: u64 = 8;

/// The steep first gains come before any work on the bound.
const HEAD_START: Duration = Duration::from_millis(200);

pub struct Walker<'a, S: Search> {
    number: usize,
    state: S,
    exchange: &'a Exchange<S::Solution>,
    /// `None` on one thread.
    relay: Option<&'a Relay<S::Move>>,
    bookmark: Bookmark,
    kept: S::Move,
    monitor: &'a Monitor,
    rng: Rng,
    steps: u64,
    /// The best score of any thread, as far as this one knows.
    to_beat: Option<Score>,
    next_save: u64,
    /// The last in which it compared notes.
    epoch: Epoch,
    next_nomination: u64,
    entry_energy: f64,
    leaders_seen: u64,
}

impl<'a, S: Search> Walker<'a, S> {
    pub fn new(
        number: usize,
        state: S,
        exchange: &'a Exchange<S::Solution>,
        relay: Option<&'a Relay<S::Move>>,
        monitor: &'a Monitor,
    ) -> Self {
        let mut rng = monitor.rng();
        (0..number).for_each(|_| rng.jump());
        let (to_beat, entry_energy) = (state.score(), f64::NEG_INFINITY);
        Self {
            number,
            state,
            exchange,
            relay,
            bookmark: Bookmark::default(),
            kept: S::Move::default(),
            monitor,
            rng,
            steps: 0,
            to_beat,
            next_save: 0,
            epoch: (POLISH, 0),
            next_nomination: 0,
            entry_energy,
            leaders_seen: 0,
        }
    }

    fn iterations(&self) -> u64 {
        self.exchange.iterations.load(Relaxed)
    }

    pub fn walk(mut self, prove: impl FnOnce(Score)) -> S {
        let (mut prove, began) = (Some(prove), Instant::now());
        let most = if self.state.steps_to_polish() > 0 { 1.0 - KEPT_TO_POLISH } else { 1.0 };
        for (round, &Stage { share, from }) in stages(self.monitor.budget().threads).iter().enumerate() {
            self.anneal(round, from, &Round::begin(share.min(most), self.iterations(), self.monitor));
            self.to_beat = self.exchange.offer(&self.state, self.monitor);
            if self.monitor.finished(self.iterations()) {
                break;
            }
            let has_a_start = round > 0 || self.monitor.budget().iterations.is_some() || began.elapsed() >= HEAD_START;
            if let (Some(prove), Some(best), 0) = (prove.take_if(|_| has_a_start), self.to_beat, self.number) {
                self.monitor.keep(self.exchange.best_plan(&self.state));
                self.monitor.announce(Status::new("bounding", self.iterations()));
                prove(best);
            }
            self.exchange.load_best(&mut self.state);
            self.listen_from(None);
        }
        if self.number == 0 {
            self.relay = None;
            self.polish();
            self.monitor.announce(self.status());
        }
        self.state
    }

    fn polish(&mut self) {
        let left = self.monitor.budget().iterations.map_or(u64::MAX, |most| most.saturating_sub(self.iterations()));
        let steps = self.state.steps_to_polish().min(left);
        if steps == 0 || self.monitor.expired() {
            return;
        }
        self.monitor.announce(Status { phase: "polishing".into(), ..self.status() });
        self.exchange.load_best(&mut self.state);
        let acceptance = Acceptance { temperature: self.state.cool(POLISH, 1.0) };
        let monitor = self.monitor;
        let taken = (0..steps).take_while(|_| !monitor.expired()).map(|_| self.step(acceptance)).count();
        self.exchange.iterations.fetch_add(taken as u64, Relaxed);
        self.exchange.offer(&self.state, monitor);
    }

    fn anneal(&mut self, number: usize, from: f64, round: &Round) {
        loop {
            let iterations = self.iterations();
            let Some(progress) = round.progress(iterations).filter(|_| !self.monitor.finished(iterations)) else {
                return;
            };
            let acceptance = Acceptance { temperature: self.state.cool(number, from + (1.0 - from) * progress) };
            if self.relay.is_some() {
                self.compare_notes((number, (progress * EPOCHS) as u32));
            }
            let steps = round.steps_left(iterations, S::BATCH);
            (0..steps).for_each(|_| self.step(acceptance));
            self.exchange.iterations.fetch_add(steps, Relaxed);
            if self.number == 0 {
                self.monitor.report(|| self.status().detail("temperature", format!("{:.3}", acceptance.temperature)));
                self.monitor.checkpoint(|| self.exchange.best_plan(&self.state));
            }
        }
    }

    fn step(&mut self, acceptance: Acceptance) {
        match self.relay {
            None => self.state.step(acceptance, &mut self.rng),

            Some(relay) => {
                if self.state.step_and_note(acceptance, &mut self.rng, &mut self.kept) {
                    relay.tell(self.number, &mut self.kept);
                }
                relay.listen(self.number, &mut self.bookmark, |kept| {
                    self.state.repeat(kept, acceptance.allowance(&mut self.rng))
                });
            }
        }
        self.steps += 1;
        // The first complete plan is never passed over.
        let is_due =
            |score: Score, to_beat: Score| self.steps >= self.next_save || score.unserved == 0 && to_beat.unserved > 0;
        if self
            .state
            .score()
            .is_some_and(|score| self.to_beat.is_none_or(|to_beat| score < to_beat && is_due(score, to_beat)))
        {
            self.to_beat = self.exchange.offer(&self.state, self.monitor);
            self.next_save = self.steps + self.state.steps_per_save();
        }
    }

    fn compare_notes(&mut self, epoch: Epoch) {
        let is_due = || self.steps >= self.next_nomination || self.exchange.is_meeting(epoch, self.leaders_seen);
        if epoch != self.epoch && is_due() {
            self.next_nomination = self.steps + SAVES_PER_EPOCH * self.state.steps_per_save();
            (self.epoch, self.entry_energy, self.leaders_seen) = (epoch, self.state.energy(), 0);
            self.exchange.nominate(&self.state, epoch, self.bookmark.heard);
        }
        if epoch != self.epoch {
            return;
        }
        let heard = self.exchange.follow(&mut self.state, epoch, &mut self.entry_energy, &mut self.leaders_seen);
        if heard.is_some() {
            self.listen_from(heard);
        }
    }

    fn listen_from(&mut self, heard: Option<u64>) {
        self.bookmark = self.relay.map(|relay| relay.bookmark(heard)).unwrap_or_default();
    }

    fn status(&self) -> Status {
        let current = self.state.score().filter(|score| score.unserved == 0).map(|score| score.cost);
        Status { current, ..Status::new("improving", self.iterations()) }
    }
}
