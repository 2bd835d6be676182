//! A work order for people to read.

use super::sketch::{NamedPipe, Ride};
use super::{PortWork, RequestWork, WorkOrder};
use crate::audit::{Figure, Table};
use crate::domain::{PipeId, TimeKind, chain};

fn ids(pipes: &[PipeId]) -> String {
    chain::spell(pipes.iter().map(PipeId::to_string))
}

fn when(during: Option<(i64, i64)>, times: TimeKind) -> String {
    during.map(|(start, end)| format!(" from {} to {}", times.spell(start), times.spell(end))).unwrap_or_default()
}

impl Ride {
    fn spell(&self, times: TimeKind) -> String {
        let backup = if self.backup.is_empty() { String::new() } else { format!(", backup {}", ids(&self.backup)) };
        format!("{}{backup}{}", ids(&self.pipes), when(self.during, times))
    }
}

impl NamedPipe {
    fn spell(&self, times: TimeKind) -> String {
        let wavelength = self.wavelength.map(|wavelength| format!(" on wave {wavelength}")).unwrap_or_default();
        let within = if self.within.is_empty() { String::new() } else { format!(" in {}", ids(&self.within)) };
        format!("pipe {}{wavelength}{within}{}", self.id, when(self.lit, times))
    }
}

impl RequestWork {
    fn action(&self) -> &'static str {
        match (&self.from, &self.to) {
            (None, _) => "add",
            (_, Some(_)) => "move",
            _ if self.unserved => "cut",
            _ => "remove",
        }
    }

    fn place(&self, [old, new]: [TimeKind; 2]) -> String {
        match (self.from.as_ref().map(|ride| ride.spell(old)), self.to.as_ref().map(|ride| ride.spell(new))) {
            (Some(from), Some(to)) => format!("off pipes {from}, onto {to}"),
            (Some(from), None) if self.unserved => format!("off pipes {from}, though still in demand"),
            (Some(from), None) => format!("off pipes {from}"),
            (None, to) => format!("onto pipes {}", to.unwrap_or_default()),
        }
    }
}

impl WorkOrder {
    fn requests_to(&self, action: &'static str) -> impl Iterator<Item = &RequestWork> {
        self.requests.iter().filter(move |work| work.action() == action)
    }

    pub fn totals(&self) -> Vec<(String, Figure)> {
        let requests = |action| self.requests_to(action).map(|work| work.count).sum();
        let totals = [
            ("Ports to buy", self.ports.iter().map(|work| work.buy).sum()),
            ("Ports freed", self.ports.iter().map(|work| work.free).sum()),
            ("Pipes to light", self.light.len() as u64),
            ("Pipes to retire", self.retire.len() as u64),
            ("Requests to add", requests("add")),
            ("Requests to move", requests("move")),
            ("Requests to remove", requests("remove")),
        ];
        let cut = Some(("Requests cut off", requests("cut"))).filter(|&(_, count)| count > 0);
        totals.into_iter().chain(cut).map(|(name, count)| (name.to_owned(), Figure::Count(count))).collect()
    }

    /// What the steps with this word in the column `Do` count.
    pub fn object_of(action: &str) -> &'static str {
        match action {
            "buy" | "free" => "port",
            "retire" | "renumber" | "light" | "alter" => "pipe",
            _ => "request",
        }
    }

    /// Its nodes, and the links that they leave in doubt.
    fn route(&self, pipe: &NamedPipe) -> String {
        let named: Vec<_> = pipe.links.iter().filter(|link| self.parallel.contains(*link)).cloned().collect();
        let nodes = chain::spell(&pipe.nodes);
        if named.is_empty() { nodes } else { format!("{nodes} by {}", named.join(", ")) }
    }

    /// One step to a row: what to do, to how many, to what, and where.
    pub fn table(&self) -> Table {
        let (mut table, [old, new]) = (Table::new(["Do", "Count", "What", "Where"]), self.times);
        let mut step = |action: &str, count: u64, what: String, place: String| {
            table.push([Figure::text(action), Figure::Count(count), Figure::Text(what), Figure::Text(place)])
        };
        for (action, count) in [("buy", (|work| work.buy) as fn(&PortWork) -> u64), ("free", |work| work.free)] {
            for work in self.ports.iter().filter(|work| count(work) > 0) {
                step(action, count(work), format!("{} ports", work.kind), work.node.clone());
            }
        }
        self.retire.iter().for_each(|pipe| step("retire", 1, pipe.spell(old), self.route(pipe)));
        self.renumber
            .iter()
            .for_each(|(was, is)| step("renumber", 1, format!("pipe {was}"), format!("stays, as pipe {is}")));
        for (action, pipes) in [("light", &self.light), ("alter", &self.alter)] {
            pipes.iter().for_each(|pipe| step(action, 1, pipe.spell(new), self.route(pipe)));
        }
        for action in ["cut", "remove", "move", "add"] {
            self.requests_to(action)
                .for_each(|work| step(action, work.count, work.demand.clone(), work.place(self.times)));
        }
        table
    }
}
