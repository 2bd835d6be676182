use std::collections::HashMap;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::*;
use crate::audit::{Broken, inspect, verify};
use crate::domain::{DemandRow, DemandSet, MaxMoves, Model, PipeId, Plan, Problem, RiskIx};
use crate::testing::{any_problem, any_protection, any_route_rules, built_on, problem, seeded, solved, solved_somehow};

/// A plan from lightpaths such as `A:L1>L2`, numbered from 1, and a chain such as `1>2` or `1/3` for each demand.
fn laid(problem: Arc<Problem>, lightpaths: &str, chains: &str) -> Audited {
    let (network, mut plan) = (problem.network(), Plan::default());
    for (word, wavelength) in lightpaths.split_whitespace().zip(0..) {
        let (from, links) = word.split_once(':').unwrap();
        let links = links.split('>').map(|id| network.link(id).unwrap()).collect();
        plan.add_lightpath(network.node(from).unwrap(), links, wavelength);
    }
    let ids = |chain: &str| chain.split_terminator('>').map(|id| PipeId(id.parse().unwrap())).collect();
    for (demand, word) in problem.demand_indices().zip(chains.split_whitespace()) {
        let (working, backup) = word.split_once('/').unwrap_or((word, ""));
        plan.flows.push(Flow { backup: ids(backup), ..Flow::new(demand, problem[demand].count, ids(working)) });
    }
    verify(problem, plan).unwrap()
}

fn what_if(plan: &Audited, names: &str) -> WhatIf {
    let names: Vec<String> = names.split_whitespace().map(String::from).collect();
    WhatIf::of(plan, Outage::named(plan.problem().network(), &names).unwrap())
}

fn fates(plan: &Audited, names: &str) -> Vec<String> {
    let spell = |Outcome { flow, count, fate, chain, causes }: &Outcome| {
        let (id, chain) = (&plan.problem()[plan.plan().flows[*flow].demand].id, chain.iter().map(|id| id.0));
        format!("{count} {id} {} {:?} {causes:?}", fate.name(), chain.collect::<Vec<_>>())
    };
    what_if(plan, names).outcomes.iter().map(spell).collect()
}

/// `ac` rides its own lightpath, and the way round over B has room for two of its three requests.
fn triangle(limits: &str, rules: &str) -> Audited {
    let demands =
        format!("id,source,target,rate,count,max_hops,max_ms\nac,A,C,10,3,{limits}\nab,A,B,80,1,,\nbc,B,C,10,1,,");
    laid(problem("A-B:100 B-C:100 A-C:100", &demands, rules), "A:L3 A:L1 B:L2", "1 2 3")
}

#[test]
fn requests_are_restored_as_far_as_the_spare_capacity_goes() {
    assert_eq!(fates(&triangle(",", ""), "L3"), ["1 ac lost [] [NoRoom]", "2 ac restorable [2, 3] []"]);
    assert_eq!(fates(&triangle(",", ""), "L3 L2"), ["3 ac lost [] [NoFibre]", "1 bc lost [] [NoFibre]"]);
}

#[test]
fn restoration_keeps_the_rules() {
    for (limits, rules) in [("1,", ""), (",0.979", ""), (",", "grooming_nodes=A"), (",", "continuity=request")] {
        assert_eq!(fates(&triangle(limits, rules), "L3"), ["3 ac lost [] [NoRoom]"], "{limits} {rules}");
    }
    assert_eq!(fates(&triangle("2,0.98", ""), "L3")[1], "2 ac restorable [2, 3] []");
    assert_eq!(fates(&triangle(",", ""), "L2"), ["1 bc lost [] [NoRoom]"]);
    assert_eq!(fates(&triangle(",", "duplex=true"), "L2"), ["1 bc restorable [2, 1] []"]);
}

#[test]
fn a_longer_way_of_fewer_hops_is_taken_only_if_it_is_quick_enough() {
    let fate = |max_ms| {
        let demands = format!("id,source,target,rate,max_ms\nac,A,C,1,{max_ms}\nfar,A,C,1,\nab,A,B,1,\nbc,B,C,1,");
        let problem = problem("A-C:100 A-C:900 A-B:100 B-C:100", &demands, "");
        fates(&laid(problem, "A:L1 A:L2 A:L3 B:L4", "1 2 3 4"), "L1")
    };
    assert_eq!(["", "1"].map(fate), [["1 ac restorable [2] []"], ["1 ac restorable [3, 4] []"]]);
}

