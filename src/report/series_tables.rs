//! A series of plans as tables.

use serde_json::{Value, json};

use super::charts::Steps;
use super::{Decimals, Label, Reader, Table, cost_and_unserved, table};
use crate::analysis::WorkOrder;
use crate::analysis::series::{Discounted, Period, Series, Spend};
use crate::audit::{Audited, Figure, Measure, Totals};
use crate::domain::{Cost, Network, Percent};

pub type TableOfSeries = (&'static str, fn(&Series) -> Table);

/// The tables of an export, by name.
pub const SERIES_TABLES: [TableOfSeries; 5] = [
    ("series", |series| periods_table(series, Reader::Program)),
    ("spend", spend_table),
    ("discounted", discounted_table),
    ("purchases", purchase_table),
    ("link-fill", link_fill_table),
];

const LINK_FILL_LEGEND: &str =
    "A link runs out when it has no room for the narrowest lightpath, or a request is unserved for want of room on it.";

/// The figures of one period. Without a plan it has none.
#[derive(Default)]
struct PeriodFigures {
    cost: Option<Cost>,
    /// Only this compares with a plan afresh, which pays for everything.
    with_owned: Option<Figure>,
    unserved: Option<u64>,
    /// The totals of the work order from the period before.
    work: Totals,
}

impl PeriodFigures {
    fn of(plan: &Audited, previous: Option<&Audited>) -> Self {
        Self {
            cost: Some(plan.cost()),
            with_owned: Measure::CostWithOwned.find_in(&plan.totals(None)),
            unserved: Some(plan.plan().unserved_requests()),
            work: previous.map(|previous| WorkOrder::between(previous, plan).totals()).unwrap_or_default(),
        }
    }

    fn whole_cost(&self) -> Figure {
        self.with_owned.clone().unwrap_or(self.cost.into())
    }
}

/// Cost and work per period, beside the cost from scratch.
pub fn periods_table(series: &Series, reader: Reader) -> Table {
    let plans = || series.periods.iter().map(|period| period.plan.as_ref());
    let figures = plans().zip([None].into_iter().chain(plans()));
    let figures = Vec::from_iter(
        figures.map(|(plan, previous)| plan.map(|it| PeriodFigures::of(it, previous)).unwrap_or_default()),
    );
    let is_priced = figures.iter().any(|it| it.with_owned.is_some());
    // People see an incomplete plan's cost only with its unserved requests, and never as a saving.
    let to_warn_of = |it: &PeriodFigures| it.unserved.filter(|_| reader == Reader::Person).unwrap_or(0);
    let table = table! { for (period, it) in series.periods.iter().zip(&figures);
        id "Plan" => Figure::Id(period.id),
        demands "Demands" => &period.demands,
        cost "Cost" => cost_and_unserved(it.cost.into(), to_warn_of(it)),
        cost_with_owned "With owned" => it.whole_cost(),
        afresh "Afresh" => period.afresh,
        extra "Extra" => (to_warn_of(it) == 0).then(|| it.whole_cost().less(&period.afresh.into())),
        buy "Buy" => Measure::PortsToBuy.find_in(&it.work),
        freed "Freed" => Measure::PortsFreed.find_in(&it.work),
        moved "Moved" => Measure::RequestsToMove.find_in(&it.work),
        status "State" => &period.state,
        unserved "Unserved" => it.unserved,
    };
    let table = if reader == Reader::Person { table.without(&["unserved"]) } else { table };
    if is_priced { table } else { table.without(&["cost_with_owned"]) }
}

fn all_spend(series: &Series) -> Table {
    table! { for (period, spend) in series.periods.iter().zip(series.spend());
        id "Plan" => Figure::Id(period.id),
        demands "Demands" => &period.demands,
        spend "Spend" => spend.own,
        spend_so_far "So far" => spend.so_far,
        year_by_year "Year by year" => spend.year_by_year,
        afresh "Afresh" => spend.afresh,
    }
}

/// What each period pays, and the totals so far.
pub fn spend_table(series: &Series) -> Table {
    let counts = if series.model.assigns_slots() { "includes any price of slots and transit" } else { "counts ports" };
    let legend = format!("Spend {counts}. {}", discounted_summary(series).unwrap_or_default());
    all_spend(series).without_empty_columns().with_legend(Some(legend.trim_end()))
}

/// A line of a chart, with its name and a letter to tag it by.
type NamedSteps = (&'static str, &'static str, Steps);

/// The lines of the chart of the total spend, and the ticks of the periods.
pub fn spend_steps(series: &Series) -> (Vec<NamedSteps>, Vec<(f64, String)>) {
    let spend = series.spend();
    let steps = |total: fn(&Spend) -> Option<Cost>| {
        let mut steps: Steps =
            (0..).zip(&spend).filter_map(|(place, it)| Some((f64::from(place), total(it)?.as_f64()))).collect();
        // The last period lasts as long as the others.
        steps.extend(steps.last().map(|&(start, total)| (start + 1.0, total)));
        steps
    };
    let mut lines = vec![
        ("spent so far", "S", steps(|it| it.so_far)),
        ("year by year", "Y", steps(|it| it.year_by_year)),
        ("afresh", "A", steps(|it| it.afresh)),
    ];
    lines.retain(|(.., steps)| !steps.is_empty());
    let names = series.periods.iter().map(|period| period.demands.clone()).chain([String::new()]);
    (lines, (0..).map(f64::from).zip(names).collect())
}

/// One row if periods were planned together, and otherwise none.
fn discounted_table(series: &Series) -> Table {
    table! { for (ahead, it) in series.looked_ahead.iter().zip(series.discounted());
        run "Run" => Figure::Id(ahead.id),
        discount "Discount" => Figure::Share(ahead.terms.discount.as_share()),
        price_fall "Price fall" => Figure::Share(ahead.terms.price_fall.as_share()),
        cost "Discounted spend" => it.own,
        unserved "Unserved" => it.unserved,
        lower_bound "Lower bound" => it.bound,
        gap "Gap" => Figure::gap(Some(it.own), it.bound),
        year_by_year "Year by year" => it.year_by_year,
        afresh "Afresh" => it.afresh,
    }
}

/// A sentence on the periods that were planned together.
pub fn discounted_summary(series: &Series) -> Option<String> {
    let (terms, Discounted { own, unserved, bound, year_by_year, afresh }) =
        (series.looked_ahead.as_ref()?.terms, series.discounted()?);
    let decimals = Decimals::of(&[Some(own), bound, year_by_year, afresh].map(Figure::from));
    let spell = |cost: Cost| decimals.spell(&cost.into());
    let mut text = format!("Discounted by {}% a period", terms.discount);
    if terms.price_fall != Percent::ZERO {
        text += &format!(", with prices falling {}%", terms.price_fall);
    }
    text += &format!(": {}", cost_and_unserved(spell(own).into(), unserved));
    text.extend(bound.map(|it| format!(" (bound {}, gap {})", spell(it), Figure::gap(Some(own), bound))));
    text += &year_by_year
        .map_or("; no complete year-by-year chain was found".into(), |cost| format!("; year by year {}", spell(cost)));
    text.extend(afresh.map(|cost| format!("; each period afresh {}", spell(cost))));
    Some(text + ".")
}

/// A column per period. Programs tell them apart by the plan's number.
fn by_period<T>(series: &Series, rows: &[T], cell: impl Fn(&T, usize) -> Figure) -> Table {
    let column = |(place, period): (usize, &Period)| {
        let label = Label::from(format!("#{} {}", period.id, period.demands)).headed(&period.demands);
        (label, rows.iter().map(|row| cell(row, place)).collect())
    };
    Table::of_columns(series.periods.iter().enumerate().map(column).collect())
}

/// What is bought where, and when.
pub fn purchase_table(series: &Series) -> Table {
    let lines = series.purchases();
    let counts = by_period(series, &lines, |line, period| Some(line.counts[period]).filter(|&it| it > 0).into());
    let totals = table! { for line in &lines; "Total" => line.total(), "Cost" => line.cost, };
    table! { for line in &lines; "Node" => &line.node, "Item" => &line.item, }
        .beside(counts)
        .beside(totals.without_empty_columns())
}

/// When each link runs out of spectrum, and how full it is until then.
pub fn link_fill_table(series: &Series) -> Table {
    let links = series.link_fills();
    let table = table! { for link in &links;
        "Link" => &link.id,
        between "Between" => link.ends.join("–"),
        "Runs out in" => link.runs_out.map_or("not in the horizon", |period| &series.periods[period].demands),
        "Peak" => Figure::Share(link.peak()),
    };
    let network = series.periods.iter().rev().find_map(|period| Some(period.plan.as_ref()?.problem().network()));
    table
        .repeating(if network.is_some_and(Network::ids_name_ends) { &["between"] } else { &[] })
        .beside(by_period(series, &links, |link, period| link.shares[period].map(Figure::Share).into()))
        .with_legend(Some(LINK_FILL_LEGEND))
}

/// An object per period.
pub fn series_json(series: &Series) -> Vec<Value> {
    let mut rows = super::json::rows(&periods_table(series, Reader::Program).beside(all_spend(series)));
    let (purchases, links, discounted) =
        (series.purchases(), series.link_fills(), super::json::rows(&discounted_table(series)).pop());
    for (period, row) in rows.iter_mut().enumerate() {
        let bought = purchases.iter().filter(|line| line.counts[period] > 0);
        row["purchases"] =
            bought.map(|line| json!({ "node": line.node, "item": line.item, "count": line.counts[period] })).collect();
        row["links_run_out"] = links.iter().filter(|it| it.runs_out == Some(period)).map(|it| &*it.id).collect();
        let is_ahead = series.looked_ahead.as_ref().is_some_and(|ahead| ahead.periods.contains(&period));
        row["look_ahead"] = discounted.clone().filter(|_| is_ahead).into();
    }
    rows
}
