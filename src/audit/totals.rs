//! The figures that sum a plan up.

use super::{Audited, Figure, ScheduledPort, audit_of, base};
use crate::domain::{Cost, Model, Rate};

/// What a figure measures. `report` gives each its JSON key and its heading.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub enum Measure {
    /// In the models whose cost is a price.
    Cost,
    LowerBound,
    Gap,
    Ports,
    Wavelengths,
    Lightpaths,
    Utilisation,
    /// The most wavelengths on one fibre.
    BusiestLink,
    MeanHops,
    TotalKm,
    MeanStretch,
    WorstStretch,
    Requests,
    Moved,
    Unserved,
    // Of the layer of this name.
    LayerPipes(String),
    LayerMeanLinks(String),
    LayerFill(String),
    // Of `scheduled`.
    OpticalPorts,
    ElectricalPorts,
    PortsOfKind(ScheduledPort),
    Congestion,
    ChainChanges,
    // Of `equipment`.
    TransponderCost,
    RegeneratorCost,
    SpectrumCost,
    TransitCost,
    /// The cost, with what the base owns at today's prices. Unlike the cost, it compares with that of a plan afresh.
    CostWithOwned,
    CostPerGbps,
    Regenerators,
    Spares,
    Watts,
    /// The most slots taken on one fibre.
    MostSlots,
    /// The slots from 0 up to the highest that is taken anywhere.
    BandUsed,
    /// The dB by which the weakest segment is above its mode's OSNR.
    LeastMargin,
    // Of a node.
    Added,
    Dropped,
    Transit,
    PortFill,
    // Of `analysis`.
    Bandwidth,
    WorstLinkFailure,
    WorstDuctFailure,
    WorstNodeFailure,
    /// The shares of the traffic that have such a backup.
    DedicatedShare,
    SharedShare,
    /// In minutes a year.
    MeanDowntime,
    WorstDowntime,
    /// The cost over that of a plan with other protection, as a share, and per minute of mean downtime saved.
    ExtraCost,
    CostPerMinute,
    RunTime,
    PortsToBuy,
    PortsFreed,
    RegeneratorsToBuy,
    CostToBuy,
    PipesToLight,
    PipesToRetire,
    RequestsToAdd,
    RequestsToMove,
    RequestsToRemove,
    RequestsCutOff,
}

/// Figures in the order in which they are shown.
pub type Totals = Vec<(Measure, Figure)>;

impl Measure {
    /// What a model minimises.
    pub fn cost_of(model: Model) -> Self {
        match model {
            Model::Ports => Self::Ports,
            Model::Wavelengths => Self::Wavelengths,
            Model::Layers | Model::Scheduled | Model::Equipment => Self::Cost,
        }
    }

    pub fn find_in(&self, totals: &Totals) -> Option<Figure> {
        totals.iter().find(|(measure, _)| measure == self).map(|(_, figure)| figure.clone())
    }

    /// The network's figure, from those of its nodes. Shares have none.
    pub fn over_nodes(&self, figures: &[Figure]) -> Figure {
        let join = |sum, figure| match (sum, figure) {
            (Figure::Count(a), Figure::Count(b)) if *self == Self::Congestion => Figure::Count(a.max(b)),
            (Figure::Count(a), Figure::Count(b)) => Figure::Count(a + b),
            (Figure::Cost(a), Figure::Cost(b)) => Figure::Cost(a + b),
            (Figure::Rate(a), Figure::Rate(b)) => Figure::Rate(Rate::from_bps(a.bps().saturating_add(b.bps()))),
            _ => Figure::Missing,
        };
        figures.iter().cloned().reduce(join).into()
    }
}

impl Audited {
    /// The plan's totals, starting with the cost, its bound and the gap.
    pub fn totals(&self, bound: Option<Cost>) -> Totals {
        let (model, bound) = (self.problem.rules().model, self.applicable(bound));
        let flows = self.plan.flows.iter();
        let carried: f64 = flows.clone().map(|flow| f64::from(flow.count)).sum();
        let hops: f64 = flows.map(|flow| f64::from(flow.count) * flow.pipes.len() as f64).sum();

        let mut totals = vec![
            (Measure::cost_of(model), self.cost.into()),
            (Measure::LowerBound, bound.into()),
            (Measure::Gap, Figure::gap(Some(self.cost), bound)),
        ];
        totals.extend(audit_of(model).totals(self));
        totals.push((Measure::MeanHops, Figure::mean(hops, carried)));
        if self.problem.network().has_lengths() {
            // A pipe within others adds no fibre to theirs.
            let outermost = self.pipes().filter(|(pipe, _)| pipe.within.is_empty());
            totals.push((Measure::TotalKm, Figure::Length(outermost.map(|(_, traced)| traced.km).sum())));
            totals.extend(self.stretch());
        }
        totals.push((Measure::Requests, self.problem.requests().into()));
        totals.extend(self.problem.base().map(|base| (Measure::Moved, base::moves(base, &self.plan).into())));
        totals.push((Measure::Unserved, self.plan.unserved_requests().into()));
        totals
    }

    /// The model's figures for each node, beside its part of the [`bill`](Self::bill).
    pub fn node_figures(&self) -> Vec<(Measure, Vec<Figure>)> {
        audit_of(self.problem.rules().model).node_figures(self)
    }

    /// Per link, the most wavelengths taken at once from A to B, and from B to A.
    pub fn link_directions(&self) -> Vec<[u64; 2]> {
        let (network, taken) = (self.problem.network(), self.tracing.wavelengths_taken(&self.problem, &self.plan));
        let from = |link, tail| *taken.get(&(link, None)).or(taken.get(&(link, Some(tail)))).unwrap_or(&0);
        network.link_indices().map(|link| [network[link].a, network[link].b].map(|tail| from(link, tail))).collect()
    }

    /// Per link, the wavelengths taken in its busier direction.
    pub fn link_loads(&self) -> Vec<u64> {
        self.link_directions().into_iter().map(|[forth, back]| forth.max(back)).collect()
    }
}
