//! The first plans: a greedy one, and those of the most promising designs.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::designs::{Design, Loads, Ride, Stops};
use super::ids::PairIx;
use super::instance::{Instance, Objective};
use super::map::Route;
use super::mixes::MixPrices;
use super::modes::{self, best_layout};
use super::recreate::{Policy, Recreator};
use super::serve::{Order, Server};
use super::state::{Chain, Chains, Mark, State};
use crate::domain::{DemandIx, NodeIx, Plan};
use crate::solve::{Rng, Status};

/// The designs with one hub that are built, and as many others; and how much dearer than the best plan so far they may look.
const DESIGNS_BUILT: usize = 2;
const DEAREST_DESIGN: f64 = 1.35;
/// Failed purchases for a service before it is left unplaced. Routes are drawn at random, so one failure proves little.
const TRIES: u32 = 4;
const FIRST_PLAN: Policy = Policy { evictions: 4, ..Policy::UNLIMITED };

/// Hands over each first plan as it is made.
pub fn build<'a>(instance: &'a Instance<'a>, rng: &mut Rng, mut take: impl FnMut(&State<'a>)) {
    let mut recreator = Recreator::default();
    if let Some(plan) = instance.cohorts.and_then(|cohorts| cohorts.start.as_ref()) {
        return take(&of_plan(instance, plan, &mut recreator.server, rng));
    }
    let mut state = on_base(instance);
    if instance.objective != Objective::Wavelengths && instance.equipment.modes.len() == 1 {
        largest_pairs_first(&mut state, &mut recreator.server, rng);
    }
    greedy(&mut state, &mut recreator.server, rng);
    refit_all(&mut state, &mut recreator, rng);
    take(&state);
    if instance.objective == Objective::Wavelengths {
        return;
    }
    // Estimates are at full prices, whatever is owned.
    let owned = if instance.objective == Objective::Price { state.bill.hardware - state.bill.to_buy } else { 0 };
    let to_beat = if state.is_complete() {
        state.bill.price(instance) as f64 + state.transit_price() as f64 + owned as f64
    } else {
        f64::INFINITY
    };
    let designs = Design::all(instance).into_iter().take_while(|_| !instance.monitor.expired());
    let mut prices = MixPrices::default();
    let mut ranked: Vec<_> = designs.map(|design| (design.estimate(instance, &mut prices), design)).collect();
    ranked.retain(|&((_, price), _)| price > 0 && price as f64 <= DEAREST_DESIGN * to_beat);
    ranked.sort_by_key(|&(estimate, _)| estimate);
    ranked.dedup_by_key(|&mut (estimate, _)| estimate);
    let best_of =
        |has_one_hub| ranked.iter().filter(move |(_, design)| design.has_one_hub() == has_one_hub).take(DESIGNS_BUILT);
    let mut chosen: Vec<_> = best_of(true).chain(best_of(false)).collect();
    chosen.sort_by_key(|(estimate, _)| estimate);
    for (_, design) in chosen.into_iter().take_while(|_| !instance.monitor.expired()) {
        take(&of_rides(instance, design.rides(instance), &mut recreator, rng));
    }
}

