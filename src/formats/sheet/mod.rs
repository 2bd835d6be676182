//! Tables of nodes, links or demands, whichever format carried them.

mod cells;
mod header;
#[cfg(test)]
mod tests;

use std::collections::HashMap;

pub use cells::{Cells, inert};
pub use header::{Column, Header, Holds};

use super::Warnings;
use super::input::Intake;
use crate::domain::text::{counted, some_of};
use crate::domain::{DemandRow, InputResult, Link, Located, Network, Node, Position, Rate, refuse};
use cells::DecimalMark;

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

    pub fn each_row(&self, mut read: impl FnMut(Cells) -> InputResult<()>) -> InputResult<()> {
        self.rows.iter().try_for_each(|row| {
            Cells::new(&self.header, row, self.mark)
                .and_then(&mut read)
                .at(format_args!("{}, line {}", self.name, row.line))
        })
    }

    pub fn add_nodes(&self, network: &mut Network, warnings: &mut Warnings) -> InputResult<()> {
        let mut unplaced = Vec::new();
        self.each_row(|cells| {
            let name = cells.text(Column::Name).or(cells.text(Column::Id)).unwrap_or_default().to_owned();
            let position = match (cells.point(Column::Lon, Column::Lat)?, cells.point(Column::X, Column::Y)?) {
                (Some((lon, lat)), _) if Position::on_globe(lon, lat).is_none() => {
                    refuse!("longitude {lon}, latitude {lat} is not on Earth; for a drawing, call the columns x and y")
                }
                (Some((lon, lat)), _) => Position::on_globe(lon, lat),
                (None, drawn) => drawn.map(|(x, y)| Position::Drawing { x, y }),
            };
            unplaced.extend(position.is_none().then(|| name.clone()));
            network.add_node(Node { name, position }).map(drop)
        })?;
        if !unplaced.is_empty() {
            warnings.add(format!("{}: there are no coordinates for {}", self.name, some_of(&unplaced, 8)));
        }
        Ok(())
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
            let reserved = cells.text(Column::Reserved).unwrap_or_default().parse().at("reserved")?;
            network.add_link(Link { id, a, b, km, wavelengths: cells.whole(Column::Wavelengths)?, reserved }).map(drop)
        })?;
        let mut spellings = HashMap::new();
        for Node { name, .. } in network.nodes() {
            if let Some(other) = spellings.insert(name.to_lowercase(), name) {
                warnings.add(format!(
                    "{}: took \"{other}\" and \"{name}\" as two nodes; if they are one, spell it one way",
                    self.name
                ));
            }
        }
        if measured > 0 {
            warnings.add(format!(
                "{}: took the great-circle distance as the length of {}",
                self.name,
                counted(measured, "link")
            ));
        }
        Ok(())
    }

    /// `unit` wins over that of the heading.
    pub fn demand(&self, cells: Cells, unit: Option<Rate>) -> InputResult<DemandRow> {
        let unit = unit.or(self.header.unit).unwrap_or(Rate::gbps(1));
        cells.required(Column::Rate)?;
        let route = cells.text(Column::Route).into_iter().flat_map(|route| route.split('>'));
        let (times, life) = cells.life()?.unzip();
        Ok(DemandRow {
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
    }

    pub(super) fn add_demands(&self, intake: &mut Intake, warnings: &mut Warnings) -> InputResult<()> {
        let mut uncounted = 0;
        self.each_row(|cells| {
            uncounted += usize::from(cells.text(Column::Count).is_none());
            intake.add(self.demand(cells, intake.given_unit())?)
        })?;
        if (1..self.rows.len()).contains(&uncounted) {
            warnings.add(format!("{}: took the empty count of {} as 1", self.name, counted(uncounted, "row")));
        }
        Ok(())
    }
}
