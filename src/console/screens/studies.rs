//! Screen 5: studies, each with its progress, its table and a chart.

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Rect};
use ratatui::text::Line;

use super::{DrawContext, Screen, wrapped_step};
use crate::audit::Figure;
use crate::console::listing::Listing;
use crate::console::widgets::grid::{Grid, GridStyle, Rows};
use crate::console::widgets::plot::Plot;
use crate::console::widgets::{draw_hint, panel, progress_bar, title};
use crate::formats::clip;
use crate::report::{Column, Label};
use crate::store::RunId;
use crate::store::studies::{Study, StudyId};
use crate::studies::{Axis, Results, RunTotals, Sheet, studies_table};

/// From this height, the list of studies stays in view above the table and the chart.
const ROOM_FOR_ALL: u16 = 34;

/// A study made ready to show.
pub struct StudyView {
    id: StudyId,
    /// The figure that the chart opens on.
    featured: Option<Label>,
    sheets: [(Sheet, Rows); 2],
}

impl StudyView {
    pub fn of(results: &Results, totals: &RunTotals) -> Self {
        let measures = results.ranked_measures(totals);
        let sheets = [false, true].map(|by_run| {
            let sheet = Sheet::of(results, by_run, &measures, totals);
            let rows = Rows::new(sheet.readable_table());
            (sheet, rows)
        });
        let featured = results.study.figures.first().and_then(|first| results.find_total(first, totals).ok()?);
        Self { id: results.study.id, featured: featured.as_ref().map(Label::of), sheets }
    }
}

/// The columns of a sheet that have a number to chart.
fn chartable(sheet: &Sheet) -> Vec<&Column> {
    let columns = sheet.summary.iter().chain(&sheet.totals);
    columns.filter(|(_, figures)| figures.iter().any(|figure| figure.number().is_some())).collect()
}

#[derive(Debug, Clone, Copy, Default, PartialEq)]
enum Focus {
    #[default]
    List,
    Cells,
    Runs,
    Chart,
}

const PANES: [Focus; 4] = [Focus::List, Focus::Cells, Focus::Runs, Focus::Chart];

#[derive(Default)]
pub struct StudiesScreen {
    pub list: Grid,
    focus: Focus,
    /// The study that the rest belongs to.
    loaded: Option<StudyId>,
    featured: Option<Label>,
    /// The table of the cells, and that of the runs.
    sheets: [(Sheet, Grid); 2],
    /// What the user has chosen to chart, and against what.
    figure: Option<Label>,
    across: Option<String>,
}

fn progress(study: &Study) -> String {
    let (total, active) = (study.tally.total(), study.tally.active());
    match active {
        0 => study.tally.to_string(),
        _ => format!("{} {}", progress_bar(f64::from(total - active) / f64::from(total), 10), study.tally),
    }
}

impl StudiesScreen {
    pub fn update_listing(&mut self, listing: &Listing) {
        self.list.set_rows(Rows::new(studies_table(&listing.studies, progress)));
        if self.loaded.is_some_and(|id| listing.studies.iter().all(|study| study.id != id)) {
            *self = Self { list: std::mem::take(&mut self.list), ..Self::default() };
        }
    }

    pub fn show(&mut self, view: StudyView) {
        if self.loaded.replace(view.id) != Some(view.id) {
            (self.sheets, self.figure, self.across) = Default::default();
        }
        self.featured = view.featured;
        for ((sheet, grid), (new, rows)) in self.sheets.iter_mut().zip(view.sheets) {
            // A cell's run changes as better ones end, so the cursor follows its place.
            let place = grid.selected().map(|row| &sheet.places[row]);
            let row = place.and_then(|place| new.places.iter().position(|other| other == place));
            grid.set_rows(rows);
            row.into_iter().for_each(|row| grid.move_to(row));
            *sheet = new;
        }
    }

    /// Goes into the study of this name.
    pub fn select(&mut self, name: &str) {
        self.list.select_key(&Figure::text(name));
        self.open();
    }

    pub fn shows_runs(&self) -> bool {
        self.focus == Focus::Runs
    }

