use crate::domain::{InputResult, Position};
use crate::formats::InputOptions;
use crate::testing::{Reading, import, read_files, sample};

fn read(text: &str) -> InputResult<Reading> {
    read_files("in", &[text], InputOptions::default())
}

#[track_caller]
fn read_sample(name: &str) -> Reading {
    read(&sample(name)).unwrap()
}

#[test]
fn sndlib_pairs_directions_keeps_parallel_links_and_counts_every_demand() {
    let reading = read_sample("sndlib.txt");
    assert_eq!(reading.links(), ["there Ghent Namur 103", "north Namur Liege 53", "south Namur Liege 53"]);
    assert_eq!(reading.rows(), ["Ghent_Liege Ghent Liege 1x2.5G", "Ghent_Liege#2 Ghent Liege 1x2.5G"]);
    assert_eq!(reading.demands.as_ref().unwrap().rows()[0].max_hops, None);
    reading.warns(&["1 link listed once per direction", "path length limits of 1 demand", "admissible paths"]);
    assert_eq!(read_sample("sndlib.xml"), reading);
}

#[test]
fn pixels_give_no_kilometres() {
    for text in [
        sample("sndlib.txt").replace("3.72", "372"),
        sample("sndlib.xml").replace("geographical", "pixel"),
        sample("zoo.gml").replace("Longitude", "x").replace("Latitude", "y"),
        sample("node-link.json").replace("dist", "weight"),
        sample("design-1.n2p"),
    ] {
        let reading = read(&text).unwrap();
        assert!(reading.links().iter().all(|link| link.ends_with('?')), "{text}");
        assert!(matches!(reading.network.as_ref().unwrap().nodes()[0].position, Some(Position::Drawing { .. })));
        reading.warns(&["reach_km cannot be set"]);
    }
}

#[test]
fn a_demand_matrix_has_no_network() {
    let reading = read_sample("sndlib-matrix.xml");
    assert_eq!(reading.network, None);
    assert_eq!(reading.rows(), ["Ghent_Namur Ghent Namur 1x0.026667M", "Namur_Ghent Namur Ghent 1x1.2G"]);
    reading.warns(&["dropped 1 demand from a node to itself"]);
}

#[test]
fn the_zoo_reads_alike_in_both_its_formats() {
    let reading = read_sample("zoo.gml");
    let links = reading.links();
    assert_eq!(
        links[..3],
        ["Ghent-Liège Ghent Liège 138", "Liège-Ghent Liège Ghent 138", "Liège-None#2 Liège None#2 ?"]
    );
    assert_eq!(links[3..], ["None#2-None#3 None#2 None#3 ?", "4-R&D 4 R&D ?"]);
    reading.warns(&[
        "duplicate labels got their ids added: None#2, None#3",
        "empty label are named by their ids: 4",
        "no coordinates for None#2, None#3, 4",
        "kept 1 link parallel",
        "dropped 1 link from a node to itself",
        "2 disconnected parts",
        "attributes of links: LinkLabel",
    ]);
    reading.warns(&["attributes of nodes: hyperedge", "attributes of the graph: Creator, label"]);
    assert_eq!(read_sample("zoo.graphml").network, reading.network);
}

#[test]
fn node_link_files_differ_in_their_keys() {
    let reading = read_sample("node-link.json");
    assert_eq!(reading.links(), ["Ghent-Namur Ghent Namur 121", "Namur-Liege Namur Liege 60"]);
    assert_eq!(reading.rows(), ["Ghent>Namur@6G Ghent Namur 1x6G", "Ghent>Liege@2.5G Ghent Liege 1x2.5G"]);
    reading.warns(&["longer direction of 1 link", "1 link listed in one direction only", "with duplex=true"]);
    for text in [
        r#"{"links": [{"source": "A", "target": "B", "km": "5"}], "nodes": [{"id": "A"}, {"id": "B"}]}"#,
        r#"{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": 0, "target": 1.0, "length": 5}]}"#,
        r#"{"nodes": [{"name": "A"}, {"name": "B"}], "links": [{"source": "A", "target": "B", "km": 5}]}"#,
        r#"{"graph": {"Nodes": [{"id": "A"}, {"id": "B"}], "Arcs": [{"origin": "A", "destination": "B", "km": 5}]}}"#,
        r#"{"nodes": ["A", "B"], "edges": [{"from": "A", "to": "B", "distance": "5000 m"}]}"#,
    ] {
        assert_eq!(read(text).unwrap().links(), ["A-B A B 5"], "{text}");
    }
}

