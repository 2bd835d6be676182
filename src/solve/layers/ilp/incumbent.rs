//! The best solution of a layer so far, and where it came from.

use super::Run;
use crate::domain::Cost;
use crate::solve::OwnFigure;
use crate::solve::layers::full_first::Reduced;
use crate::solve::layers::stack::Stack;
use crate::solve::layers::stage::{Ride, Stage};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    OneLink,
    Greedy,
    Program,
}

impl Origin {
    /// Names the origins of a plan's layers, from the lowest up, and one that several have in a row once.
    pub fn figure(layers: &[Self]) -> OwnFigure {
        let name = |origin: &Self| match origin {
            Self::OneLink => "pipes of one link",
            Self::Greedy => "greedy",
            Self::Program => "ilp",
        };
        let mut names: Vec<&str> = layers.iter().map(name).collect();
        names.dedup();
        OwnFigure::origin(&names.join(", then "))
    }
}

pub struct Incumbent<'r, 'a> {
    run: &'r Run<'a>,
    whole: &'r Stage<'r>,
    reduced: &'r Reduced<'r>,
    /// Of what the full pipes have left.
    pub rides: Vec<Ride>,
    pub origin: Origin,
    /// The requests left out, and the cost of the layers up to this one.
    rank: Option<(u64, Cost)>,
}

impl<'r, 'a> Incumbent<'r, 'a> {
    /// Begins with pipes of one link.
    pub fn new(run: &'r Run<'a>, whole: &'r Stage<'r>, reduced: &'r Reduced<'r>) -> Self {
        let mut first = Self { run, whole, reduced, rides: Vec::new(), origin: Origin::OneLink, rank: None };
        first.offer(reduced.rest.link_by_link(), Origin::OneLink);
        first
    }

    /// The cost of the layers up to this one, if they carry everything.
    pub fn cost(&self) -> Option<Cost> {
        self.rank.filter(|&(unserved, _)| unserved == 0).map(|(_, cost)| cost)
    }

    pub fn whole_rides(&self) -> Vec<Ride> {
        self.with_full_pipes(self.rides.clone())
    }

    fn with_full_pipes(&self, rides: Vec<Ride>) -> Vec<Ride> {
        [self.reduced.spread(rides), self.reduced.direct.clone()].concat()
    }

    pub fn offer(&mut self, rides: Vec<Ride>, origin: Origin) {
        let mut stack: Stack<'a> = self.run.below.clone();
        stack.push(self.whole, self.with_full_pipes(rides.clone()));
        if self.rank.is_some_and(|rank| rank <= stack.rank()) {
            return;
        }
        (self.rides, self.origin, self.rank) = (rides, origin, Some(stack.rank()));
        self.run.note_if_complete(&stack);
        let mut origins = [&self.run.origins[..], &[origin]].concat();
        origins.resize(self.run.problem.rules().layers.len(), Origin::OneLink);
        let stack = stack.completed(|stage| stage.link_by_link());
        self.run.monitor.keep(self.run.described(&stack, &origins).plan());
    }
}
