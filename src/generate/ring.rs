//! The traffic of Yoon and Ishii, "An Efficient Heuristic for Traffic Grooming and Light-Path Routing in WDM Ring
//! Networks with Hop-Count Constraint", section 4.

use rand::RngExt;

use super::{Recipe, pairs};
use crate::domain::{DemandRow, DemandSet, InputResult, Network, Rate};
use crate::solve::{Param, Params, Rng, choice};

choice!(
    /// The paper's demand types A, B and C.
    Load { Small = "small", Medium = "medium", Large = "large" }
);

const LOAD: Param = Param::choice::<Load>("load", "A pair's share of a wavelength: 1 to 15%, 20 to 40%, or 40 to 50%.");
const UNIT: Param = Param::rate("rate", Rate::gbps(1), "The rate of each request, meant as 1% of a wavelength.");

pub const RECIPES: &[Recipe] = &[Recipe {
    name: "ring",
    summary: "A random share of one wavelength between every two nodes, in small requests.",
    params: &[LOAD, UNIT],
    preset: Some("ring-paper"),
    make,
}];

fn make(network: &Network, params: &Params, rng: &mut Rng) -> InputResult<DemandSet> {
    let percent = match params.choice(&LOAD) {
        Load::Small => 1..=15,
        Load::Medium => 20..=40,
        Load::Large => 40..=50,
    };
    let (mut demands, rate) = (DemandSet::default(), params.rate(&UNIT));
    for (a, b) in pairs(network, false) {
        demands.add(DemandRow::new(&network[a].name, &network[b].name, rate, rng.random_range(percent.clone())))?;
    }
    Ok(demands)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    #[test]
    fn every_pair_has_one_demand_in_the_papers_range() {
        for (load, range) in [("small", 1..=15), ("medium", 20..=40), ("large", 40..=50)] {
            let given = [("load".into(), load.into())];
            let demands = RECIPES[0].generate(&network("A-B B-C C-D D-E E-A"), given, 1).unwrap().0;
            assert!(demands.rows().len() == 10 && demands.rows().iter().all(|row| range.contains(&row.count)));
        }
    }
}
