use std::collections::{BTreeMap, HashMap};

use proptest::prelude::*;

use super::WorkOrder;
use super::by_name::{NamedPipe, PlanByName, Ride, Service};
use crate::audit::{Audited, Figure, Measure, verify};
use crate::domain::{MaxMoves, PipeId, Role};
use crate::report::{Reader, work_table};
use crate::solve::{Extra, algorithms_of};
use crate::testing::equipment::{Example, as_it_stands, plan, verified};
use crate::testing::{any_change, any_problem, built_on, problem, seeded, solved, solved_somehow};

/// Demands by what they are, since unrelated plans may name them differently.
type Contents = (Vec<NamedPipe>, BTreeMap<(Service, Ride), u64>);

fn contents(plan: &Audited) -> Contents {
    let PlanByName { mut pipes, demands, .. } = PlanByName::of(plan);
    let mut rides = BTreeMap::new();
    for (service, own) in demands.into_values() {
        own.into_iter().for_each(|(ride, count)| *rides.entry((service.clone(), ride)).or_default() += count);
    }
    pipes.sort();
    (pipes, rides)
}

/// Does what the order says, and nothing else, as a crew would.
fn apply(order: &WorkOrder, (mut pipes, mut rides): Contents) -> Contents {
    for work in &order.requests {
        work.from.iter().for_each(|from| *rides.get_mut(&(work.service.clone(), from.clone())).unwrap() -= work.count);
    }
    rides.retain(|_, count| *count > 0);
    pipes.retain(|pipe| !order.retire.contains(pipe));
    let numbers: HashMap<PipeId, PipeId> = order.renumber.iter().copied().collect();
    let renumber = |id: &mut PipeId| *id = *numbers.get(id).unwrap_or(id);
    pipes.iter_mut().flat_map(|pipe| [&mut pipe.id].into_iter().chain(&mut pipe.within)).for_each(renumber);
    let staying = rides.into_iter().map(|((service, mut ride), count)| {
        ride.pipes.iter_mut().chain(&mut ride.backup).for_each(renumber);
        ((service, ride), count)
    });
    let mut rides: BTreeMap<_, _> = staying.collect();
    for altered in &order.alter {
        let pipe = pipes.iter_mut().find(|pipe| pipe.id == altered.id).unwrap();
        (pipe.within, pipe.lit) = (altered.within.clone(), altered.lit);
    }
    pipes.extend(order.light.iter().cloned());
    pipes.sort();
    for work in &order.requests {
        work.to.iter().for_each(|to| *rides.entry((work.service.clone(), to.clone())).or_default() += work.count);
    }
    (pipes, rides)
}

fn total(order: &WorkOrder, measure: Measure) -> f64 {
    measure.find_in(&order.totals()).unwrap().number().unwrap()
}

fn ports(plan: &Audited) -> f64 {
    plan.ports().iter().sum::<u64>() as f64
}

proptest! {
    #![proptest_config(seeded(200))]
    #[test]
    fn applying_a_work_order_to_its_base_gives_the_new_plan(
        problem in prop::sample::select(crate::domain::Model::ALL).prop_flat_map(any_problem),
        change in any_change(),
    ) {
        let (old, changed) = (solved_somehow(&problem), change.apply(&problem));
        let builds = algorithms_of(problem.rules().model).next().unwrap().extras.contains(&Extra::Base);
        let related = built_on(&changed, &old, MaxMoves::ALL).ok().filter(|_| builds);
        for new in related.iter().chain([&changed]).map(solved_somehow) {
            let order = WorkOrder::between(&old, &new);
            prop_assert_eq!(apply(&order, contents(&old)), contents(&new));
            let priced = order.ports.iter().filter_map(|work| work.priced.as_ref());
            let reused: u64 = priced.filter(|it| it.role == Role::Transponder).map(|it| it.reuse).sum();
            prop_assert_eq!(ports(&old) + reused as f64 + total(&order, Measure::PortsToBuy) - total(&order, Measure::PortsFreed), ports(&new));
        }
        let idle = WorkOrder::between(&old, &old);
        prop_assert_eq!(&idle, &WorkOrder { times: idle.times, parallel: idle.parallel.clone(), is_priced: idle.is_priced, has_layers: idle.has_layers, ..WorkOrder::default() });
    }
}

#[test]
fn a_plan_and_its_base_agree_on_what_has_moved() {
    let [first, second] = ["old,A,B,100", "new,A,B,100"]
        .map(|row| problem("A-B A-B", &format!("id,source,target,rate,route\n{row},\nrest,A,B,100,"), ""));
    let base = solved(&first, "direct", "");
    let order = WorkOrder::between(&base, &solved(&built_on(&second, &base, MaxMoves::NONE).unwrap(), "search", ""));
    let measures = [Measure::RequestsToAdd, Measure::RequestsToMove, Measure::RequestsToRemove];
    assert_eq!(measures.map(|it| total(&order, it)), [1.0, 0.0, 1.0]);
}

#[test]
fn unrelated_plans_are_matched_by_content() {
    let [old, new] = ["x,A,B,10,3\ny,B,C,10,2", "q,C,B,10,5\np,B,A,10,3"].map(|rows| {
        solved(&problem("A-B B-C", &format!("id,source,target,rate,count\n{rows}"), "duplex=true"), "direct", "")
    });
    let steps = steps(&old, &new);
    assert!(steps.len() == 1 && steps[0].starts_with("add 3 q "), "{steps:?}");
}

