//! Tables of nodes, links or demands, whichever format carried them.

mod cells;
mod dates;
mod grid;
mod header;
mod list;
mod matrix;
mod numbers;
#[cfg(test)]
mod tests;

pub use cells::{Cells, UNCALCULATED, inert};
pub use grid::{Cell, Grid, Row};
pub use header::{Column, Holds};
pub use list::{List, NO_LENGTH};

use super::csv::{DELIMITERS, Reader};
use super::intake::Intake;
use super::{InputOptions, Warnings};
use crate::domain::text::{clip, counted, some_of};
use crate::domain::{InputResult, Located, Rate};
use header::Header;
use numbers::Marks;

/// How far down a header is looked for, below titles and notes: in rows that hold anything, and in bytes.
const HEADER_WITHIN: (usize, usize) = (100, 1 << 20);

/// What to do about a table without a header.
pub const HEADERS: &str = "head links with id,a,b,km, demands with id,source,target,rate,count, nodes with \
                           name,lon,lat, and a matrix with the nodes that start its rows";

enum Source {
    Delimited(String, u8),
    Worksheet(Grid),
}

/// Where a table starts, and what it is.
#[derive(Clone, Copy)]
struct Start {
    /// The rows above its header.
    titles: usize,
    holds: Holds,
    is_matrix: bool,
}

impl Start {
    fn find(top: &Grid, title: &str) -> Option<Self> {
        let rows: Vec<Row> = top.rows().take(HEADER_WITHIN.0).collect();
        (0..rows.len()).find_map(|titles| {
            // A matrix comes first, as its nodes may be called A and B.
            let is_matrix = matrix::starts(&rows[titles..]);
            let holds = if is_matrix { Holds::Demands } else { Header::recognise(rows[titles], title)? };
            Some(Self { titles, holds, is_matrix })
        })
    }
}

/// A table whose kind is known. Its rows are read only when they are wanted, and one at a time.
pub struct Sheet {
    /// Of its file, and of its worksheet if it is one.
    pub name: String,
    source: Source,
    start: Start,
    options: InputOptions,
}

/// The first rows of delimited text, as far as they are sound.
fn top_of(text: &str, delimiter: u8) -> Grid {
    let (mut reader, mut top) = (Reader::new(text, delimiter), Grid::default());
    while top.rows().len() < HEADER_WITHIN.0 && top.bytes() < HEADER_WITHIN.1 && reader.read_row(&mut top) == Ok(true) {
    }
    top
}

/// The unit in a title such as `Traffic in Mb/s`, but not that of `155 Mb/s services`.
fn unit_in(title: &str) -> Option<Rate> {
    let words: Vec<&str> = title.split([' ', '(', ')', '[', ']', ',', ':']).filter(|word| !word.is_empty()).collect();
    let follows_number =
        |at: usize| at > 0 && words[at - 1].parse::<f64>().is_ok() && !title.contains(['(', '[', ',', ':']);
    let unit = |(at, word): (usize, &&str)| Rate::unit(word).filter(|unit| unit.bps() > 1 && !follows_number(at));
    words.iter().enumerate().take(100).find_map(unit)
}

impl Sheet {
    /// Gives the text back if it has no header. The right delimiter is the one under which a header can be seen.
    pub fn delimited(name: &str, text: String, options: InputOptions) -> Result<Self, String> {
        let title = name.rsplit('/').next().unwrap_or(name);
        let under = |delimiter| Some((delimiter, Start::find(&top_of(&text, delimiter), title)?));
        match DELIMITERS.into_iter().find_map(under) {
            Some((delimiter, start)) => {
                Ok(Self { name: name.to_owned(), source: Source::Delimited(text, delimiter), start, options })
            }
            None => Err(text),
        }
    }

