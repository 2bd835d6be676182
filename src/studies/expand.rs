//! Turns a grid into runs, and checks each of them. Nothing is stored here.

use std::collections::{BTreeMap, BTreeSet};
use std::str::FromStr;

use anyhow::{Context, Result};

use super::grid::Point;
use super::{Grid, Key, figures, list, series, set_rule};
use crate::audit::Measure;
use crate::domain::{
    DemandSet, InputResult, Length, Located, MaxMoves, Network, PriceList, Problem, Rules, Shape, did_you_mean, refuse,
};
use crate::formats::{InputOptions, Warnings};
use crate::generate;
use crate::runs::{BaseSource, CheckedSpec, RunSpec, Sources};
use crate::solve::{self, Allowance, Budget, Param, Params, Setting, Settings};
use crate::store::{Filing, Home, Loaded, Naming};

/// A grid whose every run has passed validation.
pub struct Sweep {
    pub(super) grid: Grid,
    pub(super) source: Option<BaseSource>,
    pub(super) inputs: Vec<Input>,
    pub(super) seeds: Vec<u64>,
}

pub(super) struct Input {
    pub network: Loaded<Network>,
    pub demands: Loaded<DemandSet>,
    /// The settings that the demands were generated with, if they were.
    pub recipe: Vec<(String, String)>,
    pub cells: Vec<Cell>,
}

/// All that a run on some input needs, but for the seed.
pub(super) struct Cell {
    pub settings: Settings,
    pub max_moves: MaxMoves,
    pub equipment: Option<Loaded<PriceList>>,
}

struct Expansion<'a> {
    grid: &'a Grid,
    sources: &'a Sources<'a>,
    warnings: &'a mut Warnings,
    /// The parameters of all the algorithms and recipes met so far.
    known: BTreeSet<Key>,
    /// The figures that the plans will have, as far as they are needed to know the grid's.
    figures: Vec<Measure>,
    cells: usize,
    /// The grid's settings that have been met, each with a warning for as long as it has acted in no cell.
    without_effect: BTreeMap<Setting, Option<String>>,
}

fn is_param(key: &Key) -> bool {
    matches!(key, Key::Param(_) | Key::RecipeParam(_))
}

fn number<T: FromStr>(key: &Key, text: &str) -> InputResult<T> {
    let kind = if *key == Key::Time { "a number of seconds" } else { "a whole number" };
    text.parse().or_else(|_| refuse!("{key}: \"{text}\" is not {kind}; write one, a list or a range, as in 1..5"))
}

fn given<T: FromStr>(point: &Point, key: Key) -> InputResult<Option<T>> {
    point.get(&key).map(|text| number(&key, text)).transpose()
}

fn pairs<'a>(point: &'a Point) -> impl Iterator<Item = (String, String)> + use<'a> {
    point.iter().map(|(key, value)| (key.to_string(), (*value).to_owned()))
}

impl Grid {
    pub fn check(self, sources: &Sources, warnings: &mut Warnings) -> Result<Sweep> {
        self.check_keys(sources)?;
        list::check_size(self.count(|key| !is_param(key)))?;
        let seeds = match self.values(&Key::Seed) {
            [] => vec![sources.config.budget().seed],
            seeds => seeds.iter().map(|seed| number(&Key::Seed, seed)).collect::<Result<_, _>>()?,
        };
        let figures = sources.base.iter().map(|_| Measure::Moved).collect();
        let (known, without_effect) = Default::default();
        let mut expansion = Expansion { grid: &self, sources, warnings, known, figures, cells: 0, without_effect };
        let mut inputs = Vec::new();
        for point in self.points(|key| *key <= Key::RecipeSeed && !is_param(key))? {
            inputs.extend(expansion.inputs(&point)?);
        }
        expansion.warnings.check_choices(sources.reading)?;
        expansion.refuse_unknown_params()?;
        expansion.refuse_unknown_figures()?;
        expansion.without_effect.into_values().flatten().for_each(|warning| expansion.warnings.add(warning));
        let source = sources.base.as_ref().map(|base| base.source.clone());
        Ok(Sweep { grid: self, source, inputs, seeds })
    }

