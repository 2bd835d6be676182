//! The course of the search: which phase follows which.

use std::sync::Arc;

use super::budget::Budget;
use super::cheapest::Cheapest;
use super::designs::Ride;
use super::goal::Goal;
use super::instance::{Instance, Objective};
use super::polish::{Polisher, score};
use super::rationing::Rationing;
use super::recreate::Recreator;
use super::reroute::Rerouter;
use super::solution::Solution;
use super::state::{Mark, State};
use super::weights::{Pace, WEIGH_EVERY, Weights};
use super::{Preference, hubs, starts};
use crate::domain::Plan;
use crate::solve::Rng;
use crate::solve::anneal::{Acceptance, POLISH, Score, Search, geometric};

/// The round that is shared out among the first plans.
const RACE: usize = 1;
/// The annealing of the price takes this share of what is left of a round, but no fewer and no more than so many steps per
/// lightpath, and on a large plan at most the last share.
const ANNEAL_SHARE: f64 = 0.15;
const LEAST_ANNEAL_STEPS: f64 = 60.0;
const MOST_ANNEAL_STEPS: f64 = 700.0;
const MOST_ANNEAL_SHARE: f64 = 0.85;
/// So often in it, a hub may move.
const RELOCATIONS: f64 = 8.0;
/// If it has left traffic unplaced, it may take so many times that to serve it.
const OVERTIME: f64 = 1.1;
/// Rerouting is then tried for this share of what is left, or so many steps per lightpath if that is less. If it finds a
/// cheaper plan, it gets so many times that.
const TRIAL_SHARE: f64 = 0.08;
const TRIAL_STEPS: f64 = 300.0;
const AFTER_TRIAL: f64 = 11.0;
/// Its temperatures, in typical lightpaths. A trial has no time to recover from more heat.
const TRIAL_HOT: f64 = 0.09;
const REROUTE_HOT: f64 = 0.13;
const REROUTE_COLD: f64 = 0.04;
/// The same for the annealing of the price; those under a limit on price, with several kinds of lightpath and with one;
/// and those where spectrum is short.
const ANNEAL_HOT: f64 = 0.14;
const ANNEAL_COLD: f64 = 0.03;
const LIMIT_HOT: f64 = 0.1;
const LIMIT_COLD: f64 = 0.025;
const COUNTED_HOT: f64 = 0.06;
const COUNTED_COLD: f64 = 0.02;
const SHORT_HOT: f64 = 0.03;
const SHORT_COLD: f64 = 0.01;
/// An annealing that begins anew must first get away from the cheapest plan.
const RESTART_HOT: f64 = 0.21;
/// With backups a step changes more, and the annealing is so many times as hot.
const PROTECTED_HEAT: f64 = 2.5;
/// Over several periods a step may only put a purchase off, so one kind of lightpath is cooler by this factor.
const COHORT_HEAT: f64 = 0.2;
/// After so many steps per lightpath without a complete plan the search begins anew, with one kind of lightpath and with
/// several, unless the round is this far on.
const COUNTED_STALL: f64 = 1000.0;
const PRICED_STALL: f64 = 350.0;
const LAST_RESTART: f64 = 0.8;
/// The steps of polishing per lightpath, if there is something to groom and if not, and the most.
const POLISH_STEPS: [u64; 2] = [200, 10];
const MOST_POLISH_STEPS: u64 = 100_000;
/// In the `wavelengths` model, the share of them that goes to fewer ports.
const SAVING_PORTS: f64 = 0.75;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Phase {
    /// The plan is incomplete for want of spectrum. Once it is not, the price is annealed if that is still to come.
    Fit {
        then_anneals: bool,
    },
    /// Purchases are free to make, and the price is annealed. It began at this point of the round.
    Anneal {
        from: f64,
    },
    /// The plan rests while a [`Rerouter`] anneals its requests' stops.
    Reroute {
        from: f64,
        is_trial: bool,
    },
    /// The price is held below that of the last complete plan, and what does not fit is left unplaced.
    LimitPrice,
    LimitWavelengths,
    Polish,
}

#[derive(Clone)]
pub struct Groomer<'a> {
    state: State<'a>,
    recreator: Recreator,
    rerouter: Option<Rerouter<'a>>,
    preference: Preference,
    /// The complete first plans.
    starts: Arc<Vec<Solution>>,
    /// With several kinds of lightpath, the plan to begin anew from.
    cheapest: Cheapest,
    restarts: usize,
    /// The round, and the first plan whose turn it is in the race.
    turn: Option<(usize, usize)>,
    phase: Phase,
    /// How many times in this annealing a hub could have been moved.
    stage: u32,
    goal: Goal,
    budget: Budget,
    rationing: Rationing,
    weights: Weights,
    polisher: Polisher,
    steps: u64,
    /// The step at which the phase began or, under a limit on price, at which the plan was last complete.
    since: u64,
    /// Once the wavelengths are settled: the step until which ports are saved, and the last complete plan.
    saving_ports: Option<(u64, Solution)>,
    is_cut_short: bool,
}

