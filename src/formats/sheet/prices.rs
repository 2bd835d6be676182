//! Equipment lists, with a row for each mode. Their headings, such as `type` and `cost`, mean something else in other
//! tables, and so count only in one that looks like such a list.

use super::heading::{Column, Heading};
use super::numbers::DecimalMarks;
use super::{Cell, Cells, List, NO_LENGTH, Sheet};
use crate::domain::{Gigabaud, InputResult, Length, Located, PriceList, PriceRow, Rate, refuse};
use crate::formats::Warnings;
use crate::formats::equipment::{ListedModes, slots_of};
use crate::formats::statements::column_option;

/// Spelt as the other tables' [headings](super::heading::HEADINGS) are.
pub const HEADINGS: &[(Column, &str)] = &[
    (Column::Type, "type transponder transpondertype transceiver transceivertype typevariety | model product card"),
    (Column::Type, "| equipment module part partnumber item"),
    (Column::Mode, "mode modename operationalmode | name format"),
    (Column::Rate, "rate linerate bitrate datarate | capacity speed"),
    (
        Column::Slots,
        "slots numberofslots noofslots frequencyslots | width slotwidth channelwidth spectralwidth spectrum",
    ),
    (Column::Ghz, "ghz spacing channelspacing minspacing gridspacing | grid"),
    (Column::Km, "reach maxreach opticalreach maximumreach km | range distance maxdistance"),
    (Column::Osnr, "osnr osnrdb requiredosnr requiredosnrdb rosnr minosnr osnrthreshold osnrtolerance"),
    (Column::Gbaud, "gbaud gbd baud baudrate symbolrate"),
    (Column::Price, "price unitprice transponderprice netprice | cost unitcost transpondercost listprice capex"),
    (Column::RegeneratorPrice, "regeneratorprice regenprice 3rprice | regeneratorcost regencost regenerator regen"),
    (Column::Watts, "watts watt w powerconsumption consumption | power maxpower typicalpower"),
];
const CURRENCIES: [(&str, &str); 6] =
    [("€", "eur"), ("$", "usd"), ("£", "gbp"), ("¥", "jpy"), ("₹", "inr"), ("CHF", "chf")];
const NO_LIMIT: [&str; 6] = [NO_LENGTH, "unlimited", "no limit", "any", "inf", "∞"];

/// A heading's name and unit in lower case, where the unit may also end the name, as in `width_ghz`.
fn name_and_unit(heading: &Heading) -> (&str, String) {
    let ends = ["ghz", "slots", "watts", "w"].into_iter().chain(CURRENCIES.map(|(_, code)| code));
    let split = ends.filter_map(|end| Some((heading.name.strip_suffix(end)?, end))).find(|(name, _)| name.len() > 3);
    match split.filter(|_| heading.unit.is_empty() && meanings_of(&heading.name).is_empty()) {
        Some((name, unit)) => (name, unit.into()),
        None => (&heading.name, heading.unit.to_lowercase()),
    }
}

fn meanings_of(name: &str) -> Vec<(Column, bool)> {
    let meaning = |&(column, names): &(Column, &str)| {
        let (sure, weak) = names.split_once('|').unwrap_or((names, ""));
        let among = |names: &str| names.split_whitespace().any(|known| known == name);
        (among(sure) || among(weak)).then(|| (column, among(sure)))
    };
    HEADINGS.iter().filter_map(meaning).collect()
}

/// What a heading can mean in an equipment list.
pub fn meanings(heading: &Heading) -> Vec<(Column, bool)> {
    let (name, unit) = name_and_unit(heading);
    let meanings = meanings_of(name);
    let is_width = name == "bandwidth" || meanings.iter().any(|it| matches!(it.0, Column::Slots | Column::Ghz));
    match &*unit {
        "ghz" if is_width => vec![(Column::Ghz, true)],
        "slots" if is_width => vec![(Column::Slots, true)],
        "dbm" => Vec::new(),
        _ if meanings.is_empty() && matches!(name, "" | "bandwidth") => heading.meanings.clone(),
        _ => meanings,
    }
}

