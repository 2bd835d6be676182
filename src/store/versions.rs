//! The catalogue's versions, and the way from each to the next.

use std::io::Write;
use std::path::PathBuf;

use anyhow::{Context, Result};
use rusqlite::{Connection, ErrorCode};

use super::open::NOT_OURS;
use super::sharing::beside;
use super::{Catalog, StoreError};
use crate::domain::refuse;
use crate::domain::text::harmless;

/// "WVLM".
const APPLICATION_ID: i64 = 0x5756_4C4D;
/// The migrations, append only: a catalogue's version is the number of these that it has had.
const MIGRATIONS: &[&str] = &[
    include_str!("migrations/001_initial.sql"),
    include_str!("migrations/002_studies.sql"),
    include_str!("migrations/003_equipment.sql"),
    include_str!("migrations/004_progress.sql"),
];
/// The first version that holds equipment lists.
const WITH_EQUIPMENT: usize = 3;
pub(super) const VERSION: usize = MIGRATIONS.len();

fn upgrade(db: &Connection, from: usize) -> rusqlite::Result<()> {
    MIGRATIONS[from..].iter().try_for_each(|migration| db.execute_batch(migration))?;
    db.pragma_update(None, "application_id", APPLICATION_ID)?;
    db.pragma_update(None, "user_version", VERSION as i64)
}

impl Catalog {
    /// Refuses a file that is not ours before anything is written to it.
    pub(super) fn version(&self) -> Result<usize> {
        let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                     FROM pragma_application_id, pragma_user_version";
        let marks = self
            .db
            .query_row(query, [], |row| Ok((row.get::<_, i64>(0)?, row.get::<_, i64>(1)?, row.get::<_, i64>(2)?)));
        match marks {
            Ok((0, 0, 0)) => Ok(0),
            Ok((APPLICATION_ID, version, _)) => match usize::try_from(version) {
                Ok(version @ 1..=VERSION) => Ok(version),
                Ok(0) | Err(_) => Err(StoreError::broken_file().into()),
                _ => refuse!("it has version {version}, and this program reads up to {VERSION}; upgrade Waveloom"),
            },
            Err(error) if error.sqlite_error_code() != Some(ErrorCode::NotADatabase) => Err(error.into()),
            _ => refuse!("{NOT_OURS}"),
        }
    }

    pub(super) fn migrate(&self) -> Result<()> {
        let mut backup = None;
        let outcome = self.write(|| {
            // Another process may have got here first.
            let version = self.version()?;
            if (1..VERSION).contains(&version) {
                let file = self.backup_name(version);
                // This connection keeps writers out meanwhile, and cannot make a copy inside a transaction.
                Self::open_unchanged(&self.path)?.0.copy_to(&file).context("it must be backed up to be upgraded")?;
                backup = Some((version, file));
            }
            upgrade(&self.db, version)?;
            if version == 0 {
                self.add_samples()?;
            }
            if version < WITH_EQUIPMENT { self.add_sample_equipment() } else { Ok(()) }
        });
        match (&outcome, backup) {
            (Ok(()), Some((old, file))) => {
                let note =
                    format!("Upgraded the catalogue to version {VERSION}; version {old} is kept as {}", file.display());
                writeln!(std::io::stderr(), "{}", harmless(&note)).ok();
            }
            (Err(_), Some((_, file))) => drop(std::fs::remove_file(file)),
            (_, None) => {}
        }
        outcome
    }

    fn backup_name(&self, version: usize) -> PathBuf {
        let (mut name, mut repeat) = (beside(&self.path, &format!(".v{version}.bak")), 1);
        while name.symlink_metadata().is_ok() {
            repeat += 1;
            name = beside(&self.path, &format!(".v{version}-{repeat}.bak"));
        }
        name
    }

    /// The catalogue or, if it is older and cannot or must not be migrated, an upgraded copy to read.
    pub(super) fn in_current_form(self, version: usize) -> Result<Self> {
        if version == VERSION {
            return Ok(self);
        }
        if let (0, Some(obstacle)) = (version, self.obstacle.get()) {
            return Err(obstacle.clone().into());
        }
        // The open file outlasts its name.
        let folder = tempfile::tempdir().context("an older catalogue is read through a temporary copy")?;
        let copy = folder.path().join("catalogue.db");
        self.copy_to(&copy)?;
        let db = Connection::open(copy)?;
        upgrade(&db, version)?;
        Ok(Self { db, unlocked: None, ..self })
    }
}
