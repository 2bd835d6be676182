use super::Console;
use crate::domain::{DemandRow, DemandSet, Problem, Rate, Rules};
use crate::formats::plan_file::Solution;
use crate::store::Kind;
use crate::testing::solved;

/// The import form, with the paths of these files typed in.
fn form(files: &[(&str, &str)]) -> Console {
    let mut console = Console::new();
    let mut paths = Vec::new();
    for (name, text) in files {
        let path = console.folder.path().join(name);
        std::fs::write(&path, text).unwrap();
        paths.push(path.display().to_string());
    }
    console.press("i").paste(&paths.join(" "));
    console
}

fn lengths(console: &Console, name: &str) -> Option<Vec<String>> {
    let entry = console.catalog.find_entry(Kind::Network, name).unwrap()?;
    let network = console.catalog.network(entry.revision.id).unwrap();
    Some(network.links().iter().map(|link| link.length().to_string()).collect())
}

#[test]
fn nothing_is_imported_before_the_preview_has_been_drawn() {
    let mut console = form(&[("map.csv", "a,b,km\nA,B,80")]);
    assert_eq!(lengths(console.press("enter enter enter"), "map"), None);
    console.shows("Holds 2 nodes, 1 link").press("esc").shows("client rate").press("enter").shows("‹links›");
    assert_eq!(lengths(console.press("enter"), "map").unwrap(), ["80"]);
}

#[test]
fn columns_get_their_meanings_in_the_preview() {
    let mut console = form(&[("map.csv", "Origem,Destino,Custo,Extensão\nPorto,Braga,7,55")]);
    console.press("enter").shows("‹?›").shows("it is unclear").press("enter").shows("Origem");
    console.press("right s right t").shows("unclear whether it lists links or demands");
    console.press("right right k").shows("Holds 2 nodes, 1 link").shows("did not use 1 column: Custo");
    // A change must be seen too.
    assert_eq!(lengths(console.press("down up enter"), "map"), None);
    assert_eq!(lengths(console.shows("‹km").press("enter"), "map").unwrap(), ["55"]);
}

#[test]
fn a_matrix_gets_its_kind_in_the_preview() {
    let mut console = form(&[("ring.csv", "a,b\nA,B\nB,C"), ("m.csv", ",A,B,C\nA,,80,\nB,80,,95\nC,,95,")]);
    console.press("enter").shows("traffic or distances").press("tab").shows("Table 2 of 2");
    console.press("d").shows("‹distances›").shows("took the lengths of 2 links").press("enter");
    assert_eq!(lengths(&console, "ring").unwrap(), ["80", "95"]);
}

#[test]
fn the_preview_fits_any_size_and_keeps_the_focused_column_in_sight() {
    let headings: String = (0..30).map(|column| format!(",note {column}")).collect();
    let mut console = form(&[("links.csv", &format!("a,b{headings}\n\u{1b}[2J,東京{}", ",text".repeat(30)))]);
    console.press("enter left").shows("note 29").press("pagedown pagedown pageup");
    for (width, height) in [(0, 0), (40, 10), (60, 16), (80, 24), (200, 60)] {
        assert!(!console.screen_at(width, height).contains('\u{1b}'));
    }
}

#[test]
fn several_forecasts_become_a_set_each_unless_they_are_to_be_one() {
    let files = [
        ("map.csv", "a,b,km\nA,B,80"),
        ("2027.csv", "id,source,target,rate,count\nbank,A,B,10G,1"),
        ("2028.csv", "id,source,target,rate,count\nbank,A,B,10G,2"),
    ];
    let stored = |console: &Console, names: [&str; 2]| {
        let set = |name| console.catalog.entry(Kind::Demands, name).unwrap();
        names.map(set).map(|set| format!("{}: {}", set.network.unwrap(), set.size))
    };
    let mut console = form(&files);
    console.press("enter").shows("forecast 2028 with").press("enter");
    assert_eq!(stored(&console, ["map/2027", "map/2028"]), ["map: 1 request, 10 Gb/s", "map: 2 requests, 20 Gb/s"]);
    assert_eq!(console.state.catalogue.selected(&console.state.listing).unwrap().name(), "map/2027");

    let mut console = form(&files);
    console.press("down").paste("coast").go_to_field("demand files").press("right").shows("if the files are forecasts");
    console.press("left enter").shows("Holds").press("enter");
    assert_eq!(stored(&console, ["coast/2027", "coast/2028"])[1], "coast: 2 requests, 20 Gb/s");

    form(&[files[0], files[1], ("2027.txt", files[2].1)]).shows("two forecasts would be named after");
}

#[test]
fn a_link_that_is_named_after_its_ends_has_them_said_once() {
    let mut console = form(&[("map.csv", "a,b,km\nPort,Mill,80\nMill,Hill,70")]);
    console.press("enter").shows("Holds").press("enter");
    let network = console.catalog.stored_network(console.catalog.entry(Kind::Network, "map").unwrap()).unwrap().value;
    let link = network.link("Port-Mill").unwrap();
    assert_eq!(
        [true, false].map(|duplex| network.spell_fibres(link, duplex).join(", ")),
        ["Port-Mill", "Port>Mill, Mill>Port"]
    );

    let rules = Rules { duplex: true, ..Default::default() };
    let demands = DemandSet::from_rows([DemandRow::new("Port", "Hill", Rate::gbps(10), 1)]);
    let problem = Problem::new(network, demands.unwrap().into(), rules).unwrap();
    let plan = Solution::bare(solved(&problem.into(), "direct", ""));
    console.catalog.keep_plan_file(std::path::Path::new("plan.json"), &plan).unwrap();
    console.settle(Vec::new());
    for pane in ["links", "waves", "failures"] {
        let screen = console.press("3 :").paste(pane).press("enter").screen_at(80, 24);
        let rows: Vec<&str> = screen.lines().filter(|line| line.contains("Port-Mill")).collect();
        assert!(!rows.is_empty() && rows.iter().all(|row| row.matches("Port").count() == 1), "{screen}");
    }
}
