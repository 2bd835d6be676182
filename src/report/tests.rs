use std::cell::Cell;

use serde_json::{Value, json};

use super::json::{self, pretty};
use super::*;
use crate::analysis::Comparison;
use crate::formats::plan_file::Solution;
use crate::testing::equipment::{Example, verified};
use crate::testing::{problem, solved};

thread_local!(static REWORD: Cell<bool> = const { Cell::new(false) });

/// Every label's name and heading pass through here, so that a test can change them all.
pub fn reworded(name: &str) -> String {
    if REWORD.get() { name.chars().rev().chain(['!']).collect() } else { name.into() }
}

const MODELS: [&str; 4] = ["duplex=true", "model=wavelengths", "model=layers layers=band:2:1:1", "model=scheduled"];

fn plan(rules: &str, count: u32) -> LabelledPlan {
    let (columns, times) = if rules.contains("scheduled") { (",start,end", ",0,5") } else { ("", "") };
    let demands = format!("source,target,rate,count{columns}\nA,C,100,{count}{times}\nA,D,100,1{times}");
    let problem = problem("A-B:10 B-C:20 D-E:5", &demands, &format!("wavelengths=8 {rules}"));
    let algorithm = if rules.contains("layers") { "opaque" } else { "direct" };
    LabelledPlan::of_file("plan", Solution::bare(solved(&problem, algorithm, "")))
}

/// The figures of every table of a plan and a comparison, and all their JSON but the totals' names.
fn figures_and_json(rules: &str) -> (Vec<Vec<Option<f64>>>, Value) {
    let plans = [plan(rules, 1), plan(rules, 3)];
    let comparison = Comparison::of(&plans.each_ref().map(LabelledPlan::compared));
    let mut tables: Vec<Table> =
        tables_of(plans[1].plan().problem().rules().model).map(|table| (table.make)(&plans[1], true)).collect();
    tables[0].push(port_table_and_total(plans[1].plan()).1);
    let (rows, mut compared) = (tables.iter().map(json::rows).collect::<Vec<_>>(), json::comparison(&comparison));
    compared["totals"].as_array_mut().unwrap().iter_mut().for_each(|total| total["name"] = Value::Null);
    tables.extend(comparison_tables(&comparison, Reader::Person, false).into_iter().map(|(_, table)| table));
    let figures = tables.iter().flat_map(|table| &table.rows).map(|row| row.iter().map(|it| it.number()).collect());
    (figures.collect(), json!([json::totals(&plans[1].solution), rows, compared]))
}

#[test]
fn renaming_every_heading_breaks_no_figure_and_no_json_key() {
    let usual = MODELS.map(figures_and_json);
    REWORD.set(true);
    assert_eq!(port_table(plan("", 1).plan()).columns[1].heading, "stroP!");
    assert_eq!(MODELS.map(figures_and_json), usual);
}

#[test]
fn the_columns_that_programs_read_are_as_released() {
    let spell =
        |label: &Label| if label.key.is_empty() { label.name.clone() } else { format!("{}={}", label.key, label.name) };
    let columns =
        |plan: &LabelledPlan, table: &PlanTable| (table.make)(plan, true).columns.iter().map(spell).collect::<Vec<_>>();
    let plans = MODELS.map(|rules| plan(rules, 1));
    let totals = |plan: &LabelledPlan| plan.plan().totals(None).iter().map(|it| spell(&Label::of(&it.0))).collect();
    let lines = plans.iter().flat_map(|plan| {
        tables_of(plan.plan().problem().rules().model).map(move |it| columns(plan, it)).chain([totals(plan)])
    });
    insta::assert_snapshot!(lines.map(|line| line.join("; ") + "\n").collect::<String>());
}

#[test]
fn json_holds_controls_only_as_escapes() {
    assert_eq!(pretty(&"é\u{9b}\u{202e}\x7f").unwrap(), r#""é\u009b\u202e\u007f""#);
}

#[test]
fn an_equipment_plan_has_a_priced_bill_and_the_frequency_of_each_segment() {
    let plan = LabelledPlan::of_file("plan", Solution::bare(verified(&Example::default())));
    let mut text = Vec::new();
    for table in tables_of(plan.plan().problem().rules().model) {
        let (name, table) = (table.name, (table.make)(&plan, true));
        let keys: Vec<&str> = table.columns.iter().map(|label| label.key.as_str()).collect();
        text.extend(format!("\n{name}: {}\n", keys.join(" ").trim()).bytes());
        write_table(&table, &mut text).unwrap();
    }
    insta::assert_snapshot!(String::from_utf8(text).unwrap());
}

#[test]
fn people_get_a_key_to_the_kinds_of_port_and_no_column_twice() {
    let text = |table: Table| {
        let mut text = Vec::new();
        write_table(&table.for_people(), &mut text).unwrap();
        String::from_utf8(text).unwrap()
    };
    let scheduled = plan("model=scheduled", 1);
    assert!(text(port_table(scheduled.plan())).contains("o1 face the links"));
    assert!(text(summary_table(&scheduled)).contains("e3 send lightpaths"));
    assert!(text(port_table(plan("duplex=true", 1).plan())).starts_with("Node  Ports  Add"));
    assert!(text(port_table(plan("", 1).plan())).starts_with("Node  Ports  In  Out"));
}
