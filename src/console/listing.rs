//! What the catalogue holds, as the backend last read it.

use std::collections::HashSet;
use std::sync::Arc;

use crate::domain::PriceList;
use crate::store::studies::{Study, StudyId};
use crate::store::{Entry, Kind, Revision, RevisionId, Run, RunId};
use crate::studies::Distinctions;

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Listing {
    pub networks: Vec<Entry>,
    pub demands: Vec<Entry>,
    pub equipment: Vec<Entry>,
    /// What each of `equipment` holds, which run forms need.
    pub price_lists: Vec<PriceList>,
    /// Newest first.
    pub runs: Vec<Run>,
    /// Newest first.
    pub studies: Vec<Study>,
    pub distinctions: Arc<Distinctions>,
    /// The revisions whose entries have changed since.
    pub outdated: HashSet<RevisionId>,
}

impl Listing {
    pub fn network_of(&self, demands: &Entry) -> Option<RevisionId> {
        let network = self.networks.iter().find(|network| Some(network.name()) == demands.network.as_deref())?;
        Some(network.revision.id)
    }

    pub fn entries(&self, kind: Kind) -> &[Entry] {
        match kind {
            Kind::Network => &self.networks,
            Kind::Demands => &self.demands,
            Kind::Equipment => &self.equipment,
        }
    }

    pub fn price_list(&self, name: &str) -> Option<&PriceList> {
        self.price_lists.get(self.equipment.iter().position(|entry| entry.name() == name)?)
    }

    pub fn run(&self, id: RunId) -> Option<&Run> {
        self.runs.binary_search_by(|run| id.cmp(&run.id)).ok().map(|place| &self.runs[place])
    }

    pub fn study(&self, id: StudyId) -> Option<&Study> {
        self.studies.iter().find(|study| study.id == id)
    }

    /// The entry of a revision as it is now, unless it has been deleted.
    pub fn entry_of(&self, revision: &Revision) -> Option<&Entry> {
        Kind::ALL.into_iter().flat_map(|kind| self.entries(kind)).find(|entry| entry.revision.entry == revision.entry)
    }

    /// The entry of a revision, if it has changed since.
    pub fn successor(&self, revision: &Revision) -> Option<&Entry> {
        self.outdated.contains(&revision.id).then(|| self.entry_of(revision))?
    }

    /// A revision's name, with its number even if it is the first, once that is outdated.
    pub fn spell(&self, revision: &Revision) -> String {
        match self.outdated.contains(&revision.id) {
            true => format!("{}@{}", revision.name, revision.number),
            false => revision.to_string(),
        }
    }

    pub fn is_outdated(&self, run: &Run) -> bool {
        run.inputs().any(|input| self.outdated.contains(&input.id))
    }

    /// A run's state, and whether its input has changed since.
    pub fn state_of(&self, run: &Run) -> String {
        run.state() + if self.is_outdated(run) { ", outdated" } else { "" }
    }
}
