//! A plan, and any that it is set against, as tables.

use std::cell::OnceCell;
use std::collections::BTreeSet;
use std::io::{self, Write};

use super::Entries;
use super::grid::{Grid, NamedGrid};
use crate::analysis::series::Series;
use crate::analysis::{Comparison, WorkOrder};
use crate::audit::{Audited, Figure};
use crate::domain::Model;
use crate::formats::plan_file;
use crate::report::{LabelledPlan, PlanTable, Reader, SERIES_TABLES, Section, Table, json, tables_of, works_table};

pub struct Plans {
    /// The plans that the subject is compared with. Changes count from the first.
    pub(super) others: Vec<LabelledPlan>,
    pub(super) subject: LabelledPlan,
    /// The chain of plans that the subject belongs to.
    pub(super) series: Option<Series>,
    comparison: OnceCell<Comparison>,
}

type TableOfSeveral = (&'static str, fn(&Comparison) -> Table);

const OF_SEVERAL: [TableOfSeveral; 2] =
    [("comparison", side_by_side), ("work-order", |it| works_table(&it.plans[1..], &it.work_orders))];

impl Plans {
    pub fn new(others: Vec<LabelledPlan>, subject: LabelledPlan) -> Self {
        Self { others, subject, series: None, comparison: OnceCell::new() }
    }

    pub fn in_series(self, series: Option<Series>) -> Self {
        Self { series, ..self }
    }

    pub(super) fn plan(&self) -> &Audited {
        &self.subject.solution.plan
    }

    /// Every plan, in the order of the comparison's columns.
    pub(super) fn all(&self) -> impl Iterator<Item = &LabelledPlan> {
        self.others.iter().chain([&self.subject])
    }

    pub(super) fn comparison(&self) -> &Comparison {
        self.comparison.get_or_init(|| Comparison::of(&self.all().map(LabelledPlan::compared).collect::<Vec<_>>()))
    }

    /// Warnings of what a reader of the tables could miss.
    pub(super) fn caveats(&self) -> Vec<String> {
        let (label, plan) = (&self.subject.label, self.plan());
        let mut caveats = Vec::from_iter(self.subject.caveat.clone());
        caveats.extend(plan.problem().rules().transponders.caveat().map(|caveat| format!("{label} {caveat}")));
        if let Some(first) = self.others.first().filter(|first| !WorkOrder::can_lead(&first.solution.plan, plan)) {
            caveats.push(format!("{label} is of another kind than {}, so there is no work order", first.label));
        }
        if !plan.plan().is_complete() {
            caveats.push(format!("{label} is incomplete, so its ports do not carry all the traffic"));
        }
        if plan.problem().base().is_some() && self.others.is_empty() {
            caveats.push(format!(
                "{label} is built on another plan; for the comparison and the work order, name that one before it"
            ));
        }
        caveats
    }

    pub(super) fn table_names() -> impl Iterator<Item = &'static str> {
        let own: BTreeSet<_> = Model::ALL.iter().flat_map(|&model| tables_of(model)).map(|table| table.name).collect();
        own.into_iter().chain(Self::comparison_tables()).chain(SERIES_TABLES.map(|(name, _)| name))
    }

    /// The names of the tables that several plans add.
    pub fn comparison_tables() -> impl Iterator<Item = &'static str> {
        OF_SEVERAL.map(|(name, _)| name).into_iter()
    }

    pub(super) fn tables(&self) -> Vec<NamedGrid<'_>> {
        let own = |table: &'static PlanTable| -> NamedGrid {
            (table.name, Box::new(|| Grid::of((table.make)(&self.subject, true))))
        };
        let of_comparison =
            |(name, make): TableOfSeveral| -> NamedGrid { (name, Box::new(move || Grid::of(make(self.comparison())))) };
        let several = OF_SEVERAL.into_iter().filter(|_| !self.others.is_empty());
        let of_series = self.series.iter().flat_map(|series| {
            SERIES_TABLES.map(|(name, make)| -> NamedGrid { (name, Box::new(move || Grid::of(make(series)))) })
        });
        let suited = tables_of(self.plan().problem().rules().model).filter(|table| table.suits(self.plan()));
        suited.map(own).chain(several.map(of_comparison)).chain(of_series).collect()
    }

    pub(super) fn input(&self) -> Entries<'_> {
        let problem = self.plan().problem();
        Entries { network: Some(problem.network()), demands: Some(problem.demand_set()) }
    }

    /// The plan file or, of several plans, their comparison.
    pub(super) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        if self.others.is_empty() {
            return plan_file::write(&self.subject.solution, out);
        }
        writeln!(out, "{}", json::pretty(&json::comparison(self.comparison()))?)
    }
}

fn side_by_side(comparison: &Comparison) -> Table {
    let mut table = Table::new(["Table", "Row", &comparison.plans[0]]);
    table.columns.extend(comparison.plans[1..].iter().flat_map(|plan| [plan.into(), format!("± {plan}").into()]));
    for note in &comparison.notes {
        let blanks = vec![Figure::Missing; table.columns.len() - 2];
        table.push([Figure::text("Notes"), Figure::text(note.text())].into_iter().chain(blanks));
    }
    for section in Section::ALL {
        let (name, _) = section.titles(comparison);
        for line in section.lines(comparison, Reader::Program) {
            let head = [Figure::text(name), Figure::text(&line.name), line.values[0].clone()];
            let others = line.values.iter().zip(&line.changes).skip(1).flat_map(<[_; 2]>::from);
            table.push(head.into_iter().chain(others.cloned()));
        }
    }
    table
}
