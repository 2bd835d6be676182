//! The forms that make and change entries.

use super::builder::Builder;
use super::context::Context;
use crate::console::action::Operation;
use crate::console::message::Request;
use crate::console::screens::contents::Row;
use crate::domain::{
    DemandFilter, DemandRow, DemandSet, Length, NamedLink, Network, Node, Position, Protection, Rate, Shape, Swap,
    TimeKind, chain,
};
use crate::store::{Edit, Entry};

const WHOLE: &str = "a whole number";
const RATE: &str = "a rate, such as 10G";

pub fn new_network(form: &mut Builder) -> Option<Request> {
    let name = form.required("name", "", "The name of the new network.");
    let shape =
        form.choice("shape", "ring", ["ring", "grid", "empty"], "Its nodes and links, which can be edited afterwards.");
    let mut count =
        |key: &str, usual: usize| form.optional(key, Some(usual), &format!("The number of {key}."), WHOLE).unwrap_or(0);
    let shape = match shape.as_str() {
        "ring" => Shape::Ring { nodes: count("nodes", 8), km: link_length(form) },
        "grid" => Shape::Grid { rows: count("rows", 3), columns: count("columns", 4), km: link_length(form) },
        _ => Shape::Empty,
    };
    Some(Request::CreateNetwork(name?, shape))
}

fn link_length(form: &mut Builder) -> Length {
    form.optional("km", Some(50), "The length of each link.", "a number").unwrap_or(Length::ZERO)
}

pub fn operate(form: &mut Builder, context: &Context, entry: &Entry, operation: Operation) -> Option<Request> {
    let edit = match operation {
        Operation::Copy => Some(Edit::Nothing),
        Operation::Scale => Some(Edit::Scale(
            form.optional("factor", Some(1.25), "The counts are multiplied by this.", "a number").unwrap_or(1.0),
        )),
        Operation::Merge => {
            let others = context
                .listing
                .demands
                .iter()
                .filter(|other| other.network == entry.network && other.name() != entry.name());
            let other = form.choice(
                "with",
                "",
                others.map(Entry::name),
                "Its demands are added. Those that differ only in count are added up.",
            );
            Some(Edit::Merge(other))
        }
        Operation::Protect => {
            let protection = protection(form, Protection::Dedicated);
            let help = "Which demands change: all, or only those that have a backup now.";
            let only_protected = form.choice("demands", "", ["all", "those protected"], help) != "all";
            Some(Edit::Protect { protection, only_protected })
        }
        Operation::Filter => {
            let node = form.optional_text("node", "Keeps the demands that start or end here; empty is anywhere.");
            form.completes(node_names(
                context.catalogue.contents(entry.revision.id).and_then(|it| it.network.as_ref()),
            ));
            let least_rate =
                form.optional("least rate", None::<&str>, "Keeps the requests of at least this rate.", RATE);
            Some(Edit::Filter(DemandFilter {
                node,
                least_rate,
                most_rate: form.optional("most rate", None::<&str>, "Keeps the requests of at most this rate.", RATE),
            }))
        }
    };
    let name = match operation {
        Operation::Copy => form.required("name", format!("{} copy", entry.name()), "The name of the copy."),
        _ => form.required(
            "name",
            entry.name(),
            "Its own name makes a revision, which u takes back. Another makes a new set.",
        ),
    };
    Some(Request::Edit(entry.clone(), edit?, name?))
}

pub fn row(form: &mut Builder, context: &Context, entry: &Entry, row: &Row) -> Option<Request> {
    let network = context.catalogue.contents(entry.revision.id).and_then(|contents| contents.network.as_ref());
    let edit = match row {
        Row::Node(old) => {
            Edit::Node(Swap { new: Some(node(form, old.as_ref(), network)?), old: old.clone().map(|old| old.name) })
        }
        Row::Link(old) => {
            Edit::Link(Swap { new: Some(link(form, old.as_ref(), network)?), old: old.clone().map(|old| old.id) })
        }
        Row::Mode(old) => {
            let new = super::equipment::mode(
                form,
                old.as_ref(),
                &context.listing.price_list(entry.name()).cloned().unwrap_or_default(),
            )?;
            Edit::Mode(Swap { new: Some(new), old: old.clone().map(|old| old.mode) })
        }
        Row::Demand(old) => {
            Edit::Demand(Swap { new: Some(demand(form, old.as_ref(), network)?), old: old.clone().map(|old| old.id) })
        }
    };
    Some(Request::Edit(entry.clone(), edit, entry.name().into()))
}

