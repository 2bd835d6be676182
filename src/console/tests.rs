//! Drives the state and the backend in one thread, with no terminal and no workers.

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use proptest::prelude::*;
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use tempfile::TempDir;

use super::backend::Backend;
use super::message::{Effect, Event, Request};
use super::state::State;
use super::theme::Theme;
use super::{action, draw, update};
use crate::catalog::{Catalog, Filing, Kind, Naming, NewRun, RunId, RunStatus};
use crate::domain::Cost;
use crate::formats::config::Config;
use crate::runs::Pool;
use crate::solve::{Params, Point, Progress, Settings};
use crate::testing::{monitor, network, seeded, solve_with};

struct Console {
    state: State,
    backend: Backend,
    /// A second connection, as a worker would have.
    catalog: Catalog,
    folder: TempDir,
}

fn key(word: &str) -> KeyEvent {
    use KeyCode::*;
    let named =
        [Enter, Esc, Tab, BackTab, Up, Down, Left, Right, PageUp, PageDown, Home, End, Delete, Backspace, Char(' ')];
    let (modifiers, name) =
        word.strip_prefix("ctrl-").map_or((KeyModifiers::NONE, word), |name| (KeyModifiers::CONTROL, name));
    let code = named.into_iter().find(|&code| action::spell(code.into()) == name);
    KeyEvent::new(code.unwrap_or_else(|| Char(name.parse().unwrap())), modifiers)
}

impl Console {
    fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let open = || Catalog::open(&folder.path().join("catalogue.db")).unwrap();
        let backend = Backend::new(open(), Pool { workers: 0, checkpoint_seconds: 1.0 });
        let mut console = Self {
            state: State::new(Config::built_in().unwrap(), Theme::coloured()),
            backend,
            catalog: open(),
            folder,
        };
        console.settle(Vec::new());
        console
    }

    /// Lets the backend answer until nothing more is asked.
    fn settle(&mut self, mut effects: Vec<Effect>) {
        loop {
            let requests = effects
                .into_iter()
                .filter_map(|effect| if let Effect::Ask(request) = effect { Some(request) } else { None });
            // Random keys must not write files.
            let scratch = self.folder.path();
            let requests = requests.map(|request| {
                if let Request::Export(id, _) = request {
                    Request::Export(id, scratch.join("plan.json"))
                } else {
                    request
                }
            });
            effects = self
                .backend
                .answer(requests)
                .into_iter()
                .flat_map(|event| update::update(&mut self.state, event))
                .collect();
            if effects.is_empty() {
                return;
            }
        }
    }

    fn send(&mut self, event: Event) -> &mut Self {
        let effects = update::update(&mut self.state, event);
        self.settle(effects);
        self
    }

    fn press(&mut self, words: &str) -> &mut Self {
        words.split_whitespace().fold(self, |console, word| console.send(Event::Key(key(word))))
    }

    fn paste(&mut self, text: &str) -> &mut Self {
        self.send(Event::Paste(text.into()))
    }

    fn screen_at(&self, width: u16, height: u16) -> String {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| draw::draw(&self.state, frame)).unwrap();
        let buffer = terminal.backend().buffer();
        let line = |y| (0..width).map(|x| buffer[(x, y)].symbol()).collect::<String>().trim_end().to_owned() + "\n";
        (0..height).map(line).collect()
    }

    #[track_caller]
    fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen_at(80, 24);
        assert!(screen.contains(text), "no {text:?} in\n{screen}");
        self
    }

    /// Stores a real plan on `nsf/2027`, with made-up times so that the screens are the same on every machine.
    fn add_run(&mut self, algorithm: &str, rules: &[(&str, &str)], status: RunStatus) -> &mut Self {
        let (catalog, config) = (&self.catalog, &self.state.config);
        let mut settings = Settings {
            rules: config.rules("modern").unwrap(),
            algorithm: algorithm.into(),
            parameters: Params::default(),
            budget: config.budget(),
        };
        rules.iter().for_each(|(key, value)| settings.rules.set(key, value).unwrap());
        let [network, demands] = [(Kind::Network, "nsf"), (Kind::Demands, "nsf/2027")]
            .map(|(kind, name)| catalog.entry(kind, name).unwrap().revision.id);
        let id = catalog
            .enqueue(&NewRun { network, demands, settings, basis: None, owner: "planner".into(), out: None })
            .unwrap();
        let (plan, progress) =
            solve_with(&catalog.problem(&catalog.run(id).unwrap()).unwrap(), algorithm, "", &monitor(100, 1));
        let point = |(seconds, above): (f64, u64)| {
            let best = Some(plan.cost() + Cost::whole(above)).filter(|_| plan.plan().is_complete());
            Point {
                seconds: seconds * f64::from(id.0),
                iteration: 0,
                phase: String::new(),
                current: None,
                best,
                bound: progress.bound,
            }
        };
        let trace = [(0.1, 30), (0.5, 10), (1.0, 0), (2.0, 0)].map(point);
        catalog
            .record_progress(
                id,
                &Progress { seconds: trace[3].seconds, last_gain: Some(trace[2].seconds), ..progress },
                &trace,
            )
            .unwrap();
        catalog.store_plan(id, &plan, trace[0].bound).unwrap();
        catalog.advance(id, RunStatus::Queued, status, None).unwrap();
        self.settle(Vec::new());
        self
    }

    fn with_two_plans() -> Self {
        let mut console = Self::new();
        console.add_run("greedy", &[], RunStatus::Done).add_run("tabu", &[], RunStatus::Done);
        console
    }
}

