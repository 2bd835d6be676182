//! Queries on runs and their progress.

use std::path::PathBuf;

use anyhow::Result;
use rusqlite::types::{Assign, FromSql, FromSqlError, FromSqlResult, ValueRef};
use rusqlite::{OptionalExtension, Row, ToSql, params};

use super::entries::EntryId;
use super::{
    BaseRun, Catalog, LookAhead, NewRun, PlanSummary, Revision, RevisionId, Run, RunId, RunStatus, from_json, now,
};
use crate::domain::text::some_of;
use crate::domain::{Cost, MaxMoves, refuse};
use crate::solve::{Partial, Point, Progress};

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

const SELECT: &str = "
    SELECT runs.*, p.cost, p.bound, p.unserved, p.moved,
           l.terms, l.cost AS chain_cost, l.bound AS chain_bound, l.unserved AS chain_unserved,
           CASE WHEN l.run IS NOT NULL THEN (
               SELECT json_group_array(json_array(r.id, r.entry, e.name, r.number, t.plan) ORDER BY t.number)
               FROM periods t JOIN revisions r ON r.id = t.demands JOIN entries e ON e.id = r.entry WHERE t.run = l.run
           ) END AS periods,
           n.entry AS network_entry, ne.name AS network_name, n.number AS network_number,
           d.entry AS demands_entry, de.name AS demands_name, d.number AS demands_number,
           q.entry AS equipment_entry, qe.name AS equipment_name, q.number AS equipment_number
    FROM runs LEFT JOIN plans p ON p.id = runs.id LEFT JOIN look_aheads l ON l.run = runs.id
    JOIN revisions n ON n.id = runs.network JOIN entries ne ON ne.id = n.entry
    JOIN revisions d ON d.id = runs.demands JOIN entries de ON de.id = d.entry
    LEFT JOIN revisions q ON q.id = runs.equipment LEFT JOIN entries qe ON qe.id = q.entry";

fn run_from(row: &Row) -> rusqlite::Result<Run> {
    let revision = |of: &str| -> rusqlite::Result<Revision> {
        let column = |part: &str| format!("{of}_{part}");
        let (entry, name, number) =
            (row.get(&*column("entry"))?, row.get(&*column("name"))?, row.get(&*column("number"))?);
        Ok(Revision { id: RevisionId(row.get(of)?), entry: EntryId(entry), name, number })
    };
    let plan = |cost| -> rusqlite::Result<PlanSummary> {
        let unserved: i64 = row.get("unserved")?;
        Ok(PlanSummary { cost, bound: row.get("bound")?, unserved: unserved.unsigned_abs() })
    };
    let max_moves = MaxMoves(row.get("moves")?);
    Ok(Run {
        id: RunId(row.get("id")?),
        name: row.get("name")?,
        note: row.get("note")?,
        network: revision("network")?,
        demands: revision("demands")?,
        equipment: row.get::<_, Option<i64>>("equipment")?.map(|_| revision("equipment")).transpose()?,
        base: row.get::<_, Option<u32>>("parent")?.map(|plan| BaseRun { plan: RunId(plan), max_moves }),
        resumes: row.get::<_, Option<u32>>("resumes")?.map(RunId),
        settings: from_json(row, "settings")?,
        status: row.get("status")?,
        stop_requested: row.get("stop")?,
        owner: row.get("owner")?,
        created: row.get("created")?,
        out: row.get::<_, Option<String>>("out")?.map(PathBuf::from),
        error: row.get("error")?,
        progress: from_json::<Option<Progress>>(row, "live")?.unwrap_or_default(),
        plan: row.get::<_, Option<Cost>>("cost")?.map(plan).transpose()?,
        moved: row.get::<_, Option<i64>>("moved")?.map(i64::unsigned_abs),
        look_ahead: LookAhead::from_row(row)?,
    })
}

impl Catalog {
    /// All runs, oldest first, without any whose record is damaged.
    pub fn runs(&self) -> Result<Vec<Run>> {
        Ok(self.runs_and_damage()?.0)
    }

    /// The readable runs and a warning of the others, so that one does not hide the rest.
    pub fn runs_and_damage(&self) -> Result<(Vec<Run>, Option<String>)> {
        let read = |row: &Row| Ok((RunId(row.get("id")?), run_from(row).ok()));
        let rows: Vec<_> = self
            .query(|| self.db.prepare_cached(&format!("{SELECT} ORDER BY runs.id"))?.query_map([], read)?.collect())?;
        let damaged: Vec<_> = rows.iter().filter(|(_, run)| run.is_none()).map(|(id, _)| id.to_string()).collect();
        let warning = (!damaged.is_empty())
            .then(|| format!("run {} cannot be read, and is left out; run `waveloom check`", some_of(&damaged, 8)));
        Ok((rows.into_iter().filter_map(|(_, run)| run).collect(), warning))
    }

