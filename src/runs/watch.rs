//! Runs a solver on a thread of its own, and looks after its deadline, progress and checkpoints. It knows no catalogue.

use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};

use super::resume;
use crate::audit;
use crate::domain::Problem;
use crate::formats::plan_file::Solution;
use crate::solve::{Budget, Checkpoint, Monitor, OwnFigure, Point, Progress, Settings, Solved};

const TICK: Duration = Duration::from_millis(50);
const RECORD_EVERY: Duration = Duration::from_millis(200);
/// How long a solver may take to hand in its plan once time is up. After that its last checkpoint stands.
const GRACE: Duration = Duration::from_millis(600);
const GRACE_AFTER_STOP: Duration = Duration::from_secs(5);

/// Keeps what a solver has so far. A failure in doing so is no reason to give up the run.
pub trait ProgressSink {
    /// Whether to stop the solver. It is asked many times a second.
    fn wants_stop(&mut self, _: &Progress) -> bool {
        false
    }

    /// Stores the progress. The trace is whole each time.
    fn record(&mut self, _: &Progress, _trace: &[Point]) {}

    /// Stores a checkpoint. False asks to be offered it again.
    fn checkpoint(&mut self, _: &Solution) -> bool {
        true
    }
}

/// The sink that stores nothing.
impl ProgressSink for () {}

pub struct SolverRun<'a> {
    pub problem: Arc<Problem>,
    pub settings: &'a Settings,
    /// When its time began.
    pub started: Instant,
    pub checkpoint_seconds: f64,
    /// A plan to go on from. No worse one is taken.
    pub earlier: Option<Solution>,
}

pub struct Outcome {
    pub solution: Solution,
    pub progress: Progress,
    pub was_stopped: bool,
}

struct Supervisor<'a, K> {
    sink: &'a mut K,
    settings: &'a Settings,
    problem: Arc<Problem>,
    monitor: Arc<Monitor>,
    trace: Vec<Point>,
    checkpoint: Option<Solution>,
    /// Whether the sink has yet to take the checkpoint.
    unstored: bool,
    resumed: bool,
}

impl SolverRun<'_> {
    /// Runs the solver to its end. On failure the sink has the last checkpoint; an outcome is the caller's to store.
    pub fn watch(self, sink: &mut impl ProgressSink) -> Result<Outcome> {
        let (algorithm, params) = self.settings.prepare(&self.problem)?;
        let checkpoint_every = Duration::try_from_secs_f64(self.checkpoint_seconds)?;
        let monitor = Arc::new(Monitor::new(self.solving_budget(), self.started, checkpoint_every));
        let problem = match &self.earlier {
            Some(earlier) => resume::warm_start(&monitor, algorithm, &earlier.plan, earlier.bound)?,
            None => self.problem.clone(),
        };
        Supervisor::new(self, sink, monitor.clone()).over(move || algorithm.run(&problem, &params, &monitor))
    }

    /// The solver's budget, less the time that auditing and writing a huge plan would overrun it by.
    fn solving_budget(&self) -> Budget {
        const SECONDS_PER_RECORD: f64 = 7e-6;
        let (problem, budget) = (&self.problem, self.settings.budget);
        let pipes = problem.demand_set().total_rate().bps() / problem.rules().line_rate().bps();
        let afterwards = (2 * pipes + problem.demands().len() as u64) as f64 * SECONDS_PER_RECORD - GRACE.as_secs_f64();
        Budget { time: budget.time.map(|time| time - afterwards.clamp(0.0, time / 2.0)), ..budget }
    }
}

impl<'a, K: ProgressSink> Supervisor<'a, K> {
    fn new(attempt: SolverRun<'a>, sink: &'a mut K, monitor: Arc<Monitor>) -> Self {
        let SolverRun { problem, settings, earlier, .. } = attempt;
        Self {
            sink,
            settings,
            problem,
            monitor,
            trace: Vec::new(),
            resumed: earlier.is_some(),
            checkpoint: earlier.map(|earlier| Solution {
                figures: vec![OwnFigure::origin("the resumed run")],
                ..Solution::made_here(earlier.plan, None, settings, Vec::new())
            }),
            unstored: false,
        }
    }

