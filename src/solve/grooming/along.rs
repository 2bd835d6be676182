//! Builds a chain along one physical route: it rides what is lit there, and lights the rest.

use std::ops::Range;

use rand::RngExt;

use super::assign::{Assigner, cheapest_wavelength};
use super::chains::ChainFinder;
use super::ids::LightpathIx;
use super::instance::{Service, Trip};
use super::map::{Distance, Exit, Route};
use super::modes::best_layout;
use super::pathfinder::{Measure, Query};
use super::random::{any_of, below, chance};
use super::state::{Chain, State};
use crate::domain::NodeIx;
use crate::solve::Rng;

/// The cost of a link in the draw of a route, and the most that chance adds. The power makes a few links very dear, so
/// that whole other ways round come up too.
const LINK: u64 = 4;
const MOST_NOISE: f64 = 60.0;
const NOISE_POWER: i32 = 6;
/// The share of routes that are drawn with noise. The rest are short ones.
const NOISY_ROUTES: f64 = 0.5;
/// What riding costs per link, against a new lightpath's 1.
const RIDING_PER_LINK: f64 = 0.01;

/// What lighting a part of the route costs.
#[derive(Clone, Copy)]
pub struct Costs {
    pub per_lightpath: f64,
    pub per_link: f64,
    /// On top, where others must make way.
    pub blocked: f64,
}

/// The cheapest way found to a node of the route in so many hops.
#[derive(Clone, Copy)]
struct Label {
    cost: f64,
    distance: Distance,
    from: usize,
    /// `None` for a new one.
    lightpath: Option<LightpathIx>,
}

const UNREACHED: Label = Label { cost: f64::INFINITY, distance: 0, from: 0, lightpath: None };

#[derive(Clone, Default)]
pub struct Along {
    pub route: Route,
    nodes: Vec<NodeIx>,
    labels: Vec<Label>,
}

impl Along {
    /// Draws a route for a trip: mostly a short one. Returns whether it has found one.
    pub fn draw_route(
        &mut self,
        state: &State,
        (finder, assigner): (&ChainFinder, &mut Assigner),
        service: &Service,
        trip: &Trip,
        rng: &mut Rng,
    ) -> bool {
        let map = &state.instance.map;
        self.route.clear();
        if trip.is_pinned {
            let mut at = trip.from;
            for &arc in service.known_chains[0].iter().flatten() {
                let next = map.across(arc, at);
                let mut parallel = map.exits[at].iter().filter(|exit| exit.to == next);
                self.route.extend(parallel.nth(below(parallel.clone().count(), rng)).map(|exit| exit.arc));
                at = next;
            }
        } else if service.hopeless.is_none() {
            if !chance(NOISY_ROUTES, rng) {
                self.route = map.any_of_fewest_links(trip.from, trip.to, rng);
            }
            if self.route.is_empty()
                || finder.avoids_route(state, &self.route)
                || map.length(&self.route) > trip.longest
            {
                let mut noise = || (rng.random::<f64>().powi(NOISE_POWER) * MOST_NOISE) as u64;
                let surcharge = |_, exit: Exit| (!finder.avoids_route(state, &[exit.arc])).then(&mut noise);
                let query = Query::new(trip.from, trip.to, trip.longest, Measure::PerLink(LINK));
                self.route =
                    assigner.pathfinder.cheapest(map, &query, surcharge).map(|(route, _)| route).unwrap_or_default();
            }
        }
        self.nodes.clear();
        self.nodes.extend(map.walk(trip.from, &self.route));
        !self.route.is_empty()
    }

