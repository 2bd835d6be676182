//! Tables of nodes, links or demands, whichever format carried them.

mod axes;
mod cells;
mod dates;
mod doubts;
#[cfg(test)]
mod evidence_tests;
mod figures;
mod grid;
mod header;
mod heading;
mod kind;
mod list;
mod matrix;
mod numbers;
mod optional;
#[cfg(test)]
mod own_column_tests;
mod prices;
#[cfg(test)]
mod protection_tests;
mod risks;
mod row_counts;
mod start;
#[cfg(test)]
mod tests;
mod units;

pub use cells::{Cells, UNCALCULATED, inert};
pub use doubts::HEADERS;
pub use grid::{Cell, Grid, Row, starts_remark};
pub use heading::{Column, Heading};
pub use kind::{Doubt, TableKind, Verdict};
pub use list::{List, NO_LENGTH};
pub use numbers::DecimalMarks;

use super::csv::{Delimiter, Reader};
use super::demand_builder::DemandBuilder;
use super::distances::Distances;
use super::statements::{Origin, Stated};
use super::{InputOptions, Warnings, listed};
use crate::domain::text::counted;
use crate::domain::{InputResult, Length, Located, Rate, refuse};
use crate::formats::clip;
use header::Header;
use kind::{Evidence, LOOKED_AT};
use start::{HEADER_WITHIN, Start, usual_width, without_remarks};
use units::Units;

enum Source {
    Delimited(String, Delimiter),
    /// A worksheet's cells and its title.
    Worksheet(Grid, String),
}

/// A table. Its rows are read only when they are wanted, and one at a time.
pub struct Sheet {
    /// The file's name, with the worksheet's if it is one.
    pub name: String,
    /// The name by which `--as` and `--column` single it out.
    key: String,
    source: Source,
    start: Start,
    stated: Stated,
    options: InputOptions,
}

/// The first rows of delimited text, up to the first that cannot be read.
fn top_of(text: &str, delimiter: Delimiter) -> Grid {
    let (mut reader, mut top) = (Reader::new(text, delimiter), Grid::default());
    while top.rows().len() < HEADER_WITHIN.0 && top.bytes() < HEADER_WITHIN.1 && reader.read_row(&mut top) == Ok(true) {
    }
    top
}

/// The delimiter under which most of the first rows have the same number of cells, and that number.
fn likeliest_delimiter(text: &str) -> Option<(Delimiter, usize)> {
    let rank = |delimiter: Delimiter| {
        let top = top_of(text, delimiter);
        let (width, rows) = usual_width(&top)?;
        let has_spaced_figures =
            |cell: Cell| cell.text.contains(' ') && cell.text.ends_with(|c: char| c.is_ascii_digit());
        let preference = match delimiter {
            // As in `1 2 80,5`.
            Delimiter::Mark(b',')
                if width == 2
                    && top.rows().all(|row| {
                        row.is_remark() || row.first().text.matches(' ').count() > 1 && has_spaced_figures(row.first())
                    }) =>
            {
                0
            }
            Delimiter::Mark(_) => 3,
            Delimiter::Gaps if width > 2 => 2,
            Delimiter::Gaps => 0,
            Delimiter::Spaces => 1,
        };
        Some(((rows, preference, width), delimiter))
    };
    let ranked = [Delimiter::Spaces, Delimiter::Gaps].into_iter().chain(Delimiter::MARKS.into_iter().rev());
    ranked.filter_map(rank).max_by_key(|&(rank, _)| rank).map(|((.., width), delimiter)| (delimiter, width))
}

fn evidence<'a>(origin: Origin<'a>, stated: &'a Stated, options: InputOptions) -> Evidence<'a> {
    Evidence {
        name: origin.worksheet.unwrap_or(origin.file_name()),
        workbook: if origin.is_whole_file { origin.file_name() } else { "" },
        stated,
        wanted: options.purpose.wanted,
        has_rate_options: options.changes_rates(),
    }
}

