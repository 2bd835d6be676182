//! Does what the user has asked for.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Context, Result};

use super::marked::spell_runs;
use super::message::{Reply, Request, SeriesRequest, StudyRequest};
use crate::audit::{Figure, Violations};
use crate::config::Config;
use crate::domain::refuse;
use crate::domain::text::counted;
use crate::formats::{Warnings, check_spares, write_atomically};
use crate::generate;
use crate::report::export::{Existing, Exported, Grid};
use crate::runs::{BasePlan, BaseSource, CheckedSpec, RunSpec, Sources, changed_inputs, resume};
use crate::solve::{Settings, algorithms_of};
use crate::store::{Catalog, Entry, Kind, RunId};
use crate::studies::{self, Missing, Results, RunTotals, Sheet, launch, series};

const LOG_LINES: usize = 14;

fn stored(entry: Entry) -> Reply {
    Reply::Stored { entries: vec![entry], warnings: Vec::new() }
}

fn wrote(exported: Exported) -> Reply {
    Reply::Status(
        exported.warnings.iter().fold(exported.to_string(), |said, warning| format!("{said} Note: {warning}.")),
    )
}

fn wrote_file(file: &Path) -> Result<Reply> {
    Ok(Reply::Status(format!("Wrote {}.", std::path::absolute(file)?.display())))
}

/// `None` for a request that changes nothing and has no reply.
pub fn carry_out(catalog: &Catalog, config: &Config, request: Request) -> Result<Option<Reply>> {
    carry_out_with(Existing::Replace, catalog, config, request)
}

