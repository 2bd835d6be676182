//! Screen 3: plans, and the tables of the selected one.

use std::collections::HashMap;
use std::sync::Arc;

use anyhow::Result;
use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span, Text};

use super::run_list::name_and_settings;
use super::series::{SERIES_PAGE, series_page};
use super::what_if::{failures_page, map_page};
use super::work::work_page;
use super::{Pane, Shared, WIDE, wrapped_step};
use crate::analysis::{self, Cuts, WhatIf, WorkOrder, unlimited_detour};
use crate::audit::{Audited, Figure, Measure, Totals};
use crate::console::action::Motion;
use crate::console::message::Listing;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::grid::{Grid, GridStyle, Rows};
use crate::console::widgets::heatmap::Heatmap;
use crate::console::widgets::map::Map;
use crate::console::widgets::pages::{Body, Lead, Page, Pages, View};
use crate::console::widgets::spectrum::{SpectrumChart, Zoom};
use crate::console::widgets::{draw_hint, name_value_lines, panel, title, wrap};
use crate::domain::Model;
use crate::domain::text::harmless;
use crate::formats::clip;
use crate::report::{self, PICTURES_RANK, table, tables_of};
use crate::store::{Catalog, Run, RunId};

/// A plan made ready to show.
pub struct PlanView {
    pages: Vec<Page>,
    shown: Shown,
}

/// What the screen keeps of the plan that its pages belong to.
pub(super) struct Shown {
    pub id: RunId,
    pub plan: Audited,
    /// The plan that it is built on, into which its work order leads too.
    base: Option<Audited>,
    totals: Totals,
    advice: Option<String>,
    map: Arc<Map>,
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
        let advice = unlimited_detour(plan).map(|detour| format!("Note: {detour}."));
        Ok(Self { pages, shown: Shown { id: run.id, plan: labelled.solution.plan, base, totals, advice, map } })
    }
}

/// Each plan after its base, with the branches that lead to it. The newest root comes first.
fn plan_tree(listing: &Listing) -> Vec<(String, &Run)> {
    /// Deeper plans are not indented further, so that a long series leaves room for names.
    const DEEPEST: usize = 6;
    let mut children: HashMap<Option<RunId>, Vec<&Run>> = HashMap::new();
    for run in listing.runs.iter().filter(|run| run.plan.is_some()) {
        children.entry(run.base.map(|base| base.plan)).or_default().push(run);
    }
    let mut ahead: Vec<_> =
        children.remove(&None).unwrap_or_default().into_iter().rev().map(|root| (root, String::new(), "")).collect();
    let mut tree = Vec::new();
    while let Some((run, indent, branch)) = ahead.pop() {
        let below = match branch {
            _ if indent.chars().count() >= DEEPEST => "",
            "├ " => "│",
            "└ " => " ",
            _ => "",
        };
        let own = children.remove(&Some(run.id)).unwrap_or_default();
        ahead.extend(
            own.into_iter()
                .enumerate()
                .map(|(age, child)| (child, format!("{indent}{below}"), if age == 0 { "└ " } else { "├ " })),
        );
        tree.push((indent + branch, run));
    }
    tree
}

#[derive(Default)]
pub struct PlansScreen {
    pub list: Grid,
    pub(super) shown: Option<Shown>,
    /// What has been made to fail, with its summary.
    pub(super) what_if: Option<(WhatIf, String)>,
    pub pages: Pages,
    pub in_pages: bool,
    /// A plan that is to open on its series, once it is loaded.
    opens_on_series: Option<RunId>,
}

