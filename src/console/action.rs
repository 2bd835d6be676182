//! The one table of actions that feeds the key map, the bottom bar, the help and the palette.

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Tab {
    Catalogue,
    Runs,
    Plans,
    Compare,
    Studies,
}

impl Tab {
    pub const ALL: [Self; 5] = [Self::Catalogue, Self::Runs, Self::Plans, Self::Compare, Self::Studies];
}

/// What is done to an entry as a whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Operation {
    Copy,
    Scale,
    Merge,
    Filter,
    Protect,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Motion {
    Up,
    Down,
    Left,
    Right,
    PageUp,
    PageDown,
    Top,
    Bottom,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Show(Tab),
    Move(Motion),
    NextPane,
    PreviousPane,
    Zoom,
    Open,
    Back,
    Filter,
    Sort,
    Reverse,
    Mark,
    Unmark,
    Compare,
    Reference,
    Differences,
    NextView,
    OnMap,
    Fail,
    Repair,
    Build,
    Series,
    Adopt,
    Reserve,
    LogTime,
    NewRun,
    Rerun,
    RerunChanged,
    Stop,
    Export,
    Import,
    Generate,
    Rename,
    NewNetwork,
    AddRow,
    Operate(Operation),
    Note,
    Undo,
    Race,
    Study,
    Resume,
    Continue,
    Figure(isize),
    Axis,
    Log,
    CopyCommand,
    Verify,
    Check,
    Backup,
    Delete,
    Palette,
    Help,
    Repaint,
    Suspend,
    Quit,
}

pub struct Binding {
    pub action: Action,
    /// What the palette knows it by.
    pub name: &'static str,
    pub keys: &'static [&'static str],
    pub help: &'static str,
    /// Where it works.
    pub tabs: &'static [Tab],
    /// Where the bottom bar offers it.
    pub bar: &'static [Tab],
}

const ALL: &[Tab] = &Tab::ALL;
const CATALOGUE: &[Tab] = &[Tab::Catalogue];
const RUNS: &[Tab] = &[Tab::Runs];
const PLANS: &[Tab] = &[Tab::Plans];
const COMPARE: &[Tab] = &[Tab::Compare];
const LISTS: &[Tab] = &[Tab::Runs, Tab::Plans];
const NAMED: &[Tab] = &[Tab::Catalogue, Tab::Runs, Tab::Plans];
const STUDIES: &[Tab] = &[Tab::Studies];
const WITH_RUNS: &[Tab] = &[Tab::Runs, Tab::Plans, Tab::Studies];
const NOT_COMPARE: &[Tab] = &[Tab::Catalogue, Tab::Runs, Tab::Plans, Tab::Studies];
const NOWHERE: &[Tab] = &[];

const fn bind(
    action: Action,
    name: &'static str,
    keys: &'static [&'static str],
    tabs: &'static [Tab],
    bar: &'static [Tab],
    help: &'static str,
) -> Binding {
    Binding { action, name, keys, help, tabs, bar }
}

