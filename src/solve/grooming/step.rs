//! One step of ruin and recreate.

use super::goal::Goal;
use super::random::{any_of, below, chance};
use super::recreate::{Policy, Recreator};
use super::serve::Order;
use super::state::{Mark, State};
use super::{modes, ruin, timing};
use crate::domain::DemandIx;
use crate::solve::Rng;

/// The share of steps that turn to an unplaced service, as a rule and where spectrum is short.
const FOCUS: f64 = 0.5;
const SHORT_FOCUS: f64 = 0.7;
/// Each the share of the steps that those before it leave: a request is pushed in, a node is ruined, a lightpath is cut
/// down to a cheaper mode, or lightpaths are closed. The rest take riders off.
const PUSH: f64 = 0.4;
const NODE: f64 = 0.08;
const OVERFLOW: f64 = 0.4;
const CLOSE: f64 = 0.5;
/// With backups a node has so many riders that a ruin of it is slow, and seldom kept.
const PROTECTED_NODE: f64 = 0.01;
/// Where spectrum is short, the share of those closings that clear a wavelength along a route.
const CHANNEL: f64 = 0.7;
/// The share of steps that first take a protected service off both its chains.
const BOTH_CHAINS: f64 = 0.2;
/// Where spectrum is short, the share of steps that light a lightpath whoever has to make way; and the same if there is
/// nothing to groom, where evictions alone guide.
const FORCED: f64 = 0.1;
const FORCED_UNGROOMED: f64 = 0.98;
const FORCED_ALONG_ROUTES: f64 = 0.2;
/// Over several periods: the share of ruins that change when things happen, and of pushes that light nothing sooner.
const TIMING: f64 = 0.35;
const PUSH_NO_SOONER: f64 = 0.5;
/// The longest ejection chain of a step.
const EVICTIONS: u32 = 8;
/// A change of lightpaths that is only so far from being accepted gets so many tries to push in what it left unplaced.
const REPAIR_MARGIN: f64 = 0.5;
const REPAIRS: u32 = 4;

impl Recreator {
    /// Makes a move, and takes it back if it raises the energy by more than `allowance`. If the goal is `to_complete`, a complete plan is always kept.
    pub fn step(&mut self, state: &mut State, goal: &Goal, (allowance, to_complete): (f64, bool), rng: &mut Rng) {
        let (accepted, policy) = (goal.energy(state) + allowance, goal.policy);
        // Over several periods even riding may cost.
        let dearest = state.instance.cohorts.map(|_| policy.budget.max(state.price()));
        if policy.spectrum_is_short && !state.instance.can_groom && chance(FORCED_UNGROOMED, rng) {
            return self.force(state, policy, rng);
        } else if policy.spectrum_is_short && chance(FORCED, rng) {
            self.force(state, policy, rng);
            self.recreate(state, Policy { evictions: 0, ..policy }, rng);
        } else if self.ruin_and_recreate(state, policy, rng) {
            self.repair(state, goal, accepted, rng);
        }
        let is_accepted = to_complete && state.is_complete() || goal.energy(state) <= accepted;
        let is_too_dear = dearest.is_some_and(|dearest| state.price() > dearest);
        if !is_accepted || is_too_dear || !self.server.assigner.assign_touched(state, EVICTIONS, rng) {
            state.roll_back(Mark::LAST_COMMIT);
        }
    }

    /// Recreates a plan that has been cut down to a lower limit.
    pub fn refill(&mut self, state: &mut State, policy: Policy, rng: &mut Rng) {
        let assigns_later = policy.assigns_later && !state.instance.is_counted();
        self.recreate(state, Policy { assigns_later, ..policy }, rng);
        if !self.server.assigner.assign_touched(state, policy.evictions, rng) {
            state.roll_back(Mark::LAST_COMMIT);
        }
    }