/// Serves each request on its known chain, and buys the cheapest mix for each node pair.
pub fn on_known_chains<'a>(instance: &'a Instance<'a>, rng: &mut Rng) -> State<'a> {
    let (mut state, mut recreator, mut loads) = (State::new(instance), Recreator::default(), Loads::default());
    for service in &instance.services {
        let ends = service.known_chains[0].iter().scan(service.trip.from, |at, route| {
            *at = instance.map.walk(*at, route).last()?;
            Some(*at)
        });
        loads.add(instance, &[service.trip.from].into_iter().chain(ends).collect::<Stops>(), service.volume() as i64);
    }
    let expected = |state: &State, from, to| load_to_come(state, &loads, (from, to));
    let mut services: Vec<DemandIx> = instance.services.keys().collect();
    // Long routes are the hardest to fit.
    services.sort_by_key(|&index| {
        Reverse((
            instance.services[index].trip.rate,
            instance.services[index].known_chains[0].iter().map(Route::len).sum::<usize>(),
        ))
    });
    for (done, index) in services.into_iter().enumerate().take_while(|_| !instance.monitor.expired()) {
        let routes = [&instance.services[index].known_chains[0][..], &[]];
        while state.traffic.unplaced[index] > 0
            && recreator.server.follow(&mut state, (index, routes), expected, FIRST_PLAN, rng)
        {
            state.commit();
        }
        instance.monitor.report(|| Status {
            done: Some(done as f64 / instance.services.len() as f64),
            ..Status::new("placing", 0)
        });
    }
    refit_all(&mut state, &mut recreator, rng);
    state
}

/// The load that is meant for a node pair, beyond what its lightpaths hold.
fn load_to_come(state: &State, loads: &Loads, (from, to): (NodeIx, NodeIx)) -> u64 {
    let held: u64 = state.topology.between(from, to).iter().map(|&lit| state[lit].load + state[lit].room).sum();
    (loads.between(state.instance, (from, to)) as u64).saturating_sub(held)
}

fn refit_all(state: &mut State, recreator: &mut Recreator, rng: &mut Rng) {
    state.commit();
    for index in state.topology.open.members().to_vec() {
        modes::refit(state, index, 0.0);
        if !recreator.server.assigner.assign_touched(state, 0, rng) {
            state.roll_back(Mark::LAST_COMMIT);
        }
        state.commit();
    }
}

/// With the live requests where they are.
fn on_base<'a>(instance: &'a Instance<'a>) -> State<'a> {
    let mut state = State::new(instance);
    for service in instance.services.keys() {
        instance
            .base
            .chains(service)
            .iter()
            .flat_map(|(chains, _)| chains.all())
            .for_each(|&hop| _ = state.reopen(hop));
        Server::return_to_base(&mut state, service);
    }
    state.commit();
    state
}

/// As much of a plan as fits beside the base, and the rest as it can go.
fn of_plan<'a>(instance: &'a Instance<'a>, plan: &Plan, server: &mut Server, rng: &mut Rng) -> State<'a> {
    let (mut state, mut places) = (on_base(instance), HashMap::new());
    for pipe in &plan.pipes {
        let (layout, to) =
            (instance.equipment.layout_of(instance.problem, &instance.map, pipe), pipe.to(instance.problem.network()));
        layout.segments.iter().for_each(|segment| state.spectrum.provide(segment.slot));
        let installed =
            instance.base.between(instance.place(pipe.from, to)).iter().find(|&&index| state[index].layout == layout);
        if let Some(&index) = installed {
            places.extend(state.reopen(index).then_some((pipe.id, index)));
        } else if layout.parts().all(|(arcs, slot)| state.spectrum.is_free(arcs, slot, state.width(&layout))) {
            let index = state.open(pipe.from, to, layout);
            state.assign(index);
            places.insert(pipe.id, index);
        }
    }
    for flow in &plan.flows {
        let [working, backup] = [&flow.pipes, &flow.backup]
            .map(|ids| ids.iter().map(|id| places.get(id).copied()).collect::<Option<Chain>>());
        if let Some(chains) = working.zip(backup).map(|(working, backup)| Chains::new(&working, &backup)) {
            state.place(flow.demand, state.room_for(flow.demand, &chains).min(flow.count), chains);
        }
    }
    state.topology.open.members().to_vec().into_iter().for_each(|index| state.close_if_empty(index));
    greedy(&mut state, server, rng);
    state
}

