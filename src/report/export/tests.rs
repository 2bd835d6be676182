use std::io::{self, Cursor};
use std::path::Path;

use calamine::{Data, Reader, Xlsx};
use proptest::array::uniform2;
use proptest::collection::{btree_set, vec};
use proptest::option;
use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::grid::{Grid, NamedGrid};
use super::workbook::workbook;
use super::*;
use crate::audit::{Audited, Figure};
use crate::domain::{DAY, DemandRow, DemandSet, Link, NamedLink, Network, Node, Position, Protection, Rate, TimeKind};
use crate::formats::plan_file::Solution;
use crate::formats::{Document, InputOptions, Warnings, read_demands, read_network};
use crate::report::{LabelledPlan, Table};
use crate::testing::{any_problem, network, problem, seeded, solved, solved_somehow};

#[rustfmt::skip]
const AWKWARD: &[&str] = &[
    "=1+1", "'=1", "''-x", "'", "@x", "+49", "-1", "007", "1e3", "1,000", "1.50", "a;b|c", "a\tb", "\"", "\"\"", "\"q\"",
    "5\" duct", " padded ", "\u{a0}x", "two\nlines", "Köln", "東京", "<b>&amp;", "_x000D_", "\x1b[2J", "source", "name",
    "#1", "{", "TRUE", "03/04", "N/A", "-", "Total", "a>b", ">", "a\\", "\\>", "o\u{308}", "x\u{200b}", "none", "# x", "###", "From:",
];

fn any_name() -> impl Strategy<Value = String> {
    prop_oneof![select(AWKWARD).prop_map(String::from), "[ -~é]{1,6}"]
}

fn any_network() -> impl Strategy<Value = Network> {
    let position = prop_oneof![
        (-180.0..180.0, -90.0..90.0).prop_map(|(lon, lat)| Position::Globe { lon, lat }),
        (-1e6..1e6, -1e-3..1e-3).prop_map(|(x, y)| Position::Drawing { x, y }),
        Just(Position::Drawing { x: 1.234, y: 0.0 }),
    ];
    let km = option::of(select(&["0", "1", "1.234", "99999.999999"][..]));
    let link = (any::<[Index; 2]>(), km, option::of(0..u32::MAX), select(&["", "3", "0-3 7", "1-2", "1 200"][..]));
    let risks = select(&["", "1 200", "Duct 1 none", "=x a|b"][..]);
    let link = (link, risks, option::of(select(&["0.2", "1.234"][..])), option::of(select(&["80", "1.234"][..])));
    let parts = (btree_set(any_name(), 2..7), vec(option::of(position), 7), btree_set(any_name(), 1..6), vec(link, 6));
    parts.prop_map(|(names, positions, ids, links)| {
        let nodes: Vec<Node> =
            names.into_iter().zip(positions).map(|(name, position)| Node { name, position }).collect();
        let links =
            ids.into_iter().zip(links).map(|(id, (([a, step], km, wavelengths, reserved), risks, loss, span))| {
                let a = a.index(nodes.len());
                let [a, b] = [a, (a + 1 + step.index(nodes.len() - 1)) % nodes.len()].map(|end| &nodes[end]);
                let km = km.map(|km| km.parse().unwrap());
                NamedLink {
                    id,
                    ends: [a.name.clone(), b.name.clone()],
                    km,
                    wavelengths,
                    reserved: reserved.parse().unwrap(),
                    slots: None,
                    risks: risks.parse().unwrap(),
                    loss_db_km: loss.map(|loss| loss.parse().unwrap()),
                    span_km: span.map(|span| span.parse().unwrap()),
                }
            });
        Network::from_parts(nodes.clone(), links.collect()).unwrap()
    })
}

/// Between the ends of the network's links, so that any of them can be pinned.
fn any_entries() -> impl Strategy<Value = (Network, DemandSet)> {
    let rate = prop_oneof![1..10u64.pow(12), Just(1_234_000_000), Just(12_345_678_901_234_567)];
    let needs = (any::<bool>(), select(&Protection::ALL[..]), option::of(select(&["5", "1.234", "0.000001"][..])));
    let options = (option::of(0..9u32), needs, option::of((0..DAY, 1..DAY)));
    let row = (option::of(any_name()), any::<Index>(), rate, 1..9u32, options);
    let times = select(&[TimeKind::Slot, TimeKind::Clock, TimeKind::Local, TimeKind::Utc][..]);
    (any_network(), vec(row, 1..6), times).prop_map(|(network, rows, times)| {
        let mut demands = DemandSet::default();
        let origin = if times.is_slot() { -DAY / 2 } else { i64::from(times != TimeKind::Clock) * 1_800_000_000 };
        for (id, link, bps, count, (max_hops, (pinned, protection, max_ms), life)) in rows {
            let [source, target] = network.named(link.get(network.links())).ends;

            let row = DemandRow {
                id: id.unwrap_or_default(),
                max_hops,
                route: if pinned { vec![source.clone(), target.clone()] } else { Vec::new() },
                protection,
                max_ms: max_ms.map(|limit| limit.parse().unwrap()),
                start: life.map(|(start, _)| origin + start),
                end: life.map(|(start, length)| origin + start + length),
                times: life.map_or(TimeKind::Slot, |_| times),
                ..DemandRow::new(&source, &target, Rate::from_bps(bps), count)
            };
            // An id may come up twice.
            demands.add(row).ok();
        }
        (network, demands)
    })
}

