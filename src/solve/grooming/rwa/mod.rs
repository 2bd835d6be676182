//! Routing and wavelength assignment (RWA) alone, for problems whose lightpaths are given by their demands.
//!
//! It allows one wavelength fewer than the best plan has. Each step lights a lightpath that has none, where that costs least
//! in links and in others that must make way. A lightpath costs more to evict the more often it has been.

mod grid;

use std::cmp::Reverse;

use super::instance::Instance;
use super::map::Route;
use super::pathfinder::{Measure, Pathfinder, Query};
use super::random::below;
use crate::domain::{Cost, Plan};
use crate::routing::{Path, blocked};
use crate::solve::Rng;
use crate::solve::anneal::{Acceptance, POLISH, Score, Search};
use crate::solve::bundle::{self, Bundle};
use grid::{BARRED, DARK, Grid, Holder, Request};

/// The cost of a link, of evicting a lightpath, and of each earlier eviction of it. They trade detours, which use up
/// wavelengths, against longer ejection chains.
const LINK: i16 = 14;
const FIRST_EVICTION: i16 = 32;
const REPEATED_EVICTION: i16 = 2;
const DEAREST_EVICTION: i16 = 2_000;
/// After so many steps per lightpath, a quarter of the earlier evictions is forgotten.
const FORGET_EVERY: u64 = 20;
/// The passes over all lightpaths that look for shorter routes at the end.
const SHORTENING_PASSES: u64 = 3;

/// The lightpaths that every best plan has, with their requests.
pub struct Given {
    lightpaths: Vec<(Request, Bundle)>,
}

impl Given {
    /// `None` unless each request takes one hop, packing leaves no choice, and all wavelengths are alike.
    pub fn of(instance: &Instance) -> Option<Self> {
        let (problem, reach, capacity) = (instance.problem, instance.equipment.modes.first()?.longest, instance.unit.1);
        let is_plain =
            |it: &super::instance::Service| it.trip.max_hops == 1 && !it.trip.is_pinned && !it.is_protected();
        if !instance.services.iter().all(is_plain)
            || instance.hopeless > 0
            || problem.base().is_some()
            || instance.has_unlike_wavelengths
        {
            return None;
        }
        let mut lightpaths = Vec::new();
        for services in &instance.pairs {
            let (trip, bundles) = (instance.services[services[0]].trip, bundle::pack(problem, services));
            let volume: u64 = bundles.iter().map(|bundle| bundle.load).sum();
            let has_large =
                |bundle: &Bundle| bundle.parts.iter().any(|&(demand, _)| 2 * problem[demand].rate.bps() > capacity);
            if bundles.len() as u64 > volume.div_ceil(capacity) && !bundles.iter().all(has_large) {
                return None;
            }
            let request = || Request { from: trip.from, to: trip.to, longest: trip.longest.min(reach) };
            lightpaths.extend(bundles.into_iter().map(|bundle| (request(), bundle)));
        }
        // Long routes are the hardest to fit.
        lightpaths.sort_by_key(|(request, _)| Reverse(instance.map.towards(request.to)[request.from].fewest_links));
        (1..DARK.into()).contains(&lightpaths.len()).then_some(Self { lightpaths })
    }
}

#[derive(Clone, Default)]
pub struct Assignment {
    /// Per lightpath, its route and wavelength; an empty route if it is dark.
    lit: Vec<(Route, usize)>,
    wavelengths: usize,
}

#[derive(Clone)]
pub struct Rwa<'a> {
    instance: &'a Instance<'a>,
    given: &'a Given,
    grid: Grid<'a>,
    lit: Vec<(Route, usize)>,
    dark: Vec<Holder>,
    eviction_costs: Vec<i16>,
    travelled: u128,
    steps: u64,
    is_polishing: bool,
    pathfinder: Pathfinder,
}

