//! One stage as an integer program: each rider is a flow along its own route, over the pipes that it may use.

use std::collections::{BTreeMap, HashMap};

use good_lp::{Constraint, Expression, Variable, VariableDefinition, variable};

use crate::solve::layers::bound::Scale;
use crate::solve::layers::spans::Span;
use crate::solve::layers::stack::pipes_of;
use crate::solve::layers::stage::{Ride, Rider, Stage};
use crate::solve::lp::{Mip, Values};

/// With more flow variables the solver needs gigabytes, and finds nothing.
const MOST_STEPS: usize = 400_000;

/// The most chains per rider: s_max of section IV-A, which section VI-B lets depend on the rider's weight.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct SplitLimit {
    pub most: Option<u32>,
    /// The units that earn a rider one chain.
    pub weight: Option<u32>,
}

impl SplitLimit {
    pub const NONE: Self = Self { most: None, weight: None };

    fn of(self, units: u32) -> Option<u32> {
        self.weight.map(|weight| units.div_ceil(weight)).into_iter().chain(self.most).min()
    }
}

pub struct Form {
    /// Per span, whether it is a candidate.
    pub kept: Vec<bool>,
    pub splits: SplitLimit,
    /// Whether counts are whole. If not, it is the linear relaxation.
    pub integer: bool,
    /// Whether it has our cuts: whole pipes per link, and the rounding of each rider's use of a span.
    pub cuts: bool,
    /// The most flow variables.
    pub most_steps: usize,
}

impl Form {
    pub fn exact(stage: &Stage) -> Self {
        let kept = vec![true; stage.spans.count()];
        Self { kept, splits: SplitLimit::NONE, integer: true, cuts: false, most_steps: MOST_STEPS }
    }

    fn count(&self, most: impl Into<f64>) -> VariableDefinition {
        if self.integer { variable().integer() } else { variable() }.min(0).max(most)
    }
}

/// A mixed-integer rounding cut: of `units` riders, those beyond the full pipes ride only if there is one more.
pub fn rounding(riding: Expression, units: u32, pipes: Variable, size: u32) -> Option<Constraint> {
    let (full, rest) = (units / size, units % size);
    (rest > 0).then(|| (riding - pipes * rest).leq(full * (size - rest)))
}

/// A node of the route, and the hops taken to reach it if they are limited.
type Stop = (usize, usize);
const SOURCE: Stop = (0, 0);

struct Step {
    from: Stop,
    to: Stop,
    span: Span,
    units: Variable,
    /// Whether a part that keeps to one chain takes this step.
    chosen: Option<Variable>,
}

/// A rider, or one of the parts that it is split into. Its steps are sorted by where they begin.
struct Part {
    rider: usize,
    steps: Vec<Step>,
}

impl Part {
    fn leaving(&self, stop: Stop) -> impl Iterator<Item = (usize, &Step)> {
        let first = self.steps.partition_point(|step| step.from < stop);
        self.steps.iter().enumerate().skip(first).take_while(move |(_, step)| step.from == stop)
    }
}

pub struct Program {
    parts: Vec<Part>,
    pipes: BTreeMap<Span, Variable>,
    /// The price of leaving a unit out, which is more than any solution costs.
    penalty: f64,
}

impl Program {
    /// A rider may keep the chains that it has in `start`, whatever the limit. `None` if the program would be too large.
    pub fn new(stage: &Stage, form: &Form, start: &[Ride]) -> Option<(Self, Mip)> {
        let scale = Scale::of(stage.layer);
        let penalty = scale.number(stage.layer.price(1)) * stage.crossing().iter().sum::<u64>() as f64 + 1.0;
        let (mut program, mut mip) = (Self { parts: Vec::new(), pipes: BTreeMap::new(), penalty }, Mip::default());
        // Per rider, the units on each of its chains.
        let mut carried = vec![BTreeMap::<&[Span], u32>::new(); stage.riders.len()];
        start.iter().for_each(|ride| *carried[ride.rider].entry(&ride.chain).or_default() += ride.count);
        let left_of = |index: usize| stage.riders[index].count - carried[index].values().sum::<u32>();
        let may_not_fit = (0..stage.riders.len()).any(|index| left_of(index) > 0);

        let (mut values, mut steps) = (HashMap::<Variable, f64>::new(), 0);
        for (index, rider) in stage.riders.iter().enumerate().filter(|(_, rider)| rider.count > 0) {
            let splits = form.splits.of(rider.count).map(|splits| splits.max(carried[index].len() as u32));
            let splits = splits.filter(|&splits| splits < rider.count);
            let mut sent = Expression::default();
            for copy in 0..splits.unwrap_or(1) {
                let part = Part { rider: index, steps: flow(stage, rider, form, splits.is_some(), &mut mip)? };
                steps = Some(steps + part.steps.len()).filter(|&steps| steps <= form.most_steps)?;
                part.leaving(SOURCE).for_each(|(_, step)| sent += step.units);
                let chains = carried[index].iter().zip(0..).filter(|&(_, place)| splits.is_none() || place == copy);
                for ((&chain, &count), _) in chains {
                    let mut at = SOURCE;
                    for &span in chain {
                        let (_, step) = part.leaving(at).find(|(_, step)| step.span == span)?;
                        *values.entry(step.units).or_default() += f64::from(count);
                        values.extend(step.chosen.map(|chosen| (chosen, 1.0)));
                        at = step.to;
                    }
                }
                program.parts.push(part);
            }
            if may_not_fit {
                let left_out = mip.variables.add(form.count(rider.count));
                mip.objective += left_out * penalty;
                values.insert(left_out, left_of(index).into());
                sent += left_out;
            }
            mip.constraints.push(sent.eq(rider.count));
        }
        program.add_pipes(stage, form, &mut mip);
        if form.cuts {
            program.add_cuts(stage, &mut mip);
        }
        let pipes = pipes_of(start, stage.layer.size);
        values.extend(pipes.into_iter().map(|(span, count)| (program.pipes[&span], f64::from(count))));
        mip.start = form.integer.then(|| values.into_iter().collect());
        Some((program, mip))
    }

