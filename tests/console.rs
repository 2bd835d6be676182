//! The console as a planner meets it: the real program in a terminal.

mod common;

use common::terminal::Terminal;
use common::{Home, wait_for};
use rustix::process::Signal;
use unicode_width::UnicodeWidthStr;

const DOWN: &str = "\x1b[B";
const CLEAR: &str = "\x15";

fn console(home: &Home) -> Terminal {
    let mut terminal = Terminal::open(home.command(""));
    terminal.expect(&["[1 Catalogue]"]).expect(&["nsf/2027", "400"]);
    terminal
}

/// Fills in the run form, with iterations in place of a time.
fn start(terminal: &mut Terminal, algorithm: &str, iterations: &str) {
    terminal
        .type_in("n")
        .expect(&["New run"])
        .type_in(&format!("{DOWN}{DOWN}{DOWN}{DOWN}{}", &algorithm[..1]))
        .expect(&[">", algorithm]);
    terminal.type_in(&format!("{DOWN}{CLEAR}{DOWN}{iterations}\r"));
}

#[test]
fn imports_solves_twice_and_compares() {
    let home = Home::new();
    home.write("links.csv", include_str!("../data/metro/links.csv"))
        .write("city.csv", include_str!("../data/metro/services.csv"));
    let mut terminal = console(&home);
    terminal
        .type_in("i")
        .expect(&["Import"])
        .type_in("city.csv links.csv\r")
        .expect(&["Holds 8 nodes", "62 requests"])
        .type_in("\r")
        .expect(&["Stored demand set city: 62 requests"]);
    start(&mut terminal, "greedy", "1");
    terminal.expect(&["1", "city", "greedy", "done"]).type_in(" ");
    start(&mut terminal, "tabu", "500");
    terminal.expect(&[">", "2", "city", "tabu"]);
    home.wait_until(2, "done");
    terminal.expect(&["iteration"]).expect(&["#1 greedy", "#2 tabu", "bound"]);
    wait_for(|| "the run to end on screen".into(), || (!terminal.screen().contains("running")).then_some(()));

    let ports = |run: u32| home.json(&format!("show {run}"))["nodes"][0]["ports"].to_string();
    terminal.type_in(" \r").expect(&["Node", "Ports", "Transit"]).expect(&["Centre", &ports(2)]);
    terminal.type_in("c").expect(&["[4 Compare]"]).expect(&["Node", "#1 greedy", "#2 tabu"]).expect(&[
        "Centre",
        &ports(1),
        &ports(2),
    ]);
    assert!(terminal.type_in("q").exit_status().success() && terminal.is_restored());
}

fn write_workbook(home: &Home, name: &str, csv: &str) {
    let mut book = rust_xlsxwriter::Workbook::new();
    let sheet = book.add_worksheet();
    for (row, line) in (0..).zip(csv.lines()) {
        for (column, cell) in (0..).zip(line.split(',')) {
            match cell.parse::<f64>() {
                Ok(number) => sheet.write(row, column, number).unwrap(),
                Err(_) => sheet.write(row, column, cell).unwrap(),
            };
        }
    }
    book.save(home.path(name)).unwrap();
}

