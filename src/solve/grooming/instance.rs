//! What never changes during a search, and is shared by its threads.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::ops::Range;

use typed_index_collections::TiVec;

use super::base::Base;
use super::cohorts::Cohorts;
use super::equipment::{Equipment, Price};
use super::ids::{PairIx, SplitIx};
use super::map::{Distance, Map, Route, UNLIMITED, within};
use super::periods::Periods;
use super::sets::ones;
use crate::domain::{Continuity, Cost, Demand, DemandIx, Model, NodeIx, Problem, Protection, Reason};
use crate::routing::{Hops, Metric, Router};
use crate::solve::Monitor;

/// What a plan's cost counts.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Objective {
    Ports,
    Wavelengths,
    /// That of what must be bought.
    Price,
}

impl Objective {
    pub fn of(problem: &Problem) -> Self {
        match problem.rules().model {
            Model::Ports => Self::Ports,
            Model::Wavelengths => Self::Wavelengths,
            Model::Equipment => Self::Price,
            model @ (Model::Layers | Model::Scheduled) => unreachable!("the {model} model has a search of its own"),
        }
    }
}

/// A plan without a search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Baseline {
    /// One hop for every request.
    Direct,
    /// Lightpaths of one link.
    Opaque,
}

/// What one chain of a request must keep to.
#[derive(Debug, Clone, Copy)]
pub struct Trip {
    pub from: NodeIx,
    pub to: NodeIx,
    /// Bits per second.
    pub rate: u64,
    pub max_hops: usize,
    pub longest: Distance,
    /// Whether it must keep to the nodes of its service's known chain.
    pub is_pinned: bool,
    /// For a shared backup, the bits per second that are looking for one; otherwise 0.
    pub shared: u64,
    pub life: Periods,
}

impl Trip {
    pub fn is_shared(&self) -> bool {
        self.shared > 0
    }

    pub fn is_limited(&self) -> bool {
        self.longest < UNLIMITED
    }
}

/// A way for requests of a cohort to move: on the way into a period they pass from one service to another.
pub struct Split {
    pub whole: DemandIx,
    pub period: usize,
    /// The services of their life before that period, and from it on.
    pub parts: [DemandIx; 2],
}

/// A demand as the search sees it, under the demand's own index, or a part of a [`Split`].
#[derive(Clone)]
pub struct Service {
    pub demand: DemandIx,
    /// That of its working chain.
    pub trip: Trip,
    pub pair: PairIx,
    /// The requests that the search may serve: for a demand without a way, only those that the base carries.
    pub count: u32,
    pub protection: Protection,
    /// The longest backup.
    longest_backup: Distance,
    /// The routes of a working chain and a backup that keep every rule. None are needed where the shortest route will do.
    pub known_chains: [Vec<Route>; 2],
    /// Why no request can be added.
    pub hopeless: Option<Reason>,
    /// About the capacity that a request needs, in bits per second summed over its hops.
    pub need: f64,
    /// Its places among the splits.
    pub splits: Range<usize>,
}

impl Service {
    pub fn is_protected(&self) -> bool {
        self.protection != Protection::None
    }

    pub fn shares(&self) -> bool {
        self.protection == Protection::Shared
    }

    /// That of the backups of so many requests.
    pub fn backup_trip(&self, requests: u32) -> Trip {
        let shared = if self.shares() { self.trip.rate * u64::from(requests.max(1)) } else { 0 };
        Trip { longest: self.longest_backup, is_pinned: false, shared, ..self.trip }
    }

    /// Whether it matters which links its lightpaths take.
    pub fn minds_route(&self) -> bool {
        self.trip.is_pinned || self.is_protected() || self.trip.is_limited()
    }

    pub fn volume(&self) -> u64 {
        self.trip.rate * u64::from(self.count)
    }
}

