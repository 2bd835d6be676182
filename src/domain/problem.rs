//! A network, a demand set and rules that fit together.

use std::collections::HashMap;
use std::ops::Index;
use std::sync::Arc;

use super::network::index_type;
use super::noise::{Signal, Signals};
use super::{
    Base, Delay, DemandRow, DemandSet, Device, InputResult, Interval, Length, Link, LinkIx, Located, MAX_SLOTS, ModeIx,
    Network, NodeIx, Plan, Protection, Rate, Risks, Role, Rules, SLOTS_PER_WAVELENGTH, TypeIx, refuse,
};

index_type!(DemandIx);

/// A demand as it is solved: on the network's nodes, and at most one wavelength per request.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Demand {
    pub id: String,
    pub source: NodeIx,
    pub target: NodeIx,
    pub rate: Rate,
    pub count: u32,
    /// The limit in force, be it the demand's or the rule's.
    pub max_hops: Option<u32>,
    pub route: Option<Vec<NodeIx>>,
    pub protection: Protection,
    /// The longest one-way delay of either chain.
    pub max_ms: Option<Delay>,
    /// Its start and end, present exactly in the `scheduled` model.
    pub life: Option<Interval>,
}

impl Demand {
    /// Bits per second, over all its requests.
    pub fn volume(&self) -> u64 {
        self.rate.bps() * u64::from(self.count)
    }

    pub fn is_protected(&self) -> bool {
        self.protection != Protection::None
    }

    /// The longest chain that its `max_ms` allows.
    pub fn longest(&self) -> Option<Length> {
        self.max_ms.map(Delay::longest)
    }

    pub fn allows_hops(&self, hops: usize) -> bool {
        self.max_hops.is_none_or(|limit| hops <= limit as usize)
    }
}

#[derive(Debug, Clone)]
pub struct Problem {
    network: Arc<Network>,
    demand_set: Arc<DemandSet>,
    rules: Rules,
    /// Per node, whether it is a grooming node.
    grooms: Vec<bool>,
    risks: Arc<Risks>,
    signals: Arc<Signals>,
    demands: Vec<Demand>,
    demand_named: HashMap<String, DemandIx>,
    base: Option<Base>,
}

impl Problem {
    pub fn new(network: Arc<Network>, demand_set: Arc<DemandSet>, rules: Rules) -> InputResult<Self> {
        rules.check()?;
        check_lengths(&network, &demand_set, &rules)?;
        let mut grooms = vec![rules.grooming_nodes.is_empty(); network.nodes().len()];
        for name in &rules.grooming_nodes {
            grooms[network.node(name).at("grooming_nodes")?.index()] = true;
        }
        let demand_set = demand_set.without_two_way(rules.duplex)?.map_or(demand_set, Arc::new);
        demand_set.check_worth(rules.line_rate(), if rules.model.has_layers() { demand_set.requests() } else { 0 })?;
        let mut problem = Self {
            risks: Risks::new(&network, rules.disjoint).into(),
            signals: Signals::new(&network, &rules).into(),
            network,
            demand_set: demand_set.clone(),
            rules,
            grooms,
            demands: Vec::new(),
            demand_named: HashMap::new(),
            base: None,
        };
        problem.check_band()?;
        for row in demand_set.rows() {
            problem.admit(row).at(format_args!("demand \"{}\"", row.id))?;
        }
        Ok(problem)
    }

    /// Refuses a mode that no link has room for, and a link that has no room for a wavelength.
    fn check_band(&self) -> InputResult<()> {
        let mut links = self.network.link_indices();
        if self.rules.model.assigns_slots() {
            let bands = links.map(|link| self.slots(link)).chain([limit(self.rules.slots)]);
            let band = bands.map(|band| band.unwrap_or(u32::MAX)).max().unwrap_or_default();
            if let Some((.., mode)) = self.rules.transponders.modes().find(|(.., mode)| mode.slots > band) {
                let (name, width) = (&mode.name, mode.slots);
                refuse!(
                    "mode \"{name}\" is {width} slots wide, and the band has {band}; raise slots, or remove the mode"
                );
            }
        } else if let Some(link) = links.find(|&link| self.band_in_wavelengths(link) == Some(0)) {
            let id = &self.network[link].id;
            refuse!(
                "link \"{id}\" has fewer slots than the {SLOTS_PER_WAVELENGTH} of a wavelength; correct or remove it"
            );
        }
        Ok(())
    }

