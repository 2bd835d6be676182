//! The commands on studies, and their options.

use std::path::PathBuf;

use clap::{Args, Subcommand};

use crate::cli::args::{Format, Output, key_value};
use crate::cli::reading::ReadingArgs;
use crate::domain::InputResult;
use crate::store::studies::Backend;
use crate::studies::{Grid, Key};

#[derive(Subcommand)]
pub enum Studies {
    /// Solve every combination of some settings, as one named study
    #[command(after_help = "Each value may be a list or a range: 1,2,4 or 1..5 or 0..1:0.25 or 1..64:x2.\n\
                            Repeating or widening a study runs only what it lacks.")]
    Sweep(Box<Sweep>),
    /// Show, resume, stop or delete a study
    #[command(subcommand)]
    Study(Study),
}

#[derive(Subcommand)]
pub enum Study {
    /// Print its table: a row for each combination of settings, over the seeds
    Show {
        name: String,
        #[command(flatten)]
        report: Report,
    },
    /// Run what it lacks: the runs that were stopped, interrupted or deleted, or that failed
    Resume {
        name: String,
        #[command(flatten)]
        follow: Follow,
    },
    /// Stop its runs; the running ones keep their best plans
    Stop { name: String },
    /// Delete it, with its runs and their plans
    Delete {
        name: String,
        /// Keep its runs, as ordinary ones
        #[arg(long)]
        keep_runs: bool,
    },
    /// List the studies that come with Waveloom, or print the file of one
    Bundled { name: Option<String> },
}

#[derive(Args)]
pub struct Sweep {
    /// A study file, or the name of a bundled study. Options replace what it says
    pub study: Option<String>,
    /// The name of the study; one in use is widened [default: that of STUDY, or from the demands and the swept keys]
    #[arg(long)]
    name: Option<String>,
    /// Files, names of stored networks, or ring:NODES [default: that of the base, or of the demands]
    #[arg(long, value_name = "N")]
    network: Vec<String>,
    /// Files, or names of stored demand sets
    #[arg(long, value_name = "D")]
    demands: Vec<String>,
    /// Generate the demands instead; `waveloom recipes` lists the recipes
    #[arg(long, conflicts_with = "demands")]
    recipe: Vec<String>,
    /// Set a parameter of the recipes that have it
    #[arg(long, value_name = "KEY=VALUES", value_parser = key_value)]
    recipe_param: Vec<(String, String)>,
    /// The seeds of the recipes, each of which makes another demand set [default: 1]
    #[arg(long, value_name = "K")]
    recipe_seed: Vec<String>,
    /// Rules files, or names of presets [default: those of the base, of the demands, or of the config]
    #[arg(long, value_name = "R")]
    rules: Vec<String>,
    /// Plan in money, with these equipment lists: files, or names of stored ones
    #[arg(long, value_name = "LIST")]
    equipment: Vec<String>,
    /// Change a rule, or a figure of a layer, a type or a mode, as in band.beta=1,10 or T400.price=18,20 or 400G.reach_km=500,800
    #[arg(long, value_name = "KEY=VALUES", value_parser = key_value)]
    set: Vec<(String, String)>,
    /// The algorithms; `waveloom algorithms` lists them
    #[arg(long, value_name = "A")]
    algorithm: Vec<String>,
    /// Set a parameter of the algorithms that have it
    #[arg(long, value_name = "KEY=VALUES", value_parser = key_value)]
    param: Vec<(String, String)>,
    /// Wall time for each run
    #[arg(long, value_name = "SECONDS")]
    time: Vec<String>,
    /// The most iterations; without --time, there is then no time limit
    #[arg(long, value_name = "N")]
    iterations: Vec<String>,
    /// The seeds, over which the table gives the best, the median and the spread
    #[arg(long, value_name = "K")]
    seed: Vec<String>,
    /// The most threads of each run
    #[arg(long, value_name = "T")]
    threads: Vec<String>,
    /// Build each run on this plan: a plan file, or the number or name of a stored one
    #[arg(long, value_name = "PLAN")]
    pub base: Option<String>,
    /// How many of the base's live requests may change their chain [default: 0]
    #[arg(long, value_name = "N|all")]
    max_moves: Vec<String>,
    #[command(flatten)]
    pub reading: ReadingArgs,
    #[command(flatten)]
    pub follow: Follow,
}

impl Sweep {
    /// What the options say, apart from the study file.
    pub fn grid(&self) -> InputResult<Grid> {
        let mut grid = Grid::default();
        (grid.name, grid.figures) = (self.name.clone(), self.follow.report.figure.clone());
        for (key, lists) in [
            (Key::Network, &self.network),
            (Key::Demands, &self.demands),
            (Key::Recipe, &self.recipe),
            (Key::RecipeSeed, &self.recipe_seed),
            (Key::Rules, &self.rules),
            (Key::Equipment, &self.equipment),
            (Key::Algorithm, &self.algorithm),
            (Key::Time, &self.time),
            (Key::Iterations, &self.iterations),
            (Key::Seed, &self.seed),
            (Key::Threads, &self.threads),
            (Key::MaxMoves, &self.max_moves),
        ] {
            lists.iter().try_for_each(|list| grid.add(key.clone(), list))?;
        }
        let keys: [fn(String) -> Key; 3] = [Key::RecipeParam, Key::Rule, Key::Param];
        for (key, lists) in keys.into_iter().zip([&self.recipe_param, &self.set, &self.param]) {
            lists.iter().try_for_each(|(name, list)| grid.add(key(name.clone()), list))?;
        }
        Ok(grid)
    }
}

/// What becomes of runs once they are queued.
#[derive(Args)]
pub struct Follow {
    /// Where the runs are made [default: where the study last ran, or local]
    #[arg(long, value_enum)]
    pub backend: Option<Backend>,
    /// Leave the runs to background workers, and print the study's name
    #[arg(long, conflicts_with_all = ["out", "runs", "format"])]
    pub detach: bool,
    #[command(flatten)]
    pub report: Report,
}

#[derive(Args)]
pub struct Report {
    /// Add a column for one of the plans' totals, such as wavelengths or mean_hops. CSV and JSON have them all
    #[arg(long, value_name = "NAME", value_delimiter = ',')]
    pub figure: Vec<String>,
    /// Give each run a row of its own
    #[arg(long)]
    pub runs: bool,
    /// Also write the table to this file, as CSV
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    #[arg(long, value_enum, default_value_t, conflicts_with = "json")]
    format: Format,
    #[command(flatten)]
    output: Output,
}

impl Report {
    pub fn format(&self) -> Format {
        if self.output.json { Format::Json } else { self.format }
    }
}
