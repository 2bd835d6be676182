//! What the console asks of the backend, and the replies.

use std::path::PathBuf;

use super::files::FileQuery;
use crate::analysis::{Outage, Terms};
use crate::domain::{MaxMoves, Reserved, Shape};
use crate::report::export::Format;
use crate::solve::Settings;
use crate::store::export::PlanPart;
use crate::store::studies::{Backend, StudyId};
use crate::store::{BaseRun, Edit, Entry, Import, Inventory, RevisionId, RunId};
use crate::studies::{Grid, Queued};

/// What is on screen, and so must be loaded and kept fresh.
#[derive(Debug, Clone, Default, PartialEq)]
pub enum Watch {
    #[default]
    Nothing,
    /// An entry, with the latest revision of its network if it is a demand set.
    Entry(Box<Entry>, Option<RevisionId>),
    Files(Box<FileQuery>),
    Traces(Vec<RunId>),
    Plan(RunId),
    Study(StudyId),
    /// The first plan is the reference.
    Comparison {
        plans: Vec<RunId>,
        only_differences: bool,
    },
}

#[derive(Debug, Clone, PartialEq)]
pub struct SeriesRequest {
    pub base: Option<RunId>,
    pub network: String,
    pub forecasts: Vec<String>,
    /// The percentage and the periods by which the one forecast, or else the base's demands, grow into more.
    pub growth: Option<(f64, u32)>,
    pub max_moves: MaxMoves,
    pub look_ahead: Option<Terms>,
    pub equipment: Option<String>,
    /// The run whose equipment list stays, unless one is named.
    pub list_of: Option<RunId>,
    pub settings: Settings,
}

#[derive(Debug, Clone, PartialEq)]
pub enum Request {
    Watch(Watch),
    Start {
        network: String,
        demands: String,
        equipment: Option<String>,
        settings: Settings,
    },
    Rerun {
        run: RunId,
        settings: Settings,
        /// For each of these that is not given, the run's own stays.
        network: Option<String>,
        demands: Option<String>,
        max_moves: Option<MaxMoves>,
        equipment: Option<String>,
        start_from: Option<RunId>,
    },
    Build {
        base: BaseRun,
        network: String,
        demands: String,
        /// Without one, the base's list stays.
        equipment: Option<String>,
        settings: Settings,
        start_from: Option<RunId>,
    },
    Repair(RunId, Outage),
    Series(SeriesRequest),
    Adopt {
        network: String,
        inventory: Inventory,
        equipment: Option<String>,
    },
    Reserve {
        network: String,
        link: String,
        wavelengths: Reserved,
    },
    /// Each run again, on the latest revisions of its input.
    Repeat(Vec<RunId>),
    Stop(Vec<RunId>),
    Resume(Vec<RunId>),
    DeleteRuns(Vec<RunId>),
    Label {
        runs: Vec<RunId>,
        /// Without one, the names stay.
        name: Option<String>,
        note: String,
    },
    /// A plan, or the plans of a comparison.
    Export {
        plans: Vec<RunId>,
        format: Format,
        part: PlanPart,
        file: PathBuf,
    },
    Verify(Vec<RunId>),
    Check,
    Backup(PathBuf),
    Import(Import),
    Generate {
        network: String,
        recipe: &'static str,
        params: Vec<(String, String)>,
        seed: u64,
        name: Option<String>,
    },
    Rename(Entry, String),
    CreateNetwork(String, Shape),
    /// An entry, its edit, and the name of the result.
    Edit(Entry, Edit, String),
    Note(Entry, String),
    Undo(Entry),
    /// Asks whether to remove a row, which is spelt out, and says what that would orphan.
    AskToRemove(Entry, Edit, String),
    ExportEntry {
        entry: Entry,
        with_network: bool,
        file: PathBuf,
    },
    /// The request, unless a file that it would replace is there.
    UnlessExists(Box<Request>),
    Log(RunId),
    /// Every algorithm of the model, with the rules and the budget of these settings.
    Race {
        network: String,
        demands: String,
        equipment: Option<String>,
        settings: Settings,
    },
    Delete(Entry),
    Study(StudyRequest),
}

/// A request on a study. A stored one goes by its name.
#[derive(Debug, Clone, PartialEq)]
pub enum StudyRequest {
    /// The grid, laid over the study file or the bundled study, if there is one.
    Sweep {
        file: Option<String>,
        grid: Grid,
        base: Option<RunId>,
        backend: Option<Backend>,
    },
    Resume(String),
    Stop(String),
    Delete(String),
    Export {
        name: String,
        by_run: bool,
        file: PathBuf,
    },
}

/// What came of a request that was carried out.
#[derive(Debug)]
pub enum Reply {
    /// A run that was queued, with any note on it.
    Started(RunId, Option<String>),
    /// A plan and the run that repairs it, with what that gives up.
    Repairing([RunId; 2], Vec<String>),
    Adopted(RunId, Vec<String>),
    Stored {
        entries: Vec<Entry>,
        warnings: Vec<String>,
    },
    /// A line for the bottom bar.
    Status(String),
    /// Runs that were queued together, with any note on them.
    StartedSeveral(Vec<RunId>, Option<String>),
    /// A title and paragraphs.
    Notice(&'static str, Vec<String>),
    /// A question, and what a yes asks for.
    Question(String, Box<Request>),
    /// A study that was queued, with the warnings on its files.
    Queued(Queued, Vec<String>),
}

#[derive(Debug, PartialEq)]
#[allow(clippy::large_enum_variant, reason = "a few are made per key press")]
pub enum Effect {
    Send(Request),
    Copy(String),
    Repaint,
    Suspend,
    Quit,
}
