//! Makes an equipment list of the modes that a file lists.

use super::{Warnings, listed};
use crate::domain::{Cost, InputResult, Length, Located, PriceList, PriceRow, Rate, SLOT_MHZ};

/// The modes of a file, each with its line.
#[derive(Default)]
pub struct ListedModes {
    rows: Vec<(usize, PriceRow)>,
    /// The modes whose width is no whole number of slots.
    rounded: Vec<String>,
    /// The modes that give only one of an OSNR and a symbol rate.
    half_given: Vec<String>,
    /// What the reader assumed or dropped.
    pub notes: Vec<String>,
}

/// The slots that a width in GHz takes, and whether it fills them.
pub fn slots_of(gigahertz: &str) -> InputResult<(u32, bool)> {
    // A cost is an exact decimal, in millionths.
    let kilohertz = gigahertz.parse::<Cost>()?.millionths();
    let slots = kilohertz.div_ceil(SLOT_MHZ * 1_000).try_into().unwrap_or(u32::MAX);
    Ok((slots, kilohertz % (SLOT_MHZ * 1_000) == 0))
}

/// The rate that a name such as `200G QPSK` or `200 Gbit/s` starts with.
fn rate_in_name(name: &str) -> Option<Rate> {
    let (figures, rest) = name.split_at(name.find(|letter: char| !letter.is_ascii_digit())?);
    let unit = rest.trim_start().split(|letter: char| !letter.is_alphabetic()).next()?;
    let is_gbps = ["g", "gb", "gbit", "gbps"].contains(&&*unit.to_lowercase());
    figures.parse::<u16>().ok().filter(|_| is_gbps).map(|gbps| Rate::gbps(gbps.into()))
}

impl ListedModes {
    pub fn add(&mut self, line: usize, mut row: PriceRow, fills_its_slots: bool) -> InputResult<()> {
        if row.osnr_db.is_some() != row.gbaud.is_some() {
            (row.osnr_db, row.gbaud) = (None, None);
            self.half_given.push(row.mode.clone());
        }
        row.check()?;
        PriceList::check_size(self.rows.len() + 1)?;
        self.rounded.extend((!fills_its_slots).then(|| row.mode.clone()));
        self.rows.push((line, row));
        Ok(())
    }

    pub fn len(&self) -> usize {
        self.rows.len()
    }

    /// `place` names a line of the file `name`.
    pub fn to_list(
        &self,
        name: &str,
        place: impl Fn(usize) -> String,
        warnings: &mut Warnings,
    ) -> InputResult<PriceList> {
        let (mut list, mut renamed, mut misnamed) = (PriceList::default(), Vec::new(), Vec::new());
        for (line, row) in &self.rows {
            let mut row = row.clone();
            if rate_in_name(&row.mode).is_some_and(|named| named != row.rate) {
                misnamed.push(format!("\"{}\" holds {}", row.mode, row.rate));
            }
            if self.rows.iter().any(|(_, other)| other.mode == row.mode && other.type_name != row.type_name) {
                row.mode = format!("{} {}", row.type_name, row.mode);
                renamed.push(row.mode.clone());
            }
            list.add(row).or_else(|fault| Err(fault).at(place(*line)))?;
        }
        let unregenerated = list.types().filter(|row| row.regenerator_price.is_none()).map(|row| row.type_name.clone());
        let free = list.types().filter(|row| row.price == Some(Cost::ZERO)).map(|row| row.type_name.clone());
        let unlimited = list.rows().iter().filter(|row| row.reach_km == Some(Length::ZERO) && row.osnr_db.is_none());
        let unlimited = unlimited.map(|row| row.mode.clone());
        self.notes.iter().for_each(|note| warnings.add_for(name, note));
        for (what, names) in [
            ("rounded these widths up to whole slots of 12.5 GHz", &self.rounded),
            ("used neither the OSNR nor the symbol rate of these modes, as one is missing", &self.half_given),
            ("put the type before the names of modes that several types have", &renamed),
            ("took the rates as given, though names say otherwise", &misnamed),
            ("these types have no regenerator price, and so cannot be regenerated", &unregenerated.collect()),
            ("these modes have no limit on their reach", &unlimited.collect()),
            ("these types have the price 0, and so are free", &free.collect()),
        ] {
            if !names.is_empty() {
                warnings.add_for(name, format_args!("{what}: {}", listed(names)));
            }
        }
        Ok(list)
    }
}

#[cfg(test)]
mod tests {
    use crate::domain::{InputResult, PriceList};
    use crate::formats::{Document, InputOptions, Warnings, read_equipment};
    use crate::testing::{sample, xlsx};

    fn read(bytes: impl Into<Vec<u8>>, options: &[(&str, &str)]) -> InputResult<(PriceList, String)> {
        let (mut reading, warnings) = (InputOptions::default(), &mut Warnings::default());
        options.iter().try_for_each(|(name, value)| reading.set(name, value))?;
        let list = read_equipment(&[Document::of_bytes("in", bytes.into(), reading, warnings)?], warnings)?;
        warnings.check_choices(reading)?;
        Ok((list.expect("an equipment list"), warnings.iter().collect::<Vec<_>>().join("\n")))
    }

    #[track_caller]
    fn reads(text: &str, list: &str, warning: &str) {
        let (read, warnings) = read(text, &[]).unwrap();
        assert_eq!(read.complete().unwrap().to_string(), list);
        assert!(warnings.contains(warning), "{warnings}");
    }

