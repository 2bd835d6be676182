//! The report: one page that needs no script, and fetches nothing.

mod chart;
mod comparison;
mod map;
mod series;
mod spectrum;
mod table;

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::Plans;
use crate::analysis::{self, RiskKind};
use crate::audit::{Audited, Figure, Measure};
use crate::domain::text::{counted, harmless};
use crate::domain::{Model, Rules};
use crate::formats::clip;
use crate::report::{self, Label, Table};
use table::{bill, pairs, table};

/// The page's security policy: should a name ever escape its quoting, the browser still runs and fetches nothing.
const POLICY: &str = "default-src 'none'; style-src 'unsafe-inline'";
const LONGEST_TEXT: usize = 400;
/// The rows of the worst failures, which the kinds of risk share.
const WORST_FAILURES: usize = 10;
/// The totals that follow the cost at the top of the page, where a plan has them.
const HEADLINES: [Measure; 10] = {
    use Measure::*;
    [LowerBound, Gap, CostPerGbps, Regenerators, Watts, Ports, Wavelengths, Lightpaths, Requests, Moved]
};

/// Users' text, without controls and of a length that a page can show.
fn plain(text: &str) -> String {
    clip(&harmless(text), LONGEST_TEXT).into_owned()
}

struct Section {
    title: &'static str,
    body: Markup,
}

impl Section {
    fn anchor(&self) -> String {
        self.title.to_lowercase().replace(' ', "-")
    }
}

pub fn report(plans: &Plans) -> String {
    let (title, sections) = (format!("Plan {}", plain(&plans.subject.label)), sections(plans));
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(POLICY);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) " · Waveloom" }
                style { (PreEscaped(include_str!("style.css"))) }
            }
            body {
                header {
                    p.kicker { "Waveloom report" }
                    h1 { (title) }
                    p.lede { (summary(plans)) }
                    @for caveat in plans.caveats() { p.caveat { "Plan " (plain(&caveat)) "." } }
                    (headlines(plans))
                    nav { @for section in &sections { a href={ "#" (section.anchor()) } { (section.title) } } }
                }
                main { @for section in &sections { section id=(section.anchor()) { h2 { (section.title) } (section.body) } } }
                footer { "Costs, ports and loads were recomputed from the plan by the audit of Waveloom " (env!("CARGO_PKG_VERSION")) "." }
            }
        }
    };
    page.into_string() + "\n"
}

fn sections(plans: &Plans) -> Vec<Section> {
    let (plan, mut sections) = (plans.plan(), Vec::new());
    let rules = plan.problem().rules();
    let mut add = |title, body| sections.push(Section { title, body });
    if !plan.plan().is_complete() {
        add("Unserved", table(&report::unserved_table(plan)));
    }
    add("Map", map::map(plan));
    let ports = html! { p.note { (port_legend(rules)) } (bill(plan)) };
    if rules.model.assigns_slots() {
        add("Bill of materials", html! { (priced_bill(plan)) h3 { "By node" } (ports) });
        add("Spectrum", spectrum::chart(plan));
    } else {
        add("Bill of materials", ports);
    }
    if let Some(series) = &plans.series {
        add("Series", series::section(series));
    }
    add("Cost over time", chart::costs(plans));
    if rules.model.has_time() {
        add("Load over time", chart::load(plan));
    }
    if !plans.others.is_empty() {
        add("Comparison", comparison::tables(plans));
        add("Work order", comparison::work_orders(plans));
    }
    let (totals, settings) = (report::summary_table(&plans.subject), report::settings_table(&plans.subject, true));
    add("Totals and settings", html! { (pairs(&totals)) h3 { "Settings" } (pairs(&settings)) });
    add("Worst failures", failures(plan));
    let pipes = report::pipe_table(plan, 0..plan.plan().pipes.len(), true).for_people();
    let mut lists = vec![
        ("link", "busiest first", busiest_first(plan)),
        (report::pipe_noun(rules.model), "with their routes", pipes),
        ("service", "with their routes and delays", report::service_table(plan, plans.subject.cuts).for_people()),
        ("flow", "with the chains that they ride", report::flow_table(plan)),
    ];
    if rules.model.assigns_slots() {
        let has_osnr = rules.transponders.has_osnr();
        if has_osnr {
            lists.insert(2, ("share", "of the noise, by segment and link", report::noise_table(plan)));
        }
        let order = if has_osnr { "with their frequencies, the least margin first" } else { "with their frequencies" };
        lists.insert(2, ("segment", order, report::segment_table(plan)));
        lists.insert(0, ("line", "of the bill, by node and type", report::bill_table(plan)));
    }
    let details = html! {
        @for (noun, order, list) in &lists {
            details { summary { (counted(list.rows.len(), noun)) ", " (order) } (table(list)) }
        }
    };
    add("Details", details);
    sections
}

