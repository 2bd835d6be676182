//! Anneals where requests stop, with each node pair priced by its load alone.
//!
//! A move knows no lightpaths and no spectrum, so hundreds take as long as one step of ruin and recreate. A pair may be
//! overloaded at a penalty, which lets single moves fill and empty lightpaths by degrees. That works where traffic is thin;
//! dense traffic needs the larger steps.

use std::ops::Range;
use std::sync::Arc;

use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::designs::{Ride, Stops, sound_stops};
use super::ids::TrunkIx;
use super::instance::Instance;
use super::mixes::{Mix, MixPrices};
use super::random::{any_of, below, chance};
use super::sets::{Adjacency, Direction, SparseSet, any_node_in};
use super::state::State;
use crate::domain::{DemandIx, NodeIx};
use crate::solve::Rng;
use crate::solve::anneal::{Acceptance, geometric};

/// Traffic is thin if a node pair has less than this share of a typical lightpath on average.
const THIN: f64 = 0.6;
/// The moves that count as one step of the search.
const MOVES_PER_STEP: usize = 256;
/// At the start and at the end, in what a typical lightpath costs per bit: the penalty on overload, and a price on all
/// load, which keeps room free for later moves.
const FIRST_OVERLOAD: f64 = 2.6;
const LAST_OVERLOAD: f64 = 5.5;
const FIRST_LOAD: f64 = 0.09;
const LAST_LOAD: f64 = 0.05;
/// At the start and at the end, the share of a pair's price that goes by its load and not by its lightpaths.
const FIRST_FLUID: f64 = 0.13;
const LAST_FLUID: f64 = 0.04;
/// After so many moves per draw, the penalty of an overloaded pair grows, and that of the others decays.
const REWEIGH_MOVES: usize = 8;
const OVERLOAD_GAIN: f64 = 0.15;
const OVERLOAD_DECAY: f64 = 0.002;
/// A service is drawn by its requests, up to so many.
const MOST_DRAWS: u32 = 8;
/// The share of moves that may load a pair that has no load, and of those that then drop a stop.
const NEW_HOP: f64 = 0.33;
const NO_STOP: f64 = 0.125;
/// The share of moves that take all the requests of a ride.
const WHOLE_RIDE: f64 = 0.65;
/// A move that costs so many times the temperature is refused without a draw.
const HOPELESS: f64 = 12.0;

/// What the energy counts at some point of the annealing.
#[derive(Clone, Copy)]
struct Tariff {
    /// In millionths per bit per second.
    overload: f64,
    load: f64,
    /// A share of the price.
    fluid: f64,
}

impl Tariff {
    fn at(instance: &Instance, progress: f64) -> Self {
        Self {
            overload: instance.price_per_bit() * geometric(FIRST_OVERLOAD, LAST_OVERLOAD, progress),
            load: instance.price_per_bit() * geometric(FIRST_LOAD, LAST_LOAD, progress),
            fluid: geometric(FIRST_FLUID, LAST_FLUID, progress),
        }
    }
}

/// The load of a node pair.
#[derive(Clone)]
struct Trunk {
    mixes: Arc<[Mix]>,
    least_per_bit: f64,
    load: u64,
    /// The place of the cheapest mix that holds it.
    mix: usize,
    /// The factor on its penalty.
    weight: f64,
    energy: f64,
}

impl Trunk {
    fn mix_for(&self, load: u64) -> Option<usize> {
        let mut mix = self.mix;
        while self.mixes.get(mix)?.capacity < load {
            mix += 1;
        }
        while mix > 0 && self.mixes[mix - 1].capacity >= load {
            mix -= 1;
        }
        Some(mix)
    }

    /// It pays for a mix that holds a load or, if that is less, for the one before it and the penalty on the rest.
    fn energy_at(&self, load: u64, tariff: Tariff) -> f64 {
        match self.mix_for(load) {
            None => f64::INFINITY,
            Some(0) => 0.0,
            Some(mix) => {
                let (smaller, whole) = (self.mixes[mix - 1], 1.0 - tariff.fluid);
                let penalty = tariff.overload * self.weight * (load - smaller.capacity) as f64;
                (whole * smaller.price as f64 + penalty).min(whole * self.mixes[mix].price as f64)
                    + (tariff.load + tariff.fluid * self.least_per_bit) * load as f64
            }
        }
    }

