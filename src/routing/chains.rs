//! Chains of lightpaths that keep a demand's pin, hop limit, stretch and delay, the reach and the grooming nodes.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::router::keeps_pin;
use super::{Impairment, Path, Reach, Router};
use crate::domain::{Demand, Length, LinkIx, ModeIx, NodeIx, Reason, RiskIx};

/// The route of each hop. To reach a grooming node, a chain may pass a node or a link twice.
pub type Hops = Vec<Path>;

/// What one chain must keep to.
#[derive(Clone, Copy)]
pub(super) struct Limits<'a> {
    pub demand: &'a Demand,
    pub max_hops: Option<u32>,
    pub longest: Option<Length>,
    /// Per mode.
    pub reaches: &'a [Reach],
    /// Whether every lightpath ends at the next node.
    pub is_opaque: bool,
    /// In order.
    pub avoid: &'a [RiskIx],
}

impl<'a> Limits<'a> {
    /// The modes that hold a request.
    pub fn modes(self) -> impl Iterator<Item = (ModeIx, &'a Reach)> + Clone {
        let modes = self.reaches.iter().enumerate().map(|(place, reach)| (ModeIx::new(place), reach));
        modes.filter(move |(_, reach)| reach.rate >= self.demand.rate)
    }

    fn allow(&self, hops: usize, length: Length) -> bool {
        self.max_hops.is_none_or(|most| hops <= most as usize) && self.longest.is_none_or(|longest| length <= longest)
    }
}

/// A lightpath one link longer, if that is within reach. One that can be regenerated may start afresh at every node.
fn extend(reach: &Reach, so_far: Impairment, link: LinkIx) -> Option<Impairment> {
    reach.extend(so_far, link).map(|sum| if reach.can_regenerate { Impairment::default() } else { sum })
}

/// A way from the source to a node.
#[derive(Clone, Copy)]
struct Label {
    node: NodeIx,
    hops: usize,
    length: Length,
    /// Those of its last lightpath.
    mode: ModeIx,
    impairment: Impairment,
    /// The label that it extends, and the link between them.
    parent: Option<(usize, LinkIx)>,
}

