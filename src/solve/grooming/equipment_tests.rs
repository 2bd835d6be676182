use std::sync::Arc;

use proptest::prelude::*;

use super::designs::Ride;
use super::instance::Service;
use super::recreate::Recreator;
use super::tests::{meets_the_optimum, tiny, with_rules};
use super::{Groomer, Instance, Preference, hubs, starts};
use crate::audit::Audited;
use crate::domain::{Cost, MaxMoves, Model, Problem, Reason, Rules};
use crate::solve::anneal::checks;
use crate::testing::{any_problem, any_route_rules, built_on, monitor, problem, seeded, solve_with, solved};

const LIST: &str = "model=equipment duplex=true transponders=S:10:16/100G:100:4:4000,\
    M:20:32/400G:400:7:500/200G:200:7:3000,L:34/800G:800:13:600";

fn priced(links: &str, rows: &str, rules: &str) -> Arc<Problem> {
    problem(links, &format!("source,target,rate,count\n{}", rows.replace(' ', "\n")), &format!("{LIST} {rules}"))
}

/// Each lightpath's mode, with a star for each regenerator.
fn modes(plan: &Audited) -> String {
    let list = &plan.problem().rules().transponders;
    let mut modes: Vec<String> = plan
        .plan()
        .pipes
        .iter()
        .map(|it| list[it.mode.unwrap()].name.clone() + &"*".repeat(it.regenerators.len()))
        .collect();
    modes.sort();
    modes.join(" ")
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn the_price_meets_the_optimum_and_the_bound_keeps_below_it(problem in tiny(Model::Equipment)) {
        meets_the_optimum(&problem)?;
    }

    #[test]
    fn the_price_meets_the_optimum_where_noise_limits_the_modes(
        problem in tiny(Model::Equipment),
        osnr in prop::collection::vec(prop::option::weighted(0.8, 22..31u32), 64),
    ) {
        let mut rules = problem.rules().clone();
        for (mode, osnr) in rules.transponders.0.iter_mut().flat_map(|kind| &mut kind.modes).zip(osnr) {
            mode.osnr_db = osnr.map(|db| db.to_string().parse().unwrap());
            mode.gbaud = osnr.map(|_| (mode.slots * 10).to_string().parse().unwrap());
        }
        meets_the_optimum(&with_rules(&problem, rules))?;
    }

    #[test]
    fn one_mode_at_a_price_of_one_is_the_ports_model(problem in tiny(Model::Ports)) {
        let ports = Rules { continuity: crate::domain::Continuity::Lightpath, ..problem.rules().clone() };
        let (transponders, slots) = (format!("T:1/m:100:1:{}", ports.reach_km).parse().unwrap(), ports.wavelengths);
        let equipment = Rules { model: Model::Equipment, transponders, slots, wavelengths: 0, reach_km: Default::default(), ..ports.clone() };
        let [ports, equipment] = [ports, equipment].map(|rules| solve_with(&with_rules(&problem, rules), "search", "", &monitor(3000, 1)).0);
        prop_assert_eq!(ports.plan().is_complete().then(|| ports.cost()), equipment.plan().is_complete().then(|| equipment.cost()));
    }

    #[test]
    fn long_searches_pass_the_audit_and_beat_the_baselines(problem in any_route_rules(any_problem(Model::Equipment))) {
        let (search, progress) = solve_with(&problem, "search", "", &monitor(1500, 1));
        prop_assert_eq!(progress.best, search.plan().is_complete().then(|| search.cost()));
        let [direct, opaque] = ["direct", "opaque"].map(|name| solved(&problem, name, ""));
        prop_assert!(direct.plan().flows.iter().all(|flow| flow.pipes.len() == 1));
        prop_assert!(opaque.plan().pipes.iter().all(|pipe| pipe.links.len() == 1));
        for baseline in [direct, opaque].iter().filter(|it| it.plan().is_complete()) {
            prop_assert!(search.plan().is_complete() && search.cost() <= baseline.cost());
        }
    }
}

#[test]
fn direct_buys_the_cheapest_mix_for_the_distance() {
    let direct = |km: u32| modes(&solved(&priced(&format!("A-B:{km}"), "A,B,10,120", ""), "direct", ""));
    assert_eq!([direct(400), direct(550)], ["400G 800G", "800G 800G"]);
}

