//! Workbooks, whose worksheets are each a table: Excel's `.xlsx` and `.xls`, and OpenDocument's `.ods`.

pub mod archive;
mod biff;
mod number_format;
mod ods;
#[cfg(test)]
mod tests;
mod xls;
mod xlsx;

use std::collections::HashMap;

use calamine::{Dimensions, ExcelDateTime};

use super::graph::{Graph, from_gnpy_worksheets};
use super::limits::MAX_BYTES;
use super::options::{Choice, Wanted};
use super::sheet::{Cell, Doubt, Grid, HEADERS, Sheet, TableKind, Verdict};
use super::statements::Origin;
use super::{InputOptions, Warnings, listed, quoted};
use crate::domain::text::counted;
use crate::domain::{DAY, InputError, InputResult, Located, TimeKind, refuse};
use archive::Contents;
use number_format::Affixes;

const TOO_MANY_CELLS: &str = "a workbook's cells may hold at most 256 MB; split it";

fn malformed(cause: impl std::fmt::Display) -> InputError {
    InputError(format!("it is not a sound workbook: {cause}; save it again as .xlsx or CSV"))
}

/// A cell's time as text: a clock time if it has no date, and otherwise a timestamp.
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

/// Adds a number, with the unit that only its format shows.
fn push_number(
    grid: &mut Grid,
    (line, place): (usize, usize),
    value: impl std::fmt::Display,
    affixes: Option<&Affixes>,
) {
    let (before, after) = affixes.map_or(("", ""), |affixes| (&affixes.before, &affixes.after));
    grid.push(line, Cell { place, text: &format!("{before}{value}{after}"), is_number: true });
}

pub struct Worksheet {
    pub title: String,
    pub grid: Grid,
    /// The grid with each merged cell repeated in the rows below it, if it has such cells.
    filled: Option<Grid>,
}

/// Where the reader of each format puts a workbook's cells.
struct Worksheets {
    choice: Option<Choice>,
    read: Vec<Worksheet>,
    hidden: Vec<String>,
    /// The memory left for cells: one shared string can fill any number of them.
    room: usize,
}

impl Worksheets {
    /// A hidden worksheet is read only if it is chosen.
    fn wants(&mut self, title: &str, is_visible: bool) -> bool {
        let wants = is_visible || self.choice.is_some_and(|choice| choice.names(title));
        self.hidden.extend((!wants).then(|| quoted(title)));
        wants
    }

    fn check_room(&self, grid: &Grid) -> InputResult<()> {
        if grid.bytes() > self.room { Err(InputError(TOO_MANY_CELLS.into())) } else { Ok(()) }
    }

    fn add(&mut self, title: String, grid: Grid, merged: &[Dimensions]) -> InputResult<()> {
        let tall = merged.iter().filter(|range| range.end.0 > range.start.0);
        let last_lines: HashMap<_, _> =
            tall.map(|it| ((it.start.0 as usize + 1, it.start.1 as usize), it.end.0 as usize + 1)).collect();
        let filled = (!last_lines.is_empty()).then(|| grid.filled_down(&last_lines, self.room));
        let filled = filled.map(|filled| filled.ok_or_else(|| InputError(TOO_MANY_CELLS.into()))).transpose()?;
        self.room = self.room.saturating_sub(filled.as_ref().unwrap_or(&grid).bytes());
        if grid.rows().len() > 0 {
            self.read.push(Worksheet { title, grid, filled });
        }
        Ok(())
    }
}

pub struct Workbook {
    /// The worksheets that hold a table, with their titles.
    sheets: Vec<(String, Sheet)>,
    /// What GNPy's worksheets hold, and their titles.
    gnpy: Option<(Graph, Vec<String>)>,
    /// The titles of the worksheets that hold something, but no table.
    others: Vec<String>,
    options: InputOptions,
}

impl Workbook {
    /// `contents` are those of its zip archive, which an `.xls` is not.
    pub fn read(
        name: &str,
        bytes: &[u8],
        contents: Option<&Contents>,
        options: InputOptions,
        warnings: &mut Warnings,
    ) -> InputResult<Self> {
        let mut worksheets =
            Worksheets { choice: options.sheet, read: Vec::new(), hidden: Vec::new(), room: MAX_BYTES };
        match contents {
            None => xls::read(bytes, &mut worksheets),
            Some(contents) if contents.is_open_document => ods::read(bytes, &mut worksheets),
            Some(contents) => xlsx::read(bytes, contents, &mut worksheets),
        }
        .at(name)?;
        let Worksheets { mut read, hidden, .. } = worksheets;
        if !hidden.is_empty() {
            let (count, titles) = (counted(hidden.len(), "hidden worksheet"), listed(&hidden));
            warnings.add_for(name, format_args!("did not use {count}: {titles}"));
        }
        let gnpy = from_gnpy_worksheets(name, &mut read, options)?;
        let is_chosen = |title: &str| options.sheet.is_some_and(|choice| choice.names(title));
        let chosen = read.iter().filter(|worksheet| is_chosen(&worksheet.title)).count();
        let (is_single, mut sheets, mut others) = (read.len() == 1 && gnpy.is_none(), Vec::new(), Vec::new());
        for Worksheet { title, grid, filled } in read {
            let is_whole_file = is_single || chosen == 1 && is_chosen(&title);
            match Sheet::worksheet(Origin { file: name, worksheet: Some(&title), is_whole_file }, grid, filled, options)
            {
                Some(sheet) => sheets.push((title, sheet)),
                None => others.push(title),
            }
        }
        if sheets.is_empty() && gnpy.is_none() {
            refuse!("{name}: no visible worksheet has rows below a header; {HEADERS}");
        }
        Ok(Self { sheets, gnpy, others, options })
    }

