//! Counting bounds on the number of lightpaths.

use std::collections::BTreeMap;

use crate::domain::Problem;

/// No plan has fewer lightpaths.
pub fn fewest_lightpaths(problem: &Problem) -> u64 {
    let capacity = usable_capacity(problem);
    by_pairs(problem, capacity).max(by_nodes(problem, capacity))
}

/// Loads are multiples of the rates' common divisor, so any capacity beyond the last multiple is lost.
pub fn usable_capacity(problem: &Problem) -> u64 {
    let divisor = problem.demands().iter().fold(0, |divisor, demand| gcd(divisor, demand.rate.bps())).max(1);
    problem.rules().capacity.bps() / divisor * divisor
}

pub fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// With n lightpaths, at most the n largest per-pair chunks go direct, and all else takes two hops or more. The
/// bound is the least n that has room for that.
fn by_pairs(problem: &Problem, capacity: u64) -> u64 {
    // Per pair: all its traffic, and the part that may take only one hop.
    let mut pairs: BTreeMap<_, (u64, u64)> = BTreeMap::new();
    for demand in problem.demands() {
        let (a, b) = (demand.source, demand.target);
        let pair = pairs.entry(if problem.rules().duplex { (a.min(b), a.max(b)) } else { (a, b) }).or_default();
        pair.0 += demand.volume();
        pair.1 += if demand.allows_hops(2) { 0 } else { demand.volume() };
    }
    let (mut lightpaths, mut shortfall, mut chunks) = (0, 0i128, Vec::new());
    for (traffic, single_hop) in pairs.into_values() {
        let certain = (traffic / capacity).max(single_hop.div_ceil(capacity));
        let rest = traffic.saturating_sub(certain * capacity);
        lightpaths += certain;
        shortfall += i128::from(traffic + rest) - i128::from(certain * capacity);
        chunks.push(rest);
    }
    chunks.sort_unstable();
    while shortfall > 0 {
        shortfall -= i128::from(capacity + chunks.pop().unwrap_or(0));
        lightpaths += 1;
    }
    lightpaths
}

/// Each node needs enough lightpaths for what it sends, and for what it receives.
fn by_nodes(problem: &Problem, capacity: u64) -> u64 {
    #[derive(Clone, Copy, Default)]
    struct Need {
        volume: u64,
        /// No two of these share a lightpath.
        over_half: u64,
    }
    let duplex = problem.rules().duplex;
    let mut needs = vec![[Need::default(); 2]; problem.network().nodes().len()];
    for demand in problem.demands() {
        for (node, side) in [(demand.source, 0), (demand.target, usize::from(!duplex))] {
            let need = &mut needs[node.index()][side];
            need.volume += demand.volume();
            need.over_half += if 2 * demand.rate.bps() > capacity { demand.count.into() } else { 0 };
        }
    }
    let ports = |side: usize| {
        needs.iter().map(|node| node[side].volume.div_ceil(capacity).max(node[side].over_half)).sum::<u64>()
    };
    if duplex { ports(0).div_ceil(2) } else { ports(0).max(ports(1)) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::problem;

    fn bound(rows: &str, rules: &str) -> u64 {
        fewest_lightpaths(&problem("A-B B-C", &format!("source,target,rate,count\n{rows}"), rules))
    }

    #[test]
    fn a_pair_without_its_own_lightpath_loads_two() {
        assert_eq!(bound("A,B,10,5\nB,C,10,5\nA,C,10,5", ""), 2);
        assert_eq!(bound("A,B,10,6\nB,C,10,5\nA,C,10,5", ""), 3);
    }

    #[test]
    fn one_hop_means_a_lightpath_per_pair() {
        assert_eq!(bound("A,B,1,1\nB,C,1,1\nA,C,1,1", "max_hops=1"), 3);
    }

    #[test]
    fn capacity_that_no_request_fits_does_not_count() {
        assert_eq!(bound("A,B,40,5", ""), 3);
        assert_eq!(bound("A,B,51,3\nA,B,1,1", ""), 3);
    }

    #[test]
    fn duplex_directions_share_a_lightpath() {
        assert_eq!([bound("A,B,10,5\nB,A,10,5", "duplex=true"), bound("A,B,10,5\nB,A,10,5", "")], [1, 2]);
    }
}
