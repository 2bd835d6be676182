//! Parameters and budgets that cannot act on a problem. They are accepted, with a warning.

use std::fmt;

use super::{Algorithm, Params};
use crate::domain::Problem;
use crate::routing::{Metric, Router};

/// A limit or a resource that only some algorithms have a use for. All keep to the time.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Allowance {
    Iterations,
    Seed,
    Threads,
    /// Moves of live requests, beyond those that are forced.
    Moves,
}

impl Allowance {
    pub const ALL: &[Self] = &[Self::Iterations, Self::Seed, Self::Threads, Self::Moves];

    pub fn option(self) -> &'static str {
        match self {
            Self::Iterations => "--iterations",
            Self::Seed => "--seed",
            Self::Threads => "--threads",
            Self::Moves => "--max-moves",
        }
    }
}

/// Something that a user can set for an algorithm.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Setting {
    Allowance(Allowance),
    Param(String),
}

impl fmt::Display for Setting {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Allowance(allowance) => f.write_str(allowance.option()),
            Self::Param(name) => write!(f, "the parameter {name}"),
        }
    }
}

impl Algorithm {
    /// A warning, if the setting cannot change what this algorithm does with the problem.
    pub fn no_effect(&self, setting: &Setting, problem: &Problem, params: &Params) -> Option<String> {
        let reason = match setting {
            Setting::Param(name) => {
                (self.params.iter().find(|param| param.name == name)?.why_no_effect)(problem, params)?
            }
            Setting::Allowance(allowance) if self.uses.contains(allowance) => return None,
            Setting::Allowance(Allowance::Iterations) => "it counts none; only --time limits it",
            Setting::Allowance(Allowance::Seed) => "it makes no random choice",
            Setting::Allowance(Allowance::Threads) => "it works on one thread",
            // The limit lets the forced moves through. Those of a base that is still to be planned are not known.
            Setting::Allowance(Allowance::Moves) => {
                let is_spare = problem.base().is_none_or(|base| base.spare_moves() > 0);
                let moves =
                    "makes only the moves that are forced, so a higher --max-moves has no effect; search uses it";
                return is_spare.then(|| format!("{} {moves}", self.name));
            }
        };
        Some(format!("{setting} has no effect on {}, as {reason}", self.name))
    }
}

/// Whether every plan must take each demand over the same links.
pub fn routes_are_fixed(problem: &Problem) -> bool {
    let router = Router::new(problem, Metric::Links);
    let one_link = |step: &[_]| router.neighbours(step[0]).filter(|&(_, next)| next == step[1]).count() == 1;
    problem.demands().iter().all(|demand| demand.route.as_ref().is_some_and(|route| route.windows(2).all(one_link)))
}

/// Why a number of paths to choose from would not matter.
pub fn if_routes_are_fixed(problem: &Problem, _: &Params) -> Option<&'static str> {
    routes_are_fixed(problem).then_some("every route is pinned")
}