impl PlansScreen {
    pub fn update_listing(&mut self, listing: &Listing) {
        let plans = plan_tree(listing).into_iter().filter_map(|(branches, run)| Some((branches, run, run.plan?)));
        let table = table! { for (branches, run, plan) in plans;
            "#" => run.id,
            "Demands" => format!("{branches}{}", listing.spell(&run.demands)),
            "Algorithm" => &run.settings.algorithm,
            "Name and settings" => name_and_settings(run, listing),
            "Cost" => plan.figure(),
            "Gap" => Figure::gap(Some(plan.cost), plan.bound),
            "State" => if run.status.is_active() { "best so far".into() } else { listing.state_of(run) },
            "Bound" => plan.bound,
            "Model" => run.settings.rules.model.name(),
            "Note" => Some(&run.note).filter(|note| !note.is_empty()),
        }
        .without_empty_columns();
        self.list.spare_from = table.columns.iter().position(|label| ["Bound", "Model"].contains(&&*label.heading));
        self.list.set_rows(Rows::new(table));
    }

    pub fn show(&mut self, view: PlanView) {
        let is_same = self.shown.as_ref().is_some_and(|shown| shown.id == view.shown.id);
        let (failed, page) = (if is_same { self.failed() } else { Vec::new() }, self.pages.current());
        self.pages.replace(view.pages);
        if !is_same {
            self.pages.rewind();
            // What is left out matters more than whatever page was open.
            if !view.shown.plan.plan().is_complete() {
                self.pages.turn_to(0);
            }
        }
        if self.opens_on_series.take() == Some(view.shown.id) {
            self.pages.turn_to_named(SERIES_PAGE);
        }
        self.shown = Some(view.shown);
        self.set_failed(failed);
        if self.what_if.is_some() {
            self.pages.turn_to(page.min(self.pages.count() - 1));
        }
    }

    pub fn open_on_series(&mut self, id: RunId) {
        self.opens_on_series = Some(id);
    }

    /// The selected plan, once it is loaded.
    pub(super) fn current(&self) -> Option<&Shown> {
        self.shown.as_ref().filter(|shown| Some(shown.id) == self.list.selected_run())
    }

    pub fn toggle_map(&mut self) {
        if let Some(shown) = &self.shown {
            self.pages.toggle_map(&shown.map);
            self.in_pages = true;
        }
    }
}

impl Pane for PlansScreen {
    fn grid(&mut self) -> Option<&mut Grid> {
        if self.in_pages { self.pages.grid() } else { Some(&mut self.list) }
    }

    fn go(&mut self, motion: Motion) {
        if self.in_pages { self.pages.go(motion) } else { self.list.go(motion) }
    }

    fn panes(&self) -> Vec<String> {
        ["Plans".into()].into_iter().chain(self.pages.names()).collect()
    }

    fn focus(&mut self, pane: usize) {
        self.in_pages = pane > 0;
        self.pages.turn_to(pane.saturating_sub(1));
    }

    fn draw_focused(&self, shared: Shared, frame: &mut Frame, area: Rect) {
        match self.current().filter(|_| self.in_pages) {
            Some(Shown { plan, .. }) => {
                let highlight = &self.footprint(plan);
                let view = View { focused: true, log_time: false, highlight, empty: "None." };
                self.pages.draw(&view, shared.theme, frame, area);
            }
            None => draw_list(self, shared, frame, area),
        }
    }

    /// The list comes between the last page and the first.
    fn cycle(&mut self, step: isize) {
        let place =
            wrapped_step(if self.in_pages { self.pages.current() + 1 } else { 0 }, step, self.pages.count() + 1);
        self.focus(place);
    }

    fn open(&mut self) {
        if self.in_pages && self.open_what_if() {
            return;
        }
        if let (true, Some(Lead::Part { plan, part }), Some(shown)) = (self.in_pages, self.pages.lead(), &self.shown) {
            let base = shown.base.as_ref().filter(|_| plan > 0);
            let (title, table) = report::details(base.unwrap_or(&shown.plan), part);
            self.pages.enter(Page::of_plan(plan, &(title + if plan > 0 { " in the base" } else { "" }), table));
        }
        self.in_pages = self.list.selected().is_some();
    }

    fn step_back(&mut self) -> bool {
        self.pages.leave()
    }

    fn close(&mut self) -> bool {
        std::mem::take(&mut self.in_pages)
    }
}

