//! Tables, charts and maps that share one panel, and are chosen by the names in its border.

use std::collections::VecDeque;
use std::sync::Arc;

use ratatui::Frame;
use ratatui::layout::{Constraint, Layout, Margin, Rect};
use ratatui::text::{Line, Span, Text};
use unicode_width::UnicodeWidthStr;

use super::chart::Chart;
use super::grid::{Grid, GridStyle, Rows};
use super::heatmap::Heatmap;
use super::map::Map;
use super::risk_map::RiskMap;
use super::spectrum::SpectrumChart;
use super::{draw_hint, panel, wrap};
use crate::analysis::{Footprint, Part};
use crate::audit::Figure;
use crate::console::action::Motion;
use crate::console::theme::Theme;
use crate::domain::text::harmless;
use crate::formats::clip;
use crate::report::{Showing, Table};

/// The most lines below a page, for its legend and for its selected row.
const FOOT_LINES: usize = 3;

/// What a row stands for. A screen's plans go by their places, and its own or its first is 0.
#[derive(Clone, Copy, PartialEq)]
pub enum Lead {
    Part {
        plan: usize,
        part: Part,
    },
    /// The work order that leads to a plan.
    Work(usize),
    /// An outcome of the what-if, by its place.
    Outcome(usize),
}

pub enum Body {
    /// With what each row stands for, if they do.
    Table(Box<Grid>, Vec<Option<Lead>>),
    Chart(Chart),
    Map(Arc<Map>),
    Risks(RiskMap),
    Heatmap(Heatmap),
    Spectrum(SpectrumChart),
}

pub struct Page {
    pub name: String,
    body: Body,
    /// What sets this view of the page apart, and its other views in their turn.
    view: &'static str,
    others: VecDeque<Page>,
    legend: Option<String>,
    /// The keys that matter here, for the border.
    hint: &'static str,
    /// The columns whose cells are spelt out below the page, each with its heading.
    long_columns: Vec<(usize, String)>,
}

impl Page {
    pub fn new(name: &str, body: Body) -> Self {
        let (view, others, legend, hint, long_columns) = Default::default();
        Self { name: name.into(), body, view, others, legend, hint, long_columns }
    }

    pub fn table(name: &str, table: Table) -> Self {
        Self::of_plan(0, name, table)
    }

    /// A table whose parts are those of one of the screen's plans.
    pub fn of_plan(plan: usize, name: &str, table: Table) -> Self {
        let leads = table.parts.iter().map(|&part| Some(Lead::Part { plan, part })).collect();
        Self::leading(name, table, leads)
    }

    pub fn leading(name: &str, table: Table, leads: Vec<Option<Lead>>) -> Self {
        let (legend, table) = (table.legend.clone(), table.for_people());
        let long = table.columns.iter().enumerate().filter(|(_, label)| label.showing == Showing::Long);
        let long_columns = long.map(|(column, label)| (column, label.heading.clone())).collect();
        Self { legend, long_columns, ..Self::new(name, Body::Table(Grid::new(Rows::new(table)).into(), leads)) }
    }

    pub fn with_bars(mut self) -> Self {
        if let Body::Table(grid, _) = &mut self.body {
            grid.bars = true;
        }
        self
    }

    pub fn with_whole_first_column(mut self) -> Self {
        if let Body::Table(grid, _) = &mut self.body {
            grid.whole_first = true;
        }
        self
    }

    pub fn with_hint(self, hint: &'static str) -> Self {
        Self { hint, ..self }
    }

    /// Adds another view of the same.
    pub fn or(mut self, view: &'static str, other: Self) -> Self {
        self.others.push_back(Self { view, ..other });
        self
    }

    fn next_view(&mut self) {
        if let Some(next) = self.others.pop_front() {
            let mut last = std::mem::replace(self, next);
            self.others = std::mem::take(&mut last.others);
            self.others.push_back(last);
        }
    }

    fn mark(&mut self, is_marked: &impl Fn(Part) -> bool) {
        if let Body::Table(grid, leads) = &mut self.body {
            let holds = |row: &usize| matches!(leads[*row], Some(Lead::Part { plan: 0, part }) if is_marked(part));
            grid.marked_rows = (0..leads.len()).filter(holds).collect();
        }
        self.others.iter_mut().for_each(|other| other.mark(is_marked));
    }