    fn check_keys(&self, sources: &Sources) -> InputResult<()> {
        let has = |key| !self.values(&key).is_empty();
        let sets_recipe = self.lists().any(|(key, _)| matches!(key, Key::RecipeParam(_) | Key::RecipeSeed));
        match (has(Key::Demands), has(Key::Recipe)) {
            (true, true) => refuse!("the study has both demands and a recipe; leave one out"),
            (false, false) => {
                refuse!("the study has no traffic; name its demands or a recipe, even to widen a stored one")
            }
            (true, _) if sets_recipe => refuse!("the study sets a recipe's parameters or seed, but names no recipe"),
            (_, true) if sources.reading != InputOptions::default() => {
                refuse!("options on how to read a file do not apply to a recipe; leave them out")
            }
            _ if has(Key::MaxMoves) && sources.base.is_none() => {
                refuse!("--max-moves limits changes to a base; name one with --base")
            }
            _ => Ok(()),
        }
    }
}

impl<'a> Expansion<'a> {
    /// The ways to set those of the grid's parameters that an algorithm or a recipe has.
    fn param_points(&mut self, params: &[Param], key: fn(String) -> Key) -> InputResult<Vec<Point<'a>>> {
        let own: Vec<Key> = params.iter().map(|param| key(param.name.into())).collect();
        let points = self.grid.points(|key| own.contains(key));
        self.known.extend(own);
        points
    }

    fn refuse_unknown_params(&self) -> InputResult<()> {
        let Some((key, _)) = self.grid.lists().find(|(key, _)| is_param(key) && !self.known.contains(key)) else {
            return Ok(());
        };
        let alike = self.known.iter().filter(|known| known.option().0 == key.option().0).map(Key::to_string);
        let owner = if matches!(key, Key::Param(_)) { "algorithm" } else { "recipe" };
        refuse!("no {owner} of the study has a parameter \"{key}\"; {}", did_you_mean(&key.to_string(), alike))
    }

    fn refuse_unknown_figures(&self) -> InputResult<()> {
        self.grid.figures.iter().try_for_each(|asked| figures::find(asked, &self.figures).map(drop))
    }

    /// Notes which of the grid's settings act in a cell. One that acts in any is not warned of.
    fn note_effects(&mut self, cell: &CheckedSpec, params: &Point) {
        let allowances = [
            (Key::Iterations, Allowance::Iterations),
            (Key::Seed, Allowance::Seed),
            (Key::Threads, Allowance::Threads),
            (Key::MaxMoves, Allowance::Moves),
        ];
        let given = allowances.into_iter().filter(|(key, _)| !self.grid.values(key).is_empty());
        let params = params.keys().map(|key| Setting::Param(key.to_string()));
        for setting in given.map(|(_, allowance)| Setting::Allowance(allowance)).chain(params) {
            if self.without_effect.get(&setting) != Some(&None) {
                let warning = cell.no_effect(&setting);
                self.without_effect.insert(setting, warning);
            }
        }
    }

    /// Says where in the grid a fault lies.
    fn locate<T>(&self, outcome: Result<T>, points: &[&Point]) -> Result<T> {
        let swept = points.iter().copied().flatten().filter(|(key, _)| self.grid.values(key).len() > 1);
        let place: Vec<String> = swept.map(|(key, value)| format!("{key}={value}")).collect();
        if place.is_empty() { outcome } else { outcome.with_context(|| format!("with {}", place.join(", "))) }
    }

    fn inputs(&mut self, point: &Point) -> Result<Vec<Input>> {
        let (named, demands) = (point.get(&Key::Network).copied(), point.get(&Key::Demands).copied());
        let network = match named.and_then(|name| name.strip_prefix("ring:")?.parse().ok()) {
            Some(nodes) => ring(nodes)?,
            None => self.sources.network(named, demands, self.warnings)?,
        };
        if let Some(named) = demands {
            let Sources { catalog, reading, .. } = self.sources;
            let demands = catalog.load_demands(named, &network.value, *reading, self.warnings)?;
            let preset = demands.entry().and_then(|entry| entry.preset.clone());
            let input = Input { network, demands, recipe: Vec::new(), cells: Vec::new() };
            return Ok(vec![self.with_cells(input, preset.as_deref(), point)?]);
        }
        let recipe = generate::find(point[&Key::Recipe])?;
        let (seed, mut inputs) = (given(point, Key::RecipeSeed)?.unwrap_or(1), Vec::new());
        for params in self.param_points(recipe.params, Key::RecipeParam)? {
            let generated =
                recipe.generate(&network.value, pairs(&params), seed).at(format_args!("recipe {}", recipe.name));
            let (demands, note) = self.locate(generated.map_err(Into::into), &[point, &params])?;
            // The same traffic has the same name, whether a default is spelt out or not.
            let resolved = Params::resolve(recipe.name, recipe.params, pairs(&params))?;
            let usual = Params::resolve(recipe.name, recipe.params, [])?;
            let changed = resolved.spelt().filter(|param| !usual.spelt().any(|other| other == *param));
            let values: String = changed.map(|(_, value)| format!("-{value}")).collect();
            let name = format!("{}/{}{values}-{seed}", series::name_of(&network.home), recipe.name);
            let home = derived(name, note, recipe.preset);
            let settings = resolved.spelt().chain([("seed".into(), seed.to_string())]);
            let settings = settings.map(|(name, value)| (format!("recipe.{name}"), value));
            let input = Input {
                network: network.clone(),
                demands: Loaded { value: demands.into(), home },
                recipe: [("recipe".into(), recipe.name.into())].into_iter().chain(settings).collect(),
                cells: Vec::new(),
            };
            inputs.push(self.with_cells(input, recipe.preset, &point.clone().into_iter().chain(params).collect())?);
        }
        Ok(inputs)
    }

    fn with_cells(&mut self, mut input: Input, preset: Option<&str>, place: &Point) -> Result<Input> {
        for point in self.grid.points(|key| *key > Key::RecipeSeed && *key != Key::Seed && !is_param(key))? {
            let rules = self.rules(&point, preset);
            let (rules, equipment) = self.locate(rules, &[place, &point])?;
            rules.transponders.caveat().into_iter().for_each(|it| self.warnings.add(format!("the study {it}")));
            let algorithm = solve::find(rules.model, point.get(&Key::Algorithm).copied())?;
            let max_moves = point.get(&Key::MaxMoves).map_or(Ok(MaxMoves::NONE), |most| most.parse())?;
            let budget = budget(&point, self.sources.config.budget())?;
            for params in self.param_points(algorithm.params, Key::Param)? {
                self.cells += 1;
                list::check_size(self.cells * self.grid.count(|key| *key == Key::Seed))?;
                let checked = || -> Result<(Settings, CheckedSpec)> {
                    let parameters = self.sources.config.params(rules.model, algorithm, pairs(&params))?;
                    let settings =
                        Settings { rules: rules.clone(), algorithm: algorithm.name.into(), parameters, budget };
                    let base = self.sources.base.as_ref().map(|base| (base.source.clone(), max_moves));
                    let (network, demands) = (input.network.clone(), input.demands.clone());
                    let spec = RunSpec {
                        network,
                        demands,
                        equipment: None,
                        settings: settings.clone(),
                        base,
                        out: None,
                        later: None,
                    };
                    Ok((settings, spec.check(self.sources.catalog)?))
                };
                let (settings, spec) = self.locate(checked(), &[place, &point, &params])?;
                self.note_effects(&spec, &params);
                input.cells.push(Cell { settings, max_moves, equipment: equipment.clone() });
            }
            if self.refuse_unknown_figures().is_err() {
                let problem = Problem::new(input.network.value.clone(), input.demands.value.clone(), rules)?;
                let mut measures = figures::measures(problem)?;
                measures.retain(|measure| !self.figures.contains(measure));
                self.figures.extend(measures);
            }
        }
        Ok(input)
    }

    fn rules(&mut self, point: &Point, preset: Option<&str>) -> Result<(Rules, Option<Loaded<PriceList>>)> {
        let [named, equipment] = [Key::Rules, Key::Equipment].map(|key| point.get(&key).copied());
        let (mut rules, equipment) = self.sources.rules(named, equipment, preset, self.warnings)?;
        let mut changes = Vec::new();
        for (key, value) in point {
            changes.extend(if let Key::Rule(name) = key { Some((name, value)) } else { None });
        }
        changes.sort_by_key(|(name, _)| super::rules::precedence(name));
        changes.into_iter().try_for_each(|(name, value)| set_rule(&mut rules, name, value))?;
        Ok((rules, equipment))
    }
}

fn budget(point: &Point, usual: Budget) -> InputResult<Budget> {
    let threads = given(point, Key::Threads)?.unwrap_or(usual.threads);
    Ok(match (given(point, Key::Time)?, given(point, Key::Iterations)?) {
        (None, None) => Budget { threads, ..usual },
        (time, iterations) => Budget { time, iterations, threads, ..usual },
    })
}

fn derived(name: String, note: String, preset: Option<&str>) -> Home {
    Home::New(Filing { naming: Naming::Derived { name, origin: None }, note, preset: preset.map(str::to_owned) })
}

fn ring(nodes: usize) -> InputResult<Loaded<Network>> {
    let km: Length = "100".parse()?;
    let network = Network::shaped(Shape::Ring { nodes, km }).at(format_args!("ring:{nodes}"))?;
    Ok(Loaded { value: network.into(), home: derived(format!("ring-{nodes}"), "Made for a study.".into(), None) })
}