impl<'a> Groomer<'a> {
    pub fn construct(instance: &'a Instance<'a>, preference: Preference) -> Self {
        let (mut best, mut starts, mut is_cut_short) = (None::<State>, Vec::new(), false);
        starts::build(instance, &mut instance.monitor.rng(), |state| {
            let (found, mut solution) = (score(state, preference), Solution::default());
            solution.save(state);
            if best.as_ref().is_none_or(|best| found < score(best, preference)) {
                is_cut_short = instance.monitor.expired();
                if found.unserved == 0 {
                    instance.monitor.improved(found.cost);
                }
                instance.monitor.checkpoint(|| solution.plan(instance, is_cut_short));
                best = Some(state.clone());
            }
            starts.extend(state.is_complete().then_some(solution));
        });
        Self {
            state: best.unwrap_or_else(|| State::new(instance)),
            recreator: Recreator::default(),
            rerouter: None,
            preference,
            starts: starts.into(),
            cheapest: Cheapest::NONE,
            restarts: 0,
            turn: None,
            phase: Phase::Fit { then_anneals: true },
            stage: 0,
            goal: Goal::fit(instance),
            budget: Budget::NONE,
            rationing: Rationing::default(),
            weights: Weights::default(),
            polisher: Polisher::default(),
            steps: 0,
            since: 0,
            saving_ports: None,
            is_cut_short,
        }
    }

    fn enter(&mut self, phase: Phase) {
        (self.phase, self.since, self.budget) = (phase, self.steps, Budget::NONE);
    }

    fn is_past_race(&self) -> bool {
        self.turn.is_some_and(|(round, _)| round > RACE)
    }

    /// Goes on from some rides if they all fit, and cost less. Returns whether they do.
    fn adopt(&mut self, rides: Option<Vec<Ride>>) -> bool {
        let instance = self.state.instance;
        let built = rides.map(|it| starts::of_rides(instance, it, &mut self.recreator, &mut instance.monitor.rng()));
        let Some(built) = built.filter(|it| it.is_complete() && it.cost() < self.state.cost()) else { return false };
        let mut solution = Solution::default();
        solution.save(&built);
        solution.load(&mut self.state);
        true
    }

    fn relocate_hub(&mut self) {
        if self.is_past_race() {
            self.adopt(hubs::relocated(&self.state));
        }
    }

    /// The steps since [`since`](Self::since), per lightpath.
    fn age(&self) -> f64 {
        (self.steps - self.since) as f64 / (1 + self.state.topology.open.len()) as f64
    }

    /// Annealing finds other lightpaths by itself, even from the cheapest plan. A limit alone does not, so one kind of
    /// lightpath takes another first plan.
    fn restart(&mut self, progress: f64) {
        if self.state.instance.is_counted() {
            let start = self.starts.get(self.restarts % self.starts.len().max(1));
            start.into_iter().for_each(|start| start.load(&mut self.state));
            self.enter(Phase::Fit { then_anneals: false });
        } else {
            self.cheapest.load(&mut self.state);
            self.enter(Phase::Anneal { from: progress });
        }
        self.weights.clear(&mut self.state);
        self.restarts += 1;
    }

    /// Moves on to the next phase of a search on price if this one is over, and returns the temperature.
    fn advance(&mut self, progress: f64) -> f64 {
        let (instance, is_complete) = (self.state.instance, self.state.is_complete());
        let is_stalled = self.age() > if instance.is_counted() { COUNTED_STALL } else { PRICED_STALL };
        let has_periods = instance.cohorts.is_some();
        match self.phase {
            Phase::Fit { then_anneals } if is_complete => {
                self.relocate_hub();
                self.enter(if then_anneals && !instance.is_counted() {
                    Phase::Anneal { from: progress }
                } else {
                    Phase::LimitPrice
                });
            }
            Phase::LimitPrice if !has_periods && is_stalled && progress < LAST_RESTART => self.restart(progress),
            _ => {}
        }
        if let Some(temperature) = self.go_on_annealing(progress).or_else(|| self.go_on_rerouting(progress)) {
            return temperature;
        }
        let heat = if has_periods { COHORT_HEAT } else { 1.0 };
        match self.phase {
            Phase::LimitPrice if instance.is_counted() => heat * geometric(COUNTED_HOT, COUNTED_COLD, progress),
            Phase::LimitPrice => geometric(LIMIT_HOT, LIMIT_COLD, progress),
            _ => geometric(SHORT_HOT, SHORT_COLD, progress),
        }
    }

