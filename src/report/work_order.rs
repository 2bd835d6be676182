//! A work order as steps. People read sites and wavelengths in them, and programs the ids of pipes.

use super::{Reader, Table, table};
use crate::analysis::work_order::{Action, NamedPipe, PortWork, RequestWork, Ride, Tuning, WorkOrder};
use crate::audit::Figure;
use crate::domain::{PipeId, chain, gigahertz};

/// The places of an order's two plans in its pairs.
const OLD: usize = 0;
const NEW: usize = 1;

/// What a step works on.
#[derive(Clone)]
pub enum Subject {
    Site(String),
    Pipe(PipeId),
    Demand(String),
}

/// What to do, to how many, to what, and where.
#[derive(Clone)]
pub struct Step {
    pub(super) action: Action,
    pub(super) count: u64,
    pub(super) what: String,
    pub(super) place: String,
    /// Where somebody has work to do: at the ends of pipes, and at regenerators.
    sites: Vec<String>,
    pub subject: Subject,
    /// Which plan has the subject: 0 for the old one, and 1 for the new.
    pub side: usize,
}

/// The verb of an action, and the noun of what it counts.
pub(super) fn words(action: Action, order: &WorkOrder) -> (&'static str, &'static str) {
    let (port, pipe) = (if order.is_priced { "device" } else { "port" }, StepWriter::new(order, Reader::Person).noun);
    match action {
        Action::Buy => ("buy", port),
        Action::Reuse => ("reuse", port),
        Action::Tune => ("tune", port),
        Action::Free => ("free", port),
        Action::Retire => ("retire", pipe),
        Action::Renumber => ("renumber", pipe),
        Action::Light => ("light", pipe),
        Action::Alter => ("alter", pipe),
        Action::Cut => ("cut", "request"),
        Action::Remove => ("remove", "request"),
        Action::Move => ("move", "request"),
        Action::Convert => ("convert", "backup"),
        Action::Add => ("add", "request"),
    }
}

fn ids(pipes: &[PipeId]) -> String {
    chain::spell(pipes.iter().map(PipeId::to_string))
}

/// A pipe's ends, and its regenerators between them.
fn sites_of(pipe: &NamedPipe) -> Vec<String> {
    let regenerators = pipe.tuning.iter().flat_map(|tuning| &tuning.regenerators);
    pipe.nodes.first().into_iter().chain(regenerators).chain(pipe.nodes.last()).cloned().collect()
}

fn site_step(action: Action, count: u64, what: String, site: &str) -> Step {
    let (side, subject) = (if action == Action::Free { OLD } else { NEW }, Subject::Site(site.into()));
    Step { action, count, what, place: site.into(), sites: vec![site.into()], subject, side }
}

/// The step that buys, reuses or frees one kind at one node, if there is any to.
fn port_step(action: Action, work: &PortWork) -> Option<Step> {
    let kind = &work.kind;
    let (count, what) = match (action, &work.priced) {
        (Action::Buy, None) => (work.buy, format!("{kind} ports")),
        (Action::Buy, Some(priced)) => (work.buy, format!("{kind}, for {}", Figure::Cost(priced.cost))),
        (Action::Reuse, priced) => (priced.as_ref()?.reuse, format!("spare {kind}")),
        (_, None) => (work.free, format!("{kind} ports")),
        (_, Some(_)) => (work.free, kind.clone()),
    };
    (count > 0).then(|| site_step(action, count, what, &work.node))
}

/// Puts an order's steps into words for one kind of reader.
struct StepWriter<'a> {
    order: &'a WorkOrder,
    reader: Reader,
    noun: &'static str,
}

impl<'a> StepWriter<'a> {
    fn new(order: &'a WorkOrder, reader: Reader) -> Self {
        Self { order, reader, noun: if reader == Reader::Program || order.has_layers { "pipe" } else { "lightpath" } }
    }

    fn when(&self, during: Option<(i64, i64)>, side: usize) -> String {
        let times = self.order.times[side];
        during.map(|(start, end)| format!(" from {} to {}", times.spell(start), times.spell(end))).unwrap_or_default()
    }

