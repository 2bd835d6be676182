use crate::domain::{InputResult, Position};
use crate::formats::InputOptions;
use crate::testing::{Reading, read_files, sample};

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
    assert_eq!(read_sample("zoo.graphml"), reading);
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
    sixth.warns(&["--layer chooses among Optical, IP", "multicast demands, routes, shared-risk groups", "no unit"]);
    let options = InputOptions { layer: "optical".parse().ok(), ..InputOptions::default() };
    let optical = read_files("in", &[sample("design-6.n2p")], options).unwrap();
    assert_eq!((optical.links(), optical.rows()), (sixth.links(), vec!["Ghent>Namur@100G Ghent Namur 2x100G".into()]));
}

#[test]
fn gnpy_links_run_from_roadm_to_roadm() {
    let reading =
        read_files("in", &["gnpy-services.json", "gnpy-topology.json"].map(sample), InputOptions::default()).unwrap();
    assert_eq!(reading.links(), ["Ghent-Namur Ghent Namur 120.5", "Namur-Liege Namur Liege 60"]);
    assert_eq!(reading.rows(), ["0 Ghent Liege 1x100G", "0/back Liege Ghent 1x100G", "7b Liege Ghent 1x60G"]);
    let routes: Vec<_> = reading.demands.as_ref().unwrap().rows().iter().map(|row| row.route.join(">")).collect();
    assert_eq!(routes, ["Ghent>Namur>Liege", "Liege>Namur>Ghent", ""]);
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
