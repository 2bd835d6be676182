//! The palette, which finds actions, panes, entries, studies and named runs by their names.

use crossterm::event::{Event, KeyCode, KeyEvent};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::action::{Action, Motion, Tab};
use super::state::State;
use super::widgets::grid::{Grid, Rows};
use crate::audit::Figure;
use crate::report::Table;
use crate::store::{Entry, Kind, RunId};

#[derive(Clone)]
pub enum Destination {
    Action(Action),
    Pane(Tab, String),
    Entry(Box<Entry>),
    Run(RunId),
    Study(String),
}

#[derive(Default)]
pub struct Palette {
    pub input: Input,
    pub grid: Grid,
    /// Everything that can be found: its name, key and description, and where it goes.
    known: Vec<([String; 3], Destination)>,
    /// The places in `known` of the grid's rows.
    found: Vec<usize>,
}

impl Palette {
    /// The plans' screen turns to the selected run, so that the panes on offer are those of its plan.
    pub fn open(state: &mut State) -> Self {
        if let Some(id) = state.selected_run().map(|run| run.id).filter(|_| state.tab != Tab::Plans) {
            state.plans.list.select_run(id);
        }
        let mut palette = Self::default();
        palette.fill(state);
        palette
    }

    pub fn fill(&mut self, state: &State) {
        let listing = &state.listing;
        self.known.clear();
        let mut add = |name: &str, keys: &str, about: &str, destination| {
            self.known.push(([name, keys, about].map(str::to_owned), destination));
        };
        for (binding, keys) in state.keymap.available(state.tab) {
            add(
                binding.name,
                keys.first().map_or("", String::as_str),
                binding.help,
                Destination::Action(binding.action),
            );
        }
        let mut tabs = Tab::ALL;
        tabs.sort_by_key(|&tab| (tab != state.tab, tab != Tab::Plans));
        for tab in tabs {
            for pane in state.screen_of(tab).panes() {
                add(&pane, "", &format!("A pane of {tab:?}"), Destination::Pane(tab, pane.clone()));
            }
        }
        for entry in Kind::ALL.into_iter().flat_map(|kind| listing.entries(kind)) {
            add(
                entry.name(),
                "",
                &format!("The {}: {}", entry.kind, entry.size),
                Destination::Entry(entry.clone().into()),
            );
        }
        for study in &listing.studies {
            add(&study.name, "", &format!("The study: {}", study.tally), Destination::Study(study.name.clone()));
        }
        for (run, name) in listing.runs.iter().filter_map(|run| Some((run, run.name.as_ref()?))) {
            add(name, "", &format!("Run {}, on {}", run.id, run.demands), Destination::Run(run.id));
        }
        self.find();
    }

    /// Lists the actions, until something is typed. Then names that start with that come first, the shortest ahead, then
    /// names that have it, and then whatever has all its words.
    fn find(&mut self) {
        let typed = self.input.value().trim().to_lowercase();
        let rank = |(place, (texts, destination)): (usize, &([String; 3], Destination))| {
            let (name, all) = (texts[0].to_lowercase(), texts.join(" ").to_lowercase());
            let rank = match name.find(&typed) {
                _ if typed.is_empty() => matches!(destination, Destination::Action(_)).then_some((0, 0))?,
                Some(at) => (at.min(1), name.len()),
                None => typed.split_whitespace().all(|word| all.contains(word)).then_some((2, 0))?,
            };
            Some((rank, place))
        };
        let mut ranked: Vec<_> = self.known.iter().enumerate().filter_map(rank).collect();
        ranked.sort_unstable();
        self.found = ranked.into_iter().map(|(_, place)| place).collect();
        let mut table = Table::new(["Name", "Key", "What it is or does"]);
        self.found.iter().for_each(|&place| table.push(self.known[place].0.iter().map(Figure::text)));
        self.grid = Grid::new(Rows::new(table));
    }

    pub fn press(&mut self, key: KeyEvent) {
        match key.code {
            KeyCode::Up | KeyCode::BackTab => self.grid.go(Motion::Up),
            KeyCode::Down | KeyCode::Tab => self.grid.go(Motion::Down),
            _ => {
                self.input.handle_event(&Event::Key(key));
                self.find();
            }
        }
    }

    pub fn chosen(&self) -> Option<Destination> {
        Some(self.known[self.found[self.grid.selected()?]].1.clone())
    }
}
