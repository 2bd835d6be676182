//! `series`.

use std::io::Write;
use std::process::ExitCode;

use anyhow::Result;

use super::args::Series;
use super::follow::follow;
use super::session::{NO_VALID_PLAN, Shell, tell, warn, write_json, write_line};
use super::solve::interrupt_flag;
use super::{list, spec};
use crate::domain::{MaxMoves, refuse};
use crate::formats::Warnings;
use crate::report;
use crate::solve::{Allowance, Setting};
use crate::store::{Run, RunId};
use crate::studies::series;

pub fn series(shell: &Shell, args: Series, out: &mut dyn Write) -> Result<ExitCode> {
    let (catalog, options, warnings) = (shell.catalog()?, &args.first.options, &mut Warnings::default());
    if options.out.is_some() {
        refuse!("a series makes several plans; leave out --out, and export those you want");
    }
    let pattern = spec::new(shell, &args.first, warnings)?;
    pattern.caveats().into_iter().for_each(|caveat| warnings.add(caveat));
    let first = pattern.clone().check(catalog)?;
    let moves = options
        .max_moves
        .filter(|&most| most != MaxMoves::NONE)
        .and_then(|_| first.no_effect(&Setting::Allowance(Allowance::Moves)));
    first.without_effect(&shell.config).into_iter().chain(moves).for_each(|warning| warnings.add(warning));
    let load =
        |named: &String| catalog.load_demands(named, &pattern.network.value, args.first.reading.options(), warnings);
    let later = match args.growth.zip(args.periods) {
        Some((percent, periods)) => series::grown(&pattern.demands, percent, periods)?,
        None => args.later.iter().map(load).collect::<Result<_>>()?,
    };
    warnings.check_choices(args.first.reading.options())?;
    let forecasts = [vec![pattern.demands.clone()], later].concat();
    let ids = series::enqueue(catalog, pattern, forecasts, options.max_moves.unwrap_or(MaxMoves::NONE))?;
    warn(warnings);
    shell.pool().dispatch(catalog)?;
    if options.detach {
        match options.output.json {
            true => write_json(
                &ids.iter().map(|&id| Ok(list::run_json(&catalog.run(id)?))).collect::<Result<Vec<_>>>()?,
                out,
            )?,
            false => ids.iter().try_for_each(|id| write_line(&id.0.to_string(), out))?,
        }
        return Ok(ExitCode::SUCCESS);
    }
    let ended = wait_for(shell, &ids)?;
    let table = series::periods_table(catalog, &catalog.runs()?, ids[ids.len() - 1])?;
    if options.output.json {
        write_json(&report::json::rows(&table), out)?
    } else {
        report::write_table(&table, out)?
    }
    ended
        .iter()
        .filter_map(|run| Some((run.id, run.error.as_ref()?)))
        .for_each(|(id, error)| tell(&format!("error: run {id}: {error}")));
    let is_sound = |run: &Run| run.plan.is_some_and(|plan| plan.unserved == 0);
    Ok(if ended.iter().all(is_sound) { ExitCode::SUCCESS } else { NO_VALID_PLAN.into() })
}

fn wait_for(shell: &Shell, ids: &[RunId]) -> Result<Vec<Run>> {
    let catalog = shell.catalog()?;
    let runs = || ids.iter().map(|&id| catalog.run(id)).collect::<Result<Vec<_>>>();
    let active = || Ok(runs()?.iter().filter(|run| run.status.is_active()).count() as u64);
    // One may have ended already, which is as good.
    let stop = || ids.iter().rev().for_each(|&id| drop(catalog.request_stop(id)));
    follow(shell, &*interrupt_flag()?, ids.len() as u64, active, stop)?;
    runs()
}
