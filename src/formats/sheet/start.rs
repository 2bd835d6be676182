//! Finds where a table starts among its titles and remarks, and how it is laid out.

use std::collections::{HashMap, HashSet};

use super::heading::{Column, Heading, restate};
use super::kind::{Doubt, Evidence, TableKind, Verdict};
use super::{Cell, Grid, Row, axes, prices, units};
use crate::formats::statements::Stated;

/// How far down a header is looked for, below titles and notes: in rows that hold anything, and in bytes.
pub const HEADER_WITHIN: (usize, usize) = (100, 1 << 20);
/// A wider row is no header of a list. It bounds the time to look at headings.
const MAX_HEADINGS: usize = 20_000;

#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    List,
    /// A list without a header.
    BareList,
    /// A matrix with the nodes' names above its columns and before its rows.
    Matrix,
    /// A matrix with names only above its columns.
    HeadedMatrix,
    /// A matrix of figures alone.
    BareMatrix,
}

impl Shape {
    pub fn is_matrix(self) -> bool {
        !matches!(self, Self::List | Self::BareList)
    }

    pub fn has_header(self) -> bool {
        !matches!(self, Self::BareList | Self::BareMatrix)
    }
}

/// Where a table starts, and what it is.
#[derive(Clone)]
pub struct Start {
    /// The rows above its header, or above its first entry if it has none.
    pub titles: usize,
    pub shape: Shape,
    pub verdict: Verdict,
    /// The headings of a list. Without a header, they are the columns' numbers.
    pub headings: Vec<Heading>,
    /// The statements of `--column` that it meets.
    pub met: Vec<&'static str>,
}

/// A header, and those of the rows below it that count.
pub fn without_remarks<'a>(rows: &[Row<'a>]) -> Vec<Row<'a>> {
    rows.iter().enumerate().filter(|(at, row)| *at == 0 || !row.is_remark()).map(|(_, row)| *row).collect()
}

/// The number of cells that most rows have, if that is two or more, and how many rows have it.
pub fn usual_width(top: &Grid) -> Option<(usize, usize)> {
    let mut widths = HashMap::new();
    for row in top.rows().take(HEADER_WITHIN.0).filter(|row| !row.is_remark() && row.cells().len() > 1) {
        *widths.entry(row.cells().len()).or_insert(0) += 1;
    }
    widths.into_iter().max_by_key(|&(width, rows)| (rows, width))
}

/// The headings with the meanings that the user gives them, and the statements that did so.
fn stated_headings(
    mut headings: Vec<Heading>,
    stated: &Stated,
    takes_numbers: bool,
) -> (Vec<Heading>, Vec<&'static str>) {
    let (mut meanings, mut met) = (Vec::new(), Vec::new());
    for (column, is_own) in &stated.columns {
        let number = column.heading.parse::<usize>().ok().filter(|_| takes_numbers || *is_own);
        let named = headings.iter().find(|heading| column.names(&heading.text));
        if let Some(heading) = named.or(headings.iter().find(|heading| Some(heading.place + 1) == number)) {
            meanings.push((heading.place, column.meaning));
            met.push(column.text);
        }
    }
    restate(&mut headings, &meanings);
    (headings, met)
}

fn headings(row: Row) -> Vec<Heading> {
    row.cells().take(MAX_HEADINGS).map(|cell| Heading::new(cell.place, cell.text)).collect()
}

