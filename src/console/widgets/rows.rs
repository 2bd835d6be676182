//! A table made ready for a grid.

use unicode_width::UnicodeWidthStr;

use crate::audit::Figure;
use crate::domain::text::harmless;
use crate::report::Table;

#[derive(Default)]
pub(super) struct Column {
    pub(super) width: usize,
    pub(super) numeric: bool,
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
    /// It gets the longest bar. One scale serves all columns, so that their bars compare.
    pub(super) largest_change: f64,
    /// Of each row, the heading row that it folds into, if any rows do.
    pub(super) under: Vec<Option<usize>>,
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
                has_changes: table.rows.iter().any(|row| size_of_change(&row[index]).is_some()),
                order,
            }
        };
        let mut columns: Vec<Column> = (0..table.columns.len()).map(column).collect();
        let mut measure = |row: &Vec<Figure>| {
            let cells = row.iter().zip(&mut columns).map(|(figure, column)| {
                let text = figure.to_string();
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
            under: Vec::new(),
        }
    }

    /// Has rows fold into heading rows, which they must follow.
    pub fn folding(self, under: Vec<Option<usize>>) -> Self {
        Self { under: if under.iter().any(Option::is_some) { under } else { Vec::new() }, ..self }
    }

    /// Has a column whose text would sort wrongly sort by a key of each row.
    pub fn ordered_by<K: Ord>(mut self, heading: &str, key: impl Fn(usize) -> K) -> Self {
        if let Some(column) = self.table.columns.iter().position(|label| label.heading == heading) {
            self.columns[column].order.sort_by_key(|&row| key(row as usize));
        }
        self
    }

    /// The rows that fold into this one.
    pub(super) fn members(&self, heading: usize) -> impl Iterator<Item = usize> + Clone {
        (heading + 1..self.under.len()).take_while(move |&row| self.under[row] == Some(heading))
    }
}
