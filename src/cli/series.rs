//! `series`.

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;
use indicatif::ProgressBar;

use super::args::{self, Output};
use super::follow::{follow, follow_with, interrupt_flag, progress_bar, show_progress};
use super::plans::write_section;
use super::session::{NO_VALID_PLAN, Shell, tell, warn, write_json, write_line};
use super::{list, spec};
use crate::analysis::Terms;
use crate::analysis::series::Series;
use crate::domain::text::{counted, duration};
use crate::domain::{Located, MaxMoves, Percent, refuse};
use crate::formats::Warnings;
use crate::report::{self, Reader};
use crate::solve::{Allowance, Setting};
use crate::store::{Catalog, Kind, Run, RunId, as_file};
use crate::studies::{self, series};

/// Of the links that do not run out, so many of the fullest are printed.
const FULLEST_LINKS: usize = 5;

/// The forecasts that the words name. A word is a list, unless a file or a demand set has that very name.
fn forecasts_in<'a>(catalog: &Catalog, words: impl IntoIterator<Item = &'a String>) -> Result<Vec<String>> {
    let mut named = Vec::new();
    for word in words {
        match as_file(word).is_some() || matches!(catalog.find_entry(Kind::Demands, word), Ok(Some(_))) {
            true => named.push(word.clone()),
            false => named.extend(studies::list::parse(word, ',').at("--demands")?),
        }
    }
    Ok(named)
}

pub fn series(shell: &Shell, mut args: args::Series, out: &mut dyn Write) -> Result<ExitCode> {
    let (catalog, warnings) = (shell.catalog()?, &mut Warnings::default());
    let mut later = forecasts_in(catalog, [&args.first.demands].into_iter().chain(&args.later))?;
    args.first.demands = later.remove(0);
    let (options, reading) = (&args.first.options, args.first.reading.options());
    if options.out.is_some() {
        refuse!("a series makes several plans; leave out --out, and export those you want");
    }
    if options.start_from.is_some() {
        refuse!("a series cannot start from one plan; leave out --start-from, or build on the plan with --base");
    }
    if later.is_empty() == args.growth.is_none() {
        refuse!("name either the later forecasts, as in --demands a,b,c, or one forecast with --growth and --periods");
    }
    let pattern = spec::new(shell, &args.first, warnings)?;
    pattern.caveats().into_iter().for_each(|caveat| warnings.add(caveat));
    let first = pattern.clone().check(catalog)?;
    let max_moves = options.max_moves.unwrap_or(MaxMoves::NONE);
    let moves = first.no_effect(&Setting::Allowance(Allowance::Moves)).filter(|_| max_moves != MaxMoves::NONE);
    first.without_effect(&shell.config).into_iter().chain(moves).for_each(|warning| warnings.add(warning));
    let load = |named: &String| catalog.load_demands(named, &pattern.network.value, reading, warnings);
    let later = match args.growth.zip(args.periods) {
        Some((percent, periods)) => series::grown(&pattern.demands, percent, periods)?,
        None => later.iter().map(load).collect::<Result<_>>()?,
    };
    warnings.check_choices(reading)?;
    let forecasts = [vec![pattern.demands.clone()], later].concat();
    let ids = if args.look_ahead {
        let (discount, price_fall) = (args.discount.unwrap_or(Percent::TEN), args.price_fall.unwrap_or(Percent::ZERO));
        vec![series::looking_ahead(pattern, forecasts, Terms { max_moves, discount, price_fall }).enqueue(catalog)?]
    } else {
        series::enqueue(catalog, pattern, forecasts, max_moves)?
    };
    warn(warnings);
    shell.pool().dispatch(catalog)?;
    let runs = || ids.iter().map(|&id| catalog.run(id)).collect::<Result<Vec<_>>>();
    if options.detach {
        match options.output.json {
            true => write_json(&Vec::from_iter(runs()?.iter().map(list::run_json)), out)?,
            false => ids.iter().try_for_each(|id| write_line(&id.0.to_string(), out))?,
        }
        return Ok(ExitCode::SUCCESS);
    }
    // One may have ended already, which is as good.
    let stop = || ids.iter().rev().for_each(|&id| drop(catalog.request_stop(id)));
    let (interrupt, last) = (interrupt_flag()?, ids[ids.len() - 1]);
    if args.look_ahead {
        let look = |bar: &ProgressBar| {
            let run = catalog.run(last)?;
            show_progress(bar, &run, &run.progress);
            Ok(run.status.is_active())
        };
        follow_with(shell, &interrupt, progress_bar()?, look, stop)?;
        return write_look_ahead(shell, &catalog.run(last)?, options.output, out);
    }
    let active = || Ok(runs()?.iter().filter(|run| run.status.is_active()).count() as u64);
    follow(shell, &interrupt, ids.len() as u64, active, stop)?;
    write_series(catalog, Some(last), options.output, out)?;
    status_of(catalog, &runs()?)
}

