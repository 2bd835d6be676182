//! Runs a solver on a thread of its own, and looks after its progress, checkpoints, deadline and result.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail};

use super::lease::drop_empty_log;
use super::queue::Pool;
use super::{rescue, resume};
use crate::audit::{self, Audited};
use crate::catalog::{Catalog, Run, RunId, RunStatus, Trouble, user};
use crate::domain::{Plan, Problem};
use crate::formats::plan_file::{self, Dossier};
use crate::formats::write_atomically;
use crate::solve::{Budget, Monitor, Point, Progress, Solved};

const TICK: Duration = Duration::from_millis(50);
const RECORD_EVERY: Duration = Duration::from_millis(200);
/// How long a solver may take to hand in its plan once time is up. After that its last checkpoint stands.
const GRACE: Duration = Duration::from_millis(600);
const RETRY_EVERY: Duration = Duration::from_millis(500);
const GRACE_AFTER_STOP: Duration = Duration::from_secs(5);

/// A run that this process holds the lease of.
pub struct Job<'a> {
    pub catalog: &'a Catalog,
    pub id: RunId,
    pub pool: Pool,
    /// The problem, if it is at hand already.
    pub problem: Option<Arc<Problem>>,
    /// When the run's time began.
    pub started: Instant,
    /// Set from outside to stop the run and keep its best plan.
    pub interrupt: &'a AtomicBool,
}

pub struct Ended {
    pub run: Run,
    pub dossier: Option<Dossier>,
}

struct Watch<'a> {
    job: &'a Job<'a>,
    problem: Arc<Problem>,
    monitor: Arc<Monitor>,
    /// Points that could not be written yet.
    unwritten: Vec<Point>,
    checkpoint: Option<Audited>,
    /// Whether the catalogue has yet to take the checkpoint.
    unstored: bool,
    /// A resumed run began with a plan, and takes no worse one.
    resumed: bool,
    /// Whether to wait for space on a full disk, as nobody is there to be told.
    patient: bool,
}

/// Auditing and writing a huge plan takes longer than the time may be overrun by, so the solver must end sooner.
fn solving_budget(run: &Run, problem: &Problem) -> Budget {
    const SECONDS_PER_RECORD: f64 = 7e-6;
    let pipes = problem.demand_set().total_rate().bps() / problem.rules().capacity.bps();
    let afterwards = (2 * pipes + problem.demands().len() as u64) as f64 * SECONDS_PER_RECORD - GRACE.as_secs_f64();
    Budget {
        time: run.settings.budget.time.map(|time| time - afterwards.clamp(0.0, time / 2.0)),
        ..run.settings.budget
    }
}

impl Job<'_> {
    /// Sees the run to its end, whatever that is, and then moves the queue on.
    pub fn run(self, show: impl FnMut(&Run, &Progress)) -> Result<Ended> {
        self.end(self.solve(show, false))
    }

    /// The same, in the background.
    pub fn work(self) -> Result<()> {
        // With nobody to tell, no plan is begun that could never be stored.
        self.catalog.check_writable()?;
        self.end(self.solve(|_, _| {}, true)).map(drop)
    }

    fn end(&self, outcome: Result<Dossier>) -> Result<Ended> {
        let fail = |error: &anyhow::Error| {
            self.catalog.advance(self.id, RunStatus::Running, RunStatus::Failed, Some(&format!("{error:#}")))
        };
        let dossier = match outcome {
            Err(error) if fail(&error).is_err() => return Err(error),
            outcome => outcome.ok(),
        };
        drop_empty_log(self.catalog, self.id);
        // Trouble with other runs must not hide this one's result.
        self.pool.dispatch(self.catalog).ok();
        Ok(Ended { run: self.catalog.run(self.id)?, dossier })
    }

    fn solve(&self, show: impl FnMut(&Run, &Progress), patient: bool) -> Result<Dossier> {
        let run = self.catalog.run(self.id)?;
        let problem = self.problem.clone().map_or_else(|| self.catalog.problem(&run), Ok)?;
        let (algorithm, params) = run.settings.prepare(&problem)?;
        let checkpoint_every = Duration::try_from_secs_f64(self.pool.checkpoint_seconds)?;
        let monitor = Arc::new(Monitor::new(solving_budget(&run, &problem), self.started, checkpoint_every));
        let (sender, receiver) = mpsc::channel();
        let earlier = run.resumes.and(run.plan).map(|_| self.catalog.dossier(&run)).transpose()?;
        let mut watch = Watch {
            job: self,
            problem: problem.clone(),
            monitor: monitor.clone(),
            unwritten: Vec::new(),
            checkpoint: None,
            unstored: false,
            resumed: earlier.is_some(),
            patient,
        };
        let problem = match earlier {
            Some(earlier) => resume::prime(&monitor, algorithm, watch.checkpoint.insert(earlier.plan), earlier.bound)?,
            None => problem,
        };
        std::thread::Builder::new()
            .name("solver".into())
            .spawn(move || sender.send(algorithm.run(&problem, &params, &monitor)).ok())?;
        let plan = watch.wait(&run, &receiver, show);
        watch.conclude(&run, plan)
    }
}

