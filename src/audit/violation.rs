//! The ways in which a plan can be wrong.

use std::fmt;

use crate::domain::text;

/// The rule that a violation breaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Broken {
    /// An id that is unknown or used twice, or a field that the model has no use for.
    Form,
    Route,
    Reach,
    Chain,
    Hops,
    Continuity,
    Pin,
    Backup,
    Coverage,
    Empty,
    Overload,
    Wavelength,
    Clash,
    LinkCapacity,
    Nesting,
    Time,
    Cost,
    Bound,
}

impl fmt::Display for Broken {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::LinkCapacity => f.pad("link capacity"),
            _ => f.pad(&format!("{self:?}").to_lowercase()),
        }
    }
}

#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Violations(Vec<(Broken, String)>);

impl Violations {
    pub fn add(&mut self, rule: Broken, detail: String) {
        self.0.push((rule, detail));
    }

    pub fn iter(&self) -> impl Iterator<Item = (Broken, &str)> {
        self.0.iter().map(|(rule, detail)| (*rule, detail.as_str()))
    }

    pub fn into_result(self) -> Result<(), Self> {
        if self.0.is_empty() { Ok(()) } else { Err(self) }
    }
}

impl fmt::Display for Violations {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let details: Vec<&str> = self.iter().map(|(_, detail)| detail).collect();
        write!(f, "the plan fails the audit: {}", text::some_of(&details, 3))
    }
}

impl std::error::Error for Violations {}