fn steps(old: &Audited, new: &Audited) -> Vec<String> {
    let spell = |row: &Vec<Figure>| row.iter().map(Figure::to_string).collect::<Vec<_>>().join(" ");
    work_table(&WorkOrder::between(old, new), Reader::Program, false).rows.iter().map(spell).collect()
}

#[test]
fn a_service_that_is_cut_off_is_not_one_that_has_left() {
    let rows = "id,source,target,rate,count\nbank,A,C,10,4";
    let old = solved(&problem("A-B B-C C-D", &format!("{rows}\ngone,A,B,10,1"), ""), "direct", "");
    let new = solved(&problem("A-B C-D", rows, ""), "direct", "");
    let order = WorkOrder::between(&old, &new);
    assert_eq!([Measure::RequestsCutOff, Measure::RequestsToRemove].map(|it| total(&order, it)), [4.0, 1.0]);
    assert!(steps(&old, &new).iter().any(|step| step.starts_with("cut 4 bank") && step.ends_with("still in demand")));
}

#[test]
fn a_crew_is_told_which_parallel_link_and_which_new_number() {
    let plan =
        |rows: &str| solved(&problem("A-B A-B B-C C-D", &format!("source,target,rate\n{rows}"), ""), "direct", "");
    let steps = steps(&plan("C,D,100"), &plan("A,C,100\nC,D,100"));
    assert!(
        steps.iter().any(|step| step.starts_with("light") && step.contains("A>B>C by L") && !step.contains(", L")),
        "{steps:?}"
    );
    assert!(steps.iter().any(|step| step == "renumber 1 pipe 1 stays, as pipe 2"), "{steps:?}");
}

#[test]
fn a_layer_that_is_renamed_keeps_its_ports() {
    let [old, new] = ["band", "waveband"].map(|name| {
        let rules = format!("model=layers layers={name}:2:1:1,fibre:2:1:1");
        solved(&problem("A-B", "source,target,rate\nA,B,100", &rules), "opaque", "")
    });
    assert_eq!(steps(&old, &new), [""; 0]);
}

#[test]
fn each_site_is_told_what_to_buy_what_to_reuse_and_how_to_tune_it() {
    let whole = Example::default().problem();
    let first = verified(&Example::default());
    let only = |demands| {
        let problem = Example { demands, ..Example::default() }.problem();
        as_it_stands(&built_on(&problem, &first, MaxMoves::NONE).unwrap())
    };
    assert_eq!(steps(&first, &only("ac,A,C,100,3"))[..2], ["free 1 T100 transponder C", "free 1 T100 transponder D"]);
    assert_eq!(steps(&only("ac,A,C,100,3"), &first)[0], "reuse 1 spare T100 transponder C");

    let ports =
        solved(&problem("A-B:400 B-C:400 C-D:100", "id,source,target,rate\ncd,C,D,10", "duplex=true"), "direct", "");
    let next = built_on(&whole, &ports, MaxMoves::NONE).unwrap();
    let mut grown = plan(&next);
    next.fit_to_base(&mut grown);
    let grown = verify(next, grown).unwrap();
    assert_eq!([&grown, &first].map(|plan| WorkOrder::can_lead(&ports, plan)), [true, false]);
    assert_eq!(total(&WorkOrder::between(&ports, &grown), Measure::CostToBuy), 72.0);
    insta::assert_snapshot!(steps(&ports, &grown).join("\n"), @r"
    buy 1 T400 transponder, for 20 A
    buy 1 T400 regenerator, for 32 B
    buy 1 T400 transponder, for 20 C
    tune 1 T400 transponder of pipe 2 to 400G, 191.36875 THz, 87.5 GHz wide A
    tune 1 T400 regenerator of pipe 2 to 400G, 191.36875 THz towards A and 191.45625 THz towards C, 87.5 GHz wide B
    tune 1 T400 transponder of pipe 2 to 400G, 191.45625 THz, 87.5 GHz wide C
    light 1 pipe 2 in mode 400G A>B>C, regenerated at B
    remove 1 cd off pipes 1
    add 3 ac onto pipes 2
    add 1 ad onto pipes 2>1
    ");
}

#[test]
fn a_crew_is_told_of_a_backup_that_changes_its_level_or_its_chain() {
    let demands = |level| format!("id,source,target,rate,protected\nbank,A,B,10,{level}");
    let dedicated = solved(&problem("A-B:1 A-B:2", &demands("yes"), ""), "search", "");
    let under = |level, plan| crate::audit::verify(problem("A-B:1 A-B:2", &demands(level), ""), plan).unwrap();
    let last_step = |old: &Audited, new: &Audited| {
        let table = work_table(&WorkOrder::between(old, new), Reader::Person, false);
        table.rows.last().unwrap().iter().map(Figure::to_string).collect::<Vec<_>>().join(" ")
    };
    let shared = under("shared", dedicated.plan().clone());
    assert_eq!(
        last_step(&dedicated, &shared),
        "convert 1 bank on A>B (wave 0), with shared backup A>B (wave 0) in place of backup A>B (wave 0)"
    );
    assert_eq!(total(&WorkOrder::between(&dedicated, &shared), Measure::RequestsToMove), 0.0);

    let mut bare = dedicated.plan().clone();
    let backup = std::mem::take(&mut bare.flows[0].backup);
    bare.pipes.retain(|pipe| !backup.contains(&pipe.id));
    assert!(last_step(&under("", bare), &shared).ends_with("with shared backup A>B (wave 0) in place of no backup"));
}
