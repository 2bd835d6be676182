//! Which column holds what.

use super::Row;
use crate::domain::{InputResult, Rate, refuse};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Holds {
    Nodes,
    Links,
    Demands,
    /// Installed ones.
    Lightpaths,
    /// Demands, with the installed lightpaths that they ride.
    Services,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    Id,
    Name,
    Source,
    Target,
    Km,
    Wavelengths,
    Reserved,
    Rate,
    Count,
    MaxHops,
    Route,
    Protected,
    Start,
    End,
    Lon,
    Lat,
    X,
    Y,
    Wavelength,
    Links,
    Lightpaths,
    Backup,
}

/// Each column's headings, without case, spaces or punctuation.
const HEADINGS: &[(Column, &[&str])] = &[
    (Column::Id, &["id", "linkid", "demandid", "nodeid"]),
    (Column::Name, &["name", "node", "site", "city"]),
    (Column::Source, &["source", "a", "from", "src", "aend", "nodea", "origin"]),
    (Column::Target, &["target", "b", "to", "dst", "dest", "destination", "bend", "zend", "nodeb"]),
    (Column::Km, &["km", "length", "distance", "lengthkm", "distancekm"]),
    (Column::Wavelengths, &["wavelengths", "channels", "lambdas"]),
    (Column::Reserved, &["reserved"]),
    (Column::Rate, &["rate", "bandwidth", "volume", "traffic", "gbps", "mbps"]),
    (Column::Count, &["count", "quantity", "qty", "requests"]),
    (Column::MaxHops, &["maxhops", "hops"]),
    (Column::Route, &["route", "path"]),
    (Column::Protected, &["protected", "protection"]),
    (Column::Start, &["start", "starttime"]),
    (Column::End, &["end", "endtime"]),
    (Column::Lon, &["lon", "lng", "long", "longitude"]),
    (Column::Lat, &["lat", "latitude"]),
    (Column::X, &["x"]),
    (Column::Y, &["y"]),
    (Column::Wavelength, &["wavelength", "wave", "channel", "lambda"]),
    (Column::Links, &["links"]),
    (Column::Lightpaths, &["lightpaths", "lightpath", "pipes"]),
    (Column::Backup, &["backup"]),
];

impl Holds {
    fn columns(self) -> &'static [Column] {
        use Column::*;
        match self {
            Self::Nodes => &[Id, Name, Lon, Lat, X, Y],
            Self::Links => &[Id, Source, Target, Km, Wavelengths, Reserved],
            Self::Demands => &[Id, Source, Target, Rate, Count, MaxHops, Route, Protected, Start, End],
            Self::Lightpaths => &[Id, Route, Links, Wavelength],
            Self::Services => &[Id, Source, Target, Rate, Count, MaxHops, Route, Lightpaths, Backup],
        }
    }
}

/// A heading's plain letters, and the unit in brackets after them.
fn split(heading: &str) -> (String, &str) {
    let (name, unit) = heading.split_once(['(', '[']).unwrap_or((heading, ""));
    (
        name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect(),
        unit.trim_end_matches([')', ']']).trim(),
    )
}

fn column_of(heading: &str) -> Option<Column> {
    let (name, _) = split(heading);
    HEADINGS.iter().find(|(_, names)| names.contains(&name.as_str())).map(|&(column, _)| column)
}

fn holds_of(row: &Row) -> Option<Holds> {
    let has = |column| row.cells.iter().any(|heading| column_of(heading) == Some(column));
    if has(Column::Route) && has(Column::Wavelength) {
        Some(Holds::Lightpaths)
    } else if has(Column::Source) && has(Column::Target) && has(Column::Lightpaths) {
        Some(Holds::Services)
    } else if has(Column::Source) && has(Column::Target) {
        Some(if has(Column::Rate) || has(Column::Count) { Holds::Demands } else { Holds::Links })
    } else {
        let placed = has(Column::Lon) && has(Column::Lat) || has(Column::X) && has(Column::Y);
        (placed && (has(Column::Name) || has(Column::Id))).then_some(Holds::Nodes)
    }
}

pub struct Header {
    pub holds: Holds,
    /// The unit that the rate's heading states.
    pub unit: Option<Rate>,
    /// Headings that mean nothing here.
    pub unused: Vec<String>,
    pub width: usize,
    places: Vec<(Column, usize, String)>,
}

impl Header {
    pub fn recognises(row: &Row) -> bool {
        holds_of(row).is_some()
    }

    pub fn parse(row: &Row) -> InputResult<Self> {
        let Some(holds) = holds_of(row) else { refuse!("this is no header row") };
        let mut header = Self { holds, unit: None, unused: Vec::new(), width: row.cells.len(), places: Vec::new() };
        for (place, heading) in row.cells.iter().enumerate().filter(|(_, heading)| !heading.is_empty()) {
            match column_of(heading).filter(|column| holds.columns().contains(column)) {
                Some(column) => header.add(column, place, heading)?,
                None => header.unused.push(heading.to_owned()),
            }
        }
        // A misspelt column may hold a rule, which must not be lost.
        for heading in &header.unused {
            let absent = HEADINGS
                .iter()
                .filter(|(column, _)| holds.columns().contains(column) && header.find(*column).is_none());
            let (name, _) = split(heading);
            let near = |known: &&str| {
                known.len() > 3 && name.len() < 30 && strsim::damerau_levenshtein(&name, known) <= known.len() / 4
            };
            if let Some(known) = absent.map(|(_, names)| names[0]).find(near) {
                refuse!("column \"{heading}\" is unknown; did you mean \"{}\"?", known.replace("maxhops", "max_hops"));
            }
        }
        if matches!(holds, Holds::Demands | Holds::Services) && header.find(Column::Rate).is_none() {
            refuse!("the demands have no rate column; add one, in Gb/s");
        }
        Ok(header)
    }

    fn add(&mut self, column: Column, place: usize, heading: &str) -> InputResult<()> {
        if let Some((_, earlier)) = self.find(column) {
            refuse!("columns \"{earlier}\" and \"{heading}\" mean the same; remove or rename one");
        }
        let (name, unit) = split(heading);
        let unit = if unit.is_empty() && name.ends_with("bps") { &name } else { unit };
        match column {
            Column::Rate if !unit.is_empty() => match format!("1 {unit}").parse() {
                Ok(rate) => self.unit = Some(rate),
                Err(_) => refuse!("the unit of column \"{heading}\" is unknown; write Gb/s or Mb/s, or remove it"),
            },
            Column::Km if !unit.is_empty() && !unit.eq_ignore_ascii_case("km") => {
                refuse!("column \"{heading}\" is not in km; convert it")
            }
            _ => {}
        }
        self.places.push((column, place, heading.to_owned()));
        Ok(())
    }

    /// A column's place and its heading as written.
    pub fn find(&self, column: Column) -> Option<(usize, &str)> {
        self.places.iter().find(|(known, ..)| *known == column).map(|(_, place, heading)| (*place, heading.as_str()))
    }
}
