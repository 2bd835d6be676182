//! The report's section on a chain of plans.

use maud::{Markup, html};

use super::chart;
use super::table::{grouped_table, table};
use crate::analysis::series::Series;
use crate::report::{self, Reader};

pub fn section(series: &Series) -> Markup {
    let links = report::link_fill_table(series).for_people();
    html! {
        (table(&report::periods_table(series, Reader::Person)))
        h3 { "Spend" }
        (chart::spend(series))
        (table(&report::spend_table(series)))
        h3 { "What is bought where, and when" }
        (grouped_table(report::purchase_table(series)))
        @if !links.rows.is_empty() {
            h3 { "When links run out of spectrum" }
            (table(&links))
        }
    }
}
