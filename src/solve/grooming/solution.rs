//! A compact copy of a state, and the plan that it spells.

use std::collections::BTreeSet;

use typed_index_collections::{TiVec, ti_vec};

use super::equipment::Layout;
use super::ids::{LightpathIx, SplitIx};
use super::instance::{Instance, Objective};
use super::state::{Chain, Chains, State};
use crate::domain::{DemandIx, Flow, Interval, NodeIx, PipeId, Plan, Reason, Unserved};
use crate::routing::{Metric, Router, blocked};

#[derive(Clone)]
struct Saved {
    /// Its place in the state, by which chains name it.
    place: LightpathIx,
    from: NodeIx,
    to: NodeIx,
    layout: Layout,
}

#[derive(Clone, Default)]
pub struct Solution {
    lightpaths: Vec<Saved>,
    flows: Vec<(DemandIx, u32, Chains)>,
    splits: Vec<(SplitIx, u32)>,
    places: usize,
    banned: Vec<u64>,
}

impl Solution {
    pub fn save(&mut self, state: &State) {
        let saved = |&place: &LightpathIx| Saved {
            place,
            from: state[place].from,
            to: state[place].to,
            layout: state[place].layout.clone(),
        };
        self.lightpaths.clear();
        self.lightpaths.extend(state.topology.open.members().iter().map(saved));
        let flows = state.traffic.flows_of.iter().flatten().map(|&flow| &state[flow]);
        self.flows.clear();
        self.flows.extend(flows.map(|flow| (flow.service, flow.count, flow.chains.clone())));
        self.splits.clear();
        self.splits.extend(state.traffic.split.members().iter().map(|&split| (split, state.traffic.moving[split])));
        self.banned.clone_from(&state.spectrum.banned);
        self.places = state.topology.lightpaths.len();
    }

    /// The state keeps its weights.
    pub fn load(&self, state: &mut State) {
        state.close_all();
        while let Some(&split) = state.traffic.split.members().last() {
            state.split(split, -i64::from(state.traffic.moving[split]));
        }
        self.splits.iter().for_each(|&(split, count)| state.split(split, count.into()));
        state.commit();
        state.spectrum.banned.fill(0);
        let mut places: TiVec<LightpathIx, LightpathIx> = (0..self.places).map(LightpathIx::new).collect();
        for saved in &self.lightpaths {
            if state.instance.base.has(saved.place) {
                state.reopen(saved.place);
            } else {
                places[saved.place] = state.open(saved.from, saved.to, saved.layout.clone());
                state.assign(places[saved.place]);
            }
        }
        for (service, count, chains) in &self.flows {
            let [working, backup] = chains.both().map(|chain| chain.iter().map(|&hop| places[hop]).collect::<Chain>());
            state.place(*service, *count, Chains::new(&working, &backup));
        }
        state.commit();
        let beyond = if self.banned.iter().any(|&word| word != 0) { u64::MAX } else { 0 };
        for (word, banned) in state.spectrum.banned.iter_mut().enumerate() {
            *banned = self.banned.get(word).copied().unwrap_or(beyond);
        }
    }

    /// `is_cut_short` says that the time ran out before every request had been tried.
    pub fn plan(&self, instance: &Instance, is_cut_short: bool) -> Plan {
        let (problem, mut plan) = (instance.problem, Plan::default());
        let mut lightpaths: Vec<&Saved> = self.lightpaths.iter().collect();
        lightpaths.sort_by_key(|saved| (saved.from, saved.to, saved.layout.wavelength()));
        // Banned wavelengths leave gaps. Closing them only lowers numbers, which matters only beside fixed ones.
        let closes_gaps = problem.base().is_none() && !problem.network().has_reservations();
        let used = Vec::from_iter(lightpaths.iter().map(|saved| saved.layout.wavelength()).collect::<BTreeSet<_>>());
        let mut pipes: TiVec<LightpathIx, _> = ti_vec![(PipeId(0), 0); self.places];
        for Saved { place, from, layout, .. } in lightpaths {
            let (links, wavelength) =
                (layout.route.iter().map(|&arc| instance.map.link(arc)).collect(), layout.wavelength());
            let wavelength =
                if closes_gaps { used.partition_point(|&lower| lower < wavelength) as u32 } else { wavelength };
            let id = match instance.objective {
                Objective::Ports | Objective::Wavelengths => plan.add_lightpath(*from, links, wavelength),
                Objective::Price => {
                    let (sites, slots) =
                        (layout.regenerators(&instance.map, *from), layout.segments.iter().map(|it| it.slot));
                    plan.add_in_mode(*from, links, layout.mode, sites.collect(), slots.collect())
                }
            };
            pipes[*place] = (id, layout.distance);
        }
        for (service, count, chains) in &self.flows {
            let mut both = chains.both();
            let [working, backup] = both.map(|chain| chain.iter().map(|&hop| u128::from(pipes[hop].1)).sum::<u128>());
            let it = &instance.services[*service];
            let is_free = !it.trip.is_pinned && !it.shares() && instance.base.requests_on(*service, chains) == 0;
            // Of two chains that could swap, the shorter one works.
            if is_free && (1..working).contains(&backup) {
                both.reverse();
            }
            let [working, backup] = both.map(|chain| chain.iter().map(|&hop| pipes[hop].0).collect());
            let life = it.trip.life.span();
            let during = (it.demand != *service).then_some(Interval { start: life.start as i64, end: life.end as i64 });
            plan.flows.push(Flow { backup, during, ..Flow::new(it.demand, *count, working) });
        }
        problem.fit_to_base(&mut plan);
        plan.unserved = self.unserved(instance, is_cut_short);
        plan
    }

    fn unserved(&self, instance: &Instance, is_cut_short: bool) -> Vec<Unserved> {
        let (problem, arcs) = (instance.problem, &instance.map.arcs);
        let mut left: TiVec<DemandIx, u32> = problem.demands().iter().map(|demand| demand.count).collect();
        left.resize(instance.services.len(), 0);
        for &(split, count) in &self.splits {
            left[instance.splits[split].whole] -= count;
            instance.splits[split].parts.iter().for_each(|&part| left[part] += count);
        }
        self.flows.iter().for_each(|&(service, count, _)| left[service] -= count);
        let mut lit = vec![0; arcs.count()];
        for layout in self.lightpaths.iter().map(|saved| &saved.layout) {
            layout.route.iter().for_each(|arc| lit[arc.index()] += instance.equipment.modes[layout.mode].slots);
        }
        let narrowest = instance.equipment.narrowest();
        let router = Router::new(problem, Metric::Links);
        let reason = |index: DemandIx| {
            let routes = match (&instance.services[index].hopeless, &problem[index]) {
                (Some(reason), _) => Err(reason.clone()),
                _ if is_cut_short => Err(Reason::Stopped),
                (_, demand) if demand.is_protected() => router.disjoint_chains(demand).map(|chains| chains.concat()),
                (_, demand) => router.chain(demand),
            };
            let is_full = |arc: usize| lit[arc] + narrowest > arcs.usable(arc);
            routes.map_or_else(|reason| reason, |routes| blocked(routes.iter(), arcs, is_full))
        };
        let left = left.iter_enumerated().filter(|&(_, &count)| count > 0);
        let left = left.map(|(service, count)| (instance.services[service].demand, count));
        left.map(|(demand, &count)| Unserved { demand, count, reason: reason(demand) }).collect()
    }
}
