//! Step charts as SVG.

use maud::{Markup, html};

use super::plain;
use crate::analysis::series;
use crate::audit::{Audited, Figure, Measure};
use crate::domain::Cost;
use crate::domain::text::grouped;
use crate::formats::clip;
use crate::report::charts::{EARLIEST, Steps, cost_steps, load_steps};
use crate::report::export::Plans;
use crate::report::{self, Label, LabelledPlan, cost_and_unserved};
use crate::solve::Point;

const WIDTH: f64 = 960.0;
const HEIGHT: f64 = 300.0;
/// The edges of the plot.
const LEFT: f64 = 72.0;
const RIGHT: f64 = WIDTH - 64.0;
const TOP: f64 = 14.0;
const BOTTOM: f64 = HEIGHT - 30.0;
/// The CSS classes of the lines. They differ in their dashes too, for printing in grey.
const STROKES: [&str; 4] = ["s0", "s1", "s2", "s3"];

struct Curve {
    name: String,
    stroke: &'static str,
    steps: Steps,
}

/// Round levels that span the values.
fn levels(low: f64, high: f64) -> Vec<f64> {
    let rough = if high > low { (high - low) / 4.0 } else { high.max(1.0) / 8.0 };
    let rough = if low.fract() == 0.0 && high.fract() == 0.0 { rough.max(1.0) } else { rough };
    let power = 10f64.powf(rough.log10().floor());
    let step =
        [1.0, 2.0, 5.0].into_iter().map(|times| times * power).find(|&step| step >= rough).unwrap_or(10.0 * power);
    let (first, last) = (((low / step).ceil() - 1.0).max(0.0), (high / step).floor() + 1.0);
    (first as u64..=last as u64).map(|level| (level as f64 * step * 1e6).round() / 1e6).collect()
}

/// A step chart. `ticks` are marks along the x axis, of which the first and the last are its ends.
fn draw(title: &str, all: &[Curve], ticks: &[(f64, String)]) -> Markup {
    let values = || all.iter().flat_map(|curve| &curve.steps).map(|step| step.1);
    let levels = levels(values().fold(f64::MAX, f64::min), values().fold(0.0, f64::max));
    let along = |value: f64, (low, high): (f64, f64), (from, to): (f64, f64)| {
        ((from + (to - from) * (value - low) / (high - low).max(1e-9)) * 10.0).round() / 10.0
    };
    let x = |value| along(value, (ticks[0].0, ticks[ticks.len() - 1].0), (LEFT, RIGHT));
    let y = |value| along(value, (levels[0], levels[levels.len() - 1]), (BOTTOM, TOP));
    let path = |steps: &[(f64, f64)]| {
        let mut path = format!("M{} {}", x(steps[0].0), y(steps[0].1));
        // Steps that share a pixel become one stroke over their range.
        for close in steps.chunk_by(|a, b| x(a.0).round() == x(b.0).round()) {
            let heights = close.iter().map(|step| y(step.1));
            let mut stroke = vec![heights.clone().fold(f64::MAX, f64::min), heights.fold(0.0, f64::max)];
            stroke.push(y(close[close.len() - 1].1));
            stroke.dedup();
            path += &format!("H{}", x(close[0].0));
            path.extend(stroke.iter().map(|height| format!("V{height}")));
        }
        path
    };
    html! {
        figure {
            svg.chart viewBox=(format!("0 0 {WIDTH} {HEIGHT}")) role="img" aria-label=(title) {
                @for &level in &levels {
                    path.grid d=(format!("M{LEFT} {}H{RIGHT}", y(level))) {}
                    text x=(LEFT - 8.0) y=(y(level) + 4.0) text-anchor="end" { (grouped(level)) }
                }
                @for (at, label) in ticks {
                    path.grid d=(format!("M{} {TOP}V{}", x(*at), BOTTOM + 5.0)) {}
                    text x=(x(*at)) y=(BOTTOM + 20.0) text-anchor="middle" { (label) }
                }
                @for curve in all.iter().rev() {
                    @if let Some(&(end, value)) = curve.steps.last() {
                        path class={ "line " (curve.stroke) } d=(path(&curve.steps)) {}
                        circle class={ "end " (curve.stroke) } cx=(x(end)) cy=(y(value)) r="3.5" {}
                    }
                }
            }
            figcaption {
                span { (title) }
                @for curve in all.iter().filter(|curve| !curve.steps.is_empty()) {
                    span { svg.key viewBox="0 0 28 10" { path class={ "line " (curve.stroke) } d="M0 5H28" {} } (curve.name) }
                }
            }
        }
    }
}

