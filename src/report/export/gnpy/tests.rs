//! What can be known of the export without GNPy, which `.ci/signal_check.py` asks.

use std::collections::{HashMap, HashSet};

use super::*;
use crate::audit::verify;
use crate::domain::{DemandIx, Flow, LinkIx, NodeIx, Plan};
use crate::testing::equipment::{Example, NOISY_LIST, verified};
use crate::testing::{import, problem, solved};

fn with_osnr() -> Audited {
    verified(&Example { rules: &format!("transponders={NOISY_LIST}"), ..Example::default() })
}

#[test]
fn each_segment_is_a_request_with_its_route_mode_and_slots() {
    let [_, (_, equipment), (_, services)] = files(&with_osnr()).unwrap();
    let requests = services["path-request"].as_array().unwrap().iter().map(|request| {
        let wish = &request["path-constraints"]["te-bandwidth"];
        let hops = request["explicit-route-objects"]["route-object-include-exclude"].as_array().unwrap();
        let hops: Vec<&str> = hops.iter().map(|hop| hop["num-unnum-hop"]["node-id"].as_str().unwrap()).collect();
        let slot = &wish["effective-freq-slot"][0];
        format!("{} {} {} {} {}", request["request-id"], wish["trx_mode"], slot["N"], slot["M"], hops.join(", "))
    });
    let expected = [
        r#""1.1" "400G" -277 7 roadm A, edfa L1 a>b 0, roadm B"#,
        r#""1.2" "400G" -263 7 roadm B, edfa L2 a>b 0, roadm C"#,
        r#""2.1" "100G" -280 4 roadm C, edfa L3 a>b 0, roadm D"#,
    ];
    assert_eq!(requests.collect::<Vec<_>>(), expected);
    assert_eq!(equipment["SI"][0]["sys_margins"], 1.9);
    assert_eq!(equipment["Transceiver"][1]["mode"][0]["equalization_offset_db"], 2.4304);
}

#[test]
fn the_topology_imports_again_with_its_spans_and_losses() {
    let [(name, topology), ..] = files(&with_osnr()).unwrap();
    let network = import(&[(name, topology.to_string())], "").unwrap().network.unwrap();
    let links = network
        .links()
        .iter()
        .map(|link| format!("{} {} {} {}", link.id, link.length(), link.span_km.unwrap(), link.loss_db_km.unwrap()));
    assert_eq!(links.collect::<Vec<_>>(), ["A-B 400 80 0.2", "B-C 400 80 0.2", "C-D 100 50 0.2"]);
}

#[test]
fn no_two_lines_join_the_same_roadms() {
    let rules = format!("model=equipment transponders={NOISY_LIST}");
    let problem = problem("A-B\\\u{7}:9 B\\\u{7}-A:9", "source,target,rate\nA,B\\\u{7},1", &rules);
    let mut plan = Plan::default();
    let pipe = plan.add_in_mode(NodeIx::new(0), vec![LinkIx::new(1)], ModeIx::new(0), Vec::new(), vec![0]);
    plan.flows.push(Flow::new(DemandIx::new(0), 1, vec![pipe]));
    let [(_, topology), ..] = files(&verify(problem, plan).unwrap()).unwrap();
    assert!(!topology.to_string().contains("u0007"));

    let text = |value: &Value| value.as_str().unwrap().to_owned();
    let [elements, steps] = ["elements", "connections"].map(|key| topology[key].as_array().unwrap());
    assert!(elements.iter().all(|element| element.as_object().unwrap().keys().next().unwrap() == "uid"));
    let kinds: HashMap<_, _> = elements.iter().map(|it| (text(&it["uid"]), text(&it["type"]))).collect();
    assert_eq!(kinds.len(), elements.len());
    let steps: Vec<_> = steps.iter().map(|step| (text(&step["from_node"]), text(&step["to_node"]))).collect();
    let next: HashMap<_, _> = steps.iter().map(|(from, to)| (from, to)).collect();
    let mut lines = HashSet::new();
    for (from, first) in steps.iter().filter(|(from, to)| kinds[from] == "Roadm" && kinds[to] != "Transceiver") {
        let to = std::iter::successors(Some(first), |at| next.get(at).copied()).find(|at| kinds[*at] == "Roadm");
        assert!(lines.insert((from, to.unwrap())), "{from} to {to:?}");
    }
    assert!(lines.iter().all(|&(from, to)| lines.contains(&(to, from))));
    // Four pairs, of which three start at a ROADM of their own.
    assert_eq!(lines.len(), 2 * (4 + 3));
}

#[test]
fn a_network_of_too_many_spans_is_refused() {
    let rules = &format!("transponders={NOISY_LIST}");
    let mut links = String::from("A-B:400 B-C:400 C-D:100");
    links.push_str(&" D-E:100000".repeat(40));
    let refusal = files(&verified(&Example { links: &links, rules, ..Example::default() })).unwrap_err();
    assert!(refusal.0.contains("over 50,000 spans"), "{refusal}");
}

#[test]
fn a_plan_without_osnr_is_refused_with_that_cause() {
    let refusal = files(&verified(&Example::default())).unwrap_err();
    assert!(refusal.0.contains("no OSNR for GNPy to judge them by: 100G, 400G;"), "{refusal}");
    let refusal = files(&solved(&problem("A-B", "source,target,rate\nA,B,1", ""), "direct", "")).unwrap_err();
    assert!(refusal.0.contains("no OSNR"), "{refusal}");
}
