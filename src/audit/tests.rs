use std::sync::Arc;

use proptest::prelude::*;

use super::{Audited, Broken, Figure, Measure, verify};
use crate::analysis::failures;
use crate::domain::{
    Cost, DemandRow, DemandSet, Interval, Length, Model, Network, PipeId, Plan, Problem, Protection, Rules,
};
use crate::formats::records::PlanRecord;
use crate::report::{failure_table, port_table, port_table_and_total};
use crate::testing::{any_problem, problem, seeded, solved};

/// A sound plan and its input, to be spoilt in one way.
struct Case {
    network: Network,
    demands: Vec<DemandRow>,
    rules: Rules,
    plan: Plan,
}

impl Case {
    fn of(audited: &Audited) -> Self {
        let problem = audited.problem();
        let (network, demands) = (problem.network().clone(), problem.demand_set().rows().to_vec());
        Self { network, demands, rules: problem.rules().clone(), plan: audited.plan().clone() }
    }

    fn broken(self) -> Vec<Broken> {
        let mut demands = DemandSet::default();
        self.demands.into_iter().for_each(|row| demands.add(row).unwrap());
        let problem = Problem::new(self.network.into(), demands.into(), self.rules).unwrap();
        verify(problem.into(), self.plan).err().map_or(Vec::new(), |found| found.iter().map(|(rule, _)| rule).collect())
    }
}

/// Spoils the case at the given pipe and flow, unless it cannot be spoilt so there.
type Spoil = fn(&mut Case, usize, usize) -> Option<()>;

macro_rules! done {
    ($change:expr) => {{
        $change;
        Some(())
    }};
}

const SPOILS: &[(Broken, Spoil)] = &[
    (Broken::Form, |case, pipe, _| done!(case.plan.pipes.push(case.plan.pipes[pipe].clone()))),
    (Broken::Form, |case, pipe, _| done!(case.plan.pipes[pipe].layer = 2)),
    (Broken::Form, |case, pipe, _| done!(case.plan.pipes[pipe].lit = Some(Interval { start: 0, end: 1 }))),
    (Broken::Form, |case, _, flow| done!(case.plan.flows[flow].count = 0)),
    (Broken::Route, |case, pipe, _| done!(case.plan.pipes[pipe].links.clear())),
    (Broken::Route, |case, pipe, _| done!(case.plan.pipes[pipe].links.extend_from_within(..))),
    (Broken::Route, |case, pipe, _| {
        let pipe = &mut case.plan.pipes[pipe];
        done!(pipe.links[0] = case.network.link_indices().find(|&link| case.network[link].across(pipe.from).is_none())?)
    }),
    (Broken::Reach, |case, _, _| done!(case.rules.reach_km = "0.5".parse::<Length>().unwrap())),
    (Broken::Chain, |case, _, flow| done!(case.plan.flows[flow].pipes.pop())),
    (Broken::Chain, |case, _, flow| done!(case.plan.flows[flow].pipes[0] = PipeId(u64::MAX))),
    (Broken::Chain, |case, _, flow| {
        let chain = &mut case.plan.flows[flow].pipes;
        done!(chain.splice(..0, [chain[0]; 2]).count())
    }),
    (Broken::Hops, |case, _, flow| {
        (case.plan.flows[flow].pipes.len() > 1).then(|| case.demands.iter_mut().for_each(|row| row.max_hops = Some(1)))
    }),
    (Broken::Continuity, |case, _, flow| {
        let second = *case.plan.flows[flow].pipes.get(1)?;
        case.rules.set("continuity", "request").unwrap();
        done!(case.plan.pipes.iter_mut().find(|pipe| pipe.id == second)?.wavelength = Some(999))
    }),
    (Broken::Backup, |case, _, _| {
        done!(case.demands.iter_mut().for_each(|row| row.protection = Protection::Dedicated))
    }),
    (Broken::Backup, |case, _, flow| done!(case.plan.flows[flow].backup = case.plan.flows[flow].pipes.clone())),
    (Broken::Coverage, |case, _, flow| done!(case.plan.flows.remove(flow))),
    (Broken::Coverage, |case, _, flow| done!(case.plan.flows[flow].count += 1)),
    (Broken::Coverage, |case, _, _| case.plan.unserved.pop().map(drop)),
    (Broken::Empty, |case, pipe, _| {
        let (from, links) = (case.plan.pipes[pipe].from, case.plan.pipes[pipe].links.clone());
        done!(case.plan.add_lightpath(from, links, 999))
    }),
    (Broken::Overload, |case, _, flow| done!(case.plan.flows[flow].count += 100)),
    (Broken::Wavelength, |case, pipe, _| done!(case.plan.pipes[pipe].wavelength = None)),
    (Broken::Wavelength, |case, pipe, _| {
        (case.rules.wavelengths, case.plan.pipes[pipe].wavelength) = (999, Some(999));
        case.plan.pipes[pipe].links.iter().any(|&link| case.network[link].wavelengths != Some(0)).then_some(())
    }),
    (Broken::Clash, |case, pipe, _| {
        let other = case.plan.pipes[pipe].clone();
        done!(case.plan.add_lightpath(other.from, other.links[..1].to_vec(), other.wavelength?))
    }),
];