impl<'a> Rwa<'a> {
    /// First fit on short routes, with a new wavelength only where none is free.
    pub fn construct(instance: &'a Instance<'a>, given: &'a Given) -> Self {
        let (count, rng) = (given.lightpaths.len(), &mut instance.monitor.rng());
        let mut rwa = Self {
            instance,
            given,
            grid: Grid::new(&instance.map),
            lit: vec![(Route::new(), 0); count],
            dark: Vec::new(),
            eviction_costs: vec![FIRST_EVICTION; count],
            travelled: 0,
            steps: 0,
            is_polishing: false,
            pathfinder: Pathfinder::default(),
        };
        for (index, (request, _)) in (0..).zip(&given.lightpaths) {
            let links = instance.map.towards(request.to)[request.from].fewest_links as i16;
            let (is_late, wavelengths) = (instance.monitor.expired(), rwa.grid.wavelengths);
            match (!is_late).then(|| rwa.grid.cheapest(request, 1, links + 3, rng)).flatten() {
                Some(found) => rwa.light(index, found),
                None if !is_late && wavelengths < instance.map.arcs.wavelengths(0) as usize => {
                    rwa.grid.resize(wavelengths + 1);
                    rwa.light(index, (instance.map.shortest(request.from, request.to), wavelengths));
                }
                None => rwa.dark.push(index),
            }
        }
        rwa
    }

    fn travel(&self, index: usize) -> u128 {
        u128::from(self.instance.map.length(&self.lit[index].0)) * u128::from(self.given.lightpaths[index].1.requests())
    }

    /// Evicts whatever is in the way.
    fn light(&mut self, index: Holder, (route, wavelength): (Route, usize)) {
        for &arc in &route {
            let holder = self.grid.holder(arc, wavelength);
            if holder != DARK {
                self.darken(holder);
                self.dark.push(holder);
                let cost = &mut self.eviction_costs[usize::from(holder)];
                *cost = (*cost + REPEATED_EVICTION).min(DEAREST_EVICTION);
            }
        }
        self.grid.mark(&route, wavelength, index, self.eviction_costs[usize::from(index)]);
        self.lit[usize::from(index)] = (route, wavelength);
        self.travelled += self.travel(index.into());
    }

    fn darken(&mut self, index: Holder) -> (Route, usize) {
        self.travelled -= self.travel(index.into());
        let (route, wavelength) = std::mem::take(&mut self.lit[usize::from(index)]);
        self.grid.mark(&route, wavelength, DARK, 0);
        (route, wavelength)
    }

    fn on(&self, wavelength: usize) -> Vec<Holder> {
        (0..)
            .zip(&self.lit)
            .filter(|(_, (route, own))| *own == wavelength && !route.is_empty())
            .map(|(index, _)| index)
            .collect()
    }

    /// Darkens the least used wavelength, and moves the highest one to its place.
    fn drop_wavelength(&mut self) {
        let mut usage = vec![0; self.grid.wavelengths];
        self.lit.iter().for_each(|(route, wavelength)| usage[*wavelength] += route.len());
        let (Some(dropped), highest) = ((0..usage.len()).min_by_key(|&wavelength| usage[wavelength]), usage.len() - 1)
        else {
            return;
        };
        self.dark = self.on(dropped);
        self.on(dropped).into_iter().for_each(|index| _ = self.darken(index));
        for index in self.on(highest) {
            let (route, _) = self.darken(index);
            self.light(index, (route, dropped));
        }
        self.grid.resize(highest);
    }

    fn forget(&mut self) {
        for ((index, cost), (route, wavelength)) in (0..).zip(&mut self.eviction_costs).zip(&self.lit) {
            *cost -= (*cost - FIRST_EVICTION + 3) / 4;
            self.grid.mark(route, *wavelength, index, *cost);
        }
    }

    fn insert_any(&mut self, rng: &mut Rng) {
        let index = self.dark.swap_remove(below(self.dark.len(), rng));
        let request = &self.given.lightpaths[usize::from(index)].0;
        let found = self.grid.cheapest(request, LINK, BARRED, rng);
        let shortest = || (self.instance.map.shortest(request.from, request.to), below(self.grid.wavelengths, rng));
        self.light(index, found.unwrap_or_else(shortest));
    }

