//! Why a demand has no chain.

use super::chains::Limits;
use super::{Path, Reach, Router};
use crate::domain::{Decibels, Length, LinkIx, ModeIx, Reason};

/// The search for the least shortfall in signal quality ends within this, and gives up above that.
const FINEST_DB: f64 = 0.005;
const MOST_DB: f64 = 100.0;

impl Router<'_> {
    pub(super) fn why_no_chain(&self, limits: Limits) -> Reason {
        let (demand, unlimited) = (limits.demand, Limits { longest: None, ..limits });
        let is_crossed = |link: LinkIx| {
            let length = self.problem.network()[link].length();
            limits.modes().any(|(_, reach)| reach.longest.is_none_or(|longest| length <= longest))
        };
        if !self.are_joined(demand.source, demand.target) {
            Reason::NoPath
        } else if let (None, Some(shortest)) =
            (self.route_within(limits, is_crossed), self.route_within(limits, |_| true))
        {
            Reason::TooLong(shortest.links.into_iter().filter(|&link| !is_crossed(link)).collect())
        } else if limits.longest.is_some() && self.fewest_hops(unlimited).is_some() {
            match self.fewest_hops(Limits { longest: demand.longest(), ..limits }) {
                Some(_) => Reason::Stretch,
                None => Reason::Delay(self.least_length(unlimited)),
            }
        } else if let Some(reason) = self.too_noisy(unlimited) {
            reason
        } else if self.problem.rules().grooming_nodes.is_empty() {
            Reason::Reach
        } else {
            Reason::GroomingNodes
        }
    }

    /// The length of the shortest chain, of which there must be one.
    fn least_length(&self, limits: Limits) -> Length {
        let length = |hops: Vec<Path>| hops.iter().map(|hop| hop.length(self.problem.network())).sum::<Length>();
        let shorter = |than: &Length| {
            let longest = Length::from_millimetres(than.millimetres().checked_sub(1)?);
            self.fewest_hops(Limits { longest: Some(longest), ..limits }).map(length)
        };
        std::iter::successors(self.fewest_hops(limits).map(length), shorter).last().unwrap_or_default()
    }

    /// The weakest segment of the chain that misses its signal quality by least, if that is all that stands in the way.
    fn too_noisy(&self, limits: Limits) -> Option<Reason> {
        limits.modes().find_map(|(_, reach)| reach.most_noise)?;
        let chain = |forgiven_db: f64| {
            let mut reaches = limits.reaches.to_vec();
            for (place, reach) in reaches.iter_mut().enumerate() {
                reach.most_noise =
                    self.problem.signal(ModeIx::new(place)).map(|signal| signal.limit_short_by(forgiven_db));
            }
            self.fewest_hops(Limits { reaches: &reaches, ..limits })
        };
        let (mut hops, mut low, mut high) = (chain(MOST_DB)?, 0.0, MOST_DB);
        while high - low > FINEST_DB {
            let middle = (low + high) / 2.0;
            match chain(middle) {
                Some(found) => (hops, high) = (found, middle),
                None => low = middle,
            }
        }
        let by_margin = |a: &Weakest, b: &Weakest| a.margin_db.total_cmp(&b.margin_db);
        let in_best_mode = |hop| limits.modes().filter_map(|mode| self.weakest_segment(hop, mode)).max_by(by_margin);
        let Weakest { links, mode, margin_db } = hops.iter().filter_map(in_best_mode).min_by(by_margin)?;
        let mode = self.problem.rules().transponders[mode].name.clone();
        let short_db = Decibels::rounded_up(self.problem.rules().line.margin_db.as_f64() - margin_db);
        Some(Reason::TooNoisy { links: links.to_vec(), mode, short_db })
    }

    /// With a regenerator at every node, if the mode can have any. `None` if a segment is too long for the mode.
    fn weakest_segment<'p>(&self, hop: &'p Path, (mode, reach): (ModeIx, &Reach)) -> Option<Weakest<'p>> {
        let segment = |links: &'p [LinkIx]| {
            let length: Length = links.iter().map(|&link| self.problem.network()[link].length()).sum();
            let margin_db = self.problem.margin_db(mode, links.iter().map(|&link| reach.noise(link)).sum());
            let is_short = reach.longest.is_none_or(|longest| length <= longest);
            is_short.then(|| Weakest { links, mode, margin_db: margin_db.unwrap_or(f64::INFINITY) })
        };
        let segments = hop.links.chunks(if reach.can_regenerate { 1 } else { hop.links.len() }).map(segment);
        segments.collect::<Option<Vec<_>>>()?.into_iter().min_by(|a, b| a.margin_db.total_cmp(&b.margin_db))
    }
}

struct Weakest<'a> {
    links: &'a [LinkIx],
    mode: ModeIx,
    margin_db: f64,
}

#[cfg(test)]
mod tests {
    use crate::domain::{Length, Reason};
    use crate::routing::{Metric, Router};
    use crate::testing::problem;

    fn reason(links: &str, max_ms: &str, rules: &str) -> Option<Reason> {
        let problem = problem(links, &format!("source,target,rate,max_ms\nS,T,100,{max_ms}"), rules);
        Router::new(&problem, Metric::Kilometres).chain(&problem.demands()[0]).err()
    }

    #[test]
    fn a_slow_demand_is_told_the_shortest_chain_that_keeps_the_other_rules() {
        let links = "S-T:900 S-A:400 A-T:400 S-B:100 B-C:100 C-T:700";
        assert_eq!(reason(links, "3.9", "reach_km=900"), Some(Reason::Delay(Length::km(800))));
        assert_eq!(reason(links, "3.92", "reach_km=900"), None);
        assert_eq!(reason("S-T:900 S-A:500 A-T:500", "4.5", "reach_km=600"), Some(Reason::Delay(Length::km(1000))));
    }

    #[test]
    fn a_noisy_demand_is_served_once_the_margin_is_lowered_by_what_it_misses() {
        for (regenerator, weakest) in [("", 2), (":16", 1)] {
            let rules = |margin: f64| {
                let list = format!("T:10{regenerator}/fast:200:7::24:63.1/sturdy:100:7::15:63.1/slow:10:4::5:31.6");
                format!("model=equipment max_hops=1 transponders={list} margin_db={margin:.2}")
            };
            let links = "S-A:1500 A-T:900 S-T:4000";
            let Some(Reason::TooNoisy { links: blamed, mode, short_db }) = reason(links, "", &rules(20.0)) else {
                panic!()
            };
            assert_eq!((blamed.len(), &mode[..]), (weakest, "sturdy"));
            assert_eq!(reason(links, "", &rules(20.0 - short_db.as_f64())), None);
            assert!(reason(links, "", &rules(20.02 - short_db.as_f64())).is_some());
        }
    }
}
