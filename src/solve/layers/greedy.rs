//! The greedy family of section V: take the best graded pipe that leaves the rest feasible, and grade again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::full_first::{FULL_FIRST, Reduced};
use super::routes::Routes;
use super::spans::Span;
use super::stack::Stack;
use super::stage::{Ride, Stage};
use crate::domain::{Cost, Model, Problem};
use crate::solve::{Algorithm, Monitor, OwnFigure, Param, Params, Partial, Solved, Status, choice};

choice!(Grade { LengthTraffic = "length-traffic", MinFill = "min-fill", OneLink = "one-link" });

const GRADE: Param = Param::choice::<Grade>(
    "grade",
    "Which pipes come first: by links times traffic, the same among those filled well enough, or those of one link.",
);
const FILL: Param = Param::real("fill", 0.5, (0.0, 1.0), "The share of a pipe that min-fill wants to see filled.")
    .no_effect(|_, params| (params.choice::<Grade>(&GRADE) != Grade::MinFill).then_some("grade is not min-fill"));

pub const ALGORITHM: Algorithm = Algorithm {
    name: "greedy",
    models: &[Model::Layers],
    summary: "Huiban, Pérennes and Syska: long, full pipes first, layer by layer.",
    params: &[GRADE, FILL, FULL_FIRST],
    extras: &[],
    uses: &[],
    accepts: |_, _| Ok(()),
    solve,
};

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    monitor.begin_construction(problem.requests());
    let routes = Routes::new(problem, usize::MAX, monitor)?;
    let (stack, figures) = construct(&routes, params, monitor);
    monitor.describe(figures);
    Ok(stack.plan())
}

/// Grooms all layers, and reports the cost as it grows. A request is placed once layer 1 covers its whole route.
pub fn construct<'a>(routes: &'a Routes<'a>, params: &Params, monitor: &Monitor) -> (Stack<'a>, Vec<OwnFigure>) {
    let least_fill = match params.choice(&GRADE) {
        Grade::LengthTraffic => 0.0,
        Grade::MinFill => params.real(&FILL),
        Grade::OneLink => f64::INFINITY,
    };
    let (requests, layers) = (routes.problem.requests(), routes.problem.rules().layers.len() as f64);
    let (mut stack, mut figures) = (Stack::new(routes), Vec::new());
    let mut built = Partial { cost: Cost::ZERO, placed: 0, requests };
    while let Some(stage) = stack.next_stage() {
        let reduced = Reduced::new(&stage, params);
        let direct: u64 = reduced.direct.iter().map(|ride| u64::from(ride.count)).sum();
        let (cost, phase) = (built.cost + stage.cost(&reduced.direct), format!("grading {}", stage.layer.name));
        let status =
            |partial, done: f64| Status::building(&phase, partial).past_paths((stage.level as f64 + done) / layers);
        let (rides, so_far) = groom_and_watch(&reduced.rest, least_fill, monitor, |so_far| {
            let placed = if stage.level == 0 { direct + so_far.placed } else { built.placed };
            let partial = Partial { cost: cost + so_far.cost, placed, requests };
            monitor.advance(so_far.covered, so_far.to_cover, || status(partial, so_far.done()));
        });
        stack.push(&stage, [reduced.direct.clone(), reduced.spread(rides)].concat());
        built = Partial { cost: stack.cost(), placed: requests - stack.unserved_requests(), requests };
        monitor.mark(status(built, 1.0));
        let full =
            params.flag(&FULL_FIRST).then(|| stage.figure("full_pipes", "full pipes first", direct / stage.size()));
        figures.extend(full);
        figures.push(stage.figure("picks", "picks by grade", so_far.steps));
        figures.push(stage.figure("discarded", "discarded", so_far.discarded));
    }
    (stack, figures)
}

/// How far the grooming of one layer has come.
#[derive(Clone, Copy, Default)]
struct Coverage {
    /// The spans that were given pipes, and those that were discarded.
    steps: u64,
    discarded: u64,
    cost: Cost,
    /// The units that have pipes all along their routes.
    placed: u64,
    /// Units times links.
    covered: u64,
    to_cover: u64,
}

