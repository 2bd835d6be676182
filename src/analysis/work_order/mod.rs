//! The work that turns one plan into another. Pipes and demands are matched by what they are, so the plans need not be related.

mod by_name;
mod purchases;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use serde::Serialize;

use crate::audit::{Audited, Measure, Totals};
use crate::domain::{Base, Cost, Network, Pipe, PipeId, Role, TimeKind};
use by_name::PlanByName;
pub use by_name::{NamedPipe, Ride, Service, Tuning};
pub use purchases::PortWork;

/// Requests to add (no `from`), to remove (no `to`) or to move. `from` names the old plan's pipes, `to` the new one's.
#[derive(Debug, Clone, PartialEq, Serialize)]
pub struct RequestWork {
    pub demand: String,
    #[serde(flatten)]
    pub service: Service,
    pub count: u64,
    pub from: Option<Ride>,
    pub to: Option<Ride>,
    /// Whether they lose their chain though they are still in demand.
    pub unserved: bool,
    /// Whether they keep both chains, and only their backup turns from dedicated to shared or back.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub stays: bool,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Action {
    Buy,
    /// Take a spare into use.
    Reuse,
    Free,
    Retire,
    Renumber,
    Tune,
    Light,
    Alter,
    Cut,
    Remove,
    Move,
    /// Turn a backup from dedicated to shared, or back.
    Convert,
    Add,
}

impl RequestWork {
    pub fn action(&self) -> Action {
        match (&self.from, &self.to) {
            (None, _) => Action::Add,
            _ if self.stays => Action::Convert,
            (_, Some(_)) => Action::Move,
            _ if self.unserved => Action::Cut,
            _ => Action::Remove,
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Serialize)]
pub struct WorkOrder {
    /// The ports to buy and to free. Those freed at a node are reused before any is bought.
    pub ports: Vec<PortWork>,
    pub retire: Vec<NamedPipe>,
    pub light: Vec<NamedPipe>,
    /// Pipes that stay where they are, with other times or other carriers.
    pub alter: Vec<NamedPipe>,
    /// The old and the new id of each pipe that stays under another.
    pub renumber: Vec<(PipeId, PipeId)>,
    pub requests: Vec<RequestWork>,
    /// What the instants of the old and of the new plan count.
    pub times: [TimeKind; 2],
    /// The links that have another beside them, so that a route's nodes do not tell which it takes.
    #[serde(skip)]
    pub parallel: BTreeSet<String>,
    /// Whether its ports are transponders and regenerators at a price.
    #[serde(skip)]
    pub is_priced: bool,
    #[serde(skip)]
    pub has_layers: bool,
    /// The pipes of the old and of the new plan that `renumber` and `requests` name.
    #[serde(skip)]
    pub pipes: [HashMap<PipeId, NamedPipe>; 2],
}

/// The new id of each old pipe that stays. Among pipes in the same place, the same id wins.
fn match_pipes(old: &[NamedPipe], new: &[NamedPipe]) -> HashMap<PipeId, PipeId> {
    let by_id: HashMap<PipeId, &NamedPipe> = new.iter().map(|pipe| (pipe.id, pipe)).collect();
    let same = old.iter().filter(|pipe| by_id.get(&pipe.id).is_some_and(|other| other.place() == pipe.place()));
    let mut ids: HashMap<PipeId, PipeId> = same.map(|pipe| (pipe.id, pipe.id)).collect();
    let mut unmatched: HashMap<_, VecDeque<PipeId>> = HashMap::new();
    new.iter()
        .filter(|pipe| !ids.contains_key(&pipe.id))
        .for_each(|pipe| unmatched.entry(pipe.place()).or_default().push_back(pipe.id));
    for pipe in old {
        if !ids.contains_key(&pipe.id)
            && let Some(other) = unmatched.get_mut(&pipe.place()).and_then(VecDeque::pop_front)
        {
            ids.insert(pipe.id, other);
        }
    }
    ids
}

/// Whether the pipes of a plan's base are those of `other`, by their ids and links.
pub(super) fn is_built_on(plan: &Audited, other: &Audited) -> bool {
    let Some(Base { installed, .. }) = plan.problem().base() else { return false };
    let others: HashMap<PipeId, &Pipe> = other.plan().pipes.iter().map(|pipe| (pipe.id, pipe)).collect();
    let is_there = |pipe: &Pipe| {
        let links = pipe.links.iter().map(|&link| &plan.problem().network()[link].id);
        others
            .get(&pipe.id)
            .is_some_and(|same| links.eq(same.links.iter().map(|&it| &other.problem().network()[it].id)))
    };
    installed.pipes.len() + installed.lost.len() == others.len()
        && installed.pipes.iter().all(is_there)
        && installed.lost.iter().all(|(id, _)| others.contains_key(id))
}

impl WorkOrder {
    /// Whether the plans' pipes are of one kind. Lightpaths on wavelengths have modes only as the base of a plan.
    pub fn can_lead(old: &Audited, new: &Audited) -> bool {
        let (was, is) = (old.problem().rules(), new.problem().rules());
        is.check_base(was).is_ok() && (was.model.assigns_slots() == is.model.assigns_slots() || is_built_on(new, old))
    }

