//! A percentage a period, such as a discount rate.

use std::{fmt, str::FromStr};

use super::decimal::{Decimal, scaled, serde_as_decimal};
use super::{Cost, InputError, InputResult, refuse};

const ONE: u64 = 1_000;
const ALL: u64 = 100 * ONE;

/// From 0 to below 100, exact to the thousandth.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Percent(u64);

serde_as_decimal!(Percent, ONE);

impl Percent {
    pub const ZERO: Self = Self(0);
    pub const TEN: Self = Self(10 * ONE);

    pub fn as_share(self) -> f64 {
        self.0 as f64 / ALL as f64
    }

    /// A price less this share of it. It is rounded up, so that a bound at the exact price holds.
    pub fn off(self, price: Cost) -> Cost {
        Cost::from_millionths((u128::from(price.millionths()) * u128::from(ALL - self.0)).div_ceil(ALL.into()) as u64)
    }
}

impl FromStr for Percent {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        match Decimal::parse(text.trim().trim_end_matches('%').trim_end())?.times(ONE) {
            Some((thousandths, _)) if thousandths < ALL => Ok(Self(thousandths)),
            _ => refuse!("{text} is too high; give a percentage a period, from 0 to below 100"),
        }
    }
}

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&scaled(self.0, ONE))
    }
}
