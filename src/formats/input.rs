//! Recognises input files by their content, and gathers a network and a demand set from them.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::demand_builder::DemandBuilder;
use super::equipment::ListedModes;
use super::graph::{self, Graph};
use super::limits::abridged;
use super::names::Spellings;
use super::network_builder::NetworkBuilder;
use super::plan_file::{self, UnverifiedPlan};
use super::preview::TablePreview;
use super::sheet::{Doubt, HEADERS, List, Sheet, TableKind, Verdict};
use super::statements::{Origin, Stated};
use super::workbook::{Workbook, archive};
use super::{InputOptions, Warnings, distances, file, network_checks, sndlib};
use crate::domain::text::counted;
use crate::domain::{DemandSet, InputResult, Link, Located, Network, PriceList, refuse};

pub struct Document {
    name: String,
    options: InputOptions,
    content: Content,
}

enum Content {
    Sheet(Box<Sheet>),
    Workbook(Box<Workbook>),
    Graph(Box<Graph>),
    Plan(Box<UnverifiedPlan>),
    /// Those of GNPy's equipment file.
    Transceivers(ListedModes),
}

impl Content {
    fn of_text(name: &str, text: String, options: InputOptions) -> InputResult<Self> {
        let start = text.trim_start();
        // A table's title may start with a bracket too.
        let is_array = start.strip_prefix('[').is_some_and(|rest| rest.trim_start().starts_with(['"', '{', '[', ']']));
        let graph = match start.chars().next() {
            None => refuse!("{name}: the file is empty; check that it was saved"),
            _ if plan_file::recognises(start) => return Ok(Self::Plan(plan_file::parse(name, &text)?.into())),
            _ if is_array || start.starts_with('{') => match super::gnpy_equipment::read(name, &text)? {
                Some(modes) => return Ok(Self::Transceivers(modes)),
                None => graph::from_json(name, &text, options)?,
            },
            Some('<') => graph::from_xml(name, &text, options)?,
            _ if sndlib::recognises(&text) => sndlib::parse(name, &text)?,
            _ if graph::is_networkx(&text) => graph::from_networkx(name, &text, options)?,
            _ if graph::is_gml(&text) => graph::from_gml(name, &text, options)?,
            _ if ["//", "/*"].iter().any(|mark| start.starts_with(mark)) && start.contains('{') => {
                return Sheet::with_header(name, text, options)
                    .map(|sheet| Self::Sheet(sheet.into()))
                    .or_else(|_| hidden(name));
            }
            _ => return Self::of_table(name, text, options),
        };
        Self::of_graph(name, graph)
    }

    fn of_table(name: &str, text: String, options: InputOptions) -> InputResult<Self> {
        let text = match Sheet::with_header(name, text, options) {
            Ok(sheet) => return Ok(Self::Sheet(sheet.into())),
            Err(text) if text.trim_start().starts_with("```") && text.contains(['{', '<', '[', '(']) => {
                return hidden(name);
            }
            Err(text) => text,
        };
        let stated = Stated::of(Origin::file(name), options);
        let is_restated = stated.kind.is_some_and(|stated| stated.kind != TableKind::Links)
            || stated.columns.iter().any(|(column, _)| column.heading.parse::<usize>().is_ok());
        let is_named_for_demands =
            ["demand", "traffic"].iter().any(|it| Origin::file(name).file_name().to_lowercase().contains(it));
        if !is_restated && !is_named_for_demands && graph::is_edge_list(&text) {
            return Self::of_graph(name, graph::from_edge_list(name, &text, options)?);
        }
        match Sheet::by_shape(name, text, options) {
            Ok(sheet) => Ok(Self::Sheet(sheet.into())),
            Err(_) => refuse!(
                "{name}, line 1: no header row was found, or it lacks a column, and this is not SNDlib, GML, XML or JSON; \
                 {HEADERS}"
            ),
        }
    }

