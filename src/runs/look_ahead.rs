//! One run that plans several periods together.

use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::watch::{Goal, ProgressSink, Supervisor, Watched, solving_budget};
use crate::analysis::{Horizon, Outlook, Terms};
use crate::domain::{Cost, DemandSet, InputResult, Located, Plan, Problem, refuse};
use crate::solve::{self, Budget, Monitor, Settings};
use crate::store::{Chain, Loaded};

/// The one algorithm that can.
const SEARCH: &str = "search";

/// What a run plans together with its own demands.
#[derive(Clone)]
pub struct LaterPeriods {
    pub forecasts: Vec<Loaded<DemandSet>>,
    pub terms: Terms,
}

impl LaterPeriods {
    /// Refuses what cannot be planned together with this first period.
    pub(super) fn check(&self, first: &Problem, settings: &Settings) -> InputResult<()> {
        let later: Vec<_> = self.forecasts.iter().map(|set| set.value.clone()).collect();
        let horizon = Horizon::new(first.clone().into(), &later, self.terms)?;
        if settings.algorithm != SEARCH {
            refuse!("{} cannot look ahead; use {SEARCH}, or plan year by year", settings.algorithm);
        }
        let mut periods = (1..).zip(horizon.periods());
        periods
            .try_for_each(|(number, problem)| settings.prepare(problem).map(drop).at(format_args!("period {number}")))
    }
}

/// A chain as the solver hands it over. It is audited anew, so that each plan is judged on the one before.
pub(super) struct Claim {
    plans: Vec<Plan>,
    year_by_year: Option<Vec<Cost>>,
    afresh: Vec<Option<Cost>>,
}

impl Claim {
    fn of(Outlook { plans, year_by_year, afresh }: &Outlook) -> Self {
        let plans = plans.iter().map(|plan| plan.plan().clone()).collect();
        Self { plans, year_by_year: year_by_year.clone(), afresh: afresh.clone() }
    }
}

pub(super) struct CheapestChain {
    horizon: Arc<Horizon>,
    checkpoints: mpsc::Receiver<Claim>,
}

impl Goal for CheapestChain {
    type Claim = Claim;
    type Audited = Chain;

    fn take_checkpoint(&self, _: &Monitor) -> Option<Claim> {
        self.checkpoints.try_iter().last()
    }

    fn audit(&self, Claim { plans, year_by_year, afresh }: Claim) -> Result<Chain> {
        let plans = self.horizon.verify(plans)?;
        Ok(Chain::new(&self.horizon, Outlook { plans, year_by_year, afresh }))
    }

    fn rank(chain: &Chain) -> (u64, Cost, usize) {
        (chain.unserved(), chain.cost, 0)
    }

    fn set_bound(chain: &mut Chain, bound: Option<Cost>) -> Result<()> {
        let (cost, bound) = (chain.cost, bound.filter(|_| chain.unserved() == 0));
        // Both are sums of floats, rounded to the millionth.
        let slack = Cost::from_millionths(1 + cost.millionths() / 1_000_000_000_000);
        ensure!(bound <= Some(cost + slack), "the lower bound is above the discounted spend, {cost}");
        chain.bound = bound.min(Some(cost));
        Ok(())
    }
}

pub(super) struct LookAheadRun<'a> {
    pub horizon: Arc<Horizon>,
    /// Its time and iterations are those of one period.
    pub settings: &'a Settings,
    pub started: Instant,
    /// A chain to go on from. No worse one is taken.
    pub earlier: Option<Chain>,
}

impl LookAheadRun<'_> {
    /// Runs the solver to its end. On failure the sink has the last checkpoint; an outcome is the caller's to store.
    pub fn watch(self, sink: &mut impl ProgressSink<Chain>) -> Result<Watched<Chain>> {
        let Self { horizon, settings, started, earlier } = self;
        let (_, params) = settings.prepare(&horizon.periods()[0])?;
        let (each, periods) = (settings.budget, horizon.periods());
        let time = each.time.map(|time| time * periods.len() as f64);
        let iterations = each.iterations.map(|most| most.saturating_mul(periods.len() as u64));
        let budget = solving_budget(Budget { time, iterations, ..each }, periods);
        let monitor = Arc::new(Monitor::new(budget, started, Duration::MAX));
        let (sender, checkpoints) = mpsc::channel();
        let goal = CheapestChain { horizon: horizon.clone(), checkpoints };
        let start = earlier.as_ref().map(|chain| goal.audit(Claim::of(&chain.outlook))).transpose()?;
        if let Some(chain) = earlier.as_ref().filter(|chain| chain.unserved() == 0) {
            chain.bound.into_iter().for_each(|bound| monitor.raise_bound(bound));
            monitor.improved(chain.cost);
        }
        let own = monitor.clone();
        let watched = Supervisor::new(goal, sink, monitor.clone(), earlier).over(move || {
            let keep = &mut |outlook: &Outlook| drop(sender.send(Claim::of(outlook)));
            solve::look_ahead(&horizon, &params, start.map(|chain| chain.outlook), &monitor, keep)
                .map(|it| Claim::of(&it))
        })?;
        Ok(Watched { progress: watched.progress.ended_with(own.figures()), ..watched })
    }
}
