use std::sync::Arc;

use proptest::prelude::*;

use super::{EXACT, HEURISTIC};
use crate::domain::{Cost, Problem};
use crate::solve::Params;
use crate::testing::{monitor, own_figure, problem, seeded, solve_with, solved};

const PAPER: &str = "model=wavelengths duplex=true";
const HEADER: &str = "source,target,rate,count,max_hops,route\n";

/// `tail` gives a link's length and limit.
fn links(nodes: usize, tail: impl Fn(usize) -> String) -> String {
    (0..nodes).map(|node| format!("N{node}-N{}{} ", (node + 1) % nodes, tail(node))).collect()
}

/// So many requests of 1G between every two nodes.
fn uniform(nodes: usize, requests: u32, rules: &str) -> Arc<Problem> {
    let rows = (0..nodes).flat_map(|b| (0..b).map(move |a| format!("N{a},N{b},1,{requests},,\n")));
    problem(
        &links(nodes, |_| String::new()),
        &(HEADER.to_owned() + &rows.collect::<String>()),
        &format!("{PAPER} {rules}"),
    )
}

/// The figure's own amounts are not in our copy; these need as many lightpaths and wavelengths.
#[test]
fn figure_1_grooms_six_lightpaths_on_three_wavelengths_into_four_on_two() {
    let rows = "source,target,rate,count\nA,B,1,6\nA,C,1,36\nA,D,1,6\nB,C,1,36\nB,D,1,48\nC,D,1,36";
    let problem = problem("A-B B-C C-D D-A", rows, &format!("{PAPER} capacity=48 max_hops=2"));
    let figures = |name, params| {
        let plan = solve_with(&problem, name, params, &monitor(10_000, 1)).0;
        (plan.plan().pipes.len(), plan.cost())
    };
    assert_eq!(figures("direct", ""), (6, Cost::whole(3)));
    assert_eq!(figures("ring", "").0, 4);
    assert_eq!(figures("ring-mip", "ports=true"), (4, Cost::whole(2)));
}

#[test]
fn without_grooming_the_optima_are_the_known_ones() {
    for (nodes, optimum) in [(4, 3), (5, 3), (6, 5), (7, 6)] {
        let (plan, progress) = solve_with(&uniform(nodes, 10, "max_hops=1"), "ring-mip", "", &monitor(10_000, 1));
        assert_eq!((plan.cost(), progress.bound), (Cost::whole(optimum), Some(Cost::whole(optimum))));
    }
}

#[test]
fn the_least_used_lightpath_is_split_over_two_detours() {
    let rows = "N0,N1,1,94,,\nN1,N2,1,94,,\nN2,N3,1,94,,\nN3,N0,1,94,,\nN0,N2,1,10,,";
    let problem = problem(&links(4, |_| String::new()), &format!("{HEADER}{rows}"), &format!("{PAPER} max_hops=2"));
    let plan = solved(&problem, "ring", "");
    let detoured: Vec<_> =
        plan.plan().flows.iter().filter(|flow| flow.pipes.len() == 2).map(|flow| flow.count).collect();
    assert_eq!((plan.plan().pipes.len(), detoured.iter().sum::<u32>(), detoured.len()), (4, 10, 2));
}

#[test]
fn parallel_lightpaths_are_balanced_over_both_directions() {
    let problem = problem(&links(5, |_| String::new()), &format!("{HEADER}N0,N1,100,6,,"), PAPER);
    assert_eq!(solved(&problem, "ring", "").cost(), Cost::whole(3));
}

#[test]
fn the_busiest_link_can_need_fewer_wavelengths_than_the_ring() {
    let rows = "N0,N2,100,1,,N0>N1>N2\nN1,N0,100,1,,N1>N2>N0\nN2,N1,100,1,,N2>N0>N1";
    let problem = problem(&links(3, |_| String::new()), &format!("{HEADER}{rows}"), &format!("{PAPER} max_hops=1"));
    let (plan, progress) = solve_with(&problem, "ring", "", &monitor(100, 1));
    assert_eq!(plan.cost(), Cost::whole(3));
    assert_eq!(own_figure(&progress, "busiest_link"), "2");
}

#[test]
fn what_is_not_a_ring_is_refused_with_the_reason() {
    for (links, rules, cause) in [
        ("A-B B-C", "", "node \"A\" has 1 link, not 2"),
        ("A-B B-C C-D D-A A-C", "", "node \"A\" has 3 links"),
        ("A-B B-C C-A D-E E-F F-D", "", "\"A\" and \"D\" are on separate rings"),
        ("A-B A-B", "", "fewer than 3 nodes"),
        ("A-B B-C C-A", "continuity=request", "set continuity=lightpath"),
    ] {
        let problem = problem(links, "source,target,rate\nA,B,1", &format!("{PAPER} {rules}"));
        for algorithm in [HEURISTIC, EXACT] {
            let error = algorithm.check(&problem, &Params::default()).unwrap_err();
            assert!(error.0.contains(cause), "{error}");
        }
    }
}

/// A search through every plan. It shares no code with the solvers: node `i` is place `i`, and link `i` follows it.
struct BruteForce<'a> {
    problem: &'a Problem,
    wavelengths: u32,
    lit: Vec<Lit>,
}

/// The ends, the links as bits, the direction, the wavelength and the load.
type Lit = ((usize, usize), u32, bool, u32, u64);