    fn of_graph(name: &str, graph: Graph) -> InputResult<Self> {
        if !graph.has_links() && !graph.has_demands() && !graph.lists_nodes() {
            refuse!("{name}: it is {}, but holds neither links nor demands; check the file", graph.format);
        }
        Ok(Self::Graph(graph.into()))
    }

    fn of_bytes(name: &str, bytes: Vec<u8>, options: InputOptions, warnings: &mut Warnings) -> InputResult<Self> {
        let contents = match bytes[..] {
            [b'P', b'K', 3 | 5, 4 | 6, ..] => Some(archive::check(&bytes).at(name)?),
            [0xd0, 0xcf, 0x11, 0xe0, ..] => None,
            [0x1f, 0x8b, ..] => refuse!("{name}: it is compressed; unpack it with gunzip"),
            _ => return Self::of_text(name, file::decode(bytes, name, options.encoding, warnings)?, options),
        };
        match contents.as_ref().and_then(|contents| contents.map) {
            Some(part) => {
                let map = archive::unpack(&{ bytes }, part).at(name)?;
                Self::of_text(name, file::decode(map, name, options.encoding, warnings)?, options)
            }
            None => Ok(Self::Workbook(Workbook::read(name, &bytes, contents.as_ref(), options, warnings)?.into())),
        }
    }
}

fn hidden<T>(name: &str) -> InputResult<T> {
    refuse!("{name}, line 1: it starts with a comment or a code fence, which hides its format; remove that")
}

impl Document {
    pub fn open(path: &Path, options: InputOptions, warnings: &mut Warnings) -> InputResult<Self> {
        Self::of_bytes(&path.display().to_string(), file::read_bytes(path)?, options, warnings)
    }

    /// Opens the files of one import.
    pub fn open_all(paths: &[PathBuf], options: InputOptions, warnings: &mut Warnings) -> InputResult<Vec<Self>> {
        let documents = Self::look_at(paths, options, warnings)?;
        documents.iter().try_for_each(|document| document.check_is_clear(warnings)).map(|()| documents)
    }

    /// Opens the files of one import, even those with a table that is unclear. Such a table is not read.
    pub fn look_at(paths: &[PathBuf], mut options: InputOptions, warnings: &mut Warnings) -> InputResult<Vec<Self>> {
        options.purpose.is_one_of_several = paths.len() > 1;
        let open =
            |path: &PathBuf| Self::recognise(&path.display().to_string(), file::read_bytes(path)?, options, warnings);
        paths.iter().map(open).collect()
    }

    pub fn parse(name: &str, text: &str, warnings: &mut Warnings) -> InputResult<Self> {
        Self::of_bytes(name, text.into(), InputOptions::default(), warnings)
    }

    pub fn of_bytes(name: &str, bytes: Vec<u8>, options: InputOptions, warnings: &mut Warnings) -> InputResult<Self> {
        let document = Self::recognise(name, bytes, options, warnings)?;
        document.check_is_clear(warnings).map(|()| document)
    }

    fn recognise(name: &str, bytes: Vec<u8>, options: InputOptions, warnings: &mut Warnings) -> InputResult<Self> {
        let content = Content::of_bytes(name, bytes, options, warnings).map_err(abridged)?;
        let document = Self { name: name.to_owned(), options, content };
        document.sheets().for_each(|sheet| sheet.note_choices(warnings));
        if let Content::Workbook(workbook) = &document.content {
            warnings.worksheets.extend(workbook.titles().map(str::to_owned));
        }
        if let Content::Transceivers(_) = document.content {
            warnings.met.extend(Stated::of(Origin::file(name), options).met_by(&[TableKind::Equipment]));
        }
        if let Some(graph) = document.graph() {
            let kinds = [
                (graph.has_links(), TableKind::Links),
                (graph.has_demands(), TableKind::Demands),
                (graph.lists_nodes(), TableKind::Nodes),
            ];
            let kinds: Vec<_> = kinds.into_iter().filter_map(|(has, kind)| has.then_some(kind)).collect();
            warnings
                .met
                .extend(graph.met.iter().copied().chain(Stated::of(Origin::file(name), options).met_by(&kinds)));
            warnings.headings.extend_from_slice(&graph.attributes);
            warnings.layers.extend_from_slice(&graph.layers);
        }
        Ok(document)
    }