fn draw_list(screen: &PlansScreen, Shared { theme, marks, .. }: Shared, frame: &mut Frame, area: Rect) {
    let focused = !screen.in_pages;
    let inside = panel(title("Plans", focused, theme), focused, theme, frame, area);
    let style = GridStyle { focused, marks, empty: "No plans yet. Press n to start a run." };
    screen.list.draw(&style, theme, frame, inside);
}

pub fn draw(screen: &PlansScreen, shared: Shared, frame: &mut Frame, area: Rect) {
    let (theme, selected) = (shared.theme, screen.list.selected_run().and_then(|id| shared.listing.run(id)));
    let most = if screen.in_pages && area.height < 36 { 4 } else { (area.height / 3).max(4) };
    let height = if selected.is_some() { (screen.list.height() + 2).min(most) } else { area.height };
    let [top, mut below] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
    draw_list(screen, shared, frame, top);

    let Some(run) = selected else { return };
    let Some(Shown { plan, totals, advice, map, .. }) = screen.current() else {
        return draw_hint("Loading…", frame, below);
    };
    // On a small terminal, the pages after the first need the room.
    if let Some(advice) = advice.as_ref().filter(|_| area.height >= 36 || screen.pages.current() == 0) {
        let above;
        let lines = wrap(advice, area.width.saturating_sub(4));
        let height = Constraint::Length(lines.len().min(2) as u16);
        [above, below] = Layout::vertical([height, Constraint::Fill(1)]).areas(below);
        frame.render_widget(Text::from_iter(lines).style(theme.warning), above.inner(Margin::new(2, 0)));
    }
    if let Some((_, summary)) = &screen.what_if {
        let line;
        [line, below] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(below);
        let summary = clip(&harmless(summary), usize::from(line.width).saturating_sub(3)).into_owned();
        frame.render_widget(Span::styled(format!("  {summary}"), theme.bad), line);
    }
    let highlight = screen.footprint(plan);
    let spell = |(measure, figure): &(Measure, Figure)| {
        (report::total_heading(measure, run.settings.rules.model), figure.to_string())
    };
    if area.width >= WIDE {
        let mut side;
        let has_map = !screen.pages.shows_map() && below.height >= 24;
        [below, side] = Layout::horizontal([
            Constraint::Fill(1),
            Constraint::Length(if has_map { area.width * 2 / 5 } else { 32 }),
        ])
        .areas(below);
        if has_map {
            let above;
            [above, side] =
                Layout::vertical([Constraint::Fill(1), Constraint::Length(totals.len().div_ceil(2) as u16 + 2)])
                    .areas(side);
            let inside = panel(title("Map", false, theme), false, theme, frame, above);
            map.draw(&highlight, theme, frame, inside);
        }
        let inside = panel(title(&run.label(), false, theme), false, theme, frame, side).inner(Margin::new(1, 0));
        let columns = Layout::horizontal(vec![Constraint::Fill(1); 1 + usize::from(has_map)]).spacing(3).split(inside);
        for (totals, &column) in totals.chunks(totals.len().div_ceil(columns.len())).zip(columns.iter()) {
            frame.render_widget(
                Text::from(name_value_lines(&Vec::from_iter(totals.iter().map(spell)), column.width)),
                column,
            );
        }
    } else if screen.what_if.is_none() {
        let line;
        [line, below] = Layout::vertical([Constraint::Length(1), Constraint::Fill(1)]).areas(below);
        let mut headline = Line::default();
        // The gap says what the bound does.
        for (name, value) in
            totals.iter().filter(|it| it.0 != Measure::LowerBound && it.1 != Figure::Missing).map(spell)
        {
            let pair =
                Line::from(vec![Span::raw(format!("  {} ", harmless(&name))), Span::styled(value, theme.heading)]);
            if headline.width() + pair.width() > line.width.into() {
                break;
            }
            headline.spans.extend(pair);
        }
        frame.render_widget(headline, line);
    }
    let view = View { focused: screen.in_pages, log_time: false, highlight: &highlight, empty: "None." };
    screen.pages.draw(&view, theme, frame, below);
}
