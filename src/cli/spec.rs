//! Turns options into the specification of a run.

use std::path::Path;

use anyhow::Result;

use super::args::{RunOptions, Solve};
use super::plans::stored;
use super::session::Shell;
use crate::domain::{Located, MaxMoves, Rules};
use crate::formats::{InputOptions, Warnings, plan_file};
use crate::runs::{BasePlan, BaseSource, RunSpec, Sources, changed_inputs};
use crate::solve::{self, Budget, Settings};
use crate::store::{Entry, Home, Kind, Loaded, RunId};
use crate::studies::set_rule;

fn base(shell: &Shell, reference: &str) -> Result<BasePlan> {
    let catalog = shell.catalog()?;
    if let Some(run) = stored(shell, reference)? {
        return BasePlan::stored(catalog, run);
    }
    let solution = plan_file::read(Path::new(reference))?.judge()?.at(reference)?;
    let problem = solution.plan.problem().clone();
    if let Some(id) = catalog.find_plan(&solution.plan)? {
        return BasePlan::stored(catalog, catalog.run(id)?);
    }
    let network = Loaded { value: problem.network().clone().into(), home: Home::of_file(Path::new(reference)) };
    Ok(BasePlan {
        source: BaseSource::File(reference.into(), solution.into()),
        network,
        rules: problem.rules().clone(),
        equipment: None,
    })
}

pub fn sources<'a>(shell: &'a Shell, builds_on: Option<&str>, reading: InputOptions) -> Result<Sources<'a>> {
    let base = builds_on.map(|reference| base(shell, reference)).transpose()?;
    Ok(Sources { base, reading, ..Sources::new(shell.catalog()?, &shell.config) })
}

pub fn new(shell: &Shell, args: &Solve, warnings: &mut Warnings) -> Result<RunSpec> {
    let (catalog, options) = (shell.catalog()?, &args.options);
    let sources = sources(shell, options.base.as_deref(), args.reading.options())?;
    let network = sources.network(args.network.as_deref(), Some(&args.demands), warnings)?;
    let demands = catalog.load_demands(&args.demands, &network.value, args.reading.options(), warnings)?;
    let preset = demands.entry().and_then(|entry| entry.preset.as_deref());
    let (rules, equipment) = sources.rules(args.rules.as_deref(), options.equipment.as_deref(), preset, warnings)?;
    let (model, settings) = (rules.model, settings(shell, rules, None, options)?);
    // The rule that another model refuses may be one that the user has never seen.
    if settings.rules.model != model && args.rules.is_none() && sources.base.is_none() {
        let preset = sources.usual_preset(options.equipment.as_deref(), preset);
        settings.rules.check().at(format_args!("--set changes the preset {preset}, as --rules names no other"))?;
    }
    let base = sources.base.map(|base| (base.source, options.max_moves.unwrap_or(MaxMoves::NONE)));
    Ok(RunSpec { network, demands, equipment, settings, base, out: options.out.clone(), later: None })
}

pub fn again(shell: &Shell, id: RunId, latest: bool, options: &RunOptions, warnings: &mut Warnings) -> Result<RunSpec> {
    let catalog = shell.catalog()?;
    let run = catalog.run(id)?;
    let mut changed = changed_inputs(catalog, &run)?;
    changed.retain(|entry| entry.kind != Kind::Equipment || options.equipment.is_none());
    if !latest {
        for Entry { kind, revision, .. } in changed.drain(..) {
            warnings.add(format!(
                "the {kind} {} has changed since run {id}; add --latest to take {revision}",
                revision.name
            ));
        }
    }
    let earlier = RunSpec::like(catalog, &run)?.on(catalog, &changed)?;
    let (rules, own) = (earlier.settings.rules.clone(), earlier.equipment.clone());
    let sources = sources(shell, None, InputOptions::default())?;
    let (rules, equipment) = sources.with_equipment(rules, own, options.equipment.as_deref(), warnings)?;
    let settings = settings(shell, rules, Some(&earlier.settings), options)?;
    let (source_then, moves_then) = earlier.base.clone().unzip();
    let source_now =
        options.base.as_deref().map(|reference| base(shell, reference)).transpose()?.map(|base| base.source);
    let base = source_now.or(source_then).map(|it| (it, options.max_moves.or(moves_then).unwrap_or(MaxMoves::NONE)));
    Ok(RunSpec { equipment, settings, base, out: options.out.clone(), ..earlier })
}

pub fn change_rules(mut rules: Rules, changes: &[(String, String)]) -> Result<Rules> {
    changes.iter().try_for_each(|(key, value)| set_rule(&mut rules, key, value)).at("--set")?;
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
