//! Delimited text: commas, semicolons, tabs or bars.

use csv::{Reader, ReaderBuilder, Trim};

use super::Warnings;
use super::sheet::{Header, Row, Sheet};
use crate::domain::{InputResult, Located, refuse};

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
