//! Arcs: the directed links on which lightpaths compete for wavelengths.

use std::ops::Range;

use super::Path;
use crate::domain::{Link, LinkIx, NodeIx, Problem, Reason};

/// An arc is one direction of a link or, under `duplex`, both together.
#[derive(Debug, Clone)]
pub struct Arcs {
    /// Each link's `a` end.
    tails: Vec<NodeIx>,
    limits: Vec<u32>,
    /// Per link, lowest first.
    reserved: Vec<Vec<Range<u32>>>,
    /// Whether its wavelengths are the slots of the flexible grid.
    has_slots: bool,
    per_link: usize,
}

impl Arcs {
    pub fn new(problem: &Problem) -> Self {
        let (network, has_slots) = (problem.network(), problem.rules().model.assigns_slots());
        let limit = |link| if has_slots { problem.slots(link) } else { problem.wavelengths(link) };
        let reserved =
            |link: &Link| if has_slots { link.reserved.slots() } else { link.reserved.wavelengths() }.to_vec();
        Self {
            tails: network.links().iter().map(|link| link.a).collect(),
            limits: network.link_indices().map(|link| limit(link).unwrap_or(u32::MAX)).collect(),
            reserved: network.links().iter().map(reserved).collect(),
            has_slots,
            per_link: if problem.rules().duplex { 1 } else { 2 },
        }
    }

    pub fn count(&self) -> usize {
        self.tails.len() * self.per_link
    }

    /// The arc by which `link` leaves `node`.
    pub fn leaving(&self, node: NodeIx, link: LinkIx) -> usize {
        link.index() * self.per_link + usize::from(self.per_link == 2 && self.tails[link.index()] != node)
    }

    pub fn along<'a>(&'a self, path: &'a Path) -> impl Iterator<Item = usize> + Clone + 'a {
        path.nodes.iter().zip(&path.links).map(|(&node, &link)| self.leaving(node, link))
    }

    pub fn link(&self, arc: usize) -> LinkIx {
        LinkIx::new(arc / self.per_link)
    }

    /// The reserved wavelengths that an arc would have otherwise, lowest first.
    pub fn reserved(&self, arc: usize) -> impl Iterator<Item = u32> + '_ {
        let all = self.reserved[arc / self.per_link].iter().cloned().flatten();
        all.take_while(move |&wavelength| wavelength < self.wavelengths(arc))
    }

    /// No wavelength of an arc from this one up is reserved.
    pub fn unreserved_from(&self, arc: usize) -> u32 {
        self.reserved[arc / self.per_link].last().map_or(0, |run| run.end).min(self.wavelengths(arc))
    }

    /// Whether a lightpath may take this wavelength of an arc.
    pub fn offers(&self, arc: usize, wavelength: u32) -> bool {
        let runs = &self.reserved[arc / self.per_link];
        let next = runs.get(runs.partition_point(|run| run.end <= wavelength));
        wavelength < self.wavelengths(arc) && next.is_none_or(|run| wavelength < run.start)
    }

    /// How many wavelengths an arc offers.
    pub fn usable(&self, arc: usize) -> u32 {
        self.wavelengths(arc) - self.reserved(arc).count() as u32
    }

    /// The wavelengths of an arc; `u32::MAX` if there is no limit.
    pub fn wavelengths(&self, arc: usize) -> u32 {
        self.limits[arc / self.per_link]
    }
}

/// Says why none of `paths` had a wavelength, given which arcs have none left.
pub fn blocked<'a>(paths: impl Iterator<Item = &'a Path>, arcs: &Arcs, is_full: impl Fn(usize) -> bool) -> Reason {
    let tried: Vec<usize> = paths.flat_map(|path| arcs.along(path)).collect();
    let links = |only_full: bool| {
        let chosen = tried.iter().filter(|&&arc| !only_full || is_full(arc));
        let mut links: Vec<LinkIx> = chosen.map(|&arc| arcs.link(arc)).collect();
        links.sort_unstable();
        links.dedup();
        links
    };
    match links(true) {
        full if arcs.has_slots => Reason::NoSlots(if full.is_empty() { links(false) } else { full }),
        full if full.is_empty() => Reason::Fragmented(links(false)),
        full => Reason::Full(full),
    }
}
