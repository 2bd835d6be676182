//! Serves one service's unplaced requests: on what is lit, or with purchases.

use rand::RngExt;
use smallvec::SmallVec;

use super::along::{Along, Costs};
use super::assign::{Assigner, cheapest_wavelength};
use super::bridge::Bridge;
use super::chains::ChainFinder;
use super::ids::LightpathIx;
use super::instance::Trip;
use super::map::Route;
use super::modes::first_of_mix;
use super::random::{any_of, below, chance};
use super::recreate::Policy;
use super::ruin;
use super::state::{Chain, Chains, Mark, State};
use crate::domain::{DemandIx, NodeIx};
use crate::solve::Rng;

/// The working chains that are tried for one that leaves a backup.
const WORKING_CHAINS_TRIED: usize = 2;
/// The share of the purchases for a protected request that are made for its backup alone, where that will do.
const LIT_WORKING_CHAINS: f64 = 0.95;
/// Of so many chains, a request is pushed onto the one that lacks least room.
const PUSHED_CHAINS_DRAWN: usize = 2;
/// Where ports are dear, a chain along a route lights as few lightpaths as it can.
const FEW_LIGHTPATHS: Costs = Costs { per_lightpath: 1.0, per_link: 0.01, blocked: 0.5 };

/// Where spectrum is short, it lights few links, in many pieces or in few as chance has it.
fn few_links(rng: &mut Rng) -> Costs {
    Costs { per_lightpath: rng.random_range(-0.5..0.7), per_link: 1.0, blocked: 10.0 }
}

#[derive(Clone, Default)]
pub struct Server {
    pub finder: ChainFinder,
    pub assigner: Assigner,
    along: Along,
    /// The requests of the service at hand that are meant for other chains.
    pub held_back: u32,
    evicted: Vec<DemandIx>,
    /// The last purchase of the chains at hand.
    bought: Option<LightpathIx>,
}

impl Server {
    /// Takes live requests back to their chains of the base, as far as those are lit and have room.
    pub fn return_to_base(state: &mut State, service: DemandIx) {
        for (chains, in_base) in state.instance.base.chains(service) {
            if chains.all().iter().all(|&hop| state.is_open(hop)) {
                let there = state.traffic.find(&state.topology, service, chains).map_or(0, |flow| state[flow].count);
                state.place(
                    service,
                    state.room_for(service, chains).min(in_base.saturating_sub(there)),
                    chains.clone(),
                );
            }
        }
    }

    /// Places what fits on its chains of the base, and on single lightpaths.
    pub fn ride_direct(&mut self, state: &mut State, index: DemandIx) {
        Self::return_to_base(state, index);
        let service = &state.instance.services[index];
        while state.traffic.unplaced[index] > 0 && !service.trip.is_pinned && service.hopeless.is_none() {
            self.finder.avoid(state, &service.trip, &[]);
            let Some(working) = self.finder.direct(state, &service.trip) else { return };
            let backup = match service.is_protected() {
                true => {
                    self.finder.avoid(state, &service.trip, &working);
                    let Some(backup) = self.finder.direct(state, &state.backup_trip(index)) else { return };
                    backup
                }
                false => Chain::new(),
            };
            let chains = Chains::new(&working, &backup);
            state.place(index, state.room_for(index, &chains), chains);
        }
    }

    /// Places what fits on chains of lit lightpaths, those of the fewest hops first.
    pub fn ride(&mut self, state: &mut State, index: DemandIx, rng: &mut Rng) {
        Self::return_to_base(state, index);
        let service = &state.instance.services[index];
        let mut tries = if service.is_protected() { WORKING_CHAINS_TRIED } else { 1 };
        while state.traffic.unplaced[index] > 0 && tries > 0 && service.hopeless.is_none() {
            let Some(working) = self.lit_chain(state, index, &service.trip, &[], rng) else { return };
            let backup = match service.is_protected() {
                true => self.lit_chain(state, index, &state.backup_trip(index), &working, rng),
                false => Some(Chain::new()),
            };
            let chains = backup.map(|backup| Chains::new(&working, &backup));
            tries -= usize::from(!self.place(state, index, chains, (state.mark(), Policy::RIDING), rng));
        }
    }

