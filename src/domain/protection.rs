//! How a request is protected, and what its two chains may not share.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Protection {
    #[default]
    None,
    /// Its backup has capacity of its own.
    Dedicated,
    /// Its backup shares capacity with those of requests that cannot fail together with it.
    Shared,
}

impl Protection {
    pub const ALL: [Self; 3] = [Self::None, Self::Dedicated, Self::Shared];

    pub fn dedicated_if(is_protected: bool) -> Self {
        if is_protected { Self::Dedicated } else { Self::None }
    }

    pub fn is_none(&self) -> bool {
        *self == Self::None
    }

    /// Its word in the column `protected`, unless that is empty.
    pub fn word(self) -> Option<&'static str> {
        match self {
            Self::None => None,
            Self::Dedicated => Some("yes"),
            Self::Shared => Some("shared"),
        }
    }
}

/// In JSON it is `false`, `true` or `"shared"`.
impl Serialize for Protection {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self {
            Self::Shared => serializer.serialize_str("shared"),
            _ => serializer.serialize_bool(*self == Self::Dedicated),
        }
    }
}

impl<'de> Deserialize<'de> for Protection {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct FlagOrWord;
        impl de::Visitor<'_> for FlagOrWord {
            type Value = Protection;

            fn expecting(&self, f: &mut fmt::Formatter) -> fmt::Result {
                f.write_str("true, false or \"shared\"")
            }
            fn visit_bool<E>(self, flag: bool) -> Result<Protection, E> {
                Ok(Protection::dedicated_if(flag))
            }
            fn visit_str<E: de::Error>(self, word: &str) -> Result<Protection, E> {
                let found = Protection::ALL.into_iter().find(|it| it.word() == Some(word));
                found.ok_or_else(|| E::invalid_value(de::Unexpected::Str(word), &self))
            }
        }
        deserializer.deserialize_any(FlagOrWord)
    }
}

/// What a backup avoids of its working chain, beside the links' risk groups.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Disjoint {
    #[default]
    Link,
    /// Its links, and the nodes between its ends.
    Node,
}
