//! An equipment list as a planner keeps it: a row for each mode, in which prices and reaches may still be missing.

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

use super::text::{grouped, some_of};
use super::{
    Cost, Decibels, EquipmentList, Gigabaud, InputResult, Length, Mode, Rate, Swap, TransponderType, Watts, refuse,
};

/// A list may hold more than a run takes, so that a vendor's whole range can be imported and then cut down.
const MAX_ROWS: usize = 1_000;
/// A type whose name starts so has a made-up price.
const ILLUSTRATIVE: &str = "illustrative";

/// One mode, with the figures of its type.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct PriceRow {
    #[serde(rename = "type")]
    pub type_name: String,
    pub mode: String,
    pub rate: Rate,
    pub slots: u32,
    /// 0 is no limit. `None` is missing, unless the mode has an OSNR.
    pub reach_km: Option<Length>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub osnr_db: Option<Decibels>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gbaud: Option<Gigabaud>,
    /// `None` while it is missing.
    pub price: Option<Cost>,
    pub regenerator_price: Option<Cost>,
    pub watts: Option<Watts>,
}

impl PriceRow {
    fn as_type(&self) -> TransponderType {
        let Self { rate, slots, osnr_db, gbaud, regenerator_price, watts, .. } = *self;
        let mode =
            Mode { name: self.mode.clone(), rate, slots, reach_km: self.reach_km.unwrap_or_default(), osnr_db, gbaud };
        let (name, price) = (self.type_name.clone(), self.price.unwrap_or_default());
        TransponderType { name, price, regenerator_price, watts, modes: vec![mode] }
    }

    /// Whether nothing says how far it reaches.
    pub fn lacks_reach(&self) -> bool {
        self.reach_km.is_none() && self.osnr_db.is_none()
    }

    pub fn check(&self) -> InputResult<()> {
        EquipmentList(vec![self.as_type()]).check()
    }

    fn take_figures_of_type(&mut self, other: &Self) {
        (self.price, self.regenerator_price, self.watts) = (other.price, other.regenerator_price, other.watts);
    }
}

/// Its modes have names of their own, and the rows of a type agree on that type's figures.
#[derive(Debug, Clone, Default, PartialEq, Eq, Serialize)]
#[serde(transparent)]
pub struct PriceList(Vec<PriceRow>);

impl PriceList {
    pub fn from_rows(rows: impl IntoIterator<Item = PriceRow>) -> InputResult<Self> {
        let mut list = Self::default();
        rows.into_iter().try_for_each(|row| list.add(row))?;
        if list.0.is_empty() {
            refuse!("an equipment list needs a mode; keep one, or delete the whole list");
        }
        Ok(list)
    }

    pub fn check_size(modes: usize) -> InputResult<()> {
        if modes > MAX_ROWS {
            refuse!("an equipment list holds at most {} modes; leave out those you would not buy", grouped(MAX_ROWS));
        }
        Ok(())
    }

    pub fn rows(&self) -> &[PriceRow] {
        &self.0
    }

    /// The first row of each type.
    pub fn types(&self) -> impl Iterator<Item = &PriceRow> {
        let mut seen = HashSet::new();
        self.0.iter().filter(move |row| seen.insert(&row.type_name))
    }

    pub fn of_type(&self, name: &str) -> Option<&PriceRow> {
        self.0.iter().find(|row| row.type_name == name)
    }

    /// A type's figures need stand in only one of its rows.
    pub fn add(&mut self, mut row: PriceRow) -> InputResult<()> {
        fn agreed<T: PartialEq + ToString>(noun: &str, name: &str, both: [Option<T>; 2]) -> InputResult<Option<T>> {
            match both {
                [Some(one), Some(other)] if one != other => refuse!(
                    "type \"{name}\" has the {noun} {}, and here {}; give it one, or make these two types",
                    one.to_string(),
                    other.to_string()
                ),
                [one, other] => Ok(one.or(other)),
            }
        }
        row.check()?;
        Self::check_size(self.0.len() + 1)?;
        if self.0.iter().any(|other| other.mode == row.mode) {
            refuse!("two modes are named \"{}\"; give each mode of the list a name of its own", row.mode);
        }
        if let Some(known) = self.of_type(&row.type_name) {
            let name = &known.type_name;
            row.price = agreed("price", name, [known.price, row.price])?;
            row.regenerator_price =
                agreed("regenerator price", name, [known.regenerator_price, row.regenerator_price])?;
            row.watts = agreed("watts", name, [known.watts, row.watts])?;
        }
        self.share_figures(&row);
        self.0.push(row);
        Ok(())
    }

    fn share_figures(&mut self, from: &PriceRow) {
        self.0.iter_mut().filter(|row| row.type_name == from.type_name).for_each(|row| row.take_figures_of_type(from));
    }

