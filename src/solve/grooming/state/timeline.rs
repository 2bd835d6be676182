//! The bill of several periods: what is bought stays at its node, and a price counts by the weight of its period.

use typed_index_collections::TiVec;

use super::pricing::Outlay;
use crate::domain::{DemandIx, NodeIx};
use crate::solve::grooming::cohorts::Cohorts;
use crate::solve::grooming::equipment::{Item, Layout, Price};
use crate::solve::grooming::ids::ModeIx;
use crate::solve::grooming::instance::Instance;
use crate::solve::grooming::lines::Line;
use crate::solve::grooming::periods::Periods;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Timeline {
    periods: usize,
    /// Per node, item and period.
    needed: Vec<u32>,
    /// Per item, at the typical weight; and per item and period, at that period's.
    late_prices: Vec<Price>,
    item_prices: Vec<Price>,
    slot_prices: Vec<Price>,
    /// Per service, that of one request's change of lightpath throughout its life.
    transit_prices: TiVec<DemandIx, Price>,
    /// The price of the hardware and the slots, and that of transit.
    pub equipment: Outlay,
    pub transit: Price,
}

impl Timeline {
    pub fn new(instance: &Instance, cohorts: &Cohorts) -> Self {
        let equipment = &instance.equipment;
        let weighted =
            |price: Price| cohorts.weights.iter().map(move |weight| (price as f64 * weight).round() as Price);
        let item_prices: Vec<Price> = equipment.item_prices.iter().copied().flat_map(weighted).collect();
        let rates = instance.services.iter().map(|service| cohorts.weighted_rate(service.demand, service.trip.life));
        Self {
            periods: cohorts.weights.len(),
            needed: vec![0; instance.map.node_count() * item_prices.len()],
            // Rounded up, so that a limit that falls by a typical lightpath never costs two.
            late_prices: equipment
                .item_prices
                .iter()
                .map(|&it| (it as f64 * instance.weight).ceil() as Price)
                .collect(),
            item_prices,
            slot_prices: weighted(equipment.slot_price).collect(),
            transit_prices: rates.map(|rate| (rate * equipment.transit_per_bit()).round() as Price).collect(),
            equipment: Outlay::default(),
            transit: 0,
        }
    }

    /// Enters a lightpath for some periods, or with `change` -1 takes it out.
    pub(super) fn enter(
        &mut self,
        instance: &Instance,
        ends: (NodeIx, NodeIx),
        (layout, lit): (&Layout, Periods),
        change: i32,
    ) {
        if lit == Periods::NONE {
            return;
        }
        for (node, item) in instance.equipment.items(&instance.map, ends, layout) {
            let (before, place) = (self.price_at(instance, node, item, |_| 0), instance.equipment.place(node, item));
            for needed in lit.iter().map(|period| place * self.periods + period) {
                self.needed[needed] = self.needed[needed].wrapping_add_signed(change);
            }
            self.equipment = self.equipment - before + self.price_at(instance, node, item, |_| 0);
        }
        let slots = self.slot_price(instance, layout.mode, layout.line(), lit);
        self.equipment.price += i64::from(change) * slots as i64;
    }

    pub(super) fn enter_transit(&mut self, service: DemandIx, changes: i64) {
        self.transit = self.transit.wrapping_add_signed(changes * self.transit_prices[service] as i64);
    }

    /// What a node pays for an item, if it needs so many `more` in each period.
    fn price_at(&self, instance: &Instance, node: NodeIx, item: Item, more: impl Fn(usize) -> i32) -> Outlay {
        let place = instance.equipment.place(node, item);
        let (owned, mut bought, mut discounted) = (instance.base.owned.get(place).copied().unwrap_or(0), 0, 0);
        for period in 0..self.periods {
            let needed = self.needed[place * self.periods + period].wrapping_add_signed(more(period));
            let lacking = needed.saturating_sub(owned + bought);
            bought += lacking;
            discounted += u64::from(lacking) * self.item_prices[item * self.periods + period];
        }
        Outlay::of(u64::from(bought) * self.late_prices[item], discounted)
    }

    fn slot_price(&self, instance: &Instance, mode: ModeIx, line: Line, lit: Periods) -> Price {
        let slots = u64::from(instance.equipment.modes[mode].slots) * u64::from(line.links);
        lit.iter().map(|period| self.slot_prices[period] * slots).sum()
    }

    /// Its regenerators are taken to be new.
    fn line_price(&self, instance: &Instance, mode: ModeIx, line: Line, lit: Periods) -> Outlay {
        let (count, slots) = (u64::from(line.regenerators), self.slot_price(instance, mode, line, lit));
        let regenerator = instance.equipment.modes[mode].regenerator.zip(lit.iter().next());
        let [late, discounted] = regenerator
            .map_or([0; 2], |(item, first)| [self.late_prices[item], self.item_prices[item * self.periods + first]]);
        Outlay::of(count * late + slots, count * discounted + slots)
    }

    /// About what a lightpath that is lit in some periods adds to the price, if it is new or `replaces` one.
    pub fn added_by(
        &self,
        instance: &Instance,
        (from, to): (NodeIx, NodeIx),
        (mode, line, lit): (ModeIx, Line, Periods),
        replaces: Option<(&Layout, Periods)>,
    ) -> Outlay {
        let (modes, was_lit) = (&instance.equipment.modes, replaces.map_or(Periods::NONE, |(_, lit)| lit));
        let added = |node, item, more: Periods, less: Periods| {
            let after =
                self.price_at(instance, node, item, |period| i32::from(more.has(period)) - i32::from(less.has(period)));
            after - self.price_at(instance, node, item, |_| 0)
        };
        let end = |(side, node): (usize, NodeIx)| match (
            modes[mode].ends[side],
            replaces.map(|(old, _)| modes[old.mode].ends[side]),
        ) {
            (new, Some(old)) if new != old => {
                added(node, new, lit, Periods::NONE) + added(node, old, Periods::NONE, was_lit)
            }
            (new, _) => added(node, new, lit, was_lit),
        };
        end((0, from)) + end((1, to)) + self.line_price(instance, mode, line, lit)
            - replaces.map_or_else(Outlay::default, |(old, _)| self.line_price(instance, old.mode, old.line(), was_lit))
    }
}
