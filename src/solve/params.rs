//! Typed parameters with defaults and help.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use crate::domain::{InputError, InputResult, Located, Problem, Rate, did_you_mean, refuse};

#[derive(Debug, Clone, Copy)]
enum Kind {
    Whole {
        default: u64,
        least: u64,
        most: u64,
    },
    Real {
        default: f64,
        least: f64,
        most: f64,
    },
    Flag(bool),
    Rate(Rate),
    /// The first is the default.
    Choice(&'static [&'static str]),
}

#[derive(Debug, Clone, Copy)]
pub struct Param {
    pub name: &'static str,
    pub help: &'static str,
    kind: Kind,
    pub(super) why_no_effect: WhyNoEffect,
}

/// The reason why a parameter cannot act on a problem, given all the parameters' values, if it cannot.
type WhyNoEffect = fn(&Problem, &Params) -> Option<&'static str>;

impl Param {
    const fn new(name: &'static str, help: &'static str, kind: Kind) -> Self {
        Self { name, help, kind, why_no_effect: |_, _| None }
    }

    /// Declares when the parameter cannot act, so that a run that sets it is warned.
    pub const fn no_effect(self, why_no_effect: WhyNoEffect) -> Self {
        Self { why_no_effect, ..self }
    }

    pub const fn whole(name: &'static str, default: u64, (least, most): (u64, u64), help: &'static str) -> Self {
        Self::new(name, help, Kind::Whole { default, least, most })
    }

    pub const fn real(name: &'static str, default: f64, (least, most): (f64, f64), help: &'static str) -> Self {
        Self::new(name, help, Kind::Real { default, least, most })
    }

    pub const fn flag(name: &'static str, default: bool, help: &'static str) -> Self {
        Self::new(name, help, Kind::Flag(default))
    }

    pub const fn rate(name: &'static str, default: Rate, help: &'static str) -> Self {
        Self::new(name, help, Kind::Rate(default))
    }

    pub const fn choice<C: Choice>(name: &'static str, help: &'static str) -> Self {
        Self::new(name, help, Kind::Choice(C::NAMES))
    }

    pub fn default_value(&self) -> ParamValue {
        match self.kind {
            Kind::Whole { default, .. } => ParamValue::Whole(default),
            Kind::Real { default, .. } => ParamValue::Real(default),
            Kind::Flag(default) => ParamValue::Flag(default),
            Kind::Rate(default) => ParamValue::Word(default.to_string()),
            Kind::Choice(names) => ParamValue::Word(names[0].into()),
        }
    }

    /// Every value, where there are only a few.
    pub fn choices(&self) -> &'static [&'static str] {
        match self.kind {
            Kind::Choice(names) => names,
            Kind::Flag(_) => &["true", "false"],
            Kind::Whole { .. } | Kind::Real { .. } | Kind::Rate(_) => &[],
        }
    }

    /// The values it takes, in words.
    pub fn range(&self) -> String {
        match self.kind {
            Kind::Whole { least, most, .. } => format!("a whole number from {least} to {most}"),
            Kind::Real { least, most, .. } => format!("a number from {least} to {most}"),
            Kind::Flag(_) => "true or false".into(),
            Kind::Rate(_) => "a rate above 0, such as 10G".into(),
            Kind::Choice(names) => format!("one of {}", names.join(", ")),
        }
    }

    pub fn parse(&self, text: &str) -> InputResult<ParamValue> {
        let text = text.trim();
        let value = match self.kind {
            Kind::Whole { least, most, .. } => {
                text.parse().ok().filter(|n| (least..=most).contains(n)).map(ParamValue::Whole)
            }
            Kind::Real { least, most, .. } => {
                text.parse().ok().filter(|x| (least..=most).contains(x)).map(ParamValue::Real)
            }
            Kind::Rate(_) => {
                text.parse().is_ok_and(|rate: Rate| rate > Rate::ZERO).then(|| ParamValue::Word(text.into()))
            }
            Kind::Flag(_) => text.parse().ok().map(ParamValue::Flag),
            Kind::Choice(names) => names.contains(&text).then(|| ParamValue::Word(text.into())),
        };
        value.ok_or_else(|| InputError(format!("\"{text}\" is not {}", self.range()))).at(self.name)
    }
}

/// An enum that a parameter selects by name. [`choice!`] defines one.
pub trait Choice: Copy + 'static {
    const NAMES: &'static [&'static str];
    const ALL: &'static [Self];
}

/// Defines a [`Choice`]; the first variant is the default.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$variant_doc:meta])* $variant:ident = $word:literal),+ $(,)? }) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum $name { $($(#[$variant_doc])* $variant),+ }

        impl $crate::solve::Choice for $name {
            const NAMES: &'static [&'static str] = &[$($word),+];
            const ALL: &'static [Self] = &[$(Self::$variant),+];
        }
    };
}
pub(crate) use choice;

#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum ParamValue {
    Whole(u64),
    Real(f64),
    Flag(bool),
    Word(String),
}

impl fmt::Display for ParamValue {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Whole(value) => value.fmt(f),
            Self::Real(value) => value.fmt(f),
            Self::Flag(value) => value.fmt(f),
            Self::Word(value) => value.fmt(f),
        }
    }
}

/// Values by name. Ones that were read from storage must be resolved again before use.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Params(BTreeMap<String, ParamValue>);

impl Params {
    /// The defaults of `owner`'s parameters, overridden by `given` in turn.
    pub fn resolve(
        owner: &str,
        known: &[Param],
        given: impl IntoIterator<Item = (String, String)>,
    ) -> InputResult<Self> {
        let mut values: BTreeMap<_, _> =
            known.iter().map(|param| (param.name.to_owned(), param.default_value())).collect();
        for (name, text) in given {
            let Some(param) = known.iter().find(|param| param.name == name) else {
                refuse!(
                    "{owner} has no parameter \"{name}\"; {}",
                    did_you_mean(&name, known.iter().map(|param| param.name))
                );
            };
            values.insert(name, param.parse(&text)?);
        }
        Ok(Self(values))
    }

    /// Names and values, as [`resolve`](Self::resolve) takes them.
    pub fn spelt(&self) -> impl Iterator<Item = (String, String)> {
        self.0.iter().map(|(name, value)| (name.clone(), value.to_string()))
    }

    pub fn get(&self, param: &Param) -> ParamValue {
        self.0.get(param.name).cloned().unwrap_or_else(|| param.default_value())
    }

    pub fn whole(&self, param: &Param) -> u64 {
        match self.get(param) {
            ParamValue::Whole(value) => value,
            other => unreachable!("{} = {other} is read as a whole number", param.name),
        }
    }

    pub fn real(&self, param: &Param) -> f64 {
        match self.get(param) {
            ParamValue::Real(value) => value,
            other => unreachable!("{} = {other} is read as a real number", param.name),
        }
    }

    pub fn flag(&self, param: &Param) -> bool {
        self.get(param) == ParamValue::Flag(true)
    }

    pub fn rate(&self, param: &Param) -> Rate {
        let word = self.get(param).to_string();
        word.parse().unwrap_or_else(|_| unreachable!("{} = {word} is read as a rate", param.name))
    }

    pub fn choice<C: Choice>(&self, param: &Param) -> C {
        let word = self.get(param).to_string();
        match C::NAMES.iter().position(|name| *name == word) {
            Some(index) => C::ALL[index],
            None => unreachable!("{} = {word} is read as the wrong choice", param.name),
        }
    }
}