    /// `None` if it has no header, or nothing below it.
    pub fn worksheet(file: &str, title: &str, grid: Grid, options: InputOptions) -> Option<Self> {
        let start = Start::find(&grid, title).filter(|start| grid.rows().len() > start.titles + 1)?;
        Some(Self { name: format!("{file}, sheet \"{title}\""), source: Source::Worksheet(grid), start, options })
    }

    pub fn holds(&self) -> Holds {
        self.start.holds
    }

    /// What it is, in words.
    pub fn kind(&self) -> String {
        if self.start.is_matrix { "a traffic matrix".into() } else { format!("a table of {}", self.holds().name()) }
    }

    fn delimiter(&self) -> Option<u8> {
        if let Source::Delimited(_, delimiter) = self.source { Some(delimiter) } else { None }
    }

    fn marks(&self) -> Marks {
        Marks::new(self.options.decimal, self.delimiter() == Some(b','))
    }

    fn place(&self, line: usize) -> String {
        format!("{}, {} {line}", self.name, if self.delimiter().is_some() { "line" } else { "row" })
    }

    fn warn(&self, warning: &str, warnings: &mut Warnings) {
        warnings.add(format!("{}: {warning}", self.name));
    }

    fn warn_of_unused(&self, headings: &[String], warnings: &mut Warnings) {
        let unused: Vec<_> = headings.iter().map(|heading| clip(heading, 40)).collect();
        if !unused.is_empty() {
            self.warn(&format!("did not use {}: {}", counted(unused.len(), "column"), some_of(&unused, 8)), warnings);
        }
    }

    /// Calls `read` with the titles, and with the rows from the header on as far as they are at hand.
    fn with_top<T>(&self, read: impl FnOnce(&[Row], &[Row]) -> InputResult<T>) -> InputResult<T> {
        let top = match &self.source {
            Source::Delimited(text, delimiter) => &top_of(text, *delimiter),
            Source::Worksheet(grid) => grid,
        };
        let rows: Vec<Row> = top.rows().take(HEADER_WITHIN.0).collect();
        let (titles, rows) = rows.split_at(self.start.titles);
        read(titles, rows).at(self.place(rows[0].line))
    }

    /// What a bare 1 means, by the user, the header or a title.
    fn rate_unit(&self, stated: Option<Rate>, titles: &[Row], warnings: &mut Warnings) -> Rate {
        let titled = || {
            let mut cells = titles.iter().flat_map(|row| row.cells());
            let unit = cells.find_map(|cell| unit_in(cell.text)).filter(|&unit| unit != Rate::gbps(1))?;
            self.warn(&format!("took 1 as {unit}, by its title; --unit sets another"), warnings);
            Some(unit)
        };
        self.options.unit.or(stated).or_else(titled).unwrap_or(Rate::gbps(1))
    }

    /// Calls `read` with each row below the first `skipped`.
    fn scan(&self, skipped: usize, mut read: impl FnMut(Row) -> InputResult<()>) -> InputResult<()> {
        let mut seen = 0;
        let mut visit = |row: Row| {
            seen += 1;
            if seen <= skipped || row.is_remark() {
                return Ok(());
            }
            read(row).or_else(|fault| Err(fault).at(self.place(row.line)))
        };
        match &self.source {
            Source::Worksheet(grid) => grid.rows().try_for_each(visit),
            Source::Delimited(text, delimiter) => {
                let (mut reader, mut grid) = (Reader::new(text, *delimiter), Grid::default());
                while reader.read_row(&mut grid).or_else(|fault| Err(fault).at(self.place(reader.line)))? {
                    grid.rows().try_for_each(&mut visit)?;
                    grid.clear();
                }
                Ok(())
            }
        }
    }

    pub(super) fn add_demands(&self, intake: &mut Intake, warnings: &mut Warnings) -> InputResult<()> {
        match self.start.is_matrix {
            true => matrix::add_demands(self, intake, warnings),
            false => List::of(self, warnings)?.add_demands(intake, warnings),
        }
    }
}
