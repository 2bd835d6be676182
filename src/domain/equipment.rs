//! The equipment list: transponder types with their prices, and the modes that each can be set to.

use std::ops::Index;
use std::{fmt, str::FromStr};

use serde::{Deserialize, Serialize};

use super::decimal::{Decimal, scaled, serde_as_decimal};
use super::network::index_type;
use super::rules::is_default;
use super::text::{check_savable, grouped};
use super::{
    Cost, Decibels, Gigabaud, InputError, InputResult, Length, Located, Rate, did_you_mean, gigahertz, refuse,
};

pub const MAX_TYPES: usize = 16;
pub const MAX_MODES: usize = 64;
/// The widest mode, in slots. The search holds a segment's slots in one machine word.
pub const MAX_MODE_SLOTS: u32 = 64;
/// The highest price of a transponder or a regenerator, at which a million lightpaths can still be summed.
const MAX_PRICE: Cost = Cost::whole(1_000_000);
const MAX_RATE: Rate = Rate::gbps(100_000);
const LONGEST_NAME: usize = 100;
const MILLIWATTS_PER_WATT: u64 = 1_000;

index_type!(TypeIx);
// Modes are numbered through all types, in the list's order.
index_type!(ModeIx);

/// Electrical power, exact to the milliwatt.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Watts(u64);

serde_as_decimal!(Watts, MILLIWATTS_PER_WATT);

impl Watts {
    pub fn as_f64(self) -> f64 {
        self.0 as f64 / MILLIWATTS_PER_WATT as f64
    }
}

impl FromStr for Watts {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        match Decimal::parse(text.trim())?.times(MILLIWATTS_PER_WATT) {
            Some((milliwatts, _)) if milliwatts <= 1_000_000 * MILLIWATTS_PER_WATT => Ok(Self(milliwatts)),
            _ => refuse!("{text} is more than 1,000,000 W; give the power of one transponder in watts"),
        }
    }
}

impl fmt::Display for Watts {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&scaled(self.0, MILLIWATTS_PER_WATT))
    }
}

/// What a piece of equipment does at its node.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Role {
    /// It ends a lightpath.
    Transponder,
    /// It joins two segments of a lightpath.
    Regenerator,
}

impl Role {
    pub const ALL: [Self; 2] = [Self::Transponder, Self::Regenerator];

    pub fn name(self) -> &'static str {
        ["transponder", "regenerator"][self as usize]
    }
}

/// One setting of a transponder.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Mode {
    pub name: String,
    pub rate: Rate,
    /// Its width, in slots of 12.5 GHz.
    pub slots: u32,
    /// The longest segment; 0 is no limit.
    #[serde(default, skip_serializing_if = "is_default")]
    pub reach_km: Length,
    /// The least OSNR at which it works, in 0.1 nm. It comes together with `gbaud`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub osnr_db: Option<Decibels>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gbaud: Option<Gigabaud>,
}

impl Mode {
    pub fn reach(&self) -> Option<Length> {
        (self.reach_km > Length::ZERO).then_some(self.reach_km)
    }

    pub fn reaches(&self, segment: Length) -> bool {
        self.reach().is_none_or(|reach| segment <= reach)
    }

    fn check(&self) -> InputResult<()> {
        if self.rate == Rate::ZERO {
            refuse!("its rate is 0; give what a lightpath in this mode holds, such as 400G");
        }
        if self.rate > MAX_RATE {
            refuse!("its rate, {}, is over the limit of 100T; check the unit", self.rate);
        }
        if !(1..=MAX_MODE_SLOTS).contains(&self.slots) {
            refuse!(
                "it is {} slots wide; give its width in slots of 12.5 GHz, from 1 to {MAX_MODE_SLOTS}",
                grouped(self.slots)
            );
        }
        match (self.osnr_db, self.gbaud) {
            (None, None) => Ok(()),
            (None, _) | (_, None) => refuse!("it has only one of osnr_db and gbaud; give both, or neither"),
            (_, Some(gbaud)) if gbaud.as_f64() > gigahertz(self.slots) => {
                refuse!("{gbaud} gigabaud do not fit its {} GHz; check gbaud and slots", gigahertz(self.slots))
            }
            (Some(osnr_db), _) => osnr_db.check_within("osnr_db", 0..=5000),
        }
    }
}

#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TransponderType {
    pub name: String,
    pub price: Cost,
    /// Without one, the type's lightpaths cannot be regenerated.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub regenerator_price: Option<Cost>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub watts: Option<Watts>,
    pub modes: Vec<Mode>,
}

impl TransponderType {
    pub fn price_as(&self, role: Role) -> Option<Cost> {
        match role {
            Role::Transponder => Some(self.price),
            Role::Regenerator => self.regenerator_price,
        }
    }

    /// A regenerator draws the power of two transponders back to back.
    pub fn watts_as(&self, role: Role) -> Option<Watts> {
        self.watts.map(|watts| if role == Role::Regenerator { Watts(2 * watts.0) } else { watts })
    }

    fn check(&self) -> InputResult<()> {
        if self.modes.is_empty() {
            refuse!("it has no mode; give it one, with a name, a rate and slots");
        }
        if self.price.max(self.regenerator_price.unwrap_or_default()) > MAX_PRICE {
            refuse!("a price is over 1,000,000; give all prices in a larger unit, such as thousands");
        }
        self.modes.iter().try_for_each(|mode| mode.check().at(format_args!("mode \"{}\"", mode.name)))
    }
}