#[test]
fn a_lightpath_that_has_had_to_go_round_is_filled_before_another_is_bought() {
    let rules = "slots=4 transponders=S:10/100G:100:4";
    let plan = solved(&priced("A-B:10 A-C:10 C-B:10", "A,B,10,12 A,B,10,3", rules), "direct", "");
    assert_eq!((modes(&plan), plan.plan().is_complete()), ("100G 100G".into(), true));
}

#[test]
fn a_regenerator_stands_where_the_reach_ends() {
    let plan = solved(&priced("A-B:400 B-C:400", "A,C,400,1", "max_hops=1"), "search", "");
    assert_eq!((modes(&plan), plan.cost()), ("400G*".into(), Cost::whole(72)));
}

#[test]
fn a_longer_route_is_taken_where_it_is_the_quieter_one() {
    // Each node on the way adds the noise of a booster.
    let links = "A-C:10 C-D:10 D-E:10 E-F:10 F-G:10 G-H:10 H-B:10 A-B:80";
    for algorithm in ["search", "direct"] {
        let plan = solved(&priced(links, "A,B,100,1", "max_hops=1 transponders=T:10/m:100:4::25:31.6"), algorithm, "");
        assert_eq!(plan.plan().pipes.iter().map(|pipe| pipe.links.len()).collect::<Vec<_>>(), [1], "{algorithm}");
    }
}

#[test]
fn a_link_that_no_mode_crosses_is_named() {
    for algorithm in ["search", "direct", "opaque"] {
        let plan = solved(&priced("A-B:4300 B-C:1", "A,C,10,1 B,C,10,1", ""), algorithm, "");
        let [left] = &plan.plan().unserved[..] else { panic!("{algorithm}") };
        assert!(left.reason.explain(plan.problem().network()).contains("4,300 km link L1"), "{algorithm}");
    }
}

#[test]
fn short_spectrum_takes_the_denser_mode_at_a_higher_price() {
    let search = |slots: u32| {
        solve_with(
            &priced(
                "A-B:400 B-C:400",
                "A,C,100,3",
                &format!("max_hops=1 slots={slots} transponders=S:10/100G:100:4,M:20:32/400G:400:7:500"),
            ),
            "search",
            "",
            &monitor(20_000, 1),
        )
        .0
    };
    assert_eq!([modes(&search(12)), modes(&search(11))], ["100G 100G 100G", "400G*"]);
}

#[test]
fn a_full_band_is_named() {
    let plan = solved(&priced("A-B:1", "A,B,800,2", "slots=20"), "search", "");
    assert!(
        matches!(&plan.plan().unserved[..], [left] if left.count == 1 && matches!(left.reason, Reason::NoSlots(_)))
    );
}

#[test]
fn freed_transponders_are_used_again_at_their_node() {
    let links = "A-B:100 A-C:100";
    let base = solved(&priced(links, "A,B,400,1", ""), "search", "");
    let next = solved(&built_on(&priced(links, "A,C,400,1", ""), &base, MaxMoves::NONE).unwrap(), "search", "");
    assert_eq!((next.cost(), next.plan().spare.iter().count()), (Cost::whole(20), 1));
}

#[test]
fn a_hub_moves_to_the_node_that_reaches_all_others_without_regenerators() {
    let (links, rows) = ("A-H:400 B-H:400 C-H:400 D-H:400", "B,C,100,2 B,D,100,2 C,D,100,2 A,H,100,4");
    let (problem, monitor) = (priced(links, rows, "max_hops=2 transponders=M:20:32/400G:400:7:500"), monitor(1, 1));
    let instance = Instance::new(&problem, &monitor);
    let [far, centre] = ["A", "H"].map(|name| problem.network().node(name).unwrap());
    let ride = |(service, it): (_, &Service)| {
        let stops = [it.trip.from, far, it.trip.to].into_iter().skip(usize::from(it.trip.from == far)).collect();
        Ride { service, count: it.count, stops }
    };
    let rides = instance.services.iter_enumerated().map(ride).collect();
    let state = starts::of_rides(&instance, rides, &mut Recreator::default(), &mut monitor.rng());
    let rides = hubs::relocated(&state).unwrap();
    assert_eq!(rides.iter().flat_map(Ride::inner_stops).collect::<Vec<_>>(), [&centre; 3]);
}

#[test]
fn steps_do_not_allocate() {
    let (problem, monitor) = (
        checks::generated("oc-mixed", "model=equipment max_hops=2 transponders=S:10/a:10:4,M:20/b:40:7"),
        monitor(1, 1),
    );
    checks::assert_steps_do_not_allocate(Groomer::construct(&Instance::new(&problem, &monitor), Preference::Routes));
}
