use proptest::prelude::*;

use super::tests::{meets_the_optimum, tiny};
use crate::domain::{Cost, MaxMoves, Model};
use crate::testing::{any_problem, any_protection, any_route_rules, built_on, monitor, problem, seeded, solve_with};

fn any_model() -> impl Strategy<Value = Model> {
    prop::sample::select(vec![Model::Ports, Model::Wavelengths, Model::Equipment])
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn backups_meet_the_optimum_and_the_bound_keeps_below_it(
        problem in any_model().prop_flat_map(tiny).prop_flat_map(|problem| any_protection(problem, 2)),
    ) {
        meets_the_optimum(&problem)?;
    }

    #[test]
    fn long_searches_with_backups_pass_the_audit(
        problem in any_route_rules(any_model().prop_flat_map(any_problem)).prop_flat_map(|problem| any_protection(problem, 12)),
    ) {
        let (plan, progress) = solve_with(&problem, "search", "", &monitor(1000, 1));
        prop_assert_eq!(progress.best, plan.plan().is_complete().then(|| plan.cost()));
        prop_assert!(progress.best.is_none() || progress.bound <= progress.best);
    }
}

#[test]
fn backups_share_a_lightpath_unless_one_duct_calls_on_both() {
    let cost = |links: &str, level: &str| {
        let demands = format!("source,target,rate,count,protected\nA,B,100,2,{level}");
        solve_with(&problem(links, &demands, ""), "search", "", &monitor(3000, 1)).0.cost()
    };
    assert_eq!(cost("A-B:1 A-B:2 A-B:3", "shared"), Cost::whole(6));
    assert_eq!(cost("A-B:1 A-B:2 A-B:3", "yes"), Cost::whole(8));
    assert_eq!(cost("A-B:1@duct A-B:2@duct A-B:3", "shared"), Cost::whole(8));
}

#[test]
fn shared_backups_change_lightpaths_however_dear_transit_is() {
    let demands = "source,target,rate,protected\nB,A,25,shared\nC,B,25,shared";
    let rules = "model=equipment duplex=true max_hops=0 transit_price=2 transponders=S:28/a:100:1,M:8/b:400:6";
    let problem = problem("A-B:40 B-C:45 A-C:24", demands, rules);
    for seed in 1..=10 {
        assert_eq!(solve_with(&problem, "search", "", &monitor(3000, seed)).0.cost(), Cost::whole(48), "{seed}");
    }
}

#[test]
fn a_backup_that_goes_the_long_way_round_gets_the_mode_for_that() {
    let rules = "model=equipment duplex=true max_hops=1 transponders=M:20:32/400G:400:7:500/200G:200:7:3000,S:15/100G:100:4:500";
    let problem = problem("A-B:400 A-C:450 C-B:450", "source,target,rate,protected\nA,B,100,yes", rules);
    assert_eq!(solve_with(&problem, "search", "", &monitor(2000, 1)).0.cost(), Cost::whole(30 + 40));
}

#[test]
fn one_requests_backup_may_share_a_link_with_anothers_working_chain() {
    // Three links of two wavelengths hold three requests only if each link is paired with both others.
    let problem = problem("A-B:1:2 A-B:1:2 A-B:1:2", "source,target,rate,count,protected\nA,B,100,3,yes", "");
    assert!(solve_with(&problem, "search", "", &monitor(3000, 1)).0.plan().is_complete());
}

#[test]
fn backups_are_groomed_and_a_bridge_is_named() {
    let demands = "source,target,rate,protected\nA,B,10,yes\nB,C,10,yes\nA,C,10,yes\nA,D,10,yes";
    let plan = solve_with(&problem("A-B B-C C-A C-D", demands, "duplex=true"), "search", "", &monitor(3000, 1)).0;
    assert_eq!(plan.cost(), Cost::whole(6));
    let [left] = &plan.plan().unserved[..] else { panic!() };
    assert!(left.reason.explain(plan.problem().network()).contains("link L4"));
}

#[test]
fn half_of_a_protected_request_takes_no_room_from_others() {
    let demands = "id,source,target,rate,count,protected\np,A,B,100,2,yes\nu,A,B,100,1,";
    for seed in 1..4 {
        let plan = solve_with(&problem("A-B:1:2 B-C:1:1 C-A:1:1", demands, ""), "search", "", &monitor(2000, seed)).0;
        assert_eq!(plan.plan().unserved_requests(), 1);
    }
}

#[test]
fn a_request_that_gains_a_backup_stays_on_its_lightpath() {
    for (rules, seed) in ["", "model=equipment transponders=S:10/s:100:4,F:16/f:400:6"]
        .into_iter()
        .flat_map(|it| [(it, 1), (it, 2), (it, 3)])
    {
        let of = |level: &str| {
            problem("A-B:1 B-C:1 C-A:1", &format!("id,source,target,rate,protected\nd,A,B,100,{level}"), rules)
        };
        let base = solve_with(&of(""), "search", "", &monitor(100, seed)).0;
        let next =
            solve_with(&built_on(&of("yes"), &base, MaxMoves::ALL).unwrap(), "search", "", &monitor(1000, seed)).0;
        assert_eq!(next.plan().flows[0].pipes, base.plan().flows[0].pipes, "{rules} {seed}");
    }
}