/// The best cost of each run on the subject's problem, and the subject's bound.
pub fn costs(plans: &Plans) -> Markup {
    let (subject, problem) = (&plans.subject, plans.plan().problem());
    let steps = |labelled: &LabelledPlan, cost: fn(&Point) -> Option<Cost>| -> Vec<_> {
        let steps = cost_steps(&labelled.solution.trace, cost).into_iter();
        steps.map(|(seconds, cost)| (seconds.clamp(EARLIEST, 1e9).log10(), cost)).collect()
    };
    let is_comparable = |other: &&LabelledPlan| {
        let other = other.solution.plan.problem();
        other.rules().model == problem.rules().model && other.demand_set() == problem.demand_set()
    };
    let cost_of = |plan: &Audited| cost_and_unserved(plan.cost().into(), plan.plan().unserved_requests());
    let curve = |(labelled, stroke): (&LabelledPlan, _)| Curve {
        name: format!("{}: {}", plain(&labelled.label), cost_of(labelled.plan())),
        stroke,
        steps: steps(labelled, |point| point.best),
    };
    let runs = [subject].into_iter().chain(plans.others.iter().filter(is_comparable));
    let mut all: Vec<Curve> = runs.zip(STROKES.into_iter().cycle()).map(curve).collect();
    let times = all.iter().flat_map(|curve| &curve.steps).map(|step| step.0);
    let (Some(first), Some(last)) = (times.clone().reduce(f64::min), times.reduce(f64::max)) else {
        return html! { p.note { "There is no record of a run that reached a complete plan." } };
    };
    let (first, last) = (first.floor(), last.floor() + 1.0);
    if let Some(bound) = plans.plan().applicable(subject.solution.bound) {
        let mut steps = steps(subject, |point| point.bound);
        steps.iter_mut().for_each(|step| step.0 = step.0.clamp(first, last));
        steps.extend([steps.last().map_or(first, |step| step.0), last].map(|at| (at, bound.as_f64())));
        all.push(Curve { name: format!("Lower bound: {}", Figure::Cost(bound)), stroke: "bound", steps });
    }
    let tick = |power: i32| match power {
        ..0 => (power.into(), format!("{} ms", 10u64.pow((power + 3) as u32))),
        _ => (power.into(), format!("{} s", grouped(10u64.pow(power as u32)))),
    };
    let ticks: Vec<_> = (first.max(-3.0) as i32..=last as i32).map(tick).collect();
    let cost = Label::of(&Measure::cost_of(problem.rules().model)).heading;
    draw(&format!("{cost} by run time, which is on a log scale"), &all, &ticks)
}

/// A scheduled plan's load through the day, or whatever time it spans.
pub fn load(plan: &Audited) -> Markup {
    let (lightpaths, traffic, ticks) = load_steps(plan, 4);
    if lightpaths.len() < 2 {
        return html! { p.note { "Nothing is carried." } };
    }
    let all = [
        Curve { name: "Lightpaths lit".into(), stroke: STROKES[0], steps: lightpaths },
        Curve { name: "Traffic, in full wavelengths".into(), stroke: STROKES[1], steps: traffic },
    ];
    draw("Load by time", &all, &ticks)
}

/// The total that a chain of plans has spent, period by period.
pub fn spend(series: &series::Series) -> Markup {
    /// More names would run into each other.
    const MOST_TICKS: usize = 7;
    let (lines, mut ticks) = report::spend_steps(series);
    let apart = ticks.len().div_ceil(MOST_TICKS);
    for (place, (_, name)) in ticks.iter_mut().enumerate() {
        *name = if place % apart == 0 { clip(&plain(name), 20).into() } else { String::new() };
    }
    let line = |((name, _, steps), stroke): ((&str, _, _), _)| Curve { name: name.into(), stroke, steps };
    let all: Vec<_> = lines.into_iter().zip(STROKES).map(line).collect();
    draw(if series.model.assigns_slots() { "Money spent, in all" } else { "Ports bought, in all" }, &all, &ticks)
}
