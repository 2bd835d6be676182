//! How what is stored gets out as files.

use std::io;
use std::path::Path;

use anyhow::{Context, Result};

use super::{Catalog, Entry, Kind, Run, RunId};
use crate::analysis::series::Series;
use crate::analysis::{Cuts, lightpaths_as_demands};
use crate::audit::Audited;
use crate::domain::Rules;
use crate::report::LabelledPlan;
use crate::report::export::{Content, Entries, Existing, Exported, Format, Plans, Target};

/// What is written of a plan.
#[derive(Debug, Clone, PartialEq)]
pub enum PlanPart {
    Whole,
    Table(String),
    /// Its lightpaths, as a demand set with routes.
    Lightpaths,
}

/// What a demand set cannot say about the lightpaths that it stands for.
pub fn layering_advice(plan: &Audited) -> Vec<String> {
    let (rules, mut advice) = (plan.problem().rules(), Vec::new());
    let capacity = (rules.capacity > Rules::default().capacity).then(|| format!("--set capacity={}", rules.capacity));
    let changes: Vec<String> = capacity.into_iter().chain(rules.duplex.then(|| "--set duplex=true".into())).collect();
    if !changes.is_empty() {
        advice.push(format!("for each request to be one of these lightpaths, solve them with {}", changes.join(" ")));
    }
    if rules.model.has_time() {
        advice.push("the layers model has no times, so each route has the most lightpaths lit on it at once".into());
    }
    if !plan.plan().is_complete() {
        advice.push("the plan is incomplete, so these lightpaths do not carry all the traffic".into());
    }
    advice
}

impl Catalog {
    pub fn labelled(&self, run: &Run, cuts: Cuts) -> Result<LabelledPlan> {
        Ok(LabelledPlan {
            label: run.label(),
            number: run.name.is_none().then(|| run.id.to_string()),
            origin: run.origin(),
            caveat: run.caveat(),
            cuts: Some(cuts),
            solution: self.solution(run)?,
        })
    }

    /// The base that a lone plan is set against. A plan file holds all that it needs of it already.
    pub fn labelled_base(&self, run: &Run, format: Format, cuts: Cuts) -> Result<Option<LabelledPlan>> {
        run.base.filter(|_| format != Format::Json).map(|base| self.labelled(&self.run(base.plan)?, cuts)).transpose()
    }

    /// The series that a plan is shown in. A plan file has none, and a damaged plan of it must not keep the others in.
    pub fn series_to_export(&self, run: &Run, format: Format) -> Option<Series> {
        let is_wanted = format != Format::Json && (run.base.is_some() || run.is_period());
        is_wanted.then(|| self.series(&self.runs().ok()?, run.id).ok()?)?
    }

    /// Writes a plan, or the last of several with their comparison.
    pub fn export_plans(
        &self,
        plans: &[RunId],
        part: &PlanPart,
        (file, format): (&Path, Option<Format>),
        existing: Existing,
        cuts: Cuts,
    ) -> Result<Exported> {
        let table = if let PlanPart::Table(name) = part { Some(name.clone()) } else { None };
        // An extension that no format of ours has is refused, whichever is named.
        let format = Format::of_extension(file)?.or(format);
        let target = Target::new(Some(file), format, table, Format::Json)?.with_existing(existing);
        let (&last, others) = plans.split_last().context("no plan is chosen; mark one")?;
        let subject = self.run(last)?;
        if *part == PlanPart::Lightpaths {
            let plan = self.solution(&subject)?.plan;
            let entries = Entries { network: None, demands: Some(&lightpaths_as_demands(&plan)?) };
            let mut exported = target.write(Content::Entries(entries), &[self.path()], &mut io::sink())?;
            layering_advice(&plan).into_iter().for_each(|advice| exported.warnings.add(advice));
            return Ok(exported);
        }
        let others = match others {
            [] => self.labelled_base(&subject, target.format, cuts)?.into_iter().collect(),
            _ => others.iter().map(|&id| self.labelled(&self.run(id)?, cuts)).collect::<Result<_>>()?,
        };
        let plans = Plans::new(others, self.labelled(&subject, cuts)?)
            .in_series(self.series_to_export(&subject, target.format));
        Ok(target.write(Content::Plans(&plans), &[self.path()], &mut io::sink())?)
    }

    /// Writes an entry in its clean form: as a workbook or as CSV, with a network's nodes beside its links.
    pub fn export_entry(&self, entry: &Entry, with_network: bool, file: &Path, existing: Existing) -> Result<Exported> {
        let (target, id) =
            (Target::new(Some(file), None, None, Format::Csv)?.with_existing(existing), entry.revision.id);
        let (network, demands) = match entry.kind {
            Kind::Network => (Some(self.network(id)?), None),
            Kind::Demands => {
                let home = entry.network.as_ref().filter(|_| with_network);
                let home = home.map(|name| self.network(self.entry(Kind::Network, name)?.revision.id));
                (home.transpose()?, Some(self.demands(id)?))
            }
            Kind::Equipment => {
                return Ok(target.write(Content::Equipment(&self.equipment(id)?), &[self.path()], &mut io::sink())?);
            }
        };
        let entries = Entries { network: network.as_ref(), demands: demands.as_ref() };
        Ok(target.write(Content::Entries(entries), &[self.path()], &mut io::sink())?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formats::plan_file::Solution;
    use crate::testing::{problem, solved};

    #[test]
    fn plans_are_written_by_the_extension_and_never_over_the_catalogue() {
        let folder = tempfile::tempdir().unwrap();
        let catalog = Catalog::open(&folder.path().join("catalogue.db")).unwrap();
        let ids = [1, 3].map(|count| {
            let plan = solved(&problem("A-B", &format!("source,target,rate,count\nA,B,100,{count}"), ""), "direct", "");
            let solution = Solution::bare(plan);
            catalog.keep_plan_file(Path::new("plan.json"), &solution).unwrap()
        });
        let export = |plans: &[RunId], file: &Path, existing| {
            catalog.export_plans(plans, &PlanPart::Whole, (file, None), existing, Cuts::default())
        };
        let written = |plans: &[RunId], name: &str| {
            let files = export(plans, &folder.path().join(name), Existing::Keep).unwrap().files;
            std::fs::read_to_string(files.last().unwrap()).unwrap()
        };
        assert!(written(&ids[..1], "plan.json").contains("\"cost\": 2,"));
        assert!(written(&ids, "plans.csv").contains("#2 installed,buy,2,out ports,A"));
        assert!(written(&ids, "plans.html").contains("From #1 installed to #2 installed"));
        assert!(export(&ids, catalog.path(), Existing::Replace).is_err());
        assert!(export(&[], folder.path(), Existing::Replace).is_err());
        let first = folder.path().join("plans.csv");
        std::fs::remove_file(&first).unwrap();
        let refusal = export(&ids, &first, Existing::Keep).unwrap_err();
        assert!(refusal.to_string().contains("plans.totals.csv is there already") && !first.exists(), "{refusal}");
    }
}
