//! `solve`, `rerun`, `stop` and the worker.

use std::io::Write;
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result};
use indicatif::{ProgressBar, ProgressStyle};
use serde_json::json;
use signal_hook::consts::{SIGINT, SIGTERM};

use super::args::{RunOptions, Solve};
use super::{BAD_INPUT, NO_SOUND_PLAN, Shell, list, plans, tell, warn, write_json, write_line};
use crate::audit::Figure;
use crate::catalog::{Kind, Run, RunId, as_file};
use crate::domain::text::duration;
use crate::domain::{Located, Rules};
use crate::formats::{Warnings, report, rules_file};
use crate::runs::{Ended, Job, Order, Pool};
use crate::solve::{self, Budget, Progress, Settings};

pub fn solve(shell: &Shell, args: Solve, out: &mut dyn Write) -> Result<ExitCode> {
    let (catalog, warnings) = (shell.catalog()?, &mut Warnings::default());
    let network = match args.network {
        Some(named) => named,
        // One file may hold both.
        None if as_file(&args.demands).is_some() => args.demands.clone(),
        None => catalog
            .entry(Kind::Demands, &args.demands)?
            .network
            .context("the demands belong to no network; name one with --network")?,
    };
    let network = catalog.load_network(&network, warnings)?;
    let demands = catalog.load_demands(&args.demands, &network.value, args.volumes.into(), warnings)?;
    let preset = demands.home.as_ref().ok().and_then(|entry| entry.preset.as_ref()).unwrap_or(&shell.config.preset);
    let rules = args.rules.map_or_else(|| Ok(shell.config.rules(preset)?), |named| shell.rules(&named, warnings))?;
    let settings = settings(shell, rules, None, &args.options)?;
    let order = Order::new(network, demands, settings)?;
    warn(warnings);
    carry_out(shell, order, args.options, out)
}

pub fn rerun(shell: &Shell, id: RunId, options: RunOptions, out: &mut dyn Write) -> Result<ExitCode> {
    let run = shell.catalog()?.run(id)?;
    let settings = settings(shell, run.settings.rules.clone(), Some(&run.settings), &options)?;
    carry_out(shell, Order::repeat(shell.catalog()?, &run, settings)?, options, out)
}

/// Lays the options over an earlier run's settings, or over the config's.
fn settings(shell: &Shell, mut rules: Rules, earlier: Option<&Settings>, options: &RunOptions) -> Result<Settings> {
    for (key, value) in &options.set {
        rules_file::apply(&mut rules, key, value).at("--set")?;
    }
    let same_model = earlier.filter(|earlier| earlier.rules.model == rules.model);
    let name = options.algorithm.as_deref().or(same_model.map(|earlier| earlier.algorithm.as_str()));
    let algorithm = solve::find(rules.model, name)?;
    let inherited = earlier.into_iter().flat_map(|earlier| earlier.handed_down(rules.model, algorithm));
    let parameters =
        shell.config.params(rules.model, algorithm, inherited.chain(options.param.clone())).at("--param")?;
    let usual = earlier.map_or_else(|| shell.config.budget(), |earlier| earlier.budget);
    let (time, iterations) = match (options.time, options.iterations) {
        (None, None) => (usual.time, usual.iterations),
        given => given,
    };
    let budget = Budget {
        time,
        iterations,
        seed: options.seed.unwrap_or(usual.seed),
        threads: options.threads.unwrap_or(usual.threads),
    };
    Ok(Settings { rules, algorithm: algorithm.name.into(), parameters, budget })
}

/// The first signal stops the run and keeps its best plan; a second ends the process at once.
fn interrupt_flag() -> Result<Arc<AtomicBool>> {
    let flag = Arc::new(AtomicBool::new(false));
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register_conditional_default(signal, flag.clone())?;
        signal_hook::flag::register(signal, flag.clone())?;
    }
    Ok(flag)
}

fn carry_out(shell: &Shell, order: Order, options: RunOptions, out: &mut dyn Write) -> Result<ExitCode> {
    let (catalog, order) = (shell.catalog()?, order.with_out(options.out)?);
    if options.detach {
        let id = order.enqueue(catalog)?;
        shell.pool().dispatch(catalog)?;
        match options.output.json {
            true => write_json(&list::run_json(&catalog.run(id)?), out)?,
            false => write_line(&id.0.to_string(), out)?,
        }
        return Ok(ExitCode::SUCCESS);
    }
    let interrupt = interrupt_flag()?;
    let lease = order.claim(catalog)?;
    let job = Job {
        catalog,
        id: lease.id,
        pool: shell.pool(),
        problem: Some(order.problem),
        started: shell.started,
        interrupt: &interrupt,
    };
    // It draws only on a terminal.
    let bar = ProgressBar::new(1000).with_style(ProgressStyle::with_template("{prefix} {bar:20} {wide_msg}")?);
    let ended = job.run(|run, progress| show_progress(&bar, run, progress));
    bar.finish_and_clear();
    let Ended { run, dossier } = ended?;
    if options.output.json {
        let mut json = list::run_json(&run);
        if let Some(dossier) = &dossier {
            json["totals"] =
                report::object(dossier.plan.totals(dossier.bound).iter().map(|(name, figure)| (name, figure)));
            json["unserved_demands"] = json!(report::objects(&dossier.plan.unserved_table()));
        }
        write_json(&json, out)?;
    } else if let Some(dossier) = &dossier {
        let (status, time) = (run.status.name(), duration(run.progress.seconds));
        write_line(&format!("Plan {} on {}: {status} after {time}", run.label(), run.demands), out)?;
        plans::write_totals(dossier, out)?;
    }
    if let Some(error) = &run.error {
        tell(&format!("error: run {}: {error}", run.id));
    }
    Ok(match dossier {
        Some(_) if run.error.is_some() => BAD_INPUT.into(),
        Some(dossier) => plans::status_of(&dossier),
        None => NO_SOUND_PLAN.into(),
    })
}

fn show_progress(bar: &ProgressBar, run: &Run, progress: &Progress) {
    let (best, bound) = (progress.best, progress.bound);
    let figures =
        format!("best {}  bound {}  gap {}", Figure::cost(best), Figure::cost(bound), Figure::gap(best, bound));
    bar.set_prefix(run.label());
    bar.set_message(format!("{:>5}  {figures}  {}", duration(progress.seconds), progress.status.phase));
    bar.set_position((Run::share_done(&run.settings, progress) * 1000.0) as u64);
}

pub fn stop(shell: &Shell, runs: &[RunId]) -> Result<()> {
    let catalog = shell.catalog()?;
    // Every run is tried, whichever have ended in the meantime.
    let outcomes: Vec<Result<()>> = runs.iter().map(|&id| catalog.request_stop(id)).collect();
    shell.pool().dispatch(catalog)?;
    outcomes.into_iter().collect()
}

pub fn work(shell: &Shell, id: RunId, pool: Pool) -> Result<()> {
    let interrupt = interrupt_flag()?;
    Job { catalog: shell.catalog()?, id, pool, problem: None, started: shell.started, interrupt: &interrupt }
        .run(|_, _| {})
        .map(drop)
}