    /// The new row's figures become those of its whole type.
    pub fn with_row(mut self, swap: &Swap<PriceRow>) -> InputResult<Self> {
        swap.apply(&mut self.0, |row| &row.mode)?;
        swap.new.iter().for_each(|new| self.share_figures(new));
        Self::from_rows(self.0)
    }

    /// The types that lack a price, and the modes that have neither a reach nor an OSNR.
    pub fn gaps(&self) -> [Vec<&str>; 2] {
        [
            self.types().filter(|row| row.price.is_none()).map(|row| &*row.type_name).collect(),
            self.0.iter().filter(|row| row.lacks_reach()).map(|row| &*row.mode).collect(),
        ]
    }

    /// The list as rules hold it. Nothing is assumed for what is missing.
    pub fn complete(&self) -> InputResult<EquipmentList> {
        let gaps = ["the price of", "the reach of"].into_iter().zip(self.gaps()).filter(|(_, names)| !names.is_empty());
        let gaps: Vec<String> = gaps
            .map(|(what, names)| {
                format!("{what} {}", some_of(&Vec::from_iter(names.iter().map(|name| format!("\"{name}\""))), 3))
            })
            .collect();
        if !gaps.is_empty() {
            refuse!(
                "it lacks {}; add them in the console's Catalogue, or in a spreadsheet (`export --equipment` writes one)",
                gaps.join(", and ")
            );
        }
        let with_modes = |first: &PriceRow| {
            let rows = self.0.iter().filter(|row| row.type_name == first.type_name);
            TransponderType { modes: rows.flat_map(|row| row.as_type().modes).collect(), ..first.as_type() }
        };
        let list = EquipmentList(self.types().map(with_modes).collect());
        list.check().map(|()| list)
    }

    /// Whether `list` is this one, but perhaps for its prices and reaches.
    pub fn is_source_of(&self, list: &EquipmentList) -> bool {
        self.complete().is_ok_and(|own| own.outline() == list.outline())
    }
}

impl EquipmentList {
    /// Its text without the prices and reaches.
    pub fn outline(&self) -> String {
        let kind = |kind: &TransponderType| {
            let modes = kind.modes.iter().map(|mode| {
                let signal = mode.osnr_db.zip(mode.gbaud).map(|(osnr, gbaud)| format!(":{osnr}dB:{gbaud}GBd"));
                format!("/{}:{}:{}{}", mode.name, mode.rate.in_gbps(), mode.slots, signal.unwrap_or_default())
            });
            let watts = kind.watts.map(|watts| format!(":{watts}W")).unwrap_or_default();
            format!("{}{watts}{}", kind.name, modes.collect::<String>())
        };
        self.0.iter().map(kind).collect::<Vec<_>>().join(",")
    }

    /// The warning that goes with any cost at the prices of the bundled list.
    pub fn caveat(&self) -> Option<&'static str> {
        let is_illustrative = self.0.iter().any(|kind| kind.name.starts_with(ILLUSTRATIVE));
        is_illustrative.then_some("has illustrative prices, not a vendor's; import your own list before you buy")
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn row(type_name: &str, mode: &str, price: Option<u64>) -> PriceRow {
        let (type_name, mode, price) = (type_name.into(), mode.into(), price.map(Cost::whole));
        let (rate, reach_km) = (Rate::gbps(100), Some(Length::ZERO));
        PriceRow { type_name, mode, rate, slots: 4, reach_km, price, ..PriceRow::default() }
    }

    #[test]
    fn a_price_belongs_to_the_whole_type() {
        let list = PriceList::from_rows([row("A", "a", None), row("B", "b", Some(2)), row("A", "c", Some(1))]).unwrap();
        assert_eq!(list.complete().unwrap().to_string(), "A:1/a:100:4/c:100:4,B:2/b:100:4");
        assert!(list.clone().add(row("A", "d", Some(3))).unwrap_err().0.contains("has the price 1, and here 3"));
        let edited = list.clone().with_row(&Swap { old: Some("c".into()), new: Some(row("A", "c", Some(5))) }).unwrap();
        assert_eq!(edited.rows()[0].price, Some(Cost::whole(5)));
        assert!(list.is_source_of(&edited.complete().unwrap()) && !list.is_source_of(&"A:1/a:100:4".parse().unwrap()));
    }

    #[test]
    fn nothing_is_assumed_for_what_is_missing() {
        let list = PriceList::from_rows([row("A", "a", None), PriceRow { reach_km: None, ..row("B", "b", Some(1)) }]);
        assert!(list.unwrap().complete().unwrap_err().0.contains(r#"lacks the price of "A", and the reach of "b""#));
    }

    #[test]
    fn a_list_may_hold_more_than_a_run_takes() {
        let of = |modes: usize| PriceList::from_rows((0..modes).map(|mode| row("A", &mode.to_string(), Some(1))));
        assert!(of(MAX_ROWS).unwrap().complete().unwrap_err().0.contains("64 modes"));
        assert!(of(MAX_ROWS + 1).is_err() && of(0).is_err());
    }
}
