//! The form that plans a series of forecasts: from nothing, on a plan, or as an earlier run looked ahead.

use super::builder::Builder;
use super::context::Context;
use super::inputs::{names, network_field};
use super::run::{self, moves, new_rules, rules_after};
use super::settings::SettingsFields;
use crate::analysis::Terms;
use crate::console::message::{Request, SeriesRequest};
use crate::domain::{MaxMoves, Percent};
use crate::store::{Entry, Kind, Run};
use crate::studies::Key;

/// The marked demand sets, or else the one under the catalogue's cursor.
pub fn usual_sets<'a>(context: &Context<'a>) -> Vec<&'a Entry> {
    let mut sets = context.catalogue.marked(context.listing);
    if sets.is_empty() {
        sets.extend(context.catalogue.selected_of(Kind::Demands, context.listing));
    }
    sets
}

/// The forecasts that the form opens with. On a plan, only marks choose them.
fn usual_forecasts(context: &Context, from: Option<&Run>) -> String {
    let names: Vec<String> = match from.map(|run| &run.look_ahead) {
        Some(Some(earlier)) => earlier.forecasts.iter().map(|set| context.reference(set)).collect(),
        Some(None) => names(&context.catalogue.marked(context.listing)),
        None => names(&usual_sets(context)),
    };
    shlex::try_join(names.iter().map(String::as_str)).unwrap_or_default()
}

fn growth(form: &mut Builder, of: &str) -> (f64, u32) {
    let percent = form.optional("growth %", Some(25), &format!("The growth of {of} per period."), "a number");
    let periods = form.optional("periods", Some(3), "How many periods of growth follow.", "a whole number");
    (percent.unwrap_or(0.0), periods.unwrap_or(1))
}

/// The discount and the fall in prices, if it is to look ahead.
fn look_ahead(form: &mut Builder, earlier: Option<Terms>) -> Option<[Percent; 2]> {
    let help = "Yes plans all periods together, for the least discounted spend. No plans each blind to the next.";
    if !form.yes_or_no("look ahead", earlier.is_some(), help) {
        return None;
    }
    let mut percent = |key, usual: Percent, help| {
        let text = form.text(key, usual, help);
        form.check(text.parse()).unwrap_or(usual)
    };
    let (discount, fall) = earlier.map_or((Percent::TEN, Percent::ZERO), |terms| (terms.discount, terms.price_fall));
    Some([
        percent("discount %", discount, "The rate by which each later period's spend is discounted."),
        percent("price fall %", fall, "How far all prices fall in each period."),
    ])
}

/// `from` is the plan to build on, or a run that looked ahead and is to be varied.
pub fn form(form: &mut Builder, context: &Context, from: Option<&Run>) -> Option<Request> {
    let earlier = from.and_then(|run| run.look_ahead.as_ref()).map(|it| it.terms);
    let base = from.and_then(|run| if earlier.is_some() { run.base.map(|base| base.plan) } else { Some(run.id) });
    let help = match base {
        Some(_) => "The demand sets to plan in turn, with spaces between them. Empty makes them by growth.",
        None => "The demand sets to plan in turn, with spaces between them. One alone is followed by its growth.",
    };
    let names = form.text("forecasts", usual_forecasts(context, from), help);
    form.completes_each(context.listing.demands.iter().filter_map(|set| shlex::try_quote(set.name()).ok()), ' ');
    let forecasts = form.check(shlex::split(&names).ok_or("a quote is not closed"))?;
    let growth = match (forecasts.len(), base) {
        (0, None) => return form.check(Err("name the demand sets, or mark them with Space in the Catalogue")),
        (0, Some(_)) => Some(growth(form, "the plan's demands")),
        (1, None) => Some(growth(form, "that forecast")),
        _ => None,
    };
    let (ahead, mut fields) = (look_ahead(form, earlier), SettingsFields::new(context));
    let first = context.listing.demands.iter().find(|set| forecasts.first().is_some_and(|name| name == set.name()));
    let home = from.map(|run| &run.network.name).or(first.and_then(|set| set.network.as_ref()));
    let network = network_field(form, home.map_or("", String::as_str), context).map(Entry::name)?.into();
    let usual = earlier.map(|terms| terms.max_moves).or(from.and_then(|run| Some(run.base?.max_moves)));
    let max_moves = moves(form, &mut fields, usual.unwrap_or(MaxMoves::NONE));
    let (preset, (rules, equipment)) = match from {
        Some(run) => (context.config.preset.clone(), rules_after(form, &mut fields, context, run, None)),
        None => new_rules(form, &mut fields, context, first.and_then(|set| set.preset.as_ref()))?,
    };
    let settings = fields.settings(form, &preset, &rules, from.and_then(run::settings_to_go_by), true)?;
    for field in form.fields.iter_mut().filter(|field| field.key == Key::Time.to_string()) {
        field.help = "The seconds that each period may take; empty is no limit.".into();
    }
    let max_moves = max_moves?;
    let look_ahead = ahead.map(|[discount, price_fall]| Terms { max_moves, discount, price_fall });
    let list_of = from.map(|run| run.id);
    Some(Request::Series(SeriesRequest {
        base,
        network,
        forecasts,
        growth,
        max_moves,
        look_ahead,
        equipment,
        list_of,
        settings,
    }))
}
