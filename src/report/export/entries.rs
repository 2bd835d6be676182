//! Networks and demand sets in their clean forms, which import again unchanged.

use std::borrow::Cow;
use std::io::{self, Write};

use super::grid::{Cell, Grid, NamedGrid};
use crate::domain::{DemandRow, DemandSet, InputResult, Link, Located, Network, Node, chain, refuse};
use crate::formats::{
    Document, InputOptions, NO_LENGTH, Warnings, are_all_mirrored, clean, read_demands, read_network, starts_remark,
};

/// A network, a demand set, or both.
#[derive(Clone, Copy)]
pub struct Entries<'a> {
    pub network: Option<&'a Network>,
    pub demands: Option<&'a DemandSet>,
}

/// A name as a cell, in quotes if reading would otherwise clean it.
pub(super) fn name(name: &str) -> Cell {
    match name {
        "" => Cell::Empty,
        _ if name != clean(name) || starts_remark(name) || name.starts_with('"') && name.ends_with('"') => {
            Cell::Text(format!("\"{name}\""))
        }
        _ => Cell::Text(name.to_owned()),
    }
}

fn time(row: &DemandRow, instant: Option<i64>) -> Cell {
    match instant {
        Some(instant) if !row.times.is_slot() => Cell::Text(row.times.spell(instant)),
        slot => Cell::number(slot),
    }
}

pub(super) type Column<T> = (&'static str, fn(&T) -> Cell);

/// The first `required` columns, and those of the others that are in use.
pub(super) fn grid<'a, T: Clone>(rows: Cow<'a, [T]>, columns: &[Column<T>], required: usize) -> Grid<'a> {
    let is_used =
        |(place, (_, cell)): &(usize, &Column<T>)| *place < required || rows.iter().any(|row| cell(row) != Cell::Empty);
    let (columns, cells): (_, Vec<_>) =
        columns.iter().enumerate().filter(is_used).map(|(_, &(heading, cell))| (heading.to_owned(), cell)).unzip();
    Grid { columns, height: rows.len(), row: Box::new(move |at| cells.iter().map(|cell| cell(&rows[at])).collect()) }
}

fn demand_grid(demands: &DemandSet) -> Grid<'_> {
    let columns: [Column<DemandRow>; 12] = [
        ("id", |row| name(&row.id)),
        ("source", |row| name(&row.source)),
        ("target", |row| name(&row.target)),
        ("rate", |row| Cell::number(Some(row.rate.in_gbps()))),
        ("count", |row| Cell::number(Some(row.count))),
        ("max_hops", |row| Cell::number(row.max_hops)),
        ("route", |row| name(&chain::spell(&row.route))),
        ("protected", |row| name(row.protection.word().unwrap_or_default())),
        ("max_ms", |row| Cell::number(row.max_ms)),
        ("two_way", |row| name(if row.two_way { "yes" } else { "" })),
        ("start", |row| time(row, row.start)),
        ("end", |row| time(row, row.end)),
    ];
    grid(demands.rows().into(), &columns, 5)
}

fn link_grid(network: &Network) -> Grid<'_> {
    let columns: [Column<(&Network, &Link)>; 11] = [
        ("id", |(_, link)| name(&link.id)),
        ("a", |(network, link)| name(&network[link.a].name)),
        ("b", |(network, link)| name(&network[link.b].name)),
        ("km", |(network, link)| match (link.km, network.great_circle(link)) {
            (None, Some(_)) => name(NO_LENGTH),
            (km, _) => Cell::number(km),
        }),
        ("wavelengths", |(_, link)| Cell::number(link.wavelengths)),
        ("slots", |(_, link)| Cell::number(link.slots)),
        ("reserved", |(_, link)| name(&link.reserved.to_string())),
        ("risks", |(_, link)| name(&link.risks.to_string())),
        ("loss_db_km", |(_, link)| Cell::number(link.loss_db_km)),
        ("span_km", |(_, link)| Cell::number(link.span_km)),
        ("two_way", |_| name("yes")),
    ];
    // Without the last column, mirrored links would be read as the two directions of one.
    let columns = &columns[..columns.len() - usize::from(!are_all_mirrored(network.links()))];
    grid(network.links().iter().map(|link| (network, link)).collect(), columns, 4)
}

fn node_grid(network: &Network) -> Grid<'_> {
    let columns: [Column<Node>; 5] = [
        ("name", |node| name(&node.name)),
        ("lon", |node| Cell::number(node.coordinates()[0])),
        ("lat", |node| Cell::number(node.coordinates()[1])),
        ("x", |node| Cell::number(node.coordinates()[2])),
        ("y", |node| Cell::number(node.coordinates()[3])),
    ];
    grid(network.nodes().into(), &columns, 3)
}

pub fn write_demands(demands: &DemandSet, out: &mut dyn Write) -> io::Result<()> {
    demand_grid(demands).write_csv(out)
}

pub fn write_links(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    link_grid(network).write_csv(out)
}

pub fn write_nodes(network: &Network, out: &mut dyn Write) -> io::Result<()> {
    node_grid(network).write_csv(out)
}

fn read_back(table: &str, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> InputResult<Document> {
    let mut bytes = Vec::new();
    write(&mut bytes).at(table)?;
    Document::parse(table, &String::from_utf8_lossy(&bytes), &mut Warnings::default())
}

fn check_same<T: PartialEq>(kind: &str, written: &[T], read: &[T], name: fn(&T) -> &String) -> InputResult<()> {
    match written.iter().enumerate().find(|(place, item)| read.get(*place) != Some(item)) {
        Some((_, item)) => refuse!("{kind} \"{}\" would change", name(item)),
        None => Ok(()),
    }
}

impl<'a> Entries<'a> {
    pub(super) const TABLES: [&'static str; 3] = ["links", "nodes", "demands"];

    pub(super) fn tables(self) -> Vec<NamedGrid<'a>> {
        let ([links, nodes, demands], mut tables) = (Self::TABLES, Vec::<NamedGrid>::new());
        if let Some(network) = self.network {
            tables.push((links, Box::new(move || link_grid(network))));
            tables.push((nodes, Box::new(move || node_grid(network))));
        }
        if let Some(set) = self.demands {
            tables.push((demands, Box::new(move || demand_grid(set))));
        }
        tables
    }

    /// Finds the rare thing that the clean forms cannot spell, by reading them.
    pub(super) fn check_round_trip(self) -> InputResult<()> {
        let warnings = &mut Warnings::default();
        if let Some(network) = self.network {
            let links = read_back("links", |out| write_links(network, out))?;
            let nodes = read_back("nodes", |out| write_nodes(network, out))?;
            let read = read_network(&[links, nodes], warnings)?.unwrap_or_default();
            check_same("node", network.nodes(), read.nodes(), |node| &node.name)?;
            check_same("link", network.links(), read.links(), |link| &link.id)?;
        }
        if let Some(demands) = self.demands {
            let document = read_back("demands", |out| write_demands(demands, out))?;
            let read = read_demands(&[document], self.network, InputOptions::default(), warnings)?.unwrap_or_default();
            check_same("demand", demands.rows(), read.rows(), |row| &row.id)?;
        }
        Ok(())
    }
}