    fn admit(&mut self, row: &DemandRow) -> InputResult<()> {
        let model = self.rules.model;
        match (row.life(), model.has_time()) {
            (None, true) => refuse!("it has no start and end, which the scheduled model needs"),
            (Some(_), false) => {
                refuse!("the {model} model cannot honour its start and end; remove them, or set model=scheduled")
            }
            _ => {}
        }
        if row.protection == Protection::Shared && !model.shares_backups() {
            refuse!(
                "the {model} model cannot honour a shared backup; write protected = yes, or use ports or equipment"
            );
        }
        let route = self.network.route(&row.route)?;
        let demand = Demand {
            id: row.id.clone(),
            source: self.network.node(&row.source)?,
            target: self.network.node(&row.target)?,
            rate: row.rate,
            count: row.count,
            max_hops: Some(row.max_hops.unwrap_or(self.rules.max_hops)).filter(|&limit| limit > 0),
            route: (!route.is_empty()).then_some(route),
            protection: row.protection,
            max_ms: row.max_ms,
            life: row.life(),
        };
        let Some(rate) = self.rules.part_rate(row.rate) else { return self.push(demand) };
        let (full, rest) = (row.rate.bps() / rate.bps(), row.rate.bps() % rate.bps());
        // The limit on traffic keeps this product small.
        let count = row.count * full as u32;
        self.push(Demand { id: row.full_part_id(), rate, count, ..demand.clone() })?;
        match rest {
            0 => Ok(()),
            _ => self.push(Demand { id: row.rest_part_id(), rate: Rate::from_bps(rest), ..demand }),
        }
    }

    fn push(&mut self, demand: Demand) -> InputResult<()> {
        if self.demand_named.insert(demand.id.clone(), DemandIx::new(self.demands.len())).is_some() {
            refuse!("\"{}\" also names a part of a demand that exceeds the capacity; rename it", demand.id);
        }
        self.demands.push(demand);
        Ok(())
    }

    pub fn with_base(self, base: Base) -> Self {
        Self { base: Some(base), ..self }
    }

    pub fn base(&self) -> Option<&Base> {
        self.base.as_ref()
    }

    /// How many of a type the base has at a node, in use or not. They cost nothing more.
    pub fn owned(&self, node: NodeIx, kind: TypeIx, role: Role) -> u32 {
        let device = || Device::new(&self.network[node].name, &self.rules.transponders[kind].name, role);
        self.base.as_ref().map_or(0, |base| base.installed.owned.count(&device()))
    }

    pub fn without_base(&self) -> Self {
        Self { base: None, ..self.clone() }
    }

    /// Completes a solver's plan of lightpaths: those of the base get their ids, and what is left over is spare.
    pub fn fit_to_base(&self, plan: &mut Plan) {
        if let Some(base) = &self.base {
            base.adopt(plan, self.rules.duplex);
            plan.spare = base.installed.owned.less(&plan.equipment(&self.network, &self.rules.transponders));
        }
    }

    /// The requests of a demand that a base does not already serve.
    pub fn unplaced(&self, demand: DemandIx) -> u32 {
        self[demand].count - self.base.as_ref().map_or(0, |base| base.kept_requests[demand.index()])
    }

    pub fn network(&self) -> &Network {
        &self.network
    }

    pub fn demand_set(&self) -> &DemandSet {
        &self.demand_set
    }

    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// Whether a request may change pipes at a node.
    pub fn grooms_at(&self, node: NodeIx) -> bool {
        self.grooms[node.index()]
    }

    pub fn risks(&self) -> &Risks {
        &self.risks
    }

    /// The signal quality of a mode that gives its OSNR.
    pub fn signal(&self, mode: ModeIx) -> Option<&Signal> {
        self.signals.get(mode)
    }

    /// What a link adds to the noise of a segment; 0 in a mode without an OSNR.
    pub fn noise(&self, link: LinkIx, mode: ModeIx) -> f64 {
        self.signal(mode).map_or(0.0, |signal| signal.noise(link))
    }

