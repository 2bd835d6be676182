use std::path::Path;

use super::*;
use crate::config::Config;
use crate::formats::Warnings;
use crate::runs::Sources;
use crate::store::studies::TrialStatus;
use crate::store::{Catalog, Kind, RunId, RunStatus};

struct Desk {
    catalog: Catalog,
    _folder: tempfile::TempDir,
}

impl Desk {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        Self { catalog: Catalog::open(&folder.path().join("db")).unwrap(), _folder: folder }
    }

    fn queue(&self, grid: Grid) -> Result<Queued, String> {
        let config = Config::built_in().unwrap();
        let sweep = grid.check(&Sources::new(&self.catalog, &config), &mut Warnings::default());
        sweep
            .and_then(|sweep| enqueue(&self.catalog, Missing::Of(&sweep), Default::default()))
            .map_err(|error| format!("{error:#}"))
    }

    /// Queues the study `s`, from a file whose lines are parted by `|`.
    fn sweep(&self, lines: &str) -> Result<Queued, String> {
        self.queue(file::parse(Path::new("s.toml"), &lines.replace('|', "\n"), None).map_err(|error| error.0)?)
    }

    fn results(&self) -> Results {
        Results::of(&self.catalog, &self.catalog.study("s").unwrap()).unwrap()
    }

    fn cells(&self) -> Vec<String> {
        let results = self.results();
        let sheet = Sheet::of(&results, false, &[], &RunTotals::default());
        let spell =
            |row| (0..sheet.axes.len()).map(|axis| sheet.setting(row, axis).to_string()).collect::<Vec<_>>().join(" ");
        let headings = results.axes.iter().map(|axis| &*axis.name).collect::<Vec<_>>().join(" ");
        [headings].into_iter().chain((0..results.cells.len()).map(spell)).collect()
    }
}

#[test]
fn every_bundled_study_expands_to_valid_runs() {
    let desk = Desk::new();
    let files = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/data/studies")).unwrap();
    assert_eq!(files.count(), file::BUNDLED.len());
    for (name, _) in file::BUNDLED {
        let Queued { study, runs } = desk.queue(file::read_bundled(name).unwrap()).unwrap();
        assert!(runs.len() > 1 && study.name == *name && !study.note.is_empty(), "{name}");
        assert!(!Results::of(&desk.catalog, &study).unwrap().axes.is_empty(), "{name}");
    }
}

#[test]
fn a_parameter_applies_to_the_algorithms_that_have_it() {
    let desk = Desk::new();
    desk.sweep("demands='nsf/2027' | algorithm='tabu,direct' | seed='1..3' | param.neighbours=[8,2]").unwrap();
    // Their defaults for `paths` differ, which makes no axis.
    assert_eq!(desk.cells(), ["algorithm neighbours", "tabu 2", "tabu 8", "direct –"]);
    assert!(desk.results().cells.iter().all(|cell| cell.trials.len() == 3));
}

#[test]
fn a_layers_prices_and_a_recipes_parameters_are_axes() {
    let desk = Desk::new();
    let study = "network='ring:4' | recipe='waves' | rules='layers-fibre' | recipe_param.max='2..3' \
                 | set.fibre.beta=[7,0.5] | set.beta=3";
    desk.sweep(study).unwrap();
    assert_eq!(desk.cells(), ["recipe.max fibre.beta", "2 0.5", "2 7", "3 0.5", "3 7"]);
    assert_eq!(desk.results().cells[0].trials[0].settings.rules.layers[0].beta.to_string(), "3");
    assert!(desk.sweep(study).unwrap().runs.is_empty());
}

#[test]
fn runs_on_different_traffic_never_share_a_cell() {
    let desk = Desk::new();
    let (catalog, entry) = (&desk.catalog, |name| desk.catalog.entry(Kind::Demands, name).unwrap());
    desk.sweep("demands='nsf/2027'").unwrap();
    catalog.delete(&entry("nsf/2027")).unwrap();
    catalog.rename(&entry("nsf/2028"), "nsf/2027").unwrap();
    desk.sweep("demands='nsf/2027'").and(desk.sweep("network='nsf' | recipe='gravity'")).unwrap();
    assert_eq!(desk.cells(), ["demands", "nsf/2027 (deleted, 6)", "nsf/2027", "generated"]);
}

