//! A work order as a page, whose steps lead into the two plans.

use std::collections::HashMap;

use crate::analysis::{Part, WorkOrder};
use crate::audit::Audited;
use crate::console::widgets::pages::{Page, Target};
use crate::domain::PipeId;
use crate::report::{Reader, Step, Subject, step_table, steps};

/// `plans` are the old and the new one, each with its place among the screen's.
pub fn work_page(name: &str, order: &WorkOrder, plans: [(usize, &Audited); 2]) -> Page {
    let places: [HashMap<PipeId, usize>; 2] =
        plans.map(|(_, plan)| plan.plan().pipes.iter().map(|pipe| pipe.id).zip(0..).collect());
    let target = |step: &Step| {
        let (plan, problem) = (plans[step.side].0, plans[step.side].1.problem());
        let part = match &step.subject {
            Subject::Site(name) => Part::Node(problem.network().find_node(name)?),
            Subject::Pipe(id) => Part::Pipe(*places[step.side].get(id)?),
            Subject::Demand(id) => Part::Demand(problem.find_demand(id)?),
        };
        Some(Target::Part { plan, part })
    };
    let view = |by_site| {
        let steps = steps(order, Reader::Person, by_site);
        Page::with_targets(name, step_table(order, &steps, by_site), steps.iter().map(target).collect())
    };
    view(false).with_view("by site", view(true))
}
