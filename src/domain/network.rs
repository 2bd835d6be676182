//! The fibre map.

use std::collections::{HashMap, HashSet};
use std::ops::Index;

use serde::{Deserialize, Serialize};

use super::text::check_savable;
use super::{
    Decibels, InputError, InputResult, Length, Line, Located, MAX_SLOTS, Reserved, RiskGroups, did_you_mean, refuse,
};

const MAX_NODES: usize = 2_000;
const MAX_LINKS: usize = 20_000;
const LONGEST_NAME: usize = 1_000;

/// Defines a typed place in one of a problem's lists.
macro_rules! index_type {
    ($name:ident) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(u32);

        impl $name {
            pub const fn new(index: usize) -> Self {
                Self(index as u32)
            }

            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl From<usize> for $name {
            fn from(index: usize) -> Self {
                Self::new(index)
            }
        }

        impl From<$name> for usize {
            fn from(index: $name) -> Self {
                index.index()
            }
        }
    };
}
pub(crate) use index_type;

index_type!(NodeIx);
index_type!(LinkIx);

#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Position {
    Globe {
        lon: f64,
        lat: f64,
    },
    /// A place in a drawing, which says nothing of distance.
    Drawing {
        x: f64,
        y: f64,
    },
}

impl Position {
    pub fn on_globe(lon: f64, lat: f64) -> Option<Self> {
        (lon.abs() <= 180.0 && lat.abs() <= 90.0).then_some(Self::Globe { lon, lat })
    }

    /// The great-circle distance, to the nearest kilometre and at least one.
    pub fn distance(self, other: Self) -> Option<Length> {
        const EARTH_RADIUS_KM: f64 = 6371.0;
        let (Self::Globe { lon, lat }, Self::Globe { lon: far_lon, lat: far_lat }) = (self, other) else {
            return None;
        };
        let haversine = |degrees: f64| (degrees.to_radians() / 2.0).sin().powi(2);
        let h =
            haversine(far_lat - lat) + lat.to_radians().cos() * far_lat.to_radians().cos() * haversine(far_lon - lon);
        Some(Length::km((2.0 * EARTH_RADIUS_KM * h.sqrt().min(1.0).asin()).round().max(1.0) as u64))
    }
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Node {
    pub name: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub position: Option<Position>,
}

impl Node {
    /// Longitude, latitude, x and y, of which it has two at most.
    pub fn coordinates(&self) -> [Option<f64>; 4] {
        match self.position {
            Some(Position::Globe { lon, lat }) => [Some(lon), Some(lat), None, None],
            Some(Position::Drawing { x, y }) => [None, None, Some(x), Some(y)],
            None => [None; 4],
        }
    }
}

/// A fibre pair.
#[derive(Debug, Clone, PartialEq)]
pub struct Link {
    pub id: String,
    pub a: NodeIx,
    pub b: NodeIx,
    pub km: Option<Length>,
    /// The link's own figure, which wins over the rule; 0 is no limit.
    pub wavelengths: Option<u32>,
    /// The same, in slots of the flexible grid.
    pub slots: Option<u32>,
    pub reserved: Reserved,
    pub risks: RiskGroups,
    /// The link's own figures, which win over those of `[line]`.
    pub loss_db_km: Option<Decibels>,
    pub span_km: Option<Length>,
}

impl Link {
    /// A link with no figure of its own but its length, no risk group, and nothing reserved.
    pub fn new(id: String, a: NodeIx, b: NodeIx, km: Option<Length>) -> Self {
        let (wavelengths, slots, reserved, risks, loss_db_km, span_km) = Default::default();
        Self { id, a, b, km, wavelengths, slots, reserved, risks, loss_db_km, span_km }
    }

    /// The end opposite `node`, if the link touches it.
    pub fn across(&self, node: NodeIx) -> Option<NodeIx> {
        if node == self.a { Some(self.b) } else { (node == self.b).then_some(self.a) }
    }

