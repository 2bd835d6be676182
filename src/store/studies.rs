//! Queries on studies and their trials.

use std::collections::BTreeMap;
use std::fmt;

use anyhow::Result;
use rusqlite::{Row, params};

use super::entries::EntryId;
use super::{BaseRun, Catalog, NewRun, PlanSummary, Revision, RevisionId, RunId, from_json, now, user};
use crate::domain::text::{grouped, harmless};
use crate::domain::{Cost, MaxMoves, did_you_mean, refuse};
use crate::solve::Settings;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StudyId(pub u32);

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct TrialId(i64);

/// How far a trial has got. Only one that is `Done` counts towards a study's figures.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum TrialStatus {
    Done,
    Running,
    Queued,
    /// It had its whole budget, and left requests unserved.
    Incomplete,
    Stopping,
    Stopped,
    Failed,
    Interrupted,
    Deleted,
}

impl TrialStatus {
    pub const ALL: [Self; 9] = {
        use TrialStatus::*;
        [Done, Running, Queued, Incomplete, Stopping, Stopped, Failed, Interrupted, Deleted]
    };

    pub fn name(self) -> String {
        format!("{self:?}").to_lowercase()
    }

    pub fn is_active(self) -> bool {
        matches!(self, Self::Running | Self::Queued | Self::Stopping)
    }

    /// Whether it needs a new run to have had its whole budget.
    pub fn is_missing(self) -> bool {
        self >= Self::Stopping
    }
}

/// How many trials have each status.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Tally(BTreeMap<TrialStatus, u32>);

impl Tally {
    pub fn count(&self, counts: impl Fn(TrialStatus) -> bool) -> u32 {
        self.0.iter().filter(|(status, _)| counts(**status)).map(|(_, count)| count).sum()
    }

    pub fn total(&self) -> u32 {
        self.0.values().sum()
    }

    pub fn active(&self) -> u32 {
        self.count(TrialStatus::is_active)
    }

    pub fn done(&self) -> u32 {
        self.count(|status| status == TrialStatus::Done)
    }
}

impl FromIterator<TrialStatus> for Tally {
    fn from_iter<I: IntoIterator<Item = TrialStatus>>(statuses: I) -> Self {
        let mut tally = Self::default();
        statuses.into_iter().for_each(|status| *tally.0.entry(status).or_default() += 1);
        tally
    }
}

/// `4 done, 1 failed, 2 queued`: where the end is cut off, what went wrong is still there.
impl fmt::Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let mut counts: Vec<_> = self.0.iter().collect();
        counts.sort_by_key(|(status, _)| status.is_active());
        let parts = counts.into_iter().map(|(status, count)| format!("{} {}", grouped(count), status.name()));
        f.write_str(&parts.collect::<Vec<_>>().join(", "))
    }
}

#[derive(Debug, Clone, Copy, Default, PartialEq, clap::ValueEnum)]
pub enum Backend {
    /// Workers on this machine
    #[default]
    Local,
    /// Slurm job arrays, with the settings in the config
    Slurm,
}

impl Backend {
    pub fn name(self) -> &'static str {
        match self {
            Self::Local => "local",
            Self::Slurm => "slurm",
        }
    }
}

#[derive(Debug, Clone, PartialEq)]
pub struct Study {
    pub id: StudyId,
    pub name: String,
    pub note: String,
    /// The plans' totals that its table shows.
    pub figures: Vec<String>,
    /// Where its runs were last sent.
    pub backend: Backend,
    pub owner: String,
    pub created: i64,
    pub tally: Tally,
}

/// One point of a study's grid, and what has come of its latest run.
#[derive(Debug, Clone)]
pub struct Trial {
    pub id: TrialId,
    pub network: Revision,
    pub demands: Revision,
    pub equipment: Option<Revision>,
    /// The settings that its demands were generated with, if they were.
    pub recipe: Vec<(String, String)>,
    pub base: Option<BaseRun>,
    pub settings: Settings,
    pub run: Option<RunId>,
    pub status: TrialStatus,
    pub plan: Option<PlanSummary>,
    pub seconds: Option<f64>,
    /// The method that made its plan, where its algorithm says so.
    pub origin: Option<String>,
    pub error: Option<String>,
}

