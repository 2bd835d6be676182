//! Bit rates, exact to the bit per second.

use std::{fmt, str::FromStr};

use super::decimal::{Decimal, scaled, serde_as_decimal};
use super::{InputError, InputResult, refuse};

const MEGA: u64 = 1_000_000;
const GIGA: u64 = 1_000 * MEGA;
const TERA: u64 = 1_000 * GIGA;
const OC1: u64 = 51_840_000;

/// Nominal rates, so that ten ODU2 fill an ODU4 as they do in tributary slots.
const ODU: [(&str, u64); 6] =
    [("0", 1250 * MEGA), ("1", 2500 * MEGA), ("2", 10 * GIGA), ("2e", 10 * GIGA), ("3", 40 * GIGA), ("4", 100 * GIGA)];

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rate(u64);

serde_as_decimal!(Rate, GIGA);

impl Rate {
    pub const ZERO: Self = Self(0);
    /// The most traffic that one demand set may hold; sums of it cannot overflow.
    pub const MAX: Self = Self(GIGA * GIGA);

    pub const fn from_bps(bits_per_second: u64) -> Self {
        Self(bits_per_second)
    }

    pub const fn gbps(whole: u64) -> Self {
        Self(whole * GIGA)
    }

    pub const fn oc(level: u64) -> Self {
        Self(level * OC1)
    }

    pub const fn bps(self) -> u64 {
        self.0
    }

    pub fn as_gbps(self) -> f64 {
        self.0 as f64 / GIGA as f64
    }

    /// The exact number of Gb/s, without the unit.
    pub fn in_gbps(self) -> String {
        scaled(self.0, GIGA)
    }

    /// The size of a unit that can be nothing else, such as `Mb/s`, `Gbit` or `MBITPERSEC`.
    pub fn unit(name: &str) -> Option<Self> {
        let name = name.to_lowercase().replace("persec", "/s");
        prefixed(&name).filter(|_| name.len() > 2 && name != "gbe").map(Self)
    }

    /// Reads a rate in which a bare 1 means `unit`.
    pub fn parse_in(text: &str, unit: Rate) -> InputResult<Self> {
        let text = text.trim();
        let unknown = || {
            InputError(format!(
                "\"{text}\" is not a rate; write one such as 10, 400G, 155.52M, 100GE, OC-48, STM-16 or ODU2"
            ))
        };
        let (number, unit) = if text.starts_with(char::is_alphabetic) {
            let plain: String = text.chars().filter(|c| !c.is_whitespace()).flat_map(char::to_lowercase).collect();
            ("1", signal(&plain).ok_or_else(unknown)?)
        } else {
            let number = text.trim_end_matches(|c: char| c.is_alphabetic() || c == '/');
            let suffix = text[number.len()..].to_lowercase();
            (number.trim_end(), if suffix.is_empty() { unit.0 } else { prefixed(&suffix).ok_or_else(unknown)? })
        };
        let number = Decimal::parse(number).map_err(|error| if text.starts_with('-') { error } else { unknown() })?;
        match number.times(unit) {
            Some((0, _)) if !number.is_zero() => refuse!("{text} is less than 1 bit/s; check the unit"),
            Some((bits, _)) if bits <= Self::MAX.0 => Ok(Self(bits)),
            _ => refuse!("{text} is more than {}; check the unit", Self::MAX),
        }
    }
}

/// The rate of a named signal such as `oc-48`.
fn signal(name: &str) -> Option<u64> {
    let level = |family: &str| name.strip_prefix(family).map(|rest| rest.strip_prefix('-').unwrap_or(rest));
    let multiple =
        |family: &str, step: u64| Some(u64::from(level(family)?.parse::<u16>().ok().filter(|&n| n > 0)?) * step);
    let odu = || level("odu").and_then(|level| ODU.iter().find(|(name, _)| *name == level)).map(|&(_, rate)| rate);
    let ethernet = || matches!(name, "ge" | "gbe").then_some(GIGA);
    multiple("oc", OC1)
        .or_else(|| multiple("sts", OC1))
        .or_else(|| multiple("stm", 3 * OC1))
        .or_else(odu)
        .or_else(ethernet)
}

/// The size of a unit such as `g`, `mbps` or `gbit/s`.
fn prefixed(unit: &str) -> Option<u64> {
    if matches!(unit, "ge" | "gbe") {
        return Some(GIGA);
    }
    let prefix = ["bit/s", "bits/s", "b/s", "bps", "bits", "bit", "b"].iter().find_map(|end| unit.strip_suffix(end));
    match prefix.unwrap_or(unit) {
        "" => Some(1),
        "k" => Some(1000),
        "m" => Some(MEGA),
        "g" => Some(GIGA),
        "t" => Some(TERA),
        _ => None,
    }
}

impl FromStr for Rate {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        Self::parse_in(text, Self::gbps(1))
    }
}

/// The shortest usual spelling that reads back to the same rate.
impl fmt::Display for Rate {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match [1, 3, 12, 48, 192, 768].into_iter().find(|&level| *self == Self::oc(level)) {
            Some(level) => write!(f, "OC-{level}"),
            None if (1..GIGA).contains(&self.0) => write!(f, "{}M", scaled(self.0, MEGA)),
            None => write!(f, "{}G", scaled(self.0, GIGA)),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn bps(text: &str) -> u64 {
        text.parse::<Rate>().unwrap().bps()
    }

    #[test]
    fn reads_the_spellings_of_the_trade() {
        assert_eq!(bps("2.5"), 2500 * MEGA);
        assert_eq!(bps("400G"), 400 * GIGA);
        assert_eq!(bps("100GE"), bps("100 Gb/s"));
        assert_eq!(bps("155.52M"), bps("stm-1"));
        assert_eq!(bps("STM-16"), bps("OC48"));
        assert_eq!(4 * bps("OC-48"), bps("OC-192"));
        assert_eq!(10 * bps("ODU2"), bps("ODU4"));
        assert_eq!(bps("1e3 Mbps"), GIGA);
    }

    #[test]
    fn a_unit_applies_to_bare_numbers_only() {
        assert_eq!(Rate::parse_in("3", Rate::gbps(10)), Ok(Rate::gbps(30)));
        assert_eq!(Rate::parse_in("3G", Rate::gbps(10)), Ok(Rate::gbps(3)));
    }

    #[test]
    fn refuses_what_is_no_rate() {
        for text in ["", "fast", "-10", "NaN", "OC-0", "ODU9", "10 parsecs", "1e30", "1e-20", "1 0", "G"] {
            assert!(text.parse::<Rate>().is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(crate::testing::seeded(256))]
        #[test]
        fn survives_text_and_json(bits in prop_oneof![0..GIGA, 0..=Rate::MAX.0]) {
            let rate = Rate(bits);
            prop_assert_eq!(rate.to_string().parse(), Ok(rate));
            prop_assert_eq!(serde_json::from_str::<Rate>(&serde_json::to_string(&rate)?)?, rate);
        }
    }
}
