//! A table made ready for a grid.

use unicode_width::UnicodeWidthStr;

use crate::audit::Figure;
use crate::domain::text::harmless;
use crate::report::{Decimals, Table};

#[derive(Default)]
pub(super) struct Column {
    pub(super) width: usize,
    pub(super) numeric: bool,
    pub(super) decimals: Decimals,
    pub(super) has_changes: bool,
    /// The rows in rising order of this column.
    pub(super) order: Vec<u32>,
}

/// A table with the slow work done: measured, indexed for the filter, and sorted every way.
#[derive(Default)]
pub struct Rows {
    pub(super) table: Table,
    pub(super) columns: Vec<Column>,
    pub(super) searchable: Vec<String>,
    /// The change that gets the longest bar. One scale serves all columns, so that their bars compare.
    pub(super) largest_change: f64,
    /// Of each row, the heading row that it folds into, if any rows do.
    pub(super) group_of: Vec<Option<usize>>,
    /// From this column on, columns are left out before any text is cut short.
    pub(super) optional_from: Option<usize>,
}

impl Rows {
    pub fn new(table: Table) -> Self {
        let size_of_change = |figure: &Figure| match figure {
            Figure::Change { by, .. } => by.number().filter(|&by| by > 0.0),
            _ => None,
        };
        let largest_change = table.rows.iter().flatten().filter_map(size_of_change).fold(0.0, f64::max);
        let column = |index: usize| {
            let mut order: Vec<u32> = (0..table.rows.len() as u32).collect();
            order.sort_by(|&a, &b| table.rows[a as usize][index].order(&table.rows[b as usize][index]));

            Column {
                width: harmless(&table.columns[index].heading).width(),
                numeric: table.is_numeric(index),
                decimals: Decimals::of(table.rows.iter().map(|row| &row[index])),
                has_changes: table.rows.iter().any(|row| size_of_change(&row[index]).is_some()),
                order,
            }
        };
        let mut columns: Vec<Column> = (0..table.columns.len()).map(column).collect();
        let mut measure = |row: &Vec<Figure>| {
            let cells = row.iter().zip(&mut columns).map(|(figure, column)| {
                let text = column.decimals.spell(figure);
                column.width = column.width.max(harmless(&text).width());
                text.to_lowercase() + " "
            });
            cells.collect()
        };
        Self {
            searchable: table.rows.iter().map(&mut measure).collect(),
            columns,
            table,
            largest_change,
            group_of: Vec::new(),
            optional_from: None,
        }
    }

    /// Puts rows into groups that fold. Each names the heading row of its group, which it must follow.
    pub fn folding(self, group_of: Vec<Option<usize>>) -> Self {
        Self { group_of: if group_of.iter().any(Option::is_some) { group_of } else { Vec::new() }, ..self }
    }

    /// Makes the columns optional from the first that has one of these keys.
    pub fn optional_from(self, keys: &[&str]) -> Self {
        Self { optional_from: self.table.columns.iter().position(|label| keys.contains(&&*label.key)), ..self }
    }

    /// Sorts the column of this key by each row's rank, where its text would sort wrongly.
    pub fn ordered_by<R: Ord>(mut self, key: &str, rank: impl Fn(usize) -> R) -> Self {
        if let Some(column) = self.table.columns.iter().position(|label| label.key == key) {
            self.columns[column].order.sort_by_key(|&row| rank(row as usize));
        }
        self
    }

    /// The rows that fold into this one.
    pub(super) fn members(&self, heading: usize) -> impl Iterator<Item = usize> + Clone {
        (heading + 1..self.group_of.len()).take_while(move |&row| self.group_of[row] == Some(heading))
    }
}
