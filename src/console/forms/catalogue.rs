//! The forms that add to the catalogue.

use super::builder::Builder;
use super::context::Context;
use super::equipment;
use super::inputs::network_field;
use super::preview::{COLUMNS, KINDS};
use crate::console::message::Request;
use crate::console::screens::contents::Row;
use crate::domain::{InputError, Network, Rules};
use crate::formats::{Columns, InputOptions, Kinds};
use crate::generate;
use crate::solve::Params;
use crate::store::{Entry, Import, Inventory, Kind};

const AS_IN_FILE: &str = "(as the file shows)";
const SET_EACH: &str = "a set each";
const NO_NETWORK: &str = "(in the files)";

/// The network that the catalogue's cursor points to.
fn network<'a>(form: &mut Builder, context: &'a Context) -> Option<&'a Entry> {
    let selected = context.catalogue.selected(context.listing);
    let usual = selected
        .and_then(|entry| if entry.kind == Kind::Network { Some(entry.name()) } else { entry.network.as_deref() });
    network_field(form, usual.unwrap_or_default(), context)
}

/// The fields that settle what a table leaves in doubt, named as the options that messages ask for.
fn reading_options(form: &mut Builder) -> InputOptions {
    let mut choose = |key: &str, choices: [&str; 2], help: &str| {
        form.choice(&format!("If in doubt.{key}"), AS_IN_FILE, [AS_IN_FILE].into_iter().chain(choices), help)
    };
    let decimal = choose("decimal", ["point", "comma"], "The decimal mark, for numbers such as 1,000.").parse().ok();
    let date_order =
        choose("date order", ["dmy", "mdy"], "Day or month first, in dates such as 03/04/2027.").parse().ok();
    let help = "The encoding of files that are not Unicode; empty takes windows-1252.";
    let encoding = form.optional("If in doubt.encoding", None::<&str>, help, "one such as windows-1251 or shift_jis");
    let help = "The worksheet to read, where several hold the same kind of table.";
    let sheet = form.optional("If in doubt.sheet", None::<&str>, help, "");
    let help = "What columns mean, as in km=weight ignore=cost. Put quotes around one with spaces.";
    let columns = Columns::join(statements(form, COLUMNS, help));
    InputOptions { decimal, date_order, encoding, sheet, columns, ..InputOptions::default() }
}

/// The values of an option that can be given several times, parted as a shell would.
fn statements<T: std::str::FromStr<Err = InputError>>(form: &mut Builder, key: &str, help: &str) -> Vec<T> {
    let text = form.text(key, "", help);
    let words = form.check(shlex::split(&text).ok_or("a quote is not closed")).unwrap_or_default();
    form.check(words.iter().map(|word| word.parse()).collect::<Result<_, _>>()).unwrap_or_default()
}

pub fn adopt(form: &mut Builder, context: &Context) -> Option<Request> {
    let lightpaths =
        form.file("lightpaths", "", "CSV or Excel with the columns id,route,wavelength, or id,route,mode,slots.");
    let services =
        form.file("services", "", "CSV or Excel with the columns id,source,target,rate,count,lightpaths,backup.");
    let network = network(form, context)?.name().to_owned();
    let (config, help) = (context.config, "Choose an equipment list if the lightpaths have modes.");
    let of_preset = config.equipment_of(form.values.get("preset").unwrap_or(&config.preset));
    let chosen = equipment::field(form, context, of_preset, (equipment::NO_LIST, help));
    let preset = form.choice(
        "preset",
        if chosen.is_some() { &config.equipment_preset } else { &config.preset },
        context.config.preset_names(),
        "The rules that what is installed must keep.",
    );
    let (list, equipment) = chosen.map(|mut chosen| (chosen.list, chosen.names.remove(0))).unzip();
    let rules = list.into_iter().fold(form.check(config.rules(&preset))?, Rules::with_equipment);
    let name = form
        .optional_text("name", "The name of the demand set that the services become; empty takes it from the file.");
    let options = reading_options(form);
    Some(Request::Adopt {
        network,
        inventory: Inventory { lightpaths: lightpaths?, services: services?, rules, name, options },
        equipment,
    })
}

