//! The options of commands.

use std::path::PathBuf;

use clap::{Args, ValueEnum};

use super::reading::{ReadingArgs, TableArgs};
use crate::domain::{MaxMoves, Percent};

#[derive(Clone, Copy, Default, PartialEq, ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Markdown,
    Csv,
    Json,
}

#[derive(Args)]
#[command(mut_arg("out", |out| out.hide(true)), mut_arg("start_from", |start| start.hide(true)))]
#[command(mut_arg("demands", |first| first.help("The first forecast, or all with commas: files, or names of stored demand sets")))]
#[command(mut_arg("time", |time| time.help("Wall time for each period")))]
#[command(mut_arg("max_moves", |most| most.help("How many live requests may change their chain in each period [default: 0]")))]
pub struct Series {
    #[command(flatten)]
    pub first: Solve,
    /// The later forecasts, in turn: files, or names of stored demand sets
    #[arg(value_name = "LATER", conflicts_with = "growth")]
    pub later: Vec<String>,
    /// Make the later forecasts by this growth per period
    #[arg(long, value_name = "PERCENT", requires = "periods", allow_negative_numbers = true)]
    pub growth: Option<f64>,
    /// How many periods of growth follow the first
    #[arg(long, value_name = "K", requires = "growth")]
    pub periods: Option<u32>,
    /// Plan all periods together, for the least discounted spend; in the ports and equipment models
    #[arg(long)]
    pub look_ahead: bool,
    /// The rate by which each later period's spend is discounted [default: 10]
    #[arg(long, value_name = "PERCENT", requires = "look_ahead", allow_negative_numbers = true)]
    pub discount: Option<Percent>,
    /// How far all prices fall in each period [default: 0]
    #[arg(long, value_name = "PERCENT", requires = "look_ahead", allow_negative_numbers = true)]
    pub price_fall: Option<Percent>,
}

#[derive(Args)]
pub struct Adopt {
    /// CSV or Excel with the columns id,route,wavelength, or id,route,mode,regenerators and slots or thz
    pub lightpaths: PathBuf,
    /// CSV or Excel with the columns id,source,target,rate,count,lightpaths,backup
    pub services: PathBuf,
    /// A file, or the name of a stored network
    #[arg(long, value_name = "N")]
    pub network: String,
    /// A rules file, or the name of a preset [default: that of the config]
    #[arg(long, value_name = "R")]
    pub rules: Option<String>,
    /// The equipment list that has their modes: a file, or the name of a stored one
    #[arg(long, value_name = "LIST")]
    pub equipment: Option<String>,
    /// Change a rule
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value)]
    pub set: Vec<(String, String)>,
    /// The name of the demand set that the services become [default: from the file]
    #[arg(long)]
    pub name: Option<String>,
    #[command(flatten)]
    pub tables: TableArgs,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args, Clone, Copy)]
pub struct Output {
    /// Print JSON
    #[arg(long)]
    pub json: bool,
}

#[derive(Args)]
pub struct Solve {
    /// A file, or the name of a stored network [default: that of the base, or of the demands]
    #[arg(long, value_name = "N")]
    pub network: Option<String>,
    /// A file, or the name of a stored demand set
    #[arg(long, value_name = "D")]
    pub demands: String,
    /// A rules file, or the name of a preset [default: those of the base, of the demands, or of the config]
    #[arg(long, value_name = "R")]
    pub rules: Option<String>,
    #[command(flatten)]
    pub options: RunOptions,
    #[command(flatten)]
    pub reading: ReadingArgs,
}

#[derive(Args)]
pub struct RunOptions {
    /// Plan in money, with this equipment list: a file, or the name of a stored one
    #[arg(long, value_name = "LIST")]
    pub equipment: Option<String>,
    /// Change a rule
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value)]
    pub set: Vec<(String, String)>,
    /// The algorithm; `waveloom algorithms` lists them
    #[arg(long, value_name = "A")]
    pub algorithm: Option<String>,
    /// Set a parameter of the algorithm
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value)]
    pub param: Vec<(String, String)>,
    /// Wall time for the whole solve
    #[arg(long, value_name = "SECONDS")]
    pub time: Option<f64>,
    /// The most iterations; without --time, there is then no time limit
    #[arg(long, value_name = "N")]
    pub iterations: Option<u64>,
    /// The seed of all random choices
    #[arg(long, value_name = "K")]
    pub seed: Option<u64>,
    /// The most threads to use
    #[arg(long, value_name = "T")]
    pub threads: Option<usize>,
    /// Build on this plan: a plan file, or the number or name of a stored one
    #[arg(long, value_name = "PLAN")]
    pub base: Option<String>,
    /// How many of the base's live requests may change their chain [default: 0]
    #[arg(long, value_name = "N|all")]
    pub max_moves: Option<MaxMoves>,
    /// End no worse than this stored plan of the same input and base. Unless moves are limited, go on from it
    #[arg(long, value_name = "PLAN")]
    pub start_from: Option<String>,
    /// Also write the plan to this file
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    /// Queue the run for a background worker, and print its number
    #[arg(long)]
    pub detach: bool,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Verify {
    /// A plan file, or the number or name of a stored plan
    pub plan: String,
    /// Judge a plan file on this network, not on its own
    #[arg(long, value_name = "N")]
    pub network: Option<String>,
    /// Judge a plan file on these demands, not on its own
    #[arg(long, value_name = "D")]
    pub demands: Option<String>,
    /// Judge a plan file by these rules, not by its own
    #[arg(long, value_name = "R")]
    pub rules: Option<String>,
    #[command(flatten)]
    pub reading: ReadingArgs,
    #[command(flatten)]
    pub output: Output,
}

#[derive(Args)]
pub struct Generate {
    /// `waveloom recipes` lists them
    pub recipe: String,
    /// A file, or the name of a stored network
    #[arg(long, value_name = "N")]
    pub network: String,
    /// Set a parameter of the recipe
    #[arg(long, value_name = "KEY=VALUE", value_parser = key_value)]
    pub param: Vec<(String, String)>,
    /// The seed of all random choices
    #[arg(long, value_name = "K", default_value_t = 1)]
    pub seed: u64,
    /// The name of the demand set [default: NETWORK/RECIPE]
    #[arg(long)]
    pub name: Option<String>,
    /// Also write it to this file, as CSV
    #[arg(long, value_name = "FILE")]
    pub out: Option<PathBuf>,
    #[command(flatten)]
    pub tables: TableArgs,
    #[command(flatten)]
    pub output: Output,
}

pub fn key_value(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=')
        .map(|(key, value)| (key.trim().into(), value.into()))
        .ok_or("write KEY=VALUE, as in max_hops=2")
}
