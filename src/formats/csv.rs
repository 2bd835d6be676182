//! Delimited text: commas, semicolons, tabs or bars.

use std::io::{self, Write};

use csv::{Reader, ReaderBuilder, Trim};

use super::Warnings;
use super::sheet::{Header, Row, Sheet, inert};
use crate::domain::{DemandRow, DemandSet, InputResult, Located, NamedLink, Network, Node, refuse};

/// How far down a header is looked for, below titles and notes.
const HEADER_WITHIN: usize = 30;

fn reader(text: &str, delimiter: u8) -> Reader<&[u8]> {
    ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .delimiter(delimiter)
        .from_reader(text.as_bytes())
}

/// The rows that hold anything, each with the line it starts on.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = Result<Row, csv::Error>> {
    let row = |cells: csv::StringRecord| {
        // The reader's position lies before any empty lines that it skipped.
        let (line, byte) = cells.position().map_or((1, 0), |at| (at.line(), at.byte() as usize));
        let skipped = text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count();
        Row { line: line + skipped as u64, cells }
    };
    let rows = reader(text, delimiter).into_records().map(move |record| record.map(row));
    rows.filter(|row| row.as_ref().map_or(true, |row| row.cells.iter().any(|cell| !cell.is_empty())))
}

pub fn parse(name: &str, text: &str, warnings: &mut Warnings) -> InputResult<Sheet> {
    // The right delimiter is the one under which a header can be seen.
    let header_under = |delimiter: u8| {
        let mut top = rows(text, delimiter).take(HEADER_WITHIN).map_while(Result::ok).enumerate();
        top.find(|(_, row)| Header::recognises(row)).map(|(above, row)| (delimiter, above, row))
    };
    let Some((delimiter, above, header)) = [b',', b';', b'\t', b'|'].into_iter().find_map(header_under) else {
        refuse!(
            "{name}, line 1: no header row was found; start links with id,a,b,km, demands with \
             id,source,target,rate,count and nodes with name,lon,lat"
        );
    };
    let body = rows(text, delimiter).skip(above + 1).collect::<Result<_, _>>().at(name)?;
    Sheet::new(name, &header, body, delimiter != b',', warnings)
}

fn optional(value: Option<impl ToString>) -> String {
    value.map(|value| value.to_string()).unwrap_or_default()
}

type Column<T> = (&'static str, fn(&T) -> String);

/// The first `required` columns, and those of the others that are in use.
fn write<T>(rows: &[T], columns: &[Column<T>], required: usize, out: &mut dyn Write) -> io::Result<()> {
    let is_used =
        |&(place, (_, cell)): &(usize, &Column<T>)| place < required || rows.iter().any(|row| !cell(row).is_empty());
    let used: Vec<&Column<T>> = columns.iter().enumerate().filter(is_used).map(|(_, column)| column).collect();
    let mut writer = csv::Writer::from_writer(out);
    writer.write_record(used.iter().map(|(name, _)| name))?;
    for row in rows {
        writer.write_record(used.iter().map(|(_, cell)| inert(cell(row))))?;
    }
    writer.flush()
}

pub fn write_demands(demands: &DemandSet, out: &mut dyn Write) -> io::Result<()> {
    let columns: [Column<DemandRow>; 10] = [
        ("id", |row| row.id.clone()),
        ("source", |row| row.source.clone()),
        ("target", |row| row.target.clone()),
        ("rate", |row| row.rate.in_gbps()),
        ("count", |row| row.count.to_string()),
        ("max_hops", |row| optional(row.max_hops)),
        ("route", |row| row.route.join(">")),
        ("protected", |row| optional(row.protected.then_some("yes"))),
        ("start", |row| optional(row.start.map(|start| row.times.spell(start)))),
        ("end", |row| optional(row.end.map(|end| row.times.spell(end)))),
    ];
    write(demands.rows(), &columns, 5, out)
}

pub fn write_links(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let columns: [Column<NamedLink>; 6] = [
        ("id", |link| link.id.clone()),
        ("a", |link| link.ends[0].clone()),
        ("b", |link| link.ends[1].clone()),
        ("km", |link| optional(link.km)),
        ("wavelengths", |link| optional(link.wavelengths)),
        ("reserved", |link| link.reserved.to_string()),
    ];
    write(&network.named_links(), &columns, 4, out)
}

pub fn write_nodes(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    let columns: [Column<Node>; 5] = [
        ("name", |node| node.name.clone()),
        ("lon", |node| optional(node.coordinates()[0])),
        ("lat", |node| optional(node.coordinates()[1])),
        ("x", |node| optional(node.coordinates()[2])),
        ("y", |node| optional(node.coordinates()[3])),
    ];
    write(network.nodes(), &columns, 3, out)
}