pub fn reserve(form: &mut Builder, context: &Context) -> Option<Request> {
    let network = network(form, context)?.name().to_owned();
    let shown =
        context.catalogue.selected(context.listing).filter(|it| it.network.as_deref().unwrap_or(it.name()) == network);
    let shown = shown.and_then(|entry| context.catalogue.contents(entry.revision.id)?.network.as_ref());
    let link = form.text(
        "link",
        match context.catalogue.row(context.listing, false) {
            Some(Row::Link(Some(link))) => link.id,
            _ => String::new(),
        },
        "The id of the link.",
    );
    form.completes(shown.into_iter().flat_map(Network::links).map(|link| &link.id));
    let wavelengths = form.text(
        "wavelengths",
        "",
        "As in 0-3 7, or slots s40-47, THz 193.1-193.3 or channels C31-H33. They replace the link's earlier ones; empty frees all.",
    );
    Some(Request::Reserve { network, link, wavelengths: form.check(wavelengths.parse())? })
}

pub fn import(form: &mut Builder, context: &Context) -> Option<Request> {
    let files = form.paths("files", "", "Tables, workbooks, maps or other programs' files. Put spaces between files, and quotes around a path with spaces.");
    let name = form.optional_text(
        "name",
        "The name of what is imported; empty takes it from the file. A name in use gets a new revision.",
    );
    let rate = "a rate, such as 10G or 1M";
    let unit = form.optional(
        "unit",
        None::<&str>,
        "What a bare 1 in the file means, such as 10G. Empty takes the file's own unit, or else 1G.",
        rate,
    );
    let client_rate = form.optional(
        "client rate",
        None::<&str>,
        "Cuts each volume into requests of this rate, rounding up. Empty makes it one request.",
        rate,
    );
    let networks = [NO_NETWORK].into_iter().chain(context.listing.networks.iter().map(Entry::name));
    let network = form.choice("network", NO_NETWORK, networks, "The stored network of demands that come without one.");
    let network = (network != NO_NETWORK).then_some(network);
    let help = "Where several files hold demands. Forecasts become a set each, named after the import and their file.";
    let each = files.as_ref().is_some_and(|files| files.len() > 1)
        && form.choice("demand files", "", [SET_EACH, "one set"], help) == SET_EACH;
    let options = reading_options(form);
    let layer = form.optional("If in doubt.layer", None::<&str>, "The Net2Plan layer whose demands are read.", "");
    let help =
        "What tables hold: links, demands, nodes, distances or equipment, as in FILE=links. The preview sets this too.";
    let kinds = Kinds::join(statements(form, KINDS, help));
    let mut choose = |key: &str, choices: &[&str], help: &str| {
        form.choice(&format!("If in doubt.{key}"), AS_IN_FILE, [&AS_IN_FILE].into_iter().chain(choices), help)
    };
    let length_unit = choose("length unit", &["km", "m", "mi"], "What a bare length of 1 means.").parse().ok();
    let help = "Whether a link that is listed in both directions is one fibre pair or two.";
    let mirrored = choose("mirrored", &["merge", "keep"], help).parse().ok();
    let reading = InputOptions { unit, client_rate, layer, kinds, length_unit, mirrored, ..options };
    Some(Request::Import(Import { files: files?, name, network, each, reading }))
}

pub fn generate(form: &mut Builder, context: &Context) -> Option<Request> {
    let network = network(form, context)?.name().to_owned();
    let recipe = form.choice("recipe", "", generate::recipes().map(|recipe| recipe.name), "");
    let recipe = form.check(generate::find(&recipe))?;
    form.explain(recipe.summary);
    let name =
        form.optional_text("name", &format!("Empty is {network}/{}. A name in use gets a new revision.", recipe.name));
    let seed = form.optional("seed", Some(1), "The same seed gives the same demands.", "a whole number").unwrap_or(1);
    Some(Request::Generate {
        network,
        recipe: recipe.name,
        params: form.params(recipe.params, &Params::default()),
        seed,
        name,
    })
}
