//! Forms. One holds only what the user has changed, so that every other field follows the choices it depends on.

mod catalogue;
mod draw;
mod run;

use std::collections::BTreeMap;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::message::Request;
use super::state::State;
use crate::catalog::{Entry, Run, RunId};
use crate::solve::{Param, Params};

/// What the user has changed, by field.
pub type Values = BTreeMap<String, String>;

pub enum Purpose {
    Run,
    Rerun(Box<Run>),
    Build(Box<Run>),
    Series(Box<Run>),
    Import,
    Adopt,
    Reserve,
    Generate,
    Rename(Box<Entry>),
    Export(RunId),
}

pub enum Verdict {
    Stay,
    Submit(Box<Request>),
}

#[derive(Debug, Default)]
struct Field {
    /// A part before a dot is its section.
    key: String,
    help: String,
    value: String,
    /// Empty for free text.
    choices: Vec<String>,
    fault: Option<String>,
}

/// Lays out a form's fields one by one, reading each as it goes.
struct Builder<'a> {
    values: &'a Values,
    fields: Vec<Field>,
}

impl Builder<'_> {
    fn text(&mut self, key: &str, default: impl ToString, help: &str) -> String {
        let value = self.values.get(key).cloned().unwrap_or_else(|| default.to_string());
        self.fields.push(Field { key: key.into(), help: help.into(), value: value.clone(), ..Field::default() });
        value.trim().into()
    }

    /// With no choices it is free text.
    fn choice<S: ToString>(
        &mut self,
        key: &str,
        default: impl ToString,
        choices: impl IntoIterator<Item = S>,
        help: &str,
    ) -> String {
        let choices: Vec<String> = choices.into_iter().map(|choice| choice.to_string()).collect();
        if choices.is_empty() {
            return self.text(key, default, help);
        }
        let wanted = [self.values.get(key).cloned(), Some(default.to_string())]
            .into_iter()
            .flatten()
            .find(|it| choices.contains(it));
        let value = wanted.unwrap_or_else(|| choices[0].clone());
        self.fields.push(Field { key: key.into(), help: help.into(), value: value.clone(), choices, fault: None });
        value
    }

    /// Replaces the help of the last field.
    fn explain(&mut self, help: impl ToString) {
        self.fields.last_mut().into_iter().for_each(|field| field.help = help.to_string());
    }

    /// Pins an error on the last field.
    fn check<T>(&mut self, outcome: Result<T, impl ToString>) -> Option<T> {
        outcome.map_err(|fault| self.fields.last_mut().map(|field| field.fault = Some(fault.to_string()))).ok()
    }

    /// `None` if the field is empty or at fault.
    fn optional<T: std::str::FromStr>(
        &mut self,
        key: &str,
        default: Option<impl ToString>,
        help: &str,
        example: &str,
    ) -> Option<T> {
        let text = self.text(key, default.map(|value| value.to_string()).unwrap_or_default(), help);
        (!text.is_empty())
            .then(|| self.check(text.parse().map_err(|_| format!("\"{text}\" is not valid; write {example}"))))
            .flatten()
    }

    fn params(&mut self, params: &[Param], defaults: &Params) -> Vec<(String, String)> {
        let read = |param: &Param| {
            let value =
                self.choice(&format!("Parameters.{}", param.name), defaults.get(param), param.choices(), param.help);
            self.check(param.parse(&value));
            (param.name.to_owned(), value)
        };
        params.iter().map(read).collect()
    }
}

pub struct Form {
    purpose: Purpose,
    values: Values,
    fields: Vec<Field>,
    /// `None` while something is at fault.
    request: Option<Request>,
    focus: usize,
    /// The focused text field, once it is being edited. Until then, typing replaces its value.
    editing: Option<Input>,
    /// From the backend.
    refusal: Option<String>,
    waiting: bool,
}

