//! What a table is taken for, when it is refused as unclear, and how the user settles that.

use crate::domain::InputResult;
use crate::testing::{Reading, import};

const RING: (&str, &str) = ("ring.csv", "a,b,km\nAlder,Birch,80\nBirch,Cedar,95\nCedar,Dunmore,60\nDunmore,Alder,120");
const SPANS: &str =
    ",Alder,Birch,Cedar,Dunmore\nAlder,0,80,0,120\nBirch,80,0,95,0\nCedar,0,95,0,60\nDunmore,120,0,60,0";
const ALL_PAIRS: &str =
    ",Alder,Birch,Cedar,Dunmore\nAlder,0,80,175,120\nBirch,80,0,95,155\nCedar,175,95,0,60\nDunmore,120,155,60,0";

fn one(name: &str, text: &str, options: &str) -> InputResult<Reading> {
    import(&[(name, text)], options)
}

/// As `A B KM`, with commas between them.
fn links(reading: InputResult<Reading>) -> String {
    let links = reading.unwrap().links();
    links.iter().filter_map(|link| Some(link.split_once(' ')?.1)).collect::<Vec<_>>().join(", ")
}

fn total(reading: InputResult<Reading>) -> String {
    reading.unwrap().demands.unwrap().total_rate().to_string()
}

#[track_caller]
fn refuses(reading: InputResult<Reading>, expected: &[&str]) {
    let error = reading.unwrap_err().0;
    assert!(expected.iter().all(|words| error.contains(words)), "{error}");
}

#[test]
fn a_matrix_holds_distances_by_its_name_title_corner_or_cells() {
    let ring = "Alder Birch 80, Alder Dunmore 120, Birch Cedar 95, Cedar Dunmore 60";
    for (name, text, options) in [
        ("distances.csv", SPANS.into(), ""),
        ("adjacency.csv", SPANS.replace(",0", ",inf"), ""),
        ("m.csv", format!("Fibre lengths\n{}", SPANS.replace(",0", ",9999")), ""),
        ("m.csv", format!("km{SPANS}"), ""),
        ("m.csv", SPANS.replace("80", "80 km"), ""),
        ("m.txt", SPANS.replace(',', "  "), "as distances"),
        ("traffic.csv", SPANS.into(), "as links"),
    ] {
        assert_eq!(links(one(name, &text, options)), ring, "{text}");
    }
    assert_eq!(links(one("m.csv", "miles,A,B\nA,,100\nB,,", "")), "A B 160.9344");
    assert_eq!(links(one("topology.txt", "0 1 0\n1 0 1\n0 1 0", "")), "1 2 ?, 2 3 ?");
}

#[test]
fn a_matrix_that_may_hold_either_is_refused() {
    let options = ["--as demands", "--as distances"];
    for (name, text) in [
        ("m.csv", SPANS),
        ("m.csv", ALL_PAIRS),
        ("distances for the forecast.csv", SPANS),
        ("traffic.csv", "km,A,B\nA,0,1\nB,1,0"),
        ("latency.csv", ",A,B\nA,0,1\nB,2,0"),
        ("distances.csv", ",A,B,C\nA,0,1,2\nB,7,0,3\nC,8,9,0"),
    ] {
        refuses(one(name, text, ""), &options);
    }
    for text in [SPANS, ALL_PAIRS] {
        refuses(import(&[RING, ("m.csv", text)], ""), &["the lengths of the network's links", "--as m.csv=demands"]);
    }
    refuses(one("distances.csv", ALL_PAIRS, ""), &["every pair", "--as links"]);
    assert_eq!(one("distances.csv", ALL_PAIRS, "as links").unwrap().links().len(), 6);
    assert_eq!(total(one("m.csv", SPANS, "as demands")), "710G");
    assert_eq!(total(import(&[RING, ("m.csv", SPANS)], "as demands")), "710G");
}

#[test]
fn a_symmetric_matrix_holds_traffic_by_its_name_or_its_figures() {
    assert_eq!(total(one("forecast.csv", SPANS, "")), "710G");
    assert_eq!(total(one("m.csv", SPANS, "unit 1G")), "710G");
    assert_eq!(total(one("m.csv", ",A,B,C\nA,0,10,10\nB,10,0,10\nC,10,10,0", "")), "60G");
    // No distance exceeds a detour.
    one("m.csv", ",A,B,C\nA,0,3,90\nB,3,0,4\nC,90,4,0", "").unwrap().warns(&["took the matrix as traffic"]);
    let beside = import(&[RING, ("m.csv", &ALL_PAIRS.replace("80", "8").replace("95", "9"))], "").unwrap();
    beside.warns(&["--as m.csv=distances"]);
}

