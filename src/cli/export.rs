//! `export`.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use clap::Args;

use super::plans;
use super::session::{Shell, tell, warn};
use crate::analysis::lightpaths_as_demands;
use crate::domain::refuse;
use crate::report::export::{Content, Entries, Format, Plans, Target};
use crate::store::export::layering_advice;
use crate::store::{Kind, RevisionId, as_file};

#[derive(Args)]
pub struct Export {
    /// A plan file, or the number or name of a stored plan. Of several it is the last, and all are compared with the first
    #[arg(value_name = "PLAN", required_unless_present_any = ["network", "demands", "equipment"])]
    plans: Vec<String>,
    /// Write the plan's lightpaths as a demand set with routes, for the layers model
    #[arg(long, conflicts_with_all = ["network", "demands", "table"])]
    lightpaths: bool,
    /// Write this stored network
    #[arg(long, value_name = "N", conflicts_with = "plans")]
    network: Option<String>,
    /// Write this stored demand set
    #[arg(long, value_name = "D", conflicts_with = "plans")]
    demands: Option<String>,
    /// Write this stored equipment list
    #[arg(long, value_name = "LIST", conflicts_with_all = ["plans", "network", "demands", "lightpaths"])]
    equipment: Option<String>,
    /// Where to write it; further CSV tables go beside it. For gnpy it is a folder [default: standard output]
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// A plan file, CSV tables, a workbook, a report or GNPy's files [default: by the extension, or else json for a plan and csv for the rest]
    #[arg(long, value_enum, ignore_case = true)]
    format: Option<Format>,
    /// Write only this table, such as ports, pipes, flows, work-order or nodes
    #[arg(long, value_name = "NAME")]
    table: Option<String>,
}

impl Export {
    /// The file that it writes, and whatever it reads that may be a file.
    pub fn files(&self) -> Option<(&Path, Vec<&Path>)> {
        Some((self.out.as_deref()?, self.plans.iter().map(Path::new).filter(|plan| plan.exists()).collect()))
    }
}

pub fn export(shell: &Shell, args: Export, out: &mut dyn Write) -> Result<()> {
    let usual = if args.plans.is_empty() || args.lightpaths { Format::Csv } else { Format::Json };
    let target = Target::new(args.out.as_deref(), args.format, args.table.clone(), usual)?;
    let catalogue = shell.catalog_path().ok();
    let protected: Vec<&Path> =
        args.files().into_iter().flat_map(|(_, inputs)| inputs).chain(catalogue.as_deref()).collect();
    let mut write = |content: Content| -> Result<()> {
        let exported = target.write(content, &protected, out)?;
        warn(&exported.warnings);
        if exported.files.len() > 1 {
            tell(&exported.to_string());
        }
        Ok(())
    };
    if let Some(id) = stored(shell, Kind::Equipment, &args.equipment)? {
        return write(Content::Equipment(&shell.catalog()?.equipment(id)?));
    }
    let Some((last, others)) = args.plans.split_last() else {
        let network =
            stored(shell, Kind::Network, &args.network)?.map(|id| shell.catalog()?.network(id)).transpose()?;
        let demands =
            stored(shell, Kind::Demands, &args.demands)?.map(|id| shell.catalog()?.demands(id)).transpose()?;
        return write(Content::Entries(Entries { network: network.as_ref(), demands: demands.as_ref() }));
    };
    let (subject, run) = plans::load(shell, last)?;
    if target.format == Format::Gnpy && !others.is_empty() {
        refuse!("GNPy judges one plan; export them one at a time");
    }
    if args.lightpaths {
        if !others.is_empty() {
            refuse!("--lightpaths takes one plan; export them one at a time");
        }
        let demands = lightpaths_as_demands(subject.plan()).context(subject.label)?;
        write(Content::Entries(Entries { network: None, demands: Some(&demands) }))?;
        layering_advice(&subject.solution.plan).iter().for_each(|advice| tell(&format!("warning: {advice}")));
        return Ok(());
    }
    // A plan file holds too little of its base for a comparison, but the catalogue may know the plan.
    let known = || {
        let has_base = subject.solution.plan.problem().base().is_some();
        catalogue
            .as_ref()
            .filter(|place| has_base && others.is_empty() && target.format != Format::Json && place.exists())?;
        shell.catalog().ok()?.find_with_base(&subject.solution.plan).ok()?
    };
    let run = run.or_else(known);
    let series = run.as_ref().and_then(|run| shell.catalog().ok()?.series_to_export(run, target.format));
    let others = match (others, run) {
        ([], Some(run)) => {
            shell.catalog()?.labelled_base(&run, target.format, shell.config.cuts)?.into_iter().collect()
        }
        _ => others.iter().map(|other| Ok(plans::load(shell, other)?.0)).collect::<Result<_>>()?,
    };
    write(Content::Plans(&Plans::new(others, subject).in_series(series)))
}

fn stored(shell: &Shell, kind: Kind, reference: &Option<String>) -> Result<Option<RevisionId>> {
    let Some(reference) = reference else { return Ok(None) };
    let catalog = shell.catalog()?;
    if as_file(reference).is_some() && catalog.find_entry(kind, reference)?.is_none() {
        refuse!("{reference} is a file, not a stored {kind}; import it first");
    }
    Ok(Some(catalog.entry(kind, reference)?.revision.id))
}
