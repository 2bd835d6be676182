//! Hands a study's missing runs to a back end.

use anyhow::Result;

use super::slurm::Cluster;
use super::study::{self, Missing, Queued};
use crate::catalog::Catalog;
use crate::catalog::studies::Backend;
use crate::formats::config::Config;

/// With no back end named, a study stays with the one that it had. The caller moves the local queue on afterwards.
pub fn launch(catalog: &Catalog, config: &Config, missing: Missing, named: Option<Backend>) -> Result<Queued> {
    let name = missing.study();
    let earlier = catalog.studies()?.into_iter().find(|study| study.name == name);
    match named.or(earlier.map(|study| study.backend)).unwrap_or_default() {
        Backend::Local => study::enqueue(catalog, missing, Backend::Local),
        Backend::Slurm => Cluster::reach(catalog, config)?.submit(catalog, missing),
    }
}
