//! A table with a cursor, a filter and a sort order.

mod columns;
mod draw;
mod rows;

use std::cell::Cell;
use std::collections::HashMap;

use crate::audit::Figure;
use crate::console::action::Motion;
use crate::store::RunId;
pub use draw::GridStyle;
pub use rows::Rows;

/// What was in view when a grid was last drawn.
#[derive(Clone, Copy, Default)]
struct Viewport {
    /// The place of the first row.
    top: usize,
    rows: usize,
    /// Whether any column was squeezed or left out.
    is_cut: bool,
}

#[derive(Default)]
pub struct Grid {
    rows: Rows,
    /// The rows that pass the filter, in order.
    shown: Vec<u32>,
    cursor: usize,
    filter: String,
    sort: Option<usize>,
    reversed: bool,
    /// How many columns after the first are scrolled out of view.
    skipped: usize,
    /// The keys of the heading rows whose members are in view.
    unfolded: Vec<Figure>,
    /// Whether changes get a bar beside them.
    pub bars: bool,
    /// Whether it is only for reading, with no cursor and no notes.
    pub plain: bool,
    /// Whether the first column is squeezed less, as the others mean nothing without it.
    pub whole_first: bool,
    /// Rows to mark, by their places in the table as it was given.
    pub marked_rows: Vec<usize>,
    viewport: Cell<Viewport>,
}

impl Grid {
    pub fn new(rows: Rows) -> Self {
        let mut grid = Self::default();
        grid.set_rows(rows);
        grid
    }

    /// Keeps the order, the filter and, going by the first column, the selected row.
    pub fn set_rows(&mut self, rows: Rows) {
        let key = self.selected_key().cloned();
        if rows.table.columns != self.rows.table.columns {
            (self.sort, self.reversed, self.skipped) = (None, false, 0);
        }
        self.rows = rows;
        self.arrange(key.and_then(|key| self.find(&key)));
    }

    /// Takes over another grid's order, filter and selection.
    pub fn inherit(&mut self, mut old: Self) {
        old.set_rows(std::mem::take(&mut self.rows));
        *self = old;
    }

    fn find(&self, key: &Figure) -> Option<usize> {
        self.rows.table.rows.iter().position(|row| row[0] == *key)
    }

    /// Sorts, filters and folds the rows, and keeps the cursor on a row if that is still shown.
    fn arrange(&mut self, keep: Option<usize>) {
        let (rows, filter) = (&self.rows, self.filter.to_lowercase());
        let words: Vec<&str> = filter.split_whitespace().collect();
        self.shown = self
            .sort
            .map_or_else(|| (0..rows.searchable.len() as u32).collect(), |column| rows.columns[column].order.clone());
        self.shown.retain(|&row| words.iter().all(|word| rows.searchable[row as usize].contains(word)));
        if self.reversed {
            self.shown.reverse();
        }
        if words.is_empty() && !rows.group_of.is_empty() {
            self.fold(keep);
        }
        let kept = keep.and_then(|keep| self.shown.iter().position(|&row| row as usize == keep));
        self.cursor = kept.unwrap_or(self.cursor).min(self.shown.len().saturating_sub(1));
    }

    /// Hides the members of folded groups, after unfolding the group of the row to keep.
    fn fold(&mut self, keep: Option<usize>) {
        let Rows { table, group_of, .. } = &self.rows;
        let kept = keep.and_then(|row| group_of[row]).map(|heading| &table.rows[heading][0]);
        self.unfolded.extend(kept.filter(|key| !self.unfolded.contains(key)).cloned());
        let mut members: HashMap<Option<usize>, Vec<u32>> = HashMap::new();
        self.shown.drain(..).for_each(|row| members.entry(group_of[row as usize]).or_default().push(row));
        for row in members.remove(&None).unwrap_or_default() {
            self.shown.push(row);
            let own =
                members.remove(&Some(row as usize)).filter(|_| self.unfolded.contains(&table.rows[row as usize][0]));
            self.shown.extend(own.unwrap_or_default());
        }
    }

