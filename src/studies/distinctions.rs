//! What sets each run apart: in a study the settings that are swept, and otherwise those that are not the usual ones.

use std::collections::HashMap;

use anyhow::Result;

use super::{Results, equipment_figures};
use crate::audit::Figure;
use crate::config::Config;
use crate::domain::text::counted;
use crate::domain::{MaxMoves, Model, Percent, RULE_KEYS, Rules};
use crate::solve::Params;
use crate::store::studies::{Study, StudyId};
use crate::store::{Catalog, Entry, Kind, RevisionId, Run, RunId};

#[derive(Debug, Clone, Default, PartialEq)]
pub struct Distinction {
    pub study: Option<StudyId>,
    /// Names and values, but for the demands, the algorithm and the base, which lists show anyway.
    pub settings: Vec<(String, String)>,
}

impl Distinction {
    /// `on #3, 50 moves, max_hops=2 seed=4`.
    pub fn spell(&self, run: &Run) -> String {
        let base = run.base.map(|base| match base.max_moves {
            MaxMoves(Some(most)) => format!("on {}, {}", base.plan, counted(most, "move")),
            MaxMoves(None) => format!("on {}, all moves", base.plan),
        });
        let settings: Vec<String> = self.settings.iter().map(|(name, value)| format!("{name}={value}")).collect();
        let ahead = run.look_ahead.as_ref().map(|it| {
            let moves = Some(it.terms.max_moves).filter(|&most| most != MaxMoves::NONE && run.base.is_none());
            let fall = Some(it.terms.price_fall).filter(|&fall| fall != Percent::ZERO);
            let mut text = format!("{} periods ahead at {}%", it.forecasts.len(), it.terms.discount);
            text.extend(fall.map(|fall| format!(", prices -{fall}%")));
            text + &moves.map(|most| format!(", {most} moves")).unwrap_or_default()
        });
        let parts = ahead.into_iter().chain(base).chain(run.resumes.map(|earlier| format!("resumes {earlier}")));
        Vec::from_iter(parts.chain((!settings.is_empty()).then(|| settings.join(" ")))).join(", ")
    }
}

pub type Distinctions = HashMap<RunId, Distinction>;

pub fn distinctions(catalog: &Catalog, config: &Config, runs: &[Run], studies: &[Study]) -> Result<Distinctions> {
    let mut all = Distinctions::new();
    // A damaged study says so when it is opened, and its runs are listed on their own meanwhile.
    studies.iter().filter_map(|study| Results::of(catalog, study).ok()).for_each(|results| all.extend(swept(&results)));
    let presets = config.preset_names().filter_map(|name| Some((name, config.rules(name).ok()?)));
    let mut usual = Usual {
        catalog,
        config,
        presets: presets.map(|(name, rules)| (name, spelt(&rules), rules)).collect(),
        demands: catalog.entries(Kind::Demands)?,
        parameters: Vec::new(),
        prices: HashMap::new(),
    };
    for run in runs {
        // A period's settings are those of the run that planned it, but for its fallen prices.
        let mut settings = || if run.is_period() { Vec::new() } else { usual.departures(run) };
        all.entry(run.id).or_insert_with(|| Distinction { study: None, settings: settings() });
    }
    Ok(all)
}

fn swept(results: &Results) -> impl Iterator<Item = (RunId, Distinction)> {
    let mut seeds = results.trials().map(|(_, trial)| trial.settings.budget.seed);
    let sweeps_seed = seeds.next().is_some_and(|first| seeds.any(|seed| seed != first));
    results.trials().filter_map(move |(cell, trial)| {
        let axes = results.axes.iter().zip(&cell.place);
        let axes = axes.filter(|(axis, _)| !["demands", "algorithm", "base", "max_moves"].contains(&&*axis.name));
        let settings = axes.filter_map(|(axis, place)| match &axis.values[(*place)?] {
            // As it is typed, with no thousands separators.
            Figure::Cost(number) => Some((axis.name.clone(), number.to_string())),
            text => Some((axis.name.clone(), text.to_string())),
        });
        let seed = sweeps_seed.then(|| ("seed".into(), trial.settings.budget.seed.to_string()));
        Some((trial.run?, Distinction { study: Some(results.study.id), settings: settings.chain(seed).collect() }))
    })
}

/// The value of each of [`RULE_KEYS`].
fn spelt(rules: &Rules) -> Vec<String> {
    RULE_KEYS.iter().map(|rule| (rule.get)(rules)).collect()
}