/// The headings with their meanings in an equipment list, if it is stated to be one or looks it.
pub fn as_list(headings: &[Heading], is_stated: bool) -> Option<Vec<Heading>> {
    use Column::*;
    let has = |headings: &[Heading], any: &[Column]| headings.iter().any(|it| any.iter().any(|&one| it.may_be(one)));
    if !is_stated && (has(headings, &[Source]) && has(headings, &[Target]) || has(headings, &[Route, Lon, Lat])) {
        return None;
    }
    let is_taken = |column| headings.iter().any(|heading| heading.is_stated && heading.may_be(column));
    let read = |heading: &Heading| match heading.is_stated {
        true => heading.clone(),
        false => Heading {
            meanings: meanings(heading).into_iter().filter(|it| !is_taken(it.0)).collect(),
            ..heading.clone()
        },
    };
    let read: Vec<Heading> = headings.iter().map(read).collect();
    let signs: [&[Column]; 5] = [&[Type, Mode], &[Rate], &[Slots, Ghz], &[Km, Osnr], &[Price]];
    (is_stated || signs.iter().filter(|any| has(&read, any)).count() >= 3).then_some(read)
}

/// The first column that a list cannot do without, and that its headings lack.
pub fn missing(headings: &[Heading]) -> Option<Column> {
    let needed: [&[Column]; 3] = [&[Column::Mode, Column::Type], &[Column::Rate], &[Column::Slots, Column::Ghz]];
    let lacks = |any: &&[Column]| !headings.iter().any(|heading| any.iter().any(|&column| heading.may_be(column)));
    needed.into_iter().find(lacks).map(|any| any[0])
}

/// What to do about a list that lacks a column.
pub fn explain_missing(headings: &[Heading], column: Column) -> String {
    let spare = headings.iter().find(|heading| heading.is_unknown()).map_or("HEADING", |heading| &heading.text);
    format!(
        "it looks like an equipment list, but has no column {}; name one, as in {}, or head it with \
         type,mode,rate,slots,reach_km,price",
        column.name(),
        column_option(column, spare)
    )
}

/// A figure without the unit before or after it, if it has that one.
fn without_unit<'a>(text: &'a str, unit: &str) -> Option<&'a str> {
    let is_unit = |part: Option<&str>| part.is_some_and(|part| part.eq_ignore_ascii_case(unit));
    let end = text.len().checked_sub(unit.len())?;
    let after = is_unit(text.get(..unit.len())).then(|| &text[unit.len()..]);
    after.or_else(|| is_unit(text.get(end..)).then(|| &text[..end])).map(str::trim)
}

/// A cell's figure, and the unit or the currency that stands with it.
fn figure(cell: Cell<'_>) -> (Cell<'_>, Option<&'static str>) {
    let currencies = CURRENCIES.into_iter().flat_map(|(sign, code)| [(sign, sign), (code, sign)]);
    let mut units = currencies.chain([("ghz", "ghz"), ("slots", "slots"), ("w", "w")]);
    let found = units.find_map(|(written, unit)| Some((without_unit(cell.text, written)?, unit)));
    found.map_or((cell, None), |(text, unit)| (Cell { text, ..cell }, Some(unit)))
}

/// Whether a row has no name but a word for a total. One that names a type and a mode is an entry all the same.
fn is_total(cells: Cells) -> bool {
    let names: Vec<Cell> = [Column::Type, Column::Mode].into_iter().filter_map(|column| cells.value(column)).collect();
    let is_one_word =
        |cell: Cell| cell.text.trim_start_matches("Grand ").chars().all(|it| it.is_alphabetic() || it == ':');
    matches!(names[..], [only] if only.says_total() && is_one_word(only))
}

struct Reader<'a> {
    list: &'a List<'a>,
    marks: DecimalMarks,
    /// The currency that the headings name, and the one that the cells do.
    currencies: [Option<String>; 2],
    /// The type of the row above, which an empty cell repeats.
    last_type: Option<String>,
}