    /// Folds the group that the cursor is in, and says whether that was unfolded.
    pub fn fold_group(&mut self) -> bool {
        let Some(row) = self.selected() else { return false };
        let (heading, before) = (self.rows.group_of.get(row).copied().flatten().unwrap_or(row), self.unfolded.len());
        self.unfolded.retain(|key| *key != self.rows.table.rows[heading][0]);
        let was_unfolded = self.unfolded.len() < before;
        self.arrange(Some(if was_unfolded { heading } else { row }));
        was_unfolded
    }

    /// Folds or unfolds the heading row under the cursor.
    pub fn toggle_group(&mut self) {
        let Some(row) = self.selected().filter(|&row| self.rows.members(row).next().is_some()) else { return };
        if !self.fold_group() {
            self.unfolded.push(self.rows.table.rows[row][0].clone());
            self.filter.clear();
            self.arrange(Some(row));
        }
    }

    /// The selected row's place in the table as it was given.
    pub fn selected(&self) -> Option<usize> {
        self.shown.get(self.cursor).map(|&row| row as usize)
    }

    /// The places of the rows that pass the filter.
    pub fn shown(&self) -> impl Iterator<Item = usize> {
        self.shown.iter().map(|&row| row as usize)
    }

    pub fn selected_key(&self) -> Option<&Figure> {
        self.selected().map(|row| &self.rows.table.rows[row][0])
    }

    /// Lifts the filter if it hides the row.
    pub fn select(&mut self, row: usize) {
        if !self.shown.contains(&(row as u32)) {
            self.filter.clear();
        }
        self.arrange(Some(row));
    }

    /// Puts the cursor on a row, unless the filter hides it.
    pub fn move_to(&mut self, row: usize) {
        self.arrange(Some(row));
    }

    pub fn select_key(&mut self, key: &Figure) {
        self.find(key).into_iter().for_each(|row| self.select(row));
    }

    fn run_at(&self, row: usize) -> Option<RunId> {
        if let Figure::Id(id) = self.rows.table.rows[row][0] { id.try_into().ok().map(RunId) } else { None }
    }

    /// For tables whose first column is a run's number.
    pub fn selected_run(&self) -> Option<RunId> {
        self.run_at(self.selected()?)
    }

    pub fn select_run(&mut self, id: RunId) {
        self.select_key(&Figure::Id(id.0.into()));
    }

    /// The lines that would show it whole.
    pub fn height(&self) -> u16 {
        let rows = if self.filter.is_empty() { self.shown.len() } else { self.rows.searchable.len() };
        rows.min(1000) as u16 + 1
    }

    /// The selected row's figure in a column, and the width of that column's widest.
    pub fn selected_cell(&self, column: usize) -> Option<(&Figure, usize)> {
        Some((&self.rows.table.rows[self.selected()?][column], self.rows.columns[column].width))
    }

    pub fn filter(&self) -> &str {
        &self.filter
    }

    pub fn set_filter(&mut self, filter: &str) {
        self.filter = filter.to_owned();
        self.arrange(self.selected());
    }

    /// Numbers start with the largest, and text with A. After the last column comes the original order.
    pub fn sort_by_next(&mut self) {
        self.sort = Some(self.sort.map_or(0, |column| column + 1)).filter(|&column| column < self.rows.columns.len());
        (self.reversed, self.cursor) = (self.sort.is_some_and(|column| self.rows.columns[column].numeric), 0);
        self.arrange(None);
    }

    pub fn reverse(&mut self) {
        (self.reversed, self.cursor) = (!self.reversed, 0);
        self.arrange(None);
    }

    pub fn go(&mut self, motion: Motion) {
        let Viewport { rows: page, is_cut, .. } = self.viewport.get();
        match motion {
            Motion::Up => self.cursor = self.cursor.saturating_sub(1),
            Motion::Down => self.cursor += 1,
            Motion::PageUp => self.cursor = self.cursor.saturating_sub(page),
            Motion::PageDown => self.cursor += page,
            Motion::Top => self.cursor = 0,
            Motion::Bottom => self.cursor = usize::MAX,
            Motion::Left => self.skipped = self.skipped.saturating_sub(1),
            Motion::Right => self.skipped += usize::from(is_cut && self.skipped + 2 < self.rows.columns.len()),
        }
        self.cursor = self.cursor.min(self.shown.len().saturating_sub(1));
    }
}
