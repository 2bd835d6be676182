use std::sync::Arc;

use proptest::prelude::*;

use super::ilp::program::{Form, Program, SplitLimit};
use super::routes::Routes;
use super::stack::Stack;
use super::{brute_force, instant_bound};
use crate::audit::Audited;
use crate::domain::{Cost, LinkIx, Model, NodeIx, Problem, Reason};
use crate::solve::lp::Event;
use crate::testing::{any_problem, monitor, own_figure, problem, seeded, solve_with, solved};

/// On the line A-B-C-D, from words such as `AC4`: four requests from A to C.
pub fn line(demands: &str, rules: &str) -> Arc<Problem> {
    let row = |word: &str| format!("\n{},{},100,{}", &word[..1], &word[1..2], &word[2..]);
    let rows: String = demands.split_whitespace().map(row).collect();
    let rules = format!("model=layers layers=band:8:100:1 {rules}");
    problem("A-B:10 B-C:10 C-D:10", &format!("source,target,rate,count{rows}"), &rules)
}

pub const EXAMPLE_2: &str = "AB4 AC4 CD4 BD4 AD8";

/// Each pipe's first node and number of links.
pub fn pipes(audited: &Audited) -> String {
    let name = |node: NodeIx| &audited.problem().network()[node].name;
    let mut pipes: Vec<_> =
        audited.plan().pipes.iter().map(|p| format!("{}+{}", name(p.from), p.links.len())).collect();
    pipes.sort();
    pipes.join(" ")
}

#[test]
fn example_1_needs_four_bands() {
    let links = "N0-N2 N1-N2 N2-N3 N3-N4 N4-N5 N4-N6";
    let tree = problem(links, "source,target,rate\nN0,N5,100\nN0,N6,100\nN1,N6,100", "model=layers layers=band:2:1:10");
    // The paper's first solution has 9 links. Ending N1>N6 at N4 saves one.
    assert_eq!(solved(&tree, "ilp", "").cost(), Cost::whole(4 + 8 * 10));
}

#[test]
fn example_2_needs_four_pipes_of_six_links() {
    assert_eq!(solved(&line(EXAMPLE_2, ""), "ilp", "").cost(), Cost::whole(4 * 100 + 6));
}

#[test]
fn the_pipes_of_example_2_suffice_only_if_a_demand_is_split() {
    let (problem, monitor) = (line(EXAMPLE_2, ""), monitor(1000, 1));
    let routes = Routes::new(&problem, usize::MAX, &monitor).unwrap();
    let mut stage = Stack::new(&routes).next_stage().unwrap();
    stage.limits.fill(2);
    let is_direct =
        |span| stage.riders[..4].iter().any(|r| stage.spans.between(r.route, 0, r.route.links()) == Some(span));
    let carried = [1, 2].map(|splits| {
        let form = Form {
            kept: (0..stage.spans.count()).map(is_direct).collect(),
            splits: SplitLimit { most: Some(splits), weight: None },
            ..Form::exact(&stage)
        };
        let (program, mip) = Program::new(&stage, &form, &[]).unwrap();
        let mut carried = 0;
        let record = |event: Event| {
            if let Event::Incumbent(values) = event {
                carried = program.rides(values).iter().map(|ride| ride.count).sum::<u32>();
            }
        };
        mip.solve(&monitor, 1.0, record).unwrap();
        carried
    });
    assert_eq!(carried, [20, 24]);
}

#[test]
fn each_reduction_restricts_the_program() {
    let cost = |demands, params| solved(&line(demands, ""), "ilp", params).cost();
    assert_eq!([cost("AD9 AB7 BD7", ""), cost("AD9 AB7 BD7", "splits=1")], [306, 406].map(Cost::whole));
    assert_eq!([cost("AD8 AB1", ""), cost("AD8 AB1", "keep=0")], [204, 404].map(Cost::whole));
    assert_eq!([cost("AD2", "min_grade=6"), cost("AD2", "min_grade=7")], [103, 303].map(Cost::whole));
    assert!(pipes(&solved(&line(EXAMPLE_2, ""), "ilp", "full_first=true")).contains("A+3"));
}