#[test]
fn net2plan_gives_the_lowest_layers_links_and_the_clients_traffic() {
    assert_eq!(read_sample("design-1.n2p").rows(), ["Ghent>Namur@2.5G Ghent Namur 1x2.5G"]);
    let third = read_sample("design-3.n2p");
    assert_eq!(
        [third.links(), third.rows()],
        [["Ghent-Namur Ghent Namur 120.5"], ["Namur>Ghent@400M Namur Ghent 1x400M"]]
    );
    let sixth = read_sample("design-6.n2p");
    assert_eq!(sixth.links(), ["Ghent-Namur Ghent Namur 120.5", "Ghent-Namur#2 Ghent Namur 150"]);
    assert_eq!(sixth.rows(), ["Ghent>Namur@6.25G Ghent Namur 1x6.25G"]);
    sixth.warns(&["--layer chooses among Optical, IP", "multicast demands, routes", "no unit"]);
    let options = InputOptions { layer: "optical".parse().ok(), ..InputOptions::default() };
    let optical = read_files("in", &[sample("design-6.n2p")], options).unwrap();
    assert_eq!((optical.links(), optical.rows()), (sixth.links(), vec!["Ghent>Namur@100G Ghent Namur 2x100G".into()]));
}

#[test]
fn gnpy_links_run_from_roadm_to_roadm() {
    let reading =
        read_files("in", &["gnpy-services.json", "gnpy-topology.json"].map(sample), InputOptions::default()).unwrap();
    assert_eq!(reading.links(), ["Ghent-Namur Ghent Namur 120.5", "Namur-Liege Namur Liege 60"]);
    assert_eq!(reading.rows(), ["0 Ghent Liege 1x100G", "7b Liege Ghent 1x60G"]);
    let routes: Vec<_> = reading.demands.as_ref().unwrap().rows().iter().map(|row| row.route.join(">")).collect();
    assert_eq!(routes, ["Ghent>Namur>Liege", ""]);
    reading.warns(&["1 line with a loose end", "loose or excluded hops of 1 request", "disjointness of 1 group"]);
    let wrapped = format!("{{\"gnpy-network-topology:topology\": {}}}", sample("gnpy-topology.json"));
    assert_eq!(read(&wrapped).unwrap().network, reading.network);
}

#[test]
fn a_stray_fibre_and_a_lone_length_of_zero_are_reported() {
    let stray = r#"{"uid": "stray", "type": "Fiber", "params": {"length": 80}}, { "uid""#;
    read(&sample("gnpy-topology.json").replacen("{ \"uid\"", stray, 1))
        .unwrap()
        .warns(&["1 fibre that no ROADM leads into"]);
    read(&sample("design-1.n2p").replacen("InKm=\"0", "InKm=\"9", 1))
        .unwrap()
        .warns(&["the length 0 of 1 one-way link"]);
}

#[test]
fn a_whole_number_may_be_written_as_a_float() {
    let network =
        read("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 wavelengths 80.0 ] ]").unwrap().network;
    assert_eq!(network.unwrap().links()[0].wavelengths, Some(80));
}

#[test]
fn an_edge_list_is_held_to_its_first_line() {
    assert_eq!(read_sample("edges.txt").links(), ["0-1 0 1 120.5", "1-2 1 2 60"]);
    assert!(read("3 3\n0 1\n1 2").unwrap_err().0.contains("promises 3 nodes and 3 links"));
}

#[test]
fn faults_name_their_line() {
    for (name, from, to, expected) in [
        ("sndlib.txt", "( Liege Namur ) 1", "( Liege Namor ) 1", "19: the network has no node \"Namor\"; did you mean"),
        ("sndlib.txt", "2500.00", "-1", "17: -1 is negative"),
        ("sndlib.txt", "51.05", "north", "6: \"north\" is not a coordinate"),
        ("sndlib.txt", "MBITPERSEC", "ERLANG", "3: unit ERLANG is unknown"),
        ("sndlib.txt", "  )\n)", "  )", "21: section ADMISSIBLE_PATHS is never closed"),
        ("sndlib.xml", " 2500.0 ", "NaN", "18: \"NaN\" is not a rate"),
        ("sndlib.xml", "<demandValue>0.0</demandValue>", "", "23: this entry has no \"demandValue\""),
        ("sndlib.xml", "</network>", "", "26: <network> is never closed"),
        ("sndlib.xml", "</links>", "</link>", "15: it is not sound XML"),
        ("zoo.gml", "id 3", "id 2", "8: node \"2\" is listed twice"),
        ("zoo.gml", "target 5", "target 6", "16: the network has no node \"6\""),
        ("zoo.gml", "10 Gb/s\"", "10 Gb/s", "11: a quote is opened"),
        ("zoo.gml", "3.72", "1e999", "5: \"1e999\" is not a coordinate"),
        ("zoo.graphml", "<data key=\"d3\" />", "<graph><node id=\"9\"/></graph>", "13: a node holds a graph"),
        ("node-link.json", "60", "-60", "11: -60 is negative"),
        ("node-link.json", "60", "1e999", "11: it is not sound JSON: number out of range"),
        ("node-link.json", "2.5", "1e30", "2: 1000000000000000000000000000000 is more than"),
        ("design-6.n2p", "\"150\"", "\"Infinity\"", "7: length: \"Infinity\" is not a number"),
        (
            "gnpy-topology.json",
            "\"to_node\": \"hut\"",
            "\"to_node\": \"hot\"",
            "21: there is no element \"hot\"; did you",
        ),
        ("gnpy-topology.json", "\"m\"", "\"ft\"", "10: hut → Namur: length unit \"ft\" is unknown"),
        ("gnpy-topology.json", "\"Fiber", "\"Fibre", "8: type \"fibre\" is unknown; did you mean \"Fiber\"?"),
        ("gnpy-services.json", "6e10", "null", "8: this entry has no \"path-constraints/te-bandwidth/path_bandwidth\""),
    ] {
        let error = read(&sample(name).replacen(from, to, 1)).unwrap_err();
        assert!(error.0.starts_with("in") && error.0.contains(&format!(" line {expected}")), "{name}: {error}");
    }
}

