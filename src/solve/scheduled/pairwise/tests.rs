use proptest::prelude::*;

use super::*;
use crate::testing::{any_problem, monitor, problem, seeded, solved};

fn started<'a>(instance: &'a Instance<'a>, monitor: &'a Monitor) -> Run<'a> {
    let mut run = Run::new(instance, 2, 3, monitor);
    run.admit();
    run.pairs.update(&run.pieces, monitor).unwrap();
    run
}

/// The example of section IV. The third demand only keeps the slots apart.
#[test]
fn two_demands_become_an_aggregated_and_six_marginal_ones() {
    let demands = "source,target,rate,start,end\nS1,D1,30,0,2\nS2,D2,40,1,3\nX,Y,1,0,1\nX,Y,1,2,3";
    let problem = problem("S1-G1 S2-G1 G1-M M-G2 G2-D1 G2-D2 X-Y", demands, "model=scheduled");
    let (instance, monitor) = (Instance::new(&problem), monitor(1, 1));
    let Run { mut pieces, mut pairs, .. } = started(&instance, &monitor);
    let (pair, before) = (pairs.draw_any(&pieces).unwrap(), pieces.ports.cost());
    assert_eq!((pair.length, pairs.draw_any(&pieces)), (2, None));

    pieces.groom(pair);
    let spell = |piece: &pieces::Piece| {
        let route = problem.network().spell(&pieces.routes[piece.route].path.nodes);
        format!("{route} {}..{} {}", piece.span.start, piece.span.end, piece.rate / 1_000_000_000)
    };
    let mut made: Vec<_> = pieces.all[4..].iter().map(spell).collect();
    made.sort();
    let expected = [
        "G1>M>G2 0..1 30",
        "G1>M>G2 1..2 70",
        "G1>M>G2 2..3 40",
        "G2>D1 0..2 30",
        "G2>D2 1..3 40",
        "S1>G1 0..2 30",
        "S2>G1 1..3 40",
    ];
    assert_eq!(made, expected);
    // Six more electrical ports and six more o3 ports; two o1 ports fewer on each common link.
    assert_eq!(pieces.ports.cost().as_f64() - before.as_f64(), 6.0 * 5.0 + 6.0 - 4.0);
}

#[test]
fn riders_that_join_a_lit_lightpath_do_not_change_chain() {
    for times in ["0,6\nA,B,30,2,9\nB,A,1,0,2\nB,A,1,6,9", "22:00,02:00\nA,B,30,01:00,03:00"] {
        let problem = problem("A-B", &format!("source,target,rate,start,end\nA,B,30,{times}"), "model=scheduled");
        let plan = solved(&problem, "iterative-greedy", "");
        assert!(plan.cost() < solved(&problem, "direct", "").cost());
        assert!(plan.plan().flows.iter().all(|flow| flow.during.is_none()), "{:?}", plan.plan());
    }
}

#[test]
fn grooming_makes_room_for_requests_that_found_none() {
    let problem = problem("A-B", "source,target,rate,count,start,end\nA,B,20,5,0,1", "model=scheduled wavelengths=2");
    assert!(solved(&problem, "greedy2", "").plan().is_complete());
}

proptest! {
    #![proptest_config(seeded(300))]
    #[test]
    fn a_saving_is_foreseen_from_the_ports_it_touches(problem in any_problem(Model::Scheduled), seed in any::<u64>()) {
        let (instance, monitor) = (Instance::new(&problem), monitor(1, seed));
        let Run { mut pieces, mut pairs, .. } = started(&instance, &monitor);
        for _ in 0..20 {
            let Some(pair) = pairs.draw_any(&pieces) else { break };
            let (foreseen, before) = (pieces.saving(pair), pieces.ports.cost());
            pieces.groom(pair);
            pairs.update(&pieces, &monitor).unwrap();
            let saved = before.millionths() as i64 - pieces.ports.cost().millionths() as i64;
            prop_assert_eq!(foreseen.max(0), saved.max(0));
        }
    }
}
