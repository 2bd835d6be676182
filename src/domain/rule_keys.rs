//! The rules by their keys: how each is read from text, and spelt.

use super::text::{escaped, split_unescaped, unescaped};
use super::{Continuity, Disjoint, InputError, InputResult, Layer, Line, Located, Rules, did_you_mean, refuse};

/// One key of a rules file, of `--set` and of the run form.
pub struct RuleKey {
    pub name: &'static str,
    pub help: &'static str,
    /// Every value, where there are only a few.
    pub choices: &'static [&'static str],
    pub get: fn(&Rules) -> String,
    set: fn(&mut Rules, &str) -> InputResult<()>,
}

pub const RULE_KEYS: &[RuleKey] = &[
    RuleKey {
        name: "model",
        help: "What a plan minimises.",
        choices: &["ports", "wavelengths", "layers", "scheduled", "equipment"],
        get: |rules| rules.model.to_string(),
        set: |rules, text| text.parse().map(|model| rules.model = model),
    },
    RuleKey {
        name: "capacity",
        help: "The rate of one wavelength, such as 100G or OC-192.",
        choices: &[],
        get: |rules| rules.capacity.to_string(),
        set: |rules, text| text.parse().map(|rate| rules.capacity = rate),
    },
    RuleKey {
        name: "wavelengths",
        help: "Wavelengths per link and direction; 0 is no limit. A link's own figure wins.",
        choices: &[],
        get: |rules| rules.wavelengths.to_string(),
        set: |rules, text| whole(text).map(|limit| rules.wavelengths = limit),
    },
    RuleKey {
        name: "max_hops",
        help: "Pipes that a request may ride in a row; 0 is no limit. A demand's own figure wins.",
        choices: &[],
        get: |rules| rules.max_hops.to_string(),
        set: |rules, text| whole(text).map(|limit| rules.max_hops = limit),
    },
    RuleKey {
        name: "duplex",
        help: "Whether demands and pipes are two-way.",
        choices: &["false", "true"],
        get: |rules| rules.duplex.to_string(),
        set: |rules, text| flag(text).map(|duplex| rules.duplex = duplex),
    },
    RuleKey {
        name: "continuity",
        help: "What keeps one wavelength from end to end: each lightpath, or each request's whole chain.",
        choices: &["lightpath", "request"],
        get: |rules| if rules.continuity == Continuity::Request { "request" } else { "lightpath" }.into(),
        set: |rules, text| {
            rules.continuity = match text {
                "lightpath" => Continuity::Lightpath,
                "request" => Continuity::Request,
                _ => refuse!("\"{text}\" is no kind of continuity; write lightpath or request"),
            };
            Ok(())
        },
    },
    RuleKey {
        name: "reach_km",
        help: "The longest pipe, in km; 0 is no limit.",
        choices: &[],
        get: |rules| rules.reach_km.to_string(),
        set: |rules, text| text.parse().map(|reach| rules.reach_km = reach),
    },
    RuleKey {
        name: "max_stretch",
        help: "The longest working chain, as a multiple of the shortest fibre route, such as 1.3; 0 is no limit.",
        choices: &[],
        get: |rules| rules.max_stretch.to_string(),
        set: |rules, text| text.parse().map(|limit| rules.max_stretch = limit),
    },
    RuleKey {
        name: "detour_km",
        help: "The km that a chain may travel beyond max_stretch.",
        choices: &[],
        get: |rules| rules.detour_km.to_string(),
        set: |rules, text| text.parse().map(|detour| rules.detour_km = detour),
    },
    RuleKey {
        name: "grooming_nodes",
        help: "The nodes at which a request may change pipes, with commas between, or all.",
        choices: &[],
        get: |rules| spell_nodes(&rules.grooming_nodes),
        set: |rules, text| {
            rules.grooming_nodes = nodes(text);
            Ok(())
        },
    },
    RuleKey {
        name: "disjoint",
        help: "What a backup avoids of its working chain: its links and their risks, or the nodes on its way too.",
        choices: &["link", "node"],
        get: |rules| if rules.disjoint == Disjoint::Node { "node" } else { "link" }.into(),
        set: |rules, text| {
            rules.disjoint = match text {
                "link" => Disjoint::Link,
                "node" => Disjoint::Node,
                _ => refuse!("\"{text}\" is nothing that a backup can avoid; write link or node"),
            };
            Ok(())
        },
    },
    RuleKey {
        name: "kappa",
        help: "The price of an electrical port, in optical ports.",
        choices: &[],
        get: |rules| rules.kappa.to_string(),
        set: |rules, text| text.parse().map(|price| rules.kappa = price),
    },
    RuleKey {
        name: "rearrange",
        help: "Whether a live request may change its chain.",
        choices: &["true", "false"],
        get: |rules| rules.rearrange.to_string(),
        set: |rules, text| flag(text).map(|allowed| rules.rearrange = allowed),
    },
    RuleKey {
        name: "layers",
        help: "The layers, lowest first, as name:size:alpha:beta with commas between.",
        choices: &[],
        get: |rules| {
            let spell = |layer: &Layer| format!("{}:{}:{}:{}", layer.name, layer.size, layer.alpha, layer.beta);
            rules.layers.iter().map(spell).collect::<Vec<_>>().join(",")
        },
        set: |rules, text| {
            rules.layers =
                text.split(',').filter(|part| !part.trim().is_empty()).map(str::parse).collect::<InputResult<_>>()?;
            Ok(())
        },
    },
    RuleKey {
        name: "transponders",
        help: "The types, as name:price:regenerator_price:watts/mode:rate:slots:reach_km:osnr_db:gbaud/mode... with commas between.",
        choices: &[],
        get: |rules| rules.transponders.to_string(),
        set: |rules, text| text.parse().map(|list| rules.transponders = list),
    },
    RuleKey {
        name: "slots",
        help: "Slots of 12.5 GHz per link and direction; 0 is no limit. A link's own figure wins.",
        choices: &[],
        get: |rules| rules.slots.to_string(),
        set: |rules, text| whole(text).map(|limit| rules.slots = limit),
    },
    RuleKey {
        name: "slot_price",
        help: "The price of a slot on one link, and in one direction unless duplex.",
        choices: &[],
        get: |rules| rules.slot_price.to_string(),
        set: |rules, text| text.parse().map(|price| rules.slot_price = price),
    },
    RuleKey {
        name: "transit_price",
        help: "The price of 1 Gb/s that changes pipes once.",
        choices: &[],
        get: |rules| rules.transit_price.to_string(),
        set: |rules, text| text.parse().map(|price| rules.transit_price = price),
    },
    RuleKey {
        name: "span_km",
        help: "The longest span between two amplifiers. A link's own figure wins.",
        choices: &[],
        get: |rules| rules.line.span_km.to_string(),
        set: |rules, text| text.parse().map(|span| rules.line.span_km = span),
    },
    RuleKey {
        name: "loss_db_km",
        help: "The fibre's loss, in dB per km. A link's own figure wins.",
        choices: &[],
        get: |rules| rules.line.loss_db_km.to_string(),
        set: |rules, text| text.parse().map(|loss| rules.line.loss_db_km = loss),
    },
    RuleKey {
        name: "noise_figure_db",
        help: "The noise figure of every amplifier, in dB.",
        choices: &[],
        get: |rules| rules.line.noise_figure_db.to_string(),
        set: |rules, text| text.parse().map(|figure| rules.line.noise_figure_db = figure),
    },
    RuleKey {
        name: "power_dbm",
        help: "The launch power in each 50 GHz, in dBm.",
        choices: &[],
        get: |rules| rules.line.power_dbm.to_string(),
        set: |rules, text| text.parse().map(|power| rules.line.power_dbm = power),
    },
    RuleKey {
        name: "margin_db",
        help: "The dB that a segment keeps above its mode's osnr_db.",
        choices: &[],
        get: |rules| rules.line.margin_db.to_string(),
        set: |rules, text| text.parse().map(|margin| rules.line.margin_db = margin),
    },
];

