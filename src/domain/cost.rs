//! Costs and prices, exact to the millionth.

use std::ops::{Add, Mul};
use std::{fmt, iter::Sum, str::FromStr};

use super::decimal::{Decimal, scaled, serde_as_decimal};
use super::{InputError, InputResult, Rate, refuse};

const ONE: u64 = 1_000_000;

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Cost(u64);

serde_as_decimal!(Cost, ONE);

impl Cost {
    pub const ZERO: Self = Self(0);

    pub const fn whole(units: u64) -> Self {
        Self(units.saturating_mul(ONE))
    }

    pub const fn from_millionths(millionths: u64) -> Self {
        Self(millionths)
    }

    pub const fn millionths(self) -> u64 {
        self.0
    }

    pub fn as_f64(self) -> f64 {
        self.0 as f64 / ONE as f64
    }

    /// This cost over some traffic, to four significant figures.
    pub fn per_gbps(self, traffic: Rate) -> Option<Self> {
        let exact = (u128::from(self.0) * u128::from(Rate::gbps(1).bps())).checked_div(traffic.bps().into())?;
        let step = 10u128.pow(exact.checked_ilog10().unwrap_or(0).saturating_sub(3));
        ((exact + step / 2) / step * step).try_into().ok().map(Self)
    }

    /// The millionths that it is shown to: a hundredth, or less if that leaves under four figures.
    fn shown_step(self) -> u64 {
        10u64.pow(self.0.checked_ilog10().unwrap_or(0).saturating_sub(3)).min(ONE / 100)
    }

    /// A discounted sum or a cost in a column, as it is shown.
    pub fn rounded(self) -> Self {
        Self(self.0.saturating_add(self.shown_step() / 2) / self.shown_step() * self.shown_step())
    }

    /// A bound on a discounted sum, as it is shown: rounded down, unless the sum has reached it.
    pub fn rounded_below(self, sum: Option<Self>) -> Self {
        if sum == Some(self) { self.rounded() } else { Self(self.0 / self.shown_step() * self.shown_step()) }
    }

    /// How far above `bound` this cost is, as a share of the bound.
    pub fn gap(self, bound: Cost) -> Option<f64> {
        match (self.0.checked_sub(bound.0)?, bound.0) {
            (0, _) => Some(0.0),
            (_, 0) => None,
            (excess, bound) => Some(excess as f64 / bound as f64),
        }
    }
}

impl FromStr for Cost {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        match Decimal::parse(text.trim())?.times(ONE) {
            Some((millionths, _)) => Ok(Self(millionths)),
            None => refuse!("{text} is too large for a cost; use a larger unit of money"),
        }
    }
}

impl fmt::Display for Cost {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&scaled(self.0, ONE))
    }
}

impl Add for Cost {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self(self.0.saturating_add(other.0))
    }
}

impl Mul<u64> for Cost {
    type Output = Self;

    fn mul(self, count: u64) -> Self {
        Self(self.0.saturating_mul(count))
    }
}

impl Sum for Cost {
    fn sum<I: Iterator<Item = Self>>(costs: I) -> Self {
        costs.fold(Self::ZERO, Add::add)
    }
}
