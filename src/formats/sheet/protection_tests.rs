//! Risks, delay limits and the line's figures, as tables head and write them.

use crate::testing::{Reading, import};

fn read(name: &str, text: &str) -> Reading {
    import(&[(name, text)], "").unwrap()
}

fn risks(reading: &Reading) -> Vec<String> {
    reading.network.as_ref().unwrap().links().iter().map(|link| link.risks.to_string()).collect()
}

#[test]
fn risks_are_read_under_the_headings_that_planners_use() {
    for (columns, first, second, expected, warning) in [
        ("risks", "b a", "Duct 1", ["a b", "1 Duct"], ""),
        ("SRLG", "17 4", "n/a", ["17 4", ""], ""),
        ("Duct", "Duct 12", "Duct B", ["Duct_12", "Duct_B"], "put _ for the spaces"),
        ("srlgs", "\"North bridge, d1 d2\"", "South bridge", ["North_bridge d1 d2", "South_bridge"], "North_bridge"),
        ("srlg", "North bridge", "-", ["North bridge", ""], "took each word of North bridge"),
        ("srlg", "east d1", "d1;west", ["d1 east", "d1 west"], "took each word of east d1"),
        ("srlg,duct", "1,2", "2,east", ["1 duct2", "2 east"], ""),
        ("risks", "duct1", "Duct_1", ["duct1", "Duct_1"], "as different risks"),
        ("risk", "high", "low", ["high", "low"], "took high, low as names of risks"),
    ] {
        let reading = read("in.csv", &format!("a,b,km,{columns}\nA,B,1,{first}\nB,C,1,{second}"));
        assert_eq!(risks(&reading), expected, "{columns}");
        assert_eq!(reading.warnings.is_empty(), warning.is_empty(), "{}", reading.warnings);
        reading.warns(&[warning]);
    }
}

#[test]
fn a_failed_look_up_is_no_risk() {
    let Err(error) = import(&[("in.csv", "a,b,km,duct\nA,B,1,#N/A")], "") else { panic!("a duct named #N/A") };
    assert!(error.0.contains("line 2: duct holds the spreadsheet error"), "{error}");
}

#[test]
fn a_fibre_pair_has_the_risks_and_the_worse_figures_of_both_directions() {
    let reading = read("in.csv", "a,b,km,risks,loss_db_km,span_km\nA,B,100,east,0.2,60\nB,A,100,west,0.25,50");
    let link = &reading.network.as_ref().unwrap().links()[0];
    assert_eq!(risks(&reading), ["east west"]);
    assert_eq!((link.loss_db_km, link.span_km), ("0.25".parse().ok(), "60".parse().ok()));
}

#[test]
fn a_span_is_the_length_unless_another_column_is() {
    let figures = |text: &str| {
        let link = read("in.csv", text).network.unwrap().links()[0].clone();
        let loss = link.loss_db_km.map_or("-".into(), |loss| loss.to_string());
        format!("{} {} {loss}", link.length(), link.span_km.unwrap_or_default())
    };
    assert_eq!(figures("a,b,Span length (km)\nA,B,70"), "70 0 -");
    assert_eq!(figures("a;b;Span length (m);km;Loss (dB/km)\nA;B;70000;140;0,21"), "140 70 0.21");
    assert_eq!(figures("a,b,attenuation dB/km,km,Loss dB,Span\nA,B,0.3,10,3,A-B"), "10 0 0.3");
    let Err(error) = import(&[("in.csv", "a,b,km,loss_db_km\nA,B,100,21")], "") else { panic!("a loss of 21 dB/km") };
    assert!(error.0.contains("line 2") && error.0.contains("loss_db_km is 21"), "{error}");
}

#[test]
fn a_latency_is_a_limit_in_the_unit_that_is_stated() {
    for (heading, cell, expected) in [
        ("max_ms", "2.5", "A>B@10G~2.5ms"),
        ("Latency", "800 us", "A>B@10G~0.8ms"),
        ("latency (µs)", "800", "A>B@10G~0.8ms"),
        ("max_latency_us", "800", "A>B@10G~0.8ms"),
        ("latency\n,,Gb/s,us", "800", "A>B@10G~0.8ms"),
        ("latency", "<= 5 ms", "A>B@10G~5ms"),
        ("latency", "n/a", "A>B@10G"),
        ("protection", "Shared", "A>B@10G+shared"),
        ("protection", "dedicated", "A>B@10G+backup"),
    ] {
        let reading = read("in.csv", &format!("source,target,rate,{heading}\nA,B,10,{cell}"));
        let row = reading.demands.unwrap().rows()[0].clone();
        assert_eq!(row.id_with_delay_limit(), expected, "{heading}");
        assert!(!row.id.contains('~'), "{} is not the id that a stored plan knows", row.id);
    }
    for (heading, cell, cause) in [
        ("max latency (RTT)", "5", "half a round trip"),
        ("max latency", "5-10", "--column 'ignore=max latency'"),
        ("latency", "\"1,000\"", "--decimal"),
        ("max_ms", "low", "line 2: max_ms: \"low\""),
        ("protected", "perhaps", "write yes or shared"),
    ] {
        let text = format!("source,target,rate,{heading}\nA,B,10,{cell}");
        let Err(error) = import(&[("in.csv", text)], "") else { panic!("{heading} = {cell}") };
        assert!(error.0.contains(cause), "{error}");
    }
}

#[test]
fn a_latency_that_states_no_limit_is_left_unused() {
    for (heading, cell) in [("latency", "low"), ("latency", "0"), ("latency (RTT)", "5")] {
        let reading = read("in.csv", &format!("source,target,rate,{heading}\nA,B,10,{cell}"));
        reading.warns(&[heading]);
        assert_eq!(reading.demands.unwrap().rows()[0].max_ms, None);
    }
}

#[test]
fn a_cell_that_gives_no_figure_is_named_and_the_other_rows_keep_theirs() {
    for (heading, cell) in
        [("latency", "class 1"), ("latency", "0"), ("max latency", "best effort"), ("max delay", "0")]
    {
        let reading = read("in.csv", &format!("source,target,rate,{heading}\nA,B,10,{cell}\nA,C,10,5\nB,C,10,"));
        reading.warns(&[&format!("gave 1 row no max_ms, as column \"{heading}\" says \"{cell}\" there")]);
        let limits = Vec::from_iter(reading.demands.unwrap().rows().iter().map(|row| row.max_ms));
        assert_eq!(limits, [None, "5".parse().ok(), None]);
    }
    let reading = read("in.csv", "a,b,km,span length,loss (dB/km),slot\nA,B,700,700,0,3\nB,C,140,70,0.25,4");
    reading.warns(&["1 row no span_km", "1 row no loss_db_km", "did not use 1 column: slot"]);
    let figures = Vec::from_iter(reading.network.unwrap().links().iter().map(|link| (link.span_km, link.loss_db_km)));
    assert_eq!(figures, [(None, None), ("70".parse().ok(), "0.25".parse().ok())]);
}

#[test]
fn a_latency_or_a_duct_leaves_links_links() {
    for text in ["from,to,latency,other\nA,B,3,1", "from,to,duct,other\nA,B,3,1"] {
        assert_eq!(read("in.csv", text).links(), ["A-B A B ?"]);
    }
}
