//! GNPy's requests, routes and workbooks.

use std::sync::Arc;

use crate::domain::{Problem, Rules};
use crate::formats::{Document, InputOptions, Warnings, read_demands};
use crate::testing::{Reading, import, sample, sample_bytes, xlsx};

/// A square A, B, C, D with the diagonal B to D. The fibre from A to B is `fibre AB`.
fn topology() -> String {
    let mut elements =
        Vec::from_iter("ABCD".chars().map(|site| format!(r#"{{"uid": "roadm {site}", "type": "Roadm"}}"#)));
    let mut connections = Vec::new();
    for arc in ["AB", "BA", "BC", "CB", "CD", "DC", "DA", "AD", "BD", "DB"] {
        let (from, to) = arc.split_at(1);
        elements.push(format!(
            r#"{{"uid": "fibre {arc}", "type": "m:Fiber", "params": {{"length": 50, "length_units": "m:km"}}}}"#
        ));
        connections.push(format!(r#"{{"from_node": "roadm {from}", "to_node": "fibre {arc}"}}, {{"from_node": "fibre {arc}", "to_node": "roadm {to}"}}"#));
    }
    format!(r#"{{"elements": [{}], "connections": [{}]}}"#, elements.join(","), connections.join(","))
}

/// One request from A to D. Each hop is `INDEX,ELEMENT,TYPE`.
fn services(hops: &[&str]) -> String {
    let hop = |hop: &&str| {
        let [index, element, kind] = hop.split(',').collect::<Vec<_>>()[..] else { panic!("{hop}") };
        format!(r#"{{"num-unnum-hop": {{"node-id": "{element}", "hop-type": "{kind}"}}, "index": {index}}}"#)
    };
    let hops = hops.iter().map(hop).collect::<Vec<_>>().join(",");
    format!(
        r#"{{"path-request": [{{"request-id": 1, "source": "trx A", "destination": "trx D",
        "path-constraints": {{"te-bandwidth": {{"path_bandwidth": 1e11}}}},
        "explicit-route-objects": {{"route-object-include-exclude": [{hops}]}}}}]}}"#
    )
}

fn route(reading: &Reading) -> String {
    reading.demands.as_ref().unwrap().rows()[0].route.join(">")
}

#[test]
fn a_topology_gives_each_link_its_span_and_its_loss() {
    let fibre = |uid, km, loss| {
        format!(
            r#"{{"uid": "{uid}", "type": "Fiber", "params": {{"length": {km}, "con_in": 0.5, "loss_coef": {loss}}}}}"#
        )
    };
    let fibres = [fibre("f", 100, "0.2"), fibre("g", 100, r#"{"value": [0.18, 0.2], "frequency": [191e12, 196e12]}"#)];
    let steps = ["A", "f", "e", "g", "B"]
        .windows(2)
        .map(|it| format!(r#"{{"from_node": "{}", "to_node": "{}"}}"#, it[0], it[1]));
    let topology = format!(
        r#"{{"elements": [{{"uid": "A", "type": "Roadm"}}, {{"uid": "B", "type": "Roadm"}}, {{"uid": "e", "type": "Edfa"}}, {}],
            "connections": [{}]}}"#,
        fibres.join(","),
        steps.collect::<Vec<_>>().join(",")
    );
    let link = import(&[("in.json", topology)], "").unwrap().network.unwrap().links()[0].clone();
    assert_eq!((link.span_km, link.loss_db_km), ("100".parse().ok(), "0.205".parse().ok()));
}

#[test]
fn a_workbook_gives_each_link_its_span_and_its_loss() {
    let nodes = "City;Type\nA;ROADM\nhut;ILA\nsplice;FUSED\nB;ROADM";
    let links = "Node A;Node Z;Distance (km);lineic att\nA;hut;100;0.25\nsplice;hut;40;\nsplice;B;60;";
    let book = xlsx(&[("Nodes", nodes), ("Links", links)]);
    let link = import(&[("in.xlsx", book)], "").unwrap().network.unwrap().links()[0].clone();
    // Spans of 25 and 21 dB.
    assert_eq!((link.span_km, link.loss_db_km), ("100".parse().ok(), "0.2345".parse().ok()));
}

#[test]
fn hops_go_by_their_indices_and_may_name_fibres() {
    let network = import(&[("t", topology())], "").unwrap().network.unwrap();
    // With the topology in the same import, and with only its network at hand.
    for (hops, together, apart) in [
        (&["10,roadm C,STRICT", "9,roadm B,STRICT"][..], "A>B>C>D", "A>B>C>D"),
        (&["0,roadm B,LOOSE", "1,roadm C,STRICT"], "A>B>C>D", "A>B>C>D"),
        (&["0,roadm A,STRICT", "1,fibre AB,STRICT", "2,roadm B,STRICT"], "A>B>D", "A>B>D"),
        (&["0,fibre BC,STRICT"], "A>B>C>D", ""),
        (&["0,fibre AB,STRICT", "1,fibre BD,STRICT"], "A>B>D", ""),
        (&["0,roadm B,LOOSE"], "", ""),
        (&["0,roadm C,STRICT"], "", ""),
    ] {
        let reading = import(&[("t", topology()), ("s", services(hops))], "").unwrap();
        assert_eq!(
            (route(&reading).as_str(), reading.warnings.contains("hops of 1")),
            (together, together.is_empty()),
            "{hops:?}"
        );
        let warnings = &mut Warnings::default();
        let documents = [Document::parse("s", &services(hops), warnings).unwrap()];
        let demands = read_demands(&documents, Some(&network), InputOptions::default(), warnings).unwrap().unwrap();
        assert_eq!(demands.rows()[0].route.join(">"), apart, "{hops:?}");
    }
}

#[test]
fn a_request_holds_a_topology_and_its_services() {
    let (topology, services) = (topology(), services(&[]));
    for request in [
        format!(r#"{{"request": {{"topology": {topology}, "service": {services}, "equipment": {{"Edfa": 1}}}}}}"#),
        format!(r#"{{"gnpy-api:api": {{"m:topology": {topology}, "m:services": {services}, "equipment": [1]}}}}"#),
    ] {
        let reading = import(&[("in", request)], "").unwrap();
        assert_eq!((reading.links().len(), reading.rows()), (5, vec!["1 A D 1x100G".into()]));
        reading.warns(&["parts of the file: equipment"]);
    }
}

#[test]
fn a_bidirectional_service_is_one_under_duplex_and_one_each_way_otherwise() {
    let Reading { network, demands, .. } =
        import(&["gnpy-topology.json", "gnpy-services.json"].map(|name| (name, sample(name))), "").unwrap();
    let (network, demands) = (Arc::new(network.unwrap()), Arc::new(demands.unwrap()));
    let planned = |duplex| {
        let problem = Problem::new(network.clone(), demands.clone(), Rules { duplex, ..Rules::default() }).unwrap();
        Vec::from_iter(problem.demand_set().rows().iter().map(|row| format!("{} {}", row.id, row.route.join(">"))))
    };
    assert_eq!(planned(true), ["0 Ghent>Namur>Liege", "7b "]);
    assert_eq!(planned(false), ["0 Ghent>Namur>Liege", "0/back Liege>Namur>Ghent", "7b "]);
}

const NODES: &str = "City;Latitude;Longitude;Type\nA;;;ROADM\nHut;;;ILA\nB;;;ROADM\nMast\nC;;;ILA\nD;;;ROADM";
const LINKS: &str = ";;east cable;west\nNode A;Node Z;Distance (km);Distance (km)\nA;Hut;40;50\nB;Hut;45;30\nB;Mast;30\nMast;C\nC;A;70\nC;D;5";

#[test]
fn a_workbooks_amplifier_sites_are_folded_into_their_links() {
    let service = "route id;Source;Destination;TRX type;routing: path;routing: is loose?;path bandwidth\n\
                   1;A;C;any;Hut | roadm B;no;100\n2;D;B;any;roadm C;;60";
    let book =
        xlsx(&[("Nodes", NODES), ("Links", LINKS), ("Eqpt", "Node A;Node Z;amp gain\nHut;B;20"), ("Service", service)]);
    let reading = import(&[("in", &book)], "").unwrap();
    // From A to B it is 40 + 30 km, and back 45 + 50.
    assert_eq!(reading.links(), ["A-B A B 95", "B-C B C 110", "C-A C A 70", "C-D C D 5"]);
    assert_eq!((reading.rows(), route(&reading)), (vec!["1 A C 1x100G".into(), "2 D B 1x60G".into()], "A>B>C".into()));
    reading.warns(&[
        "sites Hut into",
        "took Mast as amplifier",
        "kept C as nodes",
        "1 span as 80 km",
        "worksheets Eqpt",
        "loose or excluded hops of 1",
    ]);
    let reading = import(&[("in", sample_bytes("gnpy-workbook.xls"))], "").unwrap();
    assert_eq!(
        reading.links(),
        ["Alder-Birch Alder Birch 85", "Birch-Cedar Birch Cedar 65", "Cedar-Alder Cedar Alder 70"]
    );
    assert_eq!(reading.rows(), ["s1 Alder Birch 1x100G", "s2 Cedar Birch 1x60G"]);
}

#[test]
fn a_workbook_that_is_only_headed_like_gnpys_keeps_every_site() {
    let book = xlsx(&[("Nodes", "City;Latitude;Longitude\nA;0;0\nB;0;1\nC;1;1"), ("Links", "Node A;Node Z\nA;B\nB;C")]);
    assert_eq!(import(&[("in", book)], "").unwrap().links().len(), 2);
}
