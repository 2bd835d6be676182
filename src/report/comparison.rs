//! A comparison as tables.

use super::plan_headings::plan_headings;
use super::{Label, Reader, Table, downtime_method, port_kinds, total_heading, work_table};
use crate::analysis::{Comparison, Line, Note};
use crate::audit::{Figure, Measure};
use crate::domain::text::{counted, grouped};

/// The key of each column of changes.
pub const CHANGE: &str = "change";

/// The totals that follow the cost in [`Section::Protection`].
const OF_PROTECTION: [Measure; 8] = {
    use Measure::*;
    [
        CostWithOwned,
        ExtraCost,
        MeanDowntime,
        WorstDowntime,
        CostPerMinute,
        WorstLinkFailure,
        WorstDuctFailure,
        WorstNodeFailure,
    ]
};

/// The totals that lead where the plans are built on the first: what it takes to get there.
const OF_WORK: [Measure; 6] = {
    use Measure::*;
    [CostToBuy, PortsToBuy, RequestsToMove, RequestsCutOff, PipesToLight, RegeneratorsToBuy]
};
/// The totals that count only what is still to pay.
const STILL_TO_PAY: [Measure; 4] =
    [Measure::Cost, Measure::LowerBound, Measure::TransponderCost, Measure::RegeneratorCost];

/// A group of a comparison's lines.
#[derive(Clone, Copy, PartialEq)]
pub enum Section {
    Totals,
    Nodes,
    Kinds,
    Links,
    Settings,
    Costs,
    Inputs,
    /// The price of each level of protection, and what it buys.
    Protection,
}

impl Section {
    pub const ALL: [Self; 8] = [
        Self::Totals,
        Self::Nodes,
        Self::Kinds,
        Self::Links,
        Self::Settings,
        Self::Costs,
        Self::Inputs,
        Self::Protection,
    ];

    /// Its title, and the heading of its first column.
    pub fn titles(self, comparison: &Comparison) -> (&'static str, &'static str) {
        match self {
            Self::Totals => ("Totals", "Figure"),
            Self::Nodes => ("Ports per node", "Node"),
            Self::Kinds => ("Ports per node and kind", "Node and kind"),
            Self::Links => (if comparison.counts_slots { "Slots per link" } else { "Waves per link" }, "Link"),
            Self::Settings => ("Settings that differ", "Setting"),
            Self::Costs => ("Cost per node", "Node"),
            Self::Inputs => ("Inputs that differ", "Input"),
            Self::Protection => ("Price of protection", "Figure"),
        }
    }

    pub(super) fn lines(self, comparison: &Comparison, reader: Reader) -> Vec<Line> {
        match self {
            Self::Totals if reader == Reader::Person => total_lines(comparison, &ranked(comparison, &[]), reader),
            Self::Totals => total_lines(comparison, &comparison.totals, reader),
            Self::Nodes => comparison.nodes.clone(),
            Self::Kinds => comparison.kinds.clone(),
            Self::Links => Vec::from_iter(comparison.links.iter().cloned().map(|Line { name, values, changes }| {
                Line { name: if reader == Reader::Person { name.short } else { name.full }, values, changes }
            })),
            Self::Settings => comparison.settings.clone(),
            Self::Costs if reader == Reader::Person => {
                comparison.costs.iter().map(|line| without_unlike_changes(comparison, line.clone())).collect()
            }
            Self::Costs => comparison.costs.clone(),
            Self::Protection => {
                let cost = [Measure::cost_of(comparison.models[0])];
                let wanted = cost.iter().chain(&OF_PROTECTION).filter(|_| comparison.weighs_protection);
                let lines = wanted.filter_map(|measure| comparison.totals.iter().find(|line| line.name == *measure));
                total_lines(comparison, &lines.cloned().collect::<Vec<_>>(), reader)
            }
            Self::Inputs => {
                let named = |noun, line: &Line| Line { name: format!("{noun} {}", line.name), ..line.clone() };
                let kinds = comparison.inputs.kinds().into_iter();
                kinds.flat_map(|(noun, lines)| lines.iter().map(move |line| named(noun, line))).collect()
            }
        }
    }