#[test]
fn distances_give_lengths_to_the_links_of_other_files() {
    let map = ("map.csv", "a,b,km\nAlder,Birch,\nCedar,Birch,99");
    for table in [ALL_PAIRS, "from,to,km\nBirch,Alder,80\nBirch,Cedar,95\nAlder,Cedar,175"] {
        let reading = import(&[("d.csv", table), map], "as d.csv=distances").unwrap();
        assert_eq!(reading.links(), ["Alder-Birch Alder Birch 80", "Cedar-Birch Cedar Birch 99"]);
        reading.warns(&["took the lengths of 1 link", "for 1 link with other lengths"]);
    }
}

#[test]
fn services_without_a_known_rate_do_not_become_links() {
    for text in
        ["from,to,size\nAlder,Cedar,100", "from,to,customer\nAlder,Cedar,bank", "from,to,kind\nAlder,Cedar,ODU2"]
    {
        refuses(one("x.csv", text, ""), &["its headings are \"from\", \"to\"", "--as links", "--column rate="]);
        assert_eq!(links(one("x.csv", text, "as links")), "Alder Cedar ?");
    }
    for text in ["from,to\nAlder,Cedar", "from,to,weight\nAlder,Cedar,100", "from,to,km,size\nAlder,Cedar,175,100"] {
        assert_eq!(one("x.csv", text, "").unwrap().links().len(), 1);
        refuses(import(&[RING, ("x.csv", text)], ""), &["ring.csv has the links", "--as x.csv=links"]);
        assert_eq!(import(&[RING, ("x.csv", text)], "as links").unwrap().links().len(), 5);
    }
    refuses(one("services.csv", "from,to,size\nA,B,100", ""), &["no rate column", "--column rate=size"]);
    assert_eq!(total(import(&[RING, ("x.csv", "from,to,size\nAlder,Cedar,100")], "column rate=size")), "100G");
    assert_eq!(total(import(&[RING, ("x.csv", "from,to,path bandwidth\nAlder,Cedar,100")], "")), "100G");
}

#[test]
fn a_table_with_lengths_and_rates_holds_demands_only_beside_a_network() {
    let both = ("x.csv", "a,b,km,bandwidth\nAlder,Cedar,175,400");
    refuses(import(&[both], ""), &["--as links", "--as demands"]);
    assert_eq!(total(import(&[RING, both], "")), "400G");
    assert_eq!(links(import(&[both], "as links")), "Alder Cedar 175");
}

#[test]
fn the_user_says_what_columns_mean() {
    let foreign = "Origem,Destino,Comprimento (km)\nAlder,Birch,80\nAlder,Cedar,60\nBirch,Cedar,95";
    let named = "column source=origem column target=Destino";
    for text in [foreign.into(), foreign.replace("Alder", "1").replace("Birch", "2").replace("Cedar", "3")] {
        refuses(one("x.csv", &text, ""), &["\"Comprimento (km)\"", "--column source=Origem --column target=Destino"]);
        assert_eq!(one("x.csv", &text, named).unwrap().links().len(), 3);
    }
    let weighted = "source,target,length,weight\nA,B,7,410";
    for (options, expected) in [
        ("", "A B 7"),
        ("column km=weight", "A B 410"),
        ("column km=4 length-unit m", "A B 0.41"),
        ("column x.csv:ignore=length", "A B ?"),
        ("column source=target,target=source", "B A 7"),
    ] {
        assert_eq!(links(one("x.csv", weighted, options)), expected, "{options}");
    }
    one("x.csv", "source,target,weight\nA,B,410", "").unwrap().warns(&["--column km=weight"]);
    assert_eq!(links(one("x.txt", "7 A B 80\n8 B C 95", "column id=1 column km=4")), "A B 80, B C 95");
    assert_eq!(
        import(&[("n.csv", "Ort\nA\nB"), ("l.csv", "a,b\nB,A")], "as n.csv=nodes column name=Ort")
            .unwrap()
            .network
            .unwrap()
            .nodes()[0]
            .name,
        "A"
    );
}