proptest! {
    #![proptest_config(seeded(300))]
    #[test]
    fn each_kind_of_broken_plan_is_caught(problem in any_problem(Model::Ports), places in any::<[prop::sample::Index; 2]>()) {
        let sound = solved(&problem, "greedy", "");
        let plan = sound.plan();
        prop_assume!(!plan.pipes.is_empty());
        prop_assert_eq!(Case::of(&sound).broken(), []);
        for (number, (rule, spoil)) in SPOILS.iter().enumerate() {
            let mut case = Case::of(&sound);
            if spoil(&mut case, places[0].index(plan.pipes.len()), places[1].index(plan.flows.len())).is_some() {
                let broken = case.broken();
                prop_assert!(broken.contains(rule), "spoil {number} should break {rule:?}, and broke {broken:?}");
            }
        }
        let wrong = Some(sound.cost() + Cost::whole(2));
        prop_assert!(sound.check_claims(wrong, None).is_err());
        prop_assert_eq!(sound.check_claims(None, wrong).is_err(), plan.is_complete());
    }
}

fn judged(problem: &Arc<Problem>, json: &str) -> Result<Audited, Vec<Broken>> {
    let plan = serde_json::from_str::<PlanRecord>(&json.replace('\'', "\"")).unwrap().resolve(problem);
    plan.and_then(|plan| verify(problem.clone(), plan)).map_err(|found| found.iter().map(|(rule, _)| rule).collect())
}

fn port_row(plan: &Audited, node: usize) -> String {
    port_table(plan).rows[node].iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

const TWO_HOPS: &str = "{'pipes': [{'id': 1, 'from': 'A', 'links': ['L1'], 'wavelength': 0},
                                   {'id': 2, 'from': 'B', 'links': ['L2'], 'wavelength': 0}],
                         'flows': [{'demand': 'far', 'count': 2, 'pipes': [1, 2]}, {'demand': 'near', 'count': 1, 'pipes': [1]}]}";
const TWO_DEMANDS: &str = "id,source,target,rate,count,route\nfar,A,C,10,2,\nnear,A,B,40,1,";

#[test]
fn the_port_table_tells_add_and_drop_from_transit() {
    let plan = |rules| judged(&problem("A-B B-C", TWO_DEMANDS, rules), TWO_HOPS).unwrap();
    assert_eq!(port_row(&plan(""), 1), "B 2 1 1 0 40 20 40.0%");
    assert_eq!(port_row(&plan("duplex=true"), 1), "B 2 2 2 40 40 20 40.0%");
    assert_eq!([plan("").cost(), plan("model=wavelengths").cost()], [Cost::whole(4), Cost::whole(1)]);
}

#[test]
fn a_pinned_route_and_a_links_own_names_are_held_to() {
    let pinned = problem("A-B B-C A-C", &TWO_DEMANDS.replace("10,2,", "10,2,A>C"), "");
    assert_eq!(judged(&pinned, TWO_HOPS).unwrap_err(), [Broken::Pin]);
    assert_eq!(judged(&pinned, &TWO_HOPS.replace("L2", "L9").replace("near", "gone")).unwrap_err(), [Broken::Form; 2]);
}

#[test]
fn opposite_directions_clash_only_under_duplex() {
    let plan = "{'pipes': [{'id': 1, 'from': 'A', 'links': ['L1'], 'wavelength': 0}, {'id': 2, 'from': 'B', 'links': ['L1'], 'wavelength': 0}],
                 'flows': [{'demand': 'a', 'count': 1, 'pipes': [1]}, {'demand': 'b', 'count': 1, 'pipes': [2]}]}";
    let verdict = |rules| judged(&problem("A-B", "id,source,target,rate\na,A,B,1\nb,B,A,1", rules), plan).err();
    assert_eq!([verdict(""), verdict("duplex=true")], [None, Some(vec![Broken::Clash])]);
}

#[test]
fn a_backup_must_share_no_link() {
    let problem = problem("A-B A-B", "id,source,target,rate,protected\nd,A,B,1,yes", "");
    let plan = "{'pipes': [{'id': 1, 'from': 'A', 'links': ['L1'], 'wavelength': 0}, {'id': 2, 'from': 'A', 'links': ['L2'], 'wavelength': 1}],
                 'flows': [{'demand': 'd', 'count': 1, 'pipes': [1], 'backup': [2]}]}";
    assert_eq!(judged(&problem, plan).unwrap().cost(), Cost::whole(4));
    assert_eq!(judged(&problem, &plan.replace("L2", "L1")).unwrap_err(), [Broken::Backup]);
}

