//! Reads the cells of one row.

use std::str::FromStr;

use super::header::Header;
use super::heading::Column;
use super::list::List;
use super::{Cell, DecimalMarks, Row};
use crate::domain::{
    DemandRow, InputError, InputResult, Interval, Length, Located, Protection, Rate, TimeKind, chain, refuse,
};

/// Stands for a formula that no spreadsheet has worked out yet, which would otherwise pass for an empty cell.
pub const UNCALCULATED: &str = "(a formula without a saved value)";

fn starts_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err()
}

/// Keeps a spreadsheet from running text as a formula. Reading takes the apostrophe off again.
pub fn inert(text: String) -> String {
    if starts_formula(&text) { format!("'{text}") } else { text }
}

/// The text that was made [`inert`].
pub fn unescape_formula(text: &str) -> &str {
    text.strip_prefix('\'').filter(|rest| starts_formula(rest)).unwrap_or(text)
}

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    list: &'a List<'a>,
    row: Row<'a>,
}

impl<'a> Cells<'a> {
    pub(super) fn new(list: &'a List, row: Row<'a>) -> InputResult<Self> {
        list.sheet.check_width(row.cells().len(), list.header.width())?;
        let Cell { place, text, .. } = row.last();
        // In delimited text, such a cell means that those before it may have slipped.
        if list.header.ends_before(place) && list.sheet.delimiter().is_some() {
            refuse!("\"{text}\" lies beyond the last column; put quotes around cells that hold the delimiter");
        }
        Ok(Self { list, row })
    }

    pub fn line(self) -> usize {
        self.row.line
    }

