//! The time that light takes along a fibre.

use std::{fmt, str::FromStr};

use super::decimal::{Decimal, scaled, serde_as_decimal};
use super::{InputError, InputResult, Length, refuse};

const MS: u64 = 1_000_000;
const LONGEST_MS: u64 = 1_000_000;
/// Light takes 0.0049 ms a kilometre, which is 49 ns in this many millimetres.
const NANOSECONDS: u128 = 49;
const MILLIMETRES: u128 = 10_000;

/// A one-way delay, exact to the nanosecond.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Delay(u64);

serde_as_decimal!(Delay, MS);

impl Delay {
    pub const ZERO: Self = Self(0);
    pub const MILLISECOND: Self = Self(MS);

    /// The delay of so much fibre, rounded up.
    pub fn of(length: Length) -> Self {
        Self((u128::from(length.millimetres()) * NANOSECONDS).div_ceil(MILLIMETRES) as u64)
    }

    /// The most fibre that is crossed in this time, rounded down.
    pub fn longest(self) -> Length {
        Length::from_millimetres((u128::from(self.0) * MILLIMETRES / NANOSECONDS).try_into().unwrap_or(u64::MAX))
    }

    pub fn as_ms(self) -> f64 {
        self.0 as f64 / MS as f64
    }

    /// The size of a unit such as `ms` or `µs`.
    pub fn unit(name: &str) -> Option<Self> {
        match name.to_lowercase().as_str() {
            "s" | "sec" | "second" | "seconds" => Some(Self(1000 * MS)),
            "ms" | "msec" | "millisecond" | "milliseconds" => Some(Self(MS)),
            "us" | "µs" | "μs" | "usec" | "microsecond" | "microseconds" => Some(Self(MS / 1000)),
            _ => None,
        }
    }

    /// Reads a delay in which a bare 1 means `unit`.
    pub fn parse_in(text: &str, unit: Self) -> InputResult<Self> {
        let text = text.trim();
        let number = text.trim_end_matches(char::is_alphabetic);
        let (number, unit) = Self::unit(&text[number.len()..]).map_or((text, unit), |own| (number.trim_end(), own));
        match Decimal::parse(number)?.times(unit.0) {
            Some((nanoseconds, _)) if nanoseconds <= LONGEST_MS * MS => Ok(Self(nanoseconds)),
            _ => refuse!("{text} is more than 1,000,000 ms; give the one-way delay in milliseconds"),
        }
    }
}

impl FromStr for Delay {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        Self::parse_in(text, Self::MILLISECOND)
    }
}

/// Milliseconds, without the unit.
impl fmt::Display for Delay {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&scaled(self.0, MS))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_longest_chain_is_the_last_that_keeps_the_limit() {
        assert_eq!("4.9".parse::<Delay>().unwrap().longest(), Length::km(1000));
        for text in ["4.9", "1", "0.000001", "250us", "0.02 s"] {
            let limit: Delay = text.parse().unwrap();
            let over = limit.longest() + Length::from_millimetres(1);
            assert!(Delay::of(limit.longest()) <= limit && Delay::of(over) > limit, "{text}");
        }
    }
}
