//! Finds a place for absent requests, lighting lightpaths as far as the limit allows.

use rand::RngExt;

use super::bits::{Way, any_one, below, chance};
use super::instance::Service;
use super::lighting::Lighter;
use super::opening::{Opener, Prices};
use super::riding::Rider;
use super::ruin;
use super::state::{Chain, State};
use crate::solve::Rng;

/// Besides those that a step has just made absent, so many services get another try.
const RETRIES: usize = 24;

/// What a step may light.
#[derive(Clone, Copy)]
pub struct Allowance {
    pub most_lightpaths: usize,
    pub evictions: u32,
    /// Whether wavelengths, and not ports, are what is scarce.
    pub saves_links: bool,
}

#[derive(Clone, Default)]
pub struct Builder {
    pub lighter: Lighter,
    pub opener: Opener,
    rider: Rider,
    /// Services, each with its urgency.
    queue: Vec<(f32, usize)>,
}

impl Builder {
    pub fn ride(&mut self, state: &mut State, service: usize, rng: &mut Rng) {
        self.rider.ride(state, &mut self.lighter, service, rng);
        let allowance = Allowance { most_lightpaths: 0, evictions: 0, saves_links: false };
        while state.instance.services[service].pinned
            && state.absent[service] > 0
            && self.light_along(state, service, allowance, rng)
        {}
    }

    pub fn ride_direct(&mut self, state: &mut State, service: usize) {
        self.rider.ride_direct(state, service);
    }

    /// Chooses a route for a service, which [`Opener::route`] then gives.
    pub fn choose_route(&mut self, state: &State, service: usize, rng: &mut Rng) -> bool {
        self.rider.mind(state, service);
        self.opener.choose_route(state, &self.rider, &mut self.lighter, service, rng)
    }

    /// Lays what floats. What cannot be laid is given up where wavelengths are scarce anyway, and otherwise all since
    /// `mark` is taken back.
    fn settle(&mut self, state: &mut State, mark: usize, allowance: Allowance, rng: &mut Rng) {
        if allowance.saves_links {
            self.lighter.lay_or_close(state, allowance.evictions, rng);
        } else if !self.lighter.lay_all(state, allowance.evictions, rng) {
            state.roll_back(mark);
        }
    }

    fn light_along(&mut self, state: &mut State, service: usize, allowance: Allowance, rng: &mut Rng) -> bool {
        let prices = match allowance.saves_links {
            true => Prices { per_lightpath: rng.random_range(-0.5..0.7), per_link: 1.0, blocked: 10.0 },
            false => Prices { per_lightpath: 1.0, per_link: 0.01, blocked: 0.5 },
        };
        let (mark, absent, most_new) =
            (state.mark(), state.absent[service], allowance.most_lightpaths.saturating_sub(state.count()));
        if self.choose_route(state, service, rng)
            && self.opener.board((state, &self.rider, &mut self.lighter), service, (most_new, prices), rng)
        {
            self.settle(state, mark, allowance, rng);
        }
        state.absent[service] < absent
    }

    /// A lightpath of the pair's own, onto which its other traffic is recalled.
    fn light_direct(&mut self, state: &mut State, index: usize, allowance: Allowance, rng: &mut Rng) -> bool {
        let (service, mark, absent) = (&state.instance.services[index], state.mark(), state.absent[index]);
        let retired = state.instance.installed.between(state.instance.slot(service.from, service.to));
        let revived =
            retired.iter().copied().find(|&lightpath| !state.open.contains(lightpath) && state.revive(lightpath));
        let lightpath = revived.unwrap_or_else(|| {
            let new = state.open(service.from, service.to);
            self.lighter.float(state, new);
            new
        });
        state.board_exactly(index, 1, Chain::from_slice(&[lightpath as u32]));
        self.settle(state, mark, allowance, rng);
        if state.absent[index] >= absent {
            return false;
        }
        ruin::recall(state, service.pair);
        state.instance.pairs[service.pair].iter().for_each(|&other| self.rider.ride_direct(state, other));
        true
    }