fn summary(plans: &Plans) -> String {
    let (problem, origin) = (plans.plan().problem(), &plans.subject.origin);
    let named = |input: &str| {
        origin.iter().find(|(key, _)| key == input).map(|(_, name)| format!(" ({})", plain(name))).unwrap_or_default()
    };
    let optics = match problem.rules().model {
        Model::Ports | Model::Wavelengths | Model::Layers | Model::Scheduled => {
            format!("{} wavelengths", problem.rules().capacity)
        }
        Model::Equipment => counted(problem.rules().transponders.types().len(), "transponder type"),
    };
    format!(
        "{} Gb/s of traffic{} on {} and {}{}, in the {} model with {optics}.",
        Figure::Rate(problem.demand_set().total_rate()),
        named("demands"),
        counted(problem.network().nodes().len(), "node"),
        counted(problem.network().links().len(), "link"),
        named("network"),
        problem.rules().model,
    )
}

fn headlines(plans: &Plans) -> Markup {
    let all = plans.plan().totals(plans.subject.solution.bound);
    let others = all[1..].iter().filter(|(measure, figure)| HEADLINES.contains(measure) && *figure != Figure::Missing);
    let mut totals: Vec<_> = all[..1].iter().chain(others).map(|it| (Label::of(&it.0).heading, it.1.clone())).collect();
    if !plans.plan().plan().is_complete() {
        totals.insert(1, (Label::of(&Measure::Unserved).heading, plans.plan().plan().unserved_requests().into()));
    }
    if let Some(first) = plans.others.first()
        && let Some(Some(work)) = plans.comparison().work_orders.last()
    {
        let to_buy = Measure::PortsToBuy.find_in(&work.totals()).into();
        totals.push((format!("Ports to buy, given {}", clip(&plain(&first.label), 24)), to_buy));
    }
    html! { dl.headlines { @for (name, figure) in totals { div { dt { (name) } dd { (figure) } } } } }
}

/// What to buy of each type, and how the cost splits.
fn priced_bill(plan: &Audited) -> Markup {
    use Measure::*;
    let totals = plan.totals(None);
    let split = report::table! { for measure in [TransponderCost, RegeneratorCost, SpectrumCost, TransitCost, Cost];
        "Figure" => Label::of(&measure).heading,
        "Value" => measure.find_in(&totals),
    };
    html! { (table(&report::type_table(plan))) h3 { "Cost" } (pairs(&split)) }
}

fn port_legend(rules: &Rules) -> String {
    let traffic = "Add and Drop are a node's own traffic, Transit changes lightpaths there, and Used is the mean fill \
                   of its ports.";
    let kinds = report::port_kinds(rules.model).unwrap_or_default();
    let legend = match rules.model {
        Model::Ports | Model::Wavelengths => format!("A port is one end of a lightpath. {traffic}"),
        Model::Equipment => {
            format!("A port is a transponder, at one end of a lightpath. Cost is what is still to buy. {traffic}")
        }
        Model::Layers => kinds.into(),
        Model::Scheduled => format!("{kinds} Congestion is the most lightpaths on one of the node's fibres."),
    };
    legend + if rules.duplex { " Ports are two-way." } else { "" }
}

fn failures(plan: &Audited) -> Markup {
    let all = analysis::failures(plan);
    let kinds = Vec::from_iter(RiskKind::ALL.into_iter().filter(|&kind| all.iter().any(|it| it.kind == kind)));
    let worst = |&kind: &RiskKind| all.iter().filter(move |it| it.kind == kind).take(WORST_FAILURES / kinds.len());
    let worst: Vec<_> = kinds.iter().flat_map(worst).cloned().collect();
    html! {
        p.note { "The failures of each kind that lose the most traffic. Saved traffic is taken over by its backup." }
        (table(&report::failure_table(&worst).for_people().with_legend(Some(report::single_points(&all)))))
    }
}

fn busiest_first(plan: &Audited) -> Table {
    let links = report::link_table(plan).for_people();
    let mut rows: Vec<_> = plan.link_loads().into_iter().zip(links.rows).collect();
    rows.sort_by_key(|&(load, _)| std::cmp::Reverse(load));
    Table { rows: rows.into_iter().map(|(_, row)| row).collect(), ..Table::new(links.columns) }
}
