//! What is installed, as two tables: lightpaths, and the services on them.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::limits::abridged;
use super::names::Spellings;
use super::sheet::{Cells, Column, List, TableKind};
use super::{Document, Warnings, listed};
use crate::audit::{self, Audited};
use crate::domain::text::some_of;
use crate::domain::{
    DemandIx, DemandRow, DemandSet, Flow, Frequency, InputResult, Link, LinkIx, Located, Network, NodeIx, Pipe, PipeId,
    Plan, Problem, Protection, Rules, did_you_mean, refuse,
};

fn table<'a>(document: &'a Document, kind: TableKind, columns: &str, warnings: &mut Warnings) -> InputResult<List<'a>> {
    match document.sheet(kind, warnings)? {
        Some(sheet) => List::of(sheet, warnings),
        None => {
            let name = document.name();
            refuse!("{name}: it lacks the columns {columns}; give the lightpaths first, and then the services")
        }
    }
}

/// The first link between each two nodes, and whether it is the only one.
type Joins = HashMap<[NodeIx; 2], (LinkIx, bool)>;

fn joins(network: &Network) -> Joins {
    let mut joins = Joins::new();
    for link in network.link_indices() {
        let Link { a, b, .. } = network[link];
        for step in [[a, b], [b, a]] {
            joins.entry(step).and_modify(|(_, is_alone)| *is_alone = false).or_insert((link, true));
        }
    }
    joins
}

/// A route by its nodes, with its links named where parallel ones leave a doubt.
fn route(
    cells: Cells,
    network: &Network,
    joins: &Joins,
    spellings: &mut Spellings,
) -> InputResult<(NodeIx, Vec<LinkIx>)> {
    cells.required(Column::Route)?;
    let mut names = cells.chain(Column::Route);
    spellings.correct_all(&mut names, network);
    let nodes = network.route(&names)?;
    if nodes.len() < 2 || nodes.len() > network.nodes().len() {
        refuse!("the route must pass two nodes or more, and each once; write it as A>B>C");
    }
    let named = cells.chain(Column::Links).iter().map(|id| network.link(id)).collect::<InputResult<Vec<_>>>()?;
    let link = |step: &[NodeIx]| {
        let fits = |link: &LinkIx| network[*link].across(step[0]) == Some(step[1]);
        match (named.iter().copied().find(fits), joins.get(step)) {
            (Some(link), _) | (None, Some(&(link, true))) => Ok(link),
            _ => refuse!("several links join {}; name the one it takes in a column links", network.spell(step)),
        }
    };
    let links = nodes.windows(2).map(link).collect::<InputResult<Vec<_>>>()?;
    if let Some(&extra) = named.iter().find(|link| !links.contains(link)) {
        refuse!("link {} is not on the route; correct one of the two", network[extra].id);
    }
    Ok((nodes[0], links))
}

/// Gives a lightpath its mode, its regenerators, and each segment's first slot, which may be told by its centre.
fn tune(
    pipe: &mut Pipe,
    cells: Cells,
    (network, rules): (&Network, &Rules),
    spellings: &mut Spellings,
) -> InputResult<()> {
    let mode = rules.transponders.mode(cells.required(Column::Mode)?)?;
    let (mut sites, width) = (cells.chain(Column::Regenerators), rules.transponders[mode].slots);
    spellings.correct_all(&mut sites, network);
    let number = |text: &String| match text.parse() {
        Ok(slot) => Ok(slot),
        Err(_) => refuse!("\"{text}\" is no slot; give the first slot of each segment, as in 0>14"),
    };
    let below_centre = |text: &String| match text.replace(',', ".").parse::<Frequency>()?.first_slot(width) {
        Some(slot) => Ok(slot),
        None => refuse!(
            "{text} THz is not the centre of {width} slots of 12.5 GHz from 191.325 THz up; check it and the mode"
        ),
    };
    let slots = cells.chain(Column::Slots).iter().map(number).collect::<InputResult<Vec<u32>>>()?;
    let by_centres = cells.chain(Column::Frequency).iter().map(below_centre).collect::<InputResult<Vec<_>>>()?;
    pipe.slots = match (slots.is_empty(), by_centres.is_empty()) {
        (true, true) => {
            refuse!("it has neither slots nor thz; give each segment's first slot, or its centre frequency")
        }
        (false, false) if slots != by_centres => {
            refuse!("its first slots and its centres disagree; keep one of the two")
        }
        (true, _) => by_centres,
        (false, _) => slots,
    };
    pipe.regenerators = sites.iter().map(|name| network.node(name)).collect::<InputResult<_>>()?;
    pipe.mode = Some(mode);
    Ok(())
}

