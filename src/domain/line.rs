//! The line system, and the units of signal quality.

use std::ops::RangeInclusive;
use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::decimal::{self, Decimal, scaled, serde_as_decimal};
use super::{InputError, InputResult, Length, Link, refuse};

const ONE: u64 = 1_000_000;
const MOST: u64 = 1_000;

/// A level or a ratio in dB, which may be negative, exact to the millionth.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Decibels(i64);

impl Decibels {
    pub const fn hundredths(hundredths: i64) -> Self {
        Self(hundredths * (ONE as i64 / 100))
    }

    /// The next hundredth of a dB, from `db` up, but no further from 0 than any level that can be read.
    pub fn rounded_up(db: f64) -> Self {
        Self::hundredths((db.clamp(-(MOST as f64), MOST as f64) * 100.0).ceil() as i64)
    }

    pub fn as_f64(self) -> f64 {
        self.0 as f64 / ONE as f64
    }

    /// Refuses a value of `key` that is outside a range of hundredths.
    pub(super) fn check_within(self, key: &str, range: RangeInclusive<i64>) -> InputResult<()> {
        let [least, most] = [range.start(), range.end()].map(|&end| Self::hundredths(end));
        if !(least..=most).contains(&self) {
            refuse!("{key} is {self}; give a figure from {least} to {most}");
        }
        Ok(())
    }
}

impl FromStr for Decibels {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        let number = text.trim().trim_end_matches("/km").trim_end_matches("dBm").trim_end_matches("dB").trim_end();
        let below_zero = number.strip_prefix(['-', '−']).filter(|size| !size.starts_with(['-', '+']));
        match Decimal::parse(below_zero.unwrap_or(number))?.times(ONE) {
            Some((size, _)) if size <= MOST * ONE => Ok(Self(below_zero.map_or(1, |_| -1) * size as i64)),
            _ => refuse!("{text} is beyond 1,000 dB; give it in decibels, and not as a ratio"),
        }
    }
}

impl fmt::Display for Decibels {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&format!("{}{}", if self.0 < 0 { "-" } else { "" }, scaled(self.0.unsigned_abs(), ONE)))
    }
}

impl Serialize for Decibels {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.as_f64())
    }
}

impl<'de> Deserialize<'de> for Decibels {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        decimal::deserialize(deserializer)
    }
}

/// A symbol rate, exact to the kilobaud.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gigabaud(u64);

serde_as_decimal!(Gigabaud, ONE);

impl Gigabaud {
    /// Reads a symbol rate in gigabaud or, as no such rate is a billion, in baud.
    pub fn parse_in_any_unit(text: &str) -> InputResult<Self> {
        match text.parse::<f64>() {
            Ok(baud) if baud >= 1e9 => (baud / 1e9).to_string().parse(),
            _ => text.parse(),
        }
    }

    pub fn as_f64(self) -> f64 {
        self.0 as f64 / ONE as f64
    }
}

impl FromStr for Gigabaud {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        match Decimal::parse(text.trim())?.times(ONE) {
            Some((kilobaud, _)) if (ONE..=MOST * ONE).contains(&kilobaud) => Ok(Self(kilobaud)),
            _ => refuse!("{text} is no symbol rate in gigabaud; write one from 1 to 1,000, such as 63.1"),
        }
    }
}

impl fmt::Display for Gigabaud {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&scaled(self.0, ONE))
    }
}

/// The fibre and the amplifiers of every link, and the margin that a segment must keep.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Line {
    /// The longest span between two amplifiers.
    pub span_km: Length,
    pub loss_db_km: Decibels,
    pub noise_figure_db: Decibels,
    /// The launch power in each 50 GHz.
    pub power_dbm: Decibels,
    pub margin_db: Decibels,
}

impl Default for Line {
    fn default() -> Self {
        let [loss_db_km, noise_figure_db, power_dbm, margin_db] = [20, 550, 0, 200].map(Decibels::hundredths);
        Self { span_km: Length::km(80), loss_db_km, noise_figure_db, power_dbm, margin_db }
    }
}

impl Line {
    /// The keys of the table `[line]`.
    pub const KEYS: [&str; 5] = ["span_km", "loss_db_km", "noise_figure_db", "power_dbm", "margin_db"];

    /// The line on one link, whose own figures win.
    pub fn on(self, link: &Link) -> Self {
        Self {
            span_km: link.span_km.unwrap_or(self.span_km),
            loss_db_km: link.loss_db_km.unwrap_or(self.loss_db_km),
            ..self
        }
    }

    /// The number of equal spans that so much fibre is cut into.
    pub fn spans(&self, length: Length) -> u64 {
        length.millimetres().div_ceil(self.span_km.millimetres()).max(1)
    }

    pub fn check(&self) -> InputResult<()> {
        if !(Length::km(1)..=Length::km(500)).contains(&self.span_km) {
            refuse!("span_km is {}; give the km between two amplifiers, from 1 to 500", self.span_km);
        }
        self.loss_db_km.check_within("loss_db_km", 1..=200)?;
        self.noise_figure_db.check_within("noise_figure_db", -1000..=3000)?;
        self.power_dbm.check_within("power_dbm", -2000..=2000)?;
        self.margin_db.check_within("margin_db", 0..=3000)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decibels_keep_their_sign() {
        for (text, spelt) in [("-1.50", "-1.5"), ("−0.25 dBm", "-0.25"), ("0.2dB/km", "0.2"), ("-0", "0")] {
            let level: Decibels = text.parse().unwrap();
            assert_eq!(level.to_string(), spelt);
            assert_eq!(serde_json::from_str::<Decibels>(&serde_json::to_string(&level).unwrap()).unwrap(), level);
        }
        assert!(["", "--1", "-+1", "NaN", "1e4", "dB"].iter().all(|text| text.parse::<Decibels>().is_err()));
    }
}
