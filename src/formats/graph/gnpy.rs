//! GNPy's JSON: a topology, services, or a request with both, as its API and TransportPCE send them.
//!
//! A node is a ROADM, and a link is the chain of fibres and amplifiers from one to the next.

use std::collections::{HashMap, HashSet};

use super::gnpy_services::Services;
use super::spans::{LinePart, equivalent};
use super::{Coordinates, Edge, Graph, Site, TreeFormat, place};
use crate::domain::text::counted;
use crate::domain::{Decibels, InputResult, Length, Located, Network, did_you_mean, refuse};
use crate::formats::InputOptions;
use crate::formats::fibre_pairs::Direction;
use crate::formats::tree::{Listener, Path, Record};
use crate::formats::unused::Unused;

const TYPES: [&str; 7] = ["Roadm", "Transceiver", "Fiber", "RamanFiber", "Edfa", "Multiband_amplifier", "Fused"];
/// The loss that GNPy gives a splice without one.
pub const SPLICE_DB: f64 = 1.0;
/// The most elements and connections together.
const MAX_ENTRIES: usize = 1_000_000;

/// The objects in which a request holds its topology and its services.
const WRAPPERS: [&str; 7] = ["request", "api", "input", "topology", "network", "service", "services"];

/// A key or a value without the YANG module that may stand before it.
pub fn local(name: &str) -> &str {
    name.rsplit(':').next().unwrap_or(name)
}

/// The keys of a path below the wrappers.
fn unwrapped(path: &str) -> impl Iterator<Item = &str> {
    path.split('/').map(local).skip_while(|key| WRAPPERS.contains(key))
}

/// `roadm Brest` and `trx Brest` are both at Brest.
pub fn site_of(uid: &str) -> &str {
    let without = |kind: &str| {
        let (start, rest) = uid.split_at_checked(kind.len())?;
        rest.strip_prefix([' ', '\u{a0}', '_', '-'])
            .map(str::trim)
            .filter(|rest| start.eq_ignore_ascii_case(kind) && !rest.is_empty())
    };
    without("roadm").or_else(|| without("trx")).unwrap_or(uid)
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Roadm,
    Transceiver,
    Line(LinePart),
}

struct Element {
    kind: Kind,
    site: Site,
}

#[derive(Default)]
struct Topology {
    elements: Vec<Element>,
    /// Each connection, with its line.
    connections: Vec<(usize, [String; 2])>,
    roadms: usize,
}

/// The highest of the decibels under these keys. A loss may be given for each of several frequencies.
fn worst(record: &Record, keys: &[&str]) -> InputResult<Option<f64>> {
    let values = record.fields().filter(|(key, _)| keys.contains(key)).map(|(key, value)| value.parse().at(key));
    Ok(values.collect::<InputResult<Vec<Decibels>>>()?.into_iter().max().map(Decibels::as_f64))
}

fn fibre(record: &Record) -> InputResult<LinePart> {
    let unit = record.get("params/length_units").map_or("km", local);
    let Some(unit) = Length::unit(unit) else { refuse!("length unit \"{unit}\" is unknown; write km or m") };
    let length = Length::parse_in(record.required("params/length")?, unit)?;
    let per_km = ["params/loss_coef", "params/loss_coef/value", "params/loss_coef_per_frequency/loss_coef_value"];
    let lumped = ["params/con_in", "params/con_out", "params/att_in", "params/lumped_losses/loss"];
    let lumped = record.fields().filter(|(key, _)| lumped.contains(key));
    let lumped = lumped.map(|(key, value)| value.parse().map(Decibels::as_f64).at(key)).sum::<InputResult<f64>>()?;
    Ok(LinePart::Fibre { length, loss_db: worst(record, &per_km)?.map(|per_km| per_km * length.as_km() + lumped) })
}

#[derive(Default)]
pub struct Gnpy {
    topology: Topology,
    services: Services,
    unused: Unused,
}

impl Listener for Gnpy {
    fn is_record(&self, path: &str) -> bool {
        let mut keys = unwrapped(path);
        matches!(keys.next(), Some("elements" | "connections" | "path-request" | "synchronization"))
            && keys.next().is_none()
    }

