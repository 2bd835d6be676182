//! Going on with a run that ended early. That is a new run, as others may be built on the old one's checkpoint.

use std::sync::Arc;

use anyhow::Result;

use super::lease::mark_interrupted;
use super::spec::Start;
use super::{CheckedSpec, RunSpec};
use crate::analysis::build_on;
use crate::audit::Audited;
use crate::config::Config;
use crate::domain::{Cost, Installed, MaxMoves, PipeId, Problem, refuse};
use crate::solve::{self, Algorithm, Budget, Extra, Monitor};
use crate::store::{Catalog, Run, RunId, RunStatus, user};

/// A resumed run gets at least one part in so many of its budget, however much it had spent.
const LEAST_PART: u32 = 10;

pub struct Resumption {
    earlier: Run,
    pub spec: RunSpec,
}

/// Queues a run that goes on with `id`. Returns its number, and a sentence on how it goes on.
pub fn resume(catalog: &Catalog, id: RunId) -> Result<(RunId, String)> {
    let (spec, how) = Resumption::of(catalog, id)?.check(catalog, None, None)?;
    Ok((spec.enqueue(catalog)?, how))
}

impl Resumption {
    pub fn of(catalog: &Catalog, id: RunId) -> Result<Self> {
        mark_interrupted(catalog)?;
        let earlier = catalog.run(id)?;
        match earlier.status {
            RunStatus::Queued | RunStatus::Running => refuse!("run {id} has not ended; wait for it, or stop it first"),
            RunStatus::Done if earlier.look_ahead.is_some() => {
                refuse!("run {id} is done; to improve on it, rerun it with more --time")
            }
            RunStatus::Done => {
                refuse!("run {id} is done; to improve on it, rerun it with --base {} --max-moves all", id.0)
            }
            RunStatus::Stopped | RunStatus::Failed | RunStatus::Interrupted => {}
        }
        // The file that the run was to write, and never did.
        let out = earlier.out.clone().filter(|out| {
            earlier.owner == user() && !out.exists() && out.parent().is_some_and(|folder| folder.exists())
        });
        Ok(Self { spec: RunSpec { out, ..RunSpec::like(catalog, &earlier)? }, earlier })
    }

    pub fn switch_to(&mut self, algorithm: &str, config: &Config) -> Result<()> {
        let model = self.spec.settings.rules.model;
        let algorithm = solve::find(model, Some(algorithm))?;
        let inherited = self.earlier.settings.handed_down(model, algorithm);
        self.spec.settings.parameters = config.params(model, algorithm, inherited)?;
        self.spec.settings.algorithm = algorithm.name.into();
        Ok(())
    }

    /// Validates the new run, and says how it goes on. With neither limit it gets what was left, or all to start again.
    pub fn check(self, catalog: &Catalog, time: Option<f64>, iterations: Option<u64>) -> Result<(CheckedSpec, String)> {
        let Self { earlier, mut spec } = self;
        let (id, settings) = (earlier.id, &mut spec.settings);
        let algorithm = solve::find(settings.rules.model, Some(&settings.algorithm))?;
        let max_moves = earlier.base.filter(|_| earlier.look_ahead.is_none()).map(|base| base.max_moves);
        let how = match (earlier.result(), why_start_again(algorithm, max_moves)) {
            (None, _) => format!("Run {id} has no checkpoint, so it starts again."),
            (Some(_), Some(why)) => format!("Run {id} starts again, as {why}. Its checkpoint stands unless beaten."),
            (Some(plan), None) => {
                settings.budget = budget_left(&earlier);
                format!("Run {id} goes on from its checkpoint, which costs {}.", earlier.shown(plan.cost))
            }
        };
        if time.is_some() || iterations.is_some() {
            settings.budget = Budget { time, iterations, ..settings.budget };
        }
        // Only what passes the audit is handed on.
        earlier.plan.map(|_| catalog.solution(&earlier)).transpose()?;
        let mut spec = spec.check(catalog)?;
        spec.start = Some(Start::Checkpoint(id));
        Ok((spec, how))
    }
}

fn budget_left(run: &Run) -> Budget {
    let whole = run.settings.budget;
    let (elapsed, made) = (run.progress.seconds / run.periods() as f64, run.progress.status.iteration / run.periods());
    let seconds = |time: f64| ((time - elapsed).max(time / f64::from(LEAST_PART)) * 1e3).ceil() / 1e3;
    let iterations = |most: u64| most.saturating_sub(made).max(most.div_ceil(LEAST_PART.into()));
    Budget { time: whole.time.map(seconds), iterations: whole.iterations.map(iterations), ..whole }
}

/// Why a solver cannot start from a checkpoint. It starts from a plan by building on it, and counts moves from there.
fn why_start_again(algorithm: &Algorithm, max_moves: Option<MaxMoves>) -> Option<String> {
    if !algorithm.extras.contains(&Extra::Base) {
        return Some(format!("{} cannot start from a plan (search can)", algorithm.name));
    }
    max_moves.filter(|&limit| limit != MaxMoves::ALL).map(|_| "its moves must be counted from its base".into())
}

/// Tells the monitor what is known already, and returns the problem for the solver. Its plans are still judged by the
/// run's own.
pub(super) fn warm_start(
    monitor: &Monitor,
    algorithm: &Algorithm,
    checkpoint: &Audited,
    bound: Option<Cost>,
) -> Result<Arc<Problem>> {
    let (problem, plan) = (checkpoint.problem(), checkpoint.plan());
    bound.into_iter().for_each(|bound| monitor.raise_bound(bound));
    if plan.is_complete() {
        monitor.improved(checkpoint.cost());
    }
    if why_start_again(algorithm, problem.base().map(|base| base.max_moves)).is_some() {
        return Ok(problem.clone());
    }
    // No new pipe may take the id of one that the checkpoint has retired from the run's base.
    let last_id = problem.base().map(|base| PipeId(base.first_new_id() - 1));
    let retired = last_id.filter(|&last| plan.pipes.iter().all(|pipe| pipe.id < last));
    let lost = retired.map(|id| (id, "it is retired".into())).into_iter().collect();
    // What the checkpoint would buy is not paid for yet.
    let owned = problem.base().map(|base| base.installed.owned.clone()).unwrap_or_default();
    let installed = Installed { pipes: plan.pipes.clone(), lost, flows: plan.flows.clone(), owned };
    Ok(build_on(Problem::clone(problem), installed, MaxMoves::ALL)?.into())
}
