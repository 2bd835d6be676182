//! How far a signal gets without a regenerator: a limit on length, on noise, or on both.

use crate::domain::{Length, LinkIx, ModeIx, Problem, Rate, TypeIx};

/// What a segment has gathered so far. Only what its mode has a limit on is counted.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Impairment {
    pub length: Length,
    pub noise: f64,
}

impl Impairment {
    pub fn is_at_most(self, other: Self) -> bool {
        self.length <= other.length && self.noise <= other.noise
    }
}

/// The reach of one kind of lightpath.
#[derive(Debug, Clone)]
pub struct Reach {
    pub rate: Rate,
    pub can_regenerate: bool,
    pub longest: Option<Length>,
    pub most_noise: Option<f64>,
    per_link: Vec<Impairment>,
}

impl Reach {
    /// One for each mode, in their order. A model without modes has a single kind of lightpath, for every request.
    pub fn of_modes(problem: &Problem) -> Vec<Self> {
        let (rules, network) = (problem.rules(), problem.network());
        let reach = |rate, can_regenerate, longest: Option<Length>, mode: Option<ModeIx>| {
            let on = |link: LinkIx| Impairment {
                length: longest.map_or(Length::ZERO, |_| network[link].length()),
                noise: mode.map_or(0.0, |mode| problem.noise(link, mode)),
            };
            let most_noise = mode.and_then(|mode| problem.noise_limit(mode));
            Self { rate, can_regenerate, longest, most_noise, per_link: network.link_indices().map(on).collect() }
        };
        if !rules.model.assigns_slots() {
            return vec![reach(Rate::MAX, false, rules.reach(), None)];
        }
        let can_regenerate = |kind: TypeIx| rules.transponders[kind].regenerator_price.is_some();
        let modes = rules.transponders.modes();
        modes.map(|(index, kind, mode)| reach(mode.rate, can_regenerate(kind), mode.reach(), Some(index))).collect()
    }

    pub fn is_limited(&self) -> bool {
        self.longest.is_some() || self.most_noise.is_some()
    }

    /// A segment one link longer, if that is within reach.
    pub fn extend(&self, so_far: Impairment, link: LinkIx) -> Option<Impairment> {
        let added = self.per_link[link.index()];
        let sum = Impairment { length: so_far.length + added.length, noise: so_far.noise + added.noise };
        (self.longest.is_none_or(|most| sum.length <= most) && self.most_noise.is_none_or(|most| sum.noise <= most))
            .then_some(sum)
    }

    pub fn crosses(&self, link: LinkIx) -> bool {
        self.extend(Impairment::default(), link).is_some()
    }

    pub fn noise(&self, link: LinkIx) -> f64 {
        self.per_link[link.index()].noise
    }
}