const JOINED: &str = "trials t LEFT JOIN runs r ON r.id = t.run LEFT JOIN plans p ON p.id = t.run";
const STATUS: &str = "
    CASE WHEN r.id IS NULL THEN 'deleted' WHEN r.status IN ('queued', 'running') AND r.stop THEN 'stopping'
         WHEN r.status = 'done' AND p.unserved IS NOT 0 THEN 'incomplete' ELSE r.status END AS trial_status";

fn status_from(row: &Row) -> rusqlite::Result<TrialStatus> {
    let name = row.get_ref("trial_status")?.as_str()?;
    let found = TrialStatus::ALL.into_iter().find(|status| status.name() == name);
    Ok(found.ok_or(rusqlite::types::FromSqlError::InvalidType)?)
}

fn trial_from(row: &Row) -> rusqlite::Result<Trial> {
    let revision = |first: usize| -> rusqlite::Result<Revision> {
        let (id, entry) = (RevisionId(row.get(first)?), EntryId(row.get(first + 1)?));
        // A later entry may have taken a deleted one's name, and their figures must not be mixed.
        let name: String = row.get(first + 3)?;
        let name = if row.get(first + 4)? { format!("{name} (deleted, {})", entry.0) } else { name };
        Ok(Revision { id, entry, number: row.get(first + 2)?, name })
    };
    let (bound, max_moves) = (row.get("bound")?, MaxMoves(row.get("moves")?));
    let plan = row.get::<_, Option<Cost>>("cost")?.zip(row.get::<_, Option<i64>>("unserved")?);
    Ok(Trial {
        id: TrialId(row.get("trial")?),
        network: revision(0)?,
        demands: revision(5)?,
        equipment: row.get::<_, Option<i64>>(10)?.map(|_| revision(10)).transpose()?,
        recipe: from_json(row, "recipe")?,
        base: row.get::<_, Option<u32>>("parent")?.map(|plan| BaseRun { plan: RunId(plan), max_moves }),
        settings: from_json(row, "settings")?,
        run: row.get::<_, Option<u32>>("run")?.map(RunId),
        status: status_from(row)?,
        plan: plan.map(|(cost, unserved)| PlanSummary { cost, bound, unserved: unserved.unsigned_abs() }),
        seconds: row.get("seconds")?,
        origin: row.get("plan_origin")?,
        error: row.get("error")?,
    })
}

impl Catalog {
    /// All studies, oldest first.
    pub fn studies(&self) -> Result<Vec<Study>> {
        let study = |row: &Row| {
            Ok(Study {
                id: StudyId(row.get("id")?),
                name: row.get("name")?,
                note: row.get("note")?,
                figures: from_json(row, "figures")?,
                backend: if row.get("on_slurm")? { Backend::Slurm } else { Backend::Local },
                owner: row.get("owner")?,
                created: row.get("created")?,
                tally: Tally::default(),
            })
        };
        let sql = "SELECT * FROM studies ORDER BY id";
        let studies: Vec<Study> = self.query(|| self.db.prepare_cached(sql)?.query_map([], study)?.collect())?;
        studies.into_iter().map(|study| Ok(Study { tally: self.tally(study.id)?, ..study })).collect()
    }

    pub fn study(&self, name: &str) -> Result<Study> {
        let studies = self.studies()?;
        match studies.iter().find(|study| study.name == name) {
            Some(study) => Ok(study.clone()),
            None => refuse!(
                "the catalogue has no study \"{name}\"; {}",
                did_you_mean(name, studies.iter().map(|study| &study.name))
            ),
        }
    }

    pub fn tally(&self, study: StudyId) -> Result<Tally> {
        let sql = format!("SELECT count(*), {STATUS} FROM {JOINED} WHERE t.study = ? GROUP BY trial_status");
        let count = |row: &Row| Ok((status_from(row)?, row.get(0)?));
        self.query(|| self.db.prepare_cached(&sql)?.query_map([study.0], count)?.collect()).map(Tally)
    }

