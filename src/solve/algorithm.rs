//! What an algorithm registers. The run form, `--param`, the checks on the config and the help all read this.

use std::fmt::Display;

use super::{Allowance, Monitor, Param, Params, algorithms_of, instant_bound};
use crate::domain::{Disjoint, InputResult, Model, Plan, Problem, Protection, refuse};

/// Why an algorithm has no plan to give, not even an incomplete one.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Failure(pub String);

pub type Solved = Result<Plan, Failure>;

/// A feature that only some algorithms have. The others refuse a problem that needs it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Extra {
    /// Giving protected demands their backups.
    Backups,
    /// Keeping a backup off its working chain's risk groups and, with `disjoint = "node"`, its nodes.
    DiverseBackups,
    /// Letting backups share their capacity.
    SharedBackups,
    /// Keeping to a demand's `max_ms`.
    Delay,
    /// Building on a base.
    Base,
    /// Keeping off reserved wavelengths, where wavelengths are assigned.
    Reserved,
    /// Keeping to `max_stretch`.
    Stretch,
    /// Changing pipes only at `grooming_nodes`.
    GroomingNodes,
}

#[derive(Debug)]
pub struct Algorithm {
    pub name: &'static str,
    pub models: &'static [Model],
    /// One line for the help and the run form.
    pub summary: &'static str,
    pub params: &'static [Param],
    pub extras: &'static [Extra],
    /// What it has a use for. A run that is given more is warned.
    pub uses: &'static [Allowance],
    /// Refuses the rules and inputs that it cannot honour.
    pub accepts: fn(&Problem, &Params) -> InputResult<()>,
    /// Returns its best plan soon after the monitor says that time is up.
    pub solve: fn(&Problem, &Params, &Monitor) -> Solved,
}

impl Algorithm {
    /// Refuses to `task` without `extra`, and says which algorithms of the model would.
    pub fn require(&self, extra: Extra, model: Model, task: impl Display) -> InputResult<()> {
        let able: Vec<&str> =
            algorithms_of(model).filter(|other| other.extras.contains(&extra)).map(|other| other.name).collect();
        match able[..] {
            _ if self.extras.contains(&extra) => Ok(()),
            [] => refuse!("{} cannot {task}, and no algorithm of the {model} model can; leave that out", self.name),
            _ => refuse!("{} cannot {task}; use {}", self.name, able.join(" or ")),
        }
    }

    pub fn check(&self, problem: &Problem, params: &Params) -> InputResult<()> {
        let model = problem.rules().model;
        if let Some(demand) = problem.demands().iter().find(|demand| demand.is_protected()) {
            self.require(Extra::Backups, model, format_args!("give protected demand \"{}\" a backup", demand.id))?;
            if problem.risks().has_groups() {
                self.require(Extra::DiverseBackups, model, "keep a backup off its working chain's risk groups")?;
            }
            if problem.rules().disjoint == Disjoint::Node {
                self.require(Extra::DiverseBackups, model, "keep to disjoint = node")?;
            }
        }
        if let Some(demand) = problem.demands().iter().find(|demand| demand.protection == Protection::Shared) {
            self.require(Extra::SharedBackups, model, format_args!("give demand \"{}\" a shared backup", demand.id))?;
        }
        if let Some(demand) = problem.demands().iter().find(|demand| demand.max_ms.is_some()) {
            self.require(Extra::Delay, model, format_args!("keep to the max_ms of demand \"{}\"", demand.id))?;
        }
        if problem.base().is_some() {
            self.require(Extra::Base, model, "build on a plan")?;
        }
        if problem.rules().max_stretch.is_limited() {
            self.require(Extra::Stretch, model, "keep to max_stretch")?;
        }
        if !problem.rules().grooming_nodes.is_empty() {
            self.require(Extra::GroomingNodes, model, "keep to grooming_nodes")?;
        }
        if (model.assigns_wavelengths() || model.assigns_slots()) && problem.network().has_reservations() {
            self.require(Extra::Reserved, model, "keep off reserved wavelengths")?;
        }
        (self.accepts)(problem, params)
    }

    /// Solves a problem that [`check`](Self::check) has let through.
    pub fn run(&self, problem: &Problem, params: &Params, monitor: &Monitor) -> Solved {
        if let Some(bound) = instant_bound(problem) {
            monitor.raise_bound(bound);
        }
        let mut plan = (self.solve)(problem, params, monitor)?;
        plan.tidy();
        Ok(plan)
    }
}