impl Coverage {
    fn done(self) -> f64 {
        self.covered as f64 / self.to_cover.max(1) as f64
    }
}

/// Grooms one layer by the default grade, as a start for another algorithm.
pub fn groom(stage: &Stage, monitor: &Monitor) -> Vec<Ride> {
    let status = |so_far: Coverage| Status::new("grading", so_far.steps).past_paths(so_far.done());
    let watch = |so_far| monitor.report(|| status(so_far).detail("layer", &stage.layer.name));
    groom_and_watch(stage, 0.0, monitor, watch).0
}

/// Grooms one layer. Long pipes that would be filled below `least_fill` are taken only where a hop limit forces it.
fn groom_and_watch(
    stage: &Stage,
    least_fill: f64,
    monitor: &Monitor,
    watch: impl Fn(Coverage),
) -> (Vec<Ride>, Coverage) {
    let mut cover = Cover::new(stage);
    let grade = |span: Span, traffic: u64| {
        let (links, riders) = (stage.spans.links(span) as u64, traffic.min(stage.size()));
        let is_good = riders as f64 >= least_fill * stage.size() as f64;
        (if is_good { 2 } else { u8::from(links == 1) }, links * riders, Reverse(span))
    };
    let wanted = cover.traffic.iter().enumerate().filter(|&(_, &traffic)| traffic > 0);
    // Grades only fall, so one that is still true when it reaches the top is the best.
    let mut heap: BinaryHeap<_> = wanted.map(|(span, &traffic)| grade(span, traffic)).collect();
    watch(cover.progress);
    while let Some(known @ (.., Reverse(span))) = heap.pop().filter(|_| !monitor.expired()) {
        let traffic = cover.traffic[span];
        // Full pipes leave the grade as it is, and so are taken together.
        let riders = if traffic < stage.size() { traffic } else { traffic - traffic % stage.size() };
        if traffic > 0 && known == grade(span, traffic) {
            if !cover.stays_feasible(span, riders) {
                cover.progress.discarded += 1;
                continue;
            }
            cover.take(span, riders);
            watch(cover.progress);
        }
        heap.extend((cover.traffic[span] > 0).then(|| grade(span, cover.traffic[span])));
    }
    let progress = cover.progress;
    (cover.into_rides(), progress)
}

/// Units of one rider that have been given the same pipes so far.
#[derive(Clone)]
struct Group {
    count: u64,
    /// The stretches that still need pipes, by the numbers of their ends.
    gaps: Vec<(usize, usize)>,
    pipes: Vec<(usize, Span)>,
}

/// The riders' routes, as far as pipes cover them.
struct Cover<'a> {
    stage: &'a Stage<'a>,
    groups: Vec<Vec<Group>>,
    /// Per span, the riders whose routes contain it, and where.
    passing: Vec<Vec<(u32, u32)>>,
    /// Per span, the units that could ride it now.
    traffic: Vec<u64>,
    /// Per arc: the units without a pipe there, and the pipes that can still be added.
    waiting: Vec<u64>,
    free: Vec<u64>,
    progress: Coverage,
}

impl<'a> Cover<'a> {
    fn new(stage: &'a Stage<'a>) -> Self {
        let (spans, waiting) = (stage.spans.count(), stage.crossing());
        let mut cover = Self {
            stage,
            groups: Vec::new(),
            passing: vec![Vec::new(); spans],
            traffic: vec![0; spans],
            progress: Coverage { to_cover: waiting.iter().sum(), ..Coverage::default() },
            waiting,
            free: stage.limits.clone(),
        };
        for (index, rider) in stage.riders.iter().enumerate() {
            let group = Group { count: rider.count.into(), gaps: vec![(0, rider.route.links())], pipes: Vec::new() };
            cover.tally(index, &group, |traffic| *traffic += group.count);
            cover.groups.push(vec![group]);
            for (from, _, span) in stage.spans.within(rider.route) {
                cover.passing[span].push((index as u32, from as u32));
            }
        }
        cover
    }

