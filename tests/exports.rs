//! `export`, through the real program.

mod common;

use std::fs;
use std::os::unix::fs::symlink;
use std::process::Stdio;

use calamine::{Data, Reader, Xlsx, open_workbook};
use common::Home;

const CATALOGUE: &str = ".local/share/waveloom/catalogue.db";

/// Plan 1, and plan 2 on it.
fn planned() -> Home {
    let home = Home::new();
    home.run(0, "solve --demands nsf/2027 --algorithm greedy --out first.json");
    home.run(0, "solve --demands nsf/2028 --algorithm greedy --base 1 --out second.json");
    home
}

fn read(home: &Home, name: &str) -> String {
    fs::read_to_string(home.path(name)).unwrap()
}

/// Of one column, over the rows that hold `word`.
fn sum(csv: &str, column: usize, word: &str) -> f64 {
    let rows = csv.lines().skip(1).filter(|row| row.contains(word));
    rows.map(|row| row.split(',').nth(column).unwrap().parse::<f64>().unwrap()).sum()
}

#[test]
fn every_format_has_the_plans_own_figures() {
    let home = planned();
    let [had, cost] = ["first.json", "second.json"].map(|plan| home.read_json(plan)["cost"].as_f64().unwrap());
    for file in ["plan.CSV", "plan.xlsx", "plan.html", "plan.out"] {
        home.run(0, &format!("export 2 --out {file}"));
    }
    assert_eq!(home.read_json("plan.out"), home.read_json("second.json"));

    assert_eq!(sum(&read(&home, "plan.CSV"), 1, ""), cost);
    assert_eq!(read(&home, "plan.pipes.csv").lines().skip(1).count() as f64, cost / 2.0);
    let work = read(&home, "plan.work-order.csv");
    assert_eq!(sum(&work, 2, ",buy,") - sum(&work, 2, ",free,"), cost - had);
    assert_eq!(home.run(0, "export 2 --table work-order").0, work);

    let mut book: Xlsx<_> = open_workbook(home.path("plan.xlsx")).unwrap();
    assert_eq!(book.worksheet_range("totals").unwrap().get((1, 1)), Some(&Data::Float(cost)));
    let comparison = book.worksheet_range("comparison").unwrap();
    let ports = comparison.rows().find(|row| row[1] == "Ports").unwrap();
    assert_eq!(ports[2..], [had, cost, cost - had].map(Data::Float));

    let page = read(&home, "plan.html");
    assert!(page.contains(&format!("<dt>Ports</dt><dd>{cost}</dd>")) && page.contains("From #1 greedy to #2 on #1"));
    home.run(0, "export 2 --format html --out page.csv");
    assert_eq!(read(&home, "page.csv"), page);

    assert!(home.run(0, "export 1 --out plan.CSV").1.contains("plan.work-order.csv is no part of this export"));
}

#[test]
fn a_plan_file_is_set_against_its_base_or_the_named_plans() {
    let home = planned();
    assert!(home.run(0, "export second.json --format html").0.contains("From #1 greedy to second.json"));
    let (page, warning) = home.run(0, "export second.json --format html --db none.db");
    assert!(!page.contains("Work order") && warning.contains("name that one before it"));
    let named = home.run(0, "export first.json second.json --format html --db none.db").0;
    assert!(named.contains("From first.json to second.json") && !home.path("none.db").exists());
    assert_eq!(home.run(0, "export 2 1").0, home.run(0, "compare 2 1 --json").0);
}

#[test]
fn the_layers_model_carries_exported_lightpaths_on_their_routes() {
    let home = Home::new();
    home.run(0, "solve --demands nsf/2027 --rules modern-400g --iterations 20 --out plan.json");
    let advice = home.run(0, "export 1 --lightpaths --out waves.csv").1;
    let (_, changes) = advice.split_once("solve them with").unwrap();
    home.run(
        0,
        &format!(
            "solve --network nsf --demands waves.csv --rules layers-paper --iterations 20 --out bands.json {changes}"
        ),
    );
    let [plan, bands] = ["plan.json", "bands.json"].map(|name| home.read_json(name));
    let list = |value: &serde_json::Value| value.as_array().unwrap().clone();
    let links_of = |pipe: &serde_json::Value| list(&pipe["links"]).into_iter().map(|link| link.to_string());
    let mut lit: Vec<String> = list(&plan["pipes"]).iter().flat_map(links_of).collect();
    let (pipes, mut carried) = (list(&bands["pipes"]), Vec::new());
    for flow in list(&bands["flows"]) {
        for _ in 0..flow["count"].as_u64().unwrap() {
            carried.extend(pipes.iter().filter(|pipe| list(&flow["pipes"]).contains(&pipe["id"])).flat_map(links_of));
        }
    }
    [&mut lit, &mut carried].into_iter().for_each(|links| links.sort());
    assert_eq!(carried, lit);
    assert!(home.run(2, "export 2 --lightpaths").1.contains("not lightpaths"));
}

