//! New chains for requests that are down, on the spare capacity of the pipes that survive.

use std::collections::BTreeSet;

use super::{Outage, Service, Switchover};
use crate::audit::{ALWAYS, Audited, TracedChain};
use crate::domain::{Continuity, Interval, Length, NodeIx, Protection};

/// What a pipe has free from each instant on: bits per second or, in `layers`, riders. A dark pipe has nothing.
#[derive(Clone)]
struct Room(Vec<(i64, i128)>);

impl Room {
    /// The place of the step that holds an instant.
    fn step_at(&self, instant: i64) -> usize {
        self.0.partition_point(|step| step.0 <= instant) - 1
    }

    fn add(&mut self, during: Interval, amount: i128) {
        let [first, end] = [during.start, during.end].map(|instant| {
            let step = self.step_at(instant);
            let is_new = self.0[step].0 < instant;
            if is_new {
                self.0.insert(step + 1, (instant, self.0[step].1));
            }
            step + usize::from(is_new)
        });
        self.0[first..end].iter_mut().for_each(|step| step.1 += amount);
    }

    fn least(&self, during: Interval) -> i128 {
        let steps = self.0[self.step_at(during.start)..].iter().take_while(|step| step.0 < during.end);
        steps.map(|step| step.1).min().unwrap_or(0)
    }
}

/// A way to reach a node: the last pipe of a chain, and the label before it.
struct Label {
    node: NodeIx,
    km: Length,
    last: Option<(usize, usize)>,
}

pub struct Restoration<'a> {
    plan: &'a Audited,
    rooms: Vec<Room>,
    /// Per node, the surviving pipes that can be boarded there, and those that can be left there, each with its other end.
    boardable: Vec<Vec<(usize, NodeIx)>>,
    leavable: Vec<Vec<(usize, NodeIx)>>,
}

impl<'a> Restoration<'a> {
    /// The spare capacity is what no working chain or backup holds, and no shared reserve.
    pub(super) fn new(plan: &'a Audited, services: &[Service], outage: &Outage, switchover: &Switchover) -> Self {
        let rooms = vec![Room(vec![(i64::MIN, 0)]); plan.plan().pipes.len()];
        let none = vec![Vec::new(); plan.problem().network().nodes().len()];
        let mut restoration = Self { plan, rooms, boardable: none.clone(), leavable: none };
        for (place, (pipe, traced)) in plan.pipes().enumerate() {
            if pipe.layer > 1 || outage.cuts(&pipe.links) {
                continue;
            }
            let held = traced.shared_reserve().max(switchover.load_on(place));
            restoration.add(&[place], pipe.lit, i128::from(traced.room - held));
            let ways = [(traced.first(), traced.last()), (traced.last(), traced.first())];
            for (from, to) in ways.into_iter().take(if plan.problem().rules().duplex { 2 } else { 1 }) {
                restoration.boardable[from.index()].push((place, to));
                restoration.leavable[to.index()].push((place, from));
            }
        }
        services.iter().for_each(|service| restoration.give_back(service, -i128::from(service.flow.count)));
        restoration
    }

    fn add(&mut self, pipes: &[usize], during: Option<Interval>, amount: i128) {
        for part in self.plan.problem().demand_set().times().fold(during.unwrap_or(ALWAYS)) {
            pipes.iter().for_each(|&pipe| self.rooms[pipe].add(part, amount));
        }
    }

    fn size(&self, service: &Service) -> i128 {
        if self.plan.problem().rules().model.has_layers() { 1 } else { service.demand.rate.bps().into() }
    }

    fn give_back(&mut self, service: &Service, requests: i128) {
        let own_backup = service.backup.iter().filter(|_| service.demand.protection == Protection::Dedicated);
        for TracedChain { pipes, .. } in own_backup.chain([&service.working]) {
            self.add(pipes, service.flow.during.or(service.demand.life), requests * self.size(service));
        }
    }

