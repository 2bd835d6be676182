//! The tables of services, and of what failures do to them.

use serde_json::{Value, json};

use super::plan_tables::{chain, times};
use super::{Table, json, table};
use crate::analysis::{self, Cuts, Failure, Fate, Loss, Part, Service, SinglePoint, WhatIf};
use crate::audit::{Audited, Figure, TracedChain};
use crate::domain::text::{counted, some_of};
use crate::domain::{Delay, Length, Protection};

/// The most single points of failure that a legend names.
const MOST_NAMED: usize = 6;

fn km(plan: &Audited, chain: Option<&TracedChain>) -> Option<Length> {
    chain.map(|chain| chain.length(plan.problem()))
}

fn ms(km: Option<Length>) -> Option<Figure> {
    km.map(|km| Figure::Mean(Delay::of(km).as_ms()))
}

/// How downtime is worked out, in a sentence.
pub fn downtime_method(Cuts { cuts_per_1000_km, repair_hours }: Cuts) -> String {
    format!(
        "Downtime is in minutes a year, from {cuts_per_1000_km} independent cuts per 1,000 km a year and \
         {repair_hours} h to mend each. A protected service is down while both its chains are, or its shared reserve \
         is taken."
    )
}

/// A row for the requests of a demand that travel together, and for those that are unserved.
pub fn service_table(plan: &Audited, cuts: Option<Cuts>) -> Table {
    let (problem, network, services) = (plan.problem(), plan.problem().network(), analysis::services(plan));
    let (minutes, has_lengths) = (cuts.and_then(|it| analysis::downtimes(plan, &services, it)), network.has_lengths());
    let stretches = plan.route_lengths().map(|(_, km, shortest)| Figure::mean(km.as_km(), shortest.as_km()));
    let served =
        services.iter().zip(stretches).map(|(it, stretch)| (it.demand, it.flow.count, Some(it), stretch, None));
    let unserved = plan.plan().unserved.iter();
    let unserved = unserved.map(|it| (&problem[it.demand], it.count, None, Figure::Missing, Some(&it.reason)));
    let working = |service: Option<&Service>| km(plan, service.map(|it| &it.working)).filter(|_| has_lengths);
    let backup = |service: Option<&Service>| km(plan, service?.backup.as_ref()).filter(|_| has_lengths);
    let table = table! { for (demand, count, service, stretch, reason) in served.chain(unserved);
        demand "Demand" => &demand.id,
        source "Source" => &network[demand.source].name,
        target "Target" => &network[demand.target].name,
        gbps "Gb/s" => demand.rate,
        requests "Requests" as "Count" => count,
        start "Start" => times(plan, service.and_then(|it| it.flow.during).or(demand.life)).unzip().0,
        end "End" => times(plan, service.and_then(|it| it.flow.during).or(demand.life)).unzip().1,
        hops "Hops" => service.map(|it| it.flow.pipes.len() as u64),
        km "km" => working(service),
        stretch "Stretch" => has_lengths.then_some(stretch),
        ms "ms" => ms(working(service)),
        downtime_minutes "Downtime minutes" as "Down min/yr" =>
            service.zip(minutes.as_ref()).map(|(it, minutes)| Figure::Mean(minutes[it.place])),
        route "Route" => service.map(|it| network.spell(&it.working.nodes)),
        protection "Protection" => match demand.protection {
            Protection::None => None,
            Protection::Dedicated => Some("dedicated"),
            Protection::Shared => Some("shared"),
        },
        backup_hops "Backup hops" => service.and_then(|it| Some(it.backup.as_ref()?.pipes.len() as u64)),
        backup_km "Backup km" => backup(service),
        backup_ms "Backup ms" => ms(backup(service)),
        backup_route "Backup route" as "Backup" => service.and_then(|it| Some(network.spell(&it.backup.as_ref()?.nodes))),
        unserved "Unserved" => reason.map(|reason| reason.explain(network)),
    };
    let parts = services.iter().map(|it| Part::Flow(it.place));
    let table = table.without_empty_columns().long(&["route", "backup_route", "unserved"]).with_parts(parts);
    // An unserved demand has no route to tell its ends by.
    let table = if plan.plan().is_complete() { table.repeating(&["source", "target"]) } else { table };
    table.with_legend(cuts.filter(|_| minutes.is_some()).map(downtime_method))
}

/// Names the single points of failure among these.
pub fn single_points(failures: &[Failure]) -> String {
    let names: Vec<&String> = failures.iter().filter(|it| it.single_point.is_some()).map(|it| &it.name).collect();
    match names.len() {
        0 => "No failure splits the network, or cuts both chains of a service.".into(),
        count => format!("{} of failure: {}.", counted(count, "single point"), some_of(&names, MOST_NAMED)),
    }
}