#[test]
fn one_bad_cell_refuses_the_grid_and_stores_nothing() {
    let desk = Desk::new();
    let entries = desk.catalog.entries(Kind::Demands).unwrap();
    for (lines, cause) in [
        ("network='ring:5,nsf' | recipe='ring' | algorithm='ring'", "with network=nsf: "),
        ("demands='nsf/2027' | set.max_hops='1,x'", "with max_hops=x: max_hops: \"x\" is not a whole number"),
        ("demands='nsf/2027' | algorithm='greedy,direct' | param.path=2", "no algorithm of the study has a parameter"),
        ("network='nsf' | recipe='ring' | recipe_param.lod='small'", "did you mean \"load\""),
        ("demands='nsf/2027' | algorithm='greedy,direct' | param.paths=0", "with algorithm=direct: paths: "),
        ("demands='nsf/2027' | set.beta=1", "the rules have no layers"),
        ("demands='cost239/waves' | set.bend.beta=1", "did you mean \"band\""),
        ("demands='nsf/2027' | seed='1..5000' | set.max_hops='1..3'", "over 10,000 runs"),
        ("demands='nsf/2027' | seed='1..5000' | algorithm='direct' | param.paths='1..3'", "over 10,000 runs"),
        ("demands='nsf/2027' | figures=['mean_hops', 'congestion']", "the plans have no figure \"congestion\""),
        ("demands='nsf/2027' | time='1,0'", "more than 0 seconds"),
        ("demands='nsf/2027' | recipe_seed=2", "names no recipe"),
        ("network='ring:99999999999' | recipe='ring'", "ring:99999999999: "),
        ("network='nsf' | recipe='ring' | name=' x'", "a study's name needs"),
        ("demands='nsf/2027' | seeds=2", "s.toml, line 2: a study has no key \"seeds\"; did you mean \"seed\""),
        ("demands='nsf/2027' | seed=[]", "s.toml, line 2: seed: the list is empty"),
    ] {
        let error = desk.sweep(lines).unwrap_err();
        assert!(error.contains(cause), "{lines}: {error}");
    }
    assert!(desk.catalog.runs().unwrap().is_empty() && desk.catalog.studies().unwrap().is_empty());
    assert_eq!(desk.catalog.entries(Kind::Demands).unwrap(), entries);
}

#[test]
fn a_repeat_queues_what_is_missing_and_a_wider_grid_what_is_new() {
    let (desk, study) = (Desk::new(), "demands='nsf/2027' | seed='1..5'");
    let catalog = &desk.catalog;
    let runs = desk.sweep(study).unwrap().runs;
    // The one that reads as running has no process.
    for (&run, status) in runs.iter().zip([RunStatus::Done, RunStatus::Failed, RunStatus::Running, RunStatus::Stopped])
    {
        catalog.advance(run, RunStatus::Queued, status, None).unwrap();
    }
    let seeds = |queued: Queued| -> Vec<u64> {
        queued.runs.iter().map(|&run| catalog.run(run).unwrap().settings.budget.seed).collect()
    };
    assert_eq!(seeds(desk.sweep(study).unwrap()), [2, 3, 4]);
    assert_eq!(seeds(desk.sweep("demands='nsf/2027' | seed='4..6' | set.max_hops=[2]").unwrap()), [6]);
    assert_eq!(seeds(desk.sweep("demands='nsf/2027' | set.max_hops='2,1'").unwrap()), [1]);
    assert_eq!(desk.cells(), ["max_hops", "1", "2"]);

    crate::runs::delete(catalog, RunId(1)).unwrap();
    assert_eq!(desk.results().study.tally.count(|status| status == TrialStatus::Deleted), 1);
    assert_eq!(seeds(enqueue(catalog, Missing::In("s"), Default::default()).unwrap()), [1]);
}

