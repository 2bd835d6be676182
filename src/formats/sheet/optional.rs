//! The columns that a row may leave open: a demand's limit on delay, a link's slots, loss and span, and whether either
//! is two-way.
//!
//! Planners' tables have such columns for other purposes too, with cells such as `best effort`, or 0 for unknown. Those
//! must not keep a table out, so they are left open with a warning. What can be read is always taken.

use super::{Cell, Cells, Column, Heading, List, TableKind};
use crate::domain::text::counted;
use crate::domain::{Decibels, Delay, InputResult, Length, Line, Located, refuse};
use crate::formats::statements::or_ignore;
use crate::formats::unused::Unused;
use crate::formats::{Warnings, listed, quoted};

/// Those whose numbers may have decimals.
pub const MEASURES: [Column; 3] = [Column::MaxMs, Column::Loss, Column::Span];
/// Words that say that there is no limit, or that a figure is not known.
const OPEN_WORDS: [&str; 11] =
    ["any", "no", "no limit", "unlimited", "best effort", "best-effort", "default", "unknown", "tbd", "tbc", "?"];
/// A shelf has up to about so many slots for cards, and a fibre has hundreds of 12.5 GHz.
const MOST_SHELF_SLOTS: u32 = 24;

/// How sure it is that a column holds what it is taken for. It decides which unusable cells are refused.
#[derive(Clone, Copy)]
pub enum Certainty {
    /// It has the clean heading, or `--column` names it: all are, but for 0 and [`OPEN_WORDS`].
    Stated,
    /// Those with a figure above 0 are, as that may be a limit.
    Likely,
    /// None is.
    Guessed,
}

impl Certainty {
    pub fn of(heading: &Heading, column: Column, is_guess: bool, kind: TableKind) -> Self {
        match column {
            _ if heading.is_stated => Self::Stated,
            // They may be those of a shelf.
            Column::Slots => Self::Likely,
            _ if heading.text == column.name() => Self::Stated,
            // Of a link it may name the optics, but of a demand it says how much traffic there is.
            Column::TwoWay if kind == TableKind::Links => Self::Guessed,
            Column::TwoWay => Self::Stated,
            _ if is_guess => Self::Guessed,
            _ => Self::Likely,
        }
    }

    fn refuses(self, column: Column, cell: Cell) -> bool {
        let has_figure = cell.text.contains(|digit| matches!(digit, '1'..='9'));
        let is_zero = !has_figure && cell.text.starts_with('0');
        // As the cards in `1/3`, `3-4` or `3,4` are.
        let lists_places = column == Column::Slots && cell.text.trim_start_matches('-').contains(['/', '-', ',', '&']);
        match self {
            Self::Stated => !is_zero && !OPEN_WORDS.iter().any(|word| cell.text.eq_ignore_ascii_case(word)),
            Self::Likely => has_figure && !lists_places,
            Self::Guessed => false,
        }
    }
}

impl Cells<'_> {
    pub(super) fn delay_limit(self) -> InputResult<Option<Delay>> {
        let header = self.header();
        self.figure(Column::MaxMs, |text| {
            if header.has_unknown_delay_unit {
                refuse!(
                    "its unit is unknown; give the one-way delay, which is half a round trip, under the heading max_ms"
                );
            }
            match Delay::parse_in(text, header.delay_unit.unwrap_or(Delay::MILLISECOND))? {
                Delay::ZERO => refuse!("no route keeps a delay of 0; leave the cell empty for no limit"),
                delay => Ok(delay),
            }
        })
    }

    pub(super) fn loss(self) -> InputResult<Option<Decibels>> {
        self.figure(Column::Loss, |text| {
            let loss_db_km = text.parse()?;
            Line { loss_db_km, ..Line::default() }.check().map(|()| loss_db_km)
        })
    }

    pub(super) fn span(self) -> InputResult<Option<Length>> {
        self.figure(Column::Span, |text| {
            let span_km = Length::parse_in(text, self.header().span_unit.unwrap_or(Length::km(1)))?;
            Line { span_km, ..Line::default() }.check().map(|()| span_km)
        })
    }

    pub(super) fn slots(self) -> InputResult<Option<u32>> {
        let Some(cell) = self.value(Column::Slots) else { return Ok(None) };
        self.figure(Column::Slots, |_| self.whole_in(cell))
    }

    pub(super) fn two_way(self) -> InputResult<Option<bool>> {
        let Some(cell) = self.value(Column::TwoWay) else { return Ok(None) };
        match cell.text.to_lowercase().replace(['-', ' '], "").as_str() {
            "both" | "bi" | "bidi" | "bidir" | "bidirectional" | "duplex" | "twoway" => Ok(Some(true)),
            "uni" | "unidir" | "unidirectional" | "simplex" | "oneway" => Ok(Some(false)),
            _ => match self.flag(Column::TwoWay) {
                Err(_) if cell.is_no_value() => Ok(None),
                outcome => self.or_open(Column::TwoWay, cell, outcome),
            },
        }
    }

    fn figure<T>(self, column: Column, parse: impl FnOnce(&str) -> InputResult<T>) -> InputResult<Option<T>> {
        let Some(cell) = self.value(column).filter(|cell| !cell.is_no_value()) else { return Ok(None) };
        // Each is the most that there may be, as in `<5`.
        let figure = Cell { text: cell.text.trim_start_matches(['<', '≤', '=', ' ']), ..cell };
        let heading = self.heading(column);
        self.or_open(column, cell, parse(&self.marks().plain(figure).at(heading)?).at(heading))
    }

    /// Leaves a cell that could not be read open, unless it may hold a rule.
    fn or_open<T>(self, column: Column, cell: Cell, outcome: InputResult<T>) -> InputResult<Option<T>> {
        match outcome {
            Err(fault) if self.header().certainty(column).refuses(column, cell) => {
                refuse!("{}", or_ignore(fault, self.heading(column)))
            }
            outcome => Ok(outcome.ok()),
        }
    }
}

/// Names the cells of these columns that say something and are left open all the same, and slots that seem a shelf's.
pub fn warn_of_doubts(list: &List, kind: TableKind, warnings: &mut Warnings) -> InputResult<()> {
    let columns =
        MEASURES.into_iter().chain([Column::TwoWay]).chain((kind == TableKind::Links).then_some(Column::Slots));
    for (column, (_, heading)) in columns.filter_map(|column| Some((column, list.header.find(column)?))) {
        let (mut rows, mut texts, mut most_slots) = (0, Unused::default(), None);
        list.each_row(|cells| {
            let is_open = match column {
                Column::MaxMs => cells.delay_limit()?.is_none(),
                Column::Loss => cells.loss()?.is_none(),
                Column::Span => cells.span()?.is_none(),
                Column::Slots => cells.slots()?.inspect(|&slots| most_slots = most_slots.max(Some(slots))).is_none(),
                _ => cells.two_way()?.is_none(),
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
        if let (Some(most @ 1..=MOST_SHELF_SLOTS), Certainty::Likely) = (most_slots, list.header.certainty(column)) {
            let took = format!("limited links to no more than {} of 12.5 GHz", counted(most, "slot"));
            list.sheet.warn(&or_ignore(took, heading), warnings);
        }
    }
    Ok(())
}
