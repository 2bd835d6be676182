//! The hardware and the slots of the working plan, and their price.

use crate::domain::NodeIx;
use crate::solve::grooming::equipment::{Item, Layout, Price};
use crate::solve::grooming::ids::ModeIx;
use crate::solve::grooming::instance::{Instance, Objective};

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Bill {
    /// Per node and item.
    needed: Vec<u32>,
    /// The price of all the hardware, and of that beyond what the base has at its node.
    pub hardware: Price,
    pub to_buy: Price,
    /// Summed over arcs.
    pub slots: u64,
}

impl Bill {
    pub fn new(instance: &Instance) -> Self {
        let needed = vec![0; instance.map.node_count() * instance.equipment.item_prices.len()];
        Self { needed, hardware: 0, to_buy: 0, slots: 0 }
    }

    /// Enters a lightpath, or with `change` -1 takes it out.
    pub(super) fn enter(&mut self, instance: &Instance, ends: (NodeIx, NodeIx), layout: &Layout, change: i32) {
        let mode = &instance.equipment.modes[layout.mode];
        instance
            .equipment
            .items(&instance.map, ends, layout)
            .for_each(|(node, item)| self.count(instance, node, item, change));
        self.slots =
            self.slots.wrapping_add_signed(i64::from(change) * i64::from(mode.slots) * layout.route.len() as i64);
    }

    fn count(&mut self, instance: &Instance, node: NodeIx, item: Item, change: i32) {
        let (place, price) = (instance.equipment.place(node, item), instance.equipment.item_prices[item]);
        let before = self.needed[place];
        self.needed[place] = before.wrapping_add_signed(change);
        let change = i64::from(change) * price as i64;
        self.hardware = self.hardware.wrapping_add_signed(change);
        if before.max(self.needed[place]) > instance.base.owned.get(place).copied().unwrap_or(0) {
            self.to_buy = self.to_buy.wrapping_add_signed(change);
        }
    }

    /// The price of the hardware and the slots, as far as a search lowers it by lighting less.
    pub fn price(&self, instance: &Instance) -> Price {
        match instance.objective {
            Objective::Ports | Objective::Wavelengths => self.hardware,
            Objective::Price => self.to_buy.saturating_add(self.slots.saturating_mul(instance.equipment.slot_price)),
        }
    }

    /// What the transponders of a lightpath in a mode add to the price, if it is new or `replaces` one of another mode.
    pub fn added_by_ends(
        &self,
        instance: &Instance,
        (from, to): (NodeIx, NodeIx),
        mode: ModeIx,
        replaces: Option<ModeIx>,
    ) -> i64 {
        let (modes, owned) = (
            &instance.equipment.modes,
            if instance.objective == Objective::Price { &instance.base.owned[..] } else { &[] },
        );
        // The price of a node's item, if so many more than it needs now exceed what it owns.
        let price = |node: NodeIx, item: Item, more: u32| {
            let place = instance.equipment.place(node, item);
            let is_owned = owned.get(place).is_some_and(|&owned| self.needed[place] + more <= owned);
            if is_owned { 0 } else { instance.equipment.item_prices[item] as i64 }
        };
        let end =
            |(side, node): (usize, NodeIx)| match (modes[mode].ends[side], replaces.map(|old| modes[old].ends[side])) {
                (new, Some(old)) if new == old => 0,
                (new, old) => price(node, new, 1) - old.map_or(0, |old| price(node, old, 0)),
            };
        [from, to].into_iter().enumerate().map(end).sum()
    }
}
