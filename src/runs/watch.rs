//! Runs a solver on a thread of its own, and looks after its deadline, progress and checkpoints. It knows no catalogue.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};

use crate::domain::{Cost, Problem};
use crate::formats::plan_file::Solution;
use crate::solve::{Budget, Failure, Monitor, Point, Progress};

const TICK: Duration = Duration::from_millis(50);
const RECORD_EVERY: Duration = Duration::from_millis(200);
/// How long a solver may take to hand in its plan once time is up. After that its last checkpoint stands.
const GRACE: Duration = Duration::from_millis(600);
const GRACE_AFTER_STOP: Duration = Duration::from_secs(5);

/// Keeps what a solver has so far. A failure in doing so is no reason to give up the run.
pub trait ProgressSink<T = Solution> {
    /// Whether to stop the solver. It is asked many times a second.
    fn wants_stop(&mut self, _: &Progress) -> bool {
        false
    }

    /// Stores the progress. The trace is whole each time.
    fn record(&mut self, _: &Progress, _trace: &[Point]) {}

    /// Stores a checkpoint. False asks to be offered it again.
    fn checkpoint(&mut self, _: &T) -> bool {
        true
    }
}

/// The sink that stores nothing.
impl ProgressSink for () {}

/// What a solver is to make: a plan, or a chain of them.
pub(super) trait Goal {
    /// As the solver hands it over.
    type Claim: Send + 'static;
    type Audited;

    fn take_checkpoint(&self, monitor: &Monitor) -> Option<Self::Claim>;
    fn audit(&self, claim: Self::Claim) -> Result<Self::Audited>;
    /// A key by which the better sorts first: the unserved requests, the cost, and what breaks a tie.
    fn rank(audited: &Self::Audited) -> (u64, Cost, usize);
    /// Gives it the bound, if that applies. One above its cost is an error.
    fn set_bound(audited: &mut Self::Audited, bound: Option<Cost>) -> Result<()>;
}

/// A solver's budget, less the time that auditing and writing huge plans for these problems would overrun it by.
pub(super) fn solving_budget(budget: Budget, problems: &[Arc<Problem>]) -> Budget {
    const SECONDS_PER_RECORD: f64 = 7e-6;
    /// The audit of a backup goes through all the risks of its working chain.
    const RECORDS_PER_BACKUP: usize = 10;
    let records = |problem: &Arc<Problem>| {
        let pipes = problem.demand_set().total_rate().bps() / problem.rules().line_rate().bps();
        let backups = problem.demands().iter().filter(|demand| demand.is_protected()).count();
        2 * pipes + (problem.demands().len() + RECORDS_PER_BACKUP * backups) as u64
    };
    let afterwards = problems.iter().map(records).sum::<u64>() as f64 * SECONDS_PER_RECORD - GRACE.as_secs_f64();
    Budget { time: budget.time.map(|time| time - afterwards.clamp(0.0, time / 2.0)), ..budget }
}

pub(super) struct Watched<T> {
    pub best: T,
    pub progress: Progress,
    pub trace: Vec<Point>,
    pub was_stopped: bool,
}

pub(super) struct Supervisor<'a, G: Goal, K> {
    goal: G,
    sink: &'a mut K,
    monitor: Arc<Monitor>,
    trace: Vec<Point>,
    checkpoint: Option<G::Audited>,
    /// Whether the sink has yet to take the checkpoint.
    unstored: bool,
    resumed: bool,
}

impl<'a, G: Goal, K: ProgressSink<G::Audited>> Supervisor<'a, G, K> {
    /// Nothing worse than `earlier` is taken.
    pub fn new(goal: G, sink: &'a mut K, monitor: Arc<Monitor>, earlier: Option<G::Audited>) -> Self {
        let resumed = earlier.is_some();
        Self { goal, sink, monitor, trace: Vec::new(), checkpoint: earlier, unstored: false, resumed }
    }

    pub fn over(
        mut self,
        solve: impl FnOnce() -> Result<G::Claim, Failure> + Send + 'static,
    ) -> Result<Watched<G::Audited>> {
        let (sender, receiver) = mpsc::channel();
        std::thread::Builder::new().name("solver".into()).spawn(move || sender.send(solve()).ok())?;
        let best = self.wait(&receiver);
        if let Ok((0, cost, _)) = best.as_ref().map(G::rank) {
            self.monitor.improved(cost);
        }
        let progress = self.collect(true);
        let mut best = best.inspect_err(|_| self.sink.record(&progress, &self.trace))?;
        G::set_bound(&mut best, progress.bound)?;
        Ok(Watched { best, progress, trace: self.trace, was_stopped: self.monitor.was_stopped() })
    }

    fn collect(&mut self, last: bool) -> Progress {
        let (progress, points) = self.monitor.collect(last);
        self.trace.extend(points);
        progress
    }

    fn wait(&mut self, solver: &mpsc::Receiver<Result<G::Claim, Failure>>) -> Result<G::Audited> {
        let (mut give_up, mut next_record) = (None, Instant::now());
        loop {
            match solver.recv_timeout(TICK) {
                Ok(Ok(claim)) => {
                    let last = self.audit(claim)?;
                    let is_worse = self.is_worse(&last);
                    return Ok(self.checkpoint.take().filter(|_| is_worse).unwrap_or(last));
                }
                Ok(Err(failure)) => return self.store_checkpoint().and(Err(failure.into())),
                Err(RecvTimeoutError::Disconnected) => {
                    self.store_checkpoint()?;
                    bail!("the solver crashed, which is a bug; please report it with the run's log");
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let progress = self.collect(false);
            if self.sink.wants_stop(&progress) {
                self.monitor.stop();
            }
            let now = Instant::now();
            if self.monitor.expired() {
                let grace = if self.monitor.is_overdue() { GRACE } else { GRACE_AFTER_STOP };
                let limit = *give_up.insert(give_up.map_or(now + grace, |limit: Instant| limit.min(now + grace)));
                if now >= limit {
                    self.store_checkpoint()?;
                    return self.checkpoint.take().ok_or_else(|| anyhow!("no plan was found in the time; allow more"));
                }
            } else if now >= next_record {
                next_record = now + RECORD_EVERY;
                self.sink.record(&progress, &self.trace);
                self.store_checkpoint()?;
            }
        }
    }

    fn audit(&self, claim: G::Claim) -> Result<G::Audited> {
        self.goal.audit(claim).map_err(|broken| anyhow!("{broken}; this is a bug in the solver, please report it"))
    }

    fn is_worse(&self, latest: &G::Audited) -> bool {
        self.resumed && self.checkpoint.as_ref().is_some_and(|best| G::rank(latest) > G::rank(best))
    }

    fn store_checkpoint(&mut self) -> Result<()> {
        let latest = self.goal.take_checkpoint(&self.monitor).map(|claim| self.audit(claim)).transpose()?;
        if let Some(latest) = latest.filter(|latest| !self.is_worse(latest)) {
            (self.checkpoint, self.unstored) = (Some(latest), true);
        }
        if let Some(best) = self.checkpoint.as_mut().filter(|_| self.unstored) {
            G::set_bound(best, self.monitor.bound())?;
            self.unstored = !self.sink.checkpoint(best);
        }
        Ok(())
    }
}
