//! What the working plan costs, and what a change would add.

use std::ops::{Add, Sub};

use super::{Lightpath, State};
use crate::domain::{Cost, NodeIx};
use crate::solve::grooming::equipment::Price;
use crate::solve::grooming::ids::{LightpathIx, ModeIx};
use crate::solve::grooming::instance::Objective;
use crate::solve::grooming::lines::Line;
use crate::solve::grooming::periods::Periods;

/// A discounted price or a change in one, in two parts.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Outlay {
    /// What it would be if all hardware were bought late. A budget limits this part alone.
    pub price: i64,
    /// What buying earlier adds. With a single period, that is nothing.
    pub earliness: i64,
}

impl Outlay {
    pub(super) fn of(late: Price, discounted: Price) -> Self {
        Self { price: late as i64, earliness: discounted as i64 - late as i64 }
    }

    pub fn total(self) -> i64 {
        self.price + self.earliness
    }
}

impl Add for Outlay {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { price: self.price + other.price, earliness: self.earliness + other.earliness }
    }
}

impl Sub for Outlay {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self { price: self.price - other.price, earliness: self.earliness - other.earliness }
    }
}

impl State<'_> {
    /// The price that the search lowers by lighting less. It leaves out the [earliness](Outlay::earliness).
    pub fn price(&self) -> Price {
        self.equipment_price().saturating_add(self.transit_price())
    }

    pub fn equipment_price(&self) -> Price {
        self.timeline.as_ref().map_or_else(|| self.bill.price(self.instance), |it| it.equipment.price as Price)
    }

    pub fn transit_price(&self) -> Price {
        match &self.timeline {
            Some(timeline) => timeline.transit,
            None if self.instance.equipment.transit_price == 0 => 0,
            None => self.instance.problem.rules().transit_cost(self.traffic.totals.transit).millionths(),
        }
    }

    pub fn earliness(&self) -> i64 {
        self.timeline.as_ref().map_or(0, |timeline| timeline.equipment.earliness)
    }

    /// The plan's cost, as the audit will count it.
    pub fn cost(&self) -> Cost {
        match self.instance.objective {
            Objective::Ports | Objective::Price => {
                Cost::from_millionths(self.price().saturating_add_signed(self.earliness()))
            }
            Objective::Wavelengths => Cost::whole(self.spectrum.distinct.into()),
        }
    }

    /// The price, with that of congestion, less a share of the value of the room that is left.
    pub fn net_price(&self, resale: f64) -> f64 {
        self.price() as f64 + self.congestion.total - resale * self.topology.room_value
    }

    /// What room between a lightpath's ends costs at least, per bit per second.
    pub fn room_value(&self, lightpath: LightpathIx) -> f64 {
        self.topology.trunks[self[lightpath].trunk].value
    }

    /// About what a lightpath between two nodes adds, if it is new or `replaces` one, and must be lit for `life`.
    #[inline]
    pub fn added_by(
        &self,
        ends: (NodeIx, NodeIx),
        (mode, line, life): (ModeIx, Line, Periods),
        replaces: Option<&Lightpath>,
    ) -> Outlay {
        if let Some(timeline) = &self.timeline {
            let lit = replaces.map_or(life, |old| old.usage.billed | life);
            let replaces = replaces.map(|old| (&old.layout, old.usage.billed));
            return timeline.added_by(self.instance, ends, (mode, line, lit), replaces);
        }
        let (equipment, replaces) = (&self.instance.equipment, replaces.map(|old| &old.layout));
        let old_line = replaces.map_or(0, |old| equipment.price(old) - equipment.ends_price(old.mode));
        let ends = self.bill.added_by_ends(self.instance, ends, mode, replaces.map(|old| old.mode));
        Outlay { price: ends + equipment.line_price(mode, line) as i64 - old_line as i64, earliness: 0 }
    }
}
