//! The integer program of section III-A, solved layer by layer, with the three reductions of section IV.

mod filter;
mod incumbent;
pub mod program;

use super::bound::{self, Scale};
use super::full_first::{FULL_FIRST, Reduced};
use super::greedy;
use super::routes::Routes;
use super::stack::Stack;
use super::stage::{Ride, Stage};
use crate::domain::text::grouped;
use crate::domain::{Cost, Model, Problem};
use crate::solve::lp::{End, Event};
use crate::solve::no_effect::routes_are_fixed;
use crate::solve::{Algorithm, Allowance, Failure, Monitor, OwnFigure, Param, Params, Solved, Status, choice};
use incumbent::{Incumbent, Origin};
use program::{Form, Program, SplitLimit};

choice!(Start { OneLink = "one-link", Greedy = "greedy" });

const START: Param = Param::choice::<Start>(
    "start",
    "The plan that the solver starts from: pipes of one link, or greedy's, which it then never falls behind.",
);
const SPLITS: Param = Param::whole("splits", 0, (0, 100), "The most chains that one demand may take; 0 is no limit.")
    .no_effect(if_no_demand_could_split_more);
const SPLIT_WEIGHT: Param = Param::whole(
    "split_weight",
    0,
    (0, 1_000_000),
    "A demand may take one chain for every so many of its wavelengths, rounded up; 0 is no limit.",
)
.no_effect(if_each_request_earns_a_chain);
const MIN_GRADE: Param = Param::whole(
    "min_grade",
    0,
    (0, 1_000_000_000),
    "Pipes whose links times potential traffic is below this are left out.",
)
.no_effect(if_the_threshold_drops_nothing);
const KEEP: Param = Param::real("keep", 1.0, (0.0, 1.0), "The share of the pipes that is kept, best grades first.");

pub const ALGORITHM: Algorithm = Algorithm {
    name: "ilp",
    models: &[Model::Layers],
    summary: "Huiban, Pérennes and Syska: an integer program on fixed routes, layer by layer.",
    params: &[START, SPLITS, SPLIT_WEIGHT, FULL_FIRST, MIN_GRADE, KEEP],
    extras: &[],
    uses: &[Allowance::Iterations, Allowance::Seed],
    accepts: |_, _| Ok(()),
    solve,
};

fn if_no_demand_could_split_more(problem: &Problem, params: &Params) -> Option<&'static str> {
    // In other layers, and after full pipes, a rider is not one demand.
    let riders_are_demands = problem.rules().layers.len() == 1 && !params.flag(&FULL_FIRST);
    let is_within = problem.demands().iter().all(|demand| u64::from(demand.count) <= params.whole(&SPLITS));
    (riders_are_demands && is_within).then_some("no demand has more requests than that")
}

fn if_each_request_earns_a_chain(_: &Problem, params: &Params) -> Option<&'static str> {
    (params.whole(&SPLIT_WEIGHT) == 1).then_some("a chain for each wavelength is no limit")
}

fn if_the_threshold_drops_nothing(_: &Problem, params: &Params) -> Option<&'static str> {
    match params.whole(&MIN_GRADE) {
        1 => Some("no grade is below 1"),
        _ => (params.real(&KEEP) == 0.0).then_some("keep=0 has dropped all that it could"),
    }
}

struct Run<'a> {
    problem: &'a Problem,
    params: &'a Params,
    monitor: &'a Monitor,
    /// The layers that are done, where each came from, and their figures.
    below: Stack<'a>,
    origins: Vec<Origin>,
    figures: Vec<OwnFigure>,
    /// The whole plan of `greedy`, if that is the start.
    greedy: Option<Stack<'a>>,
}

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    let from_greedy = params.choice::<Start>(&START) == Start::Greedy;
    if from_greedy {
        monitor.begin_construction(problem.requests());
    }
    let routes = Routes::new(problem, usize::MAX, monitor)?;
    let greedy = from_greedy.then(|| greedy::construct(&routes, params, monitor).0);
    let (below, origins, figures) = (Stack::new(&routes), Vec::new(), Vec::new());
    let mut run = Run { problem, params, monitor, below, origins, figures, greedy };
    if let Some(greedy) = &run.greedy {
        run.note_if_complete(greedy);
        monitor.keep(run.described(greedy, &[Origin::Greedy]).plan());
    }
    while let Some(stage) = run.below.next_stage() {
        let (rides, origin, figures) = run.groom(&stage)?;
        run.below.push(&stage, rides);
        run.origins.push(origin);
        run.figures.extend(figures);
    }
    Ok(run.described(&run.below, &run.origins).plan())
}

