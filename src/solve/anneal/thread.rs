//! One thread of a search.

use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::exchange::{Epoch, Exchange};
use super::move_log::{Cursor, MoveLog};
use super::schedule::{POLISH, POLISH_SHARE, Round, RoundClock, rounds};
use super::{Acceptance, Score, Search};
use crate::solve::{Monitor, Rng, Status};

/// How often in a round the threads all go on from the best working state among them.
const EPOCHS: f64 = 400.0;
/// The least time between two epochs, in saves' worth of steps, so that copying states stays a small part of the work.
const SAVES_PER_EPOCH: u64 = 8;

/// How long the search runs before any work on the bound, since its first gains are the steepest.
const BOUND_DELAY: Duration = Duration::from_millis(200);

pub struct SearchThread<'a, S: Search> {
    number: usize,
    state: S,
    exchange: &'a Exchange<S::Solution>,
    /// `None` on one thread.
    move_log: Option<&'a MoveLog<S::Move>>,
    cursor: Cursor,
    kept: S::Move,
    monitor: &'a Monitor,
    rng: Rng,
    steps: u64,
    /// The best score of any thread, as far as this one knows.
    to_beat: Option<Score>,
    next_save: u64,
    /// The last epoch in which this thread synchronised.
    epoch: Epoch,
    next_proposal: u64,
    /// The energy with which the state entered that epoch.
    entry_energy: f64,
    leaders_seen: u64,
}

impl<'a, S: Search> SearchThread<'a, S> {
    pub fn new(
        number: usize,
        state: S,
        exchange: &'a Exchange<S::Solution>,
        move_log: Option<&'a MoveLog<S::Move>>,
        monitor: &'a Monitor,
    ) -> Self {
        let mut rng = monitor.rng();
        (0..number).for_each(|_| rng.jump());
        let (to_beat, entry_energy) = (state.score(), f64::NEG_INFINITY);
        Self {
            number,
            state,
            exchange,
            move_log,
            cursor: Cursor::default(),
            kept: S::Move::default(),
            monitor,
            rng,
            steps: 0,
            to_beat,
            next_save: 0,
            epoch: (POLISH, 0),
            next_proposal: 0,
            entry_energy,
            leaders_seen: 0,
        }
    }

    fn iterations(&self) -> u64 {
        self.exchange.iterations.load(Relaxed)
    }

