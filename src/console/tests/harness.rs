//! A console whose state and backend run in one thread, with no terminal and no workers.

use std::path::Path;

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};
use ratatui::Terminal;
use ratatui::backend::TestBackend;
use tempfile::TempDir;

use crate::config::Config;
use crate::console::backend::Backend;
use crate::console::event::Event;
use crate::console::message::{Effect, Request, StudyRequest};
use crate::console::state::State;
use crate::console::theme::Theme;
use crate::console::{draw, keymap, update};
use crate::domain::Cost;
use crate::runs::Pool;
use crate::solve::{Params, Point, Progress, Settings};
use crate::store::{Catalog, Kind, NewRun, RunStatus};
use crate::testing::{monitor, solve_with};

pub struct Console {
    pub state: State,
    backend: Backend,
    /// A second connection, as a worker would have.
    pub catalog: Catalog,
    pub folder: TempDir,
}

pub fn key(word: &str) -> KeyEvent {
    use KeyCode::*;
    let named =
        [Enter, Esc, Tab, BackTab, Up, Down, Left, Right, PageUp, PageDown, Home, End, Delete, Backspace, Char(' ')];
    let (modifiers, name) =
        word.strip_prefix("ctrl-").map_or((KeyModifiers::NONE, word), |name| (KeyModifiers::CONTROL, name));
    let code = named.into_iter().find(|&code| keymap::spell(code.into()) == name);
    KeyEvent::new(code.unwrap_or_else(|| Char(name.parse().unwrap())), modifiers)
}

fn confined(request: Request, scratch: &Path) -> Request {
    let inside = |file: std::path::PathBuf| scratch.join(file.file_name().unwrap_or("plan".as_ref()));
    match request {
        Request::UnlessExists(request) => Request::UnlessExists(confined(*request, scratch).into()),
        Request::Export { plans, format, part, file } => Request::Export { plans, format, part, file: inside(file) },
        Request::Backup(file) => Request::Backup(inside(file)),
        Request::ExportEntry { entry, with_network, .. } => {
            Request::ExportEntry { entry, with_network, file: scratch.join("entry.csv") }
        }
        Request::Study(StudyRequest::Export { name, by_run, .. }) => {
            Request::Study(StudyRequest::Export { name, by_run, file: scratch.join("study.csv") })
        }
        other => other,
    }
}

impl Console {
    pub fn new() -> Self {
        let folder = tempfile::tempdir().unwrap();
        let open = || Catalog::open(&folder.path().join("catalogue.db")).unwrap();
        let backend = Backend::new(open(), Config::built_in().unwrap(), Pool { workers: 0, checkpoint_seconds: 1.0 });
        let mut console = Self {
            state: State::new(Theme::dark(), Path::new("c.db"), Config::built_in().unwrap()).unwrap(),
            backend,
            catalog: open(),
            folder,
        };
        console.settle(Vec::new());
        console
    }

    /// Lets the backend answer until nothing more is asked.
    pub fn settle(&mut self, mut effects: Vec<Effect>) {
        loop {
            let requests = effects
                .into_iter()
                .filter_map(|effect| if let Effect::Send(request) = effect { Some(request) } else { None });
            // Random keys must not write files.
            let scratch = self.folder.path();
            let requests = requests.map(|request| confined(request, scratch));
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

    pub fn send(&mut self, event: Event) -> &mut Self {
        let effects = update::update(&mut self.state, event);
        self.settle(effects);
        self
    }

    pub fn press(&mut self, words: &str) -> &mut Self {
        words.split_whitespace().fold(self, |console, word| console.send(Event::Key(key(word))))
    }

    pub fn paste(&mut self, text: &str) -> &mut Self {
        self.send(Event::Paste(text.into()))
    }

    /// Goes down the open form to the field whose label has this text.
    #[track_caller]
    pub fn go_to_field(&mut self, label: &str) -> &mut Self {
        for _ in 0..100 {
            let screen = self.screen_at(80, 24);
            let focused =
                screen.lines().find_map(|line| line.split_once("│ >")).and_then(|(_, row)| row.split("  ").next());
            if focused.is_some_and(|focused| focused.contains(label)) {
                return self;
            }
            self.press("down");
        }
        panic!("no field {label:?} in\n{}", self.screen_at(80, 24))
    }

    pub fn screen_at(&self, width: u16, height: u16) -> String {
        let mut terminal = Terminal::new(TestBackend::new(width, height)).unwrap();
        terminal.draw(|frame| draw::draw(&self.state, frame)).unwrap();
        let buffer = terminal.backend().buffer();
        let line = |y| (0..width).map(|x| buffer[(x, y)].symbol()).collect::<String>().trim_end().to_owned() + "\n";
        (0..height).map(line).collect()
    }

    #[track_caller]
    pub fn shows(&mut self, text: &str) -> &mut Self {
        let screen = self.screen_at(80, 24);
        assert!(screen.contains(text), "no {text:?} in\n{screen}");
        self
    }

    /// Stores a real plan on `nsf/2027`, with made-up times so that the screens are the same on every machine.
    pub fn add_run(&mut self, algorithm: &str, rules: &[(&str, &str)], status: RunStatus) -> &mut Self {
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
            .enqueue(&NewRun {
                network,
                demands,
                equipment: None,
                settings,
                base: None,
                owner: "planner".into(),
                out: None,
            })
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
                partial: None,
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

    pub fn with_two_plans() -> Self {
        let mut console = Self::new();
        console.add_run("greedy", &[], RunStatus::Done).add_run("tabu", &[], RunStatus::Done);
        console
    }
}
