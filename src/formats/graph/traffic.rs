//! From a file's volumes to demands.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::gnpy::site_of;
use super::network::Names;
use super::{Ends, Graph, Traffic};
use crate::domain::text::counted;
use crate::domain::{DemandRow, InputError, InputResult, Located, Rate, did_you_mean, refuse};
use crate::formats::Warnings;
use crate::formats::demand_builder::{DemandBuilder, ONE_WAY};
use crate::formats::names::UniqueNames;

/// What a hop of a route names.
enum Hop {
    Node(String),
    /// A fibre or an amplifier, by the ends of its link.
    Link([String; 2]),
    Unknown,
}

fn hop(name: &str, topologies: &[&Graph], builder: &mut DemandBuilder) -> Hop {
    let edge = topologies.iter().find_map(|graph| graph.line_elements.get(name).map(|&edge| &graph.edges[edge]));
    match edge.map(|edge| edge.ends.each_ref().map(|key| builder.node_named(site_of(key)))) {
        Some([Some(a), Some(b)]) => Hop::Link([a, b]),
        _ => builder.node_named(site_of(name)).map_or(Hop::Unknown, Hop::Node),
    }
}

/// The route that the hops spell out, if they leave no gap, and whether it rests on hops that are unknown.
fn route(
    row: &DemandRow,
    via: &[String],
    topologies: &[&Graph],
    builder: &mut DemandBuilder,
) -> Option<(Vec<String>, bool)> {
    let hops: Vec<Hop> = via.iter().map(|name| hop(name, topologies, builder)).collect();
    // Without its topology, a fibre is known only by the nodes that are named on both sides of it.
    if matches!(hops.first()?, Hop::Unknown) || matches!(hops.last()?, Hop::Unknown) {
        return None;
    }
    let mut route = vec![builder.node_named(&row.source)?];
    for hop in &hops {
        match hop {
            Hop::Node(node) => route.push(node.clone()),
            Hop::Link([a, b])
                if route.ends_with(&[a.clone(), b.clone()]) || route.ends_with(&[b.clone(), a.clone()]) => {}
            // A workbook's amplifier site is one name for both directions.
            Hop::Link([a, b]) if route.last() == Some(b) => route.push(a.clone()),
            Hop::Link(ends) => route.extend(ends.clone()),
            Hop::Unknown => {}
        }
        route.dedup();
    }
    route.push(builder.node_named(&row.target)?);
    route.dedup();
    let is_whole = builder.network?.route(&route).is_ok() && route.iter().collect::<HashSet<_>>().len() == route.len();
    is_whole.then(|| (route, hops.iter().any(|hop| matches!(hop, Hop::Unknown))))
}

impl Graph {
    fn stated_unit(&self, file: &str) -> InputResult<Option<Rate>> {
        let Some((line, unit)) = &self.unit else { return Ok(None) };
        match Rate::unit(unit) {
            None => refuse!("{file}, line {line}: unit {unit} is unknown; say what 1 means with --unit"),
            known => Ok(known),
        }
    }

    fn is_one_way(&self) -> bool {
        let mut pairs = HashSet::new();
        self.traffic.iter().all(|Traffic { ends: [source, target], is_two_way, .. }| {
            pairs.insert((source, target));
            !is_two_way && (source == target || !pairs.contains(&(target, source)))
        })
    }

    /// The node of each key. Empty if the keys are the names.
    fn nodes(
        &self,
        file: &str,
        builder: &mut DemandBuilder,
        warnings: &mut Warnings,
    ) -> InputResult<HashMap<String, String>> {
        let (keys, names): (Vec<String>, Vec<String>) = match (self.demand_ends, builder.network) {
            (Ends::Names, _) => Default::default(),
            (Ends::Positions, Some(network)) => {
                (0..network.nodes().len()).map(|at| (at.to_string(), at.to_string())).unzip()
            }
            _ => {
                let names = Names::of(&self.sites, file)?;
                self.sites
                    .iter()
                    .filter_map(|site| Some((site.key.clone(), names.get(&site.key).ok()?.to_owned())))
                    .unzip()
            }
        };
        let has_names = self.demand_ends != Ends::Positions;
        let names = if keys.is_empty() || self.demand_ends == Ends::Keys {
            names
        } else {
            builder.nodes_by_position(file, names, has_names, warnings)?
        };
        Ok(keys.into_iter().zip(names).collect())
    }

    /// `topologies` are the graphs whose fibres and amplifiers its routes may name.
    pub fn add_demands(
        &self,
        file: &str,
        topologies: &[&Graph],
        builder: &mut DemandBuilder,
        warnings: &mut Warnings,
    ) -> InputResult<()> {
        let unit = builder.options.unit.map_or_else(|| self.stated_unit(file), |given| Ok(Some(given)))?;
        let (nodes, mut ids) = (self.nodes(file, builder, warnings)?, UniqueNames::default());
        let (mut unpinned, mut presumed) = (0, 0);
        for Traffic { line, id, ends, volume, count, via, is_two_way, max_ms } in &self.traffic {
            let mut add = || {
                let [source, target] = ends.each_ref().map(|key| match nodes.get(key) {
                    Some(name) => Ok(name.as_str()),
                    None if nodes.is_empty() => Ok(key.as_str()),
                    None => {
                        let hint = did_you_mean(key, BTreeSet::from_iter(nodes.keys()));
                        Err(InputError(format!("the network has no node \"{key}\"; {hint}")))
                    }
                });
                let rate = Rate::parse_in(volume, unit.unwrap_or(Rate::gbps(1)))?;
                // Ids are often made from the ends, and a pair that is repeated counts each time.
                let id = ids.free(id.clone(), |id| builder.set.has(id));
                let mut row = DemandRow {
                    id,
                    two_way: *is_two_way,
                    max_ms: *max_ms,
                    ..DemandRow::new(source?, target?, rate, count.unwrap_or(1))
                };
                match route(&row, via, topologies, builder) {
                    Some((route, has_unknown_hops)) => {
                        presumed += usize::from(has_unknown_hops);
                        row.route = route;
                    }
                    None => unpinned += usize::from(!via.is_empty()),
                }
                builder.add_unless_local(row)
            };
            add().at(format_args!("{file}, line {line}"))?;
        }
        let dropped = format!("dropped the strict hops of {}, as they are no whole route", counted(unpinned, "demand"));
        let fibres = format!(
            "in the routes of {}, took hops that are no nodes as the fibres between the nodes around them",
            counted(presumed, "demand")
        );
        let notes = [
            unit.is_none().then_some("it states no unit of rate, so 1 was taken as 1 Gb/s; --unit sets another"),
            (unpinned > 0).then_some(&dropped),
            (presumed > 0).then_some(&fibres),
            (self.traffic.len() > 1 && self.is_one_way()).then_some(ONE_WAY),
        ];
        let notes = notes.into_iter().flatten().chain(self.demand_notes.iter().map(String::as_str));
        notes.for_each(|note| warnings.add_for(file, note));
        Ok(())
    }
}
