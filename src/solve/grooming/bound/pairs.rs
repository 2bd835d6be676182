//! The traffic of each node pair as the bounds see it, and the part of a base that cannot be wished away.

use std::collections::{BTreeMap, HashMap};

use crate::domain::{DemandIx, Flow, NodeIx, PipeId, Problem, Protection};

/// Amounts are in bits per second.
#[derive(Debug, Clone, Default)]
pub struct PairTraffic {
    /// Summed over chains, so that a request with a dedicated backup counts twice.
    pub volume: u64,
    /// What one lightpath can take of that: no request's two chains share one.
    pub on_one: u64,
    /// What may take only one hop.
    pub single_hop: u64,
    pub allows_three_hops: bool,
    /// Whether any chain is exempt from the limit on stretch.
    pub may_stretch: bool,
}

/// A pair's two ends; under `duplex` its two directions are one.
pub fn ends(problem: &Problem, a: NodeIx, b: NodeIx) -> (NodeIx, NodeIx) {
    if problem.rules().duplex && a > b { (b, a) } else { (a, b) }
}

/// The pairs that have any of the requests that `count` counts.
pub fn traffic(problem: &Problem, count: impl Fn(DemandIx) -> u32) -> BTreeMap<(NodeIx, NodeIx), PairTraffic> {
    let (mut pairs, mut is_live) = (BTreeMap::<_, PairTraffic>::new(), vec![false; problem.demands().len()]);
    problem.base().iter().flat_map(|base| &base.installed.flows).for_each(|flow| is_live[flow.demand.index()] = true);
    for (index, demand) in problem.demand_indices().zip(problem.demands()).filter(|&(index, _)| count(index) > 0) {
        let pair = pairs.entry(ends(problem, demand.source, demand.target)).or_default();
        let once = demand.rate.bps() * u64::from(count(index));
        let volume = if demand.protection == Protection::Dedicated { 2 * once } else { once };
        pair.volume += volume;
        pair.on_one += once;
        pair.single_hop += if demand.allows_hops(2) { 0 } else { volume };
        pair.allows_three_hops |= demand.allows_hops(3);
        pair.may_stretch |=
            demand.protection == Protection::Dedicated || demand.route.is_some() || is_live[index.index()];
    }
    pairs
}

/// The flows of a base of which each request that is not there costs a move.
///
/// Of a demand that has shrunk, any requests may be the ones that left, so a chain keeps only what the rest cannot.
pub fn anchored_flows(problem: &Problem) -> Vec<Flow> {
    let Some(base) = problem.base() else { return Vec::new() };
    let mut before = vec![0u64; problem.demands().len()];
    base.installed.flows.iter().for_each(|flow| before[flow.demand.index()] += u64::from(flow.count));
    let anchored = |flow: &Flow| {
        let departed = before[flow.demand.index()].saturating_sub(problem[flow.demand].count.into());
        let count = u64::from(flow.count).saturating_sub(departed) as u32;
        (count > 0).then(|| Flow { count, ..flow.clone() })
    };
    base.kept.flows.iter().filter_map(anchored).collect()
}

/// The chains of a flow that take room whatever else rides there, and pay for their transit.
pub fn paid_chains<'a>(problem: &Problem, flow: &'a Flow) -> [&'a [PipeId]; 2] {
    [&flow.pipes, if problem[flow.demand].protection == Protection::Shared { &[] } else { &flow.backup }]
}

/// Per pipe that some of the flows ride: their requests, and their bits per second without the shared backups.
pub fn riders(problem: &Problem, flows: &[Flow]) -> HashMap<PipeId, (u64, u64)> {
    let mut riders: HashMap<PipeId, (u64, u64)> = HashMap::new();
    for flow in flows {
        let count = u64::from(flow.count);
        flow.pipes.iter().chain(&flow.backup).for_each(|&pipe| riders.entry(pipe).or_default().0 += count);
        for &pipe in paid_chains(problem, flow).into_iter().flatten() {
            riders.entry(pipe).or_default().1 += count * problem[flow.demand].rate.bps();
        }
    }
    riders
}
