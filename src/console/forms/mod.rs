//! Forms. One holds only what the user has changed, so that every other field follows the choices it depends on.

mod builder;
mod catalogue;
mod commands;
mod context;
mod draw;
mod edit;
mod equipment;
mod export;
mod field;
mod inputs;
mod label;
mod preview;
mod purpose;
mod run;
mod series;
mod settings;
mod study;

use crossterm::event::{Event, KeyCode, KeyEvent, KeyModifiers};
use tui_input::Input;
use tui_input::backend::crossterm::EventHandler;

use super::files::{FileHints, FileQuery};
use super::listing::Listing;
use super::message::Request;
use crate::domain::text::counted;
use builder::{Builder, SEPARATOR, Values};
pub use context::{Context, LastChoices};
use field::Field;
use preview::Preview;
pub use purpose::Purpose;

pub enum Outcome {
    Stay,
    Submit(Box<Request>),
    Copy(String),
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
    /// What has been typed to filter the choices of the focused field.
    typed: String,
    /// Why the backend refused the request.
    refusal: Option<String>,
    waiting: bool,
    /// The shell command that does the same.
    command: Option<String>,
    /// The number of runs, once lists make it a study.
    runs: Option<usize>,
    pub hints: FileHints,
    /// The second page of the import form, while it is open.
    preview: Option<Preview>,
}

