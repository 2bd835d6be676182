//! Where a study's runs are made.

use anyhow::Result;

use super::slurm::Cluster;
use super::study::{self, Missing, Queued};
use crate::catalog::Catalog;
use crate::formats::config::Config;

#[derive(Debug, Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Backend {
    /// Workers on this machine
    #[default]
    Local,
    /// Job arrays, as [slurm] in the config describes them
    Slurm,
}

impl Backend {
    /// Whoever calls this moves the local queue on afterwards.
    pub fn enqueue(self, catalog: &Catalog, config: &Config, missing: Missing) -> Result<Queued> {
        match self {
            Self::Local => study::enqueue(catalog, missing),
            Self::Slurm => Cluster::reach(catalog, config)?.submit(catalog, missing),
        }
    }
}
