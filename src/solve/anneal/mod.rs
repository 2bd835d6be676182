//! Simulated annealing, as the searches of all models use it: acceptance, cooling, stop rules, threads and progress.
//!
//! A model brings a working state that can take one step; [`run`] anneals it in a few rounds of growing length, so
//! that a good plan comes early and the last round gets most of the budget.
//!
//! Threads replay the moves that the others accept, where the model can record them, and now and then all go on from
//! the best state among them.

mod acceptance;
#[cfg(test)]
pub mod checks;
mod exchange;
mod move_log;
mod schedule;
mod thread;

pub use acceptance::{Acceptance, geometric};
pub use schedule::POLISH;

use super::{Monitor, Rng};
use crate::domain::{Cost, Plan};
use exchange::Exchange;
use move_log::MoveLog;
use thread::SearchThread;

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

    /// An accepted move, in a form that other threads can replay.
    type Move: Default + Send + Sync;

    /// Steps between looks at the clock. They should take well under 10 ms together.
    const BATCH: u64 = 32;

    /// Sets whatever depends on how far the round has come, from 0 to 1, and returns the temperature.
    fn cool(&mut self, round: usize, progress: f64) -> f64;

    /// One iteration: makes a move, and takes it back unless `acceptance` allows its change in energy.
    fn step(&mut self, acceptance: Acceptance, rng: &mut Rng);

    /// A step that returns whether it has accepted a move and recorded it. By default, threads share no moves.
    fn step_and_record(&mut self, acceptance: Acceptance, rng: &mut Rng, _: &mut Self::Move) -> bool {
        self.step(acceptance, rng);
        false
    }

    /// Makes another thread's move, if it fits and raises the energy by at most `allowance` more than it did there.
    fn replay(&mut self, _: &Self::Move, _allowance: f64) {}

    /// What the steps minimise. Threads compare it at the same point of a round.
    fn energy(&self) -> f64;

    /// Whether it is at work that it would lose by going on from another thread's state.
    fn is_busy(&self) -> bool {
        false
    }

    /// The state's worth as a plan; `None` while it breaks a rule. It is asked after every step, so it must be instant.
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

    /// The plan of a solution that had a score.
    fn plan(&self, solution: &Self::Solution) -> Plan;
}

/// Improves `start`, which must have a score, until the budget is spent or the bound is reached.
///
/// `prove` is called once, with the best score after a short round or two, to raise the monitor's bound. The time
/// that it takes is lost to one thread's search.
pub fn run<S: Search>(start: S, monitor: &Monitor, prove: impl FnOnce(Score)) -> Plan {
    let exchange = Exchange::new(&start, monitor);
    monitor.checkpoint(|| exchange.best_plan(&start));
    let move_log = (monitor.budget().threads > 1).then(MoveLog::new);
    let thread = |number, state| SearchThread::new(number, state, &exchange, move_log.as_ref(), monitor);
    let finish = std::thread::scope(|threads| {
        for number in 1..monitor.budget().threads {
            let helper = thread(number, start.clone());
            threads.spawn(move || drop(helper.run(|_| {})));
        }
        thread(0, start).run(prove)
    });
    exchange.best_plan(&finish)
}
