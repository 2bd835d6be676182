//! The network as GNPy's elements, with every span and amplifier placed, so that its own design changes nothing.
//!
//! GNPy knows a fibre pair by the ROADMs at its ends, and takes a request's slots in both directions. So in a one-way
//! plan each direction of a link is a pair of its own, whose way back is idle. And any further pair between two nodes
//! starts at a ROADM of its own, which is spliced to the node's without loss, and adds no noise.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::equipment::{AMPLIFIER, FIBRE};
use super::escaped;
use crate::domain::{LinkIx, NodeIx, Position, Problem};

pub struct Topology<'a> {
    problem: &'a Problem,
    elements: Vec<Value>,
    connections: Vec<Value>,
    /// Per link, from A and from B: the elements that pin a route to it.
    hops: Vec<[Vec<String>; 2]>,
}

impl<'a> Topology<'a> {
    pub fn of(problem: &'a Problem) -> Self {
        let network = problem.network();
        let mut topology = Self { problem, elements: Vec::new(), connections: Vec::new(), hops: Vec::new() };
        network.node_indices().for_each(|node| topology.add_node(node));
        let mut joined = HashSet::new();
        for link in network.link_indices() {
            let (a, b) = (network[link].a, network[link].b);
            let is_first = joined.insert((a.min(b), a.max(b)));
            let hops = if problem.rules().duplex {
                topology.add_pair(link, ["a>b", "b>a"], is_first)
            } else {
                let [forth, _] = topology.add_pair(link, ["a>b", "b>a-idle"], is_first);
                let [_, back] = topology.add_pair(link, ["a>b-idle", "b>a"], false);
                [forth, back]
            };
            topology.hops.push(hops);
        }
        topology
    }

    pub fn json(&self) -> Value {
        json!({ "elements": self.elements, "connections": self.connections })
    }

    pub fn transceiver(&self, node: NodeIx) -> String {
        format!("trx {}", escaped(&self.problem.network()[node].name))
    }

    fn roadm(&self, node: NodeIx) -> String {
        format!("roadm {}", escaped(&self.problem.network()[node].name))
    }

    /// The elements that pin a route over these nodes and links.
    pub fn hops(&self, nodes: &[NodeIx], links: &[LinkIx]) -> Vec<String> {
        let mut hops = vec![self.roadm(nodes[0])];
        for (&link, &next) in links.iter().zip(&nodes[1..]) {
            hops.extend_from_slice(&self.hops[link.index()][usize::from(self.problem.network()[link].a == next)]);
            hops.push(self.roadm(next));
        }
        hops
    }

    fn add(&mut self, uid: String, mut element: Value) -> String {
        // GNPy's YANG parser crashes unless an entry's key comes first.
        if let Some(fields) = element.as_object_mut() {
            fields.shift_insert(0, "uid".into(), uid.as_str().into());
        }
        self.elements.push(element);
        uid
    }

    fn connect(&mut self, chain: &[&String]) {
        self.connections.extend(chain.windows(2).map(|step| json!({ "from_node": step[0], "to_node": step[1] })));
    }

    fn add_node(&mut self, node: NodeIx) {
        let [transceiver, roadm] =
            [(self.transceiver(node), "Transceiver"), (self.roadm(node), "Roadm")].map(|(uid, kind)| {
                let mut element = json!({ "type": kind });
                if let Some(Position::Globe { lon, lat }) = self.problem.network()[node].position {
                    element["metadata"] = json!({ "location": { "latitude": lat, "longitude": lon } });
                }
                self.add(uid, element)
            });
        self.connect(&[&transceiver, &roadm, &transceiver]);
    }

    /// Adds a line from A to B and one back, named by `ways`, and gives the hops of each.
    fn add_pair(&mut self, link: LinkIx, ways: [&str; 2], starts_at_node: bool) -> [Vec<String>; 2] {
        let own = &self.problem.network()[link];
        let [there, back] = ways.map(|way| format!("{} {way}", escaped(&own.id)));
        let (a, b) = (self.roadm(own.a), self.roadm(own.b));
        if starts_at_node {
            return [vec![self.add_line(link, &there, [&a, &b])], vec![self.add_line(link, &back, [&b, &a])]];
        }
        let degree = self.add(format!("degree {there}"), json!({ "type": "Roadm" }));
        let splice = || json!({ "type": "Fused", "params": { "loss": 0 } });
        let [out, home] = [&there, &back].map(|name| self.add(format!("splice {name}"), splice()));
        self.connect(&[&a, &out, &degree, &home, &a]);
        [vec![out, self.add_line(link, &there, [&degree, &b])], vec![self.add_line(link, &back, [&b, &degree]), home]]
    }

    /// Adds a booster, and each span with the amplifier after it. Gives the booster.
    fn add_line(&mut self, link: LinkIx, name: &str, [from, to]: [&String; 2]) -> String {
        let link = &self.problem.network()[link];
        let line = self.problem.rules().line.on(link);
        let spans = line.spans(link.length());
        let amplifier = json!({ "type": "Edfa", "type_variety": AMPLIFIER });
        let fibre = json!({ "type": "Fiber", "type_variety": FIBRE, "params": {
            "length": (link.length().millimetres() / spans) as f64 / 1e6,
            "length_units": "km",
            "loss_coef": line.loss_db_km,
        } });
        let mut chain = vec![self.add(format!("edfa {name} 0"), amplifier.clone())];
        for span in 1..=spans {
            chain.push(self.add(format!("fiber {name} {span}"), fibre.clone()));
            chain.push(self.add(format!("edfa {name} {span}"), amplifier.clone()));
        }
        self.connect(&[from].into_iter().chain(&chain).chain([to]).collect::<Vec<_>>());
        chain.swap_remove(0)
    }
}
