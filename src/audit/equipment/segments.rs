//! Cuts lightpaths into segments, and checks their reach, their signal and their slots.

use std::ops::Range;

use super::mode_of;
use crate::audit::pipes::{Fibre, TracedPipe, Tracing};
use crate::audit::{Broken, Subject, Violations};
use crate::domain::{Length, Mode, Pipe, PipeId, Plan, Problem};

/// The part of a lightpath from one transponder or regenerator to the next.
#[derive(Debug, Clone, PartialEq)]
pub struct Segment {
    /// Which of the pipe's links it takes, by their places in its route.
    pub links: Range<usize>,
    pub slots: Range<u32>,
    pub km: Length,
    /// Present if its mode gives an OSNR.
    pub quality: Option<Quality>,
}

/// A segment's signal, in 0.1 nm.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Quality {
    /// The sum of the noise of its links.
    pub noise: f64,
    pub gsnr_db: f64,
    /// How far it is above the mode's OSNR.
    pub margin_db: f64,
}

/// Allows for a solver that has summed the noise in another order.
const TOLERANCE_DB: f64 = 0.001;

/// Gives each traced pipe its segments, and checks them.
pub fn check(problem: &Problem, plan: &Plan, tracing: &mut Tracing, found: &mut Violations) {
    for (pipe, traced) in plan.pipes.iter().zip(&mut tracing.pipes).filter(|(_, traced)| !traced.nodes.is_empty()) {
        found.about(Subject::Pipe(pipe.id));
        match segments(problem, pipe, traced) {
            Ok(segments) => traced.segments = segments,
            Err((rule, detail)) => found.add(rule, format!("pipe {} {detail}", pipe.id)),
        }
        if let Some((_, mode)) = mode_of(problem.rules(), pipe) {
            traced.segments.iter().for_each(|segment| check_segment(problem, pipe, mode, segment, found));
        }
    }
    check_clashes(problem, plan, tracing, found);
}

/// Cuts a pipe at its regenerators.
fn segments(problem: &Problem, pipe: &Pipe, traced: &TracedPipe) -> Result<Vec<Segment>, (Broken, String)> {
    let (network, list) = (problem.network(), &problem.rules().transponders);
    let Some((kind, mode)) = mode_of(problem.rules(), pipe) else { return Err((Broken::Form, "has no mode".into())) };
    if !pipe.regenerators.is_empty() && list[kind].regenerator_price.is_none() {
        return Err((Broken::Regenerator, format!("is regenerated, and type {} has no regenerator", list[kind].name)));
    }
    let mut cuts = vec![0];
    for &site in &pipe.regenerators {
        let Some(cut) = (cuts[cuts.len() - 1] + 1..pipe.links.len()).find(|&place| traced.nodes[place] == site) else {
            let detail = format!("has a regenerator at {}, off its route or out of order", network[site].name);
            return Err((Broken::Regenerator, detail));
        };
        cuts.push(cut);
    }
    if pipe.slots.len() != cuts.len() {
        return Err((Broken::Slots, format!("gives {} first slots for {} segments", pipe.slots.len(), cuts.len())));
    }
    cuts.push(pipe.links.len());
    let segment = |(cut, &first): (&[usize], &u32)| {
        let end =
            first.checked_add(mode.slots).ok_or((Broken::Slots, format!("starts at slot {first}, off any band")))?;
        let links = pipe.links[cut[0]..cut[1]].iter();
        let quality = pipe.mode.and_then(|mode| problem.signal(mode)).map(|signal| {
            let noise = links.clone().map(|&link| signal.noise(link)).sum();
            Quality { noise, gsnr_db: signal.gsnr_db(noise), margin_db: signal.margin_db(noise) }
        });
        let km = links.map(|&link| network[link].length()).sum();
        Ok(Segment { links: cut[0]..cut[1], slots: first..end, km, quality })
    };
    cuts.windows(2).zip(&pipe.slots).map(segment).collect()
}

/// Checks a segment's reach and signal, and that each of its links has its slots to give.
fn check_segment(problem: &Problem, pipe: &Pipe, mode: &Mode, segment: &Segment, found: &mut Violations) {
    let (id, Range { start, end }) = (pipe.id, segment.slots.clone());
    if mode.reach_km != Length::ZERO && segment.km > mode.reach_km {
        let (km, name, reach) = (segment.km, &mode.name, mode.reach_km);
        found.add(Broken::Reach, format!("pipe {id} has a segment of {km} km, and mode {name} reaches {reach} km"));
    }
    let margin = problem.rules().line.margin_db;
    if let Some((quality, osnr)) = segment.quality.zip(mode.osnr_db)
        && quality.margin_db < margin.as_f64() - TOLERANCE_DB
    {
        let (gsnr, name) = (quality.gsnr_db, &mode.name);
        let detail =
            format!("pipe {id} has a segment of {gsnr:.2} dB, and mode {name} needs {osnr} and a margin of {margin}");
        found.add(Broken::Signal, detail);
    }
    for &link in &pipe.links[segment.links.clone()] {
        let takes = || format!("pipe {id} takes slots {start}-{} on link {}", end - 1, problem.network()[link].id);
        if let Some(band) = problem.slots(link).filter(|&band| end > band) {
            found.add(Broken::Slots, format!("{}, which has {band}", takes()));
        }
        if problem.network()[link].reserved.overlaps_slots(start..end) {
            found.add(Broken::Slots, format!("{}, where some are reserved", takes()));
        }
    }
}

/// The slots that each segment takes on each of its fibres, with its pipe's place in the plan.
pub fn occupancy(tracing: &Tracing) -> impl Iterator<Item = (Fibre, &Range<u32>, usize)> {
    tracing.pipes.iter().enumerate().flat_map(|(place, traced)| {
        let fibres = |segment: &Segment| &traced.fibres[segment.links.clone()];
        traced.segments.iter().flat_map(move |it| fibres(it).iter().map(move |&fibre| (fibre, &it.slots, place)))
    })
}

/// Of two pipes that clash, the one that starts higher is at fault.
fn check_clashes(problem: &Problem, plan: &Plan, tracing: &Tracing, found: &mut Violations) {
    let mut taken: Vec<_> = occupancy(tracing).collect();
    taken.sort_unstable_by_key(|&(fibre, slots, place)| (fibre, slots.start, place));
    for on_fibre in taken.chunk_by(|a, b| a.0 == b.0) {
        let mut highest: Option<(u32, PipeId)> = None;
        for &((link, _), slots, place) in on_fibre {
            let id = plan.pipes[place].id;
            if let Some((_, other)) = highest.filter(|&(end, _)| end > slots.start) {
                let (slot, link) = (slots.start, &problem.network()[link].id);
                let detail = format!("pipes {other} and {id} share slot {slot} on link {link}");
                found.about(Subject::Pipe(id)).add(Broken::Clash, detail);
            }
            highest = highest.max(Some((slots.end, id)));
        }
    }
}
