//! A small plan of the `equipment` model, written out, so that its figures can be worked out on paper.

use std::sync::Arc;

use super::problem;
use crate::audit::{Audited, verify};
use crate::domain::{DemandIx, Flow, LinkIx, NodeIx, Plan, Problem, Reason, Unserved};

pub const LIST: &str = "T100:10:16:50/100G:100:4:2000,T400:20:32:80/400G:400:7:500/200G:200:7:3000";
/// The same modes, limited by noise alone.
pub const NOISY_LIST: &str = "T100:10:16/100G:100:4::12:31.6,T400:20:32/400G:400:7::21:63.1/200G:200:7::16:63.1";

pub struct Example<'a> {
    pub links: &'a str,
    /// Rows of `id,source,target,rate,count`.
    pub demands: &'a str,
    /// Changes to the rules.
    pub rules: &'a str,
    /// What is reserved on the first link.
    pub reserved: &'a str,
}

impl Default for Example<'_> {
    fn default() -> Self {
        Self { links: "A-B:400 B-C:400 C-D:100", demands: "ac,A,C,100,3\nad,A,D,100,1", rules: "", reserved: "" }
    }
}

impl Example<'_> {
    pub fn problem(&self) -> Arc<Problem> {
        let usual = format!("model=equipment duplex=true slot_price=0.05 transit_price=0.01 transponders={LIST}");
        let demands = format!("id,source,target,rate,count\n{}", self.demands);
        let plain = problem(self.links, &demands, &format!("{usual} {}", self.rules));
        let mut network = plain.network().clone();
        network.reserve(LinkIx::new(0), self.reserved.parse().unwrap());
        Problem::new(network.into(), plain.demand_set().clone().into(), plain.rules().clone()).unwrap().into()
    }
}

/// 400G from A to C, regenerated at B, and 100G from C to D. The request from A to D rides both.
pub fn plan(problem: &Problem) -> Plan {
    let (mut plan, mode) = (Plan::default(), |name| problem.rules().transponders.mode(name).unwrap());
    let ([a, b, c], [ab, bc, cd]) = ([0, 1, 2].map(NodeIx::new), [0, 1, 2].map(LinkIx::new));
    let long = plan.add_in_mode(a, vec![ab, bc], mode("400G"), vec![b], vec![0, 7]);
    let short = plan.add_in_mode(c, vec![cd], mode("100G"), Vec::new(), vec![0]);
    plan.flows = vec![Flow::new(DemandIx::new(0), 3, vec![long]), Flow::new(DemandIx::new(1), 1, vec![long, short])];
    plan
}

pub fn verified(example: &Example) -> Audited {
    let problem = example.problem();
    verify(problem.clone(), plan(&problem)).unwrap()
}

/// What stands of a problem's base, and nothing more: the other requests are unserved.
pub fn as_it_stands(problem: &Arc<Problem>) -> Audited {
    let mut plan = problem.base().unwrap().kept.clone();
    let left = problem.demand_indices().filter(|&demand| problem.unplaced(demand) > 0);
    let unserved = |demand| Unserved { demand, count: problem.unplaced(demand), reason: Reason::Stopped };
    plan.unserved = left.map(unserved).collect();
    problem.fit_to_base(&mut plan);
    verify(problem.clone(), plan).unwrap()
}