impl Form {
    /// The error says what the catalogue lacks.
    pub fn new(purpose: Purpose, state: &State) -> Result<Self, &'static str> {
        let values = match purpose {
            Purpose::Run
            | Purpose::Generate
            | Purpose::Adopt
            | Purpose::Reserve
            | Purpose::Build(_)
            | Purpose::Series(_)
                if state.listing.networks.is_empty() =>
            {
                return Err("There is no network yet. Press i to import one.");
            }
            Purpose::Run | Purpose::Build(_) if state.listing.demands.is_empty() => {
                return Err("There are no demands yet. Press i to import some, or a to generate them.");
            }
            Purpose::Run => run::starting_values(state),
            _ => Values::new(),
        };
        let mut form = Self {
            purpose,
            values,
            fields: Vec::new(),
            request: None,
            focus: 0,
            editing: None,
            refusal: None,
            waiting: false,
        };
        form.rebuild(state);
        Ok(form)
    }

    fn rebuild(&mut self, state: &State) {
        let builder = &mut Builder { values: &self.values, fields: Vec::new() };
        let request = match &self.purpose {
            Purpose::Run => run::new_run(builder, state),
            Purpose::Rerun(earlier) => run::rerun(builder, state, earlier),
            Purpose::Build(base) => run::build(builder, state, base, false),
            Purpose::Series(base) => run::build(builder, state, base, true),
            Purpose::Import => catalogue::import(builder, state),
            Purpose::Adopt => catalogue::adopt(builder, state),
            Purpose::Reserve => catalogue::reserve(builder, state),
            Purpose::Generate => catalogue::generate(builder, state),
            Purpose::Rename(entry) => Some(Request::Rename(
                (**entry).clone(),
                builder.text("name", entry.name(), "Plans made from it follow the new name."),
            )),
            Purpose::Export(id) => catalogue::file(
                builder,
                "file",
                &format!("plan-{}.json", id.0),
                "The plan file to write. One that is there is replaced.",
            )
            .map(|file| Request::Export(*id, file)),
        };
        self.fields = std::mem::take(&mut builder.fields);
        self.request = request.filter(|_| self.fields.iter().all(|field| field.fault.is_none()));
        self.focus = self.focus.min(self.fields.len() - 1);
    }

    fn title(&self) -> String {
        match &self.purpose {
            Purpose::Run => "New run".into(),
            Purpose::Rerun(run) => format!("Rerun {} on {}", run.id, run.demands),
            Purpose::Build(base) => format!("Build on {}, of {}", base.id, base.demands),
            Purpose::Series(base) => format!("Series on {}, of {}", base.id, base.demands),
            Purpose::Import => "Import".into(),
            Purpose::Adopt => "Import what is installed".into(),
            Purpose::Reserve => "Reserve wavelengths".into(),
            Purpose::Generate => "Generate demands".into(),
            Purpose::Rename(entry) => format!("Rename {}", entry.kind),
            Purpose::Export(id) => format!("Export plan {id}"),
        }
    }

    pub fn hints(&self) -> &'static [(&'static str, &'static str)] {
        match self.takes_text() {
            true => &[("enter", "go"), ("↑↓", "field"), ("type", "to change"), ("esc", "cancel")],
            false => &[("enter", "go"), ("↑↓", "field"), ("←→", "choose"), ("esc", "cancel")],
        }
    }

    pub fn takes_text(&self) -> bool {
        self.fields[self.focus].choices.is_empty()
    }

    pub fn is_waiting(&self) -> bool {
        self.waiting
    }

    pub fn refuse(&mut self, refusal: String) {
        (self.refusal, self.waiting) = (Some(refusal), false);
    }

    /// The next run form starts where this one ended.
    pub fn remember(&self, state: &mut State) {
        if let Some(Request::Start { demands, .. }) = &self.request {
            state.last_run = self.values.clone();
            state
                .listing
                .demands
                .iter()
                .filter(|entry| entry.name() == demands)
                .for_each(|entry| state.catalogue.select(entry));
        }
    }

    pub fn press(&mut self, key: KeyEvent, state: &State) -> Verdict {
        let count = self.fields.len();
        let focus = match key.code {
            _ if self.waiting => return Verdict::Stay,
            KeyCode::Enter => match self.request.clone() {
                Some(request) => {
                    (self.waiting, self.refusal) = (true, None);
                    return Verdict::Submit(request.into());
                }
                None => self.fields.iter().position(|field| field.fault.is_some()).unwrap_or(self.focus),
            },
            KeyCode::Down | KeyCode::Tab => (self.focus + 1) % count,
            KeyCode::Up | KeyCode::BackTab => (self.focus + count - 1) % count,
            KeyCode::PageDown => (self.focus + 10).min(count - 1),
            KeyCode::PageUp => self.focus.saturating_sub(10),
            _ => {
                let edited = if self.takes_text() { self.typed(key) } else { self.chosen(key) };
                edited.into_iter().for_each(|value| self.set(value, state));
                return Verdict::Stay;
            }
        };
        (self.focus, self.editing) = (focus, None);
        Verdict::Stay
    }

    fn typed(&mut self, key: KeyEvent) -> Option<String> {
        let replaces = matches!(key.code, KeyCode::Char(_))
            && !key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        let input = self.editing.get_or_insert_with(|| {
            if replaces { Input::default() } else { self.fields[self.focus].value.as_str().into() }
        });
        input.handle_event(&Event::Key(key)).map(|_| input.value().to_owned())
    }

    /// The arrows and Space step through the choices; a letter goes to the next one that starts with it.
    fn chosen(&self, key: KeyEvent) -> Option<String> {
        let Field { choices, value, .. } = &self.fields[self.focus];
        let mut onward =
            choices.iter().cycle().skip(choices.iter().position(|choice| choice == value)? + 1).take(choices.len());
        match key.code {
            KeyCode::Right | KeyCode::Char(' ') => onward.next(),
            KeyCode::Left => onward.nth(choices.len().saturating_sub(2)),
            KeyCode::Char(letter) => {
                onward.find(|choice| choice.to_lowercase().starts_with(letter.to_ascii_lowercase()))
            }
            _ => None,
        }
        .cloned()
    }

    fn set(&mut self, value: String, state: &State) {
        let key = self.fields[self.focus].key.clone();
        if value != self.fields[self.focus].value {
            run::forget_dependants(&key, &mut self.values);
        }
        self.values.insert(key.clone(), value);
        self.refusal = None;
        self.rebuild(state);
        self.focus = self.fields.iter().position(|field| field.key == key).unwrap_or(self.focus);
    }
}
