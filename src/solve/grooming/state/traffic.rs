//! Where the requests ride, and which of them are unplaced.

use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::topology::Topology;
use crate::domain::DemandIx;
use crate::solve::grooming::ids::{FlowIx, LightpathIx, PairIx, SplitIx};
use crate::solve::grooming::instance::{Instance, Service, Split};
use crate::solve::grooming::sets::SparseSet;

/// Lightpaths, from a service's source to its target.
pub type Chain = SmallVec<[LightpathIx; 4]>;

/// A working chain, and any backup.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Chains {
    hops: SmallVec<[LightpathIx; 6]>,
    working: u32,
}

impl Chains {
    pub fn new(working: &[LightpathIx], backup: &[LightpathIx]) -> Self {
        let mut hops = SmallVec::from_slice(working);
        hops.extend_from_slice(backup);
        Self { hops, working: working.len() as u32 }
    }

    pub fn all(&self) -> &[LightpathIx] {
        &self.hops
    }

    /// The working chain, and the backup or nothing.
    pub fn both(&self) -> [&[LightpathIx]; 2] {
        self.hops.split_at(self.working as usize).into()
    }

    /// The same, with `new` in the place of `old`.
    pub fn with(&self, old: LightpathIx, new: LightpathIx) -> Self {
        Self { hops: self.hops.iter().map(|&hop| if hop == old { new } else { hop }).collect(), working: self.working }
    }

    /// Whether a lightpath is the whole of one chain.
    pub fn ride_alone(&self, lightpath: LightpathIx) -> bool {
        self.both().contains(&&[lightpath][..])
    }

    /// The changes of lightpath that a request pays for, as a shared backup does not.
    pub fn paid_changes(&self, service: &Service) -> usize {
        let [working, backup] = self.both().map(|chain| chain.len().saturating_sub(1));
        working + if service.shares() { 0 } else { backup }
    }

    /// Whether no chain has a second hop.
    pub fn are_direct(&self) -> bool {
        self.working == 1 && self.hops.len() <= 2
    }
}

#[derive(Clone)]
pub struct Flow {
    pub service: DemandIx,
    pub count: u32,
    pub chains: Chains,
    /// The requests that the base has on these chains.
    pub in_base: u32,
    place_in_service: usize,
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Totals {
    /// Bits per second.
    pub unplaced: u64,
    /// Bits per second, summed over lightpaths, and over the changes of lightpath that are paid for.
    pub load: u128,
    pub transit: u128,
    /// Distance, summed over requests and hops.
    pub travelled: u128,
    /// Live requests that are off their chains of the base.
    pub moves: u64,
    /// Requests that move from one period to the next.
    pub later_moves: u64,
}

#[derive(Clone)]
pub struct Traffic<'a> {
    instance: &'a Instance<'a>,
    pub flows: TiVec<FlowIx, Flow>,
    pub flows_of: TiVec<DemandIx, Vec<FlowIx>>,
    /// Per service, the requests that ride nothing.
    pub unplaced: TiVec<DemandIx, u32>,
    /// The services that have any.
    pub waiting: SparseSet<DemandIx>,
    /// Per pair, the bits per second that are unplaced, and those that are unplaced or take several hops.
    pub unplaced_of: TiVec<PairIx, u64>,
    pub indirect: TiVec<PairIx, u64>,
    /// Per service, the factor on the penalty for leaving it unplaced.
    pub weights: TiVec<DemandIx, f64>,
    /// The capacity that the unplaced requests need, by their weights.
    pub weighted_need: f64,
    pub totals: Totals,
    /// Per split, the requests that move by it; the splits that have any; and per period, how many more may.
    pub moving: TiVec<SplitIx, u32>,
    pub split: SparseSet<SplitIx>,
    pub spare_moves: Vec<u64>,
    vacant: Vec<FlowIx>,
}

impl<'a> Traffic<'a> {
    /// With everything unplaced.
    pub fn new(instance: &'a Instance<'a>) -> Self {
        let services = &instance.services;
        let volume = |pair: &Vec<DemandIx>| pair.iter().map(|&service| services[service].volume()).sum();
        let volumes: TiVec<PairIx, u64> = instance.pairs.iter().map(volume).collect();
        let mut traffic = Self {
            instance,
            flows: TiVec::new(),
            flows_of: ti_vec![Vec::new(); services.len()],
            unplaced: services.iter().map(|service| service.count).collect(),
            waiting: SparseSet::default(),
            totals: Totals { unplaced: volumes.iter().sum(), moves: instance.base.requests(), ..Totals::default() },
            unplaced_of: volumes.clone(),
            indirect: volumes,
            weights: ti_vec![1.0; services.len()],
            weighted_need: 0.0,
            moving: ti_vec![0; instance.splits.len()],
            split: SparseSet::default(),
            spare_moves: instance.cohorts.map(|cohorts| cohorts.spare_moves.clone()).unwrap_or_default(),
            vacant: Vec::new(),
        };
        services.keys().filter(|&index| services[index].count > 0).for_each(|index| traffic.waiting.insert(index));
        traffic.reweigh();
        traffic
    }

    /// Sums the weighted need afresh, as is due after a change of weights.
    pub fn reweigh(&mut self) {
        let need = |&index: &DemandIx| {
            self.weights[index] * self.instance.services[index].need * f64::from(self.unplaced[index])
        };
        self.weighted_need = self.waiting.members().iter().map(need).sum();
    }

