//! `verify` and `show`, and how commands find and print a plan.

use std::io::Write;
use std::path::Path;
use std::process::ExitCode;

use anyhow::Result;
use serde_json::json;

use super::args::{Output, Verify};
use super::session::{NO_VALID_PLAN, Shell, tell, warn, write_json, write_line};
use crate::audit::Violations;
use crate::domain::refuse;
use crate::domain::text::counted;
use crate::formats::plan_file::{self, Solution};
use crate::formats::{InputOptions, Warnings};
use crate::report::{self, LabelledPlan, Table, tables_of, write_table};
use crate::store::{Run, RunId};

/// The stored run that a reference names, unless it is a file.
pub fn stored(shell: &Shell, reference: &str) -> Result<Option<Run>> {
    match reference.parse::<RunId>() {
        _ if Path::new(reference).is_file() => Ok(None),
        Ok(id) => shell.catalog()?.run(id).map(Some),
        // A pipe is read as a file, and a mistyped file makes no catalogue.
        Err(_) if Path::new(reference).exists() || !shell.catalog_path().is_ok_and(|path| path.exists()) => Ok(None),
        Err(_) => shell.catalog()?.run_named(reference),
    }
}

pub fn load(shell: &Shell, reference: &str) -> Result<(LabelledPlan, Option<Run>)> {
    if let Some(run) = stored(shell, reference)? {
        return Ok((shell.catalog()?.labelled(&run, shell.config.cuts)?, Some(run)));
    }
    let judged = plan_file::read(Path::new(reference))?.judge()?;
    let solution = judged.map_err(|broken| anyhow::Error::new(broken).context(reference.to_owned()))?;
    Ok((LabelledPlan { cuts: Some(shell.config.cuts), ..LabelledPlan::of_file(reference, solution) }, None))
}

pub fn why_incomplete(solution: &Solution) -> Option<String> {
    let (plan, problem) = (solution.plan.plan(), solution.plan.problem());
    let (first, requests) = (plan.unserved.first()?, counted(plan.unserved_requests(), "request"));
    let (demand, reason) = (&problem[first.demand].id, first.reason.explain(problem.network()));
    Some(format!("the plan is incomplete, with {requests} unserved; demand {demand}: {reason}"))
}

/// Says so if the plan is incomplete.
pub fn status_of(solution: &Solution) -> ExitCode {
    let Some(why) = why_incomplete(solution) else { return ExitCode::SUCCESS };
    tell(&format!("error: {why}"));
    NO_VALID_PLAN.into()
}

pub fn write_totals(solution: &Solution, out: &mut dyn Write) -> Result<()> {
    const MOST_UNSERVED: usize = 20;
    write_table(&Table { columns: vec!["".into(); 2], ..report::totals_table(solution, false) }, out)?;
    let mut unserved = report::unserved_table(&solution.plan);
    let hidden = unserved.rows.len().saturating_sub(MOST_UNSERVED);
    unserved.rows.truncate(MOST_UNSERVED);
    write_section(&unserved, out)?;
    if hidden > 0 {
        writeln!(out, "and {hidden} more, which `show --json` and the plan file list")?;
    }
    Ok(())
}

pub fn write_section(table: &Table, out: &mut dyn Write) -> Result<()> {
    if !table.rows.is_empty() {
        writeln!(out)?;
        write_table(&table.clone().for_people(), out)?;
    }
    Ok(())
}