/// Why a remedy for full links would not matter.
pub fn if_links_never_fill(problem: &Problem, _: &Params) -> Option<&'static str> {
    let unlimited = problem.network().link_indices().all(|link| problem.wavelengths(link).is_none());
    unlimited.then_some("no link has a limit on its wavelengths")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::domain::Model;
    use crate::solve::{Budget, Monitor, algorithms_of, find};
    use crate::testing::{any_problem, monitor, problem, seeded, settings, solve_with};

    fn warning(problem: &Problem, algorithm: &Algorithm, words: &str) -> Option<String> {
        let params = Params::resolve(algorithm.name, algorithm.params, settings(words)).unwrap();
        algorithm.no_effect(&Setting::Param(settings(words).next().unwrap().0), problem, &params)
    }

    #[test]
    fn a_parameter_is_warned_of_only_where_it_cannot_act() {
        const LAYERS: &str = "model=layers layers=band:8:100:1";
        let free = "count\nA,C,10,3";
        // The demands, the rules, the algorithm, and the parameter with any others.
        let case = |(rows, rules, name, words): (&str, &str, &str, &str)| {
            let problem = problem("A-B B-C A-C", &format!("source,target,rate,{rows}"), rules);
            warning(&problem, find(problem.rules().model, Some(name)).unwrap(), words)
        };
        let (pinned, full, timed) = ("route\nA,C,10,A>B>C", "count\nA,C,10,13", "start,end\nA,C,10,0,1");
        for (idle, acting) in [
            ((pinned, "", "direct", "paths=2"), (free, "", "direct", "paths=2")),
            ((free, "", "greedy", "beta=2"), (free, "wavelengths=4", "greedy", "beta=2")),
            ((pinned, "", "greedy", "aggregation=none"), (free, "", "greedy", "aggregation=none")),
            ((free, "", "tabu", "tabu_tunnels=2"), (full, "", "tabu", "tabu_tunnels=2")),
            ((full, "", "tabu", "iter_tunnels=2 aggregation=none"), (full, "", "tabu", "iter_tunnels=2")),
            ((free, "max_hops=1", "tabu", "reroute=bypass"), (free, "max_hops=2", "tabu", "reroute=bypass")),
            ((free, "", "tabu", "iter_stall=400"), (free, "", "tabu", "iter_stall=399")),
            ((free, "", "colgen", "backtracks=1"), (free, "wavelengths=4", "colgen", "backtracks=1")),
            ((free, LAYERS, "greedy", "fill=0.3"), (free, LAYERS, "greedy", "fill=0.3 grade=min-fill")),
            ((free, LAYERS, "ilp", "splits=3"), (free, LAYERS, "ilp", "splits=2")),
            ((free, LAYERS, "ilp", "split_weight=1"), (free, LAYERS, "ilp", "split_weight=2")),
            ((free, LAYERS, "ilp", "min_grade=9 keep=0"), (free, LAYERS, "ilp", "min_grade=9")),
            (
                (timed, "model=scheduled", "iterative-greedy", "l1=5 n1=0"),
                (timed, "model=scheduled", "iterative-greedy", "l1=5"),
            ),
        ] {
            assert!(case(idle).is_some_and(|warning| warning.contains("has no effect on")), "{idle:?}");
            assert_eq!(case(acting), None, "{acting:?}");
        }
    }

    proptest! {
        #![proptest_config(seeded(150))]
        #[test]
        fn what_is_said_to_have_no_effect_has_none(
            problem in prop::sample::select(Model::ALL).prop_flat_map(any_problem),
            die in any::<usize>(),
        ) {
            let able = algorithms_of(problem.rules().model).filter(|it| it.check(&problem, &Params::default()).is_ok());
            for algorithm in able.filter(|algorithm| algorithm.uses != Allowance::ALL) {
                let plan = |words: &str, monitor| solve_with(&problem, algorithm.name, words, &monitor).0.plan().clone();
                let usual = plan("", monitor(20, 1));
                let other = |allowance, used, unused| if algorithm.uses.contains(&allowance) { used } else { unused };
                let budget = Budget {
                    time: None,
                    iterations: Some(other(Allowance::Iterations, 20, 0)),
                    seed: other(Allowance::Seed, 1, 2),
                    threads: 1,
                };
                let mut words = String::new();
                for param in algorithm.params {
                    let values = if param.choices().is_empty() { &["1", "7", "500"] } else { param.choices() };
                    let word = format!("{}={} ", param.name, values[die % values.len()]);
                    if param.parse(values[die % values.len()]).is_ok()
                        && warning(&problem, algorithm, &word).is_some()
                        && warning(&problem, algorithm, &format!("{}={}", param.name, param.default_value())).is_some()
                    {
                        words += &word;
                    }
                }
                let changed = plan(&words, Monitor::new(budget, std::time::Instant::now(), std::time::Duration::ZERO));
                prop_assert_eq!(&changed, &usual, "{} {}", algorithm.name, words);
            }
        }
    }
}