    fn lit_chain(
        &mut self,
        state: &mut State,
        service: DemandIx,
        trip: &Trip,
        apart: &[LightpathIx],
        rng: &mut Rng,
    ) -> Option<Chain> {
        self.finder.avoid(state, trip, apart);
        match trip.is_pinned {
            true => self.chain_along(state, service, trip, None, rng),
            false if trip.is_shared() || !apart.is_empty() && trip.max_hops > 2 => {
                self.finder.cheapest(state, trip, rng)
            }
            false => self.finder.find(state, trip, rng),
        }
    }

    /// Makes room for a request on one of its chains, whoever has to make way, and places it there.
    pub fn push_in(&mut self, state: &mut State, index: DemandIx, rng: &mut Rng) {
        let service = &state.instance.services[index];
        self.evicted.clear();
        let mut chains = [Chain::new(), Chain::new()];
        for (place, trip) in
            [service.trip, state.backup_trip(index)].iter().enumerate().take(1 + usize::from(service.is_protected()))
        {
            self.finder.avoid(state, trip, &chains[0]);
            // Any lightpath has room for a rate of 0.
            let (trip, may_go_direct) = (Trip { rate: 0, ..*trip }, below(2, rng) == 0);
            let draw = |_| {
                if may_go_direct {
                    self.finder.find(state, &trip, rng)
                } else {
                    self.finder.indirect(state, &trip, rng)
                }
            };
            let drawn: SmallVec<[_; 2]> = (0..PUSHED_CHAINS_DRAWN).filter_map(draw).collect();
            let lack =
                |&hop: &LightpathIx| service.trip.rate.saturating_sub(state[hop].room_for(self.finder.claim(&trip)));
            let best = drawn.into_iter().min_by_key(|chain| chain.iter().map(lack).sum::<u64>());
            let Some(chain) = best.filter(|_| !trip.is_pinned) else { return };
            chains[place] = chain;
        }
        for (chain, trip) in chains.iter().zip([service.trip, state.backup_trip(index)]) {
            for &hop in chain {
                ruin::room(
                    state,
                    hop,
                    (trip.rate, self.finder.claim(&trip)),
                    index,
                    |evicted| self.evicted.push(evicted),
                    rng,
                );
            }
        }
        self.ride(state, index, rng);
    }

    /// Finds other chains for those whom the last push has evicted.
    pub fn ride_evicted(&mut self, state: &mut State, rng: &mut Rng) {
        while let Some(service) = self.evicted.pop() {
            self.ride(state, service, rng);
        }
    }

    /// Draws a route for a service's working chain.
    pub fn draw_route(&mut self, state: &State, index: DemandIx, rng: &mut Rng) -> Option<&Route> {
        let service = &state.instance.services[index];
        self.finder.avoid(state, &service.trip, &[]);
        self.along
            .draw_route(state, (&self.finder, &mut self.assigner), service, &service.trip, rng)
            .then_some(&self.along.route)
    }

    fn chain_along(
        &mut self,
        state: &mut State,
        index: DemandIx,
        trip: &Trip,
        costs: Option<Costs>,
        rng: &mut Rng,
    ) -> Option<Chain> {
        let service = &state.instance.services[index];
        let volume = state.traffic.unplaced_of[service.pair];
        self.along.draw_route(state, (&self.finder, &mut self.assigner), service, trip, rng).then_some(())?;
        self.along.chain(state, (&self.finder, &mut self.assigner), (trip, volume), costs, rng)
    }

