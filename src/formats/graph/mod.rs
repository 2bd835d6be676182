//! Other programs' files of networks and traffic. Each reader only lists what its file holds; turning that into
//! fibre pairs and demands is the same for all.

mod attributed;
mod attributes;
mod chains;
mod edge_list;
mod fibre_map;
mod gnpy;
mod gnpy_services;
#[cfg(test)]
mod gnpy_tests;
mod gnpy_workbook;
mod graphml;
mod map_features;
#[cfg(test)]
mod map_tests;
mod net2plan;
mod net2plan_risks;
mod network;
mod points;
mod sndlib_xml;
mod spans;
#[cfg(test)]
mod tests;
mod traffic;

pub use edge_list::{parse as from_edge_list, recognises as is_edge_list};

pub use gnpy_workbook::take as from_gnpy_worksheets;

use std::collections::HashMap;

use super::InputOptions;
use super::fibre_pairs::Direction;
use super::limits::DemandLimit;
use super::preview::TablePreview;
use super::statements::{Origin, Stated};
pub use super::tree::gml::recognises as is_gml;
pub use super::tree::networkx::recognises as is_networkx;
use super::tree::{self, Listener, Walk};
use crate::domain::text::counted;
use crate::domain::{Decibels, Delay, InputResult, Length, Located, Network, RiskGroups, refuse};

/// What a pair of coordinates is.
#[derive(Clone, Copy, PartialEq)]
pub enum Coordinates {
    /// Longitude and latitude, unless some pair lies off the globe.
    Globe,
    Drawing,
    /// Either of the two, so no length is taken from them.
    Unstated,
}

#[derive(Default)]
pub struct Site {
    pub line: usize,
    /// The name by which links and demands refer to it.
    pub key: String,
    /// Without one, the key is its name.
    pub label: Option<String>,
    pub place: Option<(Coordinates, f64, f64)>,
}

#[derive(Default)]
pub struct Edge {
    pub line: usize,
    pub id: String,
    pub ends: [String; 2],
    pub km: Option<Length>,
    pub wavelengths: Option<u32>,
    pub slots: Option<u32>,
    pub risks: RiskGroups,
    pub loss_db_km: Option<Decibels>,
    pub span_km: Option<Length>,
    pub direction: Direction,
}

#[derive(Default)]
pub struct Traffic {
    pub line: usize,
    pub id: String,
    pub ends: [String; 2],
    /// The traffic, in the file's unit.
    pub volume: String,
    /// How many times the volume is wanted, if the file says.
    pub count: Option<u32>,
    /// The nodes, fibres and amplifiers that it must pass, in order.
    pub via: Vec<String>,
    pub is_two_way: bool,
    pub max_ms: Option<Delay>,
}

/// How a file's demands give their ends.
#[derive(Clone, Copy, Default, PartialEq)]
enum Ends {
    /// By the keys of its sites, or by name if it has none.
    #[default]
    Keys,
    Names,
    /// By the keys of its sites, whose names may be mere positions.
    KeysOrPositions,
    /// By their places in the network's list of nodes, from 0.
    Positions,
}

#[derive(Default)]
pub struct Graph {
    pub format: &'static str,
    sites: Vec<Site>,
    edges: Vec<Edge>,
    traffic: Vec<Traffic>,
    /// A fibre map has these in place of sites and edges.
    map: Option<fibre_map::FibreMap>,
    /// The edge that each fibre and amplifier is part of, by its name.
    line_elements: HashMap<String, usize>,
    demand_ends: Ends,
    limit: DemandLimit,
    /// The unit of traffic that the file states, with its line.
    pub unit: Option<(usize, String)>,
    /// Other files' names for its nodes.
    pub aliases: Vec<(String, String)>,
    /// The layers that its demands could have been taken from.
    pub layers: Vec<String>,
    /// The statements of `--as` and `--column` that it meets, and the attributes that others could name.
    pub met: Vec<&'static str>,
    pub attributes: Vec<String>,
    pub preview: Option<TablePreview>,
    /// What the reader assumed or dropped, to be said if the network is used.
    pub network_notes: Vec<String>,
    /// The same, for the demands.
    pub demand_notes: Vec<String>,
}

pub fn place(kind: Coordinates, x: Option<&str>, y: Option<&str>) -> InputResult<Option<(Coordinates, f64, f64)>> {
    let coordinate = |text: &str| match text.parse::<f64>() {
        Ok(value) if value.is_finite() => InputResult::Ok(value),
        _ => refuse!("\"{text}\" is not a coordinate; write a number such as 6.04"),
    };
    Ok(x.map(coordinate).transpose()?.zip(y.map(coordinate).transpose()?).map(|(x, y)| (kind, x, y)))
}

impl Graph {
    pub fn new(format: &'static str) -> Self {
        Self { format, ..Self::default() }
    }

    /// Notes something that is to be said whichever part is used.
    pub fn note(&mut self, note: String) {
        self.network_notes.push(note.clone());
        self.demand_notes.push(note);
    }

