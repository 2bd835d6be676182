use super::*;
use crate::domain::Cost;
use crate::solve::Progress;
use crate::testing::{monitor, solve_with};

const TO_ALGORITHM: &str = "n down down down down";

impl Console {
    /// Ends the queued runs with real plans, and made-up times.
    pub(super) fn finish(&mut self) -> &mut Self {
        let catalog = &self.catalog;
        for id in catalog.local_runs(RunStatus::Queued).unwrap() {
            let run = catalog.run(id).unwrap();
            let monitor = monitor(10, run.settings.budget.seed);
            let (plan, progress) = solve_with(&catalog.problem(&run).unwrap(), &run.settings.algorithm, "", &monitor);
            catalog.store_plan(id, &plan, progress.bound).unwrap();
            catalog.record_progress(id, &Progress { seconds: f64::from(id.0), ..progress }, &[]).unwrap();
            catalog.advance(id, RunStatus::Queued, RunStatus::Done, None).unwrap();
        }
        self.settle(Vec::new());
        self
    }

    /// Fills in the run form for `greedy` and `direct` with one to three hops.
    fn draft_study(&mut self) -> &mut Self {
        self.press(TO_ALGORITHM).press("g + d down down down down down down down down").paste("1..3")
    }

    pub(super) fn add_study(&mut self) -> &mut Self {
        self.draft_study().press("enter").finish()
    }

    fn seeds(&self) -> Vec<u64> {
        self.catalog.runs().unwrap().iter().map(|run| run.settings.budget.seed).collect()
    }
}

#[test]
fn the_study_screens_at_both_sizes() {
    let mut console = Console::new();
    let snapshot = |name: &str, console: &Console| {
        for (width, height) in [(80, 24), (160, 45)] {
            insta::with_settings!({snapshot_path => "../snapshots"}, {
                insta::assert_snapshot!(format!("{name}_{width}x{height}"), console.screen_at(width, height));
            });
        }
    };
    snapshot("form", console.draft_study());
    snapshot("cells", console.press("enter").finish().press("j j"));
}

#[test]
fn lists_in_the_run_form_queue_a_study_and_show_its_command() {
    let mut console = Console::new();
    console.press(TO_ALGORITHM).press("t + + -").shows("‹ tabu, greedy ›").press("d down down down");
    console.paste("5..1").shows("does not rise").press("ctrl-u").paste("1..3").shows("a study of 6 runs");
    console.press("pagedown pagedown pagedown up up").paste("5,9").shows("a study of 9 runs");
    let expected = "waveloom sweep --network nsf --demands nsf/2027 --rules modern --algorithm tabu,direct \
                    --param iter_stall=5,9 --time 10 --threads 1 --seed 1..3 --db c.db";
    let [Effect::Copy(command)] = &update::update(&mut console.state, Event::Key(key("ctrl-y")))[..] else { panic!() };
    assert_eq!(shlex::split(command), shlex::split(expected));
    console.press("down").paste("mine").press("enter").shows("Queued 9 of the 9 runs of mine").shows("3 queued");
    assert_eq!(console.seeds(), [1, 1, 1, 2, 2, 2, 3, 3, 3]);
}

#[test]
fn a_layers_price_and_the_demands_of_several_networks_are_swept() {
    let mut console = Console::new();
    console
        .press("G k k k k n pagedown pagedown up")
        .shows("> band.beta")
        .paste("1,10")
        .press("enter")
        .shows("band.beta");
    let beta = |run| console.catalog.run(RunId(run)).unwrap().settings.rules.layers[0].beta;
    assert_eq!([1, 2].map(beta), [1, 10].map(Cost::whole));
    console.press("1 g n down + c enter").shows("cost239/uniform");
    assert_eq!([3, 4].map(|run| console.catalog.run(RunId(run)).unwrap().network.name), ["nsf", "cost239"]);
}

#[test]
fn a_rerun_and_a_build_take_lists_too() {
    let mut console = Console::new();
    console.add_run("tabu", &[("max_hops", "3")], RunStatus::Done);
    console.catalog.edit(&console.state.listing.demands[0], &crate::store::Edit::Scale(2.0), "nsf/2027").unwrap();
    console.press("2 R up up left down down down down down").paste("1,2").press("enter");
    let [first, again] = [1, 2].map(|run| console.catalog.run(RunId(run)).unwrap());
    assert!(again.solves_the_same_as(&first) && console.seeds() == [1, 1, 2]);
    console.press("3 b down down").paste("0,all").press("enter").shows("max_moves");
    assert_eq!(console.catalog.run(RunId(5)).unwrap().label(), "#5 on #1");
}

#[test]
fn a_cell_opens_its_plan_or_goes_to_compare_and_any_figure_is_charted() {
    let mut console = Console::new();
    console.add_study().shows("Best against max_hops").press("f f f").shows("Time against");
    console.press("F F F F v").shows("Bandwidth against algorithm");
    console.press("v / d i r enter");
    assert!(!console.screen_at(80, 24).contains("greedy"), "the filter applies to the chart too");
    console.press("esc g j j enter").shows("[3 Plans]");
    assert_eq!(console.state.selected_run().unwrap().id, RunId(3));
    console.press("esc").shows("[5 Studies]").press("c").shows("#1 max_hops=1").shows("#3 max_hops=2");
    console.press("esc space j space j space c").shows("#4 direct").shows("#5 max_hops=3");
    console.press("esc tab").shows("[Runs]").press("e enter").shows("Wrote");
    let csv = std::fs::read_to_string(console.folder.path().join("study.csv")).unwrap();
    assert!(csv.starts_with("#,max_hops,algorithm,Seed,") && csv.lines().count() == 7, "{csv}");
    console.state.theme.ascii = true;
    assert!(!console.press("j").screen_at(80, 24).replace("? help", "").contains('?'));
}

#[test]
fn a_bundled_study_is_started_stopped_resumed_and_deleted() {
    let mut console = Console::new();
    console
        .press("5")
        .shows("No studies yet")
        .press("T")
        .paste("layers-filter")
        .shows("threshold rises")
        .press("enter");
    console.shows("Queued 13 of the 13 runs of layers-filter").press("d y").shows("stop it first");
    console
        .press("x")
        .shows("13 stopped")
        .shows("└ 1 stopped")
        .press("r")
        .shows("13 queued")
        .press("r")
        .shows("Queued 0 of");
    console.press("x d y").shows("Deleted study layers-filter").shows("No studies yet");
    assert!(console.catalog.runs().unwrap().is_empty());
}
