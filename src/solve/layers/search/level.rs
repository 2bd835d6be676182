//! One layer of the working state: its parcels of riders, the pipes that they need, and the lists that find them.

use smallvec::SmallVec;

use crate::domain::Layer;
use crate::solve::layers::spans::{Span, Spans};

pub type Ids = SmallVec<[u32; 4]>;

/// The pipes of one span. There are just enough for its load, so `room` is less than one pipe's size.
#[derive(Debug, Clone, Copy, Default)]
pub struct Seats {
    pub pipes: u32,
    pub room: u32,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
enum Stand {
    #[default]
    Vacant,
    /// Made during this move, and known only to its owner.
    Tentative,
    Listed,
}

/// Riders of one owner on one chain of spans. Requests that are left out have an empty chain.
#[derive(Debug, Default)]
pub struct Parcel {
    pub owner: u32,
    pub count: u32,
    pub chain: Ids,
    /// Which of the owner's routes to try again when the riders are next moved.
    pub way: u8,
    stand: Stand,
}

impl Parcel {
    pub fn new(owner: usize, count: u32, chain: &[Span]) -> Self {
        Self { owner: owner as u32, count, chain: chain.iter().map(|&span| span as u32).collect(), ..Self::default() }
    }
}

/// Copies into the chain that is there, so that saving a state does not allocate.
impl Clone for Parcel {
    fn clone(&self) -> Self {
        Self { chain: self.chain.clone(), ..*self }
    }

    fn clone_from(&mut self, source: &Self) {
        (self.owner, self.count, self.way, self.stand) = (source.owner, source.count, source.way, source.stand);
        self.chain.clone_from(&source.chain);
    }
}

#[derive(Clone)]
pub struct Level {
    pub size: u32,
    pub alpha: f64,
    pub beta: f64,
    /// Per span.
    pub seats: Vec<Seats>,
    pub parcels: Vec<Parcel>,
    vacant: Vec<u32>,
    /// The parcels of each owner, of each span, and of none.
    pub owned: Vec<Ids>,
    pub riding: Vec<Ids>,
    pub left_out: Ids,
    /// Per arc, the spans with pipes there.
    pub crossing: Vec<Ids>,
}

fn strike(ids: &mut Ids, id: u32) {
    if let Some(place) = ids.iter().position(|&other| other == id) {
        ids.swap_remove(place);
    }
}

impl Level {
    pub fn new(layer: &Layer, owners: usize, spans: &Spans) -> Self {
        Self {
            size: layer.size,
            alpha: layer.alpha.as_f64(),
            beta: layer.beta.as_f64(),
            seats: vec![Seats::default(); spans.count()],
            parcels: Vec::new(),
            vacant: Vec::new(),
            owned: vec![Ids::new(); owners],
            riding: vec![Ids::new(); spans.count()],
            left_out: Ids::new(),
            crossing: vec![Ids::new(); spans.arcs.count()],
        }
    }

    pub fn price(&self, links: usize) -> f64 {
        self.alpha + self.beta * links as f64
    }

    pub fn count_on(&self, owner: u32, chain: &[u32]) -> u32 {
        let mut parcels = self.owned[owner as usize].iter().map(|&id| &self.parcels[id as usize]);
        parcels.find(|parcel| parcel.chain[..] == *chain).map_or(0, |parcel| parcel.count)
    }

    /// The owner's parcel on this chain, which is empty if it is new.
    pub fn parcel_for(&mut self, owner: u32, chain: &[u32], way: u8) -> u32 {
        let owned = &mut self.owned[owner as usize];
        if let Some(&id) = owned.iter().find(|&&id| self.parcels[id as usize].chain.iter().eq(chain)) {
            self.parcels[id as usize].way = way;
            return id;
        }
        let id = self.vacant.pop().unwrap_or_else(|| {
            self.parcels.push(Parcel::default());
            self.parcels.len() as u32 - 1
        });
        let parcel = &mut self.parcels[id as usize];
        (parcel.owner, parcel.way, parcel.stand) = (owner, way, Stand::Tentative);
        parcel.chain.clear();
        parcel.chain.extend(chain.iter().copied());
        owned.push(id);
        id
    }

    /// Brings the lists up to date with a parcel's count. Most moves are taken back, and never touch them.
    pub fn settle(&mut self, id: u32, spans: &Spans) {
        let parcel = &mut self.parcels[id as usize];
        let now = if parcel.count > 0 { Stand::Listed } else { Stand::Vacant };
        let was = std::mem::replace(&mut parcel.stand, now);
        if was == now {
            return;
        }
        if now == Stand::Vacant {
            strike(&mut self.owned[parcel.owner as usize], id);
            self.vacant.push(id);
        }
        let update = match (was, now) {
            (_, Stand::Listed) => Ids::push,
            (Stand::Listed, _) => strike,
            _ => return,
        };
        if parcel.chain.is_empty() {
            update(&mut self.left_out, id);
        }
        for &span in &parcel.chain {
            let riding = &mut self.riding[span as usize];
            let was_empty = riding.is_empty();
            update(riding, id);
            if was_empty != riding.is_empty() {
                spans.arcs_of(span as usize).iter().for_each(|&arc| update(&mut self.crossing[arc], span));
            }
        }
    }
}