impl Router<'_> {
    /// A chain for a demand, on a short route. There is one unless no plan can serve the demand.
    pub fn chain(&self, demand: &Demand) -> Result<Hops, Reason> {
        self.chain_or_reason(self.limits(demand, demand.max_hops))
    }

    /// The same, of one lightpath.
    pub fn direct_chain(&self, demand: &Demand) -> Result<Hops, Reason> {
        self.chain_or_reason(self.limits(demand, Some(1)))
    }

    /// The same, of lightpaths of one link each.
    pub fn opaque_chain(&self, demand: &Demand) -> Result<Hops, Reason> {
        self.chain_or_reason(Limits { is_opaque: true, ..self.limits(demand, demand.max_hops) })
    }

    pub(super) fn limits<'d>(&'d self, demand: &'d Demand, max_hops: Option<u32>) -> Limits<'d> {
        let reaches = self.reaches.get_or_init(|| Reach::of_modes(self.problem));
        Limits { demand, max_hops, longest: self.longest_chain(demand), reaches, is_opaque: false, avoid: &[] }
    }

    pub(super) fn chain_or_reason(&self, limits: Limits) -> Result<Hops, Reason> {
        self.chain_within(limits).ok_or_else(|| self.why_no_chain(limits))
    }

    pub(super) fn chain_within(&self, limits: Limits) -> Option<Hops> {
        let shortest = self.route_within(limits, |_| true)?;
        self.cut(&shortest, limits).or_else(|| self.fewest_hops(limits))
    }

    /// The shortest route that keeps the pin, avoids the risks and takes only `open` links, whatever the other limits.
    pub(super) fn route_within(&self, limits: Limits, open: impl Fn(LinkIx) -> bool) -> Option<Path> {
        let Demand { source, target, .. } = *limits.demand;
        self.shortest(source, target, |from, link, to| self.allows_step(limits, from, link, to) && open(link))
    }

    fn allows_step(&self, limits: Limits, from: NodeIx, link: LinkIx, to: NodeIx) -> bool {
        let risks = self.problem.risks();
        let mut run = risks.of_link(link).iter().copied().chain(risks.of_node(to));
        keeps_pin(limits.demand, from, to) && !run.any(|risk| limits.avoid.binary_search(&risk).is_ok())
    }

    /// Cuts a route into the fewest lightpaths, each going on to the last grooming node within its reach.
    pub(super) fn cut(&self, path: &Path, limits: Limits) -> Option<Hops> {
        let (mut hops, mut start, last) = (Vec::new(), 0, path.links.len());
        while start < last {
            let links = &path.links[start..if limits.is_opaque { start + 1 } else { last }];
            let covered = |(_, reach): (_, &Reach)| {
                let extend =
                    |so_far: &mut Impairment, &link: &LinkIx| extend(reach, *so_far, link).map(|sum| *so_far = sum);
                links.iter().scan(Impairment::default(), extend).count()
            };
            let mut ends = start + 1..=start + limits.modes().map(covered).max()?;
            let end = ends.rfind(|&end| end == last || self.problem.grooms_at(path.nodes[end]))?;
            hops.push(path.part(start..end));
            start = end;
        }
        limits.allow(hops.len(), path.length(self.problem.network())).then_some(hops)
    }

    /// The chain of the fewest hops, and the shortest of those: a label-setting search, which misses none.
    pub(super) fn fewest_hops(&self, limits: Limits) -> Option<Hops> {
        let (network, demand, fresh) = (self.problem.network(), limits.demand, Impairment::default());
        let start = |(mode, _)| Label {
            node: demand.source,
            hops: 1,
            length: Length::ZERO,
            mode,
            impairment: fresh,
            parent: None,
        };
        let mut labels: Vec<Label> = limits.modes().map(start).collect();
        let mut settled: Vec<Vec<Label>> = vec![Vec::new(); network.nodes().len()];
        let mut frontier: BinaryHeap<_> = (0..labels.len()).map(|place| Reverse((1, Length::ZERO, place))).collect();
        while let Some(Reverse((.., place))) = frontier.pop() {
            let here = labels[place];
            if here.node == demand.target {
                return Some(trace_back(&labels, place));
            }
            // Settled labels have no more hops. One with fewer can start a new lightpath here, if the node grooms.
            let may_stop = self.problem.grooms_at(here.node);
            let beats = |known: &Label| {
                (limits.longest.is_none() || known.length <= here.length)
                    && (known.mode == here.mode && known.impairment.is_at_most(here.impairment)
                        || may_stop && known.hops < here.hops)
            };
            if settled[here.node.index()].iter().any(beats) {
                continue;
            }
            settled[here.node.index()].push(here);
            let onward =
                (here.parent.is_none() || !limits.is_opaque).then_some((here.hops, here.mode, here.impairment));
            let anew = limits
                .modes()
                .filter(|_| may_stop && here.parent.is_some())
                .map(|(mode, _)| (here.hops + 1, mode, fresh));
            for (link, node) in
                self.neighbours(here.node).filter(|&(link, to)| self.allows_step(limits, here.node, link, to))
            {
                let length = here.length + network[link].length();
                for (hops, mode, so_far) in
                    onward.into_iter().chain(anew.clone()).filter(|&(hops, ..)| limits.allow(hops, length))
                {
                    if let Some(impairment) = extend(&limits.reaches[mode.index()], so_far, link) {
                        frontier.push(Reverse((hops, length, labels.len())));
                        labels.push(Label { node, hops, length, mode, impairment, parent: Some((place, link)) });
                    }
                }
            }
        }
        None
    }
}

fn trace_back(labels: &[Label], last: usize) -> Hops {
    let mut hops = vec![Path { nodes: Vec::new(), links: Vec::new() }; labels[last].hops];
    let mut label = labels[last];
    while let Some((parent, link)) = label.parent {
        let hop = &mut hops[label.hops - 1];
        hop.nodes.extend(hop.links.is_empty().then_some(label.node));
        label = labels[parent];
        hop.nodes.push(label.node);
        hop.links.push(link);
    }
    hops.iter().map(Path::reversed).collect()
}

#[cfg(test)]
mod tests {
    use crate::domain::Reason;
    use crate::routing::{Metric, Router};
    use crate::testing::problem;

    fn chain(links: &str, rules: &str) -> Result<Vec<String>, Reason> {
        let problem = problem(links, "source,target,rate\nS,T,1", rules);
        let hops = Router::new(&problem, Metric::Kilometres).chain(&problem.demands()[0])?;
        Ok(hops.iter().map(|hop| problem.network().spell(&hop.nodes)).collect())
    }

    #[test]
    fn turns_off_to_a_grooming_node_and_back() {
        let links = "S-M:60 M-T:60 M-G:10";
        assert_eq!(chain(links, "reach_km=100").unwrap(), ["S>M", "M>T"]);
        assert_eq!(chain(links, "reach_km=100 grooming_nodes=G").unwrap(), ["S>M>G", "G>M>T"]);
        assert_eq!(chain(links, "reach_km=100 grooming_nodes=G max_stretch=1.1"), Err(Reason::Stretch));
        assert_eq!(chain(links, "reach_km=100 grooming_nodes=S"), Err(Reason::GroomingNodes));
    }
}
