//! The nodes, links and demands in which the inputs of plans differ.

use std::collections::HashMap;

use super::Line;
use crate::audit::Figure;
use crate::domain::text::counted;
use crate::domain::{DemandRow, DemandSet, Link, Network, Node, Problem, chain};

/// What is known of a node, a link or a demand, a phrase per field. An empty phrase is a field that is not set.
type Phrases = Vec<String>;

/// A line for each that some plan lacks or has otherwise.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct InputChanges {
    pub nodes: Vec<Line>,
    pub links: Vec<Line>,
    pub demands: Vec<Line>,
}

impl InputChanges {
    pub fn of(problems: &[&Problem]) -> Self {
        let mut changes = Self::default();
        if problems.windows(2).any(|pair| pair[0].network() != pair[1].network()) {
            changes.nodes = differing(problems.iter().map(|problem| nodes(problem.network())));
            changes.links = differing(problems.iter().map(|problem| links(problem.network())));
        }
        if problems.windows(2).any(|pair| pair[0].demand_set() != pair[1].demand_set()) {
            changes.demands = differing(problems.iter().map(|problem| demands(problem.demand_set())));
        }
        changes
    }

    /// Each kind with its noun.
    pub fn kinds(&self) -> [(&'static str, &[Line]); 3] {
        [("node", &self.nodes), ("link", &self.links), ("demand", &self.demands)]
    }
}

fn phrase<T>(field: Option<T>, spell: impl Fn(T) -> String) -> String {
    field.map(spell).unwrap_or_default()
}

fn nodes(network: &Network) -> Vec<(&str, Phrases)> {
    let describe = |node: &Node| {
        let place: Vec<String> = node.coordinates().iter().flatten().map(f64::to_string).collect();
        vec![if place.is_empty() { "not placed".into() } else { format!("at {}", place.join(" ")) }]
    };
    network.nodes().iter().map(|node| (node.name.as_str(), describe(node))).collect()
}

fn links(network: &Network) -> Vec<(&str, Phrases)> {
    let describe = |link: &Link| {
        let mut ends = [link.a, link.b].map(|end| network[end].name.as_str());
        ends.sort_unstable();
        vec![
            ends.join("–"),
            phrase(link.km, |km| format!("{km} km")),
            phrase(link.wavelengths, |count| counted(count, "wave")),
            phrase(link.slots, |count| counted(count, "slot")),
            phrase(Some(&link.reserved).filter(|it| !it.is_empty()), |reserved| format!("reserved {reserved}")),
            phrase(Some(&link.risks).filter(|it| !it.is_empty()), |risks| format!("risks {risks}")),
            phrase(link.loss_db_km, |loss| format!("{loss} dB/km")),
            phrase(link.span_km, |km| format!("spans of {km} km")),
        ]
    };
    network.links().iter().map(|link| (link.id.as_str(), describe(link))).collect()
}

fn demands(set: &DemandSet) -> Vec<(&str, Phrases)> {
    let describe = |row: &DemandRow| {
        vec![
            format!("{} x {}", row.count, row.rate),
            chain::spell([&row.source, &row.target]),
            phrase(row.max_hops, |hops| format!("max_hops {hops}")),
            phrase(Some(&row.route).filter(|it| !it.is_empty()), |route| format!("pinned to {}", chain::spell(route))),
            phrase(row.protection.word(), |word| format!("protected {word}")),
            phrase(row.max_ms, |ms| format!("max_ms {ms}")),
            phrase(row.life(), |life| format!("{} to {}", row.times.spell(life.start), row.times.spell(life.end))),
        ]
    };
    set.rows().iter().map(|row| (row.id.as_str(), describe(row))).collect()
}

/// Matches items by name. Of one that all plans have, only the fields that differ are given.
fn differing<'a>(plans: impl ExactSizeIterator<Item = Vec<(&'a str, Phrases)>>) -> Vec<Line> {
    let (count, mut items, mut places) = (plans.len(), Vec::new(), HashMap::new());
    for (plan, own) in plans.enumerate() {
        for (name, phrases) in own {
            let place = *places.entry(name).or_insert_with(|| {
                items.push((name, vec![None; count]));
                items.len() - 1
            });
            items[place].1[plan] = Some(phrases);
        }
    }
    items.retain(|(_, all)| all.iter().any(|own| *own != all[0]));
    let line = |(name, all): (&str, Vec<Option<Phrases>>)| {
        let value = |own: &Phrases| {
            let differs = |field: &usize| all.iter().any(|it| it.as_ref().is_none_or(|it| it[*field] != own[*field]));
            let phrases = (0..own.len()).filter(differs).map(|field| own[field].as_str());
            let phrases: Vec<&str> = phrases.filter(|phrase| !phrase.is_empty()).collect();
            if phrases.is_empty() { "not set".into() } else { phrases.join(", ") }
        };
        let values = all.iter().map(|own| own.as_ref().map(value).into()).collect();
        Line { name: name.into(), values, changes: vec![Figure::Missing; count] }
    };
    items.into_iter().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::problem;

    #[test]
    fn only_what_differs_is_listed() {
        let old = problem("A-B:10 B-C:20", "id,source,target,rate,count\nsame,A,B,10,1\ngrows,A,C,10,1", "");
        let demands = "id,source,target,rate,count,max_hops\nsame,A,B,10,1,\ngrows,A,C,10,3,2\nnew,B,C,40,1,";
        let changes = InputChanges::of(&[&old, &problem("B-A:10 B-C:25 C-D:5", demands, "")]);
        let spell = |line: &Line| format!("{}: {} | {}", line.name, line.values[0], line.values[1]);
        assert_eq!(
            changes.kinds().iter().flat_map(|(_, lines)| *lines).map(spell).collect::<Vec<_>>(),
            [
                "D: – | not placed",
                "L2: 20 km | 25 km",
                "L3: – | C–D, 5 km",
                "grows: 1 x 10G | 3 x 10G, max_hops 2",
                "new: – | 1 x 40G, B>C"
            ]
        );
        assert_eq!(InputChanges::of(&[&old, &old]), InputChanges::default());
    }
}