    /// Whether it pays the penalty rather than for a mix that holds its load.
    fn is_overloaded(&self, tariff: Tariff) -> bool {
        self.energy < self.energy_at(self.load, Tariff { overload: f64::INFINITY, ..tariff })
    }

    fn price(&self) -> f64 {
        self.mixes[self.mix].price as f64
    }
}

/// Some requests of a service, and their stops.
type Rides = SmallVec<[(u32, Stops); 2]>;

/// Some requests of a ride drop a stop, add one, or change one.
struct Move {
    service: DemandIx,
    ride: usize,
    count: u32,
    /// The places of the one or two hops that they leave, and where they stop instead between the ends of those.
    old: Range<usize>,
    middle: Option<NodeIx>,
}

#[derive(Clone)]
pub struct Rerouter<'a> {
    instance: &'a Instance<'a>,
    rides: TiVec<DemandIx, Rides>,
    /// Each service, as often as it is to be drawn.
    draws: Vec<DemandIx>,
    prices: MixPrices,
    trunks: TiVec<TrunkIx, Trunk>,
    trunk_at: Vec<Option<TrunkIx>>,
    /// The node pairs with a load.
    joined: Adjacency,
    /// In millionths, and without penalties: the first price, the present one, and the least so far.
    first: f64,
    price: f64,
    least: f64,
    /// The rides of the least price, and the services whose rides have changed since.
    cheapest: TiVec<DemandIx, Rides>,
    changed: SparseSet<DemandIx>,
    tariff: Tariff,
    progress: f64,
    /// Since the tariff was last set.
    moves: usize,
}

impl<'a> Rerouter<'a> {
    /// `None` unless the plan is one that rerouting may improve: of one period, with several kinds of lightpath, and with thin
    /// traffic.
    pub fn of(state: &State<'a>) -> Option<Self> {
        let instance = state.instance;
        let volume: f64 = instance.services.iter().map(|it| it.volume() as f64).sum();
        let is_thin = volume < THIN * instance.pairs.len() as f64 * instance.unit.1 as f64;
        let may_gain = is_thin && instance.can_groom && !instance.is_counted() && instance.cohorts.is_none();
        may_gain.then(|| Self::new(instance, &Ride::all_of(state)?)).flatten()
    }

    /// `None` if a pair's load is too large to be priced.
    fn new(instance: &'a Instance<'a>, start: &[Ride]) -> Option<Self> {
        let (nodes, services) = (instance.map.node_count(), &instance.services);
        let draws =
            services.iter_enumerated().flat_map(|(index, it)| (0..it.count.min(MOST_DRAWS)).map(move |_| index));
        let mut it = Self {
            instance,
            rides: ti_vec![Rides::new(); services.len()],
            draws: draws.collect(),
            prices: MixPrices::default(),
            trunks: TiVec::new(),
            trunk_at: vec![None; nodes * nodes],
            joined: Adjacency::new(nodes, instance.duplex),
            first: 0.0,
            price: 0.0,
            least: f64::INFINITY,
            cheapest: ti_vec![Rides::new(); services.len()],
            changed: SparseSet::default(),
            tariff: Tariff::at(instance, 0.0),
            progress: 0.0,
            moves: 0,
        };
        for ride in start {
            it.carry(ride.service, ride.count.into(), &ride.stops);
        }
        it.trunks.iter().all(|trunk| trunk.energy.is_finite()).then_some(())?;
        it.keep_if_cheapest();
        it.first = it.least;
        Some(it)
    }

    /// How far the annealing has come, from 0 to 1.
    pub fn set_progress(&mut self, progress: f64) {
        self.progress = progress;
    }

    /// The temperature is in typical lightpaths.
    pub fn step(&mut self, acceptance: Acceptance, rng: &mut Rng) {
        if self.moves >= REWEIGH_MOVES * self.draws.len() {
            self.reweigh();
        }
        self.moves += MOVES_PER_STEP;
        let acceptance = Acceptance { temperature: acceptance.temperature * self.instance.unit.0 as f64 };
        (0..MOVES_PER_STEP).for_each(|_| _ = self.try_move(acceptance, rng));
    }

    /// The rides of the least price so far, if that is less than the first.
    pub fn cheaper(&self) -> Option<Vec<Ride>> {
        let of_service = |(service, rides): (DemandIx, &Rides)| {
            rides.clone().into_iter().map(move |(count, stops)| Ride { service, count, stops })
        };
        (self.least < self.first).then(|| self.cheapest.iter_enumerated().flat_map(of_service).collect())
    }

