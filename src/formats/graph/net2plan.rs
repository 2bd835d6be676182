//! Net2Plan designs. The first version has one layer and numbers nodes by their place; later ones have layers and ids.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::net2plan_risks::Groups;
use super::{Coordinates, Edge, Ends, Graph, Site, Traffic, TreeFormat, place};
use crate::domain::text::counted;
use crate::domain::{InputResult, Length, Located, Rate, refuse};
use crate::formats::fibre_pairs::Direction;
use crate::formats::limits::DemandLimit;
use crate::formats::options::Mirrored;
use crate::formats::tree::{Listener, Path, Record};
use crate::formats::unused::Unused;
use crate::formats::{InputOptions, listed};

const MAX_LAYERS: usize = 32;
/// The names of the two virtual nodes at which its library NIW starts and ends service chains.
const ANYCAST: [&str; 2] = ["ANYCASTORIGIN", "ANYCASTDESTINATION"];
const LATENCY: &str = "maximumAcceptableE2EWorstCaseLatencyInMs";
const RECORDS: [&str; 10] = [
    "network/node",
    "network/layer/link",
    "network/layer/demand",
    "network/layerCoupling",
    "network/layerCouplingDemand",
    "network/physicalTopology/node",
    "network/physicalTopology/link",
    "network/demandSet/demandEntry",
    "network/srg",
    "network/srgInfo/srg",
];

#[derive(Default)]
struct Layer {
    id: String,
    name: String,
    graph: Graph,
    links_down: usize,
    /// The place of each of its links, by its id.
    places: HashMap<String, usize>,
    /// Its demands from or to an anycast node.
    service_chains: usize,
}

#[derive(Default)]
pub struct Design {
    /// The nodes, which all layers share.
    graph: Graph,
    layers: Vec<Layer>,
    limit: DemandLimit,
    /// The layers whose links are carried by demands of another.
    upper: HashSet<usize>,
    /// The layer of each link, by its id.
    links: HashMap<String, usize>,
    groups: Groups,
    dropped: BTreeSet<&'static str>,
    /// The ids of the anycast nodes.
    anycast: Vec<String>,
    /// The nodes that are marked as down.
    down: Unused,
    attributes: Unused,
}

impl Design {
    fn layer(&mut self) -> &mut Layer {
        if self.layers.is_empty() {
            self.layers.push(Layer::default());
        }
        let last = self.layers.len() - 1;
        &mut self.layers[last]
    }

    fn add_node(&mut self, path: &str, record: &Record) -> InputResult<()> {
        let key: String = match path {
            "network/node" => record.required("id")?.into(),
            _ => (self.graph.sites.len() + self.anycast.len()).to_string(),
        };
        let label = record.get("name");
        if label.is_some_and(|name| ANYCAST.contains(&name.trim_end_matches(|it: char| !it.is_alphanumeric())))
            && self.anycast.len() < ANYCAST.len()
        {
            self.anycast.push(key);
            return Ok(());
        }
        if record.get("isUp") == Some("false") {
            self.down.note(label.unwrap_or(&key));
        }
        let place = place(Coordinates::Unstated, record.get("xCoord"), record.get("yCoord"))?;
        self.graph.add_site(Site { line: record.line, key, label: label.map(Into::into), place })
    }

    fn touches_anycast(&self, ends: &[String; 2]) -> bool {
        ends.iter().any(|end| self.anycast.contains(end))
    }

    fn add_link(&mut self, record: &Record) -> InputResult<()> {
        let ends = [record.required("originNodeId")?.into(), record.required("destinationNodeId")?.into()];
        if self.touches_anycast(&ends) {
            return Ok(());
        }
        let km = record.get("lengthInKm").or(record.get("linkLengthInKm")).map(str::parse).transpose().at("length")?;
        let place = self.layer().graph.edges.len();
        self.layer().places.insert(record.get("id").map_or_else(|| place.to_string(), str::to_owned), place);
        self.layer().graph.add_edge(Edge {
            line: record.line,
            ends,
            km,
            direction: Direction::OneWay,
            ..Edge::default()
        })?;
        self.links.extend(record.get("id").map(|id| (id.to_owned(), self.layers.len() - 1)));
        self.dropped.extend(["link capacities"]);
        self.layer().links_down += usize::from(record.get("isUp") == Some("false"));
        Ok(())
    }

