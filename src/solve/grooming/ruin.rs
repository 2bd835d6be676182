//! The ruin half of a step: takes a corner of the plan apart.

use std::cmp::Reverse;

use super::ids::{ArcIx, FlowIx, LightpathIx, PairIx};
use super::instance::Trip;
use super::modes::line_in_mode;
use super::periods::Periods;
use super::random::{any_of, below, chance};
use super::sets::{Direction, any_node_in};
use super::state::{Claim, State};
use crate::domain::{DemandIx, NodeIx};
use crate::solve::Rng;

/// How many lightpaths, or node pairs, are drawn to pick the most promising.
const DRAWS: usize = 4;
/// Thinning takes this share of a lightpath's through flows and of its direct ones, but of no more than so many flows.
const THROUGH_SHARE: f64 = 0.5;
const DIRECT_SHARE: f64 = 0.15;
const THINNED_FLOWS: f64 = 8.0;
/// Where more hops are allowed, the share of ruins that make room on two all the same.
const TWO_HOP_SHARE: f64 = 0.6;
/// Against its own pair's traffic: how much all of a lightpath's load counts for it, and the riders that have no other stop.
const LOAD_USE: f64 = 0.5;
const STRANDED_USE: f64 = 0.5;
/// The shares of closings: that are followed by a second; that look at all lightpaths, and not at one node's; and after
/// which the same pair may not get a new one.
const SECOND_CLOSING: f64 = 0.15;
const ANYWHERE: f64 = 0.45;
const TABU: f64 = 0.5;
/// A node loses two lightpaths, and fewer than so many more.
const MORE_AT_NODE: usize = 5;

/// What a lightpath does for its price. Its own pair's traffic counts most, as that would take two hops without it.
fn usefulness(state: &State, index: LightpathIx) -> u64 {
    let lightpath = &state[index];
    let price = state.instance.equipment.price(&lightpath.layout).max(1) as f64 / state.instance.unit.0 as f64;
    let is_alone = state.topology.between(lightpath.from, lightpath.to).len() == 1;
    let stranded = |&flow: &FlowIx| {
        let (flow, joined) = (&state[flow], &state.topology.joined);
        let trip = &state.instance.services[flow.service].trip;
        let own = flow.chains.all().len() as u32 / 2;
        let others = joined.between(trip.from, trip.to).map(u64::count_ones).sum::<u32>() > own;
        if others {
            0
        } else {
            (state.traffic.weights[flow.service] * (u64::from(flow.count) * trip.rate) as f64) as u64
        }
    };
    let stranded: u64 = if is_alone { lightpath.flows.iter().map(stranded).sum() } else { 0 };
    ((lightpath.direct as f64 + LOAD_USE * lightpath.load as f64 + STRANDED_USE * stranded as f64) / price) as u64
}

/// One of a node's lightpaths; of those to one neighbour, by preference a weak one.
fn any_at(state: &State, node: NodeIx, direction: Direction, rng: &mut Rng) -> Option<LightpathIx> {
    let (from, to) = direction.ends(node, any_node_in(state.topology.joined.row(node, direction), rng)?);
    let trunk = state.topology.between(from, to);
    (0..trunk.len().min(2 * DRAWS))
        .filter_map(|_| any_of(trunk, rng))
        .min_by_key(|&index| state[index].direct + state[index].load)
}

/// Closes one of the least useful lightpaths, unless none may go.
pub fn weak_lightpath(state: &mut State, rng: &mut Rng) -> bool {
    let drawn = (0..8 * DRAWS).filter_map(|_| any_of(state.topology.open.members(), rng));
    let weakest =
        drawn.filter(|&index| state.can_close(index)).take(2 * DRAWS).min_by_key(|&index| usefulness(state, index));
    weakest.map(|index| state.close(index)).is_some()
}