pub struct Instance<'a> {
    pub problem: &'a Problem,
    /// Where several periods are planned together, what the problem's demands stand for.
    pub cohorts: Option<&'a Cohorts<'a>>,
    pub splits: TiVec<SplitIx, Split>,
    /// Whether any requests leave or move, and so free their room for later ones.
    pub has_departures: bool,
    pub last_period: Periods,
    pub monitor: &'a Monitor,
    pub objective: Objective,
    pub map: Map,
    pub equipment: Equipment,
    pub duplex: bool,
    pub has_backups: bool,
    /// Whether any two requests could share a lightpath that is not both their own.
    pub can_groom: bool,
    /// Whether it can matter which wavelengths a plan uses, and not only how many.
    pub has_unlike_wavelengths: bool,
    /// Whether a chain must keep one wavelength.
    pub strict: bool,
    /// The grooming nodes, as a bit set.
    pub grooms: Vec<u64>,
    pub services: TiVec<DemandIx, Service>,
    /// The services of each node pair that has any, largest rate first.
    pub pairs: TiVec<PairIx, Vec<DemandIx>>,
    pub base: Base,
    /// The requests for which there is no way.
    pub hopeless: u64,
    /// The rates for which the search keeps track of room, from the smallest that any request has.
    pub sizes: Vec<u64>,
    /// The price and the capacity of a typical lightpath, in which the search weighs all else.
    pub unit: (Price, u64),
    /// What a typical price counts, by the weight of its period.
    pub weight: f64,
    pair_at: Vec<Option<PairIx>>,
}

/// Each size of request makes the search for room quicker, and each change of load slower.
pub const MOST_SIZES: usize = 4;
/// A typical price counts by the weight of the last period, in which most is owned, unless that is below this.
const LEAST_WEIGHT: f64 = 0.3;

/// The demands' rates or, of many, some that are evenly spread among them.
fn sizes(problem: &Problem) -> Vec<u64> {
    let rates = Vec::from_iter(problem.demands().iter().map(|demand| demand.rate.bps()).collect::<BTreeSet<_>>());
    let count = rates.len().min(MOST_SIZES);
    (0..count).map(|size| rates[size * rates.len() / count]).collect()
}

impl<'a> Instance<'a> {
    pub fn new(problem: &'a Problem, monitor: &'a Monitor) -> Self {
        Self::for_baseline(problem, None, monitor)
    }

    /// With a baseline, the known chains are of its kind.
    pub fn for_baseline(problem: &'a Problem, baseline: Option<Baseline>, monitor: &'a Monitor) -> Self {
        Self::build(problem, None, baseline, monitor)
    }

    pub fn of_cohorts(cohorts: &'a Cohorts, monitor: &'a Monitor) -> Self {
        Self::build(&cohorts.problem, Some(cohorts), None, monitor)
    }

