//! The fields of a run's settings, built from the rule keys and the algorithm registry.

use std::str::FromStr;

use super::builder::{Builder, SEPARATOR};
use super::context::Context;
use crate::console::message::{Request, StudyRequest};
use crate::domain::{EquipmentList, Model, RULE_KEYS, Rules};
use crate::solve::{self, Algorithm, Budget, Extra, Params, Settings};
use crate::store::RunId;
use crate::store::studies::Backend;
use crate::studies::{Grid, Key, equipment_figures, set_rule};

const NO_CHOICES: Option<&str> = None;

/// Gathers every field's values as a grid. While each has one, the form is for the single run that they give.
pub struct SettingsFields<'a> {
    context: &'a Context<'a>,
    grid: Grid,
    /// What the grid's first equipment list holds, if it names one.
    equipment: Option<EquipmentList>,
    algorithms: Vec<&'static Algorithm>,
}

impl<'a> SettingsFields<'a> {
    pub fn new(context: &'a Context) -> Self {
        Self { context, grid: Grid::default(), equipment: None, algorithms: Vec::new() }
    }

    pub fn record(&mut self, form: &mut Builder, key: Key, values: Vec<String>) {
        form.check(self.grid.extend(key, values));
    }

    /// Names the equipment lists, whose prices and reaches then get a field each.
    pub fn record_equipment(&mut self, form: &mut Builder, names: Vec<String>, first: EquipmentList) {
        self.record(form, Key::Equipment, names);
        self.equipment = Some(first);
    }

    /// The settings that the first value of each field gives. The fields start from `rules`; a grid names `preset`.
    pub fn settings(
        &mut self,
        form: &mut Builder,
        preset: &str,
        rules: &Rules,
        earlier: Option<&Settings>,
        builds: bool,
    ) -> Option<Settings> {
        let chosen = form.values.get("Rules.model").and_then(|names| names.split(SEPARATOR).next()?.parse().ok());
        let model: Model = chosen.unwrap_or(rules.model);
        let able = solve::algorithms_of(model).filter(|algorithm| !builds || algorithm.extras.contains(&Extra::Base));
        let usual = earlier.map_or("", |earlier| &earlier.algorithm);
        let names = form.list(("algorithm", &Key::Algorithm), usual, able.map(|algorithm| algorithm.name), "");
        let found = names.iter().map(|name| solve::find(model, Some(name))).collect::<Result<Vec<_>, _>>();
        self.algorithms = form.check(found).unwrap_or_default();
        self.algorithms.last().into_iter().for_each(|algorithm| form.explain(algorithm.summary));
        self.record(form, Key::Algorithm, names);
        let budget = self.budget(form, earlier.map_or_else(|| self.context.config.budget(), |earlier| earlier.budget));
        let rules = self.rules(form, model, preset, rules);
        let parameters = self.parameters(form, model, earlier)?;
        Some(Settings { rules, algorithm: self.algorithms.first()?.name.into(), parameters, budget })
    }

    /// `None` if the field is empty or at fault.
    fn number<T>(&mut self, form: &mut Builder, key: Key, usual: Option<T>, help: &str) -> Option<T>
    where
        T: FromStr + ToString,
    {
        let usual = usual.map(|value| value.to_string()).unwrap_or_default();
        let values = Some(form.list((&key.to_string(), &key), usual, NO_CHOICES, help)).filter(|it| *it != [""])?;
        let example = if key == Key::Time { "seconds, such as 30" } else { "a whole number" };
        self.record(form, key, values.clone());
        form.first(&values, |text| text.parse().map_err(|_| format!("\"{text}\" is not valid; write {example}")))
    }

    fn budget(&mut self, form: &mut Builder, usual: Budget) -> Budget {
        let time = self.number(form, Key::Time, usual.time, "The seconds that the run may take; empty is no limit.");
        let help = "The most iterations; empty is no limit. With a seed, they make a run repeatable.";
        let iterations = self.number(form, Key::Iterations, usual.iterations, help);
        if form.fields.iter().rev().take(2).all(|field| field.value.trim().is_empty()) {
            form.check::<()>(Err("give a time or a number of iterations"));
        }
        let seed = self.number(form, Key::Seed, Some(usual.seed), "The seed of all random choices.");
        let threads = self.number(form, Key::Threads, Some(usual.threads), "The most threads that the run may use.");
        Budget { time, iterations, seed: seed.unwrap_or(usual.seed), threads: threads.unwrap_or(usual.threads) }
    }

