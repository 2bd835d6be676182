//! The map with a cursor that walks its links, ducts and nodes.

use std::sync::Arc;

use super::map::Map;
use crate::analysis::{Failure, all_risks};
use crate::audit::Figure;
use crate::console::action::Motion;
use crate::domain::{Network, Risk, RiskIx};

/// How much more a distance across an arrow's direction counts than one along it.
const OFF_LINE: f64 = 2.5;

/// A place that the cursor can stop at.
struct Stop {
    risk: RiskIx,
    at: (f64, f64),
    caption: String,
}

pub struct RiskMap {
    pub map: Arc<Map>,
    /// The worst failure first.
    stops: Vec<Stop>,
    cursor: Option<usize>,
}

impl RiskMap {
    /// A link is found at its middle, and a duct amid its links.
    pub fn new(map: Arc<Map>, network: &Network, failures: &[Failure]) -> Self {
        let risks = all_risks(network);
        let stop = |Failure { risk, kind, name, lost, saved, .. }: &Failure| {
            let nodes = match risks[*risk] {
                Risk::Node(node) => vec![node],
                _ => risks.links_of(*risk).iter().flat_map(|&link| [network[link].a, network[link].b]).collect(),
            };
            let (lost, saved) = (Figure::Rate(*lost), Figure::Rate(*saved));
            let caption = format!("{} {name}: alone, {lost} Gb/s lost and {saved} saved", kind.name());
            Stop { risk: *risk, at: map.middle_of(&nodes), caption }
        };
        Self { stops: failures.iter().map(stop).collect(), map, cursor: None }
    }

    pub fn selected(&self) -> Option<RiskIx> {
        Some(self.stops[self.cursor?].risk)
    }

    pub fn caption(&self) -> &str {
        self.cursor.map_or("The arrows choose a link, duct or node.", |cursor| &self.stops[cursor].caption)
    }

    /// An arrow leads to the nearest stop that way, and the other keys go by severity.
    pub fn go(&mut self, motion: Motion) {
        let Some(last) = self.stops.len().checked_sub(1) else { return };
        self.cursor = Some(match (self.cursor, motion) {
            (_, Motion::Bottom) => last,
            (None, _) | (_, Motion::Top) => 0,
            (Some(at), Motion::PageUp) => at.saturating_sub(1),
            (Some(at), Motion::PageDown) => last.min(at + 1),
            (Some(at), Motion::Left) => self.nearest(at, (-1.0, 0.0)),
            (Some(at), Motion::Right) => self.nearest(at, (1.0, 0.0)),
            (Some(at), Motion::Up) => self.nearest(at, (0.0, -1.0)),
            (Some(at), Motion::Down) => self.nearest(at, (0.0, 1.0)),
        });
    }

    /// Stops in one place, such as parallel links, come in their order.
    fn nearest(&self, from: usize, (right, down): (f64, f64)) -> usize {
        let distance = |(place, stop): (usize, &Stop)| {
            let (x, y) = (stop.at.0 - self.stops[from].at.0, stop.at.1 - self.stops[from].at.1);
            let (ahead, aside) = (x * right + y * down, (x * down - y * right).abs());
            let turn = (place as f64 - from as f64) * (right + down);
            (ahead > 0.0 || (x, y) == (0.0, 0.0) && turn > 0.0).then_some((ahead + OFF_LINE * aside, turn, place))
        };
        let ahead = self.stops.iter().enumerate().filter_map(distance);
        ahead.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.total_cmp(&b.1))).map_or(from, |(.., place)| place)
    }
}