pub(super) fn whole(text: &str) -> InputResult<u32> {
    text.trim().parse().map_err(|_| InputError(format!("\"{text}\" is not a whole number from 0 to {}", u32::MAX)))
}

const ALL_NODES: &str = "all";

/// Names with commas between.
fn nodes(text: &str) -> Vec<String> {
    let names = split_unescaped(text, ',').into_iter().map(|name| unescaped(name).trim().to_owned());
    names.filter(|name| !name.is_empty() && text != ALL_NODES).collect()
}

/// The text that [`nodes`] reads.
fn spell_nodes(names: &[String]) -> String {
    let spell = |name: &String| if name == ALL_NODES { format!("\\{name}") } else { escaped(name, &[',']) };
    if names.is_empty() { ALL_NODES.into() } else { names.iter().map(spell).collect::<Vec<_>>().join(",") }
}

fn flag(text: &str) -> InputResult<bool> {
    text.parse().map_err(|_| InputError(format!("\"{text}\" is neither true nor false")))
}

impl Rules {
    /// A key of `[line]` may stand alone, or as in `line.margin_db`.
    pub fn set(&mut self, key: &str, value: &str) -> InputResult<()> {
        let name = match key.strip_prefix("line.") {
            Some(name) if Line::KEYS.contains(&name) => name,
            Some(name) => refuse!("[line] has no key \"{name}\"; {}", did_you_mean(name, Line::KEYS)),
            None if key == "line" => refuse!("line is a table; set one of its keys, as in line.margin_db=3"),
            None => key,
        };
        let Some(rule) = RULE_KEYS.iter().find(|rule| rule.name == name) else {
            refuse!("there is no rule \"{key}\"; {}", did_you_mean(key, RULE_KEYS.iter().map(|rule| rule.name)));
        };
        (rule.set)(self, value.trim()).at(key)
    }

    /// Whether a key means something under these rules. Those of `[line]` need a mode with an OSNR, unless one is set.
    pub fn heeds(&self, key: &str) -> bool {
        let has_line = || self.transponders.has_osnr() || self.line != Line::default();
        self.model.honours(key) && (!Line::KEYS.contains(&key) || has_line())
    }

    /// The keys that mean something, with their values.
    pub fn settings(&self) -> impl Iterator<Item = (&'static str, String)> {
        RULE_KEYS.iter().filter(|rule| self.heeds(rule.name)).map(|rule| (rule.name, (rule.get)(self)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_misspelt_key_gets_a_suggestion() {
        assert!(Rules::default().set("max_hop", "2").unwrap_err().0.contains("did you mean \"max_hops\""));
    }

    #[test]
    fn a_key_of_the_line_is_set_with_or_without_its_table() {
        let [mut bare, mut dotted] = [(); 2].map(|()| Rules::default());
        bare.set("power_dbm", "-1.5").and(dotted.set("line.power_dbm", "-1.5")).unwrap();
        assert!(bare == dotted && bare.line.power_dbm.as_f64() == -1.5);
        assert!(bare.set("line.max_hops", "2").is_err());
    }

    #[test]
    fn any_grooming_nodes_read_back_as_they_are_spelt() {
        for names in [&["all"][..], &["Washington, DC", "a\\b", "[1]"], &[]] {
            let names: Vec<String> = names.iter().map(|&name| name.into()).collect();
            assert_eq!(nodes(&spell_nodes(&names)), names);
        }
        assert_eq!(nodes("New York, Paris,"), ["New York", "Paris"]);
    }
}
