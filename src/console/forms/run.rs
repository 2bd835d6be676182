//! The forms that start runs. With a list in any field, they start a study.

use super::builder::{Builder, SEPARATOR, Values};
use super::context::Context;
use super::equipment::{self, Chosen, NO_LIST};
use super::inputs::{self, confirm_demands, entries, names, narrow};
use super::settings::SettingsFields;
use crate::audit::Figure;
use crate::console::message::Request;
use crate::domain::{MaxMoves, Rules};
use crate::runs::KnownPlan;
use crate::solve::Settings;
use crate::store::{BaseRun, Entry, Kind, RevisionId, Run, RunId};
use crate::studies::Key;

pub const MAX_MOVES: &str = "max moves";

/// Opens on the demands that the catalogue's cursor points to, with the last run's changes if it was on them too.
pub fn starting_values(context: &Context) -> Values {
    let (demands, selected) = (&context.listing.demands, context.catalogue.selected(context.listing));
    let chosen = match selected {
        Some(network) if network.kind == Kind::Network => {
            demands.iter().find(|set| set.network.as_deref() == Some(network.name()))
        }
        _ => context.catalogue.selected_of(Kind::Demands, context.listing),
    };
    let (mut values, set) = (context.last.run.clone(), chosen.unwrap_or(&demands[0]));
    let first_of = |values: &Values, key| Some(values.get(key)?.split(SEPARATOR).next()?.to_owned());
    if first_of(&values, "demands").as_deref() != Some(set.name()) {
        forget_dependants("demands", &mut values);
        values.remove(equipment::FIELD);
        values.remove("network");
        values.insert("demands".into(), set.name().into());
    }
    let list = match selected.filter(|entry| entry.kind == Kind::Equipment) {
        Some(list) => Some(list.name().into()),
        None => equipment::usual_list(context, Some(set)),
    };
    if let Some(list) = list.filter(|list| first_of(&values, equipment::FIELD).as_ref() != Some(list)) {
        if first_of(&context.last.run, equipment::FIELD).as_ref() != Some(&list) {
            forget_dependants(equipment::FIELD, &mut values);
        }
        values.insert(equipment::FIELD.into(), list);
    }
    values.extend(
        selected.filter(|entry| entry.kind == Kind::Network).map(|network| ("network".into(), network.name().into())),
    );
    confirm_demands(&mut values);
    values
}

/// A changed choice brings its own defaults for the fields below it.
pub fn forget_dependants(key: &str, values: &mut Values) {
    let dependants: &[&str] = match key {
        "demands" => &["preset", "Rules.", "Layers.", "Prices", "Study."],
        equipment::FIELD => &["preset", "algorithm", "Rules.", "Layers.", "Prices", "Parameters."],
        "preset" => &["Rules.", "Layers.", "Prices"],
        "Rules.transponders" => &["Prices"],
        "Rules.layers" => &["Layers."],
        "algorithm" | "Rules.model" | "recipe" => &["Parameters."],
        "format" => &["file"],
        _ => &[],
    };
    values.retain(|key, _| !dependants.iter().any(|dependant| key.starts_with(dependant)));
    // A preset may name a list.
    values.retain(|field, value| !(key == "preset" && field == equipment::FIELD && value == NO_LIST));
}

/// A race leaves the algorithm and its parameters out.
pub fn new_run(form: &mut Builder, context: &Context, is_race: bool) -> Option<Request> {
    form.sweeps = !is_race;
    let ((networks, sets), mut fields) = (inputs::of_new_run(form, context)?, SettingsFields::new(context));
    fields.record(form, Key::Demands, names(&sets));
    let network = networks[0].clone();
    // The demand sets of several networks are each planned on their own.
    match sets.iter().all(|set| set.network == sets[0].network) {
        true => fields.record(form, Key::Network, networks),
        false => form.fields.retain(|field| field.key != "network"),
    }
    let (preset, (rules, equipment)) = new_rules(form, &mut fields, context, sets[0].preset.as_ref())?;
    let (settings, demands) = (fields.settings(form, &preset, &rules, None, false), sets[0].name().into());
    form.fields.retain(|field| !is_race || field.key != "algorithm" && !field.key.starts_with("Parameters."));
    let alone = |settings| match is_race {
        true => Request::Race { network, demands, equipment, settings },
        false => Request::Start { network, demands, equipment, settings },
    };
    fields.study(form, None).or(settings.map(alone))
}

