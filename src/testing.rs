//! Small problems for tests.

use std::sync::Arc;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::audit::{self, Audited};
use crate::domain::{DemandRow, DemandSet, InputResult, Length, Link, Model, Network, NodeIx, Problem, Rate, Rules};
use crate::formats::{Document, Volumes, Warnings, read_demands};
use crate::solve::{self, Budget, Monitor, Params, Progress};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Links `L1`, `L2`, ... from words such as `A-B`, `A-B:80` (km) and `A-B:80:4` (wavelengths).
pub fn network(links: &str) -> Network {
    let mut network = Network::default();
    for (number, word) in (1..).zip(links.split_whitespace()) {
        let mut parts = word.split(['-', ':']);
        let [a, b] = [(); 2].map(|()| network.ensure_node(parts.next().unwrap()).unwrap());
        let (km, wavelengths) =
            (parts.next().map(|km| km.parse().unwrap()), parts.next().map(|count| count.parse().unwrap()));
        network.add_link(Link { id: format!("L{number}"), a, b, km, wavelengths }).unwrap();
    }
    network
}

fn settings(words: &str) -> impl Iterator<Item = (&str, &str)> {
    words.split_whitespace().map(|word| word.split_once('=').unwrap())
}

/// `demands` is CSV, and `rules` is words such as `max_hops=2`.
pub fn try_problem(links: &str, demands: &str, rules: &str) -> InputResult<Arc<Problem>> {
    let warnings = &mut Warnings::default();
    let demands = read_demands(&[Document::parse("demands", demands, warnings)?], None, Volumes::default(), warnings)?;
    let mut chosen = Rules::default();
    settings(rules).try_for_each(|(key, value)| chosen.set(key, value))?;
    Problem::new(network(links).into(), demands.unwrap().into(), chosen).map(Arc::new)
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
    let given = settings(params).map(|(key, value)| (key.to_owned(), value.to_owned()));
    let params = Params::resolve(algorithm.name, algorithm.params, given).unwrap();
    algorithm.check(problem, &params).unwrap();
    let plan = audit::verify(problem.clone(), algorithm.run(problem, &params, monitor).unwrap()).unwrap();
    let (progress, _) = monitor.collect(true);
    plan.check_claims(progress.best, progress.bound).unwrap();
    if let Some(checkpoint) = monitor.take_checkpoint() {
        audit::verify(problem.clone(), checkpoint).unwrap();
    }
    (plan, progress)
}

pub fn solved(problem: &Arc<Problem>, algorithm: &str, params: &str) -> Audited {
    solve_with(problem, algorithm, params, &monitor(200, 1)).0
}

/// Up to seven nodes, mostly but not always joined, with parallel links and some links' own wavelength limits.
pub fn any_network() -> impl Strategy<Value = Network> {
    let fibre = || (1..100u64, prop::option::weighted(0.15, 0..4u32));
    let tree = prop::collection::vec((any::<prop::sample::Index>(), fibre(), prop::bool::weighted(0.97)), 2..7);
    (tree, prop::collection::vec((0..7usize, 0..7usize, fibre()), 0..6)).prop_map(|(tree, extra)| {
        let mut network = Network::default();
        let nodes: Vec<NodeIx> =
            (0..=tree.len()).map(|node| network.ensure_node(&format!("N{node}")).unwrap()).collect();
        let branches = tree.into_iter().enumerate().filter(|(_, (.., kept))| *kept);
        let branches = branches.map(|(node, (parent, fibre, _))| (node + 1, parent.index(node + 1), fibre));
        for (number, (a, b, (km, wavelengths))) in branches.chain(extra).enumerate() {
            let (a, b) = (nodes[a % nodes.len()], nodes[b % nodes.len()]);
            if a != b {
                network
                    .add_link(Link { id: format!("L{number}"), a, b, km: Some(Length::km(km)), wavelengths })
                    .unwrap();
            }
        }
        network
    })
}

/// A random walk without loops, of at least one link if the node has any.
fn walk(network: &Network, from: NodeIx, turns: &[usize]) -> Vec<NodeIx> {
    let mut route = vec![from];
    for turn in turns {
        let onward = network.links().iter().filter_map(|link| link.across(route[route.len() - 1]));
        let onward: Vec<NodeIx> = onward.filter(|node| !route.contains(node)).collect();
        route.extend(onward.get(turn % onward.len().max(1)));
    }
    route
}

/// A small problem that mixes every rule that the model has.
pub fn any_problem(model: Model) -> impl Strategy<Value = Arc<Problem>> {
    let limit = |most: u32| prop_oneof![Just(0), 1..=most];
    let layers = prop::collection::vec((1..5u32, 0..20u32, 0..5u32), 1..4);
    let rules = (limit(6), limit(4), any::<[bool; 3]>(), prop_oneof![2 => Just(0), 1 => 60..200u32], 0..7u32, layers);
    let rate = prop_oneof![prop::sample::select(vec![10, 25, 40, 100]), 1..130u64];
    let pin = prop::option::weighted(0.2, prop::collection::vec(0..6usize, 1..5));
    let demand = (0..7usize, 1..7usize, rate, 1..4u32, prop::option::weighted(0.2, 0..4u32), pin, (0..8i64, 1..6i64));
    (any_network(), rules, prop::collection::vec(demand, 1..14)).prop_map(move |(network, rules, rows)| {
        let (wavelengths, max_hops, [duplex, strict, rearrange], reach, kappa, layers) = rules;
        let layers: Vec<_> =
            layers.iter().enumerate().map(|(n, (size, alpha, beta))| format!("l{n}:{size}:{alpha}:{beta}")).collect();
        let own = match model {
            Model::Ports | Model::Wavelengths => {
                format!("duplex={duplex} continuity={}", if strict { "request" } else { "lightpath" })
            }
            Model::Layers => format!("duplex={duplex} layers={} wavelengths={}", layers.join(","), wavelengths * 16),
            Model::Scheduled => format!("kappa={kappa} rearrange={rearrange}"),
        };
        let mut chosen = Rules::default();
        let words = format!("model={model} wavelengths={wavelengths} max_hops={max_hops} reach_km={reach} {own}");
        settings(&words).for_each(|(key, value)| chosen.set(key, value).unwrap());

        let (mut demands, nodes) = (DemandSet::default(), network.nodes().len());
        let name = |node: NodeIx| network[node].name.clone();
        for (source, offset, rate, count, max_hops, pin, (start, length)) in rows {
            let source = NodeIx::new(source % nodes);
            let route =
                pin.map(|turns| walk(&network, source, &turns)).filter(|route| route.len() > 1).unwrap_or_default();
            let target =
                route.last().copied().unwrap_or(NodeIx::new((source.index() + 1 + offset % (nodes - 1)) % nodes));
            let timed = model == Model::Scheduled;
            let (start, end) = (timed.then_some(start), timed.then_some(start + length));
            let row = DemandRow::new(&name(source), &name(target), Rate::gbps(rate), count);
            demands
                .add(DemandRow { max_hops, route: route.into_iter().map(name).collect(), start, end, ..row })
                .unwrap();
        }
        Arc::new(Problem::new(network.into(), demands.into(), chosen).unwrap())
    })
}
