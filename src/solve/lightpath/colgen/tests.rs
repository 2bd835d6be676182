use proptest::prelude::*;

use super::Selection;
use super::patterns::Instance;
use super::traffic::{Residual, Traffic};
use crate::domain::{Cost, Model, Problem, Rate, Reason};
use crate::generate;
use crate::solve::Choice;
use crate::testing::{any_problem, monitor, network, own_figure, problem, rules_of, seeded, solve_with, solved};

const HEADER: &str = "source,target,rate,count\n";
const PAPER: &str = "capacity=192 max_hops=2 continuity=request";

/// The paper's mixed recipe on a mesh of seven nodes.
fn mesh(wavelengths: u32) -> std::sync::Arc<Problem> {
    let links = "A-B B-C C-D D-E E-F F-G G-A A-D B-F";
    let demands = generate::find("oc-mixed").unwrap().generate(&network(links), [], 5).unwrap().0;
    let level = |rate: Rate| rate.bps() / Rate::oc(1).bps();
    let rows =
        demands.rows().iter().map(|row| format!("{},{},{},{}\n", row.source, row.target, level(row.rate), row.count));
    problem(links, &(HEADER.to_owned() + &rows.collect::<String>()), &format!("{PAPER} wavelengths={wavelengths}"))
}

#[test]
fn only_rates_that_divide_each_other_are_exchanged() {
    let problem = problem("A-B", &format!("{HEADER}A,B,10,1\nA,B,25,1\nA,B,40,1\nA,B,100,1"), "");
    let traffic = Traffic::new(&problem);
    let rates = |group| traffic.classes_of(group).map(|(_, rate)| rate / Rate::gbps(1).bps()).collect::<Vec<_>>();
    assert_eq!([rates(0), rates(1)], [[100, 25], [40, 10]]);
}

#[test]
fn room_for_a_large_request_counts_for_smaller_ones_too() {
    let problem = problem("A-B", &format!("{HEADER}A,B,48,1\nA,B,12,6\nA,B,3,1\nA,B,1,2"), PAPER);
    let (traffic, giga) = (Traffic::new(&problem), Rate::gbps(1).bps());
    let volume = Residual::new(&problem, &traffic, |_| true).fill(0, 192 * giga);
    assert_eq!(traffic.cover(0, volume).map(|(_, part)| part / giga).collect::<Vec<_>>(), [96, 120, 123, 125]);
}

#[test]
fn a_two_hop_pattern_carries_three_pairs() {
    let problem = problem("A-B B-C", &format!("{HEADER}A,B,48,3\nB,C,12,10\nA,C,3,16"), PAPER);
    assert_eq!(solved(&problem, "colgen", "").cost(), Cost::whole(4));
}

#[test]
fn each_strategy_selects_its_own_column() {
    use super::patterns::{Pattern, Ride};
    let problem = problem("A-B B-C C-D", &format!("{HEADER}A,B,1,99\nA,D,1,99"), "max_hops=1");
    let (traffic, monitor) = (Traffic::new(&problem), monitor(1, 1));
    let instance = Instance::new(&problem, &traffic, 1, &monitor);
    // Route 0 has one link and route 1 has three.
    let column = |route, volume| {
        vec![Pattern { route, rides: [Ride { group: route, leg: None, volume }].into_iter().collect() }]
    };
    let chosen = [
        (column(1, 10), 2.9),
        (column(0, 5), 1.7),
        (column(1, 30), 0.8),
        (column(1, 40), 0.7),
        (column(0, 50), 0.6),
        (column(1, 90), 0.5),
    ];
    let round = |selection: Selection, chosen: &[_]| {
        let picked = selection.round(&instance, chosen, &mut monitor.rng());
        picked.into_iter().map(|(column, copies)| (column[0].rides[0].volume, copies)).collect::<Vec<_>>()
    };
    let picks: Vec<_> = Selection::ALL[..5].iter().flat_map(|&selection| round(selection, &chosen)).collect();
    assert_eq!(picks, [(10, 2), (90, 1), (40, 1), (50, 1), (5, 1)]);
    let whole = [(column(0, 1), 3.0), (column(0, 2), 1.5), (column(0, 3), 1.0)];
    assert_eq!(round(Selection::Random, &whole), [(1, 3), (3, 1)]);
}

#[test]
fn rounding_off_improves_on_the_first_columns_and_on_greedy() {
    let problem = mesh(0);
    let (plan, progress) = solve_with(&problem, "colgen", "", &monitor(10_000, 1));
    assert_eq!(own_figure(&progress, "origin"), "rounding off");
    let (first, unsolved) = solve_with(&problem, "colgen", "", &monitor(0, 1));
    assert_eq!(own_figure(&unsolved, "origin"), "first columns, not the LP");
    assert_eq!(own_figure(&progress, "first_ports"), first.cost().to_string());
    assert!(plan.cost() < solved(&problem, "greedy", "").cost());
}

#[test]
fn pricing_gets_more_rounds_while_the_first_columns_stand() {
    let network = network("A-B B-C C-D D-E E-F F-G G-A A-D B-F");
    let demands = generate::find("uniform").unwrap().generate(&network, [], 1).unwrap().0;
    let problem =
        Problem::new(network.into(), demands.into(), rules_of("duplex=true max_hops=2").unwrap()).unwrap().into();
    let [(few, fixed), (more, automatic)] =
        ["rounds=3", ""].map(|params| solve_with(&problem, "colgen", params, &monitor(10_000, 1)));
    assert_eq!([&fixed, &automatic].map(|it| own_figure(it, "origin")), ["first columns, not the LP", "rounding off"]);
    assert!(more.cost() < few.cost());
}

#[test]
fn a_dead_end_is_reported_after_backtracking() {
    let (plan, progress) = solve_with(&mesh(2), "colgen", "backtracks=2", &monitor(10_000, 1));
    assert_eq!((progress.status.phase.as_str(), own_figure(&progress, "dead_ends")), ("dead end", "3".into()));
    let unserved = &plan.plan().unserved;
    assert!(
        !unserved.is_empty()
            && unserved.iter().all(|left| matches!(left.reason, Reason::Full(_) | Reason::Fragmented(_)))
    );
}

#[test]
fn a_links_own_limit_gets_the_low_wavelengths() {
    let problem = problem("A-B:1:1 B-C:1:3", &format!("{HEADER}B,C,100,2\nA,C,100,1"), "");
    assert!(solved(&problem, "colgen", "").plan().is_complete());
}

proptest! {
    #![proptest_config(seeded(200))]
    #[test]
    fn with_wavelengths_to_spare_only_the_map_leaves_requests_out(problem in any_problem(Model::Ports)) {
        if problem.network().link_indices().all(|link| problem.wavelengths(link).is_none()) {
            let plan = solved(&problem, "colgen", "");
            prop_assert!(plan.plan().unserved.iter().all(|left| matches!(left.reason, Reason::NoPath | Reason::Reach)));
        }
    }
}
