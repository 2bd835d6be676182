//! Rules in TOML: a rules file, or a preset of the config.

use std::collections::BTreeMap;
use std::path::Path;

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Value};

use super::file::line_at;
use super::limits::{abridged, check_depth};
use super::{Warnings, read_text};
use crate::domain::{EquipmentList, InputError, InputResult, Located, Rules, refuse};

/// The largest TOML file, as parsing takes many times its size in memory.
const MAX_TOML_BYTES: usize = 1 << 20;

/// A table whose keys know where they stand.
pub type Keys = BTreeMap<Spanned<String>, Value>;

/// A TOML document, for errors that name the line.
pub struct Toml<'a> {
    pub name: &'a str,
    pub text: &'a str,
}

impl Toml<'_> {
    pub fn place(&self, offset: usize) -> String {
        format!("{}, line {}", self.name, line_at(self.text.as_bytes(), offset))
    }

    pub fn parse<T: DeserializeOwned>(&self) -> InputResult<T> {
        if self.text.len() > MAX_TOML_BYTES {
            refuse!("{}: a file of rules or settings may be at most 1 MB; check that it is the right one", self.name);
        }
        let explain = |error: toml::de::Error| {
            // The parser has a limit of its own, above ours.
            let too_deep = error.message().contains("recurs").then(|| check_depth(usize::MAX).err()).flatten();
            let cause = too_deep.map_or_else(|| error.message().to_owned(), |fault| fault.0);
            InputError(format!("{}: {cause}", self.place(error.span().map_or(0, |span| span.start))))
        };
        let root = DeTable::parse(self.text).map_err(explain)?;
        root.get_ref().values().try_for_each(|value| self.check_nesting(value, 2))?;
        toml::from_str(self.text).map_err(explain)
    }

    fn check_nesting(&self, value: &Spanned<DeValue>, depth: usize) -> InputResult<()> {
        let within: Vec<_> = match value.get_ref() {
            DeValue::Array(items) => items.iter().collect(),
            DeValue::Table(table) => table.values().collect(),
            _ => return Ok(()),
        };
        check_depth(depth).or_else(|fault| Err(fault).at(self.place(value.span().start)))?;
        within.into_iter().try_for_each(|value| self.check_nesting(value, depth + 1))
    }

    /// The rules of the table that starts at `offset`.
    pub fn rules(&self, keys: &Keys, offset: usize) -> InputResult<Rules> {
        let mut rules = Rules::default();
        for (key, value) in keys {
            set(&mut rules, key.as_ref(), value).or_else(|fault| Err(fault).at(self.place(key.span().start)))?;
        }
        if !keys.contains_key("model") {
            refuse!("{}: the rules name no model; add one, as in model = \"ports\"", self.place(offset));
        }
        Ok(rules)
    }
}

/// A value as the command line would give it.
pub fn spell(value: &Value) -> String {
    value.as_str().map_or_else(|| value.to_string(), str::to_owned)
}

fn set(rules: &mut Rules, key: &str, value: &Value) -> InputResult<()> {
    if key == "layers" && value.is_array() {
        rules.layers = value.clone().try_into().map_err(|error: toml::de::Error| error.message().to_owned()).at(key)?;
        return Ok(());
    }
    if key == "transponders" && value.is_array() {
        rules.transponders = transponders(value).at(key)?;
        return Ok(());
    }
    if let ("line", Value::Table(line)) = (key, value) {
        return line.iter().try_for_each(|(key, value)| rules.set(&format!("line.{key}"), &spell(value)));
    }
    if let ("grooming_nodes", Value::Array(names)) = (key, value) {
        rules.grooming_nodes = names.iter().map(spell).collect();
        return Ok(());
    }
    rules.set(key, &spell(value))
}

/// The tables `[[transponders]]`. A fault names its type.
fn transponders(value: &Value) -> InputResult<EquipmentList> {
    let read = |table: &Value| {
        table
            .clone()
            .try_into()
            .map_err(|error: toml::de::Error| InputError(error.to_string().trim().replace('\n', " ")))
    };
    let place = |table: &Value, number: usize| match table.get("name").and_then(Value::as_str) {
        Some(name) => format!("type \"{name}\""),
        None => format!("type {number}"),
    };
    let tables = value.as_array().into_iter().flatten().zip(1..);
    tables.map(|(table, number)| read(table).at(place(table, number))).collect::<InputResult<_>>().map(EquipmentList)
}

/// Applies `--set KEY=VALUE`, where the value may be plain or written as in TOML.
pub fn apply(rules: &mut Rules, key: &str, value: &str) -> InputResult<()> {
    match value.parse::<Value>() {
        Ok(value @ (Value::String(_) | Value::Array(_) | Value::Table(_))) => set(rules, key, &value),
        _ => rules.set(key, value),
    }
}

pub fn read(path: &Path, warnings: &mut Warnings) -> InputResult<Rules> {
    parse(&path.display().to_string(), &read_text(path, warnings)?)
}

pub(super) fn parse(name: &str, text: &str) -> InputResult<Rules> {
    let toml = Toml { name, text };
    toml.parse().and_then(|keys| toml.rules(&keys, 0)).map_err(abridged)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn layers_read_the_same_from_a_file_and_from_set() {
        let from_file =
            parse("r", "model = 'layers'\n[[layers]]\nname = 'band'\nsize = 8\nalpha = 100\nbeta = 0.5").unwrap();
        for value in ["band:8:100:0.5", "[{name='band', size=8, alpha=100, beta=0.5}]"] {
            let mut rules = Rules::default();
            apply(&mut rules, "model", "\"layers\"").and(apply(&mut rules, "layers", value)).unwrap();
            assert_eq!(rules, from_file);
        }
    }

    #[test]
    fn nesting_is_limited_however_it_is_written() {
        let forms: [fn(usize) -> String; 3] = [
            |depth| format!("a = {}{}", "[".repeat(depth - 1), "]".repeat(depth - 1)),
            |depth| format!("{} = 1", vec!["a"; depth].join(".")),
            |depth| format!("[{}]", vec!["a"; depth - 1].join(".")),
        ];
        for (form, depth) in forms.iter().flat_map(|form| [64, 65, 10_000].map(|depth| (form, depth))) {
            let error = parse("r", &form(depth)).unwrap_err();
            assert_eq!(error.0.contains("limit of 64 levels"), depth > 64, "{depth}: {error}");
        }
    }

    #[test]
    fn faults_name_their_line() {
        for (text, expected) in [
            ("model = 'ports'\n\nmax_hop = 2", "r, line 3: there is no rule \"max_hop\""),
            ("model = 'ports'\nwavelengths = -4", "r, line 2: wavelengths: \"-4\" is not a whole number"),
            ("model = 'ports'\ncapacity = = 1", "r, line 2: "),
            ("model = 'equipment'\n[line]\nspan = 80", "r, line 2: [line] has no key \"span\""),
            (
                "[[transponders]]\nname = 'T'\nprice = 1\nmodes = [{ name = 'm', rate = 1, slots = 1, osnr = 9 }]",
                "r, line 1: transponders: type \"T\": unknown field `osnr`",
            ),
            ("[[transponders]]\nname = 'T'\nmodes = []", "r, line 1: transponders: type \"T\": missing field `price`"),
            ("capacity = 100", "r, line 1: the rules name no model"),
        ] {
            let error = parse("r", text).unwrap_err();
            assert!(error.0.starts_with(expected), "{error}");
        }
    }
}
