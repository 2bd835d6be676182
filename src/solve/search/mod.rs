//! What the searches of all models share: acceptance, cooling, stop rules, threads and progress.
//!
//! A model brings a working state that can take one step; [`run`] anneals it in a few rounds of growing length, so
//! that a good plan comes early and the last round gets most of the budget.
//!
//! Threads relay the moves that they keep, where the model can write them down, and now and then all go on from the best
//! state among them.

mod acceptance;
mod exchange;
mod relay;
mod schedule;
#[cfg(test)]
pub mod trials;
mod walker;

pub use acceptance::{Acceptance, geometric};
pub use schedule::POLISH;

use super::{Monitor, Rng};
use crate::domain::{Cost, Plan};
use exchange::Exchange;
use relay::Relay;
use walker::Walker;

/// How good a state is as a plan. Less is better, field by field.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Score {
    /// Traffic left out, in any unit; 0 exactly if the plan is complete.
    pub unserved: u64,
    pub cost: Cost,
    /// What decides among plans of equal cost, such as wavelengths, hops and kilometres.
    pub ties: [u64; 3],
}

/// One thread's working state. It is cloned once per thread.
pub trait Search: Clone + Send {
    /// A compact copy of a state, which `save` fills without allocating once it has grown.
    type Solution: Default + Send;

    /// A kept move, in a form that other threads can repeat.
    type Move: Default + Send + Sync;

    /// Steps between looks at the clock. They should take well under 10 ms together.
    const BATCH: u64 = 32;

    /// Sets whatever depends on how far the round has come, from 0 to 1, and returns the temperature.
    fn cool(&mut self, round: usize, progress: f64) -> f64;

    /// One iteration: makes a move, and takes it back unless `acceptance` allows its change in energy.
    fn step(&mut self, acceptance: Acceptance, rng: &mut Rng);

    /// A step that says whether it has kept a move and written it down. By default, threads search apart.
    fn step_and_note(&mut self, acceptance: Acceptance, rng: &mut Rng, _: &mut Self::Move) -> bool {
        self.step(acceptance, rng);
        false
    }

    /// Makes another thread's move too, if it fits and raises the energy by at most `allowance` more than it did there.
    fn repeat(&mut self, _: &Self::Move, _allowance: f64) {}

    /// What the steps minimise. Threads compare it at the same point of a round.
    fn energy(&self) -> f64;

    /// Asked after every step, so it must be instant. `None` while the state breaks a rule.
    fn score(&self) -> Option<Score>;

    /// About how many steps take as long as one `save`. A new best is not saved sooner than that after the last.
    fn steps_per_save(&self) -> u64;

    fn save(&self, into: &mut Self::Solution);

    fn load(&mut self, from: &Self::Solution);

    /// The most steps for a last round, [`POLISH`], that starts from the best state and works on its ties. It is held even
    /// when the bound has been reached.
    fn steps_to_polish(&self) -> u64 {
        0
    }

    /// Spells out a solution that had a score.
    fn plan(&self, solution: &Self::Solution) -> Plan;
}

/// Improves `start`, which must have a score, until the budget is spent or the bound is reached.
///
/// `prove` is called once, with the best score after a short round or two, to raise the monitor's bound. The time
/// that it takes is lost to one thread's search.
pub fn run<S: Search>(start: S, monitor: &Monitor, prove: impl FnOnce(Score)) -> Plan {
    let exchange = Exchange::new(&start, monitor);
    monitor.checkpoint(|| exchange.best_plan(&start));
    let relay = (monitor.budget().threads > 1).then(Relay::new);
    let walker = |number, state| Walker::new(number, state, &exchange, relay.as_ref(), monitor);
    let finish = std::thread::scope(|threads| {
        for number in 1..monitor.budget().threads {
            let helper = walker(number, start.clone());
            threads.spawn(move || drop(helper.walk(|_| {})));
        }
        walker(0, start).walk(prove)
    });
    exchange.best_plan(&finish)
}
