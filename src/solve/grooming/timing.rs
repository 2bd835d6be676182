//! What a search over several periods adds: lighting a lightpath later, and spending or saving moves.

use super::ids::{LightpathIx, SplitIx};
use super::periods::Periods;
use super::random::{any_of, below, chance};
use super::ruin;
use super::state::State;
use crate::domain::DemandIx;
use crate::solve::Rng;

/// Of so many lightpaths, the one that carries least in its first period is lit later.
const POSTPONED_DRAWN: usize = 3;
/// Where moves are allowed: the share of those ruins that let its first riders come back later, the share of all that
/// let a request on several hops move, and the share that take a move back.
const COMES_BACK: f64 = 0.6;
const MOVING: f64 = 0.25;
const STAYING: f64 = 0.1;
/// The share of all that let the cohorts of a node pair change places.
const WHOLE_PAIR: f64 = 0.1;

pub fn ruin(state: &mut State, service: DemandIx, rng: &mut Rng) {
    let instance = state.instance;
    if chance(WHOLE_PAIR, rng) {
        instance.pairs[instance.services[service].pair].iter().for_each(|&other| ruin::service(state, other));
    } else if !instance.splits.is_empty() && chance(MOVING, rng) {
        ruin::recall(state, instance.services[service].pair, None);
        let life = instance.services[service].trip.life.span();
        let_move(state, service, life.start + 1 + below(life.len() - 1, rng), rng);
    } else if let Some(split) = any_of(state.traffic.split.members(), rng).filter(|_| chance(STAYING, rng)) {
        keep_in_place(state, split);
    } else {
        postpone(state, rng);
    }
}

/// Takes off a lightpath all that rides it in its first period, and makes room for them on one beside it.
fn postpone(state: &mut State, rng: &mut Rng) {
    let lit = |index: LightpathIx| state[index].usage.lit.span();
    let rivals = 1 + below(POSTPONED_DRAWN, rng);
    let drawn = (0..4 * POSTPONED_DRAWN).filter_map(|_| any_of(state.topology.open.members(), rng));
    let drawn = drawn.filter(|&index| lit(index).len() > 1).take(rivals);
    let Some(index) = drawn.min_by_key(|&index| state[index].usage.load_in(lit(index).start)) else { return };
    let (first, comes_back) = (lit(index).start, chance(COMES_BACK, rng));
    let beside = state.topology.between(state[index].from, state[index].to).iter().copied();
    let mut beside = beside.filter(|&other| {
        other != index && state[other].usage.lit.has(first) && state[other].usage.load_in(first) < state[other].load
    });
    let beside = beside.nth(below(beside.clone().count(), rng));
    unplace_by(state, index, |life| life.has(first));
    for place in 0..if comes_back { state.touched.services.len() } else { 0 } {
        let_move(state, state.touched.services.members()[place], first + 1, rng);
    }
    beside.into_iter().for_each(|other| unplace_by(state, other, |life| !life.has(first)));
}

fn unplace_by(state: &mut State, index: LightpathIx, is_meant: impl Fn(Periods) -> bool) {
    for place in (0..state[index].flows.len()).rev() {
        let flow = state[index].flows[place];
        if is_meant(state.instance.services[state[flow].service].trip.life) {
            state.unplace_movable(flow);
        }
    }
}

/// Lets a service's unplaced requests take another chain from a period on, if need be at the expense of other moves.
fn let_move(state: &mut State, service: DemandIx, period: usize, rng: &mut Rng) {
    let instance = state.instance;
    let mut own = instance.services[service].splits.clone().map(SplitIx::new);
    let Some(split) = own.find(|&split| instance.splits[split].period == period) else { return };
    let wanted = state.traffic.unplaced[service];
    if state.traffic.spare_moves[period] < wanted.into() {
        let spent = state.traffic.split.members().iter().copied();
        let mut others = spent.filter(|&other| other != split && instance.splits[other].period == period);
        others.nth(below(others.clone().count(), rng)).into_iter().for_each(|other| keep_in_place(state, other));
    }
    state.split(split, state.traffic.spare_moves[period].min(wanted.into()) as i64);
}

/// Unplaces the requests of a split before and after their move, and has them keep one chain again.
fn keep_in_place(state: &mut State, split: SplitIx) {
    let parts = state.instance.splits[split].parts;
    parts.into_iter().for_each(|part| ruin::service(state, part));
    state.split(split, -i64::from(state.traffic.unplaced[parts[0]].min(state.traffic.unplaced[parts[1]])));
}
