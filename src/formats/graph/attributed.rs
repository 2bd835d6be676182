//! Graphs whose nodes and edges have whatever attributes their author chose: GML, GraphML and node-link JSON.

use std::collections::BTreeSet;

use super::attributes::{Attribute, Attributes};
use super::{Coordinates, Edge, Graph, Site, Traffic, TreeFormat, place};
use crate::domain::{InputResult, Length, Located, Rate, refuse};
use crate::formats::InputOptions;
use crate::formats::fibre_pairs::Direction;
use crate::formats::names::clean;
use crate::formats::preview::{PREVIEW_COLUMNS, PREVIEW_ROWS, PreviewColumn, TablePreview};
use crate::formats::sheet::{Column, Heading, TableKind};
use crate::formats::statements::{Origin, Stated, column_option, or_ignore};
use crate::formats::tree::{Listener, Path, Record};
use crate::formats::unused::Unused;

pub const GML: &str = "GML";
pub const NODE_LINK: &str = "node-link JSON";
pub const NETWORKX: &str = "a NetworkX edge list";
/// The lists of node-link JSON that may hold demands.
const DEMANDS: [&str; 5] = ["demands", "traffic", "requests", "services", "flows"];
/// Attributes that are often a length, and as often something else.
const WEIGHTS: [&str; 4] = ["weight", "cost", "metric", "value"];

const RISKS: &[&str] = &["risks", "srlg", "srlgs"];
/// Bounds the time for a link's list of risks. It is more than a link may have, so that such a list is refused.
const MOST_LISTED: usize = 2_000;

/// Programs that have only floats write 80 as 80.0.
fn whole(text: &str) -> InputResult<u32> {
    text.strip_suffix(".0")
        .unwrap_or(text)
        .parse()
        .or_else(|_| refuse!("\"{text}\" is not a whole number in range; write one such as 80"))
}

/// The attribute with a column's clean name. Programs write 0 where they have no figure, but 0 slots are no limit.
fn optional<T>(
    attributes: &mut Attributes,
    column: Column,
    parse: impl FnOnce(&str) -> InputResult<T>,
) -> InputResult<Option<T>> {
    let (name, is_open) = (column.name(), |text: &str| column != Column::Slots && text.parse::<f64>() == Ok(0.0));
    let figure = attributes.take(column, &[name]).filter(|text| !is_open(text)).map(parse).transpose();
    figure.at(name).or_else(|fault| refuse!("{}", or_ignore(fault, name)))
}

pub struct Attributed {
    pub graph: Graph,
    pub is_directed: bool,
    stated: Stated,
    options: InputOptions,
    preview: TablePreview,
    unused: UnusedNames,
    /// Whether some node had no id, so that edges refer to nodes by their place in the list.
    is_numbered: bool,
    assumes_km: bool,
}

/// The attributes that were not used, and the other parts of the file.
#[derive(Default)]
struct UnusedNames {
    nodes: Unused,
    links: Unused,
    demands: Unused,
    graph: Unused,
    parts: Unused,
}

impl Attributed {
    pub fn new(format: &'static str, file: &str, options: InputOptions) -> Self {
        let stated = Stated::of(Origin::file(file), options);
        let kind = stated.kind.map(|stated| stated.kind).filter(|&kind| kind == TableKind::Demands);
        let (name, key, kind) = (file.to_owned(), file.to_owned(), kind.unwrap_or(TableKind::Links));
        let preview = TablePreview { name, key, kind: Some(kind), columns: Vec::new(), rows: Vec::new() };
        let (graph, unused) = (Graph::new(format), Default::default());
        Self { graph, is_directed: false, stated, options, preview, unused, is_numbered: false, assumes_km: false }
    }

    /// What the list at this path holds.
    fn list_at(&self, path: &str) -> Option<TableKind> {
        let (outer, list) = path.split_once('/').unwrap_or(("", path));
        let is = |names: &[&str]| names.iter().any(|name| name.eq_ignore_ascii_case(list));
        match (self.graph.format, outer) {
            (GML, "graph") if is(&["node"]) => Some(TableKind::Nodes),
            (GML, "graph") if is(&["edge"]) => Some(TableKind::Links),
            (NETWORKX, "") if is(&["links"]) => Some(TableKind::Links),
            (NODE_LINK, "" | "graph" | "network" | "topology") if is(&["nodes", "vertices"]) => Some(TableKind::Nodes),
            (NODE_LINK, "" | "graph" | "network" | "topology") if is(&["links", "edges", "arcs"]) => {
                Some(TableKind::Links)
            }
            (NODE_LINK, "" | "network" | "topology") if is(&DEMANDS) => Some(TableKind::Demands),
            _ => None,
        }
    }

    pub fn note_graph_attribute(&mut self, name: &str) {
        self.unused.graph.note(name);
    }

