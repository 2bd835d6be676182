//! What becomes of each service when some links, ducts and nodes fail together.

use std::cmp::Reverse;

use super::restoration::Restoration;
use super::splits::Components;
use super::{Outage, Switchover, peak_traffic, services};
use crate::audit::Audited;
use crate::domain::{PipeId, Rate};

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fate {
    Lost,
    /// It is down until it is put on another chain, which has room for it.
    Restorable,
    /// Its backup takes over.
    Saved,
}

impl Fate {
    pub const ALL: [Self; 3] = [Self::Lost, Self::Restorable, Self::Saved];

    pub fn name(self) -> &'static str {
        ["lost", "restorable", "saved"][self as usize]
    }
}

/// Why requests are not saved, or not restorable either.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Loss {
    EndFailed,
    NoFibre,
    BackupCut,
    /// Other shared backups have taken the room.
    ReserveTaken,
    /// No chain of surviving pipes has room for it and keeps its rules.
    NoRoom,
}

/// Some requests of a flow whose working chain is cut.
#[derive(Debug, Clone, PartialEq)]
pub struct Outcome {
    /// The flow's place in the plan.
    pub flow: usize,
    pub count: u32,
    pub fate: Fate,
    /// What they ride now, unless they are lost.
    pub chain: Vec<PipeId>,
    pub causes: Vec<Loss>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct WhatIf {
    pub outage: Outage,
    /// The lost first, and the saved last.
    pub outcomes: Vec<Outcome>,
}

impl WhatIf {
    /// Backups switch first. Then what is still down is restored: protected requests first, then the largest.
    pub fn of(plan: &Audited, outage: Outage) -> Self {
        let (services, mut switchover) = (services(plan), Switchover::default());
        let (mut outcomes, mut down) = (Vec::new(), Vec::new());
        for service in services.iter().filter(|service| outage.cuts(&service.working.links)) {
            let (saved, cause) = match &service.backup {
                None => (0, None),
                Some(backup) if outage.cuts(&backup.links) => (0, Some(Loss::BackupCut)),
                Some(backup) => (switchover.switch(plan, service, backup), Some(Loss::ReserveTaken)),
            };
            let (flow, chain) = (service.place, service.flow.backup.clone());
            outcomes.push(Outcome { flow, count: saved, fate: Fate::Saved, chain, causes: Vec::new() });
            down.push((service, service.flow.count - saved, cause));
        }
        down.retain(|&(_, count, _)| count > 0);
        down.sort_by_key(|(service, ..)| Reverse((service.demand.is_protected(), service.demand.rate)));

        let mut restoration = Restoration::new(plan, &services, &outage, &switchover);
        down.iter().for_each(|&(service, count, _)| restoration.release(service, count));
        let fibre = Components::without(plan.problem().network(), |link| outage.links.contains(link));
        for (service, mut left, cause) in down {
            let (flow, ends) = (service.place, [service.demand.source, service.demand.target]);
            while left > 0
                && fibre.joins(ends)
                && let Some((places, count)) = restoration.restore(service, left)
            {
                let chain = places.iter().map(|&place| plan.plan().pipes[place].id).collect();
                outcomes.push(Outcome { flow, count, fate: Fate::Restorable, chain, causes: Vec::from_iter(cause) });
                left -= count;
            }
            let causes = match ends.iter().any(|end| outage.nodes.contains(end)) {
                true => vec![Loss::EndFailed],
                false if !fibre.joins(ends) => vec![Loss::NoFibre],
                false => cause.into_iter().chain([Loss::NoRoom]).collect(),
            };
            outcomes.push(Outcome { flow, count: left, fate: Fate::Lost, chain: Vec::new(), causes });
        }
        outcomes.retain(|outcome| outcome.count > 0);
        outcomes.sort_by_key(|outcome| (outcome.fate, outcome.flow));
        Self { outage, outcomes }
    }

    /// The requests of one fate, and their traffic. In `scheduled`, that is the traffic of the worst moment.
    pub fn total(&self, plan: &Audited, fate: Fate) -> (u64, Rate) {
        let such = self.outcomes.iter().filter(|outcome| outcome.fate == fate);
        let flows = such.map(|outcome| (&plan.plan().flows[outcome.flow], outcome.count));
        (flows.clone().map(|(_, count)| u64::from(count)).sum(), peak_traffic(plan, flows))
    }
}