/// A plan in which so many requests of each service take these stops, as far as they fit, and the rest go as they can.
pub fn of_rides<'a>(
    instance: &'a Instance<'a>,
    mut rides: Vec<Ride>,
    recreator: &mut Recreator,
    rng: &mut Rng,
) -> State<'a> {
    let (mut state, mut loads) = (on_base(instance), Loads::default());
    state
        .topology
        .open
        .members()
        .iter()
        .for_each(|&index| loads.add(instance, &[state[index].from, state[index].to], state[index].load as i64));
    rides.iter().for_each(|ride| loads.add(instance, &ride.stops, ride.volume(instance) as i64));
    let expected = |state: &State, from, to| load_to_come(state, &loads, (from, to));
    rides.sort_by_key(|ride| (Reverse(instance.services[ride.service].trip.rate), ride.stops.len()));
    for Ride { service, count, stops } in rides.into_iter().take_while(|_| !instance.monitor.expired()) {
        let routes: Vec<Route> = stops.windows(2).map(|hop| instance.map.shortest(hop[0], hop[1])).collect();
        let left = state.traffic.unplaced[service].saturating_sub(count);
        recreator.server.held_back = left;
        while state.traffic.unplaced[service] > left
            && recreator.server.follow(&mut state, (service, [&routes, &[]]), expected, FIRST_PLAN, rng)
        {
            state.commit();
        }
        recreator.server.held_back = 0;
    }
    greedy(&mut state, &mut recreator.server, rng);
    refit_all(&mut state, recreator, rng);
    state
}

/// Gives lightpaths to the largest chunks of the pairs' traffic, until there would be room for the rest on two hops. On dense
/// traffic the best plans differ little from that.
fn largest_pairs_first(state: &mut State, server: &mut Server, rng: &mut Rng) {
    let (instance, capacity, mut chunks) = (state.instance, state.instance.unit.1, Vec::new());
    for (pair, services) in instance.pairs.iter_enumerated() {
        let unplaced =
            |&index: &DemandIx| u64::from(state.traffic.unplaced[index]) * instance.services[index].trip.rate;
        let protected = services.iter().filter(|&&index| instance.services[index].is_protected());
        let leader = &instance.services[*protected.clone().next().unwrap_or(&services[0])];
        for (chain, volume) in [state.traffic.unplaced_of[pair], protected.map(unplaced).sum()].into_iter().enumerate()
        {
            let route = match &leader.known_chains[chain][..] {
                [] if chain == 0 && leader.hopeless.is_none() => {
                    instance.map.shortest(leader.trip.from, leader.trip.to)
                }
                [route] => route.clone(),
                _ => continue,
            };
            let starts = (0..volume).step_by(capacity as usize);
            chunks.extend(starts.map(|start| (capacity.min(volume - start), leader.trip, route.clone())));
        }
    }
    chunks.sort_by_key(|&(size, ..)| Reverse(size));
    let spare: u64 = state.topology.open.members().iter().map(|&index| state[index].room).sum();
    let need = |&index: &DemandIx| {
        let service = &instance.services[index];
        f64::from(state.traffic.unplaced[index])
            * service.need.max(if service.is_protected() { 4.0 } else { 2.0 } * service.trip.rate as f64)
    };
    let mut shortfall = state.traffic.waiting.members().iter().map(need).sum::<f64>() - spare as f64;
    let mut opened = Vec::new();
    for (size, trip, route) in chunks.into_iter().take_while(|_| !instance.monitor.expired()) {
        let Some(layout) = best_layout(state, &route, trip.rate, size).filter(|_| shortfall > 0.0) else { continue };
        let new = server.assigner.light(state, trip.from, trip.to, layout);
        server.assigner.assign_or_close(state, FIRST_PLAN.evictions, rng);
        state.commit();
        opened.push(new);
        shortfall -= capacity as f64 + size as f64;
    }
    let mut pairs: Vec<PairIx> = instance.pairs.keys().collect();
    pairs.sort_by_key(|&pair| Reverse(state.traffic.unplaced_of[pair]));
    let services = || pairs.iter().flat_map(|&pair| &instance.pairs[pair]).take_while(|_| !instance.monitor.expired());
    services().for_each(|&service| server.ride_direct(state, service));
    services().for_each(|&service| server.ride(state, service, rng));
    opened.into_iter().for_each(|lightpath| state.close_if_empty(lightpath));
    state.commit();
}

