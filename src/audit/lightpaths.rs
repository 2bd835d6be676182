//! The `ports` and `wavelengths` models: lightpaths with assigned wavelengths.

use std::collections::{HashMap, HashSet};

use super::pipes::Survey;
use super::violation::Subject;
use super::{Audited, Broken, Figure, ModelAudit, Table, Violations};
use crate::domain::{Cost, Model, Plan, Problem, Rate};

pub struct Lightpaths;

fn ports(plan: &Plan) -> u64 {
    2 * plan.pipes.len() as u64
}

fn wavelengths(plan: &Plan) -> u64 {
    plan.pipes.iter().map(|pipe| pipe.wavelength).collect::<HashSet<_>>().len() as u64
}

#[derive(Clone, Default)]
struct NodePorts {
    ending: u64,
    starting: u64,
    added: u64,
    dropped: u64,
    /// Summed over the node's ports.
    load: u128,
}

impl ModelAudit for Lightpaths {
    fn check(&self, problem: &Problem, plan: &Plan, survey: &mut Survey, found: &mut Violations) {
        let mut holders = HashMap::new();
        for (pipe, trace) in survey.sound(plan) {
            found.about(Subject::Pipe(pipe.id));
            let Some(wavelength) = pipe.wavelength else {
                found.add(Broken::Wavelength, format!("pipe {} has no wavelength", pipe.id));
                continue;
            };
            for &fibre in &trace.fibres {
                let (id, link) = (pipe.id, &problem.network()[fibre.0].id);
                if problem.wavelengths(fibre.0).is_some_and(|limit| wavelength >= limit) {
                    found.add(
                        Broken::Wavelength,
                        format!("pipe {id} takes wavelength {wavelength}, which link {link} lacks"),
                    );
                }
                if problem.network()[fibre.0].reserved.contains(wavelength) {
                    found.add(
                        Broken::Wavelength,
                        format!("pipe {id} takes wavelength {wavelength}, which is reserved on link {link}"),
                    );
                }
                if let Some(other) = holders.insert((fibre, wavelength), id) {
                    found.add(
                        Broken::Clash,
                        format!("pipes {other} and {id} share wavelength {wavelength} on link {link}"),
                    );
                }
            }
        }
    }

    fn cost(&self, problem: &Problem, plan: &Plan, _: &Survey) -> Cost {
        Cost::whole(if problem.rules().model == Model::Ports { ports(plan) } else { wavelengths(plan) })
    }

    fn totals(&self, audited: &Audited) -> Vec<(String, Figure)> {
        let (plan, traces) = (&audited.plan, &audited.survey.traces);
        let other = match audited.problem.rules().model {
            Model::Ports => ("Wavelengths".into(), Figure::Count(wavelengths(plan))),
            _ => ("Ports".into(), Figure::Count(ports(plan))),
        };
        let load: f64 = traces.iter().map(|trace| trace.peak_load as f64).sum();
        let room: f64 = traces.iter().map(|trace| trace.room as f64).sum();
        vec![other, ("Utilisation".into(), Figure::share(load, room))]
    }

    fn ports(&self, audited: &Audited) -> Table {
        let (network, rules) = (audited.problem.network(), audited.problem.rules());
        let mut nodes = vec![NodePorts::default(); network.nodes().len()];
        for trace in &audited.survey.traces {
            nodes[trace.first().index()].starting += 1;
            nodes[trace.last().index()].ending += 1;
            for end in [trace.first(), trace.last()] {
                nodes[end.index()].load += u128::from(trace.peak_load);
            }
        }
        for flow in &audited.plan.flows {
            let demand = &audited.problem[flow.demand];
            let volume = demand.rate.bps() * u64::from(flow.count);
            nodes[demand.source.index()].added += volume;
            nodes[demand.target.index()].dropped += volume;
        }
        let mut table = Table::new(["Node", "Ports", "In", "Out", "Add Gb/s", "Drop Gb/s", "Transit Gb/s", "Used"]);
        for ((node, counts), &transit) in network.nodes().iter().zip(nodes).zip(&audited.survey.transit) {
            let ports = counts.ending + counts.starting;
            // A duplex port, like a duplex service, both receives and sends.
            let directed = |one: u64, other: u64| if rules.duplex { one + other } else { one };
            table.push([
                Figure::text(&node.name),
                Figure::Count(ports),
                Figure::Count(directed(counts.ending, counts.starting)),
                Figure::Count(directed(counts.starting, counts.ending)),
                Figure::Rate(Rate::from_bps(directed(counts.added, counts.dropped))),
                Figure::Rate(Rate::from_bps(directed(counts.dropped, counts.added))),
                Figure::Rate(Rate::from_bps(transit)),
                Figure::share(counts.load as f64, ports as f64 * rules.capacity.bps() as f64),
            ]);
        }
        table
    }
}
