//! SNDlib's native text format.

use std::collections::HashMap;

use super::Warnings;
use super::input::Intake;
use crate::domain::text::counted;
use crate::domain::{DemandRow, InputError, InputResult, Link, Located, Network, Node, Position, Rate, refuse};

struct SndNode {
    line: usize,
    name: String,
    place: Option<(f64, f64)>,
}

/// A link or a demand.
struct Connection {
    line: usize,
    id: String,
    ends: [String; 2],
}

#[derive(Default)]
pub struct Sndlib {
    name: String,
    /// With its line.
    unit: Option<(usize, String)>,
    nodes: Vec<SndNode>,
    links: Vec<Connection>,
    /// With their volumes.
    demands: Vec<(Connection, String)>,
    length_limits: usize,
    has_admissible_paths: bool,
}

/// Words and brackets, up to any comment.
fn tokens(line: &str) -> Vec<&str> {
    fn brackets_apart(piece: &str) -> [&str; 2] {
        let (word, bracket) = piece.split_at(piece.trim_end_matches(['(', ')']).len());
        [word, bracket]
    }
    let code = line.split('#').next().unwrap_or_default();
    let pieces = code.split_whitespace().flat_map(|word| word.split_inclusive(['(', ')']));
    pieces.flat_map(brackets_apart).filter(|token| !token.is_empty()).collect()
}

impl Sndlib {
    pub fn recognises(text: &str) -> bool {
        text.trim_start().starts_with("?SNDlib") || text.lines().take(100).any(|line| tokens(line) == ["NODES", "("])
    }

    pub fn parse(name: &str, text: &str) -> InputResult<Self> {
        let mut file = Self { name: name.to_owned(), ..Self::default() };
        // The open section, the line that opened it, and the brackets open inside it.
        let mut open: Option<(String, usize, isize)> = None;
        for (line, content) in (1..).zip(text.lines()).filter(|(_, content)| !content.trim_start().starts_with('?')) {
            match (&mut open, &tokens(content)[..]) {
                (_, []) | (None, [_, "(", ")"]) => {}
                (None, [section, "("]) => open = Some((section.to_uppercase(), line, 0)),
                (None, [word, ..]) => {
                    refuse!("{name}, line {line}: \"{word}\" is outside any section; start one, as in NODES (")
                }
                (Some((_, _, 0)), [")"]) => open = None,
                (Some((section, _, depth)), words) if section == "ADMISSIBLE_PATHS" => {
                    *depth +=
                        words.iter().map(|&word| isize::from(word == "(") - isize::from(word == ")")).sum::<isize>();
                    file.has_admissible_paths = true;
                }
                (Some((section, ..)), words) => file.read_entry(section, line, words).at(file.place(line))?,
            }
        }
        match open {
            Some((section, line, _)) => {
                refuse!("{name}, line {line}: section {section} is never closed; is the file cut short?")
            }
            None => Ok(file),
        }
    }

    fn place(&self, line: usize) -> String {
        format!("{}, line {line}", self.name)
    }