    /// A chain from `source` on: `3>7` or, for people, its stops and the channel of each hop, as in `A>B>C (waves 2, 0)`.
    fn chain(&self, chain: &[PipeId], source: &'a String, side: usize) -> String {
        if self.reader == Reader::Program || chain.is_empty() {
            return ids(chain);
        }
        let (mut stops, mut channels, mut unit) = (vec![source], Vec::new(), None);
        for pipe in chain.iter().map(|id| &self.order.pipes[side][id]) {
            let is_forward = stops.last() == Some(&&pipe.nodes[0]);
            stops.push(&pipe.nodes[if is_forward { pipe.nodes.len() - 1 } else { 0 }]);
            let channel;
            (unit, channel) = match (pipe.wavelength, &pipe.tuning) {
                (_, Some(Tuning { thz, .. })) => (None, thz[if is_forward { 0 } else { thz.len() - 1 }].to_string()),
                (Some(wavelength), _) => (Some("wave"), wavelength.to_string()),
                _ => (Some(self.noun), pipe.id.to_string()),
            };
            channels.push(channel);
        }
        let (stops, channels) = (chain::spell(stops), channels.join(", "));
        match unit {
            Some(unit) => format!("{stops} ({unit}{} {channels})", if chain.len() > 1 { "s" } else { "" }),
            None => format!("{stops} ({channels} THz)"),
        }
    }

    /// A ride's working chain, and its backup and times if it has any.
    fn ride(&self, ride: &Ride, source: &'a String, side: usize) -> (String, String) {
        let [working, backup] = [&ride.pipes, &ride.backup].map(|pipes| self.chain(pipes, source, side));
        let kind = if ride.shared { "shared backup" } else { "backup" };
        let backup = if backup.is_empty() { backup } else { format!(", {kind} {backup}") };
        (working, backup + &self.when(ride.during, side))
    }

    fn request_step(&self, work: &'a RequestWork) -> Step {
        let rides = [(OLD, &work.from), (NEW, &work.to)];
        let pipes = if self.reader == Reader::Program { "pipes " } else { "" };
        let has_backup = rides.iter().any(|(_, ride)| ride.as_ref().is_some_and(|it| !it.backup.is_empty()));
        let place = match rides.map(|(side, ride)| ride.as_ref().map(|it| self.ride(it, &work.service.source, side))) {
            [Some((from, old)), Some((to, new))] if from == to && has_backup && self.reader == Reader::Person => {
                let [old, new] = [&old, &new].map(|backup| backup.strip_prefix(", ").unwrap_or("no backup"));
                format!("on {to}, with {new} in place of {old}")
            }
            [Some((from, old)), Some((to, new))] => format!("off {pipes}{from}{old}, onto {to}{new}"),
            [Some((from, old)), None] if work.unserved => format!("off {pipes}{from}{old}, though still in demand"),
            [Some((from, old)), None] => format!("off {pipes}{from}{old}"),
            [None, Some((to, new))] => format!("onto {pipes}{to}{new}"),
            [None, None] => String::new(),
        };
        let mut sites = Vec::new();
        for (side, ride) in rides {
            for id in ride.iter().flat_map(|ride| ride.pipes.iter().chain(&ride.backup)) {
                let nodes = &self.order.pipes[side][id].nodes;
                sites.extend([&nodes[0], &nodes[nodes.len() - 1]].map(String::clone));
            }
        }
        sites.sort();
        sites.dedup();
        let (what, subject) = (work.demand.clone(), Subject::Demand(work.demand.clone()));
        let side = if work.to.is_some() { NEW } else { OLD };
        Step { action: work.action(), count: work.count, what, place, sites, subject, side }
    }

    /// A pipe's nodes, and the links that they leave in doubt.
    fn route(&self, pipe: &NamedPipe) -> String {
        let named: Vec<_> = pipe.links.iter().filter(|link| self.order.parallel.contains(*link)).cloned().collect();
        let nodes = chain::spell(&pipe.nodes);
        let route = if named.is_empty() { nodes } else { format!("{nodes} by {}", named.join(", ")) };
        match pipe.tuning.as_ref().filter(|tuning| !tuning.regenerators.is_empty()) {
            Some(tuning) => format!("{route}, regenerated at {}", tuning.regenerators.join(", ")),
            None => route,
        }
    }

    fn pipe_step(&self, action: Action, pipe: &NamedPipe, side: usize) -> Step {
        let wavelength = pipe.wavelength.map(|wavelength| format!(" on wave {wavelength}")).unwrap_or_default();
        let within = if pipe.within.is_empty() { String::new() } else { format!(" in {}", ids(&pipe.within)) };
        let mode = pipe.tuning.as_ref().map(|tuning| format!(" in mode {}", tuning.mode)).unwrap_or_default();
        let what = format!("{} {}{wavelength}{mode}{within}{}", self.noun, pipe.id, self.when(pipe.lit, side));
        let (place, sites) = (self.route(pipe), sites_of(pipe));
        Step { action, count: 1, what, place, sites, subject: Subject::Pipe(pipe.id), side }
    }

