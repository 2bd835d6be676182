//! What a form may know of the console, and the shell commands that do what forms do.

use super::builder::Values;
use crate::config::{Config, command};
use crate::console::message::Listing;
use crate::console::screens::catalogue::CatalogueScreen;
use crate::solve::Settings;
use crate::store::{BaseRun, Revision, Run};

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

    /// The same, unless its entry has been deleted, and so has no name left.
    pub fn live_reference(&self, revision: &Revision) -> Option<String> {
        self.listing.entry_of(revision).map(|_| self.reference(revision))
    }

    /// The shell command that makes a run again.
    pub fn command_of(&self, run: &Run) -> String {
        if let Some(series) = super::series::command_of(run, self) {
            return series;
        }
        let named = self.live_reference(&run.network).zip(self.live_reference(&run.demands));
        let Some((network, demands)) = named.filter(|_| run.look_ahead.is_none()) else {
            let db = self.db.iter().filter_map(|db| Some(format!(" --db {}", shlex::try_quote(db).ok()?)));
            return format!("waveloom rerun {}{}", run.id.0, db.collect::<String>());
        };
        let inputs = [("network".into(), network), ("demands".into(), demands)].into_iter();
        let inputs = inputs.chain(run.base.into_iter().flat_map(BaseRun::options)).collect();
        self.command("solve", inputs, self.equipment_of(run).as_deref(), &run.settings)
    }

    /// What names a run's equipment list today, unless that has been deleted.
    pub fn equipment_of(&self, run: &Run) -> Option<String> {
        self.live_reference(run.equipment.as_ref()?)
    }

    /// The shell command for a run on these inputs.
    pub fn command(
        &self,
        verb: &str,
        mut inputs: Vec<(String, String)>,
        equipment: Option<&str>,
        settings: &Settings,
    ) -> String {
        // What an earlier revision holds is not at hand, and so the command spells it out.
        let equipment = equipment.filter(|_| settings.rules.model.assigns_slots());
        let list =
            equipment.map(|name| self.listing.price_list(name).and_then(|it| it.complete().ok()).unwrap_or_default());
        inputs.extend(equipment.map(|name| ("equipment".into(), name.into())));
        let plain = inputs
            .into_iter()
            .map(|(option, value)| if option == "base" { (option, value.replace('#', "")) } else { (option, value) });
        command::planning(
            verb,
            plain.chain(self.db.clone().map(|db| ("db".into(), db))).collect(),
            list.as_ref(),
            settings,
            self.config,
        )
    }

    /// The shell command for a study.
    pub fn sweep_command(&self, file: Option<&str>, options: Vec<(String, String)>) -> Option<String> {
        let options = options.into_iter().chain(self.db.clone().map(|db| ("db".into(), db)));
        // Joined by =, a value that starts with a dash is not taken for an option.
        let words = options.flat_map(|(name, value)| match value.starts_with('-') {
            true => vec![format!("--{name}={value}")],
            false => vec![format!("--{name}"), value],
        });
        let words: Vec<String> = file.map(str::to_owned).into_iter().chain(words).collect();
        Some(format!("waveloom sweep {}", shlex::try_join(words.iter().map(String::as_str)).ok()?))
    }
}
