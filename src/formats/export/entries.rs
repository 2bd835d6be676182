//! Networks and demand sets in their clean CSV forms.

use std::io::{self, Write};

use crate::domain::{DemandRow, DemandSet, NamedLink, Network, Node};
use crate::formats::sheet::inert;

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