fn node(form: &mut Builder, old: Option<&Node>, network: Option<&Network>) -> Option<Node> {
    let help = if old.is_some() { "Its links follow a new name; demands do not." } else { "The name of the new node." };
    let name = form.required("name", old.map_or("", |old| &old.name), help);
    let is_drawing = network
        .iter()
        .flat_map(|network| network.nodes())
        .any(|node| matches!(node.position, Some(Position::Drawing { .. })));
    let coordinates = |(Position::Globe { lon: x, lat: y } | Position::Drawing { x, y })| (x, y);
    let (old_x, old_y) = old.and_then(|old| old.position).map(coordinates).unzip();
    let [x_key, y_key] = if is_drawing { ["x", "y"] } else { ["longitude", "latitude"] };
    let help = "Where it is on the map; empty lets the map be computed.";
    let x: Option<f64> = form.optional(x_key, old_x, help, "a number");
    let y: Option<f64> = form.optional(y_key, old_y, help, "a number");
    let place = match (x, y) {
        (None, None) => Ok(None),
        (Some(x), Some(y)) if is_drawing && (x + y).is_finite() => Ok(Some(Position::Drawing { x, y })),
        (Some(lon), Some(lat)) => Position::on_globe(lon, lat).map(Some).ok_or("that is not on Earth"),
        _ => Err("give both coordinates or neither"),
    };
    Some(Node { position: form.check(place)?, name: name? })
}

fn node_names(network: Option<&Network>) -> impl Iterator<Item = &String> {
    network.into_iter().flat_map(Network::nodes).map(|node| &node.name)
}

fn end(form: &mut Builder, key: &str, old: Option<&String>, network: Option<&Network>) -> Option<String> {
    let name = form.required(key, old.map_or("", String::as_str), "The name of a node.");
    form.completes(node_names(network));
    name.filter(|name| network.is_none_or(|network| form.check(network.node(name)).is_some()))
}

fn link(form: &mut Builder, old: Option<&NamedLink>, network: Option<&Network>) -> Option<NamedLink> {
    let [a, b] = [("a", 0), ("b", 1)].map(|(key, side)| end(form, key, old.map(|old| &old.ends[side]), network));
    let position =
        |name: &Option<String>| network.and_then(|network| network[network.find_node(name.as_ref()?)?].position);
    let distance = position(&a).zip(position(&b)).and_then(|(here, there)| here.distance(there));
    let km =
        form.optional("km", old.map_or(distance, |old| old.km), "Its length; empty if that is not known.", "a number");
    let wavelengths = form.optional(
        "wavelengths",
        old.and_then(|old| old.wavelengths),
        "Its own limit, which wins over the rules; 0 is none.",
        WHOLE,
    );
    let slots = form.optional("slots", old.and_then(|old| old.slots), "Its own limit in slots of 12.5 GHz.", WHOLE);
    let reserved = form.text(
        "reserved",
        old.map(|old| old.reserved.to_string()).unwrap_or_default(),
        "What no plan may use: wavelengths 0-3 7, slots s40-47, THz 193.1-193.3, channels C31.",
    );
    let reserved = form.check(reserved.parse());
    let risks = old.map(|old| old.risks.to_string()).unwrap_or_default();
    let risks = form.text("risks", risks, "The ducts and other risks that it shares with links, with spaces between.");
    let risks = form.check(risks.parse());
    let help = "Its own loss in dB per km, which wins over the rules.";
    let loss_db_km = form.optional("loss_db_km", old.and_then(|old| old.loss_db_km), help, "a number");
    let help = "Its own longest span between two amplifiers, which wins over the rules.";
    let span_km = form.optional("span_km", old.and_then(|old| old.span_km), help, "a number");
    let unused = || {
        (1..)
            .map(|number| format!("L{number}"))
            .find(|id| network.is_none_or(|network| network.find_link(id).is_none()))
            .unwrap_or_default()
    };
    let id = form.required("id", old.map_or_else(unused, |old| old.id.clone()), "Plans know the link by this.");
    Some(NamedLink {
        id: id?,
        ends: [a?, b?],
        km,
        wavelengths,
        slots,
        reserved: reserved?,
        risks: risks?,
        loss_db_km,
        span_km,
    })
}