    /// The most noise that a segment may sum up. It may be 0 or less.
    pub fn noise_limit(&self, mode: ModeIx) -> Option<f64> {
        self.signal(mode).map(Signal::limit)
    }

    /// How far a segment with so much noise is above its mode's OSNR. It must be at least the rules' `margin_db`.
    pub fn margin_db(&self, mode: ModeIx, noise: f64) -> Option<f64> {
        self.signal(mode).map(|signal| signal.margin_db(noise))
    }

    /// Whether a program that knows only version 1 of the plan file knows all that bears on its plans.
    pub fn fits_version_1(&self) -> bool {
        let avoids_groups = self.risks.has_groups() && self.demands.iter().any(Demand::is_protected);
        !avoids_groups
            && self.rules.fit_version_1()
            && self.network.fits_version_1()
            && self.demand_set.fits_version_1()
    }

    pub fn demands(&self) -> &[Demand] {
        &self.demands
    }

    pub fn demand_indices(&self) -> impl ExactSizeIterator<Item = DemandIx> + Clone + use<> {
        (0..self.demands.len()).map(DemandIx::new)
    }

    pub fn find_demand(&self, id: &str) -> Option<DemandIx> {
        self.demand_named.get(id).copied()
    }

    /// The demands that a row of the set is solved as: itself or, if its rate fits no pipe, its parts.
    pub fn parts_of(&self, row: &DemandRow) -> impl Iterator<Item = DemandIx> {
        let ids = match self.rules.part_rate(row.rate) {
            None => vec![row.id.clone()],
            Some(part) if row.rate.bps().is_multiple_of(part.bps()) => vec![row.full_part_id()],
            Some(_) => vec![row.full_part_id(), row.rest_part_id()],
        };
        ids.into_iter().filter_map(|id| self.find_demand(&id))
    }

    pub fn requests(&self) -> u64 {
        self.demands.iter().map(|demand| u64::from(demand.count)).sum()
    }

    /// The wavelengths that a link has in each direction, if they are limited. Where they are counted and not
    /// assigned, the reserved ones are taken off.
    pub fn wavelengths(&self, link: LinkIx) -> Option<u32> {
        let limit = self.band_in_wavelengths(link)?;
        let reserved = self.network[link].reserved.iter().take_while(|&wavelength| wavelength < limit).count() as u32;
        Some(if self.rules.model.assigns_wavelengths() { limit } else { limit - reserved })
    }

    /// A link's own wavelengths win. Without them, its own slots can narrow the rule.
    fn band_in_wavelengths(&self, link: LinkIx) -> Option<u32> {
        let link = &self.network[link];
        let by_slots = link.slots.and_then(limit).map(|slots| slots / SLOTS_PER_WAVELENGTH);
        link.wavelengths.map_or_else(|| limit(self.rules.wavelengths).into_iter().chain(by_slots).min(), limit)
    }

    /// The slots that a link has in each direction, reserved ones included, if they are limited. Its own slots win.
    /// Without them, its own wavelengths can narrow the rule.
    pub fn slots(&self, link: LinkIx) -> Option<u32> {
        let link = &self.network[link];
        let by_waves =
            link.wavelengths.and_then(limit).map(|waves| waves.saturating_mul(SLOTS_PER_WAVELENGTH).min(MAX_SLOTS));
        link.slots.map_or_else(|| limit(self.rules.slots).into_iter().chain(by_waves).min(), limit)
    }
}

/// Refuses what is measured in kilometres, on a network that lacks some.
fn check_lengths(network: &Network, demands: &DemandSet, rules: &Rules) -> InputResult<()> {
    let Some(Link { id, .. }) = network.links().iter().find(|link| link.km.is_none()) else { return Ok(()) };
    let needs = format!("needs every link's length, and link \"{id}\" has none; add lengths");
    let in_km = [("reach_km", rules.reach().is_some()), ("max_stretch", rules.max_stretch.is_limited())];
    if let Some((rule, _)) = in_km.into_iter().find(|&(_, is_set)| is_set) {
        refuse!("{rule} {needs} or set {rule}=0");
    }
    for (.., mode) in rules.transponders.modes() {
        if let Some(key) = mode.reach().and(Some("reach_km")).or(mode.osnr_db.and(Some("osnr_db"))) {
            refuse!("the {key} of mode \"{}\" {needs}", mode.name);
        }
    }
    match demands.rows().iter().find(|row| row.max_ms.is_some()) {
        Some(row) => refuse!("the max_ms of demand \"{}\" {needs}", row.id),
        None => Ok(()),
    }
}

