//! The length of each working chain against the shortest fibre route between its ends.

use std::collections::{BTreeMap, HashMap};

use petgraph::algo::dijkstra;
use petgraph::graph::{NodeIndex, UnGraph};

use super::pipes::Tracing;
use super::{Audited, Broken, Figure, Measure, Violations};
use crate::domain::{Flow, Length, NodeIx, Plan, Problem};

/// Per demand, the length of the shortest fibre route between its ends, if they are joined.
pub fn shortest_routes(problem: &Problem) -> Vec<Option<Length>> {
    let (network, vertex) = (problem.network(), |node: NodeIx| NodeIndex::new(node.index()));
    let mut graph = UnGraph::<(), Length>::default();
    network.nodes().iter().for_each(|_| _ = graph.add_node(()));
    graph.extend_with_edges(network.links().iter().map(|link| (vertex(link.a), vertex(link.b), link.length())));
    let mut by_source: BTreeMap<NodeIx, Vec<usize>> = BTreeMap::new();
    for (place, demand) in problem.demands().iter().enumerate() {
        by_source.entry(demand.source).or_default().push(place);
    }
    let mut shortest = vec![None; problem.demands().len()];
    for (source, places) in by_source {
        let lengths = dijkstra(&graph, vertex(source), None, |edge| *edge.weight());
        for place in places {
            shortest[place] = lengths.get(&vertex(problem.demands()[place].target)).copied();
        }
    }
    shortest
}

/// The length of a flow's working chain.
pub fn travelled(flow: &Flow, tracing: &Tracing) -> Length {
    flow.pipes.iter().filter_map(|&id| tracing.place(id)).map(|place| tracing.pipes[place].km).sum()
}

impl Audited {
    /// Each flow with the length of its working chain, and that of the shortest fibre route between its ends.
    pub fn route_lengths(&self) -> impl Iterator<Item = (&Flow, Length, Length)> + Clone {
        let shortest = self.shortest_routes.get_or_init(|| shortest_routes(&self.problem));
        self.plan
            .flows
            .iter()
            .filter_map(|flow| Some((flow, travelled(flow, &self.tracing), shortest[flow.demand.index()]?)))
    }

    /// The km that all requests travel over their shortest km, and the highest such ratio of any one.
    pub(super) fn stretch(&self) -> [(Measure, Figure); 2] {
        let lengths = self.route_lengths().map(|(flow, km, least)| (f64::from(flow.count), km.as_km(), least.as_km()));
        let (km, least) =
            lengths.clone().fold((0.0, 0.0), |sum, (count, km, least)| (sum.0 + count * km, sum.1 + count * least));
        let worst = lengths.filter(|&(.., least)| least > 0.0).map(|(_, km, least)| km / least).reduce(f64::max);
        [(Measure::MeanStretch, Figure::mean(km, least)), (Measure::WorstStretch, worst.map(Figure::Mean).into())]
    }
}

/// Pinned routes are exempt from `max_stretch`, and so are requests that stay on their chain of the base.
pub fn check(problem: &Problem, plan: &Plan, tracing: &Tracing, found: &mut Violations) {
    if !problem.rules().max_stretch.is_limited() {
        return;
    }
    let mut exempt: HashMap<_, u64> = HashMap::new();
    for flow in problem.base().iter().flat_map(|base| &base.installed.flows) {
        *exempt.entry((flow.demand, &flow.pipes)).or_default() += u64::from(flow.count);
    }
    let shortest = shortest_routes(problem);
    for flow in plan.flows.iter().filter(|flow| problem[flow.demand].route.is_none()) {
        let km = travelled(flow, tracing);
        let longest = shortest[flow.demand.index()].and_then(|shortest| problem.rules().longest_chain(shortest));
        let Some(longest) = longest.filter(|&longest| km > longest) else { continue };
        let stayers = exempt.entry((flow.demand, &flow.pipes)).or_default();
        match stayers.checked_sub(flow.count.into()) {
            Some(left) => *stayers = left,
            None => {
                let id = &problem[flow.demand].id;
                found.add(Broken::Stretch, format!("demand {id} travels {km} km, and max_stretch allows {longest} km"));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::audit::{Broken, Figure, Measure, verify};
    use crate::domain::{MaxMoves, Plan, Problem};
    use crate::testing::{built_on, problem, solved};

    const TRIANGLE: &str = "A-B:10 B-C:10 A-C:15";
    const DEMANDS: &str = "id,source,target,rate,count\nab,A,B,10,9\nbc,B,C,10,9\nac,A,C,10,1";

    fn broken(problem: std::sync::Arc<Problem>, plan: &Plan) -> Vec<Broken> {
        verify(problem, plan.clone()).err().iter().flat_map(|found| found.iter().map(|(rule, _)| rule)).collect()
    }

    #[test]
    fn a_long_chain_and_a_stop_off_the_grooming_nodes_are_refused() {
        let groomed = solved(&problem(TRIANGLE, DEMANDS, ""), "search", "");
        let under = |rules| broken(problem(TRIANGLE, DEMANDS, rules), groomed.plan());
        assert_eq!(under("max_stretch=1.2 detour_km=2 grooming_nodes=B"), []);
        assert_eq!(under("max_stretch=1.2 detour_km=1.999"), [Broken::Stretch]);
        assert_eq!(under("grooming_nodes=A,C"), [Broken::Grooming]);
    }

    #[test]
    fn the_totals_weigh_stretch_by_requests_where_links_have_lengths() {
        let stretch = |links, demands, rules, algorithm| {
            let totals = solved(&problem(links, demands, rules), algorithm, "").totals(None);
            [Measure::MeanStretch, Measure::WorstStretch].map(|measure| measure.find_in(&totals))
        };
        let pinned = "source,target,rate,count,route\nA,C,100,1,A>B>C\nA,B,100,3,A>B";
        let expected = [50.0 / 45.0, 20.0 / 15.0].map(|ratio| Some(Figure::Mean(ratio)));
        assert_eq!(stretch(TRIANGLE, pinned, "", "direct"), expected);
        assert_eq!(stretch(TRIANGLE, pinned, "model=layers layers=band:2:1:1", "opaque"), expected);
        assert_eq!(stretch("A-B:0 B-C:0", pinned, "", "direct"), [Some(Figure::Missing), Some(Figure::Missing)]);
        assert_eq!(stretch("A-B B-C", pinned, "", "direct"), [None, None]);
    }

    #[test]
    fn only_requests_that_stay_on_their_chain_of_the_base_are_exempt() {
        let lighter = DEMANDS.replace(",9", ",8");
        let base = solved(&problem(TRIANGLE, &lighter, ""), "search", "");
        let next =
            |demands: &str| built_on(&problem(TRIANGLE, demands, "max_stretch=1"), &base, MaxMoves::NONE).unwrap();
        assert_eq!(broken(next(&lighter), base.plan()), []);
        let mut grown = base.plan().clone();
        grown.flows[2].count += 1;
        assert_eq!(broken(next(&lighter.replace("C,10,1", "C,10,2")), &grown), [Broken::Stretch]);
    }
}
