//! Everything but the input that decides a plan.

use serde::{Deserialize, Serialize};

use super::{Algorithm, Allowance, Budget, Params, Setting, find};
use crate::domain::{InputResult, Model, Problem, Rules, refuse};

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Settings {
    pub rules: Rules,
    pub algorithm: String,
    pub parameters: Params,
    #[serde(flatten)]
    pub budget: Budget,
}

impl Settings {
    /// The algorithm and its parameters, if they can solve this problem.
    pub fn prepare(&self, problem: &Problem) -> InputResult<(&'static Algorithm, Params)> {
        const YEAR: f64 = 365.0 * 86_400.0;
        if self.budget.time.is_some_and(|seconds| !(seconds > 0.0 && seconds <= YEAR)) {
            refuse!("the time must be more than 0 seconds, and at most a year");
        }
        if !(1..=1024).contains(&self.budget.threads) {
            refuse!("the number of threads must be from 1 to 1024");
        }
        let algorithm = find(self.rules.model, Some(&self.algorithm))?;
        let params = Params::resolve(algorithm.name, algorithm.params, self.parameters.spelt())?;
        algorithm.check(problem, &params)?;
        Ok((algorithm, params))
    }

    /// Its parameters, with the defaults of any that its algorithm has gained since they were stored.
    pub fn all_parameters(&self) -> Params {
        let algorithm = find(self.rules.model, Some(&self.algorithm));
        let resolved = algorithm.and_then(|it| Params::resolve(it.name, it.params, self.parameters.spelt()));
        resolved.unwrap_or_else(|_| self.parameters.clone())
    }

    /// The parameters and allowances that are not the usual ones.
    pub fn changed_from(&self, params: &Params, budget: Budget) -> Vec<Setting> {
        let changed = self.parameters.spelt().filter(|param| !params.spelt().any(|usual| usual == *param));
        let allowances = [
            (Allowance::Iterations, self.budget.iterations != budget.iterations),
            (Allowance::Seed, self.budget.seed != budget.seed),
            (Allowance::Threads, self.budget.threads != budget.threads),
        ];
        let allowances = allowances.into_iter().filter_map(|(it, differs)| differs.then_some(Setting::Allowance(it)));
        changed.map(|(name, _)| Setting::Param(name)).chain(allowances).collect()
    }

    /// The parameters that another algorithm of the same model has too.
    pub fn handed_down(&self, model: Model, algorithm: &Algorithm) -> impl Iterator<Item = (String, String)> {
        let same_model = self.rules.model == model;
        self.parameters.spelt().filter(move |(name, value)| {
            same_model && algorithm.params.iter().any(|param| param.name == name && param.parse(value).is_ok())
        })
    }

    /// Each setting by the name that the command line knows it by.
    pub fn spelt(&self) -> Vec<(String, String)> {
        let Budget { time, iterations, seed, threads } = self.budget;
        let mut settings = vec![("algorithm".to_owned(), self.algorithm.clone())];
        settings.extend(self.rules.settings().map(|(key, value)| (key.to_owned(), value)));
        settings.extend(time.map(|seconds| ("time".into(), format!("{seconds} s"))));
        settings.extend(iterations.map(|count| ("iterations".into(), count.to_string())));
        settings.extend([("seed".into(), seed.to_string()), ("threads".into(), threads.to_string())]);
        settings.extend(self.parameters.spelt());
        settings
    }
}
