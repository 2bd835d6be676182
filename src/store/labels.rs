//! The names and notes of runs.

use anyhow::Result;
use rusqlite::{OptionalExtension, params};

use super::{Catalog, Run, RunId};
use crate::domain::refuse;
use crate::domain::text::harmless;

const LONGEST_NAME: usize = 60;
/// Every list reads every note.
const LONGEST_NOTE: usize = 2000;

impl Catalog {
    /// Sets what is given, for all the runs or for none. An empty name or note takes it away.
    pub fn label_runs(&self, runs: &[RunId], name: Option<&str>, note: Option<&str>) -> Result<()> {
        self.write(|| {
            runs.iter().try_for_each(|&id| {
                self.run(id)?;
                name.map_or(Ok(()), |name| self.name_run(id, name))?;
                note.map_or(Ok(()), |note| self.note_run(id, note))
            })
        })
    }

    fn name_run(&self, id: RunId, name: &str) -> Result<()> {
        if name.chars().count() > LONGEST_NAME || harmless(name.trim()) != name {
            refuse!("a run's name has at most {LONGEST_NAME} printable characters, with no space at either end");
        }
        if name.parse::<RunId>().is_ok() {
            refuse!("\"{name}\" would read as the number of a run; put a letter into it");
        }
        if let Some(other) = self.run_named(name)?.filter(|other| other.id != id) {
            refuse!("run {} is named \"{name}\" already; choose another name", other.id);
        }
        Ok(self.db.execute("UPDATE runs SET name = nullif(?, '') WHERE id = ?", params![name, id.0]).map(drop)?)
    }

    fn note_run(&self, id: RunId, note: &str) -> Result<()> {
        if note.chars().count() > LONGEST_NOTE {
            refuse!("a run's note has at most {LONGEST_NOTE} characters; shorten it");
        }
        Ok(self.db.execute("UPDATE runs SET note = ? WHERE id = ?", params![note, id.0]).map(drop)?)
    }

    pub fn run_named(&self, name: &str) -> Result<Option<Run>> {
        let find = || self.db.query_row("SELECT id FROM runs WHERE name = ?", [name], |row| row.get(0)).optional();
        self.query(find)?.map(|id| self.run(RunId(id))).transpose()
    }
}
