//! Which column holds what.

use super::heading::{Column, HEADINGS, Heading};
use super::optional::Certainty;
use super::{Cell, Row, TableKind};
use crate::domain::{Delay, InputResult, Length, Rate, refuse};
use crate::formats::statements::{column_option, ignore_option};
use crate::formats::{InputOptions, listed, quoted};

#[derive(Default)]
pub struct Header {
    /// The unit that the rate's heading states.
    pub rate_unit: Option<Rate>,
    pub length_unit: Option<Length>,
    pub span_unit: Option<Length>,
    pub delay_unit: Option<Delay>,
    /// Whether the heading of the delays names something that is no unit, such as `RTT`.
    pub has_unknown_delay_unit: bool,
    /// Warnings about the headings that could have meant something else.
    pub guesses: Vec<String>,
    /// Headings that mean nothing here.
    pub unused: Vec<String>,
    /// Whether it heads NetBox's export of circuits, which lists those without a rate or a site too.
    pub is_netbox: bool,
    /// The places of all its headings, in order.
    headed: Vec<usize>,
    places: Vec<(Column, usize, String)>,
    certainties: Vec<(Column, Certainty)>,
}

/// NetBox's heading for the rate of a circuit, which it exports in kb/s whether it says so or not.
const NETBOX_RATE: &str = "commitrate";
const NETBOX_ID: &str = "circuitid";
/// The units of a delay that is one of delivery or repair, and not of light.
const LEAD_TIMES: &str = "min minute h hr hour d day week month year";
/// Words that are a letter away from a clean heading, and no misspelling of it.
const OTHER_WORDS: &str = "slot lots plots spots shots slits disks rinks rises maxmb maxmw maxmbs node code model";

/// The column that each heading is in a table of this kind, and whether that is a guess. Two may be the same.
pub fn assign(headings: &[Heading], kind: TableKind) -> Vec<Option<(Column, bool)>> {
    let fitting = |at: usize| headings[at].meanings.iter().copied().filter(|it| kind.columns().contains(&it.0));
    let sure = |at: usize| fitting(at).find(|&(_, is_sure)| is_sure).map(|(column, _)| (column, false));
    let mut columns: Vec<_> = (0..headings.len()).map(sure).collect();
    let mut taken: Vec<Column> = kind.columns().to_vec();
    taken.retain(|&column| columns.contains(&Some((column, false))));
    for (at, assigned) in columns.iter_mut().enumerate().filter(|(_, assigned)| assigned.is_none()) {
        *assigned = fitting(at).find(|(column, _)| !taken.contains(column)).map(|(column, _)| (column, true));
        // Of two likely rates, prices or ends, neither may be taken silently, so both stay for the check.
        let stays = |column: &Column| matches!(column, Column::Rate | Column::Price | Column::Source | Column::Target);
        taken.extend(assigned.map(|(column, _)| column).filter(|column| !stays(column)));
    }
    let is_netbox = headings.iter().any(|heading| heading.name == NETBOX_RATE);
    let circuit = headings.iter().position(|heading| heading.name == NETBOX_ID && heading.is_unknown());
    if let Some(circuit) = circuit.filter(|_| is_netbox && !taken.contains(&Column::Id)) {
        columns[circuit] = Some((Column::Id, false));
    }
    columns
}

/// Whether a heading's unit shows that it is not the column that its name suggests.
fn is_for_another_use(
    heading: &Heading,
    column: Column,
    is_guess: bool,
    kind: TableKind,
    options: InputOptions,
) -> bool {
    let unit = heading.unit.to_lowercase();
    match column {
        _ if unit.is_empty() || unit == "-" => false,
        Column::MaxMs if is_guess => Delay::unit(&unit).is_none(),
        Column::MaxMs => LEAD_TIMES.split(' ').any(|it| it == unit.trim_end_matches('s')),
        Column::Km if kind != TableKind::Links || options.length_unit.is_some() => false,
        Column::Km | Column::Span => is_guess && Length::unit(&heading.unit).is_none(),
        _ => false,
    }
}

/// What to do about demands without a rate. `other` is the option for a table of links.
pub fn missing_rate(headings: &[Heading], other: &str) -> String {
    let all = listed(headings.iter().map(|heading| quoted(&heading.text)));
    let remedy = match headings.iter().rfind(|heading| heading.is_unknown() || heading.may_be(Column::Wavelengths)) {
        Some(spare) => format!("name it, as in {}", column_option(Column::Rate, &spare.text)),
        None => "add one, in Gb/s".into(),
    };
    format!("the demands have no rate column among {all}; {remedy}, or if they are links say {other}")
}

