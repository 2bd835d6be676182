//! `import`, `generate`, `adopt` and `reserve`.

use std::io::Write;
use std::path::PathBuf;

use anyhow::Result;
use clap::Args;
use serde_json::{Value, json};

use super::args::{Adopt, Generate, Output};
use super::reading::ReadingArgs;
use super::session::{Shell, warn, write_json, write_line};
use super::{list, plans, spec};
use crate::domain::Reserved;
use crate::formats::{Warnings, check_writable};
use crate::generate;
use crate::report::export::Existing;
use crate::store::{self, Entry, Imported, Inventory};

#[derive(Args)]
pub struct Import {
    /// Nodes, links, demands and an equipment list, in any order: tables, workbooks, SNDlib, GML, GraphML, node-link JSON, Net2Plan, GNPy, GeoJSON, KML, OFDS, or a plan file
    #[arg(required = true, value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// The name of what is stored; one in use gets a new revision [default: from the file]
    #[arg(long)]
    pub name: Option<String>,
    /// The stored network of demands that come without one
    #[arg(long, value_name = "N")]
    pub network: Option<String>,
    /// Store each file's demands as a set of its own, as for forecasts. Several are named NAME/FILE
    #[arg(long)]
    pub each: bool,
    #[command(flatten)]
    pub reading: ReadingArgs,
    #[command(flatten)]
    pub output: Output,
}

pub fn import(shell: &Shell, args: Import, out: &mut dyn Write) -> Result<()> {
    let import = store::Import {
        files: args.files,
        name: args.name,
        network: args.network,
        each: args.each,
        reading: args.reading.options(),
    };
    report(&shell.catalog()?.import(&import)?, args.each, args.output, out)
}

pub fn generate(shell: &Shell, args: Generate, out: &mut dyn Write) -> Result<()> {
    let (catalog, mut warnings) = (shell.catalog()?, Warnings::default());
    args.out.as_deref().map(check_writable).transpose()?;
    let network = catalog.load_network(&args.network, args.tables.options(), &mut warnings)?;
    warnings.check_choices(args.tables.options())?;
    let entry = catalog.generate(&network, generate::find(&args.recipe)?, args.param, args.seed, args.name)?;
    if let Some(file) = &args.out {
        catalog
            .export_entry(&entry, false, file, Existing::Replace)?
            .warnings
            .iter()
            .for_each(|it| warnings.add(it.into()));
    }
    report(&Imported { demands: vec![entry], warnings, ..Imported::default() }, false, args.output, out)
}

pub fn adopt(shell: &Shell, args: Adopt, out: &mut dyn Write) -> Result<()> {
    let (catalog, warnings) = (shell.catalog()?, &mut Warnings::default());
    let sources = spec::sources(shell, None, args.tables.options())?;
    let (rules, equipment) = sources.rules(args.rules.as_deref(), args.equipment.as_deref(), None, warnings)?;
    let rules = spec::change_rules(rules, &args.set)?;
    let inventory = Inventory {
        lightpaths: args.lightpaths,
        services: args.services,
        rules,
        name: args.name,
        options: args.tables.options(),
    };
    let run = catalog.run(catalog.adopt(
        &catalog.load_network(&args.network, inventory.options, warnings)?,
        &inventory,
        equipment.as_ref(),
        warnings,
    )?)?;
    warn(warnings);
    if args.output.json {
        return write_json(&list::run_json(&run), out);
    }
    write_line(
        &format!("Stored plan {}, with the demand set {}. Build on it with --base {}.", run.id, run.demands, run.id.0),
        out,
    )?;
    plans::write_totals(&catalog.solution(&run)?, out)
}

pub fn reserve(shell: &Shell, network: &str, link: &str, wavelengths: Reserved, out: &mut dyn Write) -> Result<()> {
    let entry = shell.catalog()?.reserve(network, link, wavelengths)?;
    report(&Imported { network: Some(entry), ..Imported::default() }, false, Output { json: false }, out)
}

/// `each` is whether a demand set was asked for per file.
fn report(imported: &Imported, each: bool, output: Output, out: &mut dyn Write) -> Result<()> {
    warn(&imported.warnings);
    let entries = imported.network.iter().chain(&imported.demands).chain(&imported.equipment);
    if !output.json {
        let read = imported.files.iter().map(|file| format!("Read {file}"));
        let stored = entries.map(|entry| format!("Stored {} {}: {}", entry.kind, entry.revision, entry.size));
        let plan = imported.plan.map(|plan| format!("Stored plan {plan}"));
        return read.chain(stored).chain(plan).try_for_each(|line| write_line(&line, out));
    }
    let mut json = json!({
        "network": imported.network.as_ref().map(Entry::name), "demand_set": imported.demands.last().map(Entry::name),
        "nodes": 0, "links": 0, "demands": 0, "requests": 0, "total_rate": 0, "warnings": imported.warnings,
    });
    for entry in entries {
        if let Value::Object(size) = json!(entry.size) {
            size.into_iter().for_each(|(key, value)| json[key] = value);
        }
    }
    if each {
        json["demand_sets"] = imported.demands.iter().map(Entry::name).collect();
    }
    if let Some(list) = &imported.equipment {
        json["equipment"] = list.name().into();
    }
    if let Some(plan) = imported.plan {
        json["plan"] = plan.0.into();
    }
    write_json(&json, out)
}
