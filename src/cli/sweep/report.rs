//! Prints a study's table.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use anyhow::Result;
use serde_json::{Value, json};

use super::args::Report;
use crate::audit::Measure;
use crate::cli::args::Format;
use crate::cli::list;
use crate::cli::session::{Shell, tell, write_json};
use crate::domain::text::some_of;
use crate::formats::{check_spares, check_writable, write_atomically};
use crate::report;
use crate::report::export::Grid;
use crate::store::studies::{Study, Tally};
use crate::studies::{Results, RunTotals, Sheet, check_csv};

const MOST_ERRORS: usize = 5;

impl Report {
    /// Finds out before the runs that the table could not be saved.
    pub fn check_out<'a>(&self, shell: &'a Shell, inputs: impl IntoIterator<Item = &'a Path>) -> Result<()> {
        let Some(file) = &self.out else { return Ok(()) };
        check_csv(file)?;
        check_spares(file, inputs.into_iter().chain([shell.catalog()?.path()]))?;
        Ok(check_writable(file)?)
    }

    /// Returns how the runs stood.
    pub fn write(&self, shell: &Shell, study: &Study, out: &mut dyn Write) -> Result<Tally> {
        let (results, mut totals) = (Results::of(shell.catalog()?, study)?, RunTotals::default());
        let has_all = matches!(self.format(), Format::Csv | Format::Json);
        if has_all || self.out.is_some() || !self.figure.is_empty() || !study.figures.is_empty() {
            totals.measure(shell.catalog()?, &results, || true)?;
        }
        let sheet = |measures: &[Measure]| Sheet::of(&results, self.runs, measures, &totals);
        let whole = sheet(&results.ranked_measures(&totals));
        if let Some(file) = &self.out {
            write_atomically(file, |out| Grid::of(whole.table()).write_csv(out))?;
        }
        let mut shown = Vec::new();
        for asked in study.figures.iter().chain(&self.figure) {
            match results.find_total(asked, &totals) {
                Ok(measure) => shown.extend(measure.filter(|measure| !shown.contains(measure))),
                Err(unknown) if !study.figures.contains(asked) => return Err(unknown.into()),
                Err(unknown) => tell(&format!("warning: study {}: {unknown}", study.name)),
            }
        }
        match self.format() {
            Format::Table => report::write_table(&sheet(&shown).readable_table(), out)?,
            Format::Markdown => report::write_markdown(&sheet(&shown).readable_table(), out)?,
            Format::Csv => Grid::of(whole.table()).write_csv(out)?,
            Format::Json => write_json(&self.json(&results, &whole), out)?,
        }
        out.flush()?;
        tell_errors(&results);
        Ok(results.study.tally)
    }

    /// The settings keep their own names, apart from the figures, as `wavelengths` may be both.
    fn json(&self, results: &Results, sheet: &Sheet) -> Value {
        let mut rows = report::json::rows(&sheet.table());
        for (row, json) in rows.iter_mut().enumerate() {
            let axes = results.axes.iter().enumerate();
            json["settings"] =
                axes.map(|(place, axis)| (axis.name.clone(), json!(sheet.setting(row, place)))).collect();
        }
        if self.runs {
            rows.iter_mut().zip(results.trials()).for_each(|(row, (_, trial))| row["error"] = json!(trial.error));
        } else {
            for (row, cell) in rows.iter_mut().zip(&results.cells) {
                row["runs"] = cell.trials.iter().filter_map(|trial| trial.run).map(|run| run.0).collect();
                row["counts"] = list::tally_json(&cell.tally());
            }
        }
        let mut json = list::study_json(&results.study);
        json[if self.runs { "runs" } else { "cells" }] = rows.into();
        json
    }
}

fn tell_errors(results: &Results) {
    let mut runs_by_error: BTreeMap<&str, Vec<String>> = BTreeMap::new();
    for (error, run) in results.trials().filter_map(|(_, trial)| trial.error.as_deref().zip(trial.run)) {
        runs_by_error.entry(error).or_default().push(run.to_string());
    }
    for (error, runs) in runs_by_error.iter().take(MOST_ERRORS) {
        tell(&format!("error: run {}: {error}", some_of(runs, 3)));
    }
}
