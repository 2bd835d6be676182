//! The paper's Traffic Grooming Procedure.

use std::collections::BTreeSet;

use super::partial;
use super::topology::{Ring, Span};
use crate::domain::{DemandIx, Plan};
use crate::solve::bundle;
use crate::solve::{Monitor, Status};

pub struct Lightpath {
    /// Its ends, in canonical form. Which way round it goes is settled later, unless it is `pinned`.
    pub span: Span,
    pub pinned: bool,
    /// Bits per second; 0 once it is dissolved.
    pub load: u64,
    /// The groups that ride it, or once did.
    riders: Vec<usize>,
    /// Whether detours may use it: until it has been examined.
    open: bool,
}

/// Requests of one demand on one chain.
pub struct Group {
    pub demand: DemandIx,
    pub count: u32,
    /// Lightpaths, from the source.
    pub chain: Vec<usize>,
}

pub struct Grooming<'a> {
    ring: &'a Ring<'a>,
    pub lightpaths: Vec<Lightpath>,
    pub groups: Vec<Group>,
    /// So far, only the requests that have no route.
    pub plan: Plan,
    /// Per place, the lightpaths that can be entered there.
    exits: Vec<Vec<usize>>,
    /// The lightpaths still to examine, by load: the paper's L.
    waiting: BTreeSet<(u64, usize)>,
}

impl<'a> Grooming<'a> {
    /// Step 1: every node pair has lightpaths of its own.
    pub fn new(ring: &'a Ring<'a>) -> Self {
        let problem = ring.problem;
        let (mut lightpaths, mut groups, mut plan) = (Vec::new(), Vec::new(), Plan::default());
        for pair in bundle::pairs(problem, true) {
            let first = &problem[pair[0]];
            let spans = ring.shortest_chain(first);
            for bundle in bundle::pack(problem, &pair) {
                let Ok(spans) = spans.as_ref().inspect_err(|reason| bundle.leave_out(reason, &mut plan)) else {
                    continue;
                };
                let (chain, riders) = (lightpaths.len()..lightpaths.len() + spans.len(), groups.len());
                for &(demand, count) in &bundle.parts {
                    let forward = problem[demand].source == first.source;
                    let chain = if forward { chain.clone().collect() } else { chain.clone().rev().collect() };
                    groups.push(Group { demand, count, chain });
                }
                lightpaths.extend(spans.iter().map(|&span| Lightpath {
                    span: ring.canonical(span),
                    pinned: first.route.is_some(),
                    load: bundle.load,
                    riders: (riders..groups.len()).collect(),
                    open: true,
                }));
            }
        }
        let mut exits = vec![Vec::new(); ring.len()];
        for (index, Lightpath { span, .. }) in lightpaths.iter().enumerate() {
            exits[span.from].push(index);
            exits[span.to].extend(problem.rules().duplex.then_some(index));
        }
        let loose = lightpaths.iter().zip(0..).filter(|(lightpath, _)| !lightpath.pinned);
        let waiting = loose.map(|(lightpath, index)| (lightpath.load, index)).collect();
        Self { ring, lightpaths, groups, plan, exits, waiting }
    }

    /// Steps 2 to 4. Returns the number of lightpaths that were examined.
    pub fn dissolve(&mut self, monitor: &Monitor) -> u64 {
        let (ring, total, mut examined, mut left) = (self.ring, self.waiting.len() as u64, 0, self.lightpaths.len());
        // No lightpath has its way round yet, so the progress counts each on the shorter.
        let shorter = |&Lightpath { span, pinned, .. }: &Lightpath| {
            ring.along(if pinned || 2 * ring.length(span) <= ring.len() { span } else { span.flipped() })
        };
        let mut loads = vec![0; ring.arcs.count()];
        self.lightpaths.iter().flat_map(shorter).for_each(|arc| loads[arc] += 1);
        loop {
            monitor.advance(examined, total, || {
                let partial = partial(&self.plan, loads.iter().copied().max().unwrap_or(0), ring);
                let done = Some(examined as f64 / total.max(1) as f64);
                Status { iteration: examined, done, ..Status::building("grooming", partial) }.detail("lightpaths", left)
            });
            let Some((_, least)) = self.waiting.pop_first().filter(|_| !monitor.finished(examined)) else {
                return examined;
            };
            self.lightpaths[least].open = false;
            for group in self.lightpaths[least].riders.clone() {
                while !monitor.expired() && self.divert(group, least) {}
            }
            examined += 1;
            if self.lightpaths[least].load == 0 {
                shorter(&self.lightpaths[least]).for_each(|arc| loads[arc] -= 1);
                left -= 1;
            }
        }
    }

