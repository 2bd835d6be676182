//! A bound on ports from whole ports at each node.
//!
//! Traffic that has no lightpath of its own is in transit somewhere, and takes room both into and out of that node.
//! Where a node's own traffic is out of balance, some of its whole ports must stay partly empty. The program lets transit
//! happen at any node, so it is a relaxation.

use good_lp::{Expression, constraint, variable};

use super::instance::Instance;
use crate::domain::Cost;
use crate::solve::lp::{Event, Mip};

/// Beyond this it would take more from the search than it adds to the bound.
const MOST_PAIRS: usize = 2500;
const SHARE_OF_TIME: f64 = 0.05;

pub fn raise(instance: &Instance, best: Cost) {
    if instance.pairs.len() > MOST_PAIRS {
        return;
    }
    let (mut mip, capacity) = (Mip::default(), instance.capacity);
    let in_waves = |volume: u64| volume as f64 / capacity as f64;
    let side = |end: usize| if instance.duplex { 0 } else { end };
    // Per node and side: its own traffic, and its lightpaths to other nodes' ends of that traffic.
    let mut own = vec![[0, 0]; instance.map.nodes()];
    let mut dedicated = vec![[Expression::default(), Expression::default()]; own.len()];
    let mut forced_transit = Expression::default();
    for services in &instance.pairs {
        let services = services.iter().map(|&service| &instance.services[service]);
        let Some(first) = services.clone().next() else { continue };
        let volume: u64 = services.clone().map(|service| service.volume()).sum();
        let (full, rest) = ((volume / capacity) as f64, in_waves(volume % capacity));
        let single_hop: u64 = services.filter(|service| service.max_hops == 1).map(|service| service.volume()).sum();
        let most_direct = if first.fewest_hops == 1 { in_waves(volume) } else { 0.0 };
        let lightpaths = mip.variables.add(variable().min(single_hop.div_ceil(capacity) as f64));
        let direct = mip.variables.add(variable().min(0).max(most_direct));
        mip.constraints
            .extend([constraint!(direct <= lightpaths), constraint!(direct <= full + rest * (lightpaths - full))]);
        forced_transit += (in_waves(volume) - direct) * (first.fewest_hops.max(2) - 1) as f64;
        for (end, node) in [first.from, first.to].into_iter().enumerate() {
            own[node][side(end)] += volume;
            dedicated[node][side(end)] += lightpaths;
        }
    }
    let (mut transit, mut ports) = (Expression::default(), [Expression::default(), Expression::default()]);
    for (own, dedicated) in own.into_iter().zip(dedicated) {
        let here = mip.variables.add(variable().min(0));
        transit += here;
        for (side, dedicated) in dedicated.into_iter().enumerate().take(if instance.duplex { 1 } else { 2 }) {
            let count = mip.variables.add(variable().integer().min(own[side].div_ceil(capacity) as f64));
            let through = if instance.duplex { 2.0 } else { 1.0 } * here;
            mip.constraints
                .extend([constraint!(count >= dedicated), constraint!(count >= through + in_waves(own[side]))]);
            ports[side] += count;
        }
    }
    let lightpaths = mip.variables.add(variable().integer().min(0).max(best.as_f64() / 2.0));
    let [out, into] = ports;
    mip.constraints.push(constraint!(transit >= forced_transit));
    match instance.duplex {
        true => mip.constraints.push(constraint!(out == 2 * lightpaths)),
        false => mip.constraints.extend([constraint!(out == lightpaths), constraint!(into == lightpaths)]),
    }
    mip.objective = lightpaths.into();
    let note = |event: Event| {
        if let Event::Bound { bound, .. } = event {
            instance.monitor.raise_bound(Cost::whole(2 * (bound - 1e-4).ceil() as u64).min(best));
        }
    };
    // Without this bound the instant one stands.
    mip.solve(instance.monitor, SHARE_OF_TIME, note).ok();
}