/// The preset of a run that follows no other, and its rules with the name of any equipment list.
pub fn new_rules(
    form: &mut Builder,
    fields: &mut SettingsFields,
    context: &Context,
    made_for: Option<&String>,
) -> Option<(String, (Rules, Option<String>))> {
    let config = context.config;
    let of_preset = config.equipment_of(form.values.get("preset").or(made_for).unwrap_or(&config.preset));
    let chosen = equipment::field(form, context, of_preset, (NO_LIST, "Choose an equipment list to plan in money."));
    let usual = match &chosen {
        Some(_) => made_for.unwrap_or(&config.equipment_preset),
        None => made_for.filter(|preset| config.equipment_of(preset).is_none()).unwrap_or(&config.preset),
    };
    let help = "A named set of rules, which can be changed below.";
    let preset = form.choice("preset", usual, config.preset_names(), help);
    let rules = form.check(config.rules(&preset))?;
    Some((preset, with_chosen(form, fields, rules, chosen)))
}

/// The rules with the first of the chosen lists, and its name.
fn with_chosen(
    form: &mut Builder,
    fields: &mut SettingsFields,
    rules: Rules,
    chosen: Option<Chosen>,
) -> (Rules, Option<String>) {
    let Some(Chosen { names, list }) = chosen else { return (rules, None) };
    let first = names.first().cloned();
    fields.record_equipment(form, names, list.clone());
    (rules.with_equipment(list), first)
}

/// An earlier run's rules, and the name of the list that they get in place of their own.
pub fn rules_after(
    form: &mut Builder,
    fields: &mut SettingsFields,
    context: &Context,
    earlier: &Run,
    usual: Option<&str>,
) -> (Rules, Option<String>) {
    let rules = earlier.settings.rules.clone();
    let (keep, help) = match (&earlier.equipment, rules.transponders.is_empty()) {
        (_, true) => (NO_LIST.into(), "Choose an equipment list to plan in money."),
        (own, false) => (
            format!("({}as in {})", own.as_ref().map(|list| format!("{list}, ")).unwrap_or_default(), earlier.id),
            "The prices of that run stay, unless a list is chosen.",
        ),
    };
    let chosen = equipment::field(form, context, usual, (&keep, help));
    if let Some(name) = context.equipment_of(earlier).filter(|_| chosen.is_none()) {
        let held = context.listing.price_list(&name).and_then(|list| list.complete().ok());
        fields.record_equipment(form, vec![name], held.unwrap_or_default());
    }
    with_chosen(form, fields, rules, chosen)
}

pub fn moves(form: &mut Builder, fields: &mut SettingsFields, usual: MaxMoves) -> Option<MaxMoves> {
    let help = "How many live requests may change their chain: a number, or all.";
    let values = form.list((MAX_MOVES, &Key::MaxMoves), usual, None::<&str>, help);
    fields.record(form, Key::MaxMoves, values.clone());
    form.first(&values, str::parse)
}

