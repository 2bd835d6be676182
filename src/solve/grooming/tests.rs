use std::sync::Arc;
use std::time::{Duration, Instant};

use proptest::prelude::*;

use super::brute_force::optimum;
use super::{Groomer, Instance, Preference};
use crate::audit::Measure;
use crate::domain::{Cost, DemandRow, DemandSet, LinkIx, Model, Problem, Rules};
use crate::routing::Path;
use crate::solve::anneal::{Acceptance, Search, checks};
use crate::solve::{Budget, Monitor};
use crate::testing::{any_problem, any_route_rules, monitor, network, problem, seeded, solve_with, solved};

pub fn with_rows(problem: &Problem, rows: impl IntoIterator<Item = DemandRow>) -> Arc<Problem> {
    let mut demands = DemandSet::default();
    rows.into_iter().for_each(|row| demands.add(row).unwrap());
    Arc::new(Problem::new(problem.network().clone().into(), demands.into(), problem.rules().clone()).unwrap())
}

pub fn with_rules(problem: &Problem, rules: Rules) -> Arc<Problem> {
    Arc::new(Problem::new(problem.network().clone().into(), problem.demand_set().clone().into(), rules).unwrap())
}

/// Up to four requests on up to four nodes, with one wavelength limit for all links.
pub fn tiny(model: Model) -> impl Strategy<Value = Arc<Problem>> {
    let is_tiny = |problem: &Arc<Problem>| {
        let links = problem.network().links();
        problem.network().nodes().len() <= 4 && links.len() <= 4 && links.iter().all(|link| link.wavelengths.is_none())
    };
    any_route_rules(any_problem(model).prop_filter("too large", is_tiny)).prop_map(move |problem| {
        // Brute force knows no slots, and has more to try with several modes.
        let rows = problem.demand_set().rows().iter().take(if model == Model::Equipment { 3 } else { 4 });
        let slots = if model == Model::Equipment { 0 } else { problem.rules().slots };
        with_rows(
            &with_rules(&problem, Rules { slots, ..problem.rules().clone() }),
            rows.map(|row| DemandRow { count: 1, rate: row.rate.min(problem.rules().line_rate()), ..row.clone() }),
        )
    })
}

pub fn meets_the_optimum(problem: &Arc<Problem>) -> Result<(), TestCaseError> {
    let (plan, progress) = solve_with(problem, "search", "", &monitor(3000, 1));
    let (optimum, cost) = (optimum(problem), plan.plan().is_complete().then(|| plan.cost()));
    prop_assert_eq!(cost, optimum);
    prop_assert!(optimum.is_none() || progress.bound <= optimum, "bound {:?}", progress.bound);
    Ok(())
}

proptest! {
    #![proptest_config(seeded(150))]
    #[test]
    fn ports_meet_the_optimum_and_the_bound_keeps_below_it(problem in tiny(Model::Ports)) {
        meets_the_optimum(&problem)?;
    }

    #[test]
    fn wavelengths_meet_the_optimum_and_the_bound_keeps_below_it(problem in tiny(Model::Wavelengths)) {
        meets_the_optimum(&problem)?;
    }

    #[test]
    fn lightpaths_alone_meet_the_optimum(problem in tiny(Model::Wavelengths)) {
        let rows = problem.demand_set().rows().iter();
        meets_the_optimum(&with_rows(&problem, rows.map(|row| DemandRow { max_hops: Some(1), route: Vec::new(), ..row.clone() })))?;
    }

    #[test]
    fn no_first_plan_is_dearer_than_direct(problem in any_route_rules(any_problem(Model::Ports))) {
        let [search, direct] = ["search", "direct"].map(|name| solve_with(&problem, name, "", &monitor(1, 1)).0);
        if direct.plan().is_complete() && problem.network().link_indices().all(|link| problem.wavelengths(link).is_none()) {
            prop_assert!(search.plan().is_complete() && search.cost() <= direct.cost());
        }
    }

    #[test]
    fn no_request_is_left_out_beside_a_link_with_a_dark_wavelength(
        rows in prop::collection::vec((0..5usize, 1..5usize, 1..11u32, 1..6u32), 8..20),
    ) {
        let row = |(from, step, rate, count): (usize, usize, u32, u32)| {
            format!("\nN{from},N{},{},{count}", (from + step) % 5, rate * 10)
        };
        let demands = "source,target,rate,count".to_owned() + &rows.into_iter().map(row).collect::<String>();
        let problem = problem("N0-N1 N1-N2 N2-N3 N3-N4 N4-N0", &demands, "wavelengths=3 max_hops=1");
        let (plan, network) = (solve_with(&problem, "search", "", &monitor(1000, 1)).0, problem.network());
        for demand in plan.plan().unserved.iter().map(|left| &problem[left.demand]) {
            let joins = |&link: &LinkIx| network[link].across(demand.source) == Some(demand.target);
            let Some(link) = network.link_indices().find(joins) else { continue };
            let takes_it = |path: &Path| path.nodes.iter().zip(&path.links).any(|step| step == (&demand.source, &link));
            prop_assert_eq!(plan.plan().pipes.iter().map(|pipe| Path::of(pipe, network)).filter(takes_it).count(), 3);
        }
    }
}

