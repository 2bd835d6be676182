//! The run that repairs a plan after a failure.

use anyhow::Result;

use super::{BaseSource, RunSpec};
use crate::analysis::{Damaged, Outage};
use crate::config::Config;
use crate::domain::text::some_of;
use crate::domain::{MaxMoves, Problem, refuse};
use crate::solve::{self, Settings};
use crate::store::{BaseRun, Catalog, Filing, Home, Loaded, Naming, Run};

/// The most of what has failed that an entry's name lists.
const MOST_NAMED: usize = 3;

/// A search on the network without what has failed, with the run's plan as its base, and what it gives up to be
/// possible. Only the requests that must move may.
pub fn repair(catalog: &Catalog, config: &Config, run: &Run, outage: &Outage) -> Result<(RunSpec, Vec<String>)> {
    if run.status.is_active() {
        refuse!("{} is still being planned; wait for it, or stop it", run.id);
    }
    let (earlier, rules) = (RunSpec::like(catalog, run)?, run.settings.rules.clone());
    let whole = Problem::new(earlier.network.value.clone(), earlier.demands.value.clone(), rules.clone())?;
    let (Damaged { network, demands, notes }, failed) = (Damaged::of(&whole, outage)?, outage.names());
    let home = |name: &str| {
        let name = format!("{name} without {}", some_of(&failed, MOST_NAMED));
        let note = format!("For the repair of plan {}, without {}.", run.id, failed.join(", "));
        Home::New(Filing { naming: Naming::Derived { name, origin: None }, note, preset: None })
    };
    let network = Loaded { value: network.into(), home: home(&run.network.name) };
    let demands = demands.map_or(earlier.demands, |it| Loaded { value: it.into(), home: home(&run.demands.name) });

    let damaged = Problem::new(network.value.clone(), demands.value.clone(), rules.clone())?;
    let damaged = catalog.with_base(damaged, Some(BaseRun { plan: run.id, max_moves: MaxMoves::ALL }))?;
    let forced: u64 = damaged.base().iter().flat_map(|base| &base.forced).map(|forced| forced.moves).sum();
    let base = Some((BaseSource::Stored(run.id), MaxMoves(forced.try_into().ok())));

    let search = solve::find(rules.model, None)?;
    let settings = if earlier.settings.algorithm == search.name {
        earlier.settings
    } else {
        let parameters = config.params(rules.model, search, [])?;
        Settings { rules, algorithm: search.name.into(), parameters, budget: config.budget() }
    };
    Ok((RunSpec { network, demands, settings, base, later: None, ..earlier }, notes))
}
