//! The chain of stored plans that a plan belongs to.

use anyhow::Result;

use super::{Catalog, LookAhead, Run, RunId, RunStatus};
use crate::analysis::series::{LookedAhead, Period, Series};
use crate::domain::Cost;

/// A run's ancestors and the run itself, oldest first.
fn lineage(runs: &[Run], id: RunId) -> Vec<&Run> {
    let find = |id: RunId| runs.iter().find(|run| run.id == id);
    let mut line: Vec<&Run> = std::iter::successors(find(id), |run| find(run.base?.plan)).collect();
    line.reverse();
    line
}

/// The run that planned this one's period together with others.
fn planned_by(runs: &[Run], id: RunId) -> Option<(RunId, &LookAhead)> {
    runs.iter().find_map(|run| Some((run.id, run.look_ahead.as_ref().filter(|it| it.plans.contains(&id))?)))
}

impl Catalog {
    /// The plans that lead to this one, and any that were planned together with it. `None` if it stands alone.
    pub fn series(&self, runs: &[Run], id: RunId) -> Result<Option<Series>> {
        let line = lineage(runs, planned_by(runs, id).and_then(|(_, it)| it.plans.last().copied()).unwrap_or(id));
        let [_, .., last] = line[..] else { return Ok(None) };
        let period = |run: &&Run| {
            let plan = run.plan.map(|_| self.solution(run)).transpose()?.map(|solution| solution.plan);
            let (demands, afresh) = (run.demands.to_string(), self.cost_afresh(runs, run));
            Ok(Period { id: run.id.0.into(), demands, state: run.state(), plan, afresh })
        };
        let periods = line.iter().map(period).collect::<Result<_>>()?;
        let mut series = Series { model: last.settings.rules.model, periods, looked_ahead: None };
        // Of several, the latest counts.
        for (end, run) in (1..).zip(&line) {
            let is_whole = |it: &LookAhead| it.plans.get(it.forecasts.len() - 1) == Some(&run.id);
            let Some((id, look_ahead)) = planned_by(runs, run.id).filter(|(_, it)| is_whole(it)) else { continue };
            let (rivals, periods) = (self.rivals(id)?, end - look_ahead.plans.len()..end);
            for (period, afresh) in series.periods[periods.clone()].iter_mut().zip(rivals.afresh) {
                period.afresh = period.afresh.into_iter().chain(afresh).min();
            }
            series.looked_ahead = (run.settings.rules.model == series.model).then(|| LookedAhead {
                id: id.0.into(),
                periods,
                terms: look_ahead.terms,
                bound: look_ahead.best.and_then(|best| best.bound),
                year_by_year: rivals.year_by_year,
            });
        }
        Ok(Some(series))
    }

    /// The cheapest complete plan from scratch that the catalogue has for a run's input.
    fn cost_afresh(&self, runs: &[Run], run: &Run) -> Option<Cost> {
        let is_rival =
            |other: &&Run| other.base.is_none() && other.solves_the_same_as(run) && other.status != RunStatus::Running;
        let complete = |other: &Run| other.plan.filter(|plan| plan.unserved == 0).map(|plan| plan.cost);
        let mut rivals: Vec<_> = runs.iter().filter(is_rival).filter_map(|it| Some((complete(it)?, it))).collect();
        rivals.sort_by_key(|&(cost, _)| cost);
        // A plan that came from a file may have a base that the catalogue lacks, and then has not paid for all.
        let pays_for_all = |other: &Run| {
            !other.settings.rules.model.assigns_slots()
                || self.solution(other).is_ok_and(|solution| solution.plan.problem().base().is_none())
        };
        rivals.into_iter().find(|(_, other)| pays_for_all(other)).map(|(cost, _)| cost)
    }
}