    fn record(&mut self, path: &str, record: &Record) -> InputResult<()> {
        match unwrapped(path).next().unwrap_or_default() {
            "path-request" => self.services.add(record),
            "synchronization" => {
                self.services.disjoint += 1;
                Ok(())
            }
            list => self.topology.add(list, record),
        }
    }

    fn value(&mut self, path: &Path, _: &str, _: usize) -> InputResult<()> {
        unwrapped(path.as_str()).take(1).filter(|&key| key != "network_name").for_each(|key| self.unused.note(key));
        Ok(())
    }
}

impl TreeFormat for Gnpy {
    fn finish(&mut self, _: InputOptions) -> InputResult<Option<Graph>> {
        let has_topology = !self.topology.elements.is_empty();
        let mut graph = if has_topology { self.topology.graph()? } else { Graph::new("GNPy services") };
        std::mem::take(&mut self.services).add_to(&mut graph, "bit/s");
        if has_topology && graph.has_demands() {
            graph.format = "a GNPy request";
        }
        self.unused.warning("parts of the file").into_iter().for_each(|note| graph.note(note));
        Ok((has_topology || graph.has_demands()).then_some(graph))
    }
}

impl Topology {
    fn add(&mut self, list: &str, record: &Record) -> InputResult<()> {
        if self.elements.len() + self.connections.len() == MAX_ENTRIES {
            refuse!("a topology holds at most 1,000,000 elements and connections; plan it in parts");
        }
        let line = record.line;
        if list == "connections" {
            self.connections.push((line, [record.required("from_node")?.into(), record.required("to_node")?.into()]));
            return Ok(());
        }
        let key = record.required("uid")?.to_owned();
        let kind = match local(record.required("type")?).to_lowercase().as_str() {
            "roadm" => Kind::Roadm,
            "transceiver" => Kind::Transceiver,
            "fiber" | "ramanfiber" => Kind::Line(fibre(record).at(&key)?),
            "edfa" | "multiband_amplifier" => Kind::Line(LinePart::Amplifier),
            "fused" => {
                Kind::Line(LinePart::Splice { loss_db: worst(record, &["params/loss"]).at(&key)?.unwrap_or(SPLICE_DB) })
            }
            other => refuse!("type \"{other}\" is unknown; {}", did_you_mean(other, TYPES)),
        };
        let [lon, lat] = ["metadata/location/longitude", "metadata/location/latitude"].map(|key| record.get(key));
        self.elements
            .push(Element { kind, site: Site { line, key, label: None, place: place(Coordinates::Globe, lon, lat)? } });
        self.roadms += usize::from(kind == Kind::Roadm);
        Network::check_size(self.roadms, 0)
    }

    /// The connections, by the places of their elements.
    fn arcs(&self) -> InputResult<Vec<[usize; 2]>> {
        let mut places = HashMap::new();
        for (place, Element { site: Site { line, key, .. }, .. }) in self.elements.iter().enumerate() {
            if places.insert(key, place).is_some() {
                refuse!("line {line}: element \"{key}\" is listed twice; remove or rename one");
            }
        }
        let place = |uid: &String| match places.get(uid) {
            Some(&place) => InputResult::Ok(place),
            None => {
                let hint = did_you_mean(uid, self.elements.iter().take(5_000).map(|element| &element.site.key));
                refuse!("there is no element \"{uid}\"; {hint}")
            }
        };
        let arc = |(line, [from, to]): &(usize, [String; 2])| {
            place(from).and_then(|from| Ok([from, place(to)?])).at(format_args!("line {line}"))
        };
        self.connections.iter().map(arc).collect()
    }