impl Header {
    pub fn parse(headings: &[Heading], kind: TableKind, options: InputOptions) -> InputResult<Self> {
        let mut header = Self { headed: headings.iter().map(|heading| heading.place).collect(), ..Self::default() };
        header.headed.sort_unstable();
        let mut unknown = Vec::new();
        for (heading, column) in headings.iter().zip(assign(headings, kind)) {
            match (column, heading.meanings.first()) {
                (Some((column, is_guess)), _)
                    if !heading.is_stated && is_for_another_use(heading, column, is_guess, kind, options) =>
                {
                    unknown.push(heading)
                }
                (Some((Column::Status, _)), _) if header.find(Column::Status).is_some() => unknown.push(heading),
                (Some((column, is_guess)), _) => {
                    header.certainties.push((column, Certainty::of(heading, column, is_guess, kind)));
                    header.add(column, heading, options)?;
                    header.guesses.extend(heading.as_guess(column).filter(|_| is_guess));
                }
                (None, Some((meaning, _))) if heading.is_stated => {
                    let (text, kind, meaning) = (&heading.text, kind.name(), meaning.name());
                    refuse!(
                        "column \"{text}\" is stated to be {meaning}, which a table of {kind} has not; check --as, or put the file before --column's meaning"
                    )
                }
                (None, _) => unknown.extend((!heading.is_stated).then_some(heading)),
            }
        }
        unknown.iter().try_for_each(|heading| header.check_spelling(heading, kind))?;
        let speaks_of_backups =
            |heading: &&&Heading| ["backup", "protect"].iter().any(|word| heading.name.contains(word));
        let lacks_backup = kind == TableKind::Services && header.find(Column::Backup).is_none();
        if let Some(Heading { text, .. }) = unknown.iter().find(speaks_of_backups).filter(|_| lacks_backup) {
            refuse!(
                "column \"{text}\" would be lost; list each service's second chain of lightpaths in a column backup, or remove it"
            );
        }
        header.unused = unknown.iter().map(|heading| heading.text.clone()).collect();
        if matches!(kind, TableKind::Demands | TableKind::Services) && header.find(Column::Rate).is_none() {
            refuse!("{}", missing_rate(headings, "--as links"));
        }
        Ok(header)
    }

    /// A misspelt column may hold a rule, which must not be lost.
    fn check_spelling(&self, Heading { text, name, .. }: &Heading, kind: TableKind) -> InputResult<()> {
        // Lightpaths on wavelengths have no use for the columns of modes.
        let is_on_wavelengths = |column| {
            matches!(column, Column::Mode | Column::Slots | Column::Regenerators)
                && self.find(Column::Wavelength).is_some()
        };
        if OTHER_WORDS.split(' ').any(|word| word == name) {
            return Ok(());
        }
        let is_absent = |column| {
            ![Column::Status, Column::Ducts].contains(&column)
                && !is_on_wavelengths(column)
                && kind.columns().contains(&column)
                && self.find(column).is_none()
        };
        let near = |column: &Column| {
            let known = column.name().replace('_', "");
            let typos = known.len() / 4;
            typos > 0 && name.len().abs_diff(known.len()) <= typos && strsim::damerau_levenshtein(name, &known) <= typos
        };
        match HEADINGS.iter().map(|&(column, _)| column).filter(|&column| is_absent(column)).find(near) {
            Some(known) => refuse!(
                "column \"{text}\" is unknown; did you mean \"{}\"? If not, add {}",
                known.name(),
                ignore_option(text)
            ),
            None => Ok(()),
        }
    }

    fn add(&mut self, column: Column, heading: &Heading, options: InputOptions) -> InputResult<()> {
        let Heading { place, text, name, unit, .. } = heading;
        if let Some((_, earlier)) = self.find(column) {
            let option = column_option(column, text);
            refuse!("columns \"{earlier}\" and \"{text}\" mean the same; choose one, as in {option}");
        }
        self.places.push((column, *place, text.clone()));
        self.is_netbox |= column == Column::Rate && name == NETBOX_RATE;
        if column == Column::Rate && name == NETBOX_RATE && unit.is_empty() && options.unit.is_none() {
            self.guesses.push(format!("took column {} to be in kb/s, as NetBox exports it", quoted(text)));
            return self.set_unit(column, "kb/s", options);
        }
        match column {
            Column::MaxMs => self.set_unit(column, heading.joined_delay_unit().unwrap_or(unit), options),
            Column::Rate | Column::Km | Column::Span => self.set_unit(column, unit, options),
            _ if heading.is_stated => Ok(()),
            _ => self.set_unit(column, unit, options),
        }
    }

