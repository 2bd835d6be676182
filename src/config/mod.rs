//! `config.toml`: the built-in one, with the user's laid over it.

pub mod command;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use etcetera::BaseStrategy;
use etcetera::base_strategy::Xdg;
use serde::Deserialize;
use toml::Spanned;

use crate::analysis::Cuts;
use crate::domain::{InputResult, Located, Model, Rules, did_you_mean, refuse};
use crate::formats::rules_file::{Keys, Toml, spell};
use crate::formats::{Warnings, read_text};
use crate::solve::{self, Algorithm, Budget, Params, Settings};

/// The one place where defaults are written down.
pub const BUILT_IN: &str = include_str!("../../config.toml");

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Config {
    catalogue: Option<PathBuf>,
    workers: usize,
    time: f64,
    seed: u64,
    threads: usize,
    pub checkpoint_seconds: f64,
    pub preset: String,
    pub equipment_preset: String,
    pub theme: ThemeName,
    pub glyphs: Glyphs,
    pub keys: Vec<KeySetting>,
    pub slurm: SlurmConfig,
    pub cuts: Cuts,
    /// Each with the stored equipment list that it names.
    presets: BTreeMap<String, (Rules, Option<String>)>,
    params: BTreeMap<(Model, &'static str), Vec<(String, String)>>,
}

/// The `[slurm]` table. What is `None` is left to Slurm, or chosen to fit the runs.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct SlurmConfig {
    pub partition: Option<String>,
    pub account: Option<String>,
    pub time: Option<String>,
    pub memory: Option<String>,
    pub options: Vec<String>,
    pub folder: Option<PathBuf>,
    pub program: Option<PathBuf>,
    pub poll_seconds: f64,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum ThemeName {
    #[default]
    Dark,
    Light,
    Monochrome,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Glyphs {
    #[default]
    Auto,
    Unicode,
    Ascii,
}

/// The keys of one action, which the console checks.
#[derive(Debug, Clone, PartialEq)]
pub struct KeySetting {
    /// Where in the config it is.
    pub place: String,
    pub action: String,
    pub keys: Vec<String>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
struct ConsoleTable {
    theme: Option<ThemeName>,
    glyphs: Option<Glyphs>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields, default)]
struct File {
    console: ConsoleTable,
    keys: BTreeMap<Spanned<String>, Vec<String>>,
    catalogue: CatalogueTable,
    runs: RunsTable,
    slurm: SlurmTable,
    availability: AvailabilityTable,
    params: BTreeMap<Spanned<String>, BTreeMap<Spanned<String>, Keys>>,
    presets: BTreeMap<Spanned<String>, Keys>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
struct AvailabilityTable {
    cuts_per_1000_km: Option<Spanned<f64>>,
    repair_hours: Option<Spanned<f64>>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
struct CatalogueTable {
    path: Option<PathBuf>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
struct RunsTable {
    workers: Option<usize>,
    time: Option<Spanned<f64>>,
    seed: Option<u64>,
    threads: Option<std::num::NonZeroUsize>,
    checkpoint_seconds: Option<Spanned<f64>>,
    preset: Option<Spanned<String>>,
    equipment_preset: Option<Spanned<String>>,
}

#[derive(Deserialize, Default)]
#[serde(deny_unknown_fields)]
struct SlurmTable {
    partition: Option<String>,
    account: Option<String>,
    time: Option<String>,
    memory: Option<String>,
    options: Option<Vec<Spanned<String>>>,
    folder: Option<PathBuf>,
    program: Option<PathBuf>,
    poll_seconds: Option<Spanned<f64>>,
}

/// The options that users may not set, as Waveloom must find its tasks and their logs again, and not be kept waiting.
const OUR_SBATCH_OPTIONS: [&str; 11] =
    ["array", "job-name", "output", "error", "open-mode", "chdir", "nodes", "ntasks", "wrap", "wait", "test-only"];

fn sbatch_option(toml: &Toml, option: Spanned<String>) -> InputResult<String> {
    let place = toml.place(option.span().start);
    match option.as_ref().strip_prefix("--").and_then(|rest| rest.split('=').next()) {
        None | Some("") => refuse!("{place}: write each of sbatch's options in its long form, as in \"--qos=short\""),
        Some(name) if OUR_SBATCH_OPTIONS.contains(&name) => refuse!("{place}: Waveloom decides --{name}; leave it out"),
        Some(_) => Ok(option.into_inner()),
    }
}

fn check_preset(rules: &Rules, names_a_list: bool) -> InputResult<()> {
    if !names_a_list {
        return rules.check();
    }
    if !rules.model.assigns_slots() || !rules.transponders.is_empty() {
        refuse!("a preset that names an equipment list needs model = \"equipment\", and no transponders of its own");
    }
    // The list is in the catalogue, so any stands in for it here.
    rules.clone().with_equipment("type:1/mode:1:1".parse()?).check()
}

impl Config {
    pub fn built_in() -> InputResult<Self> {
        let mut config = Self::default();
        config.overlay(&Toml { name: "the built-in config", text: BUILT_IN }, Path::new(""))?;
        Ok(config)
    }

    /// Reads the given file, or else the user's own if there is one.
    pub fn load(given: Option<&Path>) -> InputResult<Self> {
        let mut config = Self::built_in()?;
        let usual =
            || Xdg::new().ok().map(|xdg| xdg.config_dir().join("waveloom/config.toml")).filter(|path| path.exists());
        if let Some(path) = given.map(Path::to_owned).or_else(usual) {
            let text = read_text(&path, &mut Warnings::default())?;
            config.overlay(&Toml { name: &path.display().to_string(), text: &text }, path.parent().unwrap_or(&path))?;
        }
        Ok(config)
    }

    fn overlay(&mut self, toml: &Toml, folder: &Path) -> InputResult<()> {
        let File { catalogue, runs, params, presets, console, keys, slurm, availability } = toml.parse()?;
        (self.theme, self.glyphs) = (console.theme.unwrap_or(self.theme), console.glyphs.unwrap_or(self.glyphs));
        self.keys.extend(keys.into_iter().map(|(action, keys)| KeySetting {
            place: toml.place(action.span().start),
            action: action.into_inner(),
            keys,
        }));
        for (setting, given) in [
            (&mut self.catalogue, catalogue.path),
            (&mut self.slurm.folder, slurm.folder),
            (&mut self.slurm.program, slurm.program),
        ] {
            if let Some(path) = given.filter(|path| !path.as_os_str().is_empty()) {
                let in_home = path.strip_prefix("~").ok().and_then(|rest| Some(etcetera::home_dir().ok()?.join(rest)));
                *setting = Some(in_home.unwrap_or_else(|| folder.join(path)));
            }
        }
        for (setting, given) in [
            (&mut self.cuts.cuts_per_1000_km, availability.cuts_per_1000_km),
            (&mut self.cuts.repair_hours, availability.repair_hours),
        ] {
            match given {
                Some(value) if !(0.0..=1e4).contains(value.as_ref()) => {
                    refuse!("{}: give a number from 0 to 10,000", toml.place(value.span().start))
                }
                given => *setting = given.map_or(*setting, Spanned::into_inner),
            }
        }
        let seconds = |given: Option<Spanned<f64>>, otherwise: f64| match given {
            Some(value) if !(0.001..=1e7).contains(value.as_ref()) => {
                refuse!("{}: give a number of seconds from 0.001 to 10,000,000", toml.place(value.span().start))
            }
            given => InputResult::Ok(given.map_or(otherwise, Spanned::into_inner)),
        };
        self.time = seconds(runs.time, self.time)?;
        self.checkpoint_seconds = seconds(runs.checkpoint_seconds, self.checkpoint_seconds)?;
        self.slurm.poll_seconds = seconds(slurm.poll_seconds, self.slurm.poll_seconds)?;
        let SlurmConfig { partition, account, time, memory, options, .. } = &mut self.slurm;
        for (setting, given) in
            [(partition, slurm.partition), (account, slurm.account), (time, slurm.time), (memory, slurm.memory)]
        {
            *setting = given.filter(|text| !text.is_empty()).or(setting.take());
        }
        if let Some(given) = slurm.options {
            *options = given.into_iter().map(|option| sbatch_option(toml, option)).collect::<InputResult<_>>()?;
        }
        self.workers = runs.workers.unwrap_or(self.workers);
        self.seed = runs.seed.unwrap_or(self.seed);
        self.threads = runs.threads.map_or(self.threads, usize::from);
        for (name, mut keys) in presets {
            let list = keys.remove("equipment").map(|name| spell(&name));
            let rules = toml.rules(&keys, name.span().start)?;
            check_preset(&rules, list.is_some()).at(toml.place(name.span().start))?;
            self.presets.insert(name.into_inner(), (rules, list));
        }
        if let Some(preset) = runs.equipment_preset {
            self.rules(preset.as_ref()).at(toml.place(preset.span().start))?;
            self.equipment_preset = preset.into_inner();
        }
        if let Some(preset) = runs.preset {
            self.rules(preset.as_ref()).at(toml.place(preset.span().start))?;
            self.preset = preset.into_inner();
        }
        for (model, algorithms) in params {
            let model: Model = model.as_ref().parse().at(toml.place(model.span().start))?;
            for (name, keys) in algorithms {
                let algorithm = solve::find(model, Some(name.as_ref())).at(toml.place(name.span().start))?;
                for (key, value) in keys {
                    let given = (key.as_ref().clone(), spell(&value));
                    Params::resolve(algorithm.name, algorithm.params, [given.clone()])
                        .at(toml.place(key.span().start))?;
                    self.params.entry((model, algorithm.name)).or_default().push(given);
                }
            }
        }
        Ok(())
    }

    pub fn catalogue(&self) -> InputResult<PathBuf> {
        match (&self.catalogue, Xdg::new()) {
            (Some(path), _) => Ok(path.clone()),
            (None, Ok(xdg)) => Ok(xdg.data_dir().join("waveloom/catalogue.db")),
            (None, Err(_)) => refuse!("there is no home folder to keep the catalogue in; name a file with --db"),
        }
    }

    pub fn workers(&self) -> usize {
        match self.workers {
            0 => std::thread::available_parallelism().map_or(1, usize::from),
            workers => workers,
        }
    }

    pub fn budget(&self) -> Budget {
        Budget { time: Some(self.time), iterations: None, seed: self.seed, threads: self.threads }
    }

    pub fn preset_names(&self) -> impl Iterator<Item = &str> {
        self.presets.keys().map(String::as_str)
    }

    /// The stored equipment list that a preset names. Its rules then lack their transponders.
    pub fn equipment_of(&self, preset: &str) -> Option<&str> {
        self.presets.get(preset)?.1.as_deref()
    }

    pub fn rules(&self, preset: &str) -> InputResult<Rules> {
        match self.presets.get(preset) {
            Some((rules, _)) => Ok(rules.clone()),
            None => refuse!("there is no preset \"{preset}\"; {}", did_you_mean(preset, self.preset_names())),
        }
    }

    /// The parameters that a run like this gets if it sets none. An algorithm that is not registered has none.
    pub fn usual_params(&self, settings: &Settings) -> Params {
        let model = settings.rules.model;
        solve::find(model, Some(&settings.algorithm)).and_then(|it| self.params(model, it, [])).unwrap_or_default()
    }

    /// An algorithm's parameters: its defaults, then this config's, then `given`.
    pub fn params(
        &self,
        model: Model,
        algorithm: &Algorithm,
        given: impl IntoIterator<Item = (String, String)>,
    ) -> InputResult<Params> {
        let configured = self.params.get(&(model, algorithm.name)).into_iter().flatten().cloned();
        Params::resolve(algorithm.name, algorithm.params, configured.chain(given))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::RULE_KEYS;

    fn with(text: &str) -> InputResult<Config> {
        let mut config = Config::built_in()?;
        config.overlay(&Toml { name: "c", text }, Path::new("/etc/waveloom")).map(|()| config)
    }

    #[test]
    fn the_built_in_file_documents_every_rule_with_its_default() {
        for rule in RULE_KEYS.iter().filter(|rule| !["model", "layers", "transponders"].contains(&rule.name)) {
            let line =
                BUILT_IN.lines().find_map(|line| line.strip_prefix(&format!("#   {} = ", rule.name))).expect(rule.name);
            let mut rules = Rules::default();
            crate::formats::rules_file::apply(&mut rules, rule.name, line.split(' ').next().unwrap()).unwrap();
            assert_eq!(rules, Rules::default(), "{}", rule.name);
        }
    }

    #[test]
    fn a_users_file_changes_only_what_it_names() {
        let config = with(
            "catalogue.path = 'shared.db'\nruns.seed = 7\nparams.ports.tabu.paths = 9\npresets.mine.model = 'ports'",
        )
        .unwrap();
        assert_eq!(config.catalogue().unwrap(), Path::new("/etc/waveloom/shared.db"));
        assert_eq!((config.budget().seed, config.budget().time), (7, Some(10.0)));
        assert!(config.rules("mine").is_ok() && config.rules("modern").unwrap().duplex);
        let params = config.params(Model::Ports, solve::find(Model::Ports, Some("tabu")).unwrap(), []).unwrap();
        assert!(params.spelt().any(|(name, value)| name == "paths" && value == "9"));
    }

    #[test]
    fn faults_name_their_line() {
        for (text, expected) in [
            ("[runs]\nworker = 2", "c, line 2: unknown field `worker`"),
            ("[slurm]\noptions = ['-q', 'short']", "c, line 2: write each of sbatch's options in its long form"),
            ("[slurm]\noptions = ['--array=1']", "c, line 2: Waveloom decides --array"),
            ("[runs]\ntime = nan", "c, line 2: give a number of seconds"),
            ("[runs]\npreset = 'modem'", "c, line 2: there is no preset \"modem\"; did you mean \"modern\"?"),
            ("[params.ports.tabu]\npaths = 101", "c, line 2: paths: \"101\" is not a whole number from 0"),
            ("\n[params.ports.taboo]", "c, line 2: the ports model has no algorithm \"taboo\""),
            ("[presets.x]\nmodel = 'ports'\nkappa = 1", "c, line 1: the ports model cannot honour kappa"),
        ] {
            let error = with(text).unwrap_err();
            assert!(error.0.starts_with(expected), "{error}");
        }
    }
}
