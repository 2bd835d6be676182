//! Recognises input files by their content, and gathers a network and a demand set from them.

use std::path::Path;

use super::sheet::{Holds, Sheet};
use super::sndlib::Sndlib;
use super::{csv, read_text};
use crate::domain::text::counted;
use crate::domain::{DemandRow, DemandSet, InputResult, Network, Rate, refuse};

/// What a reader assumed or dropped.
#[derive(Debug, Clone, Default, PartialEq, serde::Serialize)]
pub struct Warnings(Vec<String>);

impl Warnings {
    pub fn add(&mut self, warning: String) {
        if !self.0.contains(&warning) {
            self.0.push(warning);
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        self.0.iter().map(String::as_str)
    }
}

/// How a file's traffic volumes become requests.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Volumes {
    /// What a bare 1 means; wins over a unit that the file states.
    pub unit: Option<Rate>,
    /// Cuts each volume into requests of this rate, rounding up.
    pub client_rate: Option<Rate>,
}

pub struct Document {
    name: String,
    content: Content,
}

enum Content {
    Sheet(Sheet),
    Sndlib(Sndlib),
}

impl Document {
    pub fn open(path: &Path, warnings: &mut Warnings) -> InputResult<Self> {
        Self::parse(&path.display().to_string(), &read_text(path, warnings)?, warnings)
    }

    pub fn parse(name: &str, text: &str, warnings: &mut Warnings) -> InputResult<Self> {
        let content = match text.trim_start().chars().next() {
            None => refuse!("{name}: the file is empty; check that it was saved"),
            Some('{' | '<') => refuse!("{name}, line 1: JSON and XML are not read; give CSV or SNDlib native text"),
            _ if Sndlib::recognises(text) => Content::Sndlib(Sndlib::parse(name, text)?),
            _ => Content::Sheet(csv::parse(name, text, warnings)?),
        };
        Ok(Self { name: name.to_owned(), content })
    }
}

/// The network that the documents describe together, if they describe one.
pub fn read_network(documents: &[Document], warnings: &mut Warnings) -> InputResult<Option<Network>> {
    let mut network = Network::default();
    for holds in [Holds::Nodes, Holds::Links] {
        for document in documents {
            match &document.content {
                Content::Sheet(sheet) if sheet.holds != holds => {}
                Content::Sheet(sheet) if holds == Holds::Nodes => sheet.add_nodes(&mut network, warnings)?,
                Content::Sheet(sheet) => {
                    let has_nodes =
                        |other: &Document| matches!(&other.content, Content::Sheet(it) if it.holds == Holds::Nodes);
                    sheet.add_links(&mut network, documents.iter().any(has_nodes), warnings)?;
                }
                Content::Sndlib(file) if holds == Holds::Links => file.add_network(&mut network, warnings)?,
                Content::Sndlib(_) => {}
            }
        }
    }
    match (network.nodes().is_empty(), network.links().is_empty()) {
        (true, _) => Ok(None),
        (false, true) => refuse!("{}: there are nodes, but no links; add the file of links", documents[0].name),
        (false, false) => Ok(Some(network)),
    }
}

/// The demands of all the documents, checked against `network` if there is one.
pub fn read_demands(
    documents: &[Document],
    network: Option<&Network>,
    volumes: Volumes,
    warnings: &mut Warnings,
) -> InputResult<Option<DemandSet>> {
    if volumes.unit == Some(Rate::ZERO) || volumes.client_rate == Some(Rate::ZERO) {
        refuse!("the unit and the client rate must be above 0, such as 10G");
    }
    let mut intake = Intake { demands: DemandSet::default(), network, volumes, empty_rows: 0 };
    for document in documents {
        match &document.content {
            Content::Sheet(sheet) if sheet.holds == Holds::Demands => sheet.add_demands(&mut intake, warnings)?,
            Content::Sheet(sheet) if matches!(sheet.holds, Holds::Lightpaths | Holds::Services) => {
                refuse!("{}: it lists what is installed; bring that in with the command adopt", document.name)
            }
            Content::Sheet(_) => {}
            Content::Sndlib(file) => file.add_demands(&mut intake, warnings)?,
        }
        match std::mem::take(&mut intake.empty_rows) {
            0 => {}
            _ if intake.demands.rows().is_empty() => {
                refuse!("{}: every demand is 0; check the rate column", document.name)
            }
            rows => warnings.add(format!("{}: dropped {} without traffic", document.name, counted(rows, "demand"))),
        }
    }
    Ok((!intake.demands.rows().is_empty()).then_some(intake.demands))
}

/// Where every reader hands in its demands.
pub(super) struct Intake<'a> {
    demands: DemandSet,
    network: Option<&'a Network>,
    volumes: Volumes,
    empty_rows: usize,
}

impl Intake<'_> {
    pub fn given_unit(&self) -> Option<Rate> {
        self.volumes.unit
    }

    pub fn add(&mut self, mut row: DemandRow) -> InputResult<()> {
        if row.rate == Rate::ZERO || row.count == 0 {
            self.empty_rows += 1;
            return Ok(());
        }
        if let Some(network) = self.network {
            network.node(&row.source).and(network.node(&row.target)).and(network.route(&row.route))?;
        }
        if let Some(client) = self.volumes.client_rate {
            let requests = row.rate.bps().div_ceil(client.bps()).checked_mul(row.count.into());
            let Some(count) = requests.and_then(|count| count.try_into().ok()) else {
                refuse!("{} makes over 4 billion requests of {client}; check the unit and the client rate", row.rate);
            };
            (row.rate, row.count) = (client, count);
        }
        self.demands.add(row)
    }
}
