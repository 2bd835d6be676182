//! New networks and demand sets made from old ones.

use std::collections::HashMap;

use super::{
    Decibels, DemandRow, DemandSet, InputResult, Length, Link, Network, Node, NodeIx, Position, Protection, Rate,
    Reserved, RiskGroups, refuse,
};

/// A link by the names of its ends.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct NamedLink {
    pub id: String,
    pub ends: [String; 2],
    pub km: Option<Length>,
    pub wavelengths: Option<u32>,
    pub slots: Option<u32>,
    pub reserved: Reserved,
    pub risks: RiskGroups,
    pub loss_db_km: Option<Decibels>,
    pub span_km: Option<Length>,
}

/// An edit of a list. With only `old` it removes, with only `new` it adds, and with both it replaces.
#[derive(Debug, Clone, PartialEq)]
pub struct Swap<T> {
    /// The name or id of the item that goes.
    pub old: Option<String>,
    pub new: Option<T>,
}

impl<T: Clone> Swap<T> {
    pub(super) fn apply(&self, items: &mut Vec<T>, name: impl Fn(&T) -> &String) -> InputResult<()> {
        let place = match &self.old {
            None => items.len()..items.len(),
            Some(old) => match items.iter().position(|item| name(item) == old) {
                Some(place) => place..place + 1,
                None => refuse!("\"{old}\" is no longer there; someone else has changed this entry"),
            },
        };
        items.splice(place, self.new.clone());
        Ok(())
    }
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Shape {
    Empty,
    Ring { nodes: usize, km: Length },
    Grid { rows: usize, columns: usize, km: Length },
}

impl Network {
    pub fn from_parts(nodes: Vec<Node>, links: Vec<NamedLink>) -> InputResult<Self> {
        let mut network = Self::default();
        nodes.into_iter().try_for_each(|node| network.add_node(node).map(drop))?;
        for NamedLink { id, ends: [a, b], km, wavelengths, slots, reserved, risks, loss_db_km, span_km } in links {
            let (a, b) = (network.node(&a)?, network.node(&b)?);
            network.add_link(Link { id, a, b, km, wavelengths, slots, reserved, risks, loss_db_km, span_km })?;
        }
        Ok(network)
    }

    pub fn named_links(&self) -> Vec<NamedLink> {
        self.links().iter().map(|link| self.named(link)).collect()
    }

    pub fn named(&self, link: &Link) -> NamedLink {
        let Link { id, a, b, km, wavelengths, slots, reserved, risks, loss_db_km, span_km } = link.clone();
        let ends = [a, b].map(|end| self[end].name.clone());
        NamedLink { id, ends, km, wavelengths, slots, reserved, risks, loss_db_km, span_km }
    }

    pub fn shaped(shape: Shape) -> InputResult<Self> {
        let (count, km) = match shape {
            Shape::Empty => return Ok(Self::default()),
            Shape::Ring { nodes: nodes @ 3.., km } => (nodes, km),
            Shape::Grid { rows, columns, km } if rows.saturating_mul(columns) > 1 => (rows.saturating_mul(columns), km),
            _ => refuse!("a ring needs 3 nodes, and a grid 2; give more"),
        };
        let (mut network, mut pairs) = (Self::default(), Vec::new());
        for node in 0..count {
            let (x, y) = if let Shape::Grid { columns, .. } = shape {
                pairs.extend(
                    [
                        (node % columns > 0).then(|| (node - 1, node)),
                        node.checked_sub(columns).map(|above| (above, node)),
                    ]
                    .into_iter()
                    .flatten(),
                );
                ((node % columns) as f64, (node / columns) as f64)
            } else {
                pairs.push((node, (node + 1) % count));
                let (sine, cosine) = (node as f64 / count as f64 * std::f64::consts::TAU).sin_cos();
                ((sine * 1000.0).round(), (-cosine * 1000.0).round())
            };
            network.add_node(Node { name: format!("N{}", node + 1), position: Some(Position::Drawing { x, y }) })?;
        }
        for (number, (a, b)) in (1..).zip(pairs) {
            network.add_link(Link::new(format!("L{number}"), NodeIx::new(a), NodeIx::new(b), Some(km)))?;
        }
        Ok(network)
    }

    /// A node's links follow it when it is renamed, and go with it when it is removed.
    pub fn with_node(&self, swap: &Swap<Node>) -> InputResult<Self> {
        let (mut nodes, mut links) = (self.nodes().to_vec(), self.named_links());
        swap.apply(&mut nodes, |node| &node.name)?;
        match (&swap.old, &swap.new) {
            (Some(old), Some(new)) => links
                .iter_mut()
                .flat_map(|link| &mut link.ends)
                .filter(|end| *end == old)
                .for_each(|end| end.clone_from(&new.name)),
            (Some(old), None) => links.retain(|link| !link.ends.contains(old)),
            (None, _) => {}
        }
        Self::from_parts(nodes, links)
    }

    pub fn with_link(&self, swap: &Swap<NamedLink>) -> InputResult<Self> {
        let mut links = self.named_links();
        swap.apply(&mut links, |link| &link.id)?;
        Self::from_parts(self.nodes().to_vec(), links)
    }
}

/// Which demands to keep.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct DemandFilter {
    /// A node that a demand must start or end at.
    pub node: Option<String>,
    pub least_rate: Option<Rate>,
    pub most_rate: Option<Rate>,
}