    fn table(&self) -> &(Sheet, Grid) {
        &self.sheets[usize::from(self.shows_runs())]
    }

    /// The table of cells or of runs, while it has the focus and is that of this study.
    pub fn rows(&self, study: &Study) -> Option<&Grid> {
        (self.focus != Focus::List && self.loaded == Some(study.id)).then(|| &self.table().1)
    }

    /// What the selected row is compared with when nothing is marked: the first other one that has a plan.
    pub fn reference(&self, selected: RunId, listing: &Listing) -> Option<RunId> {
        let has_plan = |id: RunId| listing.run(id).is_some_and(|run| run.plan.is_some());
        self.table().0.runs.iter().flatten().copied().find(|&id| id != selected && has_plan(id))
    }

    /// Where only the seed is swept, there is one cell, and the runs are charted.
    fn charted(&self) -> &(Sheet, Grid) {
        if self.table().0.axes.is_empty() { &self.sheets[1] } else { self.table() }
    }

    /// The places of the charted figure and axis. Unless chosen, that is the axis with the most values.
    fn choice(&self) -> (usize, usize) {
        let (axes, figures) = (&self.charted().0.axes, chartable(&self.charted().0));
        let named = |name: &Option<Label>| figures.iter().position(|(known, _)| Some(known) == name.as_ref());
        let size = |axis: &Axis| {
            let tells_runs_apart = self.shows_runs() && axis.name == "seed" && axis.values.len() > 1;
            (tells_runs_apart, axis.values.len(), axis.numbers.is_some())
        };
        let widest = (0..axes.len()).max_by_key(|&axis| size(&axes[axis]));
        let across = axes.iter().position(|axis| Some(&axis.name) == self.across.as_ref()).or(widest);
        let figure = named(if self.figure.is_some() { &self.figure } else { &self.featured });
        (figure.unwrap_or(0), across.unwrap_or(0))
    }

    pub fn next_figure(&mut self, step: isize) {
        let figures = chartable(&self.charted().0);
        self.figure = figures.get(wrapped_step(self.choice().0, step, figures.len())).map(|(name, _)| name.clone());
        self.open();
    }

    pub fn next_axis(&mut self) {
        let axes = &self.charted().0.axes;
        self.across = axes.get(wrapped_step(self.choice().1, 1, axes.len())).map(|axis| axis.name.clone());
        self.open();
    }
}

impl Screen for StudiesScreen {
    fn grid(&mut self) -> Option<&mut Grid> {
        Some(match self.focus {
            Focus::List => &mut self.list,
            Focus::Cells | Focus::Chart => &mut self.sheets[0].1,
            Focus::Runs => &mut self.sheets[1].1,
        })
    }

    fn panes(&self) -> Vec<String> {
        let count = if self.list.selected().is_some() { PANES.len() } else { 1 };
        PANES[..count].iter().map(|pane| format!("{pane:?}")).collect()
    }

    fn focus(&mut self, pane: usize) {
        self.focus = PANES[pane];
    }

    fn draw_focused(&self, context: DrawContext, frame: &mut Frame, area: Rect) {
        match (self.focus, self.list.selected().and_then(|row| context.listing.studies.get(row))) {
            (Focus::List, _) | (_, None) => draw_list(self, context, frame, area),
            (Focus::Chart, Some(study)) if self.loaded == Some(study.id) => draw_chart(self, context, frame, area),
            (_, Some(study)) => draw_table(self, study, true, context, frame, area),
        }
    }

    fn cycle(&mut self, step: isize) {
        self.focus(wrapped_step(self.focus as usize, step, self.panes().len()));
    }

    fn open(&mut self) {
        if self.focus == Focus::List {
            self.cycle(1);
        }
    }

    fn close(&mut self) -> bool {
        std::mem::take(&mut self.focus) != Focus::List
    }
}

