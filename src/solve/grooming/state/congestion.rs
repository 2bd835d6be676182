//! A shadow price on the slots of the arcs that have run out, which steers the search to narrow modes and other routes.

use typed_index_collections::{TiVec, ti_vec};

use crate::solve::grooming::ids::ArcIx;

/// At each update an arc that has blocked a lightpath gains this share of a typical lightpath's price per slot, and all
/// lose a share of what they have.
const CONGESTION_GAIN: f64 = 0.01;
const CONGESTION_DECAY: f64 = 0.01;
/// Below this share a price is dropped, which spares the search its sums.
const NEGLIGIBLE: f64 = 0.004;

#[derive(Clone)]
pub struct Congestion {
    /// Per slot, in millionths.
    prices: TiVec<ArcIx, f64>,
    /// The slots of all open lightpaths, assigned or not.
    slots: TiVec<ArcIx, u32>,
    has_blocked: TiVec<ArcIx, bool>,
    is_priced: bool,
    pub total: f64,
}

impl Congestion {
    pub fn new(arcs: usize) -> Self {
        Self {
            prices: ti_vec![0.0; arcs],
            slots: ti_vec![0; arcs],
            has_blocked: ti_vec![false; arcs],
            is_priced: false,
            total: 0.0,
        }
    }

    pub(super) fn enter(&mut self, route: &[ArcIx], slots: i32) {
        for &arc in route {
            self.slots[arc] = self.slots[arc].wrapping_add_signed(slots);
            self.total += self.prices[arc] * f64::from(slots);
        }
    }

    /// Blames the fullest arc of a route that had no room.
    pub fn blame(&mut self, route: &[ArcIx]) {
        route.iter().max_by_key(|&&arc| self.slots[arc]).into_iter().for_each(|&arc| self.has_blocked[arc] = true);
    }

    /// `typical` is the price per slot of a typical lightpath.
    pub fn update(&mut self, typical: f64) {
        for (price, has_blocked) in self.prices.iter_mut().zip(&mut self.has_blocked) {
            *price = *price * (1.0 - CONGESTION_DECAY)
                + if std::mem::take(has_blocked) { CONGESTION_GAIN * typical } else { 0.0 };
            *price = if *price < NEGLIGIBLE * typical { 0.0 } else { *price };
        }
        self.is_priced = self.prices.iter().any(|&price| price > 0.0);
        self.total = self.prices.iter().zip(&self.slots).map(|(price, &slots)| price * f64::from(slots)).sum();
    }

    /// The price of one slot along a route, which is asked for only if any arc has one.
    pub fn along<R: AsRef<[ArcIx]>>(&self, route: impl FnOnce() -> R) -> f64 {
        if self.is_priced { route().as_ref().iter().map(|&arc| self.prices[arc]).sum() } else { 0.0 }
    }
}
