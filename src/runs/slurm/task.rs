//! What runs on a node: it solves one job file, and writes a plan file and its progress beside it.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use anyhow::Result;

use super::folder::{Ending, Report, TaskFiles};
use super::job_file;
use crate::domain::InputResult;
use crate::formats::plan_file::{self, Solution};
use crate::formats::write_atomically;
use crate::runs::solver_run::{Outcome, SolverRun};
use crate::runs::watch::ProgressSink;
use crate::solve::{Point, Progress};

/// A shared file system is slow to write, and many tasks do.
const REPORT_EVERY: Duration = Duration::from_secs(1);

struct Task<'a> {
    files: TaskFiles,
    report: Report,
    next_report: Instant,
    signalled: &'a AtomicBool,
}

/// Says whether the task got to its end. A requeued one starts afresh, so that its seed still gives the same plan.
pub fn work(folder: &Path, number: u32, started: Instant, signalled: &AtomicBool) -> Result<bool> {
    let files = TaskFiles::of(folder, number);
    if files.read_report().is_some_and(|report| report.ending == Some(Ending::Done)) {
        return Ok(true);
    }
    let mut task = Task { files, report: Report::default(), next_report: started, signalled };
    let ending = task.solve(started).unwrap_or_else(|error| match signalled.load(Relaxed) {
        true => Ending::Signalled,
        false => Ending::Failed(format!("{error:#}")),
    });
    task.report.ending = Some(ending);
    task.write_report()?;
    Ok(task.report.ending == Some(Ending::Done))
}

impl Task<'_> {
    fn solve(&mut self, started: Instant) -> Result<Ending> {
        let job = job_file::read(&self.files.job)?;
        let (problem, settings, checkpoint_seconds) = (job.problem.into(), &job.settings, job.checkpoint_seconds);
        let Outcome { solution, progress, was_stopped } =
            SolverRun { problem, settings, started, checkpoint_seconds, earlier: None }.watch(self)?;
        self.write_plan(&solution)?;
        (self.report.progress, self.report.trace) = (progress, solution.trace);
        Ok(if was_stopped { Ending::Signalled } else { Ending::Done })
    }

    fn write_plan(&mut self, solution: &Solution) -> InputResult<()> {
        write_atomically(&self.files.plan, |out| plan_file::write(solution, out))?;
        self.report.plan = Some(jiff::Timestamp::now().as_nanosecond() as u64);
        Ok(())
    }

    fn write_report(&mut self) -> InputResult<()> {
        self.next_report = Instant::now() + REPORT_EVERY;
        write_atomically(&self.files.report, |out| Ok(serde_json::to_writer(out, &self.report)?))
    }
}

impl ProgressSink for Task<'_> {
    fn wants_stop(&mut self, _: &Progress) -> bool {
        self.signalled.load(Relaxed)
    }

    fn record(&mut self, progress: &Progress, trace: &[Point]) {
        (self.report.progress, self.report.trace) = (progress.clone(), trace.to_vec());
        if Instant::now() >= self.next_report {
            self.write_report().ok();
        }
    }

    fn checkpoint(&mut self, solution: &Solution) -> bool {
        self.write_plan(solution).and_then(|()| self.write_report()).is_ok()
    }
}
