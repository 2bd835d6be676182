//! The `scheduled` model: ports are reused over time, so each count is a peak.

use super::pipes::Survey;
use super::timeline::{ALWAYS, Timeline};
use super::{Audited, Broken, Figure, ModelAudit, Table, Violations};
use crate::domain::{Cost, Plan, Problem};

pub struct Scheduled;

#[derive(Clone, Copy, Default)]
struct Ports {
    o1: u64,
    e1: u64,
    r1: u64,
    e3: u64,
    r3: u64,
    /// The most lightpaths on one fibre at once.
    congestion: u64,
}

impl Ports {
    fn o3(self) -> u64 {
        self.e3 + self.r3
    }

    fn optical(self) -> u64 {
        self.o1 + self.o3()
    }

    fn electrical(self) -> u64 {
        self.e1 + self.r1 + self.e3 + self.r3
    }

    fn by_kind(self) -> [(&'static str, u64); 7] {
        let Self { o1, e1, r1, e3, r3, congestion } = self;
        [("o1", o1), ("o3", self.o3()), ("e1", e1), ("r1", r1), ("e3", e3), ("r3", r3), ("Congestion", congestion)]
    }

    fn total(nodes: Vec<Self>) -> Self {
        nodes.into_iter().fold(Self::default(), |sum, node| Self {
            o1: sum.o1 + node.o1,
            e1: sum.e1 + node.e1,
            r1: sum.r1 + node.r1,
            e3: sum.e3 + node.e3,
            r3: sum.r3 + node.r3,
            congestion: sum.congestion.max(node.congestion),
        })
    }
}

fn ports_per_node(problem: &Problem, plan: &Plan, survey: &Survey) -> Vec<Ports> {
    let network = problem.network();
    let pools = || vec![Timeline::default(); network.nodes().len()];
    let (mut e1, mut r1, mut e3, mut r3) = (pools(), pools(), pools(), pools());
    for flow in &plan.flows {
        let demand = &problem[flow.demand];
        let during = flow.during.or(demand.life).unwrap_or(ALWAYS);
        e1[demand.source.index()].add(during, flow.count.into());
        r1[demand.target.index()].add(during, flow.count.into());
    }
    for (pipe, trace) in survey.sound(plan) {
        e3[trace.first().index()].add(pipe.lit.unwrap_or(ALWAYS), 1);
        r3[trace.last().index()].add(pipe.lit.unwrap_or(ALWAYS), 1);
    }
    let count = |node: usize| {
        let [e1, r1, e3, r3] = [&e1, &r1, &e3, &r3].map(|pools| pools[node].peak() as u64);
        Ports { e1, r1, e3, r3, ..Ports::default() }
    };
    let mut nodes: Vec<Ports> = (0..network.nodes().len()).map(count).collect();
    for ((link, _), lit) in survey.fibre_peaks(plan, 1) {
        for end in [network[link].a, network[link].b] {
            let ports = &mut nodes[end.index()];
            ports.o1 += lit;
            ports.congestion = ports.congestion.max(lit);
        }
    }
    nodes
}

impl ModelAudit for Scheduled {
    fn check(&self, problem: &Problem, plan: &Plan, survey: &mut Survey, found: &mut Violations) {
        for pipe in plan.pipes.iter().filter(|pipe| pipe.lit.is_none_or(|lit| lit.is_empty())) {
            found.add(Broken::Time, format!("pipe {} is never lit", pipe.id));
        }
        survey.check_link_capacities(problem, plan, found);
    }

    fn cost(&self, problem: &Problem, plan: &Plan, survey: &Survey) -> Cost {
        let total = Ports::total(ports_per_node(problem, plan, survey));
        Cost::whole(total.optical()) + problem.rules().kappa * total.electrical()
    }

    fn totals(&self, audited: &Audited) -> Vec<(String, Figure)> {
        let total = Ports::total(ports_per_node(&audited.problem, &audited.plan, &audited.survey));
        let sums = [("Optical ports", total.optical()), ("Electrical ports", total.electrical())];
        sums.into_iter().chain(total.by_kind()).map(|(name, count)| (name.into(), Figure::Count(count))).collect()
    }

    fn ports(&self, audited: &Audited) -> Table {
        let mut table =
            Table::new(["Node", "Ports"].into_iter().chain(Ports::default().by_kind().map(|(name, _)| name)));
        let counts = ports_per_node(&audited.problem, &audited.plan, &audited.survey);
        for (node, ports) in audited.problem.network().nodes().iter().zip(counts) {
            let head = [Figure::text(&node.name), Figure::Count(ports.optical() + ports.electrical())];
            table.push(head.into_iter().chain(ports.by_kind().map(|(_, count)| Figure::Count(count))));
        }
        table
    }
}
