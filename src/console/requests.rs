//! Does what the user has asked for.

use anyhow::Result;

use super::message::{Done, Forecasts, Request, StudyRequest};
use crate::config::Config;
use crate::domain::refuse;
use crate::domain::text::counted;
use crate::formats::{Warnings, check_spares, write_atomically};
use crate::generate;
use crate::report::export::{Existing, Exported, Grid};
use crate::runs::{BasePlan, BaseSource, RunSpec, Sources, resume};
use crate::solve::{Settings, algorithms_of};
use crate::store::{Catalog, Entry, Kind};
use crate::studies::{self, Missing, Results, RunTotals, Sheet, launch, series};

const LOG_LINES: usize = 14;

fn stored(entry: Entry) -> Done {
    Done::Stored { entries: vec![entry], warnings: Vec::new() }
}

fn wrote(exported: Exported) -> Done {
    Done::Said(exported.warnings.iter().fold(exported.to_string(), |said, warning| format!("{said} Note: {warning}.")))
}

/// `None` for a request that changes nothing and has no reply.
pub fn carry_out(catalog: &Catalog, config: &Config, request: Request) -> Result<Option<Done>> {
    carry_out_with(Existing::Replace, catalog, config, request)
}

fn carry_out_with(existing: Existing, catalog: &Catalog, config: &Config, request: Request) -> Result<Option<Done>> {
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
        })
    };
    Ok(Some(match request {
        Request::Watch(_) => return Ok(None),
        Request::UnlessExists(request) => return carry_out_with(Existing::Spare, catalog, config, *request),
        Request::Race { network, demands, equipment, settings } => {
            race(catalog, config, &fresh(&network, &demands, equipment, settings)?)?
        }
        Request::Study(request) => on_study(catalog, config, request, existing)?,
        Request::CreateNetwork(name, shape) => stored(catalog.create_network(&name, shape)?),
        Request::Edit(entry, edit, name) => stored(catalog.edit(&entry, &edit, &name)?),
        Request::Note(entry, note) => stored(catalog.set_note(&entry, &note)?),
        Request::Undo(entry) => stored(catalog.undo(&entry)?),
        Request::ExportEntry(entry, file) => wrote(catalog.export_entry(&entry, &file, existing)?),
        Request::Log(id) => {
            let (run, log) = (catalog.run(id)?, crate::runs::log(catalog, id, LOG_LINES));
            let cause = run.error.as_ref().map(|error| format!(": {error}")).unwrap_or_default();
            let heading = if log.is_empty() { "Its log is empty." } else { "The end of its log:" };
            Done::Log([vec![format!("{} is {}{cause}.", run.label(), run.state()), heading.into()], log].concat())
        }
        Request::Start { network, demands, equipment, settings } => {
            let spec = fresh(&network, &demands, equipment, settings)?;
            let note = spec.caveats().first().map(|caveat| format!("Note: {caveat}."));
            Done::Started(spec.enqueue(catalog)?, note)
        }
        Request::Rerun { run, settings, max_moves, equipment } => {
            let earlier = RunSpec::like(catalog, &catalog.run(run)?)?;
            let equipment = list(equipment)?.or(earlier.equipment.clone());
            let base = earlier.base.clone().map(|(source, moves)| (source, max_moves.unwrap_or(moves)));
            Done::Started(RunSpec { equipment, settings, base, ..earlier }.enqueue(catalog)?, None)
        }
        Request::Build { base, network: name, forecasts, equipment, settings } => {
            let (source, earlier) = (BaseSource::Stored(base.plan), RunSpec::like(catalog, &catalog.run(base.plan)?)?);
            let equipment = list(equipment)?.or(earlier.equipment.clone());
            let spec = RunSpec {
                network: network(&name)?,
                equipment,
                settings,
                base: Some((source, base.max_moves)),
                ..earlier
            };
            let later = match forecasts {
                Forecasts::One(name) => {
                    let id = RunSpec { demands: demands(&name)?, ..spec }.enqueue(catalog)?;
                    return Ok(Some(Done::Started(id, None)));
                }
                Forecasts::Series(names) => names.iter().map(|name| demands(name)).collect::<Result<_>>()?,
                Forecasts::Growth { percent, periods } => series::grown(&spec.demands, percent, periods)?,
            };
            Done::Started(series::enqueue(catalog, spec, later, base.max_moves)?.pop().unwrap_or(base.plan), None)
        }
        Request::Repair(base, outage) => {
            let (spec, notes) = crate::runs::repair(catalog, config, &catalog.run(base)?, &outage)?;
            Done::Repairing([base, spec.enqueue(catalog)?], notes)
        }
        Request::Adopt { network: name, inventory, equipment } => {
            let mut warnings = Warnings::default();
            Done::Adopted(
                catalog.adopt(&network(&name)?, &inventory, list(equipment)?.as_ref(), &mut warnings)?,
                warnings.iter().map(str::to_owned).collect(),
            )
        }
        Request::Reserve { network, link, wavelengths } => stored(catalog.reserve(&network, &link, wavelengths)?),
        Request::Stop(id) => {
            catalog.request_stop(id).map(|()| Done::Said(format!("Stopping {id}; its best plan is kept.")))?
        }
        Request::Resume(id) => resume(catalog, id).map(|(run, how)| Done::Started(run, Some(how)))?,
        Request::DeleteRun(id) => crate::runs::delete(catalog, id).map(|()| Done::Said(format!("Deleted {id}.")))?,
        Request::Export(plans, file) => wrote(catalog.export_plans(&plans, &file, existing, config.cuts)?),
        Request::Import(import) => {
            let imported = catalog.import(&import)?;
            let warnings = imported.warnings.iter().map(str::to_owned).collect();
            Done::Stored {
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
            catalog.delete(&entry).map(|()| Done::Said(format!("Deleted {} {}.", entry.kind, entry.name())))?
        }
    }))
}

fn race(catalog: &Catalog, config: &Config, pattern: &RunSpec) -> Result<Done> {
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
    Ok(Done::Raced(runs, refusals))
}

fn on_study(catalog: &Catalog, config: &Config, request: StudyRequest, existing: Existing) -> Result<Done> {
    Ok(match request {
        StudyRequest::Sweep { file, grid, base, backend } => {
            let warnings = &mut Warnings::default();
            let written = file.map(|file| studies::file::read(&file, warnings)).transpose()?.unwrap_or_default();
            let base = base.map(|plan| BasePlan::stored(catalog, catalog.run(plan)?)).transpose()?;
            let sweep = written.overlaid(grid).check(&Sources { base, ..Sources::new(catalog, config) }, warnings)?;
            Done::Queued(
                launch(catalog, config, Missing::Of(&sweep), backend)?,
                warnings.iter().map(str::to_owned).collect(),
            )
        }
        StudyRequest::Resume(name) => Done::Queued(launch(catalog, config, Missing::In(&name), None)?, Vec::new()),
        StudyRequest::Stop(name) => Done::Said(match studies::stop(catalog, catalog.study(&name)?.id)? {
            0 => format!("{name} has ended already."),
            runs => format!("Stopping {} of {name}; r runs what is missing.", counted(runs, "run")),
        }),
        StudyRequest::Delete(name) => Done::Said(match studies::delete(catalog, &name, false)?.len() {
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
            Done::Said(format!("Wrote {}.", std::path::absolute(file)?.display()))
        }
    })
}