/// The plan's pipes, and their ids by the names in the file.
fn lightpaths(
    sheet: &List,
    (network, rules): (&Network, &Rules),
    spellings: &mut Spellings,
) -> InputResult<(Plan, HashMap<String, PipeId>)> {
    let (mut plan, mut ids, joins) = (Plan::default(), HashMap::new(), joins(network));
    sheet.each_row(|cells| {
        let (name, (from, links)) = (cells.required(Column::Id)?, route(cells, network, &joins, spellings)?);
        let pipe = plan.add_pipe(from, links);
        match (rules.model.assigns_slots(), cells.text(Column::Mode).is_some()) {
            (true, false) if cells.text(Column::Wavelength).is_some() => {
                refuse!("it has a wavelength and no mode; adopt it under rules of the ports model, and build on that")
            }
            (true, _) => tune(pipe, cells, (network, rules), spellings)?,
            (false, has_mode) => match cells.whole(Column::Wavelength)? {
                Some(wavelength) => pipe.wavelength = Some(wavelength),
                None if has_mode => refuse!("it has a mode and no wavelength; choose rules of the equipment model"),
                None => refuse!("the wavelength is empty; fill it in, or remove the row"),
            },
        }
        if ids.insert(name.to_owned(), pipe.id).is_some() {
            refuse!("lightpath \"{name}\" is listed twice; rename one");
        }
        Ok(())
    })?;
    // The planner's own numbers are kept, if all are numbers.
    let numbers: Option<HashMap<PipeId, PipeId>> = ids
        .iter()
        .map(|(name, &id)| {
            Some((id, PipeId(name.parse::<u32>().ok().filter(|number| number.to_string() == *name)?.into())))
        })
        .collect();
    if let Some(numbers) = numbers {
        plan.pipes.iter_mut().map(|pipe| &mut pipe.id).chain(ids.values_mut()).for_each(|id| *id = numbers[id]);
    }
    Ok((plan, ids))
}

/// Rows with one id, or with none and the same contents, are flows of one demand.
fn services(
    sheet: &List,
    (network, rules): (&Network, &Rules),
    spellings: &mut Spellings,
    ids: &HashMap<String, PipeId>,
    plan: &mut Plan,
) -> InputResult<DemandSet> {
    let (mut rows, mut places): (Vec<DemandRow>, HashMap<String, usize>) = Default::default();
    // The ids that stand in until the set makes its own, which name a delay limit only where they must.
    let mut stand_ins = BTreeSet::new();
    sheet.each_row(|cells| {
        let id = |name: &str| match ids.get(name) {
            Some(&id) => Ok(id),
            None => {
                refuse!("there is no lightpath \"{name}\"; {}", did_you_mean(name, BTreeSet::from_iter(ids.keys())))
            }
        };
        let chain = |column| cells.chain(column).iter().map(|name| id(name)).collect::<InputResult<Vec<_>>>();
        cells.required(Column::Lightpaths)?;
        let (pipes, backup) = (chain(Column::Lightpaths)?, chain(Column::Backup)?);
        let mut row = cells.demand()?;
        if !backup.is_empty() {
            row.protection = row.protection.max(Protection::Dedicated);
        } else if !row.protection.is_none() {
            refuse!("the service is protected; list its second chain of lightpaths in a column backup");
        }
        spellings.correct_demand(&mut row, network);
        network.node(&row.source).and(network.node(&row.target))?;
        if rules.part_rate(row.rate).is_some() {
            let most = rules.transponders.highest_rate().unwrap_or(rules.capacity);
            refuse!("{} does not fit a wavelength of {most}; check the rate and the rules", row.rate);
        }
        DemandSet::default().add(row.clone())?;
        if row.id.is_empty() {
            row.id = row.id_with_delay_limit();
            stand_ins.extend(row.max_ms.map(|_| row.id.clone()));
        }
        let count = std::mem::take(&mut row.count);
        let place = *places.entry(row.id.clone()).or_insert(rows.len());
        match rows.get_mut(place) {
            None => rows.push(DemandRow { count, ..row }),
            Some(known) if *known == (DemandRow { count: known.count, ..row.clone() }) => {
                known.count = known.count.saturating_add(count)
            }
            Some(_) => refuse!(
                "service \"{}\" differs from its earlier row in more than count and lightpaths; rename one",
                row.id
            ),
        }
        plan.flows.push(Flow { backup, ..Flow::new(DemandIx::new(place), count, pipes) });
        Ok(())
    })?;
    let mut demands = DemandSet::default();
    for (place, mut row) in rows.into_iter().enumerate() {
        let stand_in = stand_ins.contains(&row.id).then(|| std::mem::take(&mut row.id));
        demands.add(row)?;
        if let Some(id) = stand_in.filter(|_| demands.rows().len() == place) {
            refuse!("service \"{id}\" has an id in one row and none in another; give it in both");
        }
    }
    Ok(demands)
}

