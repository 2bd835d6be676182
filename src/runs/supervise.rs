//! Sees a run of the catalogue to its end: stores its progress, its checkpoints and its result.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::fallback;
use super::lease::{drop_empty_log, keep_alive};
use super::look_ahead::LookAheadRun;
use super::queue::Pool;
use super::solver_run::{Outcome, SolverRun};
use super::watch::{ProgressSink, Watched};
use crate::audit::{self, Audited};
use crate::domain::Problem;
use crate::domain::text::some_of;
use crate::formats::plan_file::{self, Solution};
use crate::formats::write_atomically;
use crate::solve::{Point, Progress};
use crate::store::{Catalog, Chain, LookAhead, Run, RunId, RunStatus, StoreError, user};

const RETRY_EVERY: Duration = Duration::from_millis(500);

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
    /// None if it has failed, or has planned several periods.
    pub solution: Option<Solution>,
}

struct CatalogSink<'a, F> {
    job: &'a Job<'a>,
    run: &'a Run,
    show: F,
    /// How many points of the trace the catalogue has.
    written: usize,
    /// Whether to wait for space on a full disk, as nobody is there to be told.
    waits_for_disk: bool,
}

impl Job<'_> {
    /// Sees the run to its end, whatever that is, and then moves the queue on.
    pub fn run(self, show: impl FnMut(&Run, &Progress)) -> Result<Ended> {
        self.end(self.solve(show, false))
    }

    /// Like [`run`](Self::run), for a background worker.
    pub fn work(self) -> Result<()> {
        // With nobody to tell, no plan is begun that could never be stored.
        self.catalog.check_writable()?;
        self.end(self.solve(|_, _| {}, true)).map(drop)
    }

    fn end(&self, outcome: Result<Option<Solution>>) -> Result<Ended> {
        let fail = |error: &anyhow::Error| {
            self.catalog.advance(self.id, RunStatus::Running, RunStatus::Failed, Some(&format!("{error:#}")))
        };
        let solution = match outcome {
            Err(error) if fail(&error).is_err() => return Err(error),
            outcome => outcome.ok().flatten(),
        };
        drop_empty_log(self.catalog, self.id);
        // A failure of other runs must not hide this one's result.
        self.pool.dispatch(self.catalog).ok();
        Ok(Ended { run: self.catalog.run(self.id)?, solution })
    }

    fn solve(&self, show: impl FnMut(&Run, &Progress), waits_for_disk: bool) -> Result<Option<Solution>> {
        keep_alive(self.catalog, self.id);
        let run = self.catalog.run(self.id)?;
        let (settings, started, checkpoint_seconds) = (&run.settings, self.started, self.pool.checkpoint_seconds);
        let mut sink = CatalogSink { job: self, run: &run, show, written: 0, waits_for_disk };
        if let Some(look_ahead) = &run.look_ahead {
            let horizon = Arc::new(self.catalog.horizon(&run, look_ahead)?);
            let earlier = self.catalog.chain(&run, &horizon)?;
            let watched = LookAheadRun { horizon, settings, started, earlier }.watch(&mut sink)?;
            return sink.conclude_chain(look_ahead, watched).map(|()| None);
        }
        let problem = self.problem.clone().map_or_else(|| self.catalog.problem(&run), Ok)?;
        let earlier = run.resumes.and(run.plan).map(|_| self.catalog.solution(&run)).transpose()?;
        let outcome = SolverRun { problem, settings, started, checkpoint_seconds, earlier }.watch(&mut sink)?;
        sink.conclude(outcome).map(Some)
    }
}

/// What the catalogue keeps as a run's checkpoint.
trait Storable {
    fn store(&self, catalog: &Catalog, id: RunId) -> Result<()>;
}

impl Storable for Solution {
    fn store(&self, catalog: &Catalog, id: RunId) -> Result<()> {
        catalog.store_plan(id, &self.plan, self.bound)
    }
}

impl Storable for Chain {
    fn store(&self, catalog: &Catalog, id: RunId) -> Result<()> {
        catalog.store_chain(id, self)
    }
}