    /// The flow of a service on some chains, if it has one.
    pub fn find(&self, topology: &Topology, service: DemandIx, chains: &Chains) -> Option<FlowIx> {
        let (own, aboard) = (&self.flows_of[service], &topology.lightpaths[chains.hops[0]].flows);
        let mut fewer = if own.len() <= aboard.len() { own } else { aboard }.iter().copied();
        fewer.find(|&flow| self.flows[flow].service == service && self.flows[flow].chains == *chains)
    }

    fn create(&mut self, service: DemandIx, chains: &Chains) -> FlowIx {
        let (in_base, place_in_service) =
            (self.instance.base.requests_on(service, chains), self.flows_of[service].len());
        let flow = Flow { service, count: 0, chains: chains.clone(), in_base, place_in_service };
        let index = match self.vacant.pop() {
            Some(index) => {
                self.flows[index] = flow;
                index
            }
            None => self.flows.push_and_get_key(flow),
        };
        self.flows_of[service].push(index);
        index
    }

    fn delete(&mut self, flow: FlowIx) {
        let Flow { service, place_in_service: place, .. } = self.flows[flow];
        self.flows_of[service].swap_remove(place);
        if let Some(&moved) = self.flows_of[service].get(place) {
            self.flows[moved].place_in_service = place;
        }
        self.vacant.push(flow);
    }

    /// Puts requests on some chains, or with a negative count takes them off.
    pub(super) fn carry(&mut self, topology: &mut Topology, index: DemandIx, count: i64, chains: &Chains) {
        let service = &self.instance.services[index];
        let flow = self.find(topology, index, chains).unwrap_or_else(|| self.create(index, chains));
        let Flow { count: before, in_base, .. } = self.flows[flow];
        let (after, volume) = ((i64::from(before) + count) as u32, count * service.trip.rate as i64);
        self.flows[flow].count = after;
        let (more_flows, totals) = (i32::from(before == 0) - i32::from(after == 0), &mut self.totals);
        let [working, backup] = chains.both();
        let called_by = service.shares().then(|| topology.risks(&service.trip, working));
        for (chain, called_by) in [(working, None), (backup, called_by.as_ref())] {
            for &hop in chain {
                let lightpath = &mut topology.lightpaths[hop];
                let is_direct = chain.len() == 1 && called_by.is_none();
                let firm = if called_by.is_some() { 0 } else { volume };
                let firm = self.instance.cohorts.map_or(firm, |_| lightpath.usage.add(service.trip.life, count, firm));
                let added = firm + called_by.map_or(0, |risks| lightpath.standby.add(risks, volume));
                totals.load = totals.load.wrapping_add_signed(added.into());
                lightpath.load = lightpath.load.wrapping_add_signed(added);
                lightpath.direct = lightpath.direct.wrapping_add_signed(if is_direct { volume } else { 0 });
                lightpath.requests = lightpath.requests.wrapping_add_signed(count);
                if before == 0 {
                    lightpath.flows.push(flow);
                } else if after == 0
                    && let Some(place) = lightpath.flows.iter().rposition(|&other| other == flow)
                {
                    lightpath.flows.swap_remove(place);
                }
                lightpath.through_flows =
                    lightpath.through_flows.wrapping_add_signed(more_flows * i32::from(chain.len() > 1));
                lightpath.routed_flows =
                    lightpath.routed_flows.wrapping_add_signed(more_flows * i32::from(service.minds_route()));
                totals.travelled =
                    totals.travelled.wrapping_add_signed(i128::from(count) * i128::from(lightpath.layout.distance));
                let room = lightpath.room.wrapping_add_signed(-added);
                topology.set_room(hop, room);
            }
        }
        totals.transit = totals.transit.wrapping_add_signed(i128::from(volume) * chains.paid_changes(service) as i128);
        totals.moves = totals.moves + u64::from(before.min(in_base)) - u64::from(after.min(in_base));
        if after == 0 {
            self.delete(flow);
        }
        self.add_unplaced(index, -count);
        if chains.are_direct() {
            self.indirect[service.pair] = self.indirect[service.pair].wrapping_add_signed(-volume);
        }
    }

    #[inline]
    fn add_unplaced(&mut self, index: DemandIx, count: i64) {
        let service = &self.instance.services[index];
        let volume = count * service.trip.rate as i64;
        self.totals.unplaced = self.totals.unplaced.wrapping_add_signed(volume);
        self.unplaced[index] = (i64::from(self.unplaced[index]) + count) as u32;
        if self.unplaced[index] == 0 {
            self.waiting.remove(index)
        } else {
            self.waiting.insert(index)
        }
        self.unplaced_of[service.pair] = self.unplaced_of[service.pair].wrapping_add_signed(volume);
        self.weighted_need += self.weights[index] * service.need * count as f64;
    }

    /// Turns unplaced requests of a cohort into those of a split's two parts, or with a negative count back.
    pub(super) fn split(&mut self, split: SplitIx, count: i64) {
        let Split { whole, period, parts } = self.instance.splits[split];
        for (service, count) in [(whole, -count), (parts[0], count), (parts[1], count)] {
            self.add_unplaced(service, count);
        }
        let service = &self.instance.services[whole];
        self.indirect[service.pair] = self.indirect[service.pair].wrapping_add_signed(count * service.trip.rate as i64);
        self.spare_moves[period] = self.spare_moves[period].wrapping_add_signed(-count);
        self.totals.later_moves = self.totals.later_moves.wrapping_add_signed(count);
        self.moving[split] = (i64::from(self.moving[split]) + count) as u32;
        if self.moving[split] == 0 { self.split.remove(split) } else { self.split.insert(split) }
    }
}
