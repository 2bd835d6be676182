//! What of a base still stands under a new problem.

use std::collections::{BTreeMap, BTreeSet, HashMap, HashSet};

use crate::audit::base::{rides, total};
use crate::audit::{ALWAYS, Broken, Subject, Tracing, inspect};
use crate::domain::text::{counted, some_of};
use crate::domain::{
    Base, DemandIx, Flow, Forced, InputResult, Installed, LinkIx, MaxMoves, Pipe, PipeId, Plan, Problem, Protection,
    RiskIx, refuse,
};

/// An installed plan being cut down to what the new problem allows.
struct Pruning<'a> {
    problem: &'a Problem,
    plan: Plan,
    idle: Vec<Pipe>,
    pipe_faults: HashMap<PipeId, String>,
    demand_faults: BTreeMap<DemandIx, String>,
}

/// Gives the problem its base, cut down to what still keeps the rules. Refuses a base of which more
/// must move than may.
pub fn build_on(problem: Problem, installed: Installed, max_moves: MaxMoves) -> InputResult<Problem> {
    let plan = installed.plan();
    let pipe_faults = installed.lost.iter().cloned().collect();
    let mut pruning =
        Pruning { problem: &problem, plan, idle: Vec::new(), pipe_faults, demand_faults: BTreeMap::new() };
    // Departed requests may be all that overloads a pipe, so loads are judged only after they have left.
    while pruning.drop_what_breaks(false) {}
    pruning.keep_whole_requests();
    while pruning.drop_what_breaks(true) {}
    let kept_requests = pruning.keep_whole_requests();
    while pruning.drop_what_breaks(true) {}

    let Pruning { plan: kept, idle, demand_faults, .. } = pruning;
    let (before, after) = (rides(&installed.flows), rides(&kept.flows));
    let force = |(demand, cause): (DemandIx, String)| {
        let (lost, unplaced) =
            (total(&before, demand) - total(&after, demand), problem[demand].count - kept_requests[demand.index()]);
        // A request with a life may come to ride several chains in it.
        let moves = if problem[demand].life.is_some() && unplaced > 0 { lost } else { lost.min(unplaced.into()) };
        (moves > 0).then_some(Forced { demand, moves, cause })
    };
    let forced: Vec<Forced> = demand_faults.into_iter().filter_map(force).collect();
    let moves: u64 = forced.iter().map(|forced| forced.moves).sum();
    if moves > max_moves.limit() {
        let which: Vec<String> =
            forced.iter().map(|it| format!("{} of {} ({})", it.moves, problem[it.demand].id, it.cause)).collect();
        let (requests, which) = (counted(moves, "live request"), some_of(&which, 10));
        refuse!("{requests} must move, and --max-moves is {max_moves}; raise it to {moves} or more. They are {which}");
    }
    Ok(problem.with_base(Base { installed, max_moves, kept, kept_requests, idle, forced }))
}

