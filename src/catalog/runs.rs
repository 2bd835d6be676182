//! Runs, their states and their progress.

use std::path::PathBuf;
use std::{fmt, str::FromStr};

use anyhow::Result;
use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{OptionalExtension, Row, ToSql, params};
use serde::Serialize;

use super::entries::EntryId;
use super::{Catalog, Entry, Revision, RevisionId, from_json, now};
use crate::domain::{Cost, InputError, refuse};
use crate::solve::{Point, Progress, Settings};

/// The number of a run, and of its plan.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct RunId(pub u32);

impl fmt::Display for RunId {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "#{}", self.0)
    }
}

impl FromStr for RunId {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        let number = text.strip_prefix('#').unwrap_or(text).parse();
        number.map(Self).or_else(|_| refuse!("\"{text}\" is not the number of a run; `waveloom list runs` shows them"))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum RunStatus {
    Queued,
    Running,
    Done,
    Stopped,
    Failed,
    Interrupted,
}

impl RunStatus {
    pub fn name(self) -> &'static str {
        match self {
            Self::Queued => "queued",
            Self::Running => "running",
            Self::Done => "done",
            Self::Stopped => "stopped",
            Self::Failed => "failed",
            Self::Interrupted => "interrupted",
        }
    }

    pub fn is_active(self) -> bool {
        matches!(self, Self::Queued | Self::Running)
    }
}

impl ToSql for RunStatus {
    fn to_sql(&self, parameter: Assign) -> rusqlite::Result<()> {
        self.name().to_sql(parameter)
    }
}

impl FromSql for RunStatus {
    fn column_result(value: ValueRef) -> FromSqlResult<Self> {
        let (all, name) = (
            [Self::Queued, Self::Running, Self::Done, Self::Stopped, Self::Failed, Self::Interrupted],
            value.as_str()?,
        );
        all.into_iter().find(|status| status.name() == name).ok_or(FromSqlError::InvalidType)
    }
}

impl ToSql for Cost {
    fn to_sql(&self, parameter: Assign) -> rusqlite::Result<()> {
        i64::try_from(self.millionths()).unwrap_or(i64::MAX).to_sql(parameter)
    }
}