/// Prints the result of a run that has looked ahead, and says what is wrong with it.
pub fn write_look_ahead(shell: &Shell, run: &Run, output: Output, out: &mut dyn Write) -> Result<ExitCode> {
    let catalog = shell.catalog()?;
    let plans = run.look_ahead.iter().flat_map(|it| &it.plans).map(|&id| catalog.run(id));
    let plans = plans.collect::<Result<Vec<_>>>()?;
    if !output.json {
        let (status, time) = (run.status.name(), duration(run.progress.seconds));
        write_line(
            &format!("Run {}, for {}: {status} after {time}", run.label(), counted(run.periods(), "period")),
            out,
        )?;
    }
    write_series(catalog, plans.last().map(|plan| plan.id), output, out)?;
    status_of(catalog, if plans.is_empty() { std::slice::from_ref(run) } else { &plans })
}

/// `show`, of a run that looks ahead.
pub fn show(shell: &Shell, run: &Run, output: Output, out: &mut dyn Write) -> Result<()> {
    match run.look_ahead.as_ref().and_then(|it| it.plans.get(1..)?.last()) {
        Some(&last) => write_series(shell.catalog()?, Some(last), output, out),
        None => Ok(run.check_is_one_plan()?),
    }
}

fn write_series(catalog: &Catalog, last: Option<RunId>, output: Output, out: &mut dyn Write) -> Result<()> {
    let series = last.map(|last| catalog.series(&catalog.runs()?, last)).transpose()?.flatten();
    match series {
        _ if output.json => write_json(&series.as_ref().map(report::series_json).unwrap_or_default(), out),
        Some(series) => write_tables(&series, out),
        None => Ok(()),
    }
}

fn write_tables(series: &Series, out: &mut dyn Write) -> Result<()> {
    report::write_table(&report::periods_table(series, Reader::Person), out)?;
    write_section(&report::purchase_table(series), out)?;
    let (mut links, all) = (report::link_fill_table(series), series.link_fills());
    links.rows.truncate(all.iter().filter(|link| link.runs_out.is_some()).count() + FULLEST_LINKS);
    if let emptier @ 1.. = all.len() - links.rows.len() {
        let rest = format!("And {} no fuller, which `export --table link-fill` lists.", counted(emptier, "link"));
        links.legend = links.legend.map(|legend| format!("{rest} {legend}"));
    }
    write_section(&links, out)?;
    write_section(&report::spend_table(series), out)
}

/// Says what is wrong with each run that has no complete plan.
fn status_of(catalog: &Catalog, runs: &[Run]) -> Result<ExitCode> {
    let mut status = ExitCode::SUCCESS;
    for run in runs {
        let fault = match (&run.error, run.plan) {
            (Some(error), _) => error.clone(),
            (None, None) => format!("it has no plan, as it was {}", run.status.name()),
            (None, Some(listed)) if listed.unserved == 0 => continue,
            (None, Some(_)) => super::plans::why_incomplete(&catalog.solution(run)?).unwrap_or_default(),
        };
        let is_base = runs.iter().any(|other| other.base.is_some_and(|base| base.plan == run.id));
        let afresh = if run.base.is_none() && run.look_ahead.is_none() && !is_base { " from scratch" } else { "" };
        tell(&format!("error: run {}, of {}{afresh}: {fault}", run.id, run.demands));
        if run.plan.is_none_or(|plan| plan.unserved > 0) {
            status = NO_VALID_PLAN.into();
        }
    }
    Ok(status)
}
