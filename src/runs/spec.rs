//! The specification of a run, and its validation before it is stored.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

use super::LaterPeriods;
use super::lease::{Lease, mark_interrupted};
use crate::audit::Audited;
use crate::config::Config;
use crate::domain::{DemandSet, MaxMoves, Network, PriceList, Problem, refuse};
use crate::formats::check_writable;
use crate::formats::plan_file::Solution;
use crate::report::export::check_extension;
use crate::solve::{self, Allowance, Extra, Setting, Settings};
use crate::store::{BaseRun, Catalog, Home, Loaded, NewRun, Run, RunId, user};

/// Traffic passes for a full matrix if this percentage of its node pairs is listed both ways.
const MATRIX_PERCENT: usize = 90;

/// What a run builds on.
#[derive(Clone)]
pub enum BaseSource {
    Stored(RunId),
    /// A plan file, with its name. It is stored along with the run.
    File(PathBuf, Arc<Solution>),
}

impl BaseSource {
    /// The stored plan, to which a file is added unless the catalogue has it.
    pub fn store(&self, catalog: &Catalog) -> Result<RunId> {
        match self {
            Self::Stored(plan) => Ok(*plan),
            Self::File(path, solution) => catalog.keep_plan_file(path, solution),
        }
    }
}

#[derive(Clone)]
pub struct RunSpec {
    pub network: Loaded<Network>,
    pub demands: Loaded<DemandSet>,
    /// The list that the rules were given.
    pub equipment: Option<Loaded<PriceList>>,
    pub settings: Settings,
    pub base: Option<(BaseSource, MaxMoves)>,
    /// Where the plan file goes when the run ends.
    pub out: Option<PathBuf>,
    /// What it looks ahead to.
    pub later: Option<LaterPeriods>,
}

/// A run's first checkpoint.
pub(super) enum Start {
    /// That of the run which it resumes, with the bound.
    Checkpoint(RunId),
    /// A stored plan, as audited for this run. Its bound is left behind, as it may rest on another limit on moves, or
    /// be a file's unchecked claim.
    Plan(RunId, Box<Audited>),
}

/// A specification that has passed validation.
pub struct CheckedSpec {
    pub(super) spec: RunSpec,
    pub(super) start: Option<Start>,
    /// `None` while the plan that it builds on is still being made.
    pub problem: Option<Arc<Problem>>,
}

impl RunSpec {
    /// A run on the very revisions, settings and base of an earlier one.
    pub fn like(catalog: &Catalog, run: &Run) -> Result<Self> {
        let (network, demands) = catalog.inputs_of(run)?;
        let base = run.base.map(|base| (BaseSource::Stored(base.plan), base.max_moves));
        let forecasts = run
            .later_forecasts()
            .map(|set| Ok(Loaded { value: catalog.demands(set.id)?.into(), home: Home::Revision(set.clone()) }));
        let forecasts = forecasts.collect::<Result<_>>()?;
        Ok(Self {
            network,
            demands,
            equipment: catalog.equipment_of(run)?,
            settings: run.settings.clone(),
            base,
            out: None,
            later: run.look_ahead.as_ref().map(|it| LaterPeriods { forecasts, terms: it.terms }),
        })
    }

    /// What its user should know before trusting the plan.
    pub fn caveats(&self) -> Vec<String> {
        let prices = self.settings.rules.transponders.caveat().map(|caveat| format!("the run {caveat}"));
        self.doubled_traffic().into_iter().chain(prices).collect()
    }

    /// A warning of a likely slip: a full traffic matrix under duplex rules is carried twice.
    fn doubled_traffic(&self) -> Option<String> {
        let rows = self.demands.value.rows().iter().filter(|_| self.settings.rules.duplex);
        let pairs: HashSet<(&str, &str)> = rows.map(|row| (&row.source[..], &row.target[..])).collect();
        let both_ways = pairs.iter().filter(|&&(from, to)| pairs.contains(&(to, from))).count();
        (pairs.len() > 2 && both_ways * 100 >= pairs.len() * MATRIX_PERCENT).then(|| {
            "the traffic is listed in both directions, and duplex=true makes each a two-way service of its own; \
             if they are the two halves of one, set duplex=false"
                .into()
        })
    }

    /// Checks it, and puts it on the queue.
    pub fn enqueue(self, catalog: &Catalog) -> Result<RunId> {
        self.check(catalog)?.enqueue(catalog)
    }

