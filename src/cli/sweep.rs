//! The commands on studies.

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use clap::Subcommand;

use super::Shell;

#[derive(Subcommand)]
pub enum Studies {}

impl Studies {
    pub fn run(self, _: &Shell, _: &mut dyn Write) -> Result<ExitCode> {
        match self {}
    }
}
