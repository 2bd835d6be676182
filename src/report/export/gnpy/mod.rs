//! A plan as the three files that GNPy's `gnpy-path-request` reads, so that it can judge every segment.

mod equipment;
#[cfg(test)]
mod tests;
mod topology;

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::audit::{Audited, Segment, TracedPipe};
use crate::domain::noise::channels_at_full_load;
use crate::domain::text::some_of;
use crate::domain::{Frequency, InputResult, ModeIx, Pipe, gigahertz, refuse};
use topology::Topology;

/// The frequency that ITU-T G.694.1 numbers 0, and the step between its numbers.
const ANCHOR_MHZ: i64 = 193_100_000;
const STEP_MHZ: i64 = 6_250;

/// Bounds the memory of an export, which has up to eight elements for each.
const MAX_SPANS: u64 = 50_000;

/// Each file's name and contents.
pub fn files(plan: &Audited) -> InputResult<[(&'static str, Value); 3]> {
    check(plan)?;
    let topology = Topology::of(plan.problem());
    let segments = plan.pipes().filter_map(|(pipe, traced)| Some((pipe, traced, pipe.mode?)));
    let requests = segments.flat_map(|(pipe, traced, mode)| {
        let topology = &topology;
        (1..).zip(&traced.segments).map(move |segment| request(plan, topology, (pipe, traced, mode), segment))
    });
    let services = json!({ "path-request": requests.collect::<Vec<_>>() });
    Ok([("topology.json", topology.json()), ("equipment.json", equipment::json(plan)), ("services.json", services)])
}

/// Refuses a plan of which GNPy could not judge every segment.
fn check(plan: &Audited) -> InputResult<()> {
    let rules = plan.problem().rules();
    if !rules.model.assigns_slots() {
        refuse!(
            "the lightpaths of the {} model have no modes, and so no OSNR for GNPy to judge them by; plan with an \
             equipment list whose modes give osnr_db and gbaud",
            rules.model
        );
    }
    let used: BTreeSet<ModeIx> = plan.plan().pipes.iter().filter_map(|pipe| pipe.mode).collect();
    let modes = used.iter().map(|&mode| &rules.transponders[mode]);
    let lacking: Vec<&String> = modes.filter(|mode| mode.osnr_db.is_none()).map(|mode| &mode.name).collect();
    if !lacking.is_empty() {
        refuse!(
            "the plan uses modes that have no OSNR for GNPy to judge them by: {}; give them osnr_db and gbaud, and plan \
             again",
            some_of(&lacking, 6)
        );
    }
    let links = plan.problem().network().links().iter();
    if links.map(|link| rules.line.on(link).spans(link.length())).sum::<u64>() > MAX_SPANS {
        refuse!("the network has over 50,000 spans, which is more than an export holds; check span_km and the lengths");
    }
    if used.is_empty() {
        refuse!("the plan has no lightpath, so GNPy would have nothing to judge; see why its requests are unserved");
    }
    Ok(())
}

/// A segment with its route, mode and slots fixed. Its id is that of its pipe, a point, and its number.
fn request(
    plan: &Audited,
    topology: &Topology,
    (pipe, traced, mode): (&Pipe, &TracedPipe, ModeIx),
    (number, segment): (u32, &Segment),
) -> Value {
    let (rules, nodes) = (plan.problem().rules(), &traced.nodes[segment.links.start..=segment.links.end]);
    let (kind, mode) = (&rules.transponders[rules.transponders.type_of(mode)], &rules.transponders[mode]);
    let [source, destination] = [nodes[0], nodes[nodes.len() - 1]].map(|node| topology.transceiver(node));
    let hops = topology.hops(nodes, &pipe.links[segment.links.clone()]).into_iter().enumerate().map(|(index, uid)| {
        json!({
            "index": index,
            "explicit-route-usage": "route-include-ero",
            "num-unnum-hop": { "node-id": uid, "link-tp-id": uid, "hop-type": "STRICT" },
        })
    });
    let centre = (Frequency::centre_of(&segment.slots).0 as i64 - ANCHOR_MHZ) / STEP_MHZ;
    json!({
        "request-id": format!("{}.{number}", pipe.id),
        "source": source,
        "destination": destination,
        "src-tp-id": source,
        "dst-tp-id": destination,
        "bidirectional": rules.duplex,
        "path-constraints": { "te-bandwidth": {
            "technology": "flexi-grid",
            "trx_type": escaped(&kind.name),
            "trx_mode": escaped(&mode.name),
            "effective-freq-slot": [{ "N": centre, "M": mode.slots }],
            "spacing": gigahertz(mode.slots) * 1e9,
            "max-nb-of-channel": channels_at_full_load(mode.slots),
            "path_bandwidth": mode.rate.bps() as f64,
        } },
        "explicit-route-objects": { "route-object-include-exclude": hops.collect::<Vec<_>>() },
    })
}

/// A name as GNPy's YANG models take it, without control characters. Distinct names stay distinct.
fn escaped(name: &str) -> String {
    let is_barred = |letter: char| letter.is_control() || matches!(letter, '\\' | '\u{fffe}' | '\u{ffff}');
    name.chars().map(|it| if is_barred(it) { it.escape_default().to_string() } else { it.to_string() }).collect()
}