#[test]
fn goes_from_a_price_list_and_a_forecast_in_spreadsheets_to_a_priced_comparison() {
    let home = Home::new();
    write_workbook(&home, "prices.xlsx", include_str!("files/prices.csv"));
    write_workbook(&home, "forecast.xlsx", "From,To,Rate,Count\nLondon,Brussels,100G,4\nParis,Brussels,100G,1");
    let mut terminal = console(&home);
    terminal.type_in("i").expect(&["Import"]).type_in(&format!("prices.xlsx forecast.xlsx{}c\r", DOWN.repeat(4)));
    terminal.expect(&["Holds 5 requests", "2 types, 3 modes"]).type_in("\r").expect(&["Stored equipment list prices"]);
    terminal.type_in("\t\t\r").expect(&["Core", "400G", "450", "21,000.5"]);

    terminal
        .type_in("n")
        .expect(&["demands", "forecast"])
        .expect(&["equipment", "prices"])
        .expect(&["preset", "priced"]);
    terminal.type_in(&format!("{}{CLEAR}{DOWN}200\r", DOWN.repeat(5))).expect(&["[2 Runs]"]);
    home.wait_until(1, "done");

    // The 100G transponder gets cheaper, which makes a second revision.
    terminal.type_in(" 1\t\t").expect(&["Core", "400G", "450"]);
    terminal.type_in("\r\r").expect(&["Mode of prices"]).type_in(&format!("{}5000\r", DOWN.repeat(7)));
    terminal.expect(&["Stored equipment list prices@2"]).type_in("n").expect(&["New run"]).type_in("\r");
    terminal.expect(&[">", "2", "forecast"]);
    home.wait_until(2, "done");
    wait_for(|| "the run to end on screen".into(), || (!terminal.screen().contains("running")).then_some(()));
    // A pair of 400G and a pair of 100G transponders; then five pairs of 100G.
    terminal.type_in(" c").expect(&["[4 Compare]"]).expect(&["61,001", "50,000"]);
    assert_eq!(home.json("list runs")[1]["equipment_revision"], 2);
}

#[test]
fn on_a_new_catalogue_n_and_enter_start_a_run_and_x_keeps_its_plan() {
    let home = Home::new();
    home.configure("runs.time = 1000");
    let mut terminal = console(&home);
    terminal.type_in("n\r").expect(&["[2 Runs]", "1 running"]).expect(&["iteration"]).expect(&["best"]);
    terminal.type_in("x").expect(&["nsf/2027", "stopped"]);
    assert_eq!(home.json("verify 1")["valid"], true);
}

#[test]
fn runs_outlive_a_closed_terminal() {
    let home = Home::new();
    home.configure("runs.workers = 1");
    let mut terminal = console(&home);
    start(&mut terminal, "tabu", "1000000000000");
    terminal.expect(&["1 running"]);
    start(&mut terminal, "greedy", "1");
    terminal.expect(&["1 running", "1 queued"]).hang_up().exit_status();

    let iteration = || home.query::<i64>("SELECT live ->> '$.status.iteration' FROM runs WHERE id = 1");
    let at_hang_up = iteration();
    wait_for(|| "the run to go on".into(), || iteration().filter(|&now| Some(now) > at_hang_up));
    home.query::<i64>("UPDATE runs SET stop = 1 WHERE id = 1 RETURNING id");
    home.wait_until(2, "done");
    console(&home).type_in("2").expect(&["1", "tabu", "stopped"]).expect(&["2", "greedy", "done"]);
}

#[test]
fn a_run_finishes_by_itself_after_the_terminal_has_gone() {
    let home = Home::new();
    let mut terminal = console(&home);
    start(&mut terminal, "tabu", "3000");
    terminal.expect(&["[2 Runs]"]).hang_up().exit_status();
    home.wait_until(1, "done");
    console(&home).type_in("3").expect(&["nsf/2027", "tabu", "done"]).expect(&["Seattle"]);
}

#[test]
fn sigterm_restores_the_terminal() {
    let home = Home::new();
    let mut terminal = console(&home);
    assert!(!terminal.is_restored());
    assert_eq!(terminal.signal(Signal::TERM).exit_status().code(), Some(143));
    assert!(terminal.is_restored());
}

#[test]
#[cfg(debug_assertions)]
fn a_panic_restores_the_terminal() {
    let home = Home::new();
    let mut command = home.command("");
    command.env("WAVELOOM_TEST_PANIC", "1");
    let mut terminal = Terminal::open(command);
    assert!(!terminal.expect(&["a panic was asked for"]).exit_status().success() && terminal.is_restored());
}

#[test]
fn wide_and_control_characters_neither_misalign_nor_steer_the_screen() {
    let home = Home::new();
    home.write("odd.csv", "a,b,km\n東京,Rome,1111\n\"\x1b[2J\x1b[?1049l\",Oslo,2222\n").run(0, "import odd.csv");
    let mut terminal = console(&home);
    terminal
        .type_in("\tG\r")
        .expect(&["odd: 4 nodes"])
        .expect(&["[Map]"])
        .type_in("\t\t")
        .expect(&["東京", "1,111"])
        .expect(&["[2J", "2,222"]);
    let screen = terminal.screen();
    let columns =
        ["1,111", "2,222"].map(|km| screen.lines().find_map(|line| Some(line[..line.find(km)?].width())).unwrap());
    assert!(columns[0] == columns[1] && screen.contains("[1 Catalogue]") && !terminal.is_restored(), "{screen}");
}

