//! Several periods that are planned together, and what a chain of plans spends over them.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::build_on;
use crate::audit::{self, Audited, Broken, Violations};
use crate::domain::{
    Cost, Demand, DemandSet, Flow, InputResult, Installed, Located, MaxMoves, Model, Percent, Pipe, Plan, Problem,
    refuse,
};

/// The first period, and fifty after it.
pub const MOST_PERIODS: usize = 51;

/// What holds from each period to the next.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Terms {
    pub max_moves: MaxMoves,
    pub discount: Percent,
    pub price_fall: Percent,
}

/// Per node, its ports in and out. Two-way ports all count as the first.
pub type NodePorts = Vec<[u64; 2]>;

/// The problems of successive periods, on one network and under rules that differ only in their prices.
#[derive(Debug, Clone)]
pub struct Horizon {
    periods: Vec<Arc<Problem>>,
    terms: Terms,
    installed_ports: NodePorts,
}

/// A chain of plans for a horizon, and the figures that it is held against.
#[derive(Debug, Default)]
pub struct Outlook {
    /// A plan per period, each on the one before.
    pub plans: Vec<Audited>,
    /// The spend per period when each is planned blind to the next, if that gave complete plans within the moves.
    pub year_by_year: Option<Vec<Cost>>,
    /// Each period's cost from scratch.
    pub afresh: Vec<Option<Cost>>,
}

impl Terms {
    /// What money of a period is worth in the first.
    pub fn discount(&self, period: usize) -> f64 {
        (1.0 + self.discount.as_share()).powi(-(period as i32))
    }

    /// What one unit at the first period's prices adds to the objective, if it is paid in this period.
    pub fn weight(&self, period: usize) -> f64 {
        self.discount(period) * (1.0 - self.price_fall.as_share()).powi(period as i32)
    }

    /// The worth in the first period of a spend per period. A price has fallen already, and a count of ports has not.
    pub fn discounted(&self, model: Model, spend: &[Cost]) -> Cost {
        let factor = |period| if model.assigns_slots() { self.discount(period) } else { self.weight(period) };
        let worth = spend.iter().enumerate().map(|(period, cost)| cost.millionths() as f64 * factor(period));
        Cost::from_millionths(worth.sum::<f64>().round() as u64)
    }
}

impl Horizon {
    /// `first` has the rules, and the installed base if there is one.
    pub fn new(first: Arc<Problem>, later: &[Arc<DemandSet>], terms: Terms) -> InputResult<Self> {
        let model = first.rules().model;
        match model {
            Model::Ports | Model::Equipment => {}
            Model::Wavelengths | Model::Layers | Model::Scheduled => {
                refuse!("the {model} model cannot look ahead; use ports or equipment, or plan year by year")
            }
        }
        if !(1..MOST_PERIODS).contains(&later.len()) {
            refuse!("looking ahead takes 2 to {MOST_PERIODS} forecasts, not {}", later.len() + 1);
        }
        let installed_ports = ports_of(&first, first.base().map_or(&[], |base| &base.installed.pipes));
        let (network, mut rules) = (Arc::new(first.network().clone()), first.rules().clone());
        let mut periods = vec![first];
        for (number, demands) in (2..).zip(later) {
            rules = rules.with_prices_less(terms.price_fall);
            let problem = Problem::new(network.clone(), demands.clone(), rules.clone());
            periods.push(problem.at(format_args!("period {number}"))?.into());
        }
        Ok(Self { periods, terms, installed_ports })
    }

    /// Only the first can have a base.
    pub fn periods(&self) -> &[Arc<Problem>] {
        &self.periods
    }

    pub fn max_moves(&self) -> MaxMoves {
        self.terms.max_moves
    }

    /// Per period, the requests that live on into it but must move, as their demand has changed so that they cannot stay.
    pub fn forced_moves(&self, can_stay: impl Fn(&Demand, &Demand) -> bool) -> impl Iterator<Item = u64> {
        let later = self.periods.windows(2).map(move |both| {
            let live = both[0].demands().iter().filter_map(|old| Some((old, &both[1][both[1].find_demand(&old.id)?])));
            live.filter(|(old, new)| !can_stay(old, new)).map(|(old, new)| u64::from(old.count.min(new.count))).sum()
        });
        [0].into_iter().chain(later)
    }

    pub fn discount(&self, period: usize) -> f64 {
        self.terms.discount(period)
    }

