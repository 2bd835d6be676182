//! A solver's link to the outside: its budget, the stop signal, progress and checkpoints.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rand::SeedableRng;
use serde::{Deserialize, Serialize};

use super::progress::FINDING_PATHS;
use super::{OwnFigure, Partial, Point, Progress, Status};
use crate::domain::{Cost, Plan};

/// The same seed gives the same numbers on every platform.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

const REPORT_EVERY: Duration = Duration::from_millis(20);
/// The trace's points are this share of the time so far apart, and this many seconds, so an hour has some four hundred.
const POINT_SPACING: (f64, f64) = (0.03, 0.002);
/// A construction leaves so many points, however quick it is.
const POINTS_PER_PASS: u64 = 50;

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
pub struct Budget {
    /// Wall time, in seconds.
    pub time: Option<f64>,
    pub iterations: Option<u64>,
    pub seed: u64,
    pub threads: usize,
}

/// The best plan so far, as its solver handed it over.
pub struct Checkpoint {
    pub plan: Plan,
    pub figures: Vec<OwnFigure>,
}

#[derive(Default)]
struct Record {
    progress: Progress,
    /// Points that nobody has collected yet.
    trace: Vec<Point>,
    next_point: f64,
    /// Of the best plan so far.
    figures: Vec<OwnFigure>,
    checkpoint: Option<Checkpoint>,
    /// `best` at the last checkpoint, if there was one.
    checkpointed: Option<Option<Cost>>,
    next_checkpoint: Duration,
}

/// Shared by a solver's threads and whoever watches them.
pub struct Monitor {
    budget: Budget,
    started: Instant,
    deadline: Option<Instant>,
    checkpoint_every: Duration,
    stopped: AtomicBool,
    proven: AtomicBool,
    /// Microseconds from the start.
    next_report: AtomicU64,
    /// The part of its pass, out of [`POINTS_PER_PASS`], in which a construction last left a point.
    part: AtomicU64,
    record: Mutex<Record>,
}