fn mesh(recipe: &str, continuity: &str) -> Arc<Problem> {
    let network = network("A-B B-C C-D D-E E-F F-G G-H H-A A-E C-G B-F");
    let (demands, _) = crate::generate::find(recipe).unwrap().generate(&network, [], 5).unwrap();
    let mut rules = Rules { capacity: "OC-192".parse().unwrap(), max_hops: 2, ..Rules::default() };
    rules.set("continuity", continuity).unwrap();
    Arc::new(Problem::new(network.into(), demands.into(), rules).unwrap())
}

#[test]
fn beats_tabu_under_both_continuities() {
    for continuity in ["lightpath", "request"] {
        let problem = mesh("oc-light", continuity);
        let [search, tabu] = [("search", 5000), ("tabu", 1000)]
            .map(|(name, steps)| solve_with(&problem, name, "", &monitor(steps, 1)).0.cost());
        assert!(search < tabu, "{continuity}: {search} against {tabu}");
    }
}

#[test]
fn threads_share_one_best_plan() {
    let budget = Budget { time: None, iterations: Some(6000), seed: 1, threads: 3 };
    let (plan, progress) =
        solve_with(&mesh("oc-mixed", "lightpath"), "search", "", &Monitor::new(budget, Instant::now(), Duration::ZERO));
    assert_eq!(progress.best, Some(plan.cost()));
}

#[test]
fn stops_at_its_bound_with_the_fewest_wavelengths_and_kilometres() {
    let problem = problem("A-B:100 A-C:10 C-B:10 C-D:10", "source,target,rate\nA,B,100\nD,C,100", "");
    let (plan, progress) = solve_with(&problem, "search", "", &monitor(1_000_000, 1));
    let totals = plan.totals(None);
    let total = |measure: Measure| measure.find_in(&totals).unwrap().to_string();
    assert_eq!([Measure::Ports, Measure::Wavelengths, Measure::TotalKm].map(total), ["4", "1", "30"]);
    assert!(progress.status.iteration < 1000);
}

#[test]
fn short_routes_come_before_few_wavelengths_unless_those_are_preferred() {
    let problem = problem("A-B:10 A-C:20 C-B:20", "source,target,rate,count\nA,B,100,2", "");
    let totals = |params| {
        let totals = solve_with(&problem, "search", params, &monitor(5000, 1)).0.totals(None);
        [Measure::Wavelengths, Measure::TotalKm].map(|measure| measure.find_in(&totals).unwrap().to_string())
    };
    assert_eq!([totals(""), totals("prefer=wavelengths")], [["2", "20"], ["1", "50"]]);
}

