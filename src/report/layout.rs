//! Where nodes go on a map.

use std::collections::VecDeque;
use std::f64::consts::TAU;

use crate::domain::{Network, Position};

/// The most nodes to lay out. More would take seconds, and no screen could show them anyway.
const MOST_LAID_OUT: usize = 400;
/// The passes over all nodes: more untangle a map further, and take longer.
const SWEEPS: usize = 60;
/// A network of up to so many nodes is laid out from several starts, as one may end tangled.
const MOST_RESTARTED: usize = 50;
const RESTARTS: usize = 7;
/// The share of the stress that a later start must get below, so that of equal layouts the first stands.
const CLEARLY_LESS: f64 = 0.95;

/// Each node's place, rightwards and downwards: by coordinates if all have some, or else with linked nodes near.
pub fn places(network: &Network) -> Vec<(f64, f64)> {
    let positions: Option<Vec<Position>> = network.nodes().iter().map(|node| node.position).collect();
    let Some(positions) = positions else { return by_distance(network) };
    let latitudes = positions
        .iter()
        .filter_map(|position| if let Position::Globe { lat, .. } = position { Some(lat) } else { None });
    let squeeze = (latitudes.sum::<f64>() / positions.len() as f64).to_radians().cos();
    let place = |position: Position| match position {
        Position::Globe { lon, lat } => (lon * squeeze, -lat),
        Position::Drawing { x, y } => (x.clamp(-1e12, 1e12), y.clamp(-1e12, 1e12)),
    };
    positions.into_iter().map(place).collect()
}

/// The layout in which the distances are closest to those in links.
fn by_distance(network: &Network) -> Vec<(f64, f64)> {
    let count = network.nodes().len();
    let circle: Vec<(f64, f64)> = (0..count).map(|node| (node as f64 / count as f64 * TAU).sin_cos()).collect();
    if !(2..=MOST_LAID_OUT).contains(&count) {
        return circle;
    }
    let mut neighbours = vec![Vec::new(); count];
    for link in network.links() {
        neighbours[link.a.index()].push(link.b.index());
        neighbours[link.b.index()].push(link.a.index());
    }
    let from = |source: usize| {
        let (mut links, mut ahead) = (vec![None; count], VecDeque::from([(source, 0.0)]));
        while let Some((node, distance)) = ahead.pop_front() {
            if links[node].is_none() {
                links[node] = Some(distance);
                ahead.extend(neighbours[node].iter().map(|&next| (next, distance + 1.0)));
            }
        }
        // Parts that are not joined lie a little apart.
        links.into_iter().map(|distance| distance.unwrap_or((count as f64).sqrt() + 1.0)).collect::<Vec<f64>>()
    };
    let distances: Vec<Vec<f64>> = (0..count).map(from).collect();
    let mut best = relaxed(circle, &distances);
    for start in (1..=RESTARTS).filter(|_| count <= MOST_RESTARTED) {
        // Whole numbers of radians scatter the nodes around the circle, and no two meet.
        let scattered = (0..count).map(|node| ((node * (node + start)) as f64).sin_cos());
        let other = relaxed(scattered.collect(), &distances);
        if stress(&other, &distances) < CLEARLY_LESS * stress(&best, &distances) {
            best = other;
        }
    }
    best
}

/// The sum of the squared relative errors of the distances.
fn stress(places: &[(f64, f64)], distances: &[Vec<f64>]) -> f64 {
    let apart = |a: usize, b: usize| (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1);
    let pairs = (0..places.len()).flat_map(|a| (0..a).map(move |b| (a, b)));
    pairs.map(|(a, b)| (apart(a, b) / distances[a][b] - 1.0).powi(2)).sum()
}

/// Stress majorisation: each node in turn moves to where its distances would put it.
fn relaxed(mut places: Vec<(f64, f64)>, distances: &[Vec<f64>]) -> Vec<(f64, f64)> {
    let count = places.len();
    for node in (0..SWEEPS).flat_map(|_| 0..count) {
        let (here, mut sum, mut weights) = (places[node], (0.0, 0.0), 0.0);
        for (&(x, y), &wanted) in places.iter().zip(&distances[node]).filter(|(_, wanted)| **wanted > 0.0) {
            let (weight, stretch) = (wanted.powi(-2), wanted / (here.0 - x).hypot(here.1 - y).max(1e-6));
            sum = (sum.0 + weight * (x + (here.0 - x) * stretch), sum.1 + weight * (y + (here.1 - y) * stretch));
            weights += weight;
        }
        places[node] = (sum.0 / weights, sum.1 / weights);
    }
    places
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    #[test]
    fn a_strip_of_triangles_has_no_crossing() {
        let network = network("Port-Capital Port-Mill Port-Bay Bay-Capital Capital-Mill Capital-Hill Mill-Hill");
        let places = places(&network);
        let ends = Vec::from_iter(network.links().iter().map(|link| [link.a, link.b].map(|end| places[end.index()])));
        let parts = |[a, b]: [(f64, f64); 2], others: [(f64, f64); 2]| {
            others.map(|c| (b.0 - a.0) * (c.1 - a.1) - (b.1 - a.1) * (c.0 - a.0)).iter().product::<f64>() < -1e-9
        };
        assert!(ends.iter().all(|&a| ends.iter().all(|&b| !(parts(a, b) && parts(b, a)))), "{places:?}");
    }

    #[test]
    fn a_ring_listed_out_of_order_is_untangled() {
        let network = network("A-D B-E C-F D-B E-C F-A");
        let places = places(&network);
        let apart = |a: usize, b: usize| (places[a].0 - places[b].0).hypot(places[a].1 - places[b].1);
        assert!(
            network.links().iter().all(|link| (0.8..1.4).contains(&apart(link.a.index(), link.b.index()))),
            "{places:?}"
        );
    }
}
