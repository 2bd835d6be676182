//! The tables that only a plan of the `equipment` model has.

use super::{Table, table};
use crate::analysis::Part;
use crate::audit::{Audited, Figure, PricedLine, Segment, TracedPipe};
use crate::domain::{Frequency, LinkIx, Pipe, gigahertz};

/// The bill of materials, with a row per node, type and role.
pub fn bill_table(plan: &Audited) -> Table {
    let (bill, has_base) = (plan.priced_bill(), plan.problem().base().is_some());
    let nodes = bill.iter().map_while(|line| plan.problem().network().find_node(&line.device.node));
    table! { for line in &bill;
        node "Node" => &line.device.node,
        type "Type" => &line.device.kind,
        role "Role" => line.device.role.name(),
        in_use "In use" => line.in_use,
        owned "Owned" => has_base.then_some(line.owned),
        spare "Spare" => has_base.then(|| line.spare()),
        buy "Buy" => line.to_buy(),
        price "Price" => line.price,
        cost "Cost" => line.cost(),
        watts "Watts" => line.watts.and(line.power()).map(Figure::watts),
    }
    .without_empty_columns()
    .with_parts(nodes.map(Part::Node))
}

/// The bill of materials of the whole network, with a row per type and role.
pub fn type_table(plan: &Audited) -> Table {
    let (mut bill, has_base) = (plan.priced_bill(), plan.problem().base().is_some());
    let types = &plan.problem().rules().transponders;
    let rank = |name: &String| types.types().position(|(_, kind)| kind.name == *name).unwrap_or(usize::MAX);
    bill.sort_by_cached_key(|line| (rank(&line.device.kind), line.device.kind.clone(), line.device.role));
    let alike = bill.chunk_by(|a, b| (&a.device.kind, a.device.role) == (&b.device.kind, b.device.role));
    let sum = |lines: &[PricedLine], count: fn(&PricedLine) -> u64| lines.iter().map(count).sum::<u64>();
    table! { for lines in alike;
        type "Type" => &lines[0].device.kind,
        role "Role" => lines[0].device.role.name(),
        in_use "In use" => sum(lines, |line| line.in_use),
        owned "Owned" => has_base.then(|| sum(lines, |line| line.owned)),
        spare "Spare" => has_base.then(|| sum(lines, PricedLine::spare)),
        buy "Buy" => sum(lines, PricedLine::to_buy),
        price "Price" => lines[0].price,
        cost "Cost" => Figure::Cost(lines.iter().map(PricedLine::cost).sum()),
        watts "Watts" => lines[0].watts.and(lines.iter().map(PricedLine::power).sum::<Option<f64>>()).map(Figure::watts),
    }
    .without_empty_columns()
}

/// A segment of a lightpath.
struct PipeSegment<'a> {
    /// The pipe's place in the plan.
    place: usize,
    pipe: &'a Pipe,
    traced: &'a TracedPipe,
    segment: &'a Segment,
    /// The segment's number within its pipe, from 1.
    number: u32,
}

/// The segments, those with the least margin first. Those without an OSNR follow in the plan's order.
fn weakest_first(plan: &Audited) -> Vec<PipeSegment<'_>> {
    let mut segments = Vec::new();
    for (place, (pipe, traced)) in plan.pipes().enumerate() {
        let numbered = traced.segments.iter().zip(1..);
        segments.extend(numbered.map(|(segment, number)| PipeSegment { place, pipe, traced, segment, number }));
    }
    let margin = |it: &PipeSegment| it.segment.quality.map_or(f64::INFINITY, |quality| quality.margin_db);
    segments.sort_by(|a, b| margin(a).total_cmp(&margin(b)));
    segments
}

/// Each link of a segment with its share of the links' noise, if the mode gives an OSNR.
fn noise_shares(plan: &Audited, &PipeSegment { pipe, segment, .. }: &PipeSegment) -> Vec<(LinkIx, f64)> {
    let Some((mode, quality)) = pipe.mode.zip(segment.quality) else { return Vec::new() };
    let share = |&link: &LinkIx| (link, plan.problem().noise(link, mode) / quality.noise);
    pipe.links[segment.links.clone()].iter().map(share).collect()
}

/// Each link of each segment, with its share of the noise.
pub fn noise_table(plan: &Audited) -> Table {
    let (network, rules, segments) = (plan.problem().network(), plan.problem().rules(), weakest_first(plan));
    let rows = segments.iter().flat_map(|it| noise_shares(plan, it).into_iter().map(move |share| (it, share)));
    let rows: Vec<_> = rows.collect();
    let line = |link: LinkIx| rules.line.on(&network[link]);
    table! { for &(&PipeSegment { pipe, segment, number, .. }, (link, share)) in &rows;
        pipe "Pipe" as "#" => Figure::Id(pipe.id.0),
        segment "Segment" as "Part" => number,
        margin_db "Margin dB" => segment.quality.map(|it| Figure::decibels(it.margin_db)),
        link "Link" => &network[link].id,
        share "Share of noise" as "Noise" => Figure::Share(share),
        km "km" => network[link].km,
        spans "Spans" => line(link).spans(network[link].length()),
        loss_db_km "Loss dB/km" as "dB/km" => Figure::Number(line(link).loss_db_km.as_f64()),
    }
    .with_parts(rows.iter().map(|&(_, (link, _))| Part::Link(link)))
}

/// Each segment of each lightpath, with its signal, and what to tune its two ends to.
pub fn segment_table(plan: &Audited) -> Table {
    let (network, list) = (plan.problem().network(), &plan.problem().rules().transponders);
    let (has_lengths, segments) = (network.has_lengths(), weakest_first(plan));
    let table = table! { for &PipeSegment { pipe, traced, segment, number, .. } in &segments;
        pipe "Pipe" as "#" => Figure::Id(pipe.id.0),
        segment "Segment" as "Part" => number,
        from "From" => &network[traced.nodes[segment.links.start]].name,
        to "To" => &network[traced.nodes[segment.links.end]].name,
        mode "Mode" => pipe.mode.map(|mode| &list[mode].name),
        margin_db "Margin dB" => segment.quality.map(|it| Figure::decibels(it.margin_db)),
        gsnr_db "GSNR dB" => segment.quality.map(|it| Figure::decibels(it.gsnr_db)),
        thz "Centre THz" => Figure::Number(Frequency::centre_of(&segment.slots).as_thz()),
        ghz "Width GHz" as "GHz" => Figure::Number(gigahertz(segment.slots.len() as u32)),
        first_slot "First slot" as "Slot" => Figure::Id(segment.slots.start.into()),
        slots "Slots" => segment.slots.len() as u64,
        km "km" => has_lengths.then_some(segment.km),
        route "Route" => network.spell(&traced.nodes[segment.links.start..=segment.links.end]),
    };
    // A table without rows keeps its empty columns.
    if list.has_osnr() { table } else { table.without(&["margin_db", "gsnr_db"]) }
        .without_empty_columns()
        .with_parts(segments.iter().map(|it| Part::Pipe(it.place)))
}
