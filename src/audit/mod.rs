//! Recomputes feasibility, cost and ports from a plan alone. It shares no code with the solvers or their routing.

pub mod base;
mod bill;
mod daily;
mod equipment;
mod figure;
mod flows;
mod layers;
mod lightpaths;
mod pipes;
#[cfg(test)]
mod protection_tests;
mod scheduled;
mod stretch;
#[cfg(test)]
mod tests;
mod timeline;
mod totals;
mod violation;

use std::sync::{Arc, OnceLock};

pub use bill::{Direction, Item, Material, ScheduledPort};
pub use equipment::{PricedLine, Segment};
pub use figure::Figure;
pub use pipes::{TracedChain, TracedPipe, Tracing};
pub use timeline::{ALWAYS, Timeline};
pub use totals::{Measure, Totals};
pub use violation::{Broken, Subject, Violations};

use crate::domain::{Cost, DemandIx, Length, Model, Pipe, PipeId, Plan, Problem, Rules};

/// A plan that keeps every rule, and says truly what it leaves unserved. Only [`verify`] makes one.
#[derive(Debug)]
pub struct Audited {
    problem: Arc<Problem>,
    plan: Plan,
    tracing: Tracing,
    cost: Cost,
    /// Per demand, worked out on first use, as checkpoints have no need of it.
    shortest_routes: OnceLock<Vec<Option<Length>>>,
}

/// What a model adds to the common audit.
trait ModelAudit {
    /// Checks the model's own rules, once pipes are traced and loaded with the flows.
    fn check(&self, problem: &Problem, plan: &Plan, tracing: &mut Tracing, found: &mut Violations);
    /// What a pipe holds: bits per second or, in a layer, riders.
    fn room(&self, rules: &Rules, pipe: &Pipe) -> u64;
    fn cost(&self, problem: &Problem, plan: &Plan, tracing: &Tracing) -> Cost;
    /// The model's own totals, other than its cost.
    fn totals(&self, audited: &Audited) -> Totals;
    /// Per node, how many it needs of each item.
    fn items(&self, audited: &Audited) -> Vec<Vec<(Item, u64)>>;
    /// The model's other figures, each for every node.
    fn node_figures(&self, audited: &Audited) -> Vec<(Measure, Vec<Figure>)>;
}

fn audit_of(model: Model) -> &'static dyn ModelAudit {
    match model {
        Model::Ports => &lightpaths::Lightpaths::FewestPorts,
        Model::Wavelengths => &lightpaths::Lightpaths::FewestWavelengths,
        Model::Layers => &layers::Layers,
        Model::Scheduled => &scheduled::Scheduled,
        Model::Equipment => &equipment::Equipment,
    }
}

/// Traces and loads the pipes, and lists the broken rules, but for those on keeping to a base.
pub fn inspect(problem: &Problem, plan: &Plan) -> (Tracing, Violations) {
    let mut found = Violations::default();
    let mut tracing = Tracing::of(problem, plan, &mut found);
    flows::load(problem, &daily::without_clock_times(problem, plan), &mut tracing, &mut found);
    let model = audit_of(problem.rules().model);
    model.check(problem, plan, &mut tracing, &mut found);
    tracing.check_loads(problem, plan, model, &mut found);
    (tracing, found)
}

/// Judges a plan, and lists each rule that it breaks.
pub fn verify(problem: Arc<Problem>, plan: Plan) -> Result<Audited, Violations> {
    let (tracing, mut found) = inspect(&problem, &plan);
    stretch::check(&problem, &plan, &tracing, &mut found);
    equipment::check_spares(&problem, &plan, &tracing, &mut found);
    problem.base().into_iter().for_each(|base| base::check(base, &plan, &mut found));
    found.into_result()?;
    let cost = audit_of(problem.rules().model).cost(&problem, &plan, &tracing);
    if i64::try_from(cost.millionths()).is_err() {
        let mut found = Violations::default();
        found.add(Broken::Cost, "the cost is too large to count; give the prices in a larger unit".into());
        return Err(found);
    }
    Ok(Audited { problem, plan, tracing, cost, shortest_routes: OnceLock::new() })
}

impl Audited {
    pub fn problem(&self) -> &Arc<Problem> {
        &self.problem
    }

    pub fn plan(&self) -> &Plan {
        &self.plan
    }

    pub fn cost(&self) -> Cost {
        self.cost
    }

    /// Each pipe with its route and load, in the plan's order.
    pub fn pipes(&self) -> impl Iterator<Item = (&Pipe, &TracedPipe)> + Clone {
        self.tracing.routed(&self.plan)
    }

    /// The route and load of the pipe at this place in the plan.
    pub fn traced(&self, place: usize) -> &TracedPipe {
        &self.tracing.pipes[place]
    }

    /// Where a demand's chain leads, unless it is empty.
    pub fn follow(&self, demand: DemandIx, chain: &[PipeId]) -> Option<TracedChain> {
        let ends = (self.problem[demand].source, self.problem[demand].target);
        self.tracing.follow((&self.problem, &self.plan), chain, ends, 1).ok()
    }

    /// The bound, if it applies: bounds speak of complete plans, so an incomplete one has none.
    pub fn applicable(&self, bound: Option<Cost>) -> Option<Cost> {
        bound.filter(|_| self.plan.is_complete())
    }

    /// Checks the cost and the bound that a file or a solver gives for this plan.
    pub fn check_claims(&self, cost: Option<Cost>, bound: Option<Cost>) -> Result<(), Violations> {
        let mut found = Violations::default();
        if let Some(claimed) = cost.filter(|&claimed| claimed != self.cost) {
            found.add(Broken::Cost, format!("the plan claims cost {claimed}, but costs {}", self.cost));
        }
        if let Some(bound) = self.applicable(bound).filter(|&bound| bound > self.cost) {
            found.add(Broken::Bound, format!("lower bound {bound} is above the cost, {}", self.cost));
        }
        found.into_result()
    }
}