fn carry_out_with(existing: Existing, catalog: &Catalog, config: &Config, request: Request) -> Result<Option<Reply>> {
    let network = |name: &str| catalog.stored_network(catalog.entry(Kind::Network, name)?);
    let demands = |name: &str| catalog.stored_demands(catalog.entry(Kind::Demands, name)?);
    let list = |name: Option<String>| name.map(|name| catalog.stored_equipment(&name)).transpose();
    let fresh = |on: &str, set: &str, equipment, settings| -> Result<RunSpec> {
        Ok(RunSpec {
            network: network(on)?,
            demands: demands(set)?,
            equipment: list(equipment)?,
            settings,
            base: None,
            out: None,
            later: None,
        })
    };
    Ok(Some(match request {
        Request::Watch(_) => return Ok(None),
        Request::UnlessExists(request) => return carry_out_with(Existing::Keep, catalog, config, *request),
        Request::Race { network, demands, equipment, settings } => {
            race(catalog, config, &fresh(&network, &demands, equipment, settings)?)?
        }
        Request::Study(request) => on_study(catalog, config, request, existing)?,
        Request::CreateNetwork(name, shape) => stored(catalog.create_network(&name, shape)?),
        Request::Edit(entry, edit, name) => {
            let warnings = catalog.orphaned_by(&entry, &edit)?.into_iter().collect();
            Reply::Stored { entries: vec![catalog.edit(&entry, &edit, &name)?], warnings }
        }
        Request::AskToRemove(entry, edit, row) => {
            let orphans = catalog.orphaned_by(&entry, &edit)?.map(|orphans| orphans + " ").unwrap_or_default();
            let question = format!(
                "Remove {row}? {orphans}Plans keep the revision that they were made from, and u takes this back."
            );
            let name = entry.name().into();
            Reply::Question(question, Request::Edit(entry, edit, name).into())
        }
        Request::Note(entry, note) => stored(catalog.set_note(&entry, &note)?),
        Request::Undo(entry) => stored(catalog.undo(&entry)?),
        Request::ExportEntry { entry, with_network, file } => {
            wrote(catalog.export_entry(&entry, with_network, &file, existing)?)
        }
        Request::Log(id) => {
            let (run, log) = (catalog.run(id)?, crate::runs::log(catalog, id, LOG_LINES));
            let cause = run.error.as_ref().map(|error| format!(": {error}")).unwrap_or_default();
            let heading = if log.is_empty() { "Its log is empty." } else { "The end of its log:" };
            Reply::Notice(
                "Log",
                [vec![format!("Run {} ({}){cause}.", run.label(), run.state()), heading.into()], log].concat(),
            )
        }
        Request::Start { network, demands, equipment, settings } => {
            let spec = fresh(&network, &demands, equipment, settings)?;
            start(catalog, config, spec.caveats(), spec.check(catalog)?)?
        }
        Request::Repeat(runs) => repeat(catalog, &runs)?,
        Request::Rerun { run, network, demands, settings, max_moves, equipment, start_from } => {
            let named = [(Kind::Network, network), (Kind::Demands, demands)].into_iter();
            let others: Result<Vec<_>> = named.filter_map(|(kind, name)| Some(catalog.entry(kind, &name?))).collect();
            let earlier = RunSpec::like(catalog, &catalog.run(run)?)?.on(catalog, &others?)?;
            let equipment = list(equipment)?.or(earlier.equipment.clone());
            let base = earlier.base.clone().map(|(source, moves)| (source, max_moves.unwrap_or(moves)));
            let spec = RunSpec { equipment, settings, base, ..earlier }.check(catalog)?;
            start(catalog, config, Vec::new(), spec.starting_from(catalog, start_from)?)?
        }
        Request::Build { base, network: name, demands: set, equipment, settings, start_from } => {
            let (source, earlier) = (BaseSource::Stored(base.plan), RunSpec::like(catalog, &catalog.run(base.plan)?)?);
            let equipment = list(equipment)?.or(earlier.equipment.clone());
            let (network, demands, base) = (network(&name)?, demands(&set)?, Some((source, base.max_moves)));
            let spec =
                RunSpec { network, demands, equipment, settings, base, out: None, later: None }.check(catalog)?;
            start(catalog, config, Vec::new(), spec.starting_from(catalog, start_from)?)?
        }
        Request::Repair(base, outage) => {
            let (spec, notes) = crate::runs::repair(catalog, config, &catalog.run(base)?, &outage)?;
            Reply::Repairing([base, spec.enqueue(catalog)?], notes)
        }
        Request::Series(request) => start_series(catalog, config, request)?,
        Request::Adopt { network: name, inventory, equipment } => {
            let mut warnings = Warnings::default();
            Reply::Adopted(
                catalog.adopt(&network(&name)?, &inventory, list(equipment)?.as_ref(), &mut warnings)?,
                warnings.iter().map(str::to_owned).collect(),
            )
        }
        Request::Reserve { network, link, wavelengths } => stored(catalog.reserve(&network, &link, wavelengths)?),
        Request::Stop(runs) => {
            // Every run is tried, whichever have ended in the meantime.
            let outcomes: Vec<_> = catalog.write(|| Ok(runs.iter().map(|&id| catalog.request_stop(id)).collect()))?;
            outcomes.into_iter().collect::<Result<()>>()?;
            let kept = if runs.len() == 1 { "its best plan is" } else { "their best plans are" };
            Reply::Status(format!("Stopping {}; {kept} kept.", spell_runs(&runs)))
        }
        Request::Resume(runs) => {
            let resumed = runs.iter().map(|&id| resume(catalog, id)).collect::<Result<Vec<_>>>()?;
            let (runs, hows): (_, Vec<_>) = resumed.into_iter().unzip();
            started(runs, Some(hows.join(" ")))
        }
        Request::DeleteRuns(runs) => {
            // The newest first, as a run is newer than its base.
            runs.iter().rev().try_for_each(|&id| crate::runs::delete(catalog, id))?;
            Reply::Status(format!("Deleted {}.", spell_runs(&runs)))
        }
        Request::Label { runs, name, note } => {
            catalog.label_runs(&runs, name.as_deref(), Some(&note))?;
            Reply::Status(format!("Labelled {}.", spell_runs(&runs)))
        }
        Request::Export { plans, format, part, file } => {
            wrote(catalog.export_plans(&plans, &part, (&file, Some(format)), existing, config.cuts)?)
        }
        Request::Verify(runs) => {
            Reply::Notice("Verified", runs.iter().map(|&id| verify(catalog, id)).collect::<Result<_>>()?)
        }
        Request::Check => {
            let found = Catalog::check(catalog.path())?;
            let faults = found.faults.iter().map(|fault| format!("{}: {}", fault.subject, fault.detail));
            Reply::Notice("Checked", [found.verdict()].into_iter().chain(faults).collect())
        }
        Request::Backup(file) => {
            Catalog::back_up(catalog.path(), &file)?;
            wrote_file(&file)?
        }
        Request::Import(import) => {
            let imported = catalog.import(&import)?;
            let warnings = imported.warnings.iter().map(str::to_owned).collect();
            Reply::Stored {
                entries: imported.network.into_iter().chain(imported.demands).chain(imported.equipment).collect(),
                warnings,
            }
        }
        Request::Generate { network: on, recipe, params, seed, name } => {
            stored(catalog.generate(&network(&on)?, generate::find(recipe)?, params, seed, name)?)
        }
        Request::Rename(entry, name) => {
            catalog.rename(&entry, &name)?;
            stored(catalog.entry(entry.kind, &name)?)
        }
        Request::Delete(entry) => {
            catalog.delete(&entry).map(|()| Reply::Status(format!("Deleted {} {}.", entry.kind, entry.name())))?
        }
    }))
}

