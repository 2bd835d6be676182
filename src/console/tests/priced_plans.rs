//! Reading a plan of the `equipment` model.

use super::Console;
use crate::store::RunStatus;

const LIST: &str = "T100:10:16:50/100G:100:4:4000,T400:20:32:80/400G:400:7:1500/200G:200:7:3000";

#[test]
fn a_plan_opens_on_its_bill_and_its_spectrum_leads_to_a_lightpaths_riders() {
    let (mut console, rules) = (Console::new(), [("model", "equipment"), ("wavelengths", "0"), ("transponders", LIST)]);
    console.add_run("direct", &rules, RunStatus::Done);
    console.state.theme.ascii = true;
    console.press("3 g enter").shows("[Bill]").shows("transponder");
    for page in ["Types", "Ports", "Lightpaths", "Segments", "Links", "Map", "Spectrum", "Slots"] {
        let screen = console.press("tab").shows(&format!("[{page}]")).screen_at(80, 24);
        assert!(!screen.replace("? help", "").contains('?'), "{screen}");
    }
    console.shows("|191.4").shows(" THz, slots 0-").press("enter").shows("Riders of");
    console.press("esc esc").shows("  Gap ").add_run("direct", &[], RunStatus::Done);
    console.press("g space j space c").shows("The models differ").shows("[Ports]");
}

#[test]
fn a_comparison_of_plans_in_money_opens_on_money() {
    let (mut console, rules) = (Console::new(), [("model", "equipment"), ("wavelengths", "0"), ("transponders", LIST)]);
    console.add_run("direct", &rules, RunStatus::Done).add_run("opaque", &rules, RunStatus::Done);
    console.press("3 G space g space c").shows("[Cost]").shows("Cost to buy").shows("Transponder cost");
}
