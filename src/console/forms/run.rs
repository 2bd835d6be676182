//! The run form, built from the rule keys and the algorithm registry.

use super::{Builder, Values};
use crate::catalog::{Basis, Entry, Kind, Run};
use crate::console::message::{Forecasts, Request};
use crate::console::state::State;
use crate::domain::{MaxMoves, Model, RULE_KEYS, Rules};
use crate::solve::{self, Budget, Extra, Params, Settings};

/// Opens on the demands that the catalogue's cursor points to, with the last run's changes if it was on them too.
pub fn starting_values(state: &State) -> Values {
    let (demands, selected) = (&state.listing.demands, state.catalogue.selected(&state.listing));
    let chosen = match selected {
        Some(network) if network.kind == Kind::Network => {
            demands.iter().find(|set| set.network.as_deref() == Some(network.name()))
        }
        other => other,
    };
    let (mut values, name) = (state.last_run.clone(), chosen.unwrap_or(&demands[0]).name().to_owned());
    if values.get("demands") != Some(&name) {
        forget_dependants("demands", &mut values);
    }
    values.insert("demands".into(), name);
    values.extend(
        selected.filter(|entry| entry.kind == Kind::Network).map(|network| ("network".into(), network.name().into())),
    );
    values
}

/// A changed choice brings its own defaults for the fields below it.
pub fn forget_dependants(key: &str, values: &mut Values) {
    let dependants: &[&str] = match key {
        "demands" => &["network", "preset", "Rules."],
        "preset" => &["Rules."],
        "algorithm" | "Rules.model" | "recipe" => &["Parameters."],
        _ => &[],
    };
    values.retain(|key, _| !dependants.iter().any(|dependant| key.starts_with(dependant)));
}

fn entry<'a>(form: &mut Builder, key: &str, default: &str, entries: &'a [Entry]) -> Option<&'a Entry> {
    let name = form.choice(key, default, entries.iter().map(Entry::name), "");
    let entry =
        form.check(entries.iter().find(|entry| entry.name() == name).ok_or("there is none; import one first"))?;
    form.explain(format!("{}. {}", entry.size, entry.note));
    Some(entry)
}

pub fn network_field<'a>(form: &mut Builder, default: &str, state: &'a State) -> Option<&'a Entry> {
    entry(form, "network", default, &state.listing.networks)
}

/// A race leaves the algorithm and its parameters out.
pub fn new_run(form: &mut Builder, state: &State, is_race: bool) -> Option<Request> {
    let demands = entry(form, "demands", "", &state.listing.demands)?;
    let network = network_field(form, demands.network.as_deref().unwrap_or_default(), state)?;
    let usual = demands.preset.as_ref().unwrap_or(&state.config.preset);
    let preset =
        form.choice("preset", usual, state.config.preset_names(), "A named set of rules, which can be changed below.");
    let rules = form.check(state.config.rules(&preset))?;
    let (settings, network, demands) =
        (settings(form, state, rules, None, false), network.name().into(), demands.name().into());
    form.fields.retain(|field| !is_race || field.key != "algorithm" && !field.key.starts_with("Parameters."));
    settings.map(|settings| {
        if is_race {
            Request::Race { network, demands, settings }
        } else {
            Request::Start { network, demands, settings }
        }
    })
}

/// The shell command that does what a request for one run does.
pub fn command(request: &Request, state: &State) -> Option<String> {
    let named = |network: &String, demands: &String| {
        vec![("network".to_owned(), network.clone()), ("demands".to_owned(), demands.clone())]
    };
    let (inputs, settings) = match request {
        Request::Start { network, demands, settings } => (named(network, demands), settings),
        Request::Build { base, network, forecasts: Forecasts::One(demands), settings } => {
            ([named(network, demands), base.options().into()].concat(), settings)
        }
        Request::Rerun(id, settings, max_moves) => {
            let run = state.listing.run(*id)?;
            let basis = run.basis.map(|basis| Basis { max_moves: max_moves.unwrap_or(basis.max_moves), ..basis });
            (Run { basis, ..run.clone() }.origin(), settings)
        }
        _ => return None,
    };
    Some(state.command(inputs, settings))
}

fn moves(form: &mut Builder, usual: MaxMoves) -> Option<MaxMoves> {
    let text = form.text("max moves", usual, "How many live requests may change their chain: a number, or all.");
    form.check(text.parse())
}