    fn build(
        problem: &'a Problem,
        cohorts: Option<&'a Cohorts>,
        baseline: Option<Baseline>,
        monitor: &'a Monitor,
    ) -> Self {
        let (rules, equipment) = (problem.rules(), Equipment::of(problem));
        let map = Map::new(problem, |link| equipment.crosses(link));
        let mut grooms = vec![0; map.node_count().div_ceil(64)];
        map.nodes()
            .for_each(|node| grooms[node.index() / 64] |= u64::from(problem.grooms_at(node)) << (node.index() % 64));
        let on_one_link =
            |mode| equipment.ends_price(mode) + equipment.slot_price * u64::from(equipment.modes[mode].slots);
        let units = equipment.modes.iter_enumerated().map(|(mode, it)| (on_one_link(mode), it.capacity));
        let unit = units
            .min_by_key(|&(price, capacity)| (capacity == 0, price == 0, price, Reverse(capacity)))
            .unwrap_or_default();
        let periods = cohorts.map_or(1, |cohorts| cohorts.weights.len());
        let weight = cohorts.and_then(|cohorts| cohorts.weights.last()).map_or(1.0, |last| last.max(LEAST_WEIGHT));
        let unit = ((unit.0 as f64 * weight) as Price, unit.1);
        let mut instance = Self {
            problem,
            cohorts,
            splits: TiVec::new(),
            has_departures: false,
            last_period: Periods::of(periods - 1..periods),
            weight,
            monitor,
            objective: Objective::of(problem),
            duplex: rules.duplex,
            can_groom: false,
            has_unlike_wavelengths: false,
            has_backups: problem.demands().iter().any(|demand| demand.is_protected()),
            strict: rules.continuity == Continuity::Request,
            grooms,
            services: TiVec::new(),
            pairs: TiVec::new(),
            base: Base::default(),
            hopeless: 0,
            sizes: sizes(problem),
            unit: (if unit.0 > 0 { unit.0 } else { Cost::whole(1).millionths() }, unit.1.max(1)),
            pair_at: vec![None; map.node_count().pow(2)],
            map,
            equipment,
        };
        let router = Router::new(problem, Metric::Kilometres);
        for (index, demand) in problem.demand_indices().zip(problem.demands()) {
            instance.admit(index, demand, baseline, &router);
        }
        cohorts.into_iter().for_each(|cohorts| instance.add_splits(cohorts));
        for services in &mut instance.pairs {
            services.sort_by_key(|&service| Reverse(instance.services[service].trip.rate));
        }
        if let Some(base) = problem.base() {
            instance.base = Base::of(&instance, base);
        }
        if let Some(cohorts) = cohorts.filter(|_| instance.objective == Objective::Ports) {
            instance.base.owned = instance.equipment.ports_as_items(cohorts.installed_ports);
        }
        let (arcs, largest) = (&instance.map.arcs, instance.equipment.modes.iter().map(|mode| mode.capacity).max());
        let is_unlike = |arc| arcs.reserved(arc).next().is_some() || arcs.wavelengths(arc) != arcs.wavelengths(0);
        instance.has_unlike_wavelengths = !instance.base.lightpaths.is_empty() || (0..arcs.count()).any(is_unlike);
        let can_share = |trip: Trip| trip.max_hops > 1 && Some(trip.rate + instance.sizes[0]) <= largest;
        instance.can_groom = instance.services.iter().any(|service| can_share(service.trip));
        instance
    }

    fn admit(&mut self, index: DemandIx, demand: &Demand, baseline: Option<Baseline>, router: &Router) {
        let is_late = self.monitor.expired();
        let trip = Trip {
            from: demand.source,
            to: demand.target,
            rate: demand.rate.bps(),
            max_hops: demand.max_hops.map_or(usize::MAX, |limit| limit as usize).min(self.map.node_count() - 1),
            longest: if is_late { 0 } else { within(router.longest_chain(demand)) },
            is_pinned: demand.route.is_some() || baseline == Some(Baseline::Opaque),
            shared: 0,
            life: Periods::of(self.cohorts.map_or(0..1, |cohorts| cohorts.all[index].life.clone())),
        };
        let goes_direct = || {
            let layout = |mode| self.equipment.line(&self.map, mode, trip.from, trip.to);
            let able = self.equipment.modes.keys().filter(|&mode| self.equipment.modes[mode].capacity >= trip.rate);
            !trip.is_pinned && able.filter_map(layout).any(|line| line.distance <= trip.longest)
        };
        let alone = |working| [working, Hops::new()];
        let chains = match baseline {
            _ if is_late => Err(Reason::Stopped),
            Some(Baseline::Direct) => router.direct_chain(demand).map(alone),
            Some(Baseline::Opaque) => router.opaque_chain(demand).map(alone),
            None if demand.is_protected() => router.disjoint_chains(demand),
            None if goes_direct() => Ok(Default::default()),
            None => router.chain(demand).map(alone),
        };
        let (chains, hopeless) =
            chains.map_or_else(|reason| (Default::default(), Some(reason)), |chains| (chains, None));
        let place = self.place(trip.from, trip.to);
        let pair = *self.pair_at[place].get_or_insert_with(|| self.pairs.push_and_get_key(Vec::new()));
        self.pairs[pair].push(index);
        self.hopeless += hopeless.as_ref().map_or(0, |_| self.problem.unplaced(index).into());
        self.services.push(Service {
            demand: index,
            splits: 0..0,
            trip,
            pair,
            count: demand.count - if hopeless.is_some() { self.problem.unplaced(index) } else { 0 },
            protection: demand.protection,
            longest_backup: within(demand.longest()),
            need: trip.rate as f64 * chains.iter().map(Vec::len).sum::<usize>().max(1) as f64,
            known_chains: chains.map(|hops| hops.iter().map(|path| self.map.route_of(path)).collect()),
            hopeless,
        });
    }

