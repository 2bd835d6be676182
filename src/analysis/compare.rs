//! Lines plans up side by side, each against the first.

use std::collections::HashMap;
use std::hash::Hash;

use super::inputs::InputChanges;
use super::protection::{differ_in_protection, price_of_protection, protected_shares};
use super::work_order::is_built_on;
use super::{Cuts, RiskKind, WorkOrder, downtime_totals, failures};
use crate::audit::{Audited, Figure, Material, Measure, Totals};
use crate::domain::{Cost, Model, Problem, Stock};

/// One of the plans to compare.
pub struct ComparedPlan<'a> {
    pub label: String,
    /// Its number alone, unless a user has given it a name, or it is a file.
    pub number: Option<String>,
    /// A warning about its run.
    pub caveat: Option<String>,
    pub plan: &'a Audited,
    pub bound: Option<Cost>,
    pub seconds: Option<f64>,
    /// What its downtime is worked out from.
    pub cuts: Option<Cuts>,
    /// The inputs, rules and parameters that the plan was made with.
    pub settings: Vec<(String, String)>,
}

#[cfg(test)]
impl<'a> ComparedPlan<'a> {
    pub fn bare(label: &str, plan: &'a Audited) -> Self {
        Self {
            label: label.into(),
            number: None,
            caveat: None,
            plan,
            bound: None,
            seconds: None,
            cuts: None,
            settings: Vec::new(),
        }
    }
}

/// One figure across the plans: a total, or that of a node, a link or a setting.
#[derive(Debug, Clone, PartialEq, serde::Serialize)]
pub struct Line<Name = String> {
    pub name: Name,
    pub values: Vec<Figure>,
    /// Each value less the first.
    pub changes: Vec<Figure>,
}

impl<Name> Line<Name> {
    /// Gives a value to each plan that has none, by the plan's place.
    fn fill_missing(&mut self, value: impl Fn(usize) -> Figure) {
        let missing = self.values.iter_mut().enumerate().filter(|(_, known)| **known == Figure::Missing);
        missing.for_each(|(plan, known)| *known = value(plan));
        self.changes = self.values.iter().map(|value| value.less(&self.values[0])).collect();
    }

    pub fn differs(&self) -> bool {
        self.values.iter().any(|value| *value != self.values[0])
    }
}

