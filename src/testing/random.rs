//! Random problems, and random changes to them.

use std::sync::Arc;

use proptest::prelude::*;

use super::rules_of;
use crate::domain::{
    Delay, DemandRow, DemandSet, Disjoint, Length, Link, Model, Network, NodeIx, Problem, Protection, Rate, Rules,
};

/// Up to seven nodes, mostly but not always joined, with parallel links and some links' own wavelength limits.
fn any_network() -> impl Strategy<Value = Network> {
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
                    .add_link(Link { wavelengths, ..Link::new(format!("L{number}"), a, b, Some(Length::km(km))) })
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

/// The rules of up to three types of up to three modes, some with a reach, and the prices of slots and transit.
fn any_equipment() -> impl Strategy<Value = String> {
    let mode =
        (prop::sample::select(vec![40, 100, 100, 200, 400]), 1..7u32, prop_oneof![1 => Just(0), 2 => 50..250u32]);
    let kind = (0..30u32, prop::option::weighted(0.7, 0..40u32), prop::collection::vec(mode, 1..4));
    let price = || prop::sample::select(vec!["0", "0", "0.05", "0.333333", "2"]);
    (prop::collection::vec(kind, 1..4), price(), price()).prop_map(|(types, slot, transit)| {
        let types = types.into_iter().enumerate().map(|(t, (price, regenerator, modes))| {
            let modes =
                modes.into_iter().enumerate().map(|(m, (rate, slots, km))| format!("/m{t}{m}:{rate}:{slots}:{km}"));
            let regenerator = regenerator.map(|price| price.to_string()).unwrap_or_default();
            format!("T{t}:{price}:{regenerator}:{}{}", 40 + price, modes.collect::<String>())
        });
        format!("transponders={} slot_price={slot} transit_price={transit}", types.collect::<Vec<_>>().join(","))
    })
}

/// A small problem that mixes every rule that the model has.
pub fn any_problem(model: Model) -> impl Strategy<Value = Arc<Problem>> {
    let limit = |most: u32| prop_oneof![Just(0), 1..=most];
    let layers = prop::collection::vec((1..5u32, 0..20u32, 0..5u32), 1..4);
    let rules = (limit(6), limit(4), any::<[bool; 3]>(), prop_oneof![2 => Just(0), 1 => 60..200u32], 0..7u32, layers);
    let rate = prop_oneof![prop::sample::select(vec![10, 25, 40, 100]), 1..130u64];
    let pin = prop::option::weighted(0.2, prop::collection::vec(0..6usize, 1..5));
    let demand = (0..7usize, 1..7usize, rate, 1..4u32, prop::option::weighted(0.2, 0..4u32), pin, (0..8i64, 1..6i64));
    let equipment = if model.assigns_slots() { any_equipment().boxed() } else { Just(String::new()).boxed() };
    (any_network(), rules, prop::collection::vec(demand, 1..14), equipment).prop_map(
        move |(network, rules, rows, equipment)| {
            let (wavelengths, max_hops, [duplex, strict, rearrange], reach, kappa, layers) = rules;
            let layers: Vec<_> = layers
                .iter()
                .enumerate()
                .map(|(n, (size, alpha, beta))| format!("l{n}:{size}:{alpha}:{beta}"))
                .collect();
            let continuity = if strict { "request" } else { "lightpath" };
            let (own, timed) = match model {
                Model::Ports | Model::Wavelengths => (format!("duplex={duplex} continuity={continuity}"), false),
                Model::Layers => {
                    (format!("duplex={duplex} layers={} wavelengths={}", layers.join(","), wavelengths * 16), false)
                }
                Model::Scheduled => (format!("kappa={kappa} rearrange={rearrange}"), true),
                Model::Equipment => (format!("duplex={duplex} slots={} {equipment}", wavelengths * 6), false),
            };
            let fixed_grid = if model.assigns_slots() {
                String::new()
            } else {
                format!("wavelengths={wavelengths} reach_km={reach}")
            };
            let words = format!("model={model} max_hops={max_hops} {fixed_grid} {own}");

            let (mut demands, nodes) = (DemandSet::default(), network.nodes().len());
            let name = |node: NodeIx| network[node].name.clone();
            for (source, offset, rate, count, max_hops, pin, (start, length)) in rows {
                let source = NodeIx::new(source % nodes);
                let route =
                    pin.map(|turns| walk(&network, source, &turns)).filter(|route| route.len() > 1).unwrap_or_default();
                let target =
                    route.last().copied().unwrap_or(NodeIx::new((source.index() + 1 + offset % (nodes - 1)) % nodes));
                let (start, end) = (timed.then_some(start), timed.then_some(start + length));
                let row = DemandRow::new(&name(source), &name(target), Rate::gbps(rate), count);
                demands
                    .add(DemandRow { max_hops, route: route.into_iter().map(name).collect(), start, end, ..row })
                    .unwrap();
            }
            Arc::new(Problem::new(network.into(), demands.into(), rules_of(&words).unwrap()).unwrap())
        },
    )
}

/// Problems that mostly limit stretch, or grooming to some nodes, or both.
pub fn any_route_rules(problems: impl Strategy<Value = Arc<Problem>>) -> impl Strategy<Value = Arc<Problem>> {
    let stretch = prop::sample::select(vec!["0", "0", "1", "1.3", "2"]);
    (problems, stretch, prop_oneof![Just(0), 0..60u64], prop_oneof![Just(0), any::<u8>()]).prop_map(
        |(problem, stretch, detour, grooms)| {
            let nodes = problem.network().nodes().iter().enumerate().filter(|(bit, _)| grooms >> bit & 1 == 1);
            let grooming_nodes = nodes.map(|(_, node)| node.name.clone()).collect();
            let rules = Rules {
                max_stretch: stretch.parse().unwrap(),
                detour_km: Length::km(detour),
                grooming_nodes,
                ..problem.rules().clone()
            };
            Arc::new(
                Problem::new(problem.network().clone().into(), problem.demand_set().clone().into(), rules).unwrap(),
            )
        },
    )
}

/// Random changes to a problem's demands and links, as a later forecast brings them.
#[derive(Debug, Clone)]
pub struct Change {
    /// Per demand: its new count, and whether its rate doubles.
    demands: Vec<(u32, bool)>,
    /// Rows to add again under a new id.
    repeats: usize,
    /// A link to remove, and a link and a wavelength to reserve.
    cut: Option<usize>,
    reservation: Option<(usize, u32)>,
}

pub fn any_change() -> impl Strategy<Value = Change> {
    let demands = prop::collection::vec((0..5u32, prop::bool::weighted(0.05)), 14);
    (demands, 1..5usize, prop::option::weighted(0.25, 0..8usize), prop::option::weighted(0.3, (0..8usize, 0..3u32)))
        .prop_map(|(demands, repeats, cut, reservation)| Change { demands, repeats, cut, reservation })
}

impl Change {
    pub fn apply(&self, problem: &Problem) -> Arc<Problem> {
        let mut network = Network::default();
        problem.network().nodes().iter().for_each(|node| drop(network.add_node(node.clone())));
        for (place, link) in problem.network().links().iter().enumerate().filter(|&(place, _)| Some(place) != self.cut)
        {
            let reserved =
                self.reservation.filter(|&(link, _)| link == place).map(|(_, wavelength)| wavelength.to_string());
            network.add_link(Link { reserved: reserved.unwrap_or_default().parse().unwrap(), ..link.clone() }).unwrap();
        }
        let (mut demands, rows) = (DemandSet::default(), problem.demand_set().rows());
        let changed =
            rows.iter().zip(&self.demands).filter(|(_, (count, _))| *count > 0).map(|(row, &(count, doubles))| {
                DemandRow { count, rate: Rate::from_bps(row.rate.bps() << u32::from(doubles)), ..row.clone() }
            });
        for row in changed
            .chain(rows.iter().take(self.repeats).map(|row| DemandRow { id: format!("new {}", row.id), ..row.clone() }))
        {
            let route = if network.route(&row.route).is_ok() { row.route.clone() } else { Vec::new() };
            demands.add(DemandRow { route, ..row }).unwrap();
        }
        Arc::new(Problem::new(network.into(), demands.into(), problem.rules().clone()).unwrap())
    }
}

/// A problem with links in ducts, and its first rows with backups of any kind and with limits on delay.
pub fn any_protection(problem: Arc<Problem>, rows: usize) -> impl Strategy<Value = Arc<Problem>> {
    let ducts = prop::collection::vec(prop::sample::select(vec!["", "", "", "east", "west", "east west"]), 40);
    let levels =
        prop::sample::select(vec![Protection::None, Protection::Dedicated, Protection::Shared, Protection::Shared]);
    let demands = prop::collection::vec((levels, prop::option::weighted(0.25, 1..4u64)), rows);
    (ducts, demands, any::<bool>()).prop_map(move |(ducts, demands, by_node)| {
        let (old, mut network) = (problem.network(), Network::default());
        old.nodes().iter().for_each(|node| _ = network.ensure_node(&node.name).unwrap());
        for (link, ducts) in old.links().iter().zip(ducts.iter().cycle()) {
            network.add_link(Link { risks: ducts.parse().unwrap(), ..link.clone() }).unwrap();
        }
        let longest =
            old.links().iter().map(|link| link.km).collect::<Option<Vec<_>>>().and_then(|all| all.into_iter().max());
        let row = |(row, (protection, links)): (&DemandRow, (Protection, Option<u64>))| DemandRow {
            protection: if problem.rules().model.shares_backups() {
                protection
            } else {
                protection.min(Protection::Dedicated)
            },
            max_ms: links
                .zip(longest)
                .map(|(links, each)| Delay::of(Length::from_millimetres(links * each.millimetres()))),
            ..row.clone()
        };
        let demands = DemandSet::from_rows(problem.demand_set().rows().iter().zip(demands).map(row)).unwrap();
        let rules =
            Rules { disjoint: if by_node { Disjoint::Node } else { Disjoint::Link }, ..problem.rules().clone() };
        Arc::new(Problem::new(network.into(), demands.into(), rules).unwrap())
    })
}
