//! A value with its unit.

use std::cmp::Ordering;
use std::fmt;

use serde::{Serialize, Serializer};

use crate::domain::text::{duration, grouped};
use crate::domain::{Cost, Length, Rate};

#[derive(Debug, Clone, PartialEq)]
pub enum Figure {
    Missing,
    Text(String),
    /// A number that names something.
    Id(u64),
    Count(u64),
    Cost(Cost),
    /// Shown in Gb/s.
    Rate(Rate),
    /// Shown in km.
    Length(Length),
    /// A fraction, shown as a percentage.
    Share(f64),
    Mean(f64),
    /// A number that is shown with all its decimals, such as a frequency.
    Number(f64),
    Seconds(f64),
    /// The difference between a figure and its reference.
    Change {
        falls: bool,
        by: Box<Figure>,
    },
}

macro_rules! figure_from {
    ($($type:ty => $make:expr),+) => {$(
        impl From<$type> for Figure {
            fn from(value: $type) -> Self {
                $make(value)
            }
        }
    )+};
}
figure_from!(u64 => Self::Count, u32 => |count| Self::Count(u64::from(count)), Cost => Self::Cost, Rate => Self::Rate);
figure_from!(Length => Self::Length, String => Self::Text, &String => Self::text, &str => Self::text);

impl<T: Into<Self>> From<Option<T>> for Figure {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Missing, Into::into)
    }
}

impl Figure {
    pub fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub fn share(part: f64, whole: f64) -> Self {
        if whole > 0.0 { Self::Share(part / whole) } else { Self::Missing }
    }

    pub fn mean(sum: f64, count: f64) -> Self {
        if count > 0.0 { Self::Mean(sum / count) } else { Self::Missing }
    }

    /// Power, to the nearest watt.
    pub fn watts(watts: f64) -> Self {
        Self::Count(watts.round() as u64)
    }

    /// Decibels, which are shown to the hundredth.
    pub fn decibels(db: f64) -> Self {
        Self::Mean((db * 1e3).round() / 1e3)
    }

    pub fn gap(cost: Option<Cost>, bound: Option<Cost>) -> Self {
        cost.zip(bound).and_then(|(cost, bound)| cost.gap(bound)).map_or(Self::Missing, Self::Share)
    }

    pub fn number(&self) -> Option<f64> {
        Some(match self {
            Self::Missing | Self::Text(_) => return None,
            Self::Id(whole) | Self::Count(whole) => *whole as f64,
            Self::Cost(cost) => cost.as_f64(),
            Self::Rate(rate) => rate.as_gbps(),
            Self::Length(length) => length.as_km(),
            Self::Share(value) | Self::Mean(value) | Self::Number(value) | Self::Seconds(value) => *value,
            Self::Change { falls, by } => by.number()? * if *falls { -1.0 } else { 1.0 },
        })
    }

    /// The change from `reference`, where the two measure the same thing.
    pub fn less(&self, reference: &Self) -> Self {
        let by = match (self, reference) {
            (Self::Count(a), Self::Count(b)) => Self::Count(a.abs_diff(*b)),
            (Self::Count(a), Self::Cost(_)) => return Self::Cost(Cost::whole(*a)).less(reference),
            (Self::Cost(_), Self::Count(b)) => return self.less(&Self::Cost(Cost::whole(*b))),
            (Self::Cost(a), Self::Cost(b)) => {
                Self::Cost(Cost::from_millionths(a.millionths().abs_diff(b.millionths())))
            }
            (Self::Rate(a), Self::Rate(b)) => Self::Rate(Rate::from_bps(a.bps().abs_diff(b.bps()))),
            (Self::Length(a), Self::Length(b)) => Self::Length(a.abs_diff(*b)),
            (Self::Share(a), Self::Share(b)) => Self::Share((a - b).abs()),
            (Self::Mean(a), Self::Mean(b)) => Self::Mean((a - b).abs()),
            (Self::Seconds(a), Self::Seconds(b)) => Self::Seconds((a - b).abs()),
            _ => return Self::Missing,
        };
        Self::Change { falls: self.number() < reference.number(), by: Box::new(by) }
    }

    /// Numbers by value and text in natural order, so that `L2` comes before `L10`.
    pub fn order(&self, other: &Self) -> Ordering {
        fn natural(text: &str) -> (impl Iterator<Item = char>, usize, &str) {
            let stem = text.trim_end_matches(|c: char| c.is_ascii_digit());
            (stem.chars().flat_map(char::to_lowercase), text.len() - stem.len(), &text[stem.len()..])
        }
        match (self, other) {
            (Self::Text(a), Self::Text(b)) => {
                let (a, b) = (natural(a), natural(b));
                a.0.cmp(b.0).then((a.1, a.2).cmp(&(b.1, b.2)))
            }
            (Self::Text(_), _) => Ordering::Greater,
            (_, Self::Text(_)) => Ordering::Less,
            _ => self.number().partial_cmp(&other.number()).unwrap_or(Ordering::Equal),
        }
    }
}

/// Whether a number has been rounded to 0, and so is shown without a sign.
fn shows_zero(text: &str) -> bool {
    !text.contains(|digit| matches!(digit, '1'..='9'))
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let rounded = |value: f64, scale: f64| grouped((value * scale).round() / scale);
        let text = match self {
            Self::Missing => "–".into(),
            Self::Text(text) => text.clone(),
            Self::Id(id) => id.to_string(),
            Self::Count(count) => grouped(count),
            Self::Cost(cost) => grouped(cost),
            Self::Rate(rate) if *rate < Rate::gbps(1) => rounded(rate.as_gbps(), 1e6),
            Self::Rate(rate) => rounded(rate.as_gbps(), 100.0),
            Self::Length(length) => rounded(length.as_km(), 10.0),
            Self::Share(share) => format!("{:.1}%", share * 100.0),
            Self::Mean(mean) => format!("{mean:.2}"),
            Self::Number(number) => grouped(number),
            Self::Seconds(seconds) => duration(*seconds),
            Self::Change { by, .. } if shows_zero(&by.to_string()) => "=".into(),
            Self::Change { falls, by } => format!("{}{by}", if *falls { '-' } else { '+' }),
        };
        f.pad(if self.number().is_some() && shows_zero(&text) { text.trim_start_matches('-') } else { &text })
    }
}

impl Serialize for Figure {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match (self, self.number()) {
            (Self::Text(text), _) => serializer.serialize_str(text),
            (_, Some(whole)) if whole.fract() == 0.0 && whole.abs() < 9e15 => serializer.serialize_i64(whole as i64),
            (_, number) => number.serialize(serializer),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_rounds_to_zero_has_no_sign() {
        let change = Figure::Seconds(0.001).less(&Figure::Seconds(0.002));
        let figures = [Figure::Share(-0.0), Figure::Mean(-0.001), Figure::Mean(-0.5), change, Figure::text("-")];
        assert_eq!(figures.map(|figure| figure.to_string()), ["0.0%", "0.00", "-0.50", "=", "-"]);
    }
}
