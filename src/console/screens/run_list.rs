//! The list of runs, in which those of a study fold into one row.

use std::cmp::Reverse;
use std::collections::HashMap;

use crate::audit::Figure;
use crate::console::listing::Listing;
use crate::console::widgets::grid::{Grid, Rows};
use crate::console::widgets::progress_bar;
use crate::domain::text::age;
use crate::formats::clip;
use crate::report::{Label, Table};
use crate::runs::KnownPlan;
use crate::solve::LOOK_AHEAD;
use crate::store::studies::{Study, StudyId};
use crate::store::{Run, RunId, RunStatus};

/// The keys and headings of the columns.
const COLUMNS: [(&str, &str); 14] = [
    ("id", "#"),
    ("demands", "Demands"),
    ("algorithm", "Algorithm"),
    ("name", "Name and settings"),
    ("state", "State"),
    ("best", "Best"),
    ("gap", "Gap"),
    ("bound", "Bound"),
    ("time", "Time"),
    ("age", "Age"),
    ("owner", "Owner"),
    ("note", "Note"),
    ("network", "Network"),
    ("model", "Model"),
];

/// What a row stands for.
pub enum ListRow {
    Run(RunId),
    /// With its runs, newest first.
    Study(StudyId, Vec<RunId>),
}

#[derive(Default)]
pub struct RunList {
    pub grid: Grid,
    rows: Vec<ListRow>,
    /// The Unix time that the ages count to, unless the runs have changed since.
    made_at: Option<i64>,
}

impl RunList {
    /// The rows are made again only once they are needed, as live runs change the listing several times a second.
    pub fn invalidate(&mut self) {
        self.made_at = None;
    }

    /// Makes the rows again if the runs have changed, or their ages. Those move on with events and not with the clock,
    /// so that an idle console writes nothing.
    pub fn refresh(&mut self, listing: &Listing, now: i64) {
        if self.made_at.is_some_and(|then| now - then < 60) {
            return;
        }
        let study_of = |run: &Run| listing.distinctions.get(&run.id)?.study;
        let mut members: HashMap<StudyId, Vec<&Run>> = HashMap::new();
        for (run, study) in listing.runs.iter().filter_map(|run| Some((run, study_of(run)?))) {
            members.entry(study).or_default().push(run);
        }
        let mut table = Table::new(COLUMNS.map(|(key, heading)| Label::new(key, heading)));
        // Of each row: what it stands for, the row of its study, and the run that it sorts by.
        let (mut rows, mut group_of, mut newest) = (Vec::new(), Vec::new(), Vec::new());
        for run in &listing.runs {
            let study = study_of(run).and_then(|id| listing.study(id));
            let runs = study.map_or_else(|| vec![run], |study| members.remove(&study.id).unwrap_or_default());
            let heading = study.filter(|_| !runs.is_empty()).map(|study| {
                table.push(study_row(study, &runs, listing, now));
                rows.push(ListRow::Study(study.id, runs.iter().map(|run| run.id).collect()));
                group_of.push(None);
                newest.push(run);
                rows.len() - 1
            });
            for run in runs {
                table.push(run_row(run, listing, now));
                rows.push(ListRow::Run(run.id));
                group_of.push(heading);
                newest.push(run);
            }
        }
        let made = Rows::new(table.without_empty_columns()).optional_from(&["bound", "time", "age"]).folding(group_of);
        self.grid
            .set_rows(made.ordered_by("id", |row| newest[row].id).ordered_by("age", |row| Reverse(newest[row].id)));
        (self.rows, self.made_at) = (rows, Some(now));
    }

    pub fn selected(&self) -> Option<&ListRow> {
        self.rows.get(self.grid.selected()?)
    }

    /// The run under the cursor, or the runs of the study there.
    pub fn selected_runs(&self) -> &[RunId] {
        match self.selected() {
            Some(ListRow::Run(id)) => std::slice::from_ref(id),
            Some(ListRow::Study(_, runs)) => runs,
            None => &[],
        }
    }
}

