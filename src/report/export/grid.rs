//! Rows of exact cells, on their way to CSV or to a workbook.

use std::io::{self, Write};

use crate::audit::Figure;
use crate::domain::text::harmless;
use crate::report::Table;
use crate::report::text::write_records;

/// How a workbook shows a number.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum NumberFormat {
    Plain,
    Grouped,
    Rounded,
    Percent,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Cell {
    Empty,
    Text(String),
    /// A number with all its digits.
    Number(String, NumberFormat),
}

impl Cell {
    pub fn number(number: Option<impl ToString>) -> Self {
        number.map_or(Self::Empty, |number| Self::Number(number.to_string(), NumberFormat::Plain))
    }

    fn of(figure: &Figure) -> Self {
        match figure {
            Figure::Missing => Self::Empty,
            Figure::Text(text) => Self::Text(harmless(text).into_owned()),
            Figure::Id(id) => Self::number(Some(id)),
            Figure::Count(count) => Self::Number(count.to_string(), NumberFormat::Grouped),
            Figure::Cost(cost) => Self::number(Some(cost)),
            Figure::Rate(rate) => Self::number(Some(rate.in_gbps())),
            Figure::Length(length) => Self::number(Some(length)),
            Figure::Number(number) => Self::number(Some(number)),
            Figure::Share(share) => Self::Number(share.to_string(), NumberFormat::Percent),
            Figure::Mean(value) | Figure::Seconds(value) => Self::Number(value.to_string(), NumberFormat::Rounded),
            Figure::Change { falls, by } => match Self::of(by) {
                Self::Number(digits, shown) if *falls => Self::Number(format!("-{digits}"), shown),
                rise => rise,
            },
        }
    }

    fn into_text(self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) | Self::Number(text, _) => text,
        }
    }
}

/// A table that makes each row when it is asked for, as there may be a million.
pub struct Grid<'a> {
    pub columns: Vec<String>,
    pub height: usize,
    pub row: Box<dyn Fn(usize) -> Vec<Cell> + 'a>,
}

impl Grid<'_> {
    pub fn of(Table { columns, rows, .. }: Table) -> Self {
        Self {
            columns: columns.iter().map(|column| harmless(&column.name).into_owned()).collect(),
            height: rows.len(),
            row: Box::new(move |place| rows[place].iter().map(Cell::of).collect()),
        }
    }

    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let rows = (0..self.height).map(|place| (self.row)(place).into_iter().map(Cell::into_text).collect());
        write_records([self.columns.clone()].into_iter().chain(rows), out)
    }
}

/// A table by the name of its sheet or file. It is worked out only if it is wanted.
pub type NamedGrid<'a> = (&'static str, Box<dyn Fn() -> Grid<'a> + 'a>);
