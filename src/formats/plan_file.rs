//! The plan file: a plan with all that is needed to verify and repeat it.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::limits::abridged;
use super::records::{BaseRecord, DemandsRecord, FlowRecord, NetworkRecord, PipeRecord, PlanRecord, UnservedRecord};
use super::tree::json;
use super::{Warnings, read_text};
use crate::audit::{self, Audited, Violations};
use crate::domain::{Cost, DemandSet, InputResult, Located, MaxMoves, Network, Problem, Rules, Stock, refuse};
use crate::solve::{Budget, OwnFigure, Params, Point, Settings};

const FORMAT: &str = "waveloom-plan";
const VERSION: u32 = 2;

/// An audited plan with its bound and how it was made: all that a plan file or a stored run holds.
#[derive(Debug)]
pub struct Solution {
    pub plan: Audited,
    pub bound: Option<Cost>,
    /// How it was made. A file that another program wrote does not say.
    pub settings: Option<Settings>,
    pub program_version: Option<String>,
    pub trace: Vec<Point>,
    /// What the algorithm says of the plan. The audit cannot check it.
    pub figures: Vec<OwnFigure>,
}

impl Solution {
    pub fn made_here(plan: Audited, bound: Option<Cost>, settings: &Settings, trace: Vec<Point>) -> Self {
        let program_version = Some(env!("CARGO_PKG_VERSION").into());
        let (bound, settings) = (plan.applicable(bound), Some(settings.clone()));
        Self { bound, settings, program_version, trace, ..Self::bare(plan) }
    }

    /// A plan of which nothing else is known.
    pub fn bare(plan: Audited) -> Self {
        Self { plan, bound: None, settings: None, program_version: None, trace: Vec::new(), figures: Vec::new() }
    }

    /// The problem, with this plan as its base.
    pub fn make_base_of(&self, problem: Problem, max_moves: MaxMoves) -> InputResult<Problem> {
        let earlier = self.plan.problem();
        PlanRecord::of(earlier, self.plan.plan()).make_base_of((earlier.network(), earlier.rules()), problem, max_moves)
    }
}

/// A file's format and version. They are read first, so that a newer file is not reported as a broken one.
#[derive(Deserialize)]
struct Header {
    #[serde(default)]
    format: String,
    #[serde(default)]
    version: u32,
}

#[derive(Serialize, Deserialize)]
struct FileRecord<'a> {
    format: String,
    version: u32,
    program_version: Option<String>,
    cost: Cost,
    lower_bound: Option<Cost>,
    algorithm: Option<String>,
    #[serde(default)]
    parameters: Params,
    seed: Option<u64>,
    time: Option<f64>,
    iterations: Option<u64>,
    threads: Option<usize>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    algorithm_figures: Vec<OwnFigure>,
    rules: Option<Rules>,
    pipes: Vec<PipeRecord>,
    flows: Vec<FlowRecord>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    unserved: Vec<UnservedRecord>,
    #[serde(default, skip_serializing_if = "Stock::is_empty")]
    spare: Stock,
    network: Option<NetworkRecord>,
    demands: Option<DemandsRecord<'a>>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    base: Option<BaseRecord>,
    #[serde(default)]
    trace: Vec<Point>,
}

/// The input that a plan is judged against.
#[derive(Clone, Default, PartialEq)]
pub struct Input {
    pub network: Option<Arc<Network>>,
    pub demands: Option<Arc<DemandSet>>,
    pub rules: Option<Rules>,
}

/// A plan file that has been read, but not yet judged.
pub struct UnverifiedPlan {
    name: String,
    file: FileRecord<'static>,
    pub input: Input,
}

pub fn write(solution: &Solution, out: &mut dyn Write) -> io::Result<()> {
    let (problem, settings) = (solution.plan.problem(), solution.settings.as_ref());
    let PlanRecord { pipes, flows, unserved, spare, .. } = PlanRecord::of(problem, solution.plan.plan());
    let file = FileRecord {
        format: FORMAT.into(),
        version: if problem.fits_version_1() { 1 } else { VERSION },
        program_version: solution.program_version.clone(),
        cost: solution.plan.cost(),
        lower_bound: solution.plan.applicable(solution.bound),
        algorithm: settings.map(|it| it.algorithm.clone()),
        parameters: settings.map(|it| it.parameters.clone()).unwrap_or_default(),
        seed: settings.map(|it| it.budget.seed),
        time: settings.and_then(|it| it.budget.time),
        iterations: settings.and_then(|it| it.budget.iterations),
        threads: settings.map(|it| it.budget.threads),
        algorithm_figures: solution.figures.clone(),
        rules: Some(problem.rules().clone()),
        pipes,
        flows,
        unserved,
        spare,
        network: Some(NetworkRecord::of(problem.network())),
        demands: Some(DemandsRecord::of(problem.demand_set())),
        base: BaseRecord::of(problem),
        trace: solution.trace.clone(),
    };
    serde_json::to_writer_pretty(&mut *out, &file)?;
    writeln!(out)
}

