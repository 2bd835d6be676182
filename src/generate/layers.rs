//! The random traffic of Huiban, Pérennes and Syska, "Traffic Grooming in WDM Networks with Multi-Layer Switches".

use rand::RngExt;
use rand::seq::IteratorRandom;

use super::{Recipe, pairs};
use crate::domain::{DemandRow, DemandSet, InputResult, Network, Rate};
use crate::solve::{Param, Params, Rng};

const DEMANDS: Param =
    Param::whole("demands", 0, (0, 1_000_000), "How many ordered node pairs have traffic; 0 is all of them.");
const MOST: Param = Param::whole("max", 12, (1, 1_000_000), "The most wavelengths of a node pair.");
const RATE: Param = Param::rate("rate", Rate::gbps(100), "The rate of one wavelength.");

pub const RECIPES: &[Recipe] = &[Recipe {
    name: "waves",
    summary: "Whole wavelengths between random ordered pairs, for the layers model.",
    params: &[DEMANDS, MOST, RATE],
    preset: Some("layers-paper"),
    make: waves,
}];

fn waves(network: &Network, params: &Params, rng: &mut Rng) -> InputResult<DemandSet> {
    let mut chosen: Vec<_> = match params.whole(&DEMANDS) {
        0 => pairs(network, true).collect(),
        count => pairs(network, true).sample(rng, count as usize),
    };
    chosen.sort_unstable();
    let mut demands = DemandSet::default();
    for (source, target) in chosen {
        let count = rng.random_range(1..=params.whole(&MOST) as u32);
        demands.add(DemandRow::new(&network[source].name, &network[target].name, params.rate(&RATE), count))?;
    }
    Ok(demands)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    #[test]
    fn draws_so_many_distinct_pairs_or_all() {
        for (asked, made) in [("7", 7), ("0", 12), ("99", 12)] {
            let given = [("demands".into(), asked.into()), ("max".into(), "3".into())];
            let (demands, _) = RECIPES[0].generate(&network("A-B B-C C-D"), given, 1).unwrap();
            assert_eq!(demands.rows().len(), made);
            assert!(demands.rows().iter().all(|row| row.count <= 3 && !row.id.contains('#')));
        }
    }
}
