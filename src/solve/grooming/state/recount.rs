//! A check of the running totals against a recount, for builds with debug assertions.

use std::collections::HashSet;

use super::State;
use super::bill::Bill;
use super::traffic::Totals;
use crate::solve::grooming::risks::Standby;

impl State<'_> {
    pub fn assert_totals(&self) {
        let instance = self.instance;
        let (mut bill, mut slots) = (Bill::new(instance), HashSet::new());
        let mut totals = Totals { moves: instance.base.requests(), ..Totals::default() };
        for &index in self.topology.open.members() {
            let lightpath = &self[index];
            bill.enter(instance, (lightpath.from, lightpath.to), &lightpath.layout, 1);
            let (mut load, mut standby) = (0, Standby::default());
            for flow in lightpath.flows.iter().map(|&flow| &self[flow]) {
                let (service, [working, backup]) = (&instance.services[flow.service], flow.chains.both());
                let volume = u64::from(flow.count) * service.trip.rate;
                load += match service.shares() && backup.contains(&index) {
                    true => standby.add(&self.topology.risks(&service.trip, working), volume as i64) as u64,
                    false => volume,
                };
            }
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
        for (index, service) in instance.services.iter_enumerated() {
            let mut unplaced = service.count;
            for flow in self.traffic.flows_of[index].iter().map(|&flow| &self[flow]) {
                let (count, rate) = (u128::from(flow.count), u128::from(service.trip.rate));
                unplaced -= flow.count;
                totals.moves -= u64::from(flow.count.min(instance.base.requests_on(index, &flow.chains)));
                for (chain, pays) in flow.chains.both().into_iter().zip([true, !service.shares()]) {
                    totals.transit += count * rate * chain.len().saturating_sub(1) as u128 * u128::from(pays);
                    totals.travelled += count * u128::from(self.length(chain));
                }
            }
            assert_eq!(unplaced, self.traffic.unplaced[index]);
            totals.unplaced += u64::from(unplaced) * service.trip.rate;
        }
        assert_eq!((&bill, &totals), (&self.bill, &self.traffic.totals));
        assert_eq!(slots.len(), self.spectrum.distinct as usize);
    }
}
