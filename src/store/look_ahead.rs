//! Runs that plan several periods together. Only an audited chain goes in, and each is audited again on the way out.

use std::sync::Arc;

use anyhow::{Context, Result};
use rusqlite::{Row, params};
use serde::{Deserialize, Serialize};

use super::entries::EntryId;
use super::{BaseRun, Catalog, NewRun, PlanSummary, Revision, RevisionId, Run, RunId, RunStatus, from_json};
use crate::analysis::{Horizon, Outlook, Terms};
use crate::domain::text::some_of;
use crate::domain::{Cost, InputError};
use crate::formats::records::PlanRecord;
use crate::solve::{LOOK_AHEAD, OwnFigure, Progress, Settings};

/// What a run that plans several periods has in place of a plan.
#[derive(Debug, Clone, PartialEq)]
pub struct LookAhead {
    pub terms: Terms,
    /// Each period's demands. The first are the run's own.
    pub forecasts: Vec<Revision>,
    /// The periods' plans, once the run has ended, less those that have been deleted.
    pub plans: Vec<RunId>,
    /// Of its best chain: the discounted spend, the bound on that, and the unserved requests of all periods.
    pub best: Option<PlanSummary>,
}

/// An audited chain with its discounted spend, and a bound on that.
pub struct Chain {
    pub outlook: Outlook,
    pub cost: Cost,
    pub bound: Option<Cost>,
}

/// The figures that a chain is held against.
#[derive(Default, Serialize, Deserialize)]
pub(super) struct Rivals {
    pub year_by_year: Option<Vec<Cost>>,
    pub afresh: Vec<Option<Cost>>,
}

impl Chain {
    pub fn new(horizon: &Horizon, outlook: Outlook) -> Self {
        Self { cost: horizon.discounted(&horizon.spend(&outlook.plans)), outlook, bound: None }
    }

    pub fn unserved(&self) -> u64 {
        self.outlook.plans.iter().map(|plan| plan.plan().unserved_requests()).sum()
    }
}

impl LookAhead {
    pub(super) fn from_row(row: &Row) -> rusqlite::Result<Option<Self>> {
        let Some(terms) = from_json(row, "terms")? else { return Ok(None) };
        let periods: Vec<(i64, i64, String, u32, Option<u32>)> = from_json(row, "periods")?;
        let plans = periods.iter().filter_map(|period| period.4.map(RunId)).collect();
        let revision =
            |(id, entry, name, number, _)| Revision { id: RevisionId(id), entry: EntryId(entry), name, number };
        let best = |cost| -> rusqlite::Result<PlanSummary> {
            let unserved = row.get::<_, i64>("chain_unserved")?.unsigned_abs();
            Ok(PlanSummary { cost, bound: row.get("chain_bound")?, unserved })
        };
        let best = row.get::<_, Option<Cost>>("chain_cost")?.map(best).transpose()?;
        Ok(Some(Self { terms, forecasts: periods.into_iter().map(revision).collect(), plans, best }))
    }
}

impl Run {
    /// Refuses a run that plans several periods where one plan is wanted, and says which to name.
    pub fn check_is_one_plan(&self) -> Result<(), InputError> {
        let Some(LookAhead { plans, .. }) = &self.look_ahead else { return Ok(()) };
        let advice = match &plans[..] {
            [] if self.status.is_active() => "each gets its plan when it ends".into(),
            [] if self.status == RunStatus::Done => "its plans have been deleted".into(),
            [] => format!(
                "it is {} and has no plans; `waveloom resume {}` goes on with it",
                self.status.name(),
                self.id.0
            ),
            _ => format!("name one of its plans, {}", some_of(&Vec::from_iter(plans.iter().map(RunId::to_string)), 8)),
        };
        Err(InputError(format!("run {} plans several periods; {advice}", self.id)))
    }
}

impl Catalog {
    /// Has a new run plan these forecasts together.
    pub fn add_look_ahead(&self, id: RunId, terms: Terms, forecasts: &[RevisionId]) -> Result<()> {
        self.write(|| {
            let terms = serde_json::to_string(&terms)?;
            self.db.execute("INSERT INTO look_aheads (run, terms) VALUES (?, ?)", params![id.0, terms])?;
            let mut insert = self.db.prepare("INSERT INTO periods (run, number, demands) VALUES (?, ?, ?)")?;
            (0..)
                .zip(forecasts)
                .try_for_each(|(number, set)| Ok(insert.execute([id.0.into(), number, set.0]).map(drop)?))
        })
    }