impl Start {
    /// The first table that is known by its header. Where spaces part the cells, `width` is that of its rows.
    pub fn find(top: &Grid, evidence: &Evidence, width: Option<usize>) -> Option<Self> {
        let rows: Vec<Row> = top.rows().take(HEADER_WITHIN.0).collect();
        // A column's number says nothing of which row is the header.
        let columns = evidence.stated.columns.iter().map(|&(column, _)| (column, false)).collect();
        let by_name = Stated { columns, ..Stated::default() };
        let at = |titles: usize| {
            // A matrix comes first, as its nodes may be called A and B.
            let (header, table) = (rows[titles], without_remarks(&rows[titles..]));
            if axes::starts_matrix(&table) {
                return Some(Self::of_matrix(&rows[..titles], &table, Shape::Matrix, evidence));
            }
            let fits = width.is_none_or(|width| header.cells().len() == width) && !is_entry_from_a_to_b(&table, width);
            let (named, _) = stated_headings(headings(header), &by_name, false);
            (fits
                && (names_a_table(&named)
                    || prices::as_list(&named, false).is_some_and(|it| prices::missing(&it).is_none())))
            .then(|| Self::of_list(&rows[..titles], &table, false, evidence))
        };
        let may_be_title = |at: usize| {
            let is_banner = || rows[at].cells().len() == 2 && axes::starts_without_corner(&rows[at + 1..]);
            rows[at].is_remark() || rows[at].first().text.ends_with(':') || is_banner()
        };
        // An entry from A to B looks like a header too.
        let is_plain_header = |row: Row| {
            row.cells().all(|cell| !cell.text.starts_with(|letter: char| letter.is_ascii_digit()))
                && row.cells().any(|cell| cell.text.len() > 1 && !Heading::new(0, cell.text).is_unknown())
        };
        let mut starts = (0..rows.len()).filter_map(at);
        let first = starts.next()?;
        let is_surer = |start: &Self| {
            !may_be_title(start.titles) && (start.shape.is_matrix() || is_plain_header(rows[start.titles]))
        };
        Some(may_be_title(first.titles).then(|| starts.find(is_surer)).flatten().unwrap_or(first))
    }

    /// The table that starts at the first row of the usual width, whose header is unknown or missing.
    pub fn by_shape(top: &Grid, evidence: &Evidence) -> Option<Self> {
        let rows: Vec<Row> = top.rows().take(HEADER_WITHIN.0).collect();
        let lists_nodes = evidence.stated.kind.is_some_and(|stated| stated.kind == TableKind::Nodes);
        let (width, _) = usual_width(top).or(lists_nodes.then_some((1, 0)))?;
        let is_full = |row: &Row| !row.is_remark() && row.cells().len() >= width;
        let first_full = rows.iter().position(is_full)?;
        let is_cut = top.rows().len() >= HEADER_WITHIN.0 || top.bytes() >= HEADER_WITHIN.1;
        // The first row of a matrix may have empty cells, and a row of counts may stand above it.
        let is_figures = |row: &Row| row.cells().len() > 1 && row.first().is_figure();
        for titles in [Some(first_full), rows[..first_full].iter().position(is_figures)].into_iter().flatten() {
            let (titles, table) = (&rows[..titles], without_remarks(&rows[titles..]));
            if axes::is_square(&table, is_cut) {
                return Some(Self::of_matrix(titles, &table, Shape::BareMatrix, evidence));
            } else if axes::is_square(&table[1..], is_cut) && (is_cut || table[0].cells().len() == table.len() - 1) {
                return Some(Self::of_matrix(titles, &table, Shape::HeadedMatrix, evidence));
            }
        }
        let table = without_remarks(&rows[first_full..]);
        let nodes = ends_of(&table[1..]);
        let has_nodes = |row: &Row| row.cells().len() > 1 && row.cells().take(2).all(|cell| nodes.contains(cell.text));
        let has_figure = |row: &Row| row.cells().any(|cell| cell.is_figure());
        let is_named = |cell: Cell| evidence.stated.columns.iter().any(|(column, _)| column.names(cell.text));
        let is_apart = table[0].cells().take(2).all(|cell| !cell.is_figure() && !nodes.contains(cell.text));
        let is_header = match has_figure(&table[0]) {
            // A header such as `de,para,2027` has a figure too, but no other row has its ends.
            true => is_apart && table.len() > 2,
            false => {
                is_apart || table[0].cells().any(is_named) || !has_nodes(&table[0]) && table[1..].iter().any(has_figure)
            }
        };
        // The first entries may lack their last cell.
        let ends = ends_of(&table);
        let has_an_end = |row: &Row| row.cells().len() > 1 && row.cells().take(2).any(|cell| ends.contains(cell.text));
        let is_entry = |row: &&Row| !is_header && !row.is_remark() && has_an_end(row) && !has_figure(row);
        let titles = first_full - rows[..first_full].iter().rev().take_while(is_entry).count();
        Some(Self::of_list(&rows[..titles], &without_remarks(&rows[titles..]), !is_header, evidence))
    }

    fn of_matrix(titles: &[Row], table: &[Row], shape: Shape, evidence: &Evidence) -> Self {
        let corner = if shape == Shape::Matrix { axes::corner(table) } else { "" };
        let verdict = evidence.on_matrix(titles, corner, &table[usize::from(shape.has_header())..]);
        Self { titles: titles.len(), shape, verdict, headings: Vec::new(), met: Vec::new() }
    }

