//! The fields of a form.

use std::collections::BTreeMap;
use std::path::PathBuf;

use super::field::Field;
pub use super::field::SEPARATOR;
use crate::console::files::expand;
use crate::solve::{Param, Params};
use crate::studies::Key;

/// What the user has changed, by field.
pub type Values = BTreeMap<String, String>;

/// Lays out a form's fields one by one, reading each as it goes.
pub struct Builder<'a> {
    pub values: &'a Values,
    pub fields: Vec<Field>,
    /// Whether the fields of a run take lists.
    pub sweeps: bool,
    /// How many runs those lists make.
    pub runs: Option<usize>,
}

impl<'a> Builder<'a> {
    pub fn new(values: &'a Values) -> Self {
        Self { values, fields: Vec::new(), sweeps: false, runs: None }
    }

    pub fn text(&mut self, key: &str, default: impl ToString, help: &str) -> String {
        let value = self.values.get(key).cloned().unwrap_or_else(|| default.to_string());
        self.fields.push(Field { key: key.into(), help: help.into(), value: value.clone(), ..Field::default() });
        value.trim().into()
    }

    pub fn required(&mut self, key: &str, default: impl ToString, help: &str) -> Option<String> {
        let text = self.text(key, default, help);
        self.check(Some(text).filter(|text| !text.is_empty()).ok_or(format!("Fill this in. {help}")))
    }

    /// Paths as a shell would read them: parted by spaces unless quoted.
    pub fn paths(&mut self, key: &str, default: &str, help: &str) -> Option<Vec<PathBuf>> {
        let text = self.text(key, default, help);
        self.fields.last_mut()?.is_path = true;
        self.check(shlex::split(&text).ok_or("a quote is not closed"))
            .map(|words| words.iter().map(|word| expand(word)).collect())
    }

    /// One of the choices or, if there are none, free text.
    pub fn choice<S: ToString>(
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
        let mut wanted = self.values.get(key).cloned().into_iter().chain([default.to_string()]);
        let value = wanted.find(|it| choices.contains(it)).unwrap_or_else(|| choices[0].clone());
        let (key, help) = (key.into(), help.into());
        self.fields.push(Field { key, help, value: value.clone(), choices, ..Field::default() });
        value
    }

    /// One value or, in a form that sweeps, one or more.
    pub fn list<S: ToString>(
        &mut self,
        (key, swept): (&str, &Key),
        default: impl ToString,
        choices: impl IntoIterator<Item = S>,
        help: &str,
    ) -> Vec<String> {
        let one = self.choice(key, default, choices, help);
        let Some(field) = self.fields.last_mut().filter(|_| self.sweeps) else { return vec![one] };
        field.takes_list = true;
        if field.choices.is_empty() {
            return self.check(swept.values_in(&one)).unwrap_or_else(|| vec![one]);
        }
        let chosen = self.values.get(key).into_iter().flat_map(|values| values.split(SEPARATOR)).map(str::to_owned);
        let chosen: Vec<String> = chosen.filter(|value| field.choices.contains(value)).collect();
        if chosen.is_empty() {
            return vec![one];
        }
        field.value = chosen.join(&SEPARATOR.to_string());
        chosen
    }

    /// The first of the last field's values, if all of them can be read.
    pub fn first<T, E: ToString>(&mut self, values: &[String], read: impl FnMut(&str) -> Result<T, E>) -> Option<T> {
        let all: Result<Vec<T>, E> = values.iter().map(String::as_str).map(read).collect();
        // A range that is at fault has said why already.
        self.fields.last().filter(|field| field.fault.is_none())?;
        self.check(all)?.into_iter().next()
    }

    /// Replaces the help of the last field.
    pub fn explain(&mut self, help: impl ToString) {
        self.fields.last_mut().into_iter().for_each(|field| field.help = help.to_string());
    }

    /// Lets Tab complete the last field to one of these names.
    pub fn completes<S: ToString>(&mut self, names: impl IntoIterator<Item = S>) {
        let Some(field) = self.fields.last_mut() else { return };
        field.names = names.into_iter().map(|name| name.to_string()).collect();
    }

    /// Lets Tab complete each of several names in the last field, which have `delimiter` between them.
    pub fn completes_each<S: ToString>(&mut self, names: impl IntoIterator<Item = S>, delimiter: char) {
        self.completes(names);
        self.fields.last_mut().into_iter().for_each(|field| field.delimiter = Some(delimiter));
    }

    /// Makes any error the fault of the last field.
    pub fn check<T>(&mut self, outcome: Result<T, impl ToString>) -> Option<T> {
        if let (Err(fault), Some(field)) = (&outcome, self.fields.last_mut()) {
            field.fault = Some(fault.to_string());
        }
        outcome.ok()
    }

    /// A value that is read from text; `None` if the field is empty or at fault. `example` says what to write instead.
    pub fn optional<T: std::str::FromStr>(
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

    /// Free text that may be left empty.
    pub fn optional_text(&mut self, key: &str, help: &str) -> Option<String> {
        Some(self.text(key, "", help)).filter(|text| !text.is_empty())
    }

    /// Whether the user says yes.
    pub fn yes_or_no(&mut self, key: &str, usual: bool, help: &str) -> bool {
        self.choice(key, if usual { "yes" } else { "no" }, ["no", "yes"], help) == "yes"
    }

    /// The path of one file.
    pub fn file(&mut self, key: &str, default: &str, help: &str) -> Option<PathBuf> {
        let one = <[PathBuf; 1]>::try_from(self.paths(key, default, help)?);
        self.check(one.map_err(|_| format!("{help} Name one file, in quotes if it has spaces."))).map(|[file]| file)
    }

    pub fn params(&mut self, params: &[Param], defaults: &Params) -> Vec<(String, String)> {
        let read = |param: &Param| {
            let value =
                self.choice(&format!("Parameters.{}", param.name), defaults.get(param), param.choices(), param.help);
            self.check(param.parse(&value));
            (param.name.to_owned(), value)
        };
        params.iter().map(read).collect()
    }
}
