//! A stored plan as the base of another problem, which may have lost links, demands and modes.

use std::collections::{BTreeMap, HashMap};

use serde::{Deserialize, Serialize};

use super::{FlowRecord, PipeRecord, PlanRecord};
use crate::analysis::build_on;
use crate::domain::noise::Signal;
use crate::domain::{
    Base, Flow, InputResult, Installed, LinkIx, MaxMoves, ModeIx, Network, Pipe, PipeId, Plan, Problem, Rules,
    SLOTS_PER_WAVELENGTH, Stock, refuse,
};

/// What a plan was built on, as far as that is needed to verify it.
#[derive(Debug, Serialize, Deserialize)]
pub struct BaseRecord {
    max_moves: MaxMoves,
    pipes: Vec<PipeRecord>,
    /// The ids of its pipes whose links or modes are gone.
    lost: Vec<PipeId>,
    flows: Vec<FlowRecord>,
    #[serde(default, skip_serializing_if = "Stock::is_empty")]
    owned: Stock,
}

impl BaseRecord {
    pub fn of(problem: &Problem) -> Option<Self> {
        let Base { installed, max_moves, .. } = problem.base()?;
        let PlanRecord { pipes, flows, .. } = PlanRecord::of(problem, &installed.plan());
        let (lost, owned) = (installed.lost.iter().map(|(id, _)| *id).collect(), installed.owned.clone());
        Some(Self { max_moves: *max_moves, pipes, lost, flows, owned })
    }

    pub fn make_base_of(self, problem: Problem) -> InputResult<Problem> {
        let pipes = self.pipes.iter().map(|pipe| (pipe.id, pipe.resolve(problem.network(), problem.rules())));
        let mut installed = installed(pipes, &self.flows, self.owned, &problem);
        installed.lost.extend(self.lost.into_iter().map(|id| (id, "its mode or one of its links is gone".into())));
        build_on(problem, installed, self.max_moves)
    }
}

fn installed(
    pipes: impl Iterator<Item = (PipeId, InputResult<Pipe>)>,
    flows: &[FlowRecord],
    owned: Stock,
    problem: &Problem,
) -> Installed {
    let flows = flows.iter().filter_map(|flow| flow.resolve(problem).ok()).collect();
    let mut installed = Installed { flows, owned, ..Installed::default() };
    for (id, pipe) in pipes {
        match pipe {
            Ok(pipe) => installed.pipes.push(pipe),
            Err(fault) => installed.lost.push((id, fault.0)),
        }
    }
    installed
}

/// Refuses a mode that is not what it was when a lightpath was lit in it. Its reach, OSNR and price may change.
fn check_unchanged(name: &str, old: &Rules, new: &Rules) -> InputResult<()> {
    let [was, is] = [old, new].map(|Rules { transponders: list, .. }| {
        list.mode(name).map(|mode| (&list[list.type_of(mode)].name, list[mode].rate, list[mode].slots))
    });
    if was? != is? {
        refuse!("mode \"{name}\" has another type, rate or width than in the base");
    }
    Ok(())
}

impl PlanRecord {
    /// The problem with this plan, which was made on `network` under `rules`, as its base.
    pub fn make_base_of(
        &self,
        (network, rules): (&Network, &Rules),
        problem: Problem,
        max_moves: MaxMoves,
    ) -> InputResult<Problem> {
        problem.rules().check_base(rules)?;
        let (records, listed_in) = match self.mode_for_wavelengths((network, rules), problem.rules()) {
            Some(mode) => {
                (self.pipes.iter().map(|pipe| pipe.in_mode(mode, problem.rules())).collect(), problem.rules())
            }
            None => (self.pipes.clone(), rules),
        };
        let with_modes = records.iter().filter(|pipe| pipe.mode.is_some()).map(|pipe| pipe.resolve(network, listed_in));
        let lit = Plan { pipes: with_modes.collect::<InputResult<_>>()?, spare: self.spare.clone(), ..Plan::default() };
        let owned = lit.owned(network, &listed_in.transponders);

        let resolve = |pipe: &PipeRecord| {
            pipe.mode.iter().try_for_each(|mode| check_unchanged(mode, listed_in, problem.rules()))?;
            pipe.resolve(problem.network(), problem.rules())
        };
        let mut installed = installed(records.iter().map(|it| (it.id, resolve(it))), &self.flows, owned, &problem);
        self.take_off_recut_demands(rules, &problem, &mut installed);
        build_on(problem, installed, max_moves)
    }

