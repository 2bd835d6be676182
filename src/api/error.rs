//! The library's one error.

use std::fmt::Display;

use crate::audit::Violations;
use crate::domain::text::harmless;

/// What kind of thing went wrong.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, a rule or a setting is at fault, or a file cannot be read or written.
    Input,
    /// The solver has no sound plan to give, not even an incomplete one.
    NoPlan,
    /// A plan file breaks the rules; [`Error::violations`] says which.
    InvalidPlan,
}

/// Says what is wrong, where, and what to do. Its text is safe to print on a terminal.
#[derive(Debug, Clone, thiserror::Error)]
#[error("{message}")]
pub struct Error {
    kind: ErrorKind,
    message: String,
    violations: Vec<String>,
}

// These are not `From`, which would show the inner errors.
impl Error {
    fn new(kind: ErrorKind, message: impl Display) -> Self {
        Self { kind, message: harmless(&message.to_string()).into_owned(), violations: Vec::new() }
    }

    pub(super) fn input(cause: impl Display) -> Self {
        Self::new(ErrorKind::Input, cause)
    }

    pub(super) fn no_plan(cause: impl Display) -> Self {
        Self::new(ErrorKind::NoPlan, cause)
    }

    pub(super) fn invalid(name: impl Display, broken: &Violations) -> Self {
        let violations = broken.iter().map(|(rule, detail)| format!("{rule}: {}", harmless(detail))).collect();
        Self { violations, ..Self::new(ErrorKind::InvalidPlan, format_args!("{name}: {broken}")) }
    }

    /// What kind of thing went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Each rule that an invalid plan breaks, as `waveloom verify` lists them. Empty for other errors.
    pub fn violations(&self) -> &[String] {
        &self.violations
    }
}