#[rustfmt::skip]
pub const BINDINGS: &[Binding] = &[
    bind(Action::NewRun, "new", &["n"], ALL, &[Tab::Catalogue, Tab::Runs], "Start a new run, or with lists a study"),
    bind(Action::Import, "import", &["i"], ALL, CATALOGUE, "Import a network, demands or an equipment list"),
    bind(Action::Generate, "generate", &["a"], ALL, CATALOGUE, "Add a demand set made from a recipe"),
    bind(Action::Rename, "rename", &["m"], NAMED, NOWHERE, "Rename the entry, or name the run"),
    bind(Action::AddRow, "add", &["+"], CATALOGUE, CATALOGUE, "Add a node, link, demand or mode; Enter edits one"),
    bind(Action::Undo, "undo", &["u"], CATALOGUE, CATALOGUE, "Take back the entry's last edit"),
    bind(Action::NewNetwork, "create", &["N"], CATALOGUE, NOWHERE, "Create a network: empty, a ring or a grid"),
    bind(Action::Operate(Operation::Copy), "duplicate", &["C"], CATALOGUE, NOWHERE, "Copy the entry under a new name"),
    bind(Action::Operate(Operation::Scale), "scale", &["*"], CATALOGUE, NOWHERE, "Multiply the demand set's counts"),
    bind(Action::Operate(Operation::Merge), "merge", &["M"], CATALOGUE, NOWHERE, "Add another demand set to this one"),
    bind(Action::Operate(Operation::Filter), "keep", &["K"], CATALOGUE, NOWHERE, "Keep only the demands of a node or of some rates"),
    bind(Action::Operate(Operation::Protect), "protect", &["P"], CATALOGUE, NOWHERE, "Set the protection of a whole demand set"),
    bind(Action::Note, "note", &["t"], NAMED, NOWHERE, "Write a note on the entry or the run"),
    bind(Action::Race, "race", &["A"], ALL, NOWHERE, "Run all of a model's algorithms on one input"),
    bind(Action::Study, "study", &["T"], ALL, NOWHERE, "Start a bundled study, or a study file"),
    bind(Action::Figure(1), "figure", &["f"], STUDIES, STUDIES, "Chart the next figure"),
    bind(Action::Figure(-1), "previous-figure", &["F"], STUDIES, NOWHERE, "Chart the previous figure"),
    bind(Action::Axis, "versus", &["v"], STUDIES, STUDIES, "Chart it against the next swept setting"),
    bind(Action::Resume, "resume", &["r"], STUDIES, STUDIES, "Run what the study is missing"),
    bind(Action::Adopt, "adopt", &["I"], ALL, NOWHERE, "Import what is installed, as a plan to build on"),
    bind(Action::Reserve, "reserve", &["w"], CATALOGUE, NOWHERE, "Reserve wavelengths on a link"),
    bind(Action::Build, "build", &["b"], LISTS, PLANS, "Plan other demands on top of this plan"),
    bind(Action::Series, "series", &["B"], NAMED, NOWHERE, "Plan the marked forecasts as a series, or a series on this plan"),
    bind(Action::Rerun, "rerun", &["r"], LISTS, RUNS, "Repeat the run, on the latest input"),
    bind(Action::RerunChanged, "vary", &["R"], LISTS, RUNS, "Repeat the run with changes"),
    bind(Action::Continue, "continue", &["u"], LISTS, NOWHERE, "Go on with a run, from its checkpoint or a cheaper plan"),
    bind(Action::Stop, "stop", &["x"], WITH_RUNS, &[Tab::Runs, Tab::Studies], "Stop the run or the study; best plans are kept"),
    bind(Action::Log, "log", &["o"], WITH_RUNS, NOWHERE, "Show why the run failed, and its log"),
    bind(Action::CopyCommand, "command", &["y"], WITH_RUNS, NOWHERE, "Copy the shell command that makes the run"),
    bind(Action::Mark, "mark", &["space"], NOT_COMPARE, LISTS, "Mark runs to chart, compare or act on, or forecasts for a series"),
    bind(Action::Unmark, "unmark", &["U"], ALL, NOWHERE, "Clear all marks, and restore what has failed"),
    bind(Action::Compare, "compare", &["c"], ALL, WITH_RUNS, "Compare the marked plans"),
    bind(Action::Reference, "reference", &["b"], COMPARE, COMPARE, "Measure against the next plan instead"),
    bind(Action::Differences, "differences", &["d"], COMPARE, COMPARE, "Show only the rows that differ, or all again"),
    bind(Action::NextView, "view", &["v"], &[Tab::Plans, Tab::Compare], NOWHERE, "Show the next view of the work, the series or the risks"),
    bind(Action::Fail, "what-if", &["f"], PLANS, NOWHERE, "Fail the selected link, duct or node, or restore it"),
    bind(Action::Repair, "repair", &["p"], PLANS, NOWHERE, "Plan the repair of what has failed, and compare"),
    bind(Action::OnMap, "on-map", &["M"], PLANS, NOWHERE, "Show the selected row on the map, or the table again"),
    bind(Action::Export, "export", &["e"], ALL, &[Tab::Plans, Tab::Studies], "Write the plan, comparison, entry or study to a file"),
    bind(Action::Verify, "verify", &[], WITH_RUNS, NOWHERE, "Audit the plan again, from scratch"),
    bind(Action::Check, "check", &[], ALL, NOWHERE, "Audit the whole catalogue"),
    bind(Action::Backup, "backup", &[], ALL, NOWHERE, "Copy the catalogue to a new file"),
    bind(Action::Delete, "delete", &["d", "delete"], NOT_COMPARE, CATALOGUE, "Delete, after asking"),
    bind(Action::LogTime, "log-time", &["L"], &[Tab::Runs, Tab::Compare], NOWHERE, "Switch the chart between linear and log time"),
    bind(Action::Open, "open", &["enter"], ALL, ALL, "Go into what is selected, or edit it"),
    bind(Action::Back, "back", &["esc"], ALL, NOWHERE, "Clear the filter, end the zoom, or go back"),
    bind(Action::NextPane, "pane", &["tab"], ALL, &[Tab::Catalogue, Tab::Plans, Tab::Compare], "Go to the next pane"),
    bind(Action::PreviousPane, "previous-pane", &["backtab"], ALL, NOWHERE, "Go to the previous pane"),
    bind(Action::Zoom, "zoom", &["z"], ALL, RUNS, "Give the pane the whole screen, or take it back"),
    bind(Action::Sort, "sort", &["s"], ALL, &[Tab::Plans, Tab::Compare], "Sort by the next column"),
    bind(Action::Reverse, "reverse", &["S"], ALL, NOWHERE, "Reverse the order"),
    bind(Action::Filter, "filter", &["/"], ALL, COMPARE, "Filter the rows"),
    bind(Action::Show(Tab::Catalogue), "catalogue", &["1"], ALL, NOWHERE, "Show the catalogue"),
    bind(Action::Show(Tab::Runs), "runs", &["2"], ALL, NOWHERE, "Show the runs"),
    bind(Action::Show(Tab::Plans), "plans", &["3"], ALL, NOWHERE, "Show the plans"),
    bind(Action::Show(Tab::Compare), "comparison", &["4"], ALL, NOWHERE, "Show the comparison"),
    bind(Action::Show(Tab::Studies), "studies", &["5"], ALL, NOWHERE, "Show the studies"),
    bind(Action::Move(Motion::Up), "up", &["up", "k"], ALL, NOWHERE, "Move up"),
    bind(Action::Move(Motion::Down), "down", &["down", "j"], ALL, NOWHERE, "Move down"),
    bind(Action::Move(Motion::Left), "left", &["left", "h"], ALL, NOWHERE, "Scroll the columns left"),
    bind(Action::Move(Motion::Right), "right", &["right", "l"], ALL, NOWHERE, "Scroll the columns right"),
    bind(Action::Move(Motion::PageUp), "page-up", &["pageup", "ctrl-u"], ALL, NOWHERE, "Move up a page"),
    bind(Action::Move(Motion::PageDown), "page-down", &["pagedown", "ctrl-d"], ALL, NOWHERE, "Move down a page"),
    bind(Action::Move(Motion::Top), "top", &["g", "home"], ALL, NOWHERE, "Go to the first row"),
    bind(Action::Move(Motion::Bottom), "bottom", &["G", "end"], ALL, NOWHERE, "Go to the last row"),
    bind(Action::Palette, "palette", &[":"], ALL, NOWHERE, "Find an action, a pane, an entry or a named run"),
    bind(Action::Repaint, "repaint", &["ctrl-l"], ALL, NOWHERE, "Draw the screen again"),
    bind(Action::Suspend, "suspend", &["ctrl-z"], ALL, NOWHERE, "Go to the shell; fg comes back"),
    bind(Action::Help, "help", &["?"], ALL, NOWHERE, "List the keys"),
    bind(Action::Quit, "quit", &["q", "ctrl-c"], ALL, NOWHERE, "Quit; runs carry on"),
];

