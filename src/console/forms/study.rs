//! The forms that start a written study, and export one.

use super::{Builder, catalogue};
use crate::console::message::{Request, StudyRequest};
use crate::console::state::State;
use crate::runs::study::{Grid, Key, file};

const A_FILE: &str = "(a study file)";

pub fn start(form: &mut Builder) -> Option<Request> {
    let names = file::BUNDLED.iter().map(|(name, _)| *name).chain([A_FILE]);
    let mut chosen = form.choice("study", "", names, "A study of your own, written in TOML.");
    match file::read_bundled(&chosen) {
        Ok(bundled) => form.explain(bundled.note),
        Err(_) => chosen = catalogue::file(form, "file", "", "The study file.")?.display().to_string(),
    }
    let mut grid = Grid::default();
    for (key, help) in [
        (Key::Time, "The seconds of each run; empty leaves the study's own."),
        (Key::Seed, "The seeds, as in 1..5; empty leaves the study's own."),
    ] {
        let text = form.text(&key.to_string(), "", help);
        if !text.is_empty() {
            form.check(grid.add(key, &text));
        }
    }
    grid.name = form.optional(
        "name",
        None::<&str>,
        "Empty leaves the study's own. One in use gets the runs that it lacks.",
        "",
    );
    Some(Request::Study(StudyRequest::Sweep { file: Some(chosen), grid, base: None }))
}

pub fn export(form: &mut Builder, state: &State, name: &str) -> Option<Request> {
    let stem = name.replace(|letter: char| !letter.is_alphanumeric(), "-");
    let file = catalogue::file(form, "file", &format!("{stem}.csv"), "The CSV file to write, with every figure.");
    let usual = if state.studies.shows_runs() { "run" } else { "cell" };
    let row = form.choice("a row per", usual, ["cell", "run"], "A cell is the runs that differ only in their seed.");
    Some(Request::Study(StudyRequest::Export { name: name.into(), by_run: row == "run", file: file? }))
}
