//! Shortest paths in the auxiliary graph, which has an electrical and an optical switch at each node.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::weights::Weights;
use crate::domain::{Length, LinkIx, NodeIx};
use crate::routing::Path;
use crate::solve::scheduled::track::TrackIx;

/// One lightpath of a chain.
pub enum Hop {
    Lit(TrackIx),
    New(Path),
}

#[derive(Clone, Copy)]
enum Edge {
    /// b, from the electrical switch to the optical one.
    Up,
    /// e, the other way.
    Down,
    /// o.
    Fibre(LinkIx),
    /// i.
    Lightpath(TrackIx),
}

/// A way to a switch. Its hops and its last lightpath's length are counted only where they are limited.
#[derive(Clone, Copy)]
struct Label {
    node: NodeIx,
    weight: f64,
    hops: u32,
    run: Length,
    came_by: Option<(usize, Edge)>,
}

impl Label {
    fn is_optical(&self) -> bool {
        matches!(self.came_by, Some((_, Edge::Up | Edge::Fibre(_))))
    }

    fn switch(&self) -> usize {
        2 * self.node.index() + usize::from(self.is_optical())
    }

    fn beats(&self, other: &Self) -> bool {
        self.weight <= other.weight && self.hops <= other.hops && self.run <= other.run
    }
}

/// Dijkstra's algorithm, which keeps a heavier way to a switch if it has fewer hops or a shorter run.
#[derive(Default)]
pub struct Graph {
    labels: Vec<Label>,
    /// Per switch, its labels that no other beats.
    at_switch: Vec<Vec<usize>>,
    /// Weights are never negative, so their bits sort as they do.
    frontier: BinaryHeap<Reverse<(u64, usize)>>,
}

impl Graph {
    /// The lightest chain for a request. `leaving` gives the lightpaths that it may board at a node.
    pub fn chain<'a>(&mut self, weights: Weights, leaving: impl Fn(NodeIx) -> &'a [TrackIx]) -> Option<Vec<Hop>> {
        let (lighting, instance) = (weights.lighting, weights.lighting.instance);
        let (demand, life) = (instance.demand(weights.request), instance.requests[weights.request].life);
        let (network, rules) = (instance.problem.network(), instance.problem.rules());
        let keeps_pin = |nodes: &[NodeIx]| {
            demand.route.as_ref().is_none_or(|pin| pin.windows(nodes.len()).any(|part| part == nodes))
        };
        self.labels.clear();
        self.frontier.clear();
        self.at_switch.resize_with(2 * instance.nodes(), Vec::new);
        self.at_switch.iter_mut().for_each(Vec::clear);
        self.offer(Label { node: demand.source, weight: 0.0, hops: 0, run: Length::ZERO, came_by: None });
        while let Some(Reverse((_, place))) = self.frontier.pop() {
            let label = self.labels[place];
            let by = |edge, node, weight: f64| Label {
                node,
                weight: label.weight + weight,
                came_by: Some((place, edge)),
                ..label
            };
            if !self.at_switch[label.switch()].contains(&place) {
                continue;
            } else if label.is_optical() {
                self.offer(Label { run: Length::ZERO, ..by(Edge::Down, label.node, weights.end) });
                for (link, next) in
                    instance.router.neighbours(label.node).filter(|&(_, next)| keeps_pin(&[label.node, next]))
                {
                    let run = if rules.reach().is_some() { label.run + network[link].length() } else { Length::ZERO };
                    let weight = weights.arc(instance.arcs.leaving(label.node, link), life.spans());
                    if let Some(weight) = weight.filter(|_| rules.within_reach(run)) {
                        self.offer(Label { run, ..by(Edge::Fibre(link), next, weight) });
                    }
                }
            } else if label.node == demand.target {
                return Some(self.trace_back(place));
            } else if demand.allows_hops(label.hops as usize + 1) {
                let hops = label.hops + u32::from(demand.max_hops.is_some());
                self.offer(Label { hops, ..by(Edge::Up, label.node, weights.end) });
                for &index in leaving(label.node) {
                    let track = &lighting.tracks[index as usize];
                    let path = &lighting.routes[track.route].path;
                    let onward = |weight| Label { hops, ..by(Edge::Lightpath(index), path.target(), weight) };
                    // A lightpath weighs at least 1 per link, which spares weighing most.
                    if !self.is_beaten(&onward(path.links.len() as f64))
                        && keeps_pin(&path.nodes)
                        && let Some(weight) = weights.lightpath(track)
                    {
                        self.offer(onward(weight));
                    }
                }
            }
        }
        None
    }

    fn is_beaten(&self, label: &Label) -> bool {
        self.at_switch[label.switch()].iter().any(|&other| self.labels[other].beats(label))
    }

    fn offer(&mut self, label: Label) {
        if !self.is_beaten(&label) {
            let rivals = &mut self.at_switch[label.switch()];
            rivals.retain(|&other| !label.beats(&self.labels[other]));
            rivals.push(self.labels.len());
            self.frontier.push(Reverse((label.weight.to_bits(), self.labels.len())));
            self.labels.push(label);
        }
    }

    fn trace_back(&self, last: usize) -> Vec<Hop> {
        let steps = std::iter::successors(Some(&self.labels[last]), |label| Some(&self.labels[label.came_by?.0]));
        let mut chain = Vec::new();
        for label in steps.collect::<Vec<_>>().into_iter().rev() {
            match (label.came_by.map(|(_, edge)| edge), chain.last_mut()) {
                (Some(Edge::Lightpath(track)), _) => chain.push(Hop::Lit(track)),
                (Some(Edge::Up), _) => chain.push(Hop::New(Path { nodes: vec![label.node], links: Vec::new() })),
                (Some(Edge::Fibre(link)), Some(Hop::New(path))) => {
                    path.nodes.push(label.node);
                    path.links.push(link);
                }
                _ => {}
            }
        }
        chain
    }
}