/// Takes some flows off a lightpath, mostly through ones.
fn thin(state: &mut State, lightpath: Option<LightpathIx>, rng: &mut Rng) {
    let Some(lightpath) = lightpath else { return };
    let scale = (THINNED_FLOWS / state[lightpath].flows.len().max(1) as f64).min(1.0);
    for place in (0..state[lightpath].flows.len()).rev() {
        let flow = state[lightpath].flows[place];
        if chance(scale * if state[flow].chains.ride_alone(lightpath) { DIRECT_SHARE } else { THROUGH_SHARE }, rng) {
            state.unplace_movable(flow);
        }
    }
}

/// Takes requests of other services off a lightpath, through ones first, until it has so much room for a claim.
pub fn room(
    state: &mut State,
    index: LightpathIx,
    (room, claim): (u64, Claim),
    spared: DemandIx,
    mut note: impl FnMut(DemandIx),
    rng: &mut Rng,
) {
    for _ in 0..2 * state[index].flows.len() {
        let lightpath = &state[index];
        let Some(lack) = room.checked_sub(lightpath.room_for(claim)).filter(|&lack| lack > 0) else { return };
        // A rider frees room only if it is there at the worst time.
        let (life, called_by) = match claim {
            Claim::During(life) => (life, None),
            Claim::CalledBy(risks) => (Periods::ALL, Some(risks)),
        };
        let (busiest, worst) = (lightpath.usage.busiest(life), lightpath.standby.worst(called_by));
        let frees_room = |&flow: &FlowIx| {
            let (service, [working, _]) = (&state.instance.services[state[flow].service], state[flow].chains.both());
            state[flow].service != spared
                && match service.shares() && !working.contains(&index) {
                    true => worst.is_some_and(|risk| state.topology.risks(&service.trip, working).contains(risk)),
                    false => busiest.is_none_or(|period| service.trip.life.has(period)),
                }
        };
        let draws = if lightpath.standby.reserve > 0 || state.instance.has_departures {
            lightpath.flows.len().max(2)
        } else {
            2
        };
        let drawn = (0..draws).filter_map(|_| any_of(&lightpath.flows, rng)).filter(frees_room).take(2);
        let rank = |&flow: &FlowIx| {
            let (service, is_direct) = (state[flow].service, state[flow].chains.ride_alone(index));
            (
                is_direct,
                state.traffic.weights[service] as f32 as u32,
                Reverse(state.instance.services[service].trip.life.first()),
            )
        };
        let Some(flow) = drawn.min_by_key(rank) else { return };
        let wanted = lack.div_ceil(state.instance.services[state[flow].service].trip.rate);
        match u64::from(state.movable(flow)).min(wanted) {
            0 => {}
            count => {
                note(state[flow].service);
                state.unplace(flow, count as u32);
            }
        }
    }
}

/// Unplaces all of a pair's requests that take several hops, but for those that ride the `spared` lightpath.
pub fn recall(state: &mut State, pair: PairIx, spared: Option<LightpathIx>) {
    for &service in &state.instance.pairs[pair] {
        for place in (0..state.traffic.flows_of[service].len()).rev() {
            let flow = state.traffic.flows_of[service][place];
            let chains = &state[flow].chains;
            if !chains.are_direct() && spared.is_none_or(|spared| !chains.all().contains(&spared)) {
                state.unplace_movable(flow);
            }
        }
    }
}

/// Unplaces as much of a service as may move.
pub fn service(state: &mut State, service: DemandIx) {
    for place in (0..state.traffic.flows_of[service].len()).rev() {
        state.unplace_movable(state.traffic.flows_of[service][place]);
    }
}