#[test]
fn thin_traffic_starts_no_dearer_than_one_hub() {
    const NODES: usize = 40;
    let links: String = (0..NODES).map(|node| format!("N{node}-N{}:50 ", (node + 1) % NODES)).collect();
    let rows = (0..NODES).flat_map(|a| (0..a).filter(move |b| (a + b) % 3 == 0).map(move |b| format!("\nN{a},N{b},1")));
    let problem =
        problem(&links, &("source,target,rate".to_owned() + &rows.collect::<String>()), "duplex=true max_hops=2");
    assert!(solve_with(&problem, "search", "", &monitor(1, 1)).0.cost() <= Cost::whole(2 * (NODES as u64 - 1)));
}

#[test]
fn a_request_turns_off_to_a_grooming_node_that_the_reach_needs() {
    let problem = problem("S-M:60 M-T:60 M-G:10", "source,target,rate\nS,T,10", "reach_km=100 grooming_nodes=G");
    let plan = solved(&problem, "search", "");
    assert!(plan.plan().is_complete() && plan.cost() == Cost::whole(4));
}

#[test]
fn a_lightpath_that_is_tied_to_its_wavelength_does_not_outlast_a_ban() {
    let demands =
        "source,target,rate,count,route\nA,D,10,3,A>B>C>D\nA,C,10,4,A>B>C\nB,D,10,1,B>C>D\nB,C,10,2,B>C\nC,D,10,1,C>D";
    let problem = problem("A-B B-C C-D", demands, "model=wavelengths duplex=true continuity=request");
    for seed in 1..4 {
        assert_eq!(solve_with(&problem, "search", "", &monitor(5000, seed)).0.cost(), Cost::whole(1));
    }
}

#[test]
fn beside_reservations_it_tries_other_wavelengths() {
    let plain = problem(
        "A-B B-C C-D D-E E-F F-A",
        "source,target,rate,route\nC,E,10,C>D>E\nA,D,10,",
        "model=wavelengths wavelengths=6 duplex=true",
    );
    let mut network = plain.network().clone();
    for (link, reserved) in [("L1", "2,3"), ("L2", "0"), ("L3", "0,1")] {
        network.reserve(network.link(link).unwrap(), reserved.parse().unwrap());
    }
    let problem =
        Arc::new(Problem::new(network.into(), plain.demand_set().clone().into(), plain.rules().clone()).unwrap());
    for seed in 1..9 {
        assert_eq!(solve_with(&problem, "search", "", &monitor(20_000, seed)).0.cost(), Cost::whole(1), "{seed}");
    }
}

#[test]
fn a_full_link_is_named() {
    let plan =
        solved(&problem("A-B B-C", "source,target,rate,count\nA,C,10,7\nA,B,10,6", "wavelengths=1"), "search", "");
    assert_eq!(plan.plan().unserved_requests(), 3);
    assert!(crate::report::unserved_table(&plan).rows[0][5].to_string().starts_with("links full: L1"));
}

#[test]
fn steps_do_not_allocate() {
    for (recipe, rules) in
        [("oc-mixed", "capacity=OC-192 max_hops=2"), ("ring", "model=wavelengths max_hops=2 duplex=true")]
    {
        let (problem, monitor) = (checks::generated(recipe, rules), monitor(1, 1));
        checks::assert_steps_do_not_allocate(Groomer::construct(
            &Instance::new(&problem, &monitor),
            Preference::Routes,
        ));
    }
}

#[test]
fn a_search_that_stalls_starts_again_and_gets_back_to_its_limit() {
    // Two wavelengths can never carry this.
    let problem = problem("A-B B-C", "source,target,rate,count\nA,B,100,3\nB,C,100,2\nC,A,100,2", "model=wavelengths");
    let monitor = monitor(1, 1);
    let instance = Instance::new(&problem, &monitor);
    let (mut planner, rng) = (Groomer::construct(&instance, Preference::Routes), &mut monitor.rng());
    planner.cool(0, 0.0);
    let mut step = |_| {
        planner.step(Acceptance { temperature: 0.01 }, rng);
        planner.score().unwrap().cost
    };
    let costs: Vec<Cost> = (0..3000).map(&mut step).collect();
    let restart = costs.iter().position(|&cost| cost == Cost::whole(0)).unwrap();
    assert!(restart > 1000 && costs[restart..].contains(&Cost::whole(2)), "{restart}");
}