#[test]
fn a_study_is_deleted_only_once_it_has_ended_and_outlives_no_input() {
    let desk = Desk::new();
    let (catalog, queued) = (&desk.catalog, desk.sweep("demands='nsf/2027..2028'").unwrap());
    assert!(delete(catalog, "s", false).unwrap_err().to_string().contains("stop it first"));
    assert_eq!(stop(catalog, queued.study.id).unwrap(), 2);
    crate::runs::delete(catalog, queued.runs[0]).unwrap();
    catalog.delete(&catalog.entry(Kind::Demands, "nsf/2027").unwrap()).unwrap();
    assert_eq!(catalog.study("s").unwrap().tally.to_string(), "1 stopped");
    delete(catalog, "s", false).unwrap();
    assert!(catalog.runs().unwrap().is_empty() && catalog.studies().unwrap().is_empty());
}

#[test]
fn only_runs_that_are_done_count_towards_a_cell() {
    use TrialStatus::{Done, Failed, Incomplete, Running, Stopped};
    let desk = Desk::new();
    desk.sweep("demands='nsf/2027' | seed='1..8'").unwrap();
    let mut cell = desk.results().cells.remove(0);
    let outcomes =
        [(Done, 13), (Incomplete, 1), (Done, 10), (Stopped, 99), (Done, 20), (Failed, 2), (Done, 12), (Running, 3)];
    for (trial, (status, cost)) in cell.trials.iter_mut().zip(outcomes) {
        let [cost, bound] = [cost, if cost == 12 { 8 } else { 1 }].map(crate::domain::Cost::whole);
        trial.plan = Some(crate::store::PlanSummary { cost, bound: Some(bound), unserved: 0 });
        (trial.status, trial.seconds) = (status, Some(cost.as_f64()));
    }
    let figures = cell.summary().map(|figure| figure.to_string());
    assert_eq!(figures, ["10", "12.5", "10", "25.0%", "12.5s"]);
    assert_eq!(cell.representative().unwrap().run, Some(RunId(3)));
    assert_eq!(cell.tally().to_string(), "4 done, 1 incomplete, 1 stopped, 1 failed, 1 running");
}

#[test]
fn a_setting_is_warned_of_if_it_acts_in_no_cell() {
    let (desk, config) = (Desk::new(), Config::built_in().unwrap());
    let said = |grid: Grid| {
        let mut warnings = Warnings::default();
        grid.check(&Sources::new(&desk.catalog, &config), &mut warnings).unwrap();
        warnings.iter().collect::<Vec<_>>().join("; ")
    };
    let of = |lines: &str| said(file::parse(Path::new("s.toml"), &lines.replace('|', "\n"), None).unwrap());
    let study = "demands='cost239/waves' | seed='1..2' | param.fill=0.3";
    let both = of(&format!("{study} | algorithm='greedy'"));
    assert!(both.contains("--seed has no effect on greedy") && both.contains("fill has no effect"), "{both}");
    assert_eq!(of(&format!("{study} | algorithm='ilp,greedy' | param.grade='min-fill,one-link'")), "");
    for name in ["layers-greedy", "layers-splits", "ports-table"] {
        assert_eq!(said(file::read_bundled(name).unwrap()), "", "{name}");
    }
}

#[test]
fn a_study_from_before_its_algorithm_gained_a_parameter_is_not_run_again() {
    let (desk, study) = (Desk::new(), "demands='cost239/waves' | algorithm='ilp' | param.splits='1,2'");
    desk.sweep(study).unwrap();
    let released =
        r#"UPDATE trials SET settings = replace(settings, ',"start":"one-link"', '') WHERE settings LIKE '%start%'"#;
    assert_eq!(rusqlite::Connection::open(desk.catalog.path()).unwrap().execute(released, []), Ok(2));
    assert!(desk.sweep(study).unwrap().runs.is_empty());
    assert_eq!(desk.sweep(&format!("{study} | param.start='one-link,greedy'")).unwrap().runs.len(), 2);
    assert_eq!(desk.cells()[0], "splits start");
}
