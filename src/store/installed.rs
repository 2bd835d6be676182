//! Plans that were not made here: plan files, and lists of what is installed.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;
use rusqlite::params;

use super::intake::filing_for;
use super::{Catalog, Home, Loaded, NewRun, Run, RunId, RunStatus, user};
use crate::audit::Audited;
use crate::domain::{DemandSet, Network, PriceList, Rules};
use crate::formats::plan_file::Solution;
use crate::formats::records::PlanRecord;
use crate::formats::{Document, InputOptions, Warnings, installed};
use crate::solve::{Budget, Params, Progress, Settings};

/// The files that say what is installed, and what they are judged by.
#[derive(Debug, Clone, PartialEq)]
pub struct Inventory {
    pub lightpaths: PathBuf,
    pub services: PathBuf,
    pub rules: Rules,
    /// The name of the demand set that the services become.
    pub name: Option<String>,
    pub options: InputOptions,
}

fn unsolved(rules: &Rules) -> Settings {
    let budget = Budget { time: None, iterations: None, seed: 1, threads: 1 };
    Settings { rules: rules.clone(), algorithm: "installed".into(), parameters: Params::default(), budget }
}

impl Catalog {
    /// Audits what is installed, and stores it as a plan to build on.
    pub fn adopt(
        &self,
        network: &Loaded<Network>,
        inventory: &Inventory,
        equipment: Option<&Loaded<PriceList>>,
        warnings: &mut Warnings,
    ) -> Result<RunId> {
        let [lightpaths, services] =
            [&inventory.lightpaths, &inventory.services].map(|file| Document::open(file, inventory.options, warnings));
        let documents = [lightpaths?, services?];
        warnings.check_choices(inventory.options)?;
        let plan = installed::read(&documents[0], &documents[1], &network.value, &inventory.rules, warnings)?;
        let filing = filing_for(std::slice::from_ref(&inventory.services), inventory.name.as_deref());
        let demands = Loaded { value: Arc::new(plan.problem().demand_set().clone()), home: Home::New(filing) };
        self.keep_plan(network, &demands, equipment, &Solution::bare(plan))
    }

    /// The stored plan that a file holds, which is added if there is none.
    pub fn keep_plan_file(&self, path: &Path, solution: &Solution) -> Result<RunId> {
        if let Some(known) = self.find_plan(&solution.plan)? {
            return Ok(known);
        }
        let (problem, home) = (solution.plan.problem(), Home::of_file(path));
        let network = Loaded { value: problem.network().clone().into(), home: home.clone() };
        self.keep_plan(&network, &Loaded { value: problem.demand_set().clone().into(), home }, None, solution)
    }

    /// The first stored plan that is this one, and by preference one on its base.
    pub fn find_plan(&self, plan: &Audited) -> Result<Option<RunId>> {
        Ok(self.find_same(plan)?.map(|(run, _)| run.id))
    }

    /// The first stored plan that is this one, and is built on its base.
    pub fn find_with_base(&self, plan: &Audited) -> Result<Option<Run>> {
        Ok(self.find_same(plan)?.filter(|(_, has_base)| *has_base).map(|(run, _)| run))
    }

    /// The first ended run that gave this plan on the same base, or else on another, and whether it was the same.
    fn find_same(&self, plan: &Audited) -> Result<Option<(Run, bool)>> {
        let problem = plan.problem();
        let [body, alone] =
            [PlanRecord::of, PlanRecord::standing_alone].map(|of| serde_json::to_string(&of(problem, plan.plan())));
        let mut query = self.db.prepare("SELECT id FROM plans WHERE cost = ? AND body IN (?, ?) ORDER BY id")?;
        let mut on_another = None;
        for id in query.query_map(params![plan.cost(), body?, alone?], |row| row.get(0).map(RunId))? {
            let run = self.run(id?)?;
            let (network, demands) = self.inputs_of(&run)?;
            if !run.status.is_active()
                && (&*network.value, &*demands.value, &run.settings.rules)
                    == (problem.network(), problem.demand_set(), problem.rules())
            {
                let has_base = match (problem.base(), run.base) {
                    (Some(base), Some(_)) => self.problem(&run)?.base().is_some_and(|own| own.is_same_plan(base)),
                    (own, stored) => own.is_none() && stored.is_none(),
                };
                if has_base {
                    return Ok(Some((run, true)));
                }
                on_another.get_or_insert((run, false));
            }
        }
        Ok(on_another)
    }

    pub(super) fn keep_plan(
        &self,
        network: &Loaded<Network>,
        demands: &Loaded<DemandSet>,
        equipment: Option<&Loaded<PriceList>>,
        solution: &Solution,
    ) -> Result<RunId> {
        let settings = solution.settings.clone().unwrap_or_else(|| unsolved(solution.plan.problem().rules()));
        let seconds = solution.trace.last().map_or(0.0, |point| point.seconds);
        self.write(|| {
            let (network, demands) = self.keep_inputs(network, demands)?;
            let id = self.enqueue(&NewRun {
                network,
                demands,
                equipment: self.keep_equipment(equipment, &settings.rules)?,
                base: None,
                settings,
                owner: user(),
                out: None,
            })?;
            let progress = Progress { seconds, ..Progress::default() }.ended_with(solution.figures.clone());
            self.record_progress(id, &progress, &solution.trace)?;
            let record = PlanRecord::standing_alone(solution.plan.problem(), solution.plan.plan());
            self.store_record(id, &record, &solution.plan, solution.bound)?;
            self.advance(id, RunStatus::Queued, RunStatus::Done, None).map(|()| id)
        })
    }
}