    pub fn check_is_clear(&self, warnings: &mut Warnings) -> InputResult<()> {
        match &self.content {
            Content::Sheet(sheet) => sheet.check_is_clear(),
            Content::Workbook(workbook) => workbook.check_is_clear(&self.name, warnings),
            Content::Graph(_) | Content::Plan(_) | Content::Transceivers(_) => Ok(()),
        }
        .map_err(abridged)
    }

    /// The first rows of each of its tables, with the meanings of their columns.
    pub fn previews(&self) -> Vec<TablePreview> {
        self.graph()
            .and_then(|graph| graph.preview.clone())
            .into_iter()
            .chain(self.sheets().map(Sheet::preview))
            .collect()
    }

    fn sheets(&self) -> impl Iterator<Item = &Sheet> {
        let (one, several) = match &self.content {
            Content::Sheet(sheet) => (Some(&**sheet), None),
            Content::Workbook(workbook) => (None, Some(workbook.sheets())),
            Content::Graph(_) | Content::Plan(_) | Content::Transceivers(_) => (None, None),
        };
        one.into_iter().chain(several.into_iter().flatten())
    }

    fn graph(&self) -> Option<&Graph> {
        match &self.content {
            Content::Graph(graph) => Some(graph),
            Content::Workbook(workbook) => workbook.graph(),
            Content::Sheet(_) | Content::Plan(_) | Content::Transceivers(_) => None,
        }
    }

    /// Whether its links make it doubtful that a table of this or another file lists links too.
    fn outweighs(&self, sheet: &Sheet) -> bool {
        let has_network = self.graph().is_some_and(Graph::has_links)
            || matches!(&self.content, Content::Plan(claim) if claim.input.network.is_some());
        let is_other_file = !self.sheets().any(|own| std::ptr::eq(own, sheet));
        has_network && sheet.verdict() == Verdict::Likely(TableKind::Links)
            || is_other_file && self.sheets().any(|own| sheet.yields_links_to(own))
    }

    pub(super) fn name(&self) -> &str {
        &self.name
    }

    /// Its name, and what it was read as.
    pub fn summary(&self) -> String {
        let kind = match &self.content {
            Content::Sheet(sheet) => sheet.description(),
            Content::Workbook(workbook) => workbook.summary(),
            Content::Graph(graph) => graph.summary(),
            Content::Plan(_) => "a plan file".into(),
            Content::Transceivers(modes) => format!("GNPy equipment, listing {}", counted(modes.len(), "mode")),
        };
        format!("{} as {kind}", self.name)
    }

    /// Whether it holds an equipment list, and nothing else.
    pub fn is_equipment(&self) -> bool {
        let mut kinds = self.sheets().filter_map(Sheet::kind).peekable();
        matches!(self.content, Content::Transceivers(_))
            || self.graph().is_none() && kinds.peek().is_some() && kinds.all(|kind| kind == TableKind::Equipment)
    }

    pub fn into_plan(self) -> Option<UnverifiedPlan> {
        if let Content::Plan(claim) = self.content { Some(*claim) } else { None }
    }

    /// Its table of this kind, if it has one.
    pub(super) fn sheet(&self, kind: TableKind, warnings: &mut Warnings) -> InputResult<Option<&Sheet>> {
        match &self.content {
            Content::Sheet(sheet) => Ok(Some(&**sheet).filter(|sheet| sheet.kind() == Some(kind))),
            Content::Workbook(workbook) => workbook.sheet(kind, warnings).at(&self.name),
            Content::Graph(_) | Content::Plan(_) | Content::Transceivers(_) => Ok(None),
        }
    }

