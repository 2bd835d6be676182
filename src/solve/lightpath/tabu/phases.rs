//! When each phase ends, which one follows, and how the penalty β moves (sections V-D and V-E).

use super::search::Search;
use super::{ITER_INFEASIBLE, ITER_PORTS, ITER_RECOVERY, ITER_STALL, ITER_TUNNELS};
use crate::domain::{Cost, Plan};
use crate::solve::{Monitor, Params, Status};

/// The paper lets β double and halve without end; these keep it finite and able to recover.
const BETA_RANGE: (f64, f64) = (0.25, 1_048_576.0);
/// The feasible iterations in a row after which the paper halves β.
const STREAK_TO_HALVE: u32 = 4;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Phase {
    Ports,
    Tunnels,
    Recovery,
}

/// The paper's three stopping criteria.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Ending {
    Length,
    Infeasible,
    Stalled,
}

impl Phase {
    fn name(self) -> &'static str {
        match self {
            Self::Ports => "port moves",
            Self::Tunnels => "tunnels",
            Self::Recovery => "recovery",
        }
    }

    fn next(self, ending: Ending, feasible: bool) -> Self {
        match (self, ending) {
            (Self::Recovery, _) => Self::Ports,
            (_, Ending::Infeasible) => Self::Recovery,
            (Self::Ports, _) => Self::Tunnels,
            (Self::Tunnels, _) if feasible => Self::Ports,
            (Self::Tunnels, _) => Self::Recovery,
        }
    }
}

/// β doubles on each infeasible choice of the first two phases, and halves after a streak of feasible iterations.
fn update_beta(beta: &mut f64, feasible_streak: &mut u32, phase: Phase, feasible: bool) {
    *feasible_streak = if feasible { *feasible_streak + 1 } else { 0 };
    if *feasible_streak == STREAK_TO_HALVE {
        (*beta, *feasible_streak) = ((*beta / 2.0).max(BETA_RANGE.0.min(*beta)), 0);
    } else if !feasible && phase != Phase::Recovery {
        *beta = (*beta * 2.0).min(BETA_RANGE.1);
    }
}

struct Phases<'a> {
    search: Search<'a>,
    params: &'a Params,
    monitor: &'a Monitor,
    feasible_streak: u32,
}

pub fn run<'a>(search: Search<'a>, params: &'a Params, monitor: &'a Monitor) -> Plan {
    let mut phases = Phases { search, params, monitor, feasible_streak: 0 };
    let mut phase = Phase::Ports;
    while let Some(ending) = phases.search.can_move().then(|| phases.run_phase(phase)).flatten() {
        phase = phase.next(ending, phases.search.is_feasible());
    }
    monitor.announce(phases.status(phase));
    phases.search.best_plan()
}

impl Phases<'_> {
    /// Runs a phase and returns why it ended; `None` once the whole search is over.
    fn run_phase(&mut self, phase: Phase) -> Option<Ending> {
        let length = match phase {
            Phase::Ports => self.params.whole(&ITER_PORTS),
            Phase::Tunnels if !self.search.has_tunnels() => 0,
            Phase::Tunnels => self.params.whole(&ITER_TUNNELS),
            Phase::Recovery => self.params.whole(&ITER_RECOVERY),
        };
        let (most_infeasible, most_stalled) = (self.params.whole(&ITER_INFEASIBLE), self.params.whole(&ITER_STALL));
        let (mut infeasible, mut stalled, mut fewest_ports) = (0, 0, self.search.grooming.ports());
        self.search.rank_afresh();
        for _ in 0..length {
            self.monitor.checkpoint(|| self.search.best_plan());
            if self.monitor.finished(self.search.iteration) {
                return None;
            }
            let feasible = self.iterate(phase);
            let ports = self.search.grooming.ports();
            infeasible += u64::from(!feasible);
            (stalled, fewest_ports) = if ports < fewest_ports { (0, ports) } else { (stalled + 1, fewest_ports) };
            match phase {
                Phase::Recovery if feasible => break,
                Phase::Recovery => {}
                _ if infeasible > most_infeasible => return Some(Ending::Infeasible),
                _ if stalled > most_stalled => return Some(Ending::Stalled),
                _ => {}
            }
        }
        if phase == Phase::Recovery {
            self.search.keep_if_repairable();
        }
        Some(Ending::Length)
    }

    /// Makes one iteration, and returns whether the new state is feasible.
    fn iterate(&mut self, phase: Phase) -> bool {
        match phase {
            Phase::Ports => self.search.remove_ports(),
            Phase::Tunnels => self.search.reroute_tunnels(),
            Phase::Recovery => self.search.recover(),
        }
        self.search.iteration += 1;
        self.search.note_if_best();
        let feasible = self.search.is_feasible();
        update_beta(&mut self.search.beta, &mut self.feasible_streak, phase, feasible);
        self.monitor.report(|| self.status(phase));
        feasible
    }

    fn status(&self, phase: Phase) -> Status {
        Status::new(phase.name(), self.search.iteration)
            .current(Cost::whole(self.search.grooming.ports()))
            .detail("overload", self.search.grooming.overload_rate())
            .detail("penalty β", self.search.beta)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn phases_follow_each_other_as_in_the_paper() {
        use {Ending::*, Phase::*};
        assert_eq!([Length, Stalled, Infeasible].map(|ending| Ports.next(ending, false)), [Tunnels, Tunnels, Recovery]);
        assert_eq!([Length, Stalled, Infeasible].map(|ending| Tunnels.next(ending, true)), [Ports, Ports, Recovery]);
        assert_eq!([Tunnels.next(Length, false), Recovery.next(Length, false)], [Recovery, Ports]);
    }

    #[test]
    fn beta_doubles_when_infeasible_and_halves_after_four_feasible_iterations() {
        let (mut beta, mut streak) = (8.0, 0);
        let mut after = |phase, feasible| {
            update_beta(&mut beta, &mut streak, phase, feasible);
            beta
        };
        assert_eq!([after(Phase::Ports, false), after(Phase::Recovery, false)], [16.0, 16.0]);
        assert_eq!([true; 4].map(|feasible| after(Phase::Ports, feasible)), [16.0, 16.0, 16.0, 8.0]);
    }
}
