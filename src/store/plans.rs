//! Stored plans. Only an audited plan goes in, and each is audited again on the way out.

use std::sync::Arc;

use anyhow::{Context, Result};
use rusqlite::{OptionalExtension, params};

use super::{BaseRun, Catalog, Run, RunId, from_json};
use crate::audit::{self, Audited};
use crate::domain::{Cost, Problem, refuse};
use crate::formats::plan_file::Solution;
use crate::formats::records::PlanRecord;

impl Catalog {
    pub fn problem(&self, run: &Run) -> Result<Arc<Problem>> {
        let (network, demands) = (self.network(run.network.id)?, self.demands(run.demands.id)?);
        Ok(self.with_base(Problem::new(network.into(), demands.into(), run.settings.rules.clone())?, run.base)?.into())
    }

    pub fn with_base(&self, problem: Problem, base: Option<BaseRun>) -> Result<Problem> {
        let Some(BaseRun { plan, max_moves }) = base else { return Ok(problem) };
        let base = self.run(plan)?;
        base.check_is_one_plan()?;
        problem.rules().check_base(&base.settings.rules)?;
        let sql = "SELECT body FROM plans WHERE id = ?";
        let body = self.query(|| self.db.query_row(sql, [plan.0], |row| from_json(row, "body")).optional())?;
        let Some(record): Option<PlanRecord> = body.filter(|_| !base.status.is_active()) else {
            refuse!(
                "run {plan} has no finished plan to build on, as it is {}; choose another base",
                base.status.name()
            );
        };
        Ok(record.make_base_of((&self.network(base.network.id)?, &base.settings.rules), problem, max_moves)?)
    }

    /// Makes this the run's plan, in place of any checkpoint.
    pub fn store_plan(&self, id: RunId, plan: &Audited, bound: Option<Cost>) -> Result<()> {
        self.store_record(id, &PlanRecord::of(plan.problem(), plan.plan()), plan, bound)
    }

    pub(super) fn store_record(
        &self,
        id: RunId,
        record: &PlanRecord,
        plan: &Audited,
        bound: Option<Cost>,
    ) -> Result<()> {
        plan.check_claims(None, bound)?;
        let body = serde_json::to_string(record)?;
        let unserved = plan.plan().unserved_requests() as i64;
        let moved = plan.problem().base().map(|base| audit::base::moves(base, plan.plan()) as i64);
        self.write(|| {
            self.db.execute(
                "INSERT INTO plans (id, cost, bound, unserved, version, body, moved) VALUES (?1, ?2, ?3, ?4, ?5, ?6, ?7)
                 ON CONFLICT DO UPDATE SET cost = ?2, bound = ?3, unserved = ?4, version = ?5, body = ?6, moved = ?7",
                params![id.0, plan.cost(), plan.applicable(bound), unserved, env!("CARGO_PKG_VERSION"), body, moved],
            )?;
            Ok(())
        })
    }

    /// Gives a new run the plan, or the chain, of the one that it resumes, as its first checkpoint.
    pub fn hand_on_checkpoint(&self, from: RunId, to: RunId) -> Result<()> {
        self.write(|| {
            self.set_resumes(from, to)?;
            let copy = "INSERT INTO plans (id, cost, bound, unserved, version, body, moved)
                        SELECT ?, cost, bound, unserved, version, body, moved FROM plans WHERE id = ?";
            self.db.execute(copy, [to.0, from.0])?;
            self.hand_on_chain(from, to)
        })
    }

    /// Gives a new run another's plan as its first checkpoint, without a bound.
    pub fn hand_on_plan(&self, from: RunId, to: RunId, plan: &Audited) -> Result<()> {
        self.write(|| self.set_resumes(from, to).and_then(|()| self.store_plan(to, plan, None)))
    }

    fn set_resumes(&self, from: RunId, to: RunId) -> Result<()> {
        Ok(self.db.execute("UPDATE runs SET resumes = ? WHERE id = ?", [from.0, to.0]).map(drop)?)
    }

    /// A run's plan. One that fails the audit gives its [`Violations`](audit::Violations) as the error.
    pub fn solution(&self, run: &Run) -> Result<Solution> {
        run.check_is_one_plan()?;
        let read = |row: &rusqlite::Row| {
            Ok((from_json::<PlanRecord>(row, "body")?, row.get("cost")?, row.get("bound")?, row.get("version")?))
        };
        let stored = self.query(|| self.db.query_row("SELECT * FROM plans WHERE id = ?", [run.id.0], read).optional());
        let Some((mut record, cost, bound, program_version)) = stored.with_context(|| format!("plan {}", run.id))?
        else {
            refuse!(
                "run {} has no plan, as it is {}; `waveloom list plans` shows those that do",
                run.id,
                run.status.name()
            );
        };
        let mut problem = self.problem(run)?;
        if let Some(base) = record.base.take() {
            problem = base.make_base_of(Arc::unwrap_or_clone(problem))?.into();
        }
        let plan = audit::verify(problem.clone(), record.resolve(&problem)?)?;
        plan.check_claims(cost, bound)?;
        let (settings, figures) = (Some(run.settings.clone()), run.progress.figures.clone());
        Ok(Solution { plan, bound, settings, program_version, trace: self.trace(run.id)?, figures })
    }
}
