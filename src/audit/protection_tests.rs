//! Backups on plans that are written out, so that their loads can be worked out on paper.

use std::sync::Arc;

use super::{Audited, Broken, Violations, verify};
use crate::domain::{DemandIx, Flow, LinkIx, MaxMoves, ModeIx, PipeId, Plan, Problem, Rate, Reason, Risk, Unserved};
use crate::formats::plan_file::{self, Solution};
use crate::testing::{built_on, problem};

/// Three links from A to B, and a way round over C.
const LINKS: &str = "A-B:100 A-B:100 A-B:100 A-C:100 C-B:300";
const IN_ONE_DUCT: &str = "A-B:100@duct A-B:100@duct A-B:100 A-C:100 C-B:300";

/// Each row is a demand from A to B, as `rate,protected,max_ms`.
fn case(links: &str, rows: &[&str], rules: &str) -> Arc<Problem> {
    let rows: String = rows.iter().enumerate().map(|(id, row)| format!("\nd{id},A,B,{row}")).collect();
    problem(links, &format!("id,source,target,rate,protected,max_ms{rows}"), rules)
}

/// A lightpath on each link in use. Demand `n` works on link `n`, and all backups go round over C.
fn plan(problem: &Problem) -> Plan {
    let mut plan = Plan::default();
    for link in (0..problem.demands().len()).chain([3, 4]).map(LinkIx::new) {
        let pipe = plan.add_pipe(problem.network()[link].a, vec![link]);
        match problem.rules().model.assigns_slots() {
            true => (pipe.mode, pipe.slots) = (Some(ModeIx::new(0)), vec![0]),
            false => pipe.wavelength = Some(0),
        }
    }
    let backup: Vec<PipeId> = plan.pipes[plan.pipes.len() - 2..].iter().map(|pipe| pipe.id).collect();
    let flow =
        |demand: DemandIx| Flow { backup: backup.clone(), ..Flow::new(demand, 1, vec![plan.pipes[demand.index()].id]) };
    Plan { flows: problem.demand_indices().map(flow).collect(), ..plan }
}

fn judge(links: &str, rows: &[&str], rules: &str) -> Result<Audited, Violations> {
    let problem = case(links, rows, rules);
    verify(problem.clone(), plan(&problem))
}

#[track_caller]
fn breaks(verdict: Result<Audited, Violations>, rule: Broken, detail: &str) {
    let found = verdict.unwrap_err();
    assert!(found.iter().all(|(broken, _)| broken == rule) && found.to_string().contains(detail), "{found}");
}

#[test]
fn shared_backups_need_room_for_the_worst_single_risk() {
    let plan = judge(LINKS, &["70,shared,", "60,shared,", "30,yes,"], "").unwrap();
    let backups = plan.traced(3);
    let loads = [backups.firm_load(), backups.shared_reserve(), backups.peak_load].map(Rate::from_bps);
    assert_eq!((loads, backups.riders), ([30, 70, 100].map(Rate::gbps), 3));

    breaks(judge(LINKS, &["71,shared,", "60,shared,", "30,yes,"], ""), Broken::Overload, "101G when link L1 fails");
    breaks(judge(IN_ONE_DUCT, &["70,shared,", "60,shared,"], ""), Broken::Overload, "130G when duct fails");
    breaks(judge(LINKS, &["70,yes,", "60,yes,"], ""), Broken::Overload, "carries 130G,");
}

#[test]
fn a_shared_backup_pays_no_transit() {
    let rules = "model=equipment transponders=T:1/m:100:4 transit_price=1";
    let cost = |row| judge(LINKS, &[row], rules).unwrap().cost().to_string();
    assert_eq!(["10,shared,", "10,yes,"].map(cost), ["6", "16"]);
}

#[test]
fn a_backup_shares_no_duct_and_if_the_rules_say_so_no_node() {
    breaks(judge("A-B@duct A-B A-B A-C C-B@duct", &["1,yes,"], ""), Broken::Backup, "shares duct with its backup");

    let through_c = |rules| {
        let problem = case("A-C C-B A-C C-B", &["1,shared,"], rules);
        let mut plan = Plan::default();
        let [working, backup] = [[0, 1], [2, 3]]
            .map(|links| plan.add_lightpath(problem.demands()[0].source, links.map(LinkIx::new).into(), 0));
        plan.flows.push(Flow { backup: vec![backup], ..Flow::new(DemandIx::new(0), 1, vec![working]) });
        verify(problem, plan)
    };
    through_c("").unwrap();
    breaks(through_c("disjoint=node"), Broken::Backup, "shares node C with its backup");
}

