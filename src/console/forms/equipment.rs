//! The field that chooses a run's equipment list, and the form that edits one of its modes.

use super::builder::{Builder, SEPARATOR};
use super::context::Context;
use crate::domain::{EquipmentList, Length, PriceList, PriceRow, Rate};
use crate::formats::NO_LENGTH;
use crate::store::Entry;
use crate::studies::Key;

pub const FIELD: &str = "equipment";
pub const NO_LIST: &str = "(none)";

/// The lists that are chosen, and what the first of them holds.
pub struct Chosen {
    pub names: Vec<String>,
    pub list: EquipmentList,
}

/// The list that a new form on these demands opens with: the last one chosen, or else one that is named like their
/// network. Demands that were made for a preset without a list get none.
pub fn usual_list(context: &Context, demands: Option<&Entry>) -> Option<String> {
    if demands.and_then(|set| set.preset.as_ref()).is_some_and(|preset| context.config.equipment_of(preset).is_none()) {
        return None;
    }
    let of_network = || demands?.network.clone().filter(|name| context.listing.price_list(name).is_some());
    context.last.equipment.clone().or_else(of_network)
}

/// `without` is the choice of no list, and its help.
pub fn field(form: &mut Builder, context: &Context, usual: Option<&str>, without: (&str, &str)) -> Option<Chosen> {
    let (entries, (none, help)) = (&context.listing.equipment, without);
    let choices = [none].into_iter().chain(entries.iter().map(Entry::name));
    let names = form.list((FIELD, &Key::Equipment), usual.unwrap_or(none), choices, help);
    if names.iter().any(|name| name == none) {
        let is_alone = !form.fields.last()?.value.contains(SEPARATOR);
        form.check(is_alone.then_some(()).ok_or(format!("a study can compare lists, but not {none} with them")));
        return None;
    }
    let last = entries.iter().find(|entry| Some(entry.name()) == names.last().map(String::as_str))?;
    form.explain(format!("{}. {}", last.size, last.note));
    let list = form.first(&names, |name| context.listing.price_list(name).cloned().unwrap_or_default().complete())?;
    Some(Chosen { names, list })
}

pub fn mode(form: &mut Builder, old: Option<&PriceRow>, list: &PriceList) -> Option<PriceRow> {
    let usual = old.or(list.rows().last()).map_or("", |row| &row.type_name);
    let type_name = form.required("type", usual, "The transponder that has this mode. A new name makes a new type.");
    let mode = form.required("mode", old.map_or("", |old| &old.mode), "Plans know the mode by this name.");
    let (usual, help) = (old.map_or(Rate::gbps(100), |old| old.rate), "What a lightpath in this mode holds.");
    let rate = form.optional("rate", Some(usual), help, "a rate, such as 400G").unwrap_or_default();
    let (usual, help) = (old.map_or(4, |old| old.slots), "Its width in slots of 12.5 GHz: 4 is 50 GHz.");
    let slots = form.optional("slots", Some(usual), help, "a whole number").unwrap_or(0);
    let usual = old.and_then(|old| old.reach_km).map(spell_reach).unwrap_or_default();
    let reach_km =
        match &*form.text("reach_km", usual, "The km that it crosses without a regenerator; none is no limit.") {
            "" => None,
            NO_LENGTH => Some(Length::ZERO),
            text => form.check(text.parse()),
        };
    let help = "The least OSNR at which it works, in dB. With it, noise limits a segment, and reach_km may be empty.";
    let osnr_db = form.optional("osnr_db", old.and_then(|old| old.osnr_db), help, "a number");
    let help = "Its symbol rate in gigabaud, which goes with osnr_db.";
    let gbaud = form.optional("gbaud", old.and_then(|old| old.gbaud), help, "a number from 1 to 1,000");
    let known = type_name.as_ref().and_then(|name| list.of_type(name)).or(old).cloned().unwrap_or_default();
    let of_type = |key: &str| format!("For all modes of the type.{key}");
    let price = form.optional(&of_type("price"), known.price, "The price of one transponder.", "a number");
    let help = "The price of one regenerator. Without one, the type cannot be regenerated.";
    let regenerator_price = form.optional(&of_type("regenerator_price"), known.regenerator_price, help, "a number");
    let watts = form.optional(&of_type("watts"), known.watts, "The power of one transponder, if known.", "a number");
    Some(PriceRow {
        type_name: type_name?,
        mode: mode?,
        rate,
        slots,
        reach_km,
        osnr_db,
        gbaud,
        price,
        regenerator_price,
        watts,
    })
}

fn spell_reach(reach: Length) -> String {
    if reach == Length::ZERO { NO_LENGTH.into() } else { reach.to_string() }
}
