//! What a form may know of the console.

use super::builder::Values;
use crate::config::Config;
use crate::console::listing::Listing;
use crate::console::screens::catalogue::CatalogueScreen;
use crate::store::{Revision, Run};

pub struct Context<'a> {
    pub config: &'a Config,
    pub listing: &'a Listing,
    pub catalogue: &'a CatalogueScreen,
    /// The catalogue's file, if a command would have to name it.
    pub db: Option<String>,
    pub last: &'a LastChoices,
}

/// What forms open with, until the console is closed.
#[derive(Default)]
pub struct LastChoices {
    /// What was changed in the last run form.
    pub run: Values,
    /// The equipment list that was last chosen in any form, or the choice of none.
    pub equipment: Option<String>,
}

impl Context<'_> {
    /// What names a revision today. A bare name is the latest.
    pub fn reference(&self, revision: &Revision) -> String {
        let is_latest = self.listing.entry_of(revision).is_some_and(|entry| entry.revision == *revision);
        if is_latest { revision.name.clone() } else { format!("{}@{}", revision.name, revision.number) }
    }

    /// What names a revision today, unless its entry has been deleted.
    pub fn live_reference(&self, revision: &Revision) -> Option<String> {
        self.listing.entry_of(revision).map(|_| self.reference(revision))
    }

    /// What names a run's equipment list today, unless that has been deleted.
    pub fn equipment_of(&self, run: &Run) -> Option<String> {
        self.live_reference(run.equipment.as_ref()?)
    }
}
