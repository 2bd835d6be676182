//! Sets made for the inner loop.

use rand::RngExt;

use crate::solve::Rng;

/// A number below `count`, which must be above 0. The bias is far below anything a search can feel.
pub fn below(count: usize, rng: &mut Rng) -> usize {
    ((u64::from(rng.random::<u32>()) * count as u64) >> 32) as usize
}

pub fn any_of<T: Copy>(items: &[T], rng: &mut Rng) -> Option<T> {
    (!items.is_empty()).then(|| items[below(items.len(), rng)])
}

pub fn chance(probability: f64, rng: &mut Rng) -> bool {
    rng.random::<f64>() < probability
}

/// The members of a set that comes as words.
pub fn ones(words: impl Iterator<Item = u64>) -> impl Iterator<Item = usize> {
    let (mut words, mut index, mut word) = (words.enumerate(), 0, 0u64);
    std::iter::from_fn(move || {
        while word == 0 {
            (index, word) = words.next()?;
        }
        let bit = word.trailing_zeros() as usize;
        word &= word - 1;
        Some(index * 64 + bit)
    })
}

pub fn any_one(words: impl Iterator<Item = u64> + Clone, rng: &mut Rng) -> Option<usize> {
    let count: u32 = words.clone().map(u64::count_ones).sum();
    ones(words).nth(below(count as usize, rng))
}

/// Which way lightpaths are followed from a node.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Way {
    Out,
    In,
}

impl Way {
    pub fn random(rng: &mut Rng) -> Self {
        if rng.random() { Self::Out } else { Self::In }
    }

    pub fn opposite(self) -> Self {
        if self == Self::Out { Self::In } else { Self::Out }
    }

    /// The start and the end of a step between `node` and `other`.
    pub fn ends(self, node: usize, other: usize) -> (usize, usize) {
        if self == Self::Out { (node, other) } else { (other, node) }
    }
}

/// A relation between nodes, readable from either side.
#[derive(Clone)]
pub struct Adjacency {
    words: usize,
    bits: Vec<u64>,
    symmetric: bool,
}

impl Adjacency {
    pub fn new(nodes: usize, symmetric: bool) -> Self {
        let words = nodes.div_ceil(64);
        Self { words, bits: vec![0; 2 * nodes * words], symmetric }
    }

    fn start(&self, node: usize, way: Way) -> usize {
        (2 * node + usize::from(way == Way::In && !self.symmetric)) * self.words
    }

    pub fn row(&self, node: usize, way: Way) -> impl Iterator<Item = u64> + Clone {
        self.bits[self.start(node, way)..][..self.words].iter().copied()
    }

    /// The nodes by which two steps lead from `from` to `to`.
    pub fn between(&self, from: usize, to: usize) -> impl Iterator<Item = u64> + Clone {
        self.row(from, Way::Out).zip(self.row(to, Way::In)).map(|(out, into)| out & into)
    }

    pub fn has(&self, from: usize, to: usize) -> bool {
        self.bits[self.start(from, Way::Out) + to / 64] >> (to % 64) & 1 == 1
    }

    pub fn set(&mut self, from: usize, to: usize, related: bool) {
        for (start, other) in [(self.start(from, Way::Out), to), (self.start(to, Way::In), from)] {
            let word = &mut self.bits[start + other / 64];
            *word = *word & !(1 << (other % 64)) | u64::from(related) << (other % 64);
        }
    }
}

/// A set of small numbers that can be listed, changed and sampled at once.
#[derive(Clone, Default)]
pub struct Roster {
    members: Vec<usize>,
    places: Vec<usize>,
}

impl Roster {
    pub fn members(&self) -> &[usize] {
        &self.members
    }

    pub fn contains(&self, member: usize) -> bool {
        self.places.get(member).and_then(|&place| self.members.get(place)) == Some(&member)
    }

    pub fn insert(&mut self, member: usize) {
        if !self.contains(member) {
            self.places.resize(self.places.len().max(member + 1), 0);
            self.places[member] = self.members.len();
            self.members.push(member);
        }
    }

    pub fn remove(&mut self, member: usize) {
        let place = self.places[member];
        self.members.swap_remove(place);
        if let Some(&moved) = self.members.get(place) {
            self.places[moved] = place;
        }
    }

    pub fn clear(&mut self) {
        self.members.clear();
    }
}