#[test]
fn a_backup_keeps_max_ms_and_need_not_keep_max_stretch() {
    judge(LINKS, &["1,yes,1.96"], "max_stretch=1").unwrap();
    breaks(judge(LINKS, &["1,yes,1.959999"], ""), Broken::Delay, "a chain of 1.96 ms");
}

#[test]
fn what_a_base_no_longer_protects_must_move() {
    let rows = ["60,shared,", "60,shared,", "60,shared,"];
    let base = judge(LINKS, &rows, "").unwrap();
    let forced = |links, rows: &[&str]| {
        let problem = built_on(&case(links, rows, ""), &base, MaxMoves::ALL).unwrap();
        let forced = problem.base().unwrap().forced.iter();
        forced.map(|it| format!("{} of {}: {}", it.moves, problem[it.demand].id, it.cause)).collect::<Vec<_>>()
    };
    assert!(forced(LINKS, &rows).is_empty());
    // The last demand is not in the duct, so its leaving would not help.
    assert_eq!(forced(IN_ONE_DUCT, &rows), ["1 of d1: pipe 4 carries 120G when duct fails, and holds 100G"]);
    let with_backup = "A-B:100 A-B:100@duct A-B:100 A-C:100@duct C-B:300";
    assert_eq!(forced(with_backup, &rows), ["1 of d1: demand d1 shares duct with its backup"]);
    let slow = forced(LINKS, &["60,shared,1", rows[1], rows[2]]);
    assert_eq!(slow, ["1 of d0: demand d0 has a chain of 1.96 ms, and may take 1"]);
    assert!(built_on(&case(with_backup, &rows, ""), &base, MaxMoves::NONE).is_err());
}

/// The version of the plan's file, which must read back as it was.
fn version_of(plan: Audited) -> u64 {
    let (solution, mut bytes) = (Solution::bare(plan), Vec::new());
    plan_file::write(&solution, &mut bytes).unwrap();
    let read = plan_file::parse("plan", str::from_utf8(&bytes).unwrap()).unwrap().judge().unwrap().unwrap().plan;
    let [was, is] = [&solution.plan, &read]
        .map(|it| (it.plan(), it.problem().network(), it.problem().demands(), it.problem().rules()));
    assert_eq!(was, is);
    serde_json::from_slice::<serde_json::Value>(&bytes).unwrap()["version"].as_u64().unwrap()
}

#[test]
fn a_plan_file_is_of_version_2_only_if_the_first_release_would_misjudge_it() {
    for (links, row, rules, version) in [
        (LINKS, "1,yes,", "", 1),
        (LINKS, "1,shared,", "", 2),
        (LINKS, "1,yes,5", "", 2),
        (LINKS, "1,yes,", "disjoint=node", 2),
        (IN_ONE_DUCT, "1,yes,", "", 2),
    ] {
        assert_eq!(version_of(judge(links, &[row], rules).unwrap()), version, "{links} {row} {rules}");
    }
}

#[test]
fn a_plan_file_keeps_what_is_to_blame() {
    let problem = case(IN_ONE_DUCT, &["1,,"; 3], "");
    let risks = vec![Risk::Link(LinkIx::new(1)), Risk::Group("duct".into()), Risk::Node(problem.demands()[0].target)];
    assert!(Reason::Unprotectable(risks.clone()).explain(problem.network()).contains("link L2, duct, node B"));
    let noisy = Reason::TooNoisy { links: vec![LinkIx::new(4)], mode: "m".into(), short_db: "1.25".parse().unwrap() };
    let reasons = [Reason::Unprotectable(risks), Reason::Delay("100.5".parse().unwrap()), noisy];
    let unserved = problem.demand_indices().zip(reasons).map(|(demand, reason)| Unserved { demand, count: 1, reason });
    assert_eq!(version_of(verify(problem, Plan { unserved: unserved.collect(), ..Plan::default() }).unwrap()), 1);
}
