//! The samples in `data/`, which are built into the program.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use include_dir::{Dir, include_dir};
use serde::Deserialize;

use super::{Catalog, Filing, Naming};
use crate::domain::{PriceList, Protection};
use crate::formats::{Document, InputOptions, Warnings, read_demands, read_equipment, read_network};
use crate::generate;

static DATA: Dir = include_dir!("$CARGO_MANIFEST_DIR/data");
/// Included by name as well, so that a change to it rebuilds the program.
const MANIFEST: &str = include_str!("../../data/samples.toml");

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    networks: Vec<Sample>,
    equipment: Vec<SampleList>,
    demands: Vec<SampleDemands>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Sample {
    name: String,
    note: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SampleList {
    name: String,
    note: String,
    file: String,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct SampleDemands {
    /// `network/name`.
    name: String,
    file: Option<String>,
    #[serde(default)]
    note: String,
    preset: Option<String>,
    recipe: Option<String>,
    seed: Option<u64>,
    #[serde(default)]
    params: BTreeMap<String, String>,
    /// The parameters of more traffic from the same recipe, such as clients of another rate.
    plus: Option<BTreeMap<String, String>>,
    /// The protection that the file's protected services get in place of theirs.
    protected: Option<Protection>,
}

fn document(path: &str) -> Result<Document> {
    let text = DATA
        .get_file(path)
        .and_then(|file| file.contents_utf8())
        .with_context(|| format!("sample {path} is missing"))?;
    Ok(Document::parse(path, text, &mut Warnings::default())?)
}

fn price_list(file: &str) -> Result<PriceList> {
    read_equipment(&[document(file)?], &mut Warnings::default())?.context("a sample equipment list is empty")
}

/// The list that the built-in presets name.
pub fn sample_equipment() -> Result<PriceList> {
    price_list("equipment.csv")
}

impl Catalog {
    pub(super) fn add_sample_equipment(&self) -> Result<()> {
        for SampleList { name, note, file } in toml::from_str::<Manifest>(MANIFEST)?.equipment {
            self.store_equipment(&Filing { naming: Naming::Chosen(name), note, preset: None }, &price_list(&file)?)?;
        }
        Ok(())
    }

    pub(super) fn add_samples(&self) -> Result<()> {
        let (manifest, warnings): (Manifest, _) = (toml::from_str(MANIFEST)?, &mut Warnings::default());
        let mut networks = BTreeMap::new();
        for Sample { name, note } in manifest.networks {
            let documents = [document(&format!("{name}/nodes.csv"))?, document(&format!("{name}/links.csv"))?];
            let network = read_network(&documents, warnings)?.context("a sample network is empty")?;
            let entry =
                self.store_network(&Filing { naming: Naming::Chosen(name.clone()), note, preset: None }, &network)?;
            networks.insert(name, (entry, network));
        }
        for sample in manifest.demands {
            let home = sample.name.split_once('/').and_then(|(network, _)| networks.get(network));
            let (entry, network) = home.with_context(|| format!("sample {} has no network", sample.name))?;
            let recipe = sample.recipe.as_deref().map(generate::find).transpose()?;
            let (demands, note) = match recipe {
                Some(recipe) => {
                    let generate = |params| recipe.generate(network, params, sample.seed.unwrap_or(1));
                    match (generate(sample.params)?, sample.plus.map(generate).transpose()?) {
                        ((first, note), Some((second, more))) => (first.merged(&second)?, format!("{note} {more}")),
                        (only, None) => only,
                    }
                }
                None => {
                    let documents = [document(&sample.file.unwrap_or_default())?];
                    let demands = read_demands(&documents, Some(network), InputOptions::default(), warnings)?;
                    (demands.context("a sample demand set is empty")?, sample.note)
                }
            };
            let demands =
                sample.protected.map(|level| demands.with_protection(level, true)).transpose()?.unwrap_or(demands);
            let preset = sample.preset.or(recipe.and_then(|recipe| recipe.preset).map(str::to_owned));
            self.store_demands(
                &Filing { naming: Naming::Chosen(sample.name), note, preset },
                Some(&entry.revision),
                &demands,
            )?;
        }
        Ok(())
    }
}
