//! The `equipment` model: lightpaths in modes on a flexible grid, and the price of what they need.

mod devices;
mod segments;
#[cfg(test)]
mod signal_tests;
#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::ops::Range;

use super::lightpaths::{traffic_at_nodes, utilisation};
use super::{Audited, Figure, Item, Measure, ModelAudit, Totals, Tracing, Violations};
use crate::domain::{Cost, LinkIx, Mode, NodeIx, Pipe, Plan, Problem, Rate, Role, Rules, TypeIx};
pub use devices::{PricedLine, check_spares};
use devices::{in_use, priced_bill};
pub use segments::Segment;
use segments::occupancy;

pub struct Equipment;

fn mode_of<'a>(rules: &'a Rules, pipe: &Pipe) -> Option<(TypeIx, &'a Mode)> {
    rules.transponders.get(pipe.mode?)
}

/// The cost of transponders, regenerators, spectrum and transit.
fn cost_split(problem: &Problem, bill: &[PricedLine], tracing: &Tracing) -> [(Measure, Cost); 4] {
    let bought = |role| bill.iter().filter(|line| line.device.role == role).map(PricedLine::cost).sum();
    let slots: u64 = occupancy(tracing).map(|(_, slots, _)| slots.len() as u64).sum();
    let transit: u128 = tracing.transit.iter().map(|&bps| u128::from(bps)).sum();
    [
        (Measure::TransponderCost, bought(Role::Transponder)),
        (Measure::RegeneratorCost, bought(Role::Regenerator)),
        (Measure::SpectrumCost, problem.rules().slot_price * slots),
        (Measure::TransitCost, problem.rules().transit_cost(transit)),
    ]
}

/// The watts of some lines, unless a type in use does not give its own.
fn power<'a>(lines: impl IntoIterator<Item = &'a PricedLine>) -> Figure {
    lines.into_iter().map(PricedLine::power).sum::<Option<f64>>().map(Figure::watts).into()
}

impl ModelAudit for Equipment {
    fn check(&self, problem: &Problem, plan: &Plan, tracing: &mut Tracing, found: &mut Violations) {
        segments::check(problem, plan, tracing, found);
    }

    fn room(&self, rules: &Rules, pipe: &Pipe) -> u64 {
        // A pipe without a mode has been reported, and is not overloaded as well.
        mode_of(rules, pipe).map_or(u64::MAX, |(_, mode)| mode.rate.bps())
    }

    fn cost(&self, problem: &Problem, plan: &Plan, tracing: &Tracing) -> Cost {
        cost_split(problem, &priced_bill(problem, plan, tracing), tracing).into_iter().map(|(_, cost)| cost).sum()
    }

    fn totals(&self, audited: &Audited) -> Totals {
        let (problem, bill) = (&audited.problem, audited.priced_bill());
        let count = |role| bill.iter().filter(|line| line.device.role == role).map(|line| line.in_use).sum::<u64>();
        let carried = audited.plan.flows.iter().map(|flow| problem[flow.demand].rate.bps() * u64::from(flow.count));
        let mut totals: Totals =
            cost_split(problem, &bill, &audited.tracing).map(|(it, cost)| (it, cost.into())).into();
        let paid = bill.iter().map(|line| line.price.unwrap_or_default() * line.owned).sum::<Cost>();
        totals.extend(problem.base().map(|_| (Measure::CostWithOwned, (audited.cost + paid).into())));
        totals.extend([
            (Measure::CostPerGbps, (audited.cost + paid).per_gbps(Rate::from_bps(carried.sum())).into()),
            (Measure::Lightpaths, Figure::Count(audited.plan.pipes.len() as u64)),
            (Measure::Ports, count(Role::Transponder).into()),
            (Measure::Regenerators, count(Role::Regenerator).into()),
        ]);
        totals
            .extend(problem.base().map(|_| (Measure::Spares, bill.iter().map(PricedLine::spare).sum::<u64>().into())));
        totals.extend([
            (Measure::Watts, power(&bill)),
            (Measure::Utilisation, utilisation(audited)),
            (Measure::BusiestLink, audited.link_loads().into_iter().max().unwrap_or(0).into()),
            (Measure::MostSlots, audited.link_slots().into_iter().flatten().max().unwrap_or(0).into()),
            (Measure::BandUsed, audited.spectrum().map(|(_, slots, _)| slots.end).max().unwrap_or(0).into()),
        ]);
        if problem.rules().transponders.has_osnr() {
            let segments = audited.tracing.pipes.iter().flat_map(|traced| &traced.segments);
            let least = segments.filter_map(|segment| Some(segment.quality?.margin_db)).reduce(f64::min);
            totals.push((Measure::LeastMargin, least.map(Figure::decibels).into()));
        }
        totals
    }

    fn items(&self, audited: &Audited) -> Vec<Vec<(Item, u64)>> {
        let (problem, counts) = (&audited.problem, in_use(&audited.problem, &audited.plan, &audited.tracing));
        let kinds: BTreeSet<_> = counts.keys().map(|&(_, kind, role)| (role, kind)).collect();
        let count = |node, (role, kind)| (Item::Device(kind, role), *counts.get(&(node, kind, role)).unwrap_or(&0));
        problem.network().node_indices().map(|node| kinds.iter().map(|&it| count(node, it)).collect()).collect()
    }

    fn node_figures(&self, audited: &Audited) -> Vec<(Measure, Vec<Figure>)> {
        let (network, bill) = (audited.problem.network(), audited.priced_bill());
        let mut lines = vec![Vec::new(); network.nodes().len()];
        for line in &bill {
            network.find_node(&line.device.node).into_iter().for_each(|node| lines[node.index()].push(line));
        }
        let costs = lines.iter().map(|lines| lines.iter().map(|line| line.cost()).sum::<Cost>().into());
        let mut figures = vec![(Measure::Cost, costs.collect())];
        if power(&bill) != Figure::Missing {
            figures.push((Measure::Watts, lines.into_iter().map(power).collect()));
        }
        figures.extend(traffic_at_nodes(audited));
        figures
    }
}

impl Audited {
    /// The transponders and regenerators that are in use or owned. Only `equipment` has any.
    pub fn priced_bill(&self) -> Vec<PricedLine> {
        priced_bill(&self.problem, &self.plan, &self.tracing)
    }

    /// What each segment takes on each fibre: the link with the node that it is entered from unless it is duplex, the
    /// slots, and the pipe's place in the plan.
    pub fn spectrum(&self) -> impl Iterator<Item = ((LinkIx, Option<NodeIx>), &Range<u32>, usize)> {
        occupancy(&self.tracing)
    }

    /// Per link, the slots taken from A to B, and from B to A.
    pub fn link_slots(&self) -> Vec<[u64; 2]> {
        let network = self.problem.network();
        let mut taken = vec![[0; 2]; network.links().len()];
        for ((link, tail), slots, _) in self.spectrum() {
            for (sum, end) in taken[link.index()].iter_mut().zip([network[link].a, network[link].b]) {
                *sum += if tail.is_none_or(|tail| tail == end) { slots.len() as u64 } else { 0 };
            }
        }
        taken
    }
}