    /// A study's trials, in the order in which they were added.
    pub fn trials(&self, study: StudyId) -> Result<Vec<Trial>> {
        let sql = format!(
            "SELECT n.id, n.entry, n.number, ne.name, ne.deleted, d.id, d.entry, d.number, de.name, de.deleted,
                    q.id, q.entry, q.number, qe.name, qe.deleted,
                    t.id AS trial, t.run, t.parent, t.moves, t.recipe, t.settings,
                    r.error, r.live ->> 'seconds' AS seconds, p.cost, p.bound, p.unserved, {STATUS},
                    (SELECT CAST(f.value ->> 'value' AS TEXT) FROM json_each(r.live, '$.figures') f
                     WHERE f.value ->> 'key' = 'origin') AS plan_origin
             FROM {JOINED}
             JOIN revisions n ON n.id = t.network JOIN entries ne ON ne.id = n.entry
             JOIN revisions d ON d.id = t.demands JOIN entries de ON de.id = d.entry
             LEFT JOIN revisions q ON q.id = t.equipment LEFT JOIN entries qe ON qe.id = q.entry
             WHERE t.study = ? ORDER BY t.id"
        );
        self.query(|| self.db.prepare_cached(&sql)?.query_map([study.0], trial_from)?.collect())
    }

    /// The study of this name, which is added if there is none. An empty note or list leaves the one that it has.
    pub fn keep_study(&self, name: &str, note: &str, figures: &[String]) -> Result<StudyId> {
        if !(1..=120).contains(&name.chars().count()) || harmless(name.trim()) != name {
            refuse!("a study's name needs 1 to 120 printable characters, with no space at either end");
        }
        let statement = "INSERT INTO studies (name, note, figures, owner, created) VALUES (?1, ?2, ?3, ?4, ?5)
                         ON CONFLICT DO UPDATE SET note = iif(?2 = '', note, ?2), figures = iif(?3 = '[]', figures, ?3)
                         RETURNING id";
        let values = params![name, note, serde_json::to_string(figures)?, user(), now()];
        self.write(|| Ok(self.db.query_row(statement, values, |row| row.get(0).map(StudyId))?))
    }

    /// The name of the study whose trial a run is.
    pub fn study_of(&self, run: RunId) -> Result<Option<String>> {
        let sql = "SELECT max(name) FROM trials JOIN studies ON studies.id = study WHERE run = ?";
        self.query(|| self.db.query_row(sql, [run.0], |row| row.get(0)))
    }

    pub fn set_backend(&self, study: StudyId, backend: Backend) -> Result<()> {
        let values = params![backend == Backend::Slurm, study.0];
        self.write(|| Ok(self.db.execute("UPDATE studies SET on_slurm = ? WHERE id = ?", values).map(drop)?))
    }

    /// The study's trial of this run, which is added if there is none.
    pub fn keep_trial(&self, study: StudyId, run: &NewRun, recipe: &[(String, String)]) -> Result<TrialId> {
        let (base, moves) = (run.base.map(|it| it.plan.0), run.base.and_then(|it| it.max_moves.0));
        let (recipe, settings) = (serde_json::to_string(recipe)?, serde_json::to_string(&run.settings)?);
        let mut insert = self.db.prepare_cached(
            "INSERT INTO trials (study, network, demands, equipment, parent, moves, recipe, settings)
             VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT DO UPDATE SET study = study RETURNING id",
        )?;
        let equipment = run.equipment.map(|list| list.0);
        let values = params![study.0, run.network.0, run.demands.0, equipment, base, moves, recipe, settings];
        self.write(|| Ok(insert.query_row(values, |row| row.get(0).map(TrialId))?))
    }

    /// Queues a run of a trial, in place of any that it had.
    pub fn enqueue_trial(&self, trial: &Trial) -> Result<RunId> {
        let (network, demands, settings) = (trial.network.id, trial.demands.id, trial.settings.clone());
        let (equipment, base) = (trial.equipment.as_ref().map(|list| list.id), trial.base);
        self.write(|| {
            let run =
                self.enqueue(&NewRun { network, demands, equipment, base, settings, owner: user(), out: None })?;
            self.db.prepare_cached("UPDATE trials SET run = ? WHERE id = ?")?.execute(params![run.0, trial.id.0])?;
            Ok(run)
        })
    }

    /// Whether another run builds on this one.
    pub fn is_base(&self, run: RunId) -> Result<bool> {
        self.query(|| self.db.prepare_cached("SELECT 1 FROM runs WHERE parent = ?")?.exists([run.0]))
    }

    /// Removes a study, but not its runs.
    pub fn forget_study(&self, study: StudyId) -> Result<()> {
        self.write(|| Ok(self.db.execute("DELETE FROM studies WHERE id = ?", [study.0]).map(drop)?))
    }
}
