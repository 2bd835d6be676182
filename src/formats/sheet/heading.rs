//! What one heading can mean.

use super::prices;
use crate::domain::{Length, Rate};
use crate::formats::quoted;
use crate::formats::statements::or_ignore;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Column {
    Id,
    Name,
    Source,
    Target,
    Km,
    Wavelengths,
    Slots,
    Reserved,
    Risks,
    /// More risks, so that a table may have both a column of SRLGs and one of ducts.
    Ducts,
    /// A fibre's loss per km.
    Loss,
    /// The longest span between two amplifiers.
    Span,
    Rate,
    /// The unit of the row's rate or length.
    Unit,
    Count,
    MaxHops,
    Route,
    Protected,
    MaxMs,
    /// Whether a demand, or a row of links, stands for both directions.
    TwoWay,
    /// Whether the entry is in service.
    Status,
    Start,
    End,
    Lon,
    Lat,
    X,
    Y,
    Wavelength,
    Mode,
    Regenerators,
    /// The centre of each segment of a lightpath.
    Frequency,
    Links,
    Lightpaths,
    Backup,
    Type,
    Ghz,
    Osnr,
    Gbaud,
    Price,
    RegeneratorPrice,
    Watts,
}

/// Each column's headings, without case, spaces or punctuation. Those after a bar often mean something else, so they
/// count only where the table has no better one.
pub const HEADINGS: &[(Column, &str)] = &[
    (Column::Name, "name node site nodename sitename | city location label pop"),
    (Column::Source, "source a from src aend nodea origin sitea asite anode enda node1 site1 ingress"),
    (Column::Source, "| sidea aside startnode startsite endpointa endpoint1 terminationa fromcity cityfrom city1"),
    (Column::Target, "target b to dst dest destination bend nodeb siteb bsite bnode endb node2 site2 egress"),
    (Column::Target, "| sideb bside sidez zside endnode endsite endpointb endpointz endpoint2 terminationz"),
    (Column::Target, "| tocity cityto city2"),
    (Column::Target, "zend nodez sitez zsite znode endz | z sink"),
    (Column::Km, "km length distance dist fibrelength fiberlength linklength | spanlength routelength cablelength len"),
    (Column::Wavelengths, "wavelengths channels lambdas"),
    (Column::Slots, "slots"),
    (Column::Reserved, "reserved"),
    (Column::Risks, "risks srlg srlgs srlgid srlgids srg srgs riskgroup riskgroups sharedrisk sharedrisks"),
    (Column::Risks, "sharedriskgroup sharedriskgroups | risk"),
    (Column::Ducts, "ducts duct ductid conduit conduits | ductname"),
    (Column::Rate, "rate bandwidth bw volume traffic bitrate datarate | demand value"),
    (Column::Rate, "| pathbandwidth commitrate clientrate servicerate demandvalue offeredtraffic"),
    (Column::Id, "id linkid demandid nodeid siteid serviceid | link demand"),
    (Column::Unit, "unit units rateunit lengthunit uom"),
    (Column::Count, "count quantity qty requests circuits connections"),
    (Column::MaxHops, "maxhops hops hoplimit"),
    (Column::Route, "route path"),
    (Column::Protected, "protected protection"),
    (Column::MaxMs, "maxms maxlatency maxdelay latencylimit delaylimit latencybudget | latency"),
    (Column::TwoWay, "twoway bidirectional bidir"),
    (Column::Status, "status"),
    (Column::Start, "start starttime startdate | begin setup"),
    (Column::End, "end endtime enddate | stop teardown"),
    (Column::Lon, "lon lng long longitude"),
    (Column::Lat, "lat latitude"),
    (Column::X, "x"),
    (Column::Y, "y"),
    (Column::Wavelength, "wavelength wave channel lambda"),
    (Column::Mode, "mode"),
    (Column::Regenerators, "regenerators"),
    (Column::Frequency, "thz centrethz centerthz frequency centrefrequency centerfrequency"),
    (Column::Links, "links"),
    (Column::Lightpaths, "lightpaths lightpath pipes"),
    (Column::Backup, "backup backuplightpath backuplightpaths backuppipes"),
];