#[test]
fn a_file_with_nothing_to_import_is_refused() {
    for text in ["{}", "[]", "<html/>", "graph [ node [ id 0 ] ]", "NODES (\nA\n)", "{\"nodes\": [], \"links\": []}"] {
        assert!(read(text).unwrap_err().0.contains("holds n"), "{text}");
    }
}

#[test]
fn entities_are_neither_expanded_nor_fetched() {
    let with = |doctype: &str, from, to| {
        read(&sample("sndlib.xml").replacen("<network ", &format!("{doctype}<network "), 1).replacen(from, to, 1))
    };
    for doctype in ["<!DOCTYPE n [<!ENTITY a 'aa'><!ENTITY b '&a;&a;'>]>", "<!DOCTYPE n [<!ENTITY b SYSTEM 'b.txt'>]>"]
    {
        assert!(with(doctype, "&#101;", "&b;").unwrap_err().0.contains("never expanded or fetched"));
    }
    let external = "<!DOCTYPE network SYSTEM 'absent.dtd'>";
    assert_eq!(with(external, "", ""), read(&sample("sndlib.xml")));
    assert!(with(external, "&#101;", "&b;").unwrap_err().0.contains("never expanded"));
    assert!(with(external, "id=\"north\"", "id=\"&b;\"").unwrap_err().0.contains("entity"));
}

#[test]
fn nesting_stops_at_64_levels() {
    // Each place is one level deep.
    for (name, place, open, close) in [
        ("sndlib.xml", "<meta>", "<a>", "</a>"),
        ("zoo.gml", "label \"Wallonia", "a [ ", "] "),
        ("node-link.json", "true", "[", "]"),
        ("sndlib.txt", "Ghent_Liege (\n", "( ", ") "),
    ] {
        for depth in [64, 65, 100_000] {
            let nest = open.repeat(depth - 1) + &close.repeat(depth - 1) + if place == "true" { "" } else { place };
            match read(&sample(name).replacen(place, &nest, 1)) {
                Ok(_) => assert_eq!(depth, 64, "{name}"),
                Err(error) => assert!(depth > 64 && error.0.contains("limit of 64 levels"), "{name}: {error}"),
            }
        }
    }
}

#[test]
fn sndlibs_routing_unit_multiplies_the_value() {
    let native = sample("sndlib.txt").replace(" 1 2500.00", " 155.52 16").replace("51.05 )", "51.05 ) () ()");
    let xml =
        sample("sndlib.xml").replacen("<demandValue> 2500.0 ", "<routingUnit>155.52</routingUnit><demandValue>16", 1);
    for text in [native, xml] {
        assert_eq!(read(&text).unwrap().rows()[0], "Ghent_Liege Ghent Liege 1xOC-48");
    }
    for text in [
        "?SNDlib native format; type: model; version: 1.0\nLINK_MODEL = UNDIRECTED",
        "<model xmlns='http://sndlib.zib.de/model'/>",
    ] {
        assert!(read(text).unwrap_err().0.contains("an SNDlib model file"), "{text}");
    }
}

#[test]
fn gml_has_htmls_entities() {
    let text = "graph [ node [ id 1 label \"K&ouml;ln\" ] node [ id 2 label \"A&amp;B & C&#233;\" ] edge [ source 1 target 2 ] ]";
    assert_eq!(read(text).unwrap().links(), ["Köln-A&B & Cé Köln A&B & Cé ?"]);
}

