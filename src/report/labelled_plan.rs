//! A plan with its name and where it came from.

use crate::analysis::{self, ComparedPlan, Cuts};
use crate::audit::Audited;
use crate::domain::{EquipmentList, TransponderType};
use crate::formats::plan_file::Solution;
use crate::solve::Settings;

/// A plan under the name that readers know it by.
pub struct LabelledPlan {
    pub label: String,
    /// Its number alone, unless a user has given it a name, or it is a file.
    pub number: Option<String>,
    /// Its inputs, by the names of their options.
    pub origin: Vec<(String, String)>,
    /// A warning about its run.
    pub caveat: Option<String>,
    /// What its downtime is worked out from.
    pub cuts: Option<Cuts>,
    pub solution: Solution,
}

impl LabelledPlan {
    pub fn of_file(label: &str, solution: Solution) -> Self {
        Self { label: label.into(), number: None, origin: Vec::new(), caveat: None, cuts: None, solution }
    }

    pub fn plan(&self) -> &Audited {
        &self.solution.plan
    }

    /// The plan as one side of a comparison.
    pub fn compared(&self) -> ComparedPlan<'_> {
        let Solution { plan, bound, settings, trace, .. } = &self.solution;
        let rules = || plan.problem().rules().settings().map(|(key, value)| (key.to_owned(), value)).collect();
        let mut settings = [self.origin.clone(), settings.as_ref().map_or_else(rules, Settings::spelt)].concat();
        // A whole equipment list is too long for a line, and hides which of its types differ.
        if let Some(place) = settings.iter().position(|(key, _)| key == "transponders") {
            let types = plan.problem().rules().transponders.0.iter();
            let line = |kind: &TransponderType| {
                (format!("transponders.{}", kind.name), EquipmentList(vec![kind.clone()]).to_string())
            };
            settings.splice(place..=place, types.map(line));
        }
        settings.extend(protection(plan).map(|level| ("protection".into(), level)));
        let (label, number, caveat) = (self.label.clone(), self.number.clone(), self.caveat.clone());
        ComparedPlan {
            label,
            number,
            caveat,
            cuts: self.cuts,
            plan,
            bound: *bound,
            seconds: trace.last().map(|point| point.seconds),
            settings,
        }
    }
}

/// How the traffic is protected, if any is: `shared`, or `40% dedicated`.
fn protection(plan: &Audited) -> Option<String> {
    let levels = analysis::protected_shares(plan.problem()).into_iter().zip(["dedicated", "shared"]);
    let word = |(share, level): (f64, &str)| match share {
        1.0 => level.into(),
        _ => format!("{:.0}% {level}", (share * 100.0).clamp(1.0, 99.0)),
    };
    let words: Vec<String> = levels.filter(|&(share, _)| share > 0.0).map(word).collect();
    (!words.is_empty()).then(|| words.join(", "))
}
