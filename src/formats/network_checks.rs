//! Signs that a network is not the one that was meant. Each gives a warning.

use std::collections::{BTreeSet, HashMap};

use petgraph::unionfind::UnionFind;

use super::{listed, quoted};
use crate::domain::text::{counted, grouped};
use crate::domain::{Length, Link, Network};

/// How much shorter than the straight line a link may seem, as a share and in km, where coordinates are a town's.
const SHORTFALL: (f64, f64) = (0.1, 5.0);
/// How much longer than the straight line a route can be, as a factor and in km.
const DETOUR: (f64, f64) = (4.0, 50.0);
/// From this factor over the straight line, or this length, a figure is more likely in metres.
const METRES: (f64, Length) = (300.0, Length::km(20_000));

/// Lengths that contradict the coordinates, or that no fibre has.
pub fn lengths(network: &Network, links: &[&Link]) -> Vec<String> {
    let (mut metres, mut short, mut long) = (Vec::new(), Vec::new(), Vec::new());
    for link in links.iter().filter(|link| link.length() > Length::ZERO) {
        // Nodes at one place are more likely nodes whose place was never filled in.
        let straight = network.great_circle(link).filter(|&straight| straight > Length::km(1));
        let (km, said) = (link.length().as_km(), format!("{} has {} km", quoted(&link.id), link.length()));
        let said = straight.map_or(said.clone(), |straight| format!("{said} for {straight} km"));
        match straight.map(Length::as_km) {
            Some(straight) if km >= METRES.0 * straight => metres.push(said),
            Some(straight) if km > DETOUR.0 * straight + DETOUR.1 => long.push(said),
            Some(straight) if km < (1.0 - SHORTFALL.0) * straight - SHORTFALL.1 => short.push(said),
            None if link.length() > METRES.1 => metres.push(said),
            _ => {}
        }
    }
    let found = [
        (metres, "far too long", "if the lengths are in metres, say --length-unit m"),
        (short, "shorter than the straight line", "check the coordinates, or for miles say --length-unit mi"),
        (long, "much longer than the straight line", "check the lengths and the coordinates"),
    ];
    let found = found.iter().filter(|(links, ..)| !links.is_empty());
    found
        .map(|(all, what, remedy)| format!("found {} {what} ({}); {remedy}", counted(all.len(), "link"), all[0]))
        .collect()
}

pub fn similar_names<'a>(names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    alike(names).map(|names| format!("took {names} as different nodes; if they are one site, spell it one way"))
}

/// A duct that is spelt in two ways would let a backup share it.
pub fn similar_risks(network: &Network) -> Option<String> {
    let names = alike(network.links().iter().flat_map(|link| link.risks.names()).map(String::as_str))?;
    Some(format!("took {names} as different risks; if they are one, spell it one way"))
}

/// Lists the names that differ only in punctuation, spacing or letter case.
fn alike<'a>(names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let (mut first_with, mut similar) = (HashMap::new(), BTreeSet::new());
    for name in names {
        let mut key = String::new();
        for word in name.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty()) {
            // A mark between figures counts: 1-12 is not 11-2.
            let is_digit = |letter: char| letter.is_ascii_digit();
            key.extend((key.ends_with(is_digit) && word.starts_with(is_digit)).then_some('-'));
            key.push_str(&word.to_lowercase());
        }
        let is_word = !key.is_empty();
        let first = *first_with.entry(key).or_insert(name);
        similar.extend((is_word && first != name).then(|| format!("{} and {}", quoted(first), quoted(name))));
    }
    (!similar.is_empty()).then(|| listed(&similar))
}

pub fn disconnected_parts(network: &Network) -> Option<String> {
    let mut parts = UnionFind::new(network.nodes().len());
    for link in network.links() {
        parts.union(link.a.index(), link.b.index());
    }
    let (parts, mut sizes) = (parts.into_labeling(), vec![0; network.nodes().len()]);
    parts.iter().for_each(|&part| sizes[part] += 1);
    let largest = parts.iter().rev().max_by_key(|&&part| sizes[part]);
    let nodes = network.nodes().iter().zip(&parts);
    let apart = listed(nodes.filter(|(_, part)| Some(*part) != largest).map(|(node, _)| &node.name));
    let parts = grouped(sizes.iter().filter(|&&size| size > 0).count());
    (!apart.is_empty())
        .then(|| format!("the network has {parts} disconnected parts; no path leads from the largest to {apart}"))
}
