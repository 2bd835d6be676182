//! The rules that a plan must keep.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::rule_keys::whole;
use super::{
    Cost, Disjoint, EquipmentList, InputError, InputResult, Length, Line, Located, MAX_SLOTS, MaxStretch, Model,
    Percent, RULE_KEYS, Rate, refuse,
};

/// The C band, from 191.325 to 196.125 THz.
const DEFAULT_SLOTS: u32 = 384;
/// In `equipment`, the requests that a demand above every mode's rate is cut into.
const PART_RATE: Rate = Rate::gbps(100);

/// What must keep one wavelength from end to end.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Continuity {
    Lightpath,
    Request,
}

/// One level of containers in the `layers` model.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Layer {
    pub name: String,
    /// Riders per pipe.
    pub size: u32,
    /// The price of a pipe.
    pub alpha: Cost,
    /// The price of each link of a pipe.
    pub beta: Cost,
}

impl Layer {
    pub fn price(&self, links: usize) -> Cost {
        self.alpha + self.beta * links as u64
    }
}

impl FromStr for Layer {
    type Err = InputError;

    fn from_str(text: &str) -> InputResult<Self> {
        let [beta, alpha, size, name] = text.rsplitn(4, ':').collect::<Vec<_>>()[..] else {
            refuse!("\"{text}\" is not a layer; write name:size:alpha:beta, as in band:8:100:20");
        };
        Ok(Self { name: name.trim().to_owned(), size: whole(size)?, alpha: alpha.parse()?, beta: beta.parse()? })
    }
}

/// The model and its rules. In every limit, 0 means none.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub struct Rules {
    pub model: Model,
    pub capacity: Rate,
    pub wavelengths: u32,
    pub max_hops: u32,
    pub duplex: bool,
    pub continuity: Continuity,
    pub reach_km: Length,
    #[serde(skip_serializing_if = "is_default")]
    pub max_stretch: MaxStretch,
    #[serde(skip_serializing_if = "is_default")]
    pub detour_km: Length,
    /// Empty if every node grooms.
    #[serde(skip_serializing_if = "is_default")]
    pub grooming_nodes: Vec<String>,
    #[serde(skip_serializing_if = "is_default")]
    pub disjoint: Disjoint,
    pub kappa: Cost,
    pub rearrange: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub layers: Vec<Layer>,
    #[serde(skip_serializing_if = "is_default")]
    pub transponders: EquipmentList,
    #[serde(skip_serializing_if = "is_default_slots")]
    pub slots: u32,
    #[serde(skip_serializing_if = "is_default")]
    pub slot_price: Cost,
    #[serde(skip_serializing_if = "is_default")]
    pub transit_price: Cost,
    #[serde(skip_serializing_if = "is_default")]
    pub line: Line,
}

/// A rule that version 1 of the plan file lacks is written only where it is set.
pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

fn is_default_slots(slots: &u32) -> bool {
    *slots == DEFAULT_SLOTS
}

impl Default for Rules {
    fn default() -> Self {
        Self {
            model: Model::Ports,
            capacity: Rate::gbps(100),
            wavelengths: 0,
            max_hops: 0,
            duplex: false,
            continuity: Continuity::Lightpath,
            reach_km: Length::ZERO,
            max_stretch: MaxStretch::default(),
            detour_km: Length::ZERO,
            grooming_nodes: Vec::new(),
            disjoint: Disjoint::Link,
            kappa: Cost::whole(5),
            rearrange: true,
            layers: Vec::new(),
            transponders: EquipmentList::default(),
            slots: DEFAULT_SLOTS,
            slot_price: Cost::ZERO,
            transit_price: Cost::ZERO,
            line: Line::default(),
        }
    }
}

