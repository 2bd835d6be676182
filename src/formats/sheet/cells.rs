//! Reads the cells of one row.

use std::borrow::Cow;
use std::str::FromStr;

use super::Row;
use super::header::{Column, Header};
use crate::domain::{InputError, InputResult, Interval, Located, TimeKind, refuse};

fn starts_formula(text: &str) -> bool {
    text.trim_start_matches('\'').starts_with(['=', '+', '-', '@', '\t', '\r']) && text.parse::<f64>().is_err()
}

/// Keeps a spreadsheet from running text as a formula. Reading takes the apostrophe off again.
pub fn inert(text: String) -> String {
    if starts_formula(&text) { format!("'{text}") } else { text }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DecimalMark {
    Point,
    Comma,
    /// No cell settles it.
    Unknown,
}

/// Whether a number's one mark could just as well part thousands, as in `1,000`.
fn could_group(number: &str, mark: char) -> bool {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    number.split_once(mark).is_some_and(|(whole, rest)| {
        (1..=3).contains(&whole.len()) && digits(whole) == whole.len() && !whole.starts_with('0') && digits(rest) == 3
    })
}

impl DecimalMark {
    pub fn detect(header: &Header, rows: &[Row], commas_are_free: bool) -> Self {
        let numeric = [Column::Km, Column::Rate, Column::Lon, Column::Lat, Column::X, Column::Y];
        let places: Vec<usize> = numeric.iter().filter_map(|&column| Some(header.find(column)?.0)).collect();
        let shows = |mark: char| {
            let mut numbers = rows.iter().flat_map(|row| places.iter().filter_map(|&place| row.cells.get(place)));
            numbers.any(|number| {
                number.rfind(['.', ',']).is_some_and(|at| number[at..].starts_with(mark)) && !could_group(number, mark)
            })
        };
        match (shows('.'), shows(',')) {
            (false, true) => Self::Comma,
            (false, false) if commas_are_free => Self::Unknown,
            _ => Self::Point,
        }
    }

    /// The number with a decimal point and no grouping.
    fn plain(self, number: &str) -> InputResult<Cow<'_, str>> {
        let doubtful = match self {
            Self::Point => number.contains(','),
            Self::Comma => number.contains('.'),
            Self::Unknown => number.contains(['.', ',']),
        };
        if doubtful {
            refuse!(
                "in \"{number}\" the mark may part decimals or thousands; leave out thousands marks, and use one decimal mark throughout"
            );
        }
        Ok(if self == Self::Comma { number.replace(',', ".").into() } else { number.into() })
    }
}

#[derive(Clone, Copy)]
pub struct Cells<'a> {
    header: &'a Header,
    row: &'a Row,
    mark: DecimalMark,
}

impl<'a> Cells<'a> {
    pub fn new(header: &'a Header, row: &'a Row, mark: DecimalMark) -> InputResult<Self> {
        if let Some(extra) = row.cells.iter().skip(header.width).find(|cell| !cell.is_empty()) {
            refuse!("\"{extra}\" lies beyond the last column; put quotes around cells that hold the delimiter");
        }
        if row.cells.iter().any(|cell| cell.contains('\n')) && row.cells.len() < header.width {
            refuse!("a quote is opened here and swallows the following lines; close it");
        }
        Ok(Self { header, row, mark })
    }

    fn heading(self, column: Column) -> &'a str {
        self.header.find(column).map_or("", |(_, heading)| heading)
    }

    pub fn text(self, column: Column) -> Option<&'a str> {
        let text = self.row.cells.get(self.header.find(column)?.0)?;
        // The CSV reader leaves the quotes of a cell that has a space before them.
        let text = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
        Some(text.strip_prefix('\'').filter(|rest| starts_formula(rest)).unwrap_or(text))
            .filter(|text| !text.is_empty())
    }

    pub fn required(self, column: Column) -> InputResult<&'a str> {
        self.text(column)
            .ok_or_else(|| InputError(format!("{} is empty; fill it in, or remove the row", self.heading(column))))
    }

    pub fn number<T>(self, column: Column, parse: impl FnOnce(&str) -> InputResult<T>) -> InputResult<Option<T>> {
        self.text(column).map(|text| parse(&self.mark.plain(text)?)).transpose().at(self.heading(column))
    }

    pub fn whole<T: FromStr>(self, column: Column) -> InputResult<Option<T>> {
        let parse = |text: &str| {
            // Spreadsheets write 3 as 3.0, 3.00 or 3E+00; three zeros may be a thousand.
            let whole = [".0", ".00", ",0", ",00"].iter().find_map(|zeros| text.strip_suffix(zeros)).unwrap_or(text);
            let expanded =
                text.contains(['e', 'E']).then(|| text.parse::<f64>().ok()).flatten().map(|number| number.to_string());
            expanded
                .as_deref()
                .unwrap_or(whole)
                .parse()
                .map_err(|_| format!("\"{text}\" is not a whole number in range; write one such as 3"))
        };
        self.text(column).map(parse).transpose().at(self.heading(column))
    }

    /// The start and the end, with their kind.
    pub fn life(self) -> InputResult<Option<(TimeKind, Interval)>> {
        let time = |column| match self.whole(column) {
            Ok(slot) => Ok(slot.map(|slot| (TimeKind::Slot, slot))),
            Err(_) => self.text(column).map(TimeKind::parse).transpose().at(self.heading(column)),
        };
        match (time(Column::Start)?, time(Column::End)?) {
            (Some((kind, start)), Some((other, end))) => {
                kind.admit(other).map(|()| Some((kind, kind.between(start, end))))
            }
            (start, end) => Interval::from_ends(start.map(|it| it.1), end.map(|it| it.1)).map(|_| None),
        }
    }

    pub fn point(self, first: Column, second: Column) -> InputResult<Option<(f64, f64)>> {
        let coordinate = |text: &str| match text.replace('−', "-").parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(value),
            _ => refuse!("\"{text}\" is not a number; write one such as -3.7"),
        };
        match (self.number(first, coordinate)?, self.number(second, coordinate)?) {
            (Some(_), None) | (None, Some(_)) => refuse!("only one coordinate is given; give both or neither"),
            (first, second) => Ok(first.zip(second)),
        }
    }

    pub fn flag(self, column: Column) -> InputResult<bool> {
        match self.text(column).unwrap_or_default().to_lowercase().as_str() {
            "yes" | "y" | "true" | "1" => Ok(true),
            "" | "no" | "n" | "false" | "0" => Ok(false),
            other => refuse!("{}: \"{other}\" is unclear; write yes, or leave it empty", self.heading(column)),
        }
    }
}