#[cfg(test)]
mod tests {
    use super::*;

    /// `INSTA_UPDATE=always` rewrites the table, as it does the snapshots.
    #[test]
    fn the_manual_lists_every_key() {
        let row = |binding: &Binding| {
            let mut keys: Vec<_> = binding.keys.iter().map(|key| format!("`{key}`")).collect();
            keys.extend(keys.is_empty().then(|| format!("`:{}`", binding.name)));
            let tabs: Vec<_> = binding.tabs.iter().map(|tab| format!("{tab:?}")).collect();
            let tabs = if binding.tabs == ALL { "all".into() } else { tabs.join(", ") };
            format!("| {} | {} | {tabs} | {} |\n", binding.name, keys.join(" "), binding.help)
        };
        let path = concat!(env!("CARGO_MANIFEST_DIR"), "/docs/console.md");
        let (manual, rule) = (std::fs::read_to_string(path).unwrap(), "|---|---|---|---|\n");
        let expected =
            format!("{}{rule}{}", manual.rsplit_once(rule).unwrap().0, BINDINGS.iter().map(row).collect::<String>());
        match std::env::var("INSTA_UPDATE").as_deref() {
            Ok("always") => std::fs::write(path, expected).unwrap(),
            _ => assert_eq!(manual, expected),
        }
    }
}