impl Pruning<'_> {
    /// Drops the flows and pipes that break a rule, and says whether there were any.
    fn drop_what_breaks(&mut self, check_loads: bool) -> bool {
        let (tracing, found) = inspect(self.problem, &self.plan);
        let (mut flows, mut pipes, mut empty) = (HashSet::new(), HashSet::new(), HashSet::new());
        for (rule, subject, detail) in found.with_subjects() {
            let last_within =
                |id| self.plan.pipes.iter().rfind(|pipe| pipe.within.contains(&id)).map(|pipe| Subject::Pipe(pipe.id));
            let culprit = match (rule, subject) {
                (Broken::Coverage, _) => None,
                (Broken::Overload | Broken::LinkCapacity | Broken::Empty, _) if !check_loads => None,
                (Broken::Empty, Subject::Pipe(id)) => empty.insert(id).then_some(Subject::Plan),
                (Broken::Overload, Subject::Pipe(id)) => {
                    self.last_load_on(id, &tracing).map(Subject::Flow).or_else(|| last_within(id))
                }
                (_, Subject::Link(link)) => {
                    for id in self.excess_pipes(link, &tracing, &pipes) {
                        pipes.insert(id);
                        self.pipe_faults.insert(id, detail.into());
                    }
                    None
                }
                _ => Some(subject),
            };
            let cause = |ids: &[PipeId]| {
                ids.iter().find_map(|id| self.pipe_faults.get(id)).map_or(detail, String::as_str).to_owned()
            };
            match culprit {
                Some(Subject::Flow(place)) if flows.insert(place) => {
                    let flow = &self.plan.flows[place];
                    let cause = match flow.pipes[..] {
                        [] => "the new rates cut it into other parts".into(),
                        _ => cause(&[&flow.pipes[..], &flow.backup].concat()),
                    };
                    self.demand_faults.insert(flow.demand, cause);
                }
                Some(Subject::Pipe(id)) if pipes.insert(id) => {
                    let cause =
                        cause(self.plan.pipes.iter().find(|pipe| pipe.id == id).map_or(&[], |pipe| &pipe.within));
                    self.pipe_faults.insert(id, cause);
                }
                _ => {}
            }
        }
        self.idle.extend(self.plan.pipes.extract_if(.., |pipe| empty.contains(&pipe.id) && !pipes.contains(&pipe.id)));
        self.plan.pipes.retain(|pipe| !pipes.contains(&pipe.id));
        let mut places = 0..;
        self.plan.flows.retain(|_| places.next().is_some_and(|place| !flows.contains(&place)));
        flows.len() + pipes.len() + empty.len() > 0
    }

    /// The last flow whose leaving relieves an overloaded pipe. A shared backup does so only if the worst risk calls on
    /// it, and only if the pipe holds its other riders.
    fn last_load_on(&self, id: PipeId, tracing: &Tracing) -> Option<usize> {
        let traced = &tracing.pipes[tracing.place(id)?];
        let (reserve, lacks_reserve) = (traced.shared_reserve(), traced.firm_load() <= traced.room);
        let is_called_on = |flow: &Flow| {
            let ends = (self.problem[flow.demand].source, self.problem[flow.demand].target);
            let working = tracing.follow((self.problem, &self.plan), &flow.pipes, ends, 1);
            let is_worst = |risk: &RiskIx| traced.called_on.get(risk) == Some(&reserve);
            working.is_ok_and(|chain| chain.risks(self.problem).iter().any(is_worst))
        };
        self.plan.flows.iter().rposition(|flow| {
            let (is_shared, backs_up) =
                (self.problem[flow.demand].protection == Protection::Shared, flow.backup.contains(&id));
            match lacks_reserve {
                true => is_shared && backs_up && is_called_on(flow),
                false => flow.pipes.contains(&id) || backs_up && !is_shared,
            }
        })
    }

    /// The pipes that a link has no room for, once those that are `gone` have left. Wherever it is too full, the one
    /// that would stay longest goes.
    fn excess_pipes(&self, link: LinkIx, tracing: &Tracing, gone: &HashSet<PipeId>) -> HashSet<PipeId> {
        let (rules, times) = (self.problem.rules(), self.problem.demand_set().times());
        let room = self.problem.wavelengths(link).map_or(u64::MAX, u64::from) / rules.width(rules.layers.len());
        let mut stays = Vec::new();
        for (pipe, traced) in tracing.routed(&self.plan).filter(|(pipe, _)| pipe.layer as usize >= rules.layers.len()) {
            for &fibre in traced.fibres.iter().filter(|(own, _)| *own == link && !gone.contains(&pipe.id)) {
                stays.extend(times.fold(pipe.lit.unwrap_or(ALWAYS)).map(|during| (fibre, during, pipe.id)));
            }
        }
        stays.sort_unstable();
        let mut excess = HashSet::new();
        for stays in stays.chunk_by(|a, b| a.0 == b.0) {
            let mut lit = BTreeSet::new();
            for &(_, during, id) in stays {
                lit.retain(|&(end, _)| end > during.start);
                lit.extend((!excess.contains(&id)).then_some((during.end, id)));
                if lit.len() as u64 > room {
                    excess.extend(lit.pop_last().map(|(_, id)| id));
                }
            }
        }
        excess
    }

    /// Keeps, up to each demand's count, requests that are carried all their life; those with fewest hops first.
    fn keep_whole_requests(&mut self) -> Vec<u32> {
        let mut kept_requests = vec![0; self.problem.demands().len()];
        self.plan.flows.sort_by_key(|flow| (flow.demand, flow.pipes.len() + flow.backup.len()));
        for flows in self.plan.flows.chunk_by_mut(|a, b| a.demand == b.demand) {
            let (demand, kept) = (&self.problem[flows[0].demand], &mut kept_requests[flows[0].demand.index()]);
            let life = demand.life.unwrap_or(ALWAYS);
            let mut left: Vec<u32> = flows.iter_mut().map(|flow| std::mem::take(&mut flow.count)).collect();
            while *kept < demand.count {
                let from = |instant| {
                    (0..flows.len())
                        .find(|&place| left[place] > 0 && flows[place].during.unwrap_or(life).start == instant)
                };
                let end = |place: usize| flows[place].during.unwrap_or(life).end;
                let way: Vec<usize> = std::iter::successors(from(life.start), |&place| from(end(place))).collect();
                let Some(&last) = way.last() else { break };
                if end(last) < life.end {
                    left[last] = 0;
                    continue;
                }
                let count = way.iter().map(|&place| left[place]).fold(demand.count - *kept, u32::min);
                for place in way {
                    (left[place], flows[place].count) = (left[place] - count, flows[place].count + count);
                }
                *kept += count;
            }
            if *kept < demand.count && demand.life.is_some() {
                self.demand_faults.entry(flows[0].demand).or_insert_with(|| "its times have changed".into());
            }
        }
        self.plan.flows.retain(|flow| flow.count > 0);
        kept_requests
    }
}