impl Watch<'_> {
    fn wait(
        &mut self,
        run: &Run,
        solver: &mpsc::Receiver<Solved>,
        mut show: impl FnMut(&Run, &Progress),
    ) -> Result<Audited> {
        let (mut give_up, mut next_record) = (None, Instant::now());
        loop {
            match solver.recv_timeout(TICK) {
                Ok(Ok(plan)) => {
                    let plan = self.judge(plan)?;
                    let is_worse = self.is_worse(&plan);
                    return Ok(self.checkpoint.take().filter(|_| is_worse).unwrap_or(plan));
                }
                Ok(Err(failure)) => return self.keep_checkpoint().and(Err(failure.into())),
                Err(RecvTimeoutError::Disconnected) => {
                    self.keep_checkpoint()?;
                    bail!("the solver crashed, which is a bug; please report it with the run's log");
                }
                Err(RecvTimeoutError::Timeout) => {}
            }
            let (progress, points) = self.monitor.collect(false);
            self.unwritten.extend(points);
            show(run, &progress);
            if self.job.interrupt.load(Ordering::Relaxed) || self.job.catalog.stop_requested(run.id).unwrap_or(false) {
                self.monitor.stop();
            }
            let now = Instant::now();
            if self.monitor.expired() {
                let grace = if self.monitor.is_overdue() { GRACE } else { GRACE_AFTER_STOP };
                let limit = *give_up.insert(give_up.map_or(now + grace, |limit: Instant| limit.min(now + grace)));
                if now >= limit {
                    self.keep_checkpoint()?;
                    return self.checkpoint.take().ok_or_else(|| anyhow!("no plan was found in the time; allow more"));
                }
            } else if now >= next_record {
                next_record = now + RECORD_EVERY;
                // A catalogue that cannot be written just now is no reason to give up the run.
                if self.job.catalog.record_progress(run.id, &progress, &self.unwritten).is_ok() {
                    self.unwritten.clear();
                }
                self.keep_checkpoint()?;
            }
        }
    }

    fn judge(&self, plan: Plan) -> Result<Audited> {
        audit::verify(self.problem.clone(), plan)
            .map_err(|broken| anyhow!("{broken}; this is a bug in the solver, please report it"))
    }

    fn is_worse(&self, plan: &Audited) -> bool {
        self.resumed && self.checkpoint.as_ref().is_some_and(|best| resume::rank(plan) > resume::rank(best))
    }

    fn keep_checkpoint(&mut self) -> Result<()> {
        let plan = self.monitor.take_checkpoint().map(|plan| self.judge(plan)).transpose()?;
        if let Some(plan) = plan.filter(|plan| !self.is_worse(plan)) {
            (self.checkpoint, self.unstored) = (Some(plan), true);
        }
        if let Some(plan) = self.checkpoint.as_ref().filter(|_| self.unstored) {
            let outcome = self.job.catalog.store_plan(self.job.id, plan, self.monitor.bound());
            self.unstored = outcome.is_err_and(|error| error.is::<Trouble>());
        }
        Ok(())
    }

    fn conclude(mut self, run: &Run, plan: Result<Audited>) -> Result<Dossier> {
        let catalog = self.job.catalog;
        if let Some(complete) = plan.as_ref().ok().filter(|plan| plan.plan().is_complete()) {
            self.monitor.improved(complete.cost());
        }
        let (progress, points) = self.monitor.collect(true);
        self.unwritten.extend(points);
        let plan = match plan {
            Ok(plan) => plan,
            Err(error) => return catalog.record_progress(run.id, &progress, &self.unwritten).and(Err(error)),
        };
        plan.check_claims(None, progress.bound)?;
        let mut trace = catalog.trace(run.id).unwrap_or_default();
        trace.extend_from_slice(&self.unwritten);
        let program_version = Some(env!("CARGO_PKG_VERSION").into());
        let dossier = Dossier {
            bound: plan.applicable(progress.bound),
            plan,
            settings: Some(run.settings.clone()),
            program_version,
            trace,
        };
        // The file comes first, so that whoever sees the run end finds it there.
        let unsaved = run.out.as_deref().and_then(|out| match run.owner == user() {
            true => write_atomically(out, |file| plan_file::write(&dossier, file)).err().map(|error| error.0),
            false => {
                Some(format!("{}: another user's worker ran this and did not write it; export the plan", out.display()))
            }
        });
        let status = if self.monitor.was_stopped() { RunStatus::Stopped } else { RunStatus::Done };
        let store = || {
            catalog.write(|| {
                catalog.record_progress(run.id, &progress, &self.unwritten)?;
                catalog.store_plan(run.id, &dossier.plan, dossier.bound)?;
                catalog.advance(run.id, RunStatus::Running, status, unsaved.as_deref())
            })
        };
        let Err(mut error) = store() else { return Ok(dossier) };
        let saved = run.out.clone().filter(|out| unsaved.is_none() && out.is_file());
        let copy = saved.is_none().then(|| rescue::save(catalog, run.id, &dossier)).flatten();
        while self.waits_out(&error) {
            std::thread::sleep(RETRY_EVERY);
            match store() {
                Ok(()) => {
                    copy.map(std::fs::remove_file);
                    return Ok(dossier);
                }
                Err(again) => error = again,
            }
        }
        match saved.or(copy) {
            Some(file) => bail!("{error:#}. The plan is safe in {}", file.display()),
            None => bail!("{error:#}. No file could take the plan either, so only its last checkpoint is kept"),
        }
    }

    fn waits_out(&self, error: &anyhow::Error) -> bool {
        self.patient
            && matches!(error.downcast_ref(), Some(Trouble::Full | Trouble::Busy))
            && !self.job.interrupt.load(Ordering::Relaxed)
            && self.job.catalog.path().exists()
    }
}