fn save(content: Content, file: &Path) -> Exported {
    Target::new(Some(file), None, None, Format::Csv).unwrap().write(content, &[], &mut io::sink()).unwrap()
}

fn check_round_trip(network: &Network, demands: &DemandSet, name: &str) -> Result<(), TestCaseError> {
    let (folder, warnings) = (tempfile::tempdir()?, &mut Warnings::default());
    let entries = Entries { network: Some(network), demands: Some(demands) };
    let exported = save(Content::Entries(entries), &folder.path().join(name));
    prop_assert_eq!(&exported.warnings, &*warnings);
    let documents = exported
        .files
        .iter()
        .map(|file| Document::open(file, InputOptions::default(), warnings))
        .collect::<Result<Vec<_>, _>>()?;
    let read = read_network(&documents, warnings)?.unwrap();
    prop_assert_eq!((read.nodes(), read.links()), (network.nodes(), network.links()));
    let read = read_demands(&documents, Some(&read), InputOptions::default(), warnings)?.unwrap();
    prop_assert_eq!(read.rows(), demands.rows());
    Ok(())
}

fn labelled(label: &str, plan: Audited) -> LabelledPlan {
    LabelledPlan::of_file(label, Solution::bare(plan))
}

proptest! {
    #![proptest_config(seeded(200))]
    #[test]
    fn entries_import_again_unchanged_from_csv((network, demands) in any_entries()) {
        check_round_trip(&network, &demands, "out.csv")?;
    }
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn entries_import_again_unchanged_from_a_workbook((network, demands) in any_entries()) {
        check_round_trip(&network, &demands, "out.xlsx")?;
    }

    #[test]
    fn any_two_plans_have_a_report_and_whole_tables(problems in uniform2(select(crate::domain::Model::ALL).prop_flat_map(any_problem))) {
        let [first, second] = problems.map(|problem| labelled("plan", solved_somehow(&problem)));
        let plans = Plans::new(vec![first], second);
        let page = html::report(&plans);
        prop_assert!(page.contains("id=\"work-order\"") && !page.contains("NaN") && !page.contains("inf"));
        for (_, grid) in plans.tables() {
            let grid = grid();
            prop_assert!((0..grid.height).all(|row| (grid.row)(row).len() == grid.columns.len()));
        }
    }
}

#[test]
fn a_name_that_passes_for_a_spreadsheets_error_is_warned_of() {
    let demands = DemandSet::from_rows([DemandRow::new("A", "#N/A", Rate::gbps(1), 1)]).unwrap();
    let (entries, folder) = (Entries { network: None, demands: Some(&demands) }, tempfile::tempdir().unwrap());
    let warnings = save(Content::Entries(entries), &folder.path().join("out.csv")).warnings;
    assert!(warnings.iter().any(|warning| warning.contains("#N/A")), "{warnings:?}");
}

#[test]
fn no_entry_has_a_name_that_a_text_file_would_change() {
    for name in ["a\rb", "a\0"] {
        assert!(Network::default().ensure_node(name).is_err());
        let mut network = network("A-B");
        assert!(network.add_link(Link { id: name.into(), ..network.links()[0].clone() }).is_err());
        assert!(DemandSet::from_rows([DemandRow::new("A", name, Rate::gbps(1), 1)]).is_err());
    }
}

#[test]
fn a_workbook_keeps_within_excels_limits_and_loses_no_digit() {
    let long = "🙂".repeat(20_000);
    let cells = [Figure::text("=1+1"), Figure::text(&long), Figure::Id(u64::MAX), Figure::Count(3), Figure::Share(0.5)];
    let table = Table { rows: cells.map(|cell| vec![cell]).into(), ..Table::new(["Cell"]) };
    let (tables, mut warnings): ([NamedGrid; 1], _) =
        ([("pipes", Box::new(|| Grid::of(table.clone())))], Warnings::default());
    let mut book = Xlsx::new(Cursor::new(workbook(&tables, 3, &mut warnings).unwrap())).unwrap();
    let sheets = book.worksheets().into_iter().map(|(name, cells)| (name, cells.rows().flatten().cloned().collect()));
    let text = |text: &str| Data::String(text.into());
    let cut = text(&("🙂".repeat(16_383) + "…"));
    assert_eq!(
        sheets.collect::<Vec<(String, Vec<Data>)>>(),
        [
            ("pipes".into(), vec![text("Cell"), text("=1+1"), cut, text("18446744073709551615")]),
            ("pipes 2".into(), vec![text("Cell"), Data::Float(3.0), Data::Float(0.5)]),
        ]
    );
    assert!(book.worksheet_formula("pipes").unwrap().is_empty());
    assert_eq!(warnings.iter().count(), 2);
}

#[test]
fn a_large_plans_report_says_what_it_leaves_out() {
    let plan = solved(&problem("A-B", "source,target,rate,count\nA,B,100,3000", ""), "direct", "");
    let page = html::report(&Plans::new(Vec::new(), labelled("large", plan)));
    assert!(page.contains("the first 500 of 3,000 rows") && page.contains("6,000"));
    assert!(page.len() < 300_000, "{}", page.len());
}