    fn rules(&mut self, form: &mut Builder, model: Model, preset: &str, usual: &Rules) -> Rules {
        let (mut rules, of_preset) = (Rules::default(), self.context.config.rules(preset).unwrap_or_default());
        let of_preset = self.equipment.clone().into_iter().fold(of_preset, Rules::with_equipment);
        self.record(form, Key::Rules, vec![preset.into()]);
        // In reverse, so that each value is checked and the first stays.
        let set = |form: &mut Builder, rules: &mut Rules, name: &str, values: &[String]| {
            let reversed: Vec<String> = values.iter().rev().cloned().collect();
            form.first(&reversed, |value| set_rule(rules, name, value));
        };
        for rule in RULE_KEYS {
            let (key, mut values) = (Key::Rule(rule.name.into()), vec![(rule.get)(&rules)]);
            if rule.name == "transponders" && self.equipment.is_some() && model.honours(rule.name) {
                rules.transponders = usual.transponders.clone();
                values = vec![(rule.get)(&rules)];
            } else if model.honours(rule.name) && (rules.heeds(rule.name) || usual.heeds(rule.name)) {
                values = form.list((&format!("Rules.{key}"), &key), (rule.get)(usual), rule.choices, rule.help);
                set(form, &mut rules, rule.name, &values);
            }
            if values != [(rule.get)(&of_preset)] {
                self.record(form, key, values);
            }
        }
        let layers = rules.layers.iter().flat_map(|layer| {
            [
                ("alpha", layer.alpha, "The price of a pipe of this layer."),
                ("beta", layer.beta, "The price of each link of such a pipe."),
            ]
            .map(|(price, usual, help)| ("Layers", format!("{}.{price}", layer.name), usual.to_string(), help))
        });
        let help = "A change here is for this run, and leaves the stored list as it is.";
        let equipment = equipment_figures(&rules.transponders).into_iter();
        let equipment = equipment.map(|(name, usual)| ("Prices and reaches", name, usual, help));
        for (section, name, usual, help) in layers.chain(equipment).collect::<Vec<_>>() {
            let (field, key) = (format!("{section}.{name}"), Key::Rule(name.clone()));
            let values = form.list((&field, &key), usual, NO_CHOICES, help);
            set(form, &mut rules, &name, &values);
            if form.values.contains_key(&field) {
                self.record(form, key, values);
            }
        }
        rules
    }

    /// A parameter that several algorithms have gets one field. Until that is changed, each keeps its own default.
    fn parameters(&mut self, form: &mut Builder, model: Model, earlier: Option<&Settings>) -> Option<Params> {
        let (config, mut firsts) = (self.context.config, Vec::<(String, String)>::new());
        for algorithm in self.algorithms.clone() {
            let inherited = earlier.into_iter().flat_map(|earlier| earlier.handed_down(model, algorithm));
            let (usual, configured) =
                (config.params(model, algorithm, inherited).ok()?, config.params(model, algorithm, []).ok()?);
            for param in algorithm.params {
                if firsts.iter().any(|(name, _)| name == param.name) {
                    continue;
                }
                let (field, key) = (format!("Parameters.{}", param.name), Key::Param(param.name.into()));
                let values = form.list((&field, &key), usual.get(param), param.choices(), param.help);
                form.first(&values, |value| param.parse(value));
                firsts.push((param.name.into(), values[0].clone()));
                if form.values.contains_key(&field) || usual.get(param) != configured.get(param) {
                    self.record(form, key, values);
                }
            }
        }
        let first = self.algorithms.first()?;
        Params::resolve(first.name, first.params, firsts.into_iter().take(first.params.len())).ok()
    }

    /// The request for a study, if any field has several values.
    pub fn study(mut self, form: &mut Builder, base: Option<RunId>) -> Option<Request> {
        self.grid.swept().next()?;
        let runs_of = |algorithm: &&Algorithm| {
            self.grid.count(|key| match key {
                Key::Param(name) => algorithm.params.iter().any(|param| param.name == name),
                key => *key != Key::Algorithm,
            })
        };
        form.runs = Some(self.algorithms.iter().map(runs_of).fold(0, usize::saturating_add));
        let usual = self.grid.title();
        let name =
            form.required("Study.name", &usual, "The name of the study. One in use gets the runs that it lacks.");
        self.grid.name = name.filter(|name| *name != usual);
        let backend = backend(form, "Study.backend");
        Some(Request::Study(StudyRequest::Sweep { file: None, grid: self.grid, base, backend }))
    }
}

pub fn backend(form: &mut Builder, key: &str) -> Option<Backend> {
    let help = "Where the runs are made. A new study usually runs on this machine, and any other where it last ran.";
    let all = [Backend::Local, Backend::Slurm];
    let chosen = form.choice(key, "", ["as usual"].into_iter().chain(all.map(Backend::name)), help);
    all.into_iter().find(|backend| backend.name() == chosen)
}
