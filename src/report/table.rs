//! Tables of figures, which the console, the command line and the exports each lay out in their own way.

use super::{Decimals, Label, Showing};
use crate::analysis::Part;
use crate::audit::Figure;

/// Makes a [`Table`] with a row per item. A column is `json_key "CSV name" as "heading" => figure`, of which the key
/// and the heading may be left out.
macro_rules! table {
    (for $row:pat in $rows:expr; $($($key:ident)? $name:literal $(as $heading:literal)? => $cell:expr,)+) => {{
        let labels = [$($crate::report::Label::new(stringify!($($key)?), $name)$(.headed($heading))?),+];
        let mut table = $crate::report::Table::new(labels);
        for $row in $rows {
            table.push([$($crate::audit::Figure::from($cell)),+]);
        }
        table
    }};
}
pub(crate) use table;

/// Who reads a table. Programs rely on the words in its cells, so only those for people may change.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Reader {
    Person,
    Program,
}

pub type Column = (Label, Vec<Figure>);

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Table {
    pub columns: Vec<Label>,
    /// The rows, each as long as `columns`.
    pub rows: Vec<Vec<Figure>>,
    /// The part of a plan or a network that each row stands for, if they do.
    pub parts: Vec<Part>,
    /// What people see in place of the first column, if that is spelt for programs.
    pub short_names: Vec<Figure>,
    /// What people need to know to read it.
    pub legend: Option<String>,
}

impl Table {
    pub fn new<S: Into<Label>>(columns: impl IntoIterator<Item = S>) -> Self {
        Self { columns: columns.into_iter().map(Into::into).collect(), ..Self::default() }
    }

    pub fn of_columns(columns: Vec<Column>) -> Self {
        let height = columns.first().map_or(0, |(_, figures)| figures.len());
        let rows = (0..height).map(|row| columns.iter().map(|(_, figures)| figures[row].clone()).collect()).collect();
        Self { rows, ..Self::new(columns.into_iter().map(|(label, _)| label)) }
    }

    pub fn with_parts(self, parts: impl IntoIterator<Item = Part>) -> Self {
        Self { parts: parts.into_iter().collect(), ..self }
    }

    pub fn with_short_names(self, names: impl IntoIterator<Item = impl Into<Figure>>) -> Self {
        Self { short_names: names.into_iter().map(Into::into).collect(), ..self }
    }

    pub fn with_legend(self, legend: Option<impl Into<String>>) -> Self {
        Self { legend: legend.map(Into::into), ..self }
    }

    /// Puts another table's columns to the right of this one's.
    pub fn beside(mut self, other: Self) -> Self {
        self.columns.extend(other.columns);
        self.rows.iter_mut().zip(other.rows).for_each(|(row, more)| row.extend(more));
        self
    }

    pub fn push(&mut self, row: impl IntoIterator<Item = Figure>) {
        let row: Vec<Figure> = row.into_iter().collect();
        debug_assert_eq!(row.len(), self.columns.len());
        self.rows.push(row);
    }

    /// Drops the columns in which no row has a figure.
    pub fn without_empty_columns(self) -> Self {
        let is_empty = |table: &Self, column: usize| table.rows.iter().all(|row| row[column] == Figure::Missing);
        if self.rows.is_empty() { self } else { self.drop_columns(is_empty) }
    }

    /// Drops the columns that have these keys.
    pub fn without(self, keys: &[&str]) -> Self {
        self.drop_columns(|table, column| keys.contains(&table.columns[column].key.as_str()))
    }

    /// Marks the columns that have these keys as [`Showing::Repeats`].
    pub fn repeating(self, keys: &[&str]) -> Self {
        self.showing(Showing::Repeats, keys)
    }

    /// Marks the columns that have these keys as [`Showing::Long`].
    pub fn long(self, keys: &[&str]) -> Self {
        self.showing(Showing::Long, keys)
    }

    fn showing(mut self, showing: Showing, keys: &[&str]) -> Self {
        self.columns.iter_mut().filter(|it| keys.contains(&it.key.as_str())).for_each(|it| it.showing = showing);
        self
    }

    /// Takes the short names, and drops the columns that only repeat others.
    pub fn for_people(mut self) -> Self {
        self.rows.iter_mut().zip(self.short_names.drain(..)).for_each(|(row, name)| row[0] = name);
        self.drop_columns(|table, column| table.columns[column].showing == Showing::Repeats)
    }

    fn drop_columns(mut self, goes: impl Fn(&Self, usize) -> bool) -> Self {
        for column in (0..self.columns.len()).rev() {
            if goes(&self, column) {
                self.columns.remove(column);
                self.rows.iter_mut().for_each(|row| drop(row.remove(column)));
            }
        }
        self
    }

    /// The decimals of each column.
    pub fn decimals(&self) -> Vec<Decimals> {
        (0..self.columns.len()).map(|column| Decimals::of(self.rows.iter().map(|row| &row[column]))).collect()
    }

    /// The text of each cell, row by row.
    pub fn spelt_rows(&self) -> impl Iterator<Item = Vec<String>> {
        let decimals = self.decimals();
        self.rows.iter().map(move |row| row.iter().zip(&decimals).map(|(figure, it)| it.spell(figure)).collect())
    }

    /// Whether a column holds numbers, which are aligned to the right.
    pub fn is_numeric(&self, column: usize) -> bool {
        let mut figures = self.rows.iter().map(|row| &row[column]);
        figures.clone().any(|figure| figure.number().is_some()) || figures.all(|figure| *figure == Figure::Missing)
    }
}
