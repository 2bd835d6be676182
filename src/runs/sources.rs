//! Finds the network and the rules of a run: those named, or else those that go without saying.

use std::path::Path;

use anyhow::{Context, Result};

use super::BaseSource;
use crate::config::Config;
use crate::domain::{Network, PriceList, Rules};
use crate::formats::{InputOptions, Warnings, rules_file};
use crate::store::{Catalog, Kind, Loaded, Run, as_file};

/// A plan to build on, with the network and the rules that it has.
pub struct BasePlan {
    pub source: BaseSource,
    pub network: Loaded<Network>,
    pub rules: Rules,
    pub equipment: Option<Loaded<PriceList>>,
}

impl BasePlan {
    pub fn stored(catalog: &Catalog, run: Run) -> Result<Self> {
        let (network, equipment) = (catalog.latest_network_of(&run)?, catalog.equipment_of(&run)?);
        Ok(Self { source: BaseSource::Stored(run.id), network, rules: run.settings.rules, equipment })
    }
}

pub struct Sources<'a> {
    pub catalog: &'a Catalog,
    pub config: &'a Config,
    pub base: Option<BasePlan>,
    pub reading: InputOptions,
}

impl<'a> Sources<'a> {
    pub fn new(catalog: &'a Catalog, config: &'a Config) -> Self {
        Self { catalog, config, base: None, reading: InputOptions::default() }
    }

    pub fn network(
        &self,
        named: Option<&str>,
        demands: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<Loaded<Network>> {
        let catalog = self.catalog;
        match (named, &self.base, demands) {
            (Some(named), ..) => catalog.load_network(named, self.reading, warnings),
            (None, Some(base), _) => Ok(base.network.clone()),
            // One file may hold both.
            (None, None, Some(file)) if as_file(file).is_some() => catalog.load_network(file, self.reading, warnings),
            (None, None, demands) => {
                let entry = demands.map(|demands| catalog.entry(Kind::Demands, demands)).transpose()?;
                let home = entry.and_then(|entry| entry.network);
                let home = home.context("the demands belong to no network; name one with --network")?;
                catalog.stored_network(catalog.entry(Kind::Network, &home)?)
            }
        }
    }

    /// The preset of a run that names no rules and has no base. `made_for` is that of its demands.
    pub fn usual_preset<'b>(&'b self, equipment: Option<&str>, made_for: Option<&'b str>) -> &'b str {
        made_for.unwrap_or(if equipment.is_some() { &self.config.equipment_preset } else { &self.config.preset })
    }

    /// The rules, and the equipment list that they were given. `preset` is the one that the demands were made for.
    pub fn rules(
        &self,
        named: Option<&str>,
        equipment: Option<&str>,
        preset: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<(Rules, Option<Loaded<PriceList>>)> {
        let (catalog, config) = (self.catalog, self.config);
        let (rules, list) = match (named, &self.base) {
            (Some(file), _) if as_file(file).is_some() || file.ends_with(".toml") => {
                (rules_file::read(Path::new(file), warnings)?, None)
            }
            (None, Some(base)) => (base.rules.clone(), base.equipment.clone()),
            _ => {
                let preset = named.unwrap_or(self.usual_preset(equipment, preset));
                let Some(name) = config.equipment_of(preset).filter(|_| equipment.is_none()) else {
                    return self.with_equipment(config.rules(preset)?, None, equipment, warnings);
                };
                let why =
                    || format!("preset {preset} takes the equipment list {name}, unless --equipment names another");
                let list = catalog.stored_equipment(name).with_context(why)?;
                (config.rules(preset)?.with_equipment(list.value.complete().with_context(why)?), Some(list))
            }
        };
        self.with_equipment(rules, list, equipment, warnings)
    }

    /// The rules with the list that is named, or else with the one that they have.
    pub fn with_equipment(
        &self,
        rules: Rules,
        own: Option<Loaded<PriceList>>,
        named: Option<&str>,
        warnings: &mut Warnings,
    ) -> Result<(Rules, Option<Loaded<PriceList>>)> {
        let Some(named) = named else { return Ok((rules, own)) };
        let list = self.catalog.load_equipment(named, self.reading, warnings)?;
        let transponders = list.value.complete().with_context(|| format!("equipment list {named}"))?;
        Ok((rules.with_equipment(transponders), Some(list)))
    }
}
