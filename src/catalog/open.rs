//! Opens a catalogue, creating or migrating it as needed.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, Result};
use rusqlite::{Connection, ErrorCode};

use super::Catalog;
use crate::domain::refuse;

/// "WVLM".
const APPLICATION_ID: i64 = 0x5756_4C4D;
/// Append only: a catalogue's version is the number of these that it has had.
const MIGRATIONS: &[&str] = &[include_str!("migrations/001_initial.sql"), include_str!("migrations/002_studies.sql")];
const PATIENCE: Duration = Duration::from_secs(60);

impl Catalog {
    pub fn open(path: &Path) -> Result<Self> {
        let open = || -> Result<Self> {
            // An absolute path cannot be taken for one of SQLite's special names.
            let path = std::path::absolute(path)?;
            let folder = path.parent().unwrap_or(&path);
            std::fs::create_dir_all(folder)?;
            let db = Connection::open(&path)?;
            db.busy_timeout(PATIENCE)?;
            db.pragma_update(None, "foreign_keys", true)?;
            let catalog = Self { db, path: path.canonicalize()? };
            let version = catalog.version()?;
            catalog.choose_journal()?;
            if version < MIGRATIONS.len() {
                catalog.migrate()?;
            }
            Ok(catalog)
        };
        open().with_context(|| format!("cannot open the catalogue {}", path.display()))
    }

    /// Refuses a file that is not ours before anything is written to it.
    fn version(&self) -> Result<usize> {
        let query = "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_schema)
                     FROM pragma_application_id, pragma_user_version";
        let marks = self
            .db
            .query_row(query, [], |row| Ok((row.get::<_, i64>(0)?, row.get::<_, i64>(1)?, row.get::<_, i64>(2)?)));
        match marks {
            Ok((0, 0, 0)) => Ok(0),
            Ok((APPLICATION_ID, version, _)) => match usize::try_from(version) {
                Ok(version) if version <= MIGRATIONS.len() => Ok(version),
                _ => refuse!(
                    "it has version {version}, and this program reads up to {}; upgrade Waveloom",
                    MIGRATIONS.len()
                ),
            },
            Err(error) if error.sqlite_error_code() != Some(ErrorCode::NotADatabase) => Err(error.into()),
            _ => refuse!("it is not a Waveloom catalogue; name another file with --db"),
        }
    }

    /// The write-ahead log lets the console read while workers write, but needs memory that all of them share.
    fn choose_journal(&self) -> Result<()> {
        let mode = if is_on_network(&self.path) { "DELETE" } else { "WAL" };
        // Changing the mode does not wait for other connections by itself.
        for _ in 0..500 {
            match self.db.pragma_update(None, "journal_mode", mode).map_err(|error| (error.sqlite_error_code(), error))
            {
                Err((Some(ErrorCode::DatabaseBusy), _)) => std::thread::sleep(Duration::from_millis(10)),
                Ok(()) | Err((Some(ErrorCode::ReadOnly), _)) => break,
                Err((_, error)) => return Err(error.into()),
            }
        }
        Ok(())
    }

    fn migrate(&self) -> Result<()> {
        self.write(|| {
            // Another process may have got here first.
            let version = self.version()?;
            MIGRATIONS[version..].iter().try_for_each(|migration| self.db.execute_batch(migration))?;
            self.db.pragma_update(None, "application_id", APPLICATION_ID)?;
            self.db.pragma_update(None, "user_version", MIGRATIONS.len() as i64)?;
            if version == 0 { self.add_samples() } else { Ok(()) }
        })
    }
}

#[cfg(target_os = "linux")]
fn is_on_network(path: &Path) -> bool {
    // NFS, SMB, SMB2, CIFS, Lustre, GPFS, Ceph, BeeGFS, AFS, 9P and FUSE, by their magic numbers.
    const SHARED: [u32; 11] = [
        0x6969,
        0x517B,
        0xFE53_4D42,
        0xFF53_4D42,
        0x0BD0_0BD0,
        0x4750_4653,
        0x00C3_6400,
        0x1983_0326,
        0x5346_414F,
        0x0102_1997,
        0x6573_5546,
    ];
    rustix::fs::statfs(path).is_ok_and(|system| SHARED.contains(&(system.f_type as u32)))
}

#[cfg(not(target_os = "linux"))]
fn is_on_network(_: &Path) -> bool {
    true // unknown, so take the journal that is safe anywhere
}