#[test]
fn a_request_that_is_down_frees_the_rest_of_its_chain() {
    let demands = "id,source,target,rate\nac,A,C,90\nbc,B,C,10";
    let plan = laid(problem("A-B B-C B-C", demands, ""), "A:L1 B:L2 B:L3", "1>2 3");
    assert_eq!(fates(&plan, "L2"), ["1 ac restorable [1, 3] []"]);
}

#[test]
fn a_failed_node_cuts_the_lightpaths_that_pass_through_it() {
    let plan = laid(problem("A-B B-C A-C", "id,source,target,rate\nac,A,C,1\nab,A,B,1", ""), "A:L1>L2 A:L1", "1 2");
    assert_eq!(fates(&plan, "B"), ["1 ac lost [] [NoRoom]", "1 ab lost [] [EndFailed]"]);
    let node = all_risks(plan.problem().network()).of_node(plan.problem().network().node("B").unwrap()).unwrap();
    assert_eq!(crate::analysis::pipes_of(&plan, crate::analysis::Part::Risk(node)), [0, 1]);
}

fn two_on_one_reserve(level: &str) -> Audited {
    let demands = format!("id,source,target,rate,protected\none,A,B,100,{level}\ntwo,A,B,100,{level}");
    let (lightpaths, chains) =
        if level == "shared" { ("A:L1 A:L2 A:L3", "1/3 2/3") } else { ("A:L1 A:L2 A:L3 A:L3", "1/3 2/4") };
    laid(problem("A-B:1000 A-B:1000 A-B:1000", &demands, ""), lightpaths, chains)
}

#[test]
fn shared_backups_compete_for_one_reserve() {
    let plan = two_on_one_reserve("shared");
    assert_eq!(fates(&plan, "L2"), ["1 two saved [3] []"]);
    assert_eq!(fates(&plan, "L1 L2"), ["1 two lost [] [ReserveTaken, NoRoom]", "1 one saved [3] []"]);
    assert_eq!(fates(&plan, "L1 L3"), ["1 one lost [] [BackupCut, NoRoom]"]);
    assert_eq!(fates(&two_on_one_reserve("yes"), "L1 L2"), ["1 one saved [3] []", "1 two saved [4] []"]);
}

#[test]
fn restoration_leaves_a_shared_reserve_alone() {
    let demands = "id,source,target,rate,protected\nsafe,A,B,100,shared\nbare,A,B,100,";
    let plan = laid(problem("A-B A-B A-B", demands, ""), "A:L1 A:L2 A:L3", "1/3 2");
    assert_eq!(fates(&plan, "L2"), ["1 bare lost [] [NoRoom]"]);
}

#[test]
fn downtime_follows_from_the_lengths_and_the_level_of_protection() {
    // Each link of 1,000 km is then down a hundredth of the time.
    let cuts = Cuts { cuts_per_1000_km: 8760.0 / 99.0, repair_hours: 1.0 };
    let share = |plan: &Audited| downtimes(plan, &services(plan), cuts).unwrap()[0] / 525_600.0;
    let bare = solved(&problem("A-B:1000 B-C:1000", "source,target,rate\nA,C,1", ""), "direct", "");
    let expected = [(bare, 0.0199), (two_on_one_reserve("yes"), 0.0001), (two_on_one_reserve("shared"), 0.000199)];
    expected.iter().for_each(|(plan, expected)| assert!((share(plan) - expected).abs() < 1e-12, "{}", share(plan)));
    let unmeasured = solved(&problem("A-B", "source,target,rate\nA,B,1", ""), "direct", "");
    assert_eq!(downtime_totals(&unmeasured, cuts), []);
}

#[test]
fn single_points_split_the_network_or_cut_both_chains() {
    let links = "A-B A-B B-C@bridge B-C A-C C-D@bridge D-E";
    let demands = "id,source,target,rate,protected\nsafe,A,C,10,yes\nspur,C,D,1,";
    let plan = laid(problem(links, demands, ""), "A:L1>L3 A:L2>L4 C:L6", "1/2 3");
    let single = |it: &Failure| Some(format!("{} {:?}", it.name, it.single_point?));
    assert_eq!(
        failures(&plan).iter().filter_map(single).collect::<Vec<_>>(),
        ["B CutsBothChains", "bridge SplitsNetwork", "L6 C–D SplitsNetwork"]
    );
}

