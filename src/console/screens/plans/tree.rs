//! The list of plans, each below its base.

use std::collections::HashMap;

use crate::audit::Figure;
use crate::console::listing::Listing;
use crate::console::screens::run_list::name_and_settings;
use crate::console::widgets::grid::Rows;
use crate::report::table;
use crate::store::{Run, RunId};

/// Deeper plans are not indented further, so that a long series leaves room for names.
const DEEPEST: usize = 6;
const BRANCH: &str = "├ ";
const LAST_BRANCH: &str = "└ ";

/// Each plan after its base, with the branches that lead to it. The newest root comes first, and the oldest child.
fn plan_tree(listing: &Listing) -> Vec<(String, &Run)> {
    let mut children: HashMap<Option<RunId>, Vec<&Run>> = HashMap::new();
    for run in listing.runs.iter().filter(|run| run.plan.is_some()) {
        children.entry(run.base.map(|base| base.plan)).or_default().push(run);
    }
    let roots = children.remove(&None).unwrap_or_default();
    let mut stack = Vec::from_iter(roots.into_iter().rev().map(|root| (root, String::new(), "")));
    let mut tree = Vec::new();
    while let Some((run, indent, branch)) = stack.pop() {
        let below = match branch {
            _ if indent.chars().count() >= DEEPEST => "",
            BRANCH => "│",
            LAST_BRANCH => " ",
            _ => "",
        };
        for (age, child) in children.remove(&Some(run.id)).unwrap_or_default().into_iter().enumerate() {
            stack.push((child, format!("{indent}{below}"), if age == 0 { LAST_BRANCH } else { BRANCH }));
        }
        tree.push((indent + branch, run));
    }
    tree
}

pub fn rows(listing: &Listing) -> Rows {
    let plans = plan_tree(listing).into_iter().filter_map(|(branches, run)| Some((branches, run, run.plan?)));
    let table = table! { for (branches, run, plan) in plans;
        "#" => run.id,
        "Demands" => format!("{branches}{}", listing.spell(&run.demands)),
        "Algorithm" => &run.settings.algorithm,
        "Name and settings" => name_and_settings(run, listing),
        "Cost" => plan.figure(),
        "Gap" => Figure::gap(Some(plan.cost), plan.bound),
        "State" => if run.status.is_active() { "best so far".into() } else { listing.state_of(run) },
        bound "Bound" => plan.bound,
        model "Model" => run.settings.rules.model.name(),
        "Note" => Some(&run.note).filter(|note| !note.is_empty()),
    }
    .without_empty_columns();
    Rows::new(table).optional_from(&["bound", "model"])
}
