//! All that the console knows.

use std::path::Path;

use super::action::Tab;
use super::forms::{self, LastChoices};
use super::keymap::Keymap;
use super::listing::Listing;
use super::message::Watch;
use super::overlay::Overlay;
use super::screens::Screen;
use super::screens::catalogue::CatalogueScreen;
use super::screens::compare::CompareScreen;
use super::screens::plans::PlansScreen;
use super::screens::runs::RunsScreen;
use super::screens::studies::StudiesScreen;
use super::theme::Theme;
use crate::config::Config;
use crate::domain::InputResult;
use crate::store::studies::Study;
use crate::store::{Run, RunId};

/// A line in place of the bottom bar, until the next key.
pub struct StatusLine {
    pub text: String,
    pub is_error: bool,
}

pub struct State {
    pub config: Config,
    pub theme: Theme,
    pub keymap: Keymap,
    /// The catalogue, if a command would have to name it.
    db: Option<String>,
    pub listing: Listing,
    /// The Unix time of the event in hand.
    pub now: i64,
    pub tab: Tab,
    /// Where Esc leads after a jump.
    pub came_from: Vec<Tab>,
    pub catalogue: CatalogueScreen,
    pub runs: RunsScreen,
    pub plans: PlansScreen,
    pub compare: CompareScreen,
    pub studies: StudiesScreen,
    /// The marked runs, in the order of marking.
    pub marks: Vec<RunId>,
    pub log_time: bool,
    /// Whether the pane that has the focus fills the screen.
    pub zoomed: bool,
    pub overlay: Option<Overlay>,
    pub status_line: Option<StatusLine>,
    pub last_choices: LastChoices,
    /// What the backend was last told to watch.
    pub watch: Watch,
}

impl State {
    pub fn new(theme: Theme, catalogue: &Path, config: Config) -> InputResult<Self> {
        let is_usual = config.catalogue().is_ok_and(|usual| usual.canonicalize().is_ok_and(|usual| usual == catalogue));
        Ok(Self {
            keymap: Keymap::new(&config.keys)?,
            db: (!is_usual).then(|| catalogue.display().to_string()),
            config,
            theme,
            listing: Listing::default(),
            now: 0,
            tab: Tab::Catalogue,
            came_from: Vec::new(),
            catalogue: CatalogueScreen::default(),
            runs: RunsScreen::default(),
            plans: PlansScreen::default(),
            compare: CompareScreen::default(),
            studies: StudiesScreen::default(),
            marks: Vec::new(),
            log_time: false,
            zoomed: false,
            overlay: None,
            status_line: None,
            last_choices: LastChoices::default(),
            watch: Watch::Nothing,
        })
    }

    pub fn for_forms(&self) -> forms::Context<'_> {
        let Self { config, listing, catalogue, db, last_choices, .. } = self;
        forms::Context { config, listing, catalogue, db: db.clone(), last: last_choices }
    }

    pub fn screen(&mut self) -> &mut dyn Screen {
        match self.tab {
            Tab::Catalogue => &mut self.catalogue,
            Tab::Runs => &mut self.runs,
            Tab::Plans => &mut self.plans,
            Tab::Compare => &mut self.compare,
            Tab::Studies => &mut self.studies,
        }
    }

    pub fn screen_of(&self, tab: Tab) -> &dyn Screen {
        match tab {
            Tab::Catalogue => &self.catalogue,
            Tab::Runs => &self.runs,
            Tab::Plans => &self.plans,
            Tab::Compare => &self.compare,
            Tab::Studies => &self.studies,
        }
    }

    /// The run under the cursor, on the screens that list runs.
    pub fn selected_run(&self) -> Option<&Run> {
        let list = match self.tab {
            Tab::Runs => &self.runs.list.grid,
            Tab::Plans => &self.plans.list,
            Tab::Studies => self.studies.rows(self.selected_study()?)?,
            Tab::Catalogue | Tab::Compare => return None,
        };
        self.listing.run(list.selected_run()?)
    }

    pub fn selected_study(&self) -> Option<&Study> {
        match self.tab {
            Tab::Studies => self.listing.studies.get(self.studies.list.selected()?),
            Tab::Runs => self.runs.selected_study(&self.listing),
            Tab::Catalogue | Tab::Plans | Tab::Compare => None,
        }
    }

    pub fn wanted(&self) -> Watch {
        if let Some(Overlay::Form(form)) = &self.overlay
            && let Some(query) = form.file_query()
        {
            return Watch::Files(query.into());
        }
        // The palette finds the panes of the selected run's plan too.
        if let (Some(Overlay::Palette(_)), Some(run)) =
            (&self.overlay, self.selected_run().filter(|run| run.plan.is_some()))
        {
            return Watch::Plan(run.id);
        }
        match self.tab {
            Tab::Catalogue => self
                .catalogue
                .selected(&self.listing)
                .map(|entry| Watch::Entry(entry.clone().into(), self.listing.network_of(entry))),
            Tab::Runs => Some(Watch::Traces(self.runs.charted(&self.marks, &self.listing))),
            Tab::Plans => self.plans.list.selected_run().map(Watch::Plan),
            Tab::Studies => self.selected_study().map(|study| Watch::Study(study.id)),
            Tab::Compare => (self.compare.plans.len() > 1).then(|| Watch::Comparison {
                plans: self.compare.plans.clone(),
                only_differences: self.compare.only_differences,
            }),
        }
        .unwrap_or_default()
    }

    pub fn jump(&mut self, tab: Tab) {
        if tab != self.tab {
            self.came_from.retain(|&earlier| earlier != tab);
            self.came_from.push(std::mem::replace(&mut self.tab, tab));
        }
    }

    /// Goes to a run's row on the Runs screen.
    pub fn show_run(&mut self, id: RunId) {
        self.jump(Tab::Runs);
        self.runs.list.refresh(&self.listing, self.now);
        self.runs.list.grid.select_run(id);
    }

    pub fn show_status(&mut self, text: impl Into<String>) {
        self.status_line = Some(StatusLine { text: text.into(), is_error: false });
    }

    pub fn show_error(&mut self, text: impl Into<String>) {
        self.status_line = Some(StatusLine { text: text.into(), is_error: true });
    }
}
