//! The filter of section IV-C, which drops pipes by their grade: links times potential traffic.

use std::cmp::Reverse;

use crate::solve::layers::stage::{Ride, Stage};

/// Per span, whether it stays a candidate, and whether any that a rider could use was dropped.
///
/// Pipes of one link always stay, and so do one chain within each hop limit and the pipes of the `start`.
pub fn kept(stage: &Stage, min_grade: u64, share: f64, start: &[Ride]) -> (Vec<bool>, bool) {
    let traffic = stage.potential();
    let grade = |span: usize| stage.spans.links(span) as u64 * traffic[span];
    let mut usable: Vec<usize> = (0..traffic.len()).filter(|&span| traffic[span] > 0).collect();
    usable.sort_by_key(|&span| Reverse(grade(span)));
    let best = (usable.len() as f64 * share).ceil() as usize;
    let mut kept = vec![false; traffic.len()];
    for (rank, &span) in usable.iter().enumerate() {
        kept[span] = stage.spans.links(span) == 1 || rank < best && grade(span) >= min_grade;
    }
    for rider in stage.riders.iter().filter(|rider| rider.count > 0) {
        stage.link_by_link_chain(rider).into_iter().for_each(|span| kept[span] = true);
    }
    start.iter().flat_map(|ride| &ride.chain).for_each(|&span| kept[span] = true);
    let dropped = usable.iter().any(|&span| !kept[span]);
    (kept, dropped)
}
