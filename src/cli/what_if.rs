//! `what-if`.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;
use serde_json::json;

use super::args::Output;
use super::plans::{load, status_of, write_section};
use super::session::{NO_VALID_PLAN, Shell, tell, write_json, write_line};
use super::{list, solve};
use crate::analysis::{self, Comparison, Fate, Outage, RiskKind, WhatIf};
use crate::domain::MaxMoves;
use crate::report::{self, LabelledPlan, Reader, Section, write_table};
use crate::runs::{self, Ended};
use crate::store::Run;

#[derive(Args)]
pub struct WhatIfArgs {
    /// A plan file, or the number or name of a stored plan
    plan: String,
    /// The links, ducts and nodes that fail together, with spaces or commas between. Write link:3 or node:3 if both exist [default: list each alone]
    #[arg(long, num_args = 1.., value_name = "NAME")]
    fail: Vec<String>,
    /// List only the failures of this kind
    #[arg(long, value_enum, conflicts_with = "fail")]
    kind: Option<RiskKind>,
    /// Also plan the repair: the network without them, on this plan as the base, compared with it
    #[arg(long, requires = "fail")]
    repair: bool,
    /// Wall time for the repair [default: as the plan's own search had, or that of the config]
    #[arg(long, value_name = "SECONDS", requires = "repair")]
    time: Option<f64>,
    /// The most iterations of the repair; without --time, there is then no time limit
    #[arg(long, value_name = "N", requires = "repair")]
    iterations: Option<u64>,
    /// How many live requests the repair may move [default: only those that must]
    #[arg(long, value_name = "N|all", requires = "repair")]
    max_moves: Option<MaxMoves>,
    /// Also write the repaired plan to this file
    #[arg(long, value_name = "FILE", requires = "repair")]
    out: Option<PathBuf>,
    #[command(flatten)]
    output: Output,
}

impl WhatIfArgs {
    /// The file that it writes, and whatever it reads that may be a file.
    pub fn files(&self) -> Option<(&Path, Vec<&Path>)> {
        Some((self.out.as_deref()?, vec![Path::new(&self.plan)]))
    }
}

pub fn what_if(shell: &Shell, args: WhatIfArgs, out: &mut dyn Write) -> Result<ExitCode> {
    let (labelled, run) = load(shell, &args.plan)?;
    let plan = labelled.plan();
    labelled.caveat.iter().for_each(|caveat| tell(&format!("warning: {caveat}")));
    if !plan.plan().is_complete() {
        tell("warning: the plan is incomplete, and what it leaves unserved is not counted here");
    }
    if args.fail.is_empty() {
        let mut failures = analysis::failures(plan);
        failures.retain(|failure| args.kind.is_none_or(|kind| failure.kind == kind));
        let table = report::failure_table(&failures);
        match (args.output.json, args.kind.filter(|_| failures.is_empty())) {
            (true, _) => write_json(&json!({ "failures": report::json::rows(&table) }), out)?,
            (false, Some(kind)) => write_line(&format!("The network has no {}.", kind.plural()), out)?,
            (false, None) => write_table(&table.for_people(), out)?,
        }
        return Ok(ExitCode::SUCCESS);
    }
    let what_if = WhatIf::of(plan, Outage::named(plan.problem().network(), &args.fail)?);
    let repaired = args.repair.then(|| repair(shell, &args, &labelled, run, &what_if.outage)).transpose()?;
    let mut json = report::what_if_json(plan, &what_if);
    if !args.output.json {
        write_line(&format!("{}.", report::what_if_summary(plan, &what_if)), out)?;
        for fate in Fate::ALL {
            let mut such = what_if.clone();
            such.outcomes.retain(|outcome| outcome.fate == fate);
            let table = report::what_if_table(plan, &such).without_empty_columns();
            write_section(&table.without(if fate == Fate::Lost { &[] } else { &["former_route"] }), out)?;
        }
    }
    let mut status = ExitCode::SUCCESS;
    if let Some((run, repaired)) = repaired {
        run.error.iter().for_each(|error| tell(&format!("error: run {}: {error}", run.id)));
        json["repair"] = list::run_json(&run);
        status = repaired.as_ref().map_or(NO_VALID_PLAN.into(), |repaired| status_of(&repaired.solution));
        if let Some(repaired) = repaired {
            let mut comparison = Comparison::of(&[labelled.compared(), repaired.compared()]);
            json["comparison"] = report::json::comparison(&comparison);
            if !args.output.json {
                comparison.keep_differences();
                write_repair(&comparison, out)?;
            }
        }
    }
    if args.output.json {
        write_json(&json, out)?;
    }
    Ok(status)
}

/// Runs the repair to its end. A plan file is stored first, as its base.
fn repair(
    shell: &Shell,
    args: &WhatIfArgs,
    plan: &LabelledPlan,
    run: Option<Run>,
    outage: &Outage,
) -> Result<(Run, Option<LabelledPlan>)> {
    let catalog = shell.catalog()?;
    let (spec, notes) = catalog.write(|| {
        let stored = || catalog.run(catalog.keep_plan_file(Path::new(&args.plan), &plan.solution)?);
        let (mut spec, notes) = runs::repair(catalog, &shell.config, &run.clone().map_or_else(stored, Ok)?, outage)?;
        if args.time.is_some() || args.iterations.is_some() {
            (spec.settings.budget.time, spec.settings.budget.iterations) = (args.time, args.iterations);
        }
        spec.base.iter_mut().for_each(|(_, moves)| *moves = args.max_moves.unwrap_or(*moves));
        spec.out.clone_from(&args.out);
        Ok((spec.check(catalog)?, notes))
    })?;
    notes.iter().for_each(|note| tell(&format!("warning: {note}")));
    let Ended { run, solution } = solve::run_here(shell, spec)?;
    let repaired = solution.map(|_| catalog.labelled(&run, shell.config.cuts)).transpose()?;
    Ok((run, repaired))
}

fn write_repair(comparison: &Comparison, out: &mut dyn Write) -> Result<()> {
    writeln!(out)?;
    write_line(&format!("The repair is plan {}.", comparison.plans[1]), out)?;
    write_section(&Section::Totals.table(comparison, Reader::Person), out)?;
    let mut orders = comparison.work_orders.iter().flatten();
    orders.try_for_each(|order| write_section(&report::work_table(order, Reader::Person, false), out))
}
