//! Sets for the inner loop.

use super::random::below;
use crate::domain::NodeIx;
use crate::solve::Rng;

/// The members of a bit set.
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

pub fn nodes_in(words: impl Iterator<Item = u64>) -> impl Iterator<Item = NodeIx> {
    ones(words).map(NodeIx::new)
}

pub fn any_node_in(words: impl Iterator<Item = u64> + Clone, rng: &mut Rng) -> Option<NodeIx> {
    let mut skip = below(words.clone().map(u64::count_ones).sum::<u32>() as usize, rng);
    for (index, word) in words.enumerate() {
        match skip.checked_sub(word.count_ones() as usize) {
            Some(left) => skip = left,
            None => return ones([word].into_iter()).nth(skip).map(|bit| NodeIx::new(index * 64 + bit)),
        }
    }
    None
}

/// Whether lightpaths are followed out of a node, or back into it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Direction {
    Out,
    In,
}

impl Direction {
    pub fn random(rng: &mut Rng) -> Self {
        if below(2, rng) == 0 { Self::Out } else { Self::In }
    }

    /// The start and the end of a hop between `node` and `other`.
    pub fn ends(self, node: NodeIx, other: NodeIx) -> (NodeIx, NodeIx) {
        if self == Self::Out { (node, other) } else { (other, node) }
    }
}

/// A relation between nodes as a bit matrix, which can be read from either side.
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

    fn start(&self, node: NodeIx, direction: Direction) -> usize {
        (2 * node.index() + usize::from(direction == Direction::In && !self.symmetric)) * self.words
    }

    pub fn row(&self, node: NodeIx, direction: Direction) -> impl Iterator<Item = u64> + Clone {
        self.bits[self.start(node, direction)..][..self.words].iter().copied()
    }

    /// The nodes by which two steps lead from `from` to `to`.
    pub fn between(&self, from: NodeIx, to: NodeIx) -> impl Iterator<Item = u64> + Clone {
        self.row(from, Direction::Out).zip(self.row(to, Direction::In)).map(|(out, into)| out & into)
    }

    pub fn has(&self, from: NodeIx, to: NodeIx) -> bool {
        self.bits[self.start(from, Direction::Out) + to.index() / 64] >> (to.index() % 64) & 1 == 1
    }

    pub fn set(&mut self, from: NodeIx, to: NodeIx, related: bool) {
        for (start, other) in [(self.start(from, Direction::Out), to), (self.start(to, Direction::In), from)] {
            let (word, bit) = (&mut self.bits[start + other.index() / 64], other.index() % 64);
            *word = *word & !(1 << bit) | u64::from(related) << bit;
        }
    }
}

/// Briggs and Torczon's sparse set: it is changed, sampled and cleared in constant time.
#[derive(Clone)]
pub struct SparseSet<I> {
    members: Vec<I>,
    places: Vec<u32>,
}

impl<I> Default for SparseSet<I> {
    fn default() -> Self {
        Self { members: Vec::new(), places: Vec::new() }
    }
}

impl<I: Copy + PartialEq + Into<usize>> SparseSet<I> {
    pub fn members(&self) -> &[I] {
        &self.members
    }

    pub fn len(&self) -> usize {
        self.members.len()
    }

    pub fn contains(&self, member: I) -> bool {
        self.places.get(member.into()).and_then(|&place| self.members.get(place as usize)) == Some(&member)
    }

    pub fn insert(&mut self, member: I) {
        if !self.contains(member) {
            if self.places.len() <= member.into() {
                self.places.resize(member.into() + 1, 0);
            }
            self.places[member.into()] = self.members.len() as u32;
            self.members.push(member);
        }
    }

    /// It must be a member.
    pub fn remove(&mut self, member: I) {
        let place = self.places[member.into()];
        self.members.swap_remove(place as usize);
        if let Some(&moved) = self.members.get(place as usize) {
            self.places[moved.into()] = place;
        }
    }

    pub fn clear(&mut self) {
        self.members.clear();
    }
}