    fn try_move(&mut self, acceptance: Acceptance, rng: &mut Rng) -> Option<()> {
        let Move { service, ride, count, old, middle } = self.draw_move(rng)?;
        let (instance, stops) = (self.instance, &self.rides[service][ride].1);
        let (trip, [from, next, to]) =
            (&instance.services[service].trip, [old.start, old.start + 1, old.end].map(|it| stops[it]));
        let volume = (u64::from(count) * trip.rate) as i64;
        let added = self.added_by((from, middle, to), volume)
            + self.added_by((from, (next != to).then_some(next), to), -volume);
        if added > 0.0 && (added > HOPELESS * acceptance.temperature || added > acceptance.allowance(rng)) {
            return None;
        }
        let stops = self.rides[service][ride].1.clone();
        let moved: Stops = stops[..=old.start].iter().chain(&middle).chain(&stops[old.end..]).copied().collect();
        let moved = sound_stops(instance, trip, &moved)?;
        self.carry(service, -i64::from(count), &stops);
        self.carry(service, count.into(), &moved);
        self.keep_if_cheapest();
        Some(())
    }

    fn draw_move(&self, rng: &mut Rng) -> Option<Move> {
        let service = any_of(&self.draws, rng)?;
        let ride = below(self.rides[service].len(), rng);
        let (&(all, ref stops), trip) = (self.rides[service].get(ride)?, &self.instance.services[service].trip);
        let hops = stops.len() - 1;
        let replaced = if hops == 1 || hops < trip.max_hops && below(2, rng) == 0 { 1 } else { 2 };
        let first = below(hops + 1 - replaced, rng);
        let middle = self.draw_middle((stops[first], stops[first + replaced]), rng)?;
        if middle.map_or(replaced == 1, |it| stops.contains(&it) || !self.instance.grooms_at(it)) {
            return None;
        }
        let count = if chance(WHOLE_RIDE, rng) { all } else { 1 + below(all as usize, rng) as u32 };
        Some(Move { service, ride, count, old: first..first + replaced, middle })
    }

    /// A node to stop at between two others, or none. Mostly, the hops by it have a load already.
    fn draw_middle(&self, (from, to): (NodeIx, NodeIx), rng: &mut Rng) -> Option<Option<NodeIx>> {
        if !chance(NEW_HOP, rng) {
            let middles = self.joined.between(from, to);
            let count = middles.clone().map(u64::count_ones).sum::<u32>() as usize;
            let is_direct = self.joined.has(from, to) && below(count + 1, rng) == 0;
            return if is_direct { Some(None) } else { any_node_in(middles, rng).map(Some) };
        } else if chance(NO_STOP, rng) {
            return Some(None);
        }
        let direction = Direction::random(rng);
        let (end, other) = direction.ends(from, to);
        any_node_in(self.joined.row(end, direction), rng).map(|middle| (middle != other).then_some(middle))
    }

    fn trunk(&mut self, from: NodeIx, to: NodeIx) -> &mut Trunk {
        let index = *self.trunk_at[self.instance.place(from, to)].get_or_insert_with(|| {
            let mixes = self.prices.between(self.instance, (from, to));
            let least_per_bit = Mix::least_price_per_bit(&mixes[1..]);
            self.trunks.push_and_get_key(Trunk { mixes, least_per_bit, load: 0, mix: 0, weight: 1.0, energy: 0.0 })
        });
        &mut self.trunks[index]
    }

    /// What more load between two nodes, by way of a middle one or not, adds to the energy.
    fn added_by(&mut self, (from, middle, to): (NodeIx, Option<NodeIx>, NodeIx), volume: i64) -> f64 {
        let (tariff, transit) = (self.tariff, volume as f64 * self.instance.equipment.transit_per_bit());
        let mut on_hop = |from, to| {
            let trunk = self.trunk(from, to);
            trunk.energy_at(trunk.load.wrapping_add_signed(volume), tariff) - trunk.energy
        };
        match middle {
            Some(middle) => on_hop(from, middle) + transit + on_hop(middle, to),
            None => on_hop(from, to),
        }
    }