    /// Moves a lightpath to its shortest free route. One that is dark is lit if there is any.
    fn shorten(&mut self, index: Holder) {
        let (map, request) = (&self.instance.map, &self.given.lightpaths[usize::from(index)].0);
        let mut query = Query::new(request.from, request.to, request.longest, Measure::Distance);
        let mut best = self.darken(index);
        query.to_beat = if best.0.is_empty() { query.to_beat } else { map.length(&best.0) };
        for first in (0..self.grid.wavelengths).step_by(64) {
            let wavelengths = first..self.grid.wavelengths.min(first + 64);
            let free = |arc| {
                wavelengths.clone().rev().fold(0, |bits, it| bits << 1 | u64::from(self.grid.holder(arc, it) == DARK))
            };
            if let Some((route, length, free)) =
                self.pathfinder.cheapest_of_any(map, &query, |_, exit| (free(exit.arc), 0))
            {
                (query.to_beat, best) = (length, (route, first + free.trailing_zeros() as usize));
            }
        }
        if !best.0.is_empty() {
            self.dark.retain(|&other| other != index);
            self.light(index, best);
        }
    }
}

impl Search for Rwa<'_> {
    type Solution = Assignment;
    type Move = ();

    fn cool(&mut self, round: usize, _: f64) -> f64 {
        self.is_polishing = round == POLISH;
        0.0
    }

    fn step(&mut self, _: Acceptance, rng: &mut Rng) {
        self.steps += 1;
        if self.is_polishing {
            return self.shorten((self.steps % self.lit.len() as u64) as Holder);
        } else if self.steps.is_multiple_of(FORGET_EVERY * self.lit.len() as u64) {
            self.forget();
        }
        match self.dark.is_empty() {
            true if self.grid.wavelengths > 1 => self.drop_wavelength(),
            false if self.grid.wavelengths > 0 => self.insert_any(rng),
            _ => {}
        }
    }

    /// Threads search apart, and follow only one that works to a tighter limit.
    fn energy(&self) -> f64 {
        self.grid.wavelengths as f64
    }

    fn score(&self) -> Option<Score> {
        let ties = [self.instance.map.narrowed(self.travelled), 0, 0];
        Some(Score { unserved: self.dark.len() as u64, cost: Cost::whole(self.grid.wavelengths as u64), ties })
    }

    /// A complete state is undone by the very next step, so it must be saved at once.
    fn steps_per_save(&self) -> u64 {
        if self.dark.is_empty() && !self.is_polishing { 0 } else { self.lit.len() as u64 / 16 }
    }

    fn steps_to_polish(&self) -> u64 {
        SHORTENING_PASSES * self.lit.len() as u64
    }

    fn save(&self, into: &mut Assignment) {
        into.lit.clone_from(&self.lit);
        into.wavelengths = self.grid.wavelengths;
    }

    fn load(&mut self, from: &Assignment) {
        (0..self.lit.len() as Holder).for_each(|index| _ = self.darken(index));
        self.grid.resize(from.wavelengths);
        self.dark.clear();
        for (index, lit) in (0..).zip(&from.lit) {
            if lit.0.is_empty() { self.dark.push(index) } else { self.light(index, lit.clone()) }
        }
    }

    fn plan(&self, assignment: &Assignment) -> Plan {
        let (problem, map, mut plan) = (self.instance.problem, &self.instance.map, Plan::default());
        let mut usage = vec![0; map.arcs.count()];
        assignment.lit.iter().flat_map(|(route, _)| route).for_each(|arc| usage[arc.index()] += 1);
        let links = |route: &Route| route.iter().map(|&arc| map.link(arc)).collect::<Vec<_>>();
        for ((request, bundle), (route, wavelength)) in self.given.lightpaths.iter().zip(&assignment.lit) {
            if route.is_empty() {
                let shortest =
                    Path::along(request.from, &links(&map.shortest(request.from, request.to)), problem.network());
                let is_short = assignment.wavelengths == map.arcs.wavelengths(0) as usize;
                let blocked =
                    || blocked([&shortest].into_iter(), &map.arcs, |arc| usage[arc] >= assignment.wavelengths);
                bundle.leave_out(&if is_short { blocked() } else { crate::domain::Reason::Stopped }, &mut plan);
            } else {
                let lightpath = plan.add_lightpath(request.from, links(route), *wavelength as u32);
                bundle.ride(problem, request.from, &[lightpath], &mut plan);
            }
        }
        plan
    }
}