/// What stands before `dB/km` in the heading of a fibre's loss.
const LOSSES: &str = "loss fibreloss fiberloss losscoef losscoefficient attenuation att atten lineicatt";
/// Headings of a span's length, which is the link's unless another column gives that.
const SPANS: [&str; 6] = ["span", "spanlength", "maxspan", "maxspanlength", "amplifierspacing", "ampspacing"];

impl Column {
    /// The name in the clean forms, and in `--column`.
    pub fn name(self) -> &'static str {
        let first = HEADINGS
            .iter()
            .chain(prices::HEADINGS)
            .find(|(column, _)| *column == self)
            .and_then(|(_, names)| names.split(' ').next());
        match self {
            Self::MaxHops => "max_hops",
            Self::MaxMs => "max_ms",
            Self::Loss => "loss_db_km",
            Self::Span => "span_km",
            Self::Osnr => "osnr_db",
            Self::TwoWay => "two_way",
            Self::RegeneratorPrice => "regenerator_price",
            _ => first.unwrap_or_default(),
        }
    }

    /// The column that a heading is sure to be.
    pub fn named(name: &str) -> Option<Self> {
        if name == Self::Span.name() {
            return Some(Self::Span);
        }
        let heading = Heading::new(0, name);
        let mut meanings = heading.meanings.iter().copied().chain(prices::meanings(&heading));
        meanings.find(|(_, is_sure)| *is_sure).map(|(column, _)| column)
    }
}

#[derive(Clone)]
pub struct Heading {
    pub place: usize,
    pub text: String,
    /// Its plain letters, without the unit.
    pub name: String,
    pub unit: String,
    /// The columns that it can stand for, and whether it is sure to.
    pub meanings: Vec<(Column, bool)>,
    /// Whether the user has given it its meaning, or said that it has none.
    pub is_stated: bool,
}

impl Heading {
    /// The unit is in brackets, or is the last word.
    pub fn new(place: usize, text: &str) -> Self {
        let last_word = || {
            let (name, word) = text.rsplit_once([' ', '\u{a0}', '_', '-', '\n']).unwrap_or(("", text));
            (Rate::unit(word).is_some() || Length::unit(word).is_some()).then_some((name, word))
        };
        let (name, unit) = text.split_once(['(', '[', '（']).or_else(last_word).unwrap_or((text, ""));
        let name = name.trim_end().trim_end_matches(" in").chars().filter(|c| c.is_alphanumeric());
        let mut name: String = name.flat_map(char::to_lowercase).collect();
        // As in `LengthKm` and `RateMbps`.
        let joined = ["km", "kbps", "mbps", "gbps", "tbps"].into_iter().find(|unit| name.ends_with(unit));
        let unit = match joined.filter(|_| unit.is_empty()) {
            Some(unit) => name.split_off(name.len() - unit.len()),
            None => unit.trim_end_matches([')', ']', '）']).trim().to_owned(),
        };
        let heading = Self { place, text: text.to_owned(), name, unit, meanings: Vec::new(), is_stated: false };
        Self { meanings: heading.usual_meanings(), ..heading }
    }

    pub fn may_be(&self, wanted: Column) -> bool {
        self.meanings.iter().any(|&(column, _)| column == wanted)
    }

    /// Whether neither its name nor the user says what it is.
    pub fn is_unknown(&self) -> bool {
        self.meanings.is_empty() && !self.is_stated
    }

    /// Whether it is a figure per length, such as `dB/km` or `cost per km`.
    fn is_ratio(&self) -> bool {
        self.name.ends_with("per")
            || self.text.rsplit_once('/').is_some_and(|(_, last)| Length::unit(last.trim()).is_some())
    }

