//! The `scheduled` model: ports are reused over time, so each count is a peak.

use std::collections::{BTreeMap, HashMap};

use super::pipes::{Fibre, Survey};
use super::timeline::{ALWAYS, Timeline};
use super::violation::Subject;
use super::{Audited, Broken, Figure, ModelAudit, Table, Violations, daily};
use crate::domain::{Cost, DAY, Interval, Model, Plan, Problem, Rate, TimeKind};

pub struct Scheduled;

/// What the network carries from one instant until the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct LoadAt {
    pub instant: i64,
    pub lightpaths: u64,
    pub traffic: Rate,
}

impl Audited {
    /// The load at each instant at which it may change; the last is 0. Empty in the models without time.
    pub fn load_over_time(&self) -> Vec<LoadAt> {
        let problem = &*self.problem;
        if problem.rules().model != Model::Scheduled {
            return Vec::new();
        }
        // Adding nothing gives both timelines the same instants.
        let (mut lightpaths, mut traffic) = (Timeline::default(), Timeline::default());
        let mut add = |during, lit, bps| {
            occupy(problem, &mut lightpaths, during, lit);
            occupy(problem, &mut traffic, during, bps);
        };
        if problem.demand_set().times() == TimeKind::Clock {
            add(Some(Interval { start: 0, end: DAY }), 0, 0);
        }
        self.plan.pipes.iter().for_each(|pipe| add(pipe.lit, 1, 0));
        for flow in &self.plan.flows {
            let demand = &problem[flow.demand];
            add(flow.during.or(demand.life), 0, demand.rate.bps() * u64::from(flow.count));
        }
        let load = |((instant, lit), (_, bps))| LoadAt {
            instant,
            lightpaths: lit as u64,
            traffic: Rate::from_bps(bps as u64),
        };
        lightpaths.levels().into_iter().zip(traffic.levels()).map(load).collect()
    }
}

fn occupy(problem: &Problem, timeline: &mut Timeline, during: Option<Interval>, amount: u64) {
    problem.demand_set().times().fold(during.unwrap_or(ALWAYS)).for_each(|part| timeline.add(part, amount.into()));
}

/// Per fibre, the most lightpaths lit at once.
pub fn fibre_peaks(problem: &Problem, plan: &Plan, survey: &Survey) -> BTreeMap<Fibre, u64> {
    let mut lit: HashMap<Fibre, Timeline> = HashMap::new();
    for (pipe, trace) in survey.sound(plan) {
        trace.fibres.iter().for_each(|&fibre| occupy(problem, lit.entry(fibre).or_default(), pipe.lit, 1));
    }
    lit.into_iter().map(|(fibre, timeline)| (fibre, timeline.peak() as u64)).collect()
}

