//! `sweep` and `study`.

mod args;
mod report;

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;

use super::args::Format;
use super::follow::interrupt_flag;
use super::session::{NO_VALID_PLAN, Shell, tell, warn, write_json, write_line};
use super::{list, spec};
use crate::domain::refuse;
use crate::domain::text::{counted, grouped, some_of};
use crate::formats::Warnings;
use crate::store::RunId;
use crate::store::studies::TrialStatus;
use crate::studies::{self, Missing, Queued, file, launch};
pub use args::Studies;
use args::{Follow, Study, Sweep};

impl Studies {
    pub fn run(self, shell: &Shell, out: &mut dyn Write) -> Result<ExitCode> {
        match self {
            Self::Sweep(args) => return sweep(shell, &args, out),
            Self::Study(Study::Resume { name, follow }) => {
                if follow.detach && !follow.report.figure.is_empty() {
                    refuse!("--detach prints no table; leave out --figure");
                }
                follow.report.check_out(shell, [])?;
                return carry_out(shell, Missing::In(&name), &follow, out);
            }
            Self::Study(Study::Show { name, report }) => {
                report.check_out(shell, [])?;
                // A catalogue that is only readable can still be shown.
                shell.pool().dispatch(shell.catalog()?).ok();
                report.write(shell, &shell.catalog()?.study(&name)?, out)?;
            }
            Self::Study(Study::Stop { name }) => {
                let catalog = shell.catalog()?;
                let stopped = studies::stop(catalog, catalog.study(&name)?.id)?;
                shell.pool().dispatch(catalog)?;
                write_line(&format!("Stopped {} of study {name}", counted(stopped, "run")), out)?;
            }
            Self::Study(Study::Delete { name, keep_runs }) => {
                shell.pool().dispatch(shell.catalog()?)?;
                let bases = studies::delete(shell.catalog()?, &name, keep_runs)?;
                let bases: Vec<String> = bases.iter().map(RunId::to_string).collect();
                if !bases.is_empty() {
                    tell(&format!("warning: kept {}, as other runs are built on them", some_of(&bases, 12)));
                }
                write_line(&format!("Deleted study {name}"), out)?;
            }
            Self::Study(Study::Bundled { name: Some(name) }) => out.write_all(file::bundled(&name)?.as_bytes())?,
            Self::Study(Study::Bundled { name: None }) => {
                for (name, _) in file::BUNDLED {
                    writeln!(out, "{name}\n  {}", file::read_bundled(name)?.note)?;
                }
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}

fn sweep(shell: &Shell, args: &Sweep, out: &mut dyn Write) -> Result<ExitCode> {
    let warnings = &mut Warnings::default();
    let written = args.study.as_deref().map(|reference| file::read(reference, warnings)).transpose()?;
    let grid = written.unwrap_or_default().overlaid(args.grid()?);
    let inputs = grid.lists().flat_map(|(_, values)| values).chain(&args.study).chain(&args.base);
    args.follow.report.check_out(shell, inputs.map(Path::new))?;
    let sweep = grid.check(&spec::sources(shell, args.base.as_deref(), args.reading.options())?, warnings)?;
    warn(warnings);
    carry_out(shell, Missing::Of(&sweep), &args.follow, out)
}

fn carry_out(shell: &Shell, missing: Missing, follow: &Follow, out: &mut dyn Write) -> Result<ExitCode> {
    let (catalog, interrupt) = (shell.catalog()?, interrupt_flag()?);
    let Queued { study, runs } = launch(catalog, &shell.config, missing, follow.backend)?;
    let total = study.tally.total();
    tell(&format!("Study {}: queued {} of its {}", study.name, grouped(runs.len()), counted(total, "run")));
    shell.pool().dispatch(catalog)?;
    if follow.detach {
        if follow.report.format() == Format::Json {
            let mut json = list::study_json(&study);
            json["queued_runs"] = serde_json::json!(runs);
            write_json(&json, out)?;
        } else {
            write_line(&study.name, out)?;
        }
        return Ok(ExitCode::SUCCESS);
    }
    let active = || Ok(catalog.tally(study.id)?.active().into());
    // If this fails, it is tried again at the next look.
    super::follow::follow(shell, &interrupt, total.into(), active, || drop(studies::stop(catalog, study.id)))?;
    let tally = follow.report.write(shell, &catalog.study(&study.name)?, out)?;
    if tally.count(TrialStatus::is_missing) > 0 {
        tell("Repeat the command to run what is missing.");
    }
    Ok(if tally.done() == tally.total() { ExitCode::SUCCESS } else { NO_VALID_PLAN.into() })
}