pub fn read(
    lightpath_file: &Document,
    service_file: &Document,
    network: &Arc<Network>,
    rules: &Rules,
    warnings: &mut Warnings,
) -> InputResult<Audited> {
    rules.check()?;
    let has_modes = rules.model.assigns_slots();
    if !rules.model.assigns_wavelengths() && !has_modes {
        refuse!(
            "installed lightpaths belong to the ports, wavelengths and equipment models, not to {}; choose other rules",
            rules.model
        );
    }
    let spellings = &mut Spellings::of(network, []);
    let (columns, unused): (_, &[Column]) = match has_modes {
        true => ("id,route,mode,slots", &[Column::Wavelength]),
        false => ("id,route,wavelength", &[Column::Mode, Column::Regenerators, Column::Slots, Column::Frequency]),
    };
    let sheet = table(lightpath_file, TableKind::Lightpaths, columns, warnings)?;
    for column in unused.iter().filter(|&&column| sheet.has(column)) {
        warnings.add(format!(
            "{}: the {} model has no use for the column {}",
            lightpath_file.name(),
            rules.model,
            column.name()
        ));
    }
    let (mut plan, ids) = lightpaths(&sheet, (network, rules), spellings).map_err(abridged)?;
    spellings.report(lightpath_file.name(), warnings);
    let sheet = table(service_file, TableKind::Services, "source,target,rate,lightpaths", warnings)?;
    let demands = services(&sheet, (network, rules), spellings, &ids, &mut plan).map_err(abridged)?;
    spellings.report(service_file.name(), warnings);
    let problem = Problem::new(network.clone(), demands.into(), rules.clone())?;
    if let Some((name, id)) = ids.iter().filter(|(name, id)| **name != id.to_string()).min_by_key(|(_, id)| **id) {
        warnings.add(format!("{}: pipes are numbered by row, so \"{name}\" is pipe {id}", lightpath_file.name()));
    }
    let ridden: HashSet<PipeId> =
        plan.flows.iter().flat_map(|flow| flow.pipes.iter().chain(&flow.backup)).copied().collect();
    let idle: Vec<String> =
        plan.pipes.extract_if(.., |pipe| !ridden.contains(&pipe.id)).map(|pipe| pipe.id.to_string()).collect();
    if !idle.is_empty() {
        let (idle, unowned) =
            (listed(&idle), if has_modes { " and whose equipment does not count as owned" } else { "" });
        warnings.add(format!(
            "{}: dropped pipes {idle}, which carry no service{unowned}; reserve their wavelengths to keep them dark",
            lightpath_file.name()
        ));
    }
    plan.tidy();
    let explained = |broken: audit::Violations| {
        format!(
            "what is installed breaks the rules: {}; correct the files or the rules",
            some_of(&broken.iter().map(|(_, it)| it).collect::<Vec<_>>(), 20)
        )
    };
    audit::verify(problem.into(), plan).map_err(explained).at(lightpath_file.name())
}
