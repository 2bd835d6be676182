//! Figures and tables as JSON, under the keys of their labels.

use serde_json::{Map, Value, json};

use super::{Label, Table};
use crate::analysis::{Comparison, Line, Note};
use crate::audit::{Figure, Measure};
use crate::domain::text::steers;
use crate::formats::plan_file::Solution;

/// An object per row, of the columns that have a key. Of two with one key, the first counts.
pub fn rows(table: &Table) -> Vec<Value> {
    let object = |row: &Vec<Figure>| {
        let mut object = Map::new();
        for (label, figure) in table.columns.iter().zip(row).filter(|(label, _)| !label.key.is_empty()) {
            object.entry(&label.key).or_insert(json!(figure));
        }
        object.into()
    };
    table.rows.iter().map(object).collect()
}

/// A plan's totals, with the key `cost` whatever the model calls that.
pub fn totals(solution: &Solution) -> Value {
    let totals = solution.plan.totals(solution.bound).into_iter().chain([(Measure::Cost, solution.plan.cost().into())]);
    totals.map(|(measure, figure)| (Label::of(&measure).key, json!(figure))).collect()
}

/// A comparison, in which each total has the key that it has among a plan's own totals.
pub fn comparison(comparison: &Comparison) -> Value {
    let notes: Vec<&str> = comparison.notes.iter().map(Note::text).collect();
    let Comparison { plans, totals, costs, nodes, kinds, links, settings, inputs, work_orders, .. } = comparison;
    let total = |line: &Line<Measure>| {
        let Label { key, name, .. } = Label::of(&line.name);
        json!({ "name": name, "values": line.values, "changes": line.changes, "key": key })
    };
    json!({
        "plans": plans, "notes": notes, "totals": totals.iter().map(total).collect::<Value>(), "nodes": nodes,
        "kinds": kinds, "links": links, "settings": settings, "work_orders": work_orders, "costs": costs, "availability": comparison.cuts,
        "inputs": { "nodes": inputs.nodes, "links": inputs.links, "demands": inputs.demands },
    })
}

/// JSON that cannot steer a terminal. Its own rules escape only the controls of ASCII.
pub fn pretty(value: &impl serde::Serialize) -> serde_json::Result<String> {
    let mut text = String::new();
    for letter in serde_json::to_string_pretty(value)?.chars() {
        match letter > '~' && steers(letter) {
            true => text += &format!("\\u{:04x}", u32::from(letter)),
            false => text.push(letter),
        }
    }
    Ok(text)
}