    /// Lets each cohort move once, on the way into any period of its life that allows moves.
    fn add_splits(&mut self, cohorts: &Cohorts) {
        for (whole, life) in cohorts.all.iter_enumerated().map(|(index, cohort)| (index, &cohort.life)) {
            let (first, is_free) = (self.splits.len(), self.services[whole].hopeless.is_none());
            for period in life.clone().skip(1).filter(|&period| is_free && cohorts.spare_moves[period] > 0) {
                let parts = [life.start..period, period..life.end].map(|life| {
                    let mut part = Service { count: 0, ..self.services[whole].clone() };
                    part.trip.life = Periods::of(life);
                    self.pairs[part.pair].push(self.services.next_key());
                    self.services.push_and_get_key(part)
                });
                self.splits.push(Split { whole, period, parts });
            }
            self.services[whole].splits = first..self.splits.len();
        }
        self.has_departures = self.services.iter().any(|service| !service.trip.life.covers(self.last_period));
    }

    /// A node pair's place in a square matrix; under `duplex` its two directions are one.
    pub fn place(&self, from: NodeIx, to: NodeIx) -> usize {
        let (from, to) = if self.duplex && from > to { (to, from) } else { (from, to) };
        from.index() * self.map.node_count() + to.index()
    }

    pub fn pair(&self, from: NodeIx, to: NodeIx) -> Option<PairIx> {
        self.pair_at[self.place(from, to)]
    }

    /// The least that room between two nodes costs, in millionths per bit per second. Dearer room than a
    /// typical lightpath's would hardly be ridden, and so is worth no more.
    pub fn room_value(&self, from: NodeIx, to: NodeIx) -> f64 {
        let own = self.equipment.modes.iter_enumerated().filter_map(|(mode, it)| {
            let line = self.equipment.line(&self.map, mode, from, to)?;
            Some(
                (self.equipment.ends_price(mode) + self.equipment.line_price(mode, line)) as f64
                    / it.capacity.max(1) as f64,
            )
        });
        own.map(|value| value * self.weight).fold(self.price_per_bit(), f64::min)
    }

    pub fn grooms_at(&self, node: NodeIx) -> bool {
        self.problem.grooms_at(node)
    }

    pub fn grooming_nodes(&self) -> impl Iterator<Item = NodeIx> {
        ones(self.grooms.iter().copied()).map(NodeIx::new)
    }

    /// Whether the price that the search lowers is a count of like lightpaths.
    pub fn is_counted(&self) -> bool {
        self.equipment.is_uniform() && (self.objective != Objective::Price || self.problem.base().is_none())
    }

    /// What a trip pays for a change of lightpath, in millionths per bit per second.
    pub fn transit_per_bit(&self, trip: &Trip) -> f64 {
        let weight = self.cohorts.map_or(1.0, |cohorts| trip.life.iter().map(|period| cohorts.weights[period]).sum());
        if trip.is_shared() { 0.0 } else { weight * self.equipment.transit_per_bit() }
    }

    /// That of a typical lightpath, in millionths per bit per second.
    pub fn price_per_bit(&self) -> f64 {
        self.unit.0 as f64 / self.unit.1 as f64
    }
}
