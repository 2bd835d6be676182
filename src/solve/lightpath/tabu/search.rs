//! One iteration of each phase: evaluate some neighbours, and go to the best.

use rand::seq::IndexedRandom;

use super::memory::{Bans, LeftPath, Memory};
use super::port_move::{self, Rerouting, Selection};
use super::{BETA, NEIGHBOURS, REROUTE, SELECT};
use crate::domain::{Cost, Plan};
use crate::solve::lightpath::greedy::Construction;
use crate::solve::lightpath::greedy::grooming::{End, Grooming, Placement, Snapshot};
use crate::solve::lightpath::greedy::placer::{NoTabu, Placer};
use crate::solve::lightpath::greedy::repair::repair;
use crate::solve::{Monitor, OwnFigure, Params, Rng};

/// Loads to reroute, and what the move is meant to get rid of.
#[derive(Clone)]
struct Move {
    loads: Vec<usize>,
    ports: Vec<End>,
    path: Option<LeftPath>,
}

/// Where a move leads.
struct Neighbour {
    step: Move,
    placements: Vec<Placement>,
    /// Ports + β × overload, and then the change in the moved loads' hops.
    value: (f64, i64),
    is_new_best: bool,
}

/// The best state without overload: the least traffic left out, then the fewest ports.
struct Best {
    score: (u64, u64),
    snapshot: Snapshot,
    /// The iteration that found it; 0 is the greedy start.
    iteration: u64,
}

pub struct Search<'a> {
    pub grooming: Grooming<'a>,
    pub beta: f64,
    pub iteration: u64,
    start: &'a Construction<'a>,
    monitor: &'a Monitor,
    placer: Placer,
    memory: Memory,
    rng: Rng,
    selection: Selection,
    rerouting: Rerouting,
    neighbours: usize,
    /// Ports still to try in this phase, best last.
    ranked: Vec<End>,
    tunnels: Vec<usize>,
    requests: Vec<usize>,
    /// Bits per second that no route can serve.
    unroutable: u64,
    best: Best,
}

impl<'a> Search<'a> {
    pub fn new(start: &'a Construction<'a>, params: &Params, monitor: &'a Monitor) -> Self {
        let grooming = Grooming::restore(&start.instance, &start.placed);
        let routable =
            |&load: &usize| grooming.can_move(load) && !grooming.instance.routes(&grooming.loads[load]).is_empty();
        let movable = (0..grooming.loads.len()).filter(routable);
        let (tunnels, requests) = movable.partition(|&load| grooming.loads[load].tunnel);
        let mut search = Self {
            beta: params.real(&BETA),
            iteration: 0,
            start,
            monitor,
            placer: Placer::default(),
            memory: Memory::new(params),
            rng: monitor.rng(),
            selection: params.choice(&SELECT),
            rerouting: params.choice(&REROUTE),
            neighbours: params.whole(&NEIGHBOURS) as usize,
            ranked: Vec::new(),
            tunnels,
            requests,
            unroutable: grooming.unroutable(),
            best: Best { score: (u64::MAX, u64::MAX), snapshot: grooming.snapshot(), iteration: 0 },
            grooming,
        };
        search.best.consider(&Grooming::restore(&start.instance, &start.repaired), 0, monitor);
        search
    }

    pub fn is_feasible(&self) -> bool {
        self.grooming.overload() == 0 && self.grooming.unplaced() == self.unroutable
    }

    pub fn has_tunnels(&self) -> bool {
        !self.tunnels.is_empty()
    }

    pub fn can_move(&self) -> bool {
        self.has_tunnels() || !self.requests.is_empty()
    }

    /// The best plan, whose figures go to the monitor.
    pub fn best_plan(&self) -> Plan {
        self.monitor.describe([
            OwnFigure::origin(if self.best.iteration == 0 { "greedy" } else { "tabu" }),
            self.start.p_max(),
            OwnFigure::new("greedy_ports", "greedy's ports", self.start.outcome.cost),
            OwnFigure::new("best_iteration", "found in iteration", self.best.iteration),
        ]);
        Grooming::restore(self.grooming.instance, &self.best.snapshot).plan()
    }

    pub fn note_if_best(&mut self) {
        self.best.consider(&self.grooming, self.iteration, self.monitor);
    }

    /// While no plan serves everyone, an overloaded state may still be cut down to the best so far.
    pub fn keep_if_repairable(&mut self) {
        if self.best.score.0 > self.unroutable {
            let mut repaired = self.grooming.clone();
            repair(&mut repaired, self.monitor);
            self.best.consider(&repaired, self.iteration, self.monitor);
        }
    }

    /// Makes the next port move start again from the port with the most transit.
    pub fn rank_afresh(&mut self) {
        self.ranked.clear();
    }

    /// The best of some port moves and some connection moves.
    pub fn remove_ports(&mut self) {
        if self.ranked.is_empty() {
            self.ranked = port_move::rank(&self.grooming, self.selection, &mut self.rng);
        }
        let removals = std::iter::from_fn(|| self.ranked.pop())
            .filter_map(|port| port_move::removal(&self.grooming, port, self.rerouting));
        let mut moves: Vec<Move> =
            removals.take(self.neighbours).map(|(ports, loads)| Move { loads, ports, path: None }).collect();
        moves.extend(self.requests.sample(&mut self.rng, self.neighbours).map(|&load| Move::of(&self.grooming, load)));
        self.make_best(moves);
    }

