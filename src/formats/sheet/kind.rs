//! What a table holds, by all the evidence: the user's word, its headings, its names and titles, and its cells.

use std::collections::HashSet;

use super::heading::{Column, Heading};
use super::{Cell, Row};
use crate::domain::{Length, Rate};
use crate::formats::options::Wanted;
use crate::formats::statements::Stated;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum TableKind {
    Nodes,
    Links,
    Demands,
    /// The lengths of the links that other files give, or else the links themselves.
    Distances,
    /// Installed lightpaths.
    Lightpaths,
    /// Demands, with the installed lightpaths that they ride.
    Services,
    /// An equipment list.
    Equipment,
}

impl TableKind {
    /// The kinds that `import` reads, and `--as` can state.
    pub const IMPORTED: [Self; 5] = [Self::Links, Self::Demands, Self::Nodes, Self::Distances, Self::Equipment];

    pub fn name(self) -> &'static str {
        match self {
            Self::Nodes => "nodes",
            Self::Links => "links",
            Self::Demands => "demands",
            Self::Distances => "distances",
            Self::Lightpaths => "lightpaths",
            Self::Services => "services",
            Self::Equipment => "equipment",
        }
    }

    pub fn is_installed(self) -> bool {
        matches!(self, Self::Lightpaths | Self::Services)
    }

    pub fn columns(self) -> &'static [Column] {
        use Column::*;
        match self {
            Self::Nodes => &[Id, Name, Lon, Lat, X, Y, Status],
            Self::Links => {
                &[Id, Source, Target, Km, Unit, Wavelengths, Slots, Reserved, Risks, Ducts, Loss, Span, TwoWay, Status]
            }
            Self::Demands => {
                &[Id, Source, Target, Rate, Unit, Count, MaxHops, Route, Protected, MaxMs, TwoWay, Start, End, Status]
            }
            Self::Equipment => &[Type, Mode, Rate, Slots, Ghz, Km, Osnr, Gbaud, Price, RegeneratorPrice, Watts],
            Self::Distances => &[Source, Target, Km, Unit],
            Self::Lightpaths => &[Id, Route, Links, Wavelength, Mode, Regenerators, Slots, Frequency],
            Self::Services => {
                &[Id, Source, Target, Rate, Unit, Count, MaxHops, Route, Protected, MaxMs, Lightpaths, Backup]
            }
        }
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    Sure(TableKind),
    /// It stands unless the other files, or a matrix's own figures, speak against it.
    Likely(TableKind),
    Unclear(Doubt),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    /// The headings name neither two ends nor a node.
    Headings,
    NoRate,
    LinksOrDemands,
    TrafficOrDistances,
    /// It looks like an equipment list, but lacks this column.
    EquipmentWithout(Column),
}

/// Parts of the words by which a name or a title says what a table holds.
const DEMANDS: &[&str] = &["demand", "traffic"];
const DEMANDS_PERHAPS: &[&str] = &["forecast", "service", "circuit", "request", "client", "customer"];
const LINKS: &[&str] = &["link", "fibre", "fiber", "topolog", "adjacen", "edgelist", "spanlist", "spantable"];
/// Whole words, as `span` is also in `spanish`.
const LINK_WORDS: &[&str] = &["link", "fibre", "fiber", "span", "edge", "cable", "topology"];
const DISTANCES: &[&str] = &["dist", "dists", "length", "lengths", "mileage"];
const OTHER_MEASURES: &[&str] = &["latency", "delay", "cost", "costs", "weight", "weights", "hops", "capacity", "loss"];
/// Parts of unknown headings that belong to links, and to services.
const LINK_HEADINGS: &[&str] = &[
    "weight", "metric", "cost", "delay", "latency", "loss", "atten", "fibre", "fiber", "cable", "span", "duct", "srlg",
    "risk", "amp", "link", "edge", "dist", "length",
];
const SERVICE_HEADINGS: &[&str] = &[
    "service", "client", "customer", "circuit", "product", "tenant", "trx", "priority", "demand", "traffic", "request",
    "rate",
];

/// How many unknown columns are looked at, which bounds the time for a very wide table.
pub const LOOKED_AT: usize = 100;

/// What is known of a table beside its cells.
pub struct Evidence<'a> {
    /// Its own name: that of its worksheet, or else of its file.
    pub name: &'a str,
    /// The name of the workbook, if the table is all that it holds.
    pub workbook: &'a str,
    pub stated: &'a Stated,
    pub wanted: Option<Wanted>,
    /// Whether the user has given a unit of rate, or a client rate.
    pub has_rate_options: bool,
}

/// Texts that may say what a table holds, in lower case.
struct Labels(Vec<String>);

