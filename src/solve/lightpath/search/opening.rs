//! Lights new lightpaths for a service along one physical route, riding what is there where it can.

use std::ops::Range;

use rand::RngExt;

use super::bits::{any_of, below, chance};
use super::lighting::{Lighter, cheapest_wavelength};
use super::map::{Exit, FAR};
use super::pathfinder::{Query, any_shortest};
use super::riding::Rider;
use super::state::{Chain, State};
use crate::solve::Rng;

/// The most that chance adds to the price of a link, which is otherwise 4.
const NOISE: f64 = 60.0;

/// What lighting a stretch costs, against riding a lightpath that is there.
#[derive(Clone, Copy)]
pub struct Prices {
    pub per_lightpath: f64,
    pub per_link: f64,
    /// On top, where others must make way.
    pub blocked: f64,
}

/// The cheapest way found to a node of the route in so many hops.
#[derive(Clone, Copy)]
struct Label {
    price: f64,
    from: usize,
    /// `None` for a new one.
    lightpath: Option<usize>,
}

const UNREACHED: Label = Label { price: f64::INFINITY, from: 0, lightpath: None };

#[derive(Clone, Default)]
pub struct Opener {
    arcs: Vec<usize>,
    nodes: Vec<usize>,
    labels: Vec<Label>,
    hops: Vec<(Range<usize>, Option<usize>)>,
}

impl Opener {
    pub fn route(&self) -> &[usize] {
        &self.arcs
    }

    /// Chooses a route for the service at random: mostly a short one. `rider` must mind the service.
    pub fn choose_route(
        &mut self,
        state: &State,
        rider: &Rider,
        lighter: &mut Lighter,
        index: usize,
        rng: &mut Rng,
    ) -> bool {
        let (map, service) = (&state.instance.map, &state.instance.services[index]);
        self.arcs.clone_from(&service.way);
        if service.pinned {
            let mut at = service.from;
            for arc in &mut self.arcs {
                let next = map.across(*arc, at);
                let mut parallel =
                    map.exits[at].iter().filter(|exit| exit.to == next && !rider.shuns(state, &[exit.arc]));
                *arc = parallel.nth(below(parallel.clone().count(), rng)).map_or(*arc, |exit| exit.arc);
                at = next;
            }
        } else if service.way.is_empty() && chance(0.5, rng) {
            any_shortest(map, service.from, service.to, &mut self.arcs, rng);
        } else if service.way.is_empty() || rider.shuns(state, &self.arcs) || chance(0.5, rng) {
            // The power makes a few links very dear, so that whole other ways round come up too.
            let noise = |_, exit: Exit| {
                (!rider.shuns(state, &[exit.arc])).then(|| (rng.random::<f64>().powi(6) * NOISE) as u64)
            };
            let query = Query { from: service.from, to: service.to, reach: FAR - 1, per_link: 4, to_beat: FAR };
            lighter.pathfinder.cheapest(map, &query, noise, &mut self.arcs);
        }
        self.nodes.clear();
        self.nodes.push(service.from);
        for &arc in &self.arcs {
            self.nodes.push(map.across(arc, self.nodes[self.nodes.len() - 1]));
        }
        !self.arcs.is_empty() && !rider.shuns(state, &self.arcs)
    }