impl Form {
    /// Opens a form. The error says what the catalogue lacks.
    pub fn new(purpose: Purpose, context: &Context) -> Result<Self, &'static str> {
        let values = purpose.starting_values(context)?;
        let mut form = Self {
            purpose,
            values,
            fields: Vec::new(),
            request: None,
            focus: 0,
            editing: None,
            typed: String::new(),
            refusal: None,
            waiting: false,
            command: None,
            runs: None,
            hints: FileHints::default(),
            preview: None,
        };
        form.rebuild(context);
        if matches!(form.purpose, Purpose::Race) {
            // A race cannot take the lists that a study has left in the run form.
            form.values.values_mut().for_each(|value| value.truncate(value.find(SEPARATOR).unwrap_or(value.len())));
            form.values.retain(|key, _| form.fields.iter().all(|field| field.key != *key || field.fault.is_none()));
            form.rebuild(context);
        }
        let opens_on: &[&str] = match form.purpose {
            // What is most often changed in a rerun.
            Purpose::Rerun(_) => &[run::MAX_MOVES, "algorithm"],
            Purpose::NoteRuns(_) => &["note"],
            _ => &[],
        };
        form.focus = form.fields.iter().position(|field| opens_on.contains(&field.key.as_str())).unwrap_or(0);
        Ok(form)
    }

    fn rebuild(&mut self, context: &Context) {
        let builder = &mut Builder::new(&self.values);
        let request = self.purpose.lay_out(builder, context);
        self.runs = builder.runs;
        self.fields = std::mem::take(&mut builder.fields);
        self.request = request.filter(|_| self.fields.iter().all(|field| field.fault.is_none()));
        self.command = self.request.as_ref().and_then(|request| context.command_for(request));
        self.focus = self.focus.min(self.fields.len() - 1);
    }

    fn title(&self) -> String {
        let title = self.purpose.title();
        self.runs.map_or(title.clone(), |runs| format!("{title}: a study of {}", counted(runs, "run")))
    }

    /// The keys that the bottom bar offers for the focused field.
    pub fn keys(&self) -> Vec<(&'static str, &'static str)> {
        if self.preview.is_some() {
            return preview::KEYS.to_vec();
        }
        let (field, takes_text) = (&self.fields[self.focus], self.takes_text());
        let editing: &[_] = match (takes_text, field.takes_list) {
            _ if field.is_path || !field.names.is_empty() => &[("tab", "complete")],
            (true, true) => &[("1,2 or 1..5", "to sweep")],
            (true, false) => &[("type", "to change")],
            (false, true) => &[("←→ or type", "choose"), ("+ -", "sweep")],
            (false, false) => &[("←→ or type", "choose")],
        };
        let copies = !field.is_path && (field.takes_list || self.command.is_some());
        let copy = copies.then_some(("ctrl-y", "copy"));
        [&[("enter", "go"), ("↑↓", "field")], editing, copy.as_slice(), &[("esc", "cancel")]].concat()
    }

    pub fn takes_paste(&self) -> bool {
        self.preview.is_none()
    }

    fn takes_text(&self) -> bool {
        self.preview.is_none() && self.fields[self.focus].choices.is_empty()
    }

    /// Goes back a page, and says whether there was one.
    pub fn go_back(&mut self) -> bool {
        !self.waiting && self.preview.take().is_some()
    }

    pub fn is_waiting(&self) -> bool {
        self.waiting
    }

    pub fn refuse(&mut self, refusal: String) {
        (self.refusal, self.waiting) = (Some(refusal), false);
    }

    /// The equipment list that has been chosen here, or the choice of none. Of several, the first.
    pub fn chosen_equipment(&self, listing: &Listing) -> Option<&str> {
        let name = self.values.get(equipment::FIELD)?.split(SEPARATOR).next()?;
        (name == equipment::NO_LIST || listing.price_list(name).is_some()).then_some(name)
    }

    /// If this is the form for a new run: its first demand set, and all that was changed.
    pub fn run_choices(&self) -> Option<(&str, Values)> {
        let demands =
            self.fields.iter().find(|field| field.key == "demands").filter(|_| matches!(self.purpose, Purpose::Run))?;
        let mut values = self.values.clone();
        values.insert(demands.key.clone(), demands.value.clone());
        inputs::confirm_demands(&mut values);
        Some((demands.value.split(SEPARATOR).next()?, values))
    }

    pub fn press(&mut self, key: KeyEvent, context: &Context) -> Outcome {
        if self.preview.is_some() {
            return self.press_in_preview(key, context);
        }
        let is_held = key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        if key.code == KeyCode::Char('y') && key.modifiers.contains(KeyModifiers::CONTROL) {
            return self.command.clone().map_or(Outcome::Stay, Outcome::Copy);
        }
        if self.waiting || self.complete_name(key.code, context) {
            return Outcome::Stay;
        }
        let count = self.fields.len();
        let focus = match key.code {
            KeyCode::Tab if self.complete_path(context) => return Outcome::Stay,
            // The value that is left over is not the one that was asked for.
            KeyCode::Enter if !self.typed.is_empty() && self.fields[self.focus].choices_for(&self.typed).is_empty() => {
                return Outcome::Stay;
            }
            KeyCode::Enter => match self.request.clone() {
                Some(Request::Import(_)) => {
                    self.preview = Some(Preview::default());
                    self.focus
                }
                Some(request) => {
                    (self.waiting, self.refusal) = (true, None);
                    return Outcome::Submit(request.into());
                }
                None => self.fields.iter().position(|field| field.fault.is_some()).unwrap_or(self.focus),
            },
            KeyCode::Down | KeyCode::Tab => (self.focus + 1) % count,
            KeyCode::Up | KeyCode::BackTab => (self.focus + count - 1) % count,
            KeyCode::PageDown => (self.focus + 10).min(count - 1),
            KeyCode::PageUp => self.focus.saturating_sub(10),
            _ => {
                let edited = match self.takes_text() {
                    true => self.edited(key),
                    false if is_held => None,
                    false => self.fields[self.focus].chosen(key.code, &mut self.typed),
                };
                edited.into_iter().for_each(|value| self.set(value, context));
                return Outcome::Stay;
            }
        };
        (self.focus, self.editing, self.typed) = (focus, None, String::new());
        Outcome::Stay
    }

    /// Completes the name being typed as its field is left, and says whether the key should do no more. Enter stops
    /// there if letters were added, so that no guess is stored unseen.
    fn complete_name(&mut self, key: KeyCode, context: &Context) -> bool {
        let leaves = matches!(key, KeyCode::Enter | KeyCode::Tab | KeyCode::BackTab | KeyCode::Up | KeyCode::Down);
        let field = Some(&self.fields[self.focus]).filter(|_| leaves && self.editing.is_some());
        let Some((field, value)) = field.and_then(|field| Some((field, field.completed(key == KeyCode::Tab)?))) else {
            return false;
        };
        let stays = match key {
            KeyCode::Enter => value.to_lowercase() != field.value.trim().to_lowercase(),
            _ => key == KeyCode::Tab && field.delimiter.is_some(),
        };
        self.editing = Some(value.as_str().into());
        self.set(value, context);
        stays
    }

    /// What the backend should look at, if this form takes files.
    pub fn file_query(&self) -> Option<FileQuery> {
        let field = &self.fields[self.focus];
        let last = || {
            if field.value.ends_with(' ') && !field.value.ends_with("\\ ") {
                Some(String::new())
            } else {
                shlex::split(&field.value)?.pop()
            }
        };
        let import = if let Some(Request::Import(import)) = &self.request { Some(import.clone()) } else { None };
        let takes_files = self.fields.iter().any(|field| field.is_path);
        takes_files.then(|| FileQuery { typed: field.is_path.then(last).flatten(), import })
    }

    /// The hints, unless more has been typed since they were asked for.
    fn fresh_hints(&self) -> Option<&FileHints> {
        Some(&self.hints).filter(|hints| self.file_query().as_ref() == Some(&hints.query))
    }

    /// Extends the path being typed, and says whether there was anything to add.
    fn complete_path(&mut self, context: &Context) -> bool {
        let Some((typed, longer)) =
            self.fresh_hints().and_then(|hints| hints.query.typed.as_ref().zip(hints.completion.as_ref()))
        else {
            return false;
        };
        let escaped = longer[typed.len()..]
            .chars()
            .flat_map(|letter| " '\"\\#".contains(letter).then_some('\\').into_iter().chain([letter]));
        let value: String = self.fields[self.focus].value.chars().chain(escaped).collect();
        self.editing = Some(value.as_str().into());
        self.set(value, context);
        true
    }

    fn edited(&mut self, key: KeyEvent) -> Option<String> {
        let replaces = matches!(key.code, KeyCode::Char(_))
            && !key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT);
        let input = self.editing.get_or_insert_with(|| {
            if replaces { Input::default() } else { self.fields[self.focus].value.as_str().into() }
        });
        input.handle_event(&Event::Key(key)).map(|_| input.value().to_owned())
    }

    fn set(&mut self, value: String, context: &Context) {
        let key = self.fields[self.focus].key.clone();
        if value != self.fields[self.focus].value {
            run::forget_dependants(&key, &mut self.values);
            preview::forget_statements(&key, &mut self.values);
        }
        self.values.insert(key.clone(), value);
        if key == "demands" {
            inputs::confirm_demands(&mut self.values);
        }
        self.refusal = None;
        self.rebuild(context);
        self.focus = self.fields.iter().position(|field| field.key == key).unwrap_or(self.focus);
    }
}