/// Units that are given for links or demands say nothing of an equipment list that comes with them.
fn options_for(start: &Start, stated: &Stated, options: InputOptions) -> InputOptions {
    let has_company = !stated.is_alone || options.purpose.wanted.is_some();
    match start.verdict == Verdict::Sure(TableKind::Equipment) && has_company {
        true => InputOptions { unit: None, length_unit: None, ..options },
        false => options,
    }
}

impl Sheet {
    /// Gives the text back if it has no header that is known. The right delimiter is the one under which it has.
    pub fn with_header(file: &str, text: String, options: InputOptions) -> Result<Self, String> {
        Self::delimited(file, text, options, |text, evidence| {
            let under = |delimiter| Some((delimiter, Start::find(&top_of(text, delimiter), evidence, None)?));
            Delimiter::MARKS.into_iter().find_map(under)
        })
    }

    /// A table that is parted by spaces, or whose header is unknown or missing. Gives the text back if it is none.
    pub fn by_shape(file: &str, text: String, options: InputOptions) -> Result<Self, String> {
        Self::delimited(file, text, options, |text, evidence| {
            let (delimiter, width) = likeliest_delimiter(text).unwrap_or((Delimiter::MARKS[0], 1));
            let top = top_of(text, delimiter);
            let known = delimiter.is_blank().then(|| Start::find(&top, evidence, Some(width))).flatten();
            Some((delimiter, known.or_else(|| Start::by_shape(&top, evidence))?))
        })
    }

    fn delimited(
        file: &str,
        text: String,
        options: InputOptions,
        find: impl FnOnce(&str, &Evidence) -> Option<(Delimiter, Start)>,
    ) -> Result<Self, String> {
        let (origin, stated) = (Origin::file(file), Stated::of(Origin::file(file), options));
        let Some((delimiter, start)) = find(&text, &evidence(origin, &stated, options)) else { return Err(text) };
        let (source, options) = (Source::Delimited(text, delimiter), options_for(&start, &stated, options));
        Ok(Self { name: file.to_owned(), key: file.to_owned(), source, start, stated, options })
    }

    /// `None` if it is no table, or has no entries. `filled` is the grid with its merged cells filled down.
    pub fn worksheet(origin: Origin, grid: Grid, filled: Option<Grid>, options: InputOptions) -> Option<Self> {
        let (title, stated) = (origin.name(), Stated::of(origin, options));
        let evidence = evidence(origin, &stated, options);
        let is_matrix = |grid: &Grid| Start::find(grid, &evidence, None).is_some_and(|start| start.shape.is_matrix());
        // A word that is merged down a matrix's side would hide its nodes.
        let grid = filled.filter(|filled| is_matrix(filled) || !is_matrix(&grid)).unwrap_or(grid);
        let start = Start::find(&grid, &evidence, None).or_else(|| Start::by_shape(&grid, &evidence));
        let mut start =
            start.filter(|start| grid.rows().len() > start.titles + usize::from(start.shape.has_header()))?;
        // Among other worksheets, a block of figures without headings is more often a side calculation.
        let is_chosen = origin.is_whole_file || options.sheet.is_some_and(|choice| choice.names(title));
        if !start.shape.has_header() && !is_chosen && !matches!(start.verdict, Verdict::Sure(_)) {
            start.verdict = Verdict::Unclear(Doubt::Headings);
        }
        let (name, options) = (format!("{}, sheet \"{title}\"", origin.file), options_for(&start, &stated, options));
        Some(Self {
            name,
            key: title.to_owned(),
            source: Source::Worksheet(grid, title.to_owned()),
            start,
            stated,
            options,
        })
    }

    pub fn verdict(&self) -> Verdict {
        self.start.verdict
    }

    /// What it holds, unless that is unclear.
    pub fn kind(&self) -> Option<TableKind> {
        match self.start.verdict {
            Verdict::Sure(kind) | Verdict::Likely(kind) => Some(kind),
            Verdict::Unclear(_) => None,
        }
    }

    pub fn is_matrix(&self) -> bool {
        self.start.shape.is_matrix()
    }