impl Reader<'_> {
    fn heading(&self, column: Column) -> Option<&Heading> {
        let (place, _) = self.list.header.find(column)?;
        self.list.sheet.start.headings.iter().find(|heading| heading.place == place)
    }

    /// Prices are only ever added up, so they need no more than to have one unit.
    fn note_currency(&mut self, is_of_cell: bool, unit: &str) -> InputResult<()> {
        let unit = CURRENCIES.iter().find(|(_, code)| *code == unit).map_or(unit, |(sign, _)| sign);
        let known = self.currencies[usize::from(is_of_cell)].get_or_insert_with(|| unit.to_owned()).clone();
        let is_sign = |other: &&String| CURRENCIES.iter().any(|(sign, _)| sign == other);
        let headed = self.currencies[0].as_ref().filter(is_sign);
        match [Some(&known), headed].into_iter().flatten().find(|other| *other != unit) {
            Some(other) => refuse!("prices are in both {other} and {unit}; give them all in one unit"),
            None => Ok(()),
        }
    }

    fn check_headings(&mut self) -> InputResult<()> {
        for column in [Column::Price, Column::RegeneratorPrice, Column::Watts, Column::Ghz] {
            let Some((unit, text)) = self.heading(column).map(|it| (name_and_unit(it).1, it.text.clone())) else {
                continue;
            };
            match (column, &*unit) {
                (_, "") | (Column::Watts, "w" | "watt" | "watts") | (Column::Ghz, "ghz") => {}
                (Column::Watts, _) => refuse!("the unit of column \"{text}\" is unknown; write it in W"),
                (Column::Ghz, _) => refuse!("the unit of column \"{text}\" is unknown; write it in GHz"),
                _ => self.note_currency(false, &unit)?,
            }
        }
        Ok(())
    }

    /// A price, or the watts.
    fn amount<T>(&mut self, cells: Cells, column: Column, parse: fn(&str) -> InputResult<T>) -> InputResult<Option<T>> {
        let Some(cell) = cells.value(column).filter(|cell| !cell.is_no_value() || cell.text == "x") else {
            return Ok(None);
        };
        let mut read = || {
            let (bare, unit) = figure(cell);
            match (column, unit) {
                (_, None) | (Column::Watts, Some("w")) => {}
                (Column::Watts, _) | (_, Some("w" | "ghz" | "slots")) => return parse(cell.text),
                (_, Some(currency)) => self.note_currency(true, currency)?,
            }
            parse(&self.marks.plain(bare)?)
        };
        read().map(Some).at(cells.heading(column))
    }

    /// An OSNR or a symbol rate, which may stand with one of its `units`.
    fn signal<T>(
        &self,
        cells: Cells,
        column: Column,
        units: &[&str],
        parse: fn(&str) -> InputResult<T>,
    ) -> InputResult<Option<T>> {
        let read = |cell: Cell| {
            let text = units.iter().find_map(|unit| without_unit(cell.text, unit)).unwrap_or(cell.text);
            parse(&self.marks.plain(Cell { text, ..cell })?)
        };
        cells.value(column).filter(|cell| !cell.is_no_value()).map(read).transpose().at(cells.heading(column))
    }

    /// The slots that one column gives, and whether the width fills them.
    fn width(&self, cells: Cells, column: Column) -> InputResult<Option<(u32, bool)>> {
        let Some((cell, heading)) = cells.value(column).zip(self.heading(column)) else { return Ok(None) };
        let is_sure = column == Column::Ghz || heading.meanings.contains(&(column, true));
        let read = || {
            let (bare, unit) = figure(cell);
            let plain = self.marks.plain(bare)?;
            match unit.or(is_sure.then_some(column.name())) {
                Some("ghz") => slots_of(&plain),
                Some("slots") => match plain.parse::<f64>() {
                    Ok(slots) if slots.fract() == 0.0 && slots >= 0.0 => Ok((slots as u32, true)),
                    _ => refuse!("\"{}\" is no whole number of slots; write one such as 4, or 50 GHz", cell.text),
                },
                _ => refuse!(
                    "it is unclear whether \"{}\" is in slots or in GHz; add (slots) or (GHz) to the heading",
                    cell.text
                ),
            }
        };
        read().map(Some).at(&heading.text)
    }

    fn row(&mut self, cells: Cells) -> InputResult<(PriceRow, bool)> {
        cells.required(Column::Rate)?;
        let number = |column, cell| self.marks.plain(cell).at(cells.heading(column));
        let rate = cells.value(Column::Rate).map(|cell| number(Column::Rate, cell)).transpose()?.unwrap_or("0".into());
        let rate = Rate::parse_in(&rate, self.list.rate_unit).at(cells.heading(Column::Rate))?;
        let reach = |cell: Cell| match NO_LIMIT.iter().any(|word| cell.text.eq_ignore_ascii_case(word)) {
            true => Ok(Length::ZERO),
            false => Length::parse_in(&self.marks.plain(cell)?, self.list.length_unit),
        };
        let reach_km = cells.value(Column::Km).map(reach).transpose().at(cells.heading(Column::Km))?;
        let (slots, fills) = match (self.width(cells, Column::Slots)?, self.width(cells, Column::Ghz)?) {
            (Some((slots, _)), Some((other, _))) if slots != other => {
                refuse!("the width is {slots} slots, and {other} by its GHz; correct one of the two")
            }
            (Some(width), _) | (None, Some(width)) => width,
            (None, None) => refuse!("the width is empty; fill it in, or remove the row"),
        };
        let (has_types, mode) = (self.heading(Column::Type).is_some(), cells.text(Column::Mode));
        let type_name = match self.last_type.take().filter(|_| has_types && cells.text(Column::Type).is_none()) {
            Some(above) => above,
            None => cells.required(if has_types { Column::Type } else { Column::Mode })?.to_owned(),
        };
        self.last_type = Some(type_name.clone());
        let mode = match mode {
            Some(_) => cells.required(Column::Mode)?.to_owned(),
            None => format!("{type_name} {rate}"),
        };
        let price = self.amount(cells, Column::Price, str::parse)?;
        let regenerator_price = self.amount(cells, Column::RegeneratorPrice, str::parse)?;
        let watts = self.amount(cells, Column::Watts, str::parse)?;
        let osnr_db = self.signal(cells, Column::Osnr, &["db"], str::parse)?;
        let gbaud = self.signal(cells, Column::Gbaud, &["gbaud", "gbd"], Gigabaud::parse_in_any_unit)?;
        Ok((
            PriceRow { type_name, mode, rate, slots, reach_km, osnr_db, gbaud, price, regenerator_price, watts },
            fills,
        ))
    }
}