    /// The objective, and the capacities of pipes and links: constraints (2) and (3).
    fn add_pipes(&mut self, stage: &Stage, form: &Form, mip: &mut Mip) {
        let (scale, traffic) = (Scale::of(stage.layer), stage.potential());
        let mut loads = BTreeMap::<Span, Expression>::new();
        for step in self.parts.iter().flat_map(|part| &part.steps) {
            *loads.entry(step.span).or_default() += step.units;
        }
        let mut on_arcs = BTreeMap::<usize, (Expression, u64)>::new();
        for (span, load) in loads {
            let most = traffic[span].div_ceil(stage.size());
            let pipes = mip.variables.add(form.count(most as f64));
            mip.objective += pipes * scale.number(stage.price(span));
            mip.constraints.push(load.leq(pipes * stage.layer.size));
            for &arc in stage.spans.arcs_of(span) {
                let (on_arc, at_most) = on_arcs.entry(arc).or_default();
                *on_arc += pipes;
                *at_most += most;
            }
            self.pipes.insert(span, pipes);
        }
        for (arc, (pipes, _)) in on_arcs.into_iter().filter(|(arc, (_, at_most))| *at_most > stage.limits[*arc]) {
            mip.constraints.push(pipes.leq(stage.limits[arc] as f64));
        }
    }

    /// Adds valid inequalities, which hold for solutions that leave nothing out.
    fn add_cuts(&self, stage: &Stage, mip: &mut Mip) {
        let mut on_arcs = vec![Expression::default(); stage.limits.len()];
        for (&span, &pipes) in &self.pipes {
            stage.spans.arcs_of(span).iter().for_each(|&arc| on_arcs[arc] += pipes);
        }
        for (pipes, load) in on_arcs.into_iter().zip(stage.crossing()).filter(|&(_, load)| load > 0) {
            mip.constraints.push(pipes.geq(load.div_ceil(stage.size()) as f64));
        }
        for part in &self.parts {
            let mut riding = BTreeMap::<Span, Expression>::new();
            part.steps.iter().for_each(|step| *riding.entry(step.span).or_default() += step.units);
            let units = stage.riders[part.rider].count;
            let cut = |(span, riding)| rounding(riding, units, self.pipes[&span], stage.layer.size);
            mip.constraints.extend(riding.into_iter().filter_map(cut));
        }
    }

    pub fn candidates(&self) -> usize {
        self.pipes.len()
    }

    /// Whether a value of the objective speaks of pipes alone, and not of units left out.
    pub fn prices(&self, objective: f64) -> bool {
        (0.0..self.penalty - 0.5).contains(&objective)
    }

    /// Takes the flows apart into chains.
    pub fn rides(&self, values: &Values) -> Vec<Ride> {
        let mut rides = Vec::new();
        for part in &self.parts {
            let mut units: Vec<u64> = part.steps.iter().map(|step| values.whole(step.units)).collect();
            loop {
                let onward = |stop| part.leaving(stop).find(|&(place, _)| units[place] > 0);
                let steps: Vec<_> = std::iter::successors(onward(SOURCE), |(_, step)| onward(step.to)).collect();
                let Some(count) = steps.iter().map(|&(place, _)| units[place]).min() else { break };
                steps.iter().for_each(|&(place, _)| units[place] -= count);
                let chain = steps.iter().map(|(_, step)| step.span).collect();
                rides.push(Ride { rider: part.rider, count: count as u32, chain });
            }
        }
        rides
    }
}

/// The variables of one flow, and its conservation, which stands for constraint (1). `None` if they are too many.
fn flow(stage: &Stage, rider: &Rider, form: &Form, one_chain: bool, mip: &mut Mip) -> Option<Vec<Step>> {
    let (links, mut steps) = (rider.route.links(), Vec::new());
    let hops_from: Vec<usize> = (0..=links).map(|node| stage.spans.fewest_hops(rider.route, node, links)).collect();
    let mut arriving = BTreeMap::from([(SOURCE, Expression::default())]);
    while let Some((from, mut balance)) = arriving.pop_first().filter(|((node, _), _)| *node < links) {
        let (hops, mut choices) = (from.1 + usize::from(rider.is_limited()), Expression::default());
        for (node, span) in stage.spans.leaving(rider.route, from.0) {
            if form.kept[span] && hops + hops_from[node] <= rider.hops {
                let units = mip.variables.add(form.count(rider.count));
                let chosen = one_chain.then(|| mip.variables.add(variable().binary()));
                if let Some(chosen) = chosen {
                    mip.constraints.push((units - chosen * rider.count).leq(0));
                    choices += chosen;
                }
                balance -= units;
                *arriving.entry((node, hops)).or_default() += units;
                steps.push(Step { from, to: (node, hops), span, units, chosen });
            }
        }
        mip.constraints.extend((from != SOURCE).then(|| balance.eq(0)));
        mip.constraints.extend(one_chain.then(|| choices.leq(1)));
        if steps.len() > form.most_steps {
            return None;
        }
    }
    Some(steps)
}
