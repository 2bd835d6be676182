//! A network that is one ring, with its nodes numbered clockwise.

use crate::domain::{Demand, InputResult, LinkIx, NodeIx, Problem, Reason, refuse, text};
use crate::routing::{Arcs, Path};
use crate::solve::Failure;

pub struct Ring<'a> {
    pub problem: &'a Problem,
    pub arcs: Arcs,
    nodes: Vec<NodeIx>,
    /// `links[i]` joins `nodes[i]` to the next node.
    links: Vec<LinkIx>,
    places: Vec<usize>,
}

/// One of the two ways from one place on the ring to another.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    pub from: usize,
    pub to: usize,
    pub clockwise: bool,
}

impl Span {
    /// The other way round, between the same ends.
    pub fn flipped(self) -> Self {
        Self { clockwise: !self.clockwise, ..self }
    }
}

impl<'a> Ring<'a> {
    pub fn new(problem: &'a Problem) -> InputResult<Self> {
        const ADVICE: &str = "choose an algorithm for any topology, such as direct";
        let network = problem.network();
        let mut exits = vec![Vec::new(); network.nodes().len()];
        for (index, link) in network.link_indices().zip(network.links()) {
            exits[link.a.index()].push((index, link.b));
            exits[link.b.index()].push((index, link.a));
        }
        if exits.len() < 3 {
            refuse!("the network is not a ring: it has fewer than 3 nodes; {ADVICE}");
        }
        if let Some((node, own)) = network.nodes().iter().zip(&exits).find(|(_, own)| own.len() != 2) {
            let (name, links) = (&node.name, text::counted(own.len(), "link"));
            refuse!("the network is not a ring: node \"{name}\" has {links}, not 2; {ADVICE}");
        }
        let (mut nodes, mut links, mut places) = (Vec::new(), Vec::new(), vec![usize::MAX; exits.len()]);
        let mut at = NodeIx::new(0);
        while places[at.index()] == usize::MAX {
            places[at.index()] = nodes.len();
            nodes.push(at);
            let own = &exits[at.index()];
            let (link, next) = own[usize::from(links.last() == Some(&own[0].0))];
            links.push(link);
            at = next;
        }
        if let Some(apart) = places.iter().position(|&place| place == usize::MAX) {
            let (first, other) = (&network.nodes()[0].name, &network.nodes()[apart].name);
            refuse!("the network is not a ring: \"{first}\" and \"{other}\" are on separate rings; {ADVICE}");
        }
        Ok(Self { problem, arcs: Arcs::new(problem), nodes, links, places })
    }

    pub fn of_accepted(problem: &'a Problem) -> Result<Self, Failure> {
        Self::new(problem).map_err(|refusal| Failure(refusal.0))
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    pub fn place(&self, node: NodeIx) -> usize {
        self.places[node.index()]
    }

    fn next(&self, place: usize, clockwise: bool) -> usize {
        (place + if clockwise { 1 } else { self.len() - 1 }) % self.len()
    }

    /// The number of links.
    pub fn length(&self, span: Span) -> usize {
        let (low, high) = if span.clockwise { (span.from, span.to) } else { (span.to, span.from) };
        (high + self.len() - low) % self.len()
    }

    /// Each link, with the node by which it is entered.
    fn steps(&self, span: Span) -> impl Iterator<Item = (NodeIx, LinkIx)> + Clone {
        let places = std::iter::successors(Some(span.from), move |&place| Some(self.next(place, span.clockwise)));
        let link = move |place| self.links[if span.clockwise { place } else { self.next(place, false) }];
        places.take(self.length(span)).map(move |place| (self.nodes[place], link(place)))
    }

    pub fn along(&self, span: Span) -> impl Iterator<Item = usize> + Clone {
        self.steps(span).map(|(node, link)| self.arcs.leaving(node, link))
    }

    pub fn path(&self, span: Span) -> Path {
        let (mut nodes, links): (Vec<_>, _) = self.steps(span).unzip();
        nodes.push(self.nodes[span.to]);
        Path { nodes, links }
    }

    pub fn within_reach(&self, span: Span) -> bool {
        let (network, rules) = (self.problem.network(), self.problem.rules());
        rules.reach().is_none() || rules.within_reach(self.steps(span).map(|(_, link)| network[link].length()).sum())
    }

    /// The one spelling of a lightpath that can be ridden along `span`: under `duplex`, from its lower end.
    pub fn canonical(&self, span: Span) -> Span {
        match self.problem.rules().duplex && span.from > span.to {
            true => Span { from: span.to, to: span.from, clockwise: !span.clockwise },
            false => span,
        }
    }

    /// A demand's way round: its pin, or else clockwise.
    pub fn way(&self, demand: &Demand) -> Span {
        let (from, to) = (self.place(demand.source), self.place(demand.target));
        Span {
            from,
            to,
            clockwise: demand.route.as_ref().is_none_or(|pin| self.place(pin[1]) == self.next(from, true)),
        }
    }

    /// The fewest lightpaths that take a demand to its target.
    pub fn shortest_chain(&self, demand: &Demand) -> Result<Vec<Span>, Reason> {
        let (network, rules, way) = (self.problem.network(), self.problem.rules(), self.way(demand));
        let chain = |way: Span| {
            let path = self.path(way);
            path.fewest_hops(network, rules).filter(|&hops| demand.allows_hops(hops))?;
            let stops: Vec<_> = path.stops(network, rules).iter().map(|&stop| self.place(path.nodes[stop])).collect();
            Some(stops.windows(2).map(|leg| Span { from: leg[0], to: leg[1], ..way }).collect::<Vec<_>>())
        };
        let other = demand.route.is_none().then(|| way.flipped());
        [way].into_iter().chain(other).filter_map(chain).min_by_key(Vec::len).ok_or(Reason::Reach)
    }
}
