//! The form that gives runs a name and a note.

use super::builder::Builder;
use crate::console::message::Request;
use crate::store::Run;

/// Only a lone run is offered a name, as no two may share one.
pub fn runs(form: &mut Builder, runs: &[Run]) -> Option<Request> {
    let help = "Lists, charts and comparisons show it, and commands take it for the plan's number. Empty is none.";
    let name =
        if let [run] = runs { Some(form.text("name", run.name.as_deref().unwrap_or_default(), help)) } else { None };
    let (common, help) = match runs.iter().all(|run| run.note == runs[0].note) {
        true => (runs.first()?.note.as_str(), "Anything worth knowing; / finds it again."),
        false => ("", "It replaces the notes that these runs have."),
    };
    let note = form.text("note", common, help);
    Some(Request::Label { runs: runs.iter().map(|run| run.id).collect(), name, note })
}
