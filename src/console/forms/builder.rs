//! The fields of a form.

use std::path::PathBuf;

use super::Values;
use crate::console::files::expand;
use crate::solve::{Param, Params};

#[derive(Debug, Default)]
pub struct Field {
    /// A part before a dot is its section.
    pub key: String,
    pub help: String,
    pub value: String,
    /// Empty for free text.
    pub choices: Vec<String>,
    pub fault: Option<String>,
    /// Whether it takes paths, which Tab completes.
    pub is_path: bool,
}

/// Lays out a form's fields one by one, reading each as it goes.
pub struct Builder<'a> {
    pub values: &'a Values,
    pub fields: Vec<Field>,
}

impl Builder<'_> {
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

    /// With no choices it is free text.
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
        let wanted = [self.values.get(key).cloned(), Some(default.to_string())]
            .into_iter()
            .flatten()
            .find(|it| choices.contains(it));
        let value = wanted.unwrap_or_else(|| choices[0].clone());
        self.fields.push(Field {
            key: key.into(),
            help: help.into(),
            value: value.clone(),
            choices,
            ..Field::default()
        });
        value
    }

    /// Replaces the help of the last field.
    pub fn explain(&mut self, help: impl ToString) {
        self.fields.last_mut().into_iter().for_each(|field| field.help = help.to_string());
    }

    /// Pins an error on the last field.
    pub fn check<T>(&mut self, outcome: Result<T, impl ToString>) -> Option<T> {
        outcome.map_err(|fault| self.fields.last_mut().map(|field| field.fault = Some(fault.to_string()))).ok()
    }

    /// `None` if the field is empty or at fault.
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
