//! Loads each flow onto its chain, and checks that every request is accounted for exactly once.

use super::pipes::{TracedChain, Tracing};
use super::timeline::{ALWAYS, Timeline};
use super::violation::Subject;
use super::{Broken, Violations};
use crate::domain::{Continuity, Delay, Demand, Flow, Interval, PipeId, Plan, Problem, Protection, RiskIx};

struct FlowCheck<'a> {
    problem: &'a Problem,
    plan: &'a Plan,
    tracing: &'a mut Tracing,
    found: &'a mut Violations,
}

pub fn load(problem: &Problem, plan: &Plan, tracing: &mut Tracing, found: &mut Violations) {
    let mut accounted = vec![Timeline::default(); problem.demands().len()];
    let mut check = FlowCheck { problem, plan, tracing, found };
    for (place, flow) in plan.flows.iter().enumerate() {
        check.found.about(Subject::Flow(place));
        if let Some(during) = check.time_of(flow) {
            check.load(flow, during);
            accounted[flow.demand.index()].add(during, flow.count.into());
        }
    }
    check.found.about(Subject::Plan);
    for left in &plan.unserved {
        let demand = &problem[left.demand];
        if left.count == 0 {
            check.fault(Broken::Form, demand, "is listed with 0 unserved requests".into());
        }
        accounted[left.demand.index()].add(demand.life.unwrap_or(ALWAYS), left.count.into());
    }
    for (demand, mut timeline) in problem.demands().iter().zip(accounted) {
        let life = demand.life.unwrap_or(ALWAYS);
        timeline.add(life, 0);
        let wrong = |&(instant, level): &(i64, u128)| instant < life.end && level != u128::from(demand.count);
        if let Some((instant, level)) = timeline.levels().into_iter().find(wrong) {
            let when = if demand.life.is_some() { format!(" at time {instant}") } else { String::new() };
            check.fault(
                Broken::Coverage,
                demand,
                format!("has {} requests, and the plan has {level}{when}", demand.count),
            );
        }
    }
}

impl FlowCheck<'_> {
    fn fault(&mut self, rule: Broken, demand: &Demand, detail: String) {
        self.found.add(rule, format!("demand {} {detail}", demand.id));
    }

    fn time_of(&mut self, flow: &Flow) -> Option<Interval> {
        let demand = &self.problem[flow.demand];
        let life = demand.life.unwrap_or(ALWAYS);
        let during = flow.during.unwrap_or(life);
        if flow.count == 0 {
            self.fault(Broken::Form, demand, "has a flow of 0 requests".into());
        } else if flow.during.is_some() && demand.life.is_none() {
            self.fault(Broken::Form, demand, "has a flow with times, in a model without time".into());
        } else if during.is_empty() || !life.covers(during) {
            self.fault(Broken::Time, demand, "is carried outside its life".into());
        } else {
            if during != life && !self.problem.rules().rearrange {
                self.fault(Broken::Time, demand, "is rearranged while it is live".into());
            }
            return Some(during);
        }
        None
    }

    fn load(&mut self, flow: &Flow, during: Interval) {
        let (network, demand) = (self.problem.network(), &self.problem[flow.demand]);
        let working = self.follow(flow, &flow.pipes, during);
        working.iter().for_each(|chain| self.take_room(flow, chain, during));
        if let (Some(working), Some(pin)) = (&working, &demand.route)
            && working.nodes != *pin
        {
            let detail = format!("takes {}, and is pinned to {}", network.spell(&working.nodes), network.spell(pin));
            self.fault(Broken::Pin, demand, detail);
        }
        match (demand.is_protected(), flow.backup.is_empty()) {
            (false, true) => {}
            (false, false) => self.fault(Broken::Backup, demand, "has a backup, and is not protected".into()),
            (true, true) => self.fault(Broken::Backup, demand, "is protected, and has no backup".into()),
            (true, false) => {
                self.load_backup(flow, working.map(|it| it.risks(self.problem)).unwrap_or_default(), during)
            }
        }
    }

    /// `risks` are those of the working chain.
    fn load_backup(&mut self, flow: &Flow, risks: Vec<RiskIx>, during: Interval) {
        let (problem, demand) = (self.problem, &self.problem[flow.demand]);
        let Some(backup) = self.follow(flow, &flow.backup, during) else { return };
        if let Some(shared) = backup.risks(problem).into_iter().find(|risk| risks.binary_search(risk).is_ok()) {
            let shared = problem.risks()[shared].spell(problem.network());
            self.fault(Broken::Backup, demand, format!("shares {shared} with its backup"));
        }
        if demand.protection != Protection::Shared {
            return self.take_room(flow, &backup, during);
        }
        for (&place, &risk) in backup.pipes.iter().flat_map(|place| risks.iter().map(move |risk| (place, risk))) {
            let called = self.tracing.pipes[place].called_on.entry(risk).or_default();
            *called = called.saturating_add(demand.rate.bps().saturating_mul(flow.count.into()));
        }
    }

    /// Checks a chain of the flow, and counts the flow's requests among the riders of its pipes.
    fn follow(&mut self, flow: &Flow, chain: &[PipeId], during: Interval) -> Option<TracedChain> {
        let (rules, demand) = (self.problem.rules(), &self.problem[flow.demand]);
        let followed = self.tracing.follow((self.problem, self.plan), chain, (demand.source, demand.target), 1);
        let path = followed.map_err(|detail| self.fault(Broken::Chain, demand, detail)).ok()?;
        if let Some(limit) = demand.max_hops.filter(|&limit| chain.len() > limit as usize) {
            self.fault(Broken::Hops, demand, format!("takes {} hops, and may take {limit}", chain.len()));
        }
        if let Some(&node) = path.transits.iter().find(|&&node| !self.problem.grooms_at(node)) {
            let name = &self.problem.network()[node].name;
            self.fault(Broken::Grooming, demand, format!("changes pipes at {name}, which is no grooming node"));
        }
        if let Some(limit) = demand.max_ms {
            let delay = Delay::of(path.length(self.problem));
            if delay > limit {
                self.fault(Broken::Delay, demand, format!("has a chain of {delay} ms, and may take {limit}"));
            }
        }
        let pipes = &self.plan.pipes;
        let changes = path.pipes.windows(2).any(|pair| pipes[pair[0]].wavelength != pipes[pair[1]].wavelength);
        if changes && rules.continuity == Continuity::Request {
            self.fault(Broken::Continuity, demand, "changes wavelength on its way".into());
        }
        for &place in &path.pipes {
            if pipes[place].lit.is_some_and(|lit| !lit.covers(during)) {
                self.fault(Broken::Time, demand, format!("rides pipe {} while it is dark", pipes[place].id));
            }
            self.tracing.pipes[place].riders += u64::from(flow.count);
        }
        Some(path)
    }

    /// Loads the pipes and the switches of a chain whose capacity is the flow's alone.
    fn take_room(&mut self, flow: &Flow, path: &TracedChain, during: Interval) {
        let demand = &self.problem[flow.demand];
        let size = if self.problem.rules().model.has_layers() { 1 } else { demand.rate.bps() };
        for &place in &path.pipes {
            self.tracing.pipes[place].load.add(during, u128::from(size) * u128::from(flow.count));
        }
        for node in &path.transits {
            let transit = &mut self.tracing.transit[node.index()];
            *transit = transit.saturating_add(demand.rate.bps().saturating_mul(flow.count.into()));
        }
    }
}