#[test]
fn each_screen_at_both_sizes() {
    let mut console = Console::with_two_plans();
    for (name, keys) in [
        ("catalogue", ""),
        ("run_form", "n"),
        ("runs", "esc 2 g space j space"),
        ("plans", "enter s s"),
        ("compare", "c"),
    ] {
        console.press(keys);
        for (width, height) in [(80, 24), (160, 45)] {
            insta::assert_snapshot!(format!("{name}_{width}x{height}"), console.screen_at(width, height));
        }
    }
}

#[test]
fn an_empty_screen_says_which_key_fills_it() {
    Console::new().press("2").shows("Press n").press("3").shows("Press n").press("4").shows("with Space, then press c");
}

#[test]
fn the_form_follows_the_chosen_demands_and_algorithm() {
    let mut console = Console::new();
    console.press("j j j n").shows("grwa-paper").shows("OC-192").press("down down down g enter").shows("queued");
    let Settings { algorithm, parameters, rules, .. } = console.catalog.run(RunId(1)).unwrap().settings;
    assert_eq!((algorithm.as_str(), parameters.spelt().count(), rules.duplex), ("greedy", 4, false));
    console.press("n").shows("greedy");
}

#[test]
fn a_fault_is_shown_at_its_field_and_nothing_typed_is_lost() {
    let mut console = Console::new();
    console.press("n down down down down x up enter").shows(">!time").shows("\"x\" is not valid");
    console
        .press("esc i")
        .paste("nowhere.csv")
        .press("enter")
        .shows("cannot read it")
        .shows("files               nowhere.csv");
    assert!(console.catalog.runs().unwrap().is_empty());
}

#[test]
fn entries_are_imported_generated_renamed_and_deleted() {
    let mut console = Console::with_two_plans();
    let file = console.folder.path().join("my demands.csv");
    std::fs::write(&file, "source,target,rate\nSeattle,Houston,25").unwrap();
    console
        .press("i")
        .paste(&format!("'{}'", file.display()))
        .press("tab tab tab 1 0 G tab n enter")
        .shows("my demands: 3 requests, 30 Gb/s");
    console.press("a tab u enter").shows("Stored demand set nsf/uniform");
    console
        .press("m")
        .paste("spare")
        .press("enter")
        .shows("> spare")
        .press("d")
        .shows("No plan depends on it")
        .press("y")
        .shows("Deleted");
    console.press("g d").shows("copy: #1, #2.").press("n").shows("> nsf/2027");
    assert!(console.catalog.find_entry(Kind::Demands, "spare").unwrap().is_none());
}

#[test]
fn tables_sort_and_filter_and_the_palette_acts() {
    let mut console = Console::with_two_plans();
    console.press("3 enter s").shows("> Ann Arbor").press("S").shows("> Washington");
    console.press("/ s e a t enter").shows("> Seattle").shows("1 of 1").press("esc").shows("Houston");
    console.press(": e x p enter").shows("Export plan").press("enter").shows("Wrote");
    assert!(console.folder.path().join("plan.json").exists());
}

#[test]
fn an_incomplete_plan_opens_on_what_is_unserved() {
    let mut console = Console::new();
    console
        .add_run("greedy", &[("wavelengths", "1")], RunStatus::Done)
        .press("2")
        .shows("incomplete")
        .press("enter")
        .shows("[Unserved]");
    assert!(console.screen_at(160, 45).contains("links full"));
}

#[test]
fn a_running_run_without_a_process_shows_as_interrupted() {
    Console::new()
        .add_run("greedy", &[], RunStatus::Running)
        .press("2")
        .shows("interrupted")
        .shows("its process ended");
}

#[test]
fn names_cannot_steer_the_screen_and_ascii_mode_is_ascii() {
    let mut console = Console::with_two_plans();
    let filing = Filing { naming: Naming::Chosen("odd".into()), note: "\x1b[2J".into(), preset: None };
    console.catalog.store_network(&filing, &network("東京-\x1b]0;x\x07")).unwrap();
    assert!(!console.press("tab G").shows("東 京").screen_at(80, 24).contains(['\x1b', '\x07']));
    console.state.theme.ascii = true;
    for keys in ["2 space j space", "3", "c", "?", "esc n"] {
        let screen = console.press(keys).screen_at(80, 24);
        assert!(screen.is_ascii() && !screen.replace("? help", "").contains("??"), "{screen}");
    }
}

proptest! {
    #![proptest_config(seeded(24))]
    #[test]
    fn no_keys_at_no_size_panic(steps in prop::collection::vec((any::<prop::sample::Index>(), 0..170u16, 0..50u16), 150)) {
        let bound = action::BINDINGS.iter().flat_map(|binding| binding.keys).copied();
        let words: Vec<&str> = bound.chain(["enter", "enter", "esc", "tab", "down", "space", "backspace", "y", "0", "東"]).collect();
        let mut console = Console::with_two_plans();
        for (word, width, height) in steps {
            console.press(word.get::<&str>(&words)).screen_at(width, height);
        }
    }
}