impl Monitor {
    /// The budget counts from `started`, so that it covers reading the input too.
    pub fn new(budget: Budget, started: Instant, checkpoint_every: Duration) -> Self {
        let time = budget.time.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Self {
            budget,
            started,
            deadline: time.and_then(|time| started.checked_add(time)),
            checkpoint_every,
            stopped: AtomicBool::new(false),
            proven: AtomicBool::new(false),
            next_report: AtomicU64::new(0),
            part: AtomicU64::new(u64::MAX),
            record: Mutex::default(),
        }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn rng(&self) -> Rng {
        Rng::seed_from_u64(self.budget.seed)
    }

    pub fn budget(&self) -> Budget {
        self.budget
    }

    /// The time that is left, if there is a limit.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// Whether the time has run out or a stop was asked for.
    pub fn expired(&self) -> bool {
        self.was_stopped() || self.is_overdue()
    }

    pub fn is_overdue(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    /// Whether a search that has made so many iterations should end: by its budget, or at its bound.
    pub fn finished(&self, iterations: u64) -> bool {
        self.proven.load(Relaxed) || self.budget.iterations.is_some_and(|most| iterations >= most) || self.expired()
    }

    /// Publishes the solver's state, unless that was done a moment ago.
    pub fn report(&self, status: impl FnOnce() -> Status) {
        let now = self.started.elapsed();
        if now.as_micros() as u64 >= self.next_report.load(Relaxed) {
            self.next_report.store((now + REPORT_EVERY).as_micros() as u64, Relaxed);
            self.announce(status());
        }
    }

    /// Publishes the solver's state without fail.
    pub fn announce(&self, status: Status) {
        let mut record = self.record();
        record.progress.status = status;
        self.sample(&mut record, false);
    }

    /// Publishes the solver's state, and gives it a point of the trace.
    pub fn mark(&self, status: Status) {
        let mut record = self.record();
        record.progress.status = status;
        self.sample(&mut record, true);
    }

    /// Marks the start of a construction that is to place so many requests, before it seeks their paths.
    pub fn begin_construction(&self, requests: u64) {
        self.part.store(u64::MAX, Relaxed);
        let partial = Some(Partial { cost: Cost::ZERO, placed: 0, requests });
        self.mark(Status { partial, ..Status::new(FINDING_PATHS, 0) });
    }

    /// Reports on a pass that has made so many of its steps. Its points are spaced by work, and not only by time.
    pub fn advance(&self, steps: u64, total: u64, status: impl FnOnce() -> Status) {
        let part = (u128::from(steps) * u128::from(POINTS_PER_PASS) / u128::from(total.max(1))) as u64;
        if self.part.swap(part, Relaxed) == part { self.report(status) } else { self.mark(status()) }
    }

    /// Gives the algorithm's own figures for the plan that it keeps or returns next.
    pub fn describe(&self, figures: impl IntoIterator<Item = OwnFigure>) {
        let figures = figures.into_iter().collect();
        self.record().figures = figures;
    }

    /// The figures that were last given.
    pub fn figures(&self) -> Vec<OwnFigure> {
        self.record().figures.clone()
    }

    /// The iteration that was last published.
    pub fn iteration(&self) -> u64 {
        self.record().progress.status.iteration
    }

    /// Notes the cost of a complete plan that the solver holds.
    pub fn improved(&self, cost: Cost) {
        let mut record = self.record();
        let known = record.progress.best;
        if known.is_none_or(|best| cost < best) {
            record.progress.best = Some(cost);
            self.sample(&mut record, known.is_none());
            record.progress.last_gain = Some(record.progress.seconds);
        }
    }

    /// Notes a bound that holds for every plan that the rules allow.
    pub fn raise_bound(&self, bound: Cost) {
        let mut record = self.record();
        record.progress.bound = record.progress.bound.max(Some(bound));
        self.sample(&mut record, false);
    }

    pub fn bound(&self) -> Option<Cost> {
        self.record().progress.bound
    }

    /// Asks for the best plan so far, if it has improved and a checkpoint is due. Call it regularly.
    pub fn checkpoint(&self, best_plan: impl FnOnce() -> Plan) {
        let now = self.started.elapsed();
        let mut record = self.record();
        if now < record.next_checkpoint || record.checkpointed == Some(record.progress.best) {
            return;
        }
        record.checkpointed = Some(record.progress.best);
        record.next_checkpoint = now + self.checkpoint_every;
        drop(record);
        self.keep(best_plan());
    }

    /// Hands over the best plan so far, before work that may not return in time.
    pub fn keep(&self, mut best_plan: Plan) {
        best_plan.tidy();
        let mut record = self.record();
        record.checkpoint = Some(Checkpoint { plan: best_plan, figures: record.figures.clone() });
    }

    /// Brings the progress up to date, and adds a point to the trace if one is due.
    fn sample(&self, record: &mut Record, always: bool) {
        let progress = &mut record.progress;
        progress.seconds = self.started.elapsed().as_micros() as f64 / 1e6;
        let &mut Progress { seconds, best, bound, ref status, .. } = progress;
        self.proven.store(best.is_some() && best <= bound, Relaxed);
        let partial = status.partial.filter(|_| best.is_none());
        if (always || seconds >= record.next_point) && (best.or(status.current).is_some() || partial.is_some()) {
            record.next_point = seconds * (1.0 + POINT_SPACING.0) + POINT_SPACING.1;
            let Status { iteration, current, .. } = *status;
            record.trace.push(Point { seconds, iteration, phase: status.phase.clone(), current, best, bound, partial });
        }
    }

    pub fn stop(&self) {
        self.stopped.store(true, Relaxed);
    }

    pub fn was_stopped(&self) -> bool {
        self.stopped.load(Relaxed)
    }

    /// The state now, and the trace since the last call. The `last` call closes the trace with a point.
    pub fn collect(&self, last: bool) -> (Progress, Vec<Point>) {
        let mut record = self.record();
        self.sample(&mut record, last);
        (record.progress.clone(), std::mem::take(&mut record.trace))
    }

    pub fn take_checkpoint(&self) -> Option<Checkpoint> {
        self.record().checkpoint.take()
    }
}
