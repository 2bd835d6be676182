//! How long each service is expected to be down in a year, from fibre cuts.

use std::collections::BTreeSet;

use super::{Service, services};
use crate::audit::{Audited, Figure, Measure, Totals, TracedChain};
use crate::domain::{LinkIx, Network, Protection, Risk};

const HOURS_A_YEAR: f64 = 8760.0;

/// How often fibre is cut, and for how long.
#[derive(Debug, Clone, Copy, Default, PartialEq, serde::Serialize)]
pub struct Cuts {
    /// In a year.
    pub cuts_per_1000_km: f64,
    pub repair_hours: f64,
}

impl Cuts {
    /// The share of the time in which any of these links is down, if each is cut independently.
    fn unavailability(self, network: &Network, links: &BTreeSet<LinkIx>) -> f64 {
        let down_per_up = |link: LinkIx| {
            network[link].length().as_km() / 1000.0 * self.cuts_per_1000_km * self.repair_hours / HOURS_A_YEAR
        };
        1.0 - links.iter().map(|&link| 1.0 / (1.0 + down_per_up(link))).product::<f64>()
    }
}

/// The links off a service's working chain whose cut could leave a pipe of its shared backup without room for it.
fn contested_by(plan: &Audited, service: &Service, backup: &TracedChain) -> BTreeSet<LinkIx> {
    let risks = plan.problem().risks();
    let own = risks.of_route(&service.working.links, &[]);
    let mut rivals = BTreeSet::new();
    for traced in backup.pipes.iter().map(|&pipe| plan.traced(pipe)) {
        let called = own.iter().filter_map(|risk| traced.called_on.get(risk)).max().unwrap_or(&0);
        let left = traced.room - traced.firm_load() - called;
        rivals.extend(traced.called_on.iter().filter(|&(_, &bps)| bps > left).map(|(&risk, _)| risk));
    }
    let cuts = rivals.into_iter().filter(|&risk| !matches!(risks[risk], Risk::Node(_)));
    cuts.flat_map(|risk| risks.links_of(risk)).copied().filter(|link| !service.working.links.contains(link)).collect()
}

/// The minutes a year of each service, if every link has a length. A protected one is down while both of its chains
/// are; they share no link and no duct, so they fail independently. A shared backup is taken to lose every contest.
pub fn downtimes(plan: &Audited, services: &[Service], cuts: Cuts) -> Option<Vec<f64>> {
    let network = plan.problem().network();
    let minutes = |service: &Service| {
        let of_backup = service.backup.as_ref().map_or(1.0, |backup| {
            let is_shared = service.demand.protection == Protection::Shared;
            let mut links = if is_shared { contested_by(plan, service, backup) } else { BTreeSet::new() };
            links.extend(&backup.links);
            cuts.unavailability(network, &links)
        });
        cuts.unavailability(network, &service.working.links.iter().copied().collect()) * of_backup * HOURS_A_YEAR * 60.0
    };
    network.has_lengths().then(|| services.iter().map(minutes).collect())
}

/// The mean downtime, weighted by traffic, and the worst.
pub fn downtime_totals(plan: &Audited, cuts: Cuts) -> Totals {
    let services = services(plan);
    let Some(minutes) = downtimes(plan, &services, cuts) else { return Vec::new() };
    let traffic = services.iter().map(|service| service.demand.rate.as_gbps() * f64::from(service.flow.count));
    let mean = Figure::mean(traffic.clone().zip(&minutes).map(|(gbps, minutes)| gbps * minutes).sum(), traffic.sum());
    let worst = minutes.into_iter().reduce(f64::max).map(Figure::Mean);
    vec![(Measure::MeanDowntime, mean), (Measure::WorstDowntime, worst.into())]
}
