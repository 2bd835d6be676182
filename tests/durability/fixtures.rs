//! Files of every format version, which must open for ever. `tests/fixtures/make.py` adds those of a new version.

use std::fs;
use std::path::{Path, PathBuf};

use serde_json::Value;

use crate::common::Home;
use crate::{CATALOGUE, USERS, as_user, contents, ends_with, set_mode};

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures")
}

/// The fixtures of one kind, each with its recorded figures.
fn fixtures(prefix: &str) -> Vec<(PathBuf, Value)> {
    let figures: Value = serde_json::from_slice(&fs::read(folder().join("figures.json")).unwrap()).unwrap();
    let names = fs::read_dir(folder()).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let names: Vec<String> = names.filter(|name| name.starts_with(prefix)).collect();
    assert_eq!(names.len(), figures.as_object().unwrap().keys().filter(|name| name.starts_with(prefix)).count());
    names.iter().map(|name| (folder().join(name), figures.get(name).expect(name).clone())).collect()
}

/// Later versions may add keys.
fn holds(found: &Value, recorded: &Value) -> bool {
    match (found, recorded) {
        (Value::Object(_), Value::Object(keys)) => keys.iter().all(|(key, value)| holds(&found[key], value)),
        (Value::Array(found), Value::Array(recorded)) => {
            found.len() == recorded.len() && found.iter().zip(recorded).all(|(found, recorded)| holds(found, recorded))
        }
        _ => found == recorded,
    }
}

fn home_with(fixture: &Path) -> Home {
    let home = Home::new();
    home.write(CATALOGUE, "");
    fs::write(home.path(CATALOGUE), fs::read(fixture).unwrap()).unwrap();
    home
}

/// The figures are the answers to commands.
#[track_caller]
fn assert_answers(figures: &Value, ask: impl Fn(&str) -> String) {
    for (words, recorded) in figures.as_object().unwrap() {
        let found = serde_json::from_str(&ask(&format!("{words} --json"))).unwrap();
        assert!(holds(&found, recorded), "{words}: {found}");
    }
}

#[test]
fn every_version_has_its_fixtures() {
    let home = Home::new();
    // A plan is written in the lowest version that holds it, and this one needs the highest.
    home.run(0, "solve --demands nsf/2027 --rules priced --algorithm direct --out plan.json");
    for version in 1..=home.json("check")["version"].as_u64().unwrap() {
        let file = folder().join(format!("catalogue-{version}.db"));
        assert!(file.exists(), "catalogue version {version} has no fixture; run tests/fixtures/make.py");
        assert_eq!(home_with(&file).json("check")["version"], version);
    }
    for version in 1..=home.read_json("plan.json")["version"].as_u64().unwrap() {
        assert!(!fixtures(&format!("plan-{version}-")).is_empty(), "plan files of version {version} have no fixture");
    }
}

/// Fails if a migration is edited, and not appended.
#[test]
fn every_catalogue_opens_holds_what_it_did_and_gets_the_tables_of_a_new_one() {
    let schema = |home: &Home| home.query::<String>("SELECT group_concat(sql, ';' ORDER BY name) FROM sqlite_schema");
    let new = Home::new();
    new.run(0, "list runs");
    for (file, figures) in fixtures("catalogue-") {
        let home = home_with(&file);
        assert_answers(&figures, |words| home.run(0, words).0);
        home.run(0, "rerun 1");
        home.run(0, "resume 7 --iterations 5");
        home.run(0, "check");
        assert!(schema(&home) == schema(&new), "{} does not come to the tables of a new catalogue", file.display());
    }
}

#[test]
fn every_plan_file_opens_and_holds_what_it_did() {
    let home = Home::new();
    for (file, figures) in fixtures("plan-") {
        fs::copy(&file, home.path("plan.json")).unwrap();
        assert_answers(&figures, |words| home.run(0, &format!("{words} plan.json")).0);
    }
}

#[test]
fn a_migration_backs_up_first_once_and_says_where() {
    let home = home_with(&folder().join("catalogue-1.db"));
    home.write(&format!("{CATALOGUE}.v1.bak"), "an earlier one");
    let said: String = std::thread::scope(|threads| {
        let openers: Vec<_> = (0..8).map(|_| threads.spawn(|| home.run(0, "list runs").1)).collect();
        openers.into_iter().map(|opener| opener.join().unwrap()).collect()
    });
    let backup = format!("{CATALOGUE}.v1-2.bak");
    assert!(said.lines().count() == 1 && said.trim().ends_with(&backup), "{said}");
    let [old, new] = [&backup, CATALOGUE].map(|file| home.json(&format!("--db {file} check")));
    assert!(old["version"] == 1 && new["version"] != 1 && old["plans"] == new["plans"]);
    assert_eq!(fs::read_to_string(home.path(&format!("{CATALOGUE}.v1.bak"))).unwrap(), "an earlier one");
}

#[test]
fn an_older_catalogue_is_not_migrated_by_check_or_backup_nor_when_it_is_read_only() {
    for (file, figures) in fixtures("catalogue-") {
        let home = home_with(&file);
        let before = contents(home.path(CATALOGUE).parent().unwrap());
        home.run(0, "backup copy.db");
        assert_eq!(home.json("--db copy.db check"), home.json("check"));
        set_mode(&home.path(CATALOGUE), 0o444);
        assert_answers(&figures, |words| ends_with(0, &mut as_user(&home, USERS[0], words)).0);
        assert!(ends_with(2, &mut as_user(&home, USERS[0], "rerun 1")).1.contains("read-only"));
        assert!(contents(home.path(CATALOGUE).parent().unwrap()) == before);
    }
}

#[test]
fn a_catalogue_from_before_equipment_lists_gets_the_bundled_one() {
    let home = home_with(&folder().join("catalogue-2.db"));
    let run = home.json("solve --network ring --demands waves --rules priced --iterations 5");
    assert_eq!((&run["equipment"], &run["complete"]), (&"illustrative".into(), &true.into()));
    home.run(0, "check");
}
