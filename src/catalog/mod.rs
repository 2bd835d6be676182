//! The SQLite catalogue: networks, demand sets, runs, progress and plans.

pub mod cluster;
mod edit;
mod entries;
pub mod export;
mod installed;
mod intake;
mod open;
mod plans;
mod run;
mod runs;
mod samples;
pub mod studies;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use rusqlite::{Connection, Row, Transaction, TransactionBehavior};
use serde::de::DeserializeOwned;

pub use edit::Edit;
pub use entries::{Entry, Filing, Kind, Naming, Revision, RevisionId, entries_table};
pub use installed::Survey;
pub use intake::{Home, Import, Imported, Loaded, as_file};
pub use run::{Basis, NewRun, PlanSummary, Run, RunId, RunStatus};

pub struct Catalog {
    db: Connection,
    path: PathBuf,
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
        let attempt = || -> Result<T> {
            // A deferred transaction that later needs the write lock fails at once, instead of waiting.
            let transaction = Transaction::new_unchecked(&self.db, TransactionBehavior::Immediate)?;
            let result = change()?;
            transaction.commit()?;
            Ok(result)
        };
        attempt().map_err(|error| match error.is::<rusqlite::Error>() {
            true => {
                error.context(format!("cannot write to {}; check its permissions and the disk", self.path.display()))
            }
            false => error,
        })
    }

    /// Changes whenever another connection has written.
    pub fn data_version(&self) -> Result<i64> {
        self.db.pragma_query_value(None, "data_version", |row| row.get(0)).context("cannot read the catalogue")
    }
}

fn from_json<T: DeserializeOwned>(row: &Row, column: &str) -> rusqlite::Result<T> {
    let text = row.get_ref(column)?.as_str_or_null()?.unwrap_or("null");
    serde_json::from_str(text).map_err(|error| rusqlite::types::FromSqlError::Other(error.into()).into())
}

/// The owner of what this process stores.
pub fn user() -> String {
    let named =
        ["USER", "LOGNAME"].into_iter().find_map(|name| std::env::var(name).ok().filter(|user| !user.is_empty()));
    named.unwrap_or_else(|| match rustix::process::getuid() {
        uid if uid.is_root() => "root".into(),
        uid => format!("uid {}", uid.as_raw()),
    })
}

fn now() -> i64 {
    jiff::Timestamp::now().as_second()
}
