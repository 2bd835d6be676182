//! The console's side of the catalogue, on a thread of its own so that keys never wait for the disk.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::Duration;

use anyhow::Result;
use tokio::sync::mpsc::UnboundedSender;

use super::message::{Done, Event, Forecasts, Listing, Request, Watch};
use super::screens::catalogue;
use super::screens::compare::CompareView;
use super::screens::plans::PlanView;
use crate::catalog::{Catalog, Kind, PlanSummary, RunId, RunStatus};

use crate::formats::{Warnings, plan_file, write_atomically};
use crate::generate;
use crate::runs::{Foundation, Order, Pool, series};

const POLL_EVERY: Duration = Duration::from_millis(200);

pub struct Backend {
    catalog: Catalog,
    pool: Pool,
    /// The catalogue's data version when `listing` was read.
    version: Option<i64>,
    listing: Listing,
    watch: Watch,
    /// What was last loaded, with the count of ended runs that mattered to it and the state of its own runs.
    loaded: (usize, Watch, Vec<Stamp>),
    trouble: Option<String>,
}

type Stamp = (RunStatus, Option<PlanSummary>, Option<f64>);

impl Backend {
    pub fn new(catalog: Catalog, pool: Pool) -> Self {
        let listing = Listing::default();
        Self { catalog, pool, version: None, listing, watch: Watch::Nothing, loaded: Default::default(), trouble: None }
    }

    /// Returns once the console has gone, and all that it asked for is done.
    pub fn serve(&mut self, requests: &Receiver<Request>, events: &UnboundedSender<Event>) {
        loop {
            let first = match requests.recv_timeout(POLL_EVERY) {
                Err(RecvTimeoutError::Disconnected) => return,
                first => first.ok(),
            };
            for event in self.answer(first.into_iter().chain(requests.try_iter())) {
                events.send(event).ok();
            }
        }
    }

    /// Replies come after the news that they refer to.
    pub fn answer(&mut self, requests: impl IntoIterator<Item = Request>) -> Vec<Event> {
        let replies: Vec<_> = requests.into_iter().filter_map(|request| self.carry_out(request).transpose()).collect();
        if !replies.is_empty() {
            // The data version does not count this connection's own writes.
            self.version = None;
        }
        let mut events = self.poll();
        events.extend(replies.into_iter().map(|reply| Event::Reply(reply.map_err(|error| format!("{error:#}")))));
        events
    }

    /// Whatever has changed since the last call.
    pub fn poll(&mut self) -> Vec<Event> {
        let mut events = Vec::new();
        let outcome = self.refresh_listing(&mut events).and_then(|()| self.refresh_watched(&mut events));
        let trouble = outcome.err().map(|error| format!("{error:#}"));
        if trouble != self.trouble {
            events.extend(trouble.clone().map(Event::Trouble));
            self.trouble = trouble;
        }
        events
    }

    fn refresh_listing(&mut self, events: &mut Vec<Event>) -> Result<()> {
        // A catalogue that is only readable can still be browsed.
        if self.pool.dispatch(&self.catalog).unwrap_or(false) {
            self.version = None;
        }
        let version = Some(self.catalog.data_version()?);
        if self.version != version {
            let (networks, demands) = (self.catalog.entries(Kind::Network)?, self.catalog.entries(Kind::Demands)?);
            self.listing = Listing { networks, demands, runs: self.catalog.runs()?.into_iter().rev().collect() };
            self.version = version;
            events.push(Event::Listing(self.listing.clone()));
        }
        Ok(())
    }

    fn refresh_watched(&mut self, events: &mut Vec<Event>) -> Result<()> {
        let (catalog, listing) = (&self.catalog, &self.listing);
        let ids: &[RunId] = match &self.watch {
            Watch::Nothing | Watch::Entry(_) => &[],
            Watch::Plan(id) => std::slice::from_ref(id),
            Watch::Traces(ids) | Watch::Comparison { plans: ids, .. } => ids,
        };
        let runs: Vec<_> = ids.iter().filter_map(|&id| listing.run(id)).collect();
        let is_live = matches!(self.watch, Watch::Traces(_));
        // A plan's series shows the plans from scratch that end later.
        let ended = listing
            .runs
            .iter()
            .filter(|run| !run.status.is_active() && runs.iter().any(|it| it.basis.is_some()))
            .count();
        let now = (
            ended,
            self.watch.clone(),
            runs.iter().map(|run| (run.status, run.plan, is_live.then_some(run.progress.seconds))).collect(),
        );
        if self.loaded == now || runs.len() < ids.len() {
            return Ok(());
        }
        self.loaded = now;
        events.extend(match &self.watch {
            Watch::Nothing => None,
            Watch::Entry(entry) => Some(Event::Contents(entry.revision.id, catalogue::contents(catalog, entry)?)),
            Watch::Traces(ids) => {
                Some(Event::Traces(ids.iter().map(|&id| Ok((id, catalog.trace(id)?))).collect::<Result<_>>()?))
            }
            Watch::Plan(_) => Some(Event::Plan(PlanView::of(catalog, listing, runs[0])?.into())),
            Watch::Comparison { only_differences, .. } => {
                let plans = runs.into_iter().map(|run| Ok((run, catalog.dossier(run)?))).collect::<Result<Vec<_>>>()?;
                Some(Event::Comparison(CompareView::of(&plans, *only_differences).into()))
            }
        });
        Ok(())
    }

