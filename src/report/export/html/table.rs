//! Tables of figures on the page.

use maud::{Markup, html};

use super::plain;
use crate::audit::{Audited, Figure};
use crate::domain::text::grouped;
use crate::report::{Decimals, Label, Table, port_table_and_total};

/// The most rows of a table, which keeps the page quick to open whatever the size of the plan.
const MOST_ROWS: usize = 500;
/// Only text of more bytes may be broken anywhere, or narrow columns would break short names too.
const LONG: usize = 24;

fn cell(figure: &Figure, is_numeric: bool, decimals: Decimals) -> Markup {
    let (text, is_blank) = (plain(&decimals.spell(figure)), figure.number() == Some(0.0) || *figure == Figure::Missing);
    let is_change = matches!(figure, Figure::Change { .. });
    let classes =
        [("n", is_numeric), ("nil", is_blank), ("change", is_change && !is_blank), ("long", text.len() > LONG)];
    let classes: Vec<&str> = classes.into_iter().filter_map(|(class, holds)| holds.then_some(class)).collect();
    html! { td class=[(!classes.is_empty()).then(|| classes.join(" "))] { (text) } }
}

fn heading(label: &Label, is_numeric: bool) -> Markup {
    let class = if is_numeric { Some("n") } else { (label.heading.len() > LONG).then_some("long") };
    html! { th class=[class] { (plain(&label.heading)) } }
}

fn legend(table: &Table) -> Markup {
    html! { @if let Some(legend) = &table.legend { p.note { (plain(legend)) } } }
}

pub fn table(table: &Table) -> Markup {
    let numeric: Vec<bool> = (0..table.columns.len()).map(|column| table.is_numeric(column)).collect();
    let decimals = table.decimals();
    html! {
        div.scroll { table {
            thead { tr { @for (label, &is_numeric) in table.columns.iter().zip(&numeric) { (heading(label, is_numeric)) } } }
            tbody { @for row in table.rows.iter().take(MOST_ROWS) {
                tr { @for (column, figure) in row.iter().enumerate() { (cell(figure, numeric[column], decimals[column])) } }
            } }
        } }
        (legend(table))
        @if table.rows.len() > MOST_ROWS {
            p.caveat {
                "These are the first " (MOST_ROWS) " of " (grouped(table.rows.len())) " rows. The workbook and the CSV tables have all."
            }
        }
    }
}

/// A table whose first cell is left out wherever the row above has the same.
pub fn grouped_table(mut whole: Table) -> Markup {
    for group in whole.rows.chunk_by_mut(|a, b| a[0] == b[0]) {
        group[1..].iter_mut().for_each(|row| row[0] = Figure::text(""));
    }
    table(&whole)
}

/// Every node, with a bar for its ports, and the network's totals below.
pub fn bill(plan: &Audited) -> Markup {
    let ((mut ports, totals), counts) = (port_table_and_total(plan), plan.ports());
    ports.push(totals);
    let ports = ports.for_people();
    let decimals = ports.decimals();
    let most = counts.iter().copied().fold(1, u64::max) as f64;
    let line = |row: &[Figure], bar: Option<f64>| {
        html! {
            (cell(&row[0], false, decimals[0])) (cell(&row[1], true, decimals[1]))
            td.bar { @if let Some(ports) = bar { div style=(format!("width:{:.0}%", ports / most * 100.0)) {} } }
            @for (figure, &decimals) in row.iter().zip(&decimals).skip(2) { (cell(figure, true, decimals)) }
        }
    };
    html! {
        div.scroll { table.bill {
            thead { tr {
                (heading(&ports.columns[0], false)) (heading(&ports.columns[1], true)) td {}
                @for label in &ports.columns[2..] { (heading(label, true)) }
            } }
            tbody {
                @for (row, &count) in ports.rows.iter().zip(&counts) { tr { (line(row, Some(count as f64))) } }
                // A footer would be printed on every page, as if it summed that page.
                tr.total { (line(&ports.rows[counts.len()], None)) }
            }
        } }
    }
}

/// A table of names and values, run into columns.
pub fn pairs(table: &Table) -> Markup {
    html! { dl.pairs { @for row in &table.rows { div { dt { (plain(&row[0].to_string())) } dd { (plain(&row[1].to_string())) } } } } (legend(table)) }
}