    /// Adds the nodes, and gives the element that is each other one's node. A transceiver is a node of its own only
    /// if it has no ROADM.
    fn add_sites(&self, arcs: &[[usize; 2]], graph: &mut Graph) -> InputResult<Vec<usize>> {
        let (mut node_of, elements): (Vec<usize>, _) = ((0..self.elements.len()).collect(), &self.elements);
        let mut transceivers: HashMap<usize, Vec<usize>> = HashMap::new();
        for [one, other] in arcs.iter().flat_map(|&[from, to]| [[from, to], [to, from]]) {
            if (elements[one].kind, elements[other].kind, node_of[one]) == (Kind::Transceiver, Kind::Roadm, one) {
                node_of[one] = other;
                transceivers.entry(other).or_default().push(one);
            }
        }
        for (at, Element { kind, site }) in elements.iter().enumerate() {
            if node_of[at] == at && !matches!(kind, Kind::Line(_)) {
                // Services name transceivers, and may be read without this file.
                let own = transceivers.remove(&at).unwrap_or_default();
                let label = site_of(&elements[if let [only] = own[..] { only } else { at }].site.key).to_owned();
                let others = own.iter().chain([&at]).map(|&other| site_of(&elements[other].site.key));
                graph.aliases.extend(others.filter(|other| *other != label).map(|it| (it.into(), label.clone())));
                graph.add_site(Site { key: site.key.clone(), label: Some(label), ..*site })?;
            }
        }
        Ok(node_of)
    }

    fn graph(&self) -> InputResult<Graph> {
        let (mut graph, mut arcs, elements) = (Graph::new("a GNPy topology"), self.arcs()?, &self.elements);
        let mut seen = HashSet::new();
        arcs.retain(|&arc| seen.insert(arc));
        let node_of = self.add_sites(&arcs, &mut graph)?;
        let is_line = |at: usize| matches!(elements[at].kind, Kind::Line(_));
        let mut next = vec![None; elements.len()];
        for &[from, to] in arcs.iter().filter(|&&[from, _]| is_line(from)) {
            if next[from].replace(to).is_some() {
                let Site { line, key, .. } = &elements[from].site;
                refuse!("line {line}: \"{key}\" leads to two elements, as only a ROADM can; correct its connections");
            }
        }
        let mut loose = 0;
        let is_fibre = |at: &usize| matches!(elements[*at].kind, Kind::Line(part) if part.length() > Length::ZERO);
        let mut unreached: HashSet<usize> = (0..elements.len()).filter(is_fibre).collect();
        for &[from, first] in arcs.iter().filter(|&&[from, to]| !is_line(from) && node_of[from] != node_of[to]) {
            // Each step is taken once, so a circle ends as a loose end does.
            let (mut at, mut parts, mut passed) = (Some(first), Vec::new(), Vec::new());
            while let Some((here, Kind::Line(part))) = at.map(|here| (here, elements[here].kind)) {
                unreached.remove(&here);
                passed.push(here);
                parts.push(part);
                at = next[here].take();
            }
            let Some(to) = at else {
                loose += 1;
                continue;
            };
            let (line, ends) =
                (elements[first].site.line, [from, to].map(|end| elements[node_of[end]].site.key.clone()));
            let km: Length = parts.iter().map(|part| part.length()).sum();
            let km = Some(km.to_string().parse().at(format_args!("line {line}"))?);
            let (span_km, loss_db_km) = equivalent(&parts, &mut graph.network_notes);
            for element in passed {
                // Lines may run together, and each name is copied only once.
                if !graph.line_elements.contains_key(&elements[element].site.key) {
                    graph.line_elements.insert(elements[element].site.key.clone(), graph.edges.len());
                }
            }
            graph.add_edge(Edge {
                line,
                ends,
                km,
                span_km,
                loss_db_km,
                direction: Direction::OneWay,
                ..Edge::default()
            })?;
        }
        graph.forget_unfilled_places();
        let notes = &mut graph.network_notes;
        notes.push("added up the fibres from each ROADM to the next, as equal spans of the same noise, and dropped the types of amplifiers and fibres, and Raman gain".into());
        notes.extend((loose > 0).then(|| format!("dropped {} with a loose end", counted(loose, "line"))));
        notes.extend(
            (!unreached.is_empty())
                .then(|| format!("dropped {} that no ROADM leads into", counted(unreached.len(), "fibre"))),
        );
        Ok(graph)
    }
}