    /// A lightpath from wherever some lit ones lead, which need not be on the way.
    fn light_rest(&mut self, state: &mut State, index: usize, allowance: Allowance, rng: &mut Rng) -> bool {
        let (service, way, mark, absent) =
            (&state.instance.services[index], Way::random(rng), state.mark(), state.absent[index]);
        let (mut near, far) = way.ends(service.from, service.to);
        for _ in 0..=below(service.max_hops.min(3) - 1, rng) {
            near = any_one(state.roomy.row(near, way), rng).unwrap_or(near);
        }
        let (from, to) = way.ends(near, far);
        if !state.instance.map.spans(from, to) {
            return false;
        }
        let lightpath = state.open(from, to);
        self.lighter.float(state, lightpath);
        self.settle(state, mark, allowance, rng);
        self.ride(state, index, rng);
        state.close_if_empty(lightpath);
        state.absent[index] < absent
    }

    /// Lights what one more request of a service needs, in one of several ways. Says whether that worked.
    pub fn light_for(
        &mut self,
        state: &mut State,
        index: usize,
        allowance: Allowance,
        variety: f64,
        rng: &mut Rng,
    ) -> bool {
        let service = &state.instance.services[index];
        let varied = service.max_hops > 1 && chance(variety, rng);
        match varied {
            true if !service.pinned && !allowance.saves_links && chance(0.5, rng) => {
                self.light_rest(state, index, allowance, rng)
            }
            false if service.way.is_empty() => self.light_direct(state, index, allowance, rng),
            _ => self.light_along(state, index, allowance, rng),
        }
    }

    fn enqueue(&mut self, state: &State, most_lightpaths: usize, rng: &mut Rng) {
        let (absentees, stirred) = (state.absentees.members(), state.stirred.members());
        let older = absentees.iter().cycle().skip(below(absentees.len(), rng)).take(absentees.len().min(8 * RETRIES));
        // Where nothing has changed at either end, another try would fail again.
        let has_hope = |service: &Service| {
            state.count() < most_lightpaths
                || state.relieved.contains(service.from)
                || state.relieved.contains(service.to)
        };
        let older = older
            .filter(|&&service| !state.stirred.contains(service) && has_hope(&state.instance.services[service]))
            .take(RETRIES);
        self.queue.clear();
        self.queue.extend(
            stirred.iter().chain(older).filter(|&&service| state.absent[service] > 0).map(|&service| (0.0, service)),
        );
    }

    /// Direct lightpaths are filled first; then the pairs with most absent get new ones; the rest ride what has room.
    pub fn recreate(&mut self, state: &mut State, allowance: Allowance, rng: &mut Rng) {
        let (services, capacity) = (&state.instance.services, state.instance.capacity);
        self.enqueue(state, allowance.most_lightpaths, rng);
        for place in 0..self.queue.len() {
            self.rider.ride_direct(state, self.queue[place].1);
        }
        let heeds_weights = chance(0.3, rng);
        let lightings = if allowance.saves_links { below(2, rng) } else { 8 };
        for _ in 0..lightings {
            let claim = |&(_, service): &(f32, usize)| {
                let own = f64::from(state.absent[service]) * services[service].rate as f64;
                let urgency = if heeds_weights { (state.weights[service] - 1.0) * own } else { 0.0 };
                (
                    (state.absence_of[services[service].pair].min(capacity) as f64 + urgency)
                        * rng.random_range(1.0..1.8),
                    service,
                )
            };
            let waiting = self
                .queue
                .iter()
                .filter(|&&(_, service)| state.absent[service] > 0 && state.count() < allowance.most_lightpaths);
            let Some((_, service)) = waiting.map(claim).max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            self.light_for(state, service, allowance, if allowance.saves_links { 0.7 } else { 0.1 }, rng);
        }
        self.enqueue(state, allowance.most_lightpaths, rng);
        for (urgency, service) in &mut self.queue {
            *urgency = (services[*service].rate as f64 * state.weights[*service]) as f32 * rng.random_range(1.0..2.0);
        }
        self.queue.sort_unstable_by(|a, b| b.0.total_cmp(&a.0));
        let mut failures_left = 3;
        for place in 0..self.queue.len() {
            let service = self.queue[place].1;
            self.ride(state, service, rng);
            if state.absent[service] > 0 && state.count() < allowance.most_lightpaths && failures_left > 0 {
                let unforced = Allowance { evictions: 0, ..allowance };
                failures_left -= u32::from(!self.light_for(
                    state,
                    service,
                    unforced,
                    if allowance.saves_links { 1.0 } else { 0.5 },
                    rng,
                ));
            }
        }
    }
}