    fn set_unit(&mut self, column: Column, unit: &str, options: InputOptions) -> InputResult<()> {
        let heading = self.find(column).map_or("", |(_, heading)| heading).to_owned();
        let short = quoted(&heading);
        match column {
            _ if unit.is_empty() || unit == "-" => {}
            Column::Rate => match format!("1 {unit}").parse() {
                Ok(rate) => {
                    self.rate_unit = Some(rate);
                    self.guesses
                        .extend(unit.ends_with("B/s").then(|| format!("took {unit} as bits, and not as bytes")));
                }
                Err(_) if options.unit.is_some() => {}
                Err(_) => refuse!("the unit of column \"{heading}\" is unknown; write Gb/s or Mb/s, or give --unit"),
            },
            Column::Km => match Length::unit(unit) {
                None if options.length_unit.is_none() => {
                    refuse!("the unit of column \"{heading}\" is unknown; write km, m or mi, or give --length-unit")
                }
                length => self.length_unit = length,
            },
            Column::Span => match Length::unit(unit) {
                None => refuse!("the unit of column \"{heading}\" is unknown; write km, m or mi"),
                length => self.span_unit = length,
            },
            Column::MaxMs => {
                self.delay_unit = Delay::unit(unit);
                self.has_unknown_delay_unit = self.delay_unit.is_none();
            }
            Column::Wavelengths => {
                self.guesses.push(format!("took column {short} as the most wavelengths that a link has"))
            }
            Column::Count => self.guesses.push(format!("took column {short} as the number of requests")),
            _ => {}
        }
        Ok(())
    }

    pub fn certainty(&self, column: Column) -> Certainty {
        self.certainties.iter().find(|(known, _)| *known == column).map_or(Certainty::Stated, |&(_, it)| it)
    }

    pub fn width(&self) -> usize {
        self.headed.len()
    }

    /// Takes the units from the row below the header, if that is what it holds.
    pub fn take_units(&mut self, row: Row, options: InputOptions) -> InputResult<bool> {
        // A dash is a node's name, unless it stands beside a unit.
        let has_unit = [Column::Rate, Column::Km].into_iter().any(|column| self.own_cell(row, column).is_some());
        let is_filled = |column| self.own_cell(row, column).is_some_and(|cell| !(has_unit && cell.is_dash()));
        let has_names = [Column::Id, Column::Name, Column::Source, Column::Target].into_iter().any(is_filled);
        if has_names || row.own_cells().any(|cell| cell.text.contains(|c: char| c.is_ascii_digit())) {
            return Ok(false);
        }
        for column in [Column::Rate, Column::Km, Column::Span, Column::MaxMs] {
            let unit = self.own_cell(row, column).map_or("", |cell| cell.text);
            self.set_unit(column, unit.trim_matches(['(', ')', '[', ']']), options)?;
        }
        Ok(true)
    }

    pub fn heads(&self, place: usize) -> bool {
        self.headed.binary_search(&place).is_ok()
    }

    pub fn ends_before(&self, place: usize) -> bool {
        self.headed.last().is_none_or(|&last| last < place)
    }

    /// A column's place and its heading as written.
    pub fn find(&self, column: Column) -> Option<(usize, &str)> {
        self.places.iter().find(|(known, ..)| *known == column).map(|(_, place, heading)| (*place, heading.as_str()))
    }

    pub fn cell<'a>(&self, row: Row<'a>, column: Column) -> Option<Cell<'a>> {
        row.get(self.find(column)?.0)
    }

    /// The row's cell in this column, unless it is merged with the one above.
    pub fn own_cell<'a>(&self, row: Row<'a>, column: Column) -> Option<Cell<'a>> {
        let (place, _) = self.find(column)?;
        row.own_cells().find(|cell| cell.place == place)
    }

    /// Whether all that counts in a row is merged with the row above, so that the two are one entry.
    pub fn is_continued_by(&self, row: Row) -> bool {
        row.inherits() && self.places.iter().all(|&(column, ..)| self.own_cell(row, column).is_none())
    }

    /// Whether a row repeats the header, as where files were joined or a page began.
    pub fn is_repeated_by(&self, row: Row) -> bool {
        // A link from a to b is a link all the same.
        (self.places.len() > 2 || self.places.iter().all(|(.., heading)| heading.len() > 1))
            && self.places.iter().all(|(_, place, heading)| row.get(*place).is_some_and(|cell| cell.text == heading))
    }
}
