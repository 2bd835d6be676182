//! Stored plans that a run on a base could have come to. A search with more moves allowed can miss them by chance.

use std::fmt;

use anyhow::Result;

use super::CheckedSpec;
use super::spec::Start;
use crate::audit::{self, Figure};
use crate::domain::text::counted;
use crate::domain::{Cost, MaxMoves, Rules, refuse};
use crate::solve::{self, Extra};
use crate::store::{BaseRun, Catalog, RevisionId, Run, RunId};

/// A complete plan on the same base and input, whose moves fit the limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct KnownPlan {
    pub id: RunId,
    pub cost: Cost,
    moved: Option<u64>,
}

/// `#3 costs 210 with 12 moves`.
impl fmt::Display for KnownPlan {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let moves = self.moved.map_or("no more moves allowed".into(), |moved| counted(moved, "move"));
        write!(f, "{} costs {} with {moves}", self.id, Figure::Cost(self.cost))
    }
}

impl KnownPlan {
    /// The cheapest of them, for a network and demands.
    pub fn cheapest(runs: &[Run], input: [RevisionId; 2], rules: &Rules, base: BaseRun) -> Option<Self> {
        let known = |run: &Run| {
            let (plan, own) = (run.plan?, run.base.filter(|own| own.plan == base.plan)?);
            let is_same = [run.network.id, run.demands.id] == input && run.settings.rules == *rules;
            let fits = run.moved.unwrap_or(own.max_moves.limit()) <= base.max_moves.limit();
            let known = Self { id: run.id, cost: plan.cost, moved: run.moved };
            (is_same && fits && plan.unserved == 0 && !run.status.is_active()).then_some(known)
        };
        runs.iter().filter_map(known).min_by_key(|known| (known.cost, known.id))
    }

    /// The same, if it is better than the plan that a run has ended with. A period that was planned together with
    /// others may cost more on purpose.
    pub fn cheaper_than(run: &Run, runs: &[Run]) -> Option<Self> {
        let own = run.plan.filter(|_| !run.status.is_active() && !run.is_period())?;
        let known = Self::cheapest(runs, [run.network.id, run.demands.id], &run.settings.rules, run.base?)?;
        (own.unserved > 0 || known.cost < own.cost).then_some(known)
    }
}

impl CheckedSpec {
    /// Makes a stored plan the run's first checkpoint, so that it ends with none that is worse.
    pub fn starting_from(mut self, catalog: &Catalog, start: Option<RunId>) -> Result<Self> {
        let Some(id) = start else { return Ok(self) };
        if self.spec.later.is_some() {
            refuse!("a run that looks ahead cannot start from one plan; leave out --start-from");
        }
        let model = self.spec.settings.rules.model;
        solve::find(model, Some(&self.spec.settings.algorithm))?.require(Extra::Base, model, "start from a plan")?;
        let run = catalog.run(id)?;
        let Some(problem) = self.problem.clone().filter(|_| !run.status.is_active()) else {
            refuse!("plan {id} or the base is still being planned; wait for it");
        };
        let plan = catalog.solution(&run)?.plan;
        let its = plan.problem();
        let has_same_base = match (its.base(), problem.base()) {
            (Some(its), Some(own)) => its.is_same_plan(own),
            (its, own) => its.is_none() && own.is_none(),
        };
        let has_same_input = (its.network(), its.demand_set(), its.rules())
            == (problem.network(), problem.demand_set(), problem.rules());
        if !has_same_base || !has_same_input {
            refuse!(
                "plan {id} has another network, demands, rules or base than this run; start from one that has these"
            );
        }
        match audit::verify(problem, plan.plan().clone()) {
            Ok(plan) => self.start = Some(Start::Plan(id, plan.into())),
            Err(broken) => refuse!("the run cannot start from plan {id}: {broken}; raise --max-moves"),
        }
        Ok(self)
    }

    /// What to tell the user if the solver cannot go on from the plan that the run starts from.
    pub fn start_caveat(&self) -> Option<String> {
        let (Some(Start::Plan(id, _)), Some((_, MaxMoves(Some(_))))) = (&self.start, &self.spec.base) else {
            return None;
        };
        Some(format!("under a limit on moves the run begins at the base again; plan {id} stands unless it is beaten"))
    }
}