pub fn draw(screen: &StudiesScreen, context: DrawContext, frame: &mut Frame, area: Rect) {
    let study = screen.list.selected().and_then(|row| context.listing.studies.get(row));
    let (in_list, is_tall) = (screen.focus == Focus::List, area.height >= ROOM_FOR_ALL);
    let height = match study {
        None => area.height,
        Some(_) if in_list || is_tall => (screen.list.height() + 2).min(area.height * if is_tall { 1 } else { 2 } / 5),
        Some(_) => 0,
    };
    let [top, below] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(area);
    if height > 0 {
        draw_list(screen, context, frame, top);
    }
    let Some(study) = study else { return };
    let (grid, is_loaded) = (&screen.table().1, screen.loaded == Some(study.id));
    // On a small terminal the chart has room only in place of the list, or below a short table.
    let has_chart = is_loaded && (!in_list || is_tall || below.height >= grid.height() + 10);
    let height = if has_chart { (grid.height() + 2).min(below.height / 2) } else { below.height };
    let [middle, bottom] = Layout::vertical([Constraint::Length(height), Constraint::Fill(1)]).areas(below);
    draw_table(screen, study, top.is_empty(), context, frame, middle);
    if has_chart {
        draw_chart(screen, context, frame, bottom);
    }
}

fn draw_list(screen: &StudiesScreen, DrawContext { theme, .. }: DrawContext, frame: &mut Frame, area: Rect) {
    let focused = screen.focus == Focus::List;
    let inside = panel(title("Studies", focused, theme), focused, theme, frame, area);
    let empty = "No studies yet. Press n and give a list or a range, as in 1..5, or press T for a bundled study.";
    screen.list.draw(&GridStyle { focused, marks: &[], empty }, theme, frame, inside);
}

fn draw_table(
    screen: &StudiesScreen,
    study: &Study,
    with_progress: bool,
    context: DrawContext,
    frame: &mut Frame,
    area: Rect,
) {
    let (theme, grid, in_list) = (context.theme, &screen.table().1, screen.focus == Focus::List);
    let focused = matches!(screen.focus, Focus::Cells | Focus::Runs);
    let panes = if screen.shows_runs() { "Cells [Runs]" } else { "[Cells] Runs" };
    let mut heading = vec![title(&format!("{} {panes}", clip(&study.name, 26)), focused, theme)];
    heading.extend(with_progress.then(|| title(&progress(study), false, theme)));
    let inside = panel(Line::from(heading), focused, theme, frame, area);
    if screen.loaded != Some(study.id) {
        return draw_hint("Loading…", frame, inside);
    }
    let style = GridStyle { focused, marks: context.marks, empty: "Its inputs have been deleted." };
    // The row's state goes in the border, as its column may be out of view.
    if let Some(row) = grid.selected().filter(|_| !in_list) {
        let border = Rect { y: inside.bottom(), height: 1, ..inside };
        frame.render_widget(title(&screen.table().0.states[row], false, theme), border);
    }
    grid.draw(&style, theme, frame, inside);
}

fn draw_chart(screen: &StudiesScreen, context: DrawContext, frame: &mut Frame, area: Rect) {
    let (theme, focused) = (context.theme, screen.focus == Focus::Chart);
    let ((sheet, grid), (figure, across)) = (screen.charted(), screen.choice());
    let (Sheet { axes, places, totals, .. }, figures) = (sheet, chartable(sheet));
    let Some((label, column)) = figures.get(figure) else {
        let inside = panel(title("Chart", focused, theme), focused, theme, frame, area);
        return draw_hint("No run is done yet.", frame, inside);
    };
    let is_median = totals.iter().any(|it| it.0 == *label) && places.len() < screen.sheets[1].0.places.len();
    let median = if is_median { " (median)" } else { "" };
    let heading = format!("{}{median} against {}", label.heading, axes[across].name);
    let count = format!(" figure {} of {} ", figure + 1, figures.len());
    let inside = panel(Line::from(vec![title(&heading, focused, theme), count.into()]), focused, theme, frame, area);
    let selected = grid.selected().map(|row| &places[row]);
    Plot { axes, across, points: grid.shown().map(|row| (&places[row], &column[row])).collect(), selected }
        .draw(theme, frame, inside);
}
