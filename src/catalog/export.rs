//! How what is stored gets out as files.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::{Catalog, Entry, Kind};
use crate::formats::{check_spares, write_atomically, write_demands, write_links, write_nodes};

impl Catalog {
    /// Writes an entry in its clean CSV form: a network's links to `file`, and its nodes beside it.
    pub fn export(&self, entry: &Entry, file: &Path) -> Result<Vec<PathBuf>> {
        check_spares(file, [self.path()])?;
        let mut written = vec![std::path::absolute(file)?];
        if entry.kind == Kind::Demands {
            let demands = self.demands(entry.revision.id)?;
            write_atomically(file, |out| write_demands(&demands, out))?;
            return Ok(written);
        }
        let network = self.network(entry.revision.id)?;
        write_atomically(file, |out| write_links(&network, out))?;
        written.push(written[0].with_extension("nodes.csv"));
        write_atomically(&written[1], |out| write_nodes(&network, out))?;
        Ok(written)
    }
}