impl Labels {
    fn of<'a>(texts: impl IntoIterator<Item = &'a str>) -> Self {
        Self(texts.into_iter().map(|text| text.chars().take(200).flat_map(char::to_lowercase).collect()).collect())
    }

    fn mention(&self, parts: &[&str]) -> bool {
        self.0.iter().any(|text| parts.iter().any(|part| text.contains(part)))
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.0.iter().flat_map(|text| text.split(|letter: char| !letter.is_alphabetic() && letter != '/'))
    }

    fn have_rate_unit(&self) -> bool {
        self.words().any(|word| Rate::unit(word).is_some_and(|unit| unit.bps() > 1))
    }

    fn say_links(&self) -> bool {
        (self.mention(LINKS) || self.have_link_word()) && !self.mention(DEMANDS)
    }

    fn have_link_word(&self) -> bool {
        self.words().any(|word| LINK_WORDS.contains(&word.trim_end_matches('s')))
    }

    /// Whether they speak of links, and of nothing that links carry.
    fn say_only_links(&self) -> bool {
        self.say_links() && !self.mention(DEMANDS_PERHAPS)
    }

    fn say_demands(&self) -> bool {
        self.mention(DEMANDS) || self.mention(DEMANDS_PERHAPS) && !self.say_links()
    }

    fn say_traffic(&self) -> bool {
        self.mention(DEMANDS)
            || self.mention(&["forecast"])
            || self.have_rate_unit()
            || self.words().any(|it| it == "tm")
    }

    fn say_distances(&self) -> bool {
        self.mention_distances() && !self.say_traffic()
    }

    fn mention_distances(&self) -> bool {
        let is_length = |word: &str| DISTANCES.contains(&word) || word.len() > 1 && Length::unit(word).is_some();
        self.mention(&["distance", "distanz", "distancia"]) || self.words().any(is_length)
    }
}

fn texts<'a>(rows: &[Row<'a>]) -> impl Iterator<Item = &'a str> {
    rows.iter().flat_map(|row| row.cells()).map(|cell| cell.text)
}

/// Whether it is a rate with a unit or a name of its own, such as `100G` or `ODU2`.
fn is_rate(cell: Cell) -> bool {
    cell.text.parse::<f64>().is_err() && cell.text.parse::<Rate>().is_ok() && cell.text.parse::<Length>().is_err()
}

