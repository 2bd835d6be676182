//! The input of a repair: the network without what has failed, and the demands as it can still have them.

use std::collections::BTreeSet;

use super::Outage;
use super::splits::parted_by;
use crate::domain::text::{counted, some_of};
use crate::domain::{DemandSet, InputResult, Network, Problem, Protection, Risks};

pub struct Damaged {
    /// A failed node stays, without its links, so that its own demands show as unserved.
    pub network: Network,
    /// The demands, if any had to give up a pin or a backup.
    pub demands: Option<DemandSet>,
    /// What was given up.
    pub notes: Vec<String>,
}

impl Damaged {
    /// A demand that cannot keep its pin, or has no two disjoint routes left, is better carried without than cut off.
    pub fn of(problem: &Problem, outage: &Outage) -> InputResult<Self> {
        let whole = problem.network();
        let standing = whole.link_indices().filter(|link| !outage.links.contains(link));
        let network =
            Network::from_parts(whole.nodes().to_vec(), standing.map(|it| whole.named(&whole[it])).collect())?;

        let mut rows = problem.demand_set().rows().to_vec();
        let ends = rows.iter().map(|row| Ok([network.node(&row.source)?, network.node(&row.target)?]));
        let ends = ends.collect::<InputResult<Vec<_>>>()?;
        let parted = parted_by(&network, &Risks::new(&network, problem.rules().disjoint), &ends);
        let exposed: BTreeSet<usize> = parted.into_iter().flat_map(|(_, places)| places).collect();
        let (mut unpinned, mut unprotected) = (Vec::new(), Vec::new());
        for (place, row) in rows.iter_mut().enumerate() {
            if network.route(&row.route).is_err() {
                row.route.clear();
                unpinned.push(row.id.clone());
            }
            if exposed.contains(&place) && !row.protection.is_none() {
                row.protection = Protection::None;
                unprotected.push(row.id.clone());
            }
        }
        let given_up =
            [(unpinned, "a pin, which is cut"), (unprotected, "a backup, as no two disjoint routes are left")];
        let note = |(ids, what): (Vec<String>, &str)| {
            let (demands, which) = (counted(ids.len(), "demand"), some_of(&ids, 3));
            (!ids.is_empty()).then(|| format!("the repair carries {demands} without {what}: {which}"))
        };
        let notes: Vec<String> = given_up.into_iter().filter_map(note).collect();
        let demands = (!notes.is_empty()).then(|| DemandSet::from_rows(rows)).transpose()?;
        Ok(Self { network, demands, notes })
    }
}