    /// Whether it is only presumed to list links, and `other` has the better claim to.
    pub fn yields_links_to(&self, other: &Self) -> bool {
        let is_shared = |heading: &Heading| other.start.headings.iter().any(|known| known.name == heading.name);
        let is_like = self.start.shape.has_header()
            && self.start.headings.iter().filter(|it| it.is_unknown()).take(LOOKED_AT).all(is_shared);
        self.verdict() == Verdict::Likely(TableKind::Links)
            && (other.verdict() == Verdict::Sure(TableKind::Links)
                || other.kind() == Some(TableKind::Links) && !is_like)
    }

    /// What it is, in words.
    pub fn description(&self) -> String {
        match (self.kind(), self.is_matrix()) {
            (None, true) => "a matrix".into(),
            (None, false) => "a table".into(),
            (Some(TableKind::Demands), true) => "a traffic matrix".into(),
            (Some(TableKind::Equipment), _) => "an equipment list".into(),
            (Some(kind), true) => format!("a matrix of {}", kind.name()),
            (Some(kind), false) => format!("a table of {}", kind.name()),
        }
    }

    /// Notes the statements that it meets, and the headings that others could name.
    pub fn note_choices(&self, warnings: &mut Warnings) {
        warnings.met.extend(self.start.met.iter().copied().chain(self.stated.met_by(self.kind().as_slice())));
        warnings.headings.extend(self.start.headings.iter().take(LOOKED_AT).map(|heading| heading.text.clone()));
    }

    fn delimiter(&self) -> Option<Delimiter> {
        if let Source::Delimited(_, delimiter) = self.source { Some(delimiter) } else { None }
    }

    fn marks(&self) -> DecimalMarks {
        let presumes_point = self.delimiter().is_some_and(|it| it == Delimiter::Mark(b',') || it.is_blank());
        DecimalMarks::new(
            self.options.decimal,
            presumes_point || !self.start.shape.has_header() && self.delimiter() == Some(Delimiter::Mark(b'\t')),
        )
    }

    /// Where spaces part the cells, a row with too few or too many has them in the wrong columns.
    fn check_width(&self, cells: usize, columns: usize) -> InputResult<()> {
        if cells != columns && self.delimiter().is_some_and(Delimiter::is_blank) {
            let (cells, columns) = (counted(cells, "cell"), counted(columns, "column"));
            refuse!(
                "the row has {cells} for {columns}; write - in an empty cell, and quotes around a name with spaces"
            );
        }
        Ok(())
    }

    fn place(&self, line: usize) -> String {
        format!("{}, {} {line}", self.name, if self.delimiter().is_some() { "line" } else { "row" })
    }

    fn warn(&self, warning: &str, warnings: &mut Warnings) {
        warnings.add_for(&self.name, warning);
    }

    fn warn_of_rows(&self, before: &str, rows: usize, after: &str, warnings: &mut Warnings) {
        if rows > 0 {
            self.warn(&format!("{before} {} {after}", counted(rows, "row")), warnings);
        }
    }

    fn warn_of_unused(&self, headings: &[String], warnings: &mut Warnings) {
        if !headings.is_empty() {
            let unused = listed(headings.iter().map(|heading| clip(heading, 40)));
            self.warn(&format!("did not use {}: {unused}", counted(headings.len(), "column")), warnings);
        }
    }

    /// Calls `read` with the titles, and with the header and the entries below it as far as they are at hand.
    fn with_top<T>(&self, read: impl FnOnce(&[Row], &[Row]) -> InputResult<T>) -> InputResult<T> {
        let top = match &self.source {
            Source::Delimited(text, delimiter) => &top_of(text, *delimiter),
            Source::Worksheet(grid, _) => grid,
        };
        let rows: Vec<Row> = top.rows().take(HEADER_WITHIN.0).collect();
        let (titles, rows) = rows.split_at(self.start.titles);
        read(titles, &without_remarks(rows)).at(self.place(rows[0].line))
    }

    fn warn_of_unit(&self, unit: Rate, why: &str, warnings: &mut Warnings) -> Rate {
        let remedy = if self.kind().is_some_and(TableKind::is_installed) { "a unit in the heading" } else { "--unit" };
        self.warn(&format!("took 1 as {unit}, {why}; {remedy} sets another"), warnings);
        unit
    }

