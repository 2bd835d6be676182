//! The series of the charts that both the console and the HTML report draw.

use std::ops::Range;

use crate::analysis::{Block, LoadAt, load_over_time};
use crate::audit::{Audited, Figure};
use crate::domain::{Cost, Frequency};
use crate::solve::Point;

/// Where a logarithmic time axis starts, in seconds.
pub const EARLIEST: f64 = 0.001;

/// A value that holds from each point to the next.
pub type Steps = Vec<(f64, f64)>;

/// One of a trace's costs, against seconds.
pub fn cost_steps(trace: &[Point], cost: fn(&Point) -> Option<Cost>) -> Steps {
    trace.iter().filter_map(|point| Some((point.seconds, cost(point)?.as_f64()))).collect()
}

/// The lightpaths lit over time, the wavelengths that the traffic alone would fill, and ticks that cut the time into
/// so many parts.
pub fn load_steps(plan: &Audited, parts: u8) -> (Steps, Steps, Vec<(f64, String)>) {
    let (loads, problem) = (load_over_time(plan), plan.problem());
    let steps = |level: &dyn Fn(&LoadAt) -> f64| loads.iter().map(|load| (load.instant as f64, level(load))).collect();
    let [first, last] = [loads.first(), loads.last()].map(|load| load.map_or(0.0, |load| load.instant as f64));
    let tick = |part: u8| {
        let instant = (first + (last - first) * f64::from(part) / f64::from(parts)).round();
        (instant, problem.demand_set().spell_time(instant as i64))
    };
    let traffic = steps(&|load| load.traffic.as_gbps() / problem.rules().line_rate().as_gbps());
    (steps(&|load| load.lightpaths as f64), traffic, (0..=parts).map(tick).collect())
}

/// A run of slots, with the frequencies at its edges.
pub fn spell_slots(slots: &Range<u32>) -> String {
    let [low, high] = [slots.start, slots.end].map(Frequency::of_slot);
    format!("slots {}-{}, {low} to {high} THz", slots.start, slots.end - 1)
}

/// What a block of a spectrum chart is.
pub fn spell_block(plan: &Audited, Block { slots, pipe }: &Block) -> String {
    let Some((pipe, traced)) = pipe.map(|place| (&plan.plan().pipes[place], plan.traced(place))) else {
        return format!("Reserved: {}", spell_slots(slots));
    };
    let [from, to] = [traced.first(), traced.last()].map(|end| &plan.problem().network()[end].name);
    let mode = pipe.mode.map_or("", |mode| &plan.problem().rules().transponders[mode].name);
    let (id, centre, fill) = (pipe.id, Frequency::centre_of(slots), Figure::Share(traced.fill()));
    format!(
        "Lightpath {id}, {from} to {to}, {mode} at {centre} THz, slots {}-{}, {fill} full",
        slots.start,
        slots.end - 1
    )
}

/// The slots of a range that begin at round frequencies, at least so many slots apart.
pub fn spectrum_ticks(slots: Range<u32>, apart: u32) -> impl Iterator<Item = u32> {
    // 8 slots are 0.1 THz, and slot 14 begins at 191.5 THz.
    let step = [8, 16, 40]
        .into_iter()
        .find(|&step| step >= apart)
        .unwrap_or((apart / 80).saturating_add(1).saturating_mul(80));
    let first = (u64::from(step) + 14 - u64::from(slots.start % step)) % u64::from(step);
    (slots.start.saturating_add(first as u32)..slots.end).step_by(step as usize)
}
