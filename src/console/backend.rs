//! The console's side of the catalogue, on a thread of its own so that keys never wait for the disk.

use std::sync::mpsc::{Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Result;
use tokio::sync::mpsc::UnboundedSender;

use super::event::Event;
use super::files::FileHints;
use super::listing::Listing;
use super::message::{Request, Watch};
use super::requests::carry_out;
use super::screens::compare::CompareView;
use super::screens::contents::ContentsView;
use super::screens::plans::PlanView;
use super::screens::studies::StudyView;
use crate::config::Config;
use crate::runs::Pool;
use crate::store::studies::{Study, StudyId};
use crate::store::{Catalog, Kind, PlanSummary, RunId, RunStatus};
use crate::studies::{Results, RunTotals, distinctions};

const POLL_EVERY: Duration = Duration::from_millis(200);
/// A poll audits at least so many of a study's plans, and more for at most so long, so that requests do not wait for all.
const LEAST_AUDITS: usize = 8;
const AUDIT_TIME: Duration = Duration::from_millis(150);

pub struct Backend {
    catalog: Catalog,
    config: Config,
    pool: Pool,
    /// The catalogue's data version when `listing` was read.
    version: Option<i64>,
    listing: Listing,
    watch: Watch,
    loaded: Loaded,
    /// The study that was last loaded whole, with the newest run of the time.
    study: Option<(Study, Option<RunId>)>,
    totals: RunTotals,
    error: Option<String>,
}

/// What was last loaded, with all that it depends on. It is loaded again once any of this changes.
#[derive(Default, PartialEq)]
struct Loaded {
    watch: Watch,
    /// Of each of its runs: the status, the plan and, for a live chart, the seconds so far.
    runs: Vec<(RunStatus, Option<PlanSummary>, Option<f64>)>,
    /// How many runs have ended, if it is on a base: its series shows plans from scratch that end later.
    ended: usize,
}

/// Whether what sets runs apart still holds. Their progress, which changes with every poll, has no part in that.
fn has_the_same_runs(new: &Listing, old: &Listing) -> bool {
    new.runs.iter().map(|run| run.id).eq(old.runs.iter().map(|run| run.id))
        && new.studies.len() == old.studies.len()
        && (&new.networks, &new.demands, &new.equipment) == (&old.networks, &old.demands, &old.equipment)
}

impl Backend {
    pub fn new(catalog: Catalog, config: Config, pool: Pool) -> Self {
        let (version, listing, watch, loaded, study, totals, error) = Default::default();
        Self { catalog, config, pool, version, listing, watch, loaded, study, totals, error }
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

    /// Carries out requests. The replies come after the changes that they refer to.
    pub fn answer(&mut self, requests: impl IntoIterator<Item = Request>) -> Vec<Event> {
        let mut replies = Vec::new();
        for request in requests {
            if let Request::Watch(watch) = &request {
                (self.watch, self.study) = (watch.clone(), None);
            }
            replies.extend(carry_out(&self.catalog, &self.config, request).transpose());
        }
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
        let error = outcome.err().map(|error| format!("{error:#}"));
        if error != self.error {
            events.extend(error.clone().map(Event::LoadFailed));
            self.error = error;
        }
        events
    }

    fn refresh_listing(&mut self, events: &mut Vec<Event>) -> Result<()> {
        if self.catalog.is_outdated() {
            (self.catalog, self.version) = (Catalog::open(self.catalog.path())?, None);
        }
        // A catalogue that is only readable can still be browsed.
        if self.pool.dispatch(&self.catalog).unwrap_or(false) {
            self.version = None;
        }
        let version = Some(self.catalog.data_version()?);
        if self.version != version {
            let (networks, demands) = (self.catalog.entries(Kind::Network)?, self.catalog.entries(Kind::Demands)?);
            let ((mut runs, damage), mut studies) = (self.catalog.runs_and_damage()?, self.catalog.studies()?);
            // Damage is reported with the first listing, and not with each change.
            events.extend(damage.filter(|_| self.listing.networks.is_empty()).map(Event::LoadFailed));
            runs.reverse();
            studies.reverse();
            let equipment = self.catalog.entries(Kind::Equipment)?;
            // A damaged list says so when it is opened.
            let price_lists =
                equipment.iter().map(|it| self.catalog.equipment(it.revision.id).unwrap_or_default()).collect();
            let outdated = self.catalog.outdated_revisions()?;
            let mut listing = Listing {
                networks,
                demands,
                equipment,
                price_lists,
                runs,
                studies,
                outdated,
                distinctions: self.listing.distinctions.clone(),
            };
            if !has_the_same_runs(&listing, &self.listing) {
                listing.distinctions =
                    distinctions(&self.catalog, &self.config, &listing.runs, &listing.studies)?.into();
            }
            self.listing = listing;
            self.version = version;
            events.push(Event::Listing(self.listing.clone()));
        }
        Ok(())
    }

    fn refresh_study(&mut self, id: StudyId, events: &mut Vec<Event>) -> Result<()> {
        let Some(study) = self.listing.studies.iter().find(|study| study.id == id) else { return Ok(()) };
        let now = Some((study.clone(), self.listing.runs.first().map(|run| run.id)));
        if self.study == now {
            return Ok(());
        }
        let (results, started, mut audits) = (Results::of(&self.catalog, study)?, Instant::now(), 0);
        let is_whole = self.totals.measure(&self.catalog, &results, || {
            audits += 1;
            audits <= LEAST_AUDITS || started.elapsed() < AUDIT_TIME
        });
        // A damaged plan leaves the rest of the table to be shown.
        self.study = now.filter(|_| !matches!(is_whole, Ok(false)));
        events.push(Event::Study(StudyView::of(&results, &self.totals).into()));
        is_whole.map(drop)
    }

    fn refresh_watched(&mut self, events: &mut Vec<Event>) -> Result<()> {
        if let Watch::Study(id) = self.watch {
            self.loaded = Default::default();
            return self.refresh_study(id, events);
        }
        let (catalog, listing) = (&self.catalog, &self.listing);
        let ids: &[RunId] = match &self.watch {
            Watch::Nothing | Watch::Entry(..) | Watch::Files(_) | Watch::Study(_) => &[],
            Watch::Plan(id) => std::slice::from_ref(id),
            Watch::Traces(ids) | Watch::Comparison { plans: ids, .. } => ids,
        };
        let runs: Vec<_> = ids.iter().filter_map(|&id| listing.run(id)).collect();
        let is_live = matches!(self.watch, Watch::Traces(_));
        let has_base = runs.iter().any(|run| run.base.is_some());
        let ended = listing.runs.iter().filter(|run| has_base && !run.status.is_active()).count();
        let states = runs.iter().map(|run| (run.status, run.plan, is_live.then_some(run.progress.seconds)));
        let now = Loaded { watch: self.watch.clone(), runs: states.collect(), ended };
        if self.loaded == now || runs.len() < ids.len() {
            return Ok(());
        }
        self.loaded = now;
        events.extend(match &self.watch {
            Watch::Nothing | Watch::Study(_) => None,
            Watch::Entry(entry, _) => Some(Event::Contents(ContentsView::of(catalog, entry)?.into())),
            Watch::Files(query) => Some(Event::Files(FileHints::of(catalog, query))),
            Watch::Traces(ids) => {
                Some(Event::Traces(ids.iter().map(|&id| Ok((id, catalog.trace(id)?))).collect::<Result<_>>()?))
            }
            Watch::Plan(_) => Some(Event::Plan(PlanView::of(catalog, listing, runs[0], self.config.cuts)?.into())),
            Watch::Comparison { .. } if runs.iter().any(|run| run.plan.is_none()) => None,
            Watch::Comparison { only_differences, .. } => {
                let plans = runs
                    .into_iter()
                    .map(|run| Ok((run, catalog.labelled(run, self.config.cuts)?)))
                    .collect::<Result<Vec<_>>>()?;
                Some(Event::Comparison(CompareView::of(plans, *only_differences).into()))
            }
        });
        Ok(())
    }
}