    /// A chain with at least one purchase in it, or one along a drawn route.
    fn bought_chain(
        &mut self,
        state: &mut State,
        order: &Order,
        trip: Trip,
        apart: &[LightpathIx],
        rng: &mut Rng,
    ) -> Option<Chain> {
        let Order { service, waiting, policy } = *order;
        self.finder.avoid(state, &trip, apart);
        let needs_several = || state.instance.services[service].known_chains.iter().any(|chain| chain.len() > 1);
        if !trip.is_pinned && !chance(policy.along_routes, rng) {
            let (finder, assigner) = (&mut self.finder, &mut self.assigner);
            let (needs_several, mark) = (needs_several(), state.mark());
            let bridged = Bridge { state, finder, assigner, trip, service, waiting, policy }.build(rng);
            // After a purchase there is a chain, or else a second one has failed and the caller must roll back.
            if bridged.is_some() || state.mark() != mark || !needs_several || policy.dearest.is_finite() {
                return bridged.map(|(chain, bought)| {
                    self.bought = Some(bought);
                    chain
                });
            }
        }
        let costs = if policy.spectrum_is_short { few_links(rng) } else { FEW_LIGHTPATHS };
        self.chain_along(state, service, &trip, Some(costs), rng)
    }

    /// Buys what one more request of a service needs. Returns whether that worked.
    pub fn buy_for(&mut self, state: &mut State, order: &Order, rng: &mut Rng) -> bool {
        let (index, mark) = (order.service, state.mark());
        let service = &state.instance.services[index];
        if service.hopeless.is_some() {
            return false;
        }
        let chains = match service.is_protected() {
            true => self.bought_pair(state, order, rng),
            false => self.bought_chain(state, order, service.trip, &[], rng).map(|working| Chains::new(&working, &[])),
        };
        let bought = self.bought.take().or(chains
            .iter()
            .flat_map(Chains::all)
            .copied()
            .find(|&hop| state[hop].flows.is_empty()));
        let chains = chains.filter(|_| state.price() <= order.policy.budget);
        let is_placed = self.place(state, index, chains, (mark, order.policy), rng);
        // Those who had to change lightpaths between the ends of the new one need not now.
        let bought = bought.filter(|&hop| is_placed && state.is_open(hop));
        if let Some(pair) = bought.and_then(|hop| state.instance.pair(state[hop].from, state[hop].to)) {
            ruin::recall(state, pair, bought);
            for &other in &state.instance.pairs[pair] {
                if service.is_protected() { self.ride(state, other, rng) } else { self.ride_direct(state, other) }
            }
        }
        is_placed
    }

    /// A working chain and its backup, with a purchase in one of them or in both.
    fn bought_pair(&mut self, state: &mut State, order: &Order, rng: &mut Rng) -> Option<Chains> {
        let (index, service) = (order.service, &state.instance.services[order.service]);
        let lit =
            chance(LIT_WORKING_CHAINS, rng).then(|| self.lit_chain(state, index, &service.trip, &[], rng)).flatten();
        let rides = lit.is_some();
        let working = lit.or_else(|| self.bought_chain(state, order, service.trip, &[], rng))?;
        let lit = (!rides).then(|| self.lit_chain(state, index, &state.backup_trip(index), &working, rng)).flatten();
        let backup = lit.or_else(|| self.bought_chain(state, order, state.backup_trip(index), &working, rng))?;
        Some(Chains::new(&working, &backup))
    }

