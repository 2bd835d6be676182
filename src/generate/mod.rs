//! Seeded demand sets.

mod granular;
mod layers;
mod matrix;
mod ring;
mod scheduled;

use rand::SeedableRng;

use crate::domain::{DemandSet, InputResult, Network, NodeIx, did_you_mean, refuse};
use crate::solve::{Param, Params, Rng};

/// What a generator registers; `generate` and the console's form both read it.
pub struct Recipe {
    pub name: &'static str,
    pub summary: &'static str,
    pub params: &'static [Param],
    /// The preset that its traffic is meant for, if not the usual one.
    pub preset: Option<&'static str>,
    make: fn(&Network, &Params, &mut Rng) -> InputResult<DemandSet>,
}

pub fn recipes() -> impl Iterator<Item = &'static Recipe> {
    [matrix::RECIPES, granular::RECIPES, ring::RECIPES, layers::RECIPES, scheduled::RECIPES].into_iter().flatten()
}

pub fn find(name: &str) -> InputResult<&'static Recipe> {
    match recipes().find(|recipe| recipe.name == name) {
        Some(recipe) => Ok(recipe),
        None => {
            refuse!("there is no recipe \"{name}\"; {}", did_you_mean(name, recipes().map(|recipe| recipe.name)))
        }
    }
}

impl Recipe {
    /// The demand set, and a note from which it can be made again.
    pub fn generate(
        &self,
        network: &Network,
        given: impl IntoIterator<Item = (String, String)>,
        seed: u64,
    ) -> InputResult<(DemandSet, String)> {
        let params = Params::resolve(self.name, self.params, given)?;
        let demands = (self.make)(network, &params, &mut Rng::seed_from_u64(seed))?;
        if demands.rows().is_empty() {
            refuse!("these parameters give no traffic; raise the amounts");
        }
        let settings: String = params.spelt().map(|(name, value)| format!(", {name}={value}")).collect();
        Ok((demands, format!("Generated: {}, seed {seed}{settings}.", self.name)))
    }
}

/// Each pair of nodes, in one direction or in both.
fn pairs(network: &Network, both_ways: bool) -> impl Iterator<Item = (NodeIx, NodeIx)> + Clone {
    let nodes = network.node_indices();
    let all = nodes.clone().flat_map(move |source| nodes.clone().map(move |target| (source, target)));
    all.filter(move |(source, target)| source < target || both_ways && source > target)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    #[test]
    fn a_seed_decides_the_demand_set() {
        let network = network("A-B B-C C-D D-E E-A");
        for recipe in recipes() {
            let [first, again, other] = [1, 1, 2].map(|seed| recipe.generate(&network, [], seed).unwrap().0);
            assert!(first == again && first != other, "{}", recipe.name);
        }
    }
}