pub fn rerun(form: &mut Builder, state: &State, earlier: &Run) -> Option<Request> {
    let max_moves = earlier.basis.and_then(|basis| moves(form, basis.max_moves));
    settings(form, state, earlier.settings.rules.clone(), Some(&earlier.settings), earlier.basis.is_some())
        .map(|settings| Request::Rerun(earlier.id, settings, max_moves))
}

pub fn build(form: &mut Builder, state: &State, base: &Run, is_series: bool) -> Option<Request> {
    // The sets that follow the base's own on its network are most likely the next forecasts.
    let later = state.listing.demands.iter().skip_while(|set| !base.uses(set)).skip(1);
    let next = later.filter(|set| set.network.as_ref() == Some(&base.network.name)).map(Entry::name).next();
    let forecasts = match is_series {
        false => entry(form, "demands", next.unwrap_or(&base.demands.name), &state.listing.demands)
            .map(|set| Forecasts::One(set.name().into())),
        true => series(form),
    };
    let network = network_field(form, &base.network.name, state)?.name().to_owned();
    let max_moves = moves(form, base.basis.map_or(MaxMoves::NONE, |basis| basis.max_moves));
    // What was imported has no budget to go by.
    let earlier =
        Some(&base.settings).filter(|earlier| earlier.budget.time.is_some() || earlier.budget.iterations.is_some());
    let settings = settings(form, state, base.settings.rules.clone(), earlier, true)?;
    Some(Request::Build {
        base: Basis { plan: base.id, max_moves: max_moves? },
        network,
        forecasts: forecasts?,
        settings,
    })
}

fn series(form: &mut Builder) -> Option<Forecasts> {
    let names = form.text(
        "forecasts",
        "",
        "The demand sets to plan in turn, with spaces between them. Empty makes them by growth.",
    );
    let names = form.check(shlex::split(&names).ok_or("a quote is not closed"))?;
    if !names.is_empty() {
        return Some(Forecasts::Series(names));
    }
    let percent =
        form.optional("growth %", Some(25), "The growth of this plan's demands per period.", "a number").unwrap_or(0.0);
    Some(Forecasts::Growth {
        percent,
        periods: form.optional("periods", Some(3), "How many periods follow this plan.", "a whole number").unwrap_or(1),
    })
}

fn settings(
    form: &mut Builder,
    state: &State,
    base: Rules,
    earlier: Option<&Settings>,
    builds: bool,
) -> Option<Settings> {
    let model: Model = form.values.get("Rules.model").and_then(|name| name.parse().ok()).unwrap_or(base.model);
    let names = solve::algorithms_of(model)
        .filter(|algorithm| !builds || algorithm.extras.contains(&Extra::Base))
        .map(|algorithm| algorithm.name);
    let name = form.choice("algorithm", earlier.map_or("", |earlier| &earlier.algorithm), names, "");
    let algorithm = form.check(solve::find(model, Some(&name)));
    algorithm.into_iter().for_each(|algorithm| form.explain(algorithm.summary));
    let budget = budget(form, earlier.map_or_else(|| state.config.budget(), |earlier| earlier.budget));

    let mut rules = Rules::default();
    for rule in RULE_KEYS.iter().filter(|rule| rule.models.contains(&model)) {
        let value = form.choice(&format!("Rules.{}", rule.name), (rule.get)(&base), rule.choices, rule.help);
        form.check(rules.set(rule.name, &value));
    }
    let algorithm = algorithm?;
    let defaults = state
        .config
        .params(model, algorithm, earlier.into_iter().flat_map(|earlier| earlier.handed_down(model, algorithm)))
        .ok()?;
    let parameters =
        Params::resolve(algorithm.name, algorithm.params, form.params(algorithm.params, &defaults)).ok()?;
    Some(Settings { rules, algorithm: name, parameters, budget })
}

fn budget(form: &mut Builder, usual: Budget) -> Budget {
    let time: Option<f64> = form.optional(
        "time",
        usual.time,
        "The seconds that the run may take; empty is no limit.",
        "seconds, such as 30",
    );
    let iterations = form.optional(
        "iterations",
        usual.iterations,
        "The most iterations; empty is no limit. With a seed, they make a run repeatable.",
        "a whole number",
    );
    if form.fields.iter().rev().take(2).all(|field| field.value.trim().is_empty()) {
        form.check::<()>(Err("give a time or a number of iterations"));
    }
    let seed = form.optional("seed", Some(usual.seed), "The seed of all random choices.", "a whole number");
    let threads =
        form.optional("threads", Some(usual.threads), "The most threads that the run may use.", "a whole number");
    Budget { time, iterations, seed: seed.unwrap_or(usual.seed), threads: threads.unwrap_or(usual.threads) }
}