    /// Returns the temperature while the price is annealed, and ends that phase when it is due.
    fn go_on_annealing(&mut self, progress: f64) -> Option<f64> {
        let Phase::Anneal { from } = self.phase else { return None };
        let (instance, is_complete) = (self.state.instance, self.state.is_complete());
        let (share, age) = ((progress - from) / (1.0 - from), self.age());
        let done = (share / ANNEAL_SHARE).min(age / LEAST_ANNEAL_STEPS);
        let done = done.max(age / MOST_ANNEAL_STEPS).max(share / MOST_ANNEAL_SHARE);
        if done < 1.0 || !is_complete && done < OVERTIME {
            let stage = (done * RELOCATIONS) as u32;
            if stage > std::mem::replace(&mut self.stage, stage) {
                self.relocate_hub();
            }
            self.goal = Goal::anneal(instance, done).after(self.restarts);
            let heat = if instance.has_backups { PROTECTED_HEAT } else { 1.0 };
            let hot = if self.restarts > 0 { RESTART_HOT } else { ANNEAL_HOT };
            return Some(heat * geometric(hot, ANNEAL_COLD, done.min(1.0)));
        }
        let trial = Phase::Reroute { from: progress, is_trial: true };
        match is_complete {
            true => self.reroute_or_limit(self.is_past_race() && self.restarts == 0, trial),
            false => self.enter(Phase::Fit { then_anneals: false }),
        }
        None
    }

    /// The same for rerouting.
    fn go_on_rerouting(&mut self, progress: f64) -> Option<f64> {
        let Phase::Reroute { from, is_trial } = self.phase else { return None };
        let trials = ((progress - from) / (1.0 - from) / TRIAL_SHARE).max(self.age() / TRIAL_STEPS);
        let (done, hot) = if is_trial { (trials, TRIAL_HOT) } else { (trials / AFTER_TRIAL, REROUTE_HOT) };
        if done < 1.0 {
            self.rerouter.as_mut()?.set_progress(done);
            return Some(geometric(hot, REROUTE_COLD, done));
        }
        let rides = self.rerouter.take().and_then(|rerouter| rerouter.cheaper());
        let has_gained = self.adopt(rides);
        self.reroute_or_limit(is_trial && has_gained, Phase::Reroute { from: progress, is_trial: false });
        self.go_on_rerouting(progress)
    }

    /// Enters a phase of rerouting if that is due and suits the plan, and otherwise limits the price.
    fn reroute_or_limit(&mut self, is_due: bool, rerouting: Phase) {
        self.rerouter = is_due.then(|| Rerouter::of(&self.state)).flatten();
        self.enter(if self.rerouter.is_some() { rerouting } else { Phase::LimitPrice });
    }

    fn begin_polish(&mut self) {
        let instance = self.state.instance;
        if !self.state.is_complete() {
            starts::fill(&mut self.state, &mut self.recreator.server, &mut instance.monitor.rng());
        }
        self.enter(Phase::Polish);
        let can_save_ports = instance.can_groom || self.state.traffic.totals.transit > 0;
        if instance.objective == Objective::Wavelengths && can_save_ports && self.state.is_complete() {
            self.state.spectrum.ban_unused();
            self.enter(Phase::LimitPrice);
            self.saving_ports =
                Some((self.steps + (SAVING_PORTS * self.steps_to_polish() as f64) as u64 + 1, Solution::default()));
        }
    }

    fn make_step(&mut self, acceptance: Acceptance, rng: &mut Rng) {
        if let Some((until, last)) = &mut self.saving_ports {
            if self.state.is_complete() {
                last.save(&self.state);
            }
            if self.steps > *until {
                last.load(&mut self.state);
                (self.saving_ports, self.phase) = (None, Phase::Polish);
            }
        }
        let (instance, state, recreator, step) =
            (self.state.instance, &mut self.state, &mut self.recreator, self.steps);
        match (self.phase, state.is_complete()) {
            // Any step could leave room that the last filling has not seen.
            (Phase::Polish, false) | (Phase::Fit { .. }, true) => {}
            (Phase::Polish, true) => self.polisher.step(state, recreator, self.preference, rng),
            (Phase::LimitWavelengths, true) => {
                self.rationing.ration(state, &mut recreator.server.assigner, (step, 0), rng)
            }
            (Phase::LimitWavelengths, false) if self.rationing.is_stalled(state, step) => {
                self.rationing.escape(state, &mut recreator.server.assigner, step, rng);
            }
            (Phase::LimitPrice, _) => {
                if !instance.is_counted() && instance.cohorts.is_none() {
                    self.cheapest.offer(state);
                }
                let price = self.budget.price;
                let (is_lowered, goal) =
                    (self.budget.review(state, step, rng), self.budget.goal(instance).after(self.restarts));
                self.since = if self.budget.price < price { step } else { self.since };
                if is_lowered {
                    recreator.refill(state, goal.policy, rng);
                } else {
                    // Over several periods a complete plan may be dearer than the last.
                    recreator.step(state, &goal, (acceptance.allowance(rng), instance.cohorts.is_none()), rng);
                }
            }
            (Phase::Reroute { .. }, _) => self.rerouter.iter_mut().for_each(|it| it.step(acceptance, rng)),
            (Phase::Anneal { .. }, _) => recreator.step(state, &self.goal, (acceptance.allowance(rng), false), rng),
            (Phase::Fit { .. } | Phase::LimitWavelengths, false) => {
                recreator.step(state, &Goal::fit(instance), (acceptance.allowance(rng), true), rng);
            }
        }
    }
}

