//! Edits of entries. Each makes a revision, and so does taking one back.

use std::collections::HashSet;

use anyhow::Result;
use rusqlite::{OptionalExtension, params};

use super::{Catalog, Entry, Filing, Kind, Naming, RevisionId, now};
use crate::domain::{DemandFilter, DemandRow, NamedLink, Network, Node, PriceRow, Protection, Shape, Swap, refuse};

#[derive(Debug, Clone, PartialEq)]
pub enum Edit {
    Node(Swap<Node>),
    Link(Swap<NamedLink>),
    Demand(Swap<DemandRow>),
    Mode(Swap<PriceRow>),
    Scale(f64),
    /// Adds the demand set of this name.
    Merge(String),
    Filter(DemandFilter),
    Protect {
        protection: Protection,
        only_protected: bool,
    },
    /// No change, for a copy.
    Nothing,
}

impl Catalog {
    fn refuse_if_taken(&self, kind: Kind, name: &str) -> Result<()> {
        if self.find_entry(kind, name)?.is_some() {
            refuse!("there is already {} \"{name}\"; choose another name", kind.with_article());
        }
        Ok(())
    }

    pub fn create_network(&self, name: &str, shape: Shape) -> Result<Entry> {
        let filing = Filing { naming: Naming::Chosen(name.into()), note: String::new(), preset: None };
        self.write(|| {
            self.refuse_if_taken(Kind::Network, name)
                .and_then(|()| self.store_network(&filing, &Network::shaped(shape)?))
        })
    }

    /// Edits the latest revision. Under another name, the result is a new entry.
    pub fn edit(&self, entry: &Entry, edit: &Edit, name: &str) -> Result<Entry> {
        self.write(|| {
            let entry = self.entry(entry.kind, entry.name())?;
            if name != entry.name() || *edit == Edit::Nothing {
                self.refuse_if_taken(entry.kind, name)?;
            }
            let filing = Filing { naming: Naming::Chosen(name.into()), ..Filing::revising(&entry) };
            let network = || self.network(entry.revision.id);
            let demands = || self.demands(entry.revision.id);
            let list = || self.equipment(entry.revision.id);
            let home = entry
                .network
                .as_deref()
                .map(|home| self.entry(Kind::Network, home))
                .transpose()?
                .map(|home| home.revision);
            let edited = match edit {
                Edit::Node(swap) => return self.store_network(&filing, &network()?.with_node(swap)?),
                Edit::Link(swap) => return self.store_network(&filing, &network()?.with_link(swap)?),
                Edit::Nothing if entry.kind == Kind::Network => return self.store_network(&filing, &network()?),
                Edit::Mode(swap) => return self.store_equipment(&filing, &list()?.with_row(swap)?),
                Edit::Nothing if entry.kind == Kind::Equipment => return self.store_equipment(&filing, &list()?),
                Edit::Nothing => demands()?,
                Edit::Demand(swap) => demands()?.with_row(swap)?,
                Edit::Scale(factor) => demands()?.scaled(*factor)?,
                Edit::Merge(other) => {
                    demands()?.merged(&self.demands(self.entry(Kind::Demands, other)?.revision.id)?)?
                }
                Edit::Protect { protection, only_protected } => {
                    demands()?.with_protection(*protection, *only_protected)?
                }
                Edit::Filter(filter) => demands()?.filtered(filter)?,
            };
            self.store_demands(&filing, home.as_ref(), &edited)
        })
    }

    pub fn set_note(&self, entry: &Entry, note: &str) -> Result<Entry> {
        self.write(|| {
            self.db.execute("UPDATE entries SET note = ? WHERE id = ?", params![note, entry.revision.entry.0])?;
            self.entry(entry.kind, entry.name())
        })
    }

    /// The revisions whose entries have been changed since, unless the change was taken back.
    pub fn outdated_revisions(&self) -> Result<HashSet<RevisionId>> {
        let sql = "SELECT old.id FROM entries e
                   JOIN revisions new ON new.entry = e.id AND new.number = (SELECT max(number) FROM revisions WHERE entry = e.id)
                   JOIN revisions old ON old.entry = e.id
                   WHERE NOT e.deleted AND coalesce(old.restores, old.number) != coalesce(new.restores, new.number)";
        self.query(|| self.db.prepare_cached(sql)?.query_map([], |row| row.get(0).map(RevisionId))?.collect())
    }

    /// Adds a revision that is the one before the last edit. Done again, it goes back further.
    pub fn undo(&self, entry: &Entry) -> Result<Entry> {
        self.write(|| {
            let latest = self.entry(entry.kind, entry.name())?.revision;
            let copy = "INSERT INTO revisions (entry, number, restores, created, size, body)
                        SELECT old.entry, new.number + 1, coalesce(old.restores, old.number), ?, old.size, old.body
                        FROM revisions new JOIN revisions old ON old.entry = new.entry AND old.number = coalesce(new.restores, new.number) - 1
                        WHERE new.id = ? RETURNING id";
            if self.db.query_row(copy, params![now(), latest.id.0], |_| Ok(())).optional()?.is_none() {
                refuse!("{} is as it was first stored; there is nothing to undo", entry.name());
            }
            self.entry(entry.kind, entry.name())
        })
    }
}
