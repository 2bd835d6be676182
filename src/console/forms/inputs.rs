//! The fields that choose a run's network and demands.

use super::builder::{Builder, SEPARATOR, Values};
use super::context::Context;
use crate::store::{Entry, Kind, Run};
use crate::studies::Key;

/// The network that was in force when the demands were chosen. No field shows it.
const DEMANDS_CHOSEN_ON: &str = "network of the demands";

/// Demands that are chosen after the network stay, even if they were made for another.
pub fn confirm_demands(values: &mut Values) {
    match values.get("network").cloned() {
        Some(network) => values.insert(DEMANDS_CHOSEN_ON.into(), network),
        None => values.remove(DEMANDS_CHOSEN_ON),
    };
}

/// A field that chooses among entries, and explains the last one chosen.
pub fn entries<'a>(
    form: &mut Builder,
    key: &Key,
    default: &str,
    entries: impl IntoIterator<Item = &'a Entry> + Clone,
) -> Option<Vec<&'a Entry>> {
    let names = form.list((&key.to_string(), key), default, entries.clone().into_iter().map(Entry::name), "");
    let named = |name: &String| entries.clone().into_iter().find(|entry| entry.name() == name);
    let chosen: Vec<_> = names.iter().filter_map(named).collect();
    let last = form.check(chosen.last().ok_or("there is none; import one first"))?;
    form.explain(format!("{}. {}", last.size, last.note));
    Some(chosen)
}

pub fn names(entries: &[&Entry]) -> Vec<String> {
    entries.iter().map(|entry| entry.name().to_owned()).collect()
}

/// Limits the arrows of the last field to the demand sets of these networks, and those of no network.
pub fn narrow(form: &mut Builder, context: &Context, networks: &[String]) {
    let sets = context.listing.demands.iter();
    let Some(field) = form.fields.last_mut().filter(|_| sets.clone().any(|set| is_of(set, networks))) else { return };
    field.narrowed =
        sets.filter(|set| set.network.is_none() || is_of(set, networks)).map(|set| set.name().into()).collect();
}

fn is_of(set: &Entry, networks: &[String]) -> bool {
    set.network.as_ref().is_some_and(|home| networks.contains(home))
}

/// The networks and the demand sets of a new run. The network is that of the demands, until one is chosen; then the
/// demands are its own, until others are chosen.
pub fn of_new_run<'a>(form: &mut Builder, context: &'a Context) -> Option<(Vec<String>, Vec<&'a Entry>)> {
    let (all, first) = (&context.listing.demands, form.values.get("demands").and_then(|it| it.split(SEPARATOR).next()));
    let home = all.iter().find(|set| Some(set.name()) == first).and_then(|set| set.network.as_deref());
    let networks = names(&entries(form, &Key::Network, home.unwrap_or_default(), &context.listing.networks)?);
    let follows = form.values.get("network") != form.values.get(DEMANDS_CHOSEN_ON)
        && home.is_some()
        && all.iter().any(|set| is_of(set, &networks));
    let sets = entries(form, &Key::Demands, "", all.iter().filter(|set| !follows || is_of(set, &networks)))?;
    form.fields.last_mut()?.choices = all.iter().map(|set| set.name().into()).collect();
    narrow(form, context, &networks);
    if let Some((set, home)) =
        sets.last().and_then(|set| Some((set, set.network.as_ref().filter(|_| !is_of(set, &networks))?)))
    {
        form.explain(format!("Made for the network {home}. {}. {}", set.size, set.note));
    }
    Some((networks, sets))
}

pub fn network_field<'a>(form: &mut Builder, default: &str, context: &'a Context) -> Option<&'a Entry> {
    entries(form, &Key::Network, default, &context.listing.networks)?.pop()
}

/// The field for a rerun's network or demands, which opens on the latest revision of the run's own, and offers the one
/// that it had too. Returns what is chosen, and the first of that unless it is the revision that the run had.
pub fn of_rerun(form: &mut Builder, context: &Context, earlier: &Run, kind: Kind) -> (Vec<String>, Option<String>) {
    let (key, had) =
        if kind == Kind::Network { (Key::Network, &earlier.network) } else { (Key::Demands, &earlier.demands) };
    let (own, successor) = (context.reference(had), context.listing.successor(had));
    let mut choices: Vec<&str> = context.listing.entries(kind).iter().map(Entry::name).collect();
    if own != had.name {
        choices.insert(choices.iter().position(|name| *name == had.name).unwrap_or(0), &own);
    }
    let help = match successor {
        Some(entry) => format!("{} had {own}, which has changed since; {} is the latest.", earlier.id, entry.name()),
        None => format!("{} had {own}.", earlier.id),
    };
    let chosen = form.list((&key.to_string(), &key), successor.map_or(&*own, Entry::name), choices, &help);
    let other = chosen.first().filter(|first| **first != own).cloned();
    (chosen, other)
}
