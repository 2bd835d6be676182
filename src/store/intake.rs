//! How files and generated traffic get into the catalogue.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::Result;

use super::entries::Size;
use super::{Catalog, Entry, Filing, Kind, Naming, Revision, RevisionId, Run, RunId};
use crate::domain::text::some_of;
use crate::domain::{DemandSet, Network, PriceList, Reserved, Rules, refuse};
use crate::formats::plan_file::Solution;
use crate::formats::{
    Document, InputOptions, TableKind, TablePreview, Wanted, Warnings, read_demands, read_demands_in, read_equipment,
    read_network,
};
use crate::generate::Recipe;

#[derive(Debug, Clone, PartialEq)]
pub struct Import {
    pub files: Vec<PathBuf>,
    pub name: Option<String>,
    /// The stored network of demands that come without one.
    pub network: Option<String>,
    /// Whether several files of demands are forecasts, and become a set each instead of one.
    pub each: bool,
    pub reading: InputOptions,
}

impl Import {
    /// The files' demands: one set or, with `each`, one for each file that has any.
    fn demand_sets(
        &self,
        documents: &[Document],
        network: Option<&Network>,
        warnings: &mut Warnings,
    ) -> Result<Vec<ReadDemands>> {
        let file_by_file = |warnings: &mut Warnings| -> Result<Vec<ReadDemands>> {
            let mut sets = Vec::new();
            for (file, document) in self.files.iter().zip(documents.chunks(1)) {
                let set = read_demands_in(document, documents, network, self.reading, warnings)?;
                sets.extend(set.map(|set| ReadDemands { set, file: Some(file.clone()) }));
            }
            if let [only] = &mut sets[..] {
                only.file = None;
            }
            Ok(sets)
        };
        if self.each {
            return file_by_file(warnings);
        }
        match read_demands(documents, network, self.reading, warnings) {
            Err(fault) if documents.len() > 1 && file_by_file(&mut Warnings::default()).is_ok() => {
                refuse!(
                    "if the files are forecasts, --each stores a demand set for each. As one set they fail: {fault}"
                )
            }
            set => Ok(Vec::from_iter(set?.map(|set| ReadDemands { set, file: None }))),
        }
    }

    /// Files one of several forecasts as `NAME/FILE`, under the import's name or else its network's.
    fn forecast_filing(&self, file: &Path, network: Option<&Revision>) -> Filing {
        let mut filing = filing_for(&[file.to_owned()], None);
        match (&self.name, network, &mut filing.naming) {
            (Some(prefix), ..) => filing.naming = Naming::Chosen(format!("{prefix}/{}", name_of(file))),
            (None, Some(network), Naming::Derived { name, .. }) => *name = format!("{}/{name}", network.name),
            _ => {}
        }
        filing
    }

    /// For a stored network, only demands are wanted.
    fn options(&self) -> InputOptions {
        if self.network.is_some() { self.reading.wanting(Wanted::Demands) } else { self.reading }
    }
}

#[derive(Debug, Default)]
pub struct Imported {
    pub network: Option<Entry>,
    pub demands: Vec<Entry>,
    pub equipment: Option<Entry>,
    /// The plan of a plan file.
    pub plan: Option<RunId>,
    /// Each file, and what it was taken for.
    pub files: Vec<String>,
    pub warnings: Warnings,
}

/// What an import would do.
#[derive(Debug, Clone)]
pub struct ImportPreview {
    pub tables: Vec<TablePreview>,
    /// What it would store, or why it would be refused.
    pub outcome: Result<Expected, String>,
}

#[derive(Debug, Clone)]
pub struct Expected {
    /// The numbers of nodes, links and requests, in words.
    pub size: String,
    /// Each file, and what it is taken for.
    pub files: Vec<String>,
    pub warnings: Vec<String>,
}

struct ReadDemands {
    set: DemandSet,
    /// Its own file, if it is one of several forecasts.
    file: Option<PathBuf>,
}

/// The contents of an import's files.
struct Read {
    network: Option<Network>,
    /// The network of demands that come without one.
    stored: Option<Entry>,
    demands: Vec<ReadDemands>,
    equipment: Option<PriceList>,
    plan: Option<Solution>,
    files: Vec<String>,
    warnings: Warnings,
}

/// Where a network or demand set is in the catalogue, or will be.
#[derive(Clone)]
pub enum Home {
    Entry(Entry),
    /// As an earlier run had it, whatever has become of its entry.
    Revision(Revision),
    New(Filing),
}

impl Home {
    pub fn of_file(path: &Path) -> Self {
        Self::New(filing_for(&[path.to_owned()], None))
    }
}

#[derive(Clone)]
pub struct Loaded<T> {
    pub value: Arc<T>,
    pub home: Home,
}

