//! The demands that an edit of their network would leave without an end or a route.

use anyhow::Result;

use super::{Catalog, Edit, Entry, Kind};
use crate::domain::text::{counted, some_of};
use crate::domain::{DemandRow, Network};

fn fits(row: &DemandRow, network: &Network) -> bool {
    [&row.source, &row.target].iter().all(|end| network.find_node(end).is_some())
        && (row.route.is_empty() || network.route(&row.route).is_ok())
}

impl Catalog {
    /// A sentence on the demands that fit a network now and would not after the edit, if there are any.
    pub fn orphaned_by(&self, entry: &Entry, edit: &Edit) -> Result<Option<String>> {
        let latest = || self.network(self.entry(Kind::Network, entry.name())?.revision.id);
        // Demand sets can be huge, and are read only for an edit that takes something away.
        let (after, lack) = match edit {
            Edit::Node(swap) if swap.old.is_some() && swap.old.as_ref() != swap.new.as_ref().map(|new| &new.name) => {
                (latest()?.with_node(swap)?, "a node")
            }
            Edit::Link(swap) if swap.old.is_some() => (latest()?.with_link(swap)?, "a link of their pinned route"),
            _ => return Ok(None),
        };
        let (before, mut counts) = (latest()?, Vec::new());
        let ends = |network: &Network| Vec::from_iter(network.links().iter().map(|link| network.named(link).ends));
        if matches!(edit, Edit::Link(_)) && ends(&before) == ends(&after) {
            return Ok(None);
        }
        for set in self.entries(Kind::Demands)?.iter().filter(|set| set.network.as_deref() == Some(entry.name())) {
            let demands = self.demands(set.revision.id)?;
            let count = demands.rows().iter().filter(|row| !fits(row, &after) && fits(row, &before)).count();
            counts.extend((count > 0).then(|| format!("{} of {}", counted(count, "demand"), set.name())));
        }
        Ok((!counts.is_empty()).then(|| {
            format!(
                "This leaves demands without {lack}, and their sets cannot be planned on it until they are edited: {}.",
                some_of(&counts, 6)
            )
        }))
    }
}