    #[test]
    fn a_quote_is_read_as_people_write_it() {
        reads(
            "Quote 2027\n\nModel;Mode;Line rate;Spacing;Reach (km);Unit price;Regen. price;Power (W);OSNR\n\
             X4;400G;400G;75;450;€ 18.500,50;30.000 €;90;24\n;200G;200;62,5 GHz;2.000;;;;17\n",
            "X4:18500.5:30000:90/400G:400:6:450/200G:200:5:2000",
            "neither the OSNR nor the symbol rate of these modes, as one is missing: 400G, 200G",
        );
        reads(
            "type;rate;slots;Required OSNR (dB);Baud rate;price\nA;100;4;12,5 dB;31,6 GBd;5\nA;200;7;17;63100000000;5",
            "A:5/A 100G:100:4::12.5:31.6/A 200G:200:7::17:63.1",
            "regenerated",
        );
        reads("name,Gb/s,width_ghz,reach (mi),cost\nA,100,40,100,$5", "A:5/A:100:4:160.9344", "rounded these widths");
        reads(
            "type,rate,slots,reach,price\nA,100,4,none,5\nA,200,4,0,5",
            "A:5/A 100G:100:4/A 200G:200:4",
            "regenerated",
        );
        reads("type,mode,rate,slots,km,price\nA,m,1,1,9,1\nB,m,1,1,9,0", "A:1/A m:1:1:9,B:0/B m:1:1:9", "are free: B");
        reads(
            "type,rate,slots,km,price\nTotal X,1,1,9,1\nTotal,1,1,9,1",
            "Total X:1/Total X 1G:1:1:9",
            "1 row of totals",
        );
        reads("mode,rate,slots,reach,price\n200G,100,4,9,1", "200G:1/200G:100:4:9", "\"200G\" holds 100G");
    }

    #[test]
    fn what_is_unclear_is_refused_with_its_place() {
        for (text, cause) in [
            ("type,rate,width,reach,price\nA,100,4,9,1", "line 2: width: it is unclear whether \"4\""),
            ("type,rate,reach,price\nA,100,9,1", "line 1: it looks like an equipment list, but has no column slots"),
            ("type,rate,slots,GHz,reach,price\nA,100,4,75,9,1", "line 2: the width is 4 slots, and 6 by its GHz"),
            ("type,rate,slots,price\nA,100,4,$1\nB,100,4,€1", "line 3: price: prices are in both $ and €"),
            ("type,rate,slots,price (kEUR),regen price (EUR)\nA,1,4,1,1", "prices are in both"),
            ("type,rate,slots,price\nA,100,4,1\nA,200,4,2", "line 3: type \"A\" has the price 1, and here 2"),
            ("type,mode,rate,slots,price\nA,m,100,4,1\nA,m,200,4,1", "line 3: two modes are named"),
            ("type,mode,rate,slots,price\n,m,100,4,1", "line 2: type is empty"),
            ("type,rate,slots,price\nA,0,4,1", "line 2: type \"A\": mode"),
            ("type,rate,slots,osnr,gbaud,price\nA,100,4,12,64,1", "64 gigabaud do not fit"),
            ("type,rate,slots,price\nA,100,75,1", "75 slots wide"),
            ("type,rate,slots,price\nA,100,4,on request", "line 2: price: "),
            ("type,rate,slots,price,power (kW)\nA,100,4,1,1", "write it in W"),
        ] {
            let error = read(text, &[]).unwrap_err();
            assert!(error.0.contains(cause), "{text}: {error}");
        }
    }

    #[test]
    fn columns_and_the_kind_can_be_stated() {
        let columns = "type=Karte,rate=Tempo,ghz=Breite,reach=Weite,price=Preis";
        let (list, _) =
            read("Karte,Tempo,Breite,Weite,Preis\nA,100,50,9,1", &[("as", "equipment"), ("column", columns)]).unwrap();
        assert_eq!(list.complete().unwrap().to_string(), "A:1/A 100G:100:4:9");
    }

    #[test]
    fn the_units_of_a_forecast_do_not_touch_the_list_beside_it() {
        let book =
            xlsx(&[("Demands", "source;target;rate\nA;B;1"), ("Prices", "mode;rate;slots;reach;price\nm;100;4;9;1")]);
        let (list, _) = read(book, &[("unit", "10G"), ("length-unit", "m")]).unwrap();
        assert_eq!(list.complete().unwrap().to_string(), "m:1/m:100:4:9");
    }

    #[test]
    fn gnpy_gives_rates_widths_and_signals_but_no_prices() {
        let (list, warnings) = read(sample("gnpy-equipment.json"), &[]).unwrap();
        let modes = list.rows().iter().map(|row| format!("{} {} {}", row.mode, row.rate, row.slots));
        assert_eq!(modes.collect::<Vec<_>>(), ["metro short 100G 3", "far 200G 7", "core short 400G 6"]);
        assert_eq!(list.gaps().map(|names| names.len()), [2, 1]);
        assert_eq!((list.rows()[1].osnr_db, list.rows()[1].gbaud), ("17".parse().ok(), "63".parse().ok()));
        for unused in ["cost, frequency, penalties", "parts of the file: Fiber", "mode: spare"] {
            assert!(warnings.contains(unused), "{warnings}");
        }
    }
}