/// Returns the run that looks ahead, or else that of the last period.
fn start_series(catalog: &Catalog, config: &Config, request: SeriesRequest) -> Result<Reply> {
    let SeriesRequest { base, network, forecasts, growth, max_moves, look_ahead, equipment, list_of, settings } =
        request;
    let named = forecasts.iter().map(|name| catalog.stored_demands(catalog.entry(Kind::Demands, name)?));
    let mut forecasts = named.collect::<Result<Vec<_>>>()?;
    let demands = match forecasts.first() {
        Some(first) => first.clone(),
        None => catalog.inputs_of(&catalog.run(base.context("name the forecasts")?)?)?.1,
    };
    if let Some((percent, periods)) = growth {
        forecasts.extend(series::grown(&demands, percent, periods)?);
    }
    let equipment = match (equipment, list_of) {
        (Some(name), _) => Some(catalog.stored_equipment(&name)?),
        (None, Some(run)) => catalog.equipment_of(&catalog.run(run)?)?,
        (None, None) => None,
    };
    let network = catalog.stored_network(catalog.entry(Kind::Network, &network)?)?;
    let base = base.map(|plan| (BaseSource::Stored(plan), max_moves));
    let pattern = RunSpec { network, demands, equipment, settings, base, out: None, later: None };
    // A fault of the input is left to the series to report.
    let warnings = pattern.clone().check(catalog).map(|first| first.without_effect(config)).unwrap_or_default();
    let last = match look_ahead {
        Some(terms) => series::looking_ahead(pattern, forecasts, terms).enqueue(catalog)?,
        None => series::enqueue(catalog, pattern, forecasts, max_moves)?.pop().context("name the forecasts")?,
    };
    Ok(Reply::Started(last, note(&warnings)))
}

fn race(catalog: &Catalog, config: &Config, pattern: &RunSpec) -> Result<Reply> {
    let (model, mut runs, mut refusals) = (pattern.settings.rules.model, Vec::new(), Vec::new());
    for algorithm in algorithms_of(model) {
        let settings = Settings {
            algorithm: algorithm.name.into(),
            parameters: config.params(model, algorithm, [])?,
            ..pattern.settings.clone()
        };
        match (RunSpec { settings, ..pattern.clone() }).check(catalog) {
            Ok(spec) => runs.push(spec.enqueue(catalog)?),
            Err(refusal) => refusals.push(format!("{}: {refusal:#}", algorithm.name)),
        }
    }
    if runs.is_empty() {
        refuse!("{}", refusals.swap_remove(0));
    }
    Ok(Reply::StartedSeveral(
        runs,
        refusals.first().map(|first| format!("{} cannot take part. {first}", refusals.len())),
    ))
}

fn started(runs: Vec<RunId>, note: Option<String>) -> Reply {
    if let [only] = runs[..] { Reply::Started(only, note) } else { Reply::StartedSeveral(runs, note) }
}

