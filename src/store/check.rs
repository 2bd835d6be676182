//! The audit of a whole catalogue: the database, every revision, every run and every plan.

use std::path::Path;

use anyhow::{Result, ensure};
use rusqlite::OptionalExtension;
use serde::Serialize;

use super::entries::Size;
use super::{Catalog, Kind, RevisionId, RunId, RunStatus, StoreError, from_json};
use crate::domain::text::counted;

/// Up to this many bytes, looking a catalogue over takes too little time to notice.
const QUICKLY_EXAMINED: u64 = 16 << 20;

#[derive(Debug, Serialize)]
pub struct Fault {
    pub subject: String,
    pub detail: String,
}

/// The faults that a check found, and counts of what it looked at.
#[derive(Debug, Default, Serialize)]
pub struct Findings {
    pub version: Option<usize>,
    pub revisions: u64,
    pub runs: u64,
    pub plans: u64,
    pub faults: Vec<Fault>,
}

impl Findings {
    pub fn verdict(&self) -> String {
        let Self { revisions, runs, plans, faults, .. } = self;
        let seen =
            format!("{}, {} and {}", counted(revisions, "revision"), counted(runs, "run"), counted(plans, "plan"));
        match faults.len() {
            0 => format!("Sound: checked the database, {seen}."),
            count => {
                format!("{}; checked {seen}. Export what is sound, or go back to a backup.", counted(count, "fault"))
            }
        }
    }

    /// Records damage as a finding. Any other store error means that the check could not be made.
    fn note(&mut self, subject: &str, outcome: Result<()>) -> Result<()> {
        let Err(error) = outcome.map_err(StoreError::name) else { return Ok(()) };
        let detail = match error.downcast_ref() {
            Some(StoreError::Damaged(how)) => how.clone(),
            Some(_) => return Err(error),
            None => format!("{error:#}"),
        };
        self.faults.push(Fault { subject: subject.into(), detail });
        Ok(())
    }
}

impl Catalog {
    /// Audits a catalogue. It changes nothing, not even an older catalogue's version.
    pub fn check(path: &Path) -> Result<Findings> {
        let mut found = Findings::default();
        let outcome = match Self::open_unchanged(path) {
            Err(error) if !error.is::<StoreError>() => return Err(error),
            opened => opened.and_then(|(catalog, version)| {
                found.version = Some(version);
                let structure = catalog.check_structure(&mut found);
                // A file that changes under a reader looks damaged.
                catalog.check_unchanged()?;
                found.note("database", structure)?;
                let catalog = catalog.in_current_form(version)?;
                let contents = catalog.check_contents(&mut found);
                catalog.check_unchanged().map_err(Into::into).and(contents)
            }),
        };
        found.note("database", outcome)?;
        found.faults.dedup_by(|a, b| (&a.subject, &a.detail) == (&b.subject, &b.detail));
        Ok(found)
    }

    /// Bars writing to a file that is seen to be damaged, as that could spread the damage.
    pub(super) fn examine(&self) {
        if self.obstacle.get().is_some() || self.path.metadata().is_ok_and(|file| file.len() > QUICKLY_EXAMINED) {
            return;
        }
        let verdict = self.query(|| self.db.query_row("PRAGMA quick_check(1)", [], |row| row.get::<_, String>(0)));
        if verdict
            .map_or_else(|error| matches!(error.downcast_ref(), Some(StoreError::Damaged(_))), |word| word != "ok")
        {
            self.obstacle.get_or_init(StoreError::broken_file);
        }
    }

    fn check_structure(&self, found: &mut Findings) -> Result<()> {
        let complaints = [
            "SELECT integrity_check FROM pragma_integrity_check(20) WHERE integrity_check != 'ok'",
            "SELECT DISTINCT format('a row of %s refers to one of %s that is gone', \"table\", parent)
             FROM pragma_foreign_key_check",
        ];
        for sql in complaints {
            for complaint in self.db.prepare(sql)?.query_map([], |row| row.get::<_, String>(0))? {
                let complaint = complaint?;
                let lines = complaint.lines().filter(|line| !line.starts_with("***"));
                found.faults.extend(lines.map(|line| Fault { subject: "database".into(), detail: line.into() }));
            }
        }
        Ok(())
    }

    fn check_contents(&self, found: &mut Findings) -> Result<()> {
        let sql = "SELECT r.id, e.name, r.number FROM revisions r JOIN entries e ON e.id = r.entry WHERE e.kind = ?";
        for kind in Kind::ALL {
            let revisions: Vec<(i64, String, u32)> =
                self.db.prepare(sql)?.query_map([kind.code()], |row| row.try_into())?.collect::<Result<_, _>>()?;
            for (id, name, number) in revisions {
                found.revisions += 1;
                found.note(&format!("{kind} {name}@{number}"), self.check_revision(kind, RevisionId(id)))?;
            }
        }
        let sql = "SELECT id, id IN (SELECT id FROM plans) FROM runs ORDER BY id";
        let runs: Vec<(u32, bool)> =
            self.db.prepare(sql)?.query_map([], |row| row.try_into())?.collect::<Result<_, _>>()?;
        for (id, has_plan) in runs {
            (found.runs, found.plans) = (found.runs + 1, found.plans + u64::from(has_plan));
            found.note(&format!("run {}", RunId(id)), self.check_run(RunId(id)))?;
        }
        Ok(())
    }

    /// Checks a revision that is still there, in a transaction of its own so that no writer waits for the whole check.
    fn check_revision(&self, kind: Kind, id: RevisionId) -> Result<()> {
        let _moment = self.db.unchecked_transaction()?;
        let listed = self.db.query_row("SELECT size FROM revisions WHERE id = ?", [id.0], |row| from_json(row, "size"));
        let Some(listed): Option<Size> = listed.optional()? else { return Ok(()) };
        let held = match kind {
            Kind::Network => Size::of_network(&self.network(id)?),
            Kind::Demands => Size::of_demands(&self.demands(id)?),
            Kind::Equipment => Size::of_equipment(&self.equipment(id)?),
        };
        ensure!(held.to_string() == listed.to_string(), "it is listed with {listed}, but holds {held}");
        Ok(())
    }

    fn check_run(&self, id: RunId) -> Result<()> {
        let _moment = self.db.unchecked_transaction()?;
        if !self.db.prepare_cached("SELECT 1 FROM runs WHERE id = ?")?.exists([id.0])? {
            return Ok(());
        }
        let run = self.run(id)?;
        if let Some((look_ahead, listed)) = run.look_ahead.as_ref().zip(run.result()) {
            let held = self.chain(&run, &self.horizon(&run, look_ahead)?)?.map(|it| (it.cost, it.unserved()));
            ensure!(held == Some((listed.cost, listed.unserved)), "its chain of plans is not the one that is listed");
            return self.trace(id).map(drop);
        }
        let Some(listed) = run.plan else {
            ensure!(run.status != RunStatus::Done, "it is done, but its plan is gone");
            return self.trace(id).map(drop);
        };
        let unserved = self.solution(&run)?.plan.plan().unserved_requests();
        ensure!(unserved == listed.unserved, "it is listed with {} unserved, but leaves {unserved}", listed.unserved);
        Ok(())
    }
}
