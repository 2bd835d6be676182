//! Counting bounds on the number of wavelengths: no plan has fewer than its busiest arc has lightpaths.

use std::collections::BTreeMap;

use super::pairs;
use crate::domain::{NodeIx, Problem};
use crate::solve::bundle::usable_capacity;

/// About how many steps the search for a tight cut may take.
const EFFORT: usize = 5_000_000;

/// Three measures of traffic, each of which fills a lightpath when it reaches the capacity: its volume, its requests
/// of over half a wavelength, and the lightpaths that it needs because it may take only one hop.
/// A fourth counts the node pairs that may take two hops at most.
type Need = [i128; 4];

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
    alone.chain(balls).fold(map.by_distance().max(map.by_degree(problem)), u64::max)
}

impl Map {
    fn new(problem: &Problem) -> Self {
        let (capacity, duplex, network) =
            (usable_capacity(problem, problem.rules().capacity).max(1), problem.rules().duplex, problem.network());
        let mut pairs: BTreeMap<(NodeIx, NodeIx), [u64; 4]> = BTreeMap::new();
        for demand in problem.demands() {
            let [volume, large, single_hop, two_hops] =
                pairs.entry(pairs::ends(problem, demand.source, demand.target)).or_default();
            let chains = 1 + u64::from(demand.is_protected());
            *volume += chains * demand.volume();
            *large += if 2 * demand.rate.bps() > capacity { chains * u64::from(demand.count) } else { 0 };
            *single_hop += if demand.allows_hops(2) { 0 } else { chains * demand.volume() };
            *two_hops |= u64::from(!demand.allows_hops(3));
        }
        let nodes = network.nodes().len();
        let (mut neighbours, mut traffic) = (vec![Vec::new(); nodes], vec![Vec::new(); nodes]);
        for link in network.links() {
            neighbours[link.a.index()].push(link.b.index());
            neighbours[link.b.index()].push(link.a.index());
        }
        for ((source, target), [volume, large, single_hop, two_hops]) in pairs {
            let whole = |lightpaths: u64| i128::from(lightpaths) * i128::from(capacity);
            let need = [volume.into(), whole(large), whole(single_hop.div_ceil(capacity)), two_hops.into()];
            traffic[source.index()].push((target.index(), true, need));
            traffic[target.index()].push((source.index(), false, need));
        }
        Self { capacity: capacity.into(), duplex, neighbours, traffic }
    }

    /// The wavelengths that so many arcs need to carry `need` between them.
    fn wavelengths(&self, need: Need, arcs: i128) -> u64 {
        let most = need.into_iter().take(3).fold(0, i128::max) as u128;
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

    /// The Moore bound: a node has a lightpath per link and wavelength at most, and so gets to only so many others in a
    /// few hops.
    fn by_degree(&self, problem: &Problem) -> u64 {
        let Some(hops) = problem.demands().iter().try_fold(0, |most, demand| Some(demand.max_hops?.max(most))) else {
            return 0;
        };
        let most_links = self.neighbours.iter().map(Vec::len).max().unwrap_or(0) as u64;
        let wavelengths = |(neighbours, traffic): (&Vec<usize>, &Vec<(usize, bool, Need)>)| {
            let partners = traffic.iter().filter(|(_, outward, _)| self.duplex || *outward).count() as u64;
            let gets_to_all = |wavelengths: &u64| {
                // A duplex lightpath by which a node is reached leads to nothing new.
                let onward = (most_links * wavelengths).saturating_sub(self.duplex.into());
                let levels = std::iter::successors(Some(neighbours.len() as u64 * wavelengths), |level| {
                    Some(level.saturating_mul(onward))
                });
                levels.take(hops.min(partners as u32) as usize).fold(0, u64::saturating_add) >= partners
            };
            (0..=partners).find(gets_to_all).unwrap_or(0)
        };
        self.neighbours.iter().zip(&self.traffic).map(wavelengths).max().unwrap_or(0)
    }

    /// The links that leave a set of nodes carry all its traffic with the rest. The sets are the prefixes of `order`.
    fn tightest_cut(&self, order: &[usize]) -> u64 {
        let mut inside = vec![false; self.neighbours.len()];
        let (mut links, mut crossing, mut best) = (0, [Need::default(); 2], 0);
        for (before, &node) in order.iter().enumerate() {
            inside[node] = true;
            links += self.neighbours[node].iter().map(|&other| if inside[other] { -1 } else { 1 }).sum::<i128>();
            for &(other, outward, need) in &self.traffic[node] {
                let direction = usize::from(!self.duplex && outward != inside[other]);
                add(&mut crossing[direction], need, if inside[other] { -1 } else { 1 });
            }
            let sides = [before + 1, inside.len() - before - 1].map(|nodes| nodes as i128);
            let covering = crossing.map(|need| [0, self.capacity * covering_lightpaths(sides, need[3]), 0, 0]);
            best = crossing.iter().chain(&covering).map(|&need| self.wavelengths(need, links)).fold(best, u64::max);
        }
        best
    }
}

/// The lightpaths across a cut with so many nodes on its sides, if so many pairs must cross it in two hops. One of those
/// hops crosses, and it starts or ends where the pair does, so the nodes at which none does have no such traffic.
fn covering_lightpaths([inside, outside]: [i128; 2], pairs: i128) -> i128 {
    let covers = |lightpaths: &i128| inside * outside - (inside - lightpaths) * (outside - lightpaths) >= pairs;
    // The root of that quadratic, which rounding may have put one too high.
    let sum = (inside + outside) as f64;
    let root = ((sum - (sum * sum - 4.0 * pairs as f64).max(0.0).sqrt()) / 2.0) as i128;
    ((root - 1).max(0)..=inside.min(outside)).find(covers).unwrap_or(0)
}

fn add(total: &mut Need, need: Need, times: i128) {
    total.iter_mut().zip(need).for_each(|(total, need)| *total += need * times);
}
