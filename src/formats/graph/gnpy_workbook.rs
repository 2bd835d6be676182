//! GNPy's workbooks. The worksheets Nodes and Links list spans, whose amplifier sites are folded into links here, and
//! Service lists requests.

use std::collections::HashMap;

use super::chains::{chains, degrees};
use super::gnpy::{SPLICE_DB, site_of};
use super::gnpy_services::Services;
use super::spans::{LinePart, equivalent};
use super::{Coordinates, Edge, Graph, Site, Traffic, place};
use crate::domain::text::counted;
use crate::domain::{Decibels, InputError, InputResult, Length, Located, Network, did_you_mean, refuse};
use crate::formats::fibre_pairs::Direction;
use crate::formats::names::fold;
use crate::formats::sheet::{DecimalMarks, Heading, Row};
use crate::formats::statements::{Origin, Stated};
use crate::formats::unused::Unused;
use crate::formats::workbook::Worksheet;
use crate::formats::{Choice, InputOptions, listed};

/// How many rows GNPy looks through for a heading.
const HEADER_WITHIN: usize = 15;
/// The length that GNPy gives a span without one.
const USUAL_SPAN: Length = Length::km(80);
/// The loss that it gives one.
const USUAL_LOSS_DB_KM: f64 = 0.2;
/// Bounds the spans and sites of a workbook, which are more than the links and nodes that they make.
const MAX_ROWS: usize = 200_000;

struct Table<'a> {
    worksheet: &'a Worksheet,
    /// The rows above the header.
    titles: usize,
    /// Each heading in lower case, with its column.
    headings: Vec<(String, usize)>,
    options: InputOptions,
}

