//! Planners' own files, through the real program.

mod common;

use std::process::Command;

use common::{Home, PROGRAM};
use serde_json::json;

/// With a copy of `tests/files`.
fn home() -> Home {
    let home = Home::new();
    for file in std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/files")).unwrap() {
        let file = file.unwrap();
        if file.path().is_file() {
            std::fs::copy(file.path(), home.path("").join(file.file_name())).unwrap();
        }
    }
    home
}

fn write_workbook(home: &Home, name: &str, sheets: &[(&str, &str)]) {
    let mut book = rust_xlsxwriter::Workbook::new();
    for (title, text) in sheets {
        let rows = text.lines().map(|line| line.split(','));
        book.add_worksheet().set_name(*title).unwrap().write_row_matrix(0, 0, rows).unwrap();
    }
    book.save(home.path(name)).unwrap();
}

#[test]
fn every_format_is_solved_and_verified_whatever_the_file_is_called() {
    let home = home();
    home.write("rules.toml", "model = 'ports'");
    for (network, demands, ports) in [
        ("sndlib.txt", "sndlib.xml", 2),
        ("sndlib.xml", "sndlib-matrix.xml", 4),
        ("node-link.json", "node-link.json", 4),
        ("node-link.json", "matrix.tsv", 6),
        ("design-6.n2p", "design-1.n2p", 2),
        ("gnpy-topology.json", "gnpy-services.json", 6),
    ] {
        for (file, copy) in [(network, "n.dat"), (demands, "d.dat")] {
            std::fs::copy(home.path(file), home.path(copy)).unwrap();
        }
        let input = "--network n.dat --demands d.dat --rules rules.toml";
        assert_eq!(home.json(&format!("solve {input} --algorithm direct --out plan.json"))["cost"], ports, "{demands}");
        assert_eq!(home.json(&format!("verify plan.json {input}"))["valid"], true);
    }
    home.write("one.csv", "from,to,rate\nGhent,Liège,10");
    for file in ["zoo.gml", "zoo.graphml"] {
        let solve = format!("solve --network {file} --demands one.csv --algorithm direct");
        assert_eq!(home.json(&solve)["cost"], 2);
        assert!(home.run(2, &format!("{solve} --set reach_km=500")).1.contains("reach_km needs every link's length"));
    }
}

#[test]
fn an_import_says_what_it_read_assumed_and_dropped() {
    let home = home();
    let (said, warned) = home.run(0, "import sndlib.xml --name be");
    let expected = "Read sndlib.xml as SNDlib XML, listing 3 nodes, 4 links, 3 demands\n\
                    Stored network be: 3 nodes, 3 links\nStored demand set be: 2 requests, 5 Gb/s\n";
    assert_eq!(said, expected);
    assert!(warned.contains("took the two as one fibre pair") && warned.contains("dropped 1 demand"), "{warned}");

    assert_eq!(home.json("import sndlib-matrix.xml --network be")["total_rate"], 1.200026667);
    let read = home.json("import node-link.json --network be");
    assert_eq!((&read["network"], &read["requests"]), (&json!(null), &json!(2)));
    assert!(home.run(2, "import sndlib-matrix.xml --network nsf").1.contains("no node \"Ghent\""));
    assert!(home.run(2, "import zoo.gml --network be").1.contains("no demands"));
}

#[test]
fn each_doubt_names_the_option_that_settles_it() {
    let home = home();
    home.write("marks.csv", "a;b;rate\nA;B;1,000").write("dates.csv", "a,b,rate,start,end\nA,B,1,3/4/27,5/4/27");
    let (cyrillic, ..) = encoding_rs::WINDOWS_1251.encode("a,b,rate\nМосква,Самара,7");
    std::fs::write(home.path("script.csv"), cyrillic).unwrap();
    write_workbook(&home, "years.xlsx", &[("2027", "a,b,rate\nA,B,1"), ("2028", "a,b,rate\nA,B,2")]);
    for (file, option, value, total) in [
        ("marks.csv", "--decimal", "point", 1000),
        ("dates.csv", "--date-order", "dmy", 1),
        ("script.csv", "--encoding", "windows-1251", 7),
        ("years.xlsx", "--sheet", "2028", 2),
    ] {
        assert!(home.run(2, &format!("import {file}")).1.contains(option), "{file}");
        assert_eq!(home.json(&format!("import {file} {option} {value}"))["total_rate"], total);
        assert!(home.run(2, &format!("import {file} {option} other")).1.contains(option), "{file}");
    }
    assert_eq!(home.json("import design-6.n2p --layer Optical")["total_rate"], 200);
    assert!(home.run(2, "import design-6.n2p --layer Optics").1.contains("did you mean \"Optical\"?"));
    for words in [
        "import sndlib.txt",
        "solve --demands sndlib.txt",
        "solve --demands nsf/2027",
        "series --demands nsf/2027 nsf/2028",
        "sweep --demands sndlib.txt --seed 1,2",
        "generate uniform --network sndlib.txt",
    ] {
        assert!(home.run(2, &format!("{words} --sheet 2028")).1.contains("leave out --sheet"), "{words}");
    }
    assert!(home.run(2, "solve --demands sndlib.txt --layer IP").1.contains("leave out --layer"));
    assert!(home.run(2, "import years.xlsx --sheet 2028,2029").1.contains("no worksheet \"2029\""));
}

