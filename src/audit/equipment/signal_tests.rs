//! Segments that are limited by noise.

use crate::audit::{Audited, Broken, Figure, Measure, Violations, verify};
use crate::domain::{MaxMoves, Problem};
use crate::report::{noise_table, segment_table};
use crate::testing::built_on;
use crate::testing::equipment::{Example, NOISY_LIST, plan};

/// The example's 400G lightpath crosses 160 km and then 400 km, with a regenerator between.
fn judge(rules: &str) -> Result<Audited, Violations> {
    let rules = &format!("transponders={NOISY_LIST} {rules}");
    let problem = Example { links: "A-B:160 B-C:400 C-D:100", rules, ..Example::default() }.problem();
    verify(problem.clone(), plan(&problem))
}

#[test]
fn a_segment_must_keep_the_margin_above_its_osnr() {
    let least = Measure::LeastMargin.find_in(&judge("").unwrap().totals(None)).unwrap().number().unwrap();
    assert!((5.0..6.0).contains(&least), "{least}");
    judge(&format!("margin_db={}", least - 0.002)).unwrap();
    let found = judge(&format!("margin_db={}", least + 0.002)).unwrap_err();
    assert_eq!(found.iter().map(|(rule, _)| rule).collect::<Vec<_>>(), [Broken::Signal]);
    assert!(found.to_string().contains("mode 400G needs 21 and a margin of"), "{found}");
}

#[test]
fn the_weakest_segment_comes_first() {
    let plan = judge("").unwrap();
    let (segments, noise) = (segment_table(&plan), noise_table(&plan));
    let starts: Vec<String> = segments.rows.iter().map(|row| format!("{}.{} {}", row[0], row[1], row[2])).collect();
    assert_eq!(starts, ["1.2 B", "1.1 A", "2.1 C"]);
    assert_eq!(Some(&segments.rows[0][5]), Measure::LeastMargin.find_in(&plan.totals(None)).as_ref());
    assert_eq!(
        noise.rows[0][3..7],
        [Figure::text("L2"), Figure::Share(1.0), segments.rows[0][11].clone(), 5u64.into()]
    );
}

#[test]
fn a_lightpath_of_the_base_that_is_now_too_noisy_cannot_stay() {
    let base = judge("").unwrap();
    let mut rules = base.problem().rules().clone();
    rules.set("margin_db", "6").unwrap();
    let (network, demands) = (base.problem().network().clone(), base.problem().demand_set().clone());
    let stricter = Problem::new(network.into(), demands.into(), rules).unwrap();
    let refusal = built_on(&stricter, &base, MaxMoves::NONE).unwrap_err();
    assert!(refusal.0.contains("4 live requests must move") && refusal.0.contains("a margin of 6"), "{refusal}");
}