impl<T> Loaded<T> {
    pub fn entry(&self) -> Option<&Entry> {
        if let Home::Entry(entry) = &self.home { Some(entry) } else { None }
    }
}

fn canonical(file: &Path) -> PathBuf {
    file.canonicalize().unwrap_or_else(|_| file.to_owned())
}

/// A file's stem. Files with names like `links.csv` are known by their folder.
fn name_of(file: &Path) -> String {
    let path = canonical(file);
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let is_generic = ["links", "nodes", "demands", "network"].contains(&stem.to_lowercase().as_str());
    let folder = path.parent().and_then(Path::file_name).filter(|_| is_generic);
    folder.map_or(stem, |folder| folder.to_string_lossy()).into_owned()
}

pub(super) fn filing_for(files: &[PathBuf], name: Option<&str>) -> Filing {
    let derived =
        || Naming::Derived { name: name_of(&files[0]), origin: Some(canonical(&files[0]).display().to_string()) };
    let names: Vec<_> = files.iter().map(|file| file.file_name().unwrap_or_default().to_string_lossy()).collect();
    let naming = name.map_or_else(derived, |name| Naming::Chosen(name.to_owned()));
    Filing { naming, note: format!("Read from {}.", some_of(&names, 3)), preset: None }
}

/// A reference is to a file if there is one of that name, and otherwise to an entry or a preset.
pub fn as_file(reference: &str) -> Option<PathBuf> {
    Some(PathBuf::from(reference)).filter(|path| path.exists() && !path.is_dir())
}

impl Catalog {
    fn read(&self, import: &Import, mut documents: Vec<Document>, mut warnings: Warnings) -> Result<Read> {
        if import.files.is_empty() {
            refuse!("no file is named; give the path of one");
        }
        warnings.check_choices(import.reading)?;
        documents.iter().try_for_each(|document| document.check_is_clear(&mut warnings))?;
        let network = match &import.network {
            None => read_network(&documents, &mut warnings)?,
            Some(named) => {
                // Demands may come in a file that has a network too.
                if read_network(&documents, &mut Warnings::default()) != Ok(None) {
                    warnings.add(format!("did not use the files' own nodes and links, as the network is \"{named}\""));
                }
                None
            }
        };
        let stored = match (&network, &import.network, &import.name) {
            (None, Some(named), _) => Some(self.entry(Kind::Network, named)?),
            (None, None, Some(name)) => self.find_entry(Kind::Network, name)?,
            _ => None,
        };
        let stored_network = stored.as_ref().map(|entry| self.network(entry.revision.id)).transpose()?;
        let demands = import.demand_sets(&documents, network.as_ref().or(stored_network.as_ref()), &mut warnings)?;
        let mut names = HashSet::new();
        if let Some(name) =
            demands.iter().flat_map(|it| &it.file).map(|it| name_of(it)).find(|it| !names.insert(it.clone()))
        {
            refuse!("two forecasts would be named after \"{name}\"; rename a file, or import them one at a time");
        }
        let equipment = read_equipment(&documents, &mut warnings)?;
        if let Some(Err(lack)) = equipment.as_ref().map(PriceList::complete) {
            warnings.add(format!("no run can use the equipment list yet, as {lack}"));
        }
        match (&network, &stored, demands.first().map(|it| &it.set)) {
            (None, _, None) if equipment.is_some() => {}
            (None, Some(stored), None) if import.network.is_some() => {
                let (name, hint) =
                    (stored.name(), String::from_iter(documents.iter().map(|it| it.hint(TableKind::Demands))));
                refuse!("the files hold no demands for network \"{name}\"; to store a network, do not name one{hint}")
            }
            (None, _, None) => {
                refuse!("{}: it holds neither links nor demands; check the file", import.files[0].display())
            }
            (None, None, Some(demands)) => {
                let hint = self.networks_with_ends_of(demands)?;
                let hint = (!hint.is_empty()).then(|| format!("; name one that has them all: {}", some_of(&hint, 3)));
                warnings.add(format!(
                    "the demands belong to no network, so their nodes were not checked{}",
                    hint.unwrap_or_default()
                ))
            }
            (Some(_), _, None) if import.reading.changes_rates() => {
                warnings.add("the files hold no demands, so the unit and the client rate were not used".into())
            }
            _ => {}
        }
        // Only the rules of a run say what a wavelength carries.
        for excess in demands.iter().filter_map(|it| it.set.check_worth(Rules::default().capacity, 0).err()) {
            warnings.add(excess.0);
        }
        let files = documents.iter().map(Document::summary).collect();
        let is_as_planned = documents.len() == 1 && stored.is_none() && !import.reading.changes_rates();
        let plan = match documents.pop().and_then(Document::into_plan).filter(|_| is_as_planned) {
            Some(claim) => Some(
                claim
                    .judge()?
                    .map_err(|broken| anyhow::Error::new(broken).context(import.files[0].display().to_string()))?,
            ),
            None => None,
        };
        Ok(Read { network, stored, demands, equipment, plan, files, warnings })
    }