    pub fn check(mut self, catalog: &Catalog) -> Result<CheckedSpec> {
        if let Some(file) = &self.out {
            if self.later.is_some() {
                refuse!("a series makes several plans; leave out --out, and export those you want");
            }
            check_extension(
                file,
                "json",
                "--out takes a plan file; name it .json, and let `export` write the other formats",
            )?;
            check_writable(file)?;
        }
        self.out = self.out.map(std::path::absolute).transpose()?;
        let problem =
            Problem::new(self.network.value.clone(), self.demands.value.clone(), self.settings.rules.clone())?;
        if self.base.is_some() {
            // A base whose process has died is no longer being planned.
            mark_interrupted(catalog)?;
        }
        let (problem, waits) = match self.base.clone() {
            None => (problem, false),
            Some((BaseSource::Stored(plan), max_moves)) => match catalog.run(plan)? {
                base if base.status.is_active() && base.look_ahead.is_none() => {
                    (problem.rules().check_base(&base.settings.rules).map(|()| problem)?, true)
                }
                _ => (catalog.with_base(problem, Some(BaseRun { plan, max_moves }))?, false),
            },
            Some((BaseSource::File(_, solution), max_moves)) => (solution.make_base_of(problem, max_moves)?, false),
        };
        self.later.iter().try_for_each(|later| later.check(&problem, &self.settings))?;
        let algorithm;
        (algorithm, self.settings.parameters) = self.settings.prepare(&problem)?;
        if waits {
            algorithm.require(Extra::Base, self.settings.rules.model, "build on a plan")?;
        }
        Ok(CheckedSpec { spec: self, start: None, problem: (!waits).then(|| problem.into()) })
    }
}

impl CheckedSpec {
    /// Warnings of the settings that differ from the config's, and cannot act.
    pub fn without_effect(&self, config: &Config) -> Vec<String> {
        let settings = &self.spec.settings;
        let changed = settings.changed_from(&config.usual_params(settings), config.budget());
        let may_move = self.spec.base.as_ref().is_some_and(|&(_, max_moves)| max_moves != MaxMoves::NONE);
        let all = changed.into_iter().chain(may_move.then_some(Setting::Allowance(Allowance::Moves)));
        all.filter_map(|setting| self.no_effect(&setting)).collect()
    }

    /// A warning, if this setting cannot act.
    pub fn no_effect(&self, setting: &Setting) -> Option<String> {
        let RunSpec { network, demands, settings, .. } = &self.spec;
        let baseless = || Problem::new(network.value.clone(), demands.value.clone(), settings.rules.clone());
        let problem = self.problem.clone().or_else(|| baseless().ok().map(Arc::new))?;
        solve::find(settings.rules.model, Some(&settings.algorithm)).ok()?.no_effect(
            setting,
            &problem,
            &settings.parameters,
        )
    }

    pub fn enqueue(&self, catalog: &Catalog) -> Result<RunId> {
        let RunSpec { network, demands, equipment, settings, base, out, later } = self.spec.clone();
        catalog.write(|| {
            let base = base.map(|(source, max_moves)| source.store(catalog).map(|plan| BaseRun { plan, max_moves }));
            let base = base.transpose()?;
            let sets = [&demands].into_iter().chain(later.iter().flat_map(|later| &later.forecasts));
            let kept = sets.map(|set| catalog.keep_inputs(&network, set)).collect::<Result<Vec<_>>>()?;
            let (network, demands) = kept[0];
            let equipment = catalog.keep_equipment(equipment.as_ref(), &settings.rules)?;
            let id = catalog.enqueue(&NewRun { network, demands, equipment, base, settings, owner: user(), out })?;
            if let Some(later) = later {
                catalog.add_look_ahead(id, later.terms, &Vec::from_iter(kept.iter().map(|&(_, set)| set)))?;
            }
            match &self.start {
                Some(Start::Checkpoint(earlier)) => catalog.hand_on_checkpoint(*earlier, id)?,
                Some(Start::Plan(earlier, plan)) => catalog.hand_on_plan(*earlier, id, plan)?,
                None => {}
            }
            Ok(id)
        })
    }

    /// Stores the run as running in this process, past the queue.
    pub fn claim(&self, catalog: &Catalog) -> Result<Lease> {
        if self.problem.is_none() {
            refuse!("the base is still being planned; wait for it, or add --detach to queue this run behind it");
        }
        catalog.write(|| Lease::take(catalog, self.enqueue(catalog)?))
    }
}
