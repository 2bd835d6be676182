//! From a file's sites and edges to nodes and fibre pairs.

use std::collections::{HashMap, HashSet};

use super::{Coordinates, Edge, Graph, Site};
use crate::domain::{InputError, InputResult, Link, Located, Node, Position, did_you_mean, refuse};
use crate::formats::fibre_pairs::LinkEntry;
use crate::formats::names::{Spellings, UniqueNames};
use crate::formats::network_builder::NetworkBuilder;
use crate::formats::{InputOptions, Warnings, listed};

/// Each site's name as a node.
pub(super) struct Names<'a> {
    sites: &'a [Site],
    by_key: HashMap<&'a str, String>,
}

impl<'a> Names<'a> {
    /// Sites that share a label are told apart by their keys.
    pub fn of(sites: &'a [Site], file: &str) -> InputResult<Self> {
        let wanted = |site: &'a Site| site.label.as_ref().unwrap_or(&site.key);
        let mut uses = HashMap::new();
        sites.iter().for_each(|site| *uses.entry(wanted(site).clone()).or_insert(0) += 1);
        let (mut by_key, mut unique, mut made) = (HashMap::new(), UniqueNames::default(), HashSet::new());
        for site in sites {
            let mut name = wanted(site).clone();
            if uses[&name] > 1 {
                name = unique.free(format!("{name}#{}", site.key), |it| uses.contains_key(it) || made.contains(it));
                made.insert(name.clone());
            }
            if by_key.insert(site.key.as_str(), name).is_some() {
                refuse!("{file}, line {}: node \"{}\" is listed twice; remove or rename one", site.line, site.key);
            }
        }
        Ok(Self { sites, by_key })
    }

    pub fn get(&self, key: &str) -> InputResult<&str> {
        let hint = || did_you_mean(key, self.sites.iter().map(|site| &site.key));
        let name = self.by_key.get(key).map(String::as_str);
        name.ok_or_else(|| InputError(format!("the network has no node \"{key}\"; {}", hint())))
    }
}

impl Graph {
    fn add_nodes(
        &self,
        file: &str,
        names: &Names,
        builder: &mut NetworkBuilder,
        notes: &mut Vec<String>,
    ) -> InputResult<()> {
        let mut places = self.sites.iter().filter_map(|site| site.place);
        let fit = places.all(|(kind, x, y)| kind == Coordinates::Drawing || Position::on_globe(x, y).is_some());
        let has_lengths = self.edges.iter().all(|edge| edge.km.is_some());
        let (mut unplaced, mut renamed, mut unlabelled) = (Vec::new(), Vec::new(), Vec::new());
        for site in &self.sites {
            let position = site.place.map(|(kind, x, y)| match kind {
                Coordinates::Globe if fit => Position::Globe { lon: x, lat: y },
                Coordinates::Unstated if fit && has_lengths => Position::Globe { lon: x, lat: y },
                _ => Position::Drawing { x, y },
            });
            let name = names.get(&site.key)?;
            unplaced.extend(position.is_none().then_some(name));
            unlabelled.extend(site.label.is_none().then_some(name));
            renamed.extend((name != site.label.as_ref().unwrap_or(&site.key)).then_some(name));
            let node = Node { name: name.to_owned(), position };
            builder.network.add_node(node).at(format_args!("{file}, line {}", site.line))?;
        }
        // What no node has is no gap in the file.
        [&mut unlabelled, &mut unplaced].into_iter().filter(|it| it.len() == self.sites.len()).for_each(Vec::clear);
        for (nodes, what) in [
            (unplaced, "there are no coordinates for"),
            (renamed, "nodes with duplicate labels got their ids added:"),
            (unlabelled, "nodes with an empty label are named by their ids:"),
        ] {
            notes.extend((!nodes.is_empty()).then(|| format!("{what} {}", listed(&nodes))));
        }
        Ok(())
    }

    /// Adds its nodes and links. Of a fibre map it adds only the sites, as its lines may end at those of other files.
    pub fn add_network(
        &self,
        file: &str,
        builder: &mut NetworkBuilder,
        options: InputOptions,
        warnings: &mut Warnings,
    ) -> InputResult<()> {
        let mut notes = Vec::new();
        if let Some(map) = &self.map {
            map.add_sites(file, &mut builder.network)?;
        } else {
            let names = Names::of(&self.sites, file)?;
            self.add_nodes(file, &names, builder, &mut notes)?;
            let entry = |edge: &Edge| {
                let Edge { line, km, wavelengths, slots, loss_db_km, span_km, direction, .. } = *edge;
                let ends = edge.ends.each_ref().map(|key| builder.network.node(names.get(key)?));
                let [a, b] = ends.map(|end| end.at(format_args!("{file}, line {line}")));
                let link = Link::new(edge.id.clone(), a?, b?, km);
                let link = Link { wavelengths, slots, risks: edge.risks.clone(), loss_db_km, span_km, ..link };
                Ok(LinkEntry { line, link, direction, has_no_length: false })
            };
            let entries = self.edges.iter().map(entry).collect::<InputResult<_>>()?;
            builder.add_edges(file, entries, options.mirrored, warnings)?;
        }
        notes.iter().chain(&self.network_notes).for_each(|note| warnings.add_for(file, note));
        Ok(())
    }

    /// Adds the lines of a fibre map.
    pub fn add_lines(
        &self,
        file: &str,
        builder: &mut NetworkBuilder,
        spellings: &mut Spellings,
        options: InputOptions,
        warnings: &mut Warnings,
    ) -> InputResult<()> {
        let Some(map) = self.map.as_ref().filter(|map| !map.lines.is_empty()) else { return Ok(()) };
        let entries = map.links(file, &mut builder.network, spellings, warnings)?;
        builder.add_edges(file, entries, options.mirrored, warnings)
    }
}
