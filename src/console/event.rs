//! What the terminal and the backend tell the console.

use std::collections::BTreeMap;

use crossterm::event::KeyEvent;

use super::files::FileHints;
use super::listing::Listing;
use super::message::Reply;
use super::screens::compare::CompareView;
use super::screens::contents::ContentsView;
use super::screens::plans::PlanView;
use super::screens::studies::StudyView;
use crate::solve::Point;
use crate::store::RunId;

pub enum Event {
    Key(KeyEvent),
    Paste(String),
    Resized,
    TerminalGone,
    Listing(Listing),
    Contents(Box<ContentsView>),
    Files(FileHints),
    Traces(BTreeMap<RunId, Vec<Point>>),
    Plan(Box<PlanView>),
    Comparison(Box<CompareView>),
    Study(Box<StudyView>),
    /// What became of text that was to be copied.
    Copied(String),
    Reply(Result<Reply, String>),
    /// Something on screen could not be loaded.
    LoadFailed(String),
}
