//! What lies where in the spectrum of each fibre, in the `equipment` model.

use std::ops::Range;

use crate::audit::Audited;
use crate::domain::LinkIx;

/// A run of slots that is not free.
#[derive(Debug, Clone, PartialEq)]
pub struct Block {
    pub slots: Range<u32>,
    /// The place in the plan of the pipe that takes it, unless it is reserved.
    pub pipe: Option<usize>,
}

/// The spectrum of a link or, where the directions are apart, of one direction.
#[derive(Debug, Clone, PartialEq)]
pub struct FibreSpectrum {
    pub link: LinkIx,
    /// As `L1 A–B`, or `L1 B>A`.
    pub name: String,
    pub band: Option<u32>,
    /// Lowest first, and none beyond the band.
    pub blocks: Vec<Block>,
}

impl FibreSpectrum {
    /// The slots that lightpaths take.
    pub fn taken(&self) -> u64 {
        self.blocks.iter().filter(|block| block.pipe.is_some()).map(|block| block.slots.len() as u64).sum()
    }

    /// Where its band ends or, if that has no limit, its highest block.
    pub fn end(&self) -> u32 {
        self.band.or(self.blocks.last().map(|block| block.slots.end)).unwrap_or(0)
    }
}

/// Every fibre, in the network's order.
pub fn spectrum(plan: &Audited) -> Vec<FibreSpectrum> {
    let (problem, network) = (plan.problem(), plan.problem().network());
    let per_link = if problem.rules().duplex { 1 } else { 2 };
    let mut fibres = Vec::new();
    for (index, link) in network.link_indices().zip(network.links()) {
        let band = problem.slots(index);
        let reserved = link.reserved.slots().iter().map(|run| run.start..run.end.min(band.unwrap_or(u32::MAX)));
        let blocks: Vec<_> = reserved.filter(|run| !run.is_empty()).map(|slots| Block { slots, pipe: None }).collect();
        for name in network.spell_fibres(index, problem.rules().duplex) {
            fibres.push(FibreSpectrum { link: index, name, band, blocks: blocks.clone() });
        }
    }
    for ((link, tail), slots, pipe) in plan.spectrum() {
        let fibre = &mut fibres[link.index() * per_link + usize::from(tail == Some(network[link].b))];
        fibre.blocks.push(Block { slots: slots.clone(), pipe: Some(pipe) });
    }
    fibres.iter_mut().for_each(|fibre| fibre.blocks.sort_unstable_by_key(|block| block.slots.start));
    fibres
}
