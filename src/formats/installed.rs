//! What is installed, as two tables: lightpaths, and the services on them.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use super::sheet::{Cells, Column, Holds, Sheet};
use super::{Warnings, csv, read_text};
use crate::audit::{self, Audited};
use crate::domain::text::some_of;
use crate::domain::{
    DemandIx, DemandRow, DemandSet, Flow, InputResult, LinkIx, Located, Model, Network, NodeIx, PipeId, Plan, Problem,
    Rules, did_you_mean, refuse,
};

fn open(path: &Path, holds: Holds, columns: &str, warnings: &mut Warnings) -> InputResult<Sheet> {
    let name = path.display().to_string();
    match csv::parse(&name, &read_text(path, warnings)?, warnings)? {
        sheet if sheet.holds == holds => Ok(sheet),
        _ => refuse!("{name}: it lacks the columns {columns}; give the lightpaths first, and then the services"),
    }
}

fn parts(text: Option<&str>) -> impl Iterator<Item = &str> {
    text.into_iter().flat_map(|text| text.split('>')).map(str::trim)
}

/// A route by its nodes, with its links named where parallel ones leave a doubt.
fn route(cells: Cells, network: &Network) -> InputResult<(NodeIx, Vec<LinkIx>)> {
    let nodes = network.route(&parts(Some(cells.required(Column::Route)?)).map(str::to_owned).collect::<Vec<_>>())?;
    let named = parts(cells.text(Column::Links)).map(|id| network.link(id)).collect::<InputResult<Vec<_>>>()?;
    let link = |step: &[NodeIx]| {
        let joins = |link: &LinkIx| network[*link].across(step[0]) == Some(step[1]);
        let parallel: Vec<LinkIx> = network.link_indices().filter(joins).collect();
        match (named.iter().copied().find(joins), &parallel[..]) {
            (Some(link), _) | (None, &[link]) => Ok(link),
            _ => refuse!("several links join {}; name the one it takes in a column links", network.spell(step)),
        }
    };
    let links = nodes.windows(2).map(link).collect::<InputResult<Vec<_>>>()?;
    if let Some(&stray) = named.iter().find(|link| !links.contains(link)) {
        refuse!("link {} is not on the route; correct one of the two", network[stray].id);
    }
    Ok((nodes[0], links))
}

/// The plan's pipes, and their ids by the names in the file.
fn lightpaths(sheet: &Sheet, network: &Network) -> InputResult<(Plan, HashMap<String, PipeId>)> {
    let (mut plan, mut ids) = (Plan::default(), HashMap::new());
    sheet.each_row(|cells| {
        let (name, (from, links)) = (cells.required(Column::Id)?, route(cells, network)?);
        cells.required(Column::Wavelength)?;
        if ids
            .insert(name.to_owned(), plan.add_lightpath(from, links, cells.whole(Column::Wavelength)?.unwrap_or(0)))
            .is_some()
        {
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
    sheet: &Sheet,
    (network, rules): (&Network, &Rules),
    ids: &HashMap<String, PipeId>,
    plan: &mut Plan,
) -> InputResult<DemandSet> {
    let (mut rows, mut places): (Vec<DemandRow>, HashMap<String, usize>) = Default::default();
    sheet.each_row(|cells| {
        let id = |name: &str| {
            ids.get(name).copied().map_or_else(
                || {
                    refuse!(
                        "there is no lightpath \"{name}\"; {}",
                        did_you_mean(name, ids.keys().collect::<BTreeSet<_>>())
                    )
                },
                Ok,
            )
        };
        let chain = |text| parts(text).map(id).collect::<InputResult<Vec<_>>>();
        let (pipes, backup) = (chain(Some(cells.required(Column::Lightpaths)?))?, chain(cells.text(Column::Backup))?);
        let mut row = DemandRow { protected: !backup.is_empty(), ..sheet.demand(cells, None)? };
        network.node(&row.source).and(network.node(&row.target))?;
        if row.rate > rules.capacity {
            refuse!("{} does not fit a wavelength of {}; check the rate and the rules", row.rate, rules.capacity);
        }
        DemandSet::default().add(row.clone())?;
        if row.id.is_empty() {
            row.id = row.id_from_contents();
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
    rows.into_iter().try_for_each(|row| demands.add(row)).map(|()| demands)
}

pub fn read(
    lightpath_file: &Path,
    service_file: &Path,
    network: &Arc<Network>,
    rules: &Rules,
    warnings: &mut Warnings,
) -> InputResult<Audited> {
    if !Model::LIGHTPATH.contains(&rules.model) {
        refuse!(
            "lightpaths with wavelengths belong to the ports and wavelengths models, not to {}; choose other rules",
            rules.model
        );
    }
    let (mut plan, ids) =
        lightpaths(&open(lightpath_file, Holds::Lightpaths, "id,route,wavelength", warnings)?, network)?;
    let sheet = open(service_file, Holds::Services, "source,target,rate,lightpaths", warnings)?;
    let problem =
        Problem::new(network.clone(), services(&sheet, (network, rules), &ids, &mut plan)?.into(), rules.clone())?;
    if let Some(first) = ids.iter().filter(|(name, id)| **name != id.to_string()).min_by_key(|(_, id)| **id) {
        warnings.add(format!(
            "{}: pipes are numbered by row, so \"{}\" is pipe {}",
            lightpath_file.display(),
            first.0,
            first.1
        ));
    }
    let ridden: HashSet<PipeId> =
        plan.flows.iter().flat_map(|flow| flow.pipes.iter().chain(&flow.backup)).copied().collect();
    let idle: Vec<String> =
        plan.pipes.extract_if(.., |pipe| !ridden.contains(&pipe.id)).map(|pipe| pipe.id.to_string()).collect();
    if !idle.is_empty() {
        let idle = some_of(&idle, 8);
        warnings.add(format!(
            "{}: dropped pipes {idle}, which carry no service; reserve their wavelengths to keep them dark",
            lightpath_file.display()
        ));
    }
    plan.tidy();
    let listed = |broken: audit::Violations| {
        format!(
            "what is installed breaks the rules: {}; correct the files or the rules",
            some_of(&broken.iter().map(|(_, it)| it).collect::<Vec<_>>(), 20)
        )
    };
    audit::verify(problem.into(), plan).map_err(listed).at(lightpath_file.display())
}
