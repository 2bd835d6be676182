//! What the catalogue knows of a run.

use std::path::PathBuf;
use std::{fmt, str::FromStr};

use serde::Serialize;

use super::{Entry, LookAhead, Revision, RevisionId};
use crate::audit::Figure;
use crate::domain::{Cost, InputError, MaxMoves, refuse};
use crate::report::cost_and_unserved;
use crate::solve::{LOOK_AHEAD, Progress, Settings};

/// The number of a run, and of its plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct RunId(pub u32);

impl fmt::Display for RunId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl From<RunId> for Figure {
    fn from(id: RunId) -> Self {
        Self::Id(id.0.into())
    }
}

impl FromStr for RunId {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let number = text.strip_prefix('#').unwrap_or(text).parse();
        number.map(Self).or_else(|_| refuse!("\"{text}\" is not the number of a run; `waveloom list runs` shows them"))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RunStatus {
    Queued,
    Running,
    Done,
    Stopped,
    Failed,
    Interrupted,
}

impl RunStatus {
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Done => "done",
            Self::Stopped => "stopped",
            Self::Failed => "failed",
            Self::Interrupted => "interrupted",
        }
    }

    pub fn is_active(self) -> bool {
        matches!(self, Self::Queued | Self::Running)
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlanSummary {
    pub cost: Cost,
    pub bound: Option<Cost>,
    pub unserved: u64,
}

impl PlanSummary {
    /// Its cost, with any unserved requests beside it. That is text, and so sorts after every complete plan's cost.
    pub fn figure(self) -> Figure {
        cost_and_unserved(self.cost.into(), self.unserved)
    }
}

/// The plan that a run builds on.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct BaseRun {
    pub plan: RunId,
    pub max_moves: MaxMoves,
}

impl BaseRun {
    pub fn options(self) -> [(String, String); 2] {
        [("base".into(), self.plan.to_string()), ("max-moves".into(), self.max_moves.to_string())]
    }
}

pub struct NewRun {
    pub network: RevisionId,
    pub demands: RevisionId,
    pub equipment: Option<RevisionId>,
    pub base: Option<BaseRun>,
    pub settings: Settings,
    pub owner: String,
    pub out: Option<PathBuf>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    pub id: RunId,
    pub name: Option<String>,
    pub note: String,
    pub network: Revision,
    pub demands: Revision,
    /// The equipment list that its rules were given.
    pub equipment: Option<Revision>,
    pub base: Option<BaseRun>,
    /// The run whose checkpoint it began with.
    pub resumes: Option<RunId>,
    pub settings: Settings,
    pub status: RunStatus,
    pub stop_requested: bool,
    pub owner: String,
    pub created: i64,
    pub out: Option<PathBuf>,
    pub error: Option<String>,
    pub progress: Progress,
    /// The stored plan: a checkpoint while the run lasts.
    pub plan: Option<PlanSummary>,
    /// The live requests of its base that the plan moves, if that was recorded.
    pub moved: Option<u64>,
    /// What it has in place of a plan, if it plans several periods together.
    pub look_ahead: Option<LookAhead>,
}

impl Run {
    /// `#7 tabu`, `#9 on #7`, or its number and its name.
    pub fn label(&self) -> String {
        match (&self.name, self.base) {
            (Some(name), _) => format!("{} {name}", self.id),
            (None, _) if self.look_ahead.is_some() => format!("{} {LOOK_AHEAD}", self.id),
            (None, Some(base)) => format!("{} on {}", self.id, base.plan),
            (None, None) => format!("{} {}", self.id, self.settings.algorithm),
        }
    }

    /// A warning that its plan is only a checkpoint, unless the run is done or was stopped.
    pub fn caveat(&self) -> Option<String> {
        let is_cut_short = !matches!(self.status, RunStatus::Done | RunStatus::Stopped);
        is_cut_short.then(|| {
            format!(
                "{} is only a checkpoint, as its run is {}; a whole run may cost less",
                self.label(),
                self.status.name()
            )
        })
    }

    pub fn solves_the_same_as(&self, other: &Self) -> bool {
        let horizon = |run: &Self| run.look_ahead.as_ref().map(|it| (it.terms, it.forecasts.clone(), run.base));
        (self.network.id, self.demands.id, &self.settings.rules, horizon(self))
            == (other.network.id, other.demands.id, &other.settings.rules, horizon(other))
    }

