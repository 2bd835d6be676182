//! The report's sections on several plans: their comparison and their work orders.

use maud::{Markup, html};

use super::plain;
use super::table::{grouped_table, table};
use crate::analysis::work_order::{Action, WorkOrder};
use crate::domain::text::counted;
use crate::report::export::Plans;
use crate::report::work_order::words;
use crate::report::{self, Reader, Step, Table, step_table, steps};

pub fn tables(plans: &Plans) -> Markup {
    use report::Section::*;
    let mut comparison = plans.comparison().clone();
    comparison.kinds.retain(|line| line.differs());
    comparison.links.retain(|line| line.differs());
    let filled = |sections: &[report::Section]| {
        let tables = sections.iter().map(|it| (it.titles(&comparison).0, it.table(&comparison, Reader::Person)));
        tables.filter(|(_, rows)| !rows.rows.is_empty()).collect::<Vec<_>>()
    };
    let notes = report::comparison_notes(&comparison, Reader::Person).join(" ");
    // Plans in money are compared by it, and their ports are folded away.
    let (by_node, folded) =
        if comparison.counts_slots { (Costs, &[Nodes, Inputs][..]) } else { (Nodes, &[Inputs][..]) };
    html! {
        p.note { "Changes (±) count from " (plain(&comparison.plans[0])) ". " (plain(&notes)) }
        @for (name, rows) in filled(&[Protection, Totals, by_node, Settings]) { h3 { (name) } (table(&rows)) }
        @for (name, rows) in filled(folded) { details { summary { (name) } (table(&rows)) } }
        @for (name, rows) in filled(&[Kinds, Links]) {
            details { summary { (name) ", where they differ" } (table(&rows)) }
        }
    }
}

pub fn work_orders(plans: &Plans) -> Markup {
    let orders = plans.all().skip(1).zip(&plans.comparison().work_orders);
    let orders: Vec<_> = orders.filter_map(|(plan, order)| Some((plan, order.as_ref()?))).collect();
    html! {
        @if orders.is_empty() { p.note { "The plans differ in kind, so no work leads from one to the other." } }
        @for (labelled, order) in orders {
            @let steps = steps(order, Reader::Person, false);
            h3 { "From " (plain(&plans.others[0].label)) " to " (plain(&labelled.label)) }
            @if steps.is_empty() { p.note { "There is nothing to do." } }
            // Each kind of step has a table, so that a long one cannot crowd out the next.
            @for alike in steps.chunk_by(|a, b| a.action == b.action) {
                @let (verb, noun) = words(alike[0].action, order);
                h4 { (verb) " " (counted(alike.iter().map(|step| step.count).sum::<u64>(), noun)) }
                (alike_steps(order, alike))
            }
            details { summary { "The same, by site" } (table(&report::work_table(order, Reader::Person, true))) }
        }
    }
}

/// Steps of one kind. Where each is at one site, that is named only once.
fn alike_steps(order: &WorkOrder, steps: &[Step]) -> Markup {
    let columns = |by_site, unwanted| step_table(order, steps, by_site).without(unwanted);
    match steps[0].action {
        Action::Buy | Action::Reuse | Action::Free => grouped_table(columns(true, &["do", "where"])),
        // A setting is long, so its site stands above it.
        Action::Tune => html! {
            @for at_site in steps.chunk_by(|a, b| a.place == b.place) {
                @let settings = at_site.iter().map(|step| (&step.what).into()).collect();
                (table(&Table::of_columns(vec![((&at_site[0].place).into(), settings)])))
            }
        },
        _ => html! { div.steps { (table(&columns(false, &["do"]))) } },
    }
}