    /// The stored networks that have every end of these demands.
    fn networks_with_ends_of(&self, demands: &DemandSet) -> Result<Vec<String>> {
        let has_all = |network: Network| {
            demands.rows().iter().flat_map(|row| [&row.source, &row.target]).all(|end| network.find_node(end).is_some())
        };
        let found =
            self.entries(Kind::Network)?.into_iter().filter(|it| self.network(it.revision.id).is_ok_and(has_all));
        Ok(found.map(|entry| entry.revision.name).collect())
    }

    pub fn preview(&self, import: &Import) -> ImportPreview {
        let (mut warnings, mut tables) = (Warnings::default(), Vec::new());
        let read = Document::look_at(&import.files, import.options(), &mut warnings).map_err(Into::into).and_then(
            |documents| {
                tables.extend(documents.iter().flat_map(Document::previews));
                self.read(import, documents, warnings)
            },
        );
        let outcome = read.map(|Read { network, demands, equipment, files, warnings, .. }| {
            let mut sizes = Vec::from_iter(network.map(|network| Size::of_network(&network).to_string()));
            for ReadDemands { set, file } in &demands {
                let forecast = file.as_ref().map(|file| format!("the forecast {} with ", name_of(file)));
                sizes.push(format!("{}{}", forecast.unwrap_or_default(), Size::of_demands(set)));
            }
            sizes.extend(equipment.map(|list| Size::of_equipment(&list).to_string()));
            let size = sizes.join("; ");
            Expected { size, files, warnings: warnings.iter().map(str::to_owned).collect() }
        });
        ImportPreview { tables, outcome: outcome.map_err(|error| format!("{error:#}")) }
    }

    /// Stores everything that the files hold, or nothing.
    pub fn import(&self, import: &Import) -> Result<Imported> {
        let mut warnings = Warnings::default();
        let documents = Document::look_at(&import.files, import.options(), &mut warnings)?;
        // A list is named after its own file, and the rest after the first of the others.
        let (lists, others): (Vec<_>, Vec<_>) =
            import.files.iter().zip(&documents).partition(|(_, it)| it.is_equipment());
        let mut parts = [lists, others].map(|part| Vec::from_iter(part.into_iter().map(|(file, _)| file.clone())));
        let Read { network, stored, demands, equipment, plan, files, mut warnings } =
            self.read(import, documents, warnings)?;
        parts[1].retain(|file| demands.iter().all(|forecast| forecast.file.as_ref() != Some(file)));
        let [list_filing, filing] =
            parts.map(|own| filing_for(if own.is_empty() { &import.files } else { &own }, import.name.as_deref()));
        self.write(|| {
            let reserves = network.as_ref().is_some_and(Network::has_reservations);
            let network = network.map(|network| self.store_network(&filing, &network)).transpose()?;
            if let Some(Revision { name, number, .. }) =
                network.as_ref().map(|entry| &entry.revision).filter(|_| !reserves)
                && let Some(before) = self.find_entry(Kind::Network, &format!("{name}@{}", number - 1))?
                && self.network(before.revision.id)?.has_reservations()
            {
                warnings.add(format!(
                    "{} had reserved wavelengths, and the files reserve none; reserve them again if they still hold",
                    before.revision
                ));
            }
            let home = network.as_ref().or(stored.as_ref()).map(|entry| &entry.revision);
            let store = |ReadDemands { set, file }| {
                let own = file.map(|file| import.forecast_filing(&file, home));
                self.store_demands(own.as_ref().unwrap_or(&filing), home, set)
            };
            let demands = demands.into_iter().map(store).collect::<Result<Vec<_>>>()?;
            let plan = match (plan, &network, demands.first()) {
                (Some(solution), Some(network), Some(demands)) => Some(match self.find_plan(&solution.plan)? {
                    Some(known) => known,
                    None => self.keep_plan(
                        &self.stored_network(network.clone())?,
                        &self.stored_demands(demands.clone())?,
                        None,
                        &solution,
                    )?,
                }),
                _ => None,
            };
            let equipment = equipment.map(|list| self.store_equipment(&list_filing, &list)).transpose()?;
            Ok(Imported { network, demands, equipment, plan, files, warnings })
        })
    }

    pub fn stored_network(&self, entry: Entry) -> Result<Loaded<Network>> {
        Ok(Loaded { value: self.network(entry.revision.id)?.into(), home: Home::Entry(entry) })
    }