    /// The lightpaths with room that could carry a trip over a part of the route.
    fn lit<'a>(
        &'a self,
        state: &'a State,
        finder: &'a ChainFinder,
        trip: &'a Trip,
        part: Range<usize>,
    ) -> impl Iterator<Item = LightpathIx> + 'a {
        let nodes = &self.nodes[part.start..=part.end];
        let (from, to) = (nodes[0], nodes[part.len()]);
        let trunk = if state.topology.open_to(trip).has(from, to) { state.topology.between(from, to) } else { &[] };
        trunk.iter().rev().copied().filter(move |&index| {
            let lightpath = &state[index];
            let keeps_pin = || {
                let own = state.instance.map.walk(lightpath.from, &lightpath.layout.route);
                if lightpath.from == from { own.eq(nodes.iter().copied()) } else { own.eq(nodes.iter().rev().copied()) }
            };
            finder.fit(state, trip, lightpath, 0).is_some() && (!trip.is_pinned || keeps_pin())
        })
    }

    /// Under strict continuity, the wavelength of the whole chain: that of a lightpath on the way, or a free one.
    fn draw_wavelength(&self, state: &State, finder: &ChainFinder, trip: &Trip, rng: &mut Rng) -> Option<u32> {
        let (links, cut) = (self.route.len(), 1 + below(self.route.len(), rng));
        let (from, to) = any_of(&[(0, links), (0, cut), (cut - 1, links)], rng)?;
        let ridden = self.lit(state, finder, trip, 0..links).chain(self.lit(state, finder, trip, from..to)).next();
        ridden
            .map(|lightpath| state[lightpath].layout.wavelength())
            .or_else(|| cheapest_wavelength(state, &self.route, rng))
    }

    /// Divides the route into the cheapest hops by dynamic programming, and returns their number. Without `costs`, nothing
    /// new is lit.
    fn divide(
        &mut self,
        state: &State,
        finder: &ChainFinder,
        trip: &Trip,
        costs: Option<Costs>,
        rng: &mut Rng,
    ) -> Option<usize> {
        let (instance, links) = (state.instance, self.route.len());
        let wavelength = if instance.strict { Some(self.draw_wavelength(state, finder, trip, rng)?) } else { None };
        let width = trip.max_hops.min(links) + 1;
        let transit = instance.transit_per_bit(trip) * trip.rate as f64 / instance.unit.0 as f64;
        self.labels.clear();
        self.labels.resize((links + 1) * width, UNREACHED);
        self.labels[0].cost = 0.0;
        for (from, to) in (0..links).flat_map(|from| (from + 1..=links).map(move |to| (from, to))) {
            if from > 0 && !instance.grooms_at(self.nodes[from]) || to < links && !instance.grooms_at(self.nodes[to]) {
                continue;
            }
            let is_tuned = |&index: &LightpathIx| wavelength.is_none_or(|it| it == state[index].layout.wavelength());
            let (lightpath, arcs) = (self.lit(state, finder, trip, from..to).find(is_tuned), &self.route[from..to]);
            let (cost, distance) = match (lightpath, costs) {
                (Some(index), _) => {
                    (RIDING_PER_LINK * state[index].layout.route.len() as f64, state[index].layout.distance)
                }
                (None, Some(costs)) => {
                    let Some(layout) = best_layout(state, arcs, trip.rate, trip.rate) else { continue };
                    let is_free = layout.parts().all(|(arcs, _)| match wavelength {
                        Some(wavelength) => state.spectrum.is_free(arcs, wavelength, 1),
                        None => state.spectrum.first_fit(arcs, state.width(&layout)).is_some(),
                    });
                    let price = instance.equipment.price(&layout) as f64 / instance.unit.0 as f64;
                    let spectrum = costs.per_link * arcs.len() as f64 * rng.random_range(0.8..1.2);
                    (
                        costs.per_lightpath * price + spectrum + if is_free { 0.0 } else { costs.blocked },
                        layout.distance,
                    )
                }
                (None, None) => continue,
            };
            let cost = cost + if from > 0 { transit } else { 0.0 };
            let longest = trip.longest.saturating_sub(instance.map.distance(self.nodes[to], trip.to));
            for hops in 1..width {
                let before = self.labels[from * width + hops - 1];
                let label = Label { cost: before.cost + cost, distance: before.distance + distance, from, lightpath };
                if label.cost < self.labels[to * width + hops].cost && label.distance <= longest {
                    self.labels[to * width + hops] = label;
                }
            }
        }
        let cost = |hops: usize| self.labels[links * width + hops].cost;
        (1..width).min_by(|&a, &b| cost(a).total_cmp(&cost(b))).filter(|&hops| cost(hops).is_finite())
    }

    /// A chain along the route that was drawn. Its new lightpaths, each fit for `volume`, are left to be assigned.
    pub fn chain(
        &mut self,
        state: &mut State,
        (finder, assigner): (&ChainFinder, &mut Assigner),
        (trip, volume): (&Trip, u64),
        costs: Option<Costs>,
        rng: &mut Rng,
    ) -> Option<Chain> {
        let hops = self.divide(state, finder, trip, costs, rng)?;
        let (mut chain, mut to, width) = (Chain::new(), self.route.len(), self.labels.len() / self.nodes.len());
        for hop in (1..=hops).rev() {
            let Label { from, lightpath, .. } = self.labels[to * width + hop];
            chain.push(match lightpath {
                Some(lit) => lit,
                None => {
                    let layout = best_layout(state, &self.route[from..to], trip.rate, volume)?;
                    assigner.light(state, self.nodes[from], self.nodes[to], layout)
                }
            });
            to = from;
        }
        chain.reverse();
        Some(chain)
    }
}