    fn add_network(&self, builder: &mut NetworkBuilder, warnings: &mut Warnings) -> InputResult<()> {
        if let Some(graph) = self.graph().filter(|graph| graph.has_links() || graph.lists_nodes()) {
            return graph.add_network(&self.name, builder, self.options, warnings);
        }
        match &self.content {
            Content::Plan(claim) => claim.input.network.iter().try_for_each(|network| {
                let nodes = network.nodes().iter().map(|node| builder.network.add_node(node.clone()));
                let nodes = nodes.collect::<InputResult<Vec<_>>>().at(&self.name)?;
                network.links().iter().try_for_each(|link| {
                    let (a, b) = (nodes[link.a.index()], nodes[link.b.index()]);
                    builder.network.add_link(Link { a, b, ..link.clone() }).map(drop).at(&self.name)
                })
            }),
            _ => Ok(()),
        }
    }

    /// Adds its demands, and says whether it had any. `graphs` are those of all the files.
    fn add_demands(
        &self,
        graphs: &[&Graph],
        builder: &mut DemandBuilder,
        warnings: &mut Warnings,
    ) -> InputResult<bool> {
        for (name, kind) in
            self.sheets().filter_map(|sheet| Some((&sheet.name, sheet.kind().filter(|it| it.is_installed())?)))
        {
            if matches!(self.content, Content::Sheet(_)) {
                refuse!("{name}: it lists what is installed; bring that in with the command adopt");
            }
            let why = format!("its columns are those of installed {}, which the command adopt reads", kind.name());
            warnings.add_for(name, format_args!("did not use it, as {why}"));
        }
        if let Content::Plan(claim) = &self.content {
            let Some(demands) = &claim.input.demands else { return Ok(false) };
            if builder.options.unit.is_some() {
                refuse!("{}: a plan file's rates are exact; leave out --unit", self.name);
            }
            return demands.rows().iter().try_for_each(|row| builder.add(row.clone())).at(&self.name).map(|()| true);
        }
        let (graph, sheet) =
            (self.graph().filter(|graph| graph.has_demands()), self.sheet(TableKind::Demands, warnings)?);
        graph.map(|graph| graph.add_demands(&self.name, graphs, builder, warnings)).transpose()?;
        sheet.map(|sheet| sheet.add_demands(builder, warnings)).transpose()?;
        Ok(graph.is_some() || sheet.is_some())
    }

    /// What to do if it was to give something else than it does.
    pub fn hint(&self, wanted: TableKind) -> String {
        let other = |sheet: &&Sheet| matches!(sheet.verdict(), Verdict::Likely(kind) if kind != wanted);
        let Some(sheet) = self.sheets().find(other) else { return String::new() };
        let kind = if sheet.is_matrix() && wanted == TableKind::Links { TableKind::Distances } else { wanted };
        format!("; {} was taken as {}, and {} says otherwise", sheet.name, sheet.description(), sheet.as_option(kind))
    }
}

/// The other names that the documents have for nodes.
fn aliases(documents: &[Document]) -> InputResult<Vec<(String, String)>> {
    let (mut aliases, ignored) = (Vec::new(), &mut Warnings::default());
    for document in documents {
        aliases.extend(document.graph().into_iter().flat_map(|graph| graph.aliases.iter().cloned()));
        if let Some(sheet) = document.sheet(TableKind::Nodes, ignored)? {
            aliases.extend(List::of(sheet, ignored)?.aliases()?);
        }
    }
    Ok(aliases)
}

