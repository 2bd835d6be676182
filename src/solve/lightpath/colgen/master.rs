//! The LP relaxation of the master [GCSTAB] for the traffic that is left, and the generation of its columns.

use std::collections::BTreeMap;

use super::patterns::Configuration;
use super::pricing::{EPSILON, Pricer, Prices};
use super::stack::Stack;
use crate::solve::lp::{Column, Lp, Row};
use crate::solve::{Failure, Monitor};

const ANY: std::ops::RangeInclusive<f64> = 0.0..=f64::INFINITY;

pub struct Master<'a> {
    stack: &'a Stack<'a>,
    lp: Lp,
    /// Constraints (3), per rung that has requests left, in wavelengths of traffic.
    cover: Vec<Option<Row>>,
    /// Constraints (4), each with its ceiling.
    limits: Vec<(u32, Row)>,
    columns: BTreeMap<Configuration, Column>,
}

/// An optimum of the master.
pub struct Relaxation {
    /// Ports. It bounds nothing, as the pricing is a heuristic.
    pub value: f64,
    /// The columns in use, each with its γ, largest first.
    pub chosen: Vec<(Configuration, f64)>,
    /// ν per rung.
    duals: Vec<f64>,
    /// σ per ceiling, which is not negative.
    rents: Vec<(u32, f64)>,
}

impl<'a> Master<'a> {
    /// Artificial columns carry traffic at `penalty` times its direct price, which caps the duals.
    pub fn new(stack: &'a Stack<'a>, penalty: f64, monitor: &Monitor) -> Self {
        let (traffic, capacity) = (stack.instance.traffic, stack.instance.capacity);
        let (mut lp, mut cover) = (Lp::new(monitor), vec![None; traffic.rungs.len()]);
        for ladder in 0..traffic.ladders.len() {
            let mut cumulative = 0;
            for (rung, rate) in traffic.rungs_of(ladder).filter(|&(rung, _)| stack.left.requests[rung] > 0) {
                cumulative += stack.left.requests[rung] * rate;
                cover[rung] = Some(lp.add_row(cumulative as f64 / capacity as f64..=f64::INFINITY));
            }
        }
        let limited = stack.vacancies.0.iter().filter(|&(&ceiling, _)| ceiling < u32::MAX);
        let limits = limited.map(|(&ceiling, &left)| (ceiling, lp.add_row(f64::NEG_INFINITY..=left.into()))).collect();
        for ladder in traffic.ladders.iter().filter(|ladder| stack.left.volumes[ladder.pair] > 0) {
            let price = penalty * stack.left.direct_price(ladder.pair, capacity).min(1e6);
            lp.add_column(price, ANY, cover[ladder.rungs.clone()].iter().flatten().map(|&row| (row, 1.0)));
        }
        Self { stack, lp, cover, limits, columns: BTreeMap::new() }
    }

    pub fn columns(&self) -> usize {
        self.columns.len()
    }

    /// Adds a proper configuration, unless it is empty or known.
    pub fn add(&mut self, configuration: Configuration) -> bool {
        if configuration.is_empty() || self.columns.contains_key(&configuration) {
            return false;
        }
        let instance = self.stack.instance;
        let mut covered: BTreeMap<usize, u64> = BTreeMap::new();
        for ride in configuration.iter().flat_map(|pattern| &pattern.rides) {
            for (rung, volume) in instance.traffic.cover(ride.ladder, ride.volume).filter(|&(_, volume)| volume > 0) {
                *covered.entry(rung).or_default() += volume;
            }
        }
        let share = |(rung, volume): (usize, u64)| Some((self.cover[rung]?, volume as f64 / instance.capacity as f64));
        let ceiling = instance.ceiling(&configuration);
        let limits = self.limits.iter().filter(|&&(limit, _)| limit >= ceiling).map(|&(_, row)| (row, 1.0));
        let entries = covered.into_iter().filter_map(share).chain(limits);
        let column = self.lp.add_column(instance.ports(&configuration) as f64, ANY, entries);
        self.columns.insert(configuration, column);
        true
    }

    /// Nothing if the run ends first.
    pub fn solve(&mut self, monitor: &Monitor) -> Result<Option<Relaxation>, Failure> {
        let Ok(optimum) = self.lp.solve(monitor)? else { return Ok(None) };
        let values = self.columns.iter().map(|(configuration, &column)| (configuration, optimum.value(column)));
        let mut chosen: Vec<_> =
            values.filter(|&(_, value)| value > EPSILON).map(|(used, value)| (used.clone(), value)).collect();
        chosen.sort_by(|a, b| b.1.total_cmp(&a.1));
        Ok(Some(Relaxation {
            value: optimum.objective,
            chosen,
            duals: self.cover.iter().map(|row| row.map_or(0.0, |row| optimum.dual(row))).collect(),
            rents: self.limits.iter().map(|&(ceiling, row)| (ceiling, -optimum.dual(row))).collect(),
        }))
    }

    /// Prices a configuration for each vacant wavelength in turn, and adds those whose reduced cost is negative.
    /// With no duals yet, it adds them all. Returns whether any was new.
    pub fn generate(&mut self, relaxation: Option<&Relaxation>, monitor: &Monitor) -> bool {
        let instance = self.stack.instance;
        let prices = relaxation.map_or(Prices::Direct, |relaxation| Prices::Duals(&relaxation.duals));
        let mut pricer = Pricer::new(instance, prices, self.stack.left.clone());
        let (mut vacancies, mut grew) = (self.stack.vacancies.clone(), false);
        while let Some(lowest) = vacancies.lowest().filter(|_| !monitor.expired()) {
            let free = (0..instance.arcs.count()).map(|arc| instance.arcs.wavelengths(arc) >= lowest).collect();
            let configuration = pricer.configuration(free, monitor);
            let ceiling = instance.ceiling(&configuration);
            let pays = relaxation.is_none_or(|relaxation| {
                let rides = configuration.iter().flat_map(|pattern| &pattern.rides);
                let worth: f64 = rides.map(|ride| pricer.worth(ride.ladder, ride.volume)).sum();
                let rent: f64 = relaxation.rents.iter().filter(|rent| rent.0 >= ceiling).map(|rent| rent.1).sum();
                instance.ports(&configuration) as f64 - worth + rent < -EPSILON
            });
            if configuration.is_empty() || !pays {
                break;
            }
            vacancies.take(ceiling);
            grew |= self.add(configuration);
        }
        grew
    }
}
