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
    /// Of each row, its name in lower case and where it leads.
    rows: Vec<(String, Destination)>,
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
        let (mut table, listing) = (Table::new(["Name", "Keys", "What it is or does"]), &state.listing);
        self.rows.clear();
        let mut add = |name: &str, keys: &str, about: &str, destination| {
            table.push([name, keys, about].map(Figure::text));
            self.rows.push((name.to_lowercase(), destination));
        };
        for (binding, keys) in state.keymap.available(state.tab) {
            add(binding.name, &keys.join(" "), binding.help, Destination::Action(binding.action));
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
        self.grid = Grid::new(Rows::new(table));
        self.choose_best();
    }

    /// The shortest name that starts with what was typed wins, then the shortest that has it, then a match in the help.
    fn choose_best(&mut self) {
        let typed = self.input.value().trim().to_lowercase();
        self.grid.set_filter(&typed);
        let named = self.rows.iter().enumerate().filter(|(_, (name, _))| !typed.is_empty() && name.contains(&typed));
        match named.min_by_key(|(_, (name, _))| (!name.starts_with(&typed), name.len())) {
            Some((row, _)) => self.grid.select(row),
            None => self.grid.go(Motion::Top),
        }
    }

    pub fn press(&mut self, key: KeyEvent) {
        match key.code {
            KeyCode::Up | KeyCode::BackTab => self.grid.go(Motion::Up),
            KeyCode::Down | KeyCode::Tab => self.grid.go(Motion::Down),
            _ => {
                self.input.handle_event(&Event::Key(key));
                self.choose_best();
            }
        }
    }

    pub fn chosen(&self) -> Option<Destination> {
        Some(self.rows[self.grid.selected()?].1.clone())
    }
}
