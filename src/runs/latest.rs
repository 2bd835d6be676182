//! A run again, on what its input has become.

use anyhow::{Context, Result};

use super::RunSpec;
use crate::domain::EquipmentList;
use crate::store::{Catalog, Entry, Home, Kind, Loaded, Run};

/// The latest revisions of those of a run's inputs that have changed since.
pub fn changed_inputs(catalog: &Catalog, run: &Run) -> Result<Vec<Entry>> {
    let (outdated, mut changed) = (catalog.outdated_revisions()?, Vec::new());
    let first = Kind::ALL.into_iter().zip([&run.network, &run.demands].into_iter().chain(&run.equipment));
    for (kind, had) in
        first.chain(run.later_forecasts().map(|set| (Kind::Demands, set))).filter(|(_, had)| outdated.contains(&had.id))
    {
        changed.push(catalog.entry(kind, &had.name)?);
    }
    Ok(changed)
}

/// Lays over a new list the prices and reaches that a run had changed in the old one.
fn keep_changes(new: &mut EquipmentList, old: &EquipmentList, used: &EquipmentList) {
    for (old, used) in old.0.iter().zip(&used.0) {
        for kind in new.0.iter_mut().filter(|kind| kind.name == used.name) {
            if used.price != old.price {
                kind.price = used.price;
            }
            if used.regenerator_price != old.regenerator_price {
                kind.regenerator_price = used.regenerator_price;
            }
            for (_, used) in old.modes.iter().zip(&used.modes).filter(|(old, used)| old.reach_km != used.reach_km) {
                kind.modes
                    .iter_mut()
                    .filter(|mode| mode.name == used.name)
                    .for_each(|mode| mode.reach_km = used.reach_km);
            }
        }
    }
}

impl RunSpec {
    /// The same run, with these entries in place of its own.
    pub fn on(mut self, catalog: &Catalog, entries: &[Entry]) -> Result<Self> {
        for entry in entries {
            match entry.kind {
                Kind::Network => self.network = catalog.stored_network(entry.clone())?,
                Kind::Demands => {
                    let (new, is_one_period) = (catalog.stored_demands(entry.clone())?, self.later.is_none());
                    let later = self.later.iter_mut().flat_map(|later| &mut later.forecasts);
                    let is_replaced = |set: &&mut Loaded<_>| {
                        is_one_period || matches!(&set.home, Home::Revision(had) if had.entry == entry.revision.entry)
                    };
                    [&mut self.demands].into_iter().chain(later).filter(is_replaced).for_each(|set| *set = new.clone());
                }
                Kind::Equipment => {
                    let list = catalog.stored_equipment(entry.name())?;
                    let mut types =
                        list.value.complete().with_context(|| format!("equipment list {}", entry.name()))?;
                    if let Some(old) = self.equipment.replace(list).and_then(|old| old.value.complete().ok()) {
                        keep_changes(&mut types, &old, &self.settings.rules.transponders);
                    }
                    self.settings.rules = self.settings.rules.with_equipment(types);
                }
            }
        }
        Ok(self)
    }
}