pub fn read(path: &Path) -> InputResult<UnverifiedPlan> {
    parse(&path.display().to_string(), &read_text(path, &mut Warnings::default())?)
}

pub(super) fn recognises(text: &str) -> bool {
    text.starts_with('{') && text.contains(&format!("\"{FORMAT}\""))
}

pub fn parse(name: &str, text: &str) -> InputResult<UnverifiedPlan> {
    claim(name, text).map_err(abridged)
}

fn claim(name: &str, text: &str) -> InputResult<UnverifiedPlan> {
    json::check_shape(name, text)?;
    let unsound = |error: serde_json::Error| format!("it is not a sound plan file: {error}; export the plan again");
    let header: Header = serde_json::from_str(text).map_err(unsound).at(name)?;
    if header.format != FORMAT {
        refuse!("{name}: it lacks \"format\": \"{FORMAT}\"; give a file that solve --out wrote");
    }
    if header.version > VERSION {
        refuse!(
            "{name}: it has format version {}, and this program reads up to {VERSION}; upgrade Waveloom",
            header.version
        );
    }
    let mut file: FileRecord = serde_json::from_str(text).map_err(unsound).at(name)?;
    let input = Input {
        network: file.network.take().map(NetworkRecord::resolve).transpose().at(name)?.map(Arc::new),
        demands: file.demands.take().map(DemandsRecord::resolve).transpose().at(name)?.map(Arc::new),
        rules: file.rules.take(),
    };
    Ok(UnverifiedPlan { name: name.to_owned(), file, input })
}

fn checked(record: PlanRecord, problem: Arc<Problem>, cost: Cost, bound: Option<Cost>) -> Result<Audited, Violations> {
    let plan = record.resolve(&problem).and_then(|plan| audit::verify(problem, plan))?;
    plan.check_claims(Some(cost), bound).map(|()| plan)
}

impl UnverifiedPlan {
    /// Judges only the plan and its figures, by another's input, and gives it with its bound.
    pub fn judge_on(self, problem: Arc<Problem>) -> Result<(Audited, Option<Cost>), Violations> {
        let FileRecord { pipes, flows, unserved, spare, cost, lower_bound, .. } = self.file;
        Ok((
            checked(PlanRecord { pipes, flows, unserved, spare, base: None }, problem, cost, lower_bound)?,
            lower_bound,
        ))
    }

    /// Judges it by an input that may not be its own. Its bound need not hold for another, and is then dropped.
    pub fn judge_by(self, input: Input) -> InputResult<Result<Solution, Violations>> {
        let is_its_own = input == self.input;
        let verdict = Self { input, ..self }.judge()?;
        Ok(verdict.map(|solution| Solution { bound: solution.bound.filter(|_| is_its_own), ..solution }))
    }

    /// Audits the plan. The outer error is a fault of the input; the inner one lists the rules that the plan breaks.
    pub fn judge(self) -> InputResult<Result<Solution, Violations>> {
        let Self { name, file, input } = self;
        let Input { network: Some(network), demands: Some(demands), rules: Some(rules) } = input else {
            refuse!("{name}: it lacks its network, demands or rules; verify it with --network, --demands and --rules");
        };
        let problem = Problem::new(network, demands, rules.clone());
        let problem = Arc::new(
            match file.base {
                Some(base) => problem.and_then(|problem| base.make_base_of(problem)),
                None => problem,
            }
            .at(&name)
            .map_err(abridged)?,
        );
        let budget = Budget {
            time: file.time,
            iterations: file.iterations,
            seed: file.seed.unwrap_or(1),
            threads: file.threads.unwrap_or(1),
        };
        let settings =
            file.algorithm.map(|algorithm| Settings { rules, algorithm, parameters: file.parameters, budget });
        let record =
            PlanRecord { pipes: file.pipes, flows: file.flows, unserved: file.unserved, spare: file.spare, base: None };
        Ok(checked(record, problem, file.cost, file.lower_bound).map(|plan| Solution {
            plan,
            bound: file.lower_bound,
            settings,
            program_version: file.program_version,
            trace: file.trace,
            figures: file.algorithm_figures,
        }))
    }
}