impl Rules {
    /// Refuses rules that the model cannot honour.
    pub fn check(&self) -> InputResult<()> {
        const MAX_PRICE: Cost = Cost::whole(1_000_000);
        const MAX_WIDTH: u64 = 1_000_000;
        let defaults = Self::default();
        for rule in RULE_KEYS.iter().filter(|rule| !self.model.honours(rule.name)) {
            let (value, default) = ((rule.get)(self), (rule.get)(&defaults));
            if value != default {
                let (key, model) = (rule.name, self.model);
                refuse!("the {model} model cannot honour {key} = {value}; remove the rule, or set {key}={default}");
            }
        }
        if self.capacity == Rate::ZERO {
            refuse!("capacity is 0; give the rate of one wavelength, such as 100G");
        }
        if self.model.has_layers() && self.layers.is_empty() {
            refuse!("the layers model needs a layer; add a [[layers]] table, or set layers=band:8:100:20");
        }
        for (below, layer) in self.layers.iter().enumerate() {
            if layer.name.is_empty() || self.layers[..below].iter().any(|other| other.name == layer.name) {
                refuse!("layer {} needs a name of its own", below + 1);
            }
            if layer.size == 0 {
                refuse!("layer \"{}\" has size 0; give the number of riders that one pipe holds", layer.name);
            }
        }
        if self.width(self.layers.len()) > MAX_WIDTH {
            refuse!("a top-layer pipe would hold more than 1,000,000 wavelengths; check the layers' sizes");
        }
        if self
            .layers
            .iter()
            .flat_map(|layer| [layer.alpha, layer.beta])
            .chain([self.kappa])
            .any(|price| price > MAX_PRICE)
        {
            refuse!("a price is over 1,000,000; give alpha, beta and kappa in a larger unit");
        }
        if self.model.assigns_slots() { self.check_equipment() } else { Ok(()) }
    }

    fn check_equipment(&self) -> InputResult<()> {
        const MAX_UNIT_PRICE: Cost = Cost::whole(10_000);
        if self.transponders.is_empty() {
            refuse!(
                "the equipment model needs transponders; name a list with --equipment, or add a [[transponders]] table"
            );
        }
        self.transponders.check().at("transponders")?;
        if self.slots > MAX_SLOTS {
            refuse!("slots is {}, over the limit of {MAX_SLOTS}; lower it, or set slots=0 for no limit", self.slots);
        }
        if self.slot_price.max(self.transit_price) > MAX_UNIT_PRICE {
            refuse!("slot_price or transit_price is over 10,000; give all prices in a larger unit, such as thousands");
        }
        self.line.check()
    }

    /// These rules in the equipment model, with this list. Its modes stand in for `capacity`, and `wavelengths` become
    /// slots. Any other rule stays, to be honoured or refused.
    pub fn with_equipment(self, transponders: EquipmentList) -> Self {
        if self.model.assigns_slots() {
            return Self { transponders, ..self };
        }
        let Self { capacity, wavelengths, .. } = Self::default();
        let slots = self.wavelengths.saturating_mul(super::SLOTS_PER_WAVELENGTH);
        Self { model: Model::Equipment, transponders, capacity, wavelengths, slots, ..self }
    }

    /// These rules with every price of the equipment model lower by a percentage.
    pub fn with_prices_less(mut self, fall: Percent) -> Self {
        let devices = self
            .transponders
            .0
            .iter_mut()
            .flat_map(|kind| [&mut kind.price].into_iter().chain(&mut kind.regenerator_price));
        devices.chain([&mut self.slot_price, &mut self.transit_price]).for_each(|price| *price = fall.off(*price));
        self
    }

    /// Refuses to build on a plan whose pipes would mean something else under these rules.
    pub fn check_base(&self, base: &Rules) -> InputResult<()> {
        let is_akin = match self.model {
            Model::Ports | Model::Wavelengths => base.model.assigns_wavelengths(),
            Model::Layers | Model::Scheduled => base.model == self.model,
            Model::Equipment => base.model.assigns_slots() || base.model.assigns_wavelengths(),
        };
        if !is_akin {
            refuse!(
                "the base is a plan of the {} model, not of {}; choose another base or model",
                base.model,
                self.model
            );
        }
        let has_modes = self.model.assigns_slots();
        if has_modes
            && !base.model.assigns_slots()
            && self.transponders.modes().all(|(.., it)| it.rate != base.capacity)
        {
            refuse!(
                "the base has lightpaths of {}, and no mode has that rate; add the transponders that are installed to the list",
                base.capacity
            );
        }
        let pipes = |rules: &Rules| {
            let sizes: Vec<_> = rules.layers.iter().map(|layer| layer.size).collect();
            (rules.duplex, (!has_modes).then_some(rules.capacity), sizes)
        };
        if pipes(self) != pipes(base) {
            refuse!(
                "the base differs in duplex, capacity or the sizes of its layers, which installed pipes cannot change; keep those as the base has them"
            );
        }
        Ok(())
    }

