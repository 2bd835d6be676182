//! The tables that a part of a plan opens into.

use super::pipe_table;
use super::{Table, pipes_title, table};
use crate::analysis::{self, Hop, Outage, Outcome, Part};
use crate::audit::Audited;
use crate::domain::DemandIx;

/// The title and the table that a part leads to: from a node to its pipes, a pipe to its riders, a demand to its hops.
pub fn details(plan: &Audited, part: Part) -> (String, Table) {
    let (problem, network, all) = (plan.problem(), plan.problem().network(), &plan.plan().pipes);
    let pipes = || pipe_table(plan, analysis::pipes_of(plan, part).into_iter(), false);
    let spell =
        |hop: &Hop| format!("{} of {}{}", hop.number.0, hop.number.1, if hop.is_backup { ", backup" } else { "" });
    let title = pipes_title(problem.rules().model);
    let hops_of = |demand: DemandIx, hops: Vec<Hop>| {
        let table = table! { for hop in &hops; "Hop" => spell(hop), "Count" => hop.flow.count, }.beside(pipes());
        (format!("Hops of {}", problem[demand].id), table.with_parts(hops.iter().map(|hop| Part::Pipe(hop.pipe))))
    };
    match part {
        Part::Node(node) => (format!("{title} at {}", network[node].name), pipes()),
        Part::Link(link) => (format!("{title} on {}", network[link].id), pipes()),
        Part::Pipe(place) if all[place].layer > 1 => (format!("Pipes in {}", all[place].id), pipes()),
        Part::Pipe(place) => {
            let id = all[place].id;
            let mut hops = analysis::hops(plan, |flow| flow.pipes.contains(&id) || flow.backup.contains(&id));
            hops.retain(|hop| hop.pipe == place);
            let table = table! { for (hop, demand) in hops.iter().map(|hop| (hop, &problem[hop.flow.demand]));
                "Source" => &network[demand.source].name,
                "Target" => &network[demand.target].name,
                "Rate" => demand.rate.to_string(),
                "Count" => hop.flow.count,
                "Hop" => spell(hop),
                "Demand" => &demand.id,
            };
            (format!("Riders of {id}"), table.with_parts(hops.iter().map(|hop| Part::Demand(hop.flow.demand))))
        }
        Part::Risk(risk) => (format!("{title} cut by {}", Outage::of(network, [risk]).names().concat()), pipes()),
        Part::Demand(demand) => hops_of(demand, analysis::hops(plan, |flow| flow.demand == demand)),
        Part::Flow(place) => {
            let flow = &plan.plan().flows[place];
            hops_of(flow.demand, analysis::hops(plan, |other| other == flow))
        }
    }
}

/// The pipes that requests ride after a failure or, if they are lost, those that they rode.
pub fn outcome_details(plan: &Audited, outcome: &Outcome) -> (String, Table) {
    let flow = &plan.plan().flows[outcome.flow];
    let Some(chain) = plan.follow(flow.demand, &outcome.chain) else { return details(plan, Part::Flow(outcome.flow)) };
    (format!("New hops of {}", plan.problem()[flow.demand].id), pipe_table(plan, chain.pipes.into_iter(), false))
}
