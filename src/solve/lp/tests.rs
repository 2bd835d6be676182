use good_lp::{Expression, Variable, variable};

use super::{End, Event, Lp, Mip};
use crate::testing::monitor;

/// Chooses items of the least total `7 + Σ (weight + 1)` that weigh exactly `total`.
fn subset_sum(weights: &[u32], total: u32) -> (Mip, Vec<Variable>) {
    let mut mip = Mip::default();
    let chosen = mip.variables.add_vector(variable().binary(), weights.len());
    let weight: Expression = chosen.iter().zip(weights).map(|(&item, &weight)| item * weight).sum();
    mip.objective = weight.clone() + chosen.iter().sum::<Expression>() + 7;
    mip.constraints.push(weight.eq(total));
    (mip, chosen)
}

#[test]
fn a_mip_reports_its_optimum_and_its_bound() {
    let (mut mip, chosen) = subset_sum(&[3, 5, 7, 15, 11], 15);
    mip.start = Some(chosen[..3].iter().map(|&item| (item, 1.0)).collect());
    let (mut last, mut proven) = ((f64::INFINITY, 0), f64::NEG_INFINITY);
    let watch = |event: Event| match event {
        Event::Incumbent(values) => last = (values.objective.round(), values.whole(chosen[3])),
        Event::Bound { bound, .. } => proven = proven.max(bound),
    };
    let end = mip.solve(&monitor(1000, 1), 1.0, watch).unwrap();
    assert_eq!((end, last, proven.round()), (End::Optimal, (23.0, 1), 23.0));
}

#[test]
fn a_mip_may_be_infeasible_or_empty() {
    let end = subset_sum(&[3, 5, 7], 9)
        .0
        .solve(&monitor(1000, 1), 1.0, |event| assert!(matches!(event, Event::Bound { .. })))
        .unwrap();
    assert_eq!(end, End::Infeasible);
    assert_eq!(Mip::default().solve(&monitor(1000, 1), 1.0, |_| {}).unwrap(), End::Optimal);
}

#[test]
fn a_hard_mip_ends_when_it_is_stopped() {
    let weights: Vec<u32> = (1..60u32).map(|item| 1_000_000 + item.pow(5) % 999_983).collect();
    let monitor = monitor(u64::MAX, 1);
    let end = subset_sum(&weights, 40_000_001).0.solve(&monitor, 1.0, |_| monitor.stop()).unwrap();
    assert_eq!(end, End::Limit);
}

#[test]
fn an_lp_takes_new_columns_and_rows() {
    let monitor = monitor(0, 1);
    let mut lp = Lp::new(&monitor);
    let row = lp.add_row(6.0..=f64::INFINITY);
    let dear = lp.add_column(3.0, 0.0..=10.0, [(row, 1.0)]);
    let first = lp.solve(&monitor).unwrap().unwrap();
    assert_eq!((first.objective, first.dual(row)), (18.0, 3.0));

    let cheap = lp.add_column(2.0, 0.0..=f64::INFINITY, [(row, 2.0)]);
    let second = lp.solve(&monitor).unwrap().unwrap();
    assert_eq!((second.dual(row), second.value(dear), second.value(cheap)), (1.0, 0.0, 3.0));
    lp.add_row(1.0..=f64::INFINITY);
    assert_eq!(lp.solve(&monitor).unwrap().err(), Some(End::Infeasible));
}