    /// The rate of one wavelength, by which traffic is sized.
    pub fn line_rate(&self) -> Rate {
        match self.model {
            Model::Ports | Model::Wavelengths | Model::Layers | Model::Scheduled => self.capacity,
            Model::Equipment => self.transponders.highest_rate().map_or(PART_RATE, |highest| highest.min(PART_RATE)),
        }
    }

    /// If a request of this rate fits no pipe, the rate of the requests `ID/full` that it is cut into.
    pub fn part_rate(&self, rate: Rate) -> Option<Rate> {
        match self.model {
            Model::Ports | Model::Wavelengths | Model::Layers | Model::Scheduled => {
                (rate > self.capacity).then_some(self.capacity)
            }
            Model::Equipment => (Some(rate) > self.transponders.highest_rate()).then(|| self.line_rate()),
        }
    }

    /// The price of a plan's transit: the bit/s of all its requests, each times its changes of pipe. It is rounded
    /// once, to the nearest millionth.
    pub fn transit_cost(&self, bps: u128) -> Cost {
        let gbps = u128::from(Rate::gbps(1).bps());
        let millionths = bps.saturating_mul(self.transit_price.millionths().into()).saturating_add(gbps / 2) / gbps;
        Cost::from_millionths(millionths.try_into().unwrap_or(u64::MAX))
    }

    /// The wavelengths that one pipe of `layer` (from 1) holds.
    pub fn width(&self, layer: usize) -> u64 {
        self.layers.iter().take(layer).fold(1, |width, layer| width.saturating_mul(layer.size.into()))
    }

    /// The longest working chain between two nodes whose shortest fibre route is so long.
    pub fn longest_chain(&self, shortest: Length) -> Option<Length> {
        Some(self.max_stretch.times(shortest)? + self.detour_km)
    }

    /// Whether a program that knows only version 1 of the plan file knows all the rules that are set.
    pub fn fit_version_1(&self) -> bool {
        !self.model.assigns_slots()
            && is_default(&self.max_stretch)
            && is_default(&self.detour_km)
            && is_default(&self.grooming_nodes)
            && is_default(&self.disjoint)
    }

    pub fn reach(&self) -> Option<Length> {
        (self.reach_km > Length::ZERO).then_some(self.reach_km)
    }

    pub fn within_reach(&self, length: Length) -> bool {
        self.reach().is_none_or(|reach| length <= reach)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn checked(settings: &[(&str, &str)]) -> InputResult<Rules> {
        let mut rules = Rules::default();
        settings.iter().try_for_each(|(key, value)| rules.set(key, value))?;
        rules.check().map(|()| rules)
    }

    #[test]
    fn every_key_reads_back_what_it_shows() {
        let rules =
            checked(&[("model", "layers"), ("layers", "band:8:100:20.5,fibre:4:1:0"), ("capacity", "OC-192")]).unwrap();
        let mut copy = Rules::default();
        rules.settings().try_for_each(|(key, value)| copy.set(key, &value)).unwrap();
        assert_eq!(copy, rules);
        assert_eq!(rules.width(2), 32);
    }

    #[test]
    fn a_rule_of_another_model_is_refused() {
        for (model, key, value) in [
            ("ports", "kappa", "2"),
            ("ports", "rearrange", "false"),
            ("wavelengths", "layers", "band:8:1:1"),
            ("scheduled", "duplex", "true"),
            ("ports", "slots", "96"),
            ("ports", "margin_db", "3"),
            ("layers", "disjoint", "node"),
            ("ports", "transponders", "T:1/m:1:1"),
            ("equipment", "capacity", "400"),
            ("equipment", "wavelengths", "96"),
            ("equipment", "reach_km", "500"),
            ("equipment", "continuity", "request"),
            ("scheduled", "continuity", "request"),
        ] {
            let error = checked(&[("model", model), (key, value)]).unwrap_err();
            assert!(error.0.contains(&format!("cannot honour {key}")), "{error}");
        }
    }

    #[test]
    fn each_model_names_only_real_rules_and_can_be_chosen() {
        for model in Model::ALL {
            let rules = Rules { model: *model, transponders: "T:1/m:1:4::9:32".parse().unwrap(), ..Rules::default() };
            assert_eq!(rules.settings().count(), 1 + model.rules().split_whitespace().count(), "{model}");
            assert!(RULE_KEYS[0].choices.contains(&model.name()), "{model}");
        }
    }

    #[test]
    fn a_stretch_below_the_shortest_route_is_refused() {
        assert!(Rules::default().set("max_stretch", "0.3").unwrap_err().0.contains("such as 1.3"));
    }
}
