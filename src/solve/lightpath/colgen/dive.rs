//! A diving heuristic: generates columns and rounds them off in turn, and backtracks from dead ends.

use std::time::Duration;

use super::fixed::{Draft, FixedColumns};
use super::master::{Master, Relaxation};
use super::patterns::{Configuration, Instance};
use super::rounding::Selection;
use super::{BACKTRACKS, PENALTY, ROUNDS, SELECTION};
use crate::domain::{Cost, Plan};
use crate::solve::{Failure, Monitor, OwnFigure, Params, Rng, Solved, Status};

/// The share of the time that is kept for completing the plan.
const RESERVE: f64 = 0.1;
/// What a dead end adds to the urgency of each pair that it leaves out.
const URGENCY_STEP: f64 = 0.25;
pub const MAX_PENALTY: f64 = 1000.0;
/// The limits on rounds of pricing that are tried in turn. With few, the master may know no better than its first columns.
const AUTOMATIC_ROUNDS: [u64; 4] = [3, 9, 27, 81];

/// The best plan so far.
struct Incumbent<'a> {
    draft: Draft<'a>,
    /// Its ports in columns that the master chose. The pricing alone has placed the others.
    rounded_off: u64,
    /// The ports of the first columns.
    first_ports: u64,
}

pub struct Dive<'a> {
    fixed: FixedColumns<'a>,
    params: &'a Params,
    monitor: &'a Monitor,
    rng: Rng,
    reserve: Option<Duration>,
    penalty: f64,
    /// The limit on rounds of pricing, and the higher ones that may follow it.
    rounds: u64,
    more_rounds: &'static [u64],
    /// Whether that limit has ended the pricing of some master.
    cut_short: bool,
    /// How often the master has been solved.
    iteration: u64,
    dead_ends: u64,
    /// The value of the first master.
    root: Option<f64>,
}

impl<'a> Dive<'a> {
    pub fn new(instance: &'a Instance<'a>, params: &'a Params, monitor: &'a Monitor) -> Self {
        // With a number of iterations, the clock must not steer.
        let time = monitor.remaining().filter(|_| monitor.budget().iterations.is_none());
        let reserve = time.map(|time| time.mul_f64(RESERVE));
        let (fixed, rng, penalty) = (FixedColumns::new(instance), monitor.rng(), params.real(&PENALTY));
        let (rounds, more_rounds): (u64, &[u64]) = match params.whole(&ROUNDS) {
            0 => (AUTOMATIC_ROUNDS[0], &AUTOMATIC_ROUNDS[1..]),
            rounds => (rounds, &[]),
        };
        let (cut_short, iteration, dead_ends, root) = (false, 0, 0, None);
        Self {
            fixed,
            params,
            monitor,
            rng,
            reserve,
            penalty,
            rounds,
            more_rounds,
            cut_short,
            iteration,
            dead_ends,
            root,
        }
    }

    fn spent(&self) -> bool {
        self.monitor.finished(self.iteration) || self.reserve.is_some() && self.monitor.remaining() < self.reserve
    }

    fn status(&self, phase: &str) -> Status {
        let status = Status::new(phase, self.iteration)
            .detail("wavelengths fixed", self.fixed.configurations.len())
            .detail("ports fixed", self.fixed.ports())
            .detail("dead ends", self.dead_ends);
        self.root.into_iter().fold(status, |status, root| status.detail("first master", format!("{root:.1}")))
    }

    pub fn run(mut self) -> Solved {
        // The first columns are a solution of the master, so there is a plan however soon the run ends.
        let draft = self.fixed.draft(self.monitor);
        let mut best = Incumbent { first_ports: draft.ports(), draft, rounded_off: 0 };
        let mut plan = self.publish(&best);
        let stuck = loop {
            self.descend()?;
            let draft = self.fixed.draft(self.monitor);
            let left_out: Vec<usize> = (0..draft.left.len()).filter(|&pair| draft.left[pair] > 0).collect();
            let stuck = !left_out.is_empty() && !self.spent();
            if draft.rank() < best.draft.rank() {
                (best.draft, best.rounded_off) = (draft, self.fixed.ports());
                plan = self.publish(&best);
            }
            self.dead_ends += u64::from(stuck);
            if best.rounded_off == 0 && best.draft.rank().0 == 0 && self.start_again() {
                continue;
            }
            // Backtracking trades ports for completeness, so it has nothing to add to a complete plan.
            if !stuck || best.draft.rank().0 == 0 || self.dead_ends > self.params.whole(&BACKTRACKS) {
                break stuck;
            }
            self.backtrack(&left_out);
        };
        self.monitor.announce(self.status(if stuck { "dead end" } else { "rounding off" }));
        self.describe(&best);
        Ok(plan)
    }