#[test]
fn a_statement_that_fits_nothing_is_refused() {
    refuses(import(&[RING], "column km=wieght"), &["--column km=wieght: no table"]);
    refuses(import(&[RING, ("x.csv", "a,b,rate\nAlder,Birch,1")], "column km=3"), &["FILE:km=3"]);
    refuses(import(&[RING], "as other.csv=links"), &["--as other.csv=links: no table"]);
    refuses(import(&[RING], "as demands"), &["no rate column"]);
    refuses(import(&[RING], "column lon=km"), &["which a table of links has not"]);
    refuses(import(&[RING], "column kms_=a column colour=b"), &["no column means"]);
}

#[test]
fn plain_text_is_read_with_or_without_counts_and_headers() {
    for text in [
        "# a ring\n3\n3\n1 2 80\n2 3 95.5\n3 1 60",
        "3 3\n1 2 80\n2 1 80\n2 3 95.5\n3 2 95.5\n3 1 60\n1 3 60",
        "3\n1 2 80\n2 3 95.5\n3 1 60 # the spur",
        "1\t2\t80\n2\t1\t80\n2\t3\t95.5\n3\t2\t95.5\n3\t1\t60\n1\t3\t60",
        "1,2,80\n2,3,95.5\n3,1,60",
        "1 2 80,0\n2 3 95,5\n3 1 60,0",
        "from_node   to_node   km\n1           2         80\n2           3         95.5\n3 1 60",
        "Spans from the survey to check\nNode A  Node B  Length (km)\n1  2  80\n2  3  95.5\n3  1  60",
    ] {
        assert_eq!(links(one("x.txt", text, "")), "1 2 80, 2 3 95.5, 3 1 60", "{text}");
    }
    for (text, expected) in [
        ("0 1\n1 2\n2 0", "0 1 ?, 1 2 ?, 2 0 ?"),
        ("C D 5\nA B 10\nB C 7", "C D 5, A B 10, B C 7"),
        ("A,B,10\nB,C,7", "A B 10, B C 7"),
        ("A B\nB C", "A B ?, B C ?"),
    ] {
        assert_eq!(links(one("x.txt", text, "")), expected, "{text}");
    }
    assert_eq!(
        one("x.txt", "a b km\n\"New York\" Boston 306", "").unwrap().links(),
        ["New York-Boston New York Boston 306"]
    );
    refuses(
        one("x.txt", "a b km\nA B 1\nNew York Boston 306\nB C 2", ""),
        &["line 3: the row has 4 cells for 3 columns"],
    );
    refuses(one("x.txt", "Berlin 13.4 52.5\nParis 2.35 48.86", ""), &["no header row", "--column"]);
    refuses(one("x.txt", "a = 1\nb = 2\nc = 3", ""), &["no header row"]);
    assert_eq!(links(one("x.csv", "P,Q,\nQ,R,95\nR,P,60", "")), "P Q ?, Q R 95, R P 60");
    refuses(one("x.csv", "P,Q,n/a\nQ,R,95\nR,P,60", ""), &["line 1: 3: \"n/a\" is not a number"]);
    // A fault in a small matrix does not make it a list.
    assert_eq!(total(one("x.csv", "0,,3\n1,0,6\n2,8,", "")), "20G");
    refuses(one("x.csv", "0,about 4,3\n1,0,6\n2,8,0", ""), &["column \"2\": \"about 4\" is not a rate"]);
    assert_eq!(total(one("demands.txt", "1 2 10\n2 3 40", "")), "50G");
    assert_eq!(total(one("x.txt", "3 2\n1 2 10\n2 3 40", "as demands")), "50G");
}

#[test]
fn nodes_that_go_by_position_take_the_networks_order() {
    let numbered = ("ring.csv", "a,b,km\n10,2,80\n2,1,95");
    for (map, matrix, expected) in [
        (numbered, "0,4,0\n0,0,6\n0,0,0", ["1 2 1x4G", "2 10 1x6G"]),
        (RING, "4\n0 4 0 0\n0 0 0 0\n0 0 0 0\n0 0 6 0", ["Alder Birch 1x4G", "Dunmore Cedar 1x6G"]),
        (RING, ",0,1,2,3\n0,,4\n1\n2\n3,,,6", ["Alder Birch 1x4G", "Dunmore Cedar 1x6G"]),
    ] {
        let reading = import(&[map, ("tm.txt", matrix)], "").unwrap();
        assert_eq!(Vec::from_iter(reading.rows().iter().filter_map(|row| Some(row.split_once(' ')?.1))), expected);
        reading.warns(&["only by position, so took them in the order"]);
    }
    refuses(import(&[RING, ("tm.txt", "0 1 2\n3 0 4\n5 6 0")], ""), &["3 rows and no names, and the network has 4"]);
    assert_eq!(one("tm.csv", "X,Y,Z\n0,1,0\n0,0,0\n0,0,0", "").unwrap().rows(), ["X>Y@1G X Y 1x1G"]);
}

