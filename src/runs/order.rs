//! A run that has been checked, and is not yet stored.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::Result;

use super::lease::{Lease, mark_interrupted};
use crate::catalog::{Basis, Catalog, Loaded, NewRun, Run, RunId, user};
use crate::domain::{DemandSet, MaxMoves, Network, Problem, refuse};
use crate::formats::plan_file::Dossier;
use crate::formats::{check_extension, check_writable};
use crate::solve::{Extra, Settings};

/// What a run builds on.
#[derive(Clone)]
pub enum Foundation {
    Stored(RunId),
    /// A plan file, with its name. It is stored along with the run.
    File(PathBuf, Arc<Dossier>),
}

#[derive(Clone)]
pub struct Order {
    pub network: Loaded<Network>,
    pub demands: Loaded<DemandSet>,
    pub settings: Settings,
    pub base: Option<(Foundation, MaxMoves)>,
    /// Where the plan file goes when the run ends.
    pub out: Option<PathBuf>,
}

/// An order that nothing known speaks against.
pub struct Checked {
    order: Order,
    /// The run whose checkpoint it begins with.
    pub(super) resumes: Option<RunId>,
    /// `None` while the plan that it builds on is still being made.
    pub problem: Option<Arc<Problem>>,
}

impl Order {
    /// On the very revisions and the base of an earlier run.
    pub fn like(catalog: &Catalog, run: &Run) -> Result<Self> {
        let (network, demands) = catalog.inputs_of(run)?;
        let base = run.basis.map(|basis| (Foundation::Stored(basis.plan), basis.max_moves));
        Ok(Self { network, demands, settings: run.settings.clone(), base, out: None })
    }

    /// What is allowed, but likely a slip: a full traffic matrix under duplex rules is carried twice.
    pub fn caveat(&self) -> Option<String> {
        let rows = self.demands.value.rows().iter().filter(|_| self.settings.rules.duplex);
        let pairs: HashSet<(&str, &str)> = rows.map(|row| (&row.source[..], &row.target[..])).collect();
        let both_ways = pairs.iter().filter(|&&(from, to)| pairs.contains(&(to, from))).count();
        (pairs.len() > 2 && both_ways * 10 >= pairs.len() * 9).then(|| {
            "the traffic is listed in both directions, and duplex=true makes each a two-way service of its own; \
             if they are the two halves of one, set duplex=false"
                .into()
        })
    }

    /// Checks it, and puts it on the queue.
    pub fn enqueue(self, catalog: &Catalog) -> Result<RunId> {
        self.check(catalog)?.enqueue(catalog)
    }

    pub fn check(mut self, catalog: &Catalog) -> Result<Checked> {
        if let Some(file) = &self.out {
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
            Some((Foundation::Stored(plan), max_moves)) => match catalog.run(plan)? {
                parent if parent.status.is_active() => {
                    (problem.rules().check_base(&parent.settings.rules).map(|()| problem)?, true)
                }
                _ => (catalog.lay_base(problem, Some(Basis { plan, max_moves }))?, false),
            },
            Some((Foundation::File(_, dossier), max_moves)) => (dossier.lay_under(problem, max_moves)?, false),
        };
        let algorithm;
        (algorithm, self.settings.parameters) = self.settings.prepare(&problem)?;
        if waits {
            algorithm.require(Extra::Base, self.settings.rules.model, "build on a plan")?;
        }
        Ok(Checked { order: self, resumes: None, problem: (!waits).then(|| problem.into()) })
    }
}

impl Checked {
    pub fn enqueue(&self, catalog: &Catalog) -> Result<RunId> {
        let Order { network, demands, settings, base, out } = self.order.clone();
        catalog.write(|| {
            let basis = match base {
                Some((Foundation::Stored(plan), max_moves)) => Some(Basis { plan, max_moves }),
                Some((Foundation::File(path, dossier), max_moves)) => {
                    Some(Basis { plan: catalog.keep_plan_file(&path, &dossier)?, max_moves })
                }
                None => None,
            };
            let (network, demands) = catalog.keep_inputs(&network, &demands)?;
            let id = catalog.enqueue(&NewRun { network, demands, basis, settings, owner: user(), out })?;
            self.resumes.map_or(Ok(()), |earlier| catalog.hand_on_checkpoint(earlier, id)).map(|()| id)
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