#[test]
fn the_config_sets_keys_and_glyphs() {
    let home = Home::new();
    home.configure("console.glyphs = 'ascii'\nkeys.quit = ['Z']");
    let mut terminal = console(&home);
    assert!(terminal.expect(&["Seattle"]).screen().is_ascii());
    assert!(terminal.type_in("q2").expect(&["No runs yet"]).type_in("Z").exit_status().success());
    assert!(home.configure("keys.new = ['q']").run(2, "").1.contains("line 1: q is also the key of \"quit\""));
}

#[test]
fn ctrl_z_gives_the_terminal_to_the_shell_until_fg() {
    let home = Home::new();
    let mut shell = std::process::Command::new("/bin/sh");
    shell.args(["-mc", r#""$0"; echo "back in the shell"; read line; fg"#]).arg(home.command("").get_program());
    shell.current_dir(home.path("")).env_clear().env("HOME", home.path(""));
    let mut terminal = Terminal::open(shell);
    terminal.expect(&["[1 Catalogue]"]).type_in("\x1a").expect(&["back in the shell"]);
    assert!(terminal.is_restored());
    terminal.type_in("\n").expect(&["[1 Catalogue]"]).type_in("2").expect(&["No runs yet"]);
    assert!(terminal.type_in("q").exit_status().success());
}

/// As under `ssh -t`, the console leads its session.
#[test]
fn ctrl_z_does_not_freeze_a_console_that_no_shell_could_resume() {
    let home = Home::new();
    let mut terminal = console(&home);
    terminal.type_in("\x1a").expect(&["No shell here"]).type_in("2").expect(&["No runs yet"]);
    terminal.signal(Signal::TSTP).expect(&["No shell here"]);
    assert!(terminal.type_in("q").exit_status().success());
}

#[test]
fn under_tmux_a_command_is_said_to_be_copied_only_if_tmux_took_it() {
    use std::os::unix::fs::PermissionsExt;
    let home = Home::new();
    home.write("bin/tmux", "#!/bin/sh\ntest ! -e refuses && /bin/cat > buffer");
    std::fs::set_permissions(home.path("bin/tmux"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = home.command("");
    command.env("TMUX", "stand-in").env("PATH", home.path("bin"));
    let mut terminal = Terminal::open(command);
    terminal.expect(&["nsf/2027"]).type_in("n\x19").expect(&["Copied to tmux"]);
    assert!(std::fs::read_to_string(home.path("buffer")).unwrap().starts_with("waveloom solve --network nsf"));
    home.write("refuses", "");
    terminal.type_in("\x19").expect(&["may have dropped the copy"]);
}

#[test]
fn without_a_terminal_it_says_what_to_do() {
    assert!(Home::new().run(2, "").1.contains("ssh -t"));
}

#[test]
fn a_list_in_the_run_form_runs_as_a_study() {
    let home = Home::new();
    let mut terminal = console(&home);
    terminal.type_in("n").expect(&["New run"]).type_in(&format!("{DOWN}{DOWN}{DOWN}{DOWN}g+d{DOWN}{DOWN}{DOWN}1..2"));
    terminal.expect(&["a study of 4 runs"]).type_in("\r").expect(&["[5 Studies]"]).expect(&["[Cells]", "4 done"]);
    let best = home.json("study show nsf/2027-algorithm")["cells"][1]["best"].to_string();
    terminal.expect(&["direct", &best, "2 done"]).expect(&["Best against algorithm"]);
    terminal.type_in("e").expect(&["Export"]).type_in("t.csv\r").expect(&["Wrote"]);
    let csv = std::fs::read_to_string(home.path("t.csv")).unwrap();
    assert_eq!(csv, home.run(0, "study show nsf/2027-algorithm --format csv").0);
    terminal.type_in("j\r").expect(&["[3 Plans]"]).expect(&["Ports", &best]);
}