#[test]
fn a_refusal_names_the_statement_that_settles_it_for_import_and_solve() {
    let home = Home::new();
    home.write("m.csv", ",A,B,C\nA,0,8000,0\nB,8000,0,9000\nC,0,9000,0").write("x.csv", "from,to,size\nA,C,10");
    assert!(home.run(2, "import m.csv").1.contains("--as distances"));
    assert!(home.run(2, "import m.csv x.csv --as m.csv=distances").1.contains("--column rate=size"));
    let stated = "--as distances --length-unit m --column rate=size";
    let read = home.json(&format!("import m.csv x.csv {stated}"));
    assert_eq!((&read["links"], &read["total_rate"]), (&json!(2), &json!(10)));
    let solve = "solve --network m.csv --demands x.csv --algorithm direct --set reach_km=17";
    assert!(home.run(2, solve).1.contains("--as distances"));
    assert_eq!(home.json(&format!("{solve} {stated}"))["cost"], 2);
    assert!(home.run(2, &format!("{solve} {stated} --column km=span")).1.contains("--column km=span"));
}

#[test]
fn a_mirrored_chain_has_no_disjoint_backup_and_a_bidirectional_service_is_planned_once() {
    let home = home();
    home.write("chain.csv", "a,b\nA,B\nB,A\nB,C\nC,B").write("d.csv", "a,b,rate,protected\nA,C,10,yes");
    let solve = "solve --network chain.csv --demands d.csv --iterations 50";
    home.run(1, solve);
    home.run(0, &format!("{solve} --mirrored keep"));
    let solve = "solve --network gnpy-topology.json --demands gnpy-services.json --algorithm direct --out plan.json";
    for (duplex, cost) in [(true, 4), (false, 6)] {
        assert_eq!(home.json(&format!("{solve} --set duplex={duplex}"))["cost"], cost);
        assert_eq!(home.json("verify plan.json")["cost"], cost);
    }
    home.run(0, "check");
}

#[test]
fn one_workbook_can_hold_everything() {
    let home = home();
    let sheets = [
        ("Fibres", "from,to,km\nA,B,10\nB,C,10"),
        ("Lit", "id,route,wavelength\n1,A>B>C,0"),
        ("Live", "id,source,target,rate,lightpaths\ns,A,C,10,1"),
        ("2027", "id,source,target,rate\ns,A,C,10"),
        ("2028", "id,source,target,rate\ns,A,C,10\nt,C,B,10"),
    ];
    write_workbook(&home, "all.xlsx", &sheets);
    assert_eq!(home.json("adopt all.xlsx all.xlsx --network all.xlsx")["cost"], 2);
    assert_eq!(
        home.json("solve --network all.xlsx --demands all.xlsx --sheet 2028 --base 1 --iterations 50")["cost"],
        4
    );
}

#[test]
fn a_plan_file_is_imported_with_its_input() {
    let (here, there) = (home(), Home::new());
    here.json("solve --demands sndlib.txt --algorithm direct --out plan.json");
    let mut plan = here.read_json("plan.json");
    let read = there.write("plan.json", &plan.to_string()).json("import plan.json --name be");
    assert_eq!((&read["links"], &read["requests"], &read["plan"]), (&json!(3), &json!(2), &json!(1)));
    assert_eq!(there.json("verify 1")["cost"], plan["cost"]);
    plan["flows"][0]["count"] = json!(9);
    there.write("plan.json", &plan.to_string()).run(1, "import plan.json --name broken");
    assert!(!there.run(0, "list networks").0.contains("broken"));
}

