//! Failing links, ducts and nodes of the plan on screen.

use std::sync::Arc;

use super::PlansScreen;
use crate::analysis::{Failure, Footprint, Outage, Part, RiskKind, WhatIf, all_risks};
use crate::audit::Audited;
use crate::console::message::Request;
use crate::console::widgets::map::Map;
use crate::console::widgets::pages::{Body, Page, Target};
use crate::console::widgets::risk_map::RiskMap;
use crate::domain::{RiskIx, Risks};
use crate::report;

const FAILURES: &str = "Failures";
const WHAT_IF: &str = "What if";

/// A page of all failures, with a view for each kind that there is.
fn by_kind(failures: &[Failure], page: impl Fn(&[Failure]) -> Page) -> Page {
    let page = |failures: &[Failure]| page(failures).with_hint("f fail");
    RiskKind::ALL.into_iter().fold(page(failures), |all, kind| {
        let such: Vec<Failure> = failures.iter().filter(|failure| failure.kind == kind).cloned().collect();
        if such.is_empty() { all } else { all.with_view(kind.plural(), page(&such)) }
    })
}

pub fn failures_page(failures: &[Failure]) -> Page {
    by_kind(failures, |failures| Page::table(FAILURES, report::failure_table(failures)))
}

pub fn map_page(map: &Arc<Map>, plan: &Audited, failures: &[Failure]) -> Page {
    let network = plan.problem().network();
    by_kind(failures, |failures| Page::new("Map", Body::Risks(RiskMap::new(map.clone(), network, failures))))
}

fn risk_of(part: Part, risks: &Risks) -> Option<RiskIx> {
    match part {
        Part::Risk(risk) => Some(risk),
        Part::Link(link) => risks.of_link(link).first().copied(),
        Part::Node(node) => risks.of_node(node),
        Part::Pipe(_) | Part::Demand(_) | Part::Flow(_) => None,
    }
}

impl PlansScreen {
    /// The link, duct or node that is selected, if the pages have the focus.
    fn selected_risk(&self) -> Option<RiskIx> {
        let risks = all_risks(self.current()?.plan.problem().network());
        let part = if self.pages.is_on_map_page() { self.pages.highlighted() } else { self.pages.selected() };
        risk_of(part.filter(|_| self.in_pages)?, &risks)
    }

    pub(super) fn failed(&self) -> Vec<RiskIx> {
        self.what_if.iter().flat_map(|(what_if, _)| what_if.outage.risks()).collect()
    }

    /// Fails what is selected, or restores it, and says what can be done next. With nothing selected, it shows what can fail.
    pub fn toggle_failure(&mut self) -> Option<&'static str> {
        self.current()?;
        let Some(risk) = self.selected_risk() else {
            self.in_pages = self.pages.turn_to_named(FAILURES);
            return Some("Select a link, duct or node, here or on the Map, and press f.");
        };
        let mut failed = self.failed();
        match failed.iter().position(|&it| it == risk) {
            Some(place) => _ = failed.remove(place),
            None => failed.push(risk),
        }
        self.set_failed(failed);
        Some(match self.what_if {
            Some(_) => "Enter on what has failed lists the services. p plans the repair; U restores.",
            None => "Nothing has failed now.",
        })
    }

    /// Works out the what-if, which has a page while anything has failed.
    pub fn set_failed(&mut self, failed: Vec<RiskIx>) {
        let Some(plan) = self.loaded.as_ref().map(|loaded| &loaded.plan) else { return };
        if failed.is_empty() && self.what_if.is_none() {
            return;
        }
        let (network, risks) = (plan.problem().network(), all_risks(plan.problem().network()));
        self.pages.mark(|part| risk_of(part, &risks).is_some_and(|risk| failed.contains(&risk)));
        let what_if = (!failed.is_empty()).then(|| WhatIf::of(plan, Outage::of(network, failed)));
        let page = what_if.as_ref().map(|what_if| {
            let targets = (0..what_if.outcomes.len()).map(|outcome| Some(Target::Outcome(outcome))).collect();
            let table = report::what_if_table(plan, what_if).without_empty_columns();
            Page::with_targets(WHAT_IF, table, targets).with_hint("M map  p repair")
        });
        self.pages.put(WHAT_IF, page, FAILURES);
        let summary = what_if.as_ref().map(|what_if| report::what_if_summary(plan, what_if));
        self.what_if = what_if.zip(summary);
    }

    pub fn repair(&self) -> Result<Request, &'static str> {
        let (loaded, (what_if, _)) = self
            .current()
            .zip(self.what_if.as_ref())
            .ok_or("Nothing has failed. Press f on a link, duct or node, on the Map or in Failures.")?;
        Ok(Request::Repair(loaded.id, what_if.outage.clone()))
    }

    /// Opens the services of what has failed, or the hops of a service. Says whether one of those was selected.
    pub(super) fn open_what_if(&mut self) -> bool {
        let Some((loaded, (what_if, _))) = self.loaded.as_ref().zip(self.what_if.as_ref()) else { return false };
        if let Some(Target::Outcome(place)) = self.pages.target() {
            let (title, table) = report::outcome_details(&loaded.plan, &what_if.outcomes[place]);
            self.pages.enter(Page::table(&title, table));
            return true;
        }
        let has_failed = self.selected_risk().is_some_and(|risk| self.failed().contains(&risk));
        has_failed && self.pages.turn_to_named(WHAT_IF)
    }

    /// What the map shows: the selection, and what has failed.
    pub(super) fn footprint(&self, plan: &Audited) -> Footprint {
        let what_if = self.what_if.as_ref().map(|(what_if, _)| what_if);
        let selection = match (self.pages.target(), what_if) {
            _ if !self.in_pages => None,
            (Some(Target::Part { plan: 1.., .. }), _) => None,
            (Some(Target::Outcome(place)), Some(what_if)) => {
                Some(Footprint::of_outcome(plan, &what_if.outcomes[place]))
            }
            _ => self.pages.highlighted().map(|part| Footprint::of(plan, part)),
        };
        Footprint { outage: what_if.map(|it| it.outage.clone()).unwrap_or_default(), ..selection.unwrap_or_default() }
    }
}
