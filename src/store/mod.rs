//! The SQLite catalogue: networks, demand sets, equipment lists, runs, progress and plans.

mod backup;
mod check;
pub mod cluster;
mod edit;
mod entries;
mod equipment;
mod error;
pub mod export;
mod installed;
mod intake;
mod labels;
mod look_ahead;
mod open;
mod orphans;
mod plans;
mod run;
mod runs;
mod samples;
mod series;
mod sharing;
pub mod studies;
#[cfg(test)]
mod tests;
mod versions;

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Once;

use anyhow::Result;
use rusqlite::{Connection, Row, Transaction, TransactionBehavior};
use serde::de::DeserializeOwned;

pub use check::Findings;
pub use edit::Edit;
pub use entries::{Entry, Filing, Kind, Naming, Revision, RevisionId, entries_table};
pub use error::StoreError;
pub use installed::Inventory;
pub use intake::{Home, Import, ImportPreview, Imported, Loaded, as_file};
pub use look_ahead::{Chain, LookAhead};
pub use run::{BaseRun, NewRun, PlanSummary, Run, RunId, RunStatus};
pub use samples::sample_equipment;
pub use sharing::user;

pub struct Catalog {
    db: Connection,
    path: PathBuf,
    /// Why it can only be read.
    obstacle: OnceCell<StoreError>,
    /// The quick check for damage that precedes the first write.
    examined: Once,
    /// The state of the file, if it is read without locks.
    unlocked: Option<open::Stamp>,
}

impl Catalog {
    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Does all of `change` or none of it. Inside another write it joins that one.
    pub fn write<T>(&self, change: impl FnOnce() -> Result<T>) -> Result<T> {
        if !self.db.is_autocommit() {
            return change();
        }
        self.check_writable()?;
        let attempt = || -> Result<T> {
            // A deferred transaction that later needs the write lock fails at once, instead of waiting.
            let transaction = Transaction::new_unchecked(&self.db, TransactionBehavior::Immediate)?;
            let result = change()?;
            transaction.commit()?;
            Ok(result)
        };
        attempt().map_err(|error| self.explain("write to", error))
    }

    /// Refuses if something is known to be in the way for as long as the catalogue stays open.
    pub fn check_writable(&self) -> Result<()> {
        self.examined.call_once(|| self.examine());
        self.obstacle.get().map_or(Ok(()), |obstacle| Err(self.explain("write to", obstacle.clone().into())))
    }

    fn query<T>(&self, read: impl FnOnce() -> rusqlite::Result<T>) -> Result<T> {
        let outcome = read();
        self.check_unchanged().map_err(|changed| self.explain("read", changed.into()))?;
        outcome.map_err(|error| self.explain("read", error.into()))
    }

    fn explain(&self, deed: &str, error: anyhow::Error) -> anyhow::Error {
        let is_explained = error.chain().count() > 1 && error.is::<StoreError>();
        match !is_explained && (error.is::<rusqlite::Error>() || error.is::<StoreError>()) {
            true => StoreError::name(error).context(format!("cannot {deed} the catalogue {}", self.path.display())),
            false => error,
        }
    }

    /// A number that changes whenever another connection has written.
    pub fn data_version(&self) -> Result<i64> {
        self.query(|| self.db.pragma_query_value(None, "data_version", |row| row.get(0)))
    }
}

fn from_json<T: DeserializeOwned>(row: &Row, column: &str) -> rusqlite::Result<T> {
    let text = row.get_ref(column)?.as_str_or_null()?.unwrap_or("null");
    serde_json::from_str(text).map_err(|error| rusqlite::types::FromSqlError::Other(error.into()).into())
}

fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}