    fn add_demand(&mut self, record: &Record) -> InputResult<()> {
        let ends = [record.required("ingressNodeId")?.into(), record.required("egressNodeId")?.into()];
        if self.touches_anycast(&ends) {
            self.layer().service_chains += 1;
            return Ok(());
        }
        let is_set = |key| {
            record
                .get(key)
                .and_then(|value| value.parse::<f64>().ok())
                .is_some_and(|value| value > 0.0 && value < 1e300)
        };
        // No limit is written as -1, as 0, or as a figure beyond any delay.
        let max_ms = record.get(LATENCY).filter(|_| is_set(LATENCY)).and_then(|limit| limit.parse().ok());
        self.dropped.extend(is_set("offeredTrafficGrowthFactorPerPeriodZeroIsNoGrowth").then_some("growth factors"));
        self.dropped.extend(record.get("qosType").map(|_| "classes of service"));
        self.dropped
            .extend(record.fields().any(|(key, _)| key.starts_with("serviceChain")).then_some("service chains"));
        let volume = record.get("offeredTrafficInErlangs").map_or_else(|| record.required("offeredTraffic"), Ok)?;
        self.limit.count(&ends)?;
        let recovers = record.get("intendedRecoveryType").is_some_and(|kind| kind.starts_with("PROTECTION"));
        self.dropped.extend(recovers.then_some("recovery types"));
        self.layer().graph.add_traffic(Traffic {
            line: record.line,
            ends,
            volume: volume.into(),
            max_ms,
            ..Traffic::default()
        })
    }

    /// Where link ids start afresh in each layer, a coupling names the layer too.
    fn add_coupling(&mut self, record: &Record) {
        self.upper.extend(match record.get("upperLayerId") {
            Some(id) => self.layers.iter().position(|layer| layer.id == id),
            None => record.get("upperLayerLinkId").and_then(|id| self.links.get(id).copied()),
        });
    }

    /// The layer of the fibres, which no other carries, and that of the clients' traffic.
    fn choose(&self, options: InputOptions) -> (usize, usize) {
        let (all, layers) = (0..self.layers.len(), &self.layers);
        let is_chosen = |at: usize| options.layer.is_some_and(|choice| choice.names(&layers[at].name));
        let is_optical = |at: usize| layers[at].name.to_lowercase().contains("wdm");
        let is_lowest = |at: usize| layers[at].graph.has_links() && !self.upper.contains(&at);
        let fibres = all.clone().rev().max_by_key(|&at| (is_lowest(at), is_optical(at), is_chosen(at))).unwrap_or(0);
        let clients = all.max_by_key(|&at| (is_chosen(at), layers[at].graph.has_demands(), at != fibres));
        (fibres, clients.unwrap_or(0))
    }
}

impl Listener for Design {
    fn is_record(&self, path: &str) -> bool {
        RECORDS.contains(&path)
    }

    fn record(&mut self, path: &str, record: &Record) -> InputResult<()> {
        record.fields().filter(|(key, _)| *key == "attribute/key").for_each(|(_, name)| self.attributes.note(name));
        match path.rsplit('/').next().unwrap_or(path) {
            "node" => self.add_node(path, record),
            "link" => self.add_link(record),
            "demand" | "demandEntry" => self.add_demand(record),
            "srg" => {
                self.groups.add(record);
                Ok(())
            }
            _ => {
                self.add_coupling(record);
                Ok(())
            }
        }
    }

