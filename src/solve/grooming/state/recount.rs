//! A check of the running totals against a recount, for builds with debug assertions.

use std::collections::HashSet;

use typed_index_collections::TiVec;

use super::State;
use super::bill::Bill;
use super::timeline::Timeline;
use super::traffic::Totals;
use crate::domain::DemandIx;
use crate::solve::grooming::periods::Usage;
use crate::solve::grooming::risks::Standby;

impl State<'_> {
    pub fn assert_totals(&self) {
        let instance = self.instance;
        let (mut bill, mut slots) = (Bill::new(instance), HashSet::new());
        let mut totals = Totals { moves: instance.base.requests(), ..Totals::default() };
        let mut timeline = instance.cohorts.map(|cohorts| Timeline::new(instance, cohorts));
        for &index in self.topology.open.members() {
            let lightpath = &self[index];
            bill.enter(instance, (lightpath.from, lightpath.to), &lightpath.layout, 1);
            let (mut load, mut standby, mut usage) = (0, Standby::default(), Usage::default());
            for flow in lightpath.flows.iter().map(|&flow| &self[flow]) {
                let (service, [working, backup]) = (&instance.services[flow.service], flow.chains.both());
                let volume = u64::from(flow.count) * service.trip.rate;
                let firm = if service.shares() && backup.contains(&index) { 0 } else { volume as i64 };
                load += instance.cohorts.map_or(firm, |_| usage.add(service.trip.life, flow.count.into(), firm)) as u64;
                load += standby.add(&self.topology.risks(&service.trip, working), volume as i64 - firm) as u64;
            }
            timeline
                .iter_mut()
                .for_each(|it| it.enter(instance, (lightpath.from, lightpath.to), (&lightpath.layout, usage.lit), 1));
            totals.load += u128::from(load);
            assert!(lightpath.is_assigned && load > 0 && load == lightpath.load);
            assert_eq!(load + lightpath.room, instance.equipment.modes[lightpath.layout.mode].capacity);
            assert_eq!(lightpath.layout.distance, instance.map.length(&lightpath.layout.route));
            for (arcs, first) in lightpath.layout.parts() {
                for slot in first..first + self.width(&lightpath.layout) {
                    assert!(arcs.iter().all(|&arc| self.spectrum.holder(arc, slot) == Some(index)));
                    slots.insert(slot);
                }
            }
        }
        let mut counts: TiVec<DemandIx, u32> = instance.services.iter().map(|service| service.count).collect();
        for (split, &moving) in instance.splits.iter().zip(&self.traffic.moving) {
            counts[split.whole] -= moving;
            split.parts.iter().for_each(|&part| counts[part] += moving);
            totals.later_moves += u64::from(moving);
        }
        for (index, service) in instance.services.iter_enumerated() {
            let mut unplaced = counts[index];
            for flow in self.traffic.flows_of[index].iter().map(|&flow| &self[flow]) {
                let (count, rate) = (u128::from(flow.count), u128::from(service.trip.rate));
                unplaced -= flow.count;
                totals.moves -= u64::from(flow.count.min(instance.base.requests_on(index, &flow.chains)));
                totals.transit += count * rate * flow.chains.paid_changes(service) as u128;
                totals.travelled += count * u128::from(self.length(flow.chains.all()));
                timeline
                    .iter_mut()
                    .for_each(|it| it.enter_transit(index, count as i64 * flow.chains.paid_changes(service) as i64));
            }
            assert_eq!(unplaced, self.traffic.unplaced[index]);
            totals.unplaced += u64::from(unplaced) * service.trip.rate;
        }
        assert_eq!((&bill, &timeline, &totals), (&self.bill, &self.timeline, &self.traffic.totals));
        assert_eq!(slots.len(), self.spectrum.distinct as usize);
    }
}