    pub fn run(mut self, prove: impl FnOnce(Score)) -> S {
        let (mut prove, began) = (Some(prove), Instant::now());
        let most = if self.state.steps_to_polish() > 0 { 1.0 - POLISH_SHARE } else { 1.0 };
        for (round, &Round { share, from }) in rounds(self.monitor.budget().threads).iter().enumerate() {
            self.anneal(round, from, &RoundClock::begin(share.min(most), self.iterations(), self.monitor));
            self.to_beat = self.exchange.offer(&self.state, self.monitor);
            if self.monitor.finished(self.iterations()) {
                break;
            }
            let may_prove = round > 0 || self.monitor.budget().iterations.is_some() || began.elapsed() >= BOUND_DELAY;
            if let (Some(prove), Some(best), 0) = (prove.take_if(|_| may_prove), self.to_beat, self.number) {
                self.monitor.keep(self.exchange.best_plan(&self.state));
                self.monitor.announce(Status::new("bounding", self.iterations()));
                prove(best);
            }
            self.exchange.load_best(&mut self.state);
            self.read_from(None);
        }
        if self.number == 0 {
            self.move_log = None;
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

    fn anneal(&mut self, number: usize, from: f64, clock: &RoundClock) {
        loop {
            let iterations = self.iterations();
            let Some(progress) = clock.progress(iterations).filter(|_| !self.monitor.finished(iterations)) else {
                return;
            };
            let acceptance = Acceptance { temperature: self.state.cool(number, from + (1.0 - from) * progress) };
            // A change of phase may bring a new state, which the next step would ruin unseen.
            self.offer_if_better();
            if self.move_log.is_some() && !self.state.is_busy() {
                self.synchronise((number, (progress * EPOCHS) as u32));
            }
            let steps = clock.steps_left(iterations, S::BATCH);
            (0..steps).for_each(|_| self.step(acceptance));
            self.exchange.iterations.fetch_add(steps, Relaxed);
            if self.number == 0 {
                self.monitor.report(|| self.status().detail("temperature", format!("{:.3}", acceptance.temperature)));
                self.monitor.checkpoint(|| self.exchange.best_plan(&self.state));
            }
        }
    }

    fn step(&mut self, acceptance: Acceptance) {
        match self.move_log {
            None => self.state.step(acceptance, &mut self.rng),
            Some(move_log) => {
                if self.state.step_and_record(acceptance, &mut self.rng, &mut self.kept) {
                    move_log.publish(self.number, &mut self.kept);
                }
                move_log.read_new(self.number, &mut self.cursor, |kept| {
                    self.state.replay(kept, acceptance.allowance(&mut self.rng))
                });
            }
        }
        self.steps += 1;
        self.offer_if_better();
    }

    fn offer_if_better(&mut self) {
        // The first complete plan is never passed over.
        let is_due =
            |score: Score, to_beat: Score| self.steps >= self.next_save || score.unserved == 0 && to_beat.unserved > 0;
        let is_better = |score| self.to_beat.is_none_or(|to_beat| score < to_beat && is_due(score, to_beat));
        if self.state.score().is_some_and(is_better) {
            self.to_beat = self.exchange.offer(&self.state, self.monitor);
            self.next_save = self.steps + self.state.steps_per_save();
        }
    }

    fn synchronise(&mut self, epoch: Epoch) {
        let is_due = || self.steps >= self.next_proposal || self.exchange.has_new_leader(epoch, self.leaders_seen);
        if epoch != self.epoch && is_due() {
            self.next_proposal = self.steps + SAVES_PER_EPOCH * self.state.steps_per_save();
            (self.epoch, self.entry_energy, self.leaders_seen) = (epoch, self.state.energy(), 0);
            self.exchange.propose(&self.state, epoch, self.cursor.moves_read);
        }
        if epoch != self.epoch {
            return;
        }
        let moves_read = self.exchange.follow(&mut self.state, epoch, &mut self.entry_energy, &mut self.leaders_seen);
        if moves_read.is_some() {
            self.read_from(moves_read);
        }
    }

    fn read_from(&mut self, moves_read: Option<u64>) {
        self.cursor = self.move_log.map(|move_log| move_log.cursor(moves_read)).unwrap_or_default();
    }

    fn status(&self) -> Status {
        let current = self.state.score().filter(|score| score.unserved == 0).map(|score| score.cost);
        Status { current, ..Status::new("improving", self.iterations()) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{Cost, Plan};
    use crate::solve::anneal::run;
    use crate::testing::monitor;

    /// Cooling brings a cheap state, and each step ruins it.
    #[derive(Clone)]
    struct Fleeting(u64);

    impl Search for Fleeting {
        type Solution = u64;
        type Move = ();

        fn cool(&mut self, _: usize, _: f64) -> f64 {
            self.0 = 1;
            1.0
        }

        fn step(&mut self, _: Acceptance, _: &mut Rng) {
            self.0 = 9;
        }

        fn energy(&self) -> f64 {
            self.0 as f64
        }

        fn score(&self) -> Option<Score> {
            Some(Score { unserved: 0, cost: Cost::whole(self.0), ties: [0; 3] })
        }

        fn steps_per_save(&self) -> u64 {
            1
        }

        fn save(&self, into: &mut u64) {
            *into = self.0;
        }

        fn load(&mut self, from: &u64) {
            self.0 = *from;
        }

        fn plan(&self, _: &u64) -> Plan {
            Plan::default()
        }
    }

    #[test]
    fn a_state_that_cooling_brings_is_kept() {
        let monitor = monitor(100, 1);
        run(Fleeting(5), &monitor, |_| {});
        assert_eq!(monitor.collect(true).0.best, Some(Cost::whole(1)));
    }
}