    fn renumbering_step(&self, &(was, is): &(PipeId, PipeId)) -> Step {
        let (noun, step) = (self.noun, self.pipe_step(Action::Renumber, &self.order.pipes[NEW][&is], NEW));
        let route = if self.reader == Reader::Program { String::new() } else { format!("{} ", step.place) };
        Step { what: format!("{noun} {was}"), place: format!("{route}stays, as {noun} {is}"), ..step }
    }

    /// How to set the transponder at each end of a new lightpath, and each regenerator between them.
    fn tuning_steps(&self, pipe: &NamedPipe) -> Vec<Step> {
        let Some(Tuning { kind, mode, width, thz, .. }) = &pipe.tuning else { return Vec::new() };
        let (sites, noun, id, ghz) = (sites_of(pipe), self.noun, pipe.id, gigahertz(*width));
        let step = |(place, site): (usize, &String)| {
            let (role, centres) = match (place.checked_sub(1), thz.get(place)) {
                (Some(before), Some(onward)) => {
                    let (back, on) = (&sites[before], &sites[place + 1]);
                    ("regenerator", format!("{} THz towards {back} and {onward} THz towards {on}", thz[before]))
                }
                (before, _) => ("transponder", format!("{} THz", thz[before.unwrap_or(0)])),
            };
            let what = format!("{kind} {role} of {noun} {id} to {mode}, {centres}, {ghz} GHz wide");
            Step { subject: Subject::Pipe(id), ..site_step(Action::Tune, 1, what, site) }
        };
        sites.iter().enumerate().map(step).collect()
    }
}

/// The steps of a work order, in the order in which a crew does them. By site, a step stands under each of its sites.
pub fn steps(order: &WorkOrder, reader: Reader, by_site: bool) -> Vec<Step> {
    let (mut steps, writer) = (Vec::new(), StepWriter::new(order, reader));
    for action in [Action::Buy, Action::Reuse, Action::Free] {
        steps.extend(order.ports.iter().filter_map(|work| port_step(action, work)));
    }
    steps.extend(order.retire.iter().map(|pipe| writer.pipe_step(Action::Retire, pipe, OLD)));
    steps.extend(order.renumber.iter().map(|ids| writer.renumbering_step(ids)));
    let mut tuning: Vec<Step> = order.light.iter().flat_map(|pipe| writer.tuning_steps(pipe)).collect();
    tuning.sort_by(|a, b| a.place.cmp(&b.place));
    steps.extend(tuning);
    steps.extend(order.light.iter().map(|pipe| writer.pipe_step(Action::Light, pipe, NEW)));
    steps.extend(order.alter.iter().map(|pipe| writer.pipe_step(Action::Alter, pipe, NEW)));
    for action in [Action::Cut, Action::Remove, Action::Move, Action::Convert, Action::Add] {
        let works = order.requests.iter().filter(|work| work.action() == action);
        steps.extend(works.map(|work| writer.request_step(work)));
    }
    if by_site {
        let at = |step: &Step, site: &String| Step { sites: vec![site.clone()], ..step.clone() };
        steps = steps.iter().flat_map(|step| step.sites.iter().map(move |site| at(step, site))).collect();
        steps.sort_by(|a, b| a.sites.cmp(&b.sites));
    }
    steps
}

/// Steps as [`steps`] gives them.
pub fn step_table(order: &WorkOrder, steps: &[Step], by_site: bool) -> Table {
    let table = table! { for step in steps;
        site "Site" => step.sites.first(),
        do "Do" => words(step.action, order).0,
        count "Count" => step.count,
        what "What" => &step.what,
        where "Where" => Some(&step.place).filter(|&place| !by_site || *place != step.sites[0]),
    };
    table.without(if by_site { &[] } else { &["site"] }).long(&["what", "where"])
}

pub fn work_table(order: &WorkOrder, reader: Reader, by_site: bool) -> Table {
    step_table(order, &steps(order, reader, by_site), by_site)
}

/// The steps of several orders, each after the name of the plan that it leads to, in the words of both readers.
pub fn works_table(plans: &[String], orders: &[Option<WorkOrder>]) -> Table {
    let mut rows = Vec::new();
    for (plan, order) in plans.iter().zip(orders).filter_map(|(plan, order)| Some((plan, order.as_ref()?))) {
        let [by_ids, in_words] = [Reader::Program, Reader::Person].map(|reader| steps(order, reader, false));
        rows.extend(by_ids.into_iter().zip(in_words).map(|(step, worded)| (plan, order, step, worded)));
    }
    table! { for (plan, order, step, worded) in rows;
        "Plan" => plan,
        "Do" => words(step.action, order).0,
        "Count" => step.count,
        "What" => step.what,
        "Where" => step.place,
        "Sites" => step.sites.join(", "),
        "In words" => format!("{}: {}", worded.what, worded.place),
    }
}