    pub fn table(self, comparison: &Comparison, reader: Reader) -> Table {
        let legend = match self {
            Self::Kinds => comparison.models.iter().find_map(|&model| port_kinds(model)).map(String::from),
            Self::Protection => comparison.cuts.map(downtime_method),
            _ => None,
        };
        let table = side_by_side(comparison, self.titles(comparison).1, &self.lines(comparison, reader));
        // The extra cost is the change that matters there, and the levels must fit side by side.
        table.without(if self == Self::Protection { &[CHANGE] } else { &[] }).with_legend(legend)
    }
}

/// A cost, with what its plan leaves unserved.
pub fn cost_and_unserved(cost: Figure, unserved: u64) -> Figure {
    if unserved == 0 { cost } else { Figure::Text(format!("{cost} ({} unserved)", grouped(unserved))) }
}

/// The totals in the order for people: the work if the plans are built on the first, the cost, `next`, and the rest.
fn ranked(comparison: &Comparison, next: &[Measure]) -> Vec<Line<Measure>> {
    let work = if comparison.builds_on_first { &OF_WORK[..] } else { &[] };
    let cost = comparison.totals.first().map(|line| &line.name);
    let first: Vec<&Measure> = work.iter().chain(cost).chain(next).collect();
    let mut totals = comparison.totals.clone();
    totals.sort_by_key(|line| first.iter().position(|it| **it == line.name).unwrap_or(first.len()));
    totals
}

/// A line of what is still to pay, without the changes of plans that own other equipment: less to pay is no saving then.
fn without_unlike_changes<Name>(comparison: &Comparison, mut line: Line<Name>) -> Line<Name> {
    for (change, _) in line.changes.iter_mut().zip(&comparison.owns_otherwise).filter(|(_, is_unlike)| **is_unlike) {
        *change = Figure::Missing;
    }
    line
}

/// People see an incomplete plan's cost only with its unserved requests, and none of its figures as a saving.
fn total_lines(comparison: &Comparison, totals: &[Line<Measure>], reader: Reader) -> Vec<Line> {
    let line = |line: Line<Measure>| {
        let is_to_pay = reader == Reader::Person && STILL_TO_PAY.contains(&line.name);
        let Line { name: measure, mut values, mut changes } =
            if is_to_pay { without_unlike_changes(comparison, line) } else { line };
        if reader == Reader::Program {
            return Line { name: Label::of(&measure).name, values, changes };
        }
        for (plan, (value, change)) in values.iter_mut().zip(&mut changes).enumerate() {
            let (cost, unserved) = (Measure::cost_of(comparison.models[plan]), comparison.unserved[plan]);
            let is_cost = [cost, Measure::CostWithOwned].contains(&measure) && *value != Figure::Missing;
            if is_cost {
                *value = cost_and_unserved(value.clone(), unserved);
            }
            let is_false_saving = unserved > comparison.unserved[0] && change.number().is_some_and(|by| by < 0.0);
            if is_false_saving || is_cost && unserved + comparison.unserved[0] > 0 {
                *change = Figure::Missing;
            }
        }
        Line { name: total_heading(&measure, comparison.models[0]), values, changes }
    };
    totals.iter().cloned().map(line).collect()
}

/// A column per plan, and a column of changes after each but the first. Programs know both by the plan's label.
fn side_by_side(comparison: &Comparison, heading: &str, lines: &[Line]) -> Table {
    let has_changes = lines.iter().any(|line| line.values.iter().any(|value| value.number().is_some()));
    let mut columns = vec![(heading.into(), lines.iter().map(|line| (&line.name).into()).collect())];
    for (plan, (label, plan_heading)) in comparison.plans.iter().zip(plan_headings(comparison)).enumerate() {
        columns.push((
            Label::from(label).headed(&plan_heading),
            lines.iter().map(|line| line.values[plan].clone()).collect(),
        ));
        if plan > 0 && has_changes {
            let changes: Vec<Figure> = lines.iter().map(|line| line.changes[plan].clone()).collect();
            columns.push((Label::new(CHANGE, &format!("± {label}")).headed("±"), changes));
        }
    }
    Table::of_columns(columns)
}