    pub fn weight(&self, period: usize) -> f64 {
        self.terms.weight(period)
    }

    /// In `ports`, what stands at the nodes before the first period, and costs nothing.
    pub fn installed_ports(&self) -> &NodePorts {
        &self.installed_ports
    }

    /// Counts the ports of a plan that led to the base as installed, though the base may have freed them.
    pub fn count_ports_of(&mut self, earlier: &Audited) {
        let (problem, network) = (earlier.problem(), self.periods[0].network());
        for (node, had) in problem.network().nodes().iter().zip(ports_of(problem, &earlier.plan().pipes)) {
            if let Some(node) = network.find_node(&node.name) {
                self.installed_ports[node.index()].iter_mut().zip(had).for_each(|(has, had)| *has = had.max(*has));
            }
        }
    }

    /// Audits a plan for each period, on the one before.
    pub fn verify(&self, plans: Vec<Plan>) -> Result<Vec<Audited>, Violations> {
        if plans.len() != self.periods.len() {
            return Err(violation(
                Broken::Form,
                format!("{} of {} periods have a plan", plans.len(), self.periods.len()),
            ));
        }
        let mut plans = plans.into_iter();
        self.chain(|_, _| Ok(plans.next().unwrap_or_default()))
    }

    /// The same for the plans that `plan` makes, each from a period's number and problem.
    pub fn chain<E: From<Violations>>(
        &self,
        mut plan: impl FnMut(usize, &Problem) -> Result<Plan, E>,
    ) -> Result<Vec<Audited>, E> {
        let mut chain: Vec<Audited> = Vec::new();
        for (period, alone) in self.periods.iter().enumerate() {
            let built = chain.last().map(|previous| self.after(period, previous)).transpose();
            let problem =
                built.map_err(|forced| violation(Broken::Moves, forced.0))?.map_or_else(|| alone.clone(), Arc::new);
            let plan = plan(period, &problem)?;
            chain.push(audit::verify(problem, plan)?);
        }
        Ok(chain)
    }

    /// A period's problem, built on the plan of the period before.
    pub fn after(&self, period: usize, previous: &Audited) -> InputResult<Problem> {
        let (problem, before, plan) = (&self.periods[period], previous.problem(), previous.plan());
        let still_there =
            |flow: &Flow| Some(Flow { demand: problem.find_demand(&before[flow.demand].id)?, ..flow.clone() });
        let installed = Installed {
            pipes: plan.pipes.clone(),
            lost: Vec::new(),
            flows: plan.flows.iter().filter_map(still_there).collect(),
            owned: plan.owned(before.network(), &before.rules().transponders),
        };
        build_on(Problem::clone(problem), installed, self.terms.max_moves).at(format_args!("period {}", period + 1))
    }

    /// What each period of a chain pays: its price in `equipment`, and in `ports` the ports that its nodes lack.
    pub fn spend(&self, plans: &[Audited]) -> Vec<Cost> {
        let mut owned = self.installed_ports.clone();
        let spend = |plan: &Audited| {
            if plan.problem().rules().model.assigns_slots() {
                return plan.cost();
            }
            let needed = ports_of(plan.problem(), &plan.plan().pipes);
            let both = owned.iter_mut().flatten().zip(needed.into_iter().flatten());
            Cost::whole(both.map(|(has, needs)| needs.saturating_sub(std::mem::replace(has, needs.max(*has)))).sum())
        };
        plans.iter().map(spend).collect()
    }

    /// The objective.
    pub fn discounted(&self, spend: &[Cost]) -> Cost {
        self.terms.discounted(self.periods[0].rules().model, spend)
    }
}

fn violation(rule: Broken, detail: String) -> Violations {
    let mut found = Violations::default();
    found.add(rule, detail);
    found
}