/// In every limit, 0 means none.
fn limit(figure: u32) -> Option<u32> {
    (figure > 0).then_some(figure)
}

impl Index<DemandIx> for Problem {
    type Output = Demand;

    fn index(&self, demand: DemandIx) -> &Demand {
        &self.demands[demand.index()]
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::{problem, try_problem};

    #[test]
    fn a_demand_above_capacity_is_solved_in_two_parts() {
        let problem = problem("A-B", "id,source,target,rate,count\nd,A,B,250,2\ne,A,B,200,1", "");
        let parts: Vec<_> = problem.demands().iter().map(|d| format!("{} {}x{}", d.id, d.count, d.rate)).collect();
        assert_eq!(parts, ["d/full 4x100G", "d/rest 2x50G", "e/full 2x100G"]);
    }

    #[test]
    fn a_row_that_is_only_named_like_a_part_is_none() {
        let demands = "id,source,target,rate\nd,A,B,250\ne,A,B,200\ne/rest,A,B,1\nf,A,B,1\nf/full,A,B,1";
        let problem = crate::testing::problem("A-B", demands, "");
        let ids = |row| Vec::from_iter(problem.parts_of(row).map(|part| &*problem[part].id)).join(" ");
        let parts = Vec::from_iter(problem.demand_set().rows().iter().map(ids));
        assert_eq!(parts, ["d/full d/rest", "e/full", "e/rest", "f", "f/full"]);
    }

    #[test]
    fn a_demand_above_every_mode_is_cut_into_100g_or_the_most_that_fits() {
        let parts = |list| {
            let rules = format!("model=equipment transponders={list}");
            let problem = problem("A-B", "id,source,target,rate\nd,A,B,400\ne,A,B,450", &rules);
            problem.demands().iter().map(|d| format!("{} {}x{}", d.id, d.count, d.rate)).collect::<Vec<_>>()
        };
        assert_eq!(parts("T:1/m:400:6"), ["d 1x400G", "e/full 4x100G", "e/rest 1x50G"]);
        assert_eq!(parts("T:1/m:40:4"), ["d/full 10x40G", "e/full 11x40G", "e/rest 1x10G"]);
    }

    #[test]
    fn what_cannot_be_honoured_is_refused() {
        for (links, demands, rules, cause) in [
            ("A-B", "source,target,rate\nA,B,1", "reach_km=100", "needs every link's length"),
            ("A-B", "source,target,rate,max_ms\nA,B,1,5", "", "the max_ms of demand"),
            ("A-B", "source,target,rate\nA,B,1", "model=equipment transponders=T:1/m:1:4::12:32", "osnr_db of mode"),
            ("A-B", "source,target,rate,protected\nA,B,1,shared", "model=wavelengths", "a shared backup"),
            ("A-B B-C", "source,target,rate,route\nA,C,1,A>C", "", "there is no link"),
            ("A-B", "source,target,rate,start,end\nA,B,1,0,5", "", "cannot honour its start and end"),
            ("A-B", "source,target,rate\nA,B,1", "model=scheduled", "no start and end"),
            ("A-B", "source,target,rate\nA,B,1", "model=equipment", "needs transponders"),
            (
                "A-B",
                "source,target,rate\nA,B,1",
                "model=equipment transponders=T:1/m:1:1:50",
                "needs every link's length",
            ),
            ("A-B", "source,target,rate\nA,B,1", "model=equipment transponders=T:1/m:1:9 slots=8", "the band has 8"),
            ("A-B", "source,target,rate\nA,B,1", "model=equipment transponders=T:1/m:1:9 slots=5000", "over the limit"),
            ("A-B", "source,target,rate\nA,B,1e9", "", "check the unit"),
            ("A-B", "id,source,target,rate\nd,A,B,200\nd/full,A,B,1", "", "rename it"),
        ] {
            let error = try_problem(links, demands, rules).unwrap_err();
            assert!(error.0.contains(cause), "{error}");
        }
    }
}