    fn carry_out(&mut self, request: Request) -> Result<Option<Done>> {
        let catalog = &self.catalog;
        let network = |name: &str| catalog.stored_network(catalog.entry(Kind::Network, name)?);
        let demands = |name: &str| catalog.stored_demands(catalog.entry(Kind::Demands, name)?);
        Ok(Some(match request {
            Request::Watch(watch) => {
                self.watch = watch;
                return Ok(None);
            }
            Request::Start { network: name, demands: set, settings } => {
                let demands = demands(&set)?;
                Done::Started(
                    Order { network: network(&name)?, demands, settings, base: None, out: None }
                        .check(catalog)?
                        .enqueue(catalog)?,
                )
            }
            Request::Rerun(id, settings, max_moves) => {
                let earlier = Order::like(catalog, &catalog.run(id)?)?;
                let base = earlier.base.clone().map(|(foundation, moves)| (foundation, max_moves.unwrap_or(moves)));
                Done::Started(Order { settings, base, ..earlier }.check(catalog)?.enqueue(catalog)?)
            }
            Request::Build { base, network: name, forecasts, settings } => {
                let foundation = Some((Foundation::Stored(base.plan), base.max_moves));
                let order = Order {
                    network: network(&name)?,
                    settings,
                    base: foundation,
                    ..Order::like(catalog, &catalog.run(base.plan)?)?
                };
                let later = match forecasts {
                    Forecasts::One(name) => {
                        return Ok(Some(Done::Started(
                            Order { demands: demands(&name)?, ..order }.check(catalog)?.enqueue(catalog)?,
                        )));
                    }
                    Forecasts::Series(names) => names.iter().map(|name| demands(name)).collect::<Result<_>>()?,
                    Forecasts::Growth { percent, periods } => series::grown(&order.demands, percent, periods)?,
                };
                Done::Started(series::enqueue(catalog, order, later, base.max_moves)?.pop().unwrap_or(base.plan))
            }
            Request::Adopt { network: name, survey } => {
                let mut warnings = Warnings::default();
                Done::Adopted(
                    catalog.adopt(&network(&name)?, &survey, &mut warnings)?,
                    warnings.iter().map(str::to_owned).collect(),
                )
            }
            Request::Reserve { network, link, wavelengths } => {
                Done::Stored { entries: vec![catalog.reserve(&network, &link, wavelengths)?], warnings: Vec::new() }
            }
            Request::Stop(id) => {
                catalog.request_stop(id).map(|()| Done::Said(format!("Stopping {id}; its best plan is kept.")))?
            }
            Request::DeleteRun(id) => {
                crate::runs::delete(catalog, id).map(|()| Done::Said(format!("Deleted {id}.")))?
            }
            Request::Export(id, path) => {
                let dossier = catalog.dossier(&catalog.run(id)?)?;
                write_atomically(&path, |out| plan_file::write(&dossier, out))?;
                Done::Said(format!("Wrote {}.", std::path::absolute(path)?.display()))
            }
            Request::Import(import) => {
                let imported = catalog.import(&import)?;
                let warnings = imported.warnings.iter().map(str::to_owned).collect();
                Done::Stored { entries: imported.network.into_iter().chain(imported.demands).collect(), warnings }
            }
            Request::Generate { network: home, recipe, params, seed, name } => {
                let entry = catalog.generate(&network(&home)?, generate::find(recipe)?, params, seed, name)?;
                Done::Stored { entries: vec![entry], warnings: Vec::new() }
            }
            Request::Rename(entry, name) => {
                catalog.rename(&entry, &name)?;
                Done::Stored { entries: vec![catalog.entry(entry.kind, &name)?], warnings: Vec::new() }
            }
            Request::Delete(entry) => {
                catalog.delete(&entry).map(|()| Done::Said(format!("Deleted {} {}.", entry.kind, entry.name())))?
            }
        }))
    }
}