    fn open(&mut self, path: &str) -> InputResult<()> {
        match path.strip_prefix("network/").unwrap_or_default() {
            "layer" if self.layers.len() == MAX_LAYERS => refuse!("a design may have at most 32 layers; remove some"),
            "layer" => self.layers.push(Layer::default()),
            "layer/multicastDemand" => self.dropped.extend(["multicast demands"]),
            "layer/route" | "layer/sourceRouting/route" | "routingInfo/route" => self.dropped.extend(["routes"]),
            "resource" => self.dropped.extend(["resources"]),
            "layer/hopByHopRouting/forwardingRule" => self.dropped.extend(["forwarding rules"]),
            "layer/protectionSegment" | "layer/sourceRouting/protectionSegment" | "routingInfo/protectionSegment" => {
                self.dropped.extend(["protection segments"])
            }
            _ => {}
        }
        Ok(())
    }

    fn value(&mut self, path: &Path, text: &str, line: usize) -> InputResult<()> {
        match path.as_str() {
            "network/layer/id" => self.layer().id = text.into(),
            "network/layer/name" => self.layer().name = text.into(),
            // It is free text, and often no rate at all.
            "network/layer/demandTrafficUnitsName" if Rate::unit(text).is_some() => {
                self.layer().graph.unit = Some((line, text.into()))
            }
            _ => {}
        }
        Ok(())
    }
}

impl TreeFormat for Design {
    fn finish(&mut self, options: InputOptions) -> InputResult<Option<Graph>> {
        if self.layers.is_empty() {
            return Ok(None);
        }
        for (number, layer) in (1..).zip(&mut self.layers).filter(|(_, layer)| layer.name.is_empty()) {
            layer.name = format!("{number}");
        }
        let (fibres, clients) = self.choose(options);
        let mut graph = Graph {
            format: "a Net2Plan design",
            sites: std::mem::take(&mut self.graph.sites),
            edges: std::mem::take(&mut self.layers[fibres].graph.edges),
            layers: self.layers.iter().map(|layer| layer.name.clone()).collect(),
            ..std::mem::take(&mut self.layers[clients].graph)
        };
        graph.demand_ends = if graph.sites.is_empty() { Ends::Positions } else { Ends::KeysOrPositions };
        let Layer { id, places, .. } = &self.layers[fibres];
        self.groups.apply(&mut graph, (id, places), options.mirrored != Some(Mirrored::Keep))?;
        if let Some(unit) = options.stated_length_unit() {
            for edge in &mut graph.edges {
                edge.km = edge.km.map(|km| Length::parse_in(&km.to_string(), unit)).transpose()?;
            }
        }
        // Net2Plan writes 0 where no length was given.
        match graph.edges.iter().filter(|edge| edge.km == Some(Length::ZERO)).count() {
            0 => {}
            all if all == graph.edges.len() => graph.edges.iter_mut().for_each(|edge| edge.km = None),
            some => graph.network_notes.push(format!(
                "kept the length 0 of {}, which may only mean that none was given",
                counted(some, "one-way link")
            )),
        }
        if graph.layers.len() > 1 {
            let [fibres, clients] = [fibres, clients].map(|at| &graph.layers[at]);
            let all = listed(&graph.layers);
            graph.network_notes.push(format!("took the links of layer {fibres} as the fibres, and dropped the others"));
            graph.demand_notes.push(format!("took the demands of layer {clients}; --layer chooses among {all}"));
        }
        let (down, links_down) = (listed(self.down.names()), self.layers[fibres].links_down);
        let service_chains = self.layers[clients].service_chains;
        graph.network_notes.extend(
            [
                (!down.is_empty()).then(|| format!("kept the nodes {down}, which are marked as down")),
                (links_down > 0).then(|| format!("kept {} marked as down", counted(links_down, "one-way link"))),
                (!self.anycast.is_empty())
                    .then(|| "dropped the anycast nodes and their links, as they are no sites".into()),
            ]
            .into_iter()
            .flatten(),
        );
        let chains = counted(service_chains, "service chain request");
        graph.demand_notes.extend((service_chains > 0).then(|| format!("dropped {chains} between anycast nodes")));
        let dropped = (!self.dropped.is_empty())
            .then(|| format!("dropped the {}", Vec::from_iter(self.dropped.iter().copied()).join(", ")));
        dropped.into_iter().chain(self.attributes.warning("attributes")).for_each(|note| graph.note(note));
        Ok(Some(graph))
    }
}
