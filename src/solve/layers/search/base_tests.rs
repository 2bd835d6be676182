use proptest::prelude::*;

use crate::domain::{Cost, MaxMoves, Model, Pipe};
use crate::solve::layers::tests::line;
use crate::testing::{any_change, any_problem, built_on, monitor, seeded, solve_with, solved};

const FIBRES: &str = "layers=band:8:100:1,fibre:2:100:1";

#[test]
fn new_requests_fill_installed_bands_and_new_bands_installed_fibres() {
    let base = solved(&line("AB4 BC4", FIBRES), "greedy", "");
    let grown = |demands| solved(&built_on(&line(demands, FIBRES), &base, MaxMoves::NONE).unwrap(), "search", "");
    assert_eq!(grown("AB4 BC4 AC4").plan().pipes, base.plan().pipes);
    assert_eq!(grown("AB4 BC4 AC12").cost(), base.cost() + Cost::whole(102));
}

#[test]
fn a_band_is_retired_only_if_all_its_requests_may_move() {
    let base = solved(&line("AB8 BC8 AC8", ""), "greedy", "");
    let cost = |most| solved(&built_on(&line("AB4 BC4 AC3", ""), &base, MaxMoves(most)).unwrap(), "search", "").cost();
    assert_eq!([Some(0), Some(2), Some(3), None].map(cost), [304, 304, 202, 202].map(Cost::whole));
}

#[test]
fn unlimited_moves_leave_a_best_plan_as_it_is() {
    let problem = line("AB11 BC5 AC19 CD3 BD9", FIBRES);
    let base = solved(&problem, "search", "");
    let again = solved(&built_on(&problem, &base, MaxMoves::ALL).unwrap(), "search", "");
    assert_eq!(again.plan().flows, base.plan().flows);
}

proptest! {
    #![proptest_config(seeded(300))]
    #[test]
    fn live_requests_stay_served_and_pipes_keep_their_carriers(
        problem in any_problem(Model::Layers),
        change in any_change(),
        most in prop::sample::select(vec![Some(0), Some(2), Some(20), None]),
    ) {
        let base = solved(&problem, "greedy", "");
        let Ok(built) = built_on(&change.apply(&problem), &base, MaxMoves(most)) else { return Ok(()) };
        let (plan, _) = solve_with(&built, "search", "", &monitor(500, 1));
        for demand in built.demand_indices() {
            let left = plan.plan().unserved.iter().filter(|left| left.demand == demand);
            prop_assert!(left.map(|left| left.count).sum::<u32>() <= built.unplaced(demand));
        }
        let is_altered = |old: &Pipe| plan.plan().pipes.iter().any(|new| new.id == old.id && new.within != old.within);
        prop_assert!(most.is_none() || !built.base().unwrap().installed.pipes.iter().any(is_altered));
    }
}