    pub fn between(old: &Audited, new: &Audited) -> Self {
        let [had_modes, has_modes] = [old, new].map(|plan| plan.problem().rules().model.assigns_slots());
        let ports = if has_modes { purchases::devices(old, new) } else { purchases::ports(old, new) };
        // A plan knows the demands of its base by their ids, so there another id is another demand.
        let by_id = is_built_on(old, new) || is_built_on(new, old);
        let times = [old, new].map(|plan| plan.problem().demand_set().times());
        let parallel = [old, new].into_iter().flat_map(|plan| parallel_links(plan.problem().network())).collect();
        let has_layers = new.problem().rules().model.has_layers();
        let (mut old, new) = (PlanByName::of(old), PlanByName::of(new));
        if has_modes && !had_modes {
            // A lightpath that has kept its id is the same, though its wavelength is now given in slots.
            let kept: HashMap<PipeId, &NamedPipe> = new.pipes.iter().map(|pipe| (pipe.id, pipe)).collect();
            old.pipes.iter_mut().for_each(|pipe| kept.get(&pipe.id).into_iter().for_each(|same| pipe.clone_from(same)));
        }
        let ids = match_pipes(&old.pipes, &new.pipes);
        let mut order = Self { ports, times, parallel, is_priced: has_modes, has_layers, ..Self::default() };
        order.add_pipes(&old, &new, &ids);
        order.add_requests(&old, &new, &ids, by_id);
        order.mark_unserved(new.unserved);
        order.keep_named_pipes([old.pipes, new.pipes]);
        order
    }

    pub fn totals(&self) -> Totals {
        let requests = |action| self.requests.iter().filter(|it| it.action() == action).map(|it| it.count).sum();
        let (regenerators, ports): (Vec<&PortWork>, Vec<_>) =
            self.ports.iter().partition(|work| work.priced.as_ref().is_some_and(|it| it.role == Role::Regenerator));
        let cost: Cost = self.ports.iter().filter_map(|work| Some(work.priced.as_ref()?.cost)).sum();
        let priced = [
            (Measure::CostToBuy, cost.into()),
            (Measure::RegeneratorsToBuy, regenerators.iter().map(|work| work.buy).sum::<u64>().into()),
        ];
        let totals = [
            (Measure::PortsToBuy, ports.iter().map(|work| work.buy).sum()),
            (Measure::PortsFreed, ports.iter().map(|work| work.free).sum()),
            (Measure::PipesToLight, self.light.len() as u64),
            (Measure::PipesToRetire, self.retire.len() as u64),
            (Measure::RequestsToAdd, requests(Action::Add)),
            (Measure::RequestsToMove, requests(Action::Move)),
            (Measure::RequestsToRemove, requests(Action::Remove)),
        ];
        let cut = Some((Measure::RequestsCutOff, requests(Action::Cut))).filter(|&(_, count)| count > 0);
        let counts = totals.into_iter().chain(cut).map(|(measure, count)| (measure, count.into()));
        priced.into_iter().filter(|_| self.is_priced).chain(counts).collect()
    }

    fn keep_named_pipes(&mut self, pipes: [Vec<NamedPipe>; 2]) {
        for (side, pipes) in pipes.into_iter().enumerate() {
            let rides = self.requests.iter().filter_map(|work| [&work.from, &work.to][side].as_ref());
            let ridden = rides.flat_map(|ride| ride.pipes.iter().chain(&ride.backup)).copied();
            let named: BTreeSet<_> = ridden.chain(self.renumber.iter().map(|&(old, new)| [old, new][side])).collect();
            self.pipes[side] = pipes.into_iter().filter(|it| named.contains(&it.id)).map(|it| (it.id, it)).collect();
        }
    }

