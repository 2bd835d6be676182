//! Turns options into an order for a run.

use std::path::Path;

use anyhow::{Context, Result};

use super::Shell;
use super::args::{RunOptions, Solve};
use super::plans::stored;
use crate::catalog::{Home, Kind, Loaded, RunId, as_file};
use crate::domain::{Located, MaxMoves, Network, Rules};
use crate::formats::{Warnings, plan_file, rules_file};
use crate::runs::{Foundation, Order};
use crate::solve::{self, Budget, Settings};

/// A base, with the network and the rules that it has.
fn foundation(shell: &Shell, reference: &str) -> Result<(Foundation, Loaded<Network>, Rules)> {
    if let Some(run) = stored(shell, reference)? {
        return Ok((Foundation::Stored(run.id), shell.catalog()?.latest_network_of(&run)?, run.settings.rules));
    }
    let dossier = plan_file::read(Path::new(reference))?.judge()?.at(reference)?;
    let problem = dossier.plan.problem().clone();
    if let Some(id) = shell.catalog()?.find_plan(&dossier.plan)? {
        let (network, _) = shell.catalog()?.inputs_of(&shell.catalog()?.run(id)?)?;
        return Ok((Foundation::Stored(id), network, problem.rules().clone()));
    }
    let network = Loaded { value: problem.network().clone().into(), home: Home::of_file(Path::new(reference)) };
    Ok((Foundation::File(reference.into(), dossier.into()), network, problem.rules().clone()))
}

pub fn new(shell: &Shell, args: &Solve, warnings: &mut Warnings) -> Result<Order> {
    let (catalog, options) = (shell.catalog()?, &args.options);
    let base = options.base.as_deref().map(|reference| foundation(shell, reference)).transpose()?;
    let network = match (&args.network, &base) {
        (Some(named), _) => catalog.load_network(named, warnings)?,
        (None, Some((_, network, _))) => network.clone(),
        // One file may hold both.
        (None, None) if as_file(&args.demands).is_some() => catalog.load_network(&args.demands, warnings)?,
        (None, None) => {
            let home = catalog.entry(Kind::Demands, &args.demands)?.network;
            let home = home.context("the demands belong to no network; name one with --network")?;
            catalog.stored_network(catalog.entry(Kind::Network, &home)?)?
        }
    };
    let demands = catalog.load_demands(&args.demands, &network.value, args.volumes.into(), warnings)?;
    let rules = match (&args.rules, &base) {
        (Some(named), _) => shell.rules(named, warnings)?,
        (None, Some((.., rules))) => rules.clone(),
        (None, None) => shell
            .config
            .rules(demands.entry().and_then(|entry| entry.preset.as_ref()).unwrap_or(&shell.config.preset))?,
    };
    let base = base.map(|(foundation, ..)| (foundation, options.max_moves.unwrap_or(MaxMoves::NONE)));
    Ok(Order { network, demands, settings: settings(shell, rules, None, options)?, base, out: options.out.clone() })
}

pub fn again(shell: &Shell, id: RunId, options: &RunOptions) -> Result<Order> {
    let earlier = Order::like(shell.catalog()?, &shell.catalog()?.run(id)?)?;
    let settings = settings(shell, earlier.settings.rules.clone(), Some(&earlier.settings), options)?;
    let (foundation_then, moves_then) = earlier.base.clone().unzip();
    let foundation_now = options
        .base
        .as_deref()
        .map(|reference| foundation(shell, reference))
        .transpose()?
        .map(|(foundation, ..)| foundation);
    let base =
        foundation_now.or(foundation_then).map(|it| (it, options.max_moves.or(moves_then).unwrap_or(MaxMoves::NONE)));
    Ok(Order { settings, base, out: options.out.clone(), ..earlier })
}

pub fn change_rules(mut rules: Rules, changes: &[(String, String)]) -> Result<Rules> {
    changes.iter().try_for_each(|(key, value)| rules_file::apply(&mut rules, key, value)).at("--set")?;
    Ok(rules)
}

/// Lays the options over an earlier run's settings, or over the config's.
fn settings(shell: &Shell, rules: Rules, earlier: Option<&Settings>, options: &RunOptions) -> Result<Settings> {
    let rules = change_rules(rules, &options.set)?;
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