/// The pairs with most traffic get lightpaths of their own, and the rest ride them where they can.
fn greedy(state: &mut State, server: &mut Server, rng: &mut Rng) {
    let (instance, total) = (state.instance, state.traffic.totals.unplaced as f64);
    // Full lightpaths go first. The last pass is for traffic that a later lightpath of its pair has recalled.
    for least in [instance.unit.1, 0, 0] {
        let mut pairs: Vec<PairIx> =
            instance.pairs.keys().filter(|&pair| state.traffic.unplaced_of[pair] > 0).collect();
        pairs.sort_by_key(|&pair| Reverse(state.traffic.unplaced_of[pair]));
        for &service in pairs.iter().flat_map(|&pair| &instance.pairs[pair]) {
            serve(state, server, service, least, rng);
            let done = Some(1.0 - state.traffic.totals.unplaced as f64 / total);
            instance.monitor.report(|| Status { done, ..Status::new("placing", 0) });
        }
    }
    // What is still unplaced takes whatever room there is.
    let waiting = state.traffic.waiting.members().to_vec().into_iter().take_while(|_| !instance.monitor.expired());
    waiting.for_each(|service| server.ride(state, service, rng));
    state.commit();
}

/// Buys for a service while its pair has at least `least` bits per second unplaced.
fn serve(state: &mut State, server: &mut Server, index: DemandIx, least: u64, rng: &mut Rng) {
    let (instance, pair, mut tries) = (state.instance, state.instance.services[index].pair, TRIES);
    while tries > 0 && state.traffic.unplaced[index] > 0 && !instance.monitor.expired() {
        match 2 * state.traffic.unplaced_of[pair] < instance.unit.1 {
            true => server.ride(state, index, rng),
            false => server.ride_direct(state, index),
        }
        if state.traffic.unplaced[index] == 0 || state.traffic.unplaced_of[pair] < least {
            break;
        }
        let policy = Policy { along_routes: f64::from(tries % 2), ..FIRST_PLAN };
        let unplaced = state.traffic.unplaced[index];
        if !server.buy_for(state, &Order { service: index, waiting: &[], policy }, rng) {
            server.follow_known_chains(state, index, FIRST_PLAN, rng);
        }
        tries -= u32::from(state.traffic.unplaced[index] >= unplaced);
        state.commit();
    }
    state.commit();
}

/// Serves whatever fits an incomplete plan as it is. The search leaves one in the middle of making room.
pub fn fill(state: &mut State, server: &mut Server, rng: &mut Rng) {
    state.spectrum.banned.fill(0);
    let mut waiting = state.traffic.waiting.members().to_vec();
    waiting.sort_by_key(|&service| (Reverse(state.instance.services[service].trip.rate), service));
    for service in waiting {
        let mut tries = 2 * TRIES;
        while tries > 0 && state.traffic.unplaced[service] > 0 && !state.instance.monitor.expired() {
            let unplaced = state.traffic.totals.unplaced;
            server.ride(state, service, rng);
            let policy = Policy { along_routes: f64::from(tries % 2), ..Policy::UNLIMITED };
            if state.traffic.unplaced[service] > 0
                && !server.buy_for(state, &Order { service, waiting: &[], policy }, rng)
            {
                server.follow_known_chains(state, service, policy, rng);
            }
            state
                .touched
                .services
                .members()
                .to_vec()
                .into_iter()
                .for_each(|recalled| server.ride(state, recalled, rng));
            if state.traffic.totals.unplaced >= unplaced || state.traffic.totals.moves > state.instance.base.spare_moves
            {
                state.roll_back(Mark::LAST_COMMIT);
                tries -= 1;
            }
            state.commit();
        }
    }
}