    fn title(&self) -> String {
        harmless(format!("{} {}", self.name, self.view).trim_end()).into_owned()
    }

    fn lead(&self) -> Option<Lead> {
        let part = match &self.body {
            Body::Table(grid, leads) => return *leads.get(grid.selected()?)?,
            Body::Risks(map) => map.selected().map(Part::Risk),
            Body::Heatmap(heatmap) => heatmap.selected(),
            Body::Spectrum(chart) => chart.selected(),
            Body::Chart(_) | Body::Map(_) => None,
        };
        Some(Lead::Part { plan: 0, part: part? })
    }

    /// The selected row's first and long cells, in as many lines as any row's would take, so that the page keeps its size.
    fn spelt_out(&self, width: u16) -> Vec<String> {
        let Body::Table(grid, _) = &self.body else { return Vec::new() };
        let key = grid.selected_cell(0).map(|(key, widest)| (key.to_string(), widest));
        let cell = |(column, heading): &(usize, String)| {
            let (figure, widest) = grid.selected_cell(*column)?;
            let text = if *figure == Figure::Missing { String::new() } else { format!("{heading}: {figure}") };
            Some((text, heading.width() + widest + 4))
        };
        let (mut cells, widths): (Vec<_>, Vec<_>) =
            key.into_iter().chain(self.long_columns.iter().filter_map(cell)).unzip();
        cells.retain(|cell| !cell.is_empty());
        let height = widths.iter().sum::<usize>().div_ceil(usize::from(width).max(1)).min(FOOT_LINES);
        let text = cells.join("  ");
        let mut lines = wrap(&text, width);
        if lines.len() > height {
            // Words are broken before any is lost.
            lines = wrap(&clip(&text, height * usize::from(width)).replace(' ', "\u{a0}"), width);
            lines.iter_mut().for_each(|line| *line = line.replace('\u{a0}', " "));
        }
        lines.resize(height, String::new());
        lines
    }
}

/// How pages are drawn in their place.
pub struct View<'a> {
    pub focused: bool,
    pub log_time: bool,
    /// What a map highlights.
    pub highlight: &'a Footprint,
    /// What an empty table says.
    pub empty: &'a str,
}

#[derive(Default)]
pub struct Pages {
    pages: Vec<Page>,
    current: usize,
    /// The pages that Enter has led to from the current one.
    trail: Vec<Page>,
    /// What was selected when a page without parts was turned to, so that a map can still show it.
    last_selected: Option<Part>,
    /// A map that stands in for the table, whose cursor still moves.
    over_table: Option<Arc<Map>>,
}

impl Pages {
    /// Pages of the same name keep their place, view, order and filter. The first page gives way to the new first.
    pub fn replace(&mut self, mut pages: Vec<Page>) {
        let current = self.pages.get(self.current).filter(|_| self.current > 0);
        let current = current.and_then(|old| pages.iter().position(|new| new.name == old.name));
        for old in std::mem::take(&mut self.pages) {
            let Some(same) = pages.iter_mut().find(|new| new.name == old.name) else { continue };
            let turns = same.others.iter().position(|other| other.view == old.view).map_or(0, |place| place + 1);
            (0..turns).for_each(|_| same.next_view());
            if let (Body::Table(new, _), Body::Table(old, _)) = (&mut same.body, old.body) {
                new.inherit(*old);
            }
        }
        *self = Self { pages, current: current.unwrap_or(0), ..Self::default() };
    }

    /// Puts each table's cursor on its first row.
    pub fn rewind(&mut self) {
        for page in &mut self.pages {
            if let Body::Table(grid, _) = &mut page.body {
                grid.go(Motion::Top);
            }
        }
    }

    /// Marks the rows that stand for such parts, and no others.
    pub fn mark(&mut self, is_marked: impl Fn(Part) -> bool) {
        self.pages.iter_mut().for_each(|page| page.mark(&is_marked));
    }