    pub fn run(&self, id: RunId) -> Result<Run> {
        let sql = format!("{SELECT} WHERE runs.id = ?");
        match self.query(|| self.db.prepare_cached(&sql)?.query_row([id.0], run_from).optional())? {
            Some(run) => Ok(run),
            None => refuse!("there is no run {id}; `waveloom list runs` shows them"),
        }
    }

    /// The runs of this status that are not Slurm's, oldest first.
    pub fn local_runs(&self, status: RunStatus) -> Result<Vec<RunId>> {
        let sql = "SELECT id FROM runs WHERE status = ? AND id NOT IN (SELECT run FROM tasks) ORDER BY id";
        self.query(|| self.db.prepare_cached(sql)?.query_map([status], |row| row.get(0).map(RunId))?.collect())
    }

    /// The oldest run of the local queue that does not wait for the plan that it builds on. Nobody should wait for a
    /// whole study to get one plan, so its runs come last.
    pub fn next_in_queue(&self) -> Result<Option<RunId>> {
        let mut query = self.db.prepare_cached(
            "SELECT coalesce(min(r.id) FILTER (WHERE t.id IS NULL), min(r.id))
             FROM runs r LEFT JOIN runs p ON p.id = r.parent LEFT JOIN trials t ON t.run = r.id
             WHERE r.status = 'queued' AND coalesce(p.status, 'done') NOT IN ('queued', 'running')
               AND r.id NOT IN (SELECT run FROM tasks)",
        )?;
        Ok(query.query_row([], |row| row.get::<_, Option<u32>>(0))?.map(RunId))
    }

    pub fn enqueue(&self, run: &NewRun) -> Result<RunId> {
        let out = match run.out.as_deref().map(|out| out.to_str().ok_or(out)).transpose() {
            Ok(out) => out,
            Err(out) => refuse!("{}: the path is not UTF-8; choose another", out.display()),
        };
        self.write(|| {
            Ok(self.db.query_row(
                "INSERT INTO runs (network, demands, equipment, parent, moves, status, owner, created, out, settings)
                 VALUES (?, ?, ?, ?, ?, 'queued', ?, ?, ?, ?) RETURNING id",
                params![
                    run.network.0,
                    run.demands.0,
                    run.equipment.map(|list| list.0),
                    run.base.map(|it| it.plan.0),
                    run.base.and_then(|it| it.max_moves.0),
                    run.owner,
                    now(),
                    out,
                    serde_json::to_string(&run.settings)?
                ],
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
                // A task may have got further than the catalogue knows, so only its collector ends its run.
                RunStatus::Queued if !self.is_task(id)? => {
                    self.advance(id, RunStatus::Queued, RunStatus::Stopped, None)?
                }
                RunStatus::Queued | RunStatus::Running => {
                    self.db.execute("UPDATE runs SET stop = 1 WHERE id = ?", [id.0]).map(drop)?
                }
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
            let mut insert = self.db.prepare_cached("INSERT INTO progress VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?)")?;
            for Point { seconds, iteration, phase, current, best, bound, partial } in points {
                let (step, cost) = (*iteration as i64, partial.map(|it| it.cost));
                let (placed, all) = partial.map(|it| (it.placed as i64, it.requests as i64)).unzip();
                insert.execute(params![id.0, seconds, step, phase, current, best, bound, cost, placed, all])?;
            }
            Ok(())
        })
    }

    pub fn trace(&self, id: RunId) -> Result<Vec<Point>> {
        let point = |row: &Row| {
            let count = |column: &str| row.get(column).map(i64::unsigned_abs);
            let partial = |cost| -> rusqlite::Result<Partial> {
                Ok(Partial { cost, placed: count("placed")?, requests: count("requests")? })
            };
            Ok(Point {
                seconds: row.get("seconds")?,
                iteration: count("iteration")?,
                phase: row.get("phase")?,
                current: row.get("current")?,
                best: row.get("best")?,
                bound: row.get("bound")?,
                partial: row.get::<_, Option<Cost>>("partial_cost")?.map(partial).transpose()?,
            })
        };
        let sql = "SELECT * FROM progress WHERE run = ? ORDER BY rowid";
        self.query(|| self.db.prepare_cached(sql)?.query_map([id.0], point)?.collect())
    }

    /// Removes a run that has ended, with its plan.
    pub fn delete_run(&self, id: RunId) -> Result<()> {
        self.write(|| {
            if self.run(id)?.status.is_active() {
                refuse!("run {id} has not ended; stop it first");
            }
            let child = self
                .db
                .query_row("SELECT min(id) FROM runs WHERE parent = ?", [id.0], |row| row.get::<_, Option<u32>>(0))?;
            if let Some(child) = child.map(RunId) {
                refuse!("run {child} is built on {id}; delete that first");
            }
            Ok(self.db.execute("DELETE FROM runs WHERE id = ?", [id.0]).map(drop)?)
        })
    }
}