    /// What a bare 1 means, by the user, the header, a title or a remark.
    fn rate_unit(&self, stated: Option<Rate>, units: &Units, warnings: &mut Warnings) -> Rate {
        let usual = Rate::gbps(1);
        self.options.unit.or(stated).unwrap_or_else(|| match (units.rate, units.mentioned) {
            (Some(unit), _) if unit != usual => self.warn_of_unit(unit, "by its title or a remark", warnings),
            (None, Some(unit)) if unit != usual => {
                self.warn_of_unit(usual, "though a title or a remark has another unit", warnings)
            }
            _ => usual,
        })
    }

    /// What a bare length of 1 means, by the user, the header, a title or a remark.
    fn length_unit(&self, stated: Option<Length>, units: &Units, warnings: &mut Warnings) -> Length {
        let remarked = || {
            let unit = units.length.filter(|&unit| unit != Length::km(1))?;
            self.warn(&format!("took a length of 1 as {unit} km, by its title or a remark"), warnings);
            Some(unit)
        };
        self.options.stated_length_unit().or(stated).or_else(remarked).unwrap_or(Length::km(1))
    }

    /// Calls `read` with each row below the line `top`, and finds the units that titles and remarks state.
    fn first_pass(
        &self,
        top: usize,
        warnings: &mut Warnings,
        mut read: impl FnMut(Row) -> InputResult<()>,
    ) -> InputResult<Units> {
        let (mut units, mut remarks, mut merged, mut skipped) = (Units::default(), 0, 0, 0);
        let mut note = |row: Row| row.cells().for_each(|cell| units.note(cell.text, row.is_remark()));
        self.with_top(|titles, _| {
            titles.iter().copied().for_each(&mut note);
            // Without a header to mark the start, such a row may be an entry that lacks a cell.
            let may_be_entry = |row: &&Row| !self.start.shape.has_header() && !row.is_remark() && row.cells().len() > 1;
            skipped = titles.iter().filter(may_be_entry).count();
            Ok(())
        })?;
        let remark = |row: Row| {
            // One of several cells may once have been an entry.
            remarks += usize::from(row.cells().len() > 1);
            note(row);
        };
        self.each_row(top, remark, |row| {
            merged += usize::from(row.inherits());
            read(row)
        })?;
        if let Source::Worksheet(_, title) = &self.source {
            units.note(title, false);
        }
        self.warn_of_rows("took", remarks, "starting with # for remarks", warnings);
        self.warn_of_rows("did not use", skipped, "above the table", warnings);
        self.warn_of_rows("gave", merged, "the merged cells of the row above", warnings);
        Ok(units)
    }

    /// Calls `read` with each row below the line `top`.
    fn scan(&self, top: usize, read: impl FnMut(Row) -> InputResult<()>) -> InputResult<()> {
        self.each_row(top, |_| (), read)
    }

    fn each_row(
        &self,
        top: usize,
        mut remark: impl FnMut(Row),
        mut read: impl FnMut(Row) -> InputResult<()>,
    ) -> InputResult<()> {
        let mut visit = |row: Row| {
            if row.line > top && row.is_remark() {
                remark(row);
            } else if row.line > top {
                return read(row).or_else(|fault| Err(fault).at(self.place(row.line)));
            }
            Ok(())
        };
        match &self.source {
            Source::Worksheet(grid, _) => grid.rows().try_for_each(visit),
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

    pub(super) fn add_demands(&self, builder: &mut DemandBuilder, warnings: &mut Warnings) -> InputResult<()> {
        if self.is_matrix() {
            return matrix::add_demands(self, builder, warnings);
        }
        if builder.network.is_none() && self.verdict() != Verdict::Sure(TableKind::Demands) {
            return Err(self.explain(Doubt::LinksOrDemands, "it has rates, but also signs of links"));
        }
        List::of(self, warnings)?.add_demands(builder, warnings)
    }

    pub(super) fn distances(&self, warnings: &mut Warnings) -> InputResult<Distances> {
        if self.is_matrix() { matrix::distances(self, warnings) } else { List::of(self, warnings)?.distances() }
    }
}
