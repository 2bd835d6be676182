//! The five OC-1/3/12/48 recipes of Jaumard, Vanderbeck and Vignac, "Efficient Heuristics for GRWA", section X-A.

use std::ops::RangeInclusive;

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::{Recipe, pairs};
use crate::domain::{DemandRow, DemandSet, InputResult, Network, Rate};
use crate::solve::{Params, Rng};

const LEVELS: [u64; 4] = [48, 12, 3, 1];
/// The odds that a request has each of the levels. The paper gives none.
type Odds = [u32; 4];
const EVEN: Odds = [1, 1, 1, 1];

const fn recipe(
    name: &'static str,
    summary: &'static str,
    make: fn(&Network, &Params, &mut Rng) -> InputResult<DemandSet>,
) -> Recipe {
    Recipe { name, summary, params: &[], preset: Some("grwa-paper"), make }
}

pub const RECIPES: &[Recipe] = &[LIGHT, HEAVY, COARSE, FINE, MIXED];

const LIGHT: Recipe =
    recipe("oc-light", "OC-1/3/12/48, under one OC-192 per pair.", |network, _, rng| draw(network, 1..=191, EVEN, rng));
const HEAVY: Recipe = recipe("oc-heavy", "OC-1/3/12/48, one to three OC-192 per pair.", |network, _, rng| {
    draw(network, 193..=576, EVEN, rng)
});
const COARSE: Recipe = recipe("oc-coarse", "OC-1/3/12/48, with few small requests.", |network, _, rng| {
    draw(network, 1..=383, [12, 6, 1, 1], rng)
});
const FINE: Recipe = recipe("oc-fine", "OC-1/3/12/48, with many small requests.", |network, _, rng| {
    draw(network, 1..=383, [1, 6, 24, 36], rng)
});
const MIXED: Recipe =
    recipe("oc-mixed", "OC-1/3/12/48, under two OC-192 per pair.", |network, _, rng| draw(network, 1..=383, EVEN, rng));

/// Draws each ordered pair's total, in OC-1, and then requests that still fit until it is used up.
fn draw(network: &Network, totals: RangeInclusive<u64>, odds: Odds, rng: &mut Rng) -> InputResult<DemandSet> {
    let mut demands = DemandSet::default();
    for (source, target) in pairs(network, true) {
        let (mut left, mut counts) = (rng.random_range(totals.clone()), [0; 4]);
        while let Ok(&kind) =
            [0, 1, 2, 3].choose_weighted(rng, |&kind| if LEVELS[kind] <= left { odds[kind] } else { 0 })
        {
            counts[kind] += 1;
            left -= LEVELS[kind];
        }
        for (level, count) in LEVELS.into_iter().zip(counts).filter(|&(_, count)| count > 0) {
            demands.add(DemandRow::new(&network[source].name, &network[target].name, Rate::oc(level), count))?;
        }
    }
    Ok(demands)
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;
    use crate::testing::network;

    #[test]
    fn each_pairs_total_is_in_the_recipes_range() {
        for (recipe, range) in [(LIGHT, 1..192), (HEAVY, 193..577), (MIXED, 1..384)] {
            let mut totals = BTreeMap::new();
            for row in recipe.generate(&network("A-B B-C C-D D-E"), [], 3).unwrap().0.rows() {
                let total = totals.entry((row.source.clone(), row.target.clone())).or_insert(0);
                *total += row.rate.bps() / Rate::oc(1).bps() * u64::from(row.count);
            }
            assert!(totals.len() == 20 && totals.values().all(|total| range.contains(total)), "{totals:?}");
        }
    }
}