    fn room(&self, lightpath: usize) -> u64 {
        self.ring.problem.rules().capacity.bps() - self.lightpaths[lightpath].load
    }

    fn far_end(&self, lightpath: usize, place: usize) -> usize {
        let Span { from, to, .. } = self.lightpaths[lightpath].span;
        from + to - place
    }

    fn set_load(&mut self, lightpath: usize, load: u64) {
        if self.waiting.remove(&(self.lightpaths[lightpath].load, lightpath)) {
            self.waiting.insert((load, lightpath));
        }
        self.lightpaths[lightpath].load = load;
    }

    /// Step 3: moves as much of a group as one detour round `lightpath` has room for, and says if there was one.
    fn divert(&mut self, group: usize, lightpath: usize) -> bool {
        let Group { demand: index, count, ref chain } = self.groups[group];
        let Some(hop) = chain.iter().position(|&own| own == lightpath).filter(|_| count > 0) else { return false };
        let (demand, mut stops) = (&self.ring.problem[index], Vec::new());
        stops.push(self.ring.place(demand.source));
        chain.iter().enumerate().for_each(|(hop, &own)| stops.push(self.far_end(own, stops[hop])));
        // The limit binds the whole chain.
        let hops = demand.max_hops.map_or(self.ring.len(), |limit| limit as usize + 1 - chain.len());
        let rate = demand.rate.bps();
        let Some(detour) = self.detour(&stops, hop, hops, rate) else { return false };

        let moved = detour.iter().map(|&own| self.room(own) / rate).fold(count.into(), u64::min);
        let chain = [&chain[..hop], &detour, &chain[hop + 1..]].concat();
        self.set_load(lightpath, self.lightpaths[lightpath].load - moved * rate);
        detour.iter().for_each(|&own| self.set_load(own, self.lightpaths[own].load + moved * rate));
        chain.iter().for_each(|&own| self.lightpaths[own].riders.push(self.groups.len()));
        self.groups[group].count -= moved as u32;
        self.groups.push(Group { demand: index, count: moved as u32, chain });
        true
    }

    /// The chain of at most `hops` lightpaths from `stops[hop]` to the next stop, past none of the others, with the
    /// least spare room in all: the paper's weights 1 - ρ. Weights are positive, so it has no loop.
    fn detour(&self, stops: &[usize], hop: usize, hops: usize, rate: u64) -> Option<Vec<usize>> {
        let (from, to) = (stops[hop], stops[hop + 1]);
        let mut best = vec![u128::MAX; self.ring.len()];
        stops.iter().filter(|&&stop| stop != to).for_each(|&stop| best[stop] = 0);
        // A label is a place, its distance, and the lightpath and label before it.
        let mut labels = vec![(from, 0, None)];
        let (mut frontier, mut arrival) = (vec![0], None);
        for _ in 0..hops.min(self.ring.len()) {
            let first = labels.len();
            for &label in &frontier {
                let (place, so_far, _) = labels[label];
                for &exit in self.exits[place].iter().filter(|&&exit| self.lightpaths[exit].open) {
                    let (next, distance) = (self.far_end(exit, place), so_far + u128::from(self.room(exit)));
                    if self.room(exit) >= rate && distance < best[next].min(best[to]) {
                        best[next] = distance;
                        arrival = if next == to { Some(labels.len()) } else { arrival };
                        labels.push((next, distance, Some((exit, label))));
                    }
                }
            }
            frontier = (first..labels.len()).filter(|&label| labels[label].1 == best[labels[label].0]).collect();
        }
        let steps = std::iter::successors(labels[arrival?].2, |&(_, before)| labels[before].2);
        let mut detour: Vec<usize> = steps.map(|(lightpath, _)| lightpath).collect();
        detour.reverse();
        Some(detour)
    }
}