#[test]
fn a_name_of_two_kinds_needs_its_kind() {
    let network = crate::testing::network("A-B@A");
    let named = |name: &str| Outage::named(&network, &[name.into()]);
    assert!(named("A").unwrap_err().0.ends_with("write duct:A or node:A"));
    assert_eq!([named("duct:A"), named("node:A")].map(|it| it.unwrap().nodes.len()), [0, 1]);
    assert!(named("L2").unwrap_err().0.starts_with("there is no link, duct or node \"L2\""));
}

#[test]
fn a_repair_gives_up_only_the_pins_and_backups_that_cannot_be_kept() {
    let demands = "id,source,target,rate,protected,route\nring,A,C,1,yes,\ntwin,B,C,1,yes,\npinned,A,B,1,,A>B";
    let problem = problem("A-B B-C B-C A-C", demands, "");
    let damaged = Damaged::of(&problem, &Outage::of(problem.network(), [RiskIx::new(0)])).unwrap();
    let kept = |row: &DemandRow| (row.protection.is_none(), row.route.len());
    assert_eq!(
        damaged.demands.unwrap().rows().iter().map(kept).collect::<Vec<_>>(),
        [(true, 0), (false, 0), (true, 0)]
    );
    assert_eq!((damaged.network.links().len(), damaged.notes.len()), (3, 2));
}

#[test]
fn a_repair_gives_up_a_backup_that_would_be_too_slow() {
    let demands = "id,source,target,rate,protected,max_ms\nquick,A,B,1,yes,1\npatient,A,B,1,yes,9";
    let problem = problem("A-B:10 A-B:20 A-B:900", demands, "");
    let damaged = Damaged::of(&problem, &Outage::of(problem.network(), [RiskIx::new(0)])).unwrap();
    assert_eq!(
        damaged.demands.unwrap().rows().iter().map(|row| row.protection.is_none()).collect::<Vec<_>>(),
        [true, false]
    );
}

/// Says which rules flows break, as those of a plan without backups and pins. Not all requests need be carried.
fn judge(plan: &Audited) -> impl Fn(Vec<Flow>) -> Vec<String> {
    let problem = plan.problem();
    let bare = |row: &DemandRow| DemandRow { protection: Protection::None, route: Vec::new(), ..row.clone() };
    let demands = DemandSet::from_rows(problem.demand_set().rows().iter().map(bare)).unwrap();
    let after = Problem::new(problem.network().clone().into(), demands.into(), problem.rules().clone()).unwrap();
    move |flows| {
        let (_, found) = inspect(&after, &Plan { flows, ..plan.plan().clone() });
        let broken = found.iter().filter(|(rule, _)| !matches!(rule, Broken::Coverage | Broken::Empty));
        broken.map(|(_, detail)| detail.to_string()).collect()
    }
}

/// Has the audit judge what rides where after the failure, and returns that.
fn check_what_is_carried(plan: &Audited, what_if: &WhatIf) -> Result<Vec<Flow>, TestCaseError> {
    let (problem, flows) = (plan.problem(), &plan.plan().flows);
    let (mut carried, mut hit) = (Vec::new(), HashMap::<usize, u32>::new());
    for Outcome { flow, count, fate, chain, .. } in &what_if.outcomes {
        *hit.entry(*flow).or_default() += count;
        let moved = Flow { count: *count, pipes: chain.clone(), backup: Vec::new(), ..flows[*flow].clone() };
        carried.extend((*fate != Fate::Lost).then_some(moved));
    }
    for (place, flow) in flows.iter().enumerate() {
        prop_assert!(hit.get(&place).is_none_or(|&count| count == flow.count));
        // A dedicated backup that is not called on keeps its room.
        let is_dedicated = problem[flow.demand].protection == Protection::Dedicated;
        let stands = |chain: &[PipeId]| !what_if.outage.cuts(&plan.follow(flow.demand, chain).unwrap().links);
        let chains = [Some(&flow.pipes), Some(&flow.backup).filter(|backup| is_dedicated && stands(backup))];
        for chain in chains.into_iter().flatten().filter(|_| !hit.contains_key(&place)) {
            carried.push(Flow { pipes: chain.clone(), backup: Vec::new(), ..flow.clone() });
        }
    }
    for flow in &carried {
        let chain = plan.follow(flow.demand, &flow.pipes).unwrap();
        prop_assert!(
            !what_if.outage.cuts(&chain.links) && !chain.nodes.iter().any(|it| what_if.outage.nodes.contains(it))
        );
    }
    prop_assert_eq!(judge(plan)(carried.clone()), Vec::<String>::new());
    Ok(carried)
}

