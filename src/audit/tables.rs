//! The tables that describe an audited plan.

use std::collections::BTreeMap;

use super::pipes::Fibre;
use super::{Audited, Figure, Table, audit_of, base, scheduled};
use crate::domain::{Cost, Model, Rate, chain};

/// As `1>2>3`.
fn chain(ids: impl IntoIterator<Item = impl ToString>) -> Figure {
    let text = chain::spell(ids.into_iter().map(|id| id.to_string()));
    if text.is_empty() { Figure::Missing } else { Figure::Text(text) }
}

impl Audited {
    /// Named totals, starting with the cost, its bound and the gap.
    pub fn totals(&self, bound: Option<Cost>) -> Vec<(String, Figure)> {
        let (model, bound) = (self.problem.rules().model, self.applicable(bound));
        let flows = self.plan.flows.iter();
        let carried: f64 = flows.clone().map(|flow| f64::from(flow.count)).sum();
        let hops: f64 = flows.map(|flow| f64::from(flow.count) * flow.pipes.len() as f64).sum();

        let mut totals = vec![
            (model.cost_name().into(), Figure::Cost(self.cost)),
            ("Lower bound".into(), Figure::cost(bound)),
            ("Gap".into(), Figure::gap(Some(self.cost), bound)),
        ];
        if model != Model::Layers {
            totals.push(("Lightpaths".into(), Figure::Count(self.plan.pipes.len() as u64)));
        }
        totals.extend(audit_of(model).totals(self));
        if model != Model::Scheduled {
            let busiest = self.wavelengths_taken().into_values().max().unwrap_or(0);
            totals.push(("Busiest link".into(), Figure::Count(busiest)));
        }
        totals.push(("Mean hops".into(), Figure::mean(hops, carried)));
        if self.problem.network().has_lengths() {
            // A pipe within others adds no glass to theirs.
            let outermost = self.survey.sound(&self.plan).filter(|(pipe, _)| pipe.within.is_empty());
            totals.push(("Total km".into(), Figure::Length(outermost.map(|(_, trace)| trace.km).sum())));
        }
        totals.push(("Requests".into(), Figure::Count(self.problem.requests())));
        totals.extend(self.problem.base().map(|base| ("Moved".into(), Figure::Count(base::moves(base, &self.plan)))));
        totals.push(("Unserved".into(), Figure::Count(self.plan.unserved_requests())));
        totals
    }

    /// One row per node: its name, its total of ports, and then the model's details.
    pub fn port_table(&self) -> Table {
        audit_of(self.problem.rules().model).ports(self)
    }

    /// The last row of a bill of materials: the whole network under the headings of [`port_table`](Self::port_table).
    pub fn port_totals(ports: &Table) -> Vec<Figure> {
        let total = |column: usize| {
            let join = |sum, figure: Figure| match (sum, figure) {
                (Figure::Count(a), Figure::Count(b)) if ports.columns[column] == "Congestion" => {
                    Figure::Count(a.max(b))
                }
                (Figure::Count(a), Figure::Count(b)) => Figure::Count(a + b),
                (Figure::Rate(a), Figure::Rate(b)) => Figure::Rate(Rate::from_bps(a.bps().saturating_add(b.bps()))),
                _ => Figure::Missing,
            };
            ports.rows.iter().map(|row| row[column].clone()).reduce(join).unwrap_or(Figure::Missing)
        };
        [Figure::text("Total")].into_iter().chain((1..ports.columns.len()).map(total)).collect()
    }

    /// A slot is a number, and any other time is text.
    fn time(&self, instant: i64) -> Figure {
        let demands = self.problem.demand_set();
        match u64::try_from(instant) {
            Ok(slot) if demands.times().is_slot() => Figure::Id(slot),
            _ => Figure::Text(demands.spell_time(instant)),
        }
    }

    pub fn pipe_table(&self) -> Table {
        self.table_of_pipes(0..self.plan.pipes.len())
    }

