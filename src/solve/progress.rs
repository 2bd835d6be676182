//! What a solver is doing, and the trace that it leaves.

use serde::{Deserialize, Serialize};

use super::OwnFigure;
use crate::domain::Cost;
use crate::domain::text::grouped;

/// The share of a construction's work that finding its paths counts for.
const PATHS_SHARE: f64 = 0.5;
pub(super) const FINDING_PATHS: &str = "finding paths";

/// How far a construction has come. It is no plan: requests may be missing, and links overloaded.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Partial {
    /// The cost of what has been built.
    pub cost: Cost,
    pub placed: u64,
    /// All the requests that are to be placed.
    pub requests: u64,
}

/// What a solver is doing now.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Status {
    pub phase: String,
    pub iteration: u64,
    /// The cost of the working state, which need not be a plan.
    pub current: Option<Cost>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub partial: Option<Partial>,
    /// The share of the work that is done, where the solver knows it.
    pub done: Option<f64>,
    /// The figures of the working state, by name. Once the run has ended, those of its plan.
    pub details: Vec<(String, String)>,
}

fn share(part: u64, whole: u64) -> f64 {
    part as f64 / whole.max(1) as f64
}

fn out_of(part: u64, whole: u64) -> String {
    format!("{} of {}", grouped(part), grouped(whole))
}

impl Status {
    pub fn new(phase: &str, iteration: u64) -> Self {
        Self { phase: phase.to_owned(), iteration, ..Self::default() }
    }

    /// The status of an algorithm that has sought the paths of so many node pairs or demands.
    pub fn finding_paths(sought: usize, total: usize) -> Self {
        let (sought, total) = (sought as u64, total as u64);
        Self { done: Some(PATHS_SHARE * share(sought, total)), ..Self::new(FINDING_PATHS, 0) }
            .detail("routed", out_of(sought, total))
    }

    /// The status of an algorithm that has its paths, and makes one pass over `total` requests.
    pub fn placing(placed: u64, total: u64) -> Self {
        Self::new("placing", 0).detail("placed", out_of(placed, total)).past_paths(share(placed, total))
    }

    /// Like [`placing`](Self::placing), with a cost for the trace.
    pub fn building(phase: &str, partial: Partial) -> Self {
        Self { phase: phase.to_owned(), partial: Some(partial), ..Self::placing(partial.placed, partial.requests) }
            .detail("cost so far", grouped(partial.cost))
    }

    /// Sets the share that is done of the work that follows the finding of paths.
    pub fn past_paths(self, done: f64) -> Self {
        Self { done: Some(PATHS_SHARE + (1.0 - PATHS_SHARE) * done), ..self }
    }

    pub fn current(self, cost: Cost) -> Self {
        Self { current: Some(cost), ..self }
    }

    pub fn detail(mut self, name: &str, value: impl ToString) -> Self {
        self.details.push((name.to_owned(), value.to_string()));
        self
    }
}

/// One point of the cost-vs-time trace.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Point {
    pub seconds: f64,
    pub iteration: u64,
    pub phase: String,
    pub current: Option<Cost>,
    pub best: Option<Cost>,
    pub bound: Option<Cost>,
    /// The construction under way, until there is a `best`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub partial: Option<Partial>,
}

/// The state of a run at one moment.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
pub struct Progress {
    pub seconds: f64,
    pub status: Status,
    /// The cost of the best complete plan.
    pub best: Option<Cost>,
    pub bound: Option<Cost>,
    /// When `best` last fell, in seconds from the start.
    pub last_gain: Option<f64>,
    /// The algorithm's own figures for the run's plan, once it has ended.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub figures: Vec<OwnFigure>,
}

impl Progress {
    /// Puts the figures of the run's plan in place of those of the working state, which may have been rejected.
    pub fn ended_with(mut self, figures: Vec<OwnFigure>) -> Self {
        self.status.details = figures.iter().map(|figure| (figure.name.clone(), figure.value.to_string())).collect();
        self.status.partial = None;
        Self { figures, ..self }
    }
}