impl<'a> Run<'a> {
    /// Notes the cost of a stack that is a plan. Below the top, a cheaper layer may still end in a dearer one.
    fn note_if_complete(&self, stack: &Stack) {
        if stack.unserved.is_empty() && stack.layers.len() == self.problem.rules().layers.len() {
            self.monitor.improved(stack.cost());
        }
    }

    /// A stack of all layers or, if that is better, greedy's. Its figures go to the monitor.
    fn described<'s>(&'s self, stack: &'s Stack<'a>, origins: &[Origin]) -> &'s Stack<'a> {
        let start = self.greedy.iter().map(|greedy| OwnFigure::new("greedy_cost", "greedy's cost", greedy.cost()));
        if let Some(greedy) = self.greedy.as_ref().filter(|greedy| greedy.rank() < stack.rank()) {
            self.monitor.describe([Origin::figure(&[Origin::Greedy])].into_iter().chain(start));
            return greedy;
        }
        self.monitor.describe([Origin::figure(origins)].into_iter().chain(start).chain(self.figures.iter().cloned()));
        stack
    }

    /// Solves one layer, and returns its rides, where they came from, and its figures.
    fn groom(&self, whole: &Stage) -> Result<(Vec<Ride>, Origin, Vec<OwnFigure>), Failure> {
        let Self { problem, params, monitor, ref below, .. } = *self;
        let reduced = Reduced::new(whole, params);
        let stage = &reduced.rest;
        let mut best = Incumbent::new(self, whole, &reduced);
        if self.greedy.is_some() {
            best.offer(greedy::groom(stage, monitor), Origin::Greedy);
        }
        let result = |verdict: &str| stage.figure("result", "result", verdict);
        if monitor.expired() {
            return Ok((best.whole_rides(), best.origin, vec![result("not solved")]));
        }

        let (kept, filtered) = filter::kept(stage, params.whole(&MIN_GRADE), params.real(&KEEP), &best.rides);
        let limit = |param| Some(params.whole(param) as u32).filter(|&limit| limit > 0);
        let splits = SplitLimit { most: limit(&SPLITS), weight: limit(&SPLIT_WEIGHT) };
        let is_exact = splits == SplitLimit::NONE && !filtered && reduced.direct.is_empty();
        let Some((program, mip)) = Program::new(stage, &Form { kept, splits, ..Form::exact(stage) }, &best.rides)
        else {
            let advice = "set keep or min_grade to filter its pipes, or use search";
            return Err(Failure(format!(
                "layer \"{}\" is too large for an integer program; {advice}",
                stage.layer.name
            )));
        };
        // Only the lowest layer's program sees every plan, and only if no route was ours to choose.
        let binds = is_exact && stage.level == 0 && below.unserved.is_empty() && routes_are_fixed(problem);
        let above = binds.then(|| bound::by_counting(problem).iter().skip(1).map(|least| least.cost).sum::<Cost>());
        let taken = stage.cost(&reduced.direct);
        let (mut least, mut searched) = (None, 0);
        let status = |best: &Incumbent, least: Option<Cost>, nodes| {
            let status = Status { current: best.cost(), ..Status::new("branching", nodes) };
            let status = status.detail("layer", &stage.layer.name);
            let status = status.detail("candidate pipes", grouped(program.candidates() as u64));
            least.into_iter().fold(status, |status, least| status.detail("least for this layer's program", least))
        };
        monitor.announce(status(&best, least, searched));
        let layers_left = problem.rules().layers.len() - stage.level;
        let end = mip.solve(monitor, 1.0 / layers_left as f64, |event| {
            match event {
                Event::Incumbent(values) => best.offer(program.rides(values), Origin::Program),
                Event::Bound { bound, nodes } => {
                    searched = nodes;
                    let known = Some(Scale::of(stage.layer).at_least(bound) + taken).filter(|_| program.prices(bound));
                    if let Some((known, above)) = known.filter(|_| known > least).zip(above) {
                        monitor.raise_bound(known + above);
                    }
                    least = least.max(known);
                }
            }
            monitor.report(|| status(&best, least, searched));
        })?;
        monitor.announce(status(&best, least, searched));
        let mut figures = vec![
            result(if end == End::Optimal { "best of its program" } else { "not proven" }),
            stage.figure("candidate_pipes", "candidate pipes", program.candidates()),
        ];
        figures.extend(least.map(|least| stage.figure("program_bound", "least for the program", least)));
        Ok((best.whole_rides(), best.origin, figures))
    }
}
