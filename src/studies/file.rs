//! Study files: a grid in TOML, whose keys are the options of `sweep`. Some are built into the program.

use std::collections::BTreeMap;
use std::path::Path;

use toml::{Spanned, Value};

use super::{Grid, Key, list};
use crate::domain::{InputError, InputResult, Located, did_you_mean, refuse};
use crate::formats::rules_file::Toml;
use crate::formats::{Warnings, read_text};
use crate::store::as_file;

macro_rules! bundle {
    ($($name:literal),+) => { &[$(($name, include_str!(concat!("../../data/studies/", $name, ".toml")))),+] };
}

/// The bundled studies, each with its name and its text.
pub const BUNDLED: &[(&str, &str)] = bundle![
    "ports-table",
    "layers-greedy",
    "layers-prices",
    "layers-filter",
    "layers-splits",
    "ring-table",
    "scheduled-l1",
    "scheduled-n1",
    "scheduled-routings",
    "scheduled-time",
    "scheduled-weights"
];

const LISTS: [Key; 11] = {
    use Key::*;
    [Network, Demands, Recipe, RecipeSeed, Rules, Equipment, Algorithm, Time, Iterations, Threads, Seed]
};
type Naming = fn(String) -> Key;
const TABLES: [(&str, Naming); 3] = [("recipe_param", Key::RecipeParam), ("set", Key::Rule), ("param", Key::Param)];

pub fn bundled(name: &str) -> InputResult<&'static str> {
    match BUNDLED.iter().find(|(known, _)| *known == name) {
        Some((_, text)) => Ok(text),
        None => refuse!(
            "\"{name}\" is neither a file nor a bundled study (--name widens a stored one); {}",
            did_you_mean(name, BUNDLED.iter().map(|(name, _)| name))
        ),
    }
}

/// A study file, or else the bundled study of that name.
pub fn read(reference: &str, warnings: &mut Warnings) -> InputResult<Grid> {
    let path = Path::new(reference);
    match as_file(reference).is_some() || reference.ends_with(".toml") {
        true => parse(path, &read_text(path, warnings)?, path.parent()),
        false => read_bundled(reference),
    }
}

pub fn read_bundled(name: &str) -> InputResult<Grid> {
    parse(Path::new(name), bundled(name)?, None)
}

/// The files that it names are looked for in `folder` first.
pub(super) fn parse(path: &Path, text: &str, folder: Option<&Path>) -> InputResult<Grid> {
    let toml = Toml { name: &path.display().to_string(), text };
    let keys: BTreeMap<Spanned<String>, Value> = toml.parse()?;
    let mut grid = Grid::default();
    grid.name = path.file_stem().map(|stem| stem.to_string_lossy().into_owned());
    for (key, value) in &keys {
        set(&mut grid, key.as_ref(), value, folder).at(toml.place(key.span().start))?;
    }
    Ok(grid)
}

fn set(grid: &mut Grid, name: &str, value: &Value, folder: Option<&Path>) -> InputResult<()> {
    let spelling = |key: &Key| key.to_string().replace('-', "_");
    let wrong_type = |error: toml::de::Error| InputError(format!("{name}: {}", error.message()));
    match (name, LISTS.into_iter().find(|key| spelling(key) == name), TABLES.iter().find(|table| table.0 == name)) {
        ("name", ..) => grid.name = Some(value.clone().try_into().map_err(wrong_type)?),
        ("note", ..) => grid.note = value.clone().try_into().map_err(wrong_type)?,
        ("figures", ..) => grid.figures = value.clone().try_into().map_err(wrong_type)?,
        (_, Some(key), _) => {
            let may_be_file = matches!(key, Key::Network | Key::Demands | Key::Rules | Key::Equipment);
            let beside = |value: String| {
                let file = folder.filter(|_| may_be_file).and_then(|folder| as_file(folder.join(&value).to_str()?));
                file.map_or(value, |file| file.display().to_string())
            };
            let values = values(&key, value).at(name)?.into_iter().map(beside).collect();
            grid.extend(key, values)?;
        }
        (.., Some((_, naming))) if value.is_table() => add_table(grid, *naming, "", value)?,
        (.., Some(_)) => refuse!("{name} must be a table; write [{name}], and its keys below that"),
        _ => {
            let known = LISTS.iter().map(spelling).chain(TABLES.map(|table| table.0.into()));
            let known = known.chain(["name", "note", "figures"].map(String::from));
            refuse!("a study has no key \"{name}\"; {}", did_you_mean(name, known))
        }
    }
    Ok(())
}

/// TOML reads `band.beta = 1` as a table within the table.
fn add_table(grid: &mut Grid, naming: Naming, stem: &str, table: &Value) -> InputResult<()> {
    for (name, value) in table.as_table().into_iter().flatten() {
        let key = naming(format!("{stem}{name}"));
        match value.is_table() {
            true => add_table(grid, naming, &format!("{key}."), value)?,
            false => grid.extend(key.clone(), values(&key, value).at(&key)?)?,
        }
    }
    Ok(())
}

/// A string is a list as on the command line. An array holds values and ranges, or the tables of one set of layers.
fn values(key: &Key, value: &Value) -> InputResult<Vec<String>> {
    match value {
        Value::String(text) => key.values_in(text),
        Value::Array(items) if items.is_empty() => refuse!("the list is empty; give a value, or leave the key out"),
        Value::Array(items) if !items[0].is_table() => items.iter().try_fold(Vec::new(), |mut all, item| {
            all.extend(item.as_str().map_or_else(|| Ok(vec![item.to_string()]), list::spread)?);
            list::check_size(all.len()).map(|()| all)
        }),
        _ => Ok(vec![value.to_string()]),
    }
}
