//! The command line: the list of commands, and the way to each.

mod args;
mod background;
mod compare;
mod describe;
mod export;
mod follow;
mod intake;
mod list;
mod manual;
mod plans;
mod reading;
mod series;
mod session;
mod solve;
mod spec;
mod sweep;
mod upkeep;
mod what_if;

use std::cell::OnceCell;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::time::Instant;

use anyhow::Result;
use clap::{CommandFactory, Parser, Subcommand};

use crate::audit::Violations;
use crate::config::Config;
use crate::domain::Reserved;
use crate::formats::check_spares;
use args::{Adopt, Format, Generate, Output, RunOptions, Series, Solve, Verify};
use session::{BAD_INPUT, NO_VALID_PLAN, Shell, tell};

/// Plans traffic grooming in WDM optical networks. Without a command, opens the console.
#[derive(Parser)]
#[command(name = "waveloom", version, max_term_width = 110)]
#[command(
    after_help = "Exit status: 0 done; 1 no complete plan was found, or the plan is invalid; 2 bad usage or input."
)]
struct Cli {
    /// The catalogue [default: ~/.local/share/waveloom/catalogue.db]
    #[arg(long, global = true, env = "WAVELOOM_DB", value_name = "FILE", hide_env_values = true, display_order = 900)]
    db: Option<PathBuf>,
    /// The settings [default: ~/.config/waveloom/config.toml]
    #[arg(long, global = true, value_name = "FILE", display_order = 901)]
    config: Option<PathBuf>,
    #[command(subcommand)]
    command: Option<Command>,
}

#[derive(Subcommand)]
enum Command {
    /// Make a plan
    Solve(Solve),
    /// Repeat a run on the same input, with or without changes
    Rerun {
        /// The number or the name of a run
        run: String,
        /// Take the latest revisions of its network, demands and equipment list
        #[arg(long)]
        latest: bool,
        #[command(flatten)]
        options: RunOptions,
    },
    /// Plan several forecasts, each on the plan before it: one by one, or looking ahead
    Series(Series),
    #[command(flatten)]
    Studies(sweep::Studies),
    /// Stop runs, and keep their best plans
    Stop {
        /// Their numbers or names
        #[arg(required = true)]
        runs: Vec<String>,
    },
    /// Recompute everything about a plan, and list each rule that it breaks
    Verify(Verify),
    /// Print a plan's totals and ports
    Show {
        /// A plan file, or the number or name of a stored plan
        plan: String,
        /// Also print the lightpaths, the services, the links, and what each failure would cost
        #[arg(long)]
        all: bool,
        #[command(flatten)]
        output: Output,
    },
    /// Print plans side by side, and the work that leads from the first to each
    Compare(compare::Compare),
    /// Fail links, ducts and nodes of a plan, and see what is lost, saved and restorable
    WhatIf(what_if::WhatIfArgs),
    /// Read networks, demands and equipment lists from files into the catalogue
    Import(intake::Import),
    /// Write a plan, a report, a network, a demand set or an equipment list to a file
    Export(export::Export),
    /// Audit the lightpaths and services that are installed, and store them as a plan to build on
    Adopt(Adopt),
    /// Keep plans off some spectrum of a link, in a new revision of a stored network
    Reserve {
        /// The name of a stored network
        network: String,
        /// The id of one of its links
        link: String,
        /// Wavelengths as in 0-3,7, slots as in s40-47, THz as in 193.1-193.3, or ITU channels as in C31-H33. They
        /// replace the link's earlier ones; "" frees all
        #[arg(value_name = "SPECTRUM")]
        wavelengths: Reserved,
    },
    /// Make a seeded demand set
    Generate(Generate),
    /// List what the catalogue holds
    List {
        what: list::Listing,
        #[arg(long, value_enum, default_value_t, conflicts_with = "json")]
        format: Format,
        #[command(flatten)]
        output: Output,
    },
    /// Describe the algorithms and their parameters
    Algorithms,
    /// Describe the traffic recipes and their parameters
    Recipes,
    #[command(flatten)]
    Upkeep(upkeep::Upkeep),
    #[command(flatten)]
    Background(background::Background),
}

