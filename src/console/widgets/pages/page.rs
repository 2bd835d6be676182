//! One table, chart or map, with its other views.

use std::collections::VecDeque;
use std::sync::Arc;

use crate::analysis::Part;
use crate::console::widgets::chart::Chart;
use crate::console::widgets::grid::{Grid, Rows};
use crate::console::widgets::heatmap::Heatmap;
use crate::console::widgets::map::Map;
use crate::console::widgets::risk_map::RiskMap;
use crate::console::widgets::spectrum::SpectrumChart;
use crate::domain::text::harmless;
use crate::report::{Showing, Table};

/// What a row stands for, and Enter opens. Plans are numbered by their place on the screen, from 0.
#[derive(Clone, Copy, PartialEq)]
pub enum Target {
    Part {
        plan: usize,
        part: Part,
    },
    /// The work order from the first plan to this one.
    Work(usize),
    /// An outcome of the what-if, by its place.
    Outcome(usize),
}

pub enum Body {
    /// With what each row stands for, if they do.
    Table(Box<Grid>, Vec<Option<Target>>),
    Chart(Chart),
    Map(Arc<Map>),
    Risks(RiskMap),
    Heatmap(Heatmap),
    Spectrum(SpectrumChart),
}

pub struct Page {
    pub name: String,
    pub(super) body: Body,
    /// The name of this view of the page; empty for the usual one.
    pub(super) view: &'static str,
    /// The other views, in the order in which `v` shows them.
    pub(super) others: VecDeque<Page>,
    pub(super) legend: Option<String>,
    /// The keys that matter here, for the border.
    pub(super) hint: &'static str,
    /// The columns whose cells are spelt out below the page, each with its heading.
    pub(super) long_columns: Vec<(usize, String)>,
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
        let targets = table.parts.iter().map(|&part| Some(Target::Part { plan, part })).collect();
        Self::with_targets(name, table, targets)
    }

    pub fn with_targets(name: &str, table: Table, targets: Vec<Option<Target>>) -> Self {
        let (legend, table) = (table.legend.clone(), table.for_people());
        let long = table.columns.iter().enumerate().filter(|(_, label)| label.showing == Showing::Long);
        let long_columns = long.map(|(column, label)| (column, label.heading.clone())).collect();
        Self { legend, long_columns, ..Self::new(name, Body::Table(Grid::new(Rows::new(table)).into(), targets)) }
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

    /// Adds another view of the page.
    pub fn with_view(mut self, view: &'static str, other: Self) -> Self {
        self.others.push_back(other.named_view(view));
        self
    }

    pub fn named_view(self, view: &'static str) -> Self {
        Self { view, ..self }
    }

    pub(super) fn next_view(&mut self) {
        if let Some(next) = self.others.pop_front() {
            let mut last = std::mem::replace(self, next);
            self.others = std::mem::take(&mut last.others);
            self.others.push_back(last);
        }
    }

    pub(super) fn mark(&mut self, is_marked: &impl Fn(Part) -> bool) {
        if let Body::Table(grid, targets) = &mut self.body {
            let holds = |row: &usize| matches!(targets[*row], Some(Target::Part { plan: 0, part }) if is_marked(part));
            grid.marked_rows = (0..targets.len()).filter(holds).collect();
        }
        self.others.iter_mut().for_each(|other| other.mark(is_marked));
    }

    pub(super) fn title(&self) -> String {
        harmless(format!("{} {}", self.name, self.view).trim_end()).into_owned()
    }

    pub(super) fn target(&self) -> Option<Target> {
        let part = match &self.body {
            Body::Table(grid, targets) => return *targets.get(grid.selected()?)?,
            Body::Risks(map) => map.selected().map(Part::Risk),
            Body::Heatmap(heatmap) => heatmap.selected(),
            Body::Spectrum(chart) => chart.selected(),
            Body::Chart(_) | Body::Map(_) => None,
        };
        Some(Target::Part { plan: 0, part: part? })
    }
}
