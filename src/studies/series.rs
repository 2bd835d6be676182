//! A series of forecasts, each planned on the plan before it: one by one, or all together.

use std::sync::Arc;

use anyhow::Result;

use crate::analysis::{MOST_PERIODS, Terms};
use crate::domain::{DemandSet, MaxMoves, refuse};
use crate::runs::{BaseSource, LaterPeriods, RunSpec};
use crate::store::{Catalog, Filing, Home, Loaded, Naming, RunId};

pub(super) fn name_of(home: &Home) -> &str {
    match home {
        Home::Entry(entry) => entry.name(),
        Home::Revision(revision) => &revision.name,
        Home::New(Filing { naming: Naming::Chosen(name) | Naming::Derived { name, .. }, .. }) => name,
    }
}

/// The forecasts that follow from `percent` growth per period.
pub fn grown(demands: &Loaded<DemandSet>, percent: f64, periods: u32) -> Result<Vec<Loaded<DemandSet>>> {
    if !(-99.0..=1000.0).contains(&percent) || !(1..MOST_PERIODS).contains(&(periods as usize)) {
        refuse!("give a growth from -99 to 1000 percent, and 1 to {} periods", MOST_PERIODS - 1);
    }
    let name = name_of(&demands.home);
    let period = |period: u32| {
        let naming = Naming::Derived { name: format!("{name}{percent:+}%x{period}"), origin: None };
        let note = format!("{name} after {period} periods of {percent}% growth.");
        let filing = Filing { naming, note, preset: demands.entry().and_then(|entry| entry.preset.clone()) };
        Ok(Loaded {
            value: Arc::new(demands.value.scaled((1.0 + percent / 100.0).powi(period as i32))?),
            home: Home::New(filing),
        })
    };
    (1..=periods).map(period).collect()
}

/// Queues a run per forecast, each like `pattern` and built on the one before, and one from scratch beside each that
/// has a base. Returns all their numbers, and last that of the last period's.
pub fn enqueue(
    catalog: &Catalog,
    pattern: RunSpec,
    forecasts: Vec<Loaded<DemandSet>>,
    max_moves: MaxMoves,
) -> Result<Vec<RunId>> {
    catalog.write(|| {
        let (mut base, mut runs) = (pattern.base.clone(), Vec::new());
        for demands in forecasts {
            let spec = RunSpec { demands, base: None, ..pattern.clone() };
            if base.is_some() {
                runs.push(spec.clone().enqueue(catalog)?);
            }
            let id = RunSpec { base, ..spec }.enqueue(catalog)?;
            runs.push(id);
            base = Some((BaseSource::Stored(id), max_moves));
        }
        Ok(runs)
    })
}

/// One run like `pattern` that plans all the forecasts together.
pub fn looking_ahead(pattern: RunSpec, mut forecasts: Vec<Loaded<DemandSet>>, terms: Terms) -> RunSpec {
    RunSpec { demands: forecasts.remove(0), later: Some(LaterPeriods { forecasts, terms }), ..pattern }
}