impl FromSql for Cost {
    fn column_result(value: ValueRef) -> FromSqlResult<Self> {
        Ok(Self::from_millionths(value.as_i64()?.unsigned_abs()))
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PlanSummary {
    pub cost: Cost,
    pub bound: Option<Cost>,
    pub unserved: u64,
    pub parent: Option<RunId>,
}

pub struct NewRun {
    pub network: RevisionId,
    pub demands: RevisionId,
    pub settings: Settings,
    pub owner: String,
    pub out: Option<PathBuf>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    pub id: RunId,
    pub network: Revision,
    pub demands: Revision,
    pub settings: Settings,
    pub status: RunStatus,
    pub stop_requested: bool,
    pub owner: String,
    pub created: i64,
    pub out: Option<PathBuf>,
    pub error: Option<String>,
    pub progress: Progress,
    /// The stored plan: a checkpoint while the run lasts.
    pub plan: Option<PlanSummary>,
}

impl Run {
    /// `#7 tabu`.
    pub fn label(&self) -> String {
        format!("{} {}", self.id, self.settings.algorithm)
    }

    pub fn uses(&self, entry: &Entry) -> bool {
        [self.network.entry, self.demands.entry].contains(&entry.revision.entry)
    }

    /// The inputs, by the names of their options.
    pub fn origin(&self) -> Vec<(String, String)> {
        vec![("network".into(), self.network.to_string()), ("demands".into(), self.demands.to_string())]
    }

    /// The best cost: as the solver reports it while it runs, and as audited afterwards.
    pub fn cost(&self) -> Option<Cost> {
        self.progress.best.filter(|_| self.status.is_active()).or(self.plan.map(|plan| plan.cost))
    }

    pub fn bound(&self) -> Option<Cost> {
        self.plan.filter(|_| !self.status.is_active()).map_or(self.progress.bound, |plan| plan.bound)
    }

    pub fn is_incomplete(&self) -> bool {
        self.plan.is_some_and(|plan| plan.unserved > 0) && (self.progress.best.is_none() || !self.status.is_active())
    }

    /// The status, and what must be known beside it.
    pub fn state(&self) -> String {
        match self.status {
            RunStatus::Running if self.stop_requested => "stopping".into(),
            RunStatus::Done if self.is_incomplete() => "incomplete".into(),
            RunStatus::Done if self.cost().is_some() && self.cost() == self.bound() => "optimal".into(),
            status if self.is_incomplete() => format!("{}, incomplete", status.name()),
            status => status.name().into(),
        }
    }

    /// The bound, where a gap to it means something.
    pub fn gap_bound(&self) -> Option<Cost> {
        self.bound().filter(|_| !self.is_incomplete())
    }

    /// The share of its budget, or of its work, that a running solver has got through.
    pub fn share_done(settings: &Settings, progress: &Progress) -> f64 {
        let by_time = settings.budget.time.map(|time| progress.seconds / time);
        let by_iterations =
            settings.budget.iterations.map(|most| progress.status.iteration as f64 / most.max(1) as f64);
        [by_time, by_iterations, progress.status.done].into_iter().flatten().fold(0.0, f64::max).min(1.0)
    }
}

const SELECT: &str = "
    SELECT runs.*, p.cost, p.bound, p.unserved, p.parent,
           n.entry AS network_entry, ne.name AS network_name, n.number AS network_number,
           d.entry AS demands_entry, de.name AS demands_name, d.number AS demands_number
    FROM runs LEFT JOIN plans p ON p.id = runs.id
    JOIN revisions n ON n.id = runs.network JOIN entries ne ON ne.id = n.entry
    JOIN revisions d ON d.id = runs.demands JOIN entries de ON de.id = d.entry";

fn run_from(row: &Row) -> rusqlite::Result<Run> {
    let revision = |of: &str| -> rusqlite::Result<Revision> {
        let column = |part: &str| format!("{of}_{part}");
        let (entry, name, number) =
            (row.get(&*column("entry"))?, row.get(&*column("name"))?, row.get(&*column("number"))?);
        Ok(Revision { id: RevisionId(row.get(of)?), entry: EntryId(entry), name, number })
    };
    let plan = |cost| -> rusqlite::Result<PlanSummary> {
        let (unserved, parent): (i64, Option<u32>) = (row.get("unserved")?, row.get("parent")?);
        Ok(PlanSummary { cost, bound: row.get("bound")?, unserved: unserved.unsigned_abs(), parent: parent.map(RunId) })
    };
    Ok(Run {
        id: RunId(row.get("id")?),
        network: revision("network")?,
        demands: revision("demands")?,
        settings: from_json(row, "settings")?,
        status: row.get("status")?,
        stop_requested: row.get("stop")?,
        owner: row.get("owner")?,
        created: row.get("created")?,
        out: row.get::<_, Option<String>>("out")?.map(PathBuf::from),
        error: row.get("error")?,
        progress: from_json::<Option<Progress>>(row, "live")?.unwrap_or_default(),
        plan: row.get::<_, Option<Cost>>("cost")?.map(plan).transpose()?,
    })
}

impl Catalog {
    /// Oldest first.
    pub fn runs(&self) -> Result<Vec<Run>> {
        Ok(self
            .db
            .prepare_cached(&format!("{SELECT} ORDER BY runs.id"))?
            .query_map([], run_from)?
            .collect::<Result<_, _>>()?)
    }

    pub fn run(&self, id: RunId) -> Result<Run> {
        match self.db.prepare_cached(&format!("{SELECT} WHERE runs.id = ?"))?.query_row([id.0], run_from).optional()? {
            Some(run) => Ok(run),
            None => refuse!("there is no run {id}; `waveloom list runs` shows them"),
        }
    }

    /// Oldest first.
    pub fn runs_that_are(&self, status: RunStatus) -> Result<Vec<RunId>> {
        let mut query = self.db.prepare_cached("SELECT id FROM runs WHERE status = ? ORDER BY id")?;
        Ok(query.query_map([status], |row| row.get(0).map(RunId))?.collect::<Result<_, _>>()?)
    }

    pub fn enqueue(&self, run: &NewRun) -> Result<RunId> {
        let out = match run.out.as_deref().map(|out| out.to_str().ok_or(out)).transpose() {
            Ok(out) => out,
            Err(out) => refuse!("{}: the path is not UTF-8; choose another", out.display()),
        };
        self.write(|| {
            Ok(self.db.query_row(
                "INSERT INTO runs (network, demands, status, owner, created, out, settings)
                 VALUES (?, ?, 'queued', ?, ?, ?, ?) RETURNING id",
                params![run.network.0, run.demands.0, run.owner, now(), out, serde_json::to_string(&run.settings)?],
                |row| row.get(0).map(RunId),
            )?)
        })
    }

    /// Moves a run on, unless another process has already done so.
    pub fn advance(&self, id: RunId, from: RunStatus, to: RunStatus, error: Option<&str>) -> Result<()> {
        let statement = "UPDATE runs SET status = ?, error = ? WHERE id = ? AND status = ?";
        self.write(|| Ok(self.db.execute(statement, params![to, error, id.0, from]).map(drop)?))
    }

    /// Takes a queued run off the queue, or asks a running one to end with its best plan.
    pub fn request_stop(&self, id: RunId) -> Result<()> {
        self.write(|| {
            match self.run(id)?.status {
                RunStatus::Queued => self.advance(id, RunStatus::Queued, RunStatus::Stopped, None)?,
                RunStatus::Running => self.db.execute("UPDATE runs SET stop = 1 WHERE id = ?", [id.0]).map(drop)?,
                ended => refuse!("run {id} has ended already: it is {}", ended.name()),
            }
            Ok(())
        })
    }

    pub fn stop_requested(&self, id: RunId) -> Result<bool> {
        Ok(self.db.prepare_cached("SELECT stop FROM runs WHERE id = ?")?.query_row([id.0], |row| row.get(0))?)
    }

    pub fn record_progress(&self, id: RunId, progress: &Progress, points: &[Point]) -> Result<()> {
        self.write(|| {
            self.db
                .execute("UPDATE runs SET live = ? WHERE id = ?", params![serde_json::to_string(progress)?, id.0])?;
            let mut insert = self.db.prepare_cached("INSERT INTO progress VALUES (?, ?, ?, ?, ?, ?, ?)")?;
            for Point { seconds, iteration, phase, current, best, bound } in points {
                insert.execute(params![id.0, seconds, *iteration as i64, phase, current, best, bound])?;
            }
            Ok(())
        })
    }

    pub fn trace(&self, id: RunId) -> Result<Vec<Point>> {
        let point = |row: &Row| {
            Ok(Point {
                seconds: row.get("seconds")?,
                iteration: row.get::<_, i64>("iteration")?.unsigned_abs(),
                phase: row.get("phase")?,
                current: row.get("current")?,
                best: row.get("best")?,
                bound: row.get("bound")?,
            })
        };
        let mut query = self.db.prepare_cached("SELECT * FROM progress WHERE run = ? ORDER BY rowid")?;
        Ok(query.query_map([id.0], point)?.collect::<Result<_, _>>()?)
    }

    /// Removes a run that has ended, with its plan.
    pub fn delete_run(&self, id: RunId) -> Result<()> {
        self.write(|| {
            if self.run(id)?.status.is_active() {
                refuse!("run {id} has not ended; stop it first");
            }
            Ok(self.db.execute("DELETE FROM runs WHERE id = ?", [id.0]).map(drop)?)
        })
    }
}