/// Queues all the runs again, or none.
fn repeat(catalog: &Catalog, runs: &[RunId]) -> Result<Reply> {
    let (mut specs, mut latest) = (Vec::new(), BTreeSet::new());
    for &id in runs {
        let run = catalog.run(id)?;
        let changed = changed_inputs(catalog, &run)?;
        let spec = RunSpec::like(catalog, &run)?.on(catalog, &changed).and_then(|spec| spec.check(catalog));
        specs.push(spec.with_context(|| {
            format!("cannot repeat {id}{}", if changed.is_empty() { "" } else { " on its latest input" })
        })?);
        latest.extend(changed.iter().map(|entry| entry.revision.to_string()));
    }
    let queued = catalog.write(|| specs.iter().map(|spec| spec.enqueue(catalog)).collect())?;
    let latest = Vec::from_iter(latest).join(", ");
    Ok(started(
        queued,
        (!latest.is_empty()).then(|| format!("Rerunning on the latest input: {latest}. R offers the earlier one too.")),
    ))
}

/// Queues a run, with a note of its caveats and of the settings that cannot act.
fn start(catalog: &Catalog, config: &Config, caveats: Vec<String>, spec: CheckedSpec) -> Result<Reply> {
    let warnings = [caveats, Vec::from_iter(spec.start_caveat()), spec.without_effect(config)].concat();
    Ok(Reply::Started(spec.enqueue(catalog)?, note(&warnings)))
}

fn note(warnings: &[String]) -> Option<String> {
    (!warnings.is_empty()).then(|| format!("Note: {}.", warnings.join("; ")))
}

fn verify(catalog: &Catalog, id: RunId) -> Result<String> {
    let run = catalog.run(id)?;
    Ok(match catalog.solution(&run).map(|solution| solution.plan.plan().unserved_requests()) {
        Ok(0) => format!(
            "{} is valid: it keeps every rule, and costs {}.",
            run.label(),
            Figure::from(run.plan.map(|plan| plan.cost))
        ),
        Ok(unserved) => format!(
            "{} is incomplete, with {} unserved; what is served keeps every rule.",
            run.label(),
            counted(unserved, "request")
        ),
        Err(error) if error.is::<Violations>() => format!("{} is invalid: {error}", run.label()),
        Err(error) => return Err(error),
    })
}

fn on_study(catalog: &Catalog, config: &Config, request: StudyRequest, existing: Existing) -> Result<Reply> {
    Ok(match request {
        StudyRequest::Sweep { file, grid, base, backend } => {
            let warnings = &mut Warnings::default();
            let written = file.map(|file| studies::file::read(&file, warnings)).transpose()?.unwrap_or_default();
            let base = base.map(|plan| BasePlan::stored(catalog, catalog.run(plan)?)).transpose()?;
            let sweep = written.overlaid(grid).check(&Sources { base, ..Sources::new(catalog, config) }, warnings)?;
            Reply::Queued(
                launch(catalog, config, Missing::Of(&sweep), backend)?,
                warnings.iter().map(str::to_owned).collect(),
            )
        }
        StudyRequest::Resume(name) => Reply::Queued(launch(catalog, config, Missing::In(&name), None)?, Vec::new()),
        StudyRequest::Stop(name) => Reply::Status(match studies::stop(catalog, catalog.study(&name)?.id)? {
            0 => format!("{name} has ended already."),
            runs => format!("Stopping {} of {name}; r runs what is missing.", counted(runs, "run")),
        }),
        StudyRequest::Delete(name) => Reply::Status(match studies::delete(catalog, &name, false)?.len() {
            0 => format!("Deleted study {name}."),
            kept => format!("Deleted study {name}, but for {} that others are built on.", counted(kept, "run")),
        }),
        StudyRequest::Export { name, by_run, file } => {
            studies::check_csv(&file)?;
            existing.check(&file)?;
            check_spares(&file, [catalog.path()])?;
            let (results, mut totals) = (Results::of(catalog, &catalog.study(&name)?)?, RunTotals::default());
            totals.measure(catalog, &results, || true)?;
            let table = Sheet::of(&results, by_run, &results.ranked_measures(&totals), &totals).table();
            write_atomically(&file, |out| Grid::of(table).write_csv(out))?;
            wrote_file(&file)?
        }
    })
}