/// The totals for people, with these headlines right after the cost.
pub fn totals_side_by_side(comparison: &Comparison, headlines: &[Measure]) -> Table {
    side_by_side(comparison, "", &total_lines(comparison, &ranked(comparison, headlines), Reader::Person))
}

/// The notes. For people, one on the inputs says how much of them differs, and where to see it.
pub fn comparison_notes(comparison: &Comparison, reader: Reader) -> Vec<String> {
    let kinds = comparison.inputs.kinds().into_iter().filter(|(_, lines)| !lines.is_empty());
    let counts: Vec<String> = kinds.map(|(noun, lines)| counted(lines.len(), noun)).collect();
    let spell = |note: &Note| match note {
        Note::NetworksDiffer | Note::DemandsDiffer if reader == Reader::Person && !counts.is_empty() => {
            format!("The plans differ in {}: see Inputs.", counts.join(" and "))
        }
        _ => note.text().into(),
    };
    let mut notes: Vec<String> = comparison.notes.iter().map(spell).collect();
    notes.dedup_by(|a, b| a == b && reader == Reader::Person);
    notes
}

/// The notes, sections and work orders that have any rows, with their titles.
pub fn comparison_tables(comparison: &Comparison, reader: Reader, by_site: bool) -> Vec<(String, Table)> {
    let notes = super::table! { for note in comparison_notes(comparison, reader); "Note" => note, };
    let sections = Section::ALL.map(|it| (it.titles(comparison).0.into(), it.table(comparison, reader)));
    let orders = comparison.plans[1..].iter().zip(&comparison.work_orders).filter_map(|(plan, order)| {
        let table = work_table(order.as_ref()?, reader, by_site);
        Some((format!("Work order from {} to {plan}", comparison.plans[0]), table))
    });
    let tables = [("Before you compare".into(), notes)].into_iter().chain(sections).chain(orders);
    tables.filter(|(_, table)| !table.rows.is_empty()).collect()
}

/// A row for each plan after the first, with the size of the work that leads to it.
pub fn work_summary(comparison: &Comparison) -> Table {
    use Measure::*;
    let totals = comparison.work_orders.iter().map(|order| order.as_ref().map(|it| it.totals()).unwrap_or_default());
    super::table! { for (plan_heading, totals) in plan_headings(comparison).into_iter().skip(1).zip(totals);
        "To plan" => plan_heading,
        "Cost" => CostToBuy.find_in(&totals),
        "Buy" => PortsToBuy.find_in(&totals),
        "Free" => PortsFreed.find_in(&totals),
        "Light" => PipesToLight.find_in(&totals),
        "Retire" => PipesToRetire.find_in(&totals),
        "Add" => RequestsToAdd.find_in(&totals),
        "Move" => RequestsToMove.find_in(&totals),
        "Remove" => RequestsToRemove.find_in(&totals),
        "Cut" => RequestsCutOff.find_in(&totals),
    }
    .without_empty_columns()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::ComparedPlan;
    use crate::domain::MaxMoves;
    use crate::testing::built_on;
    use crate::testing::equipment::{Example, as_it_stands, verified};

    #[test]
    fn what_a_base_has_paid_for_is_no_saving() {
        let afresh = verified(&Example::default());
        let kept = as_it_stands(&built_on(afresh.problem(), &afresh, MaxMoves::NONE).unwrap());
        let compare = |plans: [_; 2]| Comparison::of(&plans.map(|plan| ComparedPlan::bare("plan", plan)));
        let changes = |comparison: &Comparison, reader| {
            let lines = [Section::Totals, Section::Costs].map(|section| section.lines(comparison, reader)).concat();
            lines.iter().filter(|line| line.changes[1].number().is_some_and(|by| by != 0.0)).count()
        };
        let onward = compare([&afresh, &kept]);
        let first = Vec::from_iter(Section::Totals.lines(&onward, Reader::Person).into_iter().map(|line| line.name));
        assert_eq!(first[..3], ["Cost to buy", "Ports to buy", "Requests to move"]);
        for comparison in [onward, compare([&kept, &afresh])] {
            assert!(changes(&comparison, Reader::Person) == 0 && changes(&comparison, Reader::Program) > 0);
        }
    }
}
