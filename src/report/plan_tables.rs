//! The tables of one plan.

use super::{
    Label, LabelledPlan, Table, bill_table, failure_table, link_table, noise_table, pipes_title, port_kinds,
    segment_table, service_table, table, total_heading, type_table,
};
use crate::analysis::{self, Part};
use crate::audit::{Audited, Figure, Measure, Totals};
use crate::domain::{Frequency, Interval, Model, Rate, chain, gigahertz};
use crate::formats::plan_file::Solution;

type Title = fn(Model) -> &'static str;

/// One table of a plan, and where it is shown.
pub struct PlanTable {
    /// The name of its CSV file and its sheet, and its key in `show --json`.
    pub name: &'static str,
    /// If `show` prints it, the key that it also has in the JSON.
    pub key: Option<&'static str>,
    /// The rank and title of its page, if the console has one.
    pub page: Option<(u8, Title)>,
    /// Makes the table: as an export has it if the flag is set, and otherwise as screens do.
    pub make: fn(&LabelledPlan, bool) -> Table,
}

impl PlanTable {
    /// Whether such a plan can have rows in it. Only modes with an OSNR have noise.
    pub fn suits(&self, plan: &Audited) -> bool {
        self.name != "noise" || plan.problem().rules().transponders.has_osnr()
    }
}

/// The rank of the console's map and charts among the pages of [`tables_of`].
pub const PICTURES_RANK: u8 = 4;

/// The tables that a plan of a model has, in the order of an export.
pub fn tables_of(model: Model) -> impl Iterator<Item = &'static PlanTable> + Clone {
    let (before, after) = if model.assigns_slots() { (PRICED_TABLES, SEGMENT_TABLES) } else { (&[][..], &[][..]) };
    before.iter().chain(PLAN_TABLES).chain(after)
}

/// The bill of materials in money, by node and for the whole network.
const PRICED_TABLES: &[PlanTable] = &[
    PlanTable { name: "bill", key: Some("bill"), page: Some((1, |_| "Bill")), make: |it, _| bill_table(it.plan()) },
    PlanTable { name: "types", key: Some("types"), page: Some((1, |_| "Types")), make: |it, _| type_table(it.plan()) },
];

const SEGMENT_TABLES: &[PlanTable] = &[
    PlanTable {
        name: "segments",
        key: Some("segments"),
        page: Some((2, |_| "Segments")),
        make: |it, _| segment_table(it.plan()),
    },
    PlanTable { name: "noise", key: Some("noise"), page: Some((2, |_| "Noise")), make: |it, _| noise_table(it.plan()) },
];

/// The tables of every plan. Without `--all`, `show` prints none after the first.
const PLAN_TABLES: &[PlanTable] = &[
    PlanTable { name: "ports", key: Some("nodes"), page: Some((1, |_| "Ports")), make: |it, _| port_table(it.plan()) },
    PlanTable {
        name: "totals",
        key: None,
        page: Some((6, |_| "Summary")),
        make: |it, in_full| if in_full { totals_table(&it.solution, true) } else { summary_table(it) },
    },
    PlanTable {
        name: "pipes",
        key: Some("pipes"),
        page: Some((2, pipes_title)),
        make: |it, in_full| pipe_table(it.plan(), 0..it.plan().plan().pipes.len(), in_full),
    },
    PlanTable { name: "flows", key: None, page: None, make: |it, _| flow_table(it.plan()) },
    PlanTable {
        name: "services",
        key: Some("services"),
        page: Some((5, |_| "Services")),
        make: |it, _| service_table(it.plan(), it.cuts),
    },
    PlanTable { name: "waves", key: Some("links"), page: Some((3, |_| "Links")), make: |it, _| link_table(it.plan()) },
    PlanTable {
        name: "failures",
        key: Some("failures"),
        page: Some((5, |_| "Failures")),
        make: |it, _| failure_table(&analysis::failures(it.plan())),
    },
    PlanTable { name: "unserved", key: None, page: Some((0, |_| "Unserved")), make: |it, _| unserved_table(it.plan()) },
    PlanTable { name: "settings", key: None, page: Some((7, |_| "Settings")), make: settings_table },
    PlanTable { name: "trace", key: None, page: None, make: |it, _| trace_table(&it.solution) },
];