    pub fn reroute_tunnels(&mut self) {
        let moves =
            self.tunnels.sample(&mut self.rng, self.neighbours).map(|&load| Move::of(&self.grooming, load)).collect();
        self.make_best(moves);
    }

    /// Reroutes the riders of the most overloaded channel, whatever is tabu, and then tries the loads that have no place.
    pub fn recover(&mut self) {
        if let Some(channel) = self.grooming.most_overloaded() {
            let loads = self.grooming.movable_on(channel).collect();
            if let Some(neighbour) = self.evaluate(&mut Move { loads, ports: Vec::new(), path: None }, false) {
                self.go_to(neighbour);
            }
        }
        for &load in self.tunnels.iter().chain(&self.requests) {
            if self.grooming.placement(load).is_none()
                && !self.monitor.expired()
                && let Some(insertion) = self.placer.best(&self.grooming, load, self.beta, &NoTabu)
            {
                self.grooming.insert(load, insertion);
            }
        }
    }

    fn make_best(&mut self, moves: Vec<Move>) {
        let mut best: Option<Neighbour> = None;
        for mut step in moves.into_iter().take_while(|_| !self.monitor.expired()) {
            // Aspiration: the lists do not bind a move that leads to a new best plan.
            let aspiring = self.evaluate(&mut step, false).filter(|free| free.is_new_best);
            let neighbour = aspiring.or_else(|| self.evaluate(&mut step, true));
            if let Some(neighbour) = neighbour.filter(|it| best.as_ref().is_none_or(|best| it.value < best.value)) {
                best = Some(neighbour);
            }
        }
        let Some(best) = best else { return };
        best.step.ports.iter().for_each(|&port| self.memory.ports.push(port));
        if let Some(path) = best.step.path {
            let is_tunnel = self.grooming.loads[best.step.loads[0]].tunnel;
            if is_tunnel { &mut self.memory.tunnels } else { &mut self.memory.requests }.push(path);
        }
        self.go_to(best);
    }

    /// Makes a move as greedy would, notes where it leads, and takes it back. `None` if a load finds no path.
    fn evaluate(&mut self, step: &mut Move, obey_lists: bool) -> Option<Neighbour> {
        let grooming = &mut self.grooming;
        step.loads.sort_by_key(|&load| grooming.instance.rank(&grooming.loads[load]));
        let hops = |grooming: &Grooming| step.loads.iter().map(|&load| i64::from(grooming.hops(load))).sum::<i64>();
        let hops_before = hops(grooming);
        let before: Vec<Option<Placement>> = step.loads.iter().map(|&load| grooming.remove(load)).collect();
        let bans = Bans::new(&step.ports, step.path, &step.loads, obey_lists.then_some(&self.memory));
        let mut placements = Vec::new();
        for &load in &step.loads {
            let Some(insertion) = self.placer.best(grooming, load, self.beta, &bans) else { break };
            placements.push(insertion.placement.clone());
            grooming.insert(load, insertion);
        }
        let overload = grooming.overload() as f64 / grooming.instance.capacity as f64;
        let value = (grooming.ports() as f64 + self.beta * overload, hops(grooming) - hops_before);
        let is_new_best = self.best.is_beaten_by(grooming);
        step.loads.iter().for_each(|&load| drop(grooming.remove(load)));
        for (&load, placement) in step.loads.iter().zip(before) {
            placement.into_iter().for_each(|placement| grooming.put(load, placement));
        }
        (placements.len() == step.loads.len()).then(|| Neighbour { step: step.clone(), placements, value, is_new_best })
    }

    fn go_to(&mut self, neighbour: Neighbour) {
        neighbour.step.loads.iter().for_each(|&load| drop(self.grooming.remove(load)));
        for (load, placement) in neighbour.step.loads.into_iter().zip(neighbour.placements) {
            self.grooming.put(load, placement);
        }
    }
}

impl Move {
    /// The connection move and the tunnel move: one load must take another optical path.
    fn of(grooming: &Grooming, load: usize) -> Self {
        Self {
            loads: vec![load],
            ports: Vec::new(),
            path: grooming.placement(load).map(|placement| LeftPath::new(load, placement)),
        }
    }
}

impl Best {
    fn is_beaten_by(&self, grooming: &Grooming) -> bool {
        grooming.overload() == 0 && (grooming.unplaced(), grooming.ports()) < self.score
    }

    fn consider(&mut self, grooming: &Grooming, iteration: u64, monitor: &Monitor) {
        if self.is_beaten_by(grooming) {
            *self = Self { score: (grooming.unplaced(), grooming.ports()), snapshot: grooming.snapshot(), iteration };
            if grooming.unplaced() == 0 {
                monitor.improved(Cost::whole(grooming.ports()));
            }
        }
    }
}