/// Makes room on lightpaths that could carry a trip.
pub fn riders(state: &mut State, &Trip { from, to, max_hops, .. }: &Trip, rng: &mut Rng) {
    for _ in 0..=below(2, rng) {
        let joined = &state.topology.joined;
        let middle = any_node_in(joined.between(from, to), rng)
            .filter(|_| max_hops == 2 || max_hops > 2 && chance(TWO_HOP_SHARE, rng));
        let mut stops = [from, middle.unwrap_or(from), to, to];
        if middle.is_none() && max_hops > 2 {
            stops[1] = any_node_in(joined.row(from, Direction::Out), rng).unwrap_or(from);
            let onward = any_node_in(joined.between(stops[1], to), rng);
            stops[2] = onward.or_else(|| any_node_in(joined.row(to, Direction::In), rng)).unwrap_or(to);
        }
        let mark = state.mark();
        for hop in stops.windows(2) {
            thin(state, any_of(state.topology.between(hop[0], hop[1]), rng), rng);
        }
        if state.mark() == mark {
            let direction = Direction::random(rng);
            thin(state, any_at(state, direction.ends(from, to).0, direction, rng), rng);
        }
    }
}

/// Closes a weak lightpath or two, mostly at one of a trip's ends.
pub fn lightpaths(state: &mut State, &Trip { from, to, .. }: &Trip, rng: &mut Rng) {
    let direction = Direction::random(rng);
    for _ in 0..=usize::from(chance(SECOND_CLOSING, rng)) {
        let is_anywhere = chance(ANYWHERE, rng);
        let draw = |_| {
            if is_anywhere {
                any_of(state.topology.open.members(), rng)
            } else {
                any_at(state, direction.ends(from, to).0, direction, rng)
            }
        };
        let drawn =
            (0..if is_anywhere { 3 * DRAWS } else { DRAWS }).filter_map(draw).filter(|&index| state.can_close(index));
        let Some(closed) = drawn.min_by_key(|&index| usefulness(state, index)) else { continue };
        state.close(closed);
        if chance(TABU, rng) {
            state.touched.tabu = Some(state.instance.place(state[closed].from, state[closed].to));
        }
    }
}

/// Closes several of a node's lightpaths, and so all of a small node's, which can then join another hub.
pub fn node(state: &mut State, node: NodeIx, rng: &mut Rng) {
    for _ in 0..2 + below(MORE_AT_NODE, rng) {
        let direction = Direction::random(rng);
        if let Some(index) = any_at(state, node, direction, rng).filter(|&index| state.can_close(index)) {
            state.close(index);
        }
    }
}

/// Takes flows off one of a node's lightpaths, through ones first, until a cheaper mode would hold the rest.
pub fn overflow(state: &mut State, node: NodeIx, rng: &mut Rng) {
    let Some(index) = any_at(state, node, Direction::random(rng), rng) else { return };
    let (lightpath, equipment) = (&state[index], &state.instance.equipment);
    let is_cheaper = |mode| {
        let line = line_in_mode(state, index, mode);
        line.is_some_and(|line| {
            equipment.ends_price(mode) + equipment.line_price(mode, line) < equipment.price(&lightpath.layout)
        })
    };
    let capacities = equipment.modes.keys().filter(|&mode| is_cheaper(mode)).map(|mode| equipment.modes[mode].capacity);
    let capacity = capacities.max().unwrap_or(0);
    room(
        state,
        index,
        (equipment.modes[lightpath.layout.mode].capacity.saturating_sub(capacity), Claim::During(Periods::ALL)),
        DemandIx::new(usize::MAX),
        |_| {},
        rng,
    );
}

/// Closes what lies on one wavelength along a part of a route, to make way there.
pub fn channel(state: &mut State, route: &[ArcIx], rng: &mut Rng) {
    let Some(slot) = state.spectrum.allowed().nth(below(state.spectrum.allowed().count(), rng)) else { return };
    let start = below(route.len(), rng);
    for &arc in if chance(0.5, rng) { route } else { &route[start..=start + below(route.len() - start, rng)] } {
        if let Some(holder) = state.spectrum.holder(arc, slot).filter(|&holder| state.can_close(holder)) {
            state.close(holder);
        }
    }
}
