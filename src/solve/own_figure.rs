//! What an algorithm says of the plan that it returns, beyond what the audit can count.

use std::fmt;

use serde::{Deserialize, Serialize};

use crate::domain::Cost;
use crate::domain::text::grouped;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct OwnFigure {
    /// Its key in JSON, which programs rely on.
    pub key: String,
    pub name: String,
    pub value: OwnValue,
}

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum OwnValue {
    Count(u64),
    Number(f64),
    Text(String),
}

impl OwnFigure {
    pub fn new(key: &str, name: &str, value: impl Into<OwnValue>) -> Self {
        Self { key: key.into(), name: name.into(), value: value.into() }
    }

    /// Which method made the plan, for an algorithm that begins with another's and may not improve on it.
    pub fn origin(method: &str) -> Self {
        Self::new("origin", "plan from", method)
    }
}

impl From<u64> for OwnValue {
    fn from(count: u64) -> Self {
        Self::Count(count)
    }
}

impl From<usize> for OwnValue {
    fn from(count: usize) -> Self {
        Self::Count(count as u64)
    }
}

impl From<f64> for OwnValue {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<Cost> for OwnValue {
    fn from(cost: Cost) -> Self {
        let whole = cost.as_f64() as u64;
        if Cost::whole(whole) == cost { Self::Count(whole) } else { Self::Number(cost.as_f64()) }
    }
}

impl From<&str> for OwnValue {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl fmt::Display for OwnValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Count(count) => grouped(count).fmt(f),
            Self::Number(number) => grouped(number).fmt(f),
            Self::Text(text) => text.fmt(f),
        }
    }
}