    pub fn horizon(&self, run: &Run, look_ahead: &LookAhead) -> Result<Horizon> {
        let later = look_ahead.forecasts.iter().skip(1).map(|set| self.demands(set.id).map(Arc::new));
        let mut horizon = Horizon::new(self.problem(run)?, &later.collect::<Result<Vec<_>>>()?, look_ahead.terms)?;
        let mut base = run.base.filter(|_| !run.settings.rules.model.assigns_slots());
        while let Some(earlier) = base.map(|base| self.run(base.plan)).transpose()? {
            horizon.count_ports_of(&self.solution(&earlier)?.plan);
            base = earlier.base;
        }
        Ok(horizon)
    }

    /// Makes this the run's best chain, in place of any checkpoint.
    pub fn store_chain(&self, id: RunId, chain: &Chain) -> Result<()> {
        let Outlook { plans, year_by_year, afresh } = &chain.outlook;
        let records: Vec<_> = plans.iter().map(|plan| PlanRecord::of(plan.problem(), plan.plan())).collect();
        let rivals = serde_json::to_string(&Rivals { year_by_year: year_by_year.clone(), afresh: afresh.clone() })?;
        let body = serde_json::to_string(&records)?;
        self.write(|| {
            self.db.execute(
                "UPDATE look_aheads SET cost = ?, bound = ?, unserved = ?, rivals = ?, body = ? WHERE run = ?",
                params![chain.cost, chain.bound, chain.unserved() as i64, rivals, body, id.0],
            )?;
            Ok(())
        })
    }

    /// Stores the chain, and an ordinary run and plan for each period, with the one before as its base.
    pub fn store_periods(&self, run: &Run, look_ahead: &LookAhead, chain: &Chain) -> Result<()> {
        self.write(|| {
            self.store_chain(run.id, chain)?;
            let mut base = run.base;
            for (number, (demands, plan)) in (0..).zip(look_ahead.forecasts.iter().zip(&chain.outlook.plans)) {
                let rules = plan.problem().rules().clone();
                let id = self.enqueue(&NewRun {
                    network: run.network.id,
                    demands: demands.id,
                    equipment: run.equipment.as_ref().map(|list| list.id),
                    base,
                    settings: Settings { rules, algorithm: LOOK_AHEAD.into(), ..run.settings.clone() },
                    owner: run.owner.clone(),
                    out: None,
                })?;
                let origin = OwnFigure::origin(&format!("run {}", run.id));
                self.record_progress(id, &Progress::default().ended_with(vec![origin]), &[])?;
                // A period need not be the cheapest by itself, so only the chain has a bound and a gap.
                self.store_plan(id, plan, None)?;
                self.advance(id, RunStatus::Queued, RunStatus::Done, None)?;
                self.db
                    .execute("UPDATE periods SET plan = ? WHERE run = ? AND number = ?", [id.0, run.id.0, number])?;
                base = Some(BaseRun { plan: id, max_moves: look_ahead.terms.max_moves });
            }
            Ok(())
        })
    }

    pub(super) fn rivals(&self, id: RunId) -> Result<Rivals> {
        let read = |row: &Row| from_json::<Option<Rivals>>(row, "rivals");
        Ok(self
            .query(|| self.db.query_row("SELECT rivals FROM look_aheads WHERE run = ?", [id.0], read))?
            .unwrap_or_default())
    }

    /// A run's best chain, if it has one.
    pub fn chain(&self, run: &Run, horizon: &Horizon) -> Result<Option<Chain>> {
        let read = |row: &Row| Ok((from_json::<Option<Vec<PlanRecord>>>(row, "body")?, row.get("bound")?));
        let stored = self.query(|| self.db.query_row("SELECT * FROM look_aheads WHERE run = ?", [run.id.0], read));
        let (Some(records), bound) = stored.with_context(|| format!("run {}", run.id))? else { return Ok(None) };
        let plans = records.iter().zip(horizon.periods()).map(|(record, problem)| record.resolve(problem));
        let Rivals { year_by_year, afresh } = self.rivals(run.id)?;
        let plans = horizon.verify(plans.collect::<Result<_, _>>()?)?;
        Ok(Some(Chain { bound, ..Chain::new(horizon, Outlook { plans, year_by_year, afresh }) }))
    }

    /// Gives a new run the chain of an earlier one on the same horizon, if that has one.
    pub(super) fn hand_on_chain(&self, from: RunId, to: RunId) -> Result<()> {
        let copy = "UPDATE look_aheads SET (cost, bound, unserved, rivals, body) =
                    (SELECT cost, bound, unserved, rivals, body FROM look_aheads WHERE run = ?) WHERE run = ?";
        Ok(self.db.execute(copy, [from.0, to.0]).map(drop)?)
    }
}
