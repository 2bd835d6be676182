//! Named networks, demand sets and equipment lists, and their revisions.

use std::borrow::Borrow;
use std::fmt;

use anyhow::Result;
use rusqlite::{OptionalExtension, Row, params};
use serde::{Deserialize, Serialize};

use super::{Catalog, RunId, from_json, now};
use crate::audit::Figure;
use crate::domain::text::{counted, grouped, harmless};
use crate::domain::{DemandSet, Network, PriceList, Rate, did_you_mean, refuse};
use crate::formats::records::{DemandsRecord, NetworkRecord};
use crate::report::Table;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Network,
    Demands,
    Equipment,
}

impl Kind {
    pub const ALL: [Self; 3] = [Self::Network, Self::Demands, Self::Equipment];

    pub(super) fn code(self) -> &'static str {
        ["network", "demands", "equipment"][self as usize]
    }

    pub fn with_article(self) -> String {
        format!("{} {self}", if self == Self::Equipment { "an" } else { "a" })
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(["network", "demand set", "equipment list"][*self as usize])
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct EntryId(pub(super) i64);

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct RevisionId(pub(super) i64);

/// One state of an entry, which never changes.
#[derive(Debug, Clone, PartialEq)]
pub struct Revision {
    pub id: RevisionId,
    pub entry: EntryId,
    pub name: String,
    pub number: u32,
}

/// The name, and the revision's number if there has been more than one.
impl fmt::Display for Revision {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if self.number > 1 { write!(f, "{}@{}", self.name, self.number) } else { f.write_str(&self.name) }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Size {
    Network { nodes: u64, links: u64 },
    Demands { demands: u64, requests: u64, total_rate: Rate },
    Equipment { types: u64, modes: u64, missing_prices: u64, missing_reaches: u64 },
}

impl Size {
    pub(super) fn of_network(network: &Network) -> Self {
        Self::Network { nodes: network.nodes().len() as u64, links: network.links().len() as u64 }
    }

    pub(super) fn of_equipment(list: &PriceList) -> Self {
        let [missing_prices, missing_reaches] = list.gaps().map(|names| names.len() as u64);
        Self::Equipment {
            types: list.types().count() as u64,
            modes: list.rows().len() as u64,
            missing_prices,
            missing_reaches,
        }
    }

    pub(super) fn of_demands(demands: &DemandSet) -> Self {
        Self::Demands {
            demands: demands.rows().len() as u64,
            requests: demands.requests(),
            total_rate: demands.total_rate(),
        }
    }
}

impl fmt::Display for Size {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match *self {
            Self::Network { nodes, links } => write!(f, "{}, {}", counted(nodes, "node"), counted(links, "link")),
            Self::Equipment { types, modes, missing_prices, missing_reaches } => {
                write!(f, "{}, {}", counted(types, "type"), counted(modes, "mode"))?;
                match missing_prices + missing_reaches {
                    0 => Ok(()),
                    missing => write!(f, ", {} missing", counted(missing, "figure")),
                }
            }
            Self::Demands { requests, total_rate, .. } => {
                write!(
                    f,
                    "{}, {} Gb/s",
                    counted(requests, "request"),
                    grouped((total_rate.as_gbps() * 1e3).round() / 1e3)
                )
            }
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Entry {
    pub kind: Kind,
    pub revision: Revision,
    pub size: Size,
    pub note: String,
    /// The network that a demand set was made for.
    pub network: Option<String>,
    /// The preset that a demand set was made for.
    pub preset: Option<String>,
    pub created: i64,
}

impl Entry {
    pub fn name(&self) -> &str {
        &self.revision.name
    }
}

#[derive(Debug, Clone)]
pub enum Naming {
    /// An entry of this name gets a new revision.
    Chosen(String),
    /// An entry of this name gets a new revision only if it came from the same file; otherwise a number is added.
    Derived { name: String, origin: Option<String> },
}

/// Where and how something new is filed.
#[derive(Debug, Clone)]
pub struct Filing {
    pub naming: Naming,
    pub note: String,
    pub preset: Option<String>,
}

impl Filing {
    pub fn revising(entry: &Entry) -> Self {
        Self { naming: Naming::Chosen(entry.name().into()), note: entry.note.clone(), preset: entry.preset.clone() }
    }
}

const SELECT: &str = "
    SELECT e.id, e.name, e.note, e.preset, n.name AS network, r.id AS revision, r.number, r.created, r.size
    FROM entries e JOIN revisions r ON r.entry = e.id LEFT JOIN entries n ON n.id = e.network AND NOT n.deleted
    WHERE e.kind = ?1 AND NOT e.deleted";
const LATEST: &str = "(SELECT max(number) FROM revisions WHERE entry = e.id)";

fn entry_from(kind: Kind, row: &Row) -> rusqlite::Result<Entry> {
    Ok(Entry {
        kind,
        revision: Revision {
            id: RevisionId(row.get("revision")?),
            entry: EntryId(row.get("id")?),
            name: row.get("name")?,
            number: row.get("number")?,
        },
        size: from_json(row, "size")?,
        note: row.get("note")?,
        network: row.get("network")?,
        preset: row.get("preset")?,
        created: row.get("created")?,
    })
}

/// Splits `name@3` into a name and a revision.
fn split_reference(reference: &str) -> (&str, Option<u32>) {
    reference
        .rsplit_once('@')
        .and_then(|(name, number)| Some((name, Some(number.parse().ok()?))))
        .unwrap_or((reference, None))
}

fn check_name(name: &str) -> Result<()> {
    if name.is_empty() || name.chars().count() > 120 || name != name.trim() || harmless(name) != name {
        refuse!("a name needs 1 to 120 printable characters, with no space at either end");
    }
    if split_reference(name).1.is_some() {
        refuse!("\"{name}\" would read as a revision; choose a name that does not end in @ and a number");
    }
    Ok(())
}

impl Catalog {
    /// The latest revision of each entry, oldest entry first.
    pub fn entries(&self, kind: Kind) -> Result<Vec<Entry>> {
        let sql = format!("{SELECT} AND r.number = {LATEST} ORDER BY e.id");
        self.query(|| self.db.prepare_cached(&sql)?.query_map([kind.code()], |row| entry_from(kind, row))?.collect())
    }

    pub fn find_entry(&self, kind: Kind, reference: &str) -> Result<Option<Entry>> {
        let (name, number) = split_reference(reference);
        let sql = format!("{SELECT} AND e.name = ?2 AND r.number = coalesce(?3, {LATEST})");
        let values = params![kind.code(), name, number];
        self.query(|| self.db.prepare_cached(&sql)?.query_row(values, |row| entry_from(kind, row)).optional())
    }

    /// The entry `name`, or `name@revision`.
    pub fn entry(&self, kind: Kind, reference: &str) -> Result<Entry> {
        match self.find_entry(kind, reference)? {
            Some(entry) => Ok(entry),
            None => {
                let hint = did_you_mean(reference, self.entries(kind)?.iter().map(|entry| entry.revision.to_string()));
                refuse!("\"{reference}\" is neither a file nor {} in the catalogue; {hint}", kind.with_article())
            }
        }
    }

    pub(super) fn body<T: serde::de::DeserializeOwned>(&self, revision: RevisionId) -> Result<T> {
        let sql = "SELECT body FROM revisions WHERE id = ?";
        match self.query(|| self.db.query_row(sql, [revision.0], |row| from_json(row, "body")).optional())? {
            Some(body) => Ok(body),
            None => refuse!("that entry has just been deleted; choose another"),
        }
    }

    pub fn network(&self, revision: RevisionId) -> Result<Network> {
        Ok(self.body::<NetworkRecord>(revision)?.resolve()?)
    }

    pub fn demands(&self, revision: RevisionId) -> Result<DemandSet> {
        Ok(self.body::<DemandsRecord>(revision)?.resolve()?)
    }

    pub fn store_network(&self, filing: &Filing, network: &Network) -> Result<Entry> {
        let size = Size::of_network(network);
        self.store(Kind::Network, filing, None, size, &serde_json::to_string(&NetworkRecord::of(network))?)
    }

    pub fn store_demands(
        &self,
        filing: &Filing,
        network: Option<&Revision>,
        demands: impl Borrow<DemandSet>,
    ) -> Result<Entry> {
        let size = Size::of_demands(demands.borrow());
        let body = serde_json::to_string(&DemandsRecord::of(demands.borrow()))?.into_boxed_str();
        // SQLite copies the text twice, and a million rows need the room.
        drop(demands);
        self.store(Kind::Demands, filing, network, size, &body)
    }

    pub(super) fn store(
        &self,
        kind: Kind,
        filing: &Filing,
        network: Option<&Revision>,
        size: Size,
        body: &str,
    ) -> Result<Entry> {
        self.write(|| {
            let (name, origin) = match &filing.naming {
                Naming::Chosen(name) => (name.clone(), None),
                Naming::Derived { name, origin } => (self.name_for(kind, name, origin.as_deref(), body)?, origin.as_deref()),
            };
            check_name(&name)?;
            let known = self.find_entry(kind, &name)?;
            if let Some(unchanged) = known.as_ref().filter(|known| self.holds(known, body).unwrap_or(false)) {
                return Ok(unchanged.clone());
            }
            let network = network.map(|network| network.entry.0);
            let entry: i64 = self.db.query_row(
                "INSERT INTO entries (kind, name, note, origin, network, preset) VALUES (?, ?, ?, ?, ?, ?)
                 ON CONFLICT (kind, name) WHERE NOT deleted DO UPDATE SET note = excluded.note, origin = excluded.origin,
                     network = coalesce(excluded.network, network), preset = excluded.preset
                 RETURNING id",
                params![kind.code(), name, filing.note, origin, network, filing.preset],
                |row| row.get(0),
            )?;
            self.db.execute(
                "INSERT INTO revisions (entry, number, created, size, body) VALUES (?, ?, ?, ?, ?)",
                params![entry, known.map_or(1, |known| known.revision.number + 1), now(), serde_json::to_string(&size)?, body],
            )?;
            self.entry(kind, &name)
        })
    }

    fn holds(&self, entry: &Entry, body: &str) -> Result<bool> {
        Ok(self.db.query_row(
            "SELECT body = ? FROM revisions WHERE id = ?",
            params![body, entry.revision.id.0],
            |row| row.get(0),
        )?)
    }

    /// The first of `stem`, `stem-2`, ... that is free, holds the same, or came from the same file.
    fn name_for(&self, kind: Kind, stem: &str, origin: Option<&str>, body: &str) -> Result<String> {
        let stem: String = harmless(stem).replace('@', "-").chars().take(100).collect();
        let stem = Some(stem.trim()).filter(|stem| !stem.is_empty()).unwrap_or("unnamed");
        let (mut name, mut repeat) = (stem.to_owned(), 1);
        while let Some(taken) = self.find_entry(kind, &name)? {
            let same_origin = "SELECT coalesce(origin = ?, 0) FROM entries WHERE id = ?";
            if self.holds(&taken, body)?
                || self.db.query_row(same_origin, params![origin, taken.revision.entry.0], |row| row.get(0))?
            {
                break;
            }
            repeat += 1;
            name = format!("{stem}-{repeat}");
        }
        Ok(name)
    }

    pub fn rename(&self, entry: &Entry, name: &str) -> Result<()> {
        check_name(name)?;
        self.write(|| {
            if self.find_entry(entry.kind, name)?.is_some_and(|other| other.revision.entry != entry.revision.entry) {
                refuse!("there is already {} \"{name}\"; choose another name", entry.kind.with_article());
            }
            self.db.execute("UPDATE entries SET name = ? WHERE id = ?", params![name, entry.revision.entry.0])?;
            Ok(())
        })
    }

    /// The runs made from any revision of an entry.
    fn dependants(&self, entry: &Entry) -> Result<Vec<RunId>> {
        let mut query = self.db.prepare_cached(
            "SELECT id FROM runs WHERE network IN (SELECT id FROM revisions WHERE entry = ?1)
                                    OR demands IN (SELECT id FROM revisions WHERE entry = ?1)
                                    OR equipment IN (SELECT id FROM revisions WHERE entry = ?1)
                                    OR id IN (SELECT run FROM periods JOIN revisions r ON r.id = demands WHERE entry = ?1)
             ORDER BY id",
        )?;
        Ok(query.query_map([entry.revision.entry.0], |row| row.get(0).map(RunId))?.collect::<Result<_, _>>()?)
    }

    /// Removes an entry. Runs and plans keep the revisions that they were made from.
    pub fn delete(&self, entry: &Entry) -> Result<()> {
        self.write(|| {
            let statement = match self.dependants(entry)?.is_empty() {
                true => "DELETE FROM entries WHERE id = ?",
                false => "UPDATE entries SET deleted = 1 WHERE id = ?",
            };
            self.db.execute(statement, [entry.revision.entry.0])?;
            Ok(())
        })
    }
}

/// A row per entry.
pub fn entries_table(kind: Kind, entries: &[Entry]) -> Table {
    let mut table = match kind {
        Kind::Network => Table::new(["Name", "Rev", "Nodes", "Links"]),
        Kind::Demands => Table::new(["Name", "Rev", "Network", "Requests", "Gb/s"]),
        Kind::Equipment => Table::new(["Name", "Rev", "Modes", "Missing"]),
    };
    for entry in entries {
        let details = match entry.size {
            Size::Network { nodes, links } => vec![Figure::Count(nodes), Figure::Count(links)],
            Size::Demands { requests, total_rate, .. } => {
                vec![entry.network.as_ref().into(), requests.into(), total_rate.into()]
            }
            Size::Equipment { modes, missing_prices, missing_reaches, .. } => {
                vec![modes.into(), Some(missing_prices + missing_reaches).filter(|&missing| missing > 0).into()]
            }
        };
        let revision = (entry.revision.number > 1).then_some(Figure::Id(entry.revision.number.into())).into();
        table.push([Figure::text(entry.name()), revision].into_iter().chain(details));
    }
    table.without_empty_columns()
}
