//! A working chain and a backup that share no risk.
//!
//! With risk groups or limits the problem is NP-hard, so this is a conflict-based search: each chain is routed alone,
//! and where the two share a risk, it branches on which of them must avoid that. No pair is lost by a branch.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap, HashSet};

use super::chains::Limits;
use super::{Hops, Router};
use crate::domain::{Demand, Length, LinkIx, NodeIx, Reason, RiskIx};

/// The branches that are looked at before a demand is given up.
const MOST_BRANCHES: usize = 300;

/// A chain, the risks that it was routed round, and those that it runs. Both are in order.
#[derive(Clone)]
struct Routed {
    avoid: Vec<RiskIx>,
    hops: Hops,
    risks: Vec<RiskIx>,
}

fn shared([working, backup]: &[Routed; 2]) -> impl Iterator<Item = RiskIx> {
    working.risks.iter().copied().filter(|risk| backup.risks.binary_search(risk).is_ok())
}

impl Router<'_> {
    fn routed(&self, limits: Limits, avoid: Vec<RiskIx>) -> Option<Routed> {
        let hops = self.chain_within(Limits { avoid: &avoid, ..limits })?;
        let links: Vec<LinkIx> = hops.iter().flat_map(|hop| &hop.links).copied().collect();
        let nodes: Vec<NodeIx> = hops.iter().flat_map(|hop| &hop.nodes).copied().collect();
        let risks = self.problem.risks().of_route(&links, &nodes);
        Some(Routed { avoid, hops, risks })
    }

    /// A working chain and its backup. The pin and the stretch bind only the first.
    pub fn disjoint_chains(&self, demand: &Demand) -> Result<[Hops; 2], Reason> {
        let (working, unpinned) = (self.limits(demand, demand.max_hops), Demand { route: None, ..demand.clone() });
        let limits = [working, Limits { demand: &unpinned, longest: demand.longest(), ..working }];
        let first = self.routed(working, Vec::new()).ok_or_else(|| self.why_no_chain(working))?;
        if let Some(backup) = self.routed(limits[1], first.risks.clone()) {
            return Ok([first.hops, backup.hops]);
        }
        // A risk that cuts off every route is to blame before one that only a limit forces on both chains.
        let cuts_off = |risk: RiskIx| self.route_within(Limits { avoid: &[risk], ..limits[1] }, |_| true).is_none();
        let is_forced = |risk: RiskIx| self.routed(limits[1], vec![risk]).is_none();
        for is_to_blame in [&cuts_off as &dyn Fn(RiskIx) -> bool, &is_forced] {
            let blamed: Vec<RiskIx> = first.risks.iter().copied().filter(|&risk| is_to_blame(risk)).collect();
            if !blamed.is_empty() {
                return Err(self.unprotectable(blamed));
            }
        }
        self.resolve_conflicts(limits, [first.clone(), first])
    }

    /// Best first, by the risks that the two chains still share, and then by their length.
    fn resolve_conflicts(&self, limits: [Limits; 2], root: [Routed; 2]) -> Result<[Hops; 2], Reason> {
        let length = |pair: &[Routed; 2]| {
            pair.iter().flat_map(|chain| &chain.hops).map(|hop| hop.length(self.problem.network())).sum::<Length>()
        };
        let (mut branches, mut frontier) = (vec![root], BinaryHeap::from([Reverse((0, Length::ZERO, 0))]));
        let (mut seen, mut conflicts) = (HashSet::new(), BTreeSet::new());
        for _ in 0..MOST_BRANCHES {
            let Some(Reverse((.., place))) = frontier.pop() else { return Err(self.unprotectable(conflicts)) };
            let pair = branches[place].clone();
            // Nodes and groups come last, and each settles several links.
            let Some(risk) = shared(&pair).last() else { return Ok(pair.map(|chain| chain.hops)) };
            conflicts.insert(risk);
            for side in [1, 0] {
                let mut branch = pair.clone();
                if let Some(apart) = self.routed(limits[side], pair[1 - side].risks.clone()) {
                    branch[side] = apart;
                    return Ok(branch.map(|chain| chain.hops));
                }
                let avoid = &mut branch[side].avoid;
                avoid.insert(avoid.partition_point(|&other| other < risk), risk);
                if seen.insert(branch.each_ref().map(|chain| chain.avoid.clone()))
                    && let Some(chain) = self.routed(limits[side], branch[side].avoid.clone())
                {
                    branch[side] = chain;
                    frontier.push(Reverse((shared(&branch).count(), length(&branch), branches.len())));
                    branches.push(branch);
                }
            }
        }
        let cause = "the search for two chains that share no risk gave up, though there may be some; pin the working route, or relax max_hops, max_stretch or max_ms";
        Err(Reason::Other(cause.into()))
    }

    fn unprotectable(&self, risks: impl IntoIterator<Item = RiskIx>) -> Reason {
        Reason::Unprotectable(risks.into_iter().map(|risk| self.problem.risks()[risk].clone()).collect())
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use crate::domain::Reason;
    use crate::routing::{Metric, Router};
    use crate::solve::Rng;
    use crate::testing::problem;

    /// The first hop of both chains, or the words for why there are none.
    fn pair(links: &str, max_ms: &str, rules: &str) -> Result<[String; 2], String> {
        let problem = problem(links, &format!("source,target,rate,protected,max_ms\nS,T,1,yes,{max_ms}"), rules);
        let pair = Router::new(&problem, Metric::Kilometres).disjoint_chains(&problem.demands()[0]);
        let network = problem.network();
        pair.map(|pair| pair.map(|hops| network.spell(&hops[0].nodes))).map_err(|reason| reason.explain(network))
    }

    #[test]
    fn escapes_the_shortest_route_where_that_leaves_no_backup() {
        let mut found = pair("S-A:1 A-B:1 B-T:1 S-B:5 A-T:6", "", "").unwrap();
        found.sort();
        assert_eq!(found, ["S>A>T", "S>B>T"]);
        let mut found = pair("S-T:1@east@west S-A:5@east A-T:5 S-B:6@west B-T:6", "", "").unwrap();
        found.sort();
        assert_eq!(found, ["S>A>T", "S>B>T"]);
    }

    #[test]
    fn escapes_a_long_row_of_traps() {
        let name = |trap: usize| {
            [(0, "S"), (30, "T")].iter().find(|it| it.0 == trap).map_or(format!("N{trap}"), |it| it.1.into())
        };
        let trap = |n: usize| {
            format!("{s}-A{n}:1 A{n}-B{n}:1 B{n}-{t}:1 {s}-B{n}:5 A{n}-{t}:6 ", s = name(n), t = name(n + 1))
        };
        assert!(pair(&(0..30).map(trap).collect::<String>(), "", "").is_ok());
    }

    #[test]
    fn names_the_link_duct_or_node_to_blame() {
        let blamed = |links, max_ms, rules| pair(links, max_ms, rules).unwrap_err();
        assert!(blamed("S-A:1 S-A:2 A-T:1", "", "").contains("avoid link L3;"));
        assert!(blamed("S-T:1@bridge S-A:1@bridge A-T:1", "", "").contains("avoid bridge;"));
        assert!(blamed("S-A:1 S-A:2 A-T:1 A-T:2", "", "disjoint=node").contains("avoid node A;"));
        assert!(pair("S-A:1 S-A:2 A-T:1 A-T:2", "", "").is_ok());
        // The way round takes 9.8 ms.
        assert!(blamed("S-T:100 S-A:1000 A-T:1000", "9.7", "").contains("avoid link L1"));
        assert!(pair("S-T:100 S-A:1000 A-T:1000", "9.8", "").is_ok());
        // Any two of these share a duct, though no duct has all three.
        assert!(blamed("S-T:1@a@b S-T:2@b@c S-T:3@c@a", "", "").contains("a, b"));
    }

    /// By Menger's theorem there are two such routes unless one link or node parts the ends.
    #[test]
    fn on_sparse_grids_it_finds_a_pair_wherever_no_single_failure_parts_the_ends() {
        const SIDE: usize = 9;
        let (mut rng, mut found) = (Rng::seed_from_u64(1), 0);
        for disjoint in ["link", "node"].repeat(10) {
            let ends = (0..SIDE * SIDE).flat_map(|n| [(n, n + 1), (n, n + SIDE)]);
            let ends = ends.filter(|&(a, b)| b < SIDE * SIDE && (b - a > 1 || b % SIDE > 0));
            let link = |(a, b): (usize, usize)| {
                (b - a == 1 || rng.random_bool(0.45))
                    .then(|| format!("N{a}-N{b}:{} ", rng.random_range(1..10u32).pow(3)))
            };
            let links: String = ends.filter_map(link).collect();
            let rows: String = (0..SIDE * SIDE / 2).map(|n| format!("\nN{n},N{},1,yes", SIDE * SIDE - 1 - n)).collect();
            let problem =
                problem(&links, &format!("source,target,rate,protected{rows}"), &format!("disjoint={disjoint}"));
            let (router, risks) = (Router::new(&problem, Metric::Kilometres), problem.risks());
            for demand in problem.demands() {
                let survives = |risk| router.detour(demand, |_, link| !risks.links_of(risk).contains(&link)).is_some();
                let ends = [demand.source, demand.target].map(|end| risks.of_node(end));
                let can = risks.indices().filter(|&risk| !ends.contains(&Some(risk))).all(survives);
                let pair = router.disjoint_chains(demand);
                assert!(
                    if can { pair.is_ok() } else { matches!(pair, Err(Reason::Unprotectable(_) | Reason::NoPath)) },
                    "{pair:?}"
                );
                found += usize::from(can);
            }
        }
        assert!(found > 200, "{found}");
    }
}
