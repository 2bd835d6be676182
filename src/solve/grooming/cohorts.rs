//! The forecasts of several periods as one problem.
//!
//! A *cohort* is those requests of a demand that arrive in one period and leave in one. Without moves they keep their
//! chain for life, so one plan of all cohorts is a chain of plans: each period lights what its requests ride.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::ops::Range;
use std::sync::Arc;

use typed_index_collections::TiVec;

use super::periods::Periods;
use crate::analysis::{Horizon, NodePorts, build_on};
use crate::domain::{
    Base, Demand, DemandIx, DemandRow, DemandSet, Flow, InputResult, Installed, MaxMoves, NodeIx, Pipe, PipeId, Plan,
    Problem, Unserved,
};

pub struct Cohort {
    pub life: Range<usize>,
    /// In each period of its life.
    demands: Vec<DemandIx>,
}

pub struct Cohorts<'a> {
    periods: &'a [Arc<Problem>],
    /// It has a demand for each cohort, with the highest rate and the tightest limits of its life.
    pub problem: Problem,
    pub all: TiVec<DemandIx, Cohort>,
    pub installed_ports: &'a NodePorts,
    /// Per period: what a price that is paid in it counts, and how many requests may move on the way into it.
    pub weights: Vec<f64>,
    pub spare_moves: Vec<u64>,
    /// A plan of cohorts to go on from.
    pub start: Option<Plan>,
}

/// Whether a request of one demand could be a request of the other on the same chain.
fn can_stay(before: &Demand, after: &Demand) -> bool {
    (before.source, before.target, &before.route, before.protection)
        == (after.source, after.target, &after.route, after.protection)
}

/// The lives and sizes of the cohorts that make up some counts per period. The last to come are the first to leave.
fn layers(counts: &[u32]) -> Vec<(Range<usize>, u32)> {
    let (mut layers, mut live, mut before) = (Vec::new(), Vec::new(), 0);
    for (period, count) in counts.iter().copied().chain([0]).enumerate() {
        live.extend((count > before).then(|| (period, count - before)));
        while before > count
            && let Some((arrival, size)) = live.pop()
        {
            let leaving = size.min(before - count);
            layers.push((arrival..period, leaving));
            live.extend((size > leaving).then_some((arrival, size - leaving)));
            before -= leaving;
        }
        before = count;
    }
    layers
}

impl<'a> Cohorts<'a> {
    pub fn new(horizon: &'a Horizon) -> InputResult<Self> {
        let periods = horizon.periods();
        let mut by_id: BTreeMap<&str, Vec<(usize, DemandIx)>> = BTreeMap::new();
        for (period, problem) in periods.iter().enumerate() {
            problem
                .demand_indices()
                .for_each(|index| by_id.entry(&problem[index].id).or_default().push((period, index)));
        }
        let demand = |&(period, index): &(usize, DemandIx)| &periods[period][index];
        let (mut rows, mut all) = (DemandSet::default(), TiVec::new());
        for stays in by_id.values() {
            for run in stays.chunk_by(|a, b| a.0 + 1 == b.0 && can_stay(demand(a), demand(b))) {
                for (life, count) in layers(&run.iter().map(|stay| demand(stay).count).collect::<Vec<_>>()) {
                    let run = &run[life];
                    rows.add(row(&periods[0], all.len(), run.iter().map(demand), count))?;
                    all.push(Cohort {
                        life: run[0].0..run[0].0 + run.len(),
                        demands: run.iter().map(|&(_, index)| index).collect(),
                    });
                }
            }
        }
        let mut problem = Problem::new(periods[0].network().clone().into(), rows.into(), periods[0].rules().clone())?;
        if let Some(base) = periods[0].base() {
            let installed = Installed { flows: live_flows(base, &all, &problem), ..base.installed.clone() };
            problem = build_on(problem, installed, MaxMoves(base.spare_moves().try_into().ok()))?;
        }
        let (weights, installed_ports) =
            ((0..periods.len()).map(|period| horizon.weight(period)).collect(), horizon.installed_ports());
        let spare_moves =
            horizon.forced_moves(can_stay).map(|forced| horizon.max_moves().limit().saturating_sub(forced)).collect();
        Ok(Self { periods, problem, all, installed_ports, weights, spare_moves, start: None })
    }

    /// The bits per second of a cohort's request in each period of a part of its life, by the weights of those periods.
    pub fn weighted_rate(&self, cohort: DemandIx, life: Periods) -> f64 {
        let rate = |period: usize| self.periods[period][self.demand_in(cohort, period)].rate.bps() as f64;
        life.iter().map(|period| self.weights[period] * rate(period)).sum()
    }

    fn demand_in(&self, cohort: DemandIx, period: usize) -> DemandIx {
        self.all[cohort].demands[period - self.all[cohort].life.start]
    }