#[test]
fn example_3_does_without_the_long_empty_pipe() {
    for (algorithm, params) in [("ilp", ""), ("ilp", "min_grade=4"), ("greedy", "")] {
        let best = solved(&line("AD1 BD7", ""), algorithm, params);
        assert_eq!((best.cost(), pipes(&best)), (Cost::whole(2 * 100 + 3), "A+1 B+2".into()));
    }
}

#[test]
fn the_grades_choose_different_pipes() {
    let chosen = |params| pipes(&solved(&line("AD11", ""), "greedy", params));
    assert_eq!(chosen("grade=length-traffic"), "A+3 A+3");
    assert_eq!(chosen("grade=min-fill"), "A+1 A+3 B+1 C+1");
    assert_eq!(chosen("grade=min-fill fill=0.3"), "A+3 A+3");
    assert_eq!(chosen("grade=one-link full_first=true"), "A+1 A+3 B+1 C+1");
    assert_eq!(chosen("grade=one-link"), pipes(&solved(&line("AD11", ""), "opaque", "")));
}

#[test]
fn greedy_discards_a_pipe_that_would_leave_no_room_for_the_rest() {
    assert_eq!(pipes(&solved(&line("AD5 BC3", ""), "greedy", "")), "A+3 B+1");
    assert_eq!(pipes(&solved(&line("AD5 BC3", "wavelengths=8"), "greedy", "")), "A+1 B+1 C+1");
}

#[test]
fn a_link_holds_only_whole_pipes_of_the_top_layer() {
    for algorithm in ["opaque", "greedy", "ilp", "search"] {
        let audited = solved(&line("AC20", "layers=band:4:1:1,fibre:4:1:1 wavelengths=31"), algorithm, "");
        let left = &audited.plan().unserved[0];
        assert_eq!((left.count, &left.reason), (4, &Reason::Full(vec![LinkIx::new(0), LinkIx::new(1)])));
    }
}

#[test]
fn a_full_route_overflows_onto_a_detour() {
    let triangle =
        problem("A-B B-C A-C", "source,target,rate,count\nA,C,100,12", "model=layers layers=b:8:9:1 wavelengths=8");
    assert_eq!(pipes(&solved(&triangle, "greedy", "")), "A+1 A+2");
}

#[test]
fn the_program_of_routes_that_we_chose_is_no_bound() {
    let square =
        problem("A-B B-C C-D D-A", "source,target,rate\nA,B,1\nB,C,1\nC,D,1\nA,D,1", "model=layers layers=b:8:9:1");
    let (plan, progress) = solve_with(&square, "ilp", "", &monitor(100, 1));
    assert_eq!((plan.cost(), progress.bound), (Cost::whole(40), Some(Cost::whole(30))));
}

#[test]
fn the_split_limit_can_grow_with_a_demands_weight() {
    let cost = |params| solved(&line("AD9 AB7 BD7", ""), "ilp", params).cost();
    let limits = ["split_weight=9", "split_weight=8", "split_weight=8 splits=1"];
    assert_eq!(limits.map(cost), [406, 306, 406].map(Cost::whole));
}

#[test]
fn full_pipes_are_filled_from_all_the_rows_of_a_pair() {
    let chosen = |demands| pipes(&solved(&line(demands, ""), "greedy", "grade=one-link full_first=true"));
    assert_eq!([chosen("AD11"), chosen("AD5 AD4 AD2")], ["A+1 A+3 B+1 C+1"; 2]);
    let both_ways = solved(&line("AD5 DA3", "duplex=true"), "greedy", "grade=one-link full_first=true");
    assert_eq!(pipes(&both_ways), "A+3");
}

