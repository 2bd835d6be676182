//! The forms that write files.

use std::path::{Path, PathBuf};

use clap::ValueEnum;

use super::builder::Builder;
use super::context::Context;
use crate::console::message::{Request, StudyRequest};
use crate::report::export::{Format, Plans};
use crate::report::{SERIES_TABLES, tables_of};
use crate::store::export::PlanPart;
use crate::store::{Entry, Kind, RunId};

fn named_after(name: &str) -> String {
    name.replace(|letter: char| !letter.is_alphanumeric(), "-") + ".csv"
}

/// The fields of the file and of whether to replace it, around those that `request` adds.
fn writing(
    form: &mut Builder,
    usual: &str,
    help: &str,
    request: impl FnOnce(&mut Builder, PathBuf) -> Request,
) -> Option<Request> {
    let file = form.file("file", usual, help);
    let request = request(form, file.clone().unwrap_or_default());
    let replace = form.yes_or_no("replace", false, "Whether a file that is there already is replaced.");
    file.map(|_| if replace { request } else { Request::UnlessExists(request.into()) })
}

pub fn entry(form: &mut Builder, entry: &Entry) -> Option<Request> {
    let help = match entry.kind {
        Kind::Network => "A .xlsx workbook, or a .csv file for its links, with its nodes beside it as NAME.nodes.csv.",
        Kind::Demands | Kind::Equipment => "The .csv or .xlsx file to write.",
    };
    writing(form, &named_after(entry.name()), help, |form, file| {
        let help = "Whether its network is written too: as further sheets, or as files beside it.";
        let with_network = entry.network.is_some() && form.yes_or_no("with network", false, help);
        Request::ExportEntry { entry: entry.clone(), with_network, file }
    })
}

fn name_of(format: Format) -> String {
    format.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// The report comes first. A file that is typed with another format's extension chooses that format.
fn format(form: &mut Builder, plans: usize) -> Option<Format> {
    let mut formats = Format::value_variants().to_vec();
    formats.retain(|format| plans == 1 || *format != Format::Gnpy);
    formats.sort_by_key(|format| *format != Format::Html);
    let chosen = form.choice("format", "", formats.into_iter().map(name_of), "");
    let typed = form.values.get("file").and_then(|text| shlex::split(text)?.pop());
    let implied = typed.and_then(|file| Format::of_extension(Path::new(&file)).ok()?);
    let format = implied.or(Format::from_str(&chosen, false).ok())?;
    form.fields.last_mut()?.value = name_of(format);
    form.explain(format.to_possible_value()?.get_help().map(|help| format!("{help}.")).unwrap_or_default());
    Some(format)
}

pub fn plans(form: &mut Builder, context: &Context, plans: &[RunId]) -> Option<Request> {
    const WHOLE: &str = "(all)";
    const LIGHTPATHS: &str = "lightpaths as demands";
    let format = format(form, plans.len())?;
    let stem = if let [id] = plans { format!("plan-{}", id.0) } else { "comparison".into() };
    let subject = plans.last().and_then(|&id| context.listing.run(id));
    let usual = format!("{stem}{}{}", if format.is_folder() { '-' } else { '.' }, name_of(format));
    writing(form, &usual, "Where to write it.", |form, file| {
        let mut part = PlanPart::Whole;
        if let Some(run) = subject.filter(|_| matches!(format, Format::Csv | Format::Xlsx)) {
            let own = tables_of(run.settings.rules.model).map(|table| table.name);
            let of_several = Plans::comparison_tables().filter(|_| plans.len() > 1 || run.base.is_some());
            let of_series =
                SERIES_TABLES.iter().map(|(name, _)| *name).filter(|_| run.base.is_some() || run.is_period());
            let parts = [WHOLE]
                .into_iter()
                .chain(own)
                .chain(of_several)
                .chain(of_series)
                .chain((plans.len() == 1).then_some(LIGHTPATHS));
            let help = "All tables or one; or the plan's lightpaths as a demand set, for the layers model.";
            part = match &*form.choice("table", "", parts, help) {
                WHOLE => PlanPart::Whole,
                LIGHTPATHS => PlanPart::Lightpaths,
                table => PlanPart::Table(table.into()),
            };
        }
        Request::Export { plans: plans.to_vec(), format, part, file }
    })
}

pub fn backup(form: &mut Builder) -> Option<Request> {
    let now = jiff::Timestamp::now().to_string();
    let usual = format!("catalogue-{}.db", now.split('T').next()?);
    form.file("file", &usual, "A new file, for the catalogue as it is now. Runs go on meanwhile.").map(Request::Backup)
}

pub fn study(form: &mut Builder, name: &str, by_run: bool) -> Option<Request> {
    let usual = if by_run { "run" } else { "cell" };
    writing(form, &named_after(name), "The CSV file to write, with every figure.", |form, file| {
        let row =
            form.choice("a row per", usual, ["cell", "run"], "A cell is the runs that differ only in their seed.");
        Request::Study(StudyRequest::Export { name: name.into(), by_run: row == "run", file })
    })
}
