//! An equipment list as one line of text, for `--set` and forms:
//! `type:price:regenerator_price:watts/mode:rate:slots:reach_km:osnr_db:gbaud/mode…`, with commas between types.

use std::{fmt, str::FromStr};

use super::rule_keys::whole;
use super::text::{escaped, split_unescaped, unescaped};
use super::{EquipmentList, InputError, InputResult, Mode, TransponderType, refuse};

/// A name and `N` more fields, of which the last may be left out, down to `least` in all.
fn fields<const N: usize>(text: &str, least: usize) -> Option<(String, [&str; N])> {
    let fields = split_unescaped(text, ':');
    let field = |place: usize| fields.get(place).map_or("", |field| field.trim());
    (least..=N + 1).contains(&fields.len()).then(|| (unescaped(field(0)), std::array::from_fn(|at| field(at + 1))))
}

fn optional<T: FromStr<Err = InputError>>(text: &str) -> InputResult<Option<T>> {
    (!text.is_empty()).then(|| text.parse()).transpose()
}

impl FromStr for EquipmentList {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        const EXAMPLE: &str = "as in T400:20:32/400G:400:7:500/200G:200:7:3000";
        let mode = |text: &str| {
            let Some((name, [rate, slots, reach, osnr_db, gbaud])) = fields(text, 3) else {
                refuse!(
                    "\"{text}\" is not a mode; write name:rate:slots:reach_km:osnr_db:gbaud after its type, {EXAMPLE}"
                );
            };
            let (rate, slots, reach_km) = (rate.parse()?, whole(slots)?, optional(reach)?.unwrap_or_default());
            Ok(Mode { name, rate, slots, reach_km, osnr_db: optional(osnr_db)?, gbaud: optional(gbaud)? })
        };
        let kind = |text: &str| {
            let parts = split_unescaped(text, '/');
            let Some((name, [price, regenerator, watts])) = fields(parts[0], 2) else {
                refuse!("\"{text}\" is not a type; write name:price:regenerator_price:watts and its modes, {EXAMPLE}");
            };
            Ok(TransponderType {
                name,
                price: price.parse()?,
                regenerator_price: optional(regenerator)?,
                watts: optional(watts)?,
                modes: parts[1..].iter().copied().map(mode).collect::<InputResult<_>>()?,
            })
        };
        let types = split_unescaped(text, ',').into_iter().filter(|part| !part.trim().is_empty());
        types.map(kind).collect::<InputResult<_>>().map(Self)
    }
}

impl fmt::Display for EquipmentList {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        fn text(value: Option<impl ToString>) -> String {
            value.map(|value| value.to_string()).unwrap_or_default()
        }
        let join = |name: &str, fields: &[String]| {
            format!("{}:{}", escaped(name, &[',', '/', ':']), fields.join(":").trim_end_matches(':'))
        };
        let mode = |it: &Mode| {
            join(
                &it.name,
                &[it.rate.in_gbps(), it.slots.to_string(), text(it.reach()), text(it.osnr_db), text(it.gbaud)],
            )
        };
        let kind = |it: &TransponderType| {
            let own = join(&it.name, &[it.price.to_string(), text(it.regenerator_price), text(it.watts)]);
            [own].into_iter().chain(it.modes.iter().map(mode)).collect::<Vec<_>>().join("/")
        };
        f.pad(&self.0.iter().map(kind).collect::<Vec<_>>().join(","))
    }
}
