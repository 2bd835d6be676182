//! Fits the value of room to each node pair by the subgradient method, with Polyak's step and a smoothed direction.

use super::chains::Chains;
use super::lagrangian::{Choice, Relaxation};
use super::pairs;
use crate::domain::NodeIx;
use crate::solve::grooming::mixes::Mix;
use crate::solve::grooming::sets::Direction;

/// The step is halved after so many rounds without a gain, and the method ends at such a step.
const FIRST_STEP: f64 = 0.1;
const PATIENCE: usize = 40;
const LEAST_STEP: f64 = 1e-4;
/// The share of the last direction in the next, which damps zigzags.
const SMOOTHING: f64 = 0.8;

/// Aims at `target`, the cost of a plan, and hands over the best bound of each round for as long as `report` returns true.
pub fn refine(relaxation: &Relaxation, target: f64, mut report: impl FnMut(f64) -> bool) {
    let Relaxation { problem, map, equipment, ref pairs, .. } = *relaxation;
    let place = |from: NodeIx, to: NodeIx| from.index() * map.node_count() + to.index();
    let price = |(from, to)| {
        if from == to { f64::INFINITY } else { Mix::least_price_per_bit(&equipment.least_offers(map, from, to)) }
    };
    let most: Vec<f64> = map.nodes().flat_map(|from| map.nodes().map(move |to| (from, to))).map(price).collect();
    // Room that no pair sells is worth what it costs, and stays so.
    let mirror = |from, to| if problem.rules().duplex { place(to, from) } else { place(from, to) };
    let sold = pairs.iter().map(|pair| [place(pair.from, pair.to), mirror(pair.from, pair.to)]);
    let sold: Vec<[usize; 2]> = sold.filter(|&[edge, _]| most[edge].is_finite()).collect();
    let ((mut best, uniform), mut values) = (relaxation.uniform(), most.clone());
    let share = (uniform / Mix::least_price_per_bit(&equipment.bare_offers())).min(1.0);
    sold.iter().flatten().for_each(|&edge| values[edge] *= share);
    let (mut chains, mut excess, mut direction) =
        (Chains::new(relaxation), vec![0.0; values.len()], vec![0.0; sold.len()]);
    let (mut step, mut stalled, mut highest) = (FIRST_STEP, 0, f64::NEG_INFINITY);
    while step > LEAST_STEP {
        chains.price(relaxation, &values);
        excess.fill(0.0);
        let value =
            |pair: usize| Some(values[place(pairs[pair].from, pairs[pair].to)]).filter(|value| value.is_finite());
        let costs = |pair| (value(pair).unwrap_or(0.0), chains.cheapest[pair].0);
        let note = |index: usize, choice: Choice| {
            excess[place(pairs[index].from, pairs[index].to)] -= choice.sold;
            if choice.chained > 0.0 {
                chains.walk(&pairs[index], index, |from, to| {
                    let (from, to) = pairs::ends(problem, from, to);
                    excess[place(from, to)] += choice.chained;
                });
            }
        };
        let mut bound = relaxation.bound(costs, values.iter().copied().fold(f64::INFINITY, f64::min), note);
        for (node, sides) in map.nodes().zip(&relaxation.reserves) {
            for (direction, &reserve) in
                [Direction::Out, Direction::In].into_iter().zip(sides).filter(|(_, it)| **it > 0.0)
            {
                let edges = map
                    .nodes()
                    .map(|other| direction.ends(node, other))
                    .map(|(from, to)| pairs::ends(problem, from, to));
                let edges = edges.map(|(from, to)| place(from, to)).filter(|&edge| values[edge].is_finite());
                if let Some(cheapest) = edges.min_by(|&a, &b| values[a].total_cmp(&values[b])) {
                    bound += values[cheapest] * reserve;
                    excess[cheapest] += reserve;
                }
            }
        }
        stalled = if bound > highest { 0 } else { stalled + 1 };
        (best, highest) = (best.max(bound), highest.max(bound));
        if stalled == PATIENCE {
            (step, stalled) = (step / 2.0, 0);
        }
        for (&[edge, _], direction) in sold.iter().zip(&mut direction) {
            let smoothed = SMOOTHING * *direction + (1.0 - SMOOTHING) * excess[edge];
            let is_blocked = if smoothed > 0.0 { values[edge] >= most[edge] } else { values[edge] <= 0.0 };
            *direction = if is_blocked { 0.0 } else { smoothed };
        }
        let norm: f64 = direction.iter().map(|it| it * it).sum();
        if !report(best) || norm == 0.0 || bound >= target {
            return;
        }
        for (&[edge, mirror], direction) in sold.iter().zip(&direction) {
            values[edge] = (values[edge] + step * (target - bound) / norm * direction).clamp(0.0, most[edge]);
            values[mirror] = values[edge];
        }
    }
}
