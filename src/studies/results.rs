//! A study's trials, gathered into cells that differ only in the seed, and each cell's figures.

use std::collections::{BTreeMap, HashSet};

use anyhow::Result;

use super::axes::{self, Axis, Place};
use super::figures;
use crate::audit::{Figure, Measure, Totals};
use crate::domain::{Cost, InputResult};
use crate::report::{Label, slug};
use crate::store::studies::{Study, Tally, Trial, TrialStatus};
use crate::store::{Catalog, RunId};

/// The totals of plans, by run. Each takes an audit, so they are worked out on demand and kept.
#[derive(Debug, Default)]
pub struct RunTotals(BTreeMap<RunId, Totals>);

impl RunTotals {
    /// Adds those that a study lacks, for as long as `may_go_on` says. Returns whether it has them all.
    pub fn measure(
        &mut self,
        catalog: &Catalog,
        results: &Results,
        mut may_go_on: impl FnMut() -> bool,
    ) -> Result<bool> {
        for run in results.cells.iter().flat_map(Cell::done).filter_map(|trial| trial.run) {
            if self.0.contains_key(&run) {
                continue;
            }
            if !may_go_on() {
                return Ok(false);
            }
            let solution = catalog.solution(&catalog.run(run)?)?;
            self.0.insert(run, figures::of(&solution.plan, solution.bound));
        }
        Ok(true)
    }

    fn all_of(&self, trial: &Trial) -> Option<&Totals> {
        self.0.get(&trial.run?)
    }

    pub fn of(&self, trial: &Trial, measure: &Measure) -> Option<Figure> {
        measure.find_in(self.all_of(trial)?)
    }
}

/// The median, which of an even number is midway between the middle two.
fn median(figures: impl Iterator<Item = Figure>) -> Figure {
    let mut figures: Vec<Figure> = figures.filter(|figure| figure.number().is_some()).collect();
    figures.sort_by(Figure::order);
    let Some(high) = figures.get(figures.len() / 2) else { return Figure::Missing };
    let low = &figures[(figures.len() - 1) / 2];
    let midway = low.number().unwrap_or(0.0).midpoint(high.number().unwrap_or(0.0));
    match (low, high) {
        _ if low == high => low.clone(),
        (Figure::Cost(a), Figure::Cost(b)) => {
            Figure::Cost(Cost::from_millionths(a.millionths().midpoint(b.millionths())))
        }
        (Figure::Share(_), _) => Figure::Share(midway),
        (Figure::Seconds(_), _) => Figure::Seconds(midway),
        (Figure::Mean(_), _) => Figure::Mean(midway),
        _ => Figure::Cost(Cost::from_millionths((midway * 10.0).round() as u64 * 100_000)),
    }
}

#[derive(Debug, Clone)]
pub struct Cell {
    pub place: Place,
    pub trials: Vec<Trial>,
}

impl Cell {
    fn done(&self) -> impl Iterator<Item = &Trial> {
        self.trials.iter().filter(|trial| trial.status == TrialStatus::Done)
    }

    pub fn tally(&self) -> Tally {
        self.trials.iter().map(|trial| trial.status).collect()
    }

    /// The trial that stands for it: the cheapest that is done, or else one that shows why there is none.
    pub fn representative(&self) -> Option<&Trial> {
        let rank = |trial: &&Trial| {
            (trial.status != TrialStatus::Done, trial.plan.is_none(), trial.plan.map(|it| (it.unserved, it.cost)))
        };
        self.trials.iter().filter(|trial| trial.run.is_some()).min_by_key(rank)
    }

    /// The best and the median cost, their spread, the gap and the median time, which need no plan to be read.
    pub fn summary(&self) -> [Figure; 5] {
        let plans = || self.done().filter_map(|trial| trial.plan);
        let costs = || plans().map(|plan| plan.cost);
        let ends = costs().max().zip(costs().min()).filter(|_| costs().count() > 1);
        [
            costs().min().into(),
            median(costs().map(Figure::Cost)),
            ends.map(|(most, least)| Cost::from_millionths(most.millionths() - least.millionths())).into(),
            // All of them solve one problem, so the bound of each holds for the best.
            Figure::gap(costs().min(), plans().filter_map(|plan| plan.bound).max()),
            median(self.done().filter_map(|trial| trial.seconds).map(Figure::Seconds)),
        ]
    }

    /// The median of a total, once every plan is measured. That of only some would mislead.
    pub fn median(&self, measure: &Measure, totals: &RunTotals) -> Figure {
        let all: Option<Vec<Figure>> = self.done().map(|trial| totals.of(trial, measure)).collect();
        median(all.into_iter().flatten())
    }
}

#[derive(Debug, Clone)]
pub struct Results {
    pub study: Study,
    pub axes: Vec<Axis>,
    pub cells: Vec<Cell>,
}

impl Results {
    pub fn of(catalog: &Catalog, study: &Study) -> Result<Self> {
        let trials = catalog.trials(study.id)?;
        let study = Study { tally: trials.iter().map(|trial| trial.status).collect(), ..study.clone() };
        let (axes, places) = axes::of(&trials);
        let mut cells: BTreeMap<Place, Vec<Trial>> = BTreeMap::new();
        places.into_iter().zip(trials).for_each(|(place, trial)| cells.entry(place).or_default().push(trial));
        Ok(Self { study, axes, cells: cells.into_iter().map(|(place, trials)| Cell { place, trials }).collect() })
    }

    pub fn trials(&self) -> impl Iterator<Item = (&Cell, &Trial)> {
        self.cells.iter().flat_map(|cell| cell.trials.iter().map(move |trial| (cell, trial)))
    }

    /// The totals that its plans have.
    fn measures(&self, totals: &RunTotals) -> Vec<Measure> {
        let all = self.cells.iter().flat_map(Cell::done).filter_map(|trial| totals.all_of(trial)).flatten();
        let mut seen = HashSet::new();
        all.map(|(measure, _)| measure).filter(|measure| seen.insert(*measure)).cloned().collect()
    }

    /// The totals that its plans have, with those that the study asks for first.
    pub fn ranked_measures(&self, totals: &RunTotals) -> Vec<Measure> {
        let (mut measures, asked) = (self.measures(totals), &self.study.figures);
        measures.sort_by_key(|measure| {
            asked.iter().position(|it| slug(it) == Label::of(measure).key).unwrap_or(asked.len())
        });
        measures
    }

    /// The total that a user names. `None` while no plan is there to tell.
    pub fn find_total(&self, asked: &str, totals: &RunTotals) -> InputResult<Option<Measure>> {
        let measures = self.measures(totals);
        if measures.is_empty() { Ok(None) } else { figures::find(asked, &measures).map(Some) }
    }
}
