//! `export`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Args;

use super::{Shell, plans};
use crate::formats::{plan_file, write_atomically};

#[derive(Args)]
pub struct Export {
    plan: String,
    /// Where to write it [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
}

impl Export {
    /// The file that it writes, and whatever it reads that may be a file.
    pub fn files(&self) -> Option<(&Path, Vec<&Path>)> {
        Some((self.out.as_deref()?, Vec::new()))
    }
}

pub fn export(shell: &Shell, args: Export, out: &mut dyn Write) -> Result<()> {
    let (dossier, _) = plans::load(shell, &args.plan)?;
    match args.out {
        Some(file) => Ok(write_atomically(&file, |out| plan_file::write(&dossier, out))?),
        None => Ok(plan_file::write(&dossier, out)?),
    }
}
