//! Exact decimal numbers, kept as integers of a fixed scale.

use std::fmt;

use serde::{Deserializer, Serializer, de};

use super::{InputError, InputResult, refuse};

/// A non-negative number as written: `digits` × 10^`exponent`.
#[derive(Debug, Clone, Copy)]
pub struct Decimal {
    digits: u128,
    exponent: i64,
}

impl Decimal {
    pub fn parse(text: &str) -> InputResult<Self> {
        let malformed = || InputError(format!("\"{text}\" is not a number; write one such as 12 or 2.5"));
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        let (mantissa, exponent) = match unsigned.split_once(['e', 'E']) {
            Some((mantissa, power)) => (mantissa, power.parse::<i16>().map_err(|_| malformed())?),
            None => (unsigned, 0),
        };
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let figures = || whole.bytes().chain(fraction.bytes());
        if figures().next().is_none() || !figures().all(|byte| byte.is_ascii_digit()) {
            return Err(malformed());
        }
        let mut number = Self { digits: 0, exponent: i64::from(exponent) - fraction.len() as i64 };
        for byte in figures() {
            // Twenty significant figures leave room to multiply by any unit.
            if number.digits < 10u128.pow(19) {
                number.digits = number.digits * 10 + u128::from(byte - b'0');
            } else {
                number.exponent += 1;
            }
        }
        if text.starts_with('-') && number.digits > 0 {
            refuse!("{text} is negative; write a number from 0 up");
        }
        Ok(number)
    }

    pub fn is_zero(self) -> bool {
        self.digits == 0
    }

    /// The nearest whole number to `self` × `unit`, and whether that is exact; `None` on overflow.
    pub fn times(self, unit: u64) -> Option<(u64, bool)> {
        let product = self.digits.checked_mul(u128::from(unit))?;
        let power = u32::try_from(self.exponent.abs()).ok().and_then(|n| 10u128.checked_pow(n));
        let (value, exact) = match power {
            _ if product == 0 => (0, true),
            _ if self.exponent >= 0 => (product.checked_mul(power?)?, true),
            Some(power) => (product / power + u128::from(product % power * 2 >= power), product % power == 0),
            None => (0, false),
        };
        Some((u64::try_from(value).ok()?, exact))
    }
}

/// Writes `value` ÷ `scale`, a power of ten, with no trailing zeros.
pub fn scaled(value: u64, scale: u64) -> String {
    let (whole, fraction) = (value / scale, value % scale);
    if fraction == 0 {
        return whole.to_string();
    }
    let places = scale.ilog10() as usize;
    format!("{whole}.{}", format!("{fraction:0places$}").trim_end_matches('0'))
}

/// Serialises as a number, or as a string where a float would lose figures.
pub fn serialize<S: Serializer>(value: u64, scale: u64, serializer: S) -> Result<S::Ok, S::Error> {
    if value.is_multiple_of(scale) {
        return serializer.serialize_u64(value / scale);
    }
    // A float keeps any fifteen figures.
    if value < 10u64.pow(15) {
        return serializer.serialize_f64(value as f64 / scale as f64);
    }
    let text = scaled(value, scale);
    match text.parse::<f64>() {
        Ok(float) if float.to_string() == text => serializer.serialize_f64(float),
        _ => serializer.serialize_str(&text),
    }
}

/// Reads a number or a string through the type's own parser.
pub fn deserialize<'de, D, T>(deserializer: D) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: std::str::FromStr<Err = InputError>,
{
    struct AsText;
    impl de::Visitor<'_> for AsText {
        type Value = String;

        fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
            f.write_str("a number")
        }
        fn visit_i64<E>(self, value: i64) -> Result<String, E> {
            Ok(value.to_string())
        }
        fn visit_u64<E>(self, value: u64) -> Result<String, E> {
            Ok(value.to_string())
        }
        fn visit_f64<E>(self, value: f64) -> Result<String, E> {
            Ok(value.to_string())
        }
        fn visit_str<E>(self, value: &str) -> Result<String, E> {
            Ok(value.to_owned())
        }
    }
    deserializer.deserialize_any(AsText)?.parse().map_err(de::Error::custom)
}

/// Gives a fixed-scale newtype its serde form.
macro_rules! serde_as_decimal {
    ($type:ty, $scale:expr) => {
        impl serde::Serialize for $type {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                super::decimal::serialize(self.0, $scale, serializer)
            }
        }
        impl<'de> serde::Deserialize<'de> for $type {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                super::decimal::deserialize(deserializer)
            }
        }
    };
}
pub(super) use serde_as_decimal;

#[cfg(test)]
mod tests {
    use super::*;

    fn thousandths(text: &str) -> Option<(u64, bool)> {
        Decimal::parse(text).unwrap().times(1000)
    }

    #[test]
    fn scales_exactly_and_says_when_it_rounds() {
        assert_eq!(thousandths("2.5"), Some((2500, true)));
        assert_eq!(thousandths("1.5e2"), Some((150_000, true)));
        assert_eq!(thousandths("0.30000000000000004"), Some((300, false)));
        assert_eq!(thousandths("0.0015"), Some((2, false)));
        assert_eq!(thousandths("1e-300"), Some((0, false)));
        assert_eq!(thousandths("1e300"), None);
        assert_eq!(thousandths(&"9".repeat(60)), None);
    }

    #[test]
    fn refuses_what_is_no_amount() {
        for text in ["", ".", "-1", "NaN", "inf", "1e", "1.2.3", "1,5", "0x10", "--1"] {
            assert!(Decimal::parse(text).is_err(), "{text}");
        }
    }
}
