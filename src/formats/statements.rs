//! What the user states with `--as` and `--column`, and which of it applies to one table.

use std::path::Path;
use std::str::FromStr;

use super::InputOptions;
use super::names::fold;
use super::options::{Wanted, interned};
use super::sheet::{Column, TableKind};
use crate::domain::{InputError, InputResult, did_you_mean, refuse};

/// The meaning of a column that is not to be read.
pub const IGNORE: &str = "ignore";

/// `[TABLE=]KIND`.
#[derive(Clone, Copy)]
pub struct StatedKind<'a> {
    pub text: &'a str,
    pub table: Option<&'a str>,
    pub kind: TableKind,
}

impl<'a> StatedKind<'a> {
    fn parse(text: &'a str) -> InputResult<Self> {
        let (table, name) = text.rsplit_once('=').map_or((None, text), |(table, name)| (Some(table), name));
        match TableKind::IMPORTED.into_iter().find(|kind| kind.name().eq_ignore_ascii_case(name.trim())) {
            Some(kind) => Ok(Self { text, table, kind }),
            None => refuse!(
                "write links, demands, nodes, distances or equipment, with FILE= or WORKSHEET= before it if need be"
            ),
        }
    }
}

/// `[TABLE:]MEANING=HEADING`.
#[derive(Clone, Copy)]
pub struct StatedColumn<'a> {
    pub text: &'a str,
    pub table: Option<&'a str>,
    /// `None` for a column that is not to be read.
    pub meaning: Option<Column>,
    /// The heading, or else the column's number from 1.
    pub heading: &'a str,
}

impl<'a> StatedColumn<'a> {
    fn parse(text: &'a str) -> InputResult<Self> {
        // A table's name and a heading may both hold the marks that part the three.
        let meanings = text.match_indices('=').map(|(at, _)| {
            let (table, name) = text[..at].rsplit_once(':').map_or((None, &text[..at]), |it| (Some(it.0), it.1));
            (table, name.trim(), text[at + 1..].trim())
        });
        let is_known = |name: &str| name == IGNORE || Column::named(name).is_some();
        match (meanings.clone().find(|it| is_known(it.1) && !it.2.is_empty()), meanings.clone().next()) {
            (Some((table, name, heading)), _) => Ok(Self { text, table, meaning: Column::named(name), heading }),
            (None, Some((_, name, _))) if !is_known(name) => {
                let known = TableKind::IMPORTED.into_iter().flat_map(TableKind::columns).map(|column| column.name());
                let known = std::collections::BTreeSet::from_iter(known.chain([IGNORE]));
                refuse!("no column means \"{name}\"; {}", did_you_mean(name, known))
            }
            _ => refuse!("write MEANING=HEADING, such as km=weight"),
        }
    }

    pub fn names(&self, heading: &str) -> bool {
        fold(self.heading) == fold(heading)
    }
}

/// Puts each statement on a line of its own. Commas part them too, where all the parts make sense.
fn on_lines(text: &str, check: fn(&str) -> InputResult<()>) -> InputResult<&'static str> {
    let mut lines = Vec::new();
    for line in text.split('\n') {
        match line.split(',').all(|part| check(part).is_ok()) {
            true => lines.extend(line.split(',').map(str::trim)),
            false => lines.push(check(line).map(|()| line.trim())?),
        }
    }
    Ok(interned(&lines.join("\n")))
}

/// Defines the value of an option that may be given several times.
macro_rules! statements {
    ($(#[$doc:meta])* $name:ident of $item:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub struct $name(&'static str);

        impl $name {
            /// All that these state.
            pub fn join(all: impl IntoIterator<Item = Self>) -> Option<Self> {
                all.into_iter().reduce(|one, other| Self(interned(&[one.0, other.0].join("\n"))))
            }

            pub fn iter(self) -> impl Iterator<Item = $item<'static>> {
                self.0.split('\n').filter_map(|line| $item::parse(line).ok())
            }
        }

        impl FromStr for $name {
            type Err = InputError;

            fn from_str(text: &str) -> InputResult<Self> {
                on_lines(text, |line| $item::parse(line).map(drop)).map(Self)
            }
        }
    };
}

statements!(
    /// What files or worksheets hold.
    Kinds of StatedKind
);
statements!(
    /// What columns or attributes mean.
    Columns of StatedColumn
);

