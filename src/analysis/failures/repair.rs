//! The input of a repair: the network without what has failed, and the demands as it can still have them.

use super::Outage;
use crate::domain::text::{counted, some_of};
use crate::domain::{Demand, DemandSet, InputResult, Network, Problem, Protection};
use crate::routing::{Metric, Router};

pub struct Damaged {
    /// A failed node stays, without its links, so that its own demands show as unserved.
    pub network: Network,
    /// The demands, if any had to give up a pin or a backup.
    pub demands: Option<DemandSet>,
    /// What was given up.
    pub notes: Vec<String>,
}

impl Damaged {
    /// A demand that cannot keep its pin, or has no two disjoint chains left within its limits, is better carried without than cut off.
    pub fn of(problem: &Problem, outage: &Outage) -> InputResult<Self> {
        let whole = problem.network();
        let standing = whole.link_indices().filter(|link| !outage.links.contains(link));
        let network =
            Network::from_parts(whole.nodes().to_vec(), standing.map(|it| whole.named(&whole[it])).collect())?;

        let mut rows = problem.demand_set().rows().to_vec();
        let (mut unpinned, mut unprotected) = (Vec::new(), Vec::new());
        for row in rows.iter_mut().filter(|row| network.route(&row.route).is_err()) {
            row.route.clear();
            unpinned.push(row.id.clone());
        }
        let damaged =
            Problem::new(network.clone().into(), DemandSet::from_rows(rows.clone())?.into(), problem.rules().clone())?;
        let router = Router::new(&damaged, Metric::Kilometres);
        let is_exposed = |demand: &Demand| {
            demand.is_protected() && router.disjoint_chains(demand).is_err() && router.chain(demand).is_ok()
        };
        for row in &mut rows {
            if damaged.parts_of(row).any(|part| is_exposed(&damaged[part])) {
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