impl DemandSet {
    pub fn from_rows(rows: impl IntoIterator<Item = DemandRow>) -> InputResult<Self> {
        let mut set = Self::default();
        rows.into_iter().try_for_each(|row| set.add(row))?;
        if set.rows().is_empty() {
            refuse!("no demand would be left; delete the set instead, or keep more");
        }
        Ok(set)
    }

    pub fn with_row(&self, swap: &Swap<DemandRow>) -> InputResult<Self> {
        let mut rows = self.rows().to_vec();
        swap.apply(&mut rows, |row| &row.id)?;
        Self::from_rows(rows)
    }

    /// The same services, with `factor` times the requests in all. A larger factor never gives a demand fewer.
    pub fn scaled(&self, factor: f64) -> InputResult<Self> {
        // Steps of the golden ratio spread the rounding evenly, so that the total is right although small counts cannot be.
        const STEP: f64 = 0.618_033_988_749_895;
        let mut rows = self.rows().to_vec();
        for (number, row) in rows.iter_mut().enumerate() {
            let count = (f64::from(row.count) * factor + (0.5 + number as f64 * STEP).fract()).floor();
            if !(0.0..=f64::from(u32::MAX)).contains(&count) {
                refuse!("demand \"{}\" would have {count} requests; use another factor", row.id);
            }
            row.count = count as u32;
        }
        Self::from_rows(rows.into_iter().filter(|row| row.count > 0))
    }

    /// Demands that differ only in count are added up. Others that share an id get a new one.
    pub fn merged(&self, other: &Self) -> InputResult<Self> {
        let (mut rows, mut renamed) = (self.rows().to_vec(), Vec::new());
        let places: HashMap<&str, usize> = self.rows().iter().map(|row| row.id.as_str()).zip(0..).collect();
        for row in other.rows() {
            match places.get(row.id.as_str()).map(|&place| &mut rows[place]) {
                None => rows.push(row.clone()),
                Some(same)
                    if *row == (DemandRow { count: row.count, ..same.clone() })
                        && same.count.checked_add(row.count).is_some() =>
                {
                    same.count += row.count
                }
                Some(_) => renamed.push(DemandRow { id: String::new(), ..row.clone() }),
            }
        }
        Self::from_rows(rows.into_iter().chain(renamed))
    }

    /// The same demands under the same ids, so that a base still knows them, with this protection. With `only_protected`,
    /// those that have no backup stay as they are.
    pub fn with_protection(&self, protection: Protection, only_protected: bool) -> InputResult<Self> {
        let changed = |row: &DemandRow| match only_protected && row.protection.is_none() {
            true => row.clone(),
            false => DemandRow { protection, ..row.clone() },
        };
        Self::from_rows(self.rows().iter().map(changed))
    }

    pub fn filtered(&self, filter: &DemandFilter) -> InputResult<Self> {
        let rates = filter.least_rate.unwrap_or(Rate::ZERO)..=filter.most_rate.unwrap_or(Rate::MAX);
        let passes = |row: &&DemandRow| {
            rates.contains(&row.rate)
                && filter.node.as_ref().is_none_or(|node| [&row.source, &row.target].contains(&node))
        };
        Self::from_rows(self.rows().iter().filter(passes).cloned())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{network, problem};

    #[test]
    fn shapes_have_their_links() {
        let size = |shape| Network::shaped(shape).map(|network| (network.nodes().len(), network.links().len())).ok();
        let km = Length::km(50);
        assert_eq!(
            [size(Shape::Ring { nodes: 6, km }), size(Shape::Grid { rows: 3, columns: 4, km })],
            [Some((6, 6)), Some((12, 17))]
        );
        assert_eq!(
            [size(Shape::Ring { nodes: 2, km }), size(Shape::Grid { rows: usize::MAX, columns: 9, km })],
            [None, None]
        );
    }

    #[test]
    fn links_follow_their_node() {
        let swap = |new: Option<&str>| Swap {
            old: Some("C".into()),
            new: new.map(|name| Node { name: name.into(), position: None }),
        };
        assert_eq!(
            [Some("Z"), None].map(|new| network("A-B B-C").with_node(&swap(new)).unwrap()),
            [network("A-B B-Z"), network("A-B")]
        );
    }

    #[test]
    fn sets_are_scaled_merged_and_filtered() {
        let [one, other] = ["a,A,B,10,1\nb,B,C,1,1\nc,A,C,1,1\nd,C,A,1,1", "a,A,B,10,2\nb,B,A,1,1"]
            .map(|rows| problem("A-B B-C", &format!("id,source,target,rate,count\n{rows}"), "").demand_set().clone());
        let spelt = |set: DemandSet| {
            set.rows().iter().map(|row| format!("{}:{}", row.id, row.count)).collect::<Vec<_>>().join(" ")
        };
        assert_eq!(one.scaled(1.5).unwrap().requests(), 6);
        assert_eq!(spelt(one.merged(&other).unwrap()), "a:3 b:1 c:1 d:1 B>A@1G:1");
        assert_eq!(
            spelt(
                one.filtered(&DemandFilter {
                    node: Some("B".into()),
                    most_rate: Some(Rate::gbps(5)),
                    ..DemandFilter::default()
                })
                .unwrap()
            ),
            "b:1"
        );
    }
}