/// A link's name. Programs get the full one.
#[derive(Debug, Clone, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(transparent)]
pub struct LinkName {
    pub full: String,
    #[serde(skip)]
    pub short: String,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Note {
    NetworksDiffer,
    DemandsDiffer,
    Other(String),
}

impl Note {
    pub fn text(&self) -> &str {
        match self {
            Self::NetworksDiffer => "The networks differ; nodes and links are matched by name.",
            Self::DemandsDiffer => "The plans carry different demands.",
            Self::Other(text) => text,
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Comparison {
    /// Of each plan: its label, its number, its model and its unserved requests.
    pub plans: Vec<String>,
    pub numbers: Vec<Option<String>>,
    pub models: Vec<Model>,
    pub unserved: Vec<u64>,
    /// What to know before reading the differences.
    pub notes: Vec<Note>,
    pub totals: Vec<Line<Measure>>,
    /// Whether the plans are the same traffic at several levels of protection.
    pub weighs_protection: bool,
    /// Whether all the other plans are built on the first, as a repair or a next period is.
    pub builds_on_first: bool,
    /// Of each plan, whether it starts with other equipment than the first, and so has other things left to pay for.
    pub owns_otherwise: Vec<bool>,
    pub cuts: Option<Cuts>,
    /// Ports per node.
    pub nodes: Vec<Line>,
    /// What is to pay per node, if all the plans are in money.
    pub costs: Vec<Line>,
    /// Ports per node and kind.
    pub kinds: Vec<Line>,
    /// Wavelengths per link, or slots if all the plans have those.
    pub links: Vec<Line<LinkName>>,
    pub counts_slots: bool,
    /// The settings that differ.
    pub settings: Vec<Line>,
    pub inputs: InputChanges,
    /// The work from the first plan to each of the others; none between models whose pipes differ in kind.
    pub work_orders: Vec<Option<WorkOrder>>,
}

impl Comparison {
    pub fn of(plans: &[ComparedPlan]) -> Self {
        let lines = |figures: &dyn Fn(&ComparedPlan) -> Vec<(String, Figure)>| line_up(plans.iter().map(figures));
        let mut settings =
            lines(&|it| it.settings.iter().map(|(key, value)| (key.clone(), Figure::text(value))).collect());
        settings.retain(Line::differs);
        let reference = plans[0].plan;
        let work =
            |it: &ComparedPlan| WorkOrder::can_lead(reference, it.plan).then(|| WorkOrder::between(reference, it.plan));
        let work_orders: Vec<_> = plans[1..].iter().map(work).collect();
        let work_totals =
            [None].iter().chain(&work_orders).map(|order| order.as_ref().map(WorkOrder::totals).unwrap_or_default());
        let totals = plans.iter().zip(work_totals.collect::<Vec<_>>()).map(|(it, work)| [totals(it), work].concat());
        let mut totals = line_up(totals);
        // Without a base nothing is owned, so the cost is all.
        for line in totals.iter_mut().filter(|line| line.name == Measure::CostWithOwned) {
            line.fill_missing(|plan| Some(plans[plan].plan).filter(|it| has_modes(it)).map(Audited::cost).into());
        }
        // Each model measures these in its own way.
        for line in totals.iter_mut().filter(|line| matches!(line.name, Measure::Cost | Measure::LowerBound)) {
            let is_unlike = |it: &ComparedPlan| it.plan.problem().rules().model != reference.problem().rules().model;
            let unlike = line.changes.iter_mut().zip(plans).filter(|(_, it)| is_unlike(it));
            unlike.for_each(|(change, _)| *change = Figure::Missing);
        }
        let audited: Vec<&Audited> = plans.iter().map(|it| it.plan).collect();
        let weighs_protection = differ_in_protection(&audited);
        if audited.iter().all(|plan| protected_shares(plan.problem()) == [0.0; 2]) {
            totals.retain(|line| !matches!(line.name, Measure::DedicatedShare | Measure::SharedShare));
        } else if weighs_protection {
            totals.extend(price_of_protection(&audited, &totals));
        }
        let counts_slots = plans.iter().all(|it| has_modes(it.plan));
        let mut kinds = lines(&|it| {
            let (network, rules) = (it.plan.problem().network(), it.plan.problem().rules());
            let name = |line: &Material| format!("{} {}", network[line.node].name, line.item.name(rules));
            it.plan.bill().iter().map(|line| (name(line), line.count.into())).collect()
        });
        if counts_slots {
            // A plan lists only the types that it uses.
            kinds.iter_mut().for_each(|line| line.fill_missing(|_| Figure::Count(0)));
            kinds.retain(|line| line.values.iter().any(|count| *count != Figure::Count(0)));
        }
        Self {
            plans: plans.iter().map(|it| it.label.clone()).collect(),
            numbers: plans.iter().map(|it| it.number.clone()).collect(),
            models: plans.iter().map(|it| it.plan.problem().rules().model).collect(),
            unserved: plans.iter().map(|it| it.plan.plan().unserved_requests()).collect(),
            inputs: InputChanges::of(&plans.iter().map(|it| &**it.plan.problem()).collect::<Vec<_>>()),
            costs: if counts_slots { lines(&|it| cost_per_node(it.plan)) } else { Vec::new() },
            notes: notes(plans, &work_orders),
            totals,
            weighs_protection,
            builds_on_first: plans.len() > 1 && plans[1..].iter().all(|it| is_built_on(it.plan, reference)),
            owns_otherwise: plans.iter().map(|it| owned(it.plan) != owned(reference)).collect(),
            cuts: plans[0].cuts,
            nodes: lines(&|it| {
                let names = it.plan.problem().network().nodes().iter().map(|node| node.name.clone());
                names.zip(it.plan.ports().into_iter().map(Figure::Count)).collect()
            }),
            links: line_up(plans.iter().map(|it| {
                let network = it.plan.problem().network();
                let names = network
                    .link_indices()
                    .map(|link| LinkName { full: network.spell_link_in_full(link), short: network.spell_link(link) });
                let slots = || it.plan.link_slots().into_iter().map(|[forth, back]| forth.max(back)).collect();
                let loads = if counts_slots { slots() } else { it.plan.link_loads() };
                names.zip(loads.into_iter().map(Figure::Count)).collect()
            })),
            counts_slots,
            kinds,
            settings,
            work_orders,
        }
    }

    pub fn keep_differences(&mut self) {
        self.totals.retain(Line::differs);
        self.links.retain(Line::differs);
        for lines in [&mut self.costs, &mut self.nodes, &mut self.kinds] {
            lines.retain(Line::differs);
        }
    }
}

fn has_modes(plan: &Audited) -> bool {
    plan.problem().rules().model.assigns_slots()
}

fn owned(plan: &Audited) -> Option<&Stock> {
    plan.problem().base().filter(|_| has_modes(plan)).map(|base| &base.installed.owned)
}

fn cost_per_node(plan: &Audited) -> Vec<(String, Figure)> {
    let names = plan.problem().network().nodes().iter().map(|node| node.name.clone());
    let costs = plan.node_figures().into_iter().find(|(measure, _)| *measure == Measure::Cost);
    names.zip(costs.into_iter().flat_map(|(_, costs)| costs)).collect()
}

fn totals(compared: &ComparedPlan) -> Totals {
    let (mut totals, failures) = (compared.plan.totals(compared.bound), failures(compared.plan));
    let measures = [Measure::WorstLinkFailure, Measure::WorstDuctFailure, Measure::WorstNodeFailure];
    for (measure, kind) in measures.into_iter().zip(RiskKind::ALL) {
        let worst = failures.iter().find(|failure| failure.kind == kind);
        totals.extend(worst.map(|worst| (measure, worst.lost.into())));
    }
    let shares = protected_shares(compared.plan.problem()).map(Figure::Share);
    totals.extend([Measure::DedicatedShare, Measure::SharedShare].into_iter().zip(shares));
    totals.extend(compared.cuts.into_iter().flat_map(|cuts| downtime_totals(compared.plan, cuts)));
    totals.push((Measure::RunTime, compared.seconds.map(Figure::Seconds).into()));
    totals
}

/// Matches figures by name, in order of first appearance.
fn line_up<Name: Clone + Eq + Hash>(plans: impl ExactSizeIterator<Item = Vec<(Name, Figure)>>) -> Vec<Line<Name>> {
    let blank = vec![Figure::Missing; plans.len()];
    let (mut lines, mut places) = (Vec::new(), HashMap::new());
    for (plan, figures) in plans.enumerate() {
        for (name, figure) in figures {
            let place = *places.entry(name.clone()).or_insert_with(|| {
                lines.push(Line { name, values: blank.clone(), changes: Vec::new() });
                lines.len() - 1
            });
            lines[place].values[plan] = figure;
        }
    }
    for line in &mut lines {
        line.changes = line.values.iter().map(|value| value.less(&line.values[0])).collect();
    }
    lines
}

fn notes(plans: &[ComparedPlan], work_orders: &[Option<WorkOrder>]) -> Vec<Note> {
    let differ = |same: fn(&Problem, &Problem) -> bool| {
        plans.windows(2).any(|pair| !same(pair[0].plan.problem(), pair[1].plan.problem()))
    };
    let models = "The models differ, so the costs measure different things; only what they share is compared.";
    let on_input = [
        differ(|a, b| a.rules().model == b.rules().model).then(|| Note::Other(models.into())),
        differ(|a, b| a.network() == b.network()).then_some(Note::NetworksDiffer),
        differ(|a, b| a.demand_set() == b.demand_set()).then_some(Note::DemandsDiffer),
    ];
    on_input.into_iter().flatten().chain(caveats(plans, work_orders).into_iter().map(Note::Other)).collect()
}

fn caveats(plans: &[ComparedPlan], work_orders: &[Option<WorkOrder>]) -> Vec<String> {
    let mut notes = Vec::new();
    if plans.iter().any(|it| has_modes(it.plan) && it.plan.problem().base().is_some()) {
        notes.push("On a base, Cost is what is still to pay, and Cost with owned is the whole.".into());
    }
    let incomplete = plans.iter().filter(|it| !it.plan.plan().is_complete());
    notes.extend(incomplete.map(|it| format!("{} is incomplete, so its cost is too low.", it.label)));
    notes.extend(plans.iter().filter_map(|it| Some(format!("{}.", it.caveat.as_ref()?))));
    notes.extend(
        plans.iter().find_map(|it| Some(format!("{} {}.", it.label, it.plan.problem().rules().transponders.caveat()?))),
    );
    let first = &plans[0];
    for (it, order) in plans[1..].iter().zip(work_orders) {
        if order.is_none() {
            notes.push(format!(
                "{} has another kind of pipes than {}, so no work order leads to it.",
                it.label, first.label
            ));
        } else if it.plan.problem().base().is_some() && !is_built_on(it.plan, first.plan) {
            notes.push(format!("Moved counts from the base of {}, and the work from {}.", it.label, first.label));
        }
    }
    notes
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::{MaxMoves, Problem, Rules};
    use crate::testing::equipment::{Example, as_it_stands, verified};
    use crate::testing::{built_on, problem, solved};

    const TWO_DEMANDS: &str = "id,source,target,rate,count\nfar,A,C,10,2\nnear,A,B,40,1";

    fn compared(plan: &Audited) -> ComparedPlan<'_> {
        ComparedPlan { bound: Some(Cost::whole(1)), ..ComparedPlan::bare("plan", plan) }
    }

    #[test]
    fn a_comparison_matches_nodes_by_name_and_warns_of_unlike_input() {
        let plans = [
            solved(&problem("A-B B-C", TWO_DEMANDS, ""), "direct", ""),
            solved(&problem("C-B B-A A-D", TWO_DEMANDS, ""), "tabu", ""),
        ];

        let comparison = Comparison::of(&plans.each_ref().map(compared));
        let changes: Vec<_> =
            comparison.nodes.iter().map(|line| format!("{} {}", line.name, line.changes[1])).collect();
        assert_eq!(changes.len(), 4);
        assert_eq!(changes[2..], ["C =", "D –"]);
        assert_eq!(comparison.notes, [Note::NetworksDiffer]);
    }

    #[test]
    fn equipment_is_set_beside_ports_by_lightpaths_and_beside_its_own_kind_by_slots() {
        let priced = verified(&Example::default());
        let ports = Problem::new(
            priced.problem().network().clone().into(),
            priced.problem().demand_set().clone().into(),
            Rules::default(),
        );
        let ports = solved(&ports.unwrap().into(), "direct", "");

        let mixed = Comparison::of(&[&ports, &priced].map(compared));
        let change = |measure| mixed.totals.iter().find(|line| line.name == measure).unwrap().changes[1].to_string();
        assert_eq!(
            [Measure::Ports, Measure::Lightpaths, Measure::Cost, Measure::LowerBound].map(change),
            ["-4", "-2", "–", "–"]
        );
        assert_eq!((&mixed.links[0].values[..], &mixed.work_orders[..]), (&[4, 1].map(Figure::Count)[..], &[None][..]));
        assert_eq!(Comparison::of(&[&priced, &priced].map(compared)).links[0].values, [7, 7].map(Figure::Count));
    }

    #[test]
    fn a_plan_on_a_base_is_set_against_one_afresh_by_its_cost_with_what_is_owned() {
        let afresh = verified(&Example::default());
        let kept = as_it_stands(&built_on(afresh.problem(), &afresh, MaxMoves::NONE).unwrap());
        let totals = Comparison::of(&[&afresh, &kept].map(compared)).totals;
        let change = |measure| totals.iter().find(|line| line.name == measure).unwrap().changes[1].to_string();
        assert_eq!([Measure::Cost, Measure::CostWithOwned].map(change), ["-92", "="]);
    }

    #[test]
    fn a_comparison_subtracts_no_unlike_figures_and_says_why_it_has_no_work_order() {
        let plans = ["", "model=wavelengths capacity=400"]
            .map(|rules| solved(&problem("A-B B-C", TWO_DEMANDS, rules), "direct", ""));

        let comparison = Comparison::of(&plans.each_ref().map(compared));
        assert_eq!(
            comparison.totals.iter().find(|line| line.name == Measure::LowerBound).unwrap().changes[1],
            Figure::Missing
        );
        assert!(comparison.notes.iter().any(|note| note.text().contains("no work order")));
    }
}
