//! Solving in the caller's process, without a catalogue.

use std::fmt::Display;
use std::sync::Arc;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use super::{Demands, Error, Network, Plan, Rules};
use crate::audit;
use crate::domain::{self, InputResult, Problem};
use crate::formats::config::Config;
use crate::formats::plan_file::Dossier;
use crate::formats::records::PlanRecord;
use crate::solve::{self, Budget, Monitor, Settings};

/// How long a solver may take to hand in its plan once time is up. After that its last checkpoint stands.
const GRACE: Duration = Duration::from_millis(600);

/// How many of a base's live requests may change their chain of pipes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum MaxMoves {
    /// So many; 0 leaves every request where it is.
    AtMost(u32),
    /// Any number.
    All,
}

/// An algorithm with its parameters and budget. Each setting is checked by [`solve`](Self::solve).
#[derive(Debug, Clone, Default)]
#[must_use]
pub struct Solver {
    algorithm: Option<String>,
    params: Vec<(String, String)>,
    time: Option<Duration>,
    iterations: Option<u64>,
    seed: Option<u64>,
    threads: Option<usize>,
    base: Option<(Plan, MaxMoves)>,
}

impl Solver {
    /// The algorithm `search`, for 10 seconds on one thread, with seed 1.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses one of the model's algorithms. `waveloom algorithms` lists them, with their parameters.
    pub fn algorithm(self, name: &str) -> Self {
        Self { algorithm: Some(name.to_owned()), ..self }
    }

    /// Sets a parameter of the algorithm.
    pub fn param(mut self, name: &str, value: impl Display) -> Self {
        self.params.push((name.to_owned(), value.to_string()));
        self
    }

    /// Limits the wall time of the whole solve, bound included.
    pub fn time(self, limit: Duration) -> Self {
        Self { time: Some(limit), ..self }
    }

    /// Limits the iterations. Without [`time`](Self::time), there is then no time limit.
    pub fn iterations(self, limit: u64) -> Self {
        Self { iterations: Some(limit), ..self }
    }

    /// Seeds all random choices. The same seed and iterations on one thread give the same pipes and flows.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Sets the most threads to use.
    pub fn threads(self, threads: usize) -> Self {
        Self { threads: Some(threads), ..self }
    }

    /// Builds on a plan: a pipe of it that stays keeps its id, route and wavelength.
    pub fn base(self, plan: &Plan, max_moves: MaxMoves) -> Self {
        Self { base: Some((plan.clone(), max_moves)), ..self }
    }

    /// Makes a plan and audits it. Traffic that does not fit is no error: see [`Plan::is_complete`].
    ///
    /// The solver has a thread of its own. If it is not back 0.6 s after the time limit, its last checkpoint is the
    /// result, and the thread is left to end by itself.
    pub fn solve(&self, network: &Network, demands: &Demands, rules: &Rules) -> Result<Plan, Error> {
        let (started, config) = (Instant::now(), Config::built_in().map_err(Error::input)?);
        let problem = Arc::new(self.problem(network, demands, rules).map_err(Error::input)?);
        let settings = self.settings(&config, rules).map_err(Error::input)?;
        let (algorithm, params) = settings.prepare(&problem).map_err(Error::input)?;
        let monitor =
            Arc::new(Monitor::new(settings.budget, started, Duration::from_secs_f64(config.checkpoint_seconds)));
        let (posed, watched) = (problem.clone(), monitor.clone());
        let plan = await_plan(&monitor, move || algorithm.run(&posed, &params, &watched))?;

        let bug = |broken| Error::no_plan(format_args!("{broken}; this is a bug in the solver, please report it"));
        let plan = audit::verify(problem, plan).map_err(bug)?;
        if plan.plan().is_complete() {
            monitor.improved(plan.cost());
        }
        let (progress, trace) = monitor.collect(true);
        plan.check_claims(None, progress.bound).map_err(bug)?;
        let program_version = Some(env!("CARGO_PKG_VERSION").into());
        Ok(Plan(Dossier { plan, bound: progress.bound, settings: Some(settings), program_version, trace }.into()))
    }

    fn problem(&self, network: &Network, demands: &Demands, rules: &Rules) -> InputResult<Problem> {
        let problem = Problem::new(network.inner.clone(), demands.inner.clone(), rules.0.clone())?;
        let Some((Plan(base), max_moves)) = &self.base else { return Ok(problem) };
        rules.0.check_base(base.plan.problem().rules())?;
        let installed = PlanRecord::of(base.plan.problem(), base.plan.plan()).installed_in(&problem);
        let limit = match *max_moves {
            MaxMoves::AtMost(moves) => Some(moves),
            MaxMoves::All => None,
        };
        audit::build_on(problem, installed, domain::MaxMoves(limit))
    }

    fn settings(&self, config: &Config, Rules(rules): &Rules) -> InputResult<Settings> {
        let (algorithm, usual) = (solve::find(rules.model, self.algorithm.as_deref())?, config.budget());
        let budget = Budget {
            time: self.time.map(|time| time.as_secs_f64()).or(usual.time.filter(|_| self.iterations.is_none())),
            iterations: self.iterations,
            seed: self.seed.unwrap_or(usual.seed),
            threads: self.threads.unwrap_or(usual.threads),
        };
        let parameters = config.params(rules.model, algorithm, self.params.clone())?;
        Ok(Settings { rules: rules.clone(), algorithm: algorithm.name.into(), parameters, budget })
    }
}

/// Holds the time limit, even against a solver that does not.
fn await_plan(
    monitor: &Monitor,
    solve: impl FnOnce() -> solve::Solved + Send + 'static,
) -> Result<domain::Plan, Error> {
    let (sender, receiver) = mpsc::channel();
    std::thread::Builder::new()
        .name("solver".into())
        .spawn(move || sender.send(solve()).ok())
        .map_err(Error::no_plan)?;
    match receiver.recv_timeout(monitor.remaining().map_or(Duration::MAX, |left| left + GRACE)) {
        Ok(solved) => solved.map_err(Error::no_plan),
        Err(RecvTimeoutError::Disconnected) => {
            Err(Error::no_plan("the solver crashed, which is a bug; please report it"))
        }
        Err(RecvTimeoutError::Timeout) => {
            monitor.take_checkpoint().ok_or_else(|| Error::no_plan("no plan was found in the time; allow more"))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{problem, solved};

    #[test]
    fn a_solver_that_never_returns_leaves_its_checkpoint() {
        let budget = Budget { time: Some(0.001), iterations: None, seed: 1, threads: 1 };
        let monitor = Monitor::new(budget, Instant::now(), Duration::ZERO);
        let stuck = || {
            let (_held, never) = mpsc::channel();
            await_plan(&monitor, move || never.recv().unwrap_or(Ok(domain::Plan::default())))
        };
        assert!(stuck().unwrap_err().to_string().contains("allow more"));
        let checkpoint = solved(&problem("A-B", "source,target,rate\nA,B,1", ""), "direct", "").plan().clone();
        monitor.keep(checkpoint.clone());
        assert_eq!(stuck().unwrap(), checkpoint);
    }
}
