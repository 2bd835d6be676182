//! What can be bought, and what a lightpath of each mode needs between two nodes.
//!
//! `ports` and `wavelengths` are the case of one mode, one slot wide, whose ports cost 1 each.

use std::sync::OnceLock;

use smallvec::SmallVec;
use typed_index_collections::{TiVec, ti_vec};

use super::ids::{ArcIx, ModeIx};
use super::instance::Objective;
use super::lines::{Line, Lines, regenerate};
use super::map::{Distance, FAR, Map, Route, UNLIMITED, within};
use super::mixes::Mix;
use crate::analysis::ports_of;
use crate::domain::{self, Cost, LinkIx, NodeIx, Pipe, Problem, Rate, Role, TypeIx};
use crate::routing::{Path, Reach};
use crate::solve::bundle::{gcd, usable_capacity};

/// In millionths, as [`Cost`] counts.
pub type Price = u64;

/// Bits per second.
pub const GBPS: u64 = Rate::gbps(1).bps();

/// A kind of hardware, as a place in [`Equipment::item_prices`].
pub type Item = usize;

pub struct Mode {
    /// Bits per second, less what no mix of the demands' rates can fill.
    pub capacity: u64,
    pub slots: u32,
    pub reach: Reach,
    /// No segment is longer, though noise may end one sooner.
    pub longest: Distance,
    /// What it needs at its start and at its end.
    pub ends: [Item; 2],
    pub regenerator: Option<Item>,
}

/// A part of a lightpath between two transponders or regenerators.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Segment {
    /// Its last arc's place in the route, plus one.
    pub end: u32,
    /// Its first slot, or its wavelength.
    pub slot: u32,
}

/// A lightpath's place in the optical layer.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Layout {
    pub mode: ModeIx,
    pub route: Route,
    pub distance: Distance,
    pub segments: SmallVec<[Segment; 2]>,
}

impl Layout {
    /// The places of a segment's arcs in the route.
    pub fn range(&self, segment: usize) -> std::ops::Range<usize> {
        segment.checked_sub(1).map_or(0, |before| self.segments[before].end as usize)
            ..self.segments[segment].end as usize
    }

    /// Each segment's arcs and first slot.
    pub fn parts(&self) -> impl Iterator<Item = (&[ArcIx], u32)> {
        self.segments.iter().enumerate().map(|(place, segment)| (&self.route[self.range(place)], segment.slot))
    }

    /// The slot of its first segment, which is all there is on a fixed grid.
    pub fn wavelength(&self) -> u32 {
        self.segments[0].slot
    }

    pub fn line(&self) -> Line {
        Line { regenerators: self.segments.len() as u16 - 1, links: self.route.len() as u16, distance: self.distance }
    }

    pub fn regenerators<'a>(&'a self, map: &'a Map, from: NodeIx) -> impl Iterator<Item = NodeIx> + 'a {
        let inner = &self.segments[..self.segments.len() - 1];
        inner.iter().filter_map(move |segment| map.walk(from, &self.route).nth(segment.end as usize))
    }
}

pub struct Equipment {
    pub modes: TiVec<ModeIx, Mode>,
    pub item_prices: Vec<Price>,
    /// Per slot and arc.
    pub slot_price: Price,
    /// Per Gb/s and change of lightpath.
    pub transit_price: Price,
    /// Per mode and target.
    lines: TiVec<ModeIx, TiVec<NodeIx, OnceLock<Lines>>>,
}

fn item(kind: TypeIx, role: Role) -> Item {
    kind.index() * Role::ALL.len() + role as usize
}

impl Equipment {
    pub fn of(problem: &Problem) -> Self {
        let (rules, list) = (problem.rules(), &problem.rules().transponders);
        let reaches = Reach::of_modes(problem);
        let mode = |rate, slots, reach: Reach, ends, regenerator| Mode {
            capacity: usable_capacity(problem, rate),
            slots,
            longest: within(reach.longest),
            reach,
            ends,
            regenerator,
        };
        let (modes, item_prices): (TiVec<_, _>, Vec<Cost>) = match Objective::of(problem) {
            Objective::Ports | Objective::Wavelengths => {
                // A one-way port either sends or receives.
                let ends = [0, usize::from(!rules.duplex)];
                (
                    reaches.into_iter().map(|reach| mode(rules.capacity, 1, reach, ends, None)).collect(),
                    vec![Cost::whole(1); 2],
                )
            }
            Objective::Price => {
                let mode = |((_, kind, it), reach): ((_, TypeIx, &domain::Mode), Reach)| {
                    let regenerator = reach.can_regenerate.then(|| item(kind, Role::Regenerator));
                    mode(it.rate, it.slots, reach, [item(kind, Role::Transponder); 2], regenerator)
                };
                let prices =
                    list.types().flat_map(|(_, kind)| Role::ALL.map(|role| kind.price_as(role).unwrap_or_default()));
                (list.modes().zip(reaches).map(mode).collect(), prices.collect())
            }
        };
        Self {
            lines: ti_vec![ti_vec![OnceLock::new(); problem.network().nodes().len()]; modes.len()],
            modes,
            item_prices: item_prices.into_iter().map(Cost::millionths).collect(),
            slot_price: rules.slot_price.millionths(),
            transit_price: rules.transit_price.millionths(),
        }
    }