pub fn rerun(form: &mut Builder, context: &Context, earlier: &Run) -> Option<Request> {
    form.sweeps = true;
    let mut fields = SettingsFields::new(context);
    let (networks, network) = inputs::of_rerun(form, context, earlier, Kind::Network);
    fields.record(form, Key::Network, networks.clone());
    let (sets, demands) = inputs::of_rerun(form, context, earlier, Kind::Demands);
    narrow(form, context, if network.is_some() { &networks } else { std::slice::from_ref(&earlier.network.name) });
    if let Some(field) = form.fields.last_mut().filter(|field| !field.narrowed.is_empty()) {
        field.narrowed.extend([context.reference(&earlier.demands), earlier.demands.name.clone()]);
    }
    fields.record(form, Key::Demands, sets);
    let max_moves = earlier.base.and_then(|base| moves(form, &mut fields, base.max_moves));
    let (preset, builds) = (&context.config.preset, earlier.base.is_some());
    let edited = earlier.equipment.as_ref().and_then(|list| context.listing.successor(list));
    let (rules, equipment) = rules_after(form, &mut fields, context, earlier, edited.map(Entry::name));
    let settings = fields.settings(form, preset, &rules, Some(&earlier.settings), builds);
    let revision = |kind, other: &Option<String>, own| other.as_ref().map_or(Some(own), |it| latest(context, kind, it));
    let input = revision(Kind::Network, &network, earlier.network.id);
    let input = input.zip(revision(Kind::Demands, &demands, earlier.demands.id));
    let base = earlier.base.zip(max_moves).map(|(base, max_moves)| BaseRun { max_moves, ..base });
    fields.study(form, earlier.base.map(|base| base.plan)).or_else(|| {
        let settings = settings?;
        let start_from = base.and_then(|base| start_from(form, context, input?.into(), &settings.rules, base));
        Some(Request::Rerun { run: earlier.id, network, demands, settings, max_moves, equipment, start_from })
    })
}

fn latest(context: &Context, kind: Kind, name: &str) -> Option<RevisionId> {
    context.listing.entries(kind).iter().find(|entry| entry.name() == name).map(|entry| entry.revision.id)
}

/// Offers the cheapest plan that the catalogue has for this run, in a field below the limit on moves.
fn start_from(
    form: &mut Builder,
    context: &Context,
    input: [RevisionId; 2],
    rules: &Rules,
    base: BaseRun,
) -> Option<RunId> {
    let known = KnownPlan::cheapest(&context.listing.runs, input, rules, base)?;
    let help = format!("On this base and input, {known}. Choose it, and the run cannot end dearer.");
    let offer = [format!("the base, though {} costs {}", known.id, Figure::Cost(known.cost)), known.id.to_string()];
    let is_taken = form.choice("start from", "", &offer, &help) == offer[1];
    let below = form.fields.iter().position(|field| field.key == MAX_MOVES)? + 1;
    form.fields[below..].rotate_right(1);
    is_taken.then_some(known.id)
}

/// A run's settings, unless its plan was imported and has no budget.
pub fn settings_to_go_by(run: &Run) -> Option<&Settings> {
    Some(&run.settings).filter(|it| it.budget.time.is_some() || it.budget.iterations.is_some())
}

pub fn build(form: &mut Builder, context: &Context, base: &Run) -> Option<Request> {
    // The sets that follow the base's own on its network are most likely the next forecasts.
    let later = context.listing.demands.iter().skip_while(|set| !base.uses(set)).skip(1);
    let next = later.filter(|set| set.network.as_ref() == Some(&base.network.name)).map(Entry::name).next();
    form.sweeps = true;
    let mut fields = SettingsFields::new(context);
    let sets = entries(form, &Key::Demands, next.unwrap_or(&base.demands.name), &context.listing.demands)?;
    let network = form.values.get("network").unwrap_or(&base.network.name);
    narrow(form, context, &Vec::from_iter(network.split(SEPARATOR).map(str::to_owned)));
    fields.record(form, Key::Demands, names(&sets));
    let networks = entries(form, &Key::Network, &base.network.name, &context.listing.networks)?;
    fields.record(form, Key::Network, names(&networks));
    let max_moves = moves(form, &mut fields, base.base.map_or(MaxMoves::NONE, |base| base.max_moves));
    let (rules, equipment) = rules_after(form, &mut fields, context, base, None);
    let settings = fields.settings(form, &context.config.preset, &rules, settings_to_go_by(base), true);
    fields.study(form, Some(base.id)).or_else(|| {
        let (base, settings, input) =
            (BaseRun { plan: base.id, max_moves: max_moves? }, settings?, [networks[0], sets[0]]);
        let start_from = start_from(form, context, input.map(|entry| entry.revision.id), &settings.rules, base);
        let [network, demands] = input.map(|entry| entry.name().into());
        Some(Request::Build { base, network, demands, equipment, settings, start_from })
    })
}
