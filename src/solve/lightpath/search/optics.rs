//! Which lightpath holds each wavelength of each arc.

use super::bits::{below, ones};
use crate::routing::Arcs;
use crate::solve::Rng;

const DARK: u32 = u32::MAX;

/// Grows by 64 wavelengths at a time, so that a free one is at hand wherever the links allow.
#[derive(Clone)]
pub struct Optics<'a> {
    arcs: &'a Arcs,
    /// Per word and arc: the wavelengths that the link lacks, or that are reserved.
    barred: Vec<u64>,
    count: usize,
    /// Per word and arc: the wavelengths that are lit or barred.
    taken: Vec<u64>,
    /// Per word: the wavelengths that the search denies itself.
    pub banned: Vec<u64>,
    /// Per wavelength and arc.
    holders: Vec<u32>,
    /// Per wavelength, the arcs that it is lit on.
    usage: Vec<usize>,
    /// No wavelength from this one up is reserved or has ever been lit.
    untouched: usize,
    pub distinct: usize,
    pub lit_arcs: usize,
}

impl<'a> Optics<'a> {
    pub fn new(arcs: &'a Arcs) -> Self {
        let untouched = (0..arcs.count())
            .filter_map(|arc| arcs.reserved(arc).iter().next_back())
            .max()
            .map_or(0, |highest| highest as usize + 1);
        let (barred, taken, banned, holders, usage) = Default::default();
        let mut optics = Self {
            arcs,
            barred,
            count: arcs.count(),
            taken,
            banned,
            holders,
            usage,
            untouched,
            distinct: 0,
            lit_arcs: 0,
        };
        optics.provide(untouched);
        optics
    }

    fn grow(&mut self) {
        let first = self.usage.len() as u32;
        let barred =
            |arc| (0..64).filter(|bit| !self.arcs.offers(arc, first + bit)).fold(0, |word, bit| word | 1 << bit);
        self.barred.extend((0..self.count).map(barred));
        self.taken.extend_from_slice(&self.barred[self.taken.len()..]);
        self.banned.push(if self.is_rationed() { u64::MAX } else { 0 });
        self.usage.resize(self.usage.len() + 64, 0);
        self.holders.resize(self.usage.len() * self.count, DARK);
    }

    /// Makes room for a wavelength, and for a dark one above it.
    pub fn provide(&mut self, wavelength: usize) {
        while wavelength + 1 >= self.usage.len() {
            self.grow();
        }
    }

    pub fn is_rationed(&self) -> bool {
        self.banned.iter().any(|&word| word != 0)
    }

    pub fn ban(&mut self, wavelength: usize) {
        self.banned[wavelength / 64] |= 1 << (wavelength % 64);
    }

    /// Allows one of the banned wavelengths, other than `kept`. Says whether there was one.
    pub fn unban_any(&mut self, kept: Option<usize>, rng: &mut Rng) -> bool {
        let banned =
            || ones(self.banned.iter().copied()).take_while(|&it| it <= self.untouched).filter(|&it| Some(it) != kept);
        let chosen = banned().nth(below(banned().count(), rng));
        chosen.inspect(|wavelength| self.banned[wavelength / 64] &= !(1 << (wavelength % 64))).is_some()
    }

    /// Bans exactly the wavelengths that are dark everywhere.
    pub fn ban_unused(&mut self) {
        self.banned.fill(0);
        for wavelength in 0..self.usage.len() {
            if self.usage[wavelength] == 0 {
                self.ban(wavelength);
            }
        }
    }

    pub fn usage(&self, wavelength: usize) -> usize {
        self.usage[wavelength]
    }

    /// The wavelengths worth trying, from the lowest.
    pub fn allowed(&self) -> impl Iterator<Item = usize> {
        ones(self.banned.iter().map(|word| !word)).take_while(|&wavelength| wavelength <= self.untouched)
    }

    fn exists(&self, arc: usize, wavelength: usize) -> bool {
        self.barred[wavelength / 64 * self.count + arc] >> (wavelength % 64) & 1 == 0
    }

    pub fn holder(&self, arc: usize, wavelength: usize) -> Option<usize> {
        Some(self.holders[wavelength * self.count + arc]).filter(|&holder| holder != DARK).map(|holder| holder as usize)
    }

    pub fn is_free(&self, arcs: &[usize], wavelength: usize) -> bool {
        self.free_word(arcs, wavelength / 64) >> (wavelength % 64) & 1 == 1
    }

    fn free_word(&self, arcs: &[usize], word: usize) -> u64 {
        let taken = &self.taken[word * self.count..];
        !arcs.iter().fold(self.banned[word], |busy, &arc| busy | taken[arc])
    }

    pub fn first_fit(&self, arcs: &[usize]) -> Option<usize> {
        ones((0..self.banned.len()).map(|word| self.free_word(arcs, word))).next()
    }

    pub fn take(&mut self, arcs: &[usize], wavelength: usize, lightpath: usize) {
        self.provide(wavelength);
        self.mark(arcs, wavelength, lightpath as u32);
        self.distinct += usize::from(self.usage[wavelength] == 0);
        self.usage[wavelength] += arcs.len();
        self.lit_arcs += arcs.len();
        self.untouched = self.untouched.max(wavelength + 1);
    }

    pub fn release(&mut self, arcs: &[usize], wavelength: usize) {
        self.mark(arcs, wavelength, DARK);
        self.usage[wavelength] -= arcs.len();
        self.lit_arcs -= arcs.len();
        self.distinct -= usize::from(self.usage[wavelength] == 0);
    }

    fn mark(&mut self, arcs: &[usize], wavelength: usize, holder: u32) {
        let count = self.count;
        for &arc in arcs {
            let old = std::mem::replace(&mut self.holders[wavelength * count + arc], holder);
            debug_assert!((old == DARK) != (holder == DARK) && self.exists(arc, wavelength));
            self.taken[wavelength / 64 * count + arc] ^= 1 << (wavelength % 64);
        }
    }
}
