//! The form that starts a written study.

use super::builder::Builder;
use super::settings::backend;
use crate::console::message::{Request, StudyRequest};
use crate::studies::{Grid, Key, file};

const A_FILE: &str = "(a study file)";

pub fn start(form: &mut Builder) -> Option<Request> {
    let names = file::BUNDLED.iter().map(|(name, _)| *name).chain([A_FILE]);
    let mut chosen = form.choice("study", "", names, "A study of your own, written in TOML.");
    match file::read_bundled(&chosen) {
        Ok(bundled) => form.explain(bundled.note),
        Err(_) => chosen = form.file("file", "", "The study file.")?.display().to_string(),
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
    let help = "Empty leaves the study's own. One in use gets the runs that it lacks.";
    grid.name = form.optional_text("name", help);
    let backend = backend(form, "backend");
    Some(Request::Study(StudyRequest::Sweep { file: Some(chosen), grid, base: None, backend }))
}
