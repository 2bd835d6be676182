//! A work order for people to read.

use super::sketch::Ride;
use super::{PortWork, WorkOrder};
use crate::audit::{Figure, Table};
use crate::domain::PipeId;

impl WorkOrder {
    pub fn totals(&self) -> Vec<(String, Figure)> {
        let requests = |kind: (bool, bool)| {
            self.requests.iter().filter(|it| (it.from.is_some(), it.to.is_some()) == kind).map(|it| it.count).sum()
        };
        let totals = [
            ("Ports to buy", self.ports.iter().map(|work| work.buy).sum()),
            ("Ports freed", self.ports.iter().map(|work| work.free).sum()),
            ("Pipes to light", self.light.len() as u64),
            ("Pipes to retire", self.retire.len() as u64),
            ("Requests to add", requests((false, true))),
            ("Requests to move", requests((true, true))),
            ("Requests to remove", requests((true, false))),
        ];
        totals.map(|(name, count)| (name.to_owned(), Figure::Count(count))).into()
    }

    /// What the steps with this word in the column `Do` count.
    pub fn object_of(action: &str) -> &'static str {
        match action {
            "buy" | "free" => "port",
            "retire" | "light" | "alter" => "pipe",
            _ => "request",
        }
    }

    /// One step to a row: what to do, to how many, to what, and where.
    pub fn table(&self, spell_time: impl Fn(i64) -> String) -> Table {
        let mut table = Table::new(["Do", "Count", "What", "Where"]);
        let mut step = |action: &str, count: u64, what: String, place: String| {
            table.push([Figure::text(action), Figure::Count(count), Figure::Text(what), Figure::Text(place)])
        };
        let chain = |ids: &[PipeId]| ids.iter().map(PipeId::to_string).collect::<Vec<_>>().join(">");
        let when = |times: Option<(i64, i64)>| {
            times.map(|(start, end)| format!(" from {} to {}", spell_time(start), spell_time(end))).unwrap_or_default()
        };
        for (action, count) in [("buy", (|work| work.buy) as fn(&PortWork) -> u64), ("free", |work| work.free)] {
            self.ports
                .iter()
                .filter(|work| count(work) > 0)
                .for_each(|work| step(action, count(work), format!("{} ports", work.kind), work.node.clone()));
        }
        for (action, pipes) in [("retire", &self.retire), ("light", &self.light), ("alter", &self.alter)] {
            for pipe in pipes {
                let wavelength = pipe.wavelength.map(|wavelength| format!(" on wave {wavelength}")).unwrap_or_default();
                let within =
                    if pipe.within.is_empty() { String::new() } else { format!(" in {}", chain(&pipe.within)) };
                step(
                    action,
                    1,
                    format!("pipe {}{wavelength}{within}{}", pipe.id, when(pipe.lit)),
                    crate::domain::chain::spell(&pipe.nodes),
                );
            }
        }
        let ride = |ride: &Ride| {
            let backup =
                if ride.backup.is_empty() { String::new() } else { format!(", backup {}", chain(&ride.backup)) };
            format!("{}{backup}{}", chain(&ride.pipes), when(ride.during))
        };
        for action in ["remove", "move", "add"] {
            for work in &self.requests {
                let place = match (action, &work.from, &work.to) {
                    ("remove", Some(from), None) => format!("off pipes {}", ride(from)),
                    ("move", Some(from), Some(to)) => format!("off pipes {}, onto {}", ride(from), ride(to)),
                    ("add", None, Some(to)) => format!("onto pipes {}", ride(to)),
                    _ => continue,
                };
                step(action, work.count, work.demand.clone(), place);
            }
        }
        table
    }
}
