//! The flexible grid of ITU-T G.694.1: slots of 12.5 GHz, counted from 191.325 THz.

use std::{fmt, ops::Range, str::FromStr};

use super::decimal::{Decimal, scaled};
use super::{InputError, InputResult, refuse};

/// A wavelength is a channel of 50 GHz, so wavelength `w` is slots `4w` to `4w + 3`.
pub const SLOTS_PER_WAVELENGTH: u32 = 4;
/// The most slots that a rule or a link may give a fibre: 51.2 THz.
pub const MAX_SLOTS: u32 = 4_096;

pub const SLOT_MHZ: u64 = 12_500;
const SLOT_0_MHZ: u64 = 191_325_000;
pub(super) const MHZ_PER_THZ: u64 = 1_000_000;

/// An optical frequency, exact to the megahertz.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Frequency(pub u64);

impl Frequency {
    /// Where a slot begins.
    pub fn of_slot(slot: u32) -> Self {
        Self(SLOT_0_MHZ + SLOT_MHZ * u64::from(slot))
    }

    pub fn centre_of(slots: &Range<u32>) -> Self {
        Self((Self::of_slot(slots.start).0 + Self::of_slot(slots.end).0) / 2)
    }

    pub fn as_thz(self) -> f64 {
        self.0 as f64 / MHZ_PER_THZ as f64
    }

    /// The first of so many slots that have this centre, if any do.
    pub fn first_slot(self, width: u32) -> Option<u32> {
        let edge = self.0.checked_sub(SLOT_0_MHZ + SLOT_MHZ * u64::from(width) / 2)?;
        edge.is_multiple_of(SLOT_MHZ).then_some(edge / SLOT_MHZ)?.try_into().ok()
    }

    /// The slots that the spectrum from here up to `end` touches.
    pub(super) fn slots_to(self, end: Self) -> Range<u64> {
        self.0.saturating_sub(SLOT_0_MHZ) / SLOT_MHZ..end.0.saturating_sub(SLOT_0_MHZ).div_ceil(SLOT_MHZ)
    }
}

impl FromStr for Frequency {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        match Decimal::parse(text.to_lowercase().trim_end_matches("thz").trim())?.times(MHZ_PER_THZ) {
            // Anything far from the optical bands is in another unit, or the number of a channel.
            Some((megahertz, _)) if (150..250).contains(&(megahertz / MHZ_PER_THZ)) => Ok(Self(megahertz)),
            _ => refuse!("{text} is no optical frequency; give it in THz, such as 193.1"),
        }
    }
}

impl serde::Serialize for Frequency {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_f64(self.as_thz())
    }
}

/// Terahertz, without the unit.
impl fmt::Display for Frequency {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&scaled(self.0, MHZ_PER_THZ))
    }
}

/// The width of so many slots.
pub fn gigahertz(slots: u32) -> f64 {
    f64::from(slots) * SLOT_MHZ as f64 / 1e3
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn centres_are_those_of_the_standard() {
        for (first, width) in [(0, 4), (140, 4), (3, 7), (371, 13)] {
            let n = 2 * i64::from(first) + i64::from(width) - 284;
            let centre = Frequency::centre_of(&(first..first + width));
            assert_eq!(centre.0 as i64, 193_100_000 + n * 6_250);
            assert_eq!([width, width + 1].map(|width| centre.first_slot(width)), [Some(first), None]);
        }
    }
}
