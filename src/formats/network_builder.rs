//! Builds the network from the entries of any format.

use std::collections::HashSet;

use super::fibre_pairs::{LinkEntry, pair_up};
use super::names::UniqueNames;
use super::options::Mirrored;
use super::{Warnings, network_checks};
use crate::domain::text::counted;
use crate::domain::{InputResult, Length, Link, LinkIx, Located, Network};

/// The links of one file.
struct FileLinks {
    file: String,
    links: Vec<LinkIx>,
    /// Whether its format is expected to give lengths or coordinates.
    expects_lengths: bool,
}

/// Collects the nodes and links of all the files of an import.
#[derive(Default)]
pub struct NetworkBuilder {
    pub network: Network,
    ids: UniqueNames,
    files: Vec<FileLinks>,
    /// The links whose length is the great-circle distance.
    estimated: HashSet<LinkIx>,
}

impl NetworkBuilder {
    /// Adds the rows of a table. `place` says where a line is.
    pub fn add_rows(
        &mut self,
        file: &str,
        entries: Vec<LinkEntry>,
        mirrored: Option<Mirrored>,
        place: impl Fn(usize) -> String,
        warnings: &mut Warnings,
    ) -> InputResult<()> {
        let (pairs, notes) = pair_up(entries, mirrored);
        notes.iter().for_each(|note| warnings.add_for(file, note));
        self.add(file, pairs, place, false)
    }

    /// Adds the links of another program's file, in which loops and repeated ids are no typing errors.
    pub fn add_edges(
        &mut self,
        file: &str,
        mut entries: Vec<LinkEntry>,
        mirrored: Option<Mirrored>,
        warnings: &mut Warnings,
    ) -> InputResult<()> {
        let loops = entries.extract_if(.., |entry| entry.link.a == entry.link.b).count();
        let (mut pairs, mut notes) = pair_up(entries, mirrored);
        // The file's ids are kept only if all can be, lest one clash with an id that is made.
        let mut ids = HashSet::new();
        let is_free = |id: &str| !id.is_empty() && self.network.find_link(id).is_none();
        if !pairs.iter().all(|entry| is_free(&entry.link.id) && ids.insert(&entry.link.id)) {
            pairs.iter_mut().for_each(|entry| entry.link.id.clear());
        }
        let joined: HashSet<_> = pairs.iter().map(|it| (it.link.a.min(it.link.b), it.link.a.max(it.link.b))).collect();
        for (links, before, after) in [
            (pairs.len() - joined.len(), "kept", "parallel to another"),
            (loops, "dropped", "from a node to itself, as a loop carries nothing"),
        ] {
            notes.extend((links > 0).then(|| format!("{before} {} {after}", counted(links, "link"))));
        }
        notes.iter().for_each(|note| warnings.add_for(file, note));
        self.add(file, pairs, |line| format!("{file}, line {line}"), true)
    }

    /// Gives each link an id and a length, where it has none.
    fn add(
        &mut self,
        file: &str,
        pairs: Vec<LinkEntry>,
        place: impl Fn(usize) -> String,
        expects_lengths: bool,
    ) -> InputResult<()> {
        let mut links = Vec::new();
        for LinkEntry { line, mut link, has_no_length, .. } in pairs {
            if link.id.is_empty() {
                // Made from the ends, so that it survives a change of row order.
                let ends = format!("{}-{}", self.network[link.a].name, self.network[link.b].name);
                link.id = self.ids.free(ends, |id| self.network.find_link(id).is_some());
            }
            let estimate = self.network.great_circle(&link).filter(|_| link.km.is_none() && !has_no_length);
            let link = self
                .network
                .add_link(Link { km: link.km.or(estimate), ..link })
                .or_else(|it| Err(it).at(place(line)))?;
            self.estimated.extend(estimate.map(|_| link));
            links.push(link);
        }
        self.files.push(FileLinks { file: file.to_owned(), links, expects_lengths });
        Ok(())
    }

    /// The length that a file has given a link.
    pub fn stated_length(&self, link: LinkIx) -> Option<Length> {
        self.network[link].km.filter(|_| !self.estimated.contains(&link))
    }

    pub fn set_length(&mut self, link: LinkIx, km: Length) {
        self.estimated.remove(&link);
        self.network.set_length(link, km);
    }

    pub fn finish(self, warnings: &mut Warnings) -> Network {
        for FileLinks { file, links, expects_lengths } in &self.files {
            let estimated = links.iter().filter(|link| self.estimated.contains(link)).count();
            let unmeasured = links.iter().filter(|&&link| *expects_lengths && self.network[link].km.is_none()).count();
            for (links, before, after) in [
                (estimated, "took the great-circle distance as the length of", ""),
                (unmeasured, "gave no length to", " for want of longitudes and latitudes, so reach_km cannot be set"),
            ] {
                if links > 0 {
                    warnings.add_for(file, format_args!("{before} {}{after}", counted(links, "link")));
                }
            }
            let stated = links.iter().filter(|&&link| self.stated_length(link).is_some());
            let stated: Vec<&Link> = stated.map(|&link| &self.network[link]).collect();
            network_checks::lengths(&self.network, &stated).iter().for_each(|warning| warnings.add_for(file, warning));
        }
        let names = self.network.nodes().iter().map(|node| node.name.as_str());
        let found = [
            network_checks::similar_names(names),
            network_checks::similar_risks(&self.network),
            network_checks::disconnected_parts(&self.network),
        ];
        found.into_iter().flatten().for_each(|warning| warnings.add(warning));
        self.network
    }
}
