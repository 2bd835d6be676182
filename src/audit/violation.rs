//! The ways in which a plan can be wrong.

use std::fmt;

use crate::domain::{LinkIx, PipeId, text};

/// The rule that a violation breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Broken {
    /// An id that is unknown or used twice, or a field that the model has no use for.
    Form,
    Route,
    Reach,
    /// A segment is too noisy for its mode.
    Signal,
    Chain,
    Hops,
    Stretch,
    Delay,
    /// A request changes pipes at a node that does not groom.
    Grooming,
    Continuity,
    Pin,
    Backup,
    Coverage,
    Empty,
    Overload,
    Wavelength,
    /// A segment's slots are missing, off the band or reserved.
    Slots,
    Regenerator,
    /// The spare equipment is not what the base leaves over.
    Spare,
    Clash,
    LinkCapacity,
    Nesting,
    Time,
    Cost,
    Bound,
    /// An installed pipe is altered.
    Base,
    Moves,
}

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::LinkCapacity => f.pad("link capacity"),
            _ => f.pad(&format!("{self:?}").to_lowercase()),
        }
    }
}

/// The part of a plan that a violation is about.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub enum Subject {
    #[default]
    Plan,
    Pipe(PipeId),
    /// One by its index in the plan's list.
    Flow(usize),
    Link(LinkIx),
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Violations {
    found: Vec<(Broken, Subject, String)>,
    subject: Subject,
}

impl Violations {
    /// Sets the subject of those that are added next.
    pub(super) fn about(&mut self, subject: Subject) -> &mut Self {
        self.subject = subject;
        self
    }

    pub fn add(&mut self, rule: Broken, detail: String) {
        self.found.push((rule, self.subject, detail));
    }

    pub fn iter(&self) -> impl Iterator<Item = (Broken, &str)> {
        self.with_subjects().map(|(rule, _, detail)| (rule, detail))
    }

    pub fn with_subjects(&self) -> impl Iterator<Item = (Broken, Subject, &str)> {
        self.found.iter().map(|(rule, subject, detail)| (*rule, *subject, detail.as_str()))
    }

    pub fn into_result(self) -> Result<(), Self> {
        if self.found.is_empty() { Ok(()) } else { Err(self) }
    }
}

impl fmt::Display for Violations {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let details: Vec<&str> = self.iter().map(|(_, detail)| detail).collect();
        write!(f, "the plan fails the audit: {}", text::some_of(&details, 3))
    }
}

impl std::error::Error for Violations {}