impl Sheet {
    pub(in crate::formats) fn price_list(&self, warnings: &mut Warnings) -> InputResult<PriceList> {
        let list = &List::of(self, warnings)?;
        let mut marks = list.marks;
        list.each_row(|cells| {
            let figures = [Column::Price, Column::RegeneratorPrice, Column::Watts, Column::Ghz, Column::Slots];
            let figures = figures.into_iter().chain([Column::Osnr, Column::Gbaud]);
            figures.filter_map(|column| cells.value(column)).for_each(|cell| marks.observe(figure(cell).0));
            Ok(())
        })?;
        marks.assumption().into_iter().for_each(|assumption| self.warn(assumption, warnings));
        let mut reader = Reader { list, marks, currencies: Default::default(), last_type: None };
        self.with_top(|_, _| reader.check_headings())?;
        let (mut modes, mut untyped, mut totals) = (ListedModes::default(), 0, 0);
        list.each_row(|cells| {
            if is_total(cells) {
                totals += 1;
                return Ok(());
            }
            untyped += usize::from(list.header.find(Column::Type).is_some() && cells.text(Column::Type).is_none());
            let (row, fills) = reader.row(cells)?;
            modes.add(cells.line(), row, fills)
        })?;
        self.warn_of_rows("dropped", totals, "of totals", warnings);
        self.warn_of_rows("gave", untyped, "the type of the row above", warnings);
        modes.to_list(&self.name, |line| self.place(line), warnings)
    }
}
