//! Excel workbooks. Cells are read one by one, so a sheet costs what it holds and not what it spans.

mod archive;
#[cfg(test)]
mod tests;

use std::fmt::Write;
use std::io::Cursor;

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};

use super::limits::MAX_BYTES;
use super::options::Choice;
use super::sheet::{Cell, Grid, HEADERS, Holds, Sheet};
use super::{InputOptions, Warnings};
use crate::domain::text::{clip, counted, some_of};
use crate::domain::{DAY, InputError, InputResult, Located, TimeKind, refuse};

pub struct Workbook {
    /// The worksheets that hold a table, with their titles.
    sheets: Vec<(String, Sheet)>,
    choice: Option<Choice>,
}

fn unsound(cause: impl std::fmt::Display) -> InputError {
    InputError(format!("it is not a sound .xlsx workbook: {cause}; save it again as .xlsx or CSV"))
}

/// As a clock time if it has no date, and otherwise as a timestamp.
fn spell(time: ExcelDateTime) -> String {
    /// The first day of the year 10000.
    const LAST_DAY: f64 = 2_958_466.0;
    let days = time.as_f64();
    if (0.0..=1.0).contains(&days) {
        return TimeKind::Clock.spell((days * DAY as f64).round() as i64);
    }
    if time.is_duration() || !(0.0..LAST_DAY).contains(&days) {
        return format!("{days} days");
    }
    let (year, month, day, hour, minute, second, milli) = time.to_ymd_hms_milli();
    let written = format!("{year:04}-{month:02}-{day:02}T{hour:02}:{minute:02}:{second:02}");
    // A fraction of a day is seldom a whole second exactly.
    TimeKind::parse(&written).map_or(written, |(kind, instant)| kind.spell(instant + i64::from(milli >= 500)))
}

/// `room` is the memory left for cells: one shared string can fill any number of them.
fn cells(book: &mut Xlsx<Cursor<&[u8]>>, title: &str, room: &mut usize) -> InputResult<Grid> {
    let (mut grid, mut number) = (Grid::default(), String::new());
    let mut reader = match book.worksheet_cells_reader(title) {
        Err(XlsxError::NotAWorksheet(_)) => return Ok(grid),
        reader => reader.map_err(unsound)?,
    };
    while let Some(cell) = reader.next_cell().map_err(unsound)? {
        let (line, place) = (cell.get_position().0 as usize + 1, cell.get_position().1 as usize);
        let mut push_number = |value: &dyn std::fmt::Display| {
            number.clear();
            write!(number, "{value}").ok();
            grid.push(line, Cell { place, text: &number, is_number: true });
        };
        match cell.get_value() {
            DataRef::Empty => {}
            DataRef::Int(value) => push_number(value),
            DataRef::Float(value) => push_number(value),
            DataRef::SharedString(text) => grid.push_text(line, place, text),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
                grid.push_text(line, place, text)
            }
            DataRef::Bool(value) => grid.push_text(line, place, &value.to_string()),
            DataRef::DateTime(time) => grid.push_text(line, place, &spell(*time)),
            DataRef::Error(error) => grid.push_text(line, place, &error.to_string()),
        }
        if grid.bytes() > *room {
            refuse!("a workbook's cells may hold at most 256 MB; split it");
        }
    }
    *room -= grid.bytes();
    Ok(grid)
}

fn listed<'a>(titles: impl IntoIterator<Item = &'a String>) -> String {
    some_of(&titles.into_iter().map(|title| format!("\"{}\"", clip(title, 40))).collect::<Vec<_>>(), 8)
}

impl Workbook {
    pub fn read(name: &str, bytes: &[u8], options: InputOptions, warnings: &mut Warnings) -> InputResult<Self> {
        let parts = archive::check(bytes).at(name)?;
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(unsound).at(name)?;
        let mut worksheets = book.sheets_metadata().to_vec();
        worksheets.retain(|sheet| sheet.typ == SheetType::WorkSheet);
        if worksheets.len() > parts {
            return Err(unsound("it lists more worksheets than it holds")).at(name);
        }
        let (mut sheets, mut hidden, mut unknown, mut room) = (Vec::new(), Vec::new(), Vec::new(), MAX_BYTES);
        for calamine::Sheet { name: title, visible, .. } in worksheets {
            if visible != SheetVisible::Visible && !options.sheet.is_some_and(|choice| choice.names(&title)) {
                hidden.push(title);
                continue;
            }
            let grid = cells(&mut book, &title, &mut room).at(format_args!("{name}, sheet \"{title}\""))?;
            let is_empty = grid.rows().len() == 0;
            match Sheet::worksheet(name, &title, grid, options) {
                Some(sheet) => sheets.push((title, sheet)),
                None => unknown.extend((!is_empty).then_some(title)),
            }
        }
        if sheets.is_empty() {
            refuse!("{name}: no visible worksheet has rows below a header; {HEADERS}");
        }
        for (titles, kind) in [(hidden, "hidden worksheet"), (unknown, "other worksheet")] {
            if !titles.is_empty() {
                warnings.add(format!("{name}: did not use {}: {}", counted(titles.len(), kind), listed(&titles)));
            }
        }
        Ok(Self { sheets, choice: options.sheet })
    }

    pub fn titles(&self) -> impl Iterator<Item = &str> {
        self.sheets.iter().map(|(title, _)| title.as_str())
    }

    pub fn summary(&self) -> String {
        let tables: Vec<_> =
            self.sheets.iter().map(|(title, sheet)| format!("{} in \"{title}\"", sheet.kind())).collect();
        format!("a workbook, with {}", some_of(&tables, 8))
    }

    /// The table of this kind: the one chosen, the one named for its kind, or the only one.
    pub fn sheet(&self, holds: Holds, warnings: &mut Warnings) -> InputResult<Option<&Sheet>> {
        let rivals: Vec<_> = self.sheets.iter().filter(|(_, sheet)| sheet.holds() == holds).collect();
        let those = |fits: &dyn Fn(&str) -> bool| rivals.iter().copied().filter(|(title, _)| fits(title)).collect();
        let chosen: Vec<_> = those(&|title| self.choice.is_some_and(|choice| choice.names(title)));
        let named = those(&|title| title.trim().eq_ignore_ascii_case(holds.name()));
        match [&chosen, &named, &rivals].into_iter().find(|sheets| !sheets.is_empty()).map(Vec::as_slice) {
            None => Ok(None),
            Some([(title, sheet)]) => {
                if rivals.len() > 1 {
                    let others = listed(rivals.iter().map(|(other, _)| other).filter(|other| *other != title));
                    let kind = holds.name();
                    warnings.add(format!("{}: took these {kind}, not those of {others}; --sheet chooses", sheet.name));
                }
                Ok(Some(sheet))
            }
            Some(several) => {
                let titles = listed(several.iter().map(|(title, _)| title));
                refuse!("worksheets {titles} each hold {}; choose one with --sheet", holds.name())
            }
        }
    }
}
