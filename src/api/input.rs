//! A network, demands and rules.

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

use super::Error;
use crate::domain::{self, DemandSet, InputResult, Located};
use crate::formats::config::Config;
use crate::formats::{Document, Volumes, Warnings, read_demands, read_network, rules_file};

/// What `read` finds in the files, and what was assumed or dropped on the way.
fn gather<T>(
    files: impl IntoIterator<Item = impl AsRef<Path>>,
    wanted: &str,
    read: impl FnOnce(&[Document], &mut Warnings) -> InputResult<Option<T>>,
) -> Result<(Arc<T>, Vec<String>), Error> {
    let (mut warnings, mut documents, mut names) = (Warnings::default(), Vec::new(), Vec::new());
    for file in files {
        documents.push(Document::open(file.as_ref(), &mut warnings).map_err(Error::input)?);
        names.push(file.as_ref().display().to_string());
    }
    match read(&documents, &mut warnings).map_err(Error::input)? {
        Some(found) => Ok((found.into(), warnings.iter().map(str::to_owned).collect())),
        None => Err(Error::input(format!("there are no {wanted} in [{}]; name a file of them", names.join(", ")))),
    }
}

/// A fibre map. Clones share their data.
#[derive(Debug, Clone)]
pub struct Network {
    pub(super) inner: Arc<domain::Network>,
    warnings: Vec<String>,
}

impl Network {
    /// Reads the network that the files describe together, in any format that `waveloom import` takes.
    pub fn read(files: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        gather(files, "links", read_network).map(|(inner, warnings)| Self { inner, warnings })
    }

    /// What the reader assumed or dropped.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// How a file's traffic volumes become requests. By default, each volume is one request.
#[derive(Debug, Clone, Default)]
pub struct ReadOptions(Volumes);

impl ReadOptions {
    /// Sets what a bare 1 in the file means, such as `"10G"`. It wins over a unit that the file states.
    pub fn unit(mut self, rate: &str) -> Result<Self, Error> {
        self.0.unit = Some(rate.parse().at("unit").map_err(Error::input)?);
        Ok(self)
    }

    /// Cuts each volume into whole requests of this rate, such as `"OC-48"`, rounding up.
    pub fn client_rate(mut self, rate: &str) -> Result<Self, Error> {
        self.0.client_rate = Some(rate.parse().at("client rate").map_err(Error::input)?);
        Ok(self)
    }
}

/// A demand set. Clones share their data.
#[derive(Debug, Clone)]
pub struct Demands {
    pub(super) inner: Arc<DemandSet>,
    warnings: Vec<String>,
}

impl Demands {
    /// Reads the demands of all the files, and checks their nodes and routes against `network`.
    pub fn read(files: impl IntoIterator<Item = impl AsRef<Path>>, network: &Network) -> Result<Self, Error> {
        Self::read_with(files, network, &ReadOptions::default())
    }

    /// Like [`read`](Self::read), with a unit or a client rate.
    pub fn read_with(
        files: impl IntoIterator<Item = impl AsRef<Path>>,
        network: &Network,
        options: &ReadOptions,
    ) -> Result<Self, Error> {
        gather(files, "demands", |documents, warnings| {
            read_demands(documents, Some(&network.inner), options.0, warnings)
        })
        .map(|(inner, warnings)| Self { inner, warnings })
    }

    /// What the reader assumed or dropped.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }
}

/// The model, and the rules that a plan must keep.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Rules(pub(super) domain::Rules);

impl Rules {
    /// A built-in preset, such as `"modern"` or `"layers-paper"`. `waveloom config` prints them all.
    pub fn preset(name: &str) -> Result<Self, Error> {
        Config::built_in().and_then(|config| config.rules(name)).map(Self).map_err(Error::input)
    }

    /// Reads a rules file, which is TOML.
    pub fn read(file: impl AsRef<Path>) -> Result<Self, Error> {
        rules_file::read(file.as_ref(), &mut Warnings::default()).map(Self).map_err(Error::input)
    }

    /// Changes one rule, as `--set KEY=VALUE` does. Whether the rules fit together is checked when they are used.
    pub fn set(mut self, key: &str, value: impl Display) -> Result<Self, Error> {
        rules_file::apply(&mut self.0, key, &value.to_string()).map_err(Error::input)?;
        Ok(self)
    }
}
