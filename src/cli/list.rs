//! `list`.

use std::io::Write;

use anyhow::Result;
use clap::ValueEnum;
use serde_json::{Value, json};

use super::args::Format;
use super::session::{Shell, tell, write_json};
use crate::audit::Figure;
use crate::domain::MaxMoves;
use crate::report::export::Grid;
use crate::report::{Table, table, write_markdown, write_table};
use crate::store::studies::{Study, Tally, TrialStatus};
use crate::store::{Entry, Kind, Run, entries_table};
use crate::studies::{Distinction, distinctions, studies_table};

#[derive(Clone, Copy, ValueEnum)]
pub enum Listing {
    Networks,
    Demands,
    Equipment,
    Runs,
    Plans,
    Studies,
}

pub fn list(shell: &Shell, what: Listing, format: Format, out: &mut dyn Write) -> Result<()> {
    let catalog = shell.catalog()?;
    let entries =
        |kind| catalog.entries(kind).map(|all| (all.iter().map(entry_json).collect(), entries_table(kind, &all)));
    let (json, table): (Vec<Value>, Table) = match what {
        Listing::Networks => entries(Kind::Network)?,
        Listing::Demands => entries(Kind::Demands)?,
        Listing::Equipment => entries(Kind::Equipment)?,
        Listing::Runs | Listing::Plans => {
            // A catalogue that is only readable can still be listed.
            shell.pool().dispatch(catalog).ok();
            let (mut runs, damage) = catalog.runs_and_damage()?;
            damage.into_iter().for_each(|damage| tell(&format!("warning: {damage}")));
            runs.retain(|run| matches!(what, Listing::Runs) || run.plan.is_some() && !run.status.is_active());
            let rows = RunRow::all(shell, &runs)?;
            (rows.iter().map(RunRow::json).collect(), runs_table(&rows, format == Format::Csv))
        }
        Listing::Studies => {
            shell.pool().dispatch(catalog).ok();
            let studies = catalog.studies()?;
            (studies.iter().map(study_json).collect(), studies_table(&studies, |it| it.tally.to_string()))
        }
    };
    match format {
        Format::Table => write_table(&table, out)?,
        Format::Markdown => write_markdown(&table, out)?,
        Format::Csv => Grid::of(table).write_csv(out)?,
        Format::Json => write_json(&json, out)?,
    }
    Ok(())
}

/// A run, with what the rest of the catalogue says of it.
struct RunRow<'a> {
    run: &'a Run,
    study: Option<String>,
    distinction: Distinction,
    is_outdated: bool,
}

impl<'a> RunRow<'a> {
    fn all(shell: &Shell, runs: &'a [Run]) -> Result<Vec<Self>> {
        let catalog = shell.catalog()?;
        // Damage to those must not hide the runs.
        let (studies, outdated) =
            (catalog.studies().unwrap_or_default(), catalog.outdated_revisions().unwrap_or_default());
        let mut distinctions = distinctions(catalog, &shell.config, runs, &studies).unwrap_or_default();
        let row = |run: &'a Run| {
            let distinction = distinctions.remove(&run.id).unwrap_or_default();
            let study =
                studies.iter().find(|study| Some(study.id) == distinction.study).map(|study| study.name.clone());
            Self { run, study, distinction, is_outdated: run.inputs().any(|input| outdated.contains(&input.id)) }
        };
        Ok(runs.iter().map(row).collect())
    }

    fn json(&self) -> Value {
        let mut json = run_json(self.run);
        json["study"] = json!(self.study);
        json["outdated"] = json!(self.is_outdated);
        json
    }
}

fn timestamp(seconds: i64) -> Option<String> {
    jiff::Timestamp::from_second(seconds).ok().map(|time| time.to_string())
}

fn entry_json(entry: &Entry) -> Value {
    let mut json = json!(entry.size);
    json["name"] = json!(entry.name());
    json["revision"] = json!(entry.revision.number);
    json["note"] = json!(entry.note);
    json["created"] = json!(timestamp(entry.created));
    if entry.kind == Kind::Demands {
        json["network"] = json!(entry.network);
        json["preset"] = json!(entry.preset);
    }
    json
}

fn moves_json(limit: MaxMoves) -> Value {
    limit.0.map_or(json!("all"), |most| json!(most))
}

pub fn run_json(run: &Run) -> Value {
    json!({
        "id": run.id,
        "status": run.status.name(),
        "cost": run.cost(),
        "lower_bound": run.gap_bound(),
        "gap": run.gap(),
        "complete": run.cost().map(|_| !run.is_incomplete()),
        "unserved": run.result().map(|plan| plan.unserved),
        "model": run.settings.rules.model,
        "algorithm": run.settings.algorithm,
        "network": run.network.name,
        "network_revision": run.network.number,
        "demands": run.demands.name,
        "demands_revision": run.demands.number,
        "equipment": run.equipment.as_ref().map(|list| &list.name),
        "equipment_revision": run.equipment.as_ref().map(|list| list.number),
        "base": run.base.map(|base| base.plan),
        "max_moves": run.base.map(|base| moves_json(base.max_moves)),
        "resumes": run.resumes,
        "look_ahead": run.look_ahead.as_ref().map(|it| json!({
            "demands": Vec::from_iter(it.forecasts.iter().map(|set| &set.name)),
            "plans": it.plans,
            "discount": Figure::Share(it.terms.discount.as_share()),
            "price_fall": Figure::Share(it.terms.price_fall.as_share()),
            "max_moves": moves_json(it.terms.max_moves),
        })),
        "seed": run.settings.budget.seed,
        "seconds": run.progress.seconds,
        "iteration": run.progress.status.iteration,
        "owner": run.owner,
        "created": timestamp(run.created),
        "error": run.error,
        "name": run.name,
        "note": run.note,
    })
}

pub fn tally_json(tally: &Tally) -> Value {
    TrialStatus::ALL.into_iter().map(|status| (status.name(), tally.count(|it| it == status))).collect()
}

pub fn study_json(study: &Study) -> Value {
    json!({
        "name": study.name,
        "note": study.note,
        "total": study.tally.total(),
        "counts": tally_json(&study.tally),
        "backend": study.backend.name(),
        "owner": study.owner,
        "created": timestamp(study.created),
    })
}

/// For programs it has every column always, and the unserved requests in one of their own.
fn runs_table(rows: &[RunRow], for_programs: bool) -> Table {
    let text = |text: String| Some(text).filter(|text| !text.is_empty());
    let table = table! { for RunRow { run, study, distinction, is_outdated } in rows;
        "#" => run.id,
        "Name" => run.name.as_ref(),
        "Network" => run.network.to_string(),
        "Demands" => run.demands.to_string(),
        "Equipment" => run.equipment.as_ref().map(ToString::to_string),
        "Model" => run.settings.rules.model.name(),
        "Algorithm" => &run.settings.algorithm,
        "Base" => run.base.map(|base| base.plan),
        "Status" => run.state() + if *is_outdated { ", outdated" } else { "" },
        "Cost" => if for_programs { run.cost().into() } else { run.cost_figure() },
        "Unserved" => run.plan.map(|plan| plan.unserved).filter(|_| for_programs),
        "Bound" => run.gap_bound(),
        "Gap" => run.gap(),
        "Time" => Figure::Seconds(run.progress.seconds),
        "Owner" => &run.owner,
        "Study" => study.as_ref(),
        "Settings" => text(distinction.spell(run)),
        "Note" => text(run.note.clone()),
    };
    match (for_programs, rows.is_empty()) {
        (true, _) => table,
        (false, true) => table.without(&["unserved"]),
        (false, false) => table.without_empty_columns(),
    }
}
