//! Column generation and rounding off, from Jaumard, Vanderbeck and Vignac, "Efficient Heuristics for GRWA",
//! sections VI to IX.

mod dive;
mod fixed;
mod master;
mod patterns;
mod pricing;
mod rounding;
#[cfg(test)]
mod tests;
mod traffic;

use crate::domain::{InputResult, Model, Problem, refuse, text};
use crate::solve::bundle;
use crate::solve::no_effect::{if_links_never_fill, if_routes_are_fixed};
use crate::solve::{Algorithm, Allowance, Monitor, Param, Params, Solved};
use dive::Dive;
use patterns::Instance;
use rounding::Selection;
use traffic::Traffic;

const SELECTION: Param = Param::choice::<Selection>("selection", "Which fractional column is rounded off.");
const PATHS: Param =
    Param::whole("paths", 5, (1, 100), "P_max: shortest paths tried per node pair.").no_effect(if_routes_are_fixed);
const ROUNDS: Param = Param::whole(
    "rounds",
    0,
    (0, 1_000_000),
    "The most rounds of pricing before a column is rounded off. 0 starts at 3, and triples while the first columns stand.",
);
const PENALTY: Param = Param::real(
    "penalty",
    1.1,
    (1.0, dive::MAX_PENALTY),
    "The master's price for traffic that no column carries, as a multiple of its cost on lightpaths of its own.",
);
const BACKTRACKS: Param =
    Param::whole("backtracks", 100, (0, 1_000_000), "How often decisions are undone after a dead end.")
        .no_effect(if_links_never_fill);

pub const ALGORITHM: Algorithm = Algorithm {
    name: "colgen",
    models: &[Model::Ports],
    summary: "Column generation over single wavelengths, rounded off (Jaumard, Vanderbeck, Vignac).",
    params: &[SELECTION, PATHS, ROUNDS, PENALTY, BACKTRACKS],
    extras: &[],
    uses: &[Allowance::Iterations, Allowance::Seed],
    accepts,
    solve,
};

const MAX_PATHS: u64 = 50_000;
const MAX_DEMANDS: usize = 20_000;

fn accepts(problem: &Problem, params: &Params) -> InputResult<()> {
    if problem.demands().len() > MAX_DEMANDS {
        refuse!("colgen takes at most {} demands; choose another algorithm", text::grouped(MAX_DEMANDS));
    }
    let paths = bundle::pairs(problem, true).len() as u64 * params.whole(&PATHS);
    if paths > MAX_PATHS {
        let (paths, most) = (text::grouped(paths), text::grouped(MAX_PATHS));
        refuse!(
            "colgen would price {paths} paths, and takes {most}; lower the parameter paths, or choose another algorithm"
        );
    }
    Ok(())
}

fn solve(problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
    let traffic = Traffic::new(problem);
    let instance = Instance::new(problem, &traffic, params.whole(&PATHS) as usize, monitor);
    Dive::new(&instance, params, monitor).run()
}
