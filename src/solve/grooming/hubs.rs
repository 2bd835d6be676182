//! Moves a whole hub to another node at once. Which node is best depends on the reach of each mode and on its own traffic,
//! and no small change leads from one to another.

use std::cmp::Reverse;

use typed_index_collections::{TiVec, ti_vec};

use super::designs::{Loads, Ride, Stops, sound_stops};
use super::equipment::GBPS;
use super::mixes::MixPrices;
use super::state::State;
use crate::domain::NodeIx;

/// So many hubs are tried, if they have this share of all transit, each at so many of its nearest grooming nodes.
const HUBS_TRIED: usize = 2;
const LEAST_TRANSIT_SHARE: f64 = 0.15;
const SITES_TRIED: usize = 64;

/// The rides of a state with one hub at a better site, if there is one.
pub fn relocated(state: &State) -> Option<Vec<Ride>> {
    let (instance, mut rides) = (state.instance, Ride::all_of(state)?);
    let (mut loads, mut transit): (_, TiVec<NodeIx, u64>) = (Loads::default(), ti_vec![0; instance.map.node_count()]);
    for ride in &rides {
        loads.add(instance, &ride.stops, ride.volume(instance) as i64);
        ride.inner_stops().iter().for_each(|&node| transit[node] += ride.volume(instance));
    }
    let least = LEAST_TRANSIT_SHARE * state.traffic.totals.transit as f64;
    let mut hubs: Vec<NodeIx> = instance.map.nodes().filter(|&node| transit[node] as f64 > least).collect();
    hubs.sort_by_key(|&node| Reverse(transit[node]));
    let moved = |ride: &Ride, (hub, site): (NodeIx, NodeIx)| {
        let inner =
            ride.inner_stops().iter().filter(|&&node| node != site).map(|&node| if node == hub { site } else { node });
        let trip = &instance.services[ride.service].trip;
        ride.inner_stops().contains(&hub).then(|| sound_stops(instance, trip, &inner.collect::<Stops>())).flatten()
    };
    let mut prices = MixPrices::default();
    let saving = |relocation| {
        let (mut changes, mut transit) = (Loads::default(), 0);
        for (ride, stops) in rides.iter().filter_map(|ride| Some((ride, moved(ride, relocation)?))) {
            changes.add(instance, &ride.stops, -(ride.volume(instance) as i64));
            changes.add(instance, &stops, ride.volume(instance) as i64);
            transit += i128::from(ride.volume(instance)) * (ride.stops.len() - stops.len()) as i128;
        }
        let saved = changes.iter().map(|(ends, change)| {
            let load = loads.between(instance, ends);
            prices.of(instance, ends, load as u64) as i128 - prices.of(instance, ends, (load + change) as u64) as i128
        });
        (saved.sum::<i128>() + transit * i128::from(instance.equipment.transit_price) / i128::from(GBPS), relocation)
    };
    let sites = |hub: NodeIx| {
        let mut sites: Vec<NodeIx> = instance.grooming_nodes().filter(|&node| node != hub).collect();
        sites.sort_by_key(|&node| instance.map.distance(node, hub));
        sites.into_iter().take(SITES_TRIED).map(move |site| (hub, site))
    };
    let relocations = hubs.into_iter().take(HUBS_TRIED).flat_map(sites).take_while(|_| !instance.monitor.expired());
    let (_, best) = relocations.map(saving).max().filter(|&(saving, _)| saving > 0)?;
    for ride in &mut rides {
        if let Some(stops) = moved(ride, best) {
            ride.stops = stops;
        }
    }
    Some(rides)
}