    /// Puts a page right after another, in place of the one of its name, or takes that one away.
    pub fn put(&mut self, name: &str, page: Option<Page>, after: &str) {
        let Some(place) = self.pages.iter().position(|page| page.name == after).map(|place| place + 1) else { return };
        let had = usize::from(self.pages.get(place).is_some_and(|old| old.name == name));
        let has = usize::from(page.is_some());
        self.pages.splice(place..place + had, page);
        if self.current == place && had == 1 {
            (self.trail, self.over_table) = Default::default();
        }
        if self.current >= place {
            self.current = self.current + has - had;
        }
    }

    pub fn count(&self) -> usize {
        self.pages.len()
    }

    pub fn names(&self) -> Vec<String> {
        self.pages.iter().map(|page| page.name.clone()).collect()
    }

    pub fn current(&self) -> usize {
        self.current
    }

    pub fn turn_to(&mut self, page: usize) {
        (self.last_selected, self.current) = (self.highlighted(), page);
        self.trail.clear();
        self.over_table = None;
    }

    /// Says whether there is a page of that name.
    pub fn turn_to_named(&mut self, name: &str) -> bool {
        self.pages.iter().position(|page| page.name == name).map(|page| self.turn_to(page)).is_some()
    }

    pub fn page(&self) -> Option<&Page> {
        self.trail.last().or(self.pages.get(self.current))
    }

    fn page_mut(&mut self) -> Option<&mut Page> {
        self.trail.last_mut().or(self.pages.get_mut(self.current))
    }

    fn body_mut(&mut self) -> Option<&mut Body> {
        self.page_mut().map(|page| &mut page.body)
    }

    pub fn next_view(&mut self) {
        self.page_mut().into_iter().for_each(Page::next_view);
    }

    pub fn lead(&self) -> Option<Lead> {
        self.page()?.lead()
    }

    /// The selected part of the screen's own plan or network.
    pub fn selected(&self) -> Option<Part> {
        if let Lead::Part { plan: 0, part } = self.lead()? { Some(part) } else { None }
    }

    pub fn selected_row(&self) -> Option<usize> {
        if let Body::Table(grid, _) = &self.page()?.body { grid.selected() } else { None }
    }

    /// A part that was chosen by going into it stays lit on the map that comes next.
    pub fn highlighted(&self) -> Option<Part> {
        self.selected().or(self.last_selected)
    }

    pub fn shows_map(&self) -> bool {
        self.over_table.is_some() || self.is_on_map_page()
    }

    pub fn is_on_map_page(&self) -> bool {
        matches!(self.page(), Some(Page { body: Body::Map(_) | Body::Risks(_), .. }))
    }

    /// Shows the map in place of a table whose rows stand for something, or the table again.
    pub fn toggle_map(&mut self, map: &Arc<Map>) {
        let has_leads = matches!(self.page(), Some(Page { body: Body::Table(_, leads), .. }) if !leads.is_empty());
        self.over_table = (self.over_table.is_none() && has_leads).then(|| map.clone());
    }

    pub fn enter(&mut self, page: Page) {
        self.trail.push(page);
        self.over_table = None;
    }

    /// Says whether there was a step to go back.
    pub fn leave(&mut self) -> bool {
        self.over_table.take().is_some() || self.trail.pop().is_some()
    }

    pub fn grid(&mut self) -> Option<&mut Grid> {
        if let Body::Table(grid, _) = self.body_mut()? { Some(grid) } else { None }
    }

    pub fn go(&mut self, motion: Motion) {
        match self.body_mut() {
            Some(Body::Table(grid, _)) => grid.go(motion),
            Some(Body::Risks(map)) => map.go(motion),
            Some(Body::Heatmap(heatmap)) => heatmap.go(motion),
            Some(Body::Spectrum(chart)) => chart.go(motion),
            _ => {}
        }
    }