fn audit_plan(shell: &Shell, args: &Verify) -> Result<Solution> {
    let options = args.reading.options();
    if args.demands.is_none()
        && (options.changes_rates() || args.network.is_none() && options != InputOptions::default())
    {
        refuse!("these options say how to read --network and --demands; name those, or leave the options out");
    }
    if let Some(run) = stored(shell, &args.plan)? {
        if args.network.is_some() || args.demands.is_some() || args.rules.is_some() {
            refuse!("a stored plan is judged on its own input; export it to judge it on another");
        }
        return shell.catalog()?.solution(&run);
    }
    let (claim, warnings) = (plan_file::read(Path::new(&args.plan))?, &mut Warnings::default());
    let mut input = claim.input.clone();
    if let Some(network) = &args.network {
        input.network = Some(shell.catalog()?.load_network(network, options, warnings)?.value);
    }
    if let (Some(demands), Some(network)) = (&args.demands, &input.network) {
        input.demands = Some(shell.catalog()?.load_demands(demands, network, options, warnings)?.value);
    }
    if let Some(rules) = &args.rules {
        input.rules = Some(shell.rules(Some(rules), warnings)?);
    }
    warnings.check_choices(options)?;
    warn(warnings);
    Ok(claim.judge_by(input)??)
}

pub fn verify(shell: &Shell, args: Verify, out: &mut dyn Write) -> Result<ExitCode> {
    match audit_plan(shell, &args).map_err(anyhow::Error::downcast::<Violations>) {
        Ok(solution) => {
            let (complete, cost) = (solution.plan.plan().is_complete(), solution.plan.cost());
            if args.output.json {
                write_json(&json!({ "valid": complete, "complete": complete, "cost": cost, "violations": [] }), out)?;
            } else {
                let verdict = if complete {
                    "Valid: the plan keeps every rule."
                } else {
                    "Incomplete: what is served keeps every rule."
                };
                write_line(verdict, out)?;
                write_totals(&solution, out)?;
            }
            Ok(status_of(&solution))
        }
        Err(Ok(broken)) => {
            if args.output.json {
                let violations: Vec<_> =
                    broken.iter().map(|(rule, detail)| json!({ "rule": rule.to_string(), "detail": detail })).collect();
                write_json(&json!({ "valid": false, "complete": null, "cost": null, "violations": violations }), out)?;
            } else {
                write_line(&format!("Invalid: {}.", counted(broken.iter().count(), "violation")), out)?;
                broken.iter().try_for_each(|(rule, detail)| write_line(&format!("{rule}: {detail}"), out))?;
            }
            Ok(NO_VALID_PLAN.into())
        }
        Err(Err(error)) => Err(error),
    }
}

pub fn show(shell: &Shell, reference: &str, all: bool, output: Output, out: &mut dyn Write) -> Result<()> {
    if let Some(run) = stored(shell, reference)?.filter(|run| run.look_ahead.is_some() && !all) {
        return super::series::show(shell, &run, output, out);
    }
    let (labelled, _) = load(shell, reference)?;
    labelled.caveat.iter().for_each(|caveat| tell(&format!("warning: {caveat}")));
    let prices = labelled.plan().problem().rules().transponders.caveat();
    prices.into_iter().for_each(|caveat| tell(&format!("warning: the plan {caveat}")));
    let model = labelled.plan().problem().rules().model;
    let brief = tables_of(model).take_while(|table| table.name != "ports").count() + 1;
    let wanted = tables_of(model).take(if all { usize::MAX } else { brief }).filter(|table| table.key.is_some());
    if !output.json {
        write_totals(&labelled.solution, out)?;
        write_section(&report::own_figures_table(&labelled.solution), out)?;
        for known in wanted {
            let table = (known.make)(&labelled, false).for_people();
            if !table.rows.is_empty() {
                writeln!(out, "\n{}", known.page.map_or(known.name, |(_, title)| title(model)))?;
                write_table(&table, out)?;
            }
        }
        return Ok(());
    }
    let tables = wanted.filter_map(|table| Some((table.name, table.key?, (table.make)(&labelled, false))));
    let mut json = json!({ "totals": report::json::totals(&labelled.solution) });
    json["availability"] = json!(labelled.cuts);
    json["algorithm_figures"] = report::own_figures_json(&labelled.solution);
    for (name, key, table) in tables.chain([("unserved", "unserved_demands", report::unserved_table(labelled.plan()))])
    {
        json[name] = report::json::rows(&table).into();
        json[key] = json[name].clone();
    }
    write_json(&json, out)
}