#[test]
fn layers_nest_along_their_own_routes_within_the_links_capacity() {
    let plan = "{'pipes': [{'id': 1, 'from': 'A', 'links': ['L1', 'L2'], 'layer': 1, 'within': [2, 3]},
                           {'id': 2, 'from': 'A', 'links': ['L1'], 'layer': 2}, {'id': 3, 'from': 'B', 'links': ['L2'], 'layer': 2}],
                 'flows': [{'demand': 'd', 'count': 3, 'pipes': [1]}]}";
    let with = |rules: &str| {
        problem(
            "A-B B-C B-C",
            "id,source,target,rate,count\nd,A,C,100,3",
            &format!("model=layers layers=band:4:10:1,fibre:2:100:0.5 {rules}"),
        )
    };
    let sound = judged(&with("wavelengths=8"), plan).unwrap();
    assert_eq!((sound.cost(), port_row(&sound, 1)), (Cost::whole(213), "B 8 2 2 0 0 1 1 1 1".into()));
    assert_eq!(judged(&with("wavelengths=7"), plan).unwrap_err(), [Broken::LinkCapacity; 2]);
    assert_eq!(judged(&with("layers=band:2:1:1,fibre:2:1:1"), plan).unwrap_err(), [Broken::Overload]);
    assert_eq!(judged(&with(""), &plan.replace("['L2']", "['L3']")).unwrap_err()[0], Broken::Nesting);
}

#[test]
fn scheduled_ports_are_peaks_and_riders_keep_to_lit_times() {
    let plan = "{'pipes': [{'id': 1, 'from': 'A', 'links': ['L1'], 'start': 0, 'end': 5}, {'id': 2, 'from': 'A', 'links': ['L1'], 'start': 5, 'end': 9}],
                 'flows': [{'demand': 'a', 'count': 1, 'pipes': [1]}, {'demand': 'b', 'count': 1, 'pipes': [1], 'end': 5},
                           {'demand': 'b', 'count': 1, 'pipes': [2], 'start': 5}]}";
    let with = |rules: &str| {
        problem(
            "A-B",
            "id,source,target,rate,start,end\na,A,B,50,0,5\nb,A,B,50,3,9",
            &format!("model=scheduled wavelengths=1 {rules}"),
        )
    };
    let sound = judged(&with(""), plan).unwrap();
    assert_eq!((sound.cost(), port_row(&sound, 0)), (Cost::whole(4 + 5 * 6), "A 5 1 1 2 0 1 0 1".into()));
    assert_eq!(judged(&with("rearrange=false"), plan).unwrap_err(), [Broken::Time; 2]);
    assert_eq!(judged(&with("capacity=99"), plan).unwrap_err(), [Broken::Overload]);
    assert_eq!(
        judged(&with(""), &plan.replace("'start': 5, 'end': 9", "'start': 6, 'end': 9")).unwrap_err(),
        [Broken::Time]
    );
    assert_eq!(
        judged(&with(""), &plan.replace("'start': 5, 'end': 9", "'start': 4, 'end': 9")).unwrap_err(),
        [Broken::LinkCapacity]
    );
    assert_eq!(judged(&with(""), &plan.replace("'start': 5}", "'start': 6}")).unwrap_err(), [Broken::Coverage]);
}

#[test]
fn a_failure_loses_what_has_no_backup_around_it() {
    let problem = problem("A-B B-C A-C", "id,source,target,rate,protected\nsafe,A,C,10,yes\nbare,A,B,3,", "");
    let plan = "{'pipes': [{'id': 1, 'from': 'A', 'links': ['L1', 'L2'], 'wavelength': 0}, {'id': 2, 'from': 'A', 'links': ['L3'], 'wavelength': 0},
                           {'id': 3, 'from': 'A', 'links': ['L1'], 'wavelength': 1}],
                 'flows': [{'demand': 'safe', 'count': 1, 'pipes': [1], 'backup': [2]}, {'demand': 'bare', 'count': 1, 'pipes': [3]}]}";
    let plan = judged(&problem, plan).unwrap();
    let rows = failure_table(&failures(&plan)).rows;
    let spelt: Vec<_> = rows.iter().map(|row| format!("{} {}G {}G", row[0], row[2], row[3])).collect();
    assert_eq!(spelt, ["A 13G 0G", "C 10G 0G", "L1 A–B 3G 10G", "B 3G 10G", "L2 B–C 0G 10G", "L3 A–C 0G 0G"]);
}

#[test]
fn the_totals_have_the_bills_ports_and_count_fibre_once() {
    for (demands, rules) in [
        ("source,target,rate,count\nA,B,100,3", "model=layers layers=band:2:1:1,fibre:2:1:1"),
        ("source,target,rate,start,end\nA,B,10,0,2", "model=scheduled"),
    ] {
        let plan = solved(&problem("A-B:80", demands, rules), "opaque", "");
        let total = |measure: Measure| measure.find_in(&plan.totals(None)).unwrap();
        assert_eq!(total(Measure::Ports), port_table_and_total(&plan).1[1], "{rules}");
        assert_eq!(total(Measure::TotalKm), Figure::Length(Length::km(80)), "{rules}");
    }
}
