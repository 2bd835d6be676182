//! `solve`, `rerun`, `resume` and `stop`.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;

use anyhow::Result;
use clap::Args;

use super::args::{Output, RunOptions, Solve};
use super::follow::{interrupt_flag, progress_bar, show_progress};
use super::session::{BAD_INPUT, NO_VALID_PLAN, Shell, tell, warn, write_json, write_line};
use super::{list, plans, series, spec};
use crate::analysis::unlimited_detour;
use crate::domain::refuse;
use crate::domain::text::duration;
use crate::formats::{Warnings, check_spares};
use crate::report;
use crate::runs::{CheckedSpec, Ended, Job, KnownPlan, Resumption, RunSpec};

#[derive(Args)]
pub struct Resume {
    /// A run that was interrupted or stopped, or has failed
    run: String,
    /// Go on with this algorithm, not the run's own
    #[arg(long, value_name = "A")]
    algorithm: Option<String>,
    /// Wall time from now on [default: what the run had left]
    #[arg(long, value_name = "SECONDS")]
    time: Option<f64>,
    /// The most iterations from now on; without --time, there is then no time limit
    #[arg(long, value_name = "N")]
    iterations: Option<u64>,
    /// Also write the plan to this file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Queue the run for a background worker, and print its number
    #[arg(long)]
    detach: bool,
    #[command(flatten)]
    output: Output,
}

pub fn solve(shell: &Shell, args: Solve, out: &mut dyn Write) -> Result<ExitCode> {
    let mut warnings = Warnings::default();
    let spec = spec::new(shell, &args, &mut warnings)?;
    warnings.check_choices(args.reading.options())?;
    spec.caveats().into_iter().for_each(|caveat| warnings.add(caveat));
    warn(&warnings);
    carry_out(shell, spec, args.options, out)
}

pub fn rerun(shell: &Shell, run: &str, latest: bool, options: RunOptions, out: &mut dyn Write) -> Result<ExitCode> {
    let mut warnings = Warnings::default();
    let spec = spec::again(shell, shell.run_id(run)?, latest, &options, &mut warnings)?;
    spec.settings.rules.transponders.caveat().into_iter().for_each(|caveat| warnings.add(format!("the run {caveat}")));
    warn(&warnings);
    carry_out(shell, spec, options, out)
}

pub fn resume(shell: &Shell, args: Resume, out: &mut dyn Write) -> Result<ExitCode> {
    let catalog = shell.catalog()?;
    let mut resumption = Resumption::of(catalog, shell.run_id(&args.run)?)?;
    if let Some(name) = &args.algorithm {
        resumption.switch_to(name, &shell.config)?;
    }
    if let Some(file) = args.out {
        check_spares(&file, [catalog.path()])?;
        resumption.spec.out = Some(file);
    }
    let (spec, how) = resumption.check(catalog, args.time, args.iterations)?;
    tell(&how);
    start(shell, spec, args.detach, args.output, out)
}

fn carry_out(shell: &Shell, mut spec: RunSpec, options: RunOptions, out: &mut dyn Write) -> Result<ExitCode> {
    match (&mut spec.later, options.max_moves) {
        (Some(later), Some(most)) => later.terms.max_moves = most,
        (None, Some(_)) if spec.base.is_none() => refuse!("--max-moves limits changes to a base; name one with --base"),
        _ => {}
    }
    let first_plan = options.start_from.map(|plan| shell.run_id(&plan)).transpose()?;
    let spec = spec.check(shell.catalog()?)?.starting_from(shell.catalog()?, first_plan)?;
    spec.start_caveat().into_iter().for_each(|caveat| tell(&format!("note: {caveat}")));
    start(shell, spec, options.detach, options.output, out)
}

/// Runs it in this process, to its end.
pub fn run_here(shell: &Shell, spec: CheckedSpec) -> Result<Ended> {
    let catalog = shell.catalog()?;
    let interrupt = interrupt_flag()?;
    let lease = spec.claim(catalog)?;
    let job = Job {
        catalog,
        id: lease.id,
        pool: shell.pool(),
        problem: spec.problem,
        started: shell.started,
        interrupt: &interrupt,
    };
    let bar = progress_bar()?;
    let ended = job.run(|run, progress| show_progress(&bar, run, progress));
    bar.finish_and_clear();
    ended
}

fn start(shell: &Shell, spec: CheckedSpec, detach: bool, output: Output, out: &mut dyn Write) -> Result<ExitCode> {
    let catalog = shell.catalog()?;
    spec.without_effect(&shell.config).iter().for_each(|warning| tell(&format!("warning: {warning}")));
    if detach {
        let id = spec.enqueue(catalog)?;
        shell.pool().dispatch(catalog)?;
        match output.json {
            true => write_json(&list::run_json(&catalog.run(id)?), out)?,
            false => write_line(&id.0.to_string(), out)?,
        }
        return Ok(ExitCode::SUCCESS);
    }
    let Ended { run, solution } = run_here(shell, spec)?;
    if run.look_ahead.is_some() {
        return series::write_look_ahead(shell, &run, output, out);
    }
    if output.json {
        let mut json = list::run_json(&run);
        if let Some(solution) = &solution {
            json["totals"] = report::json::totals(solution);
            json["algorithm_figures"] = report::own_figures_json(solution);
            json["unserved_demands"] = report::json::rows(&report::unserved_table(&solution.plan)).into();
        }
        write_json(&json, out)?;
    } else if let Some(solution) = &solution {
        let (status, time) = (run.status.name(), duration(run.progress.seconds));
        write_line(&format!("Plan {}, for {}: {status} after {time}", run.label(), run.demands), out)?;
        let rules: Vec<String> = run.settings.rules.settings().map(|(key, value)| format!("{key}={value}")).collect();
        write_line(&format!("Rules: {}", rules.join(" ")), out)?;
        plans::write_totals(solution, out)?;
        plans::write_section(&report::own_figures_table(solution), out)?;
        plans::write_section(&report::type_table(&solution.plan), out)?;
    }
    if let Some(detour) = solution.as_ref().and_then(|solution| unlimited_detour(&solution.plan)) {
        tell(&format!("warning: {detour}"));
    }
    if let Some(known) = run.base.and_then(|_| KnownPlan::cheaper_than(&run, &catalog.runs().ok()?)) {
        let command = format!("waveloom rerun {} --start-from {}", run.id.0, known.id.0);
        tell(&format!("note: on the same base and input, plan {known}; `{command}` cannot end dearer"));
    }
    if let Some(error) = &run.error {
        tell(&format!("error: run {}: {error}", run.id));
    }
    Ok(match solution {
        Some(_) if run.error.is_some() => BAD_INPUT.into(),
        Some(solution) => plans::status_of(&solution),
        None => NO_VALID_PLAN.into(),
    })
}

pub fn stop(shell: &Shell, runs: &[String]) -> Result<()> {
    let catalog = shell.catalog()?;
    // Every run is tried, whichever have ended in the meantime.
    let outcomes: Vec<Result<()>> = runs.iter().map(|run| catalog.request_stop(shell.run_id(run)?)).collect();
    shell.pool().dispatch(catalog)?;
    outcomes.into_iter().collect()
}