    pub(super) fn table_of_pipes(&self, places: impl Iterator<Item = usize>) -> Table {
        let (network, rules) = (self.problem.network(), self.problem.rules());
        let has_lengths = network.has_lengths();
        let columns = ["#", "Layer", "From", "To", "Wave", "Start", "End", "km", "Gb/s", "Used", "Riders", "Route"];
        let mut table = Table::new(columns);
        for (pipe, trace) in places.map(|place| (&self.plan.pipes[place], &self.survey.traces[place])) {
            let layer = rules.layers.get(pipe.layer as usize - 1);
            table.push([
                Figure::Id(pipe.id.0),
                layer.map_or(Figure::Missing, |layer| Figure::text(&layer.name)),
                Figure::text(&network[trace.first()].name),
                Figure::text(&network[trace.last()].name),
                pipe.wavelength.map_or(Figure::Missing, |wavelength| Figure::Id(wavelength.into())),
                pipe.lit.map_or(Figure::Missing, |lit| self.time(lit.start)),
                pipe.lit.map_or(Figure::Missing, |lit| self.time(lit.end)),
                if has_lengths { Figure::Length(trace.km) } else { Figure::Missing },
                if layer.is_none() { Figure::Rate(Rate::from_bps(trace.peak_load)) } else { Figure::Missing },
                Figure::share(trace.peak_load as f64, trace.room as f64),
                Figure::Count(trace.riders),
                Figure::Text(network.spell(&trace.nodes)),
            ]);
        }
        table.without_empty_columns()
    }

    /// The pipe table, with what it takes to build each pipe: its very links, and its carriers.
    pub fn full_pipe_table(&self) -> Table {
        let (mut table, network) = (self.pipe_table(), self.problem.network());
        table.columns[0] = "Pipe".into();
        table.columns.extend(["Links".into(), "Within".into()]);
        for (row, pipe) in table.rows.iter_mut().zip(&self.plan.pipes) {
            row.extend([chain(pipe.links.iter().map(|&link| &network[link].id)), chain(&pipe.within)]);
        }
        table.without_empty_columns()
    }

    pub fn flow_table(&self) -> Table {
        let network = self.problem.network();
        let mut table =
            Table::new(["Demand", "Source", "Target", "Gb/s", "Requests", "Start", "End", "Hops", "Pipes", "Backup"]);
        for flow in &self.plan.flows {
            let demand = &self.problem[flow.demand];
            let during = flow.during.or(demand.life);
            table.push([
                Figure::text(&demand.id),
                Figure::text(&network[demand.source].name),
                Figure::text(&network[demand.target].name),
                Figure::Rate(demand.rate),
                Figure::Count(flow.count.into()),
                during.map_or(Figure::Missing, |during| self.time(during.start)),
                during.map_or(Figure::Missing, |during| self.time(during.end)),
                Figure::Count(flow.pipes.len() as u64),
                chain(&flow.pipes),
                chain(&flow.backup),
            ]);
        }
        table.without_empty_columns()
    }

    pub(super) fn wavelengths_taken(&self) -> BTreeMap<Fibre, u64> {
        match self.problem.rules().model {
            Model::Scheduled => scheduled::fibre_peaks(&self.problem, &self.plan, &self.survey),
            _ => self.survey.wavelengths_taken(&self.problem, &self.plan),
        }
    }

    /// One row per link. `Waves` is the wavelengths taken in the busier direction.
    pub fn link_table(&self) -> Table {
        let network = self.problem.network();
        let taken = self.wavelengths_taken();
        let mut table = Table::new(["Link", "A", "B", "km", "Waves", "A>B", "B>A", "Limit", "Reserved", "Used"]);
        for (index, link) in network.link_indices().zip(network.links()) {
            let [both, forth, back] =
                [None, Some(link.a), Some(link.b)].map(|tail| *taken.get(&(index, tail)).unwrap_or(&0));
            let one_way = |count| if self.problem.rules().duplex { Figure::Missing } else { Figure::Count(count) };
            let (waves, limit) = (both.max(forth).max(back), self.problem.wavelengths(index));
            table.push([
                Figure::text(&link.id),
                Figure::text(&network[link.a].name),
                Figure::text(&network[link.b].name),
                link.km.map_or(Figure::Missing, Figure::Length),
                Figure::Count(waves),
                one_way(forth),
                one_way(back),
                limit.map_or(Figure::Missing, |limit| Figure::Count(limit.into())),
                if link.reserved.is_empty() { Figure::Missing } else { Figure::text(&link.reserved) },
                Figure::share(waves as f64, limit.unwrap_or(0).into()),
            ]);
        }
        table.without_empty_columns()
    }

    pub fn unserved_table(&self) -> Table {
        let network = self.problem.network();
        let mut table = Table::new(["Demand", "Source", "Target", "Gb/s", "Requests", "Reason"]);
        for left in &self.plan.unserved {
            let demand = &self.problem[left.demand];
            table.push([
                Figure::text(&demand.id),
                Figure::text(&network[demand.source].name),
                Figure::text(&network[demand.target].name),
                Figure::Rate(demand.rate),
                Figure::Count(left.count.into()),
                Figure::Text(left.reason.explain(network)),
            ]);
        }
        table
    }
}
