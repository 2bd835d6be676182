use std::sync::Arc;

use super::port_move::{Rerouting, Selection, rank, removal};
use crate::domain::{Problem, Rules};
use crate::solve::Params;
use crate::solve::lightpath::greedy::{self, grooming::Grooming};
use crate::testing::{monitor, network, own_figure, problem, solve_with, solved};

#[test]
fn recovers_from_a_greedy_start_that_does_not_fit() {
    // The pinned tunnel needs A-B, so A-C must go by D, so A-D must go by E.
    let demands = "source,target,rate,route\nA,C,100,\nA,D,100,\nA,B,100,A>B";
    let problem = problem("A-B:1 B-C:1 A-D:2 D-C:2 A-E:1 E-D:1", demands, "wavelengths=1");
    assert!(!solved(&problem, "greedy", "paths=2").plan().is_complete());
    assert!(solved(&problem, "tabu", "paths=2").plan().is_complete());
}

#[test]
fn the_port_with_most_transit_goes_first_and_a_bypass_moves_fewer_loads() {
    // At B, one request of 50 passes on while three of 1 are dropped; beyond B it rides alone.
    let problem = problem("A-B B-C C-D", "source,target,rate,count\nA,D,50,1\nA,B,1,3", "wavelengths=1");
    let (monitor, params) = (monitor(0, 1), Params::default());
    let start = greedy::construct(&problem, &params, &monitor);
    let grooming = Grooming::restore(&start.instance, &start.placed);
    for selection in [Selection::Requests, Selection::Traffic] {
        let ports = rank(&grooming, selection, &mut monitor.rng());
        let at = |place: usize| {
            (
                problem.network()[start.instance.end(ports[place].channel.arc, ports[place].side)].name.as_str(),
                ports[place].channel.arc,
            )
        };
        assert_eq!([at(3), at(2)], [("B", 2), ("B", 0)]);
        let moved =
            |rerouting| removal(&grooming, ports[2], rerouting).map(|(ports, loads)| (ports.len(), loads.len()));
        assert_eq!([moved(Rerouting::All), moved(Rerouting::Bypass)], [Some((1, 2)), Some((2, 1))]);
    }
}

#[test]
fn every_variant_improves_on_greedy_and_reports_its_figures() {
    let network = network("A-B B-C C-D D-E E-F F-G G-H H-A A-E C-G");
    let (demands, _) = crate::generate::find("oc-light").unwrap().generate(&network, [], 5).unwrap();
    let rules = Rules { capacity: "OC-192".parse().unwrap(), max_hops: 2, ..Rules::default() };
    let problem = Arc::new(Problem::new(network.into(), demands.into(), rules).unwrap());
    let greedy = solved(&problem, "greedy", "").cost();
    for params in [
        "select=requests reroute=all",
        "select=traffic reroute=all",
        "select=requests reroute=bypass",
        "select=traffic reroute=bypass",
    ] {
        let (plan, progress) = solve_with(&problem, "tabu", params, &monitor(300, 1));
        assert!(plan.cost() < greedy, "{params}");
        let figures = ["origin", "greedy_ports"].map(|key| own_figure(&progress, key));
        assert_eq!((progress.status.iteration, figures), (300, ["tabu".into(), greedy.to_string()]));
    }
    assert_eq!(own_figure(&solve_with(&problem, "tabu", "", &monitor(0, 1)).1, "origin"), "greedy");
}