/// A chain as `1>2>3`, unless it is empty.
pub(super) fn chain(ids: impl IntoIterator<Item = impl ToString>) -> Option<String> {
    Some(chain::spell(ids.into_iter().map(|id| id.to_string()))).filter(|text| !text.is_empty())
}

/// The start and the end. A slot is a number, and any other time is text.
pub(super) fn times(plan: &Audited, during: Option<Interval>) -> Option<(Figure, Figure)> {
    let times = plan.problem().demand_set().times();
    let time = |instant| match u64::try_from(instant) {
        Ok(slot) if times.is_slot() => Figure::Id(slot),
        _ => Figure::Text(times.spell(instant)),
    };
    during.map(|during| (time(during.start), time(during.end)))
}

/// A plan's totals, with any unserved requests right after the cost.
pub fn totals_of(solution: &Solution) -> Totals {
    let mut totals = solution.plan.totals(solution.bound);
    totals[1..].sort_by_key(|(measure, _)| *measure != Measure::Unserved || solution.plan.plan().is_complete());
    totals
}

/// The totals under their headings or, for an export, under the names that programs rely on.
pub fn totals_table(solution: &Solution, for_export: bool) -> Table {
    let model = solution.plan.problem().rules().model;
    table! { for (measure, figure) in totals_of(solution);
        "Figure" => if for_export { Label::of(&measure).name } else { total_heading(&measure, model) },
        "Value" => figure,
    }
}

/// For people: the totals, the downtime, and the algorithm's own figures.
pub fn summary_table(plan: &LabelledPlan) -> Table {
    let mut table = totals_table(&plan.solution, false);
    for (measure, figure) in plan.cuts.into_iter().flat_map(|cuts| analysis::downtime_totals(plan.plan(), cuts)) {
        table.push([Label::of(&measure).heading.into(), figure]);
        table.legend = plan.cuts.map(super::downtime_method);
    }
    table.rows.extend(super::own_figures_table(&plan.solution).rows);
    table
}

/// The bill of materials with a row per node, and the row of the whole network.
pub fn port_table_and_total(plan: &Audited) -> (Table, Vec<Figure>) {
    let (network, mut items) = (plan.problem().network(), Vec::new());
    for line in plan.bill() {
        let place = items.iter().position(|(item, _)| *item == line.item).unwrap_or_else(|| {
            items.push((line.item, vec![Figure::Count(0); network.nodes().len()]));
            items.len() - 1
        });
        items[place].1[line.node.index()] = line.count.into();
    }
    let mut columns = vec![(Label::new("node", "Node"), network.nodes().iter().map(|it| (&it.name).into()).collect())];
    let mut total = vec![Figure::text("Total")];
    let mut add = |label, measure: Measure, figures: Vec<Figure>| {
        total.push(measure.over_nodes(&figures));
        columns.push((label, figures));
    };
    add(Label::of(&Measure::Ports), Measure::Ports, plan.ports().into_iter().map(Figure::Count).collect());
    for (item, counts) in items {
        Label::of_item(item, plan.problem().rules()).into_iter().for_each(|it| add(it, Measure::Ports, counts.clone()));
    }
    plan.node_figures().into_iter().for_each(|(measure, figures)| add(Label::of(&measure), measure, figures));
    (Table::of_columns(columns).with_parts(network.node_indices().map(Part::Node)), total)
}

pub fn port_table(plan: &Audited) -> Table {
    port_table_and_total(plan).0.with_legend(port_kinds(plan.problem().rules().model))
}

