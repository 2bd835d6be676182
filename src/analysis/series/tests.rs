use super::*;
use crate::domain::{MaxMoves, Percent};
use crate::testing::{built_on, problem, solved};

/// Plans each forecast on the one before.
fn series(links: &str, forecasts: &[&str], rules: &str) -> Series {
    let mut periods: Vec<Period> = Vec::new();
    for (id, rows) in (1..).zip(forecasts) {
        let mut problem = problem(links, &format!("id,source,target,rate,count\n{rows}"), rules);
        if let Some(base) = periods.last().and_then(|period| period.plan.as_ref()) {
            problem = built_on(&problem, base, MaxMoves::NONE).unwrap();
        }
        let plan = Some(solved(&problem, "search", ""));
        periods.push(Period { id, demands: format!("year {id}"), state: "done".into(), plan, afresh: None });
    }
    let model = periods[0].plan.as_ref().unwrap().problem().rules().model;
    Series { model, periods, looked_ahead: None }
}

fn spelt(series: &Series) -> Vec<String> {
    series.purchases().iter().map(|line| format!("{} {} {:?}", line.node, line.item, line.counts)).collect()
}

#[test]
fn what_a_period_frees_is_not_bought_again() {
    let forecasts = ["d,A,B,100,2", "d,A,B,100,1", "d,A,B,100,3"];
    let ports = series("A-B", &forecasts, "");
    assert_eq!(spelt(&ports), ["A out ports [2, 0, 1]", "B in ports [2, 0, 1]"]);
    assert_eq!(Vec::from_iter(ports.spend().iter().flat_map(|it| it.so_far)), [4, 4, 6].map(Cost::whole));

    let priced = series("A-B", &forecasts, "model=equipment transponders=T:10/m:100:4");
    assert_eq!(spelt(&priced), ["A T transponder [2, 0, 1]", "B T transponder [2, 0, 1]"]);
    assert_eq!(Vec::from_iter(priced.spend().iter().flat_map(|it| it.own)), [40, 0, 20].map(Cost::whole));
    assert_eq!(priced.purchases()[0].cost, Some(Cost::whole(30)));
}

#[test]
fn only_the_periods_that_were_planned_together_are_discounted() {
    let mut series = series("A-B", &["d,A,B,100,1", "d,A,B,100,3", "d,A,B,100,4"], "");
    series.periods.iter_mut().zip([2, 4, 8]).for_each(|(period, cost)| period.afresh = Some(Cost::whole(cost)));
    series.looked_ahead = Some(LookedAhead {
        id: 9,
        periods: 1..3,
        terms: Terms { max_moves: MaxMoves::NONE, discount: Percent::TEN, price_fall: Percent::ZERO },
        bound: "5.6399".parse().ok(),
        year_by_year: Some([4, 4].map(Cost::whole).into()),
    });
    let blind: Vec<_> = series.spend().iter().map(|it| it.year_by_year).collect();
    assert_eq!(blind, [None, Some(Cost::whole(6)), Some(Cost::whole(10))]);
    let Discounted { own, bound, year_by_year, afresh, .. } = series.discounted().unwrap();
    let figures = [Some(own), bound, year_by_year, afresh].map(|cost| cost.unwrap().to_string());
    assert_eq!(figures, ["5.818", "5.639", "7.636", "5.636"]);
}

#[test]
fn a_link_runs_out_when_one_more_lightpath_would_not_fit() {
    let forecasts = ["d,A,B,100,1\ne,B,C,100,1", "d,A,B,100,2\ne,B,C,100,1", "d,A,B,100,3\ne,B,C,100,1"];
    for (rules, peak) in [("wavelengths=3", 1.0), ("model=equipment transponders=T:10/m:100:4 slots=15", 0.8)] {
        let links = series("B-C A-B", &forecasts, rules).link_fills();
        assert_eq!(Vec::from_iter(links.iter().map(|it| (&*it.id, it.runs_out))), [("L2", Some(2)), ("L1", None)]);
        assert!((links[0].peak() - peak).abs() < 1e-9 && (links[1].peak() - peak / 3.0).abs() < 1e-9);
    }
    assert_eq!(series("B-C A-B", &forecasts, "").link_fills(), []);
}

#[test]
fn a_link_runs_out_when_a_request_finds_no_room_on_it() {
    let rules = "model=equipment transponders=T:10/narrow:10:1/wide:100:4 slots=6";
    let series = series("A-B", &["d,A,B,100,1", "d,A,B,100,2"], rules);
    assert!(series.link_fills()[0].peak() < 0.7 && series.link_fills()[0].runs_out == Some(1));
}