    fn of_list(titles: &[Row], table: &[Row], is_bare: bool, evidence: &Evidence) -> Self {
        let widest = table.iter().rev().max_by_key(|row| row.cells().len().min(3)).unwrap_or(&table[0]);
        let numbers =
            || widest.cells().take(MAX_HEADINGS).map(|it| Heading::new(it.place, &(it.place + 1).to_string()));
        let written = if is_bare { numbers().collect() } else { headings(table[0]) };
        let takes_numbers = !names_a_table(&written);
        let (mut headings, met) = stated_headings(written, evidence.stated, takes_numbers);
        let is_stated = evidence.stated.kind.map(|stated| stated.kind == TableKind::Equipment);
        if let Some(headings) = prices::as_list(&headings, is_stated == Some(true)).filter(|_| is_stated != Some(false))
        {
            let lack = prices::missing(&headings).map(Doubt::EquipmentWithout);
            let verdict = lack.map_or(Verdict::Sure(TableKind::Equipment), Verdict::Unclear);
            let shape = if is_bare { Shape::BareList } else { Shape::List };
            return Self { titles: titles.len(), shape, verdict, headings, met };
        }
        let verdict = match is_bare {
            true if met.is_empty() => evidence.on_bare_list(titles, table, headings.len()),
            true => {
                presume(&mut headings, &[Column::Source, Column::Target]);
                evidence.on_list(titles, &headings, table)
            }
            false => evidence.on_list(titles, &headings, &table[1..]),
        };
        let usual: &[Column] = match verdict {
            _ if !is_bare || !met.is_empty() => &[],
            Verdict::Sure(TableKind::Nodes) => &[Column::Name, Column::Lon, Column::Lat],
            Verdict::Sure(TableKind::Demands) => &[Column::Source, Column::Target, Column::Rate],
            Verdict::Unclear(Doubt::Headings) => &[],
            Verdict::Unclear(_) => &[Column::Source, Column::Target],
            _ => &[Column::Source, Column::Target, Column::Km],
        };
        presume(&mut headings, usual);
        let shape = if is_bare { Shape::BareList } else { Shape::List };
        Self { titles: titles.len(), shape, verdict, headings, met }
    }
}

/// Gives the first columns of a list without a header those of these meanings that no other has.
fn presume(headings: &mut [Heading], columns: &[Column]) {
    if headings.iter().any(|heading| heading.may_be(Column::Name) || heading.may_be(Column::Lon)) {
        return;
    }
    let missing: Vec<_> = columns.iter().filter(|&&column| !headings.iter().any(|it| it.may_be(column))).collect();
    for (heading, &column) in headings.iter_mut().filter(|heading| heading.is_unknown()).zip(missing) {
        heading.meanings = vec![(column, true)];
    }
}

/// Whether the headings have the columns that some kind of table cannot do without.
fn names_a_table(headings: &[Heading]) -> bool {
    use Column::*;
    let has = |wanted| headings.iter().any(|heading| heading.may_be(wanted));
    let has_place = has(Lon) && has(Lat) || has(X) && has(Y);
    let has_spectrum = has(Wavelength) || has(Mode) && (has(Slots) || has(Frequency));
    has(Source) && has(Target) || has(Route) && has_spectrum || has_place && (has(Name) || has(Id))
}

/// The first two cells of each row.
fn ends_of<'a>(rows: &[Row<'a>]) -> HashSet<&'a str> {
    rows.iter().flat_map(|row| row.cells().take(2)).map(|cell| cell.text).collect()
}

/// Whether a row such as `A,B,80` is an entry, and not the headings `a` and `b`.
fn is_entry_from_a_to_b(table: &[Row], spaced_width: Option<usize>) -> bool {
    let is_number = |cell: &Cell| cell.is_figure() && !units::is_year(cell.text) && cell.text.parse::<f64>().is_ok();
    let recurs = |cell: Cell| ends_of(&table[1..]).contains(cell.text);
    let words = || table[0].cells().filter(|cell| !is_number(cell));
    words().all(|cell| cell.text.len() == 1)
        && (table[0].cells().any(|cell| is_number(&cell)) || spaced_width.is_some() && words().take(2).any(recurs))
}
