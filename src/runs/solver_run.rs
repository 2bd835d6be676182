//! One algorithm's run on one problem.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::resume;
use super::watch::{Goal, ProgressSink, Supervisor, Watched, solving_budget};
use crate::audit;
use crate::domain::{Cost, Problem};
use crate::formats::plan_file::Solution;
use crate::solve::{Checkpoint, Monitor, OwnFigure, Progress, Settings};

pub struct SolverRun<'a> {
    pub problem: Arc<Problem>,
    pub settings: &'a Settings,
    /// When its time began.
    pub started: Instant,
    pub checkpoint_seconds: f64,
    /// A plan to go on from. No worse one is taken.
    pub earlier: Option<Solution>,
}

pub struct Outcome {
    pub solution: Solution,
    pub progress: Progress,
    pub was_stopped: bool,
}

struct CheapestPlan<'a> {
    problem: Arc<Problem>,
    settings: &'a Settings,
}

impl Goal for CheapestPlan<'_> {
    type Claim = Checkpoint;
    type Audited = Solution;

    fn take_checkpoint(&self, monitor: &Monitor) -> Option<Checkpoint> {
        monitor.take_checkpoint()
    }

    fn audit(&self, Checkpoint { plan, figures }: Checkpoint) -> Result<Solution> {
        let plan = audit::verify(self.problem.clone(), plan)?;
        Ok(Solution { figures, ..Solution::made_here(plan, None, self.settings, Vec::new()) })
    }

    fn rank(Solution { plan, .. }: &Solution) -> (u64, Cost, usize) {
        (plan.plan().unserved_requests(), plan.cost(), plan.plan().pipes.len())
    }

    fn set_bound(solution: &mut Solution, bound: Option<Cost>) -> Result<()> {
        solution.bound = solution.plan.applicable(bound);
        Ok(solution.plan.check_claims(None, bound)?)
    }
}

impl SolverRun<'_> {
    /// Runs the solver to its end. On failure the sink has the last checkpoint; an outcome is the caller's to store.
    pub fn watch(self, sink: &mut impl ProgressSink) -> Result<Outcome> {
        let Self { problem, settings, started, checkpoint_seconds, earlier } = self;
        let (algorithm, params) = settings.prepare(&problem)?;
        let budget = solving_budget(settings.budget, std::slice::from_ref(&problem));
        let monitor = Arc::new(Monitor::new(budget, started, Duration::try_from_secs_f64(checkpoint_seconds)?));
        let to_solve = match &earlier {
            Some(earlier) => resume::warm_start(&monitor, algorithm, &earlier.plan, earlier.bound)?,
            None => problem.clone(),
        };
        let earlier = earlier.map(|earlier| Solution {
            figures: vec![OwnFigure::origin("the earlier run")],
            ..Solution::made_here(earlier.plan, None, settings, Vec::new())
        });
        let Watched { best, progress, trace, was_stopped } =
            Supervisor::new(CheapestPlan { problem, settings }, sink, monitor.clone(), earlier).over(move || {
                Ok(Checkpoint { plan: algorithm.run(&to_solve, &params, &monitor)?, figures: monitor.figures() })
            })?;
        let progress = progress.ended_with(best.figures.clone());
        Ok(Outcome { solution: Solution { trace, ..best }, progress, was_stopped })
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use super::*;
    use crate::solve::{Budget, Failure};
    use crate::testing::{problem, solved};

    #[test]
    fn a_solver_that_never_returns_leaves_its_checkpoint() {
        let problem = problem("A-B", "source,target,rate\nA,B,1", "");
        let budget = Budget { time: Some(0.001), iterations: None, seed: 1, threads: 1 };
        let settings = Settings {
            rules: problem.rules().clone(),
            algorithm: "direct".into(),
            parameters: Default::default(),
            budget,
        };
        let monitor = Arc::new(Monitor::new(budget, Instant::now(), Duration::ZERO));
        let stuck = || {
            let (_held, never) = mpsc::channel();
            Supervisor::new(
                CheapestPlan { problem: problem.clone(), settings: &settings },
                &mut (),
                monitor.clone(),
                None,
            )
            .over(move || never.recv().unwrap_or(Err(Failure(String::new()))))
            .map(|Watched { best, .. }| (best.plan.plan().clone(), best.figures))
        };
        assert!(stuck().unwrap_err().to_string().contains("allow more"));
        let checkpoint = solved(&problem, "direct", "").plan().clone();
        monitor.describe([OwnFigure::origin("the start")]);
        monitor.keep(checkpoint.clone());
        monitor.describe([OwnFigure::origin("a plan that never came")]);
        assert_eq!(stuck().unwrap(), (checkpoint, vec![OwnFigure::origin("the start")]));
    }
}