#[test]
fn attributes_go_by_their_usual_names_or_as_the_user_says() {
    let graph =
        |edges: &str| format!(r#"{{"nodes": [{{"id": "A", "state": "down"}}, {{"id": "B"}}], "links": [{edges}]}}"#);
    for (edges, options) in [
        (r#"{"src": "A", "dst": "B", "length": 5}, {"src": "B", "dst": "A", "length": 5}"#, ""),
        (r#"{"source": "A", "target": "B", "length_m": 5000, "loss_per_km": 0.2}"#, ""),
        (r#"{"source": "A", "target": "B", "length": 5000}"#, "length-unit m"),
        (r#"{"u": "A", "v": "B", "length": 9, "weight": 5}"#, "column source=u,target=v,km=weight"),
    ] {
        assert_eq!(import(&[("in", graph(edges))], options).unwrap().links(), ["A-B A B 5"], "{edges}");
    }
    let weighted = [("in", graph(r#"{"source": "A", "target": "B", "weight": 5}"#))];
    import(&weighted, "").unwrap().warns(&["--column km=weight", "attributes of nodes: state"]);
    assert_eq!(import(&weighted, "as demands column rate=weight").unwrap().rows(), ["A>B@5G A B 1x5G"]);
    assert!(
        read(&graph(r#"{"u": "A", "v": "B"}"#))
            .unwrap_err()
            .0
            .contains("among \"u\", \"v\"; name it, as in --column source=u")
    );
}

#[test]
fn demands_beside_a_topology_are_read_or_named() {
    let with = |rest: &str| read(&format!(r#"{{"links": [{{"source": "A", "target": "B"}}], {rest}}}"#)).unwrap();
    let reading =
        with(r#""demands": [{"src": "B", "dst": "A", "rate_mbps": 400, "count": 3, "max_ms": 5, "owner": 1}]"#);
    assert_eq!(reading.rows(), ["B>A@400M B A 3x400M"]);
    assert_eq!(reading.demands.as_ref().unwrap().rows()[0].max_ms, "5".parse().ok());
    reading.warns(&["attributes of demands: owner"]);
    with(r#""demands": [[0, 1], [1, 0]]"#).warns(&["parts of the file: demands"]);
    with(r#""orders": [{"size": 1}]"#).warns(&["parts of the file: orders"]);
}

#[test]
fn an_edge_has_its_risks_as_words_or_as_a_list() {
    let edges = r#"{"source": "A", "target": "B", "srlg": [7, "east"], "loss_db_km": 0.22, "span_km": 60},
        {"source": "B", "target": "C", "risks": "west 7"}"#;
    let network = read(&format!(r#"{{"links": [{edges}]}}"#)).unwrap().network.unwrap();
    let [first, second] = network.links() else { panic!() };
    assert_eq!([first, second].map(|link| link.risks.to_string()), ["7 east", "7 west"]);
    assert_eq!((first.loss_db_km, first.span_km), ("0.22".parse().ok(), "60".parse().ok()));
}

#[test]
fn net2plan_names_what_it_drops_and_has_no_anycast_sites() {
    let design = r#"<network version="6"><node id="1" name="ANYCASTORIGIN,"/><node id="2" name="A"/>
        <node id="3" name="B" isUp="false"/><node id="4" name="ANYCASTDESTINATION,"/><layer>
        <link originNodeId="2" destinationNodeId="3" lengthInKm="9" isUp="false"/><link originNodeId="1" destinationNodeId="2"/>
        <demand ingressNodeId="2" egressNodeId="3" offeredTraffic="10" maximumAcceptableE2EWorstCaseLatencyInMs="1.0"/>
        <demand ingressNodeId="1" egressNodeId="4" offeredTraffic="5" maximumAcceptableE2EWorstCaseLatencyInMs="-1"/></layer></network>"#;
    let reading = read(design).unwrap();
    assert_eq!([reading.links(), reading.rows()], [["A-B A B 9"], ["A>B@10G A B 1x10G"]]);
    assert_eq!(reading.demands.as_ref().unwrap().rows()[0].max_ms, "1".parse().ok());
    assert_eq!(reading.network.as_ref().unwrap().nodes().len(), 2);
    reading.warns(&["nodes B, which are marked as down", "1 one-way link marked as down", "1 service chain request"]);
}

#[test]
fn net2plan_traffic_knows_its_nodes_by_position() {
    for traffic in [
        "<network><demandSet><demandEntry ingressNodeId='2' egressNodeId='0' offeredTrafficInErlangs='7'/></demandSet></network>",
        "<network><node id='5' name='Node 0'/><node id='6' name='Node 1'/><node id='7' name='Node 2'/>\
         <layer><demand ingressNodeId='7' egressNodeId='5' offeredTraffic='7'/></layer></network>",
    ] {
        let reading =
            import(&[("map", sample("sndlib.txt").split("DEMANDS").next().unwrap()), ("traffic", traffic)], "")
                .unwrap();
        assert_eq!(reading.rows(), ["Liege>Ghent@7G Liege Ghent 1x7G"]);
        reading.warns(&["in the order Ghent, Namur, Liege"]);
    }
}
