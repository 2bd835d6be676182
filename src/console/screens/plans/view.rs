//! A plan's pages, which the backend makes ready to show.

use std::sync::Arc;

use anyhow::Result;

use super::series::series_page;
use super::what_if::{failures_page, map_page};
use crate::analysis::{self, Cuts, WorkOrder, unlimited_detour};
use crate::audit::{Audited, Totals};
use crate::console::listing::Listing;
use crate::console::screens::run_list::cheaper_plan_offer;
use crate::console::screens::work::work_page;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::heatmap::Heatmap;
use crate::console::widgets::map::Map;
use crate::console::widgets::pages::{Body, Page};
use crate::console::widgets::spectrum::{SpectrumChart, Zoom};
use crate::domain::Model;
use crate::report::{self, PICTURES_RANK, tables_of};
use crate::runs::KnownPlan;
use crate::store::{Catalog, Run, RunId};

/// A plan made ready to show.
pub struct PlanView {
    pub(super) pages: Vec<Page>,
    pub(super) loaded: LoadedPlan,
}

/// What the screen keeps of the plan that its pages belong to.
pub(super) struct LoadedPlan {
    pub id: RunId,
    pub plan: Audited,
    /// The plan that it is built on, into which its work order leads too.
    pub(super) base: Option<Audited>,
    pub(super) totals: Totals,
    pub(super) advice: Option<String>,
    pub(super) map: Arc<Map>,
}

impl PlanView {
    pub fn of(catalog: &Catalog, listing: &Listing, run: &Run, cuts: Cuts) -> Result<Self> {
        let labelled = catalog.labelled(run, cuts)?;
        let (plan, model) = (labelled.plan(), run.settings.rules.model);
        let map = Arc::new(Map::new(plan.problem().network(), &plan.link_loads()));
        let failures = analysis::failures(plan);
        let mut pictures = vec![map_page(&map, plan, &failures)];
        match model {
            Model::Ports | Model::Wavelengths => {
                pictures.push(Page::new("Waves", Body::Heatmap(Heatmap::of_wavelengths(plan))))
            }
            Model::Layers => {}
            Model::Scheduled => pictures.push(Page::new("Load", Body::Chart(Chart::of_load(plan)))),
            Model::Equipment => {
                let chart = SpectrumChart::of(plan);
                let page = |(name, zoom)| Page::new(name, Body::Spectrum(chart.zoomed(zoom)));
                pictures.extend([("Spectrum", Zoom::Band), ("Slots", Zoom::Slots)].map(page));
            }
        }
        let base = run.base.and_then(|base| listing.run(base.plan));
        let base = base.map(|base| catalog.solution(base)).transpose()?.map(|solution| solution.plan);
        if let Some(base) = &base {
            pictures.push(work_page("Work", &WorkOrder::between(base, plan), [(1, base), (0, plan)]));
        }
        pictures.extend(catalog.series(&listing.runs, run.id)?.as_ref().map(series_page));
        let mut pages: Vec<_> = pictures.into_iter().map(|page| (PICTURES_RANK, page)).collect();
        for table in tables_of(model).filter(|table| table.name != "unserved" || !plan.plan().is_complete()) {
            let Some((rank, title)) = table.page.filter(|_| table.suits(plan)) else { continue };
            let page = match table.name {
                "failures" => failures_page(&failures),
                _ => Page::table(title(model), (table.make)(&labelled, false)),
            };
            pages.push((rank, page));
        }
        pages.sort_by_key(|(rank, _)| *rank);
        let (totals, pages) = (report::totals_of(&labelled.solution), pages.into_iter().map(|it| it.1).collect());
        let offer = KnownPlan::cheaper_than(run, &listing.runs).map(|known| cheaper_plan_offer(&known));
        let advice = offer.or_else(|| unlimited_detour(plan).map(|detour| format!("Note: {detour}.")));
        Ok(Self { pages, loaded: LoadedPlan { id: run.id, plan: labelled.solution.plan, base, totals, advice, map } })
    }
}