    /// Frees what so many requests that are down still hold of the surviving pipes.
    pub fn release(&mut self, service: &Service, requests: u32) {
        self.give_back(service, requests.into());
    }

    /// What a pipe has free all the while that a service is live.
    fn free(&self, pipe: usize, service: &Service) -> i128 {
        let during = service.flow.during.or(service.demand.life).unwrap_or(ALWAYS);
        let parts = self.plan.problem().demand_set().times().fold(during);
        parts.map(|part| self.rooms[pipe].least(part)).min().unwrap_or(0)
    }

    /// Puts up to so many requests on one chain, and returns its pipes' places and how many it takes.
    pub fn restore(&mut self, service: &Service, most: u32) -> Option<(Vec<usize>, u32)> {
        let pipes = &self.plan.plan().pipes;
        let (chain, _) = if self.plan.problem().rules().continuity == Continuity::Request {
            let first = self.boardable[service.demand.source.index()].iter();
            let wavelengths: BTreeSet<_> = first.map(|&(pipe, _)| pipes[pipe].wavelength).collect();
            let on = |wavelength| self.search(service, |pipe| pipes[pipe].wavelength == wavelength);
            wavelengths.into_iter().filter_map(on).min_by_key(|(chain, km)| (chain.len(), *km))?
        } else {
            self.search(service, |_| true)?
        };
        let size = self.size(service);
        let count = chain.iter().map(|&pipe| self.free(pipe, service) / size).fold(most.into(), i128::min);
        self.add(&chain, service.flow.during.or(service.demand.life), -count * size);
        Some((chain, count as u32))
    }

    /// The shortest of the chains with fewest hops that keep the demand's rules, by Bellman-Ford with a round per hop.
    /// Each round first looks back from the target, which spares the last and widest.
    fn search(&self, service: &Service, is_allowed: impl Fn(usize) -> bool) -> Option<(Vec<usize>, Length)> {
        let (demand, size, longest) = (service.demand, self.size(service), service.demand.longest());
        let can_ride = |pipe: usize, km: Length| {
            longest.is_none_or(|longest| km <= longest) && is_allowed(pipe) && self.free(pipe, service) >= size
        };
        let last_pipes = self.leavable[demand.target.index()].iter().filter(|&&(pipe, _)| can_ride(pipe, Length::ZERO));
        let last_pipes: Vec<_> = last_pipes.collect();
        let mut labels = vec![Label { node: demand.source, km: Length::ZERO, last: None }];
        // Per node, its shortest label so far.
        let mut best: Vec<Option<usize>> = vec![None; self.boardable.len()];
        best[demand.source.index()] = Some(0);
        let (mut round, mut hops) = (vec![0], 1);
        while !round.is_empty() && !last_pipes.is_empty() && demand.allows_hops(hops) {
            let end = |&&(pipe, node): &&(usize, NodeIx)| {
                let from = best[node.index()]?;
                Some((labels[from].km + self.plan.traced(pipe).km, pipe, from))
            };
            if let Some((km, pipe, from)) = last_pipes.iter().filter_map(end).filter(|it| can_ride(it.1, it.0)).min() {
                let steps = std::iter::successors(Some((pipe, from)), |&(_, before)| labels[before].last);
                let mut chain: Vec<usize> = steps.map(|(pipe, _)| pipe).collect();
                chain.reverse();
                return Some((chain, km));
            }
            let first_new = labels.len();
            for from in round {
                for &(pipe, node) in &self.boardable[labels[from].node.index()] {
                    let km = labels[from].km + self.plan.traced(pipe).km;
                    if best[node.index()].is_none_or(|known| km < labels[known].km)
                        && self.plan.problem().grooms_at(node)
                        && can_ride(pipe, km)
                    {
                        best[node.index()] = Some(labels.len());
                        labels.push(Label { node, km, last: Some((pipe, from)) });
                    }
                }
            }
            round =
                (first_new..labels.len()).filter(|&label| best[labels[label].node.index()] == Some(label)).collect();
            hops += 1;
        }
        None
    }
}