    pub fn length(&self) -> Length {
        self.km.unwrap_or_default()
    }
}

/// Nodes with distinct names, joined by links with distinct ids.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Network {
    nodes: Vec<Node>,
    links: Vec<Link>,
    node_named: HashMap<String, NodeIx>,
    link_named: HashMap<String, LinkIx>,
    joined: HashSet<(NodeIx, NodeIx)>,
}

impl Network {
    /// Refuses more than a network holds. Readers ask as they go, so that a huge file is refused early.
    pub fn check_size(nodes: usize, links: usize) -> InputResult<()> {
        if nodes > MAX_NODES {
            refuse!("a network holds at most 2,000 nodes; plan it in parts");
        }
        if links > MAX_LINKS {
            refuse!("a network holds at most 20,000 links; plan it in parts");
        }
        Ok(())
    }

    pub fn add_node(&mut self, node: Node) -> InputResult<NodeIx> {
        if node.name.is_empty() {
            refuse!("a node has no name; give it one");
        }
        check_savable(&node.name)?;
        if self.node_named.contains_key(&node.name) {
            refuse!("node \"{}\" is listed twice; remove or rename one", node.name);
        }
        if node.name.chars().nth(LONGEST_NAME).is_some() {
            refuse!("a node's name has at most 1,000 characters; shorten it");
        }
        Self::check_size(self.nodes.len() + 1, 0)?;
        let index = NodeIx::new(self.nodes.len());
        self.node_named.insert(node.name.clone(), index);
        self.nodes.push(node);
        Ok(index)
    }

    /// The node of this name, added if it is new.
    pub fn ensure_node(&mut self, name: &str) -> InputResult<NodeIx> {
        match self.node_named.get(name) {
            Some(&index) => Ok(index),
            None => self.add_node(Node { name: name.to_owned(), position: None }),
        }
    }

    pub fn add_link(&mut self, link: Link) -> InputResult<LinkIx> {
        if link.id.is_empty() {
            refuse!("a link has no id; give it one");
        }
        check_savable(&link.id)?;
        if link.a == link.b {
            refuse!("link \"{}\" joins {} to itself; correct or remove it", link.id, self[link.a].name);
        }
        if let Some(slots) = link.slots.filter(|&slots| slots > MAX_SLOTS) {
            refuse!("link \"{}\" has {slots} slots, over the limit of {MAX_SLOTS}; count slots of 12.5 GHz", link.id);
        }
        link.risks.check().and(Line::default().on(&link).check()).at(format_args!("link \"{}\"", link.id))?;
        if self.link_named.contains_key(&link.id) {
            refuse!("link id \"{}\" is used twice; give parallel links ids of their own", link.id);
        }
        Self::check_size(0, self.links.len() + 1)?;
        let index = LinkIx::new(self.links.len());
        self.link_named.insert(link.id.clone(), index);
        self.joined.extend([(link.a, link.b), (link.b, link.a)]);
        self.links.push(link);
        Ok(index)
    }

    /// The distance between a link's ends, if both are on the globe.
    pub fn great_circle(&self, link: &Link) -> Option<Length> {
        self[link.a].position?.distance(self[link.b].position?)
    }

    pub fn reserve(&mut self, link: LinkIx, reserved: Reserved) {
        self.links[link.index()].reserved = reserved;
    }

    pub fn set_length(&mut self, link: LinkIx, km: Length) {
        self.links[link.index()].km = Some(km);
    }

    pub fn has_reservations(&self) -> bool {
        self.links.iter().any(|link| !link.reserved.is_empty())
    }