    fn is_chosen(&self, title: &str) -> bool {
        self.options.sheet.is_some_and(|choice| choice.names(title))
    }

    /// Refuses an unclear worksheet that is chosen, or that may be the links or the demands which the workbook lacks.
    /// Any other gets a warning.
    pub fn check_is_clear(&self, name: &str, warnings: &mut Warnings) -> InputResult<()> {
        let has = |kind| self.sheets().any(|sheet| sheet.kind() == Some(kind));
        let has_links = has(TableKind::Links) || self.graph().is_some_and(Graph::has_links);
        let has_demands = has(TableKind::Demands) || self.graph().is_some_and(Graph::has_demands);
        let is_complete = match self.options.purpose.wanted {
            Some(Wanted::Network) => has_links,
            Some(Wanted::Demands) => has_demands,
            Some(Wanted::Equipment) => has(TableKind::Equipment),
            None => has_links && has_demands,
        };
        let has_any = self.gnpy.is_some() || self.sheets().any(|sheet| sheet.kind().is_some());
        let has_choice = self.titles().any(|title| self.is_chosen(title));
        let mut others: Vec<&String> = self.others.iter().collect();
        for (title, sheet) in &self.sheets {
            let (Verdict::Unclear(doubt), Err(fault)) = (sheet.verdict(), sheet.check_is_clear()) else { continue };
            let is_named = TableKind::IMPORTED.iter().any(|kind| title.trim().eq_ignore_ascii_case(kind.name()));
            let may_be_lacking = match doubt {
                Doubt::Headings => false,
                Doubt::EquipmentWithout(_) => self.options.purpose.wanted == Some(Wanted::Equipment) && !is_complete,
                _ => !is_complete,
            };
            if self.is_chosen(title) || !has_any || may_be_lacking && !has_choice {
                return Err(fault);
            }
            others.push(title);
            if doubt != Doubt::Headings || is_named {
                warnings.add(fault.0);
            }
        }
        if !others.is_empty() {
            let (count, titles) =
                (counted(others.len(), "other worksheet"), listed(others.iter().map(|it| quoted(it))));
            warnings.add_for(name, format_args!("did not use {count}: {titles}"));
        }
        Ok(())
    }

    pub fn titles(&self) -> impl Iterator<Item = &str> {
        let gnpy = self.gnpy.iter().flat_map(|(_, titles)| titles);
        self.sheets.iter().map(|(title, _)| title).chain(gnpy).map(String::as_str)
    }

    pub fn sheets(&self) -> impl Iterator<Item = &Sheet> {
        self.sheets.iter().map(|(_, sheet)| sheet)
    }

    pub fn graph(&self) -> Option<&Graph> {
        self.gnpy.as_ref().map(|(graph, _)| graph)
    }

    pub fn summary(&self) -> String {
        let tables = self.sheets.iter().filter(|(_, sheet)| sheet.kind().is_some());
        let tables = listed(tables.map(|(title, sheet)| format!("{} in \"{title}\"", sheet.description())));
        let whole = self.graph().map_or("a workbook".into(), Graph::summary);
        if tables.is_empty() { whole } else { format!("{whole}, with {tables}") }
    }

    /// The table of this kind: the one chosen, the one named for its kind, or the only one.
    pub fn sheet(&self, kind: TableKind, warnings: &mut Warnings) -> InputResult<Option<&Sheet>> {
        let candidates: Vec<_> = self.sheets.iter().filter(|(_, sheet)| sheet.kind() == Some(kind)).collect();
        let those = |fits: &dyn Fn(&str) -> bool| candidates.iter().copied().filter(|(title, _)| fits(title)).collect();
        let chosen: Vec<_> = those(&|title| self.is_chosen(title));
        let named = those(&|title| title.trim().eq_ignore_ascii_case(kind.name()));
        match [&chosen, &named, &candidates].into_iter().find(|sheets| !sheets.is_empty()).map(Vec::as_slice) {
            None => Ok(None),
            Some([(title, sheet)]) => {
                if candidates.len() > 1 {
                    let others = listed(candidates.iter().filter(|it| it.0 != *title).map(|it| quoted(&it.0)));
                    let kind = kind.name();
                    warnings.add(format!("{}: took these {kind}, not those of {others}; --sheet chooses", sheet.name));
                }
                Ok(Some(sheet))
            }
            Some(several) => {
                let titles = listed(several.iter().map(|(title, _)| quoted(title)));
                refuse!("worksheets {titles} each hold {}; choose one with --sheet", kind.name())
            }
        }
    }
}
