//! What every command has at hand: the config, the catalogue, the exit statuses, and safe ways to print.

use std::cell::OnceCell;
use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use anyhow::{Context, Result};

use crate::config::Config;
use crate::domain::text::harmless;
use crate::domain::{InputResult, Rules};
use crate::formats::Warnings;
use crate::report;
use crate::runs::{Pool, Sources};
use crate::store::{Catalog, RunId};

pub const NO_VALID_PLAN: u8 = 1;
pub const BAD_INPUT: u8 = 2;

pub struct Shell {
    pub config: Config,
    pub db: Option<PathBuf>,
    /// Opened on first use, as commands on files alone need none.
    pub catalog: OnceCell<Catalog>,
    pub started: Instant,
}

impl Shell {
    pub fn catalog_path(&self) -> InputResult<PathBuf> {
        self.db.clone().map_or_else(|| self.config.catalogue(), Ok)
    }

    pub fn open(&self) -> Result<Catalog> {
        Catalog::open(&self.catalog_path()?)
    }

    pub fn catalog(&self) -> Result<&Catalog> {
        if let Some(catalog) = self.catalog.get() {
            return Ok(catalog);
        }
        let catalog = self.open()?;
        Ok(self.catalog.get_or_init(|| catalog))
    }

    /// The run with this number or name.
    pub fn run_id(&self, reference: &str) -> Result<RunId> {
        if let Ok(id) = reference.parse() {
            return Ok(id);
        }
        let run = self.catalog()?.run_named(reference)?;
        let unknown =
            || format!("\"{reference}\" is not the number or the name of a run; `waveloom list runs` shows them");
        run.map(|run| run.id).with_context(unknown)
    }

    pub fn rules(&self, named: Option<&str>, warnings: &mut Warnings) -> Result<Rules> {
        Sources::new(self.catalog()?, &self.config).rules(named, None, None, warnings).map(|(rules, _)| rules)
    }

    /// Refuses what a command has read without locks, if a writer came meanwhile.
    pub fn check_catalog_unchanged(&self) -> Result<()> {
        self.catalog.get().map_or(Ok(()), Catalog::check_unchanged).context("cannot read the catalogue")
    }

    pub fn pool(&self) -> Pool {
        Pool::of(&self.config)
    }
}

/// A line on standard error, which may be gone.
pub fn tell(line: &str) {
    writeln!(io::stderr(), "{}", harmless(line)).ok();
}

pub fn warn(warnings: &Warnings) {
    warnings.iter().for_each(|warning| tell(&format!("warning: {warning}")));
}

pub fn write_line(line: &str, out: &mut dyn Write) -> Result<()> {
    Ok(writeln!(out, "{}", harmless(line))?)
}

pub fn write_json(value: &impl serde::Serialize, out: &mut dyn Write) -> Result<()> {
    Ok(writeln!(out, "{}", report::json::pretty(value)?)?)
}
