//! The commands that look after an installation.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Subcommand;
use serde_json::json;

use super::args::Output;
use super::manual;
use super::session::{NO_VALID_PLAN, Shell, write_json, write_line};
use super::solve::{self, Resume};
use crate::config;
use crate::store::{Catalog, Findings};

#[derive(Subcommand)]
pub enum Upkeep {
    /// Go on with a run that ended early, from its checkpoint
    Resume(Resume),
    /// Give a run a name, which stands for it and its plan wherever its number does, or a note
    #[command(group = clap::ArgGroup::new("labels").args(["name", "note"]).required(true).multiple(true))]
    Label {
        /// The number or the name of a run
        run: String,
        /// Its name; "" takes it away
        #[arg(long)]
        name: Option<String>,
        /// Its note; "" takes it away
        #[arg(long, value_name = "TEXT")]
        note: Option<String>,
    },
    /// Copy the catalogue to a new file, even while runs are going
    Backup { file: PathBuf },
    /// Audit the catalogue: the database, every revision and every stored plan
    Check {
        #[command(flatten)]
        output: Output,
    },
    /// Print the built-in config.toml
    Config,
    /// Print the script that completes commands and options in a shell
    Completions { shell: clap_complete::Shell },
    /// Write the man pages into a folder
    Man { folder: PathBuf },
}

impl Upkeep {
    /// The others must work even when the config file is broken.
    pub fn reads_config(&self) -> bool {
        !matches!(self, Self::Config | Self::Completions { .. } | Self::Man { .. })
    }

    pub fn run(self, shell: &Shell, program: clap::Command, out: &mut dyn Write) -> Result<ExitCode> {
        match self {
            Self::Resume(args) => return solve::resume(shell, args, out),
            Self::Label { run, name, note } => {
                shell.catalog()?.label_runs(&[shell.run_id(&run)?], name.as_deref(), note.as_deref())?
            }
            Self::Backup { file } => {
                Catalog::back_up(&shell.catalog_path()?, &file)?;
                write_line(&format!("Wrote {}.", file.display()), out)?;
            }
            Self::Check { output } => return report(&Catalog::check(&shell.catalog_path()?)?, output, out),
            Self::Completions { shell } => manual::completions(&program, shell, out)?,
            Self::Man { folder } => manual::man_pages(program, &folder)?,
            Self::Config => out.write_all(config::BUILT_IN.as_bytes())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn report(found: &Findings, output: Output, out: &mut dyn Write) -> Result<ExitCode> {
    let faults = &found.faults;
    if output.json {
        let mut json = json!(found);
        json["sound"] = json!(faults.is_empty());
        write_json(&json, out)?;
    } else {
        faults.iter().try_for_each(|fault| write_line(&format!("{}: {}", fault.subject, fault.detail), out))?;
        write_line(&found.verdict(), out)?;
    }
    Ok(if faults.is_empty() { ExitCode::SUCCESS } else { NO_VALID_PLAN.into() })
}
