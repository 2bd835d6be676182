//! What is unusual in the rows of a list, and worth a warning.

use std::collections::BTreeSet;

use super::{Column, Header, Row, Sheet};
use crate::domain::text::some_of;
use crate::formats::Warnings;

#[derive(Default)]
pub struct Oddities {
    pub entries: usize,
    pub totals: usize,
    /// Entries that start with #.
    hashed: usize,
    uncounted: usize,
    unitless: usize,
    /// The first few columns that have cells, but no heading.
    unheaded: BTreeSet<usize>,
}

impl Oddities {
    pub fn note(&mut self, header: &Header, row: Row) {
        self.entries += 1;
        self.hashed += usize::from(row.first().text.starts_with('#'));
        self.uncounted += usize::from(header.cell(row, Column::Count).is_none());
        self.unitless += usize::from(header.cell(row, Column::Unit).is_none());
        if self.unheaded.len() < 100 {
            self.unheaded.extend(row.cells().map(|cell| cell.place).filter(|&place| !header.heads(place)));
        }
    }

    pub fn report(&self, sheet: &Sheet, warnings: &mut Warnings) {
        // What all rows have in common is no oddity.
        let some = |rows: usize| if rows < self.entries { rows } else { 0 };
        for (rows, before, after) in [
            (self.totals, "dropped", "of totals"),
            (some(self.hashed), "read", "starting with #; in a remark, a space follows it"),
            (some(self.uncounted), "took the empty count of", "as 1"),
            (some(self.unitless), "found no unit in", "and took that of the heading, or else Gb/s or km"),
        ] {
            sheet.warn_of_rows(before, rows, after, warnings);
        }
        let places: Vec<_> = self.unheaded.iter().map(|place| (place + 1).to_string()).collect();
        if !places.is_empty() {
            sheet.warn(&format!("did not use the cells without a heading in column {}", some_of(&places, 8)), warnings);
        }
    }
}
