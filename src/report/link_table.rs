//! The table of a plan's links.

use super::{Table, table};
use crate::analysis::Part;
use crate::audit::{Audited, Figure};
use crate::domain::Link;

/// The links, each with its load in the busier direction.
pub fn link_table(plan: &Audited) -> Table {
    let network = plan.problem().network();
    let links = table! { for link in network.links();
        link "Link" => &link.id,
        a "A" => &network[link.a].name,
        b "B" => &network[link.b].name,
        km "km" => link.km,
    };
    let loads = if plan.problem().rules().model.assigns_slots() { slot_loads(plan) } else { wavelength_loads(plan) };
    let table = links
        .repeating(if network.ids_name_ends() && plan.problem().rules().duplex { &["a", "b"] } else { &[] })
        .beside(loads);
    table.without_empty_columns().with_parts(network.link_indices().map(Part::Link))
}

fn reserved(link: &Link) -> Option<String> {
    (!link.reserved.is_empty()).then(|| link.reserved.to_string())
}

fn wavelength_loads(plan: &Audited) -> Table {
    let (problem, is_one_way) = (plan.problem(), !plan.problem().rules().duplex);
    table! { for (link, [forth, back]) in problem.network().link_indices().zip(plan.link_directions());
        waves "Waves" => forth.max(back),
        a_to_b "A>B" => is_one_way.then_some(forth),
        b_to_a "B>A" => is_one_way.then_some(back),
        limit "Limit" => problem.wavelengths(link),
        reserved "Reserved" => reserved(&problem.network()[link]),
        used "Used" => Figure::share(forth.max(back) as f64, problem.wavelengths(link).unwrap_or(0).into()),
    }
}

fn slot_loads(plan: &Audited) -> Table {
    let (problem, is_one_way) = (plan.problem(), !plan.problem().rules().duplex);
    let loads = plan.link_loads().into_iter().zip(plan.link_slots());
    table! { for (link, (waves, [forth, back])) in problem.network().link_indices().zip(loads);
        waves "Waves" => waves,
        slots "Slots" => forth.max(back),
        slots_a_to_b "Slots A>B" as "A>B" => is_one_way.then_some(forth),
        slots_b_to_a "Slots B>A" as "B>A" => is_one_way.then_some(back),
        band "Band" => problem.slots(link),
        reserved "Reserved" => reserved(&problem.network()[link]),
        used "Used" => Figure::share(forth.max(back) as f64, problem.slots(link).unwrap_or(0).into()),
    }
}