/// How often a live request leaves one chain for another.
fn chain_changes(problem: &Problem, plan: &Plan) -> u64 {
    let mut leaving: BTreeMap<_, i64> = BTreeMap::new();
    for flow in &plan.flows {
        let Some((during, life)) = flow.during.zip(problem[flow.demand].life) else { continue };
        // A request of the whole day lives on into the next.
        let endless = problem.demand_set().times() == TimeKind::Clock && life.end - life.start == DAY;
        for (instant, sign) in [(during.start, -1), (during.end, 1)] {
            if endless || life.start < instant && instant < life.end {
                let instant = if endless { instant % DAY } else { instant };
                *leaving.entry((flow.demand, instant, &flow.pipes)).or_default() += sign * i64::from(flow.count);
            }
        }
    }
    leaving.into_values().map(|requests| requests.max(0) as u64).sum()
}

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
        let during = flow.during.or(demand.life);
        occupy(problem, &mut e1[demand.source.index()], during, flow.count.into());
        occupy(problem, &mut r1[demand.target.index()], during, flow.count.into());
    }
    for (pipe, trace) in survey.sound(plan) {
        occupy(problem, &mut e3[trace.first().index()], pipe.lit, 1);
        occupy(problem, &mut r3[trace.last().index()], pipe.lit, 1);
    }
    let count = |node: usize| {
        let [e1, r1, e3, r3] = [&e1, &r1, &e3, &r3].map(|pools| pools[node].peak() as u64);
        Ports { e1, r1, e3, r3, ..Ports::default() }
    };
    let mut nodes: Vec<Ports> = (0..network.nodes().len()).map(count).collect();
    for ((link, _), lit) in fibre_peaks(problem, plan, survey) {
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
            found.about(Subject::Pipe(pipe.id)).add(Broken::Time, format!("pipe {} is never lit", pipe.id));
        }
        if problem.demand_set().times() == TimeKind::Clock {
            daily::check(problem, plan, survey, found);
        }
        for ((link, _), lit) in fibre_peaks(problem, plan, survey) {
            if let Some(limit) = problem.wavelengths(link).filter(|&limit| lit > u64::from(limit)) {
                let id = &problem.network()[link].id;
                found
                    .about(Subject::Link(link))
                    .add(Broken::LinkCapacity, format!("link {id} has {lit} wavelengths lit at once, of {limit}"));
            }
        }
    }

    fn cost(&self, problem: &Problem, plan: &Plan, survey: &Survey) -> Cost {
        let total = Ports::total(ports_per_node(problem, plan, survey));
        Cost::whole(total.optical()) + problem.rules().kappa * total.electrical()
    }

    fn totals(&self, audited: &Audited) -> Vec<(String, Figure)> {
        let total = Ports::total(ports_per_node(&audited.problem, &audited.plan, &audited.survey));
        let (optical, electrical) = (total.optical(), total.electrical());
        let sums = [("Ports", optical + electrical), ("Optical ports", optical), ("Electrical ports", electrical)];
        let changes = [("Chain changes", chain_changes(&audited.problem, &audited.plan))];
        sums.into_iter()
            .chain(total.by_kind())
            .chain(changes)
            .map(|(name, count)| (name.into(), Figure::Count(count)))
            .collect()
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::audit::verify;
    use crate::domain::{DemandIx, Flow, LinkIx, NodeIx, PipeId};
    use crate::testing::problem;

    /// Judges pipes lit for some hours, and flows of a night and a dawn demand, each on one pipe.
    fn judged(rules: &str, lit: &[(i64, i64)], flows: &[(usize, u64, i64, i64)]) -> Result<Audited, Vec<Broken>> {
        let demands = "source,target,rate,start,end\nA,B,50,22:00,02:00\nA,B,50,01:00,03:00";
        let hours = |start, end| Some(Interval { start: start * 3600, end: end * 3600 });
        let mut plan = Plan::default();
        lit.iter()
            .for_each(|&(start, end)| plan.add_pipe(NodeIx::new(0), vec![LinkIx::new(0)]).lit = hours(start, end));
        for &(demand, pipe, start, end) in flows {
            plan.flows
                .push(Flow { during: hours(start, end), ..Flow::new(DemandIx::new(demand), 1, vec![PipeId(pipe)]) });
        }
        verify(problem("A-B", demands, &format!("model=scheduled {rules}")), plan)
            .map_err(|found| found.iter().map(|(rule, _)| rule).collect())
    }

    #[test]
    fn the_night_overlaps_the_dawn() {
        let apart = |rules| judged(rules, &[(22, 26), (1, 3)], &[(0, 1, 22, 26), (1, 2, 1, 3)]);
        assert_eq!(apart("").unwrap().cost(), Cost::whole(8 + 5 * 8));
        assert_eq!(apart("wavelengths=1").unwrap_err(), [Broken::LinkCapacity]);

        let shared = |rules, lit| judged(rules, &[lit], &[(0, 1, 22, 26), (1, 1, 1, 3)]);
        assert_eq!(shared("rearrange=false", (22, 27)).unwrap().cost(), Cost::whole(4 + 5 * 6));
        assert!(shared("", (2, 26)).is_ok());
        assert_eq!(shared("capacity=99", (22, 27)).unwrap_err(), [Broken::Overload]);
        assert_eq!(shared("", (22, 26)).unwrap_err(), [Broken::Time]);
        assert_eq!(shared("", (1, 26)).unwrap_err(), [Broken::Time]);
    }

    #[test]
    fn shows_the_load_through_the_day_and_the_changes_of_chain() {
        let plan = judged("", &[(22, 25), (1, 3)], &[(0, 1, 22, 25), (0, 2, 25, 26), (1, 2, 1, 3)]).unwrap();
        let spell = |at: &LoadAt| {
            format!("{} {} {}", plan.problem.demand_set().spell_time(at.instant), at.lightpaths, at.traffic)
        };
        let load: Vec<_> = plan.load_over_time().iter().map(spell).collect();
        assert_eq!(load, ["00:00 1 50G", "01:00 1 100G", "02:00 1 50G", "03:00 0 0G", "22:00 1 50G", "24:00 0 0G"]);
        assert!(plan.totals(None).contains(&("Chain changes".into(), Figure::Count(1))));
        assert_eq!(plan.pipe_table().rows[0][3..5], [Figure::text("22:00"), Figure::text("01:00")]);
    }
}
