//! Spectrum of a link that no plan may use.

use std::{fmt, ops::Range, str::FromStr};

use serde::{Deserialize, Serialize};

use super::grid::MHZ_PER_THZ;
use super::{Frequency, InputError, InputResult, MAX_SLOTS, SLOTS_PER_WAVELENGTH, refuse};

const WAVELENGTHS: u32 = 10_000;

/// Numbers as ranges that neither touch nor overlap, lowest first.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
struct Runs(Vec<Range<u32>>);

impl Runs {
    fn of(ranges: impl IntoIterator<Item = Range<u32>>) -> Self {
        let mut runs: Vec<_> = ranges.into_iter().collect();
        runs.sort_unstable_by_key(|run| run.start);
        runs.dedup_by(|next, kept| {
            let joins = next.start <= kept.end;
            kept.end = if joins { kept.end.max(next.end) } else { kept.end };
            joins
        });
        Self(runs)
    }

    fn overlaps(&self, range: Range<u32>) -> bool {
        self.0.get(self.0.partition_point(|run| run.end <= range.start)).is_some_and(|run| run.start < range.end)
    }

    fn spell(&self, prefix: &str) -> impl Iterator<Item = String> {
        self.0.iter().map(move |run| match run.len() {
            1 => format!("{prefix}{}", run.start),
            _ => format!("{prefix}{}-{}", run.start, run.end - 1),
        })
    }
}

/// Wavelengths and slots, written as in `0-3 7 s40-47`. Each model keeps off whatever touches either.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Reserved {
    named_wavelengths: Runs,
    named_slots: Runs,
    /// Both together, on each grid.
    wavelengths: Runs,
    slots: Runs,
}

impl Reserved {
    pub fn contains(&self, wavelength: u32) -> bool {
        self.wavelengths.overlaps(wavelength..wavelength.saturating_add(1))
    }

    /// The wavelengths that are reserved in whole or in part, lowest first.
    pub fn iter(&self) -> impl DoubleEndedIterator<Item = u32> + '_ {
        self.wavelengths.0.iter().cloned().flatten()
    }

    /// The same, as runs.
    pub fn wavelengths(&self) -> &[Range<u32>] {
        &self.wavelengths.0
    }

    /// The reserved slots, lowest first.
    pub fn slots(&self) -> &[Range<u32>] {
        &self.slots.0
    }

    pub fn overlaps_slots(&self, slots: Range<u32>) -> bool {
        self.slots.overlaps(slots)
    }

    pub fn is_empty(&self) -> bool {
        self.slots.0.is_empty()
    }

    /// Whether it is all written as wavelengths.
    pub fn names_no_slots(&self) -> bool {
        self.named_slots.0.is_empty()
    }
}

/// The edges of the 50 GHz channel of this name: `C31` is at 193.1 THz, and `H31` at 193.15.
fn channel(name: &str) -> Option<(Frequency, Frequency)> {
    let (offset, number) = match name.strip_prefix("ch").or(name.strip_prefix('c')) {
        Some(number) => (0, number),
        None => (50_000, name.strip_prefix('h')?),
    };
    let centre = 190 * MHZ_PER_THZ + 100_000 * u64::from(number.parse::<u8>().ok()?) + offset;
    Some((Frequency(centre - 25_000), Frequency(centre + 25_000)))
}

/// The slots that a word names as `s4-9`, as channels, or as the frequencies at its two edges.
fn slots(first: &str, last: &str) -> Option<Range<u32>> {
    let slots = if let Some(first) = first.strip_prefix('s') {
        first.parse().ok()?..last.strip_prefix('s').unwrap_or(last).parse::<u64>().ok()?.checked_add(1)?
    } else if let Some((low, _)) = channel(first) {
        low.slots_to(channel(last)?.1)
    } else {
        let (low, high) = (first.parse::<Frequency>().ok()?, last.parse().ok()?);
        (low < high).then(|| low.slots_to(high))?
    };
    (!slots.is_empty() && slots.end <= MAX_SLOTS.into()).then_some(slots.start as u32..slots.end as u32)
}

impl FromStr for Reserved {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        let (mut named_wavelengths, mut named_slots) = (Vec::new(), Vec::new());
        for word in text.split([' ', ',', ';']).filter(|word| !word.is_empty()) {
            let plain = word.to_lowercase();
            let (first, last) = plain.split_once('-').unwrap_or((&plain, &plain));
            match (first.parse::<u32>(), last.parse::<u32>(), slots(first, last)) {
                (Ok(first), Ok(last), _) if first <= last && last < WAVELENGTHS => {
                    named_wavelengths.push(first..last + 1)
                }
                (Err(_), _, Some(slots)) | (_, Err(_), Some(slots)) => named_slots.push(slots),
                _ => refuse!(
                    "\"{word}\" is no wavelength or range from 0 to {}, nor spectrum from 191.325 THz up; write \
                     wavelengths as 0-3 7, slots as s40-47, THz as 193.1-193.3, or ITU channels as C31-H33",
                    WAVELENGTHS - 1
                ),
            }
        }
        let as_slots = |run: &Range<u32>| run.start * SLOTS_PER_WAVELENGTH..run.end * SLOTS_PER_WAVELENGTH;
        let touched = |run: &Range<u32>| run.start / SLOTS_PER_WAVELENGTH..run.end.div_ceil(SLOTS_PER_WAVELENGTH);
        let slots = Runs::of(named_wavelengths.iter().map(as_slots).chain(named_slots.iter().cloned()));
        Ok(Self {
            named_wavelengths: Runs::of(named_wavelengths),
            named_slots: Runs::of(named_slots),
            wavelengths: Runs::of(slots.0.iter().map(touched)),
            slots,
        })
    }
}

impl fmt::Display for Reserved {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.named_wavelengths.spell("").chain(self.named_slots.spell("s")).collect::<Vec<_>>().join(" "))
    }
}

impl TryFrom<String> for Reserved {
    type Error = InputError;

    fn try_from(text: String) -> InputResult<Self> {
        text.parse()
    }
}

impl From<Reserved> for String {
    fn from(reserved: Reserved) -> Self {
        reserved.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn reserved(text: &str) -> Reserved {
        text.parse().unwrap()
    }

    #[test]
    fn ranges_are_merged_and_bad_ones_refused() {
        assert_eq!(reserved("7, s9 0-2;3 7 S4-s8").to_string(), "0-3 7 s4-9");
        for text in ["3-1", "-1", "x", "0-99999", "s5-4", "s4096", "193.1", "193.3-193.1", "1.5-193.1", "C1", "C31-5"] {
            assert!(text.parse::<Reserved>().is_err(), "{text}");
        }
    }

    #[test]
    fn frequencies_and_channels_become_the_slots_that_they_touch() {
        let spelt = ["193.1-193.3", "193.101-193.299THz", "193-194THz", "C31", "h13-C14", "191.0-191.35", "193-194"];
        let slots = ["s142-157", "s142-157", "s134-213", "s140-143", "s0-7", "s0-1", "193-194"];
        assert_eq!(spelt.map(|text| reserved(text).to_string()), slots);
    }

    #[test]
    fn each_grid_sees_what_is_reserved_on_the_other() {
        let both = reserved("1 s11-12");
        assert_eq!((both.iter().collect::<Vec<_>>(), both.slots()), (vec![1, 2, 3], &[4..8, 11..13][..]));
        assert_eq!([0..4, 3..5, 8..11, 12..20].map(|slots| both.overlaps_slots(slots)), [false, true, false, true]);
    }
}
