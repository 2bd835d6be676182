//! Which columns of a grid fit its width, and how wide each is.

use super::Grid;

/// Text columns are squeezed to this before any column is left out.
const NARROWEST: usize = 14;
/// The length of the longest bar.
pub const BAR: usize = 5;

#[derive(Clone, Copy)]
pub struct ColumnInView {
    pub index: usize,
    pub width: usize,
}

pub struct Fit {
    pub columns: Vec<ColumnInView>,
    /// The spaces between two columns.
    pub gap: usize,
    /// Whether any column is squeezed or left out.
    pub is_cut: bool,
}

fn total_width(columns: &[ColumnInView], gap: usize) -> usize {
    columns.iter().map(|column| column.width + gap).sum::<usize>().saturating_sub(gap)
}

impl Grid {
    /// Room is made by leaving out optional columns, then by a narrower gap, then by squeezing text, and last by
    /// leaving out columns from the right.
    pub(super) fn fit(&self, room: usize) -> Fit {
        let unscrolled = (0..self.rows.columns.len()).filter(|&index| index == 0 || index > self.skipped);
        let mut columns = Vec::from_iter(unscrolled.map(|index| ColumnInView { index, width: self.full_width(index) }));
        self.add_bars(&mut columns, room);
        let all = columns.len();
        while !self.fits_loosely(&columns, room) && columns.len() > 2 {
            if columns.pop_if(|last| self.rows.optional_from.is_some_and(|first| last.index >= first)).is_none() {
                break;
            }
        }
        let gap = if self.fits_loosely(&columns, room) { 2 } else { 1 };
        let is_cut = columns.len() < all || total_width(&columns, gap) > room;
        self.squeeze(&mut columns, gap, room);
        Fit { columns, gap, is_cut }
    }

    /// The width of a column's widest cell, with the arrow if it is sorted by.
    fn full_width(&self, index: usize) -> usize {
        self.rows.columns[index].width + usize::from(self.sort == Some(index))
    }

    /// Widens the columns of changes for their bars, if there is room for all.
    fn add_bars(&self, columns: &mut [ColumnInView], room: usize) {
        let has_bar = |column: &ColumnInView| self.bars && self.rows.columns[column.index].has_changes;
        if total_width(columns, 2) + columns.iter().filter(|it| has_bar(it)).count() * (BAR + 1) <= room {
            columns.iter_mut().filter(|it| has_bar(it)).for_each(|column| column.width += BAR + 1);
        }
    }

    /// Whether the columns fit with the wide gap. A long note or name counts for only a part of the room here, so that
    /// it does not drive out all the optional columns.
    fn fits_loosely(&self, columns: &[ColumnInView], room: usize) -> bool {
        let capped = |&column: &ColumnInView| match self.rows.optional_from {
            Some(_) if !self.rows.columns[column.index].numeric => {
                ColumnInView { width: column.width.min(room * 2 / 5), ..column }
            }
            _ => column,
        };
        total_width(&Vec::from_iter(columns.iter().map(capped)), 2) <= room
    }

    fn squeeze(&self, columns: &mut Vec<ColumnInView>, gap: usize, room: usize) {
        let least = |index: usize| if index == 0 && self.whole_first { room / 3 } else { NARROWEST };
        while let excess @ 1.. = total_width(columns, gap).saturating_sub(room) {
            let can_drop = columns.len() > 1;
            let texts = columns.iter_mut().filter(|it| !self.rows.columns[it.index].numeric);
            match texts.filter(|it| it.width > least(it.index)).max_by_key(|it| it.width) {
                Some(widest) => widest.width -= excess.div_ceil(2).min(widest.width - least(widest.index)),
                None if can_drop => _ = columns.pop(),
                None => break,
            }
        }
        // A column that was left out may have made room for squeezed text.
        let mut left = room.saturating_sub(total_width(columns, gap));
        for column in columns.iter_mut().rev() {
            let more = self.full_width(column.index).saturating_sub(column.width).min(left);
            column.width += more;
            left -= more;
        }
    }
}
