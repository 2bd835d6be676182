//! Traces each pipe over the map, follows chains of pipes, and checks their loads.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::timeline::Timeline;
use super::violation::Subject;
use super::{Broken, ModelAudit, Segment, Violations};
use crate::domain::{Length, LinkIx, NodeIx, Pipe, PipeId, Plan, Problem, Rate, RiskIx};

/// A link, and the node it is entered from unless both directions go together.
pub type Fibre = (LinkIx, Option<NodeIx>);

/// A pipe's route and load, as the audit finds them.
#[derive(Debug, Default)]
pub struct TracedPipe {
    /// The nodes of its route, or none if that is broken.
    pub nodes: Vec<NodeIx>,
    pub fibres: Vec<Fibre>,
    pub km: Length,
    /// In `equipment`, its parts between regenerators.
    pub segments: Vec<Segment>,
    /// Its load over time: bits per second or, in `layers`, riders. Shared backups are no part of it.
    pub load: Timeline,
    /// Per risk, the bits per second of the shared backups that its failure puts on this pipe.
    pub called_on: BTreeMap<RiskIx, u64>,
    /// The most that it must hold: the peak of its load, and its shared reserve.
    pub peak_load: u64,
    pub room: u64,
    /// How many requests, or pipes of the layer below, ride it.
    pub riders: u64,
}

impl TracedPipe {
    /// The share of the pipe that is taken at its peak.
    pub fn fill(&self) -> f64 {
        self.peak_load as f64 / self.room as f64
    }

    /// The room that it keeps for shared backups: what the worst single risk calls on.
    pub fn shared_reserve(&self) -> u64 {
        self.called_on.values().copied().max().unwrap_or(0)
    }

    /// What working chains and dedicated backups take at its peak.
    pub fn firm_load(&self) -> u64 {
        self.peak_load - self.shared_reserve()
    }

    pub fn first(&self) -> NodeIx {
        self.nodes[0]
    }

    pub fn last(&self) -> NodeIx {
        self.nodes[self.nodes.len() - 1]
    }
}

/// Where a chain of pipes leads.
pub struct TracedChain {
    /// The pipes of the chain, by their places in the plan.
    pub pipes: Vec<usize>,
    pub nodes: Vec<NodeIx>,
    pub links: Vec<LinkIx>,
    /// The nodes at which one pipe is left for the next.
    pub transits: Vec<NodeIx>,
}

impl TracedChain {
    pub fn length(&self, problem: &Problem) -> Length {
        self.links.iter().map(|&link| problem.network()[link].length()).sum()
    }

    /// The risks whose failure cuts it, in order.
    pub fn risks(&self, problem: &Problem) -> Vec<RiskIx> {
        problem.risks().of_route(&self.links, &self.nodes)
    }
}

/// The route and load of every pipe of a plan.
#[derive(Debug)]
pub struct Tracing {
    /// One for each of the plan's pipes, in order.
    pub pipes: Vec<TracedPipe>,
    /// Per node, the bits per second that change pipes there.
    pub transit: Vec<u64>,
    places: HashMap<PipeId, usize>,
}

impl Tracing {
    pub fn of(problem: &Problem, plan: &Plan, found: &mut Violations) -> Self {
        let mut places = HashMap::new();
        for (place, pipe) in plan.pipes.iter().enumerate() {
            found.about(Subject::Pipe(pipe.id));
            if places.insert(pipe.id, place).is_some() {
                found.add(Broken::Form, format!("two pipes have id {}", pipe.id));
            }
            check_fields(problem, pipe, found);
        }
        let traced = |pipe: &Pipe| trace_route(problem, pipe, found.about(Subject::Pipe(pipe.id))).unwrap_or_default();
        let pipes = plan.pipes.iter().map(traced).collect();
        Self { pipes, transit: vec![0; problem.network().nodes().len()], places }
    }

    /// Follows a chain of pipes of one layer, which must lead from the first of `ends` to the second.
    pub fn follow(
        &self,
        (problem, plan): (&Problem, &Plan),
        chain: &[PipeId],
        (source, target): (NodeIx, NodeIx),
        layer: u32,
    ) -> Result<TracedChain, String> {
        let name = |node: NodeIx| &problem.network()[node].name;
        let mut path = TracedChain { pipes: Vec::new(), nodes: vec![source], links: Vec::new(), transits: Vec::new() };
        let mut at = source;
        for id in chain {
            let &place = self.places.get(id).ok_or_else(|| format!("rides unknown pipe {id}"))?;
            let (pipe, traced) = (&plan.pipes[place], &self.pipes[place]);
            if traced.nodes.is_empty() {
                return Err(format!("rides pipe {id}, whose route is broken"));
            } else if pipe.layer != layer {
                return Err(format!("rides pipe {id} of layer {}, not of layer {layer}", pipe.layer));
            } else if traced.first() == at {
                path.nodes.extend(&traced.nodes[1..]);
                path.links.extend(&pipe.links);
                at = traced.last();
            } else if traced.last() == at && problem.rules().duplex {
                path.nodes.extend(traced.nodes.iter().rev().skip(1));
                path.links.extend(pipe.links.iter().rev());
                at = traced.first();
            } else {
                return Err(format!("cannot board pipe {id} at {}", name(at)));
            }
            if at == source || path.transits.contains(&at) {
                return Err(format!("stops twice at {}", name(at)));
            }
            path.pipes.push(place);
            path.transits.push(at);
        }
        if path.transits.pop() != Some(target) {
            return Err(format!("ends at {}, not at {}", name(at), name(target)));
        }
        Ok(path)
    }

    pub fn place(&self, id: PipeId) -> Option<usize> {
        self.places.get(&id).copied()
    }