/// Transponder types, in the order in which they were listed.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(transparent)]
pub struct EquipmentList(pub Vec<TransponderType>);

impl EquipmentList {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn types(&self) -> impl ExactSizeIterator<Item = (TypeIx, &TransponderType)> + Clone {
        self.0.iter().enumerate().map(|(place, kind)| (TypeIx::new(place), kind))
    }

    /// Every mode, with its type.
    pub fn modes(&self) -> impl Iterator<Item = (ModeIx, TypeIx, &Mode)> + Clone {
        let all = self.types().flat_map(|(index, kind)| kind.modes.iter().map(move |mode| (index, mode)));
        all.enumerate().map(|(place, (kind, mode))| (ModeIx::new(place), kind, mode))
    }

    /// A mode and its type, unless the index is not of this list.
    pub fn get(&self, mode: ModeIx) -> Option<(TypeIx, &Mode)> {
        self.modes().nth(mode.index()).map(|(_, kind, mode)| (kind, mode))
    }

    pub fn type_of(&self, mode: ModeIx) -> TypeIx {
        self.get(mode).expect("a mode of this list").0
    }

    /// The mode of this name, or an error that suggests one.
    pub fn mode(&self, name: &str) -> InputResult<ModeIx> {
        let found = self.modes().find(|(.., mode)| mode.name == name).map(|(index, ..)| index);
        let hint = || did_you_mean(name, self.modes().map(|(.., mode)| &mode.name));
        found.ok_or_else(|| InputError(format!("the equipment list has no mode \"{name}\"; {}", hint())))
    }

    /// Whether any mode gives its OSNR.
    pub fn has_osnr(&self) -> bool {
        self.modes().any(|(.., mode)| mode.osnr_db.is_some())
    }

    pub fn highest_rate(&self) -> Option<Rate> {
        self.modes().map(|(.., mode)| mode.rate).max()
    }

    pub fn check(&self) -> InputResult<()> {
        if self.0.len() > MAX_TYPES || self.modes().count() > MAX_MODES {
            refuse!("a list holds at most {MAX_TYPES} types and {MAX_MODES} modes; leave out those you would not buy");
        }
        check_names("type", self.0.iter().map(|kind| &kind.name))?;
        check_names("mode", self.modes().map(|(.., mode)| &mode.name))?;
        self.0.iter().try_for_each(|kind| kind.check().at(format_args!("type \"{}\"", kind.name)))
    }
}

fn check_names<'a>(noun: &str, names: impl Iterator<Item = &'a String> + Clone) -> InputResult<()> {
    for (before, name) in names.clone().enumerate() {
        if name.is_empty() || name.trim() != name || name.chars().nth(LONGEST_NAME).is_some() {
            refuse!(
                "{noun} {} needs a name of 1 to {LONGEST_NAME} characters, with no space at either end",
                before + 1
            );
        }
        check_savable(name)?;
        if names.clone().take(before).any(|other| other == name) {
            refuse!("two {noun}s are named \"{name}\"; give each {noun} of the list a name of its own");
        }
    }
    Ok(())
}

impl Index<TypeIx> for EquipmentList {
    type Output = TransponderType;

    fn index(&self, kind: TypeIx) -> &TransponderType {
        &self.0[kind.index()]
    }
}

impl Index<ModeIx> for EquipmentList {
    type Output = Mode;

    fn index(&self, mode: ModeIx) -> &Mode {
        self.get(mode).expect("a mode of this list").1
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_reads_back_as_it_is_spelt() {
        let text =
            r"T100:10/100G:100:4,\[a\:b\,c\/d:20.5:32:95.5/400G:400:7:500/x\\:2.5:1,T:1::3/m:1:1/n:1:4::12.5:31.6";
        let list: EquipmentList = text.parse().unwrap();
        assert_eq!((list.to_string(), list.check()), (text.into(), Ok(())));
        let mode = list.mode(r"x\").unwrap();
        assert_eq!((&list[list.type_of(mode)].name[..], list[mode].reach()), ("[a:b,c/d", None));
    }

    #[test]
    fn a_bad_list_says_what_is_wrong() {
        let many: Vec<String> = (0..=MAX_TYPES).map(|n| format!("T{n}:1/m{n}:1:1")).collect();
        for (text, cause) in [
            ("A:1/m:1:1,B:1/m:2:1", "two modes are named \"m\""),
            ("A:1/m:1:1,A:1/n:2:1", "two types are named \"A\""),
            ("A:1/m:0:1", "type \"A\": mode \"m\": its rate is 0"),
            ("A:1/m:1:0", "it is 0 slots wide"),
            ("A:1/m:1:65", "from 1 to 64"),
            ("A:1/m:1:4::12", "only one of osnr_db and gbaud"),
            ("A:1/m:1:4::12:64", "do not fit its 50 GHz"),
            ("A:1/m:1:4::-3:32", "osnr_db is -3"),
            ("A:1", "it has no mode"),
            ("A:1/:1:1", "mode 1 needs a name"),
            ("A:1:2e6/m:1:1", "a price is over"),
            ("A/m:1:1", "is not a type"),
            ("A:1/m:1", "is not a mode"),
            (&many.join(","), "at most 16 types"),
        ] {
            let error = text.parse::<EquipmentList>().and_then(|list| list.check()).unwrap_err();
            assert!(error.0.contains(cause), "{text}: {error}");
        }
    }
}