    fn describe(&self, best: &Incumbent) {
        let figures = [
            OwnFigure::origin(if best.rounded_off == 0 { "first columns, not the LP" } else { "rounding off" }),
            OwnFigure::new("first_ports", "first columns' ports", best.first_ports),
            OwnFigure::new("ports_rounded_off", "ports rounded off", best.rounded_off),
            OwnFigure::new("ports_priced", "ports by pricing alone", best.draft.ports() - best.rounded_off),
            OwnFigure::new("rounds", "rounds of pricing", self.rounds),
            OwnFigure::new("dead_ends", "dead ends", self.dead_ends),
        ];
        let root = self.root.map(|root| OwnFigure::new("first_master", "first master", (root * 10.0).round() / 10.0));
        self.monitor.describe(figures.into_iter().chain(root));
    }

    fn publish(&self, best: &Incumbent) -> Plan {
        let plan = best.draft.plan();
        if plan.is_complete() {
            self.monitor.improved(Cost::whole(best.draft.ports()));
        }
        self.describe(best);
        self.monitor.keep(plan.clone());
        plan
    }

    /// Undoes everything and allows more rounds of pricing, if those could find more. Returns whether it did.
    fn start_again(&mut self) -> bool {
        let Some((&rounds, more)) = self.more_rounds.split_first().filter(|_| self.cut_short && !self.spent()) else {
            return false;
        };
        self.fixed = FixedColumns::new(self.fixed.instance);
        (self.rounds, self.more_rounds, self.cut_short, self.root) = (rounds, more, false, None);
        true
    }

    /// Undoes twice as many wavelengths as last time. A higher penalty then makes the master pack them tighter, and
    /// the pairs that were left out are priced higher, so that they come earlier.
    fn backtrack(&mut self, left_out: &[usize]) {
        let mut urgency = std::mem::take(&mut self.fixed.left.urgency);
        left_out.iter().for_each(|&pair| urgency[pair] += URGENCY_STEP);
        let earlier = std::mem::take(&mut self.fixed.configurations);
        self.fixed = FixedColumns::new(self.fixed.instance);
        self.fixed.left.urgency = urgency;
        for configuration in &earlier[..earlier.len().saturating_sub(2 << self.dead_ends.min(30))] {
            self.fixed.push(configuration);
        }
        self.penalty = (self.penalty * 2.0).min(MAX_PENALTY);
    }

    /// Rounds off until all traffic is carried, or the master has nothing more to offer.
    fn descend(&mut self) -> Result<(), Failure> {
        let mut pool = Vec::new();
        while self.fixed.left.volume() > 0 && !self.spent() {
            let Some(Relaxation { chosen, .. }) = self.relax(&pool)? else { break };
            let (selection, before) = (self.params.choice::<Selection>(&SELECTION), self.fixed.configurations.len());
            for (configuration, copies) in selection.round(self.fixed.instance, &chosen, &mut self.rng) {
                (0..copies).all(|_| !self.monitor.expired() && self.fixed.push(configuration));
            }
            if self.fixed.configurations.len() == before {
                break;
            }
            pool = chosen.into_iter().map(|(configuration, _)| configuration).collect();
        }
        Ok(())
    }

    /// Solves the master of the traffic that is left, starting with what is still proper of the `pool`.
    fn relax(&mut self, pool: &[Configuration]) -> Result<Option<Relaxation>, Failure> {
        let mut master = Master::new(&self.fixed, self.penalty, self.monitor);
        for configuration in pool {
            master.add(self.fixed.proper_part(configuration).0);
        }
        master.generate(None, self.monitor);
        let mut rounds = self.rounds;
        while let Some(relaxation) = master.solve(self.monitor)? {
            self.iteration += 1;
            let ports = self.fixed.ports() as f64 + relaxation.value;
            self.monitor.report(|| {
                self.status("generating columns")
                    .detail("master", format!("{ports:.1}"))
                    .detail("columns", master.columns())
            });
            if rounds == 0 || self.spent() || !master.generate(Some(&relaxation), self.monitor) {
                self.root.get_or_insert(ports);
                self.cut_short |= rounds == 0;
                return Ok(Some(relaxation));
            }
            rounds -= 1;
        }
        Ok(None)
    }
}
