//! What a form is for, and so its title and its fields.

use super::builder::{Builder, Values};
use super::context::Context;
use super::{catalogue, edit, equipment, export, label, run, series, study};
use crate::console::action::Operation;
use crate::console::message::Request;
use crate::console::screens::contents::Row;
use crate::domain::text::some_of;
use crate::store::{Entry, Run, RunId};

pub enum Purpose {
    Run,
    Rerun(Box<Run>),
    Build(Box<Run>),
    /// On a plan, or like a run that looked ahead, if one is given.
    Series(Option<Box<Run>>),
    Import,
    Adopt,
    Reserve,
    Generate,
    Rename(Box<Entry>),
    Export(Vec<RunId>),
    Race,
    NewNetwork,
    Row(Box<Entry>, Box<Row>),
    Operate(Box<Entry>, Operation),
    Note(Box<Entry>),
    ExportEntry(Box<Entry>),
    NameRun(Box<Run>),
    NoteRuns(Vec<Run>),
    Backup,
    Study,
    /// A study, and whether its runs are in view rather than its cells.
    ExportStudy(String, bool),
}

fn listed(runs: impl Iterator<Item = RunId>) -> String {
    some_of(&Vec::from_iter(runs.map(|id| id.to_string())), 6)
}

impl Purpose {
    /// What the form opens with, or what the catalogue lacks for it.
    pub(super) fn starting_values(&self, context: &Context) -> Result<Values, &'static str> {
        let needs_demands = matches!(self, Self::Run | Self::Race | Self::Build(_));
        let needs_network =
            needs_demands || matches!(self, Self::Generate | Self::Adopt | Self::Reserve | Self::Series(_));
        if needs_network && context.listing.networks.is_empty() {
            return Err("There is no network yet. Press i to import one.");
        }
        if needs_demands && context.listing.demands.is_empty() {
            return Err("There are no demands yet. Press i to import some, or a to generate them.");
        }
        Ok(match self {
            Self::Run | Self::Race => run::starting_values(context),
            Self::Series(None) => {
                let list = equipment::usual_list(context, series::usual_sets(context).first().copied());
                list.into_iter().map(|list| (equipment::FIELD.into(), list)).collect()
            }
            _ => Values::new(),
        })
    }

    /// Adds the fields to the builder, and returns what they ask for.
    pub(super) fn lay_out(&self, builder: &mut Builder, context: &Context) -> Option<Request> {
        match self {
            Self::Run => run::new_run(builder, context, false),
            Self::Race => run::new_run(builder, context, true),
            Self::Study => study::start(builder),
            Self::ExportStudy(name, by_run) => export::study(builder, name, *by_run),
            Self::NewNetwork => edit::new_network(builder),
            Self::Row(entry, row) => edit::row(builder, context, entry, row),
            Self::Operate(entry, operation) => edit::operate(builder, context, entry, *operation),
            Self::Note(entry) => Some(Request::Note(
                (**entry).clone(),
                builder.text("note", &entry.note, "Anything worth knowing about it."),
            )),
            Self::ExportEntry(entry) => export::entry(builder, entry),
            Self::NameRun(run) => label::runs(builder, std::slice::from_ref(run)),
            Self::NoteRuns(runs) => label::runs(builder, runs),
            Self::Backup => export::backup(builder),
            Self::Rerun(earlier) => run::rerun(builder, context, earlier),
            Self::Build(base) => run::build(builder, context, base),
            Self::Series(from) => series::form(builder, context, from.as_deref()),
            Self::Import => catalogue::import(builder, context),
            Self::Adopt => catalogue::adopt(builder, context),
            Self::Reserve => catalogue::reserve(builder, context),
            Self::Generate => catalogue::generate(builder, context),
            Self::Rename(entry) => Some(Request::Rename(
                (**entry).clone(),
                builder.text("name", entry.name(), "Plans made from it follow the new name."),
            )),
            Self::Export(plans) => export::plans(builder, context, plans),
        }
    }

    pub(super) fn title(&self) -> String {
        match self {
            Self::Run => "New run".into(),
            Self::Study => "Start a study".into(),
            Self::ExportStudy(name, _) => format!("Export {name}"),
            Self::Race => "Race all algorithms".into(),
            Self::NewNetwork => "New network".into(),
            Self::Row(entry, row) => match **row {
                Row::Node(_) => format!("Node of {}", entry.name()),
                Row::Link(_) => format!("Link of {}", entry.name()),
                Row::Mode(_) => format!("Mode of {}", entry.name()),
                Row::Demand(_) => format!("Demand of {}", entry.name()),
            },
            Self::Operate(entry, operation) => format!("{operation:?} {}", entry.name()),
            Self::Note(entry) => format!("Note on {}", entry.name()),
            Self::ExportEntry(entry) => format!("Export {}", entry.name()),
            Self::NameRun(run) => format!("Name {}", run.id),
            Self::NoteRuns(runs) => {
                format!("Note on {}", listed(runs.iter().map(|run| run.id)))
            }
            Self::Backup => "Back up the catalogue".into(),
            Self::Rerun(run) => format!("Rerun {}", run.label()),
            Self::Build(base) => format!("Build on {}, of {}", base.id, base.demands),
            Self::Series(None) => "New series".into(),
            Self::Series(Some(run)) if run.look_ahead.is_some() => format!("Rerun {}", run.label()),
            Self::Series(Some(base)) => format!("Series on {}, of {}", base.id, base.demands),
            Self::Import => "Import".into(),
            Self::Adopt => "Import what is installed".into(),
            Self::Reserve => "Reserve wavelengths".into(),
            Self::Generate => "Generate demands".into(),
            Self::Rename(entry) => format!("Rename {}", entry.kind),
            Self::Export(plans) => match plans[..] {
                [id] => format!("Export plan {id}"),
                _ => format!("Export the comparison of {}", listed(plans.iter().copied())),
            },
        }
    }
}
