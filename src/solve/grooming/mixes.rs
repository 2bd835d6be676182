//! The cheapest mixes of lightpaths for each capacity.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::sync::Arc;

use super::equipment::Price;
use super::instance::Instance;
use crate::domain::NodeIx;

/// A volume beyond so many mixes takes the lightpath of the best price per bit.
const MOST_MIXES: usize = 200;

/// Some lightpaths between the same two nodes.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Mix {
    pub capacity: u64,
    pub price: Price,
}

impl Mix {
    /// Of the best of some offers; infinite if there are none.
    pub fn least_price_per_bit(offers: &[Self]) -> f64 {
        offers.iter().map(|offer| offer.price as f64 / offer.capacity as f64).fold(f64::INFINITY, f64::min)
    }
}

/// Every mix of some `offers` that no other beats in both capacity and price, from nothing up, without end.
pub fn cheapest_mixes(offers: &[Mix]) -> impl Iterator<Item = Mix> {
    let (mut frontier, mut reached) = (BinaryHeap::from([(Reverse(0), 0)]), None);
    std::iter::from_fn(move || {
        loop {
            let (Reverse(price), capacity): (Reverse<Price>, u64) = frontier.pop()?;
            if Some(capacity) > reached {
                reached = Some(capacity);
                frontier.extend(offers.iter().map(|offer| {
                    (Reverse(price.saturating_add(offer.price)), capacity.saturating_add(offer.capacity))
                }));
                return Some(Mix { capacity, price });
            }
        }
    })
}

/// The place among `offers` of the largest lightpath in the cheapest mix that holds `volume`.
pub fn largest_in_cheapest(offers: &[Mix], volume: u64) -> Option<usize> {
    if offers.len() == 1 {
        return Some(0);
    }
    let mixes: Vec<Mix> = cheapest_mixes(offers)
        .scan(false, |is_enough, mix| (!std::mem::replace(is_enough, mix.capacity >= volume)).then_some(mix))
        .take(MOST_MIXES)
        .collect();
    let Some(&cheapest) = mixes.last().filter(|mix| mix.capacity >= volume) else {
        let per_bit = |&place: &usize| Mix::least_price_per_bit(&offers[place..=place]);
        return (0..offers.len()).min_by(|a, b| per_bit(a).total_cmp(&per_bit(b)));
    };
    let is_part = |&place: &usize| {
        let rest =
            cheapest.capacity.checked_sub(offers[place].capacity).zip(cheapest.price.checked_sub(offers[place].price));
        rest.is_some_and(|(capacity, price)| mixes.contains(&Mix { capacity, price }))
    };
    (0..offers.len()).filter(is_part).max_by_key(|&place| offers[place].capacity)
}

/// Remembers the cheapest mixes of each set of offers.
#[derive(Clone, Default)]
pub struct MixPrices(HashMap<Vec<Mix>, Arc<[Mix]>>);

impl MixPrices {
    /// The first of the cheapest mixes between two nodes.
    pub fn between(&mut self, instance: &Instance, (from, to): (NodeIx, NodeIx)) -> Arc<[Mix]> {
        self.mixes(instance.equipment.least_offers(&instance.map, from, to)).clone()
    }

    fn mixes(&mut self, offers: Vec<Mix>) -> &Arc<[Mix]> {
        self.0.entry(offers).or_insert_with_key(|offers| cheapest_mixes(offers).take(MOST_MIXES).collect())
    }

    /// About the price of the lightpaths for a load between two nodes.
    pub fn of(&mut self, instance: &Instance, (from, to): (NodeIx, NodeIx), load: u64) -> u128 {
        let offers = instance.equipment.least_offers(&instance.map, from, to);
        if let [offer] = offers[..] {
            return u128::from(offer.price) * u128::from(load.div_ceil(offer.capacity));
        }
        let fluid = (load as f64 * Mix::least_price_per_bit(&offers)) as u64;
        let mixes = self.mixes(offers);
        mixes.get(mixes.partition_point(|mix| mix.capacity < load)).map_or(fluid, |mix| mix.price).into()
    }
}
