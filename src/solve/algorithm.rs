//! What an algorithm registers. The run form, `--param`, the checks on the config and the help all read this.

use super::{Monitor, Param, Params, instant_bound};
use crate::domain::{InputResult, Model, Plan, Problem, refuse};

/// Why an algorithm has no plan to give, not even an incomplete one.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Failure(pub String);

pub type Solved = Result<Plan, Failure>;

#[derive(Debug)]
pub struct Algorithm {
    pub name: &'static str,
    pub models: &'static [Model],
    /// One line for the help and the run form.
    pub summary: &'static str,
    pub params: &'static [Param],
    /// Whether it gives protected demands their backups.
    pub protects: bool,
    /// Refuses the rules and inputs that it cannot honour.
    pub accepts: fn(&Problem, &Params) -> InputResult<()>,
    /// Returns its best plan soon after the monitor says that time is up.
    pub solve: fn(&Problem, &Params, &Monitor) -> Solved,
}

impl Algorithm {
    pub fn check(&self, problem: &Problem, params: &Params) -> InputResult<()> {
        if let Some(demand) = problem.demands().iter().find(|demand| demand.protected && !self.protects) {
            refuse!(
                "{} cannot give protected demand \"{}\" a backup; clear its protected column",
                self.name,
                demand.id
            );
        }
        (self.accepts)(problem, params)
    }

    /// Solves a problem that [`check`](Self::check) has let through.
    pub fn run(&self, problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
        if let Some(bound) = instant_bound(problem) {
            monitor.raise_bound(bound);
        }
        let mut plan = (self.solve)(problem, params, monitor)?;
        plan.tidy();
        Ok(plan)
    }
}
