//! Takes a corner of the plan apart.

use super::bits::{Way, any_of, any_one, below, chance};
use super::state::State;
use crate::solve::Rng;

/// A lightpath with more flows than this loses a smaller share of them.
const THINNED_FLOWS: f64 = 8.0;
/// How many lightpaths, or node pairs, are drawn to pick the most promising.
const DRAWS: usize = 4;

/// Of the lightpaths between two nodes, by preference one that carries little of their own traffic.
fn weak_between(state: &State, (from, to): (usize, usize), rng: &mut Rng) -> Option<usize> {
    let trunk = state.between(from, to);
    (0..trunk.len().min(8))
        .filter_map(|_| any_of(trunk, rng))
        .min_by_key(|&lightpath| state.lightpaths[lightpath].direct)
}

fn any_at(state: &State, node: usize, way: Way, rng: &mut Rng) -> Option<usize> {
    let other = any_one(state.joined.row(node, way), rng)?;
    weak_between(state, way.ends(node, other), rng)
}

/// Closes one of the lightpaths that carry least of their own pair's traffic, unless none may go.
pub fn weak_lightpath(state: &mut State, rng: &mut Rng) -> bool {
    let lit = state.open.members();
    let drawn =
        (0..8 * DRAWS).filter_map(|_| any_of(lit, rng)).filter(|&lightpath| state.can_close(lightpath)).take(2 * DRAWS);
    let weakest = drawn.min_by_key(|&lightpath| state.lightpaths[lightpath].direct);
    weakest.map(|lightpath| state.close(lightpath)).is_some()
}

/// Takes off about half of a lightpath's through traffic, and a little of the rest.
fn thin(state: &mut State, lightpath: usize, rng: &mut Rng) {
    // About so many flows go, however many there are.
    let scale = (THINNED_FLOWS / state.lightpaths[lightpath].flows.len().max(1) as f64).min(1.0);
    for place in (0..state.lightpaths[lightpath].flows.len()).rev() {
        let flow = state.lightpaths[lightpath].flows[place];
        let is_direct = state.flows[flow].chain.len() == 1;
        if chance(scale * if is_direct { 0.15 } else { 0.5 }, rng) {
            state.loosen(flow);
        }
    }
}

/// Makes absent all of a pair's requests that take several hops.
pub fn recall(state: &mut State, pair: usize) {
    for &service in &state.instance.pairs[pair] {
        for place in (0..state.flows_of[service].len()).rev() {
            let flow = state.flows_of[service][place];
            if state.flows[flow].chain.len() > 1 {
                state.loosen(flow);
            }
        }
    }
}

/// Makes as much of a service absent as may move.
pub fn service(state: &mut State, service: usize) {
    for place in (0..state.flows_of[service].len()).rev() {
        state.loosen(state.flows_of[service][place]);
    }
}

/// Frees room on lightpaths that could take a request from one node to another.
pub fn riders(state: &mut State, (from, to): (usize, usize), max_hops: usize, rng: &mut Rng) {
    for _ in 0..=below(2, rng) {
        let middle =
            any_one(state.joined.between(from, to), rng).filter(|_| max_hops == 2 || max_hops > 2 && chance(0.6, rng));
        let mut stops = [from, middle.unwrap_or(from), to, to];
        if middle.is_none() && max_hops > 2 {
            stops[1] = any_one(state.joined.row(from, Way::Out), rng).unwrap_or(from);
            stops[2] = any_one(state.joined.between(stops[1], to), rng)
                .or_else(|| any_one(state.joined.row(to, Way::In), rng))
                .unwrap_or(to);
        }
        let mark = state.mark();
        for hop in stops.windows(2) {
            any_of(state.between(hop[0], hop[1]), rng).into_iter().for_each(|lightpath| thin(state, lightpath, rng));
        }
        if state.mark() == mark {
            let way = Way::random(rng);
            any_at(state, way.ends(from, to).0, way, rng).into_iter().for_each(|lightpath| thin(state, lightpath, rng));
        }
    }
}

/// Closes a weak lightpath or two near the ends, and recalls the traffic of a pair that might deserve one instead.
pub fn lightpaths(state: &mut State, (from, to): (usize, usize), rng: &mut Rng) {
    let mut way = Way::random(rng);
    let mut node = way.ends(from, to).0;
    for _ in 0..=below(2, rng) {
        let drawn =
            (0..DRAWS).filter_map(|_| any_at(state, node, way, rng)).filter(|&lightpath| state.can_close(lightpath));
        let Some(closed) = drawn.min_by_key(|&lightpath| state.lightpaths[lightpath].direct) else { continue };
        let ends = (state.lightpaths[closed].from, state.lightpaths[closed].to);
        state.close(closed);

        let side = Way::random(rng);
        let pivot = side.ends(ends.0, ends.1).0;
        let others = (0..2 * DRAWS)
            .map(|_| below(state.instance.map.nodes(), rng))
            .filter(|&other| other != ends.0 && other != ends.1);
        let rivals = others.filter_map(|other| {
            let (from, to) = side.ends(pivot, other);
            Some((state.instance.pair(from, to)?, other))
        });
        if let Some((pair, other)) = rivals.max_by_key(|&(pair, _)| state.indirect[pair]) {
            recall(state, pair);
            if chance(0.5, rng) {
                (node, way) = (other, side.opposite());
            }
        }
        for _ in 0..below(3, rng) {
            let side = Way::random(rng);
            any_at(state, side.ends(ends.0, ends.1).0, side, rng)
                .into_iter()
                .for_each(|lightpath| thin(state, lightpath, rng));
        }
    }
}

/// Closes what lies on one wavelength along a stretch of a route, to make way there.
pub fn channel(state: &mut State, route: &[usize], rng: &mut Rng) {
    let Some(wavelength) = state.optics.allowed().nth(below(state.optics.allowed().count(), rng)) else { return };
    let start = below(route.len(), rng);
    let stretch = if chance(0.5, rng) { route } else { &route[start..=start + below(route.len() - start, rng)] };
    for &arc in stretch {
        state
            .optics
            .holder(arc, wavelength)
            .filter(|&holder| state.can_close(holder))
            .into_iter()
            .for_each(|holder| state.close(holder));
    }
}