    /// Returns whether it has set out to change lightpaths, and not only their riders.
    pub fn ruin_and_recreate(&mut self, state: &mut State, policy: Policy, rng: &mut Rng) -> bool {
        let focus = if policy.spectrum_is_short { SHORT_FOCUS } else { FOCUS };
        let waiting = any_of(state.traffic.waiting.members(), rng).filter(|_| chance(focus, rng));
        let index = waiting.unwrap_or_else(|| DemandIx::new(below(state.instance.services.len(), rng)));
        let changes_lightpaths = self.ruin(state, (index, waiting.is_some()), policy, rng);
        if waiting.is_some() && below(2, rng) == 0 {
            self.server.ride(state, index, rng);
            if policy.spectrum_is_short && state.traffic.unplaced[index] > 0 {
                self.server.buy_for(state, &Order { service: index, waiting: &[], policy }, rng);
            }
        }
        self.recreate(state, policy, rng);
        changes_lightpaths
    }

    fn ruin(
        &mut self,
        state: &mut State,
        (index, is_waiting): (DemandIx, bool),
        policy: Policy,
        rng: &mut Rng,
    ) -> bool {
        let service = &state.instance.services[index];
        let end = if below(2, rng) == 0 { service.trip.from } else { service.trip.to };
        if service.is_protected() && chance(BOTH_CHAINS, rng) {
            ruin::service(state, index);
        }
        if is_waiting && chance(PUSH, rng) {
            self.push_in(state, index, rng);
            return false;
        } else if state.instance.cohorts.is_some() && chance(TIMING, rng) {
            timing::ruin(state, index, rng);
        } else if chance(if state.instance.has_backups { PROTECTED_NODE } else { NODE }, rng) {
            ruin::node(state, end, rng);
        } else if state.instance.equipment.modes.len() > 1 && chance(OVERFLOW, rng) {
            ruin::overflow(state, end, rng);
            modes::refit_touched(state, 0.0);
        } else if !chance(CLOSE, rng) {
            ruin::riders(state, &service.trip, rng);
            return false;
        } else if policy.spectrum_is_short
            && chance(CHANNEL, rng)
            && let Some(route) = self.server.draw_route(state, index, rng)
        {
            (0..=below(2, rng)).for_each(|_| ruin::channel(state, route, rng));
        } else {
            ruin::lightpaths(state, &service.trip, rng);
        }
        true
    }

    fn push_in(&mut self, state: &mut State, service: DemandIx, rng: &mut Rng) {
        self.server.finder.buys_no_sooner = state.instance.cohorts.is_some() && chance(PUSH_NO_SOONER, rng);
        self.server.push_in(state, service, rng);
        self.server.finder.buys_no_sooner = false;
    }

    /// Lights a lightpath for an unplaced service, whoever has to make way.
    fn force(&mut self, state: &mut State, policy: Policy, rng: &mut Rng) {
        let policy = Policy { evictions: EVICTIONS, along_routes: FORCED_ALONG_ROUTES, ..policy };
        if let Some(service) = any_of(state.traffic.waiting.members(), rng) {
            self.server.ride(state, service, rng);
            if state.traffic.unplaced[service] > 0
                && !self.server.buy_for(state, &Order { service, waiting: &[], policy }, rng)
            {
                self.server.follow_known_chains(state, service, policy, rng);
            }
        }
    }

    /// Pushes in what a move has left unplaced, until its energy is one that is `accepted`.
    fn repair(&mut self, state: &mut State, goal: &Goal, accepted: f64, rng: &mut Rng) {
        const TOLERANCE: f64 = 1e-9;
        let (mut energy, mut failures) = (goal.energy(state), 0);
        while energy > accepted && energy < accepted + REPAIR_MARGIN * goal.penalty && failures < REPAIRS {
            let mut waiting =
                state.touched.services.members().iter().filter(|&&service| state.traffic.unplaced[service] > 0);
            let (mark, Some(&service)) = (state.mark(), waiting.nth(below(waiting.clone().count(), rng))) else {
                return;
            };
            self.push_in(state, service, rng);
            self.server.ride_evicted(state, rng);
            let after = goal.energy(state);
            failures += u32::from(after >= energy - TOLERANCE);
            if after > energy + TOLERANCE { state.roll_back(mark) } else { energy = after }
        }
    }
}