    /// The pipes whose routes are sound.
    pub fn routed<'a>(&'a self, plan: &'a Plan) -> impl Iterator<Item = (&'a Pipe, &'a TracedPipe)> + Clone {
        plan.pipes.iter().zip(&self.pipes).filter(|(_, traced)| !traced.nodes.is_empty())
    }

    /// Per fibre, the wavelengths that the top layer takes at its peak.
    pub fn wavelengths_taken(&self, problem: &Problem, plan: &Plan) -> BTreeMap<Fibre, u64> {
        let layers = problem.rules().layers.len();
        let mut lit: HashMap<Fibre, Timeline> = HashMap::new();
        for (pipe, traced) in self.routed(plan).filter(|(pipe, _)| pipe.layer as usize >= layers) {
            traced.fibres.iter().for_each(|&fibre| lit.entry(fibre).or_default().occupy(problem, pipe.lit, 1));
        }
        lit.into_iter().map(|(fibre, pipes)| (fibre, pipes.peak() as u64 * problem.rules().width(layers))).collect()
    }

    /// Checks each link's limit, in the models that count wavelengths without assigning them.
    pub fn check_link_capacities(&self, problem: &Problem, plan: &Plan, found: &mut Violations) {
        for ((link, _), taken) in self.wavelengths_taken(problem, plan) {
            if let Some(limit) = problem.wavelengths(link).filter(|&limit| taken > u64::from(limit)) {
                let id = &problem.network()[link].id;
                let detail = match problem.rules().model.has_time() {
                    true => format!("link {id} has {taken} wavelengths lit at once, of {limit}"),
                    false => format!("link {id} needs {taken} wavelengths, and has {limit}"),
                };
                found.about(Subject::Link(link)).add(Broken::LinkCapacity, detail);
            }
        }
    }

    /// Once all riders are counted, checks that no pipe is empty or overloaded.
    pub(super) fn check_loads(
        &mut self,
        problem: &Problem,
        plan: &Plan,
        model: &dyn ModelAudit,
        found: &mut Violations,
    ) {
        let rules = problem.rules();
        for (pipe, traced) in plan.pipes.iter().zip(&mut self.pipes).filter(|(_, traced)| !traced.nodes.is_empty()) {
            traced.room = model.room(rules, pipe);
            traced.peak_load =
                u64::try_from(traced.load.peak() + u128::from(traced.shared_reserve())).unwrap_or(u64::MAX);
            let amount =
                |load: u64| if rules.model.has_layers() { load.to_string() } else { Rate::from_bps(load).to_string() };
            found.about(Subject::Pipe(pipe.id));
            if traced.riders == 0 {
                found.add(Broken::Empty, format!("pipe {} carries nothing", pipe.id));
            } else if traced.peak_load > traced.room {
                let (load, room) = (amount(traced.peak_load), amount(traced.room));
                let worst = traced.called_on.iter().rev().max_by_key(|&(_, called)| called);
                let when =
                    worst.map(|(&risk, _)| format!(" when {} fails", problem.risks()[risk].spell(problem.network())));
                let when = when.unwrap_or_default();
                found.add(Broken::Overload, format!("pipe {} carries {load}{when}, and holds {room}", pipe.id));
            }
        }
    }
}

/// Refuses a field of another model, which would be a rule that nobody checks.
fn check_fields(problem: &Problem, pipe: &Pipe, found: &mut Violations) {
    let (id, model) = (pipe.id, problem.rules().model);
    let strays = [
        ("a wavelength", pipe.wavelength.is_some() && !model.assigns_wavelengths()),
        ("a mode", pipe.mode.is_some() && !model.assigns_slots()),
        ("regenerators", !pipe.regenerators.is_empty() && !model.assigns_slots()),
        ("slots", !pipe.slots.is_empty() && !model.assigns_slots()),
        ("carriers", !pipe.within.is_empty() && pipe.layer as usize >= problem.rules().layers.len()),
        ("a start and an end", pipe.lit.is_some() && !model.has_time()),
    ];
    for (field, _) in strays.into_iter().filter(|&(_, stray)| stray) {
        found.add(Broken::Form, format!("pipe {id} has {field}, which it cannot have in the {model} model"));
    }
}

fn trace_route(problem: &Problem, pipe: &Pipe, found: &mut Violations) -> Option<TracedPipe> {
    let (network, rules, id) = (problem.network(), problem.rules(), pipe.id);
    let mut fault = |rule, detail| {
        found.add(rule, detail);
        None
    };
    if !(1..=rules.layers.len().max(1)).contains(&(pipe.layer as usize)) {
        return fault(Broken::Form, format!("pipe {id} is in layer {}, which does not exist", pipe.layer));
    }
    if pipe.links.is_empty() {
        return fault(Broken::Route, format!("pipe {id} has no link"));
    }
    let mut traced = TracedPipe { nodes: vec![pipe.from], ..TracedPipe::default() };
    let mut seen = HashSet::from([pipe.from]);
    for &link in &pipe.links {
        let at = traced.last();
        let Some(next) = network[link].across(at) else {
            return fault(Broken::Route, format!("pipe {id} has a gap before link {}", network[link].id));
        };
        if !seen.insert(next) {
            return fault(Broken::Route, format!("pipe {id} visits {} twice", network[next].name));
        }
        traced.nodes.push(next);
        traced.fibres.push((link, (!rules.duplex).then_some(at)));
        traced.km = traced.km + network[link].length();
    }
    if rules.reach_km != Length::ZERO && traced.km > rules.reach_km {
        found.add(Broken::Reach, format!("pipe {id} is {} km long, and the reach is {} km", traced.km, rules.reach_km));
    }
    Some(traced)
}
