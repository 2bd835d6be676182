//! The columns that a row may leave open: a demand's limit on delay, and a link's loss and span.
//!
//! Planners' tables have such columns for other purposes too, with cells such as `best effort`, or 0 for unknown. Those
//! must not keep a table out, so they are left open with a warning. A figure that can be read is always taken.

use super::{Cell, Cells, Column, Heading, List};
use crate::domain::text::counted;
use crate::domain::{Decibels, Delay, InputResult, Length, Line, Located, refuse};
use crate::formats::statements::ignore_option;
use crate::formats::unused::Unused;
use crate::formats::{Warnings, listed, quoted};

pub const COLUMNS: [Column; 3] = [Column::MaxMs, Column::Loss, Column::Span];

/// How sure it is that a column holds what it is taken for. It decides which unusable cells are refused.
#[derive(Clone, Copy)]
pub enum Certainty {
    /// It has the clean heading, or `--column` names it: all are.
    Stated,
    /// Those with a figure above 0 are, as that may be a limit.
    Likely,
    /// None is.
    Guessed,
}

impl Certainty {
    pub fn of(heading: &Heading, column: Column, is_guess: bool) -> Self {
        match is_guess {
            _ if heading.is_stated || heading.text == column.name() => Self::Stated,
            false => Self::Likely,
            true => Self::Guessed,
        }
    }

    fn refuses(self, cell: Cell) -> bool {
        match self {
            Self::Stated => true,
            Self::Likely => cell.text.contains(|digit| matches!(digit, '1'..='9')),
            Self::Guessed => false,
        }
    }
}

impl Cells<'_> {
    pub(super) fn delay_limit(self) -> InputResult<Option<Delay>> {
        let unit = self.header().delay_unit.unwrap_or(Delay::MILLISECOND);
        self.optional(Column::MaxMs, |text| match Delay::parse_in(text, unit)? {
            Delay::ZERO => refuse!("no route keeps a delay of 0; leave the cell empty for no limit"),
            delay => Ok(delay),
        })
    }

    pub(super) fn loss(self) -> InputResult<Option<Decibels>> {
        self.optional(Column::Loss, |text| {
            let loss_db_km = text.parse()?;
            Line { loss_db_km, ..Line::default() }.check().map(|()| loss_db_km)
        })
    }

    pub(super) fn span(self) -> InputResult<Option<Length>> {
        self.optional(Column::Span, |text| {
            let span_km = Length::parse_in(text, self.header().span_unit.unwrap_or(Length::km(1)))?;
            Line { span_km, ..Line::default() }.check().map(|()| span_km)
        })
    }

    fn optional<T>(self, column: Column, parse: impl FnOnce(&str) -> InputResult<T>) -> InputResult<Option<T>> {
        let Some(cell) = self.value(column).filter(|cell| !cell.is_no_value()) else { return Ok(None) };
        // Each is the most that there may be, as in `<5`.
        let figure = Cell { text: cell.text.trim_start_matches(['<', '≤', '=', ' ']), ..cell };
        let heading = self.heading(column);
        match parse(&self.marks().plain(figure).at(heading)?) {
            Err(fault) if self.header().certainty(column).refuses(cell) => {
                refuse!("{heading}: {fault}; if the column means something else, add {}", ignore_option(heading))
            }
            outcome => Ok(outcome.ok()),
        }
    }
}

/// Names the cells of these columns that say something, and are left open all the same.
pub fn warn_of_open_cells(list: &List, warnings: &mut Warnings) -> InputResult<()> {
    for (column, (_, heading)) in COLUMNS.into_iter().filter_map(|column| Some((column, list.header.find(column)?))) {
        let (mut rows, mut texts) = (0, Unused::default());
        list.each_row(|cells| {
            let is_open = match column {
                Column::MaxMs => cells.delay_limit()?.is_none(),
                Column::Loss => cells.loss()?.is_none(),
                _ => cells.span()?.is_none(),
            };
            if let Some(cell) = cells.value(column).filter(|cell| is_open && !cell.is_no_value()) {
                rows += 1;
                texts.note(cell.text);
            }
            Ok(())
        })?;
        if rows > 0 {
            let (rows, heading, texts) = (counted(rows, "row"), quoted(heading), listed(texts.names().map(quoted)));
            let warning = format!("gave {rows} no {}, as column {heading} says {texts} there", column.name());
            list.sheet.warn(&warning, warnings);
        }
    }
    Ok(())
}
