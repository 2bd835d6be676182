//! Where every reader hands in its links and demands.

use petgraph::unionfind::UnionFind;

use super::limits::Tally;
use super::names::{Numbering, Spellings};
use super::{InputOptions, Warnings};
use crate::domain::text::{counted, grouped, some_of};
use crate::domain::{DemandRow, DemandSet, InputResult, Link, Network, Rate, refuse};

pub const ONE_WAY: &str =
    "no pair of nodes has traffic both ways; if the demands are two-way, plan them with duplex=true";

/// A network in the making.
#[derive(Default)]
pub struct Layout {
    pub network: Network,
    ids: Numbering,
    measured: usize,
}

impl Layout {
    /// Gives the link an id and a length, where it has none.
    pub fn add_link(&mut self, mut link: Link) -> InputResult<()> {
        if link.km.is_none() {
            link.km = self.network.great_circle(&link);
            self.measured += usize::from(link.km.is_some());
        }
        self.add_unmeasured(link)
    }

    /// Gives the link an id, where it has none.
    pub fn add_unmeasured(&mut self, mut link: Link) -> InputResult<()> {
        if link.id.is_empty() {
            // Made from the ends, so that it survives a change of row order.
            let ends = format!("{}-{}", self.network[link.a].name, self.network[link.b].name);
            link.id = self.ids.free(ends, |id| self.network.find_link(id).is_some());
        }
        self.network.add_link(link).map(drop)
    }

    /// Says what was done to the links of one file.
    pub fn report(&mut self, file: &str, warnings: &mut Warnings) {
        if let links @ 1.. = std::mem::take(&mut self.measured) {
            warnings.add(format!("{file}: took the great-circle distance as the length of {}", counted(links, "link")));
        }
    }

    pub fn finish(self, warnings: &mut Warnings) -> Network {
        let network = self.network;
        let mut parts = UnionFind::new(network.nodes().len());
        for link in network.links() {
            parts.union(link.a.index(), link.b.index());
        }
        let (parts, mut sizes) = (parts.into_labeling(), vec![0; network.nodes().len()]);
        parts.iter().for_each(|&part| sizes[part] += 1);
        let largest = parts.iter().rev().max_by_key(|&&part| sizes[part]);
        let nodes = network.nodes().iter().zip(&parts);
        let apart: Vec<_> = nodes.filter(|(_, part)| Some(*part) != largest).map(|(node, _)| &node.name).collect();
        if !apart.is_empty() {
            warnings.add(format!(
                "the network has {} disconnected parts; no path leads from the largest to {}",
                grouped(sizes.iter().filter(|&&size| size > 0).count()),
                some_of(&apart, 8)
            ));
        }
        network
    }
}

/// A demand set in the making.
#[derive(Default)]
pub struct Intake<'a> {
    pub demands: DemandSet,
    pub network: Option<&'a Network>,
    pub reading: InputOptions,
    spellings: Spellings,
    tally: Tally,
    /// The rows of the file at hand that were kept, that had no traffic, and that stayed at one node.
    kept: usize,
    empty: usize,
    local: usize,
}

impl<'a> Intake<'a> {
    pub fn new(
        network: Option<&'a Network>,
        aliases: Vec<(String, String)>,
        reading: InputOptions,
    ) -> InputResult<Self> {
        if reading.unit == Some(Rate::ZERO) || reading.client_rate == Some(Rate::ZERO) {
            refuse!("the unit and the client rate must be above 0, such as 10G");
        }
        let spellings = network.map(|network| Spellings::of(network, aliases)).unwrap_or_default();
        Ok(Self { network, reading, spellings, ..Self::default() })
    }

    /// Gives nodes the names that the network has for them.
    pub fn respell(&mut self, row: &mut DemandRow) {
        self.network.into_iter().for_each(|network| self.spellings.correct_demand(row, network));
    }

    pub fn add(&mut self, mut row: DemandRow) -> InputResult<()> {
        if row.rate == Rate::ZERO || row.count == 0 {
            self.empty += 1;
            return Ok(());
        }
        self.respell(&mut row);
        self.tally.count([&row.id, &row.source, &row.target].into_iter().chain(&row.route))?;
        if let Some(network) = self.network {
            network.node(&row.source).and(network.node(&row.target)).and(network.route(&row.route))?;
        }
        if let Some(client) = self.reading.client_rate {
            let requests = row.rate.bps().div_ceil(client.bps()).checked_mul(row.count.into());
            let Some(count) = requests.and_then(|count| count.try_into().ok()) else {
                refuse!("{} makes over 4 billion requests of {client}; check the unit and the client rate", row.rate);
            };
            (row.rate, row.count) = (client, count);
        }
        self.kept += 1;
        self.demands.add(row)
    }

    /// For measured traffic, in which what stays at a node is no slip of the pen.
    pub fn add_unless_local(&mut self, row: DemandRow) -> InputResult<()> {
        if row.source == row.target {
            self.local += 1;
            return Ok(());
        }
        self.add(row)
    }

    /// Says what was done to the demands of one file.
    pub fn report(&mut self, file: &str, warnings: &mut Warnings) -> InputResult<()> {
        let [kept, empty, local] = [&mut self.kept, &mut self.empty, &mut self.local].map(std::mem::take);
        if kept == 0 {
            refuse!("{file}: every demand is 0, or stays at its node; check the rates");
        }
        for (rows, why) in [(empty, "without traffic"), (local, "from a node to itself")] {
            if rows > 0 {
                warnings.add(format!("{file}: dropped {} {why}", counted(rows, "demand")));
            }
        }
        self.spellings.report(file, warnings);
        Ok(())
    }
}