    /// The names of the pages or, after Enter, the way here. Those in front give way until the current one fits.
    fn title(&self, focused: bool, theme: &Theme, width: u16) -> Line<'static> {
        let (names, current, joint): (Vec<&Page>, _, _) = match self.trail.len() {
            0 => (self.pages.iter().collect(), self.current, ""),
            depth => (self.pages.get(self.current).into_iter().chain(&self.trail).collect(), depth, "›"),
        };
        let needed = |first: usize| {
            names
                .iter()
                .take(current + 2)
                .skip(first)
                .map(|page| page.title().width() + 2 + joint.width())
                .sum::<usize>()
        };
        let first = (0..current).find(|&first| needed(first) + 4 <= width.into()).unwrap_or(current);
        let plain = theme.plain_heading().not_bold();
        let name = |(index, page): (usize, &&Page)| match index == current {
            true => {
                Span::styled(format!("[{}]", page.title()), if focused { theme.accent } else { theme.plain_heading() })
            }
            false => Span::styled(format!(" {} {joint}", page.title()), plain),
        };
        let mut title = Line::from_iter(
            (first > 0)
                .then(|| Span::styled("‹", plain))
                .into_iter()
                .chain(names.iter().enumerate().skip(first).map(name)),
        );
        if title.width() + 2 > width.into() {
            while title.width() + 3 > width.into() && title.spans.len() > current - first + 2 {
                title.spans.pop();
            }
            title.spans.push(Span::styled("›", plain));
        }
        title
    }

    /// The lines below the page: what its table cuts off of the selected row, and its legend if there is room.
    fn foot(&self, focused: bool, theme: &Theme, area: Rect) -> Vec<Line<'static>> {
        let Some(page) = self.page().filter(|_| area.height >= 9) else { return Vec::new() };
        let (width, on_map) = (area.width.saturating_sub(2), self.over_table.is_some());
        if let Body::Risks(map) = &page.body {
            return Vec::from_iter(focused.then(|| Line::styled(harmless(map.caption()).into_owned(), theme.heading)));
        }
        let is_cut = matches!(&page.body, Body::Table(grid, _) if grid.is_cut(width));
        let row = if on_map || is_cut && focused && !page.long_columns.is_empty() {
            page.spelt_out(width)
        } else {
            Vec::new()
        };
        let legend = page.legend.as_ref().filter(|_| !on_map && (row.is_empty() || area.height >= 24));
        let legend = legend.into_iter().flat_map(|legend| wrap(legend, width).into_iter().take(FOOT_LINES));
        row.into_iter().map(|line| Line::styled(line, theme.heading)).chain(legend.map(Line::from)).collect()
    }

    pub fn draw(&self, view: &View, theme: &Theme, frame: &mut Frame, area: Rect) {
        let foot = self.foot(view.focused, theme, area);
        let [area, below] = Layout::vertical([Constraint::Fill(1), Constraint::Length(foot.len() as u16)]).areas(area);
        frame.render_widget(Text::from(foot), below.inner(Margin::new(1, 0)));
        let inside = panel(self.title(view.focused, theme, area.width), view.focused, theme, frame, area);
        if let Some(page) = self.page().filter(|_| view.focused) {
            let next =
                page.others.front().map(|next| format!("v {}", if next.view.is_empty() { "all" } else { next.view }));
            let hints = [page.hint.to_owned()].into_iter().chain(next).filter(|hint| !hint.is_empty());
            let hint: String = hints.map(|hint| format!(" {hint} ")).collect();
            let border = Rect { y: inside.bottom(), height: 1, ..inside }.intersection(area);
            frame.render_widget(Span::styled(hint, theme.plain_heading().not_bold()), border);
        }
        if let Some(map) = &self.over_table {
            return map.draw(view.highlight, theme, frame, inside);
        }
        match self.page().map(|page| &page.body) {
            Some(Body::Table(grid, _)) => {
                grid.draw(&GridStyle { focused: view.focused, marks: &[], empty: view.empty }, theme, frame, inside)
            }
            Some(Body::Chart(chart)) => chart.draw(view.log_time, theme, frame, inside),
            Some(Body::Map(map) | Body::Risks(RiskMap { map, .. })) => map.draw(view.highlight, theme, frame, inside),
            Some(Body::Heatmap(heatmap)) => heatmap.draw(view.focused, theme, frame, inside),
            Some(Body::Spectrum(chart)) => chart.draw(view.focused, theme, frame, inside),
            None => draw_hint("Loading…", frame, inside),
        }
    }
}
