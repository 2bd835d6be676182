use std::path::Path;

use super::*;
use crate::domain::Cost;

impl Console {
    fn import_list(&mut self, name: &str) -> &mut Self {
        let files = vec![Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/files").join(name)];
        let import = crate::store::Import {
            files,
            name: Some("mine".into()),
            network: None,
            each: false,
            reading: Default::default(),
        };
        self.catalog.import(&import).unwrap();
        self.settle(Vec::new());
        self.press("tab tab G")
    }

    fn copied(&mut self) -> String {
        let [Effect::Copy(command)] = &update::update(&mut self.state, Event::Key(key("ctrl-y")))[..] else { panic!() };
        command.clone()
    }
}

#[test]
fn a_list_from_gnpy_is_completed_in_the_console() {
    let mut console = Console::new();
    console.import_list("gnpy-equipment.json").shows("3 figures missing").press("n").shows("!equipment");
    console
        .press("enter")
        .shows(r#"lacks the price of "metro", "core""#)
        .press("esc enter G d y")
        .shows("1 type, 2 modes");
    console.press("g enter down down down down 9 0 down down down 7 enter j enter down down down down").paste("none");
    console.press("enter").shows("no limit").press("+ down").paste("far").press("enter").shows("two modes are named");
    let list = |console: &Console| console.catalog.stored_equipment("mine").unwrap().value.complete();
    assert_eq!(list(&console).unwrap().to_string(), "metro:7/metro short:100:3:90:12:32/far:200:7::17:63");
    console.press("esc u");
    assert_eq!(console.catalog.stored_equipment("mine").unwrap().value.rows()[1].reach_km, None);
}

#[test]
fn the_run_form_takes_the_selected_list_and_sweeps_its_prices() {
    let mut console = Console::new();
    console.import_list("prices.csv").press("n");
    assert!(console.copied().contains("--equipment mine --db c.db --rules priced --algorithm search"));
    console.go_to_field("Metro.price").paste("1,2").shows("a study of 2 runs");
    assert!(console.copied().contains("--rules priced --equipment mine --set 'Metro.price=1,2'"));
    let run = console.press("enter").shows("Metro.price").catalog.run(RunId(2)).unwrap();
    assert_eq!(
        (run.equipment.unwrap().name, run.settings.rules.transponders.0[0].price),
        ("mine".into(), Cost::whole(2))
    );

    // The run keeps a list that has been deleted.
    console
        .press("1 tab tab d")
        .shows("their copy: #1, #2")
        .press("y")
        .shows("Deleted equipment list mine")
        .press("2 g enter j r");
    assert_eq!(console.catalog.run(RunId(3)).unwrap().settings.rules, run.settings.rules);
    assert!(!console.press("R").copied().contains("--equipment"));
}

#[test]
fn a_preset_brings_its_list_and_without_one_the_rules_count_ports() {
    let mut console = Console::new();
    assert!(console.press("G n").copied().contains("--equipment illustrative --db c.db --rules priced"));
    assert!(console.press("down down left").copied().contains("cost239/2029 --db c.db --rules modern"));
}

#[test]
fn the_list_that_was_last_chosen_opens_the_next_form() {
    let mut console = Console::new();
    console.import_list("prices.csv").press("tab g n").go_to_field("equipment").paste("mine").press("enter");
    let opens_with = |console: &mut Console, keys: &str| {
        let command = console.press(keys).copied();
        console.press("esc");
        command.split_once("--equipment ").map(|(_, rest)| rest.split(' ').next().unwrap().to_owned())
    };
    for keys in ["1 j n", "1 B", "1 G n"] {
        assert_eq!(opens_with(&mut console, keys).as_deref(), Some("mine"), "{keys}");
    }
    console.press("1 g B").go_to_field("equipment").paste("(none").press("enter");
    assert_eq!(opens_with(&mut console, "1 g n"), None);

    // Until one is chosen, it is the list that is named like the network.
    let mut console = Console::new();
    console.import_list("prices.csv").press("m").paste("nsf").press("enter tab g");
    assert_eq!(opens_with(&mut console, "n").as_deref(), Some("nsf"));
}