#[test]
fn stored_entries_import_again_as_they_are() {
    let home = Home::new();
    home.run(0, "reserve metro L1 0-3,7");
    let before =
        [home.json("list networks"), home.json("list demands")].map(|entries| entries.as_array().unwrap().len());
    assert_eq!(home.run(0, "export --demands metro/services --out services.csv").1, "");
    home.run(0, "export --network metro --out metro.csv");
    // What is unchanged gets no new revision.
    assert!(home.run(0, "import metro.csv metro.nodes.csv --name metro").0.contains("network metro@2:"));
    assert!(home.run(0, "import services.csv --name metro/services --network metro").0.contains("metro/services:"));
    assert_eq!([home.json("list networks"), home.json("list demands")].map(|it| it.as_array().unwrap().len()), before);
    let (links, warning) = home.run(0, "export --network metro");
    assert!(links == read(&home, "metro.csv") && warning.contains("--table picks one of nodes"));
}

#[test]
fn workbooks_import_as_the_input_that_they_hold() {
    let home = planned();
    let clean = |network: &str, demands: &str| {
        ["links", "nodes", "demands"]
            .map(|table| home.run(0, &format!("export --network {network} --demands {demands} --table {table}")).0)
    };
    for (name, words) in [("entries", "--network nsf --demands nsf/2028"), ("plan", "2")] {
        home.run(0, &format!("export {words} --out {name}.xlsx"));
        home.run(0, &format!("import {name}.xlsx --name {name}"));
        assert_eq!(clean(name, name), clean("nsf", "nsf/2028"));
    }
}

#[test]
fn a_refused_export_changes_nothing() {
    let home = planned();
    fs::copy(home.path("first.json"), home.path("input.pipes.csv")).unwrap();
    symlink(home.path(CATALOGUE), home.path("linked.nodes.csv")).unwrap();
    fs::create_dir(home.path("blocked.flows.csv")).unwrap();
    let state =
        || (fs::read_dir(home.path("")).unwrap().count(), read(&home, "first.json"), read(&home, "input.pipes.csv"));
    let before = state();
    for (words, cause) in [
        ("first.json --format html --out ./first.json", "would be lost"),
        ("first.json 2 --out first.json", "would be lost"),
        ("input.pipes.csv --out input.csv", "would be lost"),
        ("--network nsf --out linked.csv", "would be lost"),
        (&format!("1 --out {CATALOGUE}-wal"), "would be lost"),
        ("--network nsf --db new.db --out new.db", "would be lost"),
        ("1 --out blocked.csv", "is a folder"),
        ("1 --out missing/plan.html", "cannot write it"),
        ("1 --out plan.pdf", ".pdf files are not written"),
        ("1 --table pipe", "did you mean \"pipes\""),
        ("1 --table pipes --out plan.html", "--table picks"),
        ("--network nsf --out nsf.html", "choose csv or xlsx"),
        ("--network first.json", "import it first"),
        ("1 2 --lightpaths", "takes one plan"),
        ("1 --network nsf", "cannot be used with"),
    ] {
        let error = home.run(2, &format!("export {words}")).1;
        assert!(error.contains(cause), "{words}: {error}");
    }
    assert_eq!(state(), before);
    home.run(0, "verify 2");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let home = planned();
    let formats = ["json", "csv --table flows", "xlsx", "html"].map(|format| format!("export 2 --format {format}"));
    let named = formats.clone().map(|words| words + " --out /dev/stdout");
    let others = ["export --demands eon/day", "compare 1 2 --format csv"].map(String::from);
    for words in formats.into_iter().chain(named).chain(others) {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let ended = home.command(&words).stdout(writer).stderr(Stdio::piped()).output().unwrap();
        assert_eq!((ended.status.code(), String::from_utf8_lossy(&ended.stderr)), (Some(0), "".into()), "{words}");
    }
}

#[test]
fn names_stay_text() {
    let home = Home::new();
    home.write("l.csv", "id,a,b\n@L,=1+1,<script>\x1b\n")
        .write("d.csv", "id,source,target,rate\n-d,=1+1,<script>\x1b,10\n");
    home.run(0, "solve --network l.csv --demands d.csv --algorithm direct");
    assert!(home.run(0, "export 1 --table flows").0.ends_with("'-d,'=1+1,<script>\u{fffd},10,1,1,1\n"));
    let page = home.run(0, "export 1 --format html").0;
    assert!(page.contains("&lt;script&gt;\u{fffd}") && !page.contains("<script") && !page.contains('\x1b'));
    home.run(0, "export 1 --out plan.xlsx");
    let mut book: Xlsx<_> = open_workbook(home.path("plan.xlsx")).unwrap();
    assert_eq!(book.worksheet_range("ports").unwrap().get((1, 0)), Some(&Data::String("=1+1".into())));
    assert!(book.sheet_names().iter().all(|sheet| book.worksheet_formula(sheet).unwrap().is_empty()));
}