    /// Whether a program that knows only version 1 of the plan file knows all that its links say of spectrum.
    pub fn fits_version_1(&self) -> bool {
        self.links.iter().all(|link| link.slots.is_none() && link.reserved.names_no_slots())
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn links(&self) -> &[Link] {
        &self.links
    }

    pub fn node_indices(&self) -> impl ExactSizeIterator<Item = NodeIx> + Clone + use<> {
        (0..self.nodes.len()).map(NodeIx::new)
    }

    pub fn link_indices(&self) -> impl ExactSizeIterator<Item = LinkIx> + Clone + use<> {
        (0..self.links.len()).map(LinkIx::new)
    }

    pub fn find_node(&self, name: &str) -> Option<NodeIx> {
        self.node_named.get(name).copied()
    }

    pub fn find_link(&self, id: &str) -> Option<LinkIx> {
        self.link_named.get(id).copied()
    }

    /// The node of this name, or an error that suggests one.
    pub fn node(&self, name: &str) -> InputResult<NodeIx> {
        self.find_node(name).ok_or_else(|| {
            let hint = did_you_mean(name, self.nodes.iter().map(|node| &node.name));
            InputError(format!("the network has no node \"{name}\"; {hint}"))
        })
    }

    /// The link of this id, or an error that suggests one.
    pub fn link(&self, id: &str) -> InputResult<LinkIx> {
        let hint = || did_you_mean(id, self.links.iter().map(|link| &link.id));
        self.find_link(id).ok_or_else(|| InputError(format!("the network has no link \"{id}\"; {}", hint())))
    }

    /// The nodes of a route, each joined to the next by a link.
    pub fn route(&self, names: &[String]) -> InputResult<Vec<NodeIx>> {
        let route = names.iter().map(|name| self.node(name)).collect::<InputResult<Vec<_>>>()?;
        if let Some(step) = route.windows(2).find(|step| !self.joined.contains(&(step[0], step[1]))) {
            refuse!("the route takes {}, where there is no link; correct the route", self.spell(step));
        }
        Ok(route)
    }

    pub fn has_lengths(&self) -> bool {
        self.links.iter().all(|link| link.km.is_some())
    }

    /// Whether a link's id is `A-B` or `A-B#2`, as it is where a file gives none.
    fn id_names_ends(&self, link: &Link) -> bool {
        let rest = link.id.strip_prefix(&format!("{}-{}", self[link.a].name, self[link.b].name));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('#'))
    }

    /// Whether every link's id tells its ends.
    pub fn ids_name_ends(&self) -> bool {
        self.links.iter().all(|link| self.id_names_ends(link))
    }

    /// A link as `L1 A–B`, which is how programs know it.
    pub fn spell_link_in_full(&self, link: LinkIx) -> String {
        format!("{} {}–{}", self[link].id, self[self[link].a].name, self[self[link].b].name)
    }

    /// The same for people, or its id alone if that names its ends.
    pub fn spell_link(&self, link: LinkIx) -> String {
        if self.id_names_ends(&self[link]) { self[link].id.clone() } else { self.spell_link_in_full(link) }
    }

    /// A name for each fibre of a link: the link's own if `duplex`, and otherwise `L1 A>B` and `L1 B>A`.
    pub fn spell_fibres(&self, link: LinkIx, duplex: bool) -> Vec<String> {
        if duplex {
            return vec![self.spell_link(link)];
        }
        let (link, a, b) = (&self[link], &self[self[link].a].name, &self[self[link].b].name);
        let id = if link.id == format!("{a}-{b}") { String::new() } else { format!("{} ", link.id) };
        vec![format!("{id}{a}>{b}"), format!("{id}{b}>{a}")]
    }

    /// Nodes as `A>B>C`.
    pub fn spell(&self, route: &[NodeIx]) -> String {
        super::chain::spell(route.iter().map(|&node| &self[node].name))
    }
}

impl Index<NodeIx> for Network {
    type Output = Node;

    fn index(&self, node: NodeIx) -> &Node {
        &self.nodes[node.index()]
    }
}

impl Index<LinkIx> for Network {
    type Output = Link;

    fn index(&self, link: LinkIx) -> &Link {
        &self.links[link.index()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn paris_is_344_km_from_london() {
        let (paris, london) =
            (Position::Globe { lon: 2.3522, lat: 48.8566 }, Position::Globe { lon: -0.1276, lat: 51.5072 });
        assert_eq!(paris.distance(london), Some(Length::km(344)));
        assert_eq!(paris.distance(Position::Drawing { x: 1.0, y: 2.0 }), None);
    }
}