    /// Per node and item, the hardware that is paid for.
    pub fn owned(&self, problem: &Problem, map: &Map) -> Vec<u32> {
        let Some(base) = problem.base() else { return Vec::new() };
        if Objective::of(problem) != Objective::Price {
            return self.ports_as_items(&ports_of(problem, &base.installed.pipes));
        }
        let mut owned = vec![0; map.node_count() * self.item_prices.len()];
        let kinds = problem.rules().transponders.types().flat_map(|(kind, _)| Role::ALL.map(|role| (kind, role)));
        for (node, (kind, role)) in map.nodes().flat_map(|node| kinds.clone().map(move |kind| (node, kind))) {
            owned[self.place(node, item(kind, role))] = problem.owned(node, kind, role);
        }
        owned
    }

    /// The same in `ports`, from each node's ports in and out.
    pub fn ports_as_items(&self, ports: &[[u64; 2]]) -> Vec<u32> {
        let (mut owned, [out, into]) = (vec![0; ports.len() * self.item_prices.len()], self.modes[ModeIx::new(0)].ends);
        for (node, ports) in ports.iter().enumerate() {
            for (item, &count) in [into, out].into_iter().zip(ports) {
                owned[self.place(NodeIx::new(node), item)] += count as u32;
            }
        }
        owned
    }

    /// That of a node's item in a list of all nodes' items.
    pub fn place(&self, node: NodeIx, item: Item) -> usize {
        node.index() * self.item_prices.len() + item
    }

