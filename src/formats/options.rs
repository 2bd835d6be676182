//! What the user can say about how files are read.

use std::collections::BTreeSet;
use std::str::FromStr;
use std::sync::{Mutex, PoisonError};

use super::statements::{Columns, Kinds};
use crate::domain::{InputError, InputResult, Length, Located, Rate, did_you_mean, refuse};

/// How a file's traffic volumes become requests, and how its doubts are settled.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct InputOptions {
    /// What a bare 1 means; wins over a unit that the file states.
    pub unit: Option<Rate>,
    /// Cuts each volume into requests of this rate, rounding up.
    pub client_rate: Option<Rate>,
    pub decimal: Option<DecimalMark>,
    pub date_order: Option<DateOrder>,
    /// The encoding of files that are neither UTF-8 nor marked.
    pub encoding: Option<Encoding>,
    /// The worksheet to read, among those that hold the same kind of table.
    pub sheet: Option<Choice>,
    /// The Net2Plan layer whose demands are read.
    pub layer: Option<Choice>,
    /// What files hold, as `--as` states it.
    pub kinds: Option<Kinds>,
    /// What columns and attributes mean, as `--column` states it.
    pub columns: Option<Columns>,
    /// What a bare length of 1 means; wins over a unit that the file states.
    pub length_unit: Option<LengthUnit>,
    pub mirrored: Option<Mirrored>,
    pub purpose: Purpose,
}

/// What a file is opened for, which is evidence of what it holds.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Purpose {
    pub wanted: Option<Wanted>,
    pub is_one_of_several: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Wanted {
    Network,
    Demands,
    Equipment,
}

impl InputOptions {
    /// Sets an option by its name on the command line, without the dashes before it.
    pub fn set(&mut self, name: &str, value: &str) -> InputResult<()> {
        const NAMES: [&str; 11] = [
            "unit",
            "client-rate",
            "decimal",
            "date-order",
            "encoding",
            "sheet",
            "layer",
            "length-unit",
            "mirrored",
            "as",
            "column",
        ];
        match name {
            "unit" => value.parse().map(|it| self.unit = Some(it)).at(name),
            "client-rate" => value.parse().map(|it| self.client_rate = Some(it)).at(name),
            "decimal" => value.parse().map(|it| self.decimal = Some(it)).at(name),
            "date-order" => value.parse().map(|it| self.date_order = Some(it)).at(name),
            "encoding" => value.parse().map(|it| self.encoding = Some(it)).at(name),
            "sheet" => value.parse().map(|it| self.sheet = Some(it)).at(name),
            "layer" => value.parse().map(|it| self.layer = Some(it)).at(name),
            "length-unit" => value.parse().map(|it| self.length_unit = Some(it)).at(name),
            "mirrored" => value.parse().map(|it| self.mirrored = Some(it)).at(name),
            "as" => value.parse().map(|it| self.kinds = Kinds::join(self.kinds.into_iter().chain([it]))).at(name),
            "column" => {
                value.parse().map(|it| self.columns = Columns::join(self.columns.into_iter().chain([it]))).at(name)
            }
            _ => refuse!("there is no option \"{name}\"; {}", did_you_mean(name, NAMES)),
        }
    }

    pub fn changes_rates(&self) -> bool {
        self.unit.or(self.client_rate).is_some()
    }

    /// The options for files of which only one part is read.
    pub fn wanting(self, wanted: Wanted) -> Self {
        Self { purpose: Purpose { wanted: Some(wanted), ..self.purpose }, ..self }
    }

    /// What a bare length of 1 means, if the user has said so.
    pub(super) fn stated_length_unit(&self) -> Option<Length> {
        self.length_unit.map(|LengthUnit(unit)| unit)
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LengthUnit(Length);

impl FromStr for LengthUnit {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        Length::unit(text).map(Self).ok_or_else(|| InputError("write km, m or mi".into()))
    }
}

/// What becomes of two entries for one link, one in each direction.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mirrored {
    /// They are one fibre pair.
    Merge,
    /// Each is a fibre pair.
    Keep,
}

impl FromStr for Mirrored {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        match text {
            "merge" => Ok(Self::Merge),
            "keep" => Ok(Self::Keep),
            _ => refuse!("write merge or keep"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
}

impl FromStr for DecimalMark {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        match text {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => refuse!("write point or comma"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DateOrder {
    DayFirst,
    MonthFirst,
}

impl FromStr for DateOrder {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        match text {
            "dmy" => Ok(Self::DayFirst),
            "mdy" => Ok(Self::MonthFirst),
            _ => refuse!("write dmy or mdy"),
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Encoding(pub(super) &'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        // Windows' own names for these are not among the web's.
        let label = match text.to_lowercase().as_str() {
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" => "euc-kr",
            "cp950" => "big5",
            _ => text,
        };
        match encoding_rs::Encoding::for_label_no_replacement(label.as_bytes()) {
            Some(encoding) => Ok(Self(encoding)),
            None => refuse!("write an encoding such as windows-1252, windows-1251, iso-8859-2, shift_jis or gbk"),
        }
    }
}

/// The name of a part of a file, or several names with commas between them.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Choice(&'static str);

fn is_alike(name: &str, part: &str) -> bool {
    name.trim().to_lowercase() == part.trim().to_lowercase()
}

impl Choice {
    pub fn names(self, part: &str) -> bool {
        self.0.split(',').chain([self.0]).any(|name| is_alike(name, part))
    }

    /// The first of its names that none of the parts has.
    pub fn missing_from(self, parts: &[String]) -> Option<&'static str> {
        let is_missing = |name: &&str| !parts.iter().any(|part| is_alike(name, part));
        self.0.split(',').find(is_missing).filter(|_| is_missing(&self.0))
    }
}

impl FromStr for Choice {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        Ok(Self(interned(text)))
    }
}

/// Keeps each text once and for good, so that options can be copied.
pub(super) fn interned(text: &str) -> &'static str {
    static KEPT: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
    let text = kept.get(text).copied().unwrap_or_else(|| text.to_owned().leak());
    kept.insert(text);
    text
}