    pub(super) fn header(self) -> &'a Header {
        &self.list.header
    }

    pub(super) fn marks(self) -> DecimalMarks {
        self.list.marks
    }

    pub(super) fn heading(self, column: Column) -> &'a str {
        self.list.header.find(column).map_or("", |(_, heading)| heading)
    }

    fn cell(self, column: Column) -> Option<Cell<'a>> {
        self.list.header.cell(self.row, column)
    }

    /// A cell that holds no name, so that a dash can only mean nothing.
    pub(super) fn value(self, column: Column) -> Option<Cell<'a>> {
        self.cell(column).filter(|cell| !cell.is_dash())
    }

    pub fn text(self, column: Column) -> Option<&'a str> {
        self.cell(column).map(|cell| cell.text)
    }

    pub fn required(self, column: Column) -> InputResult<&'a str> {
        let heading = self.heading(column);
        match self.text(column) {
            None if heading.is_empty() => {
                refuse!("the table has no column {}; add one", column.name())
            }
            Some(UNCALCULATED) => {
                refuse!("{heading} holds a formula without a value; open the workbook, and save it again")
            }
            None => refuse!("{heading} is empty; fill it in, or remove the row"),
            Some(error @ ("#N/A" | "#REF!" | "#NAME?" | "#VALUE!" | "#DIV/0!")) => {
                refuse!("{heading} holds the spreadsheet error {error}; mend its formula")
            }
            Some(text) => Ok(text),
        }
    }

    /// The names in a cell such as `A>B>C`.
    pub fn chain(self, column: Column) -> Vec<String> {
        self.value(column).map(|cell| chain::names(cell.text)).unwrap_or_default()
    }

    pub fn parsed<T: FromStr<Err = InputError> + Default>(self, column: Column) -> InputResult<T> {
        self.value(column).map_or_else(|| Ok(T::default()), |cell| cell.text.parse()).at(self.heading(column))
    }

    pub fn number<T>(self, column: Column, parse: impl FnOnce(&str) -> InputResult<T>) -> InputResult<Option<T>> {
        self.value(column).map(|cell| parse(&self.list.marks.plain(cell)?)).transpose().at(self.heading(column))
    }

    pub fn whole<T: FromStr>(self, column: Column) -> InputResult<Option<T>> {
        self.value(column).map(|cell| self.whole_in(cell)).transpose().at(self.heading(column))
    }

    pub(super) fn whole_in<T: FromStr>(self, cell: Cell) -> InputResult<T> {
        let plain = self.list.marks.without_presumption().plain(cell)?;
        // Spreadsheets write 3 as 3.0 or 3E+00.
        let rounded = || plain.parse::<f64>().ok().filter(|number| number.abs() < 1e15)?.to_string().parse().ok();
        let Some(whole) = plain.parse().ok().or_else(rounded) else {
            refuse!("\"{}\" is not a whole number in range; write one such as 3", cell.text)
        };
        Ok(whole)
    }

    /// The start and the end, with their kind.
    fn life(self) -> InputResult<Option<(TimeKind, Interval)>> {
        let time = |column| match self.value(column) {
            Some(cell) if !cell.text.contains(['/', ':']) && cell.text.replacen(',', ".", 1).parse::<f64>().is_ok() => {
                Ok(self.whole(column)?.map(|slot| (TimeKind::Slot, slot)))
            }
            cell => cell.map(|cell| self.list.dates.parse(cell.text)).transpose().at(self.heading(column)),
        };
        match (time(Column::Start)?, time(Column::End)?) {
            (Some((kind, start)), Some((other, end))) => {
                kind.admit(other).map(|()| Some((kind, kind.between(start, end))))
            }
            (start, end) => Interval::from_ends(start.map(|it| it.1), end.map(|it| it.1)).map(|_| None),
        }
    }

    fn coordinate(self, column: Column) -> InputResult<Option<f64>> {
        let parse = |text: &str| match text.replace('−', "-").parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(value),
            _ => refuse!("\"{text}\" is not a number; write one such as -3.7"),
        };
        if matches!(column, Column::X | Column::Y) {
            return self.number(column, parse);
        }
        // Degrees have no thousands, so either mark is the decimal one.
        let degrees = |cell: Cell| {
            let sign = if cell.text.ends_with(['S', 'W']) { -1.0 } else { 1.0 };
            let number =
                cell.text.strip_suffix(['N', 'E', 'S', 'W']).filter(|rest| !rest.ends_with(char::is_alphabetic));
            let number = number.unwrap_or(cell.text);
            parse(&number.trim_end_matches(['°', ' ']).replace(',', ".")).map(|degrees| sign * degrees)
        };
        self.value(column).map(degrees).transpose().at(self.heading(column))
    }

    pub fn point(self, first: Column, second: Column) -> InputResult<Option<(f64, f64)>> {
        match (self.coordinate(first)?, self.coordinate(second)?) {
            (Some(_), None) | (None, Some(_)) => refuse!("only one coordinate is given; give both or neither"),
            (first, second) => Ok(first.zip(second)),
        }
    }

    pub fn flag(self, column: Column) -> InputResult<bool> {
        match self.value(column).map_or("", |cell| cell.text).to_lowercase().as_str() {
            "yes" | "y" | "true" | "1" | "x" | "1+1" | "protected" => Ok(true),
            "" | "no" | "n" | "false" | "0" | "none" | "unprotected" => Ok(false),
            other => refuse!("{}: \"{other}\" is unclear; write yes, or leave it empty", self.heading(column)),
        }
    }

    fn protection(self) -> InputResult<Protection> {
        let column = Column::Protected;
        match self.value(column).map_or("", |cell| cell.text).to_lowercase().as_str() {
            "shared" | "shared mesh" | "smp" | "1:n" => Ok(Protection::Shared),
            "dedicated" | "1:1" => Ok(Protection::Dedicated),
            word => match self.flag(column) {
                Ok(is_protected) => Ok(Protection::dedicated_if(is_protected)),
                // An installed service shows by its backup what a word such as SNCP means.
                Err(_) if self.value(Column::Backup).is_some() => Ok(Protection::Dedicated),
                Err(_) => {
                    refuse!("{}: \"{word}\" is unclear; write yes or shared, or leave it empty", self.heading(column))
                }
            },
        }
    }

    /// What a bare 1 means in this row.
    pub fn unit<T>(self, usual: T, named: impl FnOnce(&str) -> Option<T>) -> InputResult<T> {
        match self.value(Column::Unit).map(|cell| (cell.text, named(cell.text))) {
            None => Ok(usual),
            Some((_, Some(unit))) => Ok(unit),
            Some((text, None)) => refuse!(
                "{}: \"{text}\" is no unit; write one such as Mb/s or km, or rename the column",
                self.heading(Column::Unit)
            ),
        }
    }

    pub fn length(self) -> InputResult<Option<Length>> {
        let unit = self.list.sheet.options.stated_length_unit();
        let unit = || unit.map_or_else(|| self.unit(self.list.length_unit, Length::unit), Ok);
        self.number(Column::Km, |text| Length::parse_in(text, unit()?))
    }

    pub fn demand(self) -> InputResult<DemandRow> {
        self.required(Column::Rate)?;
        let (times, life) = self.life()?.unzip();
        let stated = self.unit(self.list.rate_unit, |unit| format!("1 {unit}").parse().ok())?;
        let unit = self.list.sheet.options.unit.unwrap_or(stated);
        Ok(DemandRow {
            id: self.text(Column::Id).unwrap_or_default().to_owned(),
            source: self.required(Column::Source)?.to_owned(),
            target: self.required(Column::Target)?.to_owned(),
            rate: self.number(Column::Rate, |text| Rate::parse_in(text, unit))?.unwrap_or_default(),
            count: self.whole(Column::Count)?.unwrap_or(1),
            max_hops: self.whole(Column::MaxHops)?,
            route: self.chain(Column::Route),
            protection: self.protection()?,
            max_ms: self.delay_limit()?,
            two_way: self.two_way()?.unwrap_or(false),
            start: life.map(|life| life.start),
            end: life.map(|life| life.end),
            times: times.unwrap_or_default(),
        })
    }
}