    pub fn add_node<'a>(
        &mut self,
        line: usize,
        fields: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> InputResult<()> {
        let mut attributes = Attributes::new(fields, &self.stated, &mut self.graph.met);
        let key = attributes.take(Column::Id, &["id", ""]);
        self.is_numbered |= key.is_none();
        let key = key.map_or_else(|| self.graph.sites.len().to_string(), str::to_owned);
        let label = attributes.take(Column::Name, &["label", "name"]).map(str::to_owned);
        let mut places = Vec::new();
        for (kind, x, y) in [
            (
                Coordinates::Globe,
                (Column::Lon, &["longitude", "lon", "lng", "long"][..]),
                (Column::Lat, &["latitude", "lat"][..]),
            ),
            (Coordinates::Unstated, (Column::Lon, &["pos"]), (Column::Lat, &["pos"])),
            (Coordinates::Drawing, (Column::X, &["x", "graphics/x"]), (Column::Y, &["y", "graphics/y"])),
        ] {
            // One half is no place, and may be in a notation of its own.
            if let (x @ Some(_), y @ Some(_)) = (attributes.take(x.0, x.1), attributes.take(y.0, y.1)) {
                places.extend(place(kind, x, y)?);
            }
        }
        attributes.note_unused(&mut self.unused.nodes);
        self.graph.add_site(Site { line, key, label, place: places.first().copied() })
    }

    pub fn add_edge<'a>(
        &mut self,
        line: usize,
        fields: impl IntoIterator<Item = (&'a str, &'a str)>,
    ) -> InputResult<()> {
        let mut attributes = Attributes::new(fields, &self.stated, &mut self.graph.met);
        let ends = attributes.ends()?;
        let is_directed = attributes.remove("directed").map_or(self.is_directed, |directed| directed == "true");
        let direction = if is_directed { Direction::OneWay } else { Direction::Unstated };
        if self.preview.kind == Some(TableKind::Demands) {
            if !self.add_demand(line, ends, &mut attributes)? {
                let spare = attributes.left().find(|it| it.value.parse::<f64>().is_ok()).map_or("NAME", |it| it.key);
                refuse!("this entry has no rate; name its attribute, as in {}", column_option(Column::Rate, spare));
            }
        } else {
            let length = attributes.length(self.options);
            self.assumes_km |= length.is_some_and(|(_, unit)| unit.is_none());
            let km = length.map(|(text, unit)| Length::parse_in(text, unit.unwrap_or(Length::km(1)))).transpose()?;
            let wavelengths =
                attributes.take(Column::Wavelengths, &["wavelengths"]).map(whole).transpose().at("wavelengths")?;
            let slots = optional(&mut attributes, Column::Slots, whole)?;
            let id = attributes.take(Column::Id, &["id"]).unwrap_or_default().to_owned();
            // Each item of a list is an attribute of the list's name.
            let risks = std::iter::from_fn(|| attributes.take(Column::Risks, RISKS)).take(MOST_LISTED);
            let risks = risks.collect::<Vec<_>>().join(" ").parse().at("risks")?;
            let loss_db_km = optional(&mut attributes, Column::Loss, str::parse)?;
            let span_km = optional(&mut attributes, Column::Span, str::parse)?;
            attributes.note_unused(&mut self.unused.links);
            self.graph.add_edge(Edge {
                line,
                id,
                ends,
                km,
                wavelengths,
                slots,
                risks,
                loss_db_km,
                span_km,
                direction,
            })?;
        }
        self.show(&attributes);
        Ok(())
    }

    /// Says whether the entry has a rate, without which it is no demand.
    fn add_demand(&mut self, line: usize, ends: [String; 2], attributes: &mut Attributes) -> InputResult<bool> {
        let Some(Attribute { key, value }) = attributes.take_like_heading(Column::Rate, &["rate"]) else {
            return Ok(false);
        };
        let unit = Some(Heading::new(0, key).unit).filter(|unit| Rate::unit(unit).is_some());
        if self.graph.has_demands() && unit.as_ref() != self.graph.unit.as_ref().map(|(_, unit)| unit) {
            refuse!("\"{key}\" has another unit than the rates before it; give all in one");
        }
        self.graph.unit = unit.map(|unit| (line, unit));
        let count = attributes
            .take_like_heading(Column::Count, &["count"])
            .map(|it| whole(it.value))
            .transpose()
            .at("count")?;
        let id = attributes.take(Column::Id, &["id"]).unwrap_or_default().to_owned();
        let max_ms = optional(attributes, Column::MaxMs, str::parse)?;
        attributes.note_unused(&mut self.unused.demands);
        self.graph
            .add_traffic(Traffic { line, id, ends, volume: value.into(), count, max_ms, ..Traffic::default() })
            .map(|()| true)
    }

    /// Adds an edge to the preview, if it is among the first.
    fn show(&mut self, attributes: &Attributes) {
        let TablePreview { columns, rows, .. } = &mut self.preview;
        if rows.len() == PREVIEW_ROWS {
            return;
        }
        let (taken, mut row) = (attributes.taken.iter().map(|&(it, column)| (it, Some(column))), Vec::new());
        for (Attribute { key, value }, meaning) in taken.chain(attributes.left().map(|it| (it, None))) {
            let at = columns.iter().position(|column| column.key == key).unwrap_or(columns.len());
            if at < PREVIEW_COLUMNS {
                columns.extend((at == columns.len()).then(|| PreviewColumn {
                    heading: key.into(),
                    key: key.into(),
                    meaning,
                }));
                row.resize(row.len().max(at + 1), String::new());
                row[at] = value.to_owned();
            }
        }
        rows.push(row);
    }

    /// Without a list of nodes, the edges name them.
    fn add_implied_nodes(&mut self) -> InputResult<()> {
        let ends = self.graph.edges.iter().flat_map(|edge| edge.ends.iter().map(|key| (edge.line, key)));
        let mut known = BTreeSet::new();
        let new: Vec<_> = ends.filter(|(_, key)| known.insert(*key)).map(|(line, key)| (line, key.clone())).collect();
        new.into_iter().try_for_each(|(line, key)| self.graph.add_site(Site { line, key, ..Site::default() }))
    }

    /// Older D3 files name their nodes, and link them by name or by place.
    fn key_by_label(&mut self) {
        let labels: BTreeSet<_> = self.graph.sites.iter().filter_map(|site| site.label.clone()).collect();
        if labels.len() == self.graph.sites.len()
            && self.graph.edges.iter().flat_map(|edge| &edge.ends).all(|end| labels.contains(end))
        {
            self.graph.sites.iter_mut().for_each(|site| site.key = site.label.clone().unwrap_or_default());
        }
    }
}