fn unless_empty(text: String) -> Figure {
    Some(text).filter(|text| !text.is_empty()).into()
}

/// A run's name, and what sets it apart.
pub fn name_and_settings(run: &Run, listing: &Listing) -> Figure {
    let settings = listing.distinctions.get(&run.id).map(|distinction| distinction.spell(run)).unwrap_or_default();
    unless_empty(match &run.name {
        Some(name) if settings.is_empty() => name.clone(),
        Some(name) => format!("{name}: {settings}"),
        None => settings,
    })
}

pub fn cheaper_plan_offer(known: &KnownPlan) -> String {
    format!("On this base, {known}. u reruns, and cannot end dearer than that.")
}

fn run_row(run: &Run, listing: &Listing, now: i64) -> [Figure; COLUMNS.len()] {
    [
        run.id.into(),
        match run.later_forecasts().count() {
            0 => listing.spell(&run.demands).into(),
            later => format!("{} +{later}", listing.spell(&run.demands)).into(),
        },
        Figure::text(if run.look_ahead.is_some() { LOOK_AHEAD } else { &run.settings.algorithm }),
        name_and_settings(run, listing),
        live_state(run, listing).into(),
        run.cost_figure(),
        run.gap(),
        run.gap_bound().into(),
        (run.status != RunStatus::Queued).then_some(Figure::Seconds(run.progress.seconds)).into(),
        age(now - run.created).into(),
        Figure::text(&run.owner),
        unless_empty(run.note.clone()),
        listing.spell(&run.network).into(),
        run.settings.rules.model.name().into(),
    ]
}

/// `runs` has at least one, and the newest first.
fn study_row(study: &Study, runs: &[&Run], listing: &Listing, now: i64) -> [Figure; COLUMNS.len()] {
    let shared = |of: fn(&Run) -> &str| {
        let mut values: Vec<&str> = runs.iter().map(|run| of(run)).collect();
        values.sort_unstable();
        values.dedup();
        Figure::Text(if let [only] = values[..] { only.into() } else { format!("{} +{}", values[0], values.len() - 1) })
    };
    let (newest, oldest) = (runs[0], runs[runs.len() - 1]);
    let traffic = |run: &Run| (run.demands.id, run.settings.rules.model);
    let are_comparable = runs.iter().all(|run| traffic(run) == traffic(newest));
    let best = runs.iter().filter(|run| are_comparable && !run.is_incomplete()).filter_map(|run| run.cost()).min();
    let (total, active) = (study.tally.total(), study.tally.active());
    let state = match active {
        0 if runs.iter().all(|run| listing.is_outdated(run)) => format!("{}, outdated", study.tally),
        0 => study.tally.to_string(),
        _ => with_bar(&format!("{} of {total}", total - active), f64::from(total - active) / f64::from(total)),
    };
    [
        format!("{}-{}", oldest.id.0, newest.id.0).into(),
        shared(|run| &run.demands.name),
        shared(|run| &run.settings.algorithm),
        Figure::text(&study.name),
        state.into(),
        best.into(),
        Figure::Missing,
        Figure::Missing,
        Figure::Seconds(runs.iter().map(|run| run.progress.seconds).sum()),
        age(now - newest.created).into(),
        Figure::text(&study.owner),
        unless_empty(study.note.clone()),
        shared(|run| &run.network.name),
        shared(|run| run.settings.rules.model.name()),
    ]
}

/// A text and a progress bar. Its width is fixed, so that the columns keep still.
fn with_bar(text: &str, share: f64) -> String {
    format!("{:<10} {}", clip(text, 10), progress_bar(share, 5))
}

fn live_state(run: &Run, listing: &Listing) -> String {
    if run.status != RunStatus::Running || run.stop_requested {
        return listing.state_of(run);
    }
    let phase = Some(run.progress.status.phase.as_str()).filter(|phase| !phase.is_empty()).unwrap_or("starting");
    with_bar(phase, run.share_done(&run.progress))
}
