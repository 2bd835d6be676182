//! Columns that planners keep for their own ends, under headings that are like ours.

use crate::domain::InputResult;
use crate::testing::{Reading, import};

const LINKS: [&str; 2] = ["a,b,km", "A,B,80"];
const DEMANDS: [&str; 2] = ["source,target,rate", "A,B,10"];

fn read([header, row]: [&str; 2], headings: &str, cells: &str, options: &str) -> InputResult<Reading> {
    import(&[("in.csv", format!("{header},{headings}\n{row},{cells}"))], options)
}

#[test]
fn a_column_that_states_no_rule_changes_nothing_and_is_named() {
    for (table, headings, cells, warning) in [
        (DEMANDS, "max_ms", "0", "no max_ms"),
        (DEMANDS, "max_ms", "Best effort", "no max_ms"),
        (DEMANDS, "max latency (class)", "gold", "no max_ms"),
        (DEMANDS, "max latency (RTT)", "n/a", ""),
        (DEMANDS, "max delay (days)", "5", "did not use"),
        (DEMANDS, "two way", "TBD", "no two_way"),
        (DEMANDS, "two way", "n/a", ""),
        (DEMANDS, "bidirectional", "Uni", ""),
        (DEMANDS, "max_mb", "5", "did not use"),
        (DEMANDS, "Status (A),Status (B)", "up,up", "did not use"),
        (DEMANDS, "from city,to city", "Ghent,Liege", "did not use"),
        (LINKS, "slots", "1/3", "no slots"),
        (LINKS, "slots", "\"3,4\"", "no slots"),
        (LINKS, "slots", "C band", "no slots"),
        (LINKS, "bidir", "BX optics", "no two_way"),
        (LINKS, "loss_db_km", "0", "no loss_db_km"),
        (LINKS, "span_km", "unknown", "no span_km"),
        (LINKS, "span length (ft)", "700", "did not use"),
        (LINKS, "lots,disks", "1,2", "did not use"),
        (LINKS, "Side A,Side B", "east,west", "did not use"),
    ] {
        let (reading, plain) = (read(table, headings, cells, "").unwrap(), read(table, "note", "", "").unwrap());
        assert!(reading.network == plain.network && reading.demands == plain.demands, "{headings} = {cells}");
        reading.warns(&[warning]);
    }
}

#[test]
fn a_rule_that_cannot_be_read_is_refused_until_its_column_is_ignored() {
    for (table, heading, cell) in [
        (DEMANDS, "max_ms", "low"),
        (DEMANDS, "max_ms", "5-10"),
        (DEMANDS, "max_delay(RTT)", "5"),
        (DEMANDS, "two-way", "ja"),
        (DEMANDS, "max_mss", "5"),
        (LINKS, "slots", "96.5"),
        (LINKS, "slots", "-96"),
        (LINKS, "slost", "96"),
        (LINKS, "loss_db_km", "0.35/0.22"),
    ] {
        let Err(error) = read(table, heading, cell, "") else { panic!("{heading} = {cell}") };
        assert!(error.0.contains(&format!("ignore={heading}")), "{error}");
        assert!(read(table, heading, cell, &format!("column ignore={heading}")).is_ok(), "{heading}");
    }
}

#[test]
fn what_can_be_read_is_taken_and_a_doubt_is_told() {
    assert!(read(DEMANDS, "two way", "both", "").unwrap().demands.unwrap().rows()[0].two_way);
    read(DEMANDS, "latency", "5", "").unwrap().warns(&["--column ignore=latency"]);
    for (slots, is_told) in [(3, true), (320, false)] {
        let reading = read(LINKS, "slots", &slots.to_string(), "").unwrap();
        assert_eq!(reading.warnings.contains("--column ignore=slots"), is_told);
        assert_eq!(reading.network.unwrap().links()[0].slots, Some(slots));
    }
    let ducts = read(LINKS, "duct name,duct id", "river,d7", "").unwrap();
    assert_eq!(ducts.network.unwrap().links()[0].risks.to_string(), "d7");
    assert!(import(&[("in.csv", "Side A,Side Z,From city,To city,km\nA,B,C,D,1")], "").is_err());
}

#[test]
fn an_attribute_of_a_graph_is_left_open_at_0_and_otherwise_can_be_ignored() {
    let graph = |attribute: &str, options| {
        let text = format!("graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 {attribute} ] ]");
        import(&[("in.gml", text)], options)
    };
    assert_eq!(graph("loss_db_km 0.0", "").unwrap().network.unwrap().links()[0].loss_db_km, None);
    assert!(graph("slots \"1/3\"", "").is_err_and(|error| error.0.contains("--column ignore=slots")));
    assert!(graph("slots \"1/3\"", "column ignore=slots").is_ok());
}