impl<'a> Table<'a> {
    /// The first worksheet with these headings, unless the user states what it is.
    fn find(
        file: &str,
        worksheets: &'a [Worksheet],
        wanted: &[&str],
        titled: Option<&str>,
        options: InputOptions,
    ) -> Option<Self> {
        let table = |worksheet: &'a Worksheet| {
            let headings = |row: Row| Vec::from_iter(row.cells().take(100).map(|cell| (fold(cell.text), cell.place)));
            let mut rows = worksheet.grid.rows().take(HEADER_WITHIN).map(headings).enumerate();
            let (titles, headings) =
                rows.find(|(_, row)| wanted.iter().all(|name| row.iter().any(|it| it.0 == *name)))?;
            let stated = Stated::of(Origin { file, worksheet: Some(&worksheet.title), is_whole_file: false }, options);
            let is_restated = stated.columns.iter().any(|(column, _)| headings.iter().any(|it| column.names(&it.0)));
            (stated.kind.is_none() && !is_restated).then_some(Self { worksheet, titles, headings, options })
        };
        worksheets.iter().filter(|it| titled.is_none_or(|title| fold(&it.title) == title)).find_map(table)
    }

    /// The columns whose headings start so.
    fn columns(&self, start: &str) -> Vec<usize> {
        self.headings.iter().filter(|(heading, _)| heading.starts_with(start)).map(|&(_, place)| place).collect()
    }

    fn text(&self, row: Row<'a>, heading: &str) -> Option<&'a str> {
        let exact = self.headings.iter().find(|(known, _)| known == heading).map(|&(_, place)| place);
        row.get(exact.or_else(|| self.columns(heading).first().copied())?).map(|cell| cell.text)
    }

    fn number(&self, row: Row, place: Option<&usize>) -> InputResult<Option<String>> {
        let marks = DecimalMarks::new(self.options.decimal, false);
        place.and_then(|&place| row.get(place)).map(|cell| marks.plain(cell).map(String::from)).transpose()
    }

    fn rows(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        self.worksheet.grid.rows().skip(self.titles + 1)
    }

    fn each_row(&self, mut read: impl FnMut(Row<'a>) -> InputResult<()>) -> InputResult<()> {
        let place = |row: Row| format!("sheet \"{}\", row {}", self.worksheet.title, row.line);
        self.rows().try_for_each(|row| read(row).or_else(|fault| Err(fault).at(place(row))))
    }

    /// Notes the columns that hold anything, but for those whose headings start so.
    fn note_unused(&self, read: &[&str], unused: &mut Unused) {
        let others = self.headings.iter().filter(|(heading, _)| !read.iter().any(|start| heading.starts_with(start)));
        others.filter(|(_, place)| self.rows().any(|row| row.get(*place).is_some())).for_each(|it| unused.note(&it.0));
    }
}

#[derive(Clone, Copy, PartialEq)]
enum SiteType {
    Roadm,
    /// An amplifier or a splice.
    InLine,
    Unstated,
}

fn site_type(nodes: &Table, row: Row) -> SiteType {
    match nodes
        .headings
        .iter()
        .find(|it| it.0 == "type")
        .and_then(|it| row.get(it.1))
        .map(|it| fold(it.text))
        .as_deref()
    {
        Some("roadm") => SiteType::Roadm,
        Some("ila" | "fused") => SiteType::InLine,
        _ => SiteType::Unstated,
    }
}

/// Takes GNPy's worksheets from the others, and gives what they hold with their titles.
pub fn take(
    file: &str,
    worksheets: &mut Vec<Worksheet>,
    options: InputOptions,
) -> InputResult<Option<(Graph, Vec<String>)>> {
    let find = |wanted, title| Table::find(file, worksheets, wanted, title, options);
    let in_file = |fault| InputError(format!("{file}, {fault}"));
    let (mut graph, mut titles) = (Graph::new("a GNPy workbook"), Vec::new());
    if let Some((nodes, links)) = find(&["city"], Some("nodes")).zip(find(&["node a", "node z"], Some("links"))) {
        // Other people head their tables like this too, and mean every row to be a node.
        let mut above = links.worksheet.grid.rows().take(links.titles).flat_map(Row::cells);
        let is_gnpy = above.any(|cell| cell.text.starts_with("east"));
        if is_gnpy || nodes.rows().any(|row| site_type(&nodes, row) == SiteType::InLine) {
            add_topology(&nodes, &links, is_gnpy, &mut graph).map_err(in_file)?;
            titles.extend([&nodes, &links].map(|table| table.worksheet.title.clone()));
            let equipment = worksheets.iter().filter(|it| ["eqpt", "roadms"].contains(&&*fold(&it.title)));
            let equipment: Vec<_> = equipment.map(|worksheet| worksheet.title.clone()).collect();
            if !equipment.is_empty() {
                graph.network_notes.push(format!("did not use the equipment in the worksheets {}", listed(&equipment)));
            }
            titles.extend(equipment);
        }
    }
    let has_others =
        |choice: Choice| worksheets.iter().any(|it| choice.names(&it.title) && !titles.contains(&it.title));
    if let Some(table) = find(&["route id", "source", "destination", "trx type"], None) {
        let title = &table.worksheet.title;
        if options.sheet.is_some_and(|choice| !choice.names(title) && has_others(choice)) {
            return Ok(finish(graph, titles, worksheets));
        }
        add_services(&table, &mut graph).map_err(in_file)?;
        titles.push(title.clone());
    }
    Ok(finish(graph, titles, worksheets))
}

fn finish(graph: Graph, titles: Vec<String>, worksheets: &mut Vec<Worksheet>) -> Option<(Graph, Vec<String>)> {
    (graph.has_links() || graph.has_demands()).then(|| {
        worksheets.retain(|worksheet| !titles.contains(&worksheet.title));
        (graph, titles)
    })
}

/// A row's span, with the worse loss of its two directions.
fn fibre(links: &Table, row: Row, length: Length) -> InputResult<LinePart> {
    let worst = |heading: &str| {
        let cells = links.columns(heading).into_iter().filter_map(|place| links.number(row, Some(&place)).transpose());
        let all = cells.map(|text| text?.parse()).collect::<InputResult<Vec<Decibels>>>().at(heading)?;
        InputResult::Ok(all.into_iter().max().map(Decibels::as_f64))
    };
    let connectors = worst("con_in")?.unwrap_or(0.0) + worst("con_out")?.unwrap_or(0.0);
    let per_km = worst("lineic att")?.unwrap_or(USUAL_LOSS_DB_KM);
    Ok(LinePart::Fibre { length, loss_db: Some(per_km * length.as_km() + connectors) })
}

/// `folds_unstated` is whether a site without a type is an amplifier where two spans meet, as GNPy has it.
fn add_topology(nodes: &Table, links: &Table, folds_unstated: bool, graph: &mut Graph) -> InputResult<()> {
    let (mut sites, mut places, mut junctions) = (Vec::new(), HashMap::new(), Vec::new());
    if nodes.rows().count().max(links.rows().count()) > MAX_ROWS {
        refuse!("sheet \"Links\": a GNPy workbook holds at most 200,000 sites and as many spans; plan it in parts");
    }
    nodes.each_row(|row| {
        let Some(city) = nodes.text(row, "city") else { refuse!("City is empty; fill it in, or remove the row") };
        if places.insert(city, sites.len()).is_some() {
            refuse!("\"{city}\" is listed twice; remove or rename one");
        }
        let [lon, lat] =
            ["longitude", "latitude"].map(|heading| nodes.text(row, heading).map(|it| it.replace(',', ".")));
        let place = place(Coordinates::Globe, lon.as_deref(), lat.as_deref())?;
        sites.push((Site { line: row.line, key: city.into(), label: None, place }, site_type(nodes, row)));
        let is_splice = nodes.text(row, "type").is_some_and(|kind| kind.eq_ignore_ascii_case("fused"));
        junctions.push(if is_splice { LinePart::Splice { loss_db: SPLICE_DB } } else { LinePart::Amplifier });
        Ok(())
    })?;
    let (mut spans, mut lengths, mut unmeasured, distances) = (Vec::new(), Vec::new(), 0, links.columns("distance"));
    let heading = links.headings.iter().find(|it| it.0.starts_with("distance")).map(|it| Heading::new(0, &it.0));
    let unit =
        links.options.stated_length_unit().or(heading.and_then(|it| Length::unit(&it.unit))).unwrap_or(Length::km(1));
    let mut fibres = Vec::new();
    links.each_row(|row| {
        let end = |heading: &str| match links.text(row, heading).map(|city| (city, places.get(city))) {
            Some((_, Some(&place))) => Ok(place),
            Some((city, None)) => {
                let hint = did_you_mean(city, sites.iter().take(5_000).map(|(site, _)| &site.key));
                Err(InputError(format!("the worksheet Nodes has no \"{city}\"; {hint}")))
            }
            None => Err(InputError(format!("{heading} is empty; fill it in, or remove the row"))),
        };
        spans.push([end("node a")?, end("node z")?]);
        let length =
            |at: usize| links.number(row, distances.get(at))?.map(|km| Length::parse_in(&km, unit)).transpose();
        let east = length(0)?;
        unmeasured += usize::from(east.is_none());
        let east = east.unwrap_or(USUAL_SPAN);
        let west = length(1)?.unwrap_or(east);
        lengths.push((row.line, [east, west]));
        fibres.push(fibre(links, row, east.max(west))?);
        Ok(())
    })?;
    let degrees = degrees(&spans, sites.len());
    let is_in_line = |kind: SiteType| kind == SiteType::InLine || kind == SiteType::Unstated && folds_unstated;
    let passes_on: Vec<bool> =
        sites.iter().zip(&degrees).map(|(it, &degree)| is_in_line(it.1) && degree == 2).collect();
    let chains = chains(&spans, &passes_on);
    if chains.iter().map(|chain| chain.spans.len()).sum::<usize>() < spans.len() {
        refuse!("sheet \"Nodes\": some sites make a ring of amplifiers alone; give those with traffic the type ROADM");
    }
    Network::check_size(0, chains.len()).at("sheet \"Links\"")?;
    for chain in chains {
        let length = |is_there: bool| {
            chain
                .spans
                .iter()
                .map(|&(span, is_forward)| lengths[span].1[usize::from(is_forward != is_there)])
                .sum::<Length>()
        };
        let in_line = chain.spans.iter().flat_map(|&(span, _)| spans[span]).filter(|&site| passes_on[site]);
        graph.line_elements.extend(in_line.map(|site| (sites[site].0.key.clone(), graph.edges.len())));
        let (line, ends) = (lengths[chain.spans[0].0].0, chain.ends.map(|end| sites[end].0.key.clone()));
        let km = length(true).max(length(false)).to_string().parse().at(format_args!("sheet \"Links\", row {line}"))?;
        let mut parts = Vec::new();
        for &(span, is_forward) in &chain.spans {
            let site = spans[span][usize::from(is_forward)];
            parts.extend([fibres[span]].into_iter().chain(passes_on[site].then(|| junctions[site])));
        }
        let ((span_km, loss_db_km), direction) = (equivalent(&parts, &mut graph.network_notes), Direction::Unstated);
        graph.add_edge(Edge { line, ends, km: Some(km), span_km, loss_db_km, direction, ..Edge::default() })?;
    }
    let those = |fits: &dyn Fn(SiteType, bool) -> bool| {
        Vec::from_iter(
            sites.iter().zip(&passes_on).filter(|(it, passes)| fits(it.1, **passes)).map(|(it, _)| &it.0.key),
        )
    };
    for (names, before, after) in [
        (
            those(&|kind, passes| passes && kind == SiteType::InLine),
            "folded the amplifier and splice sites",
            "into their links",
        ),
        (
            those(&|kind, passes| passes && kind == SiteType::Unstated),
            "took",
            "as amplifier sites, as GNPy does; the type ROADM keeps one",
        ),
        (
            those(&|kind, passes| !passes && kind == SiteType::InLine),
            "kept",
            "as nodes, as they have not just two spans",
        ),
    ] {
        graph.network_notes.extend((!names.is_empty()).then(|| format!("{before} {} {after}", listed(names))));
    }
    let usual = format!("took the empty length of {} as {USUAL_SPAN} km, as GNPy does", counted(unmeasured, "span"));
    let unequal = lengths.iter().filter(|(_, [east, west])| east != west).count();
    let longer = format!("took the longer direction of each link, as those of {} differ", counted(unequal, "span"));
    let mut unused = Unused::default();
    nodes.note_unused(&["city", "longitude", "latitude", "type"], &mut unused);
    links.note_unused(&["node a", "node z", "distance", "lineic att", "con_in", "con_out"], &mut unused);
    let notes = [(unmeasured > 0).then_some(usual), (unequal > 0).then_some(longer), unused.warning("columns")];
    graph.network_notes.extend(notes.into_iter().flatten());
    let nodes = sites.into_iter().zip(passes_on).filter(|(_, passes)| !passes);
    nodes.into_iter().try_for_each(|((site, _), _)| graph.add_site(site)).at("sheet \"Nodes\"")?;
    graph.forget_unfilled_places();
    Ok(())
}

fn add_services(table: &Table, graph: &mut Graph) -> InputResult<()> {
    let (mut services, bandwidths, mut unused) =
        (Services::default(), table.columns("path bandwidth"), Unused::default());
    if !table.rows().any(|row| table.text(row, "path bandwidth").is_some()) {
        let title = &table.worksheet.title;
        graph.note(format!("did not use the worksheet {title}, as it has no path bandwidths"));
        return Ok(());
    }
    table.each_row(|row| {
        let end = |heading: &str| match table.text(row, heading) {
            Some(name) => Ok(site_of(name).to_owned()),
            None => Err(InputError(format!("{heading} is empty; fill it in, or remove the row"))),
        };
        let (id, ends) =
            (table.text(row, "route id").unwrap_or_default().into(), [end("source")?, end("destination")?]);
        let hops = table.text(row, "routing: path").into_iter().flat_map(|hops| hops.split('|'));
        let mut via: Vec<String> = hops.map(|hop| hop.trim().into()).collect();
        if !via.is_empty() && table.text(row, "routing: is loose").is_none_or(|it| it.eq_ignore_ascii_case("yes")) {
            services.loosely_routed += 1;
            via.clear();
        }
        services.disjoint += usize::from(table.text(row, "routing: disjoint").is_some());
        let volume = table.number(row, bandwidths.first())?.unwrap_or_else(|| "0".into());
        services.graph.add_traffic(Traffic { line: row.line, id, ends, volume, via, ..Traffic::default() })
    })?;
    let heading =
        table.headings.iter().find(|it| it.0.starts_with("path bandwidth")).map(|it| Heading::new(0, &it.0).unit);
    services.add_to(graph, heading.as_deref().filter(|unit| !unit.is_empty()).unwrap_or("Gb/s"));
    let read = ["route id", "source", "destination", "trx type", "mode", "system:", "routing:", "path bandwidth"];
    table.note_unused(&read, &mut unused);
    graph.demand_notes.extend(unused.warning("columns"));
    Ok(())
}