#[test]
fn each_limit_is_named_within_a_gigabyte_of_memory() {
    let home = Home::new();
    let lines = |count: usize, line: fn(usize) -> String| (0..count).map(line).collect::<String>();
    let nodes = lines(2_001, |id| format!("{{\"name\": \"n{id}\"}},"));
    let plan = |network: String| format!("{{\"format\": \"waveloom-plan\", \"network\": {network}}}");
    std::fs::File::create(home.path("huge")).unwrap().set_len((256 << 20) + 1).unwrap();
    home.write("line", "a,b\nA,B");
    for (text, command, limit) in [
        (String::new(), "import huge", "256 MB"),
        (format!("a,b\n{}", lines(2_000, |id| format!("hub,n{id}\n"))), "import file", "2,000 nodes"),
        (format!("graph [{}]", lines(2_001, |id| format!("node [id {id}]"))), "import file", "2,000 nodes"),
        (plan(format!("{{\"nodes\": [{nodes}{{}}]}}")), "verify file", "2,000 nodes"),
        (format!("a,b\n{}", "A,B\n".repeat(20_001)), "import file", "20,000 links"),
        (format!("graph [{}]", "edge [source 0 target 1]".repeat(40_001)), "import file", "20,000 links"),
        (format!("a,b,rate\n{}", "A,B,1\n".repeat(1_000_001)), "import file", "1,000,000 rows"),
        ("a,b,rate\nA,B,100000100".into(), "solve --network line --demands file", "1,000,000; check the unit"),
        (plan("[".repeat(64) + &"]".repeat(64)), "verify file", "64 levels"),
        (format!("a,b\nA,{}", "B".repeat(5 << 20)), "import file", "4 MB"),
    ] {
        home.write("file", &text);
        let mut capped = Command::new("sh");
        capped.args(["-c", "ulimit -v 1000000 && exec \"$0\" \"$@\"", PROGRAM, "--db", "db"]).args(command.split(' '));
        let output = capped.current_dir(home.path("")).env_clear().env("HOME", home.path("")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(2) && message.contains(limit), "{limit}: {message}");
    }
}

#[test]
fn the_largest_network_is_read() {
    let links: String =
        (0..20_000).map(|id| format!("n0,n{},0-9999\n", 1 + (id % 1_999) * usize::from(id < 1_999))).collect();
    let read = Home::new().write("links.csv", &format!("a,b,reserved\n{links}")).json("import links.csv");
    assert_eq!((&read["nodes"], &read["links"]), (&json!(2_000), &json!(20_000)));
}

#[test]
fn every_command_that_reads_a_table_takes_its_options() {
    let home = Home::new();
    home.write("links.csv", "a;b;km\nA;B;1,000").write("lit.csv", "id,route,wavelength\n1,A>B,0");
    home.write("demands.csv", "a;b;rate\nA;B;1,250").write("live.csv", "a;b;rate;lightpaths\nA;B;1,250;1");
    for command in [
        "solve --demands demands.csv --unit 10G --algorithm direct --out plan.json",
        "verify plan.json --demands demands.csv --unit 10G",
        "adopt lit.csv live.csv",
        "generate uniform",
    ] {
        assert!(home.run(2, &format!("{command} --network links.csv")).1.contains("--decimal"));
        home.run(0, &format!("{command} --network links.csv --decimal comma"));
    }
    home.run(2, "verify plan.json --unit 10G");
}

#[test]
fn an_import_of_a_set_per_file_lists_them_however_many_there_are() {
    let home = Home::new();
    home.write("links.csv", "id,a,b,km\nL1,A,B,80\n");
    home.write("now.csv", "source,target,rate\nA,B,10\n").write("next.csv", "source,target,rate\nA,B,40\n");
    let sets =
        |files: &str| home.json(&format!("import links.csv {files} --name line --each"))["demand_sets"].to_string();
    let listed = ["now.csv", "now.csv next.csv"].map(sets);
    assert_eq!(listed, [r#"["line"]"#, r#"["line/now","line/next"]"#]);
}

#[test]
fn programs_know_a_link_without_an_id_by_its_full_name_and_people_by_its_short_one() {
    let home = Home::new();
    home.write("links.csv", "a,b,km\nPort,Mill,80\n").write("now.csv", "source,target,rate\nPort,Mill,10\n");
    home.run(0, "solve --network links.csv --demands now.csv --rules modern --algorithm direct");
    let full = "Port-Mill Port–Mill";
    assert_eq!(home.json("compare 1 1")["links"][0]["name"], full);
    for words in ["compare 1 1 --format csv", "show 1 --all --json", "export 1 --format csv --table failures"] {
        assert!(home.run(0, words).0.contains(full), "{words}");
    }
    for words in ["compare 1 1", "show 1 --all", "what-if 1", "export 1 --format html"] {
        let text = home.run(0, words).0;
        assert!(text.contains("Port-Mill") && !text.contains(full), "{words}");
    }
}

#[test]
fn what_is_installed_may_have_columns_of_the_planners_own() {
    let home = Home::new();
    home.write("links.csv", "a,b,km\nA,B,80\nB,C,80\nA,C,80\n");
    home.write("lit.csv", "id,route,wavelength,model,regenerator\n1,A>B,0,X1,no\n2,A>C>B,0,X1,no\n");
    home.write("live.csv", "source,target,rate,lightpaths,backup,protection\nA,B,10,1,2,SNCP\n");
    assert_eq!(home.json("adopt lit.csv live.csv --network links.csv --rules modern")["cost"], 4);
}