    /// The hardware of a lightpath, and where it stands.
    pub fn items<'a>(
        &self,
        map: &'a Map,
        (from, to): (NodeIx, NodeIx),
        layout: &'a Layout,
    ) -> impl Iterator<Item = (NodeIx, Item)> {
        let Mode { ends, regenerator, .. } = self.modes[layout.mode];
        [(from, ends[0]), (to, ends[1])]
            .into_iter()
            .chain(layout.regenerators(map, from).filter_map(move |node| Some((node, regenerator?))))
    }

    /// The slots of the narrowest mode.
    pub fn narrowest(&self) -> u32 {
        self.modes.iter().map(|mode| mode.slots).min().unwrap_or(1)
    }

    /// Whether a plan's price is a multiple of its lightpaths.
    pub fn is_uniform(&self) -> bool {
        matches!(&self.modes.raw[..], [mode] if mode.regenerator.is_none() || !mode.reach.is_limited())
            && self.slot_price == 0
            && self.transit_price == 0
    }

    /// Whether any mode gets across a link.
    pub fn crosses(&self, link: LinkIx) -> bool {
        self.modes.iter().any(|mode| mode.reach.crosses(link))
    }

    /// What the price of every plan is a multiple of.
    pub fn price_step(&self, problem: &Problem) -> Price {
        let transit = u128::from(self.transit_price)
            * u128::from(problem.demands().iter().fold(0, |step, it| gcd(step, it.rate.bps())));
        let transit = if transit.is_multiple_of(GBPS.into()) { (transit / u128::from(GBPS)) as Price } else { 1 };
        let steps: Vec<Price> = match Objective::of(problem) {
            Objective::Ports | Objective::Wavelengths => self.modes.keys().map(|mode| self.ends_price(mode)).collect(),
            Objective::Price => [&self.item_prices[..], &[self.slot_price, transit]].concat(),
        };
        steps.into_iter().fold(0, gcd).max(1)
    }

    /// In millionths per bit per second and change of lightpath.
    pub fn transit_per_bit(&self) -> f64 {
        self.transit_price as f64 / GBPS as f64
    }

    /// The price of a mode's two transponders.
    pub fn ends_price(&self, mode: ModeIx) -> Price {
        self.modes[mode].ends.iter().map(|&item| self.item_prices[item]).sum()
    }

    /// The price of a line's regenerators and slots.
    pub fn line_price(&self, mode: ModeIx, line: Line) -> Price {
        let Mode { slots, regenerator, .. } = self.modes[mode];
        regenerator.map_or(0, |item| self.item_prices[item]) * u64::from(line.regenerators)
            + self.slot_price * u64::from(slots) * u64::from(line.links)
    }

    /// At full prices, whatever is owned.
    pub fn price(&self, layout: &Layout) -> Price {
        self.ends_price(layout.mode) + self.line_price(layout.mode, layout.line())
    }

    /// That of the fewest regenerators between two nodes; `None` if the mode cannot join them.
    #[inline]
    pub fn line(&self, map: &Map, mode: ModeIx, from: NodeIx, to: NodeIx) -> Option<Line> {
        let (shortest, it) = (map.towards(to)[from], &self.modes[mode]);
        match (it.reach.most_noise, it.regenerator) {
            (None, _) if shortest.distance <= it.longest => {
                Some(Line { regenerators: 0, links: shortest.links, distance: shortest.distance })
            }
            (None, None) => None,
            _ => self.lines(map, mode, to).from(from),
        }
    }

    /// That along a given route; `None` if the mode cannot take it.
    pub fn line_along(&self, map: &Map, mode: ModeIx, route: &[ArcIx]) -> Option<Line> {
        regenerate(map, &self.modes[mode].reach, route, |_| {})
    }

    /// Each mode's capacity, at the price of its transponders alone.
    pub fn bare_offers(&self) -> Vec<Mix> {
        let offers =
            self.modes.iter_enumerated().map(|(mode, it)| Mix { capacity: it.capacity, price: self.ends_price(mode) });
        offers.filter(|offer| offer.capacity > 0).collect()
    }

    /// The capacity of each mode that can join two nodes, at a price that it has at least, whatever its route.
    pub fn least_offers(&self, map: &Map, from: NodeIx, to: NodeIx) -> Vec<Mix> {
        if self.slot_price == 0 && self.modes.iter().all(|mode| !mode.reach.is_limited()) {
            return self.bare_offers();
        }
        let offer = |(mode, it): (ModeIx, &Mode)| {
            let line = Line { links: map.towards(to)[from].fewest_links, ..self.line(map, mode, from, to)? };
            (it.capacity > 0)
                .then(|| Mix { capacity: it.capacity, price: self.ends_price(mode) + self.line_price(mode, line) })
        };
        self.modes.iter_enumerated().filter_map(offer).collect()
    }

    /// No chain between two nodes has fewer hops.
    pub fn least_hops(&self, map: &Map, from: NodeIx, to: NodeIx) -> u64 {
        let longest =
            self.modes.iter().map(|mode| if mode.regenerator.is_some() { UNLIMITED } else { mode.longest }).max();
        let distance = longest.filter(|&longest| longest < UNLIMITED).map(|longest| (map.distance(from, to), longest));
        distance.filter(|&(distance, _)| distance < FAR).map_or(1, |(distance, longest)| distance.div_ceil(longest))
    }

    /// The layout of a pipe that has passed the audit.
    pub fn layout_of(&self, problem: &Problem, map: &Map, pipe: &Pipe) -> Layout {
        let path = Path::of(pipe, problem.network());
        let route = map.route_of(&path);
        let ends = (1..=route.len()).filter(|&end| end == route.len() || pipe.regenerators.contains(&path.nodes[end]));
        let segments =
            ends.zip(pipe.slots.iter().chain(&pipe.wavelength)).map(|(end, &slot)| Segment { end: end as u32, slot });
        Layout {
            mode: pipe.mode.unwrap_or(ModeIx::new(0)),
            distance: map.length(&route),
            segments: segments.collect(),
            route,
        }
    }

    /// Whether one lightpath can carry a request of `rate` between the two nodes.
    pub fn joins(&self, map: &Map, rate: u64, from: NodeIx, to: NodeIx) -> bool {
        self.modes.iter_enumerated().any(|(mode, it)| it.capacity >= rate && self.line(map, mode, from, to).is_some())
    }

    /// The layout of [`line`](Self::line).
    pub fn layout(&self, map: &Map, mode: ModeIx, from: NodeIx, to: NodeIx) -> Option<Layout> {
        self.line(map, mode, from, to)?;
        let detour = self.lines[mode][to].get().and_then(|lines| lines.detour(from));
        self.along(map, mode, detour.unwrap_or_else(|| map.shortest(from, to)))
    }

    /// Cuts a route into the fewest segments, unless the mode cannot take it.
    pub fn along(&self, map: &Map, mode: ModeIx, route: Route) -> Option<Layout> {
        let (mut segments, segment) = (SmallVec::new(), |end: usize| Segment { end: end as u32, slot: 0 });
        let line = regenerate(map, &self.modes[mode].reach, &route, |place| segments.push(segment(place)))?;
        segments.push(segment(route.len()));
        Some(Layout { mode, route, distance: line.distance, segments })
    }

    fn lines(&self, map: &Map, mode: ModeIx, target: NodeIx) -> &Lines {
        self.lines[mode][target].get_or_init(|| Lines::to(map, &self.modes[mode].reach, target))
    }
}
