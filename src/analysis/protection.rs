//! How much of a plan's traffic is protected, and what that costs against another plan.

use super::Line;
use crate::audit::{Audited, Figure, Measure};
use crate::domain::{Problem, Protection};

/// The shares of the traffic that have dedicated backups, and shared ones.
pub fn protected_shares(problem: &Problem) -> [f64; 2] {
    let traffic = |is_such: &dyn Fn(Protection) -> bool| -> f64 {
        problem.demands().iter().filter(|demand| is_such(demand.protection)).map(|it| it.volume() as f64).sum()
    };
    [Protection::Dedicated, Protection::Shared].map(|level| traffic(&|it| it == level) / traffic(&|_| true).max(1.0))
}

/// Whether the plans carry as much traffic on one network under one model, and differ in how they protect it.
pub fn differ_in_protection(plans: &[&Audited]) -> bool {
    let traffic = |plan: &Audited| (plan.problem().rules().model, plan.problem().demand_set().total_rate());
    let is_alike = |plan: &&Audited| {
        traffic(plan) == traffic(plans[0]) && plan.problem().network() == plans[0].problem().network()
    };
    let level = |plan: &Audited| {
        let shares = protected_shares(plan.problem());
        (shares, (shares != [0.0; 2]).then_some(plan.problem().rules().disjoint))
    };
    plans.iter().all(is_alike) && plans.iter().any(|it| level(it) != level(plans[0]))
}

/// What each plan costs over the first, as a share, and per minute of mean downtime that this saves.
pub fn price_of_protection(plans: &[&Audited], totals: &[Line<Measure>]) -> [Line<Measure>; 2] {
    let figure = |measure: Measure, plan: usize| totals.iter().find(|line| line.name == measure)?.values[plan].number();
    let cost = |plan: usize| {
        let whole = figure(Measure::CostWithOwned, plan).unwrap_or(plans[plan].cost().as_f64());
        plans[plan].plan().is_complete().then_some(whole)
    };
    let extra = |plan: usize| Some(cost(plan)? - cost(0)?).filter(|_| plan > 0);
    let saved = |plan: usize| Some(figure(Measure::MeanDowntime, 0)? - figure(Measure::MeanDowntime, plan)?);
    let line = |name, value: &dyn Fn(usize) -> Option<Figure>| Line {
        name,
        values: (0..plans.len()).map(|plan| value(plan).into()).collect(),
        changes: vec![Figure::Missing; plans.len()],
    };
    [
        line(Measure::ExtraCost, &|plan| Some(Figure::share(extra(plan)?, cost(0)?))),
        line(Measure::CostPerMinute, &|plan| Some(Figure::mean(extra(plan)?, saved(plan)?))),
    ]
}