    /// One period of a plan of cohorts. It is still to be fitted to its base.
    pub fn plan_in(&self, period: usize, merged: &Plan) -> Plan {
        let is_alive = |cohort: DemandIx| self.all[cohort].life.contains(&period);
        let is_carried = |flow: &&Flow| {
            is_alive(flow.demand) && flow.during.is_none_or(|it| (it.start..it.end).contains(&(period as i64)))
        };
        let own = |flow: &Flow| Flow { demand: self.demand_in(flow.demand, period), during: None, ..flow.clone() };
        let flows: Vec<Flow> = merged.flows.iter().filter(is_carried).map(own).collect();
        let mut left: TiVec<DemandIx, u32> = self.periods[period].demands().iter().map(|demand| demand.count).collect();
        flows.iter().for_each(|flow| left[flow.demand] -= flow.count);
        let unserved = merged.unserved.iter().filter(|it| is_alive(it.demand)).filter_map(|it| {
            let demand = self.demand_in(it.demand, period);
            Some(Unserved { demand, count: std::mem::take(&mut left[demand]), reason: it.reason.clone() })
                .filter(|it| it.count > 0)
        });
        let ridden: HashSet<PipeId> =
            flows.iter().flat_map(|flow| flow.pipes.iter().chain(&flow.backup)).copied().collect();
        let pipes = merged.pipes.iter().filter(|pipe| ridden.contains(&pipe.id)).cloned().collect();
        let mut plan = Plan { pipes, unserved: unserved.collect(), flows, ..Plan::default() };
        plan.tidy();
        plan
    }

    /// Starts from a chain of plans, as far as its requests keep their lightpaths for life.
    pub fn starting_from<'p>(self, plans: impl Iterator<Item = &'p Plan>) -> Self {
        let (mut start, mut ids, mut rides) = (Plan::default(), HashMap::new(), Vec::new());
        for plan in plans {
            // An id may come back for another lightpath, once it has been retired.
            let mut merged = |pipe: &Pipe| {
                let place = (
                    pipe.from,
                    pipe.links.clone(),
                    pipe.wavelength,
                    pipe.mode,
                    pipe.regenerators.clone(),
                    pipe.slots.clone(),
                );
                *ids.entry(place).or_insert_with(|| {
                    let id = PipeId(start.pipes.len() as u64);
                    start.pipes.push(Pipe { id, ..pipe.clone() });
                    id
                })
            };
            let merged: HashMap<PipeId, PipeId> = plan.pipes.iter().map(|pipe| (pipe.id, merged(pipe))).collect();
            let mut own: HashMap<DemandIx, BTreeMap<[Vec<PipeId>; 2], u32>> = HashMap::new();
            for flow in &plan.flows {
                let chains = [&flow.pipes, &flow.backup].map(|chain| chain.iter().map(|id| merged[id]).collect());
                *own.entry(flow.demand).or_default().entry(chains).or_default() += flow.count;
            }
            rides.push(own);
        }
        let mut cohorts: Vec<DemandIx> = self.all.keys().collect();
        cohorts.sort_by_key(|&cohort| std::cmp::Reverse(self.all[cohort].life.len()));
        for cohort in cohorts {
            let (life, mut left) = (self.all[cohort].life.clone(), self.problem[cohort].count);
            let first = rides[life.start].get(&self.demand_in(cohort, life.start)).into_iter().flat_map(BTreeMap::keys);
            for chains in first.cloned().collect::<Vec<_>>() {
                let periods = rides[life.clone()].iter_mut().zip(&self.all[cohort].demands);
                let mut counts: Vec<_> =
                    periods.map(|(rides, demand)| rides.get_mut(demand)?.get_mut(&chains)).collect();
                let count = counts.iter().map(|count| count.as_deref().copied().unwrap_or(0)).fold(left, u32::min);
                counts.iter_mut().flatten().for_each(|there| **there -= count);
                left -= count;
                let [working, backup] = chains;
                start.flows.extend((count > 0).then(|| Flow { backup, ..Flow::new(cohort, count, working) }));
            }
        }
        Self { start: Some(start), ..self }
    }
}

fn row<'d>(problem: &Problem, number: usize, life: impl Iterator<Item = &'d Demand> + Clone, count: u32) -> DemandRow {
    let name = |&node: &NodeIx| problem.network()[node].name.clone();
    let fastest = life.clone().max_by_key(|demand| demand.rate).expect("a life has a period");
    DemandRow {
        id: format!("{}#{number}", fastest.id),
        max_hops: Some(life.clone().filter_map(|demand| demand.max_hops).min().unwrap_or(0)),
        max_ms: life.filter_map(|demand| demand.max_ms).min(),
        route: fastest.route.iter().flatten().map(name).collect(),
        protection: fastest.protection,
        ..DemandRow::new(&name(&fastest.source), &name(&fastest.target), fastest.rate, count)
    }
}

/// The flows that a base keeps, shared out among the cohorts of the first period. Those that stay longest come first.
fn live_flows(base: &Base, cohorts: &TiVec<DemandIx, Cohort>, merged: &Problem) -> Vec<Flow> {
    let mut waiting: HashMap<DemandIx, Vec<(DemandIx, u32)>> = HashMap::new();
    for (index, cohort) in cohorts.iter_enumerated().filter(|(_, cohort)| cohort.life.start == 0) {
        waiting.entry(cohort.demands[0]).or_default().push((index, merged[index].count));
    }
    let mut flows = Vec::new();
    for flow in &base.kept.flows {
        let mut left = flow.count;
        for (cohort, size) in waiting.get_mut(&flow.demand).into_iter().flatten().rev() {
            let count = left.min(*size);
            (left, *size) = (left - count, *size - count);
            flows.extend((count > 0).then(|| Flow { demand: *cohort, count, ..flow.clone() }));
        }
    }
    flows
}

#[cfg(test)]
mod tests {
    use super::layers;

    #[test]
    fn the_last_to_come_are_the_first_to_leave() {
        assert_eq!(layers(&[2, 5, 4, 1, 3]), [(1..2, 1), (1..3, 2), (0..3, 1), (4..5, 2), (0..5, 1)]);
    }
}
