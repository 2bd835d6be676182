//! The import form's second page: each table's first rows, with what it holds and what its columns mean.
//!
//! A change here is written into the form's fields for `--as` and `--column`, and the files are read again.

mod draw;

use std::cell::Cell;

use crossterm::event::{KeyCode, KeyEvent};

use super::{Context, Field, Form, Outcome, Values};
use crate::formats::{Column, IGNORE, PreviewColumn, TableKind, TablePreview};
use crate::store::ImportPreview;

pub const KINDS: &str = "If in doubt.as";
pub const COLUMNS: &str = "If in doubt.column";
pub const KEYS: &[(&str, &str)] =
    &[("enter", "import"), ("←→", "column"), ("↑↓", "change"), ("tab", "table"), ("pgdn", "notes"), ("esc", "back")];
const UNCLEAR: &str = "?";

#[derive(Default)]
pub struct Preview {
    table: usize,
    /// The focused column; `None` is the kind of the table.
    column: Option<usize>,
    /// The first line of the notes that is shown, which drawing keeps within them.
    scroll: Cell<usize>,
    /// Whether what Enter would import has been on the screen.
    was_seen: Cell<bool>,
}

/// Forgets the kinds and columns that were stated for the earlier files, once the files change.
pub fn forget_statements(changed: &str, values: &mut Values) {
    if changed == "files" {
        values.retain(|key, _| ![KINDS, COLUMNS].contains(&key.as_str()));
    }
}

/// One choice on the page. As a value of `--as` or `--column`, it is `before`, its value and `after`.
struct Choice {
    field: &'static str,
    before: String,
    after: String,
    /// The value that the reader has given it.
    read: &'static str,
    values: Vec<&'static str>,
}

impl Choice {
    fn of(table: &TablePreview, column: Option<&PreviewColumn>) -> Self {
        let Some(column) = column else {
            let (read, kinds) = (table.kind.map_or(UNCLEAR, TableKind::name), TableKind::IMPORTED.map(TableKind::name));
            let values = [read].into_iter().filter(|read| !kinds.contains(read)).chain(kinds).collect();
            return Self { field: KINDS, before: format!("{}=", table.key), after: String::new(), read, values };
        };
        let kinds = table.kind.map_or(TableKind::IMPORTED.to_vec(), |kind| vec![kind]);
        let mut values = vec![IGNORE];
        for name in kinds.into_iter().flat_map(TableKind::columns).copied().chain(column.meaning).map(Column::name) {
            values.extend((!values.contains(&name)).then_some(name));
        }
        let (before, after) = (format!("{}:", table.key), format!("={}", column.key.replace('\n', " ")));
        Self { field: COLUMNS, before, after, read: column.meaning.map_or(IGNORE, Column::name), values }
    }

    fn statements(&self, values: &Values) -> Vec<String> {
        values.get(self.field).and_then(|text| shlex::split(text)).unwrap_or_default()
    }

    fn stated_in(&self, statement: &str) -> Option<&'static str> {
        let value = statement.strip_prefix(&self.before)?.strip_suffix(&self.after)?;
        let meanings = TableKind::IMPORTED.into_iter().flat_map(TableKind::columns).map(|column| column.name());
        self.values.iter().copied().chain(meanings).find(|known| *known == value)
    }

    /// A statement shows at once, before the files have been read again.
    fn value(&self, values: &Values) -> &'static str {
        self.statements(values).iter().rev().find_map(|statement| self.stated_in(statement)).unwrap_or(self.read)
    }

    /// The text of its field once this key has changed it.
    fn changed(&self, key: KeyCode, values: &Values) -> Option<String> {
        let value = self.value(values);
        let choices = self.values.iter().chain((!self.values.contains(&value)).then_some(&value));
        let field = Field { value: value.into(), choices: choices.map(|&it| it.into()).collect(), ..Field::default() };
        let chosen = match key {
            // A cell has no room to show a filter, so a letter goes to the next value that starts with it.
            KeyCode::Char(letter) if letter != ' ' => {
                let from_here = field.choices.iter().cycle().skip_while(|choice| *choice != value);
                let mut onward = from_here.skip(1).take(field.choices.len());
                onward.find(|choice| choice.starts_with(letter.to_ascii_lowercase()))?.clone()
            }
            _ => field.chosen(key, &mut String::new())?,
        };
        let mut statements = self.statements(values);
        statements.retain(|statement| self.stated_in(statement).is_none());
        statements
            .extend((chosen != UNCLEAR).then(|| [&self.before, &chosen, &self.after].map(String::as_str).concat()));
        shlex::try_join(statements.iter().map(String::as_str)).ok()
    }
}

impl Form {
    /// The tables as they were last read, which may be a key behind.
    fn tables(&self) -> &[TablePreview] {
        let is_of_these_files = self.file_query().and_then(|query| query.import).zip(self.hints.query.import.as_ref());
        let preview = self
            .hints
            .preview
            .as_ref()
            .filter(|_| is_of_these_files.is_some_and(|(now, then)| now.files == then.files));
        preview.map_or(&[], |preview| &preview.tables)
    }

    fn fresh_preview(&self) -> Option<&ImportPreview> {
        self.fresh_hints()?.preview.as_ref()
    }

    pub(super) fn press_in_preview(&mut self, key: KeyEvent, context: &Context) -> Outcome {
        let Some(mut preview) = self.preview.take() else { return Outcome::Stay };
        let (tables, mut outcome, mut change) = (self.tables(), Outcome::Stay, None);
        let table = tables.get(preview.table);
        let columns = table.map_or(0, |table| table.columns.len());
        let mut choose = |key| {
            let choice = table.map(|table| Choice::of(table, preview.column.and_then(|at| table.columns.get(at))));
            change = choice.and_then(|choice| Some((choice.field, choice.changed(key, &self.values)?)));
        };
        match key.code {
            _ if self.waiting => {}
            KeyCode::Enter if preview.was_seen.get() && self.fresh_preview().is_some_and(|it| it.outcome.is_ok()) => {
                outcome = self.request.clone().map_or(Outcome::Stay, |request| Outcome::Submit(request.into()))
            }
            KeyCode::Down => choose(KeyCode::Right),
            KeyCode::Up => choose(KeyCode::Left),
            KeyCode::Char(_) => choose(key.code),
            KeyCode::Right => {
                preview.column = preview.column.map_or(Some(0), |at| Some(at + 1)).filter(|&at| at < columns)
            }
            KeyCode::Left => preview.column = preview.column.unwrap_or(columns).checked_sub(1),
            KeyCode::Tab | KeyCode::BackTab if !tables.is_empty() => {
                let step = if key.code == KeyCode::Tab { 1 } else { tables.len() - 1 };
                (preview.table, preview.column) = ((preview.table + step) % tables.len(), None);
            }
            KeyCode::PageDown => preview.scroll.set(preview.scroll.get() + draw::NOTES_STEP),
            KeyCode::PageUp => preview.scroll.set(preview.scroll.get().saturating_sub(draw::NOTES_STEP)),
            _ => {}
        }
        if let Some((field, text)) = change {
            self.values.insert(field.into(), text);
            self.refusal = None;
            self.rebuild(context);
            preview.was_seen.set(false);
            preview.scroll.set(0);
        }
        self.waiting |= matches!(outcome, Outcome::Submit(_));
        self.preview = Some(preview);
        outcome
    }
}
