//! The shell command that makes a run.

use super::Config;
use crate::domain::{EquipmentList, RULE_KEYS, Rules};
use crate::solve::Settings;

/// The command `solve` or `series` on `inputs`, which are options such as `network`. What the config gives anyway is left out.
/// `list` is what the option `equipment` gives, if that is among them.
pub fn planning(
    verb: &str,
    inputs: Vec<(String, String)>,
    list: Option<&EquipmentList>,
    settings: &Settings,
    config: &Config,
) -> String {
    let changes = |from: &Rules| {
        let changed = RULE_KEYS.iter().filter(|rule| (rule.get)(from) != (rule.get)(&settings.rules));
        changed
            .map(|rule| ("set".to_owned(), format!("{}={}", rule.name, (rule.get)(&settings.rules))))
            .collect::<Vec<_>>()
    };
    let with_list = |rules: Rules| list.into_iter().fold(rules, |rules, list| rules.with_equipment(list.clone()));
    let presets = config.preset_names().filter(|name| list.is_some() || config.equipment_of(name).is_none());
    let presets = presets.filter_map(|name| Some((name, changes(&with_list(config.rules(name).ok()?)))));
    let mut options = inputs;
    if let Some((preset, changes)) = presets.min_by_key(|(_, changes)| changes.len()) {
        options.push(("rules".into(), preset.into()));
        options.extend(changes);
    }
    options.push(("algorithm".into(), settings.algorithm.clone()));
    let (budget, usual) = (settings.budget, config.budget());
    let defaults = config.usual_params(settings);
    let changed = settings.parameters.spelt().filter(|param| !defaults.spelt().any(|default| default == *param));
    options.extend(changed.map(|(name, value)| ("param".into(), format!("{name}={value}"))));
    let limits = [
        (
            "time",
            budget.time.filter(|_| (budget.time, budget.iterations) != (usual.time, None)).map(|time| time.to_string()),
        ),
        ("iterations", budget.iterations.map(|most| most.to_string())),
        ("seed", (budget.seed != usual.seed).then(|| budget.seed.to_string())),
        ("threads", (budget.threads != usual.threads).then(|| budget.threads.to_string())),
    ];
    options.extend(limits.into_iter().filter_map(|(name, value)| Some((name.into(), value?))));
    let quoted = |value: &str| match value.chars().all(|c| c.is_ascii_alphanumeric() || "/=+-_.,:@%".contains(c))
        && !value.is_empty()
    {
        true => value.to_owned(),
        false => format!("'{}'", value.replace('\'', r"'\''")),
    };
    // Joined by =, a value that starts with a dash is not taken for an option.
    let spelt = options
        .iter()
        .map(|(name, value)| format!(" --{name}{}{}", if value.starts_with('-') { '=' } else { ' ' }, quoted(value)));
    format!("waveloom {verb}{}", spelt.collect::<String>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::domain::Model;
    use crate::solve;
    use crate::solve::Budget;

    #[test]
    fn names_only_what_differs_and_keeps_names_text() {
        let config = Config::built_in().unwrap();
        let parameters = config
            .params(Model::Ports, solve::find(Model::Ports, Some("tabu")).unwrap(), [("paths".into(), "7".into())])
            .unwrap();
        let rules = Rules { max_hops: 3, ..config.rules("modern").unwrap() };
        let settings =
            Settings { rules, algorithm: "tabu".into(), parameters, budget: Budget { seed: 4, ..config.budget() } };
        let command = planning("solve", vec![("demands".into(), "it's $(x)".into())], None, &settings, &config);
        assert_eq!(
            command,
            r"waveloom solve --demands 'it'\''s $(x)' --rules modern --set max_hops=3 --algorithm tabu --param paths=7 --seed 4"
        );
        assert_eq!(shlex::split(&command).unwrap()[3], "it's $(x)");
    }
}
