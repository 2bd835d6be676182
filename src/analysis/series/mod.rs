//! What a chain of plans buys and spends, and where it runs out of spectrum.

mod link_fill;
mod purchases;
#[cfg(test)]
mod tests;

use super::Terms;
use crate::audit::Audited;
use crate::domain::{Cost, Model};

/// A run of a series.
pub struct Period {
    pub id: u64,
    pub demands: String,
    pub state: String,
    pub plan: Option<Audited>,
    /// The cheapest complete plan from scratch that is known for the same input.
    pub afresh: Option<Cost>,
}

/// The run that planned some periods of a series together.
pub struct LookedAhead {
    pub id: u64,
    /// Their places in the series.
    pub periods: std::ops::Range<usize>,
    pub terms: Terms,
    pub bound: Option<Cost>,
    /// What they spend if each is planned blind to the next.
    pub year_by_year: Option<Vec<Cost>>,
}

/// Plans that are each the base of the next, oldest first.
pub struct Series {
    /// That of the last period.
    pub model: Model,
    pub periods: Vec<Period>,
    pub looked_ahead: Option<LookedAhead>,
}

/// What a period pays, and the totals up to it: money in `equipment`, and otherwise ports.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Spend {
    pub own: Option<Cost>,
    pub so_far: Option<Cost>,
    /// The total if the periods that were planned together had been planned one by one.
    pub year_by_year: Option<Cost>,
    /// The cost from scratch, where that is in the same unit.
    pub afresh: Option<Cost>,
}

/// The discounted spend of the periods that were planned together, and of the other ways to plan them.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Discounted {
    pub own: Cost,
    /// The requests that they leave unserved, in all.
    pub unserved: u64,
    pub bound: Option<Cost>,
    pub year_by_year: Option<Cost>,
    /// In `ports`, if each period could buy just what its plan from scratch has more than the last.
    pub afresh: Option<Cost>,
}

impl Series {
    /// Each period's plan, if it has one and what that buys is of the last period's kind.
    fn paying_plans(&self) -> impl Iterator<Item = Option<&Audited>> {
        let is_alike = |plan: &&Audited| plan.problem().rules().model.assigns_slots() == self.model.assigns_slots();
        self.periods.iter().map(move |period| period.plan.as_ref().filter(is_alike))
    }

    pub fn spend(&self) -> Vec<Spend> {
        let purchases = self.purchases();
        let (mut so_far, mut year_by_year) = (Cost::ZERO, Cost::ZERO);
        let spend = |(place, (period, plan)): (usize, (&Period, Option<&Audited>))| {
            let ports = || Cost::whole(purchases.iter().map(|line| line.counts[place]).sum());
            let own = plan.map(|plan| if self.model.assigns_slots() { plan.cost() } else { ports() });
            let blind = self
                .looked_ahead
                .as_ref()
                .and_then(|ahead| ahead.year_by_year.as_ref()?.get(place.checked_sub(ahead.periods.start)?).copied());
            so_far = so_far + own.unwrap_or_default();
            year_by_year = year_by_year + blind.or(own).unwrap_or_default();
            let is_comparable = plan.is_some_and(|plan| plan.problem().rules().model == self.model)
                && matches!(self.model, Model::Ports | Model::Equipment);
            Spend {
                own,
                so_far: own.and(Some(so_far)),
                year_by_year: blind.and(Some(year_by_year)),
                afresh: period.afresh.filter(|_| is_comparable),
            }
        };
        self.periods.iter().zip(self.paying_plans()).enumerate().map(spend).collect()
    }

    pub fn discounted(&self) -> Option<Discounted> {
        let (ahead, spend) = (self.looked_ahead.as_ref()?, self.spend());
        let (before, spend) = (&spend[..ahead.periods.start], &spend[ahead.periods.clone()]);
        let worth = |spend: &[Cost]| ahead.terms.discounted(self.model, spend);
        let mut owned = before.last().and_then(|period| period.so_far).unwrap_or_default();
        let more = |period: &Spend| {
            let needs = period.afresh.filter(|_| self.model == Model::Ports)?.max(owned);
            Some(Cost::from_millionths(needs.millionths() - std::mem::replace(&mut owned, needs).millionths()))
        };
        let afresh: Option<Vec<Cost>> = spend.iter().map(more).collect();
        let own = worth(&spend.iter().map(|period| period.own).collect::<Option<Vec<_>>>()?);
        let plans = self.periods[ahead.periods.clone()].iter().flat_map(|period| &period.plan);
        Some(Discounted {
            own: own.rounded(),
            unserved: plans.map(|plan| plan.plan().unserved_requests()).sum(),
            bound: ahead.bound.map(|bound| bound.rounded_below(Some(own))),
            year_by_year: ahead.year_by_year.as_deref().map(|spend| worth(spend).rounded()),
            afresh: afresh.map(|spend| worth(&spend).rounded()),
        })
    }
}