/// A file or a worksheet, as statements name it.
#[derive(Clone, Copy)]
pub struct Origin<'a> {
    pub file: &'a str,
    pub worksheet: Option<&'a str>,
    /// Whether what is said of the file is said of this table.
    pub is_whole_file: bool,
}

impl<'a> Origin<'a> {
    pub fn file(file: &'a str) -> Self {
        Self { file, worksheet: None, is_whole_file: true }
    }

    /// The file's name without its folder.
    pub fn file_name(self) -> &'a str {
        Path::new(self.file).file_name().and_then(|name| name.to_str()).unwrap_or(self.file)
    }

    /// The name by which a statement can single it out.
    pub fn name(self) -> &'a str {
        self.worksheet.unwrap_or(self.file)
    }

    fn is_in(self, file: &str) -> bool {
        file == self.file || file == self.file_name()
    }

    fn is_called(self, table: &str) -> bool {
        self.is_whole_file && self.is_in(table) || self.worksheet.is_some_and(|title| fold(title) == fold(table))
    }
}

/// The statements that bear on one table.
#[derive(Clone, Default)]
pub struct Stated {
    /// What it holds, whatever its headings say.
    pub kind: Option<StatedKind<'static>>,
    /// What it holds if that is in doubt: a statement that names no table, where there are several.
    pub kind_if_in_doubt: Option<StatedKind<'static>>,
    /// Each with whether it is meant for this table alone, and so may give a column by its number.
    pub columns: Vec<(StatedColumn<'static>, bool)>,
    /// Whether it is the only table that is being read.
    pub is_alone: bool,
}

impl Stated {
    pub fn of(origin: Origin, options: InputOptions) -> Self {
        let is_alone = origin.is_whole_file && !options.purpose.is_one_of_several;
        let is_wanted = |stated: &StatedKind| {
            let part = match stated.kind {
                TableKind::Demands => Wanted::Demands,
                TableKind::Equipment => Wanted::Equipment,
                _ => Wanted::Network,
            };
            options.purpose.wanted.is_none_or(|wanted| wanted == part)
        };
        let kinds = || options.kinds.into_iter().flat_map(Kinds::iter);
        let named = kinds().filter(|stated| stated.table.is_some_and(|table| origin.is_called(table))).last();
        let unnamed = kinds().filter(|stated| stated.table.is_none()).filter(is_wanted).last();
        let columns = options.columns.into_iter().flat_map(Columns::iter).filter_map(|stated| match stated.table {
            None => Some((stated, is_alone && options.purpose.wanted.is_none())),
            Some(table) if origin.is_called(table) => Some((stated, true)),
            Some(table) => origin.is_in(table).then_some((stated, false)),
        });
        let kind = named.or(unnamed.filter(|_| is_alone));
        Self { kind, kind_if_in_doubt: unnamed, columns: columns.collect(), is_alone }
    }

    /// The statement of its kind that is met if it is read as one of these.
    pub fn met_by(&self, kinds: &[TableKind]) -> Option<&'static str> {
        self.kind.or(self.kind_if_in_doubt).filter(|stated| kinds.contains(&stated.kind)).map(|stated| stated.text)
    }
}

/// The option that says what a table holds, as it is typed in a shell.
pub fn as_option(table: Option<&String>, kind: TableKind) -> String {
    option("--as", &table.map(|table| format!("{table}=")).unwrap_or_default(), kind.name())
}

/// The option that gives a column its meaning, as it is typed in a shell.
pub fn column_option(meaning: Column, heading: &str) -> String {
    option("--column", &format!("{}=", meaning.name()), &heading.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// The option that leaves a column unread.
pub fn ignore_option(heading: &str) -> String {
    option("--column", "ignore=", &heading.split_whitespace().collect::<Vec<_>>().join(" "))
}

/// A message about a column, with the way on for one that is the user's own.
pub fn or_ignore(message: impl std::fmt::Display, heading: &str) -> String {
    format!("{message}; if {} means something else, add {}", super::quoted(heading), ignore_option(heading))
}

fn option(flag: &str, before: &str, value: &str) -> String {
    let is_plain = |letter: char| letter.is_alphanumeric() || "=._-/:".contains(letter);
    match [before, value].concat() {
        word if word.chars().all(is_plain) => format!("{flag} {word}"),
        word => format!("{flag} {}", shlex::try_quote(&word).unwrap_or_default()),
    }
}