impl BruteForce<'_> {
    /// Whether `requests` can all be carried, if the first has so far stopped at `stops`.
    fn carry(&mut self, requests: &[&crate::domain::Demand], stops: &[usize]) -> bool {
        let Some(demand) = requests.first() else { return true };
        let (network, rules, nodes) =
            (self.problem.network(), self.problem.rules(), self.problem.network().nodes().len());
        let Some(&at) = stops.last() else { return self.carry(requests, &[demand.source.index()]) };
        if at == demand.target.index() {
            return self.carry(&requests[1..], &[]);
        }
        let onward = (0..nodes).filter(|to| !stops.contains(to) && demand.allows_hops(stops.len()));
        for (to, clockwise) in onward.flat_map(|to| [(to, true), (to, false)]) {
            let step = |node: &usize| (*node != to).then(|| (node + if clockwise { 1 } else { nodes - 1 }) % nodes);
            let passed: Vec<usize> = std::iter::successors(Some(at), step).collect();
            let on_pin = |step: &[usize]| {
                demand
                    .route
                    .as_ref()
                    .is_none_or(|pin| pin.windows(2).any(|own| [own[0].index(), own[1].index()] == step))
            };
            let links = || passed.windows(2).map(|step| crate::domain::LinkIx::new(step[usize::from(!clockwise)]));
            if !passed.windows(2).all(on_pin) || !rules.within_reach(links().map(|link| network[link].length()).sum()) {
                continue;
            }
            let (bits, side) = (links().map(|link| 1 << link.index()).sum(), clockwise || rules.duplex);
            let ends = if rules.duplex { (at.min(to), at.max(to)) } else { (at, to) };
            for wavelength in
                0..links().filter_map(|link| self.problem.wavelengths(link)).fold(self.wavelengths, u32::min)
            {
                let before = self.lit.clone();
                match self.lit.iter_mut().find(|other| other.1 & bits != 0 && (other.2, other.3) == (side, wavelength))
                {
                    None => self.lit.push((ends, bits, side, wavelength, demand.rate.bps())),
                    Some(same)
                        if (same.0, same.1) == (ends, bits) && same.4 + demand.rate.bps() <= rules.capacity.bps() =>
                    {
                        same.4 += demand.rate.bps();
                    }
                    Some(_) => continue,
                }
                if self.carry(requests, &[stops, &[to]].concat()) {
                    return true;
                }
                self.lit = before;
            }
        }
        false
    }
}

fn fewest_wavelengths(problem: &Problem) -> Option<Cost> {
    let requests: Vec<_> = problem.demands().iter().flat_map(|demand| vec![demand; demand.count as usize]).collect();
    let suffice = |&wavelengths: &u32| BruteForce { problem, wavelengths, lit: Vec::new() }.carry(&requests, &[]);
    (1..=3).find(suffice).map(|wavelengths| Cost::whole(wavelengths.into()))
}

/// A ring with every rule that the two methods honour, and `limit` wavelengths.
fn any_ring(most_nodes: usize, most_requests: u32, limit: u32) -> impl Strategy<Value = Arc<Problem>> {
    let rate = prop::sample::select(vec![20, 30, 45, 50, 60, 100]);
    let demand = (0..60usize, 0..60usize, rate, 1..3u32, 0..4u32, prop::option::weighted(0.2, any::<bool>()));
    let rules = (any::<bool>(), prop::sample::select(vec![0, 0, 15, 25]), prop::option::weighted(0.3, 1..3u32));
    (3..=most_nodes, rules, prop::collection::vec(demand, 3..=most_requests as usize)).prop_map(
        move |(nodes, rules, rows)| {
            let ((duplex, reach, narrow), mut csv, mut left) = (rules, HEADER.to_owned(), most_requests);
            for (source, offset, rate, count, hops, pin) in rows {
                let (source, length, count) = (source % nodes, 1 + offset % (nodes - 1), count.min(left));
                let node = |step: usize| {
                    format!("N{}", (source + if pin == Some(false) { nodes - step } else { step }) % nodes)
                };
                let route = pin.map(|_| (0..=length).map(node).collect::<Vec<_>>().join(">")).unwrap_or_default();
                if count > 0 {
                    csv += &format!("{},{},{rate},{count},{hops},{route}\n", node(0), node(length));
                }
                left -= count;
            }
            let tail = |link| narrow.filter(|_| link == 1).map_or(":10".into(), |limit| format!(":10:{limit}"));
            problem(
                &links(nodes, tail),
                &csv,
                &format!("model=wavelengths duplex={duplex} reach_km={reach} wavelengths={limit}"),
            )
        },
    )
}

proptest! {
    #![proptest_config(seeded(150))]
    #[test]
    fn the_exact_method_agrees_with_brute_force(problem in any_ring(4, 5, 3)) {
        let (plan, progress) = solve_with(&problem, "ring-mip", "", &monitor(100_000, 1));
        let optimum = fewest_wavelengths(&problem);
        prop_assert_eq!(plan.plan().is_complete().then(|| plan.cost()), optimum);
        prop_assert!(optimum.is_none() || progress.bound == optimum);
    }

    /// `solved` audits the plan. Few of the networks in the registry's own test are rings.
    #[test]
    fn the_heuristic_keeps_every_rule(problem in any_ring(9, 40, 0)) {
        let plan = solved(&problem, "ring", "");
        let limited = problem.network().links().iter().any(|link| link.wavelengths.is_some());
        prop_assert!(limited || plan.plan().unserved.iter().all(|left| left.reason == crate::domain::Reason::Reach));
    }
}
