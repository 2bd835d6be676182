//! Chooses the modes of lightpaths for their loads.

use super::equipment::Layout;
use super::ids::{ArcIx, LightpathIx, ModeIx};
use super::instance::Service;
use super::lines::Line;
use super::map::Route;
use super::mixes::{Mix, largest_in_cheapest};
use super::periods::Periods;
use super::state::State;
use crate::domain::NodeIx;

/// The lightpaths of a node pair that are tried for a merger.
const MERGED: usize = 4;
/// In millionths, so that they only break ties: what more room is worth, and what a slot costs.
const ROOM_TIE: f64 = 1e-3;
const SLOT_TIE: f64 = 1e-6;

/// The layout on a route that costs least for each of `volume` bits per second, in requests of `rate`.
pub fn best_layout(state: &State, route: &[ArcIx], rate: u64, volume: u64) -> Option<Layout> {
    let (map, equipment, per_slot) = (&state.instance.map, &state.instance.equipment, state.congestion.along(|| route));
    let able = equipment.modes.keys().filter(|&mode| equipment.modes[mode].capacity >= rate);
    let cost = |layout: &Layout| {
        let mode = &equipment.modes[layout.mode];
        (equipment.price(layout) as f64 + per_slot * f64::from(mode.slots)) / mode.capacity.min(volume.max(rate)) as f64
    };
    able.filter_map(|mode| equipment.along(map, mode, Route::from_slice(route)))
        .min_by(|a, b| cost(a).total_cmp(&cost(b)))
}

/// The largest lightpath of the cheapest mix for `volume`, if that holds the service's requests; otherwise the same among
/// the modes that do.
pub fn first_of_mix(
    state: &State,
    service: &Service,
    (from, to): (NodeIx, NodeIx),
    route: &Route,
    volume: u64,
) -> Option<Layout> {
    let (map, equipment, rate) = (&state.instance.map, &state.instance.equipment, service.trip.rate);
    let on_route = |mode| equipment.along(map, mode, route.clone());
    let layout = |mode| if service.minds_route() { on_route(mode) } else { equipment.layout(map, mode, from, to) };
    let capacity = |layout: &Layout| equipment.modes[layout.mode].capacity;
    let mut layouts: Vec<Layout> =
        equipment.modes.keys().filter_map(layout).filter(|layout| capacity(layout) > 0).collect();
    loop {
        let offers: Vec<Mix> =
            layouts.iter().map(|it| Mix { capacity: capacity(it), price: equipment.price(it) }).collect();
        let largest = layouts.swap_remove(largest_in_cheapest(&offers, volume.max(rate))?);
        if capacity(&largest) >= rate {
            return Some(largest);
        }
        layouts.retain(|layout| capacity(layout) >= rate);
    }
}

/// A lightpath's layout in another mode. It keeps its route if any rider minds that.
pub fn in_mode(state: &State, index: LightpathIx, mode: ModeIx) -> Option<Layout> {
    let (lightpath, map, equipment) = (&state[index], &state.instance.map, &state.instance.equipment);
    match lightpath.routed_flows {
        0 => equipment.layout(map, mode, lightpath.from, lightpath.to),
        _ => equipment.along(map, mode, lightpath.layout.route.clone()),
    }
}

/// The line of [`in_mode`].
pub fn line_in_mode(state: &State, index: LightpathIx, mode: ModeIx) -> Option<Line> {
    let (lightpath, map, equipment) = (&state[index], &state.instance.map, &state.instance.equipment);
    match lightpath.routed_flows {
        0 => equipment.line(map, mode, lightpath.from, lightpath.to),
        _ => equipment.line_along(map, mode, &lightpath.layout.route),
    }
}

/// Gives each lightpath that a step has touched its best mode, and merges it with one beside it where that pays. Room that
/// is left counts at the share `resale` of its cost. Those that change are left to be assigned.
pub fn refit_touched(state: &mut State, resale: f64) {
    for place in 0..if state.instance.equipment.modes.len() > 1 { state.touched.lightpaths.len() } else { 0 } {
        let index = state.touched.lightpaths.members()[place];
        refit(state, index, resale);
        merge(state, index, resale);
    }
}

/// The mode that holds `load` between a lightpath's ends at the least net price, and what it adds to that of its own.
fn best_mode(state: &State, index: LightpathIx, load: u64, resale: f64) -> Option<(f64, ModeIx)> {
    let (instance, lightpath, equipment) = (state.instance, &state[index], &state.instance.equipment);
    let value = resale * state.room_value(index) + ROOM_TIE / instance.unit.1 as f64;
    let (per_slot, present) =
        (state.congestion.along(|| &lightpath.layout.route) + SLOT_TIE, &equipment.modes[lightpath.layout.mode]);
    let priced = equipment.modes.iter_enumerated().filter(|(_, it)| it.capacity >= load).filter_map(|(mode, it)| {
        let line = line_in_mode(state, index, mode)?;
        let added =
            state.added_by((lightpath.from, lightpath.to), (mode, line, Periods::NONE), Some(lightpath)).total() as f64;
        let (room, slots) =
            (it.capacity as f64 - present.capacity as f64, f64::from(it.slots) - f64::from(present.slots));
        Some((added - value * room + per_slot * slots, mode))
    });
    priced.min_by(|a, b| a.0.total_cmp(&b.0))
}

pub fn refit(state: &mut State, index: LightpathIx, resale: f64) {
    if !state.is_open(index) || state.instance.base.has(index) {
        return;
    }
    let best = best_mode(state, index, state[index].load, resale)
        .filter(|&(added, mode)| added < 0.0 && mode != state[index].layout.mode);
    if let Some(layout) = best.and_then(|(_, mode)| in_mode(state, index, mode)) {
        state.alter(index, layout);
    }
}

/// Moves the riders of a lightpath beside this one onto it, if a faster mode holds both for less.
fn merge(state: &mut State, index: LightpathIx, resale: f64) {
    let (instance, lightpath) = (state.instance, &state[index]);
    let trunk = state.topology.between(lightpath.from, lightpath.to);
    if trunk.len() < 2 || !state.is_open(index) || instance.base.has(index) {
        return;
    }
    let saving = |&other: &LightpathIx| {
        let (added, mode) = best_mode(state, index, lightpath.load + state[other].load, resale)?;
        let (layout, capacity) = (&state[other].layout, state[other].load + state[other].room);
        let slots = state.congestion.along(|| &layout.route) * f64::from(state.width(layout));
        let saving = instance.equipment.price(layout) as f64 + slots
            - resale * state.room_value(index) * capacity as f64
            - added;
        (other != index && !instance.base.has(other) && saving > 1.0).then_some((saving, other, mode))
    };
    let Some((_, other, mode)) = trunk.iter().rev().take(MERGED).filter_map(saving).max_by(|a, b| a.0.total_cmp(&b.0))
    else {
        return;
    };
    let suits_riders =
        |layout: &Layout| state[other].routed_flows == 0 || state[other].takes(lightpath.from, &layout.route);
    let Some(layout) = in_mode(state, index, mode).filter(suits_riders) else { return };
    let net_price = |state: &State| state.net_price(resale) + state.earliness() as f64;
    let (mark, before) = (state.mark(), net_price(state));
    state.alter(index, layout);
    while let Some(&flow) = state[other].flows.last() {
        state.shift(flow, state[flow].chains.with(other, index));
    }
    // The saving is at full prices, though the other one may be owned, or bought in a later period.
    if net_price(state) > before + 1.0 {
        state.roll_back(mark);
    }
}
