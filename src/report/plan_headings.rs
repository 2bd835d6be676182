//! The headings of a comparison's columns, which say what sets each plan apart.

use crate::analysis::{Comparison, Line};
use crate::audit::Figure;
use crate::formats::clip;

/// The settings that say most of a plan, in that order. Any other comes after them.
const KEY_SETTINGS: [&str; 8] =
    ["model", "network", "protection", "demands", "equipment", "algorithm", "max-moves", "base"];
const MOST_WORDS: usize = 2;
const LONGEST_WORD: usize = 20;
/// A rule's value that is longer, such as a list, would not fit a heading.
const LONGEST_VALUE: usize = 10;

/// A name less that of another plan which it begins with, so that `nsf without L1` beside `nsf` is `without L1`.
fn shortened(name: &str, all: &[Figure]) -> String {
    let rest = all.iter().filter_map(|other| name.strip_prefix(&format!("{other} "))).min_by_key(|rest| rest.len());
    clip(rest.unwrap_or(name), LONGEST_WORD).into_owned()
}

/// A plan's levels of protection, less those that all plans have alike, unless it has no others.
fn own_levels(levels: &str, all: &[Figure]) -> String {
    let is_common = |level: &&str| all.iter().all(|other| other.to_string().split(", ").any(|it| it == *level));
    let own = Vec::from_iter(levels.split(", ").filter(|level| !is_common(level)));
    if own.is_empty() { levels.into() } else { own.join(", ") }
}

/// How a heading says one plan's value of a setting, if it can.
fn word(setting: &Line, plan: usize) -> Option<String> {
    let (key, value) = (setting.name.as_str(), &setting.values[plan]);
    Some(match (key, value) {
        ("max-moves" | "base", Figure::Missing) => "afresh".into(),
        ("protection", Figure::Missing) => "unprotected".into(),
        (_, Figure::Missing) => return None,
        ("max-moves", _) => format!("{value} moves"),
        ("base", _) => format!("on {value}"),
        ("protection", Figure::Text(levels)) => own_levels(levels, &setting.values),
        _ if KEY_SETTINGS.contains(&key) => shortened(&value.to_string(), &setting.values),
        _ if value.to_string().len() > LONGEST_VALUE => return None,
        _ => format!("{key}={value}"),
    })
}

/// Each plan's number with the fewest settings that tell it from the others, or else its label.
pub fn plan_headings(comparison: &Comparison) -> Vec<String> {
    let mut settings: Vec<&Line> = comparison.settings.iter().collect();
    settings.sort_by_key(|line| KEY_SETTINGS.iter().position(|key| *key == line.name).unwrap_or(KEY_SETTINGS.len()));
    if settings.iter().any(|line| line.name == "base") {
        // Along a chain of forecasts the protected share only drifts.
        settings.sort_by_key(|line| line.name == "protection");
    }
    let plan_heading = |plan: usize| {
        let mut alike: Vec<usize> = (0..comparison.plans.len()).filter(|&other| other != plan).collect();
        let mut words = Vec::new();
        while words.len() < MOST_WORDS {
            let agreeing =
                |line: &Line| Vec::from_iter(alike.iter().copied().filter(|&it| line.values[it] == line.values[plan]));
            let choices = settings.iter().filter_map(|it| Some((word(it, plan)?, agreeing(it))));
            let best = choices.min_by_key(|(_, left)| left.len()).filter(|(_, left)| left.len() < alike.len());
            let Some((word, left)) = best else { break };
            words.push(word);
            alike = left;
        }
        match comparison.numbers[plan].as_ref().filter(|_| !words.is_empty()) {
            Some(number) => format!("{number} {}", words.join(" ")),
            None => comparison.plans[plan].clone(),
        }
    };
    (0..comparison.plans.len()).map(plan_heading).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::analysis::ComparedPlan;
    use crate::testing::{problem, settings, solved};

    fn headings_of(all: &[&str]) -> Vec<String> {
        let plan = solved(&problem("A-B", "source,target,rate\nA,B,1", ""), "direct", "");
        let compared = |(number, words): (u32, &&str)| ComparedPlan {
            number: Some(format!("#{number}")),
            settings: settings(words).collect(),
            ..ComparedPlan::bare(&format!("#{number} search"), &plan)
        };
        plan_headings(&Comparison::of(&(1..).zip(all).map(compared).collect::<Vec<_>>()))
    }

    #[test]
    fn a_heading_has_the_fewest_settings_that_set_its_plan_apart() {
        assert_eq!(
            headings_of(&["demands=2027", "demands=2028 base=#1 max-moves=0", "demands=2028 base=#1 max-moves=50"]),
            ["#1 2027", "#2 0 moves", "#3 50 moves"]
        );
        assert_eq!(headings_of(&["demands=a protection=8%", "demands=b protection=9% base=#1"]), ["#1 a", "#2 b"]);
        assert_eq!(headings_of(&["demands=a", "demands=b base=#1 max-moves=0", "demands=b"])[2], "#3 b afresh");
        assert_eq!(headings_of(&["paths=2 algorithm=tabu", "paths=3 algorithm=greedy"]), ["#1 tabu", "#2 greedy"]);
        assert_eq!(headings_of(&["max_hops=1", "max_hops=2"]), ["#1 max_hops=1", "#2 max_hops=2"]);
        assert_eq!(headings_of(&["seed=1", "seed=1"]), ["#1 search", "#2 search"]);
        let levels = ["17% dedicated, 13% shared", "61% dedicated, 13% shared", "13% shared"];
        let own = levels.map(|it| own_levels(it, &levels.map(Figure::text)));
        assert_eq!(own, ["17% dedicated", "61% dedicated", "13% shared"]);
        assert_eq!(shortened("nsf without L1", &["nsf", "nsf without L1"].map(Figure::text)), "without L1");
    }
}
