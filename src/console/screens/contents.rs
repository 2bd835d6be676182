//! What a network, a demand set or an equipment list holds, made ready to show and to edit.

use std::sync::Arc;

use anyhow::Result;

use crate::analysis::{Footprint, Part};
use crate::audit::Figure;
use crate::console::widgets::heatmap::Heatmap;
use crate::console::widgets::map::Map;
use crate::console::widgets::pages::{Body, Page};
use crate::domain::{DemandRow, DemandSet, Length, NamedLink, Network, Node, PriceList, PriceRow, chain};
use crate::report::{Table, table};
use crate::store::{Catalog, Entry, Kind};

const NODES: &str = "Nodes";
const LINKS: &str = "Links";

/// A row to edit; `None` is one to add.
#[derive(Debug, Clone)]
pub enum Row {
    Node(Option<Node>),
    Link(Option<NamedLink>),
    Demand(Option<DemandRow>),
    Mode(Option<PriceRow>),
}

pub struct Contents {
    /// The entry's own, or that of its demands.
    pub network: Option<Network>,
    pub map: Option<Arc<Map>>,
    demands: Option<DemandSet>,
    equipment: Option<PriceList>,
}

pub struct ContentsView {
    pub entry: Entry,
    pub contents: Contents,
    pub pages: Vec<Page>,
}

impl ContentsView {
    pub fn of(catalog: &Catalog, entry: &Entry) -> Result<Self> {
        let network_id = match (entry.kind, &entry.network) {
            (Kind::Network, _) => Some(entry.revision.id),
            (Kind::Demands, Some(name)) => Some(catalog.entry(Kind::Network, name)?.revision.id),
            (Kind::Demands, None) | (Kind::Equipment, _) => None,
        };
        let network = network_id.map(|id| catalog.network(id)).transpose()?;
        let demands = (entry.kind == Kind::Demands).then(|| catalog.demands(entry.revision.id)).transpose()?;
        let equipment = (entry.kind == Kind::Equipment).then(|| catalog.equipment(entry.revision.id)).transpose()?;
        let map = network.as_ref().map(|network| Arc::new(Map::new(network, &[])));
        let pages = match (&demands, network.as_ref().zip(map.clone())) {
            (Some(demands), home) => {
                let mut pages = vec![
                    Page::table("Demands", demands_table(demands)),
                    Page::new("Matrix", Body::Heatmap(Heatmap::of_traffic(demands))),
                ];
                pages.extend(home.map(|(_, map)| Page::new("Map", Body::Map(map))));
                pages
            }
            (None, Some((network, map))) => vec![
                Page::new("Map", Body::Map(map)),
                Page::table(NODES, nodes_table(network).with_parts(network.node_indices().map(Part::Node))),
                Page::table(LINKS, links_table(network).with_parts(network.link_indices().map(Part::Link))),
            ],
            (None, None) => equipment.iter().map(|list| Page::table("Modes", modes_table(list))).collect(),
        };
        Ok(Self { entry: entry.clone(), contents: Contents { network, map, demands, equipment }, pages })
    }
}

impl Contents {
    pub fn row(&self, page: &str, row: Option<usize>) -> Option<Row> {
        if let Some(list) = &self.equipment {
            return Some(Row::Mode(row.map(|row| list.rows()[row].clone())));
        }
        Some(match (&self.demands, &self.network) {
            (Some(demands), _) => Row::Demand(row.map(|row| demands.rows()[row].clone())),
            (None, Some(network)) if page == LINKS => Row::Link(row.map(|row| network.named(&network.links()[row]))),
            (None, Some(network)) => Row::Node(row.map(|row| network.nodes()[row].clone())),
            (None, None) => return None,
        })
    }

    /// The end points of a demand.
    pub fn ends_of(&self, row: usize) -> Footprint {
        let ends = self.demands.iter().flat_map(|demands| [&demands.rows()[row].source, &demands.rows()[row].target]);
        Footprint {
            nodes: ends.filter_map(|name| self.network.as_ref()?.find_node(name)).collect(),
            ..Footprint::default()
        }
    }
}

fn nodes_table(network: &Network) -> Table {
    let mut degrees = vec![0; network.nodes().len()];
    network.links().iter().flat_map(|link| [link.a, link.b]).for_each(|end| degrees[end.index()] += 1);
    table! { for (node, degree) in network.nodes().iter().zip(degrees);
        "Node" => &node.name,
        "Links" => Figure::Count(degree),
        "Longitude" => node.coordinates()[0].map(Figure::Mean),
        "Latitude" => node.coordinates()[1].map(Figure::Mean),
        "x" => node.coordinates()[2].map(Figure::Mean),
        "y" => node.coordinates()[3].map(Figure::Mean),
    }
    .without_empty_columns()
}

fn links_table(network: &Network) -> Table {
    table! { for link in network.links();
        "Link" => &link.id,
        "A" => &network[link.a].name,
        "B" => &network[link.b].name,
        "km" => link.km,
        "Wavelengths" => link.wavelengths,
        "Slots" => link.slots,
        "Reserved" => (!link.reserved.is_empty()).then(|| link.reserved.to_string()),
        "Risks" => (!link.risks.is_empty()).then(|| link.risks.to_string()),
        "dB/km" => link.loss_db_km.map(|loss| Figure::Number(loss.as_f64())),
        "Span km" => link.span_km,
    }
    .without_empty_columns()
}

fn demands_table(demands: &DemandSet) -> Table {
    table! { for row in demands.rows();
        "Source" => &row.source,
        "Target" => &row.target,
        "Rate" => row.rate.to_string(),
        "Count" => row.count,
        "Hops" => row.max_hops,
        "Backup" => row.protection.word(),
        "Max ms" => row.max_ms.map(|limit| Figure::Number(limit.as_ms())),
        "Two-way" => row.two_way.then_some("yes"),
        "Start" => row.start.map(|start| demands.spell_time(start)),
        "End" => row.end.map(|end| demands.spell_time(end)),
        "Route" => (!row.route.is_empty()).then(|| chain::spell(&row.route)),
        "Id" => &row.id,
    }
    .without_empty_columns()
}

fn modes_table(list: &PriceList) -> Table {
    let missing = || Figure::text("missing");
    let reach = |km: Length| if km == Length::ZERO { Figure::text("no limit") } else { km.into() };
    table! { for row in list.rows();
        "Type" => &row.type_name,
        "Mode" => &row.mode,
        "Gb/s" => row.rate,
        "Slots" => row.slots,
        "Reach km" => row.reach_km.map(reach).or_else(|| row.lacks_reach().then(missing)),
        "OSNR dB" => row.osnr_db.map(|osnr| Figure::Number(osnr.as_f64())),
        "Gbaud" => row.gbaud.map(|gbaud| Figure::Number(gbaud.as_f64())),
        "Price" => row.price.map_or_else(missing, Figure::Cost),
        "Regenerator" => row.regenerator_price,
        "Watts" => row.watts.map(|watts| Figure::watts(watts.as_f64())),
    }
    .without_empty_columns()
}