    /// Serves requests on chains of given routes, riding the lightpaths that take those. A new one is made fit for what
    /// `expected` says will come between its ends. Returns whether that worked.
    pub fn follow(
        &mut self,
        state: &mut State,
        (index, routes): (DemandIx, [&[Route]; 2]),
        expected: impl Fn(&State, NodeIx, NodeIx) -> u64,
        policy: Policy,
        rng: &mut Rng,
    ) -> bool {
        let (service, map, mark) = (&state.instance.services[index], &state.instance.map, state.mark());
        let mut chain = |routes: &[Route]| -> Option<Chain> {
            let mut at = service.trip.from;
            let hop = |route: &Route| {
                let (from, to) = (at, map.walk(at, route).last()?);
                at = to;
                let serves = |&lit: &LightpathIx| {
                    let lightpath = &state[lit];
                    let is_short = || {
                        !service.trip.is_pinned
                            && !service.is_protected()
                            && (!service.trip.is_limited() || lightpath.layout.distance <= map.length(route))
                    };
                    lightpath.room >= service.trip.rate && (is_short() || lightpath.takes(from, route))
                };
                let trunk = if state.topology.with_room(service.trip.rate).has(from, to) {
                    state.topology.between(from, to)
                } else {
                    &[]
                };
                trunk.iter().copied().filter(serves).min_by_key(|&lit| state[lit].room).or_else(|| {
                    let layout = first_of_mix(state, service, (from, to), route, expected(state, from, to))?;
                    Some(self.assigner.light(state, from, to, layout))
                })
            };
            routes.iter().map(hop).collect()
        };
        let chains = chain(routes[0]).zip(chain(routes[1])).map(|(working, backup)| Chains::new(&working, &backup));
        let chains = chains.filter(|chains| !chains.all().is_empty() && state.price() <= policy.budget);
        self.place(state, index, chains, (mark, policy), rng)
    }

    /// Serves requests on the chains that are known to keep every rule.
    pub fn follow_known_chains(&mut self, state: &mut State, index: DemandIx, policy: Policy, rng: &mut Rng) -> bool {
        let service = &state.instance.services[index];
        let [working, backup] = &service.known_chains;
        self.follow(
            state,
            (index, [working, backup]),
            |state, _, _| state.traffic.unplaced_of[service.pair],
            policy,
            rng,
        )
    }

    /// Places what fits on some chains, and assigns the lightpaths that wait for slots. Those that find none are closed
    /// where spectrum is short anyway. Otherwise, as without chains, all since the mark is taken back.
    fn place(
        &mut self,
        state: &mut State,
        service: DemandIx,
        chains: Option<Chains>,
        (mark, policy): (Mark, Policy),
        rng: &mut Rng,
    ) -> bool {
        let unplaced = state.traffic.unplaced[service];
        let Some(chains) = chains.filter(|chains| chains.both().iter().all(|chain| self.tune(state, chain, rng)))
        else {
            self.assigner.forget();
            state.roll_back(mark);
            return false;
        };
        state.place(service, state.room_for(service, &chains).min(unplaced - self.held_back), chains);
        if policy.assigns_later {
            self.assigner.forget();
        } else if policy.spectrum_is_short {
            self.assigner.assign_or_close(state, policy.evictions, rng);
        } else if !self.assigner.assign_all(state, policy.evictions, rng) {
            state.roll_back(mark);
        }
        state.traffic.unplaced[service] < unplaced
    }

    /// Under strict continuity, queues the lightpaths of a chain for one wavelength. Returns false if they are tied to two.
    fn tune(&mut self, state: &mut State, chain: &[LightpathIx], rng: &mut Rng) -> bool {
        if !state.instance.strict || chain.len() < 2 {
            return true;
        }
        let lit: Chain = chain.iter().copied().filter(|&hop| state[hop].is_assigned).collect();
        let leader = lit.iter().copied().find(|&hop| state.is_tied(hop)).or_else(|| any_of(&lit, rng));
        let wavelength = leader.map(|hop| state[hop].layout.wavelength()).or_else(|| {
            let route: Route = chain.iter().flat_map(|&hop| state[hop].layout.route.iter().copied()).collect();
            cheapest_wavelength(state, &route, rng)
        });
        for &hop in chain {
            match (state[hop].is_assigned && wavelength == Some(state[hop].layout.wavelength()), state.is_tied(hop)) {
                (true, _) => {}
                (false, false) if wavelength.is_some() => self.assigner.queue(state, hop, wavelength),
                (false, _) => return false,
            }
        }
        true
    }
}

/// A service to buy for.
#[derive(Clone, Copy)]
pub struct Order<'a> {
    pub service: DemandIx,
    /// Other services that the purchase may help.
    pub waiting: &'a [DemandIx],
    pub policy: Policy,
}
