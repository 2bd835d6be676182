use crate::domain::{DemandSet, InputResult, Length, Network, Rate};
use crate::formats::records::DemandsRecord;
use crate::formats::{Document, Volumes, Warnings, read_demands, read_network, write_demands};

fn read(files: &[&str], volumes: Volumes) -> InputResult<(Option<Network>, Option<DemandSet>, Warnings)> {
    let mut warnings = Warnings::default();
    let documents: Vec<_> =
        files.iter().map(|text| Document::parse("in.csv", text, &mut warnings)).collect::<Result<_, _>>()?;
    let network = read_network(&documents, &mut warnings)?;
    let demands = read_demands(&documents, network.as_ref(), volumes, &mut warnings)?;
    Ok((network, demands, warnings))
}

fn demands(text: &str) -> DemandSet {
    read(&[text], Volumes::default()).unwrap().1.unwrap()
}

#[test]
fn a_file_as_people_save_it_reads_like_the_clean_one() {
    let clean = demands("source,target,rate,count\nA,B,2.5,3\n");
    for saved in [
        "Forecast\n\n From ; To ; Bandwidth ; Qty \n;;;\nA;B;2,5;3\n",
        "SRC\tDST\tRate (Mb/s)\tCount\nA\tB\t2500\t3.0\n",
        "a-end, z-end, Gbps, count,\nA, \"B\", 2.5G, 3,\n",
    ] {
        assert_eq!(demands(saved), clean, "{saved}");
    }
}

#[test]
fn volumes_become_whole_requests() {
    let volumes = Volumes { unit: Some("100M".parse().unwrap()), client_rate: Some(Rate::gbps(10)) };
    let (_, set, warnings) = read(&["source,target,rate,count\nA,B,101,2\nA,C,100,1\nB,C,0,1"], volumes).unwrap();
    let rows: Vec<_> = set.unwrap().rows().iter().map(|row| (row.rate, row.count)).collect();
    assert_eq!(rows, [(Rate::gbps(10), 4), (Rate::gbps(10), 1)]);
    assert_eq!(warnings.iter().collect::<Vec<_>>(), ["in.csv: dropped 1 demand without traffic"]);
}

#[test]
fn links_get_ids_from_their_ends_and_lengths_from_the_globe() {
    let (network, ..) =
        read(&["a,b,km\nP,L,\nP,L,400", "name,lon,lat\nP,2.3522,48.8566\nL,-0.1276,51.5072"], Volumes::default())
            .unwrap();
    let links: Vec<_> = network.unwrap().links().iter().map(|link| (link.id.clone(), link.length())).collect();
    assert_eq!(links, [("P-L".into(), Length::km(344)), ("P-L#2".into(), Length::km(400))]);
}

#[test]
fn each_fault_names_its_line_and_cause() {
    const LINKS: &str = "a,b\nBerlin,Paris\nParis,Rome";
    for (file, expected) in [
        (
            "source,target,rate\n\n\nBerln,Paris,1",
            "line 4: the network has no node \"Berln\"; did you mean \"Berlin\"?",
        ),
        ("source,target,rate\nBerlin,Paris,-1", "line 2: rate: -1 is negative"),
        ("source,target,rate\nBerlin,Paris,NaN", "line 2: rate: \"NaN\" is not a rate"),
        ("source,target,rate\nBerlin,Paris,", "line 2: rate is empty"),
        ("source,target,rate\nBerlin,Paris,2,5", "line 2: \"5\" lies beyond the last column"),
        ("source,target,rate\nBerlin,\"Paris,1\nRome,Paris,1", "line 2: a quote is opened"),
        (
            "source;target;rate\nBerlin;Paris;1,000",
            "line 2: rate: in \"1,000\" the mark may part decimals or thousands",
        ),
        ("source,target,rate\nParis,Paris,1", "line 2: the demand starts and ends at Paris"),
        ("source,target,rate,count\nBerlin,Paris,1,1.5", "line 2: count: \"1.5\" is not a whole number"),
        (
            "source,target,rate,route\nBerlin,Rome,1,Berlin>Rome",
            "line 2: the route takes Berlin>Rome, where there is no link",
        ),
        (
            "source,target,rate,max_hop\nBerlin,Paris,1,1",
            "line 1: column \"max_hop\" is unknown; did you mean \"max_hops\"?",
        ),
        ("source,target,count\nBerlin,Paris,1", "line 1: the demands have no rate column"),
        ("id,source,target,rate\nd,Berlin,Paris,1\nd,Paris,Rome,1", "line 3: demand id \"d\" is used twice"),
        ("a,b,rate,start,end\nRome,Paris,1,8,09:00", "line 2: clock times are mixed with slot numbers"),
        ("a,b,rate,start,end\nRome,Paris,1,8:00,9:00\nRome,Paris,1,8,9", "line 3: slot numbers are mixed with clock"),
        ("a,b,rate,start,end\nRome,Paris,1,2027-01-01,2027-01-02T00:00Z", "line 2: timestamps with a time zone are"),
        ("a,b,rate,start,end\nRome,Paris,1,8:00,8:00", "line 2: the demand lasts from 08:00 to 08:00"),
        ("a,b,rate,start,end\nRome,Paris,1,8:00,noon", "line 2: end: \"noon\" is not a time"),
        ("a,b,rate,start,end\nRome,Paris,1,8:00,", "line 2: only one of start and end"),
        ("id,a,b\nL,Rome,Rome", "line 2: link \"L\" joins Rome to itself"),
        ("source,target,rate\n", "line 1: there is nothing below the header"),
        ("Berlin,Paris,1", "line 1: no header row was found"),
    ] {
        let error = read(&[LINKS, file], Volumes::default()).unwrap_err();
        assert!(error.0.starts_with(&format!("in.csv, {expected}")), "{error}");
    }
}

#[test]
fn written_demands_read_back_and_hold_no_formula() {
    let set =
        demands("source,target,rate,route,protected,start,end\n=1+1,\"B,C\",OC-3,\"=1+1>B,C\",yes,-4,5\nB,A,1,,,0,1");
    let mut written = Vec::new();
    write_demands(&set, &mut written).unwrap();
    let text = String::from_utf8(written).unwrap();
    assert!(text.contains(",'=1+1,") && !text.contains(",="), "{text}");
    assert_eq!(demands(&text), set);
}

#[test]
fn times_are_stored_and_written_in_their_own_kind() {
    for times in [
        "22:00,02:00",
        "00:00,24:00",
        "2027-03-01T22:00:00,2027-03-02T02:00:00",
        "2027-03-01T22:00:00Z,2028-01-01T00:00:00Z",
    ] {
        let stored =
            serde_json::to_string(&DemandsRecord::of(&demands(&format!("a,b,rate,start,end\nA,B,1,{times}")))).unwrap();
        let mut written = Vec::new();
        write_demands(&serde_json::from_str::<DemandsRecord>(&stored).unwrap().resolve().unwrap(), &mut written)
            .unwrap();
        assert!(written.ends_with(format!(",{times}\n").as_bytes()), "{times}");
    }
}