/// Every chain of up to three surviving pipes that leads from a flow's source to its target.
fn short_chains(plan: &Audited, flow: &Flow, outage: &Outage) -> Vec<Vec<PipeId>> {
    let standing = plan.plan().pipes.iter().filter(|pipe| pipe.layer == 1 && !outage.cuts(&pipe.links));
    let choices: Vec<Option<PipeId>> = standing.map(|pipe| Some(pipe.id)).chain([None]).collect();
    let all = || choices.iter().copied();
    let chains = all().flat_map(|a| all().flat_map(move |b| all().map(move |c| [a, b, c])));
    let chains =
        chains.filter(|ids| ids.is_sorted_by_key(Option::is_none)).map(|ids| ids.into_iter().flatten().collect());
    chains.filter(|chain: &Vec<PipeId>| plan.follow(flow.demand, chain).is_some()).collect()
}

fn any_protected() -> impl Strategy<Value = Arc<Problem>> {
    let problems = select(vec![Model::Ports, Model::Wavelengths, Model::Equipment]).prop_flat_map(any_problem);
    any_route_rules(problems).prop_flat_map(|problem| any_protection(problem, 12))
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn whichever_risk_fails_every_protected_request_is_carried_and_no_pipe_is_overloaded(problem in any_protected()) {
        let plan = solved(&problem, "search", "");
        for risk in problem.risks().indices() {
            let what_if = WhatIf::of(&plan, Outage::of(problem.network(), [risk]));
            for outcome in &what_if.outcomes {
                let is_protected = problem[plan.plan().flows[outcome.flow].demand].is_protected();
                prop_assert!(!is_protected || outcome.fate == Fate::Saved || outcome.causes == [Loss::EndFailed]);
            }
            check_what_is_carried(&plan, &what_if)?;
        }
    }

    #[test]
    fn no_short_chain_could_carry_what_is_called_lost(problem in select(Model::ALL).prop_flat_map(any_problem), pick in any::<Index>()) {
        let (plan, network) = (solved_somehow(&problem), problem.network());
        let what_if = WhatIf::of(&plan, Outage::of(network, [RiskIx::new(pick.index(all_risks(network).count()))]));
        let (carried, broken) = (check_what_is_carried(&plan, &what_if)?, judge(&plan));
        for lost in what_if.outcomes.iter().filter(|outcome| outcome.causes == [Loss::NoRoom]) {
            let flow = &plan.plan().flows[lost.flow];
            for pipes in short_chains(&plan, flow, &what_if.outage) {
                let one_more = Flow { count: 1, pipes, ..flow.clone() };
                prop_assert!(!broken([&carried[..], &[one_more]].concat()).is_empty());
            }
        }
    }

    #[test]
    fn any_failures_of_any_plan_keep_the_rules_and_can_be_repaired(
        problem in prop_oneof![any_protected(), select(Model::ALL).prop_flat_map(any_problem)],
        picks in prop::collection::vec(any::<Index>(), 1..4),
    ) {
        let (plan, network) = (solved_somehow(&problem), problem.network());
        for failure in failures(&plan) {
            let what_if = WhatIf::of(&plan, Outage::of(network, [failure.risk]));
            prop_assert_eq!(what_if.total(&plan, Fate::Saved).1, failure.saved);
            let [lost, restorable] = [Fate::Lost, Fate::Restorable].map(|fate| what_if.total(&plan, fate).1.bps());
            prop_assert!(problem.rules().model.has_time() || lost + restorable == failure.lost.bps());
            check_what_is_carried(&plan, &what_if)?;
        }
        let outage = Outage::of(network, picks.iter().map(|pick| RiskIx::new(pick.index(all_risks(network).count()))));
        check_what_is_carried(&plan, &WhatIf::of(&plan, outage.clone()))?;

        let Damaged { network, demands, .. } = Damaged::of(&problem, &outage)?;
        let demands = demands.unwrap_or_else(|| problem.demand_set().clone());
        let damaged = Problem::new(network.into(), demands.into(), problem.rules().clone())?;
        let forced = built_on(&damaged, &plan, MaxMoves::ALL)?.base().unwrap().forced.iter().map(|it| it.moves).sum::<u64>();
        solved(&built_on(&damaged, &plan, MaxMoves(Some(forced as u32)))?, "search", "");
    }
}