    /// The warning for taking it as `column`, which it need not be.
    pub fn as_guess(&self, column: Column) -> Option<String> {
        let meaning = match column {
            Column::Km => "lengths",
            Column::Rate => "rates",
            Column::Span if self.text != column.name() => "lengths of the spans between amplifiers",
            Column::MaxMs => "longest one-way delays that are allowed",
            Column::Price => "prices",
            Column::RegeneratorPrice => "prices of regenerators",
            Column::Id if self.name == "demand" => "ids, and not as a count",
            _ => return None,
        };
        let took = format!("took column {} as the {meaning}", quoted(&self.text));
        // An algorithm that cannot keep a limit refuses the demands.
        Some(if column == Column::MaxMs { or_ignore(took, &self.text) } else { took })
    }

    /// The unit that ends a heading such as `latency_us`.
    pub fn joined_delay_unit(&self) -> Option<&'static str> {
        let is_delay = |name| HEADINGS.iter().any(|it| it.0 == Column::MaxMs && it.1.split(' ').any(|it| it == name));
        ["ms", "us", "µs", "μs"].into_iter().find(|unit| self.name.strip_suffix(unit).is_some_and(is_delay))
    }

    fn is_loss_per_km(&self) -> bool {
        let letters = self.name.chars().chain(self.unit.chars().filter(|letter| letter.is_alphanumeric()));
        let letters: String = letters.flat_map(char::to_lowercase).collect();
        let name = ["dbkm", "dbperkm"].iter().find_map(|unit| letters.strip_suffix(unit));
        letters == "losscoef" || name.is_some_and(|name| name.is_empty() || LOSSES.split(' ').any(|it| it == name))
    }

    fn usual_meanings(&self) -> Vec<(Column, bool)> {
        if self.is_loss_per_km() {
            return vec![(Column::Loss, true)];
        }
        let name = ["node", "site"].iter().find_map(|end| self.name.strip_suffix(end)).filter(|rest| rest.len() > 1);
        let mut meanings = Vec::new();
        for &(column, names) in HEADINGS {
            let is_end = matches!(column, Column::Source | Column::Target);
            let name = name.filter(|_| is_end);
            let (sure, weak) = names.split_once('|').unwrap_or((names, ""));
            let among = |names: &str| names.split_whitespace().any(|known| known == self.name || Some(known) == name);
            meanings.extend((among(sure) || among(weak)).then(|| (column, among(sure))));
        }
        let counted = ["numberof", "noof", "numof", "num", "nb"].iter().find_map(|start| self.name.strip_prefix(start));
        match counted {
            Some("requests" | "circuits" | "connections" | "services" | "demands" | "clients") => {
                meanings.push((Column::Count, true))
            }
            Some("wavelengths" | "channels" | "lambdas") => meanings.push((Column::Wavelengths, true)),
            _ => {}
        }
        // A unit alone says what a column holds, though a capacity is that of a link.
        if Rate::unit(&self.unit).is_some() && !self.name.contains("capacity") {
            meanings.retain(|&(column, _)| column != Column::Id);
            meanings.push((Column::Rate, self.name.is_empty()));
        } else if self.unit.len() > 1 && Length::unit(&self.unit).is_some() && !self.is_ratio() {
            meanings.push((Column::Km, self.name.is_empty()));
        }
        let is_span = SPANS.contains(&&*self.name) && (self.name != "span" || Length::unit(&self.unit).is_some());
        meanings.extend(is_span.then_some((Column::Span, false)));
        meanings.extend(self.joined_delay_unit().map(|_| (Column::MaxMs, !self.name.starts_with("latency"))));
        meanings
    }
}

/// Gives headings the meanings that the user has stated for their places, and takes those from all others.
pub fn restate(headings: &mut [Heading], stated: &[(usize, Option<Column>)]) {
    for heading in headings {
        heading.meanings.retain(|&(column, _)| !stated.iter().any(|&(_, meaning)| meaning == Some(column)));
        if let Some((_, meaning)) = stated.iter().rfind(|(place, _)| *place == heading.place) {
            (heading.meanings, heading.is_stated) = (Vec::from_iter(meaning.map(|column| (column, true))), true);
        }
    }
}
