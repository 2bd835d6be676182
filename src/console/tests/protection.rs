//! Risks, protection and delay limits in the Catalogue.

use super::Console;
use crate::domain::{DemandRow, Protection};
use crate::store::Kind;

impl Console {
    fn rows_of(&self, name: &str) -> Vec<DemandRow> {
        self.catalog.demands(self.catalog.entry(Kind::Demands, name).unwrap().revision.id).unwrap().rows().to_vec()
    }
}

#[test]
fn a_whole_set_gets_a_level_of_protection_under_its_old_ids() {
    let mut console = Console::new();
    let before = console.rows_of("nsf/2027");
    console.press("P right down down ctrl-u").paste("safe").press("enter");
    let shared = |row: DemandRow| DemandRow { protection: Protection::Shared, ..row };
    assert_eq!(console.rows_of("safe"), before.into_iter().map(shared).collect::<Vec<_>>());
}

#[test]
fn a_demand_gets_its_protection_and_its_delay_limit() {
    let mut console = Console::new();
    console.press("enter enter").go_to_field("protected").press("left down").paste("25.5");
    console.press("enter").shows("Max ms").shows("shared");
    let row = &console.rows_of("nsf/2027")[0];
    assert_eq!((row.protection, row.max_ms), (Protection::Shared, "25.5".parse().ok()));
}

#[test]
fn a_link_gets_its_risks_and_its_loss() {
    let mut console = Console::new();
    console.press("tab g enter tab tab enter").go_to_field("risks").paste("west bridge");
    console.press("down").paste("9").press("enter").shows("loss_db_km is 9");
    console.press("ctrl-u").paste("0.25").press("enter").shows("bridge west").shows("0.25");
}
