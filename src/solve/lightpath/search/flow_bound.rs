//! A bound on wavelengths from the multicommodity-flow LP, by generating paths.
//!
//! Under any lengths of the arcs, the busiest arc carries at least the traffic times its shortest distances, over the sum
//! of the lengths. The LP's duals only propose lengths, so the bound is valid at every round and whatever the LP's accuracy.

use std::collections::BTreeMap;
use std::time::Instant;

use super::instance::Instance;
use super::map::{Exit, FAR};
use super::pathfinder::{Pathfinder, Query};
use crate::domain::Cost;
use crate::solve::Failure;
use crate::solve::lp::Lp;

/// Beyond this, one solve of the LP would take more from the search than the bound is worth.
const MOST_COMMODITIES: usize = 5000;
const SHARE_OF_TIME: f64 = 0.15;
const MOST_ROUNDS: usize = 200;
/// Lengths are whole numbers that add up to about this.
const SCALE: f64 = 1e9;

struct Commodity {
    from: usize,
    to: usize,
    /// Its nodes, if it is pinned.
    pin: Vec<usize>,
    waves: f64,
}

fn commodities(instance: &Instance) -> Vec<Commodity> {
    // Where nobody can change lightpaths, a pair's last one is not shared with any other.
    let is_transparent = instance.services.iter().all(|service| service.max_hops == 1);
    let mut commodities = Vec::new();
    for services in &instance.pairs {
        let services = services.iter().map(|&service| &instance.services[service]);
        let mut volumes: BTreeMap<(usize, usize, Vec<usize>), u64> = BTreeMap::new();
        let Some(first) = services.clone().next() else { continue };
        for service in services.clone() {
            let pin = || instance.map.path(service.from, &service.way).nodes.iter().map(|node| node.index()).collect();
            let key =
                if service.pinned { (service.from, service.to, pin()) } else { (first.from, first.to, Vec::new()) };
            *volumes.entry(key).or_default() += service.volume();
        }
        let is_whole = volumes.len() == 1 && is_transparent;
        for ((from, to, pin), volume) in volumes {
            let waves = volume as f64 / instance.capacity as f64;

            commodities.push(Commodity {
                from,
                to,
                pin,
                waves: if is_whole { volume.div_ceil(instance.capacity) as f64 } else { waves },
            });
        }
    }
    commodities
}

pub fn raise(instance: &Instance, best: Cost) {
    let commodities = commodities(instance);
    if commodities.len() <= MOST_COMMODITIES {
        // Without this bound the instant one stands.
        generate_paths(instance, &commodities, best).ok();
    }
}

fn generate_paths(instance: &Instance, commodities: &[Commodity], best: Cost) -> Result<(), Failure> {
    let (map, monitor) = (&instance.map, instance.monitor);
    let (began, time) = (Instant::now(), monitor.remaining().map(|left| left.mul_f64(SHARE_OF_TIME)));
    let mut lp = Lp::new(monitor);
    let arcs: Vec<_> = (0..map.arcs.count()).map(|_| lp.add_row(0.0..=f64::INFINITY)).collect();
    let needs: Vec<_> = commodities.iter().map(|commodity| lp.add_row(commodity.waves..=commodity.waves)).collect();
    lp.add_column(1.0, 0.0..=f64::INFINITY, arcs.iter().map(|&arc| (arc, 1.0)));
    let (mut pathfinder, mut route) = (Pathfinder::default(), Vec::new());
    let (mut lengths, mut prices, mut relaxed) = (vec![0; arcs.len()], vec![f64::INFINITY; needs.len()], f64::INFINITY);
    for _ in 0..MOST_ROUNDS {
        let (mut carried, mut is_optimal) = (0.0, true);
        for ((commodity, &need), &price) in commodities.iter().zip(&needs).zip(&prices) {
            let length = |_, exit: Exit| {
                let leads_on = |step: &[usize]| step[1] == exit.to && map.across(exit.arc, exit.to) == step[0];
                (commodity.pin.is_empty() || commodity.pin.windows(2).any(leads_on)).then_some(lengths[exit.arc])
            };
            let query = Query { from: commodity.from, to: commodity.to, reach: FAR - 1, per_link: 1, to_beat: FAR };
            let Some(distance) = pathfinder.cheapest(map, &query, length, &mut route) else { return Ok(()) };
            carried += commodity.waves * distance as f64;
            if (distance - route.len() as u64) as f64 / SCALE < price - 1e-7 {
                lp.add_column(
                    0.0,
                    0.0..=f64::INFINITY,
                    route.iter().map(|&arc| (arcs[arc], -1.0)).chain([(need, 1.0)]),
                );
                is_optimal = false;
            }
        }
        let bound = (carried / lengths.iter().map(|length| length + 1).sum::<u64>() as f64 - 1e-6).ceil();
        monitor.raise_bound(Cost::whole(bound as u64));
        let known = monitor.bound().unwrap_or_default();
        if is_optimal
            || known >= best
            || known.as_f64() >= relaxed - 1e-6
            || time.is_some_and(|time| began.elapsed() >= time)
        {
            break;
        }
        let Ok(optimum) = lp.solve(monitor)? else { break };
        lengths = arcs.iter().map(|&arc| (optimum.dual(arc).max(0.0) * SCALE) as u64).collect();
        prices = needs.iter().map(|&need| optimum.dual(need)).collect();
        relaxed = optimum.objective;
    }
    Ok(())
}