/// The ports of some pipes.
pub fn ports_of(problem: &Problem, pipes: &[Pipe]) -> NodePorts {
    let network = problem.network();
    let mut ports = vec![[0; 2]; network.nodes().len()];
    for pipe in pipes {
        ports[pipe.to(network).index()][0] += 1;
        ports[pipe.from.index()][usize::from(!problem.rules().duplex)] += 1;
    }
    ports
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{built_on, problem, solved};

    const LINKS: &str = "A-B:80 B-C:80";
    const PRICED: &str = "model=equipment transponders=T:10:16/m:100:4 slot_price=0.5";

    fn horizon(forecasts: &[&str], rules: &str, price_fall: &str) -> InputResult<Horizon> {
        let of = |rows: &&str| problem(LINKS, &format!("id,source,target,rate,count\n{rows}"), rules);
        let later: Vec<_> = forecasts[1..].iter().map(|rows| Arc::new(of(rows).demand_set().clone())).collect();
        let terms = Terms { max_moves: MaxMoves::NONE, discount: Percent::TEN, price_fall: price_fall.parse()? };
        Horizon::new(of(&forecasts[0]), &later, terms)
    }

    fn year_by_year(horizon: &Horizon) -> Vec<Audited> {
        let mut plans = vec![solved(&horizon.periods()[0], "direct", "")];
        for period in 1..horizon.periods().len() {
            plans.push(solved(&horizon.after(period, &plans[period - 1]).unwrap().into(), "search", ""));
        }
        plans
    }

    #[test]
    fn a_port_stays_at_its_node_and_keeps_its_direction() {
        let forecasts = ["d,A,B,100,2", "e,B,A,100,1", "f,A,C,100,3"];
        for (rules, spend) in [("", [4, 2, 4]), ("duplex=true", [4, 0, 4])] {
            let horizon = horizon(&forecasts, rules, "0").unwrap();
            assert_eq!(horizon.spend(&year_by_year(&horizon)), spend.map(Cost::whole));
        }
    }

    #[test]
    fn ports_that_the_base_has_freed_are_still_there() {
        let mut horizon = horizon(&["d,A,B,100,1", "d,A,B,100,3"], "", "0").unwrap();
        horizon.count_ports_of(&solved(&problem("B-C A-B", "source,target,rate,count\nA,B,100,2", ""), "direct", ""));
        assert_eq!(horizon.spend(&year_by_year(&horizon)), [0, 2].map(Cost::whole));
    }

    #[test]
    fn each_plan_of_a_chain_is_audited_on_the_one_before() {
        let horizon = horizon(&["d,A,B,100,1", "d,A,B,100,1"], "", "0").unwrap();
        let plan = solved(&horizon.periods()[0], "direct", "").plan().clone();
        let mut retuned = plan.clone();
        retuned.pipes[0].wavelength = Some(5);
        assert!(horizon.verify(vec![plan.clone(), plan.clone()]).is_ok());
        assert!(horizon.verify(vec![plan.clone(), retuned]).is_err() && horizon.verify(vec![plan]).is_err());
    }

    #[test]
    fn a_fall_in_prices_counts_once() {
        let forecasts = ["d,A,B,100,1", "d,A,B,100,2"];
        let ports = horizon(&forecasts, "", "0").unwrap();
        assert_eq!(ports.discounted(&[152, 62, 76].map(Cost::whole)).to_string(), "271.173554");
        for (rules, spend, discounted) in [("", ["2", "2"], "3"), (PRICED, ["22", "13.2"], "34")] {
            let horizon = horizon(&forecasts, rules, "45").unwrap();
            let paid = horizon.spend(&year_by_year(&horizon));
            assert_eq!(paid, spend.map(|cost| cost.parse().unwrap()));
            assert_eq!(horizon.discounted(&paid).to_string(), discounted);
        }
    }

    #[test]
    fn a_period_has_the_base_that_a_stored_plan_would_give_it() {
        let horizon =
            horizon(&["d,A,B,250,2\ne,A,C,40,3", "e,A,C,40,1", "g,B,C,10,1\ne,A,C,40,4"], PRICED, "5").unwrap();
        for (period, previous) in (1..3).zip(&year_by_year(&horizon)) {
            let stored = built_on(&horizon.periods()[period], previous, MaxMoves::NONE).unwrap();
            assert!(horizon.after(period, previous).unwrap().base().unwrap().is_same_plan(stored.base().unwrap()));
        }
    }

    #[test]
    fn what_cannot_be_planned_together_is_refused() {
        for (periods, rules, price_fall, cause) in [
            (2, "model=wavelengths", "0", "cannot look ahead"),
            (1, "", "0", "2 to 51 forecasts"),
            (52, "", "0", "2 to 51 forecasts"),
            (2, "", "100", "too high"),
            (2, "", "-1", "is negative"),
        ] {
            let error = horizon(&vec!["d,A,B,1,1"; periods], rules, price_fall).unwrap_err();
            assert!(error.0.contains(cause), "{error}");
        }
    }
}