    fn over(mut self, solve: impl FnOnce() -> Solved + Send + 'static) -> Result<Outcome> {
        let (sender, receiver) = mpsc::channel();
        std::thread::Builder::new().name("solver".into()).spawn(move || sender.send(solve()).ok())?;
        let solution = self.wait(&receiver);
        if let Some(complete) = solution.as_ref().ok().filter(|solution| solution.plan.plan().is_complete()) {
            self.monitor.improved(complete.plan.cost());
        }
        let progress = self.collect(true);
        let solution = solution.inspect_err(|_| self.sink.record(&progress, &self.trace))?;
        solution.plan.check_claims(None, progress.bound)?;
        let solution = Solution { bound: solution.plan.applicable(progress.bound), trace: self.trace, ..solution };
        let progress = progress.ended_with(solution.figures.clone());
        Ok(Outcome { solution, progress, was_stopped: self.monitor.was_stopped() })
    }

    fn collect(&mut self, last: bool) -> Progress {
        let (progress, points) = self.monitor.collect(last);
        self.trace.extend(points);
        progress
    }

    fn wait(&mut self, solver: &mpsc::Receiver<Solved>) -> Result<Solution> {
        let (mut give_up, mut next_record) = (None, Instant::now());
        loop {
            match solver.recv_timeout(TICK) {
                Ok(Ok(plan)) => {
                    let solution = self.audit(Checkpoint { plan, figures: self.monitor.figures() })?;
                    let is_worse = self.is_worse(&solution);
                    return Ok(self.checkpoint.take().filter(|_| is_worse).unwrap_or(solution));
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

    fn audit(&self, Checkpoint { plan, figures }: Checkpoint) -> Result<Solution> {
        let plan = audit::verify(self.problem.clone(), plan)
            .map_err(|broken| anyhow!("{broken}; this is a bug in the solver, please report it"))?;
        Ok(Solution { figures, ..Solution::made_here(plan, None, self.settings, Vec::new()) })
    }

    fn is_worse(&self, solution: &Solution) -> bool {
        let rank = |solution: &Solution| resume::rank(&solution.plan);
        self.resumed && self.checkpoint.as_ref().is_some_and(|best| rank(solution) > rank(best))
    }

    fn store_checkpoint(&mut self) -> Result<()> {
        let latest = self.monitor.take_checkpoint().map(|checkpoint| self.audit(checkpoint)).transpose()?;
        if let Some(latest) = latest.filter(|latest| !self.is_worse(latest)) {
            (self.checkpoint, self.unstored) = (Some(latest), true);
        }
        if let Some(solution) = self.checkpoint.as_mut().filter(|_| self.unstored) {
            solution.bound = solution.plan.applicable(self.monitor.bound());
            self.unstored = !self.sink.checkpoint(solution);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Plan;
    use crate::testing::{problem, solved};

    #[test]
    fn a_solver_that_never_returns_leaves_its_checkpoint() {
        let problem = problem("A-B", "source,target,rate\nA,B,1", "");
        let budget = Budget { time: Some(0.001), iterations: None, seed: 1, threads: 1 };
        let settings = Settings {
            rules: problem.rules().clone(),
            algorithm: "direct".into(),
            parameters: Default::default(),
            budget,
        };
        let monitor = Arc::new(Monitor::new(budget, Instant::now(), Duration::ZERO));
        let stuck = || {
            let (_held, never) = mpsc::channel();
            let attempt = SolverRun {
                problem: problem.clone(),
                settings: &settings,
                started: Instant::now(),
                checkpoint_seconds: 0.0,
                earlier: None,
            };
            Supervisor::new(attempt, &mut (), monitor.clone())
                .over(move || never.recv().unwrap_or(Ok(Plan::default())))
                .map(|outcome| (outcome.solution.plan.plan().clone(), outcome.solution.figures))
        };
        assert!(stuck().unwrap_err().to_string().contains("allow more"));
        let checkpoint = solved(&problem, "direct", "").plan().clone();
        monitor.describe([OwnFigure::origin("the start")]);
        monitor.keep(checkpoint.clone());
        monitor.describe([OwnFigure::origin("a plan that never came")]);
        assert_eq!(stuck().unwrap(), (checkpoint, vec![OwnFigure::origin("the start")]));
    }
}