/// The pipes at these places. In full, it has what it takes to build each: its very links, and its carriers.
pub fn pipe_table(plan: &Audited, places: impl Iterator<Item = usize> + Clone, in_full: bool) -> Table {
    let (network, rules) = (plan.problem().network(), plan.problem().rules());
    let has_lengths = network.has_lengths();
    let table = table! { for (pipe, traced) in places.clone().map(|place| (&plan.plan().pipes[place], plan.traced(place)));
        id "Pipe" as "#" => Figure::Id(pipe.id.0),
        layer "Layer" => rules.layers.get(pipe.layer as usize - 1).map(|layer| &layer.name),
        from "From" => &network[traced.first()].name,
        to "To" => &network[traced.last()].name,
        wave "Wave" => pipe.wavelength.map(|wavelength| Figure::Id(wavelength.into())),
        mode "Mode" => pipe.mode.map(|mode| &rules.transponders[mode].name),
        start "Start" => times(plan, pipe.lit).unzip().0,
        end "End" => times(plan, pipe.lit).unzip().1,
        km "km" => has_lengths.then_some(traced.km),
        gbps "Gb/s" => (!rules.model.has_layers()).then_some(Rate::from_bps(traced.peak_load)),
        used "Used" => Figure::Share(traced.fill()),
        riders "Riders" => traced.riders,
        thz "Centre THz" => chain(traced.segments.iter().map(|segment| Frequency::centre_of(&segment.slots))),
        ghz "Width GHz" as "GHz" => pipe.mode.map(|mode| Figure::Number(gigahertz(rules.transponders[mode].slots))),
        regenerators "Regenerators" => chain(pipe.regenerators.iter().map(|&site| &network[site].name)),
        route "Route" => network.spell(&traced.nodes),
    };
    let table = table.repeating(&["from", "to"]).long(&["route"]);
    // A table without rows keeps its empty columns, and other models have never had these.
    let table =
        if rules.model.assigns_slots() { table } else { table.without(&["mode", "thz", "ghz", "regenerators"]) };
    let more = || {
        table! { for pipe in places.clone().map(|place| &plan.plan().pipes[place]);
            "Links" => chain(pipe.links.iter().map(|&link| &network[link].id)),
            "Within" => chain(&pipe.within),
        }
    };
    if in_full { table.beside(more()) } else { table }.without_empty_columns().with_parts(places.map(Part::Pipe))
}

pub fn flow_table(plan: &Audited) -> Table {
    let (problem, network) = (plan.problem(), plan.problem().network());
    table! { for (flow, demand) in plan.plan().flows.iter().map(|flow| (flow, &problem[flow.demand]));
        "Demand" => &demand.id,
        "Source" => &network[demand.source].name,
        "Target" => &network[demand.target].name,
        "Gb/s" => demand.rate,
        "Requests" => flow.count,
        "Start" => times(plan, flow.during.or(demand.life)).unzip().0,
        "End" => times(plan, flow.during.or(demand.life)).unzip().1,
        "Hops" => flow.pipes.len() as u64,
        "Pipes" as "Chain" => chain(&flow.pipes),
        "Backup" => chain(&flow.backup),
        "Protected" => demand.protection.word(),
        "Max ms" => demand.max_ms.map(|limit| Figure::Number(limit.as_ms())),
    }
    .without_empty_columns()
}

pub fn unserved_table(plan: &Audited) -> Table {
    let (problem, network) = (plan.problem(), plan.problem().network());
    table! { for (left, demand) in plan.plan().unserved.iter().map(|left| (left, &problem[left.demand]));
        demand "Demand" => &demand.id,
        source "Source" => &network[demand.source].name,
        target "Target" => &network[demand.target].name,
        gbps "Gb/s" => demand.rate,
        requests "Requests" => left.count,
        reason "Reason" => left.reason.explain(network),
    }
    .long(&["reason"])
}

/// A plan's settings. In full, they also name the plan and the program that made it.
pub fn settings_table(plan: &LabelledPlan, in_full: bool) -> Table {
    let label = in_full.then(|| ("plan".into(), plan.label.clone()));
    let version = plan.solution.program_version.clone().filter(|_| in_full).map(|version| ("version".into(), version));
    table! { for (name, value) in label.into_iter().chain(plan.compared().settings).chain(version);
        "Setting" => name,
        "Value" => value,
    }
}

fn trace_table(solution: &Solution) -> Table {
    table! { for point in &solution.trace;
        "Seconds" => Figure::Seconds(point.seconds),
        "Iteration" => point.iteration,
        "Phase" => &point.phase,
        "Current" => point.current,
        "Best" => point.best,
        "Bound" => point.bound,
        "Partial cost" => point.partial.map(|partial| partial.cost),
        "Placed" => point.partial.map(|partial| partial.placed),
    }
}