    /// The mode that stands for the wavelengths of a `ports` plan: of those with its rate, the one that reaches along
    /// most of its lightpaths, then the narrowest down to 50 GHz, then the cheapest.
    fn mode_for_wavelengths(&self, (network, old): (&Network, &Rules), new: &Rules) -> Option<ModeIx> {
        let links = |pipe: &PipeRecord| Vec::from_iter(pipe.links.iter().filter_map(|id| network.find_link(id)));
        let routes: Vec<_> = self.pipes.iter().map(links).collect();
        let list = &new.transponders;
        let able = list.modes().filter(|(.., mode)| old.model.assigns_wavelengths() && mode.rate == old.capacity);
        let best = able.min_by_key(|&(_, kind, mode)| {
            let signal = Signal::new(mode, network, new.line);
            let reaches = |route: &[LinkIx]| {
                mode.reaches(route.iter().map(|&link| network[link].length()).sum())
                    && signal
                        .as_ref()
                        .is_none_or(|it| route.iter().map(|&link| it.noise(link)).sum::<f64>() <= it.limit())
            };
            let too_long = routes.iter().filter(|route| !reaches(route)).count();
            (too_long, mode.slots.max(SLOTS_PER_WAVELENGTH), list[kind].price)
        });
        best.map(|(mode, ..)| mode)
    }

    /// Live requests that the new rules cut into other parts, or no longer cut, cannot stay on their chains. They
    /// become flows without a chain, and so count as moved.
    fn take_off_recut_demands(&self, old: &Rules, problem: &Problem, installed: &mut Installed) {
        let recut = |rate| old.part_rate(rate) != problem.rules().part_rate(rate);
        let mut rows = problem.demand_set().rows().iter().filter(|row| recut(row.rate)).peekable();
        if rows.peek().is_none() {
            return;
        }
        let mut carried: HashMap<&str, u64> = HashMap::new();
        self.flows.iter().for_each(|flow| *carried.entry(&flow.demand).or_default() += flow.count.unsigned_abs());
        let mut live = BTreeMap::new();
        for row in rows {
            let requests = match old.part_rate(row.rate) {
                Some(part) => carried.get(&row.full_part_id()[..]).map(|n| n.div_ceil(row.rate.bps() / part.bps())),
                None => carried.get(&row.id[..]).copied(),
            };
            let Some(requests) = requests.map(|requests| requests.min(row.count.into()) as u32) else { continue };
            for demand in problem.parts_of(row) {
                live.insert(demand, problem[demand].count / row.count * requests);
            }
        }
        installed.flows.retain(|flow| !live.contains_key(&flow.demand));
        installed.flows.extend(live.into_iter().map(|(demand, count)| Flow::new(demand, count, Vec::new())));
    }
}

impl PipeRecord {
    /// A lightpath on a wavelength as one in a mode. The wavelengths lie 50 GHz apart, or as far as the mode is wide.
    fn in_mode(&self, mode: ModeIx, rules: &Rules) -> Self {
        let mode = &rules.transponders[mode];
        let (width, pitch) = (i64::from(mode.slots), i64::from(mode.slots.max(SLOTS_PER_WAVELENGTH)));
        let slots = self.wavelength.iter().map(|wave| wave.saturating_mul(pitch).saturating_add((pitch - width) / 2));
        Self { wavelength: None, mode: Some(mode.name.clone()), slots: slots.collect(), ..self.clone() }
    }
}