    pub fn stored_demands(&self, entry: Entry) -> Result<Loaded<DemandSet>> {
        Ok(Loaded { value: self.demands(entry.revision.id)?.into(), home: Home::Entry(entry) })
    }

    /// Reads a file, or else the entry of that name.
    pub fn load_network(
        &self,
        reference: &str,
        options: InputOptions,
        warnings: &mut Warnings,
    ) -> Result<Loaded<Network>> {
        let Some(file) = as_file(reference) else {
            return self.stored_network(self.entry(Kind::Network, reference)?);
        };
        let documents = [Document::open(&file, options.wanting(Wanted::Network), warnings)?];
        let Some(network) = read_network(&documents, warnings)? else {
            let hint = documents[0].hint(TableKind::Links);
            refuse!("{reference}: it holds no links; name a network, or a file with the columns id,a,b,km{hint}")
        };
        Ok(Loaded { value: network.into(), home: Home::New(filing_for(&[file], None)) })
    }

    /// Reads a file, or else the entry of that name.
    pub fn load_demands(
        &self,
        reference: &str,
        network: &Network,
        reading: InputOptions,
        warnings: &mut Warnings,
    ) -> Result<Loaded<DemandSet>> {
        let Some(file) = as_file(reference) else {
            let entry = self.entry(Kind::Demands, reference)?;
            if reading.changes_rates() {
                refuse!(
                    "--unit and --client-rate apply to files, and \"{reference}\" is already imported; leave them out"
                );
            }
            return self.stored_demands(entry);
        };
        let documents = [Document::open(&file, reading.wanting(Wanted::Demands), warnings)?];
        let Some(demands) = read_demands(&documents, Some(network), reading, warnings)? else {
            let hint = documents[0].hint(TableKind::Demands);
            refuse!("{reference}: it holds no demands; give a file with the columns source,target,rate{hint}")
        };
        Ok(Loaded { value: demands.into(), home: Home::New(filing_for(&[file], None)) })
    }

    pub fn inputs_of(&self, run: &Run) -> Result<(Loaded<Network>, Loaded<DemandSet>)> {
        let network = Loaded { value: self.network(run.network.id)?.into(), home: Home::Revision(run.network.clone()) };
        Ok((network, Loaded { value: self.demands(run.demands.id)?.into(), home: Home::Revision(run.demands.clone()) }))
    }

    /// A later revision of a run's network is what has been built since.
    pub fn latest_network_of(&self, run: &Run) -> Result<Loaded<Network>> {
        match self.find_entry(Kind::Network, &run.network.name)?.filter(|entry| run.uses(entry)) {
            Some(latest) => self.stored_network(latest),
            None => Ok(self.inputs_of(run)?.0),
        }
    }

    pub(super) fn keep(home: &Home, store: impl FnOnce(&Filing) -> Result<Entry>) -> Result<Revision> {
        match home {
            Home::Entry(Entry { revision, .. }) | Home::Revision(revision) => Ok(revision.clone()),
            Home::New(filing) => Ok(store(filing)?.revision),
        }
    }

    /// Stores whichever of the two came from a file.
    pub fn keep_inputs(
        &self,
        network: &Loaded<Network>,
        demands: &Loaded<DemandSet>,
    ) -> Result<(RevisionId, RevisionId)> {
        let home = Self::keep(&network.home, |filing| self.store_network(filing, &network.value))?;
        Ok((home.id, Self::keep(&demands.home, |filing| self.store_demands(filing, Some(&home), &*demands.value))?.id))
    }

    /// A new revision of a network, in which these wavelengths of a link are reserved and no others.
    pub fn reserve(&self, network: &str, link: &str, reserved: Reserved) -> Result<Entry> {
        self.write(|| {
            let entry = self.entry(Kind::Network, network)?;
            let mut network = self.network(entry.revision.id)?;
            network.reserve(network.link(link)?, reserved);
            self.store_network(&Filing::revising(&entry), &network)
        })
    }

    pub fn generate(
        &self,
        network: &Loaded<Network>,
        recipe: &Recipe,
        params: Vec<(String, String)>,
        seed: u64,
        name: Option<String>,
    ) -> Result<Entry> {
        let (demands, note) = recipe.generate(&network.value, params, seed)?;
        self.write(|| {
            let network = Self::keep(&network.home, |filing| self.store_network(filing, &network.value))?;
            let derived = || Naming::Derived { name: format!("{}/{}", network.name, recipe.name), origin: None };
            let filing = Filing {
                naming: name.map_or_else(derived, Naming::Chosen),
                note,
                preset: recipe.preset.map(str::to_owned),
            };
            self.store_demands(&filing, Some(&network), &demands)
        })
    }
}