impl Evidence<'_> {
    fn names(&self) -> Labels {
        Labels::of([self.name, self.workbook])
    }

    /// The names if they say anything of links or demands, and otherwise the titles.
    fn labels(&self, titles: &[Row]) -> Labels {
        let is_telling = |labels: &Labels| labels.say_links() || labels.say_demands();
        [Labels::of([self.name]), self.names()]
            .into_iter()
            .find(is_telling)
            .unwrap_or_else(|| Labels::of(texts(titles)))
    }

    /// Lets the user's word decide, where the table can be what they say.
    fn settle(&self, verdict: Verdict, can_be: impl Fn(TableKind) -> bool) -> Verdict {
        let if_in_doubt = self.stated.kind_if_in_doubt.filter(|_| !matches!(verdict, Verdict::Sure(_)));
        match (self.stated.kind, if_in_doubt) {
            (Some(stated), _) | (None, Some(stated)) if can_be(stated.kind) => Verdict::Sure(stated.kind),
            (Some(stated), _) if stated.kind == TableKind::Demands && can_be(TableKind::Links) => {
                Verdict::Unclear(Doubt::NoRate)
            }
            (Some(_), _) => Verdict::Unclear(Doubt::Headings),
            _ => verdict,
        }
    }

    /// The verdict on a list with these headings.
    pub fn on_list(&self, titles: &[Row], headings: &[Heading], entries: &[Row]) -> Verdict {
        use Column::*;
        let has = |wanted| headings.iter().any(|heading| heading.may_be(wanted));
        let (has_ends, has_name) = (has(Source) && has(Target), has(Name) || has(Id));
        // Demands on a flexible grid may name a mode and slots too.
        let is_tuned = has(Mode) && (has(Slots) || has(Frequency)) && !(has_ends && has(Rate));
        let verdict = if has(Route) && (has(Wavelength) || is_tuned) {
            Verdict::Sure(TableKind::Lightpaths)
        } else if has_ends && has(Lightpaths) {
            Verdict::Sure(TableKind::Services)
        } else if has_ends && (has(Rate) || has(Count)) {
            self.on_list_with_rates(titles, headings)
        } else if has_ends {
            self.on_list_without_rates(titles, headings, entries)
        } else if (has(Lon) && has(Lat) || has(X) && has(Y)) && has_name {
            Verdict::Sure(TableKind::Nodes)
        } else {
            Verdict::Unclear(Doubt::Headings)
        };
        self.settle(verdict, |kind| match kind {
            TableKind::Nodes => has_name && (!has_ends || self.stated.kind.is_some()),
            TableKind::Demands => has_ends && has(Rate),
            TableKind::Distances => has_ends && has(Km),
            TableKind::Equipment => false,
            TableKind::Links | TableKind::Lightpaths | TableKind::Services => has_ends,
        })
    }

    /// Links may have a bandwidth too, and demands a distance.
    fn on_list_with_rates(&self, titles: &[Row], headings: &[Heading]) -> Verdict {
        use Column::*;
        let has = |wanted| headings.iter().any(|heading| heading.may_be(wanted));
        let (labels, stem) = (self.labels(titles), self.name.split('.').next().unwrap_or_default().trim());
        let is_called_links = ["links", "fibres", "fibers", "spans"].iter().any(|it| it.eq_ignore_ascii_case(stem));
        let is_traffic = |heading: &Heading| {
            heading.may_be(Rate) && heading.is_stated || Labels::of([heading.name.as_str()]).say_demands()
        };
        let has_demand_columns =
            [Count, MaxHops, Route, Protected].into_iter().any(has) || headings.iter().any(is_traffic);
        let is_named_with_lengths = self.names().say_links() && has(Km);
        let is_stated_rate = headings.iter().any(|heading| heading.may_be(Rate) && heading.is_stated);
        match () {
            _ if !has(Rate) && !is_named_with_lengths => Verdict::Unclear(Doubt::NoRate),
            _ if is_stated_rate => Verdict::Sure(TableKind::Demands),
            _ if is_named_with_lengths || is_called_links && !has(Count) => Verdict::Sure(TableKind::Links),
            _ if has_demand_columns || labels.say_demands() => Verdict::Sure(TableKind::Demands),
            _ if has(Km) || labels.have_link_word() && labels.say_only_links() => Verdict::Likely(TableKind::Demands),
            _ => Verdict::Sure(TableKind::Demands),
        }
    }

    /// Such a list holds links, unless it holds demands whose rates have an unknown heading.
    fn on_list_without_rates(&self, titles: &[Row], headings: &[Heading], entries: &[Row]) -> Verdict {
        let (labels, has_km) = (self.labels(titles), headings.iter().any(|heading| heading.may_be(Column::Km)));
        let unknown = || headings.iter().filter(|heading| heading.is_unknown()).take(LOOKED_AT);
        let cells = |place: usize| entries.iter().filter_map(move |row| row.get(place));
        let is_of = |heading: &Heading, parts| Labels::of([heading.name.as_str()]).mention(parts);
        let others = || unknown().filter(|heading| !is_of(heading, LINK_HEADINGS));
        // Requests on a flexible grid are counted in slots too.
        let has_slots = headings.iter().any(|heading| heading.may_be(Column::Slots));
        let has_figures =
            has_slots && !has_km || others().any(|heading| cells(heading.place).any(|cell| cell.is_figure()));
        let has_rates = others().any(|heading| cells(heading.place).any(is_rate));
        // Columns such as 2027 or 100GE hold traffic.
        let has_periods = others().any(|heading| heading.text.contains(|c: char| c.is_ascii_digit()));
        let has_service_columns = others().any(|heading| is_of(heading, SERVICE_HEADINGS))
            || headings.iter().any(|heading| [Column::MaxHops, Column::Protected].iter().any(|it| heading.may_be(*it)))
            || headings.iter().any(|heading| heading.meanings.contains(&(Column::MaxMs, true)));
        let of_links = [Column::Wavelengths, Column::Reserved, Column::Risks, Column::Ducts, Column::Loss];
        // A bare latency may be a link's.
        let is_of_links = |heading: &Heading| {
            of_links.iter().any(|&it| heading.may_be(it)) || heading.meanings.contains(&(Column::MaxMs, false))
        };
        let has_link_columns =
            unknown().any(|heading| is_of(heading, LINK_HEADINGS)) || headings.iter().any(is_of_links);
        let is_clean_form =
            unknown().next().is_none() && ["a", "b"].iter().all(|end| headings.iter().any(|it| it.text == *end));
        let is_for = |wanted| self.wanted == Some(wanted);
        match () {
            _ if labels.say_only_links() => Verdict::Sure(TableKind::Links),
            _ if labels.mention(DEMANDS) && (!has_km || has_figures) => Verdict::Unclear(Doubt::NoRate),
            _ if has_km && labels.say_demands() && has_figures => Verdict::Unclear(Doubt::LinksOrDemands),
            _ if has_km && (has_figures || has_service_columns) => Verdict::Likely(TableKind::Links),
            _ if has_km => Verdict::Sure(TableKind::Links),
            _ if labels.say_demands() || has_periods => Verdict::Unclear(Doubt::NoRate),
            _ if is_for(Wanted::Demands) && self.stated.is_alone => Verdict::Unclear(Doubt::NoRate),
            _ if is_clean_form => Verdict::Sure(TableKind::Links),
            _ if is_for(Wanted::Network) => Verdict::Likely(TableKind::Links),
            _ if has_service_columns || has_rates || has_figures && !has_link_columns => {
                Verdict::Unclear(Doubt::LinksOrDemands)
            }
            _ => Verdict::Likely(TableKind::Links),
        }
    }

    /// The verdict on rows of two ends and perhaps a figure, without a header.
    pub fn on_bare_list(&self, titles: &[Row], entries: &[Row], width: usize) -> Verdict {
        let labels = self.labels(titles);
        let ends = || entries.iter().flat_map(|row| row.cells().take(2));
        let nodes = HashSet::<&str>::from_iter(ends().map(|cell| cell.text)).len();
        let last = || entries.iter().filter_map(|row| row.cells().nth(2));
        // Nodes with their coordinates, or ids before the ends, have other marks.
        let has_ends = width <= 3
            && 2 * last().filter(|cell| cell.is_figure()).count() >= last().count()
            && ends().all(|cell| cell.text.contains(char::is_alphanumeric))
            && ends()
                .all(|cell| !cell.text.contains(['.', ',']) || cell.text.replace(',', ".").parse::<f64>().is_err())
            && entries.iter().all(|row| row.cells().take(2).all(|cell| cell.is_figure() == row.first().is_figure()))
            && 2 * nodes <= 3 * entries.len() + 2;
        let pairs = entries.iter().filter_map(|row| Some((row.first().text, row.cells().nth(1)?.text)));
        let pairs = HashSet::<_>::from_iter(pairs.filter(|(a, b)| a != b).map(|(a, b)| (a.min(b), a.max(b))));
        let is_full_mesh = nodes > 4 && pairs.len() == nodes * (nodes - 1) / 2;
        let says_demands =
            labels.say_demands() || labels.have_rate_unit() && !labels.say_links() || last().any(is_rate);
        let verdict = match () {
            _ if !has_ends => Verdict::Unclear(Doubt::Headings),
            _ if says_demands && width == 3 => Verdict::Sure(TableKind::Demands),
            _ if says_demands => Verdict::Unclear(Doubt::NoRate),
            _ if labels.say_only_links() && !is_full_mesh => Verdict::Sure(TableKind::Links),
            _ if is_full_mesh || self.wanted == Some(Wanted::Demands) => Verdict::Unclear(Doubt::LinksOrDemands),
            _ => Verdict::Likely(TableKind::Links),
        };
        self.settle(verdict, |kind| match kind {
            TableKind::Nodes => width == 3 && self.stated.kind.is_some(),
            TableKind::Links => width <= 3 && (has_ends || self.stated.kind.is_some()),
            TableKind::Equipment => false,
            _ => width == 3 && (has_ends || self.stated.kind.is_some()),
        })
    }

    /// The verdict on a matrix, as far as words and units go. `corner` is its top left cell.
    pub fn on_matrix(&self, titles: &[Row], corner: &str, rows: &[Row]) -> Verdict {
        let cells = || rows.iter().flat_map(|row| row.cells().skip(1).take(100));
        let sources = [Labels::of([corner]), Labels::of(texts(titles)), Labels::of([self.name]), self.names()];
        let is_length = |cell: Cell| cell.text.ends_with("km") && cell.text.parse::<Length>().is_ok();
        let corner_is_rate = corner.parse::<f64>().is_err() && corner.parse::<Rate>().is_ok();
        let says_traffic = sources.iter().any(Labels::say_traffic) || corner_is_rate || cells().any(is_rate);
        let says_distances = sources.iter().any(Labels::say_distances) || cells().any(is_length);
        let is_other = |labels: &Labels| labels.words().any(|word| OTHER_MEASURES.contains(&word));
        let verdict = match (says_traffic, says_distances) {
            // As in `long-distance traffic`, or `distances for the forecast`.
            (true, false) if sources.iter().any(Labels::mention_distances) => Verdict::Likely(TableKind::Demands),
            (true, false) => Verdict::Sure(TableKind::Demands),
            (false, true) => Verdict::Likely(TableKind::Distances),
            (true, true) => Verdict::Unclear(Doubt::TrafficOrDistances),
            _ if sources.iter().any(is_other) => Verdict::Unclear(Doubt::TrafficOrDistances),
            _ if self.names().say_only_links() => Verdict::Likely(TableKind::Distances),
            _ if self.has_rate_options && self.stated.is_alone => Verdict::Sure(TableKind::Demands),
            _ => Verdict::Likely(TableKind::Demands),
        };
        self.settle(verdict, |kind| !matches!(kind, TableKind::Nodes | TableKind::Equipment))
    }
}
