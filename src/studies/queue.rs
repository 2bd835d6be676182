//! Queues, stops and deletes studies. Whoever calls these moves the queue on afterwards.

use std::collections::{BTreeSet, HashMap};

use anyhow::Result;

use super::Sweep;
use super::expand::Cell;
use crate::domain::refuse;
use crate::runs;
use crate::solve::{Budget, Settings};
use crate::store::studies::{Backend, Study, StudyId, TrialId, TrialStatus};
use crate::store::{BaseRun, Catalog, NewRun, RunId, user};

/// Which trials get a run, if they lack one that has had its whole budget or still will.
pub enum Missing<'a> {
    /// Those of a grid, which join the study of its name.
    Of(&'a Sweep),
    /// All those of the stored study of this name.
    In(&'a str),
}

impl Missing<'_> {
    pub fn study(&self) -> String {
        match self {
            Self::Of(sweep) => sweep.grid.title(),
            Self::In(name) => (*name).to_owned(),
        }
    }
}

#[derive(Debug)]
pub struct Queued {
    pub study: Study,
    pub runs: Vec<RunId>,
}

/// Stores the study and its missing runs, as ordinary queued runs, all at once or not at all.
pub fn enqueue(catalog: &Catalog, missing: Missing, backend: Backend) -> Result<Queued> {
    catalog.write(|| {
        // After a crash, runs that are gone still read as running.
        runs::mark_interrupted(catalog)?;
        let wanted = if let Missing::Of(sweep) = missing { Some(keep_trials(catalog, sweep)?) } else { None };
        let (name, mut runs) = (missing.study(), Vec::new());
        let study = catalog.study(&name)?.id;
        catalog.set_backend(study, backend)?;
        for trial in catalog.trials(study)? {
            if !trial.status.is_missing() || wanted.as_ref().is_some_and(|wanted| !wanted.contains(&trial.id)) {
                continue;
            }
            runs.push(catalog.enqueue_trial(&trial)?);
            // A run that was taken off the queue has nothing to show. Others keep their plans and logs.
            if let Some(unused) = trial.run.filter(|_| trial.status == TrialStatus::Stopped && trial.plan.is_none()) {
                discard(catalog, unused)?;
            }
        }
        Ok(Queued { study: catalog.study(&name)?, runs })
    })
}

fn keep_trials(catalog: &Catalog, sweep: &Sweep) -> Result<BTreeSet<TrialId>> {
    let study = catalog.keep_study(&sweep.grid.title(), &sweep.grid.note, &sweep.grid.figures)?;
    let base = sweep.source.as_ref().map(|source| source.store(catalog)).transpose()?;
    let kept = sweep.inputs.iter().map(|input| catalog.keep_inputs(&input.network, &input.demands));
    let (kept, owner, mut trials) = (kept.collect::<Result<Vec<_>>>()?, user(), BTreeSet::new());
    // A trial is known by its settings as they were stored, which lack any parameter that has been added since.
    let mut older: Vec<Settings> = catalog.trials(study)?.into_iter().map(|trial| trial.settings).collect();
    older.retain(|settings| settings.all_parameters() != settings.parameters);
    let as_stored: HashMap<_, _> =
        older.into_iter().map(|settings| (identity(&settings), settings.parameters)).collect();
    // Seed by seed, so that the whole table has figures early.
    for &seed in &sweep.seeds {
        for (input, &(network, demands)) in sweep.inputs.iter().zip(&kept) {
            for &Cell { ref settings, max_moves, ref equipment } in &input.cells {
                let parameters = as_stored.get(&identity(settings)).unwrap_or(&settings.parameters).clone();
                let settings = Settings { budget: Budget { seed, ..settings.budget }, parameters, ..settings.clone() };
                let base = base.map(|plan| BaseRun { plan, max_moves });
                let equipment = catalog.keep_equipment(equipment.as_ref(), &settings.rules)?;
                let run = NewRun { network, demands, equipment, base, settings, owner: owner.clone(), out: None };
                trials.insert(catalog.keep_trial(study, &run, &input.recipe)?);
            }
        }
    }
    Ok(trials)
}

/// The algorithm and all its parameters, however many of them were stored.
fn identity(settings: &Settings) -> (String, Vec<(String, String)>) {
    (format!("{} {}", settings.rules.model, settings.algorithm), settings.all_parameters().spelt().collect())
}

/// Deletes a run unless another is built on it, and says whether it did.
fn discard(catalog: &Catalog, run: RunId) -> Result<bool> {
    if catalog.is_base(run)? { Ok(false) } else { runs::delete(catalog, run).map(|()| true) }
}

/// Takes its queued runs off the queue and asks the running ones to end. Returns how many there were.
pub fn stop(catalog: &Catalog, study: StudyId) -> Result<usize> {
    catalog.write(|| {
        let active = catalog.trials(study)?.into_iter().filter(|trial| trial.status.is_active());
        let runs: Vec<RunId> = active.filter_map(|trial| trial.run).collect();
        runs.iter().try_for_each(|&run| catalog.request_stop(run))?;
        Ok(runs.len())
    })
}

/// Deletes a study that has ended, and its runs unless they are to be kept. Returns those that others are built on.
pub fn delete(catalog: &Catalog, name: &str, keep_runs: bool) -> Result<Vec<RunId>> {
    catalog.write(|| {
        let (study, mut bases) = (catalog.study(name)?, Vec::new());
        if study.tally.active() > 0 {
            refuse!("study \"{name}\" has not ended; stop it first");
        }
        let trials = catalog.trials(study.id)?;
        catalog.forget_study(study.id)?;
        for run in trials.iter().rev().filter_map(|trial| trial.run).filter(|_| !keep_runs) {
            if !discard(catalog, run)? {
                bases.push(run);
            }
        }
        Ok(bases)
    })
}
