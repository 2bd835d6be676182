//! Sets of periods, and the use of a lightpath in each.

use std::ops::{BitOr, Range};

use super::sets::ones;

/// A bit set. A search of one problem has a single period.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Periods(u64);

impl Periods {
    pub const NONE: Self = Self(0);
    pub const ALL: Self = Self(u64::MAX);

    pub fn of(range: Range<usize>) -> Self {
        Self((1 << range.end) - (1 << range.start))
    }

    pub fn has(self, period: usize) -> bool {
        self.0 >> period & 1 == 1
    }

    pub fn covers(self, other: Self) -> bool {
        other.0 & !self.0 == 0
    }

    pub fn first(self) -> usize {
        self.0.trailing_zeros() as usize
    }

    /// From its first period to its last.
    pub fn span(self) -> Range<usize> {
        self.first()..(u64::BITS - self.0.leading_zeros()) as usize
    }

    pub fn iter(self) -> impl Iterator<Item = usize> {
        ones([self.0].into_iter())
    }
}

impl BitOr for Periods {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

/// What rides one lightpath, where several periods are planned together.
#[derive(Clone, Default)]
pub struct Usage {
    /// Per period: the requests, and the bits per second of all but shared backups.
    riders: Vec<(u64, u64)>,
    peak: u64,
    /// The periods in which anything rides it, and those that the bill has it for.
    pub lit: Periods,
    pub billed: Periods,
}

impl Usage {
    /// Adds requests for their life, or takes them away. Returns the change in the peak load.
    pub fn add(&mut self, life: Periods, requests: i64, volume: i64) -> i64 {
        self.riders.resize(self.riders.len().max(life.span().end), (0, 0));
        for period in life.iter() {
            let riders = &mut self.riders[period];
            *riders = (riders.0.wrapping_add_signed(requests), riders.1.wrapping_add_signed(volume));
            self.lit.0 = self.lit.0 & !(1 << period) | u64::from(riders.0 > 0) << period;
        }
        let before = self.peak;
        self.peak = self.most(Periods::ALL);
        self.peak as i64 - before as i64
    }

    fn most(&self, life: Periods) -> u64 {
        Periods(life.0 & self.lit.0).iter().map(|period| self.riders[period].1).max().unwrap_or(0)
    }

    pub fn load_in(&self, period: usize) -> u64 {
        self.riders.get(period).map_or(0, |&(_, load)| load)
    }

    /// What of the peak load is free throughout a life.
    pub fn unclaimed(&self, life: Periods) -> u64 {
        if life.covers(self.lit) { 0 } else { self.peak - self.most(life) }
    }

    /// The period of a life with the highest load.
    pub fn busiest(&self, life: Periods) -> Option<usize> {
        Periods(life.0 & self.lit.0).iter().max_by_key(|&period| self.riders[period].1)
    }
}
