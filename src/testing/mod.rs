//! Small problems for tests.

pub mod equipment;
mod random;
mod reading;

use std::sync::Arc;
use std::time::{Duration, Instant};

use proptest::test_runner::{Config, RngSeed};

pub use random::{any_change, any_problem, any_protection, any_route_rules};
pub use reading::{Reading, import, open_document, read_files, sample, sample_bytes, workbook, xlsx, zipped};

use crate::audit::{self, Audited};
use crate::domain::{InputResult, Link, MaxMoves, Network, Problem, Rules};
use crate::formats::records::PlanRecord;
use crate::formats::{Document, InputOptions, Warnings, read_demands};
use crate::solve::{self, Budget, Monitor, Params, Progress};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Links `L1`, `L2`, ... from words such as `A-B`, `A-B:80` (km), `A-B:80:4` (wavelengths) and
/// `A-B:80@duct@bridge` (risk groups).
pub fn network(links: &str) -> Network {
    let mut network = Network::default();
    for (number, word) in (1..).zip(links.split_whitespace()) {
        let (word, risks) = word.split_once('@').unwrap_or((word, ""));
        let risks = risks.replace('@', " ").parse().unwrap();
        let mut parts = word.split(['-', ':']);
        let [a, b] = [(); 2].map(|()| network.ensure_node(parts.next().unwrap()).unwrap());
        let (km, wavelengths) =
            (parts.next().map(|km| km.parse().unwrap()), parts.next().map(|count| count.parse().unwrap()));
        network.add_link(Link { wavelengths, risks, ..Link::new(format!("L{number}"), a, b, km) }).unwrap();
    }
    network
}

/// Names and values, from words such as `max_hops=2`.
pub fn settings(words: &str) -> impl Iterator<Item = (String, String)> {
    words.split_whitespace().map(|word| word.split_once('=').unwrap()).map(|(key, value)| (key.into(), value.into()))
}

pub fn rules_of(words: &str) -> InputResult<Rules> {
    let mut rules = Rules::default();
    settings(words).try_for_each(|(key, value)| rules.set(&key, &value)).map(|()| rules)
}

/// `demands` is CSV, and `rules` is words such as `max_hops=2`.
pub fn try_problem(links: &str, demands: &str, rules: &str) -> InputResult<Arc<Problem>> {
    let warnings = &mut Warnings::default();
    let demands =
        read_demands(&[Document::parse("demands", demands, warnings)?], None, InputOptions::default(), warnings)?;
    Problem::new(network(links).into(), demands.unwrap().into(), rules_of(rules)?).map(Arc::new)
}

pub fn problem(links: &str, demands: &str, rules: &str) -> Arc<Problem> {
    try_problem(links, demands, rules).unwrap()
}

/// A monitor with no clock to race.
pub fn monitor(iterations: u64, seed: u64) -> Monitor {
    Monitor::new(Budget { time: None, iterations: Some(iterations), seed, threads: 1 }, Instant::now(), Duration::ZERO)
}

/// Runs an algorithm with parameters such as `paths=2`, and holds its plan and its claims to the audit.
pub fn solve_with(problem: &Arc<Problem>, algorithm: &str, params: &str, monitor: &Monitor) -> (Audited, Progress) {
    let algorithm = solve::find(problem.rules().model, Some(algorithm)).unwrap();
    let params = Params::resolve(algorithm.name, algorithm.params, settings(params)).unwrap();
    algorithm.check(problem, &params).unwrap();
    let plan = audit::verify(problem.clone(), algorithm.run(problem, &params, monitor).unwrap()).unwrap();
    let progress = monitor.collect(true).0.ended_with(monitor.figures());
    plan.check_claims(progress.best, progress.bound).unwrap();
    if let Some(checkpoint) = monitor.take_checkpoint() {
        audit::verify(problem.clone(), checkpoint.plan).unwrap();
    }
    (plan, progress)
}

/// The value of one of the algorithm's own figures.
#[track_caller]
pub fn own_figure(progress: &Progress, key: &str) -> String {
    progress.figures.iter().find(|figure| figure.key == key).expect(key).value.to_string()
}

pub fn solved(problem: &Arc<Problem>, algorithm: &str, params: &str) -> Audited {
    solve_with(problem, algorithm, params, &monitor(200, 1)).0
}

/// A plan by the first of the model's algorithms that takes the problem.
pub fn solved_somehow(problem: &Arc<Problem>) -> Audited {
    let mut able =
        solve::algorithms_of(problem.rules().model).filter(|it| it.check(problem, &Params::default()).is_ok());
    solved(problem, able.next().unwrap().name, "")
}

pub fn built_on(problem: &Problem, base: &Audited, max_moves: MaxMoves) -> InputResult<Arc<Problem>> {
    let made_on = (base.problem().network(), base.problem().rules());
    PlanRecord::of(base.problem(), base.plan()).make_base_of(made_on, problem.clone(), max_moves).map(Arc::new)
}
