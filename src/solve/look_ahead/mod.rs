//! Plans several periods together, so that what they buy costs least once it is discounted.
//!
//! It first plans them year by year, which gives a chain to beat, and each from scratch, for comparison. The rest of the
//! budget goes to one search over the [cohorts](grooming::Cohorts) of all periods.

mod bound;
#[cfg(test)]
mod brute_force;
mod stage;
#[cfg(test)]
mod tests;

use std::sync::Arc;

use super::grooming::{self, Cohorts};
use super::{Failure, Monitor, OwnFigure, Params, find};
use crate::analysis::{Horizon, Outlook};
use crate::audit::{self, Audited, Broken, Violations};
use crate::domain::{Cost, Demand, Plan, Problem, Stock};
use stage::Stages;

/// The shares of the budget for the year-by-year chain, and for the plans from scratch.
const YEAR_BY_YEAR_SHARE: f64 = 0.12;
const AFRESH_SHARE: f64 = 0.06;

/// Why some plans make no chain.
enum NoChain {
    /// The rules allow none, as when more live requests would have to move than may.
    Refused(String),
    Failed(Failure),
}

impl From<Violations> for NoChain {
    fn from(broken: Violations) -> Self {
        let is_about_moves = broken.iter().all(|(rule, _)| rule == Broken::Moves);
        match is_about_moves {
            true => Self::Refused(broken.iter().map(|(_, detail)| detail).collect::<Vec<_>>().join("; ")),
            false => Self::Failed(solver_fault(broken)),
        }
    }
}

fn solver_fault(broken: Violations) -> Failure {
    Failure(format!("{broken}; this is a bug in the solver, please report it"))
}

/// Goes on from `earlier`, and hands each better chain to `keep`. The monitor's budget is that of all periods together.
pub fn look_ahead(
    horizon: &Horizon,
    params: &Params,
    earlier: Option<Outlook>,
    monitor: &Monitor,
    keep: &mut dyn FnMut(&Outlook),
) -> Result<Outlook, Failure> {
    let is_resumed = earlier.as_ref().is_some_and(|earlier| !earlier.plans.is_empty());
    let mut run =
        Run { horizon, params, stages: Stages::new(monitor), best: earlier.unwrap_or_default(), refusal: None, keep };
    monitor.raise_bound(bound::instant(horizon));
    match is_resumed {
        true => run.publish("an earlier run"),
        // First plans alone, so that a run that is stopped early has a chain.
        false => _ = run.year_by_year(0.0)?,
    }
    if let Some(refusal) = run.refusal.take_if(|_| forces_too_many_moves(horizon)) {
        return Err(Failure(refusal));
    }
    if run.best.year_by_year.is_none() && !monitor.expired() {
        run.best.year_by_year = run.year_by_year(YEAR_BY_YEAR_SHARE)?;
    }
    run.afresh()?;
    bound::raise(horizon, &run.best.afresh, &mut run.stages);
    if !monitor.finished(0) {
        run.search(is_resumed)?;
    }
    run.lower_afresh();
    match run.refusal {
        Some(refusal) if run.best.plans.is_empty() => Err(Failure(refusal)),
        _ => Ok(run.best),
    }
}

struct Run<'a> {
    horizon: &'a Horizon,
    params: &'a Params,
    stages: Stages<'a>,
    best: Outlook,
    /// Why the first try that gave no chain gave none.
    refusal: Option<String>,
    keep: &'a mut dyn FnMut(&Outlook),
}

/// Less is better: what is unserved, the earliest period first, and then the objective.
fn rank(horizon: &Horizon, plans: &[Audited]) -> (bool, Vec<u64>, Cost) {
    let unserved = plans.iter().map(|plan| plan.plan().unserved_requests()).collect();
    (plans.is_empty(), unserved, horizon.discounted(&horizon.spend(plans)))
}

fn is_complete(plans: &[Audited]) -> bool {
    plans.iter().all(|plan| plan.plan().is_complete())
}

/// Whether no chain can keep the limit on moves, as too many requests change their ends, or gain or lose a backup.
fn forces_too_many_moves(horizon: &Horizon) -> bool {
    let kind = |it: &Demand| (it.source.min(it.target), it.source.max(it.target), it.is_protected());
    horizon.forced_moves(|old, new| kind(old) == kind(new)).any(|forced| forced > horizon.max_moves().limit())
}

fn chain_of_cohorts(horizon: &Horizon, cohorts: &Cohorts, merged: &Plan) -> Result<Vec<Audited>, NoChain> {
    horizon.chain(|period, problem| {
        let mut plan = cohorts.plan_in(period, merged);
        problem.fit_to_base(&mut plan);
        plan.tidy();
        Ok(plan)
    })
}