    /// Tells the requests that are cut off from those whose customer has left.
    fn mark_unserved(&mut self, mut unserved: HashMap<String, u64>) {
        for work in std::mem::take(&mut self.requests) {
            let left = unserved.get_mut(&work.demand).filter(|_| work.to.is_none());
            let cut = left.map_or(0, |left| work.count.min(std::mem::replace(left, left.saturating_sub(work.count))));
            let parts = [(work.count - cut, false), (cut, true)].into_iter().filter(|&(count, _)| count > 0);
            self.requests.extend(parts.map(|(count, unserved)| RequestWork { count, unserved, ..work.clone() }));
        }
    }

    fn add_pipes(&mut self, old: &PlanByName, new: &PlanByName, ids: &HashMap<PipeId, PipeId>) {
        let (stay, retire): (Vec<_>, Vec<_>) = old.pipes.iter().cloned().partition(|pipe| ids.contains_key(&pipe.id));
        self.retire = retire;
        self.renumber = stay.iter().map(|pipe| (pipe.id, ids[&pipe.id])).filter(|(old, new)| old != new).collect();
        let stay: HashMap<PipeId, NamedPipe> = stay.into_iter().map(|pipe| (ids[&pipe.id], pipe)).collect();
        for pipe in &new.pipes {
            match stay.get(&pipe.id) {
                None => self.light.push(pipe.clone()),
                Some(was) if was.lit != pipe.lit || renamed(&was.within, ids).as_ref() != Some(&pipe.within) => {
                    self.alter.push(pipe.clone())
                }
                Some(_) => {}
            }
        }
    }

    fn add_requests(&mut self, old: &PlanByName, new: &PlanByName, ids: &HashMap<PipeId, PipeId>, by_id: bool) {
        // A demand that both plans know by one id is its own group; the rest are grouped by what they are.
        type Riders<'a> = Vec<(&'a String, &'a Ride, u64)>;
        let mut groups: BTreeMap<_, [Riders; 2]> = BTreeMap::new();
        for (side, (own, other)) in [(old, new), (new, old)].into_iter().enumerate() {
            for (id, (service, rides)) in &own.demands {
                let shared = (by_id || other.demands.get(id).is_some_and(|(same, _)| same == service)).then_some(id);
                groups.entry((service, shared)).or_default()[side]
                    .extend(rides.iter().map(|(ride, &count)| (id, ride, count)));
            }
        }
        for ((service, _), [mut before, mut after]) in groups {
            let work = |demand, count, from, to| RequestWork {
                demand,
                service: service.clone(),
                count,
                from,
                to,
                unserved: false,
                stays: false,
            };
            for converts in [false, true] {
                for (_, ride, count) in &mut before {
                    let (shared, during) = (ride.shared != converts, ride.during);
                    let chains = renamed(&ride.pipes, ids).zip(renamed(&ride.backup, ids));
                    let same = chains.map(|(pipes, backup)| Ride { pipes, backup, shared, during });
                    for (id, _, wanted) in after.iter_mut().filter(|(_, other, _)| Some(*other) == same.as_ref()) {
                        let staying = (*count).min(*wanted);
                        (*count, *wanted) = (*count - staying, *wanted - staying);
                        if converts && staying > 0 {
                            let converted = work((*id).clone(), staying, Some((*ride).clone()), same.clone());
                            self.requests.push(RequestWork { stays: true, ..converted });
                        }
                    }
                }
            }
            let [mut before, mut after] =
                [before, after].map(|rides| rides.into_iter().filter(|ride| ride.2 > 0).collect::<VecDeque<_>>());
            while let Some(count) = before.front().into_iter().chain(after.front()).map(|ride| ride.2).min() {
                let demand = after.front().or(before.front()).map(|ride| ride.0.clone()).unwrap_or_default();
                let [from, to] = [&mut before, &mut after].map(|rides| {
                    let (id, ride, left) = rides.pop_front()?;
                    (left > count).then(|| rides.push_front((id, ride, left - count)));
                    Some(ride.clone())
                });
                self.requests.push(work(demand, count, from, to));
            }
        }
    }
}

fn parallel_links(network: &Network) -> impl Iterator<Item = String> {
    let mut between: HashMap<_, Vec<String>> = HashMap::new();
    for link in network.links() {
        between.entry((link.a.min(link.b), link.a.max(link.b))).or_default().push(link.id.clone());
    }
    between.into_values().filter(|ids| ids.len() > 1).flatten()
}

/// A chain under the new plan's ids, unless one of its pipes is retired.
fn renamed(chain: &[PipeId], ids: &HashMap<PipeId, PipeId>) -> Option<Vec<PipeId>> {
    chain.iter().map(|id| ids.get(id).copied()).collect()
}