    /// The gap in which a group can ride from one node to another and still keep its hop limit.
    fn gap_for(&self, rider: usize, group: &Group, from: usize, to: usize) -> Option<usize> {
        let (rider, spans) = (&self.stage.riders[rider], self.stage.spans);
        let gap = group.gaps.iter().position(|&(start, end)| start <= from && to <= end)?;
        let hops = || {
            let rest = group.gaps.iter().flat_map(|&(start, end)| [(start, end.min(from)), (start.max(to), end)]);
            group.pipes.len() + 1 + rest.map(|(start, end)| spans.fewest_hops(rider.route, start, end)).sum::<usize>()
        };
        (!rider.is_limited() || hops() <= rider.hops).then_some(gap)
    }

    fn tally(&mut self, rider: usize, group: &Group, change: impl Fn(&mut u64)) {
        for (from, to, span) in self.stage.spans.within(self.stage.riders[rider].route) {
            if self.gap_for(rider, group, from, to).is_some() {
                change(&mut self.traffic[span]);
            }
        }
    }

    /// Whether pipes of one link could still carry all the rest.
    fn stays_feasible(&self, span: Span, riders: u64) -> bool {
        let size = self.stage.size();
        let fits = |&arc: &usize| riders.div_ceil(size) + (self.waiting[arc] - riders).div_ceil(size) <= self.free[arc];
        self.stage.spans.arcs_of(span).iter().all(fits)
    }

    /// Puts so many units on a span, those first that it leaves with the fewest gaps.
    fn take(&mut self, span: Span, mut riders: u64) {
        let arcs = self.stage.spans.arcs_of(span);
        let pipes = riders.div_ceil(self.stage.size());
        for &arc in arcs {
            self.free[arc] -= pipes;
            self.waiting[arc] -= riders;
        }
        self.progress.steps += 1;
        self.progress.cost = self.progress.cost + self.stage.price(span) * pipes;
        self.progress.covered += riders * arcs.len() as u64;
        let mut queue = Vec::new();
        for (rider, from) in self.passing[span].iter().map(|&(rider, from)| (rider as usize, from as usize)) {
            for (place, group) in self.groups[rider].iter().enumerate().filter(|(_, group)| group.count > 0) {
                if let Some(gap) = self.gap_for(rider, group, from, from + arcs.len()) {
                    let (start, end) = group.gaps[gap];
                    let pieces = [(start, from), (from + arcs.len(), end)].map(|(a, b)| (a < b).then_some((a, b)));
                    let gaps = pieces.iter().flatten().count();
                    queue.push((gaps, Reverse(group.count), rider, place, gap, from, pieces));
                }
            }
        }
        queue.sort_unstable();
        for (_, Reverse(count), rider, place, gap, from, pieces) in queue {
            let count = count.min(riders);
            if count == 0 {
                break;
            }
            riders -= count;
            self.groups[rider][place].count -= count;
            let mut group = Group { count, ..self.groups[rider][place].clone() };
            self.tally(rider, &group, |traffic| *traffic -= count);
            group.gaps.splice(gap..=gap, pieces.into_iter().flatten());
            group.pipes.push((from, span));
            self.progress.placed += if group.gaps.is_empty() { count } else { 0 };
            self.tally(rider, &group, |traffic| *traffic += count);
            match &mut self.groups[rider][place] {
                emptied if emptied.count == 0 => *emptied = group,
                _ => self.groups[rider].push(group),
            }
        }
    }

    /// Gaps remain after a stop. Pipes of one link fill them, for which there is always room.
    fn into_rides(self) -> Vec<Ride> {
        let mut rides = Vec::new();
        for ((index, rider), groups) in self.stage.riders.iter().enumerate().zip(self.groups) {
            for Group { count, gaps, mut pipes } in groups {
                let links = gaps.into_iter().flat_map(|(start, end)| start..end);
                pipes.extend(links.map(|from| (from, self.stage.spans.farthest(rider.route, from, from + 1).1)));
                pipes.sort_unstable();
                if count > 0 && pipes.len() <= rider.hops {
                    let chain = pipes.into_iter().map(|(_, span)| span).collect();
                    rides.push(Ride { rider: index, count: count as u32, chain });
                }
            }
        }
        rides
    }
}