#[test]
fn links_that_all_have_a_mirror_are_one_fibre_pair_each() {
    let chain = "id,a,b,km,wavelengths,reserved,slots\n1,A,B,80,0,1,320\n2,B,A,81,40,2,300\n3,B,C,95,,\n4,C,B,95,,";
    let merged = one("x.csv", chain, "").unwrap();
    assert_eq!(merged.links(), ["1 A B 81", "3 B C 95"]);
    let first = &merged.network.as_ref().unwrap().links()[0];
    assert_eq!((first.wavelengths, first.slots, first.reserved.to_string()), (Some(40), Some(300), "1-2".into()));
    assert_eq!(one("x.csv", chain, "mirrored keep").unwrap().links().len(), 4);
    let partly = format!("{chain}\n5,C,D,7,,");
    one("x.csv", &partly, "").unwrap().warns(&["2 links listed in both directions", "--mirrored merge"]);
    assert_eq!(["", "mirrored merge"].map(|options| one("x.csv", &partly, options).unwrap().links().len()), [5, 3]);
    assert_eq!(one("x.csv", "a,b,two_way\nA,B,yes\nB,A,yes", "").unwrap().links().len(), 2);
}

#[test]
fn netbox_circuits_are_demands_in_kilobits() {
    let rows = "\nC-1,Active,Alder,Cedar,10000000\nC-2,Decommissioned,Birch,Cedar,100000000\nC-3,Active,Alder,,1000\nC-4,Active,Alder,Birch,";
    for rate in ["Commit Rate (Kbps)", "Commit Rate"] {
        let reading = import(&[RING, ("x.csv", &format!("Circuit ID,Status,Side A,Side Z,{rate}{rows}"))], "").unwrap();
        reading.warns(&["1 row with the status Decommissioned", "dropped 2 rows of circuits"]);
        assert_eq!(reading.rows(), ["C-1 Alder Cedar 1x10G", "C-2 Birch Cedar 1x100G"]);
    }
}

#[test]
fn lengths_and_names_that_look_wrong_get_a_warning() {
    let nodes = ("n.csv", "name,lon,lat\nElm,1,40\nFir,2,40");
    for (km, warning) in [("98000", "in metres"), ("53", "shorter than the straight line"), ("900", "much longer")] {
        import(&[nodes, ("l.csv", &format!("a,b,km\nElm,Fir,{km}"))], "").unwrap().warns(&[warning]);
    }
    assert_eq!(import(&[nodes, ("l.csv", "a,b,length\nElm,Fir,98000")], "length-unit m").unwrap().warnings, "");
    one("l.csv", "a,b\nSt. Ives,Bude\nBude,St Ives", "").unwrap().warns(&["\"St. Ives\" and \"St Ives\" as different"]);
    one("d.csv", "a,b,rate\nHamburg,Kiel,1\nKiel,Hamburg.,1", "").unwrap().warns(&["\"Hamburg\" and \"Hamburg.\""]);
    assert_eq!(one("l.csv", "a,b\n1-12,11-2", "").unwrap().warnings, "");
}

#[test]
fn edge_lists_of_networkx_are_read_with_their_attributes() {
    assert_eq!(links(one("g.edgelist", "0 1 {}\n1 2 {}", "")), "0 1 ?, 1 2 ?");
    let text = "# spans\nA B {'note': \"it's, km: 1\", 'via': (1, 2), 'length': 80.5}\nB C {'length': None}";
    assert_eq!(links(one("g.edgelist", text, "")), "A B 80.5, B C ?");
    assert_eq!(links(one("g.edgelist", "A B {'length': np.float64(80.5)}", "")), "A B 80.5");
    let weighted = "A B {'weight': 80}\nB A {'weight': 80}\nB C {'weight': 95}\nC B {'weight': 95}";
    assert_eq!(links(one("g.edgelist", weighted, "")), "A B ?, B C ?");
    assert_eq!(links(one("g.edgelist", weighted, "column km=weight")), "A B 80, B C 95");
    refuses(one("g.edgelist", "A B {}\nNew York B {}", ""), &["line 2", "two names without spaces"]);
}