pub fn failure_table(failures: &[Failure]) -> Table {
    table! { for failure in failures;
        failure "Failure" => &failure.full_name,
        kind "Kind" => failure.kind.name(),
        lost_gbps "Lost Gb/s" => failure.lost,
        saved_gbps "Saved Gb/s" => failure.saved,
        single_point "Single point" => failure.single_point.map(|why| match why {
            SinglePoint::SplitsNetwork => "splits network",
            SinglePoint::CutsBothChains => "cuts both chains",
        }),
    }
    .without_empty_columns()
    .with_parts(failures.iter().map(|failure| Part::Risk(failure.risk)))
    .with_legend(Some(single_points(failures)))
    .with_short_names(failures.iter().map(|failure| &failure.name))
}

/// A row per outcome.
pub fn what_if_table(plan: &Audited, what_if: &WhatIf) -> Table {
    let (problem, network) = (plan.problem(), plan.problem().network());
    let has_lengths = network.has_lengths();
    let length = |chain: &Option<TracedChain>| km(plan, chain.as_ref()).filter(|_| has_lengths);
    let rows = what_if.outcomes.iter().map(|outcome| {
        let flow = &plan.plan().flows[outcome.flow];
        (outcome, flow, &problem[flow.demand], [&flow.pipes, &outcome.chain].map(|it| plan.follow(flow.demand, it)))
    });
    let cause = |loss: &Loss| match loss {
        Loss::EndFailed => "its end has failed",
        Loss::NoFibre => "no fibre joins its ends",
        Loss::BackupCut => "its backup is cut",
        Loss::ReserveTaken => "its shared reserve is taken",
        Loss::NoRoom => "no chain within its rules has room",
    };
    let table = table! { for (outcome, flow, demand, [old, new]) in rows;
        demand "Demand" => &demand.id,
        fate "Fate" => outcome.fate.name(),
        source "Source" => &network[demand.source].name,
        target "Target" => &network[demand.target].name,
        gbps "Gb/s" => demand.rate,
        requests "Requests" as "Count" => outcome.count,
        start "Start" => times(plan, flow.during.or(demand.life)).unzip().0,
        end "End" => times(plan, flow.during.or(demand.life)).unzip().1,
        former_ms "Former ms" as "Was ms" => ms(length(&old)),
        ms "ms" => ms(length(&new)),
        km "km" => length(&new),
        hops "Hops" => new.as_ref().map(|chain| chain.pipes.len() as u64),
        route "Route" as "New route" => new.as_ref().map(|chain| network.spell(&chain.nodes)),
        pipes "Pipes" => chain(&outcome.chain),
        why "Why" => (!outcome.causes.is_empty()).then(|| Vec::from_iter(outcome.causes.iter().map(cause)).join(", and ")),
        former_route "Former route" => old.as_ref().map(|chain| network.spell(&chain.nodes)),
    };
    let table = if problem.rules().model.has_time() { table } else { table.without(&["start", "end"]) };
    table.repeating(&["source", "target", "km", "pipes"]).long(&["route", "why", "former_route"])
}

/// The traffic of each fate, and then what has failed, so that no long list can push the figures off a screen.
pub fn what_if_summary(plan: &Audited, what_if: &WhatIf) -> String {
    let [lost, restorable, saved] = Fate::ALL.map(|fate| Figure::Rate(what_if.total(plan, fate).1));
    let failed = what_if.outage.names().join(", ");
    format!("{lost} Gb/s lost, {restorable} restorable, {saved} saved by backups, without {failed}")
}

pub fn what_if_json(plan: &Audited, what_if: &WhatIf) -> Value {
    let (network, outage) = (plan.problem().network(), &what_if.outage);
    let failed = outage.failed.iter().map(|(_, kind, name)| json!({ "kind": kind.name(), "name": name }));
    let total = |fate: Fate| {
        let (requests, rate) = what_if.total(plan, fate);
        (fate.name(), json!({ "requests": requests, "gbps": Figure::Rate(rate) }))
    };
    let cut = plan.plan().pipes.iter().filter(|pipe| outage.cuts(&pipe.links));
    json!({
        "failed": failed.collect::<Value>(),
        "links_down": outage.links.iter().map(|&link| &network[link].id).collect::<Vec<_>>(),
        "pipes_down": cut.map(|pipe| pipe.id).collect::<Vec<_>>(),
        "totals": Fate::ALL.map(total).into_iter().collect::<Value>(),
        "services": json::rows(&what_if_table(plan, what_if)),
    })
}