    pub fn add_site(&mut self, site: Site) -> InputResult<()> {
        self.sites.push(site);
        Network::check_size(self.sites.len(), 0)
    }

    /// GNPy writes 0 for a place that it was not given.
    fn forget_unfilled_places(&mut self) {
        if self.sites.iter().all(|site| site.place.is_none_or(|(_, x, y)| (x, y) == (0.0, 0.0))) {
            self.sites.iter_mut().for_each(|site| site.place = None);
        }
    }

    pub fn add_edge(&mut self, edge: Edge) -> InputResult<()> {
        self.edges.push(edge);
        // Two may yet turn out to be one fibre pair.
        Network::check_size(0, self.edges.len().div_ceil(2))
    }

    pub fn add_traffic(&mut self, traffic: Traffic) -> InputResult<()> {
        self.limit.count(traffic.ends.iter().chain([&traffic.id, &traffic.volume]).chain(&traffic.via))?;
        self.traffic.push(traffic);
        Ok(())
    }

    pub fn has_links(&self) -> bool {
        !self.edges.is_empty() || self.map.as_ref().is_some_and(|map| !map.lines.is_empty())
    }

    /// Whether it is a map with sites, whose links other files may give.
    pub fn lists_nodes(&self) -> bool {
        self.map.as_ref().is_some_and(|map| !map.sites.is_empty())
    }

    pub fn has_demands(&self) -> bool {
        !self.traffic.is_empty()
    }

    /// The format, and the entries as the file lists them.
    pub fn summary(&self) -> String {
        let (sites, lines) = self.map.as_ref().map_or((0, 0), |map| (map.sites.len(), map.lines.len()));
        let (nodes, links) = (self.sites.len() + sites, self.edges.len());
        let counts = [(nodes, "node"), (links, "link"), (lines, "line"), (self.traffic.len(), "demand")];
        let counts: Vec<_> =
            counts.iter().filter(|(count, _)| *count > 0).map(|&(it, noun)| counted(it, noun)).collect();
        format!("{}, listing {}", self.format, counts.join(", "))
    }
}

/// A format that is written as a tree.
trait TreeFormat: Listener {
    /// `None` if the file was in another format.
    fn finish(&mut self, options: InputOptions) -> InputResult<Option<Graph>>;
}

type Parser = fn(&str, &mut Walk) -> InputResult<()>;

/// `known` says what the formats are, in case the file is none of them.
fn read(
    (name, text): (&str, &str),
    parser: Parser,
    formats: &mut [&mut dyn TreeFormat],
    options: InputOptions,
    known: &str,
) -> InputResult<Graph> {
    let mut walk = Walk::new(formats.iter_mut().map(|format| &mut **format as &mut dyn Listener).collect());
    let outcome = parser(text, &mut walk);
    outcome.at(format_args!("{name}, line {}", walk.line))?;
    let found = formats.iter_mut().filter_map(|format| format.finish(options).transpose());
    let mut found = found.collect::<InputResult<Vec<Graph>>>().at(name)?.into_iter();
    let Some(mut graph) = found.next() else {
        refuse!("{name}: it holds no nodes, links or demands of {known}; check the file")
    };
    for other in found.filter(|other| other.has_links() || other.has_demands()) {
        graph.note(format!("did not use the part that is {}", other.summary()));
    }
    Ok(graph)
}

pub fn from_xml(name: &str, text: &str, options: InputOptions) -> InputResult<Graph> {
    let stated = Stated::of(Origin::file(name), options);
    let formats: &mut [&mut dyn TreeFormat] = &mut [
        &mut sndlib_xml::SndlibXml::default(),
        &mut graphml::GraphMl::new(attributed::Attributed::new("GraphML", name, options)),
        &mut net2plan::Design::default(),
        &mut map_features::Features::new(stated, options),
    ];
    read((name, text), tree::xml::walk, formats, options, "SNDlib XML, GraphML, Net2Plan or KML")
}

pub fn from_json(name: &str, text: &str, options: InputOptions) -> InputResult<Graph> {
    tree::json::check_shape(name, text)?;
    let formats: &mut [&mut dyn TreeFormat] = &mut [
        &mut gnpy::Gnpy::default(),
        &mut map_features::Features::new(Stated::of(Origin::file(name), options), options),
        &mut attributed::Attributed::new(attributed::NODE_LINK, name, options),
    ];
    read((name, text), tree::json::walk, formats, options, "node-link JSON, GNPy, GeoJSON or OFDS")
}

pub fn from_networkx(name: &str, text: &str, options: InputOptions) -> InputResult<Graph> {
    let format = &mut attributed::Attributed::new(attributed::NETWORKX, name, options);
    read((name, text), tree::networkx::walk, &mut [format], options, "NetworkX")
}

pub fn from_gml(name: &str, text: &str, options: InputOptions) -> InputResult<Graph> {
    let format = &mut attributed::Attributed::new(attributed::GML, name, options);
    read((name, text), tree::gml::walk, &mut [format], options, "GML")
}
