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
    /// Its first arc, and the label that goes on from there.
    next: Option<(ArcIx, u32)>,
}

/// How each node gets to one target in one mode.
#[derive(Clone)]
pub struct Lines {
    /// The line, and its label unless the shortest route needs no more regenerators.
    best: TiVec<NodeIx, Option<(Line, Option<u32>)>>,
    /// The first arc of each label, and the label that goes on from there.
    steps: Vec<Option<(ArcIx, u32)>>,
}

impl Lines {
    /// A label-setting search. A way with fewer regenerators is never worse later on, as it can have one more here; among
    /// those with equally many, each that is best in length or in noise since the last is kept.
    pub fn to(map: &Map, reach: &Reach, target: NodeIx) -> Self {
        let (fresh, line) = (Impairment::default(), Line { regenerators: 0, links: 0, distance: 0 });
        let mut labels = vec![Label { node: target, line, impairment: fresh, next: None }];
        let mut settled: TiVec<NodeIx, SmallVec<[u32; 2]>> = ti_vec![SmallVec::new(); map.node_count()];
        // Noise is never negative, so its bits sort as it does.
        let key =
            |it: &Label| (it.line.regenerators, it.impairment.length, it.impairment.noise.to_bits(), it.line.distance);
        let mut frontier = BinaryHeap::from([Reverse((key(&labels[0]), 0))]);
        while let Some(Reverse((_, place))) = frontier.pop() {
            let here = labels[place as usize];
            let beats = |known: &Label| {
                known.line.regenerators < here.line.regenerators || known.impairment.is_at_most(here.impairment)
            };
            if settled[here.node].iter().any(|&known| beats(&labels[known as usize])) {
                continue;
            }
            settled[here.node].push(place);
            for exit in &map.exits[here.node] {
                let (link, next) = (map.link(exit.arc), Some((map.reverse(exit.arc), place)));
                let regenerated = || reach.extend(fresh, link).filter(|_| reach.can_regenerate).map(|sum| (sum, 1));
                let Some((impairment, more)) =
                    reach.extend(here.impairment, link).map(|sum| (sum, 0)).or_else(regenerated)
                else {
                    continue;
                };
                let Line { regenerators, links, distance } = here.line;
                let line =
                    Line { regenerators: regenerators + more, links: links + 1, distance: distance + exit.distance };
                let label = Label { node: exit.to, line, impairment, next };
                frontier.push(Reverse((key(&label), labels.len() as u32)));
                labels.push(label);
            }
        }
        let best = |(node, found): (NodeIx, &SmallVec<[u32; 2]>)| {
            let (place, line) = found.first().map(|&place| (place, labels[place as usize].line))?;
            let shortest = regenerate(map, reach, &map.shortest(node, target), |_| {});
            Some(
                shortest
                    .filter(|it| it.regenerators <= line.regenerators)
                    .map_or((line, Some(place)), |line| (line, None)),
            )
        };
        Self {
            best: settled.iter_enumerated().map(best).collect(),
            steps: labels.iter().map(|label| label.next).collect(),
        }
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