    /// Puts requests on some stops, or with a negative count takes them off.
    fn carry(&mut self, index: DemandIx, count: i64, stops: &Stops) {
        let (volume, tariff) = (count * self.instance.services[index].trip.rate as i64, self.tariff);
        for hop in stops.windows(2) {
            let trunk = self.trunk(hop[0], hop[1]);
            let (before, load) = (trunk.price(), trunk.load.wrapping_add_signed(volume));
            (trunk.load, trunk.mix) = (load, trunk.mix_for(load).unwrap_or(trunk.mix));
            trunk.energy = trunk.energy_at(load, tariff);
            self.price += trunk.price() - before;
            self.joined.set(hop[0], hop[1], load > 0);
        }
        self.price += volume as f64 * (stops.len() - 2) as f64 * self.instance.equipment.transit_per_bit();
        let rides = &mut self.rides[index];
        match rides.iter().position(|(_, other)| other == stops) {
            Some(place) if i64::from(rides[place].0) + count == 0 => _ = rides.swap_remove(place),
            Some(place) => rides[place].0 = (i64::from(rides[place].0) + count) as u32,
            None => rides.push((count as u32, stops.clone())),
        }
        self.changed.insert(index);
    }

    fn keep_if_cheapest(&mut self) {
        // A gain of less than a millionth is the drift of the sums.
        if self.price < self.least - 1.0 {
            self.least = self.price;
            self.changed.members().iter().for_each(|&index| self.cheapest[index].clone_from(&self.rides[index]));
            self.changed.clear();
        }
    }

    fn reweigh(&mut self) {
        let tariff = Tariff::at(self.instance, self.progress);
        for trunk in &mut self.trunks {
            trunk.weight = match trunk.is_overloaded(self.tariff) {
                true => trunk.weight + OVERLOAD_GAIN,
                false => (trunk.weight * (1.0 - OVERLOAD_DECAY)).max(1.0),
            };
            trunk.energy = trunk.energy_at(trunk.load, tariff);
        }
        (self.tariff, self.moves) = (tariff, 0);
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::domain::Model;
    use crate::solve::grooming::designs::Design;
    use crate::solve::grooming::recreate::Recreator;
    use crate::solve::grooming::starts;
    use crate::testing::{any_problem, any_route_rules, monitor, problem, seeded};

    fn annealed<'a>(instance: &'a Instance<'a>, start: &[Ride], steps: u32) -> Rerouter<'a> {
        let (mut rerouter, rng) = (Rerouter::new(instance, start).unwrap(), &mut instance.monitor.rng());
        for step in 0..steps {
            let progress = f64::from(step) / f64::from(steps);
            rerouter.set_progress(progress);
            rerouter.step(Acceptance { temperature: geometric(0.1, 0.02, progress) }, rng);
        }
        rerouter
    }

    #[test]
    fn thin_traffic_is_gathered_onto_a_tree_at_the_price_that_was_reckoned() {
        let rows = "source,target,rate\nA,B,10\nA,C,10\nA,D,10\nB,C,10\nB,D,10\nC,D,10";
        let rules = "model=equipment duplex=true max_hops=2 transit_price=0.01 transponders=S:10/a:100:4,M:20/b:400:7";
        let (problem, monitor) = (problem("A-B B-C C-D D-A", rows, rules), monitor(1, 1));
        let instance = Instance::new(&problem, &monitor);
        let rerouter = annealed(&instance, &Design::Direct.rides(&instance), 200);
        let built =
            starts::of_rides(&instance, rerouter.cheaper().unwrap(), &mut Recreator::default(), &mut monitor.rng());
        assert_eq!((built.topology.open.len(), built.cost().to_string()), (3, "60.3".into()));
        assert_eq!(rerouter.least.round() as u64, built.cost().millionths());
    }

    proptest! {
        #![proptest_config(seeded(100))]
        #[test]
        fn every_request_keeps_a_ride_within_its_rules(problem in any_route_rules(any_problem(Model::Equipment))) {
            let monitor = monitor(1, 1);
            let instance = Instance::new(&problem, &monitor);
            let start = Design::Direct.rides(&instance);
            for (service, rides) in annealed(&instance, &start, 20).rides.iter_enumerated() {
                let given: u32 = start.iter().filter(|ride| ride.service == service).map(|ride| ride.count).sum();
                prop_assert_eq!(rides.iter().map(|ride| ride.0).sum::<u32>(), given);
                for (_, stops) in rides {
                    let inner = &stops[1..stops.len() - 1];
                    prop_assert!(inner.iter().all(|&node| instance.grooms_at(node)));
                    prop_assert_eq!(sound_stops(&instance, &instance.services[service].trip, inner), Some(stops.clone()));
                }
            }
        }
    }
}