impl Search for Groomer<'_> {
    type Solution = (Solution, Option<Budget>);
    type Move = ();

    const BATCH: u64 = 8;

    fn cool(&mut self, round: usize, mut progress: f64) -> f64 {
        if round == POLISH {
            self.begin_polish();
            return COUNTED_COLD;
        } else if self.state.instance.objective == Objective::Wavelengths {
            self.phase = Phase::LimitWavelengths;
            return geometric(SHORT_HOT, SHORT_COLD, progress);
        }
        let (starts, mut start) = (&self.starts, 0);
        if round == RACE && starts.len() > 1 {
            progress *= starts.len() as f64;
            (start, progress) = (progress as usize, progress.fract());
            if self.turn != Some((round, start)) {
                starts[start].load(&mut self.state);
            }
        }
        if self.turn.replace((round, start)) != Some((round, start)) {
            self.enter(Phase::Fit { then_anneals: true });
            (self.cheapest, self.restarts) = (Cheapest::NONE, 0);
        }
        self.advance(progress)
    }

    fn step(&mut self, acceptance: Acceptance, rng: &mut Rng) {
        self.steps += 1;
        if self.steps.is_multiple_of(WEIGH_EVERY) {
            let instance = self.state.instance;
            let pace = match self.phase {
                Phase::Anneal { .. } => Pace::ANNEAL,
                Phase::LimitPrice if !instance.is_counted() => Pace::priced(self.state.topology.open.len()),
                Phase::LimitPrice if instance.cohorts.is_some() => Pace::COHORTS,
                _ => Pace::COUNTED,
            };
            self.weights.update(&mut self.state, pace);
        }
        if !self.state.instance.services.is_empty() {
            self.make_step(acceptance, rng);
        }
        // Only closing several lightpaths, of which each could go alone, can overspend.
        if self.state.traffic.totals.moves > self.state.instance.base.spare_moves {
            self.state.roll_back(Mark::LAST_COMMIT);
            if self.state.spectrum.has_bans() {
                self.state.spectrum.ban_unused();
            }
        }
        self.state.commit();
        #[cfg(debug_assertions)]
        if self.steps % WEIGH_EVERY == 1 {
            self.state.assert_totals();
        }
    }

    /// Under a limit, threads search apart, and follow only one that has got further.
    fn energy(&self) -> f64 {
        match self.phase {
            Phase::LimitWavelengths if self.state.spectrum.has_bans() => self.state.spectrum.allowed().count() as f64,
            _ => self.budget.standing() as f64,
        }
    }

    fn is_busy(&self) -> bool {
        matches!(self.phase, Phase::Reroute { .. })
    }

    fn score(&self) -> Option<Score> {
        Some(score(&self.state, self.preference))
    }

    /// Under a limit, a complete state is ruined by the very next step, so it must be saved at once.
    fn steps_per_save(&self) -> u64 {
        const FLOWS_PER_STEP: u64 = 200;
        let is_fleeting = self.state.is_complete() && matches!(self.phase, Phase::LimitPrice | Phase::LimitWavelengths);
        if is_fleeting { 0 } else { 1 + self.state.traffic.flows.len() as u64 / FLOWS_PER_STEP }
    }

    fn steps_to_polish(&self) -> u64 {
        (POLISH_STEPS[usize::from(!self.state.instance.can_groom)] * self.state.topology.open.len() as u64)
            .clamp(1, MOST_POLISH_STEPS)
    }

    fn save(&self, (solution, budget): &mut Self::Solution) {
        solution.save(&self.state);
        *budget = (self.phase == Phase::LimitPrice).then(|| self.budget.clone());
    }

    fn load(&mut self, (solution, budget): &Self::Solution) {
        solution.load(&mut self.state);
        if let Some(budget) = budget {
            self.enter(Phase::LimitPrice);
            self.budget = budget.taken_over(self.steps);
        }
    }

    fn plan(&self, (solution, _): &Self::Solution) -> Plan {
        solution.plan(self.state.instance, self.is_cut_short)
    }
}
