//! How what is stored gets out as files.

use std::io;
use std::path::Path;

use anyhow::{Context, Result};

use super::{Catalog, Entry, Kind, Run, RunId};
use crate::analysis::Cuts;
use crate::report::LabelledPlan;
use crate::report::export::{Content, Entries, Existing, Exported, Format, Plans, Target};

impl Catalog {
    pub fn labelled(&self, run: &Run, cuts: Cuts) -> Result<LabelledPlan> {
        Ok(LabelledPlan {
            label: run.label(),
            name: run.id.to_string(),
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

    /// Writes a plan, or the last of several with their comparison, in the format of the file's extension.
    pub fn export_plans(&self, plans: &[RunId], file: &Path, existing: Existing, cuts: Cuts) -> Result<Exported> {
        let target = Target::new(Some(file), None, None, Format::Json)?.treating(existing);
        let (&last, others) = plans.split_last().context("no plan is chosen; mark one")?;
        let subject = self.run(last)?;
        let others = match others {
            [] => self.labelled_base(&subject, target.format, cuts)?.into_iter().collect(),
            _ => others.iter().map(|&id| self.labelled(&self.run(id)?, cuts)).collect::<Result<_>>()?,
        };
        let plans = Plans::new(others, self.labelled(&subject, cuts)?);
        Ok(target.write(Content::Plans(&plans), &[self.path()], &mut io::sink())?)
    }

    /// Writes an entry in its clean form: as a workbook or as CSV, with a network's nodes beside its links.
    pub fn export_entry(&self, entry: &Entry, file: &Path, existing: Existing) -> Result<Exported> {
        let (target, id) = (Target::new(Some(file), None, None, Format::Csv)?.treating(existing), entry.revision.id);
        let (network, demands) = match entry.kind {
            Kind::Network => (Some(self.network(id)?), None),
            Kind::Demands => (None, Some(self.demands(id)?)),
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
        let written = |plans: &[RunId], name: &str| {
            let files =
                catalog.export_plans(plans, &folder.path().join(name), Existing::Spare, Cuts::default()).unwrap().files;
            std::fs::read_to_string(files.last().unwrap()).unwrap()
        };
        assert!(written(&ids[..1], "plan.json").contains("\"cost\": 2,"));
        assert!(written(&ids, "plans.csv").contains("#2 installed,buy,2,out ports,A"));
        assert!(written(&ids, "plans.html").contains("From #1 installed to #2 installed"));
        assert!(catalog.export_plans(&ids, catalog.path(), Existing::Replace, Cuts::default()).is_err());
        assert!(catalog.export_plans(&[], folder.path(), Existing::Replace, Cuts::default()).is_err());
        let first = folder.path().join("plans.csv");
        std::fs::remove_file(&first).unwrap();
        let refusal = catalog.export_plans(&ids, &first, Existing::Spare, Cuts::default()).unwrap_err();
        assert!(refusal.to_string().contains("plans.totals.csv is there already") && !first.exists(), "{refusal}");
    }
}
