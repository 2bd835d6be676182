//! Gives each search of a run a part of its budget, and a monitor of its own, as its costs are not the run's.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use crate::domain::Plan;
use crate::solve::{Budget, Monitor, Status};

const TICK: Duration = Duration::from_millis(20);
const CHECKPOINT_EVERY: Duration = Duration::from_millis(500);
/// The share of the time that is kept for turning the last search's plan into a chain, and for auditing that.
const LAST_AUDIT_SHARE: f64 = 0.01;

#[derive(Clone)]
pub struct Stages<'a> {
    pub monitor: &'a Monitor,
    iterations: u64,
}

impl<'a> Stages<'a> {
    pub fn new(monitor: &'a Monitor) -> Self {
        Self { monitor, iterations: 0 }
    }

    /// Runs `work` with a share of the whole budget or, for a share of 0, until it has a first plan. Its checkpoints go to `keep`.
    pub fn run<T: Send>(
        &mut self,
        share: f64,
        phase: &str,
        work: impl FnOnce(&Monitor) -> T + Send,
        keep: impl FnMut(Plan),
    ) -> T {
        let whole = self.monitor.budget();
        let budget = match share > 0.0 {
            true => Budget {
                time: whole.time.map(|time| time * share),
                iterations: whole.iterations.map(|most| (most as f64 * share).ceil() as u64),
                ..whole
            },
            false => Budget { iterations: Some(1), threads: 1, ..whole },
        };
        self.watch(budget, (phase, false), work, keep)
    }

    /// The same with all that is left, for work whose cost is the run's.
    pub fn run_the_rest<T: Send>(
        &mut self,
        phase: &str,
        work: impl FnOnce(&Monitor) -> T + Send,
        keep: impl FnMut(Plan),
    ) -> T {
        let whole = self.monitor.budget();
        let time = self.monitor.remaining().map(|left| left.as_secs_f64() * (1.0 - LAST_AUDIT_SHARE));
        let iterations = whole.iterations.map(|most| most.saturating_sub(self.iterations).max(1));
        self.watch(Budget { time, iterations, ..whole }, (phase, true), work, keep)
    }

    fn watch<T: Send>(
        &mut self,
        budget: Budget,
        (phase, shows_cost): (&str, bool),
        work: impl FnOnce(&Monitor) -> T + Send,
        mut keep: impl FnMut(Plan),
    ) -> T {
        let own = &Monitor::new(budget, Instant::now(), CHECKPOINT_EVERY);
        let follow = || {
            if self.monitor.expired() {
                own.stop();
            }
            let (progress, _) = own.collect(false);
            let status = Status::new(phase, self.iterations + progress.status.iteration);
            self.monitor.announce(Status { current: progress.best.filter(|_| shows_cost), ..status });
        };
        follow();
        let result = std::thread::scope(|threads| {
            // The channel closes when the work ends, however it does.
            let (working, ended) = mpsc::channel::<()>();
            let worker = threads.spawn(move || (work(own), drop(working)).0);
            while ended.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                follow();
                own.take_checkpoint().into_iter().for_each(|checkpoint| keep(checkpoint.plan));
            }
            worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
        });
        follow();
        self.iterations += own.iteration();
        result
    }
}
