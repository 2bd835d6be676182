//! The preliminary phase of section IV-B: whatever fills a direct pipe gets one.
//!
//! The paper's demand is all the traffic of one route, so the rows that it comes in must not matter.

use std::collections::{BTreeMap, HashMap, VecDeque};

use super::spans::Span;
use super::stage::{Ride, Rider, Stage};
use crate::solve::{Param, Params};

pub const FULL_FIRST: Param =
    Param::flag("full_first", false, "Whether whatever fills a direct pipe gets one before the rest is groomed.");

/// A stage after the preliminary phase.
pub struct Reduced<'a> {
    /// The rides in full pipes, of the whole stage's riders.
    pub direct: Vec<Ride>,
    /// What is left to groom.
    pub rest: Stage<'a>,
    /// Per rider of `rest`, the riders of the whole stage that it stands for, and their units.
    members: Vec<VecDeque<(usize, u32)>>,
}

impl<'a> Reduced<'a> {
    /// Without `full_first`, all is left.
    pub fn new(whole: &Stage<'a>, params: &Params) -> Self {
        let mut rest = whole.clone();
        if !params.flag(&FULL_FIRST) {
            let members = (0..).zip(&rest.riders).map(|(index, rider)| [(index, rider.count)].into()).collect();
            return Self { direct: Vec::new(), rest, members };
        }
        let direct = take_full_pipes(&mut rest);
        let members = merge_like_riders(&mut rest.riders);
        Self { direct, rest, members }
    }

    /// Turns rides of `rest` into rides of the whole stage.
    pub fn spread(&self, rides: Vec<Ride>) -> Vec<Ride> {
        let (mut members, mut spread) = (self.members.clone(), Vec::new());
        for Ride { rider, mut count, chain } in rides {
            while let Some((member, units)) = members[rider].front_mut().filter(|_| count > 0) {
                let taken = count.min(*units);
                spread.extend((taken > 0).then(|| Ride { rider: *member, count: taken, chain: chain.clone() }));
                (count, *units) = (count - taken, *units - taken);
                if *units == 0 {
                    members[rider].pop_front();
                }
            }
        }
        spread
    }
}

fn take_full_pipes(stage: &mut Stage) -> Vec<Ride> {
    let mut on_span = BTreeMap::<Span, Vec<usize>>::new();
    for (index, rider) in stage.riders.iter().enumerate() {
        if let Some(span) = stage.spans.between(rider.route, 0, rider.route.links()) {
            on_span.entry(span).or_default().push(index);
        }
    }
    let mut rides = Vec::new();
    for (span, mut riders) in on_span {
        let pipes = riders.iter().map(|&rider| u64::from(stage.riders[rider].count)).sum::<u64>() / stage.size();
        stage.spans.arcs_of(span).iter().for_each(|&arc| stage.limits[arc] -= pipes);
        // Those with the fewest hops to spare have the most need of a direct pipe.
        riders.sort_by_key(|&rider| stage.riders[rider].hops);
        let mut room = pipes * stage.size();
        for rider in riders {
            let count = room.min(stage.riders[rider].count.into()) as u32;
            stage.riders[rider].count -= count;
            room -= u64::from(count);
            rides.extend((count > 0).then(|| Ride { rider, count, chain: vec![span] }));
        }
    }
    rides.sort_by_key(|ride| ride.rider);
    rides
}

/// Makes one rider of those with the same route and hop limit, and returns the members of each.
fn merge_like_riders(riders: &mut Vec<Rider>) -> Vec<VecDeque<(usize, u32)>> {
    let (mut places, mut members) = (HashMap::new(), Vec::new());
    for (index, rider) in std::mem::take(riders).into_iter().enumerate() {
        let place = *places.entry((rider.route, rider.hops)).or_insert_with(|| {
            riders.push(Rider { count: 0, ..rider });
            members.push(VecDeque::new());
            members.len() - 1
        });
        riders[place].count += rider.count;
        members[place].push_back((index, rider.count));
    }
    members
}