#[test]
fn ilp_says_whose_plan_it_returns() {
    let origin =
        |demands, params| own_figure(&solve_with(&line(demands, ""), "ilp", params, &monitor(99, 1)).1, "origin");
    assert_eq!([origin("AD8", ""), origin("AD8", "start=greedy")], ["ilp", "greedy"]);
    assert_eq!([origin("AB1", ""), origin("AD1 AB1 BC1 CD1 DA8", "start=greedy")], ["pipes of one link", "ilp"]);
}

proptest! {
    #![proptest_config(seeded(120))]
    #[test]
    fn ilp_finds_and_proves_the_optimum_of_one_layer(problem in brute_force::tiny(1, true)) {
        let (plan, progress) = solve_with(&problem, "ilp", "", &monitor(100_000, 1));
        let optimum = brute_force::optimum(&problem);
        prop_assert_eq!(plan.plan().is_complete().then(|| plan.cost()), optimum);
        prop_assert_eq!(plan.applicable(progress.bound), optimum);
    }

    #[test]
    fn bounds_hold_over_all_routes_and_layers(
        problem in prop_oneof![brute_force::tiny(1, false), brute_force::tiny(2, false), brute_force::tiny(2, true)],
    ) {
        if let Some(optimum) = brute_force::optimum(&problem) {
            prop_assert!(instant_bound(&problem) <= Some(optimum));
            prop_assert!(solve_with(&problem, "ilp", "", &monitor(1000, 1)).1.bound <= Some(optimum));
        }
    }

    #[test]
    fn full_first_does_not_depend_on_the_rows(counts in prop::collection::vec((1..20u32, 1..20u32), 4)) {
        let rows = |spell: fn(&str, u32, u32) -> String| {
            let pairs = ["AD", "AC", "BD", "BC"].into_iter().zip(&counts);
            line(&pairs.map(|(pair, &(some, more))| spell(pair, some, more)).collect::<String>(), "")
        };
        let whole = rows(|pair, some, more| format!("{pair}{} ", some + more));
        let parted = rows(|pair, some, more| format!("{pair}{some} {pair}{more} "));
        for (algorithm, params) in [("greedy", "full_first=true"), ("ilp", "full_first=true splits=1")] {
            prop_assert_eq!(pipes(&solved(&whole, algorithm, params)), pipes(&solved(&parted, algorithm, params)));
        }
    }

    #[test]
    fn from_greedys_plan_ilp_never_does_worse(problem in any_problem(Model::Layers), nodes in 0..2u64) {
        let rank = |plan: Audited| (plan.plan().unserved_requests(), plan.cost());
        for (shared, own) in [("", ""), ("full_first=true", "splits=1 keep=0")] {
            let (plan, _) = solve_with(&problem, "ilp", &format!("start=greedy {shared} {own}"), &monitor(nodes, 1));
            prop_assert!(rank(plan) <= rank(solved(&problem, "greedy", shared)));
        }
    }

    #[test]
    fn the_reductions_keep_every_rule(problem in any_problem(Model::Layers), splits in 1..3u32, keep in 0.0..1.0) {
        let reduced = solved(&problem, "ilp", &format!("splits={splits} keep={keep} min_grade=3 full_first=true"));
        if problem.demands().iter().all(|demand| demand.max_hops.is_none()) {
            prop_assert_eq!(&reduced.plan().unserved, &solved(&problem, "opaque", "").plan().unserved.clone());
        }
    }
}

#[test]
fn ilp_is_not_misled_by_its_start() {
    let demands = "source,target,rate,count,max_hops,route\n\
                   B,E,100,4,2,B>C>D>E\nB,D,100,1,2,B>C>D\nB,C,100,10,3,B>C\nE,F,100,2,,E>F";
    let problem = problem("A-B B-C C-D D-E E-F", demands, "model=layers layers=band:8:100:0");
    assert_eq!(solved(&problem, "ilp", "").cost().to_string(), "500");
}
