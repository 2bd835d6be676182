//! The routes on which a mode needs the fewest regenerators.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::ids::ArcIx;
use super::map::{Distance, Map, Route};
use crate::domain::NodeIx;
use crate::routing::{Impairment, Reach};

/// What a lightpath of some mode needs beside its transponders.
#[derive(Clone, Copy)]
pub struct Line {
    pub regenerators: u16,
    pub links: u16,
    pub distance: Distance,
}

/// Hands over the place in a route of each arc that begins after a regenerator, which stands as late as it can. Returns
/// `None` if the mode cannot take the route.
pub fn regenerate(map: &Map, reach: &Reach, route: &[ArcIx], mut at: impl FnMut(usize)) -> Option<Line> {
    let (mut so_far, mut regenerators) = (Impairment::default(), 0);
    for (place, link) in route.iter().map(|&arc| map.link(arc)).enumerate().take_while(|_| reach.is_limited()) {
        so_far = match reach.extend(so_far, link) {
            Some(sum) => sum,
            None => {
                regenerators += 1;
                at(place);
                reach.extend(Impairment::default(), link).filter(|_| reach.can_regenerate)?
            }
        };
    }
    Some(Line { regenerators, links: route.len() as u16, distance: map.length(route) })
}

/// A way from a node to the target.
#[derive(Clone, Copy)]
struct Label {
    node: NodeIx,
    line: Line,
    /// Since the last regenerator.
    impairment: Impairment,
    /// Its first arc, and the step that follows.
    step: Step,
}

type Step = Option<(ArcIx, u32)>;

impl Label {
    /// The same from one arc further back, which leads here.
    fn behind(self, map: &Map, reach: &Reach, arc: ArcIx, next: u32) -> Option<Self> {
        let (link, Line { regenerators, links, distance }) = (map.link(arc), self.line);
        let regenerated =
            || reach.extend(Impairment::default(), link).filter(|_| reach.can_regenerate).map(|sum| (sum, 1));
        let (impairment, more) = reach.extend(self.impairment, link).map(|sum| (sum, 0)).or_else(regenerated)?;
        let line =
            Line { regenerators: regenerators + more, links: links + 1, distance: distance + map.length(&[arc]) };
        Some(Self { node: map.across(arc, self.node), line, impairment, step: Some((arc, next)) })
    }

    /// A way with fewer regenerators is never worse later on, as it can have one more here.
    fn beats(&self, other: &Self) -> bool {
        let (own, others) = (self.line.regenerators, other.line.regenerators);
        own < others || own == others && self.impairment.is_at_most(other.impairment)
    }
}

/// How each node gets to one target in one mode.
#[derive(Clone)]
pub struct Lines {
    /// The line, and its first step unless the shortest route needs no more regenerators.
    best: TiVec<NodeIx, Option<(Line, Option<u32>)>>,
    steps: Vec<Step>,
}

impl Lines {
    /// A label-setting search, which keeps at each node the ways that no other beats.
    pub fn to(map: &Map, reach: &Reach, target: NodeIx) -> Self {
        let line = Line { regenerators: 0, links: 0, distance: 0 };
        let start = Label { node: target, line, impairment: Impairment::default(), step: None };
        let (mut labels, mut steps) = (vec![start], Vec::new());
        let mut settled: TiVec<NodeIx, SmallVec<[(Label, u32); 1]>> = ti_vec![SmallVec::new(); map.node_count()];
        // Noise is never negative, so its bits sort as it does.
        let key = |it: &Label| (it.line.regenerators, it.impairment.length, it.impairment.noise.to_bits());
        let mut frontier = BinaryHeap::from([Reverse((key(&start), 0))]);
        while let Some(Reverse((_, place))) = frontier.pop() {
            let (here, step) = (labels[place as usize], steps.len() as u32);
            if settled[here.node].iter().any(|(known, _)| known.beats(&here)) {
                continue;
            }
            settled[here.node].push((here, step));
            steps.push(here.step);
            for label in
                map.exits[here.node].iter().filter_map(|exit| here.behind(map, reach, map.reverse(exit.arc), step))
            {
                if !settled[label.node].iter().any(|(known, _)| known.beats(&label)) {
                    frontier.push(Reverse((key(&label), labels.len() as u32)));
                    labels.push(label);
                }
            }
        }
        let best = settled.iter().zip(on_shortest_routes(map, reach, start)).map(|(found, shortest)| {
            let &(Label { line, .. }, step) = found.first()?;
            Some(
                shortest
                    .filter(|it| it.line.regenerators <= line.regenerators)
                    .map_or((line, Some(step)), |it| (it.line, None)),
            )
        });
        Self { best: best.collect(), steps }
    }

    pub fn from(&self, node: NodeIx) -> Option<Line> {
        self.best[node].map(|(line, _)| line)
    }

    /// The route of a node's line, unless that is the shortest.
    pub fn detour(&self, node: NodeIx) -> Option<Route> {
        let steps =
            std::iter::successors(self.steps[self.best[node]?.1? as usize], |&(_, next)| self.steps[next as usize]);
        Some(steps.map(|(arc, _)| arc).collect())
    }
}

/// Each node's way to the node of `start` along its shortest route, if the mode can take that.
fn on_shortest_routes(map: &Map, reach: &Reach, start: Label) -> TiVec<NodeIx, Option<Label>> {
    let (tree, mut labels): (_, TiVec<NodeIx, Option<Label>>) =
        (map.towards(start.node), ti_vec![None; map.node_count()]);
    let mut nodes: Vec<NodeIx> = map.nodes().filter(|&node| tree[node].links > 0).collect();
    nodes.sort_unstable_by_key(|&node| tree[node].links);
    labels[start.node] = Some(start);
    for node in nodes {
        let arc = tree[node].next;
        labels[node] = labels[map.across(arc, node)].and_then(|onward| onward.behind(map, reach, arc, 0));
    }
    labels
}
