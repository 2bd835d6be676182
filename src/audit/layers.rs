//! The `layers` model: pipes inside pipes.

use super::pipes::Survey;
use super::timeline::ALWAYS;
use super::violation::Subject;
use super::{Audited, Broken, Figure, ModelAudit, Table, Violations};
use crate::domain::{Cost, Plan, Problem};

pub struct Layers;

/// Ports of one kind at one node.
#[derive(Clone, Copy, Default)]
struct InOut([u64; 2]);

/// Per layer and node: line ports, and multiplexer ports.
fn count_ports(audited: &Audited) -> Vec<Vec<[InOut; 2]>> {
    const LINE: usize = 0;
    const MULTIPLEXER: usize = 1;
    let layers = &audited.problem.rules().layers;
    let mut ports = vec![vec![[InOut::default(); 2]; audited.problem.network().nodes().len()]; layers.len()];
    for (pipe, trace) in audited.survey.sound(&audited.plan) {
        let layer = pipe.layer as usize - 1;
        let mut join = |layer: usize, kind: usize, from: usize, to: usize, count: u64| {
            ports[layer][to][kind].0[0] += count;
            ports[layer][from][kind].0[1] += count;
        };
        let (first, last) = (trace.first().index(), trace.last().index());
        join(layer, MULTIPLEXER, first, last, 1);
        if layer > 0 {
            join(layer - 1, LINE, first, last, layers[layer].size.into());
        }
        if layer + 1 == layers.len() {
            trace.nodes.windows(2).for_each(|step| join(layer, LINE, step[0].index(), step[1].index(), 1));
        }
    }
    ports
}

impl ModelAudit for Layers {
    fn check(&self, problem: &Problem, plan: &Plan, survey: &mut Survey, found: &mut Violations) {
        let mut boarded = Vec::new();
        for (pipe, trace) in survey.sound(plan).filter(|(pipe, _)| (pipe.layer as usize) < problem.rules().layers.len())
        {
            found.about(Subject::Pipe(pipe.id));
            match survey.follow((problem, plan), &pipe.within, (trace.first(), trace.last()), pipe.layer + 1) {
                Ok(journey) if journey.links == pipe.links => boarded.extend(journey.pipes),
                Ok(_) => found.add(Broken::Nesting, format!("pipe {} and its carriers take different routes", pipe.id)),
                Err(detail) => found.add(Broken::Nesting, format!("pipe {} {detail}", pipe.id)),
            }
        }
        for carrier in boarded {
            survey.traces[carrier].riding.add(ALWAYS, 1);
            survey.traces[carrier].riders += 1;
        }
        survey.check_link_capacities(problem, plan, found);
    }

    fn cost(&self, problem: &Problem, plan: &Plan, _: &Survey) -> Cost {
        plan.pipes.iter().map(|pipe| problem.rules().layers[pipe.layer as usize - 1].price(pipe.links.len())).sum()
    }

    fn totals(&self, audited: &Audited) -> Vec<(String, Figure)> {
        let ports = count_ports(audited).into_iter().flatten().flatten().map(|InOut([ins, outs])| ins + outs).sum();
        let mut totals = vec![("Ports".into(), Figure::Count(ports))];
        for (number, layer) in (1..).zip(&audited.problem.rules().layers) {
            let pipes = audited.survey.sound(&audited.plan).filter(|(pipe, _)| pipe.layer == number);
            let count = pipes.clone().count() as u64;
            let links: usize = pipes.clone().map(|(pipe, _)| pipe.links.len()).sum();
            let riders: u64 = pipes.map(|(_, trace)| trace.riders).sum();
            totals.extend([
                (format!("Pipes, {}", layer.name), Figure::Count(count)),
                (format!("Mean links, {}", layer.name), Figure::mean(links as f64, count as f64)),
                (format!("Fill, {}", layer.name), Figure::share(riders as f64, count as f64 * f64::from(layer.size))),
            ]);
        }
        totals
    }

    fn ports(&self, audited: &Audited) -> Table {
        let rules = audited.problem.rules();
        let kinds = ["line in", "line out", "mux in", "mux out"];
        let details = rules.layers.iter().flat_map(|layer| kinds.map(|kind| format!("{} {kind}", layer.name)));
        let mut table = Table::new(["Node".into(), "Ports".into()].into_iter().chain(details));
        let ports = count_ports(audited);
        for (index, node) in audited.problem.network().nodes().iter().enumerate() {
            let counts = ports.iter().flat_map(|layer| layer[index]);
            let total = counts.clone().map(|InOut([ins, outs])| ins + outs).sum();
            // A duplex port is both an input and an output.
            let shown = counts.flat_map(|InOut([ins, outs])| if rules.duplex { [ins + outs; 2] } else { [ins, outs] });
            table.push([Figure::text(&node.name), Figure::Count(total)].into_iter().chain(shown.map(Figure::Count)));
        }
        table
    }
}

#[cfg(test)]
mod tests {
    use crate::audit::verify;
    use crate::domain::{DemandIx, Flow, LinkIx, PipeId, Plan};
    use crate::testing::problem;

    /// The grooming of figure 2 of Huiban, Pérennes and Syska, whose section II-A counts the ports of N2 and N3.
    #[test]
    fn the_papers_example_has_the_papers_ports() {
        let problem = problem(
            "N0-N2 N1-N2 N2-N3 N3-N4 N4-N5 N4-N6",
            "source,target,rate\nN0,N5,100\nN0,N6,100\nN1,N6,100",
            "model=layers layers=band:2:1:1,fibre:2:1:1 wavelengths=4",
        );
        let ids = |ids: &[u64]| ids.iter().copied().map(PipeId).collect();
        let fibres: [(_, &[_], &[_]); 5] =
            [("N0", &[0], &[]), ("N1", &[1], &[]), ("N2", &[2, 3], &[]), ("N4", &[4], &[]), ("N4", &[5], &[])];
        let bands: [(_, &[_], &[_]); 4] =
            [("N0", &[0, 2, 3], &[1, 3]), ("N1", &[1, 2, 3, 5], &[2, 3, 5]), ("N4", &[4], &[4]), ("N4", &[5], &[5])];
        let mut plan = Plan::default();
        for (from, links, within) in fibres.into_iter().chain(bands) {
            let links = links.iter().copied().map(LinkIx::new).collect();
            let pipe = plan.add_pipe(problem.network().node(from).unwrap(), links);
            (pipe.layer, pipe.within) = (1 + u32::from(within.is_empty()), ids(within));
        }
        let chains: [&[_]; 3] = [&[6, 8], &[6, 9], &[7]];
        plan.flows = (0..).zip(chains).map(|(demand, chain)| Flow::new(DemandIx::new(demand), 1, ids(chain))).collect();

        let table = verify(problem, plan).unwrap().port_table();
        let ports = |node: &str| {
            let row = table.rows.iter().find(|row| row[0].to_string() == node).unwrap();
            row[2..].iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
        };
        // Line in, line out, multiplexer in and multiplexer out: of bands, then of fibres.
        assert_eq!(ports("N2"), "4 2 0 0 2 1 2 1");
        assert_eq!(ports("N3"), "0 0 0 0 1 1 0 0");
        assert_eq!(ports("N4"), "2 4 1 2 1 2 1 2");
    }
}