    /// Whether its plan was made together with those of other periods.
    pub fn is_period(&self) -> bool {
        self.settings.algorithm == LOOK_AHEAD
    }

    /// The demands of the periods after its first.
    pub fn later_forecasts(&self) -> impl Iterator<Item = &Revision> {
        self.look_ahead.iter().flat_map(|it| it.forecasts.iter().skip(1))
    }

    /// How many periods it plans. Its time and iterations are those of each.
    pub fn periods(&self) -> u64 {
        1 + self.later_forecasts().count() as u64
    }

    /// The figures of its stored plan, or of its chain.
    pub fn result(&self) -> Option<PlanSummary> {
        self.plan.or_else(|| self.look_ahead.as_ref()?.best)
    }

    /// One of its costs, rounded if it is a discounted sum.
    pub fn shown(&self, cost: Cost) -> Cost {
        if self.look_ahead.is_some() { cost.rounded() } else { cost }
    }

    pub fn inputs(&self) -> impl Iterator<Item = &Revision> {
        [&self.network, &self.demands].into_iter().chain(&self.equipment).chain(self.later_forecasts())
    }

    pub fn uses(&self, entry: &Entry) -> bool {
        self.inputs().any(|it| it.entry == entry.revision.entry)
    }

    /// The inputs, by the names of their options.
    pub fn origin(&self) -> Vec<(String, String)> {
        let mut origin =
            vec![("network".into(), self.network.to_string()), ("demands".into(), self.demands.to_string())];
        origin.extend(self.equipment.iter().map(|list| ("equipment".into(), list.to_string())));
        origin.extend(self.base.into_iter().flat_map(BaseRun::options));
        origin
    }

    fn exact_cost(&self) -> Option<Cost> {
        self.progress.best.filter(|_| self.status.is_active()).or(self.result().map(|plan| plan.cost))
    }

    /// The best cost: as the solver reports it while it runs, and as audited afterwards.
    pub fn cost(&self) -> Option<Cost> {
        self.exact_cost().map(|cost| self.shown(cost))
    }

    /// The best cost, as people are shown it.
    pub fn cost_figure(&self) -> Figure {
        let figure = |plan: PlanSummary| PlanSummary { cost: self.shown(plan.cost), ..plan }.figure();
        self.result().filter(|_| self.is_incomplete()).map_or(self.cost().into(), figure)
    }

    pub fn bound(&self) -> Option<Cost> {
        let bound =
            self.result().filter(|_| !self.status.is_active()).map_or(self.progress.bound, |plan| plan.bound)?;
        Some(if self.look_ahead.is_some() { bound.rounded_below(self.exact_cost()) } else { bound })
    }

    pub fn is_incomplete(&self) -> bool {
        self.result().is_some_and(|plan| plan.unserved > 0)
            && (self.progress.best.is_none() || !self.status.is_active())
    }

    /// The status, and what must be known beside it.
    pub fn state(&self) -> String {
        match self.status {
            RunStatus::Queued | RunStatus::Running if self.stop_requested => "stopping".into(),
            RunStatus::Done if self.is_incomplete() => "incomplete".into(),
            RunStatus::Done if self.cost().is_some() && self.cost() == self.bound() => "optimal".into(),
            status if self.is_incomplete() => format!("{}, incomplete", status.name()),
            status => status.name().into(),
        }
    }

    /// The bound, where a gap to it means something.
    pub fn gap_bound(&self) -> Option<Cost> {
        self.bound().filter(|_| !self.is_incomplete())
    }

    pub fn gap(&self) -> Figure {
        Figure::gap(self.cost(), self.gap_bound())
    }

    /// The share of its budget, or of its work, that a running solver has got through.
    pub fn share_done(&self, progress: &Progress) -> f64 {
        let (budget, periods) = (self.settings.budget, self.periods() as f64);
        let by_time = budget.time.map(|time| progress.seconds / time / periods);
        let by_iterations =
            budget.iterations.map(|most| progress.status.iteration as f64 / most.max(1) as f64 / periods);
        [by_time, by_iterations, progress.status.done].into_iter().flatten().fold(0.0, f64::max).min(1.0)
    }
}
