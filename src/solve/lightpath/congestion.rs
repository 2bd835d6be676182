//! Counting bounds on the number of wavelengths: no plan has fewer than its busiest arc has lightpaths.

use std::collections::BTreeMap;

use super::bound::usable_capacity;
use crate::domain::{NodeIx, Problem};

/// About how many steps the search for a tight cut may take.
const EFFORT: usize = 5_000_000;

/// Three measures of traffic, each of which fills a lightpath when it reaches the capacity: its volume, its requests
/// of over half a wavelength, and the lightpaths that it needs because it may take only one hop.
type Need = [i128; 3];

struct Map {
    capacity: i128,
    duplex: bool,
    /// Per node, the far end of each link.
    neighbours: Vec<Vec<usize>>,
    /// Per node: the other node of a pair, whether the traffic goes to it, and the need.
    traffic: Vec<Vec<(usize, bool, Need)>>,
}

/// No plan has fewer wavelengths.
pub fn fewest_wavelengths(problem: &Problem) -> u64 {
    let (map, network) = (Map::new(problem), problem.network());
    let (nodes, links) = (network.nodes().len(), network.links());
    let alone = (0..nodes).map(|node| map.tightest_cut(&[node]));
    // On a ring, the balls round its nodes and links are all the cuts there are.
    let centres =
        (0..nodes).map(|node| vec![node]).chain(links.iter().map(|link| vec![link.a.index(), link.b.index()]));
    let steps = nodes + 2 * links.len() + map.traffic.iter().map(Vec::len).sum::<usize>();
    let balls = centres.take(EFFORT / steps.max(1)).map(|centre| map.tightest_cut(&map.spread(centre).0));
    alone.chain(balls).fold(map.by_distance(), u64::max)
}

impl Map {
    fn new(problem: &Problem) -> Self {
        let (capacity, duplex, network) = (usable_capacity(problem).max(1), problem.rules().duplex, problem.network());
        let mut pairs: BTreeMap<(NodeIx, NodeIx), [u64; 3]> = BTreeMap::new();
        for demand in problem.demands() {
            let (a, b) = (demand.source, demand.target);
            let [volume, large, single_hop] = pairs.entry(if duplex && a > b { (b, a) } else { (a, b) }).or_default();
            *volume += demand.volume();
            *large += if 2 * demand.rate.bps() > capacity { demand.count.into() } else { 0 };
            *single_hop += if demand.allows_hops(2) { 0 } else { demand.volume() };
        }
        let nodes = network.nodes().len();
        let (mut neighbours, mut traffic) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        for link in network.links() {
            neighbours[link.a.index()].push(link.b.index());
            neighbours[link.b.index()].push(link.a.index());
        }
        for ((source, target), [volume, large, single_hop]) in pairs {
            let whole = |lightpaths: u64| i128::from(lightpaths) * i128::from(capacity);
            let need = [volume.into(), whole(large), whole(single_hop.div_ceil(capacity))];
            traffic[source.index()].push((target.index(), true, need));
            traffic[target.index()].push((source.index(), false, need));
        }
        Self { capacity: capacity.into(), duplex, neighbours, traffic }
    }

    /// The wavelengths that so many arcs need to carry `need` between them.
    fn wavelengths(&self, need: Need, arcs: i128) -> u64 {
        let most = need.into_iter().fold(0, i128::max) as u128;
        if arcs == 0 { 0 } else { most.div_ceil((arcs * self.capacity) as u128) as u64 }
    }

    /// The nodes in the order of their distance from `centre`, and each node's distance in links.
    fn spread(&self, mut centre: Vec<usize>) -> (Vec<usize>, Vec<Option<u32>>) {
        let mut distances = vec![None; self.neighbours.len()];
        centre.iter().for_each(|&node| distances[node] = Some(0));
        let mut place = 0;
        while let Some(&node) = centre.get(place) {
            for &next in &self.neighbours[node] {
                if distances[next].is_none() {
                    distances[next] = distances[node].map(|distance| distance + 1);
                    centre.push(next);
                }
            }
            place += 1;
        }
        (centre, distances)
    }

    /// All arcs together carry each pair's traffic over at least its shortest path.
    fn by_distance(&self) -> u64 {
        let mut total = Need::default();
        for (source, pairs) in self.traffic.iter().enumerate().filter(|(_, pairs)| !pairs.is_empty()) {
            let distances = self.spread(vec![source]).1;
            for &(target, _, need) in pairs.iter().filter(|pair| pair.1) {
                add(&mut total, need, distances[target].unwrap_or(0).into());
            }
        }
        let arcs = self.neighbours.iter().map(Vec::len).sum::<usize>() / if self.duplex { 2 } else { 1 };
        self.wavelengths(total, arcs as i128)
    }

    /// The links that leave a set of nodes carry all its traffic with the rest. The sets are the prefixes of `order`.
    fn tightest_cut(&self, order: &[usize]) -> u64 {
        let mut inside = vec![false; self.neighbours.len()];
        let (mut links, mut crossing, mut best) = (0, [Need::default(); 2], 0);
        for &node in order {
            inside[node] = true;
            links += self.neighbours[node].iter().map(|&other| if inside[other] { -1 } else { 1 }).sum::<i128>();
            for &(other, outward, need) in &self.traffic[node] {
                let direction = usize::from(!self.duplex && outward != inside[other]);
                add(&mut crossing[direction], need, if inside[other] { -1 } else { 1 });
            }
            best = crossing.iter().map(|&need| self.wavelengths(need, links)).fold(best, u64::max);
        }
        best
    }
}

fn add(total: &mut Need, need: Need, times: i128) {
    total.iter_mut().zip(need).for_each(|(total, need)| *total += need * times);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::problem;

    fn bound(links: &str, rows: &str, rules: &str) -> u64 {
        fewest_wavelengths(&problem(links, &format!("source,target,rate,count\n{rows}"), rules))
    }

    #[test]
    fn a_bridge_carries_all_that_crosses_it_in_each_direction() {
        let (links, rows) = ("A-B B-C C-A C-D D-E E-F F-D", "A,E,10,15\nB,F,10,15\nF,A,10,10");
        assert_eq!([bound(links, rows, ""), bound(links, rows, "duplex=true")], [3, 4]);
    }

    #[test]
    fn large_requests_and_single_hops_do_not_share() {
        assert_eq!(bound("A-B", "A,B,51,3\nA,B,1,1", ""), 3);
        let rows = "A,B,1,1\nA,C,1,1\nA,D,1,1";
        assert_eq!([bound("A-B B-C C-D", rows, "max_hops=1"), bound("A-B B-C C-D", rows, "")], [3, 1]);
    }
}
