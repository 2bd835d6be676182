//! GNPy's service requests, from JSON or from a workbook.

use super::gnpy::{local, site_of};
use super::{Ends, Graph, Traffic};
use crate::domain::InputResult;
use crate::domain::text::counted;
use crate::formats::tree::Record;

#[derive(Default)]
pub struct Services {
    /// Holds only traffic.
    pub graph: Graph,
    pub loosely_routed: usize,
    /// The groups of requests that are to be disjoint.
    pub disjoint: usize,
}

/// A request's hops in the order of their indices, and whether they bind. `None` if one is excluded or is no element.
fn hops(record: &Record) -> Option<(Vec<String>, bool)> {
    let (mut hops, mut binds) = (Vec::new(), false);
    for fields in record.items("route-object-include-exclude") {
        let get = |name: &str| fields.iter().find(|(key, _)| key.rsplit('/').next() == Some(name)).map(|it| it.1);
        get("explicit-route-usage").is_none_or(|usage| usage.contains("include")).then_some(())?;
        // GNPy routes through all the hops, and gives up on them only if all are loose.
        binds |= get("hop-type").is_none_or(|kind| local(kind).eq_ignore_ascii_case("strict"));
        let index = get("index").map(str::parse::<u64>).transpose().ok()?;
        hops.push((index, get("node-id")?.to_owned()));
    }
    hops.sort_by_key(|(index, _)| *index);
    Some((hops.into_iter().map(|(_, name)| name).collect(), binds))
}

impl Services {
    pub fn add(&mut self, record: &Record) -> InputResult<()> {
        let (line, id) = (record.line, record.get("request-id").unwrap_or_default().to_owned());
        let ends = [site_of(record.required("source")?).into(), site_of(record.required("destination")?).into()];
        let volume = record.required("path-constraints/te-bandwidth/path_bandwidth")?.into();
        let via = hops(record).filter(|&(_, binds)| binds).map(|(via, _)| via).unwrap_or_default();
        let has_hops = record.fields().any(|(key, _)| key.starts_with("explicit-route-objects/"));
        self.loosely_routed += usize::from(has_hops && via.is_empty());
        let is_two_way = record.get("bidirectional") == Some("true");
        self.graph.add_traffic(Traffic { line, id, ends, volume, via, is_two_way, ..Traffic::default() })
    }

    /// `unit` is that of their bandwidths.
    pub fn add_to(self, graph: &mut Graph, unit: &str) {
        let two_way = self.graph.traffic.iter().filter(|traffic| traffic.is_two_way).count();
        (graph.traffic, graph.demand_ends, graph.unit) = (self.graph.traffic, Ends::Names, Some((1, unit.into())));
        graph.demand_notes.push("dropped the transceiver types, powers and spectrum".into());
        for (count, before, noun, after) in [
            (two_way, "took", "bidirectional request", " as one service under duplex=true, and else as one each way"),
            (self.loosely_routed, "dropped the loose or excluded hops of", "request", ""),
            (self.disjoint, "dropped the disjointness of", "group", " of requests"),
        ] {
            graph.demand_notes.extend((count > 0).then(|| format!("{before} {}{after}", counted(count, noun))));
        }
    }
}
