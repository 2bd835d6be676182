//! Searches for routes over the fibre map.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use typed_index_collections::TiVec;

use super::ids::ArcIx;
use super::map::{Approach, Distance, Exit, FAR, Map, Route};
use crate::domain::NodeIx;
use crate::routing::{Impairment, Reach};

/// What a route costs, before any surcharges.
#[derive(Clone, Copy)]
pub enum Measure {
    Distance,
    PerLink(u64),
}

impl Measure {
    fn of(self, exit: Exit) -> u64 {
        match self {
            Self::Distance => exit.distance,
            Self::PerLink(cost) => cost,
        }
    }

    pub fn least(self, approach: Approach) -> u64 {
        match self {
            Self::Distance => approach.distance,
            Self::PerLink(cost) => cost * u64::from(approach.fewest_links),
        }
    }
}

#[derive(Clone, Copy)]
pub struct Query<'a> {
    pub from: NodeIx,
    pub to: NodeIx,
    pub longest: Distance,
    /// If it has one, the route is a single segment of that reach.
    pub reach: Option<&'a Reach>,
    pub measure: Measure,
    /// Only a cheaper route is of interest.
    pub to_beat: u64,
}

impl Query<'_> {
    pub fn new(from: NodeIx, to: NodeIx, longest: Distance, measure: Measure) -> Self {
        Self { from, to, longest, reach: None, measure, to_beat: FAR }
    }
}

#[derive(Clone, Copy)]
struct Label {
    node: NodeIx,
    cost: u64,
    distance: Distance,
    impairment: Impairment,
    /// The choices, such as wavelengths, that are open all the way here.
    choices: u64,
    /// The label that it extends, and the arc between them.
    parent: Option<(u32, ArcIx)>,
}

/// Keeps its buffers between searches.
#[derive(Clone, Default)]
pub struct Pathfinder {
    labels: Vec<Label>,
    /// Per node: the search that wrote it, so that nothing need be cleared, and the choices that have got there.
    settled: TiVec<NodeIx, (u64, u64)>,
    frontier: BinaryHeap<(Reverse<u64>, u32)>,
    search: u64,
}

impl Pathfinder {
    /// The cheapest route and its cost. `surcharge(arc before, exit)` prices a step, or forbids it.
    pub fn cheapest(
        &mut self,
        map: &Map,
        query: &Query,
        mut surcharge: impl FnMut(Option<ArcIx>, Exit) -> Option<u64>,
    ) -> Option<(Route, u64)> {
        let step = |before, exit| surcharge(before, exit).map_or((0, 0), |surcharge| (1, surcharge));
        self.cheapest_of_any(map, query, step).map(|(route, cost, _)| (route, cost))
    }

    /// A* search for up to 64 choices at once. `step(arc before, exit)` gives those that may take a step, as bits, and its
    /// surcharge. Returns the cheapest route that any may take, its cost, and the choices that may.
    ///
    /// Each choice reaches a node once, at least cost, so it may miss a dearer route that alone keeps `longest` or the reach.
    pub fn cheapest_of_any(
        &mut self,
        map: &Map,
        query: &Query,
        mut step: impl FnMut(Option<ArcIx>, Exit) -> (u64, u64),
    ) -> Option<(Route, u64, u64)> {
        let ahead = map.towards(query.to);
        self.search += 1;
        self.settled.resize(map.node_count(), (0, 0));
        self.labels.clear();
        self.labels.push(Label {
            node: query.from,
            cost: 0,
            distance: 0,
            impairment: Impairment::default(),
            choices: u64::MAX,
            parent: None,
        });
        self.frontier.clear();
        self.frontier.push((Reverse(0), 0));
        while let Some((_, place)) = self.frontier.pop() {
            let here = self.labels[place as usize];
            let choices = here.choices & self.unsettled(here.node);
            if choices == 0 {
                continue;
            }
            if here.node == query.to {
                let back = std::iter::successors(here.parent, |&(parent, _)| self.labels[parent as usize].parent);
                let mut route: Route = back.map(|(_, arc)| arc).collect();
                route.reverse();
                return Some((route, here.cost, choices));
            }
            self.settled[here.node] = (self.search, !self.unsettled(here.node) | choices);
            for &exit in &map.exits[here.node] {
                let (distance, choices) = (here.distance + exit.distance, choices & self.unsettled(exit.to));
                if choices == 0 || distance + ahead[exit.to].distance > query.longest {
                    continue;
                }
                let within_reach = |reach: &Reach| reach.extend(here.impairment, map.link(exit.arc));
                let Some(impairment) = query.reach.map_or(Some(here.impairment), within_reach) else { continue };
                let (open, surcharge) = step(here.parent.map(|(_, arc)| arc), exit);
                let cost = here.cost + query.measure.of(exit) + surcharge;
                let estimate = cost + query.measure.least(ahead[exit.to]);
                if choices & open != 0 && estimate < query.to_beat {
                    self.frontier.push((Reverse(estimate), self.labels.len() as u32));
                    let parent = Some((place, exit.arc));
                    self.labels.push(Label {
                        node: exit.to,
                        cost,
                        distance,
                        impairment,
                        choices: choices & open,
                        parent,
                    });
                }
            }
        }
        None
    }

    fn unsettled(&self, node: NodeIx) -> u64 {
        let (search, settled) = self.settled[node];
        if search == self.search { !settled } else { u64::MAX }
    }
}
