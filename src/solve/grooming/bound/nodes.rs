//! Bounds on price from what each node needs, and from joining them all.

use petgraph::unionfind::UnionFind;

use crate::domain::{DemandIx, Problem, Protection};
use crate::solve::grooming::mixes::{Mix, cheapest_mixes};

/// A node with more traffic than so many mixes hold buys its capacity by the bit.
const MOST_MIXES: usize = 10_000;

/// The traffic that starts at a node, or ends there.
#[derive(Clone, Copy, Default)]
pub struct Own {
    /// Bits per second, with the dedicated backups and the reserve for the shared ones.
    pub volume: u64,
    /// Lightpaths: one for each request that is too large to share any, and two if there is a backup.
    pub lightpaths: u64,
}

/// Per node, the least that its lightpaths reserve for shared backups that it sends and that it receives, of the requests
/// that `count` counts. The reserve on one of its links is of no use when that link fails, so with `d` links it is at
/// least 1 / (`d` − 1) of that traffic.
pub fn reserves(problem: &Problem, count: impl Fn(DemandIx) -> u32) -> Vec<[u64; 2]> {
    let nodes = problem.network().nodes().len();
    let (mut shared, mut links) = (vec![[0; 2]; nodes], vec![0u64; nodes]);
    problem.network().links().iter().flat_map(|link| [link.a, link.b]).for_each(|end| links[end.index()] += 1);
    for (index, demand) in problem.demand_indices().zip(problem.demands()) {
        for (node, side) in [(demand.source, 0), (demand.target, usize::from(!problem.rules().duplex))] {
            let requests = if demand.protection == Protection::Shared { count(index) } else { 0 };
            shared[node.index()][side] += demand.rate.bps() * u64::from(requests);
        }
    }
    shared.into_iter().zip(links).map(|(sides, links)| sides.map(|volume| volume / (links.max(2) - 1))).collect()
}

/// Per node, what it sends and what it receives. Under `duplex` the first holds both.
pub fn own_traffic(problem: &Problem, capacity: u64) -> Vec<[Own; 2]> {
    let reserved = |sides: [u64; 2]| sides.map(|volume| (Own { volume, lightpaths: 0 }, 0));
    let mut nodes: Vec<_> = reserves(problem, |demand| problem[demand].count).into_iter().map(reserved).collect();
    for demand in problem.demands() {
        let chains = 1 + u64::from(demand.protection == Protection::Dedicated);
        for (node, side) in [(demand.source, 0), (demand.target, usize::from(!problem.rules().duplex))] {
            let (own, large) = &mut nodes[node.index()][side];
            *large += if 2 * demand.rate.bps() > capacity { chains * u64::from(demand.count) } else { 0 };
            *own = Own {
                volume: own.volume + chains * demand.volume(),
                lightpaths: own.lightpaths.max(1 + u64::from(demand.is_protected())).max(*large),
            };
        }
    }
    nodes.into_iter().map(|sides| sides.map(|(own, _)| own)).collect()
}

/// `offers` are the lightpaths that there are, at their least price.
pub fn least_price(problem: &Problem, offers: &[Mix]) -> f64 {
    let (Some(largest), Some(cheapest)) =
        (offers.iter().map(|it| it.capacity).max(), offers.iter().map(|it| it.price).min())
    else {
        return 0.0;
    };
    let nodes = own_traffic(problem, largest);
    let most = nodes.iter().flatten().map(|own| own.volume).max().unwrap_or(0);
    let mixes: Vec<Mix> =
        cheapest_mixes(offers).take_while(|mix| mix.capacity < most + largest).take(MOST_MIXES).collect();
    let price = |own: &Own| {
        let mix = mixes.get(mixes.partition_point(|mix| mix.capacity < own.volume));
        let price = mix.map_or(own.volume as f64 * Mix::least_price_per_bit(offers), |mix| mix.price as f64);
        price.max(own.lightpaths as f64 * cheapest as f64)
    };
    let [sent, received] = [0, 1].map(|side| nodes.iter().map(|node| price(&node[side])).sum::<f64>());
    let at_nodes = if problem.rules().duplex { sent / 2.0 } else { sent.max(received) };
    at_nodes.max(spanning_forest(problem) as f64 * cheapest as f64)
}

/// The lightpaths that it takes to join all nodes that have traffic with each other.
fn spanning_forest(problem: &Problem) -> usize {
    let mut joined = UnionFind::new(problem.network().nodes().len());
    problem.demands().iter().filter(|demand| joined.union(demand.source.index(), demand.target.index())).count()
}
