//! The commands by which the program starts processes of its own. They read no config, and are not for users.

use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use clap::{Args, Subcommand};
use signal_hook::consts::SIGTERM;

use super::follow::interrupt_flag;
use super::session::{NO_VALID_PLAN, Shell};
use crate::runs::{Job, Pool, slurm};
use crate::store::RunId;

#[derive(Subcommand)]
pub enum Background {
    /// Work on one run that the queue has handed out
    #[command(hide = true)]
    Worker {
        run: RunId,
        #[command(flatten)]
        pool: PoolArgs,
    },
    /// Move the queue on when a worker dies
    #[command(hide = true)]
    WatchQueue(PoolArgs),
    /// Follow the tasks of one submission to Slurm
    #[command(hide = true)]
    Collect {
        submission: u32,
        #[command(flatten)]
        pool: PoolArgs,
    },
    /// Solve one job file, as a task of a Slurm job array
    #[command(hide = true)]
    Task { folder: PathBuf, number: u32 },
}

#[derive(Args)]
pub struct PoolArgs {
    workers: usize,
    checkpoint_seconds: f64,
}

impl PoolArgs {
    fn pool(self) -> Pool {
        Pool { workers: self.workers, checkpoint_seconds: self.checkpoint_seconds }
    }
}

impl Background {
    pub fn run(self, shell: &Shell) -> Result<ExitCode> {
        match self {
            Self::Worker { run: id, pool } => {
                let (interrupt, pool, started) = (&*interrupt_flag()?, pool.pool(), shell.started);
                Job { catalog: shell.catalog()?, id, pool, problem: None, started, interrupt }.work()?;
            }
            Self::WatchQueue(pool) => pool.pool().watch(shell.catalog()?)?,
            Self::Collect { submission, pool } => slurm::collect(shell.catalog()?, pool.pool(), submission)?,
            Self::Task { folder, number } => {
                // Slurm may send it more than once, and sends SIGKILL when its patience ends.
                let signalled = Arc::new(AtomicBool::new(false));
                signal_hook::flag::register(SIGTERM, signalled.clone())?;
                if !slurm::work(&folder, number, shell.started, &signalled)? {
                    return Ok(NO_VALID_PLAN.into());
                }
            }
        }
        Ok(ExitCode::SUCCESS)
    }
}