/// The prices of the layers, if the other rules have the same layers but for those.
fn changed_layer_prices(rules: &Rules, usual: &Rules) -> Option<Vec<(String, String)>> {
    let pairs = || rules.layers.iter().zip(&usual.layers);
    let are_alike =
        rules.layers.len() == usual.layers.len() && pairs().all(|(a, b)| (&a.name, a.size) == (&b.name, b.size));
    let prices = pairs().flat_map(|(own, usual)| {
        let changed =
            [("alpha", own.alpha, usual.alpha), ("beta", own.beta, usual.beta)].into_iter().filter(|it| it.1 != it.2);
        changed.map(|(price, value, _)| (format!("{}.{price}", own.name), value.to_string()))
    });
    are_alike.then(|| prices.collect())
}

/// What a run gets where it names nothing.
struct Usual<'a> {
    catalog: &'a Catalog,
    config: &'a Config,
    presets: Vec<(&'a str, Vec<String>, Rules)>,
    demands: Vec<Entry>,
    parameters: Vec<(Model, String, Params)>,
    prices: HashMap<RevisionId, Vec<(String, String)>>,
}

impl Usual<'_> {
    fn departures(&mut self, run: &Run) -> Vec<(String, String)> {
        let set = self.demands.iter().find(|set| set.revision.entry == run.demands.entry);
        let is_at_home = set.and_then(|set| set.network.as_ref()) == Some(&run.network.name);
        let mut all = Vec::from_iter((!is_at_home).then(|| ("network".to_owned(), run.network.name.clone())));
        all.extend(self.rules(run, set.and_then(|set| set.preset.as_deref())));
        all.extend(self.prices(run));
        all.extend(self.parameters(run));
        let (own, usual) = (run.settings.budget, self.config.budget());
        let budget = [
            ("time", own.time.filter(|_| own.time != usual.time).map(|seconds| seconds.to_string())),
            ("iterations", own.iterations.map(|most| most.to_string())),
            ("seed", (own.seed != usual.seed).then(|| own.seed.to_string())),
            ("threads", (own.threads != usual.threads).then(|| own.threads.to_string())),
        ];
        all.extend(budget.into_iter().filter_map(|(name, value)| Some((name.into(), value?))));
        all
    }

    /// The changes to the usual preset, or another preset and the changes to that, whichever is shorter.
    fn rules(&self, run: &Run, made_for: Option<&str>) -> Vec<(String, String)> {
        let (rules, has_list) = (&run.settings.rules, run.equipment.is_some());
        let usual = made_for.unwrap_or(if has_list { &self.config.equipment_preset } else { &self.config.preset });
        let own = spelt(rules);
        let from = |(preset, values, of_preset): &(&str, Vec<String>, Rules)| {
            let mut changes = Vec::from_iter((*preset != usual).then(|| ("rules".to_owned(), preset.to_string())));
            for (rule, (own, _)) in
                RULE_KEYS.iter().zip(own.iter().zip(values)).filter(|(_, (own, usual))| own != usual)
            {
                let whole = || vec![(rule.name.to_owned(), own.clone())];
                changes.extend(match rule.name {
                    "transponders" if has_list => Vec::new(),
                    "transponders" => vec![("equipment".into(), rules.transponders.outline())],
                    "layers" => changed_layer_prices(rules, of_preset).unwrap_or_else(whole),
                    _ => whole(),
                });
            }
            ((changes.len(), *preset != usual), changes)
        };
        // Another preset would take a word of its own, and so cannot beat one change.
        if let Some((_, changes)) = self.presets.iter().find(|it| it.0 == usual).map(from).filter(|it| it.1.len() <= 1)
        {
            return changes;
        }
        self.presets.iter().map(from).min_by_key(|(rank, _)| *rank).map(|(_, changes)| changes).unwrap_or_default()
    }

    fn prices(&mut self, run: &Run) -> Vec<(String, String)> {
        let Some(list) = &run.equipment else { return Vec::new() };
        let listed = self.prices.entry(list.id).or_insert_with(|| {
            let types = self.catalog.equipment(list.id).ok().and_then(|list| list.complete().ok());
            equipment_figures(&types.unwrap_or_default())
        });
        let changed = equipment_figures(&run.settings.rules.transponders)
            .into_iter()
            .zip(&*listed)
            .filter(|(own, listed)| own != *listed);
        [("equipment".into(), list.name.clone())].into_iter().chain(changed.map(|(own, _)| own)).collect()
    }

    fn parameters(&mut self, run: &Run) -> Vec<(String, String)> {
        let (model, name) = (run.settings.rules.model, &run.settings.algorithm);
        let place = self.parameters.iter().position(|it| it.0 == model && it.1 == *name).unwrap_or_else(|| {
            self.parameters.push((model, name.clone(), self.config.usual_params(&run.settings)));
            self.parameters.len() - 1
        });
        let usual: Vec<_> = self.parameters[place].2.spelt().collect();
        run.settings.parameters.spelt().filter(|own| !usual.contains(own)).collect()
    }
}
