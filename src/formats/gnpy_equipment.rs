//! Reads the transceivers of GNPy's equipment file.

use super::equipment::{ListedModes, slots_of};
use super::tree::{self, Listener, Path, Record, Walk};
use super::unused::Unused;
use crate::domain::{Gigabaud, InputResult, Located, PriceRow, Rate, refuse};

const TRANSCEIVER: &str = "Transceiver";
const USED: [&str; 6] = ["type_variety", "format", "bit_rate", "min_spacing", "OSNR", "baud_rate"];

#[derive(Default)]
struct Transceivers {
    modes: ListedModes,
    fields: Unused,
    parts: Unused,
    modeless: Unused,
}

impl Listener for Transceivers {
    fn is_record(&self, path: &str) -> bool {
        path == TRANSCEIVER
    }

    fn record(&mut self, _: &str, record: &Record) -> InputResult<()> {
        let (type_name, modes) = (record.required("type_variety")?, record.items("mode"));
        if modes.is_empty() {
            self.modeless.note(type_name);
        }
        let keys = record.fields().filter_map(|(path, _)| path.trim_start_matches("mode/").split('/').next());
        keys.filter(|key| !USED.contains(key)).for_each(|key| self.fields.note(key));
        for fields in modes {
            let field = |key: &str| match fields.iter().find(|(known, _)| *known == key) {
                Some(&(_, value)) => InputResult::Ok(value),
                None => refuse!("a mode of \"{type_name}\" has no \"{key}\"; add it, or remove the mode"),
            };
            let rate = Rate::parse_in(field("bit_rate")?, Rate::from_bps(1)).at("bit_rate")?;
            let spacing = field("min_spacing")?;
            let Some(hertz) = spacing.parse::<f64>().ok().filter(|hertz| (1e9..1e15).contains(hertz)) else {
                refuse!("min_spacing: \"{spacing}\" is no width; give it in Hz, as in 50e9")
            };
            let (slots, fills) = slots_of(&(hertz / 1e9).to_string())?;
            let (type_name, mode) = (type_name.to_owned(), field("format")?.to_owned());
            let osnr_db = field("OSNR").ok().map(str::parse).transpose().at("OSNR")?;
            let gbaud = field("baud_rate").ok().map(Gigabaud::parse_in_any_unit).transpose().at("baud_rate")?;
            let row = PriceRow { type_name, mode, rate, slots, osnr_db, gbaud, ..PriceRow::default() };
            self.modes.add(record.line, row, fills)?;
        }
        Ok(())
    }

    fn open(&mut self, path: &str) -> InputResult<()> {
        self.parts.note(path.split('/').next().unwrap_or(path));
        Ok(())
    }

    fn value(&mut self, path: &Path, _: &str, _: usize) -> InputResult<()> {
        self.open(path.as_str())
    }
}

/// The transceivers of a JSON text, if it is an equipment file of GNPy's.
pub fn read(name: &str, text: &str) -> InputResult<Option<ListedModes>> {
    // In a topology the word is a value, and not a key.
    if !text.split("\"Transceiver\"").skip(1).any(|rest| rest.trim_start().starts_with(':')) {
        return Ok(None);
    }
    tree::json::check_shape(name, text)?;
    let mut found = Transceivers::default();
    let mut walk = Walk::new(vec![&mut found]);
    let outcome = tree::json::walk(text, &mut walk);
    outcome.at(format_args!("{name}, line {}", walk.line))?;
    let Transceivers { mut modes, fields, parts, modeless } = found;
    modes.notes.push("GNPy's cost is a weight and not a price, so no price was filled in".into());
    let unused = [(fields, "fields of transceivers"), (parts, "parts of the file"), (modeless, "types without a mode")];
    modes.notes.extend(unused.iter().filter_map(|(names, what)| names.warning(what)));
    Ok((modes.len() > 0).then_some(modes))
}