impl Listener for Attributed {
    fn is_record(&self, path: &str) -> bool {
        self.list_at(path).is_some()
    }

    fn record(&mut self, path: &str, record: &Record) -> InputResult<()> {
        match self.list_at(path) {
            Some(TableKind::Nodes) => self.add_node(record.line, record.fields()),
            // OFDS and web services list their addresses as links.
            Some(TableKind::Links) if record.get("href").is_some() => Ok(()),
            Some(TableKind::Links) => self.add_edge(record.line, record.fields()),
            _ => {
                let mut attributes = Attributes::new(record.fields(), &self.stated, &mut self.graph.met);
                if !attributes.ends().map_or(Ok(false), |ends| self.add_demand(record.line, ends, &mut attributes))? {
                    self.unused.parts.note(&format!("{path} without two ends and a rate"));
                }
                Ok(())
            }
        }
    }

    fn value(&mut self, path: &Path, text: &str, line: usize) -> InputResult<()> {
        match (path.as_str(), path.last_two(4)) {
            ("directed" | "graph/directed", _) if matches!(text, "true" | "1") => {
                // It may come after the edges.
                if !std::mem::replace(&mut self.is_directed, true) {
                    self.graph.edges.iter_mut().for_each(|edge| edge.direction = Direction::OneWay);
                }
                Ok(())
            }
            // As TopoHub has them: by source, and then by target.
            (path, Some(ends)) if path.starts_with("graph/demands/") => {
                let ends = ends.map(|key| clean(key).into_owned());
                self.graph.add_traffic(Traffic { line, ends, volume: text.to_owned(), ..Traffic::default() })
            }
            (path, _) => {
                let path = path.strip_prefix("graph/").unwrap_or(path);
                match path.split_once('/') {
                    Some((part, _)) => self.unused.parts.note(part),
                    None if ["directed", "multigraph"].contains(&path) => {}
                    None if DEMANDS.iter().chain(&["matrix"]).any(|it| path.contains(it)) => {
                        self.unused.parts.note(path)
                    }
                    None => self.note_graph_attribute(path),
                }
                Ok(())
            }
        }
    }
}

impl TreeFormat for Attributed {
    fn finish(&mut self, _: InputOptions) -> InputResult<Option<Graph>> {
        if self.is_numbered {
            self.key_by_label();
        }
        if self.graph.sites.is_empty() {
            self.add_implied_nodes()?;
        }
        let mut graph = std::mem::take(&mut self.graph);
        let UnusedNames { nodes, links, demands, graph: whole, parts } = &self.unused;
        graph.attributes.extend([nodes, links, demands].into_iter().flat_map(Unused::names).map(str::to_owned));
        graph.preview = Some(self.preview.clone()).filter(|preview| !preview.rows.is_empty());
        let assumed = "took the links' lengths to be in km; --length-unit sets another";
        graph.network_notes.extend(self.assumes_km.then(|| assumed.into()));
        let weight = links.names().find(|name| WEIGHTS.iter().any(|it| it.eq_ignore_ascii_case(name)));
        if let Some(weight) = weight.filter(|_| graph.edges.iter().all(|edge| edge.km.is_none())) {
            let option = column_option(Column::Km, weight);
            graph.network_notes.push(format!("its links have no lengths; name their attribute, as in {option}"));
        }
        for (unused, of) in [(nodes, "nodes"), (links, "links"), (whole, "the graph")] {
            graph.network_notes.extend(unused.warning(&format!("attributes of {of}")));
        }
        graph.demand_notes.extend(demands.warning("attributes of demands"));
        parts.warning("parts of the file").into_iter().for_each(|note| graph.note(note));
        Ok((!graph.sites.is_empty() || graph.has_demands()).then_some(graph))
    }
}
