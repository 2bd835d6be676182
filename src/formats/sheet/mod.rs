//! Tables of nodes, links or demands, whichever format carried them.

mod cells;
mod header;
#[cfg(test)]
mod tests;

pub use cells::inert;
pub use header::{Header, Holds};

use super::Warnings;
use super::input::Intake;
use crate::domain::text::{counted, some_of};
use crate::domain::{DemandRow, InputResult, Link, Located, Network, Node, Position, Rate, refuse};
use cells::{Cells, DecimalMark};
use header::Column;

pub struct Row {
    pub line: u64,
    pub cells: csv::StringRecord,
}

pub struct Sheet {
    pub holds: Holds,
    name: String,
    header: Header,
    rows: Vec<Row>,
    mark: DecimalMark,
}

impl Sheet {
    /// `commas_are_free` says that commas do not part the cells, so they may be decimal marks.
    pub fn new(
        name: &str,
        header: &Row,
        rows: Vec<Row>,
        commas_are_free: bool,
        warnings: &mut Warnings,
    ) -> InputResult<Self> {
        let line = header.line;
        let header = Header::parse(header).at(format_args!("{name}, line {line}"))?;
        if rows.is_empty() {
            refuse!("{name}, line {line}: there is nothing below the header; add some rows");
        }
        if !header.unused.is_empty() {
            warnings.add(format!(
                "{name}: did not use {}: {}",
                counted(header.unused.len(), "column"),
                some_of(&header.unused, 8)
            ));
        }
        let mark = DecimalMark::detect(&header, &rows, commas_are_free);
        Ok(Self { holds: header.holds, name: name.to_owned(), header, rows, mark })
    }

    fn each_row(&self, mut read: impl FnMut(Cells) -> InputResult<()>) -> InputResult<()> {
        self.rows.iter().try_for_each(|row| {
            Cells::new(&self.header, row, self.mark)
                .and_then(&mut read)
                .at(format_args!("{}, line {}", self.name, row.line))
        })
    }

    pub fn add_nodes(&self, network: &mut Network) -> InputResult<()> {
        self.each_row(|cells| {
            let name = cells.text(Column::Name).or(cells.text(Column::Id)).unwrap_or_default().to_owned();
            let position = match (cells.point(Column::Lon, Column::Lat)?, cells.point(Column::X, Column::Y)?) {
                (Some((lon, lat)), _) if Position::on_globe(lon, lat).is_none() => {
                    refuse!("longitude {lon}, latitude {lat} is not on Earth; for a drawing, call the columns x and y")
                }
                (Some((lon, lat)), _) => Position::on_globe(lon, lat),
                (None, drawn) => drawn.map(|(x, y)| Position::Drawing { x, y }),
            };
            network.add_node(Node { name, position }).map(drop)
        })
    }

    /// Where the nodes are listed, a link to any other is a slip of the pen.
    pub fn add_links(&self, network: &mut Network, nodes_are_listed: bool, warnings: &mut Warnings) -> InputResult<()> {
        let mut measured = 0;
        self.each_row(|cells| {
            let mut end = |column| {
                let name = cells.required(column)?;
                if nodes_are_listed { network.node(name) } else { network.ensure_node(name) }
            };
            let (a, b) = (end(Column::Source)?, end(Column::Target)?);
            // Made from the ends, so that it survives a change of row order.
            let made_id = || {
                let stem = format!("{}-{}", network[a].name, network[b].name);
                let repeats = (2..).map(|repeat| format!("{stem}#{repeat}"));
                [stem.clone()].into_iter().chain(repeats).find(|id| network.find_link(id).is_none()).unwrap_or_default()
            };
            let id = cells.text(Column::Id).map_or_else(made_id, str::to_owned);
            let mut km = cells.number(Column::Km, str::parse)?;
            if let (None, Some(here), Some(there)) = (km, network[a].position, network[b].position) {
                km = here.distance(there);
                measured += usize::from(km.is_some());
            }
            network.add_link(Link { id, a, b, km, wavelengths: cells.whole(Column::Wavelengths)? }).map(drop)
        })?;
        if measured > 0 {
            warnings.add(format!(
                "{}: took the great-circle distance as the length of {}",
                self.name,
                counted(measured, "link")
            ));
        }
        Ok(())
    }

    pub(super) fn add_demands(&self, intake: &mut Intake) -> InputResult<()> {
        let unit = intake.given_unit().or(self.header.unit).unwrap_or(Rate::gbps(1));
        self.each_row(|cells| {
            cells.required(Column::Rate)?;
            let route = cells.text(Column::Route).into_iter().flat_map(|route| route.split('>'));
            let (times, life) = cells.life()?.unzip();
            intake.add(DemandRow {
                id: cells.text(Column::Id).unwrap_or_default().to_owned(),
                source: cells.required(Column::Source)?.to_owned(),
                target: cells.required(Column::Target)?.to_owned(),
                rate: cells.number(Column::Rate, |text| Rate::parse_in(text, unit))?.unwrap_or_default(),
                count: cells.whole(Column::Count)?.unwrap_or(1),
                max_hops: cells.whole(Column::MaxHops)?,
                route: route.map(|node| node.trim().to_owned()).collect(),
                protected: cells.flag(Column::Protected)?,
                start: life.map(|life| life.start),
                end: life.map(|life| life.end),
                times: times.unwrap_or_default(),
            })
        })
    }
}