impl Run<'_> {
    fn publish(&mut self, origin: &str) {
        let monitor = self.stages.monitor;
        if is_complete(&self.best.plans) {
            monitor.improved(rank(self.horizon, &self.best.plans).2);
        }
        monitor.describe([OwnFigure::origin(origin)]);
        (self.keep)(&self.best);
    }

    /// Keeps a chain unless the best so far is better.
    fn offer(&mut self, plans: Result<Vec<Audited>, NoChain>, origin: &str) -> Result<(), Failure> {
        match plans {
            Ok(plans) if rank(self.horizon, &plans) <= rank(self.horizon, &self.best.plans) => {
                self.best.plans = plans;
                self.publish(origin);
            }
            Ok(_) => {}
            Err(NoChain::Refused(why)) => _ = self.refusal.get_or_insert(why),
            Err(NoChain::Failed(failure)) => return Err(failure),
        }
        Ok(())
    }

    fn solve(&mut self, problem: &Problem, share: f64, phase: &str) -> Result<Plan, Failure> {
        let (search, params) = (find(problem.rules().model, None).map_err(|error| Failure(error.0))?, self.params);
        self.stages.run(
            share / self.horizon.periods().len() as f64,
            phase,
            |monitor| search.run(problem, params, monitor),
            |_| {},
        )
    }

    /// Returns the spend per period, if the chain is complete and was not cut short.
    fn year_by_year(&mut self, share: f64) -> Result<Option<Vec<Cost>>, Failure> {
        let horizon = self.horizon;
        let plans = horizon.chain(|_, problem| self.solve(problem, share, "year by year").map_err(NoChain::Failed));
        let is_whole = |plans: &&Vec<Audited>| is_complete(plans) && !self.stages.monitor.expired();
        let spend = plans.as_ref().ok().filter(is_whole).map(|plans| horizon.spend(plans));
        self.offer(plans, "year by year").map(|()| spend)
    }

    /// Plans from scratch the periods that have no such figure yet.
    fn afresh(&mut self) -> Result<(), Failure> {
        let periods = self.horizon.periods();
        self.best.afresh.resize(periods.len(), None);
        if let (None, Some(spend)) = (periods[0].base(), &self.best.year_by_year) {
            self.best.afresh[0] = Some(spend[0]);
        }
        for (period, problem) in periods.iter().enumerate() {
            if self.best.afresh[period].is_none() && !self.stages.monitor.expired() {
                let problem = Arc::new(problem.without_base());
                let plan = self.solve(&problem, AFRESH_SHARE, "from scratch")?;
                let plan = audit::verify(problem, plan).map_err(solver_fault)?;
                let is_whole = plan.plan().is_complete() && !self.stages.monitor.expired();
                self.best.afresh[period] = is_whole.then(|| plan.cost());
            }
        }
        Ok(())
    }

    /// A period's plan in the chain is a plan from scratch too, and has had longer.
    fn lower_afresh(&mut self) {
        for (afresh, plan) in
            self.best.afresh.iter_mut().zip(&self.best.plans).filter(|(_, plan)| plan.plan().is_complete())
        {
            // It fails where only the base exempts a request from the stretch.
            let alone = audit::verify(
                plan.problem().without_base().into(),
                Plan { spare: Stock::default(), ..plan.plan().clone() },
            );
            *afresh = afresh.iter().copied().chain(alone.ok().map(|plan| plan.cost())).min();
        }
    }

    fn search(&mut self, is_resumed: bool) -> Result<(), Failure> {
        const ORIGIN: &str = "looking ahead";
        let horizon = self.horizon;
        let cohorts = match Cohorts::new(horizon) {
            Ok(cohorts) if is_resumed => cohorts.starting_from(self.best.plans.iter().map(Audited::plan)),
            Ok(cohorts) => cohorts,
            Err(error) => {
                let why =
                    format!("the periods cannot be searched together, at the highest rate of each demand: {error}");
                self.stages.monitor.describe([OwnFigure::origin(&format!("year by year, as {why}"))]);
                return self.offer(Err(NoChain::Refused(why)), ORIGIN);
            }
        };
        let (preference, mut stages, mut checkpoints) =
            (super::lightpath::preference(self.params), self.stages.clone(), Ok(()));
        let bound = stages.monitor.bound();
        let search = |monitor: &Monitor| {
            bound.into_iter().for_each(|bound| monitor.raise_bound(bound));
            grooming::search_cohorts(&cohorts, preference, monitor)
        };
        let checkpoint = |merged: Plan| {
            if checkpoints.is_ok() && merged.is_complete() {
                checkpoints = self.offer(chain_of_cohorts(horizon, &cohorts, &merged), ORIGIN);
            }
        };
        let merged = stages.run_the_rest(ORIGIN, search, checkpoint);
        checkpoints?;
        self.offer(chain_of_cohorts(horizon, &cohorts, &merged), ORIGIN)
    }
}
