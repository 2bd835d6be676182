//! The traffic of Doumith and Gagnaire, "Traffic Grooming in Multi-Layer WDM Networks", section III-A.

use rand::RngExt;
use rand::seq::IndexedRandom;

use super::Recipe;
use crate::domain::{DAY, DemandRow, DemandSet, InputResult, Network, Rate, TimeKind, refuse};
use crate::solve::{Param, Params, Rng};

const DEMANDS: Param = Param::whole("demands", 1000, (1, 1_000_000), "The number of demands, of one request each.");
const HALF_HOURS: i64 = 48;

pub const RECIPES: &[Recipe] = &[Recipe {
    name: "scheduled",
    summary: "Demands of 1 to 90G that start and end on the half hours of a day (Doumith, Gagnaire).",
    params: &[DEMANDS],
    preset: Some("scheduled-paper"),
    make,
}];

fn make(network: &Network, params: &Params, rng: &mut Rng) -> InputResult<DemandSet> {
    let weighted: Vec<(&str, u32)> =
        network.nodes().iter().map(|node| (&*node.name, rng.random_range(1..=10))).collect();
    let mut demands = DemandSet::default();
    for number in 1..=params.whole(&DEMANDS) {
        let mut node_but = |taken: &str| match weighted
            .choose_weighted(rng, |&(name, weight)| if name == taken { 0 } else { weight })
        {
            Ok(&(name, _)) => InputResult::Ok(name),
            Err(_) => refuse!("the network has fewer than two nodes; add a link"),
        };
        let source = node_but("")?;
        let target = node_but(source)?;
        let start = rng.random_range(0..HALF_HOURS);
        let end = rng.random_range(start + 1..=HALF_HOURS);
        let [start, end] = [start, end].map(|half_hours| Some(half_hours * DAY / HALF_HOURS));
        let row = DemandRow::new(source, target, Rate::gbps(rng.random_range(1..=90)), 1);
        demands.add(DemandRow { id: format!("d{number}"), start, end, times: TimeKind::Clock, ..row })?;
    }
    Ok(demands)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::network;

    /// The paper's 5,000 demands have a peak of 2.18 Tb/s and a mean of 1.52 Tb/s.
    #[test]
    fn the_peak_stands_to_the_mean_as_in_the_paper() {
        let (demands, _) = RECIPES[0].generate(&network("A-B B-C"), [("demands".into(), "5000".into())], 1).unwrap();
        let traffic = |half_hour: i64| {
            let alive = |row: &&DemandRow| (row.start..row.end).contains(&Some(half_hour * DAY / HALF_HOURS));
            demands.rows().iter().filter(alive).map(|row| row.rate.as_gbps()).sum::<f64>()
        };
        let day = (0..HALF_HOURS).map(traffic);
        let ratio = day.clone().fold(0.0, f64::max) / (day.sum::<f64>() / HALF_HOURS as f64);
        assert!(demands.requests() == 5000 && (ratio - 2.18 / 1.52).abs() < 0.06, "{ratio}");
    }
}
