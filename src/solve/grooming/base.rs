//! The base of a search: its lightpaths, its hardware, and the chains that its live requests ride.

use std::collections::HashMap;

use typed_index_collections::{TiVec, ti_vec};

use super::equipment::Layout;
use super::ids::LightpathIx;
use super::instance::Instance;
use super::state::Chains;
use crate::domain::{self, DemandIx, NodeIx, Pipe, PipeId};
use crate::routing::Path;

pub struct Installed {
    pub from: NodeIx,
    pub to: NodeIx,
    pub layout: Layout,
}

#[derive(Default)]
pub struct Base {
    /// They keep the first places of a state, lit or not, so that a chain of them never changes its name.
    pub lightpaths: TiVec<LightpathIx, Installed>,
    /// Per node and item, the hardware that is paid for.
    pub owned: Vec<u32>,
    pub spare_moves: u64,
    by_pair: HashMap<usize, Vec<LightpathIx>>,
    /// Per service, the chains on which its requests have not moved, and how many.
    chains: TiVec<DemandIx, Vec<(Chains, u32)>>,
}

impl Base {
    pub fn of(instance: &Instance, base: &domain::Base) -> Self {
        let map = &instance.map;
        let installed = |pipe: &Pipe| {
            let path = Path::of(pipe, instance.problem.network());
            Installed {
                from: path.source(),
                to: path.target(),
                layout: instance.equipment.layout_of(instance.problem, map, pipe),
            }
        };
        let mut found = Self {
            owned: instance.equipment.owned(instance.problem, map),
            spare_moves: base.spare_moves(),
            chains: ti_vec![Vec::new(); instance.services.len()],
            ..Self::default()
        };
        let mut places: HashMap<PipeId, LightpathIx> = HashMap::new();
        for pipe in base.kept.pipes.iter().chain(&base.idle) {
            let place = found.lightpaths.push_and_get_key(installed(pipe));
            let Installed { from, to, .. } = found.lightpaths[place];
            found.by_pair.entry(instance.place(from, to)).or_default().push(place);
            places.insert(pipe.id, place);
        }
        for flow in &base.kept.flows {
            let [working, backup] =
                [&flow.pipes, &flow.backup].map(|ids| ids.iter().map(|id| places[id]).collect::<Vec<_>>());
            let (chains, known) = (Chains::new(&working, &backup), &mut found.chains[flow.demand]);
            match known.iter_mut().find(|(known, _)| *known == chains) {
                Some((_, count)) => *count += flow.count,
                None => known.push((chains, flow.count)),
            }
        }
        found
    }

    /// The installed lightpaths of a node pair, by its [`Instance::place`].
    pub fn between(&self, place: usize) -> &[LightpathIx] {
        if self.by_pair.is_empty() { &[] } else { self.by_pair.get(&place).map_or(&[], Vec::as_slice) }
    }

    pub fn chains(&self, service: DemandIx) -> &[(Chains, u32)] {
        self.chains.get(service).map_or(&[], Vec::as_slice)
    }

    /// How many of a service's requests can ride these chains without having moved.
    pub fn requests_on(&self, service: DemandIx, chains: &Chains) -> u32 {
        self.chains(service).iter().find(|(known, _)| known == chains).map_or(0, |&(_, count)| count)
    }

    pub fn requests_of(&self, service: DemandIx) -> u32 {
        self.chains(service).iter().map(|&(_, count)| count).sum()
    }

    pub fn requests(&self) -> u64 {
        self.chains.iter().flatten().map(|&(_, count)| u64::from(count)).sum()
    }

    pub fn has(&self, lightpath: LightpathIx) -> bool {
        lightpath.index() < self.lightpaths.len()
    }
}
