//! The settings in which a study's trials differ. They are read off the trials, so a widened study needs no record.

use std::collections::{BTreeMap, BTreeSet};

use crate::audit::Figure;
use crate::domain::{Cost, Rate};
use crate::solve::Budget;
use crate::store::studies::Trial;

#[derive(Debug, Clone)]
pub struct Axis {
    pub name: String,
    /// Its values: rising if all are numbers, and otherwise in the order in which they were swept.
    pub values: Vec<Figure>,
    /// The values as numbers, if all are.
    pub numbers: Option<Vec<f64>>,
}

/// On each axis, the place of a trial's value, if it has one.
pub type Place = Vec<Option<usize>>;

/// One setting of a trial. Its scope is the algorithm, recipe or equipment list within which it must vary to count as swept.
struct Setting {
    /// Its place among the table's columns.
    rank: u8,
    name: String,
    value: String,
    scope: String,
}

fn settings_of(trial: &Trial) -> Vec<Setting> {
    let (rules, mut all) = (&trial.settings.rules, Vec::new());
    let mut add = |rank, name: &str, value: &dyn ToString, scope: &str| {
        all.push(Setting { rank, name: name.into(), value: value.to_string(), scope: scope.into() });
    };
    match trial.recipe.split_first() {
        None => {
            add(0, "network", &trial.network, &trial.demands.to_string());
            add(1, "demands", &trial.demands, "");
        }
        Some(((key, recipe), settings)) => {
            add(0, "network", &trial.network, "");
            add(1, "demands", &"generated", "");
            add(1, key, recipe, "");
            settings.iter().for_each(|(name, value)| add(2, name, value, recipe));
        }
    }
    let is_whole = |key: &str| !["layers", "transponders"].contains(&key);
    rules.settings().filter(|(key, _)| is_whole(key)).for_each(|(key, value)| add(3, key, &value, ""));
    if !rules.transponders.is_empty() {
        let list = trial.equipment.as_ref().map_or_else(|| rules.transponders.outline(), ToString::to_string);
        add(3, "equipment", &list, "");
        let figures = super::equipment_figures(&rules.transponders);
        figures.into_iter().for_each(|(key, value)| add(3, &key, &value, &list));
    }
    if !rules.layers.is_empty() {
        add(3, "layers", &rules.layers.iter().map(|layer| &*layer.name).collect::<Vec<_>>().join(","), "");
    }
    for layer in &rules.layers {
        let fields: [(_, &dyn ToString); 3] = [("size", &layer.size), ("alpha", &layer.alpha), ("beta", &layer.beta)];
        fields.into_iter().for_each(|(field, value)| add(3, &format!("{}.{field}", layer.name), value, ""));
    }
    let or_none = |value: Option<String>| value.unwrap_or_else(|| "none".into());
    add(4, "base", &or_none(trial.base.map(|base| base.plan.to_string())), "");
    trial.base.iter().for_each(|base| add(4, "max_moves", &base.max_moves, ""));
    add(5, "algorithm", &trial.settings.algorithm, "");
    let algorithm = format!("{} {}", rules.model, trial.settings.algorithm);
    trial.settings.all_parameters().spelt().for_each(|(name, value)| add(6, &name, &value, &algorithm));
    let Budget { time, iterations, threads, .. } = trial.settings.budget;
    add(7, "time_limit", &or_none(time.map(|seconds| seconds.to_string())), "");
    add(7, "iterations", &or_none(iterations.map(|most| most.to_string())), "");
    add(7, "threads", &threads, "");
    all
}

fn axis(name: &str, mut texts: Vec<&str>) -> (Axis, BTreeMap<String, usize>) {
    let number = |text: &str| text.parse().ok().or_else(|| text.parse().ok().map(Rate::as_gbps));
    let mut seen = BTreeSet::new();
    texts.retain(|text| seen.insert(*text));
    let numbers = texts.iter().map(|text| Some((number(text).filter(|it| it.is_finite())?, *text)));
    let numbers = numbers.collect::<Option<Vec<_>>>().map(|mut rising| {
        rising.sort_by(|a, b| a.0.total_cmp(&b.0));
        texts = rising.iter().map(|(_, text)| *text).collect();
        rising.into_iter().map(|(number, _)| number).collect()
    });
    let figure = |text: &&str| match text.parse::<Cost>() {
        Ok(exact) if exact.to_string() == *text => Figure::Cost(exact),
        _ => Figure::text(text),
    };
    let axis = Axis { name: name.into(), values: texts.iter().map(figure).collect(), numbers };
    (axis, texts.into_iter().map(str::to_owned).zip(0..).collect())
}

/// The axes, and each trial's place on them. The seed is none of them.
pub fn of(trials: &[Trial]) -> (Vec<Axis>, Vec<Place>) {
    let settings: Vec<Vec<Setting>> = trials.iter().map(settings_of).collect();
    let (mut first_values, mut swept) = (BTreeMap::new(), Vec::new());
    for Setting { rank, name, value, scope } in settings.iter().flatten() {
        if *first_values.entry((name, scope)).or_insert(value) != value && !swept.contains(&(rank, name)) {
            swept.push((rank, name));
        }
    }
    swept.sort();
    let (mut axes, mut places) = (Vec::new(), vec![Place::new(); trials.len()]);
    for (_, name) in swept {
        let values = settings.iter().map(|all| all.iter().find(|it| it.name == *name).map(|it| &*it.value));
        let (axis, index) = axis(name, values.clone().flatten().collect());
        places.iter_mut().zip(values).for_each(|(place, value)| place.push(value.map(|value| index[value])));
        axes.push(axis);
    }
    (axes, places)
}