impl Command {
    /// The file that it writes, and whatever it reads that may be a file.
    fn files(&self) -> Option<(&Path, Vec<&Path>)> {
        let (out, inputs): (_, Vec<&String>) = match self {
            Self::Solve(Solve { network, demands, rules, options, .. }) => (
                &options.out,
                network.iter().chain([demands]).chain(rules).chain(&options.base).chain(&options.equipment).collect(),
            ),
            Self::Rerun { options, .. } => (&options.out, options.base.iter().chain(&options.equipment).collect()),
            Self::Generate(Generate { network, out, .. }) => (out, vec![network]),
            Self::Compare(compare) => return compare.files(),
            Self::WhatIf(args) => return args.files(),
            Self::Export(export) => return export.files(),
            _ => return None,
        };
        Some((out.as_deref()?, inputs.into_iter().map(Path::new).collect()))
    }
}

/// Runs the program with this process's arguments.
pub fn main() -> ExitCode {
    let started = Instant::now();
    run(Cli::parse(), started).unwrap_or_else(|error| {
        if error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe) {
            return ExitCode::SUCCESS;
        }
        tell(&format!("error: {error:#}"));
        ExitCode::from(if error.is::<Violations>() { NO_VALID_PLAN } else { BAD_INPUT })
    })
}

fn run(cli: Cli, started: Instant) -> Result<ExitCode> {
    let config = match &cli.command {
        Some(Command::Background(_)) => Config::built_in()?,
        Some(Command::Upkeep(upkeep)) if !upkeep.reads_config() => Config::built_in()?,
        _ => Config::load(cli.config.as_deref())?,
    };
    let shell = Shell { config, db: cli.db, catalog: OnceCell::new(), started };
    let Some(command) = cli.command else {
        return crate::console::run(shell.open()?, shell.config);
    };
    if let Some((out, inputs)) = command.files() {
        check_spares(out, inputs.into_iter().chain(shell.catalog_path().as_deref()).chain(cli.config.as_deref()))?;
    }
    let out = &mut io::BufWriter::new(io::stdout().lock());
    let succeeded = |outcome: Result<()>| outcome.map(|()| ExitCode::SUCCESS);
    let status = match command {
        Command::Solve(args) => solve::solve(&shell, args, out),
        Command::Rerun { run, latest, options } => solve::rerun(&shell, &run, latest, options, out),
        Command::Series(args) => series::series(&shell, args, out),
        Command::Adopt(args) => succeeded(intake::adopt(&shell, args, out)),
        Command::Reserve { network, link, wavelengths } => {
            succeeded(intake::reserve(&shell, &network, &link, wavelengths, out))
        }
        Command::Stop { runs } => succeeded(solve::stop(&shell, &runs)),
        Command::Background(command) => command.run(&shell),
        Command::Verify(args) => plans::verify(&shell, args, out),
        Command::Show { plan, all, output } => succeeded(plans::show(&shell, &plan, all, output, out)),
        Command::Compare(args) => succeeded(compare::compare(&shell, args, out)),
        Command::WhatIf(args) => what_if::what_if(&shell, args, out),
        Command::Export(args) => succeeded(export::export(&shell, args, out)),
        Command::Import(args) => succeeded(intake::import(&shell, args, out)),
        Command::Generate(args) => succeeded(intake::generate(&shell, args, out)),
        Command::List { what, format, output } => {
            succeeded(list::list(&shell, what, if output.json { Format::Json } else { format }, out))
        }
        Command::Algorithms => succeeded(describe::algorithms(out)),
        Command::Recipes => succeeded(describe::recipes(out)),
        Command::Studies(command) => command.run(&shell, out),
        Command::Upkeep(command) => command.run(&shell, Cli::command(), out),
    };
    shell.check_catalog_unchanged()?;
    let status = status?;
    match out.flush() {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(status),
    }
}