    fn read_entry(&mut self, section: &str, line: usize, words: &[&str]) -> InputResult<()> {
        let connection = |id: &str, a: &str, b: &str| Connection { line, id: id.into(), ends: [a.into(), b.into()] };
        let coordinate = |text: &str| match text.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(value),
            _ => Err(InputError(format!("\"{text}\" is not a coordinate; write a number such as 6.04"))),
        };
        match (section, words) {
            ("META", _) => {
                if let Some(("unit", unit)) = words.concat().split_once('=') {
                    self.unit = Some((line, unit.to_owned())).filter(|(_, unit)| !unit.is_empty());
                }
            }
            ("NODES", &[name]) => self.nodes.push(SndNode { line, name: name.into(), place: None }),
            ("NODES", &[name, "(", x, y, ")"]) => {
                self.nodes.push(SndNode { line, name: name.into(), place: Some((coordinate(x)?, coordinate(y)?)) });
            }
            ("NODES", _) => refuse!("this is not a node; write NAME ( LONGITUDE LATITUDE )"),
            ("LINKS", &[id, "(", a, b, ")", ..]) => self.links.push(connection(id, a, b)),
            ("LINKS", _) => refuse!("this is not a link; write ID ( SOURCE TARGET ), and then its costs"),
            ("DEMANDS", &[id, "(", a, b, ")", _routing_unit, volume, longest]) => {
                self.length_limits += usize::from(!longest.eq_ignore_ascii_case("UNLIMITED"));
                self.demands.push((connection(id, a, b), volume.into()));
            }
            ("DEMANDS", _) => {
                refuse!("this is not a demand; write ID ( SOURCE TARGET ) ROUTING_UNIT VALUE MAX_PATH_LENGTH")
            }
            _ => {
                refuse!("section {section} is unknown; a network has META, NODES, LINKS, DEMANDS and ADMISSIBLE_PATHS")
            }
        }
        Ok(())
    }

    /// If every link has a twin in the other direction, the two are one fibre pair.
    fn fibre_pairs(&self) -> Vec<&Connection> {
        let (mut unmatched, mut firsts) = (HashMap::new(), Vec::new());
        for link in &self.links {
            let [a, b] = &link.ends;
            match unmatched.get_mut(&(b, a)) {
                Some(waiting @ 1..) => *waiting -= 1,
                _ => {
                    *unmatched.entry((a, b)).or_insert(0usize) += 1;
                    firsts.push(link);
                }
            }
        }
        if firsts.len() * 2 == self.links.len() { firsts } else { self.links.iter().collect() }
    }

    pub fn add_network(&self, network: &mut Network, warnings: &mut Warnings) -> InputResult<()> {
        if self.links.is_empty() {
            return Ok(());
        }
        let on_globe = self.nodes.iter().filter_map(|node| node.place).all(|(x, y)| Position::on_globe(x, y).is_some());
        for node in &self.nodes {
            let position = node
                .place
                .map(|(x, y)| if on_globe { Position::Globe { lon: x, lat: y } } else { Position::Drawing { x, y } });
            network.add_node(Node { name: node.name.clone(), position }).at(self.place(node.line))?;
        }
        let pairs = self.fibre_pairs();
        for link in &pairs {
            let mut add = || {
                let (a, b) = (network.node(&link.ends[0])?, network.node(&link.ends[1])?);
                let km = network[a].position.zip(network[b].position).and_then(|(here, there)| here.distance(there));
                network.add_link(Link::new(link.id.clone(), a, b, km))
            };
            add().at(self.place(link.line))?;
        }
        let mut warn = |warning: &str| warnings.add(format!("{}: {warning}", self.name));
        if pairs.len() < self.links.len() {
            warn("each link is listed once per direction; the two were taken as one fibre pair");
        }
        warn(match network.has_lengths() {
            true => "link lengths are great-circle distances; capacity modules and their costs were not used",
            false => {
                "links have no lengths, as the nodes have no longitude and latitude; capacity modules were not used"
            }
        });
        Ok(())
    }

    fn stated_unit(&self) -> InputResult<Option<Rate>> {
        let Some((line, unit)) = &self.unit else { return Ok(None) };
        match unit.to_uppercase().strip_suffix("BITPERSEC").map(|prefix| format!("1{prefix}bps").parse()) {
            Some(Ok(rate)) => Ok(Some(rate)),
            _ => refuse!("{}: unit {unit} is unknown; say what 1 means with --unit", self.place(*line)),
        }
    }

    pub(super) fn add_demands(&self, intake: &mut Intake, warnings: &mut Warnings) -> InputResult<()> {
        let mut warn = |warning: &str| warnings.add(format!("{}: {warning}", self.name));
        let unit = intake.given_unit().map_or_else(|| self.stated_unit(), |given| Ok(Some(given)))?;
        if unit.is_none() && !self.demands.is_empty() {
            warn("it states no unit, so 1 was taken as 1 Gb/s; --unit sets another");
        }
        for (Connection { line, id, ends: [source, target] }, volume) in &self.demands {
            let row = |rate| DemandRow { id: id.clone(), ..DemandRow::new(source, target, rate, 1) };
            let rate = Rate::parse_in(volume, unit.unwrap_or(Rate::gbps(1)));
            rate.and_then(|rate| intake.add(row(rate))).at(self.place(*line))?;
        }
        if self.length_limits > 0 {
            let demands = counted(self.length_limits, "demand");
            warn(&format!(
                "dropped the path length limits of {demands}: they count links, and max_hops counts lightpaths"
            ));
        }
        if self.has_admissible_paths {
            warn("dropped the admissible paths, so any route may be chosen");
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::domain::{DemandSet, InputResult, Network, Rate};
    use crate::formats::{Document, Volumes, Warnings, read_demands, read_network};

    const FILE: &str = "?SNDlib native format; type: network; version: 1.0
META (
  unit = MBITPERSEC
)
NODES ( # west to east
  Ghent ( 3.72 51.05 )
  Liege (5.57 50.63)
)
LINKS (
  there ( Ghent Liege ) 0 0 0 0 ( 40 1 )
  back ( Liege Ghent ) 0 0 0 0 ( )
)
DEMANDS (
  first ( Ghent Liege ) 1 2500.00 3
)
ADMISSIBLE_PATHS (
  first (
    P_0 ( there )
  )
)";

    fn read(text: &str) -> InputResult<(Network, DemandSet, String)> {
        let mut warnings = Warnings::default();
        let documents = [Document::parse("in.txt", text, &mut warnings)?];
        let network = read_network(&documents, &mut warnings)?.unwrap();
        let demands = read_demands(&documents, Some(&network), Volumes::default(), &mut warnings)?.unwrap();
        Ok((network, demands, warnings.iter().collect()))
    }

    #[test]
    fn converts_the_unit_pairs_the_directions_and_says_what_it_dropped() {
        let (network, demands, warnings) = read(FILE).unwrap();
        assert_eq!(network.links().iter().map(|link| link.length().to_string()).collect::<Vec<_>>(), ["138"]);
        assert_eq!((demands.total_rate(), demands.rows()[0].max_hops), (Rate::from_bps(2_500_000_000), None));
        assert!(
            warnings.contains("path length limits of 1 demand") && warnings.contains("admissible paths"),
            "{warnings}"
        );
    }

    #[test]
    fn parallel_links_stay_and_pixels_give_no_lengths() {
        let (network, ..) =
            read(&FILE.replace("back ( Liege Ghent", "twin ( Ghent Liege").replace("3.72", "372")).unwrap();
        assert_eq!((network.links().len(), network.has_lengths()), (2, false));
    }

    #[test]
    fn faults_name_their_line() {
        for (from, to, expected) in [
            ("first ( Ghent Liege )", "first ( Gent Liege )", "line 14: the network has no node \"Gent\""),
            ("2500.00", "-1", "line 14: -1 is negative"),
            ("51.05", "north", "line 6: \"north\" is not a coordinate"),
            ("MBITPERSEC", "ERLANG", "line 3: unit ERLANG is unknown"),
            ("  )\n)", "  )", "line 16: section ADMISSIBLE_PATHS is never closed"),
        ] {
            let error = read(&FILE.replace(from, to)).unwrap_err();
            assert!(error.0.starts_with(&format!("in.txt, {expected}")), "{error}");
        }
    }
}
