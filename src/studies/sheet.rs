//! A study's figures in rows and columns.

use std::collections::BTreeSet;
use std::path::Path;

use super::{Axis, Place, Results, RunTotals};
use crate::audit::{Figure, Measure};
use crate::domain::InputResult;
use crate::report::export::check_extension;
use crate::report::{Column, Label, Table, table};
use crate::store::studies::{Study, Trial};
use crate::store::{PlanSummary, RunId};

pub fn studies_table(studies: &[Study], state: fn(&Study) -> String) -> Table {
    table! { for study in studies; "Study" => &study.name, "Runs" => study.tally.total(), "State" => state(study), }
}

fn incomplete(trial: &Trial) -> Option<PlanSummary> {
    trial.plan.filter(|plan| plan.unserved > 0 && !trial.status.is_active())
}

/// A study's figures, with a row per cell or per run. Its table and its charts are made from this.
#[derive(Default)]
pub struct Sheet {
    by_run: bool,
    /// The swept settings. With a row per run, the last is the seed.
    pub axes: Vec<Axis>,
    pub places: Vec<Place>,
    pub runs: Vec<Option<RunId>>,
    /// How each row's runs stand.
    pub states: Vec<String>,
    /// Of a row that has no complete plan, the incomplete one that stands for it.
    incomplete: Vec<Option<PlanSummary>>,
    /// The method that made the plan of each row's run, where its algorithm says so.
    origins: Vec<Option<String>>,
    /// The figures that need no plan to be read.
    pub summary: Vec<Column>,
    /// The plans' totals; of a cell, their medians.
    pub totals: Vec<Column>,
}

impl Sheet {
    pub fn of(results: &Results, by_run: bool, measures: &[Measure], totals: &RunTotals) -> Self {
        let summary: &[_] = match by_run {
            true => &[("cost", "Result"), ("gap", "Gap"), ("seconds", "Time")],
            false => {
                &[("best", "Best"), ("median", "Median"), ("spread", "Spread"), ("gap", "Gap"), ("seconds", "Time")]
            }
        };
        let mut sheet = Self { by_run, axes: results.axes.clone(), ..Self::default() };
        sheet.summary = summary.iter().map(|(key, name)| (Label::new(key, name), Vec::new())).collect();
        sheet.totals = measures.iter().map(|measure| (Label::of(measure), Vec::new())).collect();
        if !by_run {
            for cell in &results.cells {
                let figures = cell.summary().into_iter().chain(measures.iter().map(|it| cell.median(it, totals)));
                sheet.push(cell.place.clone(), cell.representative(), cell.tally().to_string(), figures);
            }
            return sheet;
        }
        let seeds = Vec::from_iter(BTreeSet::from_iter(results.trials().map(|(_, trial)| trial.settings.budget.seed)));
        for (cell, trial) in results.trials() {
            // An incomplete plan's cost is left out, as it would pass for a low one.
            let plan = trial.plan.filter(|plan| plan.unserved == 0 && !trial.status.is_active());
            let (cost, bound) = (plan.map(|plan| plan.cost), plan.and_then(|plan| plan.bound));
            let time = trial.seconds.filter(|_| !trial.status.is_active()).map(Figure::Seconds);
            let summary = [cost.into(), Figure::gap(cost, bound), time.into()];
            let figures = summary.into_iter().chain(measures.iter().map(|it| totals.of(trial, it).into()));
            let place = [&cell.place[..], &[seeds.binary_search(&trial.settings.budget.seed).ok()]].concat();
            sheet.push(place, Some(trial), trial.status.name(), figures);
        }
        sheet.axes.push(Axis {
            name: "seed".into(),
            values: seeds.into_iter().map(Figure::Id).collect(),
            numbers: None,
        });
        sheet
    }

    fn push(&mut self, place: Place, trial: Option<&Trial>, state: String, figures: impl Iterator<Item = Figure>) {
        self.places.push(place);
        self.runs.push(trial.and_then(|trial| trial.run));
        self.incomplete.push(trial.and_then(incomplete));
        self.origins.push(trial.and_then(|trial| trial.origin.clone()));
        self.states.push(state);
        self.summary.iter_mut().chain(&mut self.totals).zip(figures).for_each(|(column, figure)| column.1.push(figure));
    }

    /// A row's value on an axis.
    pub fn setting(&self, row: usize, axis: usize) -> Figure {
        self.places[row][axis].map(|place| self.axes[axis].values[place].clone()).into()
    }

    /// The table for people: without empty columns, and with an incomplete plan's cost beside what it leaves unserved.
    pub fn readable_table(&self) -> Table {
        let mut table = self.table();
        for (row, plan) in table.rows.iter_mut().zip(&self.incomplete) {
            plan.iter().for_each(|plan| row[1 + self.axes.len()] = plan.figure());
        }
        table.without_empty_columns()
    }

    pub fn table(&self) -> Table {
        let mut columns = vec![(Label::new("id", "#"), self.runs.iter().map(|&run| run.into()).collect())];
        for (place, axis) in self.axes.iter().enumerate() {
            let is_seed = self.by_run && place + 1 == self.axes.len();
            let label = if is_seed { Label::new("seed", "Seed") } else { Label::from(&axis.name) };
            columns.push((label, (0..self.runs.len()).map(|row| self.setting(row, place)).collect()));
        }
        let state = if self.by_run { Label::new("status", "State") } else { Label::new("runs", "Runs") };
        let states = (state, self.states.iter().map(Figure::from).collect());
        let origins = (Label::new("origin", "Plan from"), self.origins.iter().cloned().map(Figure::from).collect());
        let origins = Vec::from_iter(self.origins.iter().any(Option::is_some).then_some(origins));
        Table::of_columns([columns, self.summary.clone(), vec![states], self.totals.clone(), origins].concat())
    }
}

pub fn check_csv(file: &Path) -> InputResult<()> {
    check_extension(file, "csv", "a study's table is written as CSV; name it .csv")
}
