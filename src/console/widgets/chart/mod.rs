//! Step charts: the curves of runs, of a day's load and of a series' spend.

mod draw;
mod labels;

use crate::analysis::series::Series;
use crate::audit::{Audited, Figure};
use crate::domain::text::harmless;
use crate::formats::clip;
use crate::report::charts::{Steps, cost_steps, load_steps};
use crate::report::spend_steps;
use crate::solve::{Partial, Point};
use crate::store::Run;

const LONGEST_NAME: usize = 24;

#[derive(Default)]
struct Curve {
    name: String,
    /// Written at the end of the line, so that colour is not needed to tell lines apart.
    tag: String,
    /// Its final cost. The legend lists the least first.
    result: Option<Figure>,
    steps: Steps,
    /// Loose dots behind the line.
    dots: Vec<(f64, f64)>,
}

/// Curves on one y axis.
#[derive(Default)]
struct Subplot {
    curves: Vec<Curve>,
    /// Levels to draw a dashed line at.
    bounds: Vec<f64>,
}

#[derive(Default)]
pub struct Chart {
    main: Subplot,
    /// A lower plot, of how many of its requests a lone run has placed so far.
    placed: Option<Subplot>,
    /// Marks along the x axis. Without them it is run time, in seconds.
    ticks: Vec<(f64, String)>,
    /// When each phase of a lone run began.
    phases: Vec<(f64, String)>,
}

/// How a run built its first plan, unless it went on to improve that for longer: the rise from nothing would flatten
/// the curve that matters then.
fn construction(trace: &[Point]) -> Vec<(f64, Partial)> {
    let built: Vec<_> = trace.iter().filter_map(|point| Some((point.seconds, point.partial?))).collect();
    let best = cost_steps(trace, |point| point.best);
    let searches =
        best.windows(2).any(|pair| pair[0].1 != pair[1].1) || trace.iter().any(|point| point.current.is_some());
    let lasted = |from: Option<f64>, to: Option<f64>| from.zip(to).map_or(0.0, |(from, to)| to - from);
    let [began, ended] = [built.first(), built.last()].map(|point| point.map(|point| point.0));
    let afterwards = lasted(ended, trace.last().map(|point| point.seconds));
    // A search that has found nothing better still has its time to show.
    let is_overshadowed = afterwards > lasted(began, ended) && (searches || afterwards > 1.0);
    if is_overshadowed { Vec::new() } else { built }
}

impl Chart {
    /// Best cost over time. Of a lone run, also its current cost, or the cost and the requests placed as it is built.
    /// Beside other runs, a plan that is half built would look cheap.
    pub fn of_costs(runs: &[(&Run, &[Point])]) -> Self {
        let lone = if let [(_, trace)] = runs { *trace } else { &[] };
        let built = construction(lone);
        let curve = |&(run, trace): &(&Run, &[Point])| {
            let live =
                run.progress.best.filter(|_| run.status.is_active()).map(|best| (run.progress.seconds, best.as_f64()));
            let so_far = built.iter().map(|(seconds, partial)| (*seconds, partial.cost.as_f64()));
            Curve {
                name: run.label(),
                tag: run.id.to_string(),
                result: Some(run.cost_figure()).filter(|cost| *cost != Figure::Missing),
                steps: so_far.chain(cost_steps(trace, |point| point.best)).chain(live).collect(),
                dots: cost_steps(lone, |point| point.current),
            }
        };
        // Runs on one problem share their best bound.
        let best_bound = |run: &Run| {
            runs.iter()
                .filter(|(other, _)| run.solves_the_same_as(other))
                .filter_map(|(other, _)| other.gap_bound())
                .max()
        };
        let bounds = runs.iter().filter_map(|(run, _)| Some(best_bound(run)?.as_f64())).collect();
        let placed = built.last().map(|(_, last)| {
            let all = last.requests as f64;
            let so_far = built.iter().map(|(seconds, partial)| (*seconds, partial.placed as f64));
            let steps =
                so_far.chain(cost_steps(lone, |point| point.best).into_iter().map(|(seconds, _)| (seconds, all)));
            let curve = Curve { name: "requests placed".into(), steps: steps.collect(), ..Curve::default() };
            Subplot { curves: vec![curve], bounds: vec![all] }
        });
        let mut phases: Vec<_> =
            lone.iter().filter(|it| !it.phase.is_empty()).map(|it| (it.seconds, &it.phase)).collect();
        phases.dedup_by_key(|(_, phase)| *phase);
        let phases = phases.into_iter().map(|(seconds, phase)| (seconds, phase.clone())).collect();
        Self { main: Subplot { curves: runs.iter().map(curve).collect(), bounds }, placed, ticks: Vec::new(), phases }
    }

    /// Lit lightpaths, and the wavelengths that the traffic alone would fill, through a scheduled plan's day.
    pub fn of_load(plan: &Audited) -> Self {
        let (lightpaths, traffic, ticks) = load_steps(plan, 6);
        let curve =
            |name: &str, tag: &str, steps| Curve { name: name.into(), tag: tag.into(), steps, ..Curve::default() };
        let curves = vec![curve("L: lightpaths", "L", lightpaths), curve("T: traffic, in wavelengths", "T", traffic)];
        Self { main: Subplot { curves, bounds: Vec::new() }, ticks, ..Self::default() }
    }

    /// The total that a chain of plans has spent, period by period.
    pub fn of_spend(chain: &Series) -> Self {
        let (lines, ticks) = spend_steps(chain);
        let line = |(name, tag, steps): (&str, &str, _)| Curve {
            name: format!("{tag}: {name}"),
            tag: tag.into(),
            steps,
            ..Curve::default()
        };
        let ticks = ticks.into_iter().map(|(x, name)| (x, clip(&harmless(&name), LONGEST_NAME).into())).collect();
        Self {
            main: Subplot { curves: lines.into_iter().map(line).collect(), bounds: Vec::new() },
            ticks,
            ..Self::default()
        }
    }
}