    /// The lightpaths with room that could carry a service over a stretch of the route.
    fn lit<'a>(
        &'a self,
        state: &'a State,
        rider: &'a Rider,
        index: usize,
        stretch: Range<usize>,
    ) -> impl Iterator<Item = usize> + 'a {
        let (service, (from, to)) =
            (&state.instance.services[index], (self.nodes[stretch.start], self.nodes[stretch.end]));
        let trunk = if state.roomy.has(from, to) { state.between(from, to) } else { &[] };
        trunk.iter().rev().copied().filter(move |&candidate| {
            let (lightpath, map) = (&state.lightpaths[candidate], &state.instance.map);
            let keeps_pin = || {
                let (arcs, nodes) = (&lightpath.arcs, &self.nodes[stretch.start..=stretch.end]);
                let node = |step: usize| nodes[if lightpath.from == from { step } else { arcs.len() - step }];
                arcs.len() == stretch.len()
                    && (0..arcs.len()).all(|step| map.across(arcs[step], node(step)) == node(step + 1))
            };
            lightpath.room >= service.rate && !rider.shuns(state, &lightpath.arcs) && (!service.pinned || keeps_pin())
        })
    }

    /// Under strict continuity, the wavelength of the whole chain: that of a lightpath on the way, or a free one.
    fn choose_wavelength(&self, state: &State, rider: &Rider, index: usize, rng: &mut Rng) -> Option<usize> {
        let (length, cut) = (self.arcs.len(), 1 + below(self.arcs.len(), rng));
        let stretch = any_of(&[(0, length), (0, cut), (cut - 1, length)], rng).map(|(from, to)| from..to)?;
        let ridden = self.lit(state, rider, index, 0..length).chain(self.lit(state, rider, index, stretch)).next();
        ridden
            .map(|lightpath| state.lightpaths[lightpath].wavelength)
            .or_else(|| cheapest_wavelength(state, &self.arcs, rng))
    }

    /// Divides the route into the cheapest hops, by dynamic programming. Without prices nothing new is lit.
    fn divide(
        &mut self,
        state: &State,
        rider: &Rider,
        index: usize,
        wavelength: Option<usize>,
        prices: Option<Prices>,
        rng: &mut Rng,
    ) -> bool {
        let (map, length) = (&state.instance.map, self.arcs.len());
        let width = state.instance.services[index].max_hops.min(length) + 1;
        self.labels.clear();
        self.labels.resize((length + 1) * width, UNREACHED);
        self.labels[0].price = 0.0;
        for (from, to) in (0..length).flat_map(|from| (from + 1..=length).map(move |to| (from, to))) {
            let on_wavelength =
                |&lightpath: &usize| wavelength.is_none_or(|it| it == state.lightpaths[lightpath].wavelength);
            let (lightpath, arcs) = (self.lit(state, rider, index, from..to).find(on_wavelength), &self.arcs[from..to]);
            let price = match (lightpath, prices) {
                (Some(lightpath), _) => 0.01 * state.lightpaths[lightpath].arcs.len() as f64,
                (None, Some(prices)) if map.length(arcs) <= map.reach => {
                    let is_free = wavelength
                        .map_or_else(|| state.optics.first_fit(arcs).is_some(), |it| state.optics.is_free(arcs, it));
                    let blocked = if is_free { 0.0 } else { prices.blocked };
                    prices.per_lightpath + blocked + prices.per_link * arcs.len() as f64 * rng.random_range(0.8..1.2)
                }
                (None, _) => continue,
            };
            for hops in 1..width {
                let price = self.labels[from * width + hops - 1].price + price;
                if price < self.labels[to * width + hops].price {
                    self.labels[to * width + hops] = Label { price, from, lightpath };
                }
            }
        }
        let price = |hops: usize| self.labels[length * width + hops].price;
        let Some(hops) =
            (1..width).min_by(|&a, &b| price(a).total_cmp(&price(b))).filter(|&hops| price(hops).is_finite())
        else {
            return false;
        };
        self.hops.clear();
        let mut to = length;
        for hop in (1..=hops).rev() {
            let Label { from, lightpath, .. } = self.labels[to * width + hop];
            self.hops.push((from..to, lightpath));
            to = from;
        }
        self.hops.reverse();
        true
    }

    /// Boards the service on the chosen route, with at most `most_new` new lightpaths, which are left floating.
    pub fn board(
        &mut self,
        (state, rider, lighter): (&mut State, &Rider, &mut Lighter),
        index: usize,
        (most_new, prices): (usize, Prices),
        rng: &mut Rng,
    ) -> bool {
        let wavelength = if state.instance.strict { self.choose_wavelength(state, rider, index, rng) } else { None };
        if state.instance.strict && wavelength.is_none()
            || !self.divide(state, rider, index, wavelength, (most_new > 0).then_some(prices), rng)
            || self.hops.iter().filter(|(_, lightpath)| lightpath.is_none()).count() > most_new
        {
            return false;
        }
        let mut hop = |(stretch, lightpath): &(Range<usize>, Option<usize>)| {
            lightpath.unwrap_or_else(|| {
                let new = state.open(self.nodes[stretch.start], self.nodes[stretch.end]);
                state.lightpaths[new].arcs.extend(&self.arcs[stretch.clone()]);
                state.lightpaths[new].wavelength = wavelength.unwrap_or(0);
                lighter.float(state, new);
                new
            }) as u32
        };
        let chain: Chain = self.hops.iter().map(&mut hop).collect();
        state.board(index, chain);
        true
    }
}