impl<T: Storable, F: FnMut(&Run, &Progress)> ProgressSink<T> for CatalogSink<'_, F> {
    fn wants_stop(&mut self, progress: &Progress) -> bool {
        (self.show)(self.run, progress);
        self.job.interrupt.load(Ordering::Relaxed) || self.job.catalog.stop_requested(self.run.id).unwrap_or(false)
    }

    fn record(&mut self, progress: &Progress, trace: &[Point]) {
        if self.job.catalog.record_progress(self.run.id, progress, &trace[self.written..]).is_ok() {
            self.written = trace.len();
        }
    }

    fn checkpoint(&mut self, best: &T) -> bool {
        !best.store(self.job.catalog, self.run.id).is_err_and(|error| error.is::<StoreError>())
    }
}

impl<F> CatalogSink<'_, F> {
    fn conclude(&self, Outcome { solution, progress, was_stopped }: Outcome) -> Result<Solution> {
        let (catalog, run) = (self.job.catalog, self.run);
        // The file comes first, so that whoever sees the run end finds it there.
        let unsaved = run.out.as_deref().and_then(|out| match run.owner == user() {
            true => write_atomically(out, |file| plan_file::write(&solution, file)).err().map(|error| error.0),
            false => {
                Some(format!("{}: another user's worker ran this and did not write it; export the plan", out.display()))
            }
        });
        let store = || {
            solution.store(catalog, run.id)?;
            self.record_end(&progress, &solution.trace, was_stopped, unsaved.as_deref())
        };
        let saved = run.out.clone().filter(|out| unsaved.is_none() && out.is_file());
        self.store_result(store, saved, || Some(vec![fallback::save(catalog, run.id, &solution)?]))?;
        Ok(solution)
    }

    fn conclude_chain(&self, look_ahead: &LookAhead, watched: Watched<Chain>) -> Result<()> {
        let (catalog, run, Watched { best, progress, trace, was_stopped }) = (self.job.catalog, self.run, watched);
        let store = || {
            catalog.store_periods(run, look_ahead, &best)?;
            self.record_end(&progress, &trace, was_stopped, None)
        };
        let save = |plan: &Audited| {
            let copy = audit::verify(plan.problem().clone(), plan.plan().clone()).ok()?;
            fallback::save(catalog, run.id, &Solution::bare(copy))
        };
        self.store_result(store, None, || best.outlook.plans.iter().map(save).collect())
    }

    fn record_end(&self, progress: &Progress, trace: &[Point], was_stopped: bool, error: Option<&str>) -> Result<()> {
        let status = if was_stopped { RunStatus::Stopped } else { RunStatus::Done };
        self.job.catalog.record_progress(self.run.id, progress, &trace[self.written..])?;
        self.job.catalog.advance(self.run.id, RunStatus::Running, status, error)
    }

    /// Does all of `store` or none. While that fails, the result is in the file `saved`, or else in copies.
    fn store_result(
        &self,
        store: impl Fn() -> Result<()>,
        saved: Option<PathBuf>,
        save_copies: impl FnOnce() -> Option<Vec<PathBuf>>,
    ) -> Result<()> {
        let Err(mut error) = self.job.catalog.write(&store) else { return Ok(()) };
        let copies = saved.is_none().then(save_copies).flatten().unwrap_or_default();
        while self.should_retry(&error) {
            std::thread::sleep(RETRY_EVERY);
            match self.job.catalog.write(&store) {
                Ok(()) => {
                    copies.iter().for_each(|copy| drop(std::fs::remove_file(copy)));
                    return Ok(());
                }
                Err(again) => error = again,
            }
        }
        match &Vec::from_iter(saved.iter().chain(&copies).map(|file| file.display().to_string()))[..] {
            [] => bail!("{error:#}. No file could take the plan either, so only its last checkpoint is kept"),
            [file] => bail!("{error:#}. The plan is safe in {file}"),
            files => bail!("{error:#}. The plans are safe in {}", some_of(files, files.len())),
        }
    }

    fn should_retry(&self, error: &anyhow::Error) -> bool {
        self.waits_for_disk
            && matches!(error.downcast_ref(), Some(StoreError::Full | StoreError::Busy))
            && !self.job.interrupt.load(Ordering::Relaxed)
            && self.job.catalog.path().exists()
    }
}