fn protection(form: &mut Builder, usual: Protection) -> Protection {
    let word = |protection: Protection| protection.word().unwrap_or("no");
    let help = "Whether a request has a backup: one of its own, or one that shares capacity with other backups.";
    let chosen = form.choice("protected", word(usual), Protection::ALL.map(word), help);
    Protection::ALL.into_iter().find(|&it| word(it) == chosen).unwrap_or_default()
}

fn demand(form: &mut Builder, old: Option<&DemandRow>, network: Option<&Network>) -> Option<DemandRow> {
    let (source, target) = (
        end(form, "source", old.map(|old| &old.source), network),
        end(form, "target", old.map(|old| &old.target), network),
    );
    let rate = form
        .optional("rate", Some(old.map_or(Rate::gbps(10), |old| old.rate)), "The rate of each request.", RATE)
        .unwrap_or_default();
    let count =
        form.optional("count", Some(old.map_or(1, |old| old.count)), "The number of requests.", WHOLE).unwrap_or(0);
    let max_hops = form.optional(
        "max_hops",
        old.and_then(|old| old.max_hops),
        "Its own limit, which wins over the rules; 0 is none.",
        WHOLE,
    );
    let route = form.text(
        "route",
        old.map(|old| chain::spell(&old.route)).unwrap_or_default(),
        "Pins its path, as A>B>C; empty leaves it free.",
    );
    form.completes_each(node_names(network).map(|name| chain::spell([name])), '>');
    let route = chain::names(&route);
    if let Some(network) = network {
        form.check(network.route(&route));
    }
    let protection = protection(form, old.map_or(Protection::None, |old| old.protection));
    let help = "The longest one-way delay of its chains, at 0.0049 ms a km; empty is no limit.";
    let max_ms = form.optional("max_ms", old.and_then(|old| old.max_ms), help, "a number");
    let [start, end] =
        [("start", old.and_then(|old| old.start)), ("end", old.and_then(|old| old.end))].map(|(key, instant)| {
            let spelt = old.zip(instant).map(|(old, instant)| old.times.spell(instant)).unwrap_or_default();
            let text = form.text(key, spelt, "For the scheduled model: a slot, a clock time or a timestamp.");
            (!text.is_empty()).then(|| form.check(TimeKind::parse(&text))).flatten()
        });
    let life = start.zip(end).and_then(|((kind, start), (other, end))| {
        form.check(kind.admit(other)).map(|()| (kind, kind.between(start, end)))
    });
    let (times, start, end) = match life {
        Some((kind, life)) => (kind, Some(life.start), Some(life.end)),
        None => (TimeKind::Slot, start.map(|it| it.1), end.map(|it| it.1)),
    };
    let id =
        form.text("id", old.map_or("", |old| &old.id), "Later forecasts know the demand by this; empty makes one.");
    let row = DemandRow {
        id,
        max_hops,
        route,
        protection,
        max_ms,
        two_way: old.is_some_and(|old| old.two_way),
        start,
        end,
        times,
        ..DemandRow::new(&source?, &target?, rate, count)
    };
    form.check(DemandSet::from_rows([row.clone()])).map(|_| row)
}
