//! Sets of risks, and the capacity that shared backups reserve against each.

use smallvec::SmallVec;

use super::sets::ones;
use crate::domain::RiskIx;

/// A bit set.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct RiskSet(SmallVec<[u64; 4]>);

impl RiskSet {
    pub fn insert(&mut self, risk: RiskIx) {
        self.0.resize(self.0.len().max(risk.index() / 64 + 1), 0);
        self.0[risk.index() / 64] |= 1 << (risk.index() % 64);
    }

    pub fn remove(&mut self, risk: RiskIx) {
        self.0.get_mut(risk.index() / 64).into_iter().for_each(|word| *word &= !(1 << (risk.index() % 64)));
    }

    pub fn contains(&self, risk: RiskIx) -> bool {
        self.0.get(risk.index() / 64).is_some_and(|word| word >> (risk.index() % 64) & 1 == 1)
    }

    pub fn add_all(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(word, other)| word & other != 0)
    }

    /// Whether nothing has ever been put in.
    pub fn is_unused(&self) -> bool {
        self.0.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = RiskIx> {
        ones(self.0.iter().copied()).map(RiskIx::new)
    }
}

/// The shared backups of one lightpath, in bits per second.
#[derive(Clone, Default)]
pub struct Standby {
    /// Per risk, those that its failure calls on. It ends after the last risk that has had any.
    called: Vec<u64>,
    /// What the worst failure calls on.
    pub reserve: u64,
}

impl Standby {
    /// Adds backups that any of some risks calls on, or takes them away. Returns the change in the reserve.
    pub fn add(&mut self, risks: &RiskSet, volume: i64) -> i64 {
        let (before, mut was_worst) = (self.reserve, false);
        for risk in risks.iter().map(RiskIx::index) {
            self.called.resize(self.called.len().max(risk + 1), 0);
            was_worst |= self.called[risk] == before;
            self.called[risk] = self.called[risk].wrapping_add_signed(volume);
            self.reserve = self.reserve.max(self.called[risk]);
        }
        if volume < 0 && was_worst {
            self.reserve = self.called.iter().copied().max().unwrap_or(0);
        }
        self.reserve as i64 - before as i64
    }

    /// What of the reserve none of some risks calls on, and so is free for their backups.
    pub fn unclaimed(&self, risks: &RiskSet) -> u64 {
        let called = |risk: RiskIx| self.called.get(risk.index()).copied().unwrap_or(0);
        if self.reserve == 0 { 0 } else { self.reserve - risks.iter().map(called).max().unwrap_or(0) }
    }

    /// The risk that calls on most: of some, or of all.
    pub fn worst(&self, among: Option<&RiskSet>) -> Option<RiskIx> {
        let risks =
            (0..self.called.len()).map(RiskIx::new).filter(|&risk| among.is_none_or(|among| among.contains(risk)));
        risks.max_by_key(|risk| self.called[risk.index()])
    }
}