/// Nodes come first, then links, and then the distances that give those their lengths.
fn build_network(documents: &[Document], warnings: &mut Warnings) -> InputResult<NetworkBuilder> {
    let (mut builder, mut nodes_are_listed) = (NetworkBuilder::default(), false);
    for document in documents {
        if let Some(sheet) = document.sheet(TableKind::Nodes, warnings)? {
            List::of(sheet, warnings)?.add_nodes(&mut builder.network, warnings)?;
            nodes_are_listed = true;
        }
        nodes_are_listed |= document.graph().is_some_and(|graph| graph.lists_nodes() && !graph.has_links());
        document.add_network(&mut builder, warnings)?;
    }
    let mut spellings = Spellings::of(&builder.network, aliases(documents)?);
    for document in documents {
        if let Some(graph) = document.graph() {
            graph.add_lines(&document.name, &mut builder, &mut spellings, document.options, warnings)?;
        }
    }
    for kind in [TableKind::Links, TableKind::Distances] {
        for document in documents {
            let Some(sheet) = document.sheet(kind, warnings)? else { continue };
            if let Some(source) = documents.iter().find(|source| source.outweighs(sheet)) {
                return Err(sheet.explain(Doubt::LinksOrDemands, &format!("{} has the links", source.name)));
            }
            match kind == TableKind::Distances || sheet.is_matrix() {
                true => distances::add(sheet, &mut builder, &mut spellings, nodes_are_listed, warnings)?,
                false => {
                    List::of(sheet, warnings)?.add_links(&mut builder, &mut spellings, nodes_are_listed, warnings)?
                }
            }
        }
    }
    Ok(builder)
}

/// The network that the documents describe together, if they describe one.
pub fn read_network(documents: &[Document], warnings: &mut Warnings) -> InputResult<Option<Network>> {
    let builder = build_network(documents, warnings).map_err(abridged)?;
    match (builder.network.nodes().is_empty(), builder.network.links().is_empty()) {
        (true, _) => Ok(None),
        (false, true) => {
            let hint: String = documents.iter().map(|document| document.hint(TableKind::Links)).collect();
            refuse!("{}: there are nodes, but no links; add the file of links{hint}", documents[0].name)
        }
        (false, false) => Ok(Some(builder.finish(warnings))),
    }
}

/// The demands of all the documents, checked against `network` if there is one.
pub fn read_demands(
    documents: &[Document],
    network: Option<&Network>,
    options: InputOptions,
    warnings: &mut Warnings,
) -> InputResult<Option<DemandSet>> {
    read_demands_in(documents, documents, network, options, warnings)
}

/// The demands of the `chosen` documents. Any of `documents` may give other names for their nodes.
pub fn read_demands_in(
    chosen: &[Document],
    documents: &[Document],
    network: Option<&Network>,
    options: InputOptions,
    warnings: &mut Warnings,
) -> InputResult<Option<DemandSet>> {
    // A fault in a table of nodes is for the network's reader to report.
    let mut builder = DemandBuilder::new(network, aliases(documents).unwrap_or_default(), options)?;
    let graphs: Vec<&Graph> = documents.iter().filter_map(Document::graph).collect();
    for document in chosen {
        if document.add_demands(&graphs, &mut builder, warnings).map_err(abridged)? {
            builder.report(&document.name, warnings)?;
        }
    }
    if network.is_none() {
        let ends: BTreeSet<&str> = builder.set.rows().iter().flat_map(|row| [&*row.source, &*row.target]).collect();
        network_checks::similar_names(ends).into_iter().for_each(|warning| warnings.add(warning));
    }
    Ok((!builder.set.rows().is_empty()).then_some(builder.set))
}

/// The equipment list among the documents, if there is one.
pub fn read_equipment(documents: &[Document], warnings: &mut Warnings) -> InputResult<Option<PriceList>> {
    let mut found: Option<(&str, PriceList)> = None;
    for document @ Document { name, content, .. } in documents {
        let list = match (content, document.sheet(TableKind::Equipment, warnings)?) {
            (Content::Transceivers(modes), _) => modes.to_list(name, |line| format!("{name}, line {line}"), warnings),
            (_, Some(sheet)) => sheet.price_list(warnings),
            (_, None) => continue,
        };
        if let Some((first, _)) = found.replace((name, list.map_err(abridged)?)) {
            refuse!("{name}: it is an equipment list, and so is {first}; import one at a time");
        }
    }
    Ok(found.map(|(_, list)| list))
}
