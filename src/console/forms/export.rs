//! The forms that write files.

use super::Builder;
use super::catalogue::file;
use crate::catalog::{Entry, Kind, RunId};
use crate::console::message::{Request, StudyRequest};
use crate::console::state::State;

fn named_after(name: &str) -> String {
    name.replace(|letter: char| !letter.is_alphanumeric(), "-") + ".csv"
}

pub fn entry(form: &mut Builder, entry: &Entry) -> Option<Request> {
    let help = match entry.kind {
        Kind::Network => "A .xlsx workbook, or a .csv file for its links, with its nodes beside it as NAME.nodes.csv.",
        Kind::Demands => "The .csv or .xlsx file to write.",
    };
    file(form, "file", &named_after(entry.name()), help).map(|file| Request::ExportEntry(entry.clone(), file))
}

pub fn plans(form: &mut Builder, plans: &[RunId]) -> Option<Request> {
    let (usual, help) = match plans {
        [id] => (
            format!("plan-{}.json", id.0),
            "A .json plan file, an .html report, a .xlsx workbook or .csv tables. What is there is replaced.",
        ),
        _ => ("comparison.html".into(), "An .html report, a .xlsx workbook or .csv tables. What is there is replaced."),
    };
    file(form, "file", &usual, help).map(|file| Request::Export(plans.to_vec(), file))
}

pub fn study(form: &mut Builder, state: &State, name: &str) -> Option<Request> {
    let file = file(form, "file", &named_after(name), "The CSV file to write, with every figure.");
    let usual = if state.studies.shows_runs() { "run" } else { "cell" };
    let row = form.choice("a row per", usual, ["cell", "run"], "A cell is the runs that differ only in their seed.");
    Some(Request::Study(StudyRequest::Export { name: name.into(), by_run: row == "run", file: file? }))
}
