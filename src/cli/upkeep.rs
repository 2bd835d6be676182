//! The commands that look after an installation.

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::Subcommand;

use super::Shell;
use crate::formats::config;

#[derive(Subcommand)]
pub enum Upkeep {
    /// Print the built-in config.toml
    Config,
}

impl Upkeep {
    /// The others must work even when the config file is broken.
    pub fn reads_config(&self) -> bool {
        !matches!(self, Self::Config)
    }

    pub fn run(self, _: &Shell, out: &mut dyn Write) -> Result<ExitCode> {
        match self {
            Self::Config => out.write_all(config::BUILT_IN.as_bytes())?,
        }
        Ok(ExitCode::SUCCESS)
    }
}
